//! Executables, libraries and the linker's options.

use hoist_tests::{Run, Scratch, Target};

use crate::{HELLO, Lines, hello, two_files};

#[test]
fn every_kind_of_executable_runs_on_every_target() {
    let scratch = hello();
    for target in Target::ALL {
        scratch.hoist(&[target.flag(), "-c", "hello.c"]).succeeds();
        for (flag, kind, is_dynamic) in
            [("-pie", "DYN", true), ("-no-pie", "EXEC", true), ("-static", "EXEC", false)]
        {
            assert_eq!(scratch.hoist(&[target.flag(), flag, "hello.o"]).succeeds().stderr, "");
            target.command(scratch.path("a.out")).succeeds().prints("hello");
            let headers = scratch.output_of("readelf --wide --segments a.out");
            assert!(headers.contains(&format!("file type is {kind}")), "{target} {flag}\n{headers}");
            assert_eq!(headers.contains("INTERP"), is_dynamic, "{target} {flag}\n{headers}");
            assert!(
                headers.lines().any(|line| line.contains("GNU_STACK") && line.contains(" RW ")),
                "{headers}"
            );
        }
    }
}

#[test]
fn a_static_executable_can_be_position_independent() {
    let scratch = hello();
    scratch.cc("-static-pie hello.c").succeeds();
    assert_eq!(scratch.output_of("./a.out"), "hello\n");
}

#[test]
fn a_shared_library_shares_its_data_and_can_be_interposed() {
    let library = "int count;\nint step(void) { return 1; }\nint bump(void) { return count += step(); }\n";
    let program = "extern int count;\nint bump(void);\nint step(void) { return 10; }\n\
                   int main(void) { count = 5; bump(); return count; }\n";
    let scratch = Scratch::with_files(&[("count.c", library), ("main.c", program)]);
    for target in Target::ALL {
        let cc = |line| scratch.cc(&format!("{} -O2 {line}", target.flag())).succeeds();
        cc("-fPIC -shared count.c -Wl,-soname,libcount.so -Wl,-z,text -o libcount.so");
        cc("main.c -L. -lcount -Xlinker -rpath -Xlinker $ORIGIN");
        target.command(scratch.path("a.out")).run().exits_with(15);
    }
}

#[test]
fn archives_are_searched_in_order() {
    let scratch = two_files();
    scratch.cc("-c answer.c").succeeds();
    scratch.execute("ar rcs libanswer.a answer.o").succeeds();
    for line in ["ask.c -L . -l answer", "ask.c libanswer.a", "-u answer libanswer.a ask.c"] {
        scratch.cc(line).succeeds();
        scratch.execute("./a.out").exits_with(42);
    }
    scratch.cc("libanswer.a ask.c").fails_with("undefined reference");
}

#[test]
fn objects_can_be_merged() {
    let scratch = two_files();
    scratch.cc("-r ask.c answer.c -o both.o").succeeds();
    scratch.cc("both.o").succeeds();
    scratch.execute("./a.out").exits_with(42);
}

#[test]
fn an_executable_exports_its_symbols_on_request() {
    let scratch = two_files();
    for (flag, is_exported) in [("", false), ("-rdynamic", true)] {
        scratch.cc(&format!("{flag} ask.c answer.c")).succeeds();
        assert_eq!(scratch.output_of("nm --dynamic a.out").contains("answer"), is_exported);
    }
}

#[test]
fn threads_link() {
    let program = "#include <pthread.h>\nstatic void *echo(void *p) { pthread_exit(p); }\n\
                   int main(void) { pthread_t t; void *r; pthread_create(&t, 0, echo, (void *)9); \
                   pthread_join(t, &r); return (int)(long)r; }\n";
    let scratch = Scratch::with_files(&[("a.c", program)]);
    for flags in ["-pthread", "-pthread -static"] {
        scratch.cc(&format!("{flags} a.c")).succeeds();
        scratch.execute("./a.out").exits_with(9);
    }
}

#[test]
fn the_start_files_and_libraries_can_be_left_out() {
    let program = "void _exit(int);\nvoid begin(void) { _exit(3); }\n";
    let scratch = Scratch::with_files(&[("a.c", program)]);
    for flags in ["-nostartfiles", "-nostdlib -ffreestanding -lc"] {
        scratch.cc(&format!("a.c -e begin {flags}")).succeeds();
        scratch.execute("./a.out").exits_with(3);
    }
    scratch.cc("a.c -e begin -nostdlib").fails_with("_exit");
}

#[test]
fn another_linker_can_be_chosen() {
    let scratch = hello();
    scratch.cc("-fuse-ld=gold hello.c").succeeds();
    assert_eq!(scratch.output_of("./a.out"), "hello\n");
    scratch.execute("readelf --notes a.out").prints("gold");
    scratch.cc("-fuse-ld=silver hello.c").fails_with("expected one of bfd, gold");
}

#[test]
fn the_linker_can_be_asked_its_version() {
    let scratch = Scratch::new();
    scratch.cc("-Wl,--version").succeeds().prints("GNU ld");
    assert!(scratch.listing().is_empty());
}

#[test]
fn the_linkers_rule_names_the_real_output() {
    let scratch = hello();
    scratch.cc("hello.c -Wl,--dependency-file=rule -o hello").succeeds();
    assert!(scratch.text("rule").starts_with("hello: "), "{}", scratch.text("rule"));
}

#[test]
fn a_missing_linker_names_its_package() {
    let scratch = Scratch::with_files(&[("hello.c", HELLO)]);
    let target = Target::ALL.into_iter().rfind(|target| *target != Target::host()).unwrap();
    let outcome = scratch.shell(&format!("PATH=/nowhere $CC {} -fuse-ld=mold hello.c", target.flag()));
    outcome.fails_with("install the package mold");
}

#[test]
fn more_inputs_than_a_command_line_holds_are_linked() {
    let scratch = two_files();
    scratch.write("arguments", "-Wl,--no-undefined ".repeat(200_000));
    scratch.cc("ask.c @arguments answer.c").succeeds();
    scratch.execute("./a.out").exits_with(42);
}
