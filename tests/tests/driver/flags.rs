//! How flags are read, refused and warned about.

use hoist_tests::Scratch;

use crate::{Lines, hello};

#[test]
fn an_unknown_flag_is_an_error_with_a_suggestion() {
    let scratch = hello();
    let cases = [
        ("-fwarpv", "-fwrapv"),
        ("-fno-strict-alaising", "-fno-strict-aliasing"),
        ("-Wal", "-Wall"),
        ("-Wunused-varaible", "-Wunused-variable"),
        ("-Werror=fromat", "-Werror=format"),
        ("--emti=tac", "--emit=tac"),
    ];
    for (typed, meant) in cases {
        scratch.hoist(&[typed, "hello.c"]).fails_with(&format!("'{typed}'; did you mean '{meant}'?"));
    }
    for typed in ["-Y", "--help=all", "-fno-such-flag"] {
        scratch
            .hoist(&[typed, "hello.c"])
            .fails_with(&format!("unrecognized command-line option '{typed}'\n"));
    }
    assert_eq!(scratch.listing(), ["hello.c"]);
}

#[test]
fn flags_that_would_change_behaviour_are_refused() {
    let scratch = hello();
    let flags = "-m32 -fopenmp -fsanitize=address -fshort-enums -fpack-struct -ftrapv -pg --coverage";
    for flag in flags.split(' ') {
        scratch.hoist(&[flag, "hello.c"]).fails_with(&format!("option '{flag}' is not supported\n"));
    }
}

#[test]
fn bad_values_are_explained() {
    let scratch = hello();
    scratch.cc("hello.c -o").fails_with("missing value after '-o'");
    scratch.cc("hello.c -std=c++17").fails_with("expected c89");
    scratch.cc("hello.c -Ox").fails_with("invalid value 'x'");
    scratch.cc("hello.c --emit=exe").fails_with("one of tac, clif, asm, obj");
    scratch.cc("hello.c --passes=nonesuch").fails_with("no pass named 'nonesuch'");
    scratch.cc("hello.c --interpret").fails_with("option of 'hoist run'");
    scratch.cc("hello.cpp").fails_with("not named as a C file");
    scratch.cc("").fails_with("no input files");
    scratch.cc("-c -lm").fails_with("no input files");
}

#[test]
fn hints_are_accepted_in_silence() {
    let hints =
        "-pipe -mtune=native -funroll-loops -fno-plt -flto -Wshadow -Wno-nonesuch --param max-unroll-times=2";
    assert_eq!(hello().cc(&format!("-c -Werror {hints} hello.c")).succeeds().stderr, "");
}

#[test]
fn hardening_that_is_not_honoured_is_warned_about() {
    let scratch = hello();
    for flag in ["-fcf-protection", "-mbranch-protection=standard", "-ftrivial-auto-var-init=zero"] {
        scratch.hoist(&["-c", flag, "hello.c"]).succeeds().reports(&format!("warning: option '{flag}'"));
    }
    assert_eq!(scratch.cc("-c -fcf-protection=none hello.c").succeeds().stderr, "");
}

#[test]
fn response_files_nest_and_quote() {
    let scratch = Scratch::with_files(&[
        ("my file.c", "int main(void) { return sizeof TEXT; }"),
        ("outer", "@inner\n-o 'my program'"),
        ("inner", "\"my file.c\" -DTEXT=\\\"a\\ b\\\""),
        ("circle", "@circle"),
    ]);
    scratch.cc("@outer").succeeds();
    scratch.shell("'./my program'").exits_with(4);
    scratch.cc("@circle").fails_with("nested");
}

#[test]
fn warnings_are_switched() {
    let scratch = Scratch::with_files(&[("a.c", "void f(void) { int spare; }\n")]);
    for flags in ["", "-Wall -w", "-Wall -Wno-unused-variable", "-Werror"] {
        assert_eq!(scratch.cc(&format!("-c {flags} a.c")).succeeds().stderr, "", "{flags}");
    }
    scratch.cc("-c -Wall a.c").succeeds().reports("a.c:1:20: warning:");
    scratch.cc("-c -Wall -Werror -Wno-error=unused-variable a.c").succeeds().reports("warning:");
    scratch.cc("-c -Wall -Werror a.c").fails_with("a.c:1:20: error:");
    scratch.cc("-c -Werror=unused-variable a.c").fails_with("a.c:1:20: error:");
}

#[test]
fn colour_is_for_terminals() {
    let scratch = Scratch::with_files(&[("a.c", "int x = y;\n")]);
    let is_coloured = |script: &str| {
        let outcome = scratch.shell(script).exits_with(1);
        (outcome.stdout + &outcome.stderr).contains("\x1b[")
    };
    let on_terminal =
        |line| format!("TERM=xterm NO_COLOR= script --quiet --return --command '{line}' /dev/null");
    assert!(!is_coloured("$CC -c a.c"));
    assert!(is_coloured("$CC -c a.c -fdiagnostics-color=always"));
    assert!(is_coloured(&on_terminal("$CC -c a.c")));
    assert!(!is_coloured(&on_terminal("NO_COLOR=1 $CC -c a.c")));
    assert!(!is_coloured(&on_terminal("$CC -c a.c -fdiagnostics-color=never")));
}

#[test]
fn diagnostics_have_a_form_for_programs() {
    let scratch = Scratch::with_files(&[("a.c", "int x = y;\nint z = w;\n")]);
    assert_eq!(scratch.cc("-c a.c -fdiagnostics-format=short").exits_with(1).stderr.lines().count(), 2);
    let text = scratch.cc("-c a.c -fdiagnostics-format=json").exits_with(1).stderr;
    let json: serde_json::Value = serde_json::from_str(&text).unwrap();
    assert_eq!(json[1]["kind"], "error");
    assert_eq!(json[1]["locations"][0]["caret"]["line"], 2);
}
