//! `-g`, through gdb and valgrind.

use hoist_tests::{Outcome, Run, Scratch, Target};

const PROGRAM: &str = r#"typedef struct point { int x, y; } point;
enum colour { RED, GREEN = -4 };
struct shape { point corners[2]; enum colour colour; unsigned flag : 1, rank : 5; struct shape *next; };
double scale = 1.5;
static const char *greeting = "hello";
_Thread_local int mine = 9;

__attribute__((noinline)) int area(struct shape *shape, point origin) {
    static int calls = 40;
    int width = shape->corners[1].x - origin.x;
    _Alignas(64) long aligned = 7;
    {
        float width = 2.5f;
        calls += width + aligned;
    }
    volatile int height = shape->corners[1].y - origin.y;
    return width * height + calls * *greeting * mine * scale * 0;
}

__attribute__((noinline)) int measure(int count) {
    char room[count];
    struct shape shape = {{{1, 2}, {count, 7}}, GREEN, 1, 19, &shape};
    volatile int result = area(&shape, shape.corners[0]);
    return result + (room[0] = 0);
}

int main(int argc, char **argv) {
    volatile int result = measure(argc + 3);
    return result != 15;
}
"#;

fn build(source: &str, flags: &[&str]) -> Scratch {
    let scratch = Scratch::with_files(&[("a.c", source)]);
    scratch.hoist(&[flags, &["-g", "a.c", "-o", "a"]].concat()).succeeds();
    scratch
}

fn debug(scratch: &Scratch, commands: &[&str]) -> Outcome {
    let commands = commands.iter().flat_map(|command| ["-ex", command]);
    scratch
        .command("gdb")
        .args(["-nx", "-batch", "-iex", "set debuginfod enabled off"])
        .args(commands)
        .arg("a")
        .succeeds()
}

#[test]
fn gdb_breaks_steps_and_walks_the_stack() {
    debug(
        &build(PROGRAM, &["-O0"]),
        &["break measure", "run", "next", "next", "step", "backtrace", "finish"],
    )
    .prints("measure (count=4) at a.c:21")
    .prints("22\t    struct shape shape =")
    .prints(", origin=...) at a.c:10")
    .prints("in measure (count=4) at a.c:23")
    .prints("in main (argc=1, argv=0x")
    .prints("Value returned is $1 = 15");
}

#[test]
fn gdb_prints_variables() {
    assert_prints_variables(PROGRAM);
}

#[test]
fn gdb_prints_the_variables_of_a_module_that_went_through_the_assembler() {
    assert_prints_variables(&format!("{PROGRAM}__asm__(\"nop\");"));
}

#[test]
fn the_assembler_numbers_files_as_the_declarations_do() {
    let source =
        "#line 5 \"data.h\"\nint datum;\n#line 9 \"code/main.h\"\nint main(void) {}\n__asm__(\"nop\");";
    debug(&build(source, &[]), &["info variables ^datum$", "info line main"])
        .prints("File data.h:\n5:\tint datum;")
        .prints("Line 9 of \"code/main.h\"");
}

fn assert_prints_variables(source: &str) {
    let printed = ["width", "origin", "*shape", "aligned", "calls", "scale", "greeting[1]", "mine"]
        .map(|name| format!("print {name}"));
    let commands: Vec<&str> = printed.iter().map(String::as_str).collect();
    let afterwards = ["next", "print width", "up", "print shape.rank", "whatis shape.corners"];
    debug(&build(source, &["-O0"]), &[&["break a.c:14", "run"], &commands[..], &afterwards].concat())
        .prints("$1 = 2.5\n$2 = {x = 1, y = 2}\n")
        .prints("$3 = {corners = {{x = 1, y = 2}, {x = 4, y = 7}}, colour = GREEN, flag = 1, rank = 19, next = 0x")
        .prints("$4 = 7\n$5 = 40\n$6 = 1.5\n$7 = 101 'e'\n$8 = 9\n")
        .prints("$9 = 3\n")
        .prints("$10 = 19\ntype = point [2]\n");
}

#[test]
fn optimized_code_has_lines_and_backtraces() {
    debug(&build(PROGRAM, &["-O2"]), &["break a.c:16", "run", "backtrace", "print scale"])
        .prints("origin=...) at a.c:16")
        .prints("in measure (count=<optimized out>) at a.c:23")
        .prints("at a.c:28")
        .prints("$1 = 1.5");
}

#[test]
fn valgrind_names_source_lines() {
    let source = "#include <stdlib.h>
        __attribute__((noinline)) int peek(volatile int *cells) {
            return cells[4];
        }
        int main(void) {
            return peek(calloc(4, sizeof(int))) == 12345;
        }";
    let scratch = build(source, &["-O2"]);
    scratch
        .command("valgrind")
        // Otherwise valgrind puts a fault in a callee's first instruction down to the call.
        .args(["--vex-guest-chase=no", "./a"])
        .succeeds()
        .reports("Invalid read of size 4")
        .reports("peek (a.c:3)")
        .reports("main (a.c:6)");
}

#[test]
fn optimized_code_is_the_same_with_and_without() {
    let scratch = Scratch::with_files(&[("a.c", PROGRAM)]);
    for target in Target::ALL {
        let [plain, described] = ["-g0", "-g"].map(|flag| {
            scratch.hoist(&[target.flag(), "-O2", flag, "-c", "a.c"]).succeeds();
            target.tool("objdump").arg("-dr").arg(scratch.path("a.o")).succeeds().stdout
        });
        assert_eq!(plain, described);
    }
}

#[test]
fn every_target_has_lines_and_types_in_objects_and_in_assembly() {
    let scratch = Scratch::with_files(&[("a.c", PROGRAM)]);
    for target in Target::ALL {
        scratch.hoist(&[target.flag(), "-g", "-S", "a.c"]).succeeds();
        for input in ["a.c", "a.s"] {
            scratch.hoist(&[target.flag(), "-g", input, "-o", "a"]).succeeds();
            target.command(scratch.path("a")).succeeds();
            let dump =
                target.tool("readelf").args(["-wiL"]).arg(scratch.path("a")).succeeds().prints("corners");
            assert!(dump.stderr.is_empty(), "{dump}");
            let symbols = target.tool("nm").arg(scratch.path("a")).succeeds().stdout;
            let address = symbols.lines().find_map(|line| line.strip_suffix(" T measure")).unwrap();
            target
                .tool("addr2line")
                .arg("-e")
                .arg(scratch.path("a"))
                .arg(address)
                .succeeds()
                .prints("a.c:20");
        }
    }
}
