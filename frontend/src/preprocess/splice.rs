//! Translation phases 1 and 2: replaces trigraphs and joins continued lines, once per file, so that
//! the lexer never meets either.

/// From `start` on, an offset in the spliced text is `removed` bytes behind the source's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shift {
    pub(super) start: usize,
    pub(super) removed: u32,
}

/// A file's text without trigraphs and line splices, and the way back to offsets in the file.
#[derive(Debug, Default)]
pub(super) struct SplicedText {
    pub(super) bytes: Vec<u8>,
    pub(super) shifts: Vec<Shift>,
}

impl SplicedText {
    pub(super) fn new(source: &[u8], trigraphs: bool) -> SplicedText {
        let mut spliced = SplicedText { bytes: Vec::with_capacity(source.len()), shifts: Vec::new() };
        let mut copied = 0;
        for at in memchr::memchr2_iter(b'\\', if trigraphs { b'?' } else { b'\\' }, source) {
            let Some((byte, length)) = first_character(&source[at..]) else { continue };
            let line_end = line_end_length(&source[at + length..]).filter(|_| byte == b'\\');
            if line_end.is_none() && length == 1 {
                continue;
            }
            spliced.bytes.extend_from_slice(&source[copied..at]);
            spliced.bytes.extend(line_end.is_none().then_some(byte));
            copied = at + length + line_end.unwrap_or(0);
            let start = spliced.bytes.len();
            spliced.shifts.push(Shift { start, removed: (copied - start) as u32 });
        }
        spliced.bytes.extend_from_slice(&source[copied..]);
        spliced
    }
}

/// The backslash or trigraph that starts `text`, and its length.
fn first_character(text: &[u8]) -> Option<(u8, usize)> {
    match text {
        [b'\\', ..] => Some((b'\\', 1)),
        [b'?', b'?', last, ..] => memchr::memchr(*last, b"=/'()!<>-").map(|index| (b"#\\^[]|{}~"[index], 3)),
        _ => None,
    }
}

/// The length of the line end that starts `text`. As in gcc, blanks may come before it.
fn line_end_length(text: &[u8]) -> Option<usize> {
    let blanks = text.iter().position(|byte| !matches!(byte, b' ' | b'\t' | 0x0b | 0x0c))?;
    (text[blanks] == b'\n').then_some(blanks + 1)
}
