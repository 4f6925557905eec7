//! Turns a fragment's lines into its tree, and words the mistakes that the grammar finds.

use hoist_middle::ir::{BinaryOp, Relation, Type};

use super::tree::{
    Atom, Declaration, Fragment, Infix, Kind, Label, LabelKey, Memory, Prefix, Statement, Value, Word,
};
use crate::diagnostics::{Diagnostic, Diagnostics, closest_spelling};
use crate::tac::line::{self, Line};
use crate::tac::{Parsed, error};

#[derive(pest_derive::Parser)]
#[grammar = "tac/fragment/grammar.pest"]
struct Grammar;

type Node<'a> = line::Node<'a, Rule>;

const KEYWORDS: [&str; 10] =
    ["live", "read", "print", "param", "call", "return", "switch", "if", "ifFalse", "goto"];
const ONE_OPERATION: &str =
    "three-address code does one thing at a time: compute the other part into a temporary first";

pub(super) fn parse<'a>(lines: &'a [Line<'a>], diagnostics: &mut Diagnostics) -> Fragment<'a> {
    let mut fragment = Fragment::default();
    for line in lines {
        let tree = line
            .parse::<Rule, Grammar>(Rule::line)
            .or_else(|mismatch| error(mismatch.span, "expected an instruction"));
        let added = tree.and_then(|tree| match tree.descendants().find_map(|node| mistake(&node)) {
            Some(mistake) => Err(mistake),
            None => tree.children().try_for_each(|item| add(&mut fragment, &item)),
        });
        if let Err(mistake) = added {
            diagnostics.report(mistake);
        }
    }
    fragment
}

/// The error that a node stands for, if it is one of the grammar's mistakes.
fn mistake(node: &Node) -> Option<Diagnostic> {
    let say = |message: &str| Diagnostic::error(node.span(), message);
    Some(match node.rule() {
        Rule::no_operand => say("an operand is missing here: a name or a number"),
        Rule::no_name => say("a name is missing here"),
        Rule::no_target => say("a label or an instruction number is missing here"),
        Rule::no_goto => say("'goto' is missing here"),
        Rule::no_length => say("the number of elements is missing here"),
        Rule::no_bracket => say("']' is missing here"),
        Rule::no_parenthesis => say("')' is missing here"),
        Rule::second_operator => {
            say("this is a second operation in one instruction").with_help(ONE_OPERATION)
        }
        Rule::no_statement => match closest_spelling(&node.text().to_lowercase(), KEYWORDS) {
            Some(keyword) => {
                say(&format!("'{}' is not an instruction; did you mean '{keyword}'?", node.text()))
            }
            None if matches!(node.text(), "int" | "float" | "double" | "char" | "long") => {
                say(&format!("there is no type '{}'", node.text()))
                    .with_help("the types are i8, i16, i32, i64, f32, f64 and ptr")
            }
            None => Diagnostic::error(node.span().after(), format!("'=' is missing after '{}'", node.text())),
        },
        Rule::leftover => {
            let unexpected =
                say(&format!("unexpected '{}'", node.text().replace(char::is_control, "\u{fffd}")));
            let is_operation = node.text().starts_with(['+', '-', '*', '/', '[']);
            if is_operation { unexpected.with_help(ONE_OPERATION) } else { unexpected }
        }
        _ => return None,
    })
}

fn add<'a>(fragment: &mut Fragment<'a>, item: &Node<'a>) -> Parsed<()> {
    match item.rule() {
        Rule::numbering | Rule::label => fragment.labels.push((label(item)?, fragment.statements.len())),
        Rule::live => {
            fragment.live.get_or_insert_default().extend(item.all(Rule::name).map(|name| word(&name)))
        }
        Rule::declaration => {
            let ty = Type::from_spelling(&item.first().text().to_lowercase())
                .expect("the grammar lists the types");
            for declarator in item.all(Rule::declarator) {
                let length = declarator.optional(Rule::digits).map(|length| count(&length)).transpose()?;
                fragment.declarations.push(Declaration { name: word(&declarator.first()), ty, length });
            }
        }
        Rule::EOI => {}
        _ => fragment.statements.push(Statement { kind: statement(item)?, span: item.span() }),
    }
    Ok(())
}

fn statement<'a>(node: &Node<'a>) -> Parsed<Kind<'a>> {
    let operand = || atom(&node.child(Rule::operand));
    let target = || label(&node.child(Rule::target));
    Ok(match node.rule() {
        Rule::assignment => assignment(node)?,
        Rule::read => Kind::Read(word(&node.child(Rule::name))),
        Rule::print => Kind::Print(operand()?),
        Rule::param => Kind::Param(operand()?),
        Rule::call => call(node, None)?,
        Rule::leave => Kind::Return(node.optional(Rule::operand).map(|value| atom(&value)).transpose()?),
        Rule::jump => Kind::Jump(target()?),
        Rule::branch => Kind::Branch {
            condition: value(&node.child(Rule::condition))?,
            jumps_if: node.first().rule() == Rule::if_word,
            target: target()?,
        },
        _ => Kind::Switch(
            operand()?,
            node.all(Rule::target).map(|target| label(&target)).collect::<Parsed<_>>()?,
        ),
    })
}

fn assignment<'a>(node: &Node<'a>) -> Parsed<Kind<'a>> {
    let (place, right) = (node.first(), node.children().last().expect("an assignment has a value"));
    match (place.rule(), right.rule()) {
        (Rule::name, Rule::call) => return call(&right, Some(word(&place))),
        (Rule::name, _) => return Ok(Kind::Assign(word(&place), value(&right)?)),
        (_, Rule::value) if let Value::Atom(atom) = value(&right)? => {
            return Ok(Kind::Store(memory(&place)?, atom));
        }
        _ => {}
    }
    Err(Diagnostic::error(right.span(), "only a name or a number can be stored").with_help(ONE_OPERATION))
}

fn call<'a>(node: &Node<'a>, result: Option<Word<'a>>) -> Parsed<Kind<'a>> {
    let count = node.optional(Rule::digits).map(|digits| count(&digits)).transpose()?;
    Ok(Kind::Call { result, callee: word(&node.child(Rule::name)), count })
}

fn value<'a>(node: &Node<'a>) -> Parsed<Value<'a>> {
    let form = node.first();
    Ok(match form.rule() {
        Rule::memory => Value::Load(memory(&form)?),
        Rule::element_address => Value::AddressOf(memory(&form.first())?),
        Rule::unary => {
            let operand = atom(&form.child(Rule::operand))?;
            match form.first().text() {
                "+" => Value::Atom(operand),
                "~" => Value::Unary(Prefix::Complement, operand),
                "!" | "¬" => Value::Unary(Prefix::Not, operand),
                _ => Value::Unary(Prefix::Minus, operand),
            }
        }
        Rule::binary => {
            let operator = form.child(Rule::operator);
            if operator.text() == "=" && node.rule() != Rule::condition {
                return error(
                    operator.span(),
                    "an instruction assigns one name; a comparison is written '=='",
                );
            }
            Value::Binary(atom(&form.first())?, infix(operator.text()), atom(&form.nth(Rule::operand, 1))?)
        }
        _ => Value::Atom(atom(&form)?),
    })
}

fn infix(typed: &str) -> Infix {
    let standard = match typed {
        "&&" => return Infix::And,
        "||" => return Infix::Or,
        "≤" => "<=",
        "≥" => ">=",
        "≠" | "<>" => "!=",
        "=" => "==",
        "−" | "–" => "-",
        "×" | "·" | "∗" => "*",
        "÷" => "/",
        other => other,
    };
    let arithmetic = BinaryOp::from_spelling(standard).map(Infix::Arithmetic);
    arithmetic
        .or(Relation::from_spelling(standard).map(Infix::Compare))
        .expect("the grammar lists the operators")
}

fn memory<'a>(node: &Node<'a>) -> Parsed<Memory<'a>> {
    let offset = node.optional(Rule::operand).map(|offset| atom(&offset)).transpose()?;
    Ok(Memory { base: word(&node.first()), offset })
}

fn atom<'a>(operand: &Node<'a>) -> Parsed<Atom<'a>> {
    let node = operand.first();
    match node.rule() {
        Rule::name => Ok(Atom::Name(word(&node))),
        Rule::address => Ok(Atom::Address(word(&node.first()))),
        Rule::unknown => Ok(Atom::Unknown),
        _ => number(node.text()).map_or_else(|| error(node.span(), "this number is too large"), Ok),
    }
}

fn number(typed: &str) -> Option<Atom<'static>> {
    let text = typed.replace(['−', '–'], "-").replace(char::is_whitespace, "").to_lowercase();
    if text.contains("0x") {
        i64::from_str_radix(&text.replace("0x", ""), 16).ok().map(Atom::Integer)
    } else if text.contains(['.', 'e']) {
        text.parse().ok().filter(|value: &f64| value.is_finite()).map(Atom::Float)
    } else {
        text.parse().ok().map(Atom::Integer)
    }
}

fn label<'a>(node: &Node<'a>) -> Parsed<Label<'a>> {
    let inner = node.first();
    let key = if inner.rule() == Rule::name {
        LabelKey::Name(inner.text())
    } else {
        LabelKey::Number(count(&inner)?)
    };
    Ok(Label { key, span: inner.span() })
}

/// A number small enough to count on from.
fn count(digits: &Node) -> Parsed<u32> {
    digits
        .text()
        .parse::<i32>()
        .map(i32::cast_unsigned)
        .or_else(|_| error(digits.span(), "this number is too large"))
}

fn word<'a>(node: &Node<'a>) -> Word<'a> {
    Word { text: node.text(), span: node.span() }
}
