//! Where a build stops, what it reads, and what its outputs are called.

use hoist_tests::{Run, Scratch, Target, hoist_path};

use crate::{ANSWER, HELLO, Lines, hello, two_files};

#[test]
fn links_to_a_out_by_default() {
    let scratch = hello();
    assert_eq!(scratch.cc("hello.c").succeeds().stderr, "");
    assert_eq!(scratch.output_of("./a.out"), "hello\n");
    assert_eq!(scratch.listing(), ["a.out", "hello.c"]);
}

#[test]
fn outputs_are_named_after_their_sources_in_the_current_folder() {
    let scratch = Scratch::with_files(&[("src/a.b.c", ANSWER)]);
    for flag in ["-c", "-S", "--emit=tac", "--emit=clif", "-fsyntax-only"] {
        scratch.hoist(&[flag, "src/a.b.c"]).succeeds();
    }
    assert_eq!(scratch.listing(), ["a.b.clif", "a.b.o", "a.b.s", "a.b.tac", "src"]);
}

#[test]
fn several_sources_give_several_objects_or_one_program() {
    let scratch = two_files();
    scratch.cc("-c ask.c answer.c").succeeds();
    for inputs in ["ask.o answer.o", "ask.c answer.o", "ask.c answer.c"] {
        scratch.cc(&format!("{inputs} -o program")).succeeds();
        scratch.execute("./program").exits_with(42);
    }
    scratch.cc("-c ask.c answer.c -o both.o").fails_with("several sources");
}

#[test]
fn sources_with_one_name_do_not_collide() {
    let scratch = Scratch::with_files(&[("x/a.c", crate::ASK), ("y/a.c", ANSWER)]);
    scratch.cc("x/a.c y/a.c").succeeds();
    scratch.execute("./a.out").exits_with(42);
}

#[test]
fn every_intermediate_form_can_be_compiled_further() {
    let scratch = hello();
    for target in Target::ALL {
        for (flag, name) in [("-E", "x.i"), ("--emit=tac", "x.tac"), ("-S", "x.s"), ("--emit=obj", "x.o")] {
            scratch.hoist(&[target.flag(), "-O2", flag, "hello.c", "-o", name]).succeeds();
            scratch.hoist(&[target.flag(), name]).succeeds();
            assert_eq!(target.command(scratch.path("a.out")).succeeds().stdout, "hello\n", "{target} {flag}");
        }
    }
}

#[test]
fn the_gnu_tools_take_our_assembly_and_objects() {
    let scratch = hello();
    for target in Target::ALL {
        for (flag, name) in [("-S", "hello.s"), ("-c", "hello.o")] {
            scratch.hoist(&[target.flag(), "-g", flag, "hello.c"]).succeeds();
            assert_eq!(target.tool("gcc").current_dir(scratch.root()).arg(name).succeeds().stderr, "");
            target.command(scratch.path("a.out")).succeeds().prints("hello");
        }
    }
}

#[test]
fn a_dash_is_standard_output() {
    let scratch = two_files();
    scratch.cc("--emit=tac answer.c -o -").succeeds().prints("return 42");
    scratch.cc("--emit=clif answer.c -o -").succeeds().prints("iconst");
    scratch.cc("--emit=asm answer.c -o -").succeeds().prints("answer");
    scratch.cc("-c answer.c -o -").succeeds().prints("ELF");
    assert_eq!(scratch.listing(), ["answer.c", "ask.c"]);
}

#[test]
fn a_dash_is_standard_input() {
    let scratch = Scratch::new();
    scratch.command(hoist_path()).args(["-x", "c", "-"]).run_with_input(HELLO.as_bytes()).succeeds();
    assert_eq!(scratch.output_of("./a.out"), "hello\n");
    let mistake = scratch.command(hoist_path()).args(["-xc", "-c", "-"]).run_with_input(b"int x = y;");
    mistake.fails_with("<stdin>:1:9");
}

#[test]
fn a_language_holds_until_the_next() {
    let scratch = Scratch::with_files(&[("ask.txt", crate::ASK), ("answer.c", ANSWER)]);
    scratch.cc("-c answer.c").succeeds();
    scratch.cc("-x c ask.txt -x none answer.o").succeeds();
    scratch.execute("./a.out").exits_with(42);
    scratch.cc("-x c++ ask.txt").fails_with("language 'c++'");
}

#[test]
fn assembly_goes_to_the_assembler() {
    let data = |value| format!(".data\n.globl number\nnumber: .long {value}\n.section .note.GNU-stack\n");
    let scratch = Scratch::with_files(&[
        ("main.c", "extern int number;\nint main(void) { return number; }\n"),
        ("plain.s", &data("7")),
        ("value.h", "#ifdef __ASSEMBLER__\n#define VALUE (BASE + 1)\n#endif\n"),
        ("macros.S", &format!("#include \"value.h\"\n{}", data("VALUE"))),
        ("wrong.s", "no_such_instruction\n"),
    ]);
    for target in Target::ALL {
        for (source, status) in [("plain.s", 7), ("macros.S", 9)] {
            scratch.hoist(&[target.flag(), "-DBASE=8", "main.c", source]).succeeds();
            target.command(scratch.path("a.out")).run().exits_with(status);
        }
    }
    scratch.cc("-c wrong.s").fails_with("wrong.s:1");
    assert!(!scratch.path("wrong.o").exists());
}

#[test]
fn a_header_is_checked_and_never_linked() {
    let scratch =
        Scratch::with_files(&[("hello.c", HELLO), ("good.h", "int f(void);\n"), ("bad.h", "int f(;\n")]);
    scratch.cc("hello.c good.h -o hello").succeeds();
    scratch.cc("good.h").succeeds();
    scratch.cc("bad.h").fails_with("bad.h:1");
    assert_eq!(scratch.listing(), ["bad.h", "good.h", "good.h.gch", "hello", "hello.c"]);
}

#[test]
fn an_object_that_is_not_linked_is_pointed_out() {
    let scratch = two_files();
    scratch.cc("-c answer.c").succeeds();
    scratch.cc("-c ask.c answer.o -lm").succeeds().reports("'answer.o' is unused");
}

#[test]
fn one_bad_source_does_not_stop_the_others() {
    let scratch = Scratch::with_files(&[("a.c", "int a = x;"), ("b.c", ANSWER), ("c.c", "int c = y;")]);
    scratch.cc("-c a.c b.c c.c").fails_with("a.c:1:9").reports("c.c:1:9");
    assert_eq!(scratch.listing(), ["a.c", "b.c", "b.o", "c.c"]);
}
