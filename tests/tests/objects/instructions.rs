//! The instructions that Hoist encodes, beside those that binutils makes of its text.

use std::path::{Path, PathBuf};

use hoist_tests::{Run, Scratch, Target, assert_same_text};

/// Between them, the programs of these folders use nearly every row of each target's table.
const FOLDERS: [&str; 5] = ["atomics", "backend", "loops", "storage", "types"];

fn programs() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("programs");
    let entries = FOLDERS.iter().flat_map(|folder| root.join(folder).read_dir().unwrap());
    let is_portable = |path: &PathBuf| {
        path.extension() == Some("c".as_ref())
            && !std::fs::read_to_string(path).unwrap().contains("// targets:")
    };
    entries
        .map(|entry| entry.unwrap().path())
        .filter(is_portable)
        .chain([root.join("gnu/vectors.c")])
        .collect()
}

/// Without padding, and without the distances that depend on who resolves a reference or picks an encoding.
fn instructions(target: Target, object: &Path) -> String {
    let listing = target
        .tool("objdump")
        .args(["-d", "--no-show-raw-insn", "--no-addresses"])
        .arg(object)
        .succeeds()
        .stdout;
    let is_padding =
        |line: &str| ["nop", "xchg   %ax,%ax", "int3", "unimp", "..."].iter().any(|word| line.contains(word));
    let plain = |line: &str| {
        let operation = [" <", "\t<", ",<", " #", "\t//"]
            .iter()
            .fold(line, |line, mark| line.split(mark).next().unwrap());
        let words = operation
            .split_inclusive([' ', ','])
            .map(|word| if word.contains("(%rip)") { "relative " } else { word });
        words.collect::<String>().trim_end().to_owned() + "\n"
    };
    listing.lines().filter(|line| line.starts_with('\t') && !is_padding(line)).map(plain).collect()
}

fn assert_text_is_the_object(target: Target, flags: &str) {
    let scratch = Scratch::new();
    for program in programs() {
        let common: Vec<&str> = [target.flag(), "-w", "--verify", program.to_str().unwrap()]
            .into_iter()
            .chain(flags.split(' '))
            .collect();
        scratch.hoist(&[&common[..], &["-c", "-o", "own.o"]].concat()).succeeds();
        scratch.hoist(&[&common[..], &["-S", "-o", "text.s"]].concat()).succeeds();
        let assembled =
            target.tool("as").arg(scratch.path("text.s")).arg("-o").arg(scratch.path("text.o")).succeeds();
        assert!(assembled.stderr.is_empty() && !scratch.text("text.s").contains(".reloc"), "{assembled}");
        let [own, text] = ["own.o", "text.o"].map(|object| instructions(target, &scratch.path(object)));
        assert!(own.contains("ret"), "{own}");
        assert_same_text(&text, &own, &format!("the code of {}", program.display()));
    }
}

#[test]
fn x86_64_in_att_syntax() {
    assert_text_is_the_object(Target::X86_64, "-O2 -fPIC");
}

#[test]
fn x86_64_with_avx_in_intel_syntax() {
    assert_text_is_the_object(Target::X86_64, "-O3 -march=x86-64-v3 -masm=intel");
}

#[test]
fn aarch64() {
    assert_text_is_the_object(Target::Aarch64, "-O3");
}

#[test]
fn aarch64_with_lse_and_cranelifts_registers() {
    assert_text_is_the_object(Target::Aarch64, "-O2 -fPIC -march=armv8.1-a -fcranelift-allocator");
}

#[test]
fn riscv64() {
    assert_text_is_the_object(Target::Riscv64, "-O2 -fPIC");
}

#[test]
fn riscv64_with_every_extension() {
    assert_text_is_the_object(Target::Riscv64, "-O2 -march=rv64gc_zba_zbb_zbs_zicond_zfa");
}

/// A branch over that many statements, and a loop round them, are too far for the short forms of each target.
#[test]
fn far_branches_arrive() {
    let statements: String =
        (0..12_000).map(|step| format!("sum = sum * 3 + cells[{}];\n", step % 7)).collect();
    let source = format!(
        "volatile unsigned cells[7] = {{1, 2, 3, 4, 5, 6, 7}};
         __attribute__((noipa)) unsigned f(unsigned turns, unsigned flags) {{
             unsigned sum = 0;
             do if (flags & 4) {{ {statements} }} while (--turns);
             return sum;
         }}
         int main(void) {{ return f(2, 3) != 0 || f(2, 4) != EXPECTED; }}"
    );
    let expected =
        (0..24_000u32).fold(0u32, |sum, step| sum.wrapping_mul(3).wrapping_add(step % 12_000 % 7 + 1));
    let scratch = Scratch::with_files(&[("a.c", &source.replace("EXPECTED", &format!("{expected}u")))]);
    for target in Target::ALL {
        scratch.hoist(&[target.flag(), "-O1", "--verify", "-S", "a.c"]).succeeds();
        for input in ["a.c", "a.s"] {
            scratch.hoist(&[target.flag(), "-O1", input, "-o", "a"]).succeeds();
            target.command(scratch.path("a")).succeeds();
        }
    }
}

/// Cranelift gives each value that outlives a block its own slot, and has several ways to make a far slot's offset.
#[test]
fn far_spill_slots_are_reached() {
    let steps: String = (0..9_000).map(|step| format!("sum += cell ? cell + {step} : cell - 1;\n")).collect();
    let expected: u64 = (0..9_000).map(|step| 3 + step).sum();
    let source = format!(
        "volatile long cell = 3; int main(void) {{ long sum = 0; {steps} return sum != {expected}; }}"
    );
    let scratch = Scratch::with_files(&[("a.c", &source)]);
    for target in Target::ALL {
        for level in ["-O0", "-O1"] {
            let built = scratch.hoist(&[target.flag(), level, "--time-passes", "a.c", "-o", "a"]).succeeds();
            assert!(built.stderr.contains("fell back to Cranelift's allocator: 0"), "{built}");
            target.command(scratch.path("a")).succeeds();
        }
    }
}
