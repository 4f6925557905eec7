//! The reader's refusals, and the checkers at work on faults that are planted in real code.

use hoist_frontend::{Input, Language};
use hoist_middle::Target;
use hoist_middle::ir::Module;

use super::allocate::Checker;
use super::check::check_frame;
use super::frame::{Frame, Step};
use super::ir::{Area, Bank, Body, Instruction, Opcode, Place, RESULT, Registers, Role, Traits};
use super::{Failure, Job, Output};
use crate::code::Workspace;
use crate::unit::Unit;
use crate::{Effort, Options};

const TARGETS: [Target; 3] = [Target::X86_64, Target::Aarch64, Target::Riscv64];

/// A loop that keeps more values across a call than any target has registers, and chooses by the flags.
fn crowded_loop() -> String {
    let each = |part: fn(usize) -> String| (0..40).map(part).collect::<String>();
    let (declared, changed) =
        (each(|n| format!("long v{n} = p[{n}];")), each(|n| format!("v{n} += v{} * g(i);", (n + 7) % 40)));
    let summed = each(|n| format!(" ^ v{n}"));
    format!(
        "long g(long); long f(long *p, long n) {{ {declared} for (long i = 0; i < n; i++) {{ {changed} }} return 0{summed}; }}"
    )
}

fn module(target: Target, source: &str) -> Module {
    let (bytes, language) = (source.as_bytes().to_vec(), Language::C);
    let outcome = hoist_frontend::compile(
        Input { path: "a".into(), bytes, language },
        &hoist_frontend::Options::new(target),
    );
    outcome.product.unwrap_or_else(|| panic!("{:?}", outcome.diagnostics))
}

/// Gives `test` the first function of a source, translated and with Cranelift's code for it.
fn with_selected(target: Target, source: &str, test: impl FnOnce(&Job<'_>, cranelift_codegen::CompiledCode)) {
    let (module, options) =
        (module(target, source), Options { effort: Effort::Speed, verify: true, ..Options::new(target) });
    let (unit, mut workspace) = (Unit::new(&module, &options).unwrap(), Workspace::new());
    let translation = workspace.translate(&unit, &module.functions[0]).unwrap();
    let job =
        Job { unit: &unit, index: 0, translation: &translation, allocates: true, output: Output::Bytes };
    test(&job, workspace.select(&unit, false).unwrap());
}

/// The same, with the function allocated, its checker and the size of its spill slots.
fn with_allocated(target: Target, source: &str, test: impl FnOnce(&Job<'_>, Body, &Checker, u32)) {
    with_selected(target, source, |job, compiled| {
        let mut body = job.read(&compiled).unwrap();
        let allocated = job.allocate(&mut body).unwrap();
        let checker = allocated.checker.unwrap();
        assert_eq!(checker.check(&body), Ok(()));
        test(job, body, &checker, allocated.spills);
    });
}

#[track_caller]
fn assert_caught(body: &Body, checker: &Checker, fault: &str, plant: impl FnMut(&mut Instruction)) {
    let mut faulty = body.clone();
    faulty.for_each_instruction(plant);
    assert!(checker.check(&faulty).is_err_and(|message| message.contains(fault)), "{fault}");
}

const LOST: &str = "is not where it is read";

#[test]
fn any_source_in_the_wrong_register_is_caught() {
    for target in TARGETS {
        with_allocated(target, &crowded_loop(), |job, body, checker, _| {
            let is_subject = |own: &Instruction| {
                matches!(own.opcode, Opcode::Target(_)) && own.roles.contains(&Role::Read)
            };
            let count = body.instructions().filter(|own| is_subject(own)).count();
            assert!(count > 40, "each value is computed");
            for chosen in 0..count {
                let mut seen = 0..;
                assert_caught(&body, checker, LOST, |own| {
                    if is_subject(own) && seen.next() == Some(chosen) {
                        let position = own.roles.iter().position(|&role| role == Role::Read).unwrap();
                        own.registers[position] = job.file().stack_pointer;
                    }
                });
            }
        });
    }
}

#[test]
fn lost_spills_lost_reloads_and_overlapping_slots_are_caught() {
    for target in TARGETS {
        with_allocated(target, &crowded_loop(), |_, body, checker, _| {
            for dropped in [Opcode::Spill, Opcode::Reload] {
                assert_caught(&body, checker, LOST, |own| {
                    if own.opcode == dropped {
                        *own = Instruction::copy(own.registers[RESULT], own.registers[RESULT]);
                    }
                });
            }
            assert_caught(&body, checker, LOST, |own| {
                if (own.place, own.displacement) == (Place::Frame(Area::Spills), 8) {
                    own.displacement = 0;
                }
            });
        });
    }
}

#[test]
fn a_value_that_a_call_would_lose_is_caught() {
    for target in TARGETS {
        with_allocated(
            target,
            "long g(void); long f(long x) { return g() + g() + x; }",
            |job, body, checker, _| {
                let (file, mut used) = (job.file(), Registers::NONE);
                body.instructions()
                    .flat_map(Instruction::operands)
                    .for_each(|(own, _)| used |= Registers::only(own));
                let kept = (used & file.preserved).iter().next().unwrap();
                let lost = (Registers::of(file.preference) - file.preserved - used).iter().next().unwrap();
                assert_caught(&body, checker, LOST, |own| {
                    own.registers = own.registers.map(|old| if old == kept { lost } else { old })
                });
            },
        );
    }
}

#[test]
fn half_a_vector_is_not_enough() {
    let source = "typedef long pair __attribute__((vector_size(16))); \
                  pair f(pair x) { __asm__(\"\" : \"+w\"(x) :: \"x0\"); return x; }";
    with_allocated(Target::Aarch64, source, |_, body, checker, _| {
        let mut faulty = body.clone();
        let block =
            faulty.order.iter().copied().find(|&label| !faulty.blocks[label].can_be_copied()).unwrap();
        let (code, register) =
            (&mut faulty.blocks[block].instructions, body.carriers[0][0].registers[RESULT]);
        let at = code.iter().position(|own| own.opcode == Opcode::Asm).unwrap();
        assert_eq!(Bank::of(register), Bank::Vector);
        code.splice(at..at, [Instruction::spill(register, 0, 8), Instruction::reload(register, 0, 8)]);
        assert!(checker.check(&faulty).is_err_and(|message| message.contains(LOST)));
    });
}

#[test]
fn a_rematerialization_that_changes_the_flags_is_caught() {
    for target in [Target::X86_64, Target::Aarch64] {
        with_allocated(target, "long f(long x, long y) { return x < y; }", |job, mut body, checker, _| {
            for block in body.blocks.values_mut() {
                if let Some(reader) = block.instructions.iter().position(|own| own.has(Traits::READS_FLAGS)) {
                    let mut zero = Instruction::constant(job.file().temporary, 0);
                    zero.traits |= Traits::WRITES_FLAGS;
                    block.instructions.insert(reader, zero);
                }
            }
            assert!(checker.check(&body).is_err_and(|message| message.contains("the flags were lost")));
        });
    }
}

#[test]
fn an_early_clobber_in_an_input_is_caught() {
    let source = "long f(long x) { long y; __asm__(\"nop\" : \"=&r\"(y) : \"r\"(x)); return y; }";
    for target in TARGETS {
        with_allocated(target, source, |_, body, checker, _| {
            let input = body.carriers[0][1].registers[RESULT];
            assert_caught(&body, checker, "share a register", |own| {
                if own.roles[RESULT] == Role::WrittenEarly {
                    own.registers[RESULT] = input;
                }
            });
        });
    }
}

#[test]
fn faults_in_a_frame_are_caught() {
    type Plant = fn(&mut Frame, &Body);
    let faults: [(&str, Plant); 4] = [
        ("not saved", |frame, _| {
            let last = frame.plan.steps.iter().rposition(|step| matches!(step, Step::Save(_))).unwrap();
            frame.plan.steps[last] = Step::Lower(frame.plan.steps[last].lowers());
        }),
        ("not aligned", |frame, _| frame.depth += 8),
        ("overlap", |frame, _| frame.needs.spills += 1024),
        ("an edge changes", |frame, body| _ = frame.wrapping.frameless.insert(body.order[1])),
    ];
    for (target, (fault, plant)) in TARGETS.into_iter().flat_map(|target| faults.map(|fault| (target, fault)))
    {
        with_allocated(target, &crowded_loop(), |job, mut body, _, spills| {
            let mut frame = job.build_frame(&mut body, spills);
            assert_eq!(check_frame(job.machine(), &body, &frame, Registers::NONE), Ok(()));
            plant(&mut frame, &body);
            let found = check_frame(job.machine(), &body, &frame, Registers::NONE);
            assert!(found.is_err_and(|message| message.contains(fault)), "{fault} on {target:?}: {found:?}");
        });
    }
}

/// Changes the first bytes of the code in the range at that index from the end, and gives the reader's refusal.
fn refusal_of(target: Target, from_end: usize, bytes: &[u8]) -> &'static str {
    let mut reason = "";
    with_selected(target, "long f(long *p) { return *p + 1; }", |job, mut compiled| {
        let start = compiled.buffer.get_srclocs_sorted().iter().rev().nth(from_end).unwrap().start as usize;
        compiled.buffer.data_mut()[start..][..bytes.len()].copy_from_slice(bytes);
        if let Err(Failure::Unknown(given, _)) = job.read(&compiled) {
            reason = given;
        }
    });
    reason
}

#[test]
fn the_reader_refuses_what_is_not_in_the_table() {
    // `cpuid`, `svc 0` and `ecall`.
    for (target, bytes) in TARGETS.into_iter().zip([&[0x0f, 0xa2][..], &[1, 0, 0, 0xd4], &[0x73, 0, 0, 0]]) {
        assert_eq!(refusal_of(target, 1, bytes), "an instruction is not in the table");
    }
}

#[test]
fn the_reader_drops_no_epilogue_that_changes_a_result() {
    // Each doubles the register of the result.
    for (target, bytes) in
        TARGETS.into_iter().zip([&[0x48, 0x01, 0xc0][..], &[0, 0, 0, 0x8b], &[0x33, 0x05, 0xa5, 0]])
    {
        assert_eq!(refusal_of(target, 0, bytes), "a prologue or an epilogue does more than its job");
    }
}

#[test]
fn the_reader_refuses_a_use_of_the_stack_pointer_that_no_placeholder_explains() {
    // Each copies the stack pointer.
    for (target, bytes) in
        TARGETS.into_iter().zip([&[0x48, 0x89, 0xe0][..], &[0xe0, 0x03, 0, 0x91], &[0x13, 0x05, 0x01, 0]])
    {
        assert_eq!(refusal_of(target, 1, bytes), "the stack pointer is used outside any placeholder");
    }
}
