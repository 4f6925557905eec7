//! Reads a statement's text, and finds how each operand in it is to be written.

use hoist_middle::Target::{self, Aarch64, Riscv64, X86_64};
use hoist_middle::ir::{InlineAsm, Symbols};

use super::constraint::Location;
use super::wrapper::{Wrapper, goto_label};
use super::{Constant, Refusal};
use crate::machine::ir::{Bank, Fragment, View};
use crate::reference::Referent;
use crate::unit::Unit;

struct Template<'a> {
    target: Target,
    is_intel: bool,
    symbols: &'a Symbols,
    asm: &'a InlineAsm,
    locations: &'a [Location],
    wrapper: Wrapper<'a>,
    rest: &'a str,
    fragments: Vec<Fragment>,
}

pub(super) fn read(
    unit: &Unit<'_>,
    asm: &InlineAsm,
    locations: &[Location],
) -> Result<Vec<Fragment>, Refusal> {
    let (target, is_intel) = (unit.options.target, unit.options.is_intel());
    let wrapper = Wrapper::new(target, is_intel, asm, locations)?;
    let (symbols, rest, fragments) = (&unit.module.symbols, &asm.template[..], wrapper.before());
    let mut template = Template { target, is_intel, symbols, asm, locations, wrapper, rest, fragments };
    // On x86-64, `{a|b}` gives the text for AT&T's syntax and then for Intel's.
    let mut dialect = None;
    while let Some(letter) = template.take() {
        let length = template.fragments.len();
        match (letter, dialect) {
            ('{', None) if target == X86_64 => dialect = Some(0),
            ('|', Some(number)) => dialect = Some(number + 1),
            ('}', Some(_)) => dialect = None,
            ('%', _) => template.read_reference()?,
            _ => template.fragments.push(Fragment::Text(letter.into())),
        }
        if dialect.is_some_and(|number| number != usize::from(is_intel)) {
            template.fragments.truncate(length);
        }
    }
    template.fragments.extend(template.wrapper.after()?);
    template.fragments.dedup_by(|next, last| {
        let (Fragment::Text(next), Fragment::Text(last)) = (next, last) else { return false };
        last.push_str(next);
        true
    });
    Ok(template.fragments)
}

impl Template<'_> {
    fn take(&mut self) -> Option<char> {
        let letter = self.rest.chars().next()?;
        self.rest = &self.rest[letter.len_utf8()..];
        Some(letter)
    }

    /// Reads a number, or a name in brackets.
    fn take_index(&mut self) -> Option<usize> {
        if let Some((name, after)) = self.rest.strip_prefix('[').and_then(|inside| inside.split_once(']')) {
            self.rest = after;
            return self.asm.operands.iter().position(|operand| operand.name.as_deref() == Some(name));
        }
        let (digits, after) = self
            .rest
            .split_at(self.rest.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(self.rest.len()));
        self.rest = after;
        digits.parse().ok()
    }

    /// Reads what follows a `%`.
    fn read_reference(&mut self) -> Result<(), Refusal> {
        let is_marked =
            self.rest.starts_with(|letter: char| letter.is_alphabetic() || "%{|}=".contains(letter));
        let modifier = if is_marked { self.take() } else { None };
        match modifier {
            Some('=') => self.fragments.push(Fragment::Unique),
            Some(escaped) if !escaped.is_alphabetic() => self.fragments.push(Fragment::Text(escaped.into())),
            Some('l') if self.locations.iter().any(|own| matches!(own, Location::Goto { .. })) => {
                let number = self.take_index().ok_or("a '%l' in this 'asm' statement names no label")?;
                self.wrapper.note_label(number);
                self.fragments.extend(goto_label(number));
            }
            _ => {
                let index = self.take_index().filter(|&index| index < self.locations.len());
                let spelled =
                    self.spell(index.ok_or("a '%' in this 'asm' statement names no operand")?, modifier);
                let unknown =
                    || format!("the modifier '{}' does not apply to its operand", modifier.unwrap_or('%'));
                self.fragments.extend(spelled.ok_or_else(unknown)?);
            }
        }
        Ok(())
    }

    fn spell(&self, index: usize, modifier: Option<char>) -> Option<Vec<Fragment>> {
        let (location, bytes) =
            (&self.locations[index], self.asm.operands[index].ty.map(|ty| ty.bytes() as u8));
        let text = |text: &str| Some(vec![Fragment::Text(text.to_owned())]);
        let fragment = match (location, self.target, modifier) {
            (_, X86_64, Some('z')) if self.is_intel => return text(""),
            (_, X86_64, Some('z')) => {
                let size = if let Location::Memory { size, .. } = *location { size } else { bytes? };
                return text(["b", "w", "l", "q"].get(size.checked_ilog2()? as usize)?);
            }
            (_, X86_64, Some('A')) => {
                return Some(
                    [text(if self.is_intel { "" } else { "*" })?, self.spell(index, None)?].concat(),
                );
            }
            (_, Riscv64, Some('i')) => {
                return text(if matches!(location, Location::Immediate(_)) { "i" } else { "" });
            }
            (&Location::Register { carrier, is_pair: true, .. }, Aarch64, Some('H')) => {
                Fragment::Operand(carrier + 1, View::Bytes(8))
            }
            (&Location::Register { carrier, bank, .. }, ..) => {
                Fragment::Operand(carrier, self.view_of_register(bank, bytes?, modifier)?)
            }
            (&Location::Memory { carrier, size }, ..) => {
                let (offset, size) = match (self.target, modifier) {
                    (X86_64, Some('H')) => (8, 8),
                    (X86_64, Some('a' | 'P' | 'p')) => (0, 0),
                    (X86_64, Some(letter)) => (0, x86_64_size(letter)?),
                    _ => (0, size),
                };
                Fragment::Operand(carrier, View::Memory { offset, size })
            }
            (&Location::Immediate(constant), ..) => Fragment::Text(self.spell_constant(constant, modifier)?),
            (Location::X87 { .. }, _, None | Some('y')) => Fragment::Text(self.wrapper.x87_name(index)),
            (Location::X87 { .. } | Location::Flag { .. } | Location::Goto { .. }, ..) => return None,
        };
        Some(vec![fragment])
    }

    fn view_of_register(&self, bank: Bank, bytes: u8, modifier: Option<char>) -> Option<View> {
        Some(match (self.target, bank, modifier) {
            (_, Bank::General, Some('a')) => View::Indirect,
            (X86_64, Bank::General, Some('h')) => View::HighByte,
            (X86_64, Bank::General, None) => View::Bytes(bytes.min(8)),
            (X86_64, Bank::General, Some('V')) => View::Bare,
            (X86_64, Bank::General, Some(letter)) => {
                View::Bytes(x86_64_size(letter).filter(|&size| size <= 8)?)
            }
            (X86_64, Bank::Vector, None | Some('x')) => View::Bytes(16),
            (X86_64, Bank::Vector, Some('t')) => View::Bytes(32),
            (Aarch64, Bank::General, None | Some('x')) | (Riscv64, _, None | Some('z')) => View::Bytes(8),
            (Aarch64, Bank::General, Some('w')) => View::Bytes(4),
            (Aarch64, Bank::Vector, None) => View::Lanes,
            (Aarch64, Bank::Vector, Some(letter)) => View::Bytes(1 << "bhsdq".find(letter)?),
            _ => return None,
        })
    }

    fn spell_constant(&self, constant: Constant, modifier: Option<char>) -> Option<String> {
        let (bare, is_symbol) = match constant {
            Constant::Integer(value) => (value.to_string(), false),
            Constant::Address(symbol, 0) => (Referent::Symbol(symbol).name(self.symbols, 0), true),
            Constant::Address(symbol, offset) => {
                (format!("{}{offset:+}", Referent::Symbol(symbol).name(self.symbols, 0)), true)
            }
        };
        Some(match (self.target, modifier, constant) {
            (_, Some('n'), Constant::Integer(value)) => value.wrapping_neg().to_string(),
            (X86_64, Some('a'), _) if is_symbol => {
                if self.is_intel {
                    format!("[rip+{bare}]")
                } else {
                    format!("{bare}(%rip)")
                }
            }
            (_, Some('c' | 'a'), _) | (X86_64, Some('P' | 'p'), _) => bare,
            (X86_64, Some(letter), _) if letter != 'h' && x86_64_size(letter).is_none() => return None,
            (X86_64, ..) if !self.is_intel => format!("${bare}"),
            (X86_64, ..) if is_symbol => format!("offset {bare}"),
            (Aarch64, Some(width @ ('w' | 'x')), Constant::Integer(0)) => format!("{width}zr"),
            (Riscv64, Some('z'), Constant::Integer(0)) => "zero".to_owned(),
            (X86_64, ..) | (_, None, _) | (Aarch64, Some('w' | 'x'), _) | (Riscv64, Some('z'), _) => bare,
            _ => return None,
        })
    }
}

/// The size that a modifier of x86-64's asks for.
fn x86_64_size(modifier: char) -> Option<u8> {
    "bwkqx".find(modifier).map(|index| 1 << index)
}
