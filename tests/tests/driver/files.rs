//! No run loses a file, leaves half of one, or leaves litter.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

use hoist_tests::{Run, Scratch, hoist_path};

use crate::{ANSWER, HELLO, Lines, hello, many_functions, two_files};

/// Puts a script in the linker's place, for `-B tools`.
fn replace_linker(scratch: &Scratch, script: &str) {
    let prelude = "#!/bin/sh\nwhile [ \"$1\" != -o ]; do shift; done\noutput=$2\n";
    // Another process writes it, since a test thread that forks while we hold it open would make it busy.
    scratch.write("tools/script", format!("{prelude}{script}\n"));
    scratch.execute("install tools/script tools/ld").succeeds();
}

#[test]
fn an_output_that_is_an_input_is_refused() {
    let scratch = Scratch::with_files(&[
        ("a.c", "#include \"a.h\"\n"),
        ("a.h", ANSWER),
        ("b.tac", "print 1\n"),
        ("c.o", "object"),
        ("words", "-c a.c"),
    ]);
    symlink("a.c", scratch.path("soft")).unwrap();
    fs::hard_link(scratch.path("a.c"), scratch.path("hard")).unwrap();
    let lines = [
        "a.c -o a.c",
        "-c a.c -o ./a.c",
        "-E a.c -o a.c",
        "-M a.c -o a.c",
        "-c a.c -o soft",
        "-c a.c -o hard",
        "-c a.c -o a.h",
        "a.c -o a.h",
        "-c a.c -MD -MF a.c",
        "--emit=tac b.tac",
        "a.c c.o -o c.o",
        "@words -o words",
        "explain a.c -o a.c",
        "explain a.c -o a.h",
    ];
    for line in lines {
        scratch.cc(line).fails_with("is the same as output file");
    }
    scratch.shell("$CC -c -x c - -o a.c < a.c").fails_with("is the same as output file");
    let texts = ["a.c", "a.h", "b.tac", "c.o"].map(|name| scratch.text(name));
    assert_eq!(texts, ["#include \"a.h\"\n", ANSWER, "print 1\n", "object"]);
}

#[test]
fn a_failed_run_leaves_the_old_output() {
    let scratch = two_files();
    scratch.write("bad.c", "int x = ;");
    scratch.write("old", "old");
    scratch.cc("-c bad.c -o old").exits_with(1);
    scratch.cc("ask.c -o old").fails_with("undefined reference").reports("the linker failed");
    assert_eq!(scratch.text("old"), "old");
    assert_eq!(scratch.listing(), ["answer.c", "ask.c", "bad.c", "old"]);
}

#[test]
fn a_linker_that_dies_half_way_leaves_nothing() {
    let scratch = hello();
    replace_linker(&scratch, "echo half > \"$output\"; kill -KILL $$");
    scratch.shell("TMPDIR=$PWD $CC -B tools hello.c").fails_with("the linker failed (signal: 9");
    assert_eq!(scratch.listing(), ["hello.c", "tools"]);
}

#[test]
fn an_interrupted_run_leaves_nothing() {
    let scratch = hello();
    replace_linker(
        &scratch,
        "echo half > \"$output\"; kill -TERM $PPID; while kill -0 $PPID 2> /dev/null; do sleep 0.01; done",
    );
    scratch.shell("TMPDIR=$PWD $CC -B tools hello.c; exit $?").exits_with(128 + 15);
    assert_eq!(scratch.listing(), ["hello.c", "tools"]);
}

#[test]
fn a_killed_run_leaves_no_output() {
    let scratch = hello();
    replace_linker(&scratch, "echo half > \"$output\"; kill -KILL $PPID");
    scratch.shell("TMPDIR=$PWD $CC -B tools hello.c; exit $?").exits_with(128 + 9);
    assert!(!scratch.path("a.out").exists());
}

#[test]
fn temporary_files_are_private() {
    let scratch = hello();
    replace_linker(&scratch, "stat --format=%a .hoist-*");
    assert_eq!(scratch.shell("umask 0; TMPDIR=$PWD $CC -B tools hello.c").succeeds().stdout, "700\n700\n");
}

#[test]
fn outputs_follow_the_umask() {
    let scratch = hello();
    scratch.shell("umask 027; $CC -c hello.c && $CC hello.o").succeeds();
    let mode = |name| fs::metadata(scratch.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!((mode("hello.o"), mode("a.out")), (0o640, 0o750));
}

#[test]
fn devices_and_pipes_are_written_to_and_not_replaced() {
    let scratch = hello();
    for flag in ["-E", "-S", "-c", ""] {
        scratch.cc(&format!("{flag} hello.c -o /dev/null")).succeeds();
    }
    assert!(fs::metadata("/dev/null").unwrap().file_type().is_char_device());
    scratch.shell("mkfifo pipe; cat pipe > copy & $CC hello.c -o pipe; wait; test -p pipe").succeeds();
    scratch.shell("chmod +x copy; ./copy").succeeds().prints("hello");
    scratch
        .shell("$CC -c <(cat hello.c) -x c <(cat hello.c) -w -o /dev/stdout | cat")
        .succeeds()
        .prints("ELF");
}

#[test]
fn a_full_disk_is_reported() {
    let scratch = hello();
    scratch.cc("-c hello.c -o /dev/full").fails_with("cannot write '/dev/full': No space left on device");
    scratch.shell("$CC -E hello.c > /dev/full").fails_with("No space left on device");
    scratch
        .shell("ulimit -f 1; $CC -E hello.c -o hello.i")
        .fails_with("cannot write 'hello.i': File too large");
    assert_eq!(scratch.listing(), ["hello.c"]);
}

#[test]
fn running_out_of_memory_is_reported_and_leaves_nothing() {
    let scratch = hello();
    // They want a single huge block, a great many small ones, and a deep stack.
    scratch.write("deep.c", format!("int f(int x) {{ return {}x; }}", "~".repeat(60_000)));
    scratch.write("huge.c", "char huge[1 << 30] = { [(1 << 30) - 1] = 1 };");
    let doublings: String = (1..=18).map(|n| format!("#define S{n} S{0} S{0}\n", n - 1)).collect();
    scratch
        .write("many.c", format!("#define S0 x = x * x + 1;\n{doublings}int f(int x) {{ S18 return x; }}"));
    for (source, threads) in [("huge.c", 1), ("many.c", 2), ("deep.c", 1)] {
        let script = format!("ulimit -v 250000; TMPDIR=$PWD $CC --threads={threads} hello.c {source}");
        assert_eq!(scratch.shell(&script).exits_with(1).stderr, "hoist: error: out of memory\n");
        assert_eq!(scratch.listing(), ["deep.c", "hello.c", "huge.c", "many.c"]);
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let scratch = Scratch::with_files(&[("a.c", &many_functions(3000))]);
    let outcome = scratch.shell("$CC -E a.c | true; exit ${PIPESTATUS[0]}").exits_with(128 + 13);
    assert_eq!(outcome.stderr, "");
}

#[test]
fn files_that_cannot_be_read_or_written_are_named() {
    let scratch = Scratch::with_files(&[("hello.c", HELLO), ("folder.c/.keep", "")]);
    scratch.cc("absent.c").fails_with("cannot read 'absent.c': No such file or directory");
    scratch.cc("hello.c absent.o").fails_with("cannot read 'absent.o': No such file or directory");
    scratch.cc("folder.c").fails_with("cannot read 'folder.c': Is a directory");
    scratch.cc("-c hello.c -o folder.c").fails_with("cannot write 'folder.c': Is a directory");
    scratch.cc("-c hello.c -o absent/a.o").fails_with("cannot write 'absent/a.o': No such file or directory");
    scratch.shell("TMPDIR=absent $CC hello.c").fails_with("cannot make a temporary folder in 'absent'");
}

#[test]
fn a_source_that_never_ends_is_refused() {
    let scratch = Scratch::new();
    scratch.shell("ulimit -v 2000000; $CC -c -x c /dev/zero").fails_with("'/dev/zero' exceeds the limit of");
}

#[test]
fn any_name_is_just_a_name() {
    let scratch = Scratch::new();
    let names: [&[u8]; 4] = [b"a b;$(touch x)'\"*", "été".as_bytes(), b"latin\xe9", b"./-dash"];
    for name in names.map(OsStr::from_bytes) {
        let source = scratch.write(name, HELLO).with_added_extension("c");
        fs::rename(scratch.path(name), &source).unwrap();
        scratch.command(hoist_path()).arg("-g").arg(&source).arg("-o").arg(name).succeeds();
        scratch.command(scratch.path(name)).succeeds().prints("hello");
    }
    assert_eq!(scratch.listing().len(), 2 * names.len());
}
