//! The one place that decodes input: whatever an editor saved becomes bytes with `\n` line ends.
//!
//! UTF-16 with a byte-order mark becomes UTF-8. Any other bytes are kept, so Latin-1 in a string
//! literal reaches the program as it was written.

use std::ops::Range;
use std::sync::OnceLock;

/// The decoded contents of a file.
#[derive(Debug)]
pub(crate) struct SourceText {
    bytes: Vec<u8>,
    line_starts: OnceLock<Vec<u32>>,
}

impl SourceText {
    /// Decodes the raw contents of a file.
    pub(crate) fn decode(mut raw: Vec<u8>) -> SourceText {
        let mut bytes = match raw.as_slice() {
            [0xff, 0xfe, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
            [0xfe, 0xff, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
            [0xef, 0xbb, 0xbf, ..] => raw.split_off(3),
            _ => raw,
        };
        if memchr::memchr(b'\r', &bytes).is_some() {
            bytes = unify_line_ends(&bytes);
        }
        SourceText { bytes, line_starts: OnceLock::new() }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The zero-based line that holds the byte at `offset`.
    pub(crate) fn line_index(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start as usize <= offset) - 1
    }

    /// The bytes of a zero-based line, without its line end.
    pub(crate) fn line_range(&self, index: usize) -> Range<usize> {
        let starts = self.line_starts();
        let end = starts.get(index + 1).map_or(self.bytes.len(), |&next| next as usize - 1);
        starts[index] as usize..end
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let later = memchr::memchr_iter(b'\n', &self.bytes).map(|end| end as u32 + 1);
            std::iter::once(0).chain(later).collect()
        })
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u8> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text: String = char::decode_utf16(pairs.iter().map(|&pair| unit(pair)))
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect();
    if !odd_byte.is_empty() {
        text.push(char::REPLACEMENT_CHARACTER);
    }
    text.into_bytes()
}

fn unify_line_ends(bytes: &[u8]) -> Vec<u8> {
    let mut unified = Vec::with_capacity(bytes.len());
    let mut rest = bytes;
    while let Some(at) = memchr::memchr(b'\r', rest) {
        unified.extend_from_slice(&rest[..at]);
        unified.push(b'\n');
        rest = &rest[at + 1..];
        rest = rest.strip_prefix(b"\n").unwrap_or(rest);
    }
    unified.extend_from_slice(rest);
    unified
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let text = "é\nb\n";
        let marked = "\u{feff}é\r\nb\r";
        let saved = [
            marked.as_bytes().to_vec(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ];
        for raw in saved {
            assert_eq!(SourceText::decode(raw).bytes(), text.as_bytes());
        }
    }

    #[test]
    fn latin1_is_kept() {
        assert_eq!(SourceText::decode(b"\"\xe9\"".to_vec()).bytes(), b"\"\xe9\"");
    }
}
