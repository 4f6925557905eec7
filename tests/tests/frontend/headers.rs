//! Hoist accepts every header of the C library that gcc accepts alone, and its own in every dialect.

use std::fs;
use std::process::Command;

use hoist_tests::{Run, Scratch, Target, repository};

/// The names by which programs include the headers of Debian's package.
fn library_headers(target: Target) -> Vec<String> {
    let package = match target {
        _ if target == Target::host() => "libc6-dev",
        Target::X86_64 => "libc6-dev-amd64-cross",
        Target::Aarch64 => "libc6-dev-arm64-cross",
        Target::Riscv64 => "libc6-dev-riscv64-cross",
    };
    let files = Command::new("dpkg").args(["--listfiles", package]).succeeds().stdout;
    let names =
        files.lines().filter(|path| path.ends_with(".h")).filter_map(|path| path.split_once("/include/"));
    let multiarch = format!("{}/", target.triple());
    names.map(|(_, name)| name.trim_start_matches(&multiarch).to_owned()).collect()
}

fn check_library(target: Target) {
    let scratch = Scratch::new();
    let headers = library_headers(target);
    assert!(headers.len() > 400, "{headers:?}");
    let mut refusals = String::new();
    for header in headers {
        let source = scratch.write("a.c", format!("#include <{header}>\n"));
        for features in ["-U_GNU_SOURCE", "-D_GNU_SOURCE"] {
            let outcome = scratch.hoist(&[target.flag(), features, "-fsyntax-only", "a.c"]);
            let gcc_accepts =
                || target.tool("gcc").args([features, "-fsyntax-only"]).arg(&source).run().status.success();
            if !outcome.status.success() && gcc_accepts() {
                refusals += &format!("<{header}>: {outcome}");
            }
        }
    }
    assert!(refusals.is_empty(), "{refusals}");
}

#[test]
fn the_library_headers_of_x86_64() {
    check_library(Target::X86_64);
}

#[test]
fn the_library_headers_of_aarch64() {
    check_library(Target::Aarch64);
}

#[test]
fn the_library_headers_of_riscv64() {
    check_library(Target::Riscv64);
}

#[test]
fn our_own_headers_are_clean_in_every_dialect() {
    let scratch = Scratch::new();
    let entries =
        fs::read_dir(repository().join("runtime/include")).expect("the headers are in the checkout");
    let names = entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned());
    // `<tgmath.h>` is the only one that needs the C library.
    let freestanding: String =
        names.filter(|name| name != "tgmath.h").map(|name| format!("#include <{name}>\n")).collect();
    scratch.write("a.c", freestanding.repeat(2));
    for standard in ["-std=c89", "-std=c99", "-std=gnu17", "-std=c23"] {
        for hosting in ["-fhosted", "-ffreestanding"] {
            let flags =
                [Target::X86_64.flag(), standard, hosting, "-Wall", "-Werror", "-fsyntax-only", "a.c"];
            scratch.hoist(&flags).succeeds();
        }
    }
}
