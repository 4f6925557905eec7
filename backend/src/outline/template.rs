//! Puts the operands into a template.

use hoist_middle::Target::{self, Aarch64, Riscv64, X86_64};
use hoist_middle::ir::InlineAsm;

use super::machine::{self, Bank, Register};
use super::{Assigned, Seat};

/// `name` is that of the outlined function, whose digits make `%=` unique.
pub(super) fn expand(
    target: Target,
    asm: &InlineAsm,
    operands: &[Assigned],
    name: &str,
) -> Result<String, String> {
    let mut text = String::new();
    let mut rest = &asm.template[..];
    // On x86-64, `{a|b}` gives the text for each of two dialects, and ours is the first.
    let mut is_in_dialects = false;
    while let Some(letter) = take(&mut rest) {
        match letter {
            '{' if target == X86_64 => is_in_dialects = true,
            '|' if is_in_dialects => rest = &rest[rest.find('}').unwrap_or(rest.len())..],
            '}' if is_in_dialects => is_in_dialects = false,
            '%' if rest.starts_with(['%', '{', '|', '}']) => text.extend(take(&mut rest)),
            '%' if rest.starts_with('=') => {
                take(&mut rest);
                text.extend(name.split('.').skip(1).map(|number| format!("{number:0>4}")));
            }
            '%' => {
                let modifier = rest.starts_with(char::is_alphabetic).then(|| take(&mut rest)).flatten();
                let operand = take_index(&mut rest, asm).and_then(|index| operands.get(index));
                let operand = operand.ok_or("a '%' in this 'asm' statement names no operand")?;
                let unknown =
                    || format!("the modifier '{}' does not apply to its operand", modifier.unwrap_or('%'));
                text += &spell(target, operand, modifier).ok_or_else(unknown)?;
            }
            _ => text.push(letter),
        }
    }
    Ok(text)
}

fn take(rest: &mut &str) -> Option<char> {
    let letter = rest.chars().next()?;
    *rest = &rest[letter.len_utf8()..];
    Some(letter)
}

/// Reads a number, or a name in brackets.
fn take_index(rest: &mut &str, asm: &InlineAsm) -> Option<usize> {
    if let Some((name, after)) = rest.strip_prefix('[').and_then(|inside| inside.split_once(']')) {
        *rest = after;
        return asm.operands.iter().position(|operand| operand.name.as_deref() == Some(name));
    }
    let (digits, after) =
        rest.split_at(rest.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(rest.len()));
    *rest = after;
    digits.parse().ok()
}

fn spell(target: Target, operand: &Assigned, modifier: Option<char>) -> Option<String> {
    let size = operand.ty.map(|ty| ty.bytes());
    Some(match (&operand.seat, target, modifier) {
        (_, X86_64, Some('z')) => (*["b", "w", "l", "q"].get(size?.ilog2() as usize)?).to_owned(),
        (seat, Riscv64, Some('i')) => if matches!(seat, Seat::Immediate(_)) { "i" } else { "" }.to_owned(),
        (Seat::Register(register), _, _) => spell_register(target, *register, size.unwrap_or(8), modifier)?,
        (Seat::Memory(base), X86_64, Some('H')) => machine::address(target, *base, 8),
        (Seat::Memory(base), _, _) => machine::address(target, *base, 0),
        (Seat::Immediate(text), _, Some('n')) => format!("-({text})"),
        (Seat::Immediate(text), X86_64, None | Some('b' | 'w' | 'k' | 'q')) => format!("${text}"),
        (Seat::Immediate(text), Aarch64, Some(width @ ('w' | 'x'))) if text == "0" => format!("{width}zr"),
        (Seat::Immediate(text), Riscv64, Some('z')) if text == "0" => "zero".to_owned(),
        (Seat::Immediate(text), _, _) => text.clone(),
        (Seat::Condition(_), _, _) => return None,
    })
}

fn spell_register(target: Target, register: Register, size: u32, modifier: Option<char>) -> Option<String> {
    let size = match (target, register.bank, modifier) {
        (_, Bank::General, Some('a')) => return Some(machine::address(target, register, 0)),
        (X86_64, Bank::General, Some('h')) => {
            return ["%ah", "%ch", "%dh", "%bh"]
                .get(usize::from(register.number))
                .map(|&name| name.to_owned());
        }
        (Aarch64, Bank::Float, None) => return Some(format!("v{}", register.number)),
        (X86_64, _, None) | (X86_64, Bank::Float, Some('x')) | (Riscv64, _, None | Some('z')) => size,
        (X86_64, Bank::General, Some('b')) | (Aarch64, Bank::Float, Some('b')) => 1,
        (X86_64, Bank::General, Some('w')) | (Aarch64, Bank::Float, Some('h')) => 2,
        (X86_64, Bank::General, Some('k'))
        | (Aarch64, Bank::General, Some('w'))
        | (Aarch64, Bank::Float, Some('s')) => 4,
        (X86_64, Bank::General, Some('q')) | (Aarch64, Bank::General, None | Some('x')) => 8,
        (Aarch64, Bank::Float, Some('d')) => 8,
        (Aarch64, Bank::Float, Some('q')) => 16,
        _ => return None,
    };
    Some(machine::sized_name(target, register, size))
}
