//! Spells the smallest parts: numbers, strings, symbols' names and the types of arguments.

use crate::evaluate::Value;
use crate::ir::{AbiType, Aggregate, Immediate, LeafKind, Signedness, Type};

/// A constant without its type. What decimal digits cannot hold exactly is written as its bits, in hex.
pub(super) fn number(constant: Immediate) -> String {
    let bits = constant.unsigned();
    let (single, double) = (f32::from_bits(bits as u32), f64::from_bits(bits));
    match constant.ty() {
        Type::F32 if single.is_finite() => format!("{single:?}"),
        Type::F64 if double.is_finite() => format!("{double:?}"),
        ty if ty.offset_type().is_integer() => constant.signed().to_string(),
        _ => format!("{:#x}", Value::from(constant).bits()),
    }
}

/// The type that a number has when neither a suffix nor its place gives it one.
pub(super) fn default_type(number: &str) -> Type {
    if !number.starts_with("0x") && number.contains(['.', 'e']) { Type::F64 } else { Type::I32 }
}

/// Bytes between quotes. One that is not printable is a backslash and two hex digits.
pub(super) fn string(bytes: impl AsRef<[u8]>) -> String {
    let mut text = String::from('"');
    for &byte in bytes.as_ref() {
        match byte {
            b'\n' => text.push_str("\\n"),
            b'\t' => text.push_str("\\t"),
            b'"' | b'\\' => text.extend(['\\', byte.into()]),
            b' '..=b'~' => text.push(byte.into()),
            _ => {
                text.push('\\');
                text.extend(
                    [byte >> 4, byte & 15].iter().filter_map(|&digit| char::from_digit(digit.into(), 16)),
                );
            }
        }
    }
    text.push('"');
    text
}

pub(super) fn continues_identifier(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || matches!(letter, '_' | '$' | '.') || !letter.is_ascii()
}

pub(super) fn is_identifier(name: &str) -> bool {
    let start = name.strip_prefix('.').unwrap_or(name).chars().next();
    start.is_some_and(|start| !start.is_ascii_digit() && start != '.')
        && name.chars().all(continues_identifier)
}

pub(super) fn symbol_name(name: &str) -> String {
    if is_identifier(name) { name.to_owned() } else { format!("@{}", string(name)) }
}

pub(super) fn abi_type(ty: &AbiType) -> String {
    match ty {
        AbiType::Scalar(ty, Signedness::Signed) => ty.to_string(),
        AbiType::Scalar(ty, Signedness::Unsigned) => format!("unsigned {ty}"),
        AbiType::Aggregate(layout) => aggregate(layout),
    }
}

fn aggregate(layout: &Aggregate) -> String {
    let mut parts = vec![format!("size {}", layout.size), format!("align {}", layout.align)];
    if layout.member_align != layout.align {
        parts.push(format!("member_align {}", layout.member_align));
    }
    parts.extend(layout.leaves.iter().map(|leaf| match leaf.kind {
        LeafKind::Scalar(ty) => format!("{ty} at {}", leaf.offset),
        LeafKind::BitField(bytes) => format!("bit_field {bytes} at {}", leaf.offset),
        LeafKind::Vector(bytes) => format!("vector {bytes} at {}", leaf.offset),
    }));
    format!("{}{{{}}}", layout.kind, parts.join(", "))
}
