//! The `-M` family.

use hoist_tests::{Run, Scratch};

use crate::Lines;

fn project() -> Scratch {
    Scratch::with_files(&[
        ("src/a.c", "#include <stdio.h>\n#include \"a.h\"\n#include \"a.h\"\nint main(void) {}\n"),
        ("src/a.h", "#include \"b.h\"\n"),
        ("src/b.h", ""),
        ("out/.keep", ""),
    ])
}

#[test]
fn rules_are_gccs() {
    let scratch = project();
    for flags in ["-MM", "-MM -MP", "-MM -MT x$y -MT z", "-MM -MQ x$y", "-MM -E"] {
        let expected = scratch.output_of(&format!("gcc {flags} src/a.c"));
        assert_eq!(scratch.cc(&format!("{flags} src/a.c")).succeeds().stdout, expected, "{flags}");
    }
    scratch.cc("-M src/a.c").succeeds().prints("/usr/include/stdio.h");
}

#[test]
fn rules_are_written_where_gcc_writes_them() {
    let cases = [
        ("-MMD -c", "a.d", "a.o"),
        ("-MMD -c -o out/x.o", "out/x.d", "out/x.o"),
        ("-MMD -MF rule -c -o out/x.o", "rule", "out/x.o"),
        ("-MMD -o program", "program.d", "program"),
        ("-Wp,-MMD,rule -c", "rule", "a.o"),
        ("-MM -MF rule", "rule", "a.o"),
        ("-MM -o rule", "rule", "a.o"),
    ];
    for (flags, file, target) in cases {
        let scratch = project();
        scratch.cc(&format!("{flags} src/a.c")).succeeds();
        assert_eq!(scratch.text(file), format!("{target}: src/a.c src/a.h src/b.h\n"), "{flags}");
    }
}

#[test]
fn one_file_takes_the_rules_of_several_sources() {
    let scratch = Scratch::with_files(&[("a.c", ""), ("b.c", "")]);
    assert_eq!(scratch.cc("-MM a.c b.c").succeeds().stdout, "a.o: a.c\nb.o: b.c\n");
    scratch.cc("-MMD -shared a.c b.c -o lib.so").succeeds();
    assert_eq!(scratch.text("lib.d"), "lib.so: a.c\nlib.so: b.c\n");
}

#[test]
fn missing_headers_can_be_listed_as_generated() {
    let scratch = Scratch::with_files(&[("a.c", "#include \"generated.h\"\n")]);
    assert_eq!(scratch.cc("-MM -MG a.c").succeeds().stdout, "a.o: a.c generated.h\n");
    scratch.cc("-MM a.c").fails_with("generated.h");
    scratch.cc("-c -MG a.c").fails_with("'-MG' needs");
}

#[test]
fn make_understands_odd_names() {
    let header = "mes entêtes/a $b#.h";
    let makefile = "a.o:\n\tfalse\ninclude a.d\n";
    let scratch = Scratch::with_files(&[
        ("a.c", &format!("#include \"{header}\"\n")),
        (header, ""),
        ("Makefile", makefile),
    ]);
    scratch.cc("-MMD -c a.c").succeeds();
    assert_eq!(scratch.text("a.d"), "a.o: a.c mes\\ entêtes/a\\ $$b\\#.h\n");
    scratch.execute("make --question").succeeds();
    scratch.command("touch").args(["--date=tomorrow", header]).succeeds();
    scratch.execute("make --question").exits_with(1);
}
