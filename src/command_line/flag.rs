//! What a row of the table of flags is, and how an argument is matched against the rows.
//!
//! A spelling shows how its value is given, to the parser as to the reader of `--help`:
//!
//! | Spelling | Accepts |
//! |---|---|
//! | `-c` | just that; for a switch such as `-fcommon`, also `-fno-common` |
//! | `-I <dir>` | `-Idir` and `-I dir` |
//! | `-std=<name>`, `-O<level>` | the value joined on |
//! | `--target=<triple>` | the value joined on, and `--target triple` |

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use hoist_middle::Pass;

use super::Options;
use super::table::{DISABLE_PASS, SECTIONS};
use crate::error::{Error, Result};

pub(super) struct Flag {
    pub(super) spellings: &'static [&'static str],
    pub(super) help: &'static str,
    pub(super) action: Action,
}

#[derive(Clone, Copy)]
pub(super) enum Action {
    Set(fn(&mut Options)),
    /// Is told whether the flag came without `no-`.
    Switch(fn(&mut Options, bool)),
    Take(fn(&mut Options, &Value) -> Result),
    /// Chooses the target, on which the other flags' defaults depend.
    Target,
    /// Asks for something that makes no difference to what a program does.
    Hint,
    /// Asks for a safeguard that Hoist lacks, which earns a warning.
    Unhonoured,
    /// Is gcc's, so no misspelling, but asks for behaviour that Hoist lacks.
    Refused,
}

/// One flag as the user gave it.
pub(super) struct Value {
    /// The argument that matched.
    pub(super) argument: OsString,
    /// The flag's value, which is empty if it takes none.
    pub(super) raw: OsString,
    pub(super) negated: bool,
}

impl Value {
    pub(super) fn text(&self) -> Result<&str> {
        self.raw
            .to_str()
            .ok_or_else(|| format!("the value of '{}' is not UTF-8", self.argument.display()).into())
    }

    pub(super) fn string(&self) -> Result<String> {
        self.text().map(str::to_owned)
    }

    pub(super) fn path(&self) -> PathBuf {
        PathBuf::from(&self.raw)
    }

    pub(super) fn number(&self) -> Result<usize> {
        self.text()?.parse().map_err(|_| self.invalid("a number"))
    }

    /// The parts between commas.
    pub(super) fn list(&self) -> impl Iterator<Item = OsString> {
        self.raw.as_bytes().split(|&byte| byte == b',').map(|part| OsStr::from_bytes(part).to_owned())
    }

    /// What `choices` pairs with the value.
    pub(super) fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let found = choices.iter().find(|(name, _)| self.raw == *name);
        found.map(|(_, choice)| *choice).ok_or_else(|| {
            let names: Vec<&str> =
                choices.iter().map(|(name, _)| *name).filter(|name| !name.is_empty()).collect();
            self.invalid(&format!("one of {}", names.join(", ")))
        })
    }

    pub(super) fn invalid(&self, expected: &str) -> Error {
        format!(
            "invalid value '{}' for '{}'; expected {expected}",
            self.raw.display(),
            self.argument.display()
        )
        .into()
    }
}

pub(super) fn flags() -> impl Iterator<Item = &'static Flag> {
    SECTIONS.iter().flat_map(|section| section.flags)
}

/// The part of a spelling that is typed as it stands.
pub(super) fn stem(spelling: &str) -> &str {
    spelling.split([' ', '<']).next().unwrap_or(spelling)
}

/// Finds the flag that `argument` spells, taking its value from `rest` if it stands apart.
pub(super) fn recognize(
    argument: OsString,
    rest: &mut impl Iterator<Item = OsString>,
) -> Result<(&'static Flag, Value)> {
    let text = argument.to_string_lossy().into_owned();
    let mut value = Value { argument, raw: OsString::new(), negated: false };
    // A pass's name wins over a hint of gcc's with the same spelling.
    if let Some(name) = text.strip_prefix("-fno-").filter(|name| Pass::named(name).is_some()) {
        return Ok((&DISABLE_PASS, Value { raw: name.into(), ..value }));
    }
    if let Some((flag, negated)) = find_without_value(&text) {
        return Ok((flag, Value { negated, ..value }));
    }
    let (flag, stem_length, stands_apart) =
        find_with_value(&text).ok_or_else(|| super::suggestion::unknown_flag(&text))?;
    value.raw = if stands_apart {
        rest.next().ok_or_else(|| format!("missing value after '{text}'"))?
    } else {
        OsStr::from_bytes(&value.argument.as_bytes()[stem_length..]).to_owned()
    };
    Ok((flag, value))
}

/// Gives the flag, and whether it was negated.
fn find_without_value(text: &str) -> Option<(&'static Flag, bool)> {
    if let Some(flag) = flags().find(|flag| flag.spellings.contains(&text)) {
        return Some((flag, false));
    }
    let positive = ["-f", "-m", "-g"]
        .iter()
        .find_map(|kind| Some(format!("{kind}{}", text.strip_prefix(kind)?.strip_prefix("no-")?)))?;
    let can_be_negated =
        |flag: &&Flag| matches!(flag.action, Action::Switch(_) | Action::Hint | Action::Unhonoured);
    flags()
        .filter(can_be_negated)
        .find(|flag| flag.spellings.contains(&positive.as_str()))
        .map(|flag| (flag, true))
}

/// Gives the flag with the longest stem, that stem's length, and whether the value is the next argument.
fn find_with_value(text: &str) -> Option<(&'static Flag, usize, bool)> {
    let matches = |flag: &'static Flag, spelling: &str| {
        let stem = stem(spelling);
        let is_bare_long_form = stem.starts_with("--") && stem.strip_suffix('=') == Some(text);
        let stands_apart = is_bare_long_form || (stem == text && spelling.contains(' '));
        (is_bare_long_form || text.starts_with(stem)).then_some((flag, stem.len(), stands_apart))
    };
    flags()
        .flat_map(|flag| {
            flag.spellings
                .iter()
                .filter(|spelling| spelling.ends_with('>'))
                .filter_map(move |spelling| matches(flag, spelling))
        })
        .max_by_key(|(_, stem_length, _)| *stem_length)
}
