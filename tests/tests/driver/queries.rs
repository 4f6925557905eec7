//! The questions that build systems ask.

use std::path::Path;

use hoist_tests::{Scratch, Target};

use crate::{Lines, hello};

fn answer(line: &str) -> String {
    Scratch::new().cc(line).succeeds().stdout.trim().to_owned()
}

#[test]
fn the_version_names_the_dialect_of_options() {
    let version = answer("--version");
    assert!(version.starts_with(&format!("hoist {}\n", answer("-dumpversion"))), "{version}");
    assert!(version.contains("Free Software Foundation") && version.contains("is not GCC"), "{version}");
    Scratch::new().cc("-v").succeeds().reports("hoist version");
}

#[test]
fn help_lists_flags_and_passes() {
    Scratch::new()
        .cc("--help")
        .succeeds()
        .prints("-f[no-]wrapv")
        .prints("hoist explain")
        .prints("\nPasses:\n  ");
}

#[test]
fn files_and_programs_are_found_for_each_target() {
    for target in Target::ALL {
        for query in ["-print-file-name=libc.so", "-print-libgcc-file-name", "--print-prog-name=ld"] {
            let path = answer(&format!("{} {query}", target.flag()));
            assert!(Path::new(&path).is_absolute() && Path::new(&path).exists(), "{query} gave {path}");
            assert!(target == Target::host() || path.contains(target.triple()), "{query} gave {path}");
        }
    }
    assert_eq!(answer("-print-file-name=nonesuch"), "nonesuch");
    assert_eq!(answer("--sysroot=/opt/root -print-sysroot"), "/opt/root");
    assert!(answer("-print-search-dirs").contains("\nlibraries: =/"));
}

#[test]
fn commands_are_shown() {
    let scratch = hello();
    scratch.cc("-### hello.c -lm").succeeds().reports("/ld ").reports(" -lm ");
    assert_eq!(scratch.listing(), ["hello.c"]);
    scratch.cc("-v hello.c").succeeds().reports("search starts here:\n /usr/").reports("/ld ");
    assert_eq!(scratch.output_of("./a.out"), "hello\n");
}
