//! The constraint of an `asm` operand, as far as it decides how the operand reaches the IR.
//!
//! The back end knows what each letter takes, and refuses those that mean nothing.

use hoist_middle::Target::{self, Aarch64, Riscv64, X86_64};

/// The characters that say how an operand is used.
const MODIFIERS: [char; 4] = ['=', '+', '&', '%'];
/// Those that part the alternatives, or only advise on the choice among them.
const PUNCTUATION: &str = ",?!*^$ \t";

#[derive(Debug)]
pub(crate) struct Constraint {
    text: String,
    target: Target,
}

impl Constraint {
    /// Leaves out what `#` hides, which is the rest of its alternative.
    pub(crate) fn new(written: &str, target: Target) -> Constraint {
        let visible = |alternative| str::split_once(alternative, '#').map_or(alternative, |(shown, _)| shown);
        Constraint { text: written.split(',').map(visible).collect::<Vec<_>>().join(","), target }
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn is_output(&self) -> bool {
        self.text.contains(['=', '+'])
    }

    /// Whether it is an output that is read as well.
    pub(crate) fn is_updated(&self) -> bool {
        self.text.contains('+')
    }

    /// The output whose location an input shares in every alternative.
    pub(crate) fn tie(&self) -> Option<usize> {
        let mut codes = self.codes();
        let first = codes.next()?;
        first.parse().ok().filter(|_| codes.all(|code| code == first))
    }

    pub(crate) fn allows_only_memory(&self) -> bool {
        let is_memory = |code| {
            matches!(
                (self.target, code),
                (_, "m" | "o" | "V" | "<" | ">") | (Aarch64, "Q" | "Ump" | "Utf") | (Riscv64, "A")
            )
        };
        self.codes().next().is_some() && self.codes().all(is_memory)
    }

    /// Whether it may stand for one particular register, or for the flags.
    pub(crate) fn names_a_register(&self) -> bool {
        self.codes().any(|code| match (self.target, code) {
            (X86_64, "a" | "b" | "c" | "d" | "S" | "D" | "A" | "t" | "u" | "Yz") | (Aarch64, "k") => true,
            _ => code.starts_with('@'),
        })
    }

    /// What it comes to for a variable that is bound to `register`, if that decides where the operand is.
    pub(crate) fn in_register(&self, register: &str) -> Option<String> {
        if self.tie().is_some() || self.allows_only_memory() || self.text.contains('@') {
            return None;
        }
        let modifiers: String =
            MODIFIERS.into_iter().filter(|&modifier| self.text.contains(modifier)).collect();
        Some(format!("{modifiers}{{{register}}}"))
    }

    /// The letters, longer names and numbers of all its alternatives.
    fn codes(&self) -> impl Iterator<Item = &str> {
        let mut rest = self.text.as_str();
        std::iter::from_fn(move || {
            rest =
                rest.trim_start_matches(|letter| MODIFIERS.contains(&letter) || PUNCTUATION.contains(letter));
            let length = match (self.target, rest.chars().next()?) {
                (_, '0'..='9') => rest.chars().take_while(char::is_ascii_digit).count(),
                (_, '@') => rest.chars().take_while(|&letter| letter != ',').count(),
                (Aarch64, 'U') => 3,
                (X86_64, 'B' | 'T' | 'W' | 'Y') | (Aarch64, 'D') | (Riscv64, 'c' | 'v') => 2,
                _ => 1,
            };
            let code;
            (code, rest) = rest.split_at(rest.chars().take(length).map(char::len_utf8).sum());
            Some(code)
        })
    }
}
