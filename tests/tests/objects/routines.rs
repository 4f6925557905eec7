//! The run-time routines, which are kept both as bytes and as text.

use hoist_runtime::routines::{aarch64, riscv64, x86_64};
use hoist_tests::{Run, Scratch, Target};

#[test]
fn the_text_assembles_to_the_bytes() {
    let targets = [
        (Target::X86_64, x86_64::ALL, ""),
        (Target::Aarch64, aarch64::ALL, ""),
        (Target::Riscv64, riscv64::ALL, ".option norvc\n.option norelax\n"),
    ];
    let scratch = Scratch::new();
    for (target, routines, heading) in targets {
        for routine in routines {
            let lines: Vec<_> = routine.instructions().iter().map(|instruction| instruction.text).collect();
            scratch.write("a.s", format!("{heading}{}\n", lines.join("\n")));
            target.tool("as").current_dir(scratch.root()).args(["a.s", "-o", "a.o"]).succeeds();
            let extract = ["-O", "binary", "-j", ".text", "a.o", "a.bin"];
            target.tool("objcopy").current_dir(scratch.root()).args(extract).succeeds();
            assert_eq!(scratch.bytes("a.bin"), routine.code(), "{} on {target}", routine.name);
        }
    }
}
