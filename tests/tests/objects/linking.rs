//! Symbols, sections and helpers, linked by gcc with nothing of ours.

use hoist_tests::{Run, Scratch, Target};

const LIBRARY: &str = r#"_Thread_local int shared = 3;
static _Thread_local long own[2];
extern int missing __attribute__((weak));
__attribute__((weak)) int visible = 10;
__attribute__((visibility("hidden"))) int hidden = 20;
int get(void) { return shared + own[1]++ + visible + hidden + (&missing ? 1000 : 0); }
int also_get(void) __attribute__((alias("get")));
long double third(long double x) { char room[(int)x]; return x / 3 + (room[0] = 0); }
"#;

const PROGRAM: &str = r#"#include <pthread.h>
#include <stdio.h>
extern _Thread_local int shared;
int visible = 100, get(void), also_get(void);
long double third(long double);
static int order;
__attribute__((constructor(102))) static void second(void) { order = order * 10 + 2; }
__attribute__((constructor(101))) static void first(void) { order = order * 10 + 1; }
__attribute__((destructor)) static void last(void) { puts("last"); }
__attribute__((section("listed"), used)) static const int entry = 5;
extern const int __start_listed[];
static void *other(void *result) { *(int *)result = get(); return 0; }
int main(int argc, char **argv) {
    int elsewhere;
    char room[argc];
    pthread_t thread;
    shared = 4, room[0] = 0;
    pthread_create(&thread, 0, other, &elsewhere);
    pthread_join(thread, 0);
    int once = get();
    printf("%d %d %d %d %d %.3Lf\n", order, __start_listed[0], elsewhere, once, also_get(), third(4) * argc + room[0]);
}
"#;

#[test]
fn gcc_links_our_objects_and_our_assembly() {
    let scratch = Scratch::with_files(&[("library.c", LIBRARY), ("program.c", PROGRAM)]);
    for target in Target::ALL {
        let gcc = |arguments: &[&str]| {
            let outcome = target.tool("gcc").current_dir(scratch.root()).args(arguments).succeeds();
            assert!(outcome.stderr.is_empty(), "{outcome}");
        };
        for (level, form) in [("-O0", "-c"), ("-O2", "-c"), ("-O2", "-S")] {
            let [library, program] =
                ["library", "program"].map(|name| format!("{name}.{}", if form == "-c" { "o" } else { "s" }));
            scratch.hoist(&[target.flag(), level, form, "-fPIC", "library.c"]).succeeds();
            scratch.hoist(&[target.flag(), level, form, "program.c"]).succeeds();
            gcc(&["-shared", &library, "-o", "libours.so"]);
            gcc(&[&program, "-L.", "-lours", "-Wl,-rpath,$ORIGIN", "-o", "a"]);
            target.command(scratch.path("a")).succeeds().prints("12 5 123 124 125 1.333\nlast\n");
            // Both objects hold the same helpers.
            gcc(&[&program, &library, "-static", "-o", "a"]);
            target.command(scratch.path("a")).succeeds().prints("12 5 123 124 125 1.333\nlast\n");
        }
    }
}
