//! `#pragma` and `_Pragma`.
//!
//! Some pragmas steer the preprocessor and end there. The others are kept by `-E`, and leave
//! their effect in [`Pragmas`] or in the levels of warnings.

use std::rc::Rc;

use super::lexer::Lexer;
use super::literal;
use super::macros::{Status, spell};
use super::print::Transition;
use super::splice::SplicedText;
use super::token::{Token, TokenKind};
use super::{Fallible, Preprocessor};
use crate::diagnostics::{Diagnostic, Level, Warning};
use crate::intern::Name;
use crate::options::{Options, Visibility};
use crate::source::{Span, TokenStates};

/// `#pragma weak name` or `#pragma weak name = target`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WeakPragma {
    pub(crate) name: Name,
    pub(crate) target: Option<Name>,
    pub(crate) span: Span,
}

/// What pragmas tell the later stages. No pragma is left among the tokens.
#[derive(Debug, Default)]
pub(crate) struct Pragmas {
    pack: TokenStates<u32>,
    /// What `pack(push)` saved, with the label that it gave.
    pushed_packs: Vec<(Option<Name>, Option<u32>)>,
    visibility: TokenStates<Visibility>,
    pushed_visibilities: Vec<Option<Visibility>>,
    /// These hold for the whole translation unit.
    pub(crate) weak: Vec<WeakPragma>,
    /// `#pragma redefine_extname old new`, which acts as an asm label throughout the unit.
    pub(crate) renamed: Vec<(Name, Name)>,
}

impl Pragmas {
    /// The cap in bytes that `#pragma pack` puts on members' alignment at the first token of `span`.
    pub(crate) fn pack_at(&self, span: Span) -> Option<u32> {
        self.pack.at(span).copied()
    }

    /// What `#pragma GCC visibility` says at the first token of `span`.
    pub(crate) fn visibility_at(&self, span: Span) -> Option<Visibility> {
        self.visibility.at(span).copied()
    }

    /// Puts the token at `span` under the pragmas now in force.
    #[inline]
    pub(super) fn mark(&mut self, span: Span) {
        self.pack.mark(span);
        self.visibility.mark(span);
    }
}

/// A pragma is known, but what follows its name is not as it should be.
struct Malformed;

impl Preprocessor<'_> {
    /// Reads the rest of `_Pragma("...")` and obeys it.
    pub(super) fn pragma_operator(&mut self, name: Token, open: Token) -> Fallible<()> {
        let [string @ Token { kind: TokenKind::String, .. }] =
            self.rest_of_operand(open, Self::next_expanded)?[..]
        else {
            return Err(Diagnostic::error(name.span, "'_Pragma' takes one string literal"));
        };
        let text = destringized(self.interner.bytes(string.name));
        let mut lexer = Lexer::new(Rc::new(SplicedText::new(&text, false)), 0, self.dialect);
        let tokens = std::iter::repeat_with(|| Token { span: name.span, ..lexer.next(&mut self.interner) });
        let tokens: Vec<Token> = tokens.take_while(|token| token.kind != TokenKind::End).collect();
        self.pragma(tokens, name.span);
        Ok(())
    }

    /// Obeys the pragma whose keyword is at `span`.
    pub(super) fn pragma(&mut self, mut tokens: Vec<Token>, span: Span) {
        // Expanding now, rather than when obeying, lets the output of `-E` stand alone.
        if tokens.first().is_some_and(|first| matches!(self.interner.text(first.name), "pack" | "message")) {
            let operands = self.expand_all(&tokens[1..]);
            tokens.splice(1.., operands);
        }
        let tokens = tokens.as_slice();
        let spellings: Vec<String> =
            tokens.iter().map(|token| self.interner.text(token.name).to_owned()).collect();
        let words: Vec<&str> = spellings.iter().map(String::as_str).collect();
        if self.preprocessing_pragma(&words, tokens, span) {
            return;
        }
        let line = [b"#pragma ".as_slice(), &spell(tokens, &self.interner)].concat();
        if let Some(printer) = &mut self.printer {
            printer.write_directive(&line, self.sources.file_offset(span.start), self.sources);
            if !matches!(words[..], ["GCC" | "clang", "diagnostic", ..]) {
                return;
            }
        }
        if let Err(Malformed) = self.compiling_pragma(&words, tokens, span) {
            self.warn(
                Warning::Pragmas,
                span,
                format!("ignoring malformed '{}'", String::from_utf8_lossy(&line)),
            );
        }
    }

    /// Obeys a pragma that concerns only the preprocessor, and says whether this is one.
    fn preprocessing_pragma(&mut self, words: &[&str], tokens: &[Token], span: Span) -> bool {
        let is_string = |index: usize| tokens[index].kind == TokenKind::String;
        match *words {
            ["once", ..] => self.headers.set_read_once(self.includer().header),
            [action @ ("push_macro" | "pop_macro"), "(", _, ")", ..] if is_string(2) => {
                let name = self.string_value(tokens[2]);
                let name = self.interner.intern(&name);
                if action == "push_macro" { self.macros.push(name) } else { self.macros.pop(name) }
            }
            ["GCC" | "clang", "system_header", ..] if self.inclusions.level() == 0 => {
                self.warn(
                    Warning::Pragmas,
                    span,
                    "'#pragma GCC system_header' has no effect in the main file",
                );
            }
            ["GCC" | "clang", "system_header", ..] => {
                self.inclusions.make_current_a_system_header();
                self.renumber(None, None, Some(true), Transition::Jump);
            }
            ["GCC" | "clang", "poison", ..] => {
                for token in tokens[2..].iter().filter(|token| token.kind == TokenKind::Identifier) {
                    self.macros.set(token.name, None);
                    self.macros.set_status(token.name, Status::Poisoned);
                }
            }
            ["GCC", "warning", ..] => {
                let message = self.pragma_text(&tokens[2..]);
                self.warn(Warning::PragmaMessages, span, message);
            }
            ["GCC", "error", ..] => {
                let message = self.pragma_text(&tokens[2..]);
                self.error(span, message);
            }
            _ => return false,
        }
        true
    }

    fn compiling_pragma(&mut self, words: &[&str], tokens: &[Token], span: Span) -> Result<(), Malformed> {
        let name_at = |index: usize| match tokens[index] {
            Token { kind: TokenKind::Identifier, name, .. } => Ok(name),
            _ => Err(Malformed),
        };
        match *words {
            ["pack", "(", .., ")"] => self.pack(&tokens[2..tokens.len() - 1])?,
            ["weak", _] => self.pragmas.weak.push(WeakPragma { name: name_at(1)?, target: None, span }),
            ["weak", _, "=", _] => {
                self.pragmas.weak.push(WeakPragma { name: name_at(1)?, target: Some(name_at(3)?), span })
            }
            ["redefine_extname", _, _] => self.pragmas.renamed.push((name_at(1)?, name_at(2)?)),
            ["pack" | "weak" | "redefine_extname" | "push_macro" | "pop_macro", ..] => return Err(Malformed),
            ["GCC", "visibility", ref rest @ ..] => self.visibility(rest)?,
            ["GCC" | "clang", "diagnostic", ref rest @ ..] => self.diagnostic_levels(rest)?,
            ["message", ..] => {
                let text = self.pragma_text(&tokens[1..]);
                self.diagnostics.remark(span, format!("#pragma message: {text}"));
            }
            ["scalar_storage_order", "big", ..] => {
                self.error(span, "big-endian storage order is not supported")
            }
            ["GCC", "optimize", ref requests @ ..] => self.refuse_changes_of_meaning(requests, span),
            // Hints, and the floating-point modes that gcc leaves alone too.
            []
            | ["STDC" | "region" | "endregion" | "scalar_storage_order", ..]
            | ["GCC", "unroll" | "ivdep" | "novector" | "dependency" | "target", ..]
            | ["GCC", "push_options" | "pop_options" | "reset_options", ..] => {}
            [first, ..] => {
                self.warn(Warning::UnknownPragmas, span, format!("ignoring unknown '#pragma {first}'"))
            }
        }
        Ok(())
    }

    /// Most of what `#pragma GCC optimize` can ask for is a hint, but code may depend on these.
    fn refuse_changes_of_meaning(&mut self, requests: &[&str], span: Span) {
        let Options { wrapping_overflow, strict_aliasing, rounding_math, delete_null_checks, .. } =
            *self.options;
        let flags = [
            ("wrapv", wrapping_overflow),
            ("no-strict-overflow", wrapping_overflow),
            ("no-strict-aliasing", !strict_aliasing),
            ("rounding-math", rounding_math),
            ("no-delete-null-pointer-checks", !delete_null_checks),
        ];
        for (flag, is_in_force) in flags {
            let asks_for_it =
                |request: &&str| request.contains(flag) && !request.contains(&format!("no-{flag}"));
            if !is_in_force && requests.iter().any(asks_for_it) {
                self.error(span, format!("a pragma cannot turn on '-f{flag}'; give it on the command line"));
            }
        }
    }

    /// The strings among `tokens`, joined.
    fn pragma_text(&mut self, tokens: &[Token]) -> String {
        let strings = tokens.iter().copied().filter(|token| token.kind == TokenKind::String);
        strings.map(|string| self.string_value(string)).collect()
    }

    /// What is between the parentheses of `pack(4)`, `pack()`, `pack(push, label, 4)` or `pack(pop, label)`.
    fn pack(&mut self, operands: &[Token]) -> Result<(), Malformed> {
        let (mut words, mut alignment) = (Vec::new(), None);
        for token in operands {
            match token.kind {
                TokenKind::Identifier => words.push(token.name),
                TokenKind::Number => {
                    match literal::integer(self.interner.bytes(token.name)).map(|number| number.value) {
                        Ok(bytes @ (0 | 1 | 2 | 4 | 8 | 16)) => alignment = Some(bytes as u32),
                        _ => return Err(Malformed),
                    }
                }
                _ if self.interner.bytes(token.name) == b"," => {}
                _ => return Err(Malformed),
            }
        }
        let Pragmas { pack, pushed_packs, .. } = &mut self.pragmas;
        let label = words.get(1).copied();
        let otherwise = match words.first().map(|&action| self.interner.text(action)) {
            None => None,
            Some("push") => {
                pushed_packs.push((label, pack.current().copied()));
                pack.current().copied()
            }
            Some("pop") => {
                let index = pushed_packs.iter().rposition(|&(pushed, _)| label.is_none() || pushed == label);
                pushed_packs.split_off(index.ok_or(Malformed)?)[0].1
            }
            Some(_) => return Err(Malformed),
        };
        pack.set(alignment.or(otherwise).filter(|&bytes| bytes != 0));
        Ok(())
    }

    fn visibility(&mut self, words: &[&str]) -> Result<(), Malformed> {
        let Pragmas { visibility, pushed_visibilities, .. } = &mut self.pragmas;
        match *words {
            ["push", "(", name, ")"] => {
                let new = Visibility::named(name).ok_or(Malformed)?;
                pushed_visibilities.push(visibility.current().copied());
                visibility.set(Some(new));
            }
            ["pop"] => visibility.set(pushed_visibilities.pop().ok_or(Malformed)?),
            _ => return Err(Malformed),
        }
        Ok(())
    }

    fn diagnostic_levels(&mut self, words: &[&str]) -> Result<(), Malformed> {
        let mut set = |option: &str, level| {
            let name =
                option.strip_prefix("\"-W").and_then(|rest| rest.strip_suffix('"')).ok_or(Malformed)?;
            self.diagnostics.set_level(name, level);
            Ok(())
        };
        match *words {
            ["ignored", option, ..] => set(option, Level::Ignored)?,
            ["warning", option, ..] => set(option, Level::Warning)?,
            ["error" | "fatal", option, ..] => set(option, Level::Error)?,
            ["push", ..] => self.diagnostics.push_levels(),
            ["pop", ..] => self.diagnostics.pop_levels(),
            ["ignored_attributes", ..] => {}
            _ => return Err(Malformed),
        }
        Ok(())
    }
}

/// The text of `_Pragma`'s operand (C17 6.10.9).
fn destringized(string: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    let mut rest = literal::between_quotes(string);
    while let [b'\\', byte @ (b'\\' | b'"'), after @ ..] | [byte, after @ ..] = rest {
        text.push(*byte);
        rest = after;
    }
    text
}
