//! Objects that the first release wrote still link with today's, in either order, and work with them.

use hoist_tests::{Run, Scratch, Target, repository};

const PROGRAM: &str = r#"#define NAME(name) new_##name
#include "jumps.c"
int printf(const char *, ...), old_catching(void **, void (*)(void **)), old_helped(int, ...);
void old_throwing(void **);
int main(void) {
    void *buffer[5];
    int caught = new_catching(buffer, old_throwing);
    caught += old_catching(buffer, new_throwing);
    caught += new_catching(buffer, new_throwing);
    printf("%d %d %d\n", caught, old_helped(9, 21.0L), new_helped(9, 24.0L));
}
"#;

#[test]
fn old_and_new_objects_share_jumps_and_helpers() {
    let scratch = Scratch::with_files(&[("new.c", PROGRAM)]);
    scratch.copy_from(repository().join("tests/released"));
    for target in Target::ALL {
        let old = format!("jumps-{}.o", target.architecture());
        for [level, first, second] in [["-O0", "new.c", &old], ["-O2", &old, "new.c"]] {
            scratch.hoist(&[target.flag(), level, first, second, "-o", "program"]).succeeds();
            target.command(scratch.path("program")).succeeds().prints("3 7 8");
        }
    }
}
