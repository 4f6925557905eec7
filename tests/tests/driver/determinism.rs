//! The same input gives the same bytes, and threads change nothing but the time.

use hoist_tests::{Scratch, Target};

use crate::{Lines, many_functions};

#[test]
fn objects_and_remarks_do_not_depend_on_the_threads() {
    let scratch = Scratch::with_files(&[("a.c", &many_functions(40))]);
    for target in Target::ALL {
        let build = |threads| {
            let line = format!("{} -O2 -g -Rpass -c a.c --threads={threads}", target.flag());
            (scratch.cc(&line).succeeds().stderr, scratch.bytes("a.o"))
        };
        let first = build(1);
        assert!([2, 7].into_iter().all(|threads| build(threads) == first), "{target}");
    }
}

#[test]
fn programs_hold_no_temporary_name() {
    let assembly = ".data\nlocal: .long 1\n.section .note.GNU-stack\n";
    let program = "__asm__(\".pushsection .data\\nmine: .long 2\\n.popsection\");\nint main(void) {}";
    let scratch = Scratch::with_files(&[("a.c", program), ("b.S", assembly), ("c.s", assembly)]);
    for flags in ["-g", "-shared"] {
        let build = || {
            scratch.cc(&format!("{flags} a.c b.S c.s")).succeeds();
            scratch.bytes("a.out")
        };
        assert!(build() == build(), "{flags}");
    }
}

#[test]
fn messages_come_in_the_order_of_the_inputs() {
    let slow = format!("{}int late = oops;\n", many_functions(500));
    let scratch = Scratch::with_files(&[("slow.c", &slow), ("quick.c", "int x = y;")]);
    let messages =
        scratch.cc("-c --threads=3 -fdiagnostics-format=short slow.c absent.c quick.c").exits_with(1).stderr;
    let firsts: Vec<&str> = messages.lines().filter_map(|line| line.split(':').next()).collect();
    assert_eq!(firsts, ["slow.c", "hoist", "quick.c"], "{messages}");
}

#[test]
fn the_date_can_be_fixed() {
    let scratch = Scratch::with_files(&[("a.c", "__DATE__ __TIME__")]);
    let outcome = scratch.shell("TZ=Asia/Tokyo SOURCE_DATE_EPOCH=1000000000 $CC -E -P a.c");
    outcome.succeeds().prints("\"Sep  9 2001\" \"01:46:40\"");
    scratch.shell("SOURCE_DATE_EPOCH=soon $CC -E a.c").fails_with("SOURCE_DATE_EPOCH");
}

/// How many threads the compiler has started by the time that it links, under a jobserver with `slots` to spare.
/// Also checks that it has given every slot back.
fn threads_under_make(slots: usize) -> usize {
    let scratch = Scratch::with_files(&[
        ("a.c", &many_functions(20)),
        ("tools/script", "#!/bin/sh\nls /proc/$PPID/task"),
    ]);
    let tokens = "+".repeat(slots);
    let script = format!(
        "install tools/script tools/ld; mkfifo slots; exec 3<> slots; printf '{tokens}' >&3
         MAKEFLAGS='-j --jobserver-auth=fifo:slots' $CC --threads=4 -B tools a.c || exit
         echo . >&3; read -r left <&3; test \"$left\" = '{tokens}.'"
    );
    // One thread only waits for signals.
    scratch.shell(&script).succeeds().stdout.lines().count() - 1
}

#[test]
fn stacks_leave_room_under_a_cap_on_memory() {
    let scratch = Scratch::with_files(&[("a.c", &many_functions(100))]);
    scratch.shell("ulimit -v 600000; $CC --threads=64 -O2 -c a.c").succeeds();
}

#[test]
fn threads_are_taken_from_the_jobserver() {
    assert_eq!([0, 1, 9].map(threads_under_make), [1, 2, 4]);
}
