//! The text of an `asm` statement, with its operands and labels numbered as the IR has them.
//!
//! The source numbers the outputs, the inputs, one more input for each `+` output, and the labels. The IR numbers
//! the outputs, an `asm goto`'s own output and the inputs, and its labels are `%l1`, `%l2` and so on.

use hoist_middle::Target;

use crate::check::{Checked, Checker};
use crate::syntax::ast::AsmStatement;
use crate::typed::AsmOperand;

/// What a `%` refers to, by its number in the IR.
#[derive(Clone, Copy)]
enum Referent {
    Operand(usize),
    Label(usize),
}

impl Checker<'_> {
    pub(super) fn asm_template(
        &mut self,
        statement: &AsmStatement,
        outputs: &[AsmOperand],
    ) -> Checked<String> {
        let text = self.string_text(&statement.template)?;
        if !statement.is_extended {
            return Ok(escape_basic_template(&text, self.options.target));
        }
        let referents = referents_in_order(statement, outputs);
        let (mut numbered, mut rest) = (String::new(), text.as_str());
        while let Some((before, after)) = rest.split_once('%') {
            let has_modifier =
                after.starts_with(|letter: char| letter == '%' || letter.is_ascii_alphabetic());
            let modifier;
            (modifier, rest) = after.split_at(has_modifier.into());
            numbered.extend([before, "%"]);
            let referent = match modifier {
                "%" => None,
                _ => self.take_referent(&mut rest, statement, &referents)?,
            };
            numbered += &self.spell_reference(modifier, referent, statement)?;
        }
        Ok(numbered + rest)
    }

    /// Reads the number or the `[name]` at the start of `rest`, if there is one. A number that is out of range is
    /// left for the back end to refuse, unless it could be mistaken for that of an `asm goto`'s operand.
    fn take_referent(
        &mut self,
        rest: &mut &str,
        statement: &AsmStatement,
        referents: &[Referent],
    ) -> Checked<Option<Referent>> {
        if let Some((name, after)) = rest.strip_prefix('[').and_then(|inner| inner.split_once(']')) {
            *rest = after;
            return Ok(Some(match statement.labels.iter().position(|label| self.text(label.name) == name) {
                Some(index) => Referent::Label(index + 1),
                None => referents[self.operand_number(name, statement)?],
            }));
        }
        let (digits, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
        let referent = digits.parse().ok().and_then(|number: usize| referents.get(number).copied());
        if referent.is_some() {
            *rest = after;
        } else if !digits.is_empty() && !statement.labels.is_empty() {
            return self
                .error(statement.template.span, format!("there is no 'asm' operand or label {digits}"));
        }
        Ok(referent)
    }

    fn spell_reference(
        &mut self,
        modifier: &str,
        referent: Option<Referent>,
        statement: &AsmStatement,
    ) -> Checked<String> {
        let span = statement.template.span;
        match (referent, modifier) {
            (None, _) => Ok(modifier.to_owned()),
            (Some(Referent::Operand(_)), "l") => {
                self.error(span, "'%l' names an operand that is not a label")
            }
            (Some(Referent::Operand(number)), _) => Ok(format!("{modifier}{number}")),
            (Some(Referent::Label(number)), "l" | "c") => Ok(format!("l{number}")),
            (Some(Referent::Label(number)), "") if self.options.target != Target::X86_64 => {
                Ok(format!("l{number}"))
            }
            (Some(Referent::Label(_)), _) => {
                self.error(span, "a label in an 'asm goto' must be written with '%l'")
            }
        }
    }

    /// The number in the source of the operand with this name.
    pub(super) fn operand_number(&mut self, name: &str, statement: &AsmStatement) -> Checked<usize> {
        let mut operands = statement.outputs.iter().chain(&statement.inputs);
        match operands.position(|operand| operand.name.is_some_and(|known| self.text(known.name) == name)) {
            Some(number) => Ok(number),
            None => self.error(statement.template.span, format!("there is no 'asm' operand named '{name}'")),
        }
    }
}

/// What each number in the source refers to.
fn referents_in_order(statement: &AsmStatement, outputs: &[AsmOperand]) -> Vec<Referent> {
    let first_input = outputs.len() + usize::from(!statement.labels.is_empty());
    let inputs = first_input..first_input + statement.inputs.len();
    let updated = (0..outputs.len()).filter(|&index| outputs[index].constraint.is_updated());
    let operands = (0..outputs.len()).chain(inputs).chain(updated).map(Referent::Operand);
    operands.chain((1..=statement.labels.len()).map(Referent::Label)).collect()
}

/// The text of a basic `asm` in the extended syntax, where some characters are special.
fn escape_basic_template(text: &str, target: Target) -> String {
    let special = if target == Target::X86_64 { "%{|}" } else { "%" };
    text.chars()
        .flat_map(|letter| special.contains(letter).then_some('%').into_iter().chain([letter]))
        .collect()
}
