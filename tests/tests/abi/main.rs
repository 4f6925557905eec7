//! Layout and calls agree with gcc: random signatures, with one side compiled by each, both ways round.
//! Each callee is also checked to preserve the callee-saved registers, and many are short of registers.
//!
//! `HOIST_ABI_SIGNATURES` says how many to try on each target, and `HOIST_ABI_SEED` where to start.
//! A program that fails is left in `target/abi/`.

mod program;
mod types;
mod watch;

use std::{env, fs};

use hoist_tests::{Run, Scratch, Target, repository};

/// How many signatures go into one program.
const BATCH: u64 = 100;

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().expect("the setting is a number"))
}

/// What goes wrong with one program.
fn try_batch(architecture: &str, seed: u64) -> Vec<String> {
    let target = Target::named(architecture).unwrap();
    let program = program::generate(seed, BATCH as usize, architecture);
    let scratch = Scratch::with_files(&[("caller.c", &program.caller), ("callee.c", &program.callee)]);
    scratch.write("watch.c", watch::source(architecture));
    let gcc = |arguments: &[&str]| target.tool("gcc").current_dir(scratch.root()).args(arguments).succeeds();
    let level = if seed.is_multiple_of(2) { "-O0" } else { "-O2" };
    gcc(&["-w", "-Wno-psabi", "-c", "caller.c", "callee.c", "watch.c"]);
    let mut faults = Vec::new();
    for (ours, theirs) in [("caller.c", "callee.o"), ("callee.c", "caller.o")] {
        scratch.hoist(&[target.flag(), level, "--verify", "-w", "-c", ours, "-o", "ours.o"]).succeeds();
        gcc(&["ours.o", theirs, "watch.o", "-o", "program"]);
        let output = target.command(scratch.path("program")).output().expect("the program starts");
        if !output.status.success() {
            let kept = repository().join(format!("target/abi/{seed}"));
            fs::create_dir_all(&kept).unwrap();
            fs::write(kept.join("caller.c"), &program.caller).unwrap();
            fs::write(kept.join("callee.c"), &program.callee).unwrap();
            fs::write(kept.join("watch.c"), watch::source(architecture)).unwrap();
            let printed = String::from_utf8_lossy(&output.stdout);
            faults.push(format!("seed {seed}, our {ours} at {level}, {}:\n{printed}", output.status));
        }
    }
    faults
}

fn agrees_with_gcc(architecture: &str) {
    let (first, batches) =
        (setting("HOIST_ABI_SEED", 0), setting("HOIST_ABI_SIGNATURES", 400).div_ceil(BATCH));
    let faults: Vec<String> =
        (first..first + batches).flat_map(|seed| try_batch(architecture, seed)).collect();
    assert!(faults.is_empty(), "{}", faults.concat());
}

#[test]
fn x86_64() {
    agrees_with_gcc("x86_64");
}

#[test]
fn aarch64() {
    agrees_with_gcc("aarch64");
}

#[test]
fn riscv64() {
    agrees_with_gcc("riscv64");
}
