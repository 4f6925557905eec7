//! Decides where each operand of a statement is to be, from its constraint.

use hoist_middle::Target;
use hoist_middle::ir::{AsmOperand, InlineAsm, Type};

use super::letters::{self, WITH_HIGH_BYTE};
use super::names::{is_never_kept, register_named};
use super::{Constant, Refusal};
use crate::machine::ir::{Bank, Carrier, Class, Register, Registers, Role};
use crate::machine::target::RegisterFile;
use crate::machine::x86_64::{RAX, RDX};
use crate::unit::Unit;

const TOO_MANY: &str = "this 'asm' statement needs more registers than there are";

/// Where the template finds an operand. An input that is tied to an output has that one's carrier.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Location {
    /// The high half of a pair has the next carrier.
    Register {
        carrier: usize,
        bank: Bank,
        is_pair: bool,
    },
    Memory {
        carrier: usize,
        size: u8,
    },
    Immediate(Constant),
    /// In the flags, as that condition, which the wrapper puts in a register.
    Flag {
        carrier: usize,
        condition: String,
    },
    /// The register in which the wrapper says which label was jumped to.
    Goto {
        carrier: usize,
    },
    /// On the x87's stack, to and from which the wrapper moves the carrier's memory. `f` asks for no depth.
    X87 {
        carrier: usize,
        depth: Option<usize>,
    },
}

pub(super) struct Decided {
    pub(super) locations: Vec<Location>,
    pub(super) carriers: Vec<Carrier>,
    pub(super) clobbers: Registers,
}

/// What a constraint comes to, before any register is chosen.
#[derive(Clone)]
enum Choice {
    /// One of those registers, unless there are too few and memory will do.
    Among {
        registers: Registers,
        or_memory: bool,
    },
    Named(Register),
    Accumulators,
    Memory,
    Immediate(Constant),
    Flag(String),
    Goto,
    X87(Option<usize>),
    Tied(usize),
}

struct Decider<'a> {
    target: Target,
    file: &'static RegisterFile,
    asm: &'a InlineAsm,
    /// The registers that an operand could be given, if it had to have a particular one.
    free: Registers,
    decided: Decided,
}

/// `constants` has an entry for each operand.
pub(super) fn decide(
    unit: &Unit<'_>,
    asm: &InlineAsm,
    constants: &[Option<Constant>],
) -> Result<Decided, Refusal> {
    let (target, file) = (unit.options.target, crate::machine::of(unit.options.target).registers());
    let kept = asm.clobbers.iter().filter(|name| !is_never_kept(target, name));
    let clobbers: Registers =
        kept.map(|name| named(target, name, Some(file.stack_pointer))).collect::<Result<_, _>>()?;
    let spare = Registers::of(file.preference)
        - file.scratch.first().copied().into_iter().collect()
        - Registers::only(file.frame_pointer);
    let decided = Decided { locations: Vec::new(), carriers: Vec::new(), clobbers };
    let mut decider = Decider { target, file, asm, free: spare - clobbers - unit.global_registers, decided };
    let (alternative, mut choices) = decider.choose_alternative(constants)?;
    decider.relieve_pressure(&mut choices, alternative);
    decider.free = decider.free - choices.iter().flat_map(Choice::fixed).collect();
    for (index, choice) in choices.into_iter().enumerate() {
        let location = decider.locate(index, alternative, choice)?;
        decider.decided.locations.push(location);
    }
    decider.check_fixed_registers()?;
    Ok(decider.decided)
}

fn named(target: Target, name: &str, forbidden: Option<Register>) -> Result<Register, Refusal> {
    let register = register_named(target, name).filter(|&register| Some(register) != forbidden);
    register.ok_or_else(|| {
        format!("an 'asm' statement cannot use the register '{}'", name.trim_start_matches('%'))
    })
}

/// One alternative of a constraint, without the operand's size. A register variable has one for all.
fn letters_of(operand: &AsmOperand, alternative: usize) -> &str {
    let all = operand.constraint.split('#').next().unwrap_or_default();
    all.split(',').nth(alternative).unwrap_or(all)
}

fn role_of(operand: &AsmOperand, alternative: usize) -> Role {
    match operand.constraint.chars().find(|letter| "=+".contains(*letter)) {
        Some('+') => Role::Updated,
        Some(_) if letters_of(operand, alternative).contains('&') => Role::WrittenEarly,
        Some(_) => Role::Written,
        None => Role::Read,
    }
}

impl Choice {
    fn fixed(&self) -> Vec<Register> {
        match *self {
            Choice::Named(register) => vec![register],
            Choice::Accumulators => vec![RAX, RDX],
            _ => Vec::new(),
        }
    }
}

impl Decider<'_> {
    /// Takes the first of the alternatives that leave the fewest values to be copied to memory.
    fn choose_alternative(&self, constants: &[Option<Constant>]) -> Result<(usize, Vec<Choice>), Refusal> {
        let operands = &self.asm.operands;
        let count = operands.iter().map(|operand| operand.constraint.split(',').count()).max().unwrap_or(1);
        let choose = |alternative| {
            let choices = (0..operands.len()).map(|index| self.choose(index, alternative, constants[index]));
            Ok((alternative, choices.collect::<Result<Vec<_>, Refusal>>()?))
        };
        let copies = |choices: &[Choice]| {
            operands
                .iter()
                .zip(choices)
                .filter(|(own, choice)| own.ty.is_some() && matches!(choice, Choice::Memory))
                .count()
        };
        let best = (0..count)
            .filter_map(|alternative| choose(alternative).ok())
            .min_by_key(|(_, choices)| copies(choices));
        best.map_or_else(|| choose(0), Ok)
    }

    /// Takes a constant that fits, as templates count on, or else a register where the constraint allows one.
    fn choose(
        &self,
        index: usize,
        alternative: usize,
        constant: Option<Constant>,
    ) -> Result<Choice, Refusal> {
        let operand = &self.asm.operands[index];
        let letters = letters_of(operand, alternative).trim_start_matches(['=', '+', '&', '%']);
        let unfit = || format!("an operand of this type cannot have the constraint '{letters}'");
        match letters.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) {
            Some(name) => {
                return named(self.target, name, None).and_then(|own| {
                    self.holds(Bank::of(own), operand.ty).then_some(Choice::Named(own)).ok_or_else(unfit)
                });
            }
            None if operand.constraint == AsmOperand::GOTO => return Ok(Choice::Goto),
            None if let Some(condition) = letters.strip_prefix("@cc") => {
                let is_fit = operand.ty.is_some_and(Type::is_integer)
                    && role_of(operand, alternative) == Role::Written;
                return is_fit.then(|| Choice::Flag(condition.to_owned())).ok_or_else(unfit);
            }
            None if let Ok(output) =
                letters.trim_matches(|letter: char| !letter.is_ascii_digit()).parse() =>
            {
                return Ok(Choice::Tied(output));
            }
            None => {}
        }
        let is_value = operand.ty.is_some() && role_of(operand, alternative) == Role::Read;
        let allowed = letters::allowed(self.target, letters, constant.filter(|_| is_value));
        let allowed = allowed.map_err(|_| format!("the constraint '{letters}' is not supported"))?;
        let registers = self.best_registers(allowed.registers, index, allowed.memory);
        match constant.filter(|_| allowed.immediate) {
            // Code is position-independent, so an address is better off in a register if it may have one.
            Some(constant)
                if matches!(constant, Constant::Integer(_))
                    || registers.is_empty()
                    || letters.contains('X') =>
            {
                Ok(Choice::Immediate(constant))
            }
            _ if allowed.accumulators && operand.ty == Some(Type::I128) => Ok(Choice::Accumulators),
            _ if let Some(depth) =
                allowed.x87.filter(|_| matches!(operand.ty, Some(Type::F32 | Type::F64 | Type::F80))) =>
            {
                Ok(Choice::X87(depth))
            }
            _ if let (Some(only), 1) = (registers.iter().next(), registers.count()) => {
                Ok(Choice::Named(only))
            }
            _ if !registers.is_empty() => Ok(Choice::Among { registers, or_memory: allowed.memory }),
            _ if allowed.memory => Ok(Choice::Memory),
            _ if allowed.takes_constants && constant.is_some() => {
                Err(format!("this constant does not fit the constraint '{letters}'"))
            }
            _ if allowed.takes_constants => Err(format!("the constraint '{letters}' needs a constant")),
            _ => Err(unfit()),
        }
    }

    fn holds(&self, bank: Bank, ty: Option<Type>) -> bool {
        ty.is_some_and(|ty| match bank {
            Bank::General => ty.bytes() <= 8 || ty == Type::I128,
            Bank::Vector => ty.bytes() <= self.file.vector_bytes.into() && ty != Type::F80,
        })
    }

    /// Those of the allowed registers that are in the bank which suits an operand best.
    fn best_registers(&self, mut allowed: Registers, index: usize, allows_memory: bool) -> Registers {
        let ty = self.asm.operands[index].ty;
        let is_integer = ty.is_some_and(|ty| ty.is_integer() || ty == Type::Ptr);
        if self.target == Target::X86_64 && self.asm.template.contains(&format!("%h{index}")) {
            allowed = allowed & WITH_HIGH_BYTE;
        }
        let banks = if is_integer { [Bank::General, Bank::Vector] } else { [Bank::Vector, Bank::General] };
        let fitting = banks.into_iter().filter(|&bank| {
            self.holds(bank, ty) && !(allows_memory && bank == Bank::General && ty == Some(Type::I128))
        });
        fitting.map(|bank| allowed & Registers::bank(bank)).find(|own| !own.is_empty()).unwrap_or_default()
    }

    /// Sends operands that allow it to memory, the last first, while the general registers are too few.
    fn relieve_pressure(&self, choices: &mut [Choice], alternative: usize) {
        let general = Registers::bank(Bank::General);
        let is_tied = |choices: &[Choice], index: usize| {
            choices.iter().any(|choice| matches!(*choice, Choice::Tied(output) if output == index))
        };
        let demand = |choices: &[Choice], idle: Role| {
            let needs_one = |&index: &usize| match choices[index] {
                Choice::Among { registers, .. } if !registers.meets(general) => false,
                Choice::Among { .. } | Choice::Named(_) => {
                    role_of(&self.asm.operands[index], alternative) != idle || is_tied(choices, index)
                }
                Choice::Memory => self.asm.operands[index].ty.is_none(),
                _ => false,
            };
            (0..choices.len()).filter(needs_one).count()
        };
        while demand(choices, Role::Written).max(demand(choices, Role::Read))
            > (self.free & general).count() as usize
        {
            let is_optional = |&index: &usize| {
                matches!(choices[index], Choice::Among { or_memory: true, .. }) && !is_tied(choices, index)
            };
            let Some(last) = (0..choices.len()).rev().find(is_optional) else { return };
            choices[last] = Choice::Memory;
        }
    }

    fn add(&mut self, carrier: Carrier) -> usize {
        self.decided.carriers.push(carrier);
        self.decided.carriers.len() - 1
    }

    fn locate(&mut self, index: usize, alternative: usize, choice: Choice) -> Result<Location, Refusal> {
        let operand = &self.asm.operands[index];
        let (role, bytes) = (role_of(operand, alternative), operand.ty.map(|ty| ty.bytes() as u8));
        let any_general = Carrier::Register(Class::General, None, Role::Written);
        let (bank, first, second) = match choice {
            Choice::Immediate(constant) => return Ok(Location::Immediate(constant)),
            Choice::Flag(condition) => {
                return Ok(Location::Flag { carrier: self.add(any_general), condition });
            }
            Choice::Goto => return Ok(Location::Goto { carrier: self.add(any_general) }),
            Choice::X87(depth) => return Ok(Location::X87 { carrier: self.add(Carrier::Memory), depth }),
            Choice::Tied(output) => return self.tie(output, role),
            Choice::Memory => {
                let stated = operand.constraint.split_once('#').and_then(|(_, size)| size.parse().ok());
                return Ok(Location::Memory {
                    carrier: self.add(Carrier::Memory),
                    size: bytes.or(stated).unwrap_or(0),
                });
            }
            Choice::Accumulators => (Bank::General, Some(RAX), Some(RDX)),
            Choice::Named(register) => (Bank::of(register), Some(register), Some(register + 1)),
            Choice::Among { registers, .. } => {
                let bank = Bank::of(registers.iter().next().unwrap_or_default());
                let first = self.pick(registers, bank, bank == Bank::General && bytes == Some(16))?;
                (bank, first, first.map(|first| first + 1))
            }
        };
        let class = match (bank, bytes) {
            (Bank::General, _) => Class::General,
            (Bank::Vector, Some(16)) => Class::Vector,
            (Bank::Vector, _) => self.file.narrowest_vector,
        };
        let (carrier, is_pair) =
            (self.add(Carrier::Register(class, first, role)), class == Class::General && bytes == Some(16));
        self.decided.carriers.extend(is_pair.then_some(Carrier::Register(class, second, role)));
        Ok(Location::Register { carrier, bank, is_pair })
    }

    /// The allocator can choose from a whole bank. A register from a part of one, or an even register and the next, is
    /// chosen here.
    fn pick(&mut self, registers: Registers, bank: Bank, is_pair: bool) -> Result<Option<Register>, Refusal> {
        if !is_pair
            && (Registers::of(self.file.preference) & Registers::bank(bank)) - registers == Registers::NONE
        {
            return Ok(None);
        }
        let wanted = |first: Register| Registers::span(first, first + u32::from(is_pair));
        let is_free = |&first: &Register| {
            (!is_pair || first % 2 == 0) && (wanted(first) - (self.free & registers)).is_empty()
        };
        let first = self.file.preference.iter().copied().find(is_free).ok_or(TOO_MANY)?;
        self.free = self.free - wanted(first);
        Ok(Some(first))
    }

    fn tie(&mut self, output: usize, role: Role) -> Result<Location, Refusal> {
        let is_output = role == Role::Read
            && self
                .asm
                .operands
                .get(output)
                .is_some_and(|own| own.constraint.contains('=') && own.ty.is_some());
        match self.decided.locations.get(output).filter(|_| is_output) {
            Some(&Location::Register { carrier, is_pair, .. }) => {
                for tied in &mut self.decided.carriers[carrier..=carrier + usize::from(is_pair)] {
                    if let Carrier::Register(.., role) = tied {
                        *role = Role::Updated;
                    }
                }
            }
            Some(Location::X87 { .. } | Location::Memory { .. }) => {}
            _ => return Err(format!("the constraint '{output}' does not name an output in a register")),
        }
        Ok(self.decided.locations[output].clone())
    }

    /// One register can serve an input and an output, if the output is written last.
    fn check_fixed_registers(&self) -> Result<(), Refusal> {
        let (mut read, mut written) = (self.decided.clobbers, self.decided.clobbers);
        for &carrier in &self.decided.carriers {
            let Carrier::Register(_, Some(register), role) = carrier else { continue };
            let (is_early, own) = (role != Role::Written, Registers::only(register));
            if is_early && read.meets(own) || role.writes() && written.meets(own) {
                return Err(
                    "this 'asm' statement asks for one register twice, in its operands or its clobbers"
                        .to_owned(),
                );
            }
            read |= if is_early { own } else { Registers::NONE };
            written |= if role.writes() { own } else { Registers::NONE };
        }
        Ok(())
    }
}
