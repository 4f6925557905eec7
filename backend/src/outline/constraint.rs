//! Chooses a seat for each operand, from its constraint.

use hoist_middle::Target;
use hoist_middle::ir::{AsmOperand, InlineAsm};

use super::immediate::{self, Constant};
use super::machine::{self, Allowed, Bank, Register};
use super::{Assigned, Seat};

/// Chooses a seat for each operand. `constants` has an entry for each.
pub(crate) fn assign(
    target: Target,
    asm: &InlineAsm,
    constants: &[Option<Constant>],
) -> Result<Vec<Assigned>, String> {
    let mut taken = clobbered(target, asm)?;
    let choices = asm
        .operands
        .iter()
        .zip(constants)
        .map(|(operand, constant)| choose(target, operand, constant.as_ref()));
    let choices = choices.collect::<Result<Vec<_>, _>>()?;
    taken.extend(choices.iter().filter_map(|choice| match choice {
        Choice::Seat(Seat::Register(register)) => Some(*register),
        _ => None,
    }));
    let mut take = |bank| {
        let free = machine::allocatable(target, bank).find(|register| !taken.contains(register));
        taken.extend(free);
        free.ok_or("this 'asm' statement needs more registers than there are")
    };
    let mut assigned: Vec<Assigned> = Vec::new();
    for (operand, choice) in asm.operands.iter().zip(choices) {
        let seat = match choice {
            Choice::Seat(seat) => seat,
            Choice::Register(bank) => Seat::Register(take(bank)?),
            Choice::Memory => Seat::Memory(take(Bank::General)?),
            Choice::SameAs(other) => match assigned.get(other) {
                Some(Assigned { seat: seat @ Seat::Register(_), is_written: true, .. }) => seat.clone(),
                _ => return Err(format!("the constraint '{other}' does not name an output in a register")),
            },
        };
        let (is_read, is_written) =
            (!operand.constraint.contains('='), operand.constraint.contains(['=', '+']));
        assigned.push(Assigned { seat, is_read, is_written, ty: operand.ty });
    }
    Ok(assigned)
}

/// What a constraint comes to, before free registers are given out.
enum Choice {
    Seat(Seat),
    Register(Bank),
    Memory,
    SameAs(usize),
}

/// Takes an immediate that fits, or else a register, where the constraint's first alternative allows one.
fn choose(target: Target, operand: &AsmOperand, constant: Option<&Constant>) -> Result<Choice, String> {
    let first = operand.constraint.split(',').next().unwrap_or_default();
    let letters = first.trim_start_matches(['=', '+', '&', '%']);
    if let Some(name) = letters.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) {
        return Ok(Choice::Seat(Seat::Register(named_register(target, name)?)));
    }
    if let Some(condition) = letters.strip_prefix("@cc").filter(|_| target == Target::X86_64) {
        return Ok(Choice::Seat(Seat::Condition(condition.to_owned())));
    }
    if let Ok(other) = letters.parse() {
        return Ok(Choice::SameAs(other));
    }
    let allowed: Vec<Allowed> =
        letters.chars().flat_map(|letter| machine::allowed_by(target, letter)).collect();
    let fits = |bank| operand.ty.is_some_and(|ty| machine::holds(target, bank, ty));
    let in_register = allowed.iter().find_map(|allowed| match *allowed {
        Allowed::Any(bank) if fits(bank) => Some(Choice::Register(bank)),
        Allowed::Only(register) if fits(register.bank) => Some(Choice::Seat(Seat::Register(register))),
        _ => None,
    });
    let is_preferred = immediate::is_preferred(target, operand, constant);
    let immediate = constant.filter(|_| is_preferred || allowed.contains(&Allowed::Immediate));
    let otherwise = immediate.map(|constant| Choice::Seat(Seat::Immediate(constant.to_string())));
    let chosen = in_register
        .filter(|_| !is_preferred)
        .or(otherwise)
        .or(allowed.contains(&Allowed::Memory).then_some(Choice::Memory));
    chosen.ok_or_else(|| match allowed[..] {
        [] => format!("the constraint '{letters}' is not supported"),
        [Allowed::Immediate, ..] => format!("the constraint '{letters}' needs a constant"),
        _ => format!("an operand of this type cannot have the constraint '{letters}'"),
    })
}

fn named_register(target: Target, name: &str) -> Result<Register, String> {
    machine::register_named(target, name)
        .ok_or_else(|| format!("an 'asm' statement cannot use the register '{name}'"))
}

pub(super) fn clobbered(target: Target, asm: &InlineAsm) -> Result<Vec<Register>, String> {
    let names = asm.clobbers.iter().map(|name| name.trim_start_matches('%'));
    names.filter(|name| !machine::is_never_kept(name)).map(|name| named_register(target, name)).collect()
}
