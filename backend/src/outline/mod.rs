//! Turns an `asm` statement into the text of a function, for the system's assembler.
//!
//! The function takes the address of a buffer with one cell for each operand. It loads the operands'
//! registers from there, runs the template and stores the outputs back. It keeps every register, so the
//! code around the statement loses none that the statement does not name. The simplest statements do
//! without the buffer: see `direct`.

pub(crate) mod direct;
mod machine;
mod template;

use hoist_middle::Target;
use hoist_middle::ir::{AsmOperand, InlineAsm, Type};

use machine::{Allowed, Bank, Register};

/// The size of an operand's cell in the buffer.
pub(crate) const CELL: usize = 16;

/// Where the template finds an operand.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Seat {
    /// In a register, which is loaded from the cell or stored to it.
    Register(Register),
    /// At the address that the cell holds, which is loaded into a register.
    Memory(Register),
    /// In the text.
    Immediate(String),
    /// In the flags, as this condition. The cell gets one byte.
    Condition(String),
}

/// An operand, and what its constraint came to.
pub(crate) struct Assigned {
    pub(crate) seat: Seat,
    pub(crate) is_read: bool,
    pub(crate) is_written: bool,
    ty: Option<Type>,
}

/// The name of the low `size` bytes of one of x86-64's registers.
pub(crate) fn x86_64_register_name(is_vector: bool, number: u8, size: u32) -> String {
    machine::sized_name(
        Target::X86_64,
        Register { bank: if is_vector { Bank::Float } else { Bank::General }, number },
        size,
    )
}

/// Whether a template has nothing that runs, such as one that only aligns the code after it.
pub(crate) fn does_nothing(template: &str) -> bool {
    const INERT: [&str; 5] = [".p2align", ".balign", ".align", "# ", "//"];
    let is_inert =
        |line: &str| line.is_empty() || line == "#" || INERT.iter().any(|start| line.starts_with(start));
    !template.contains(';') && template.lines().map(str::trim).all(is_inert)
}

/// Chooses a seat for each operand. `constant` gives the text of an operand that is a constant.
pub(crate) fn assign(
    target: Target,
    asm: &InlineAsm,
    constant: impl Fn(usize) -> Option<String>,
) -> Result<Vec<Assigned>, String> {
    let mut taken = clobbered(target, asm)?;
    let choices =
        asm.operands.iter().enumerate().map(|(index, operand)| choose(target, operand, constant(index)));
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

/// Takes a register where the constraint's first alternative allows one.
fn choose(target: Target, operand: &AsmOperand, constant: Option<String>) -> Result<Choice, String> {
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
    let immediate = constant.filter(|_| allowed.contains(&Allowed::Immediate));
    let otherwise = immediate.map(|text| Choice::Seat(Seat::Immediate(text)));
    let chosen = in_register.or(otherwise).or(allowed.contains(&Allowed::Memory).then_some(Choice::Memory));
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

fn clobbered(target: Target, asm: &InlineAsm) -> Result<Vec<Register>, String> {
    let names = asm.clobbers.iter().map(|name| name.trim_start_matches('%'));
    names.filter(|name| !machine::is_never_kept(name)).map(|name| named_register(target, name)).collect()
}

/// The function's text.
pub(crate) fn write(
    target: Target,
    name: &str,
    asm: &InlineAsm,
    operands: &[Assigned],
) -> Result<String, String> {
    let register_of = |operand: &Assigned| match operand.seat {
        Seat::Register(register) | Seat::Memory(register) => Some(register),
        Seat::Immediate(_) | Seat::Condition(_) => None,
    };
    let mut kept: Vec<Register> = operands.iter().filter_map(register_of).collect();
    let buffer = machine::allocatable(target, Bank::General).find(|register| !kept.contains(register));
    let buffer = buffer.ok_or("this 'asm' statement needs more registers than there are")?;
    kept.extend(clobbered(target, asm)?.into_iter().chain([buffer]).chain(machine::link_register(target)));
    kept.sort_unstable();
    kept.dedup();
    // The frame has a cell for the buffer's address, then one for each register that is kept.
    let frame = CELL * (1 + kept.len()) + if target == Target::X86_64 { 8 } else { 0 };
    let stack = machine::stack_pointer(target);
    let mut lines =
        vec![machine::move_stack_pointer(target, -(frame as i64)), format!(".cfi_adjust_cfa_offset {frame}")];
    for (index, &register) in kept.iter().enumerate() {
        lines.push(machine::store(target, register, None, stack, CELL * (index + 1)));
        if register.bank == Bank::General {
            lines.push(format!(
                ".cfi_rel_offset {}, {}",
                machine::name(target, register),
                CELL * (index + 1)
            ));
        }
    }
    lines.push(machine::store(target, machine::first_argument(target), None, stack, 0));
    lines.push(machine::load(target, buffer, None, stack, 0));
    for (index, operand) in operands.iter().enumerate() {
        match operand.seat {
            Seat::Register(to) if operand.is_read => {
                lines.push(machine::load(target, to, operand.ty, buffer, CELL * index))
            }
            Seat::Memory(to) => lines.push(machine::load(target, to, None, buffer, CELL * index)),
            _ => {}
        }
    }
    lines.push(template::expand(target, asm, operands, name)?);
    lines.push(machine::load(target, buffer, None, stack, 0));
    for (index, operand) in operands.iter().enumerate().filter(|(_, operand)| operand.is_written) {
        match &operand.seat {
            Seat::Register(from) => {
                lines.push(machine::store(target, *from, operand.ty, buffer, CELL * index))
            }
            Seat::Condition(code) => {
                lines.push(format!("set{code} {}", machine::address(target, buffer, CELL * index)))
            }
            Seat::Memory(_) | Seat::Immediate(_) => {}
        }
    }
    lines.extend(
        kept.iter()
            .enumerate()
            .map(|(index, &to)| machine::load(target, to, None, stack, CELL * (index + 1))),
    );
    lines.extend([
        machine::move_stack_pointer(target, frame as i64),
        format!(".cfi_adjust_cfa_offset -{frame}"),
    ]);
    Ok(function_text(name, &lines))
}

fn function_text(name: &str, lines: &[String]) -> String {
    let body: String = lines.iter().flat_map(|line| ["\t", line, "\n"]).collect();
    let start = format!("\t.text\n\t.p2align 4\n\t.type {name}, @function\n{name}:\n\t.cfi_startproc\n");
    format!("{start}{body}\tret\n\t.cfi_endproc\n\t.size {name}, .-{name}\n")
}
