//! Replaces each `@file` argument by the words in that file, quoted as for gcc.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Deep enough for any build; a file that names itself reaches it.
const NESTING_LIMIT: usize = 64;

#[derive(Default)]
pub(super) struct Expanded {
    pub(super) words: Vec<OsString>,
    /// The response files that were read.
    pub(super) files: Vec<PathBuf>,
}

pub(super) fn expand(arguments: Vec<OsString>) -> Result<Expanded> {
    let mut expanded = Expanded::default();
    expand_into(&mut expanded, arguments, 0)?;
    Ok(expanded)
}

fn expand_into(expanded: &mut Expanded, arguments: Vec<OsString>, depth: usize) -> Result {
    for argument in arguments {
        let path = argument.as_bytes().strip_prefix(b"@").map(|name| Path::new(OsStr::from_bytes(name)));
        // As with gcc, a word that names no file stays as it is: it may be the value of an option.
        let Some(path) = path.filter(|path| path.exists()) else {
            expanded.words.push(argument);
            continue;
        };
        if depth == NESTING_LIMIT {
            return Err(format!(
                "response file '{}' is nested more than {NESTING_LIMIT} deep",
                path.display()
            )
            .into());
        }
        let text = fs::read(path).map_err(|cause| Error::file("read", path, &cause))?;
        expanded.files.push(path.to_owned());
        expand_into(expanded, split(&text), depth + 1)?;
    }
    Ok(())
}

/// White space ends a word, except inside either kind of quotes; a backslash escapes any byte anywhere.
fn split(text: &[u8]) -> Vec<OsString> {
    let mut words = Vec::new();
    let mut word: Option<Vec<u8>> = None;
    let mut quote = None;
    let mut bytes = text.iter().copied();
    while let Some(byte) = bytes.next() {
        if quote.is_none() && byte.is_ascii_whitespace() {
            words.extend(word.take());
            continue;
        }
        let word = word.get_or_insert_default();
        match byte {
            b'\\' => word.extend(bytes.next()),
            b'\'' | b'"' if quote.is_none() => quote = Some(byte),
            _ if quote == Some(byte) => quote = None,
            _ => word.push(byte),
        }
    }
    words.into_iter().chain(word).map(OsString::from_vec).collect()
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn quotes_and_backslashes_group_words() {
        let words = split(b" -c\r\n'a b.c' -DX=\"it's\" a\\ b \"\" \"q\\\"\"");
        assert_eq!(words, ["-c", "a b.c", "-DX=it's", "a b", "", "q\""]);
    }
}
