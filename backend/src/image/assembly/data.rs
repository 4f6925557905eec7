//! The directives that spell data. Its type is not known here, so its look decides between numbers and strings.

use std::fmt::{self, Write};

use hoist_middle::Target;

use super::PointLabel;
use super::spelling::{Name, Quoted};
use crate::image::relocation::{R_X86_64_DTPOFF64, RelocationKind};
use crate::image::{Base, Bytes, Image, Relocation};

const WORD: usize = 4;
const WORDS_PER_LINE: usize = 8;
const CHARACTERS_PER_LINE: usize = 96;
/// Fewer printable bytes than this, where a number could be, are taken for one.
const SHORTEST_TEXT: usize = 8;

pub(super) fn write(
    out: &mut String,
    image: &Image<'_>,
    target: Target,
    bytes: &Bytes<'_>,
    align: u64,
) -> fmt::Result {
    let mut written = 0;
    for relocation in &bytes.relocations {
        write_between(out, bytes, written, relocation.offset, align)?;
        written = relocation.offset + write_address(out, image, target, relocation)?;
    }
    write_between(out, bytes, written, bytes.size, align)
}

pub(super) fn write_zeros(out: &mut String, count: u64) -> fmt::Result {
    if count > 0 { writeln!(out, "\t.zero {count}") } else { Ok(()) }
}

/// Gives the size of what it wrote.
fn write_address(
    out: &mut String,
    image: &Image<'_>,
    target: Target,
    relocation: &Relocation,
) -> Result<u64, fmt::Error> {
    let (directive, size, suffix) = match relocation.kind {
        R_X86_64_DTPOFF64 => (".quad", 8, "@dtpoff"),
        kind if kind == RelocationKind::address(target) => (".quad", 8, ""),
        kind if kind == RelocationKind::section_offset(target) => (".long", 4, ""),
        kind => unreachable!("no data in text has {kind:?}"),
    };
    match relocation.base {
        Base::Symbol(symbol) => write!(out, "\t{directive} {}{suffix}", Name(&image.symbols[symbol].name))?,
        Base::Code(item, point) => write!(out, "\t{directive} {}", PointLabel(item, point))?,
    }
    if relocation.addend != 0 {
        write!(out, "{:+}", relocation.addend)?;
    }
    out.push('\n');
    Ok(size)
}

fn write_between(out: &mut String, bytes: &Bytes<'_>, start: u64, end: u64, align: u64) -> fmt::Result {
    let within = |offset: u64| bytes.start.len().min(offset as usize);
    let given = &bytes.start[within(start)..within(end)];
    let given = &given[..given.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)];
    let is_printable = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let is_text = given.len() >= SHORTEST_TEXT && given.iter().all(is_printable);
    let written = if !is_text && [align, start, end].iter().all(|number| number.is_multiple_of(WORD as u64)) {
        write_words(out, given)?
    } else {
        write_strings(out, given, start + (given.len() as u64) < end)?
    };
    write_zeros(out, end - start - written as u64)
}

fn leading_zeros(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|&&byte| byte == 0).count()
}

/// Fills the last word with zeros, and gives the size of what it wrote.
fn write_words(out: &mut String, bytes: &[u8]) -> Result<usize, fmt::Error> {
    let mut rest = bytes;
    while !rest.is_empty() {
        let zeros = leading_zeros(rest) / WORD * WORD;
        if zeros >= WORD * WORDS_PER_LINE {
            write_zeros(out, zeros as u64)?;
            rest = &rest[zeros..];
        }
        let line;
        (line, rest) = rest.split_at(rest.len().min(WORD * WORDS_PER_LINE));
        for (index, part) in line.chunks(WORD).enumerate() {
            let mut word = [0; WORD];
            word[..part.len()].copy_from_slice(part);
            write!(out, "{}{}", if index == 0 { "\t.long " } else { ", " }, i32::from_le_bytes(word))?;
        }
        out.push('\n');
    }
    Ok(bytes.len().next_multiple_of(WORD))
}

/// Ends the last string with a zero if one follows the bytes, and gives the size of what it wrote.
fn write_strings(out: &mut String, bytes: &[u8], zero_follows: bool) -> Result<usize, fmt::Error> {
    let mut written = 0;
    while written < bytes.len() {
        let zeros = leading_zeros(&bytes[written..]);
        write_zeros(out, zeros as u64)?;
        let rest = &bytes[written + zeros..];
        let length = rest.iter().take(CHARACTERS_PER_LINE).take_while(|&&byte| byte != 0).count();
        let is_ended = rest.get(length).map_or(zero_follows, |&byte| byte == 0);
        writeln!(out, "\t{} {}", if is_ended { ".string" } else { ".ascii" }, Quoted(&rest[..length]))?;
        written += zeros + length + usize::from(is_ended);
    }
    Ok(written)
}
