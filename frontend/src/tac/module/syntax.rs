//! The module grammar, its errors, and the values of its tokens.

use std::str::FromStr;
use std::sync::Arc;

use hoist_middle::evaluate::Value;
use hoist_middle::ir::{AbiType, Aggregate, AggregateKind, Leaf, LeafKind, Operand, Signedness, Type};

use crate::diagnostics::Diagnostic;
use crate::tac::line::{self, Line};
use crate::tac::{Parsed, error};

#[derive(pest_derive::Parser)]
#[grammar = "tac/module/grammar.pest"]
struct Grammar;

pub(super) type Node<'a> = line::Node<'a, Rule>;

/// Parses a line by one of the grammar's rules for whole lines.
pub(super) fn parse<'a>(line: &'a Line<'a>, rule: Rule) -> Parsed<Node<'a>> {
    line.parse::<Rule, Grammar>(rule).map_err(|mismatch| {
        Diagnostic::error(mismatch.span, format!("expected {}", describe(&mismatch.expected)))
    })
}

/// The most telling of the things that could have come next.
fn describe(expected: &[Rule]) -> &'static str {
    const DESCRIPTIONS: &[(&[Rule], &str)] = &[
        (&[Rule::top_line, Rule::target], "a function, an object or an import"),
        (&[Rule::content_line, Rule::relocation], "a string, an address or '}'"),
        (&[Rule::body_line, Rule::instruction], "an instruction, a label or a declaration"),
        (&[Rule::operand, Rule::argument, Rule::base], "an operand"),
        (&[Rule::abi_type, Rule::type_name, Rule::parameter], "a type"),
        (&[Rule::close], "')'"),
        (&[Rule::close_bracket], "']'"),
        (&[Rule::close_brace], "'}'"),
        (&[Rule::goto], "'goto'"),
        (&[Rule::EOI], "the end of the line"),
        (&[Rule::open_brace], "'{'"),
        (&[Rule::open_bracket], "'[' and a size"),
        (&[Rule::open], "'('"),
        (&[Rule::equals], "'='"),
        (&[Rule::operator], "an operator"),
        (&[Rule::default], "a case or 'default'"),
        (&[Rule::integer], "a number"),
        (&[Rule::name, Rule::symbol], "a name"),
        (&[Rule::string], "a string"),
    ];
    let found = DESCRIPTIONS.iter().find(|(rules, _)| rules.iter().any(|rule| expected.contains(rule)));
    found.map_or("something else here", |(_, description)| description)
}

pub(super) fn integer<T: FromStr>(node: &Node) -> Parsed<T> {
    node.text().parse().or_else(|_| error(node.span(), format!("'{}' is out of range here", node.text())))
}

pub(super) fn alignment(node: &Node) -> Parsed<u64> {
    match integer::<u32>(node)? {
        align if align.is_power_of_two() => Ok(align.into()),
        _ => error(node.span(), "an alignment must be a power of two"),
    }
}

/// A size in bytes, which is less than the address space.
pub(super) fn size(node: &Node) -> Parsed<u64> {
    const ADDRESS_BITS: u32 = 47;
    match integer::<u64>(node)? {
        size if size >> ADDRESS_BITS == 0 => Ok(size),
        _ => error(node.span(), format!("a size must be less than 2^{ADDRESS_BITS} bytes")),
    }
}

pub(super) fn bytes(string: &Node) -> Vec<u8> {
    let quoted = string.bytes();
    let mut rest = quoted[1..quoted.len() - 1].iter().copied();
    let mut bytes = Vec::with_capacity(quoted.len());
    let digit = |byte: Option<u8>| byte.and_then(|byte| char::from(byte).to_digit(16)).unwrap_or(0) as u8;
    while let Some(byte) = rest.next() {
        bytes.push(match (byte == b'\\').then(|| rest.next()).flatten() {
            None => byte,
            Some(b'n') => b'\n',
            Some(b't') => b'\t',
            Some(quoted @ (b'"' | b'\\')) => quoted,
            high => digit(high) << 4 | digit(rest.next()),
        });
    }
    bytes
}

pub(super) fn string(node: &Node) -> Parsed<String> {
    String::from_utf8(bytes(node)).or_else(|_| error(node.span(), "this string must be UTF-8"))
}

/// The name in a `symbol`, a `global` or a `name`.
pub(super) fn symbol_name(node: &Node) -> Parsed<String> {
    match node.rule() {
        Rule::name => Ok(node.text().to_owned()),
        Rule::string => match string(node)? {
            name if name.is_empty() || name.contains('\0') => {
                error(node.span(), "no symbol can have this name")
            }
            name => Ok(name),
        },
        _ => symbol_name(&node.first()),
    }
}

fn type_named(name: &str, node: &Node) -> Parsed<Type> {
    Type::from_spelling(name).map_or_else(|| error(node.span(), format!("there is no type '{name}'")), Ok)
}

pub(super) fn scalar_type(node: &Node) -> Parsed<Type> {
    type_named(node.text(), node)
}

pub(super) fn abi_type(node: &Node) -> Parsed<AbiType> {
    if let Some(layout) = node.optional(Rule::aggregate) {
        return Ok(AbiType::Aggregate(Arc::new(aggregate(&layout)?)));
    }
    let signedness = node.optional(Rule::unsigned).map_or(Signedness::Signed, |_| Signedness::Unsigned);
    Ok(AbiType::Scalar(scalar_type(&node.child(Rule::type_name))?, signedness))
}

/// The type after the `->` among a node's children.
pub(super) fn result_type(node: &Node) -> Parsed<Option<AbiType>> {
    node.optional(Rule::result).map(|result| abi_type(&result.first())).transpose()
}

fn aggregate(node: &Node) -> Parsed<Aggregate> {
    let kind = AggregateKind::from_spelling(node.first().text()).expect("the grammar lists the kinds");
    let (size, align) = (size(&node.child(Rule::integer))?, alignment(&node.nth(Rule::integer, 1))?);
    let member_align = node.all(Rule::integer).nth(2).map_or(Ok(align), |given| alignment(&given))?;
    let room = if size <= Aggregate::LARGEST_IN_REGISTERS { size } else { 0 };
    let leaves = node.all(Rule::leaf).map(|node| leaf(&node, room)).collect::<Parsed<_>>()?;
    Ok(Aggregate { kind, size, align, member_align, leaves })
}

fn leaf(node: &Node, room: u64) -> Parsed<Leaf> {
    let numbers: Vec<u8> = node.all(Rule::integer).map(|number| integer(&number)).collect::<Parsed<_>>()?;
    let (kind, bytes) = match node.first().text() {
        "bit_field" => (LeafKind::BitField(numbers[0]), numbers[0].into()),
        "vector" => (LeafKind::Vector(numbers[0]), numbers[0].into()),
        _ => scalar_type(&node.first()).map(|ty| (LeafKind::Scalar(ty), ty.bytes()))?,
    };
    let offset = u64::from(numbers[numbers.len() - 1]);
    if offset + u64::from(bytes) > room {
        return error(node.span(), "this member lies outside the part of the aggregate that has a layout");
    }
    Ok(Leaf { offset, kind })
}

/// A constant. Its type is that of its suffix, or else the one that its place implies, or else `i32` or `f64`.
pub(super) fn constant(node: &Node, implied: Option<Type>) -> Parsed<Operand> {
    let (digits, ty) = match node.text().split_once('_') {
        Some((digits, suffix)) => (digits, Some(type_named(suffix, node)?)),
        None => (node.text(), implied),
    };
    let is_float = !digits.starts_with("0x") && digits.contains(['.', 'e']);
    let ty = ty.unwrap_or(if is_float { Type::F64 } else { Type::I32 });
    let operand = bit_pattern(digits, ty).and_then(|bits| Value::new(ty, bits).to_operand());
    operand.map_or_else(|| error(node.span(), format!("'{digits}' cannot be an operand of type {ty}")), Ok)
}

/// The bits of a number in that type, if it has a value there. Hex digits are the bits themselves.
pub(super) fn bit_pattern(digits: &str, ty: Type) -> Option<u128> {
    let fits = |bits: &u128| Value::new(ty, *bits).bits() == *bits;
    if let Some(hex) = digits.strip_prefix("0x") {
        return u128::from_str_radix(hex, 16).ok().filter(fits);
    }
    match ty {
        Type::F32 => Some(digits.parse::<f32>().ok()?.to_bits().into()),
        Type::F64 => Some(digits.parse::<f64>().ok()?.to_bits().into()),
        _ if ty.offset_type().is_integer() => {
            let value: i128 = digits.parse().ok()?;
            Some(value as u128).filter(|bits| fits(bits) || Value::new(ty, *bits).signed() == value)
        }
        _ => None,
    }
}
