//! The lines that go round a template, for the operands that are not simply in a register or in memory: those on the
//! x87's stack, conditions of the flags, and the label that an `asm goto` takes.

use std::collections::BTreeSet;

use hoist_middle::Target::{self, Aarch64, Riscv64, X86_64};
use hoist_middle::ir::{InlineAsm, Type};

use super::Refusal;
use super::constraint::Location;
use super::names::x87_depth;
use crate::machine::ir::{Fragment, View};

const X86_64_CONDITIONS: &str =
    "a ae b be c e g ge l le o p s z na nae nb nbe nc ne ng nge nl nle no np ns nz";
const AARCH64_CONDITIONS: &str = "eq ne cs hs cc lo mi pl vs vc hi ls ge lt gt le";

pub(super) struct Wrapper<'a> {
    target: Target,
    is_intel: bool,
    asm: &'a InlineAsm,
    locations: &'a [Location],
    /// The operands on the x87's stack, from its top: before the template, and after it.
    x87_inputs: Vec<usize>,
    x87_outputs: Vec<usize>,
    /// The labels that the template jumps to.
    labels: BTreeSet<usize>,
}

fn text(text: impl Into<String>) -> Fragment {
    Fragment::Text(text.into())
}

/// Number 0 is where the ways out of an `asm goto` meet.
pub(super) fn goto_label(number: usize) -> [Fragment; 3] {
    [text(".Lgoto"), Fragment::Unique, text(format!("_{number}"))]
}

impl<'a> Wrapper<'a> {
    pub(super) fn new(
        target: Target,
        is_intel: bool,
        asm: &'a InlineAsm,
        locations: &'a [Location],
    ) -> Result<Wrapper<'a>, Refusal> {
        let stack = |is_on_it: fn(&str) -> bool| {
            let depth = |index: usize| {
                if let Location::X87 { depth, .. } = locations[index] {
                    Some((depth.unwrap_or(usize::MAX), index))
                } else {
                    None
                }
            };
            let mut stacked: Vec<_> = (0..locations.len())
                .filter(|&index| is_on_it(&asm.operands[index].constraint))
                .filter_map(depth)
                .collect();
            stacked.sort_unstable();
            let is_solid = stacked
                .iter()
                .zip(0..)
                .all(|(&(depth, _), found)| found < 8 && (depth == found || depth == usize::MAX));
            is_solid.then(|| stacked.into_iter().map(|(_, index)| index).collect::<Vec<_>>())
        };
        let is_placed = |&index: &usize| matches!(locations[index], Location::X87 { depth: Some(_), .. });
        let outputs = stack(|constraint| constraint.contains(['=', '+']))
            .filter(|outputs| outputs.iter().all(is_placed));
        let (x87_inputs, x87_outputs) = stack(|constraint| !constraint.contains('=')).zip(outputs).ok_or(
            "the operands on the x87's stack must fill it from the top, and an output must say where it is",
        )?;
        Ok(Wrapper { target, is_intel, asm, locations, x87_inputs, x87_outputs, labels: BTreeSet::new() })
    }

    pub(super) fn note_label(&mut self, number: usize) {
        self.labels.insert(number);
    }

    pub(super) fn x87_name(&self, index: usize) -> String {
        let depth = [&self.x87_inputs, &self.x87_outputs]
            .into_iter()
            .find_map(|stack| stack.iter().position(|&own| own == index));
        let sigil = if self.is_intel { "" } else { "%" };
        depth.filter(|&depth| depth > 0).map_or(format!("{sigil}st"), |depth| format!("{sigil}st({depth})"))
    }

    /// Loads or stores an operand of the x87's.
    fn x87_transfer(&self, mnemonic: &str, index: usize) -> [Fragment; 2] {
        let Location::X87 { carrier, .. } = self.locations[index] else {
            unreachable!("only such operands are stacked")
        };
        let (suffix, size) = match self.asm.operands[index].ty {
            Some(Type::F32) => ("s", 4),
            Some(Type::F64) => ("l", 8),
            _ => ("t", 10),
        };
        [
            text(format!("{mnemonic}{}\t", if self.is_intel { "" } else { suffix })),
            Fragment::Operand(carrier, View::Memory { offset: 0, size }),
        ]
    }

    pub(super) fn before(&self) -> Vec<Fragment> {
        self.x87_inputs
            .iter()
            .rev()
            .flat_map(|&index| self.x87_transfer("fld", index).into_iter().chain([text("\n\t")]))
            .collect()
    }

    pub(super) fn after(&self) -> Result<Vec<Fragment>, Refusal> {
        let mut lines = Vec::new();
        if let Some(&Location::Goto { carrier }) =
            self.locations.iter().find(|own| matches!(own, Location::Goto { .. }))
        {
            self.join_labels(carrier, &mut lines);
        }
        for location in self.locations {
            if let Location::Flag { carrier, condition } = location {
                lines.extend(self.read_flag(*carrier, condition)?);
            }
        }
        lines.extend(
            self.x87_outputs
                .iter()
                .flat_map(|&index| [text("\n\t")].into_iter().chain(self.x87_transfer("fstp", index))),
        );
        // The template has popped the inputs that are outputs too, and those that it clobbers.
        let is_popped = |&(depth, &index): &(usize, &usize)| {
            self.x87_outputs.iter().any(|&output| self.locations[output] == self.locations[index])
                || self.asm.clobbers.iter().any(|name| x87_depth(name) == Some(depth))
        };
        let left = self.x87_inputs.iter().enumerate().filter(|input| !is_popped(input));
        lines.extend(left.map(|_| text(if self.is_intel { "\n\tfstp\tst(0)" } else { "\n\tfstp\t%st(0)" })));
        Ok(lines)
    }

    /// Puts the number of the way that the template left by in a register, without changing the flags.
    fn join_labels(&self, carrier: usize, lines: &mut Vec<Fragment>) {
        let register = Fragment::Operand(carrier, View::Bytes(4));
        let last = self.labels.last().copied().unwrap_or(0);
        for number in std::iter::once(0).chain(self.labels.iter().copied()) {
            if number > 0 {
                lines.extend([text("\n")].into_iter().chain(goto_label(number)).chain([text(":")]));
            }
            lines.extend(match self.target {
                X86_64 if !self.is_intel => {
                    [text(format!("\n\tmovl\t${number}, ")), register.clone(), text("")]
                }
                Riscv64 => [text("\n\tli\t"), register.clone(), text(format!(", {number}"))],
                X86_64 | Aarch64 => [text("\n\tmov\t"), register.clone(), text(format!(", {number}"))],
            });
            if number < last {
                let jump = match self.target {
                    X86_64 => "jmp",
                    Aarch64 => "b",
                    Riscv64 => "j",
                };
                lines.extend([text(format!("\n\t{jump}\t"))].into_iter().chain(goto_label(0)));
            }
        }
        lines.extend([text("\n")].into_iter().chain(goto_label(0)).chain([text(":")]));
    }

    fn read_flag(&self, carrier: usize, condition: &str) -> Result<Vec<Fragment>, Refusal> {
        let is_among = |known: &str| known.split(' ').any(|own| own == condition);
        match self.target {
            X86_64 if is_among(X86_64_CONDITIONS) => {
                Ok(vec![text(format!("\n\tset{condition}\t")), Fragment::Operand(carrier, View::Bytes(1))])
            }
            Aarch64 if is_among(AARCH64_CONDITIONS) => Ok(vec![
                text("\n\tcset\t"),
                Fragment::Operand(carrier, View::Bytes(4)),
                text(format!(", {condition}")),
            ]),
            Riscv64 => Err("flag outputs exist on x86-64 and AArch64 only".to_owned()),
            X86_64 | Aarch64 => Err(format!("there is no condition '{condition}' for a flag output")),
        }
    }
}
