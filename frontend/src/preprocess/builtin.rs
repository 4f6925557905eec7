//! The macros whose values are computed: `__LINE__` and its kin, the `__has_*` tests and `_Pragma`.

use std::time::SystemTime;

use super::clock::Moment;
use super::include::Search;
use super::macros::Definition;
use super::print::quoted;
use super::token::{Punctuator, Token, TokenKind};
use super::{Fallible, Preprocessor};
use crate::diagnostics::Diagnostic;

/// How the type checker answers the `__has_*` tests.
#[derive(Clone, Copy)]
pub(crate) struct Capabilities {
    pub(crate) has_builtin: fn(&str) -> bool,
    /// Of a GNU attribute, with or without its underscores.
    pub(crate) has_attribute: fn(&str) -> bool,
    /// The date of a standard attribute, or zero.
    pub(crate) has_c_attribute: fn(&str) -> u32,
}

/// A macro with no written definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Builtin {
    Line,
    File,
    FileName,
    BaseFile,
    IncludeLevel,
    Counter,
    Date,
    Time,
    Timestamp,
    Pragma,
    Has(Query),
}

/// What a `__has_*` test asks about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Query {
    Include(Search),
    Embed,
    Builtin,
    Attribute,
    CAttribute,
    Feature,
}

const BUILTINS: &[(&str, Builtin)] = &[
    ("__LINE__", Builtin::Line),
    ("__FILE__", Builtin::File),
    ("__FILE_NAME__", Builtin::FileName),
    ("__BASE_FILE__", Builtin::BaseFile),
    ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
    ("__COUNTER__", Builtin::Counter),
    ("__DATE__", Builtin::Date),
    ("__TIME__", Builtin::Time),
    ("__TIMESTAMP__", Builtin::Timestamp),
    ("_Pragma", Builtin::Pragma),
    ("__has_include", Builtin::Has(Query::Include(Search::FromStart))),
    ("__has_include_next", Builtin::Has(Query::Include(Search::Onward))),
    ("__has_embed", Builtin::Has(Query::Embed)),
    ("__has_builtin", Builtin::Has(Query::Builtin)),
    ("__has_attribute", Builtin::Has(Query::Attribute)),
    ("__has_c_attribute", Builtin::Has(Query::CAttribute)),
    ("__has_feature", Builtin::Has(Query::Feature)),
    ("__has_extension", Builtin::Has(Query::Feature)),
];

/// What `__has_feature` and `__has_extension` affirm. Every dialect has all of them.
const FEATURES: &[&str] = &[
    "attribute_deprecated_with_message",
    "c_alignas",
    "c_alignof",
    "c_atomic",
    "c_generic_selections",
    "c_static_assert",
    "c_thread_local",
    "enumerator_attributes",
    "tls",
];

/// What the computed macros remember.
#[derive(Default)]
pub(super) struct BuiltinState {
    counter: u32,
    /// Fixed at the first use, so that all uses agree.
    now: Option<SystemTime>,
}

impl Preprocessor<'_> {
    pub(super) fn define_builtins(&mut self) {
        for &(name, builtin) in BUILTINS {
            self.macros.set(self.interner.intern(name), Some(Definition::Builtin(builtin)));
        }
    }

    /// Replaces a use of `builtin`, unless it is to stay for now.
    pub(super) fn expand_builtin(&mut self, builtin: Builtin, name: Token) -> bool {
        let number = |value: u32| (TokenKind::Number, value.to_string());
        let string = |text: &str| (TokenKind::String, quoted(text));
        let location = || self.sources.locate(name.span.position());
        let file = || location().map_or("", |at| at.file);
        let (kind, spelling) = match builtin {
            Builtin::Line => number(location().map_or(0, |at| at.line)),
            Builtin::File => string(&self.options.with_mapped_prefix(file())),
            Builtin::FileName => string(file().rsplit('/').next().unwrap_or_default()),
            Builtin::BaseFile => string(
                &self.options.with_mapped_prefix(&self.headers[self.inclusions.main().found.header].name),
            ),
            Builtin::IncludeLevel => number(self.inclusions.level() as u32),
            Builtin::Counter => {
                self.builtins.counter += 1;
                number(self.builtins.counter - 1)
            }
            Builtin::Date => string(&self.now().date()),
            Builtin::Time => string(&self.now().time()),
            Builtin::Timestamp => string(&self.last_modified().timestamp()),
            // A pragma in an argument takes effect where, and as often as, the argument is used.
            Builtin::Pragma if self.expander.is_nested() || self.lexer.is_in_directive() => return false,
            Builtin::Pragma => {
                self.with_operand(name, |this, open| this.pragma_operator(name, open));
                return true;
            }
            Builtin::Has(query) => number(self.with_operand(name, |this, open| this.answer(query, open))),
        };
        if !self.is_halted {
            let token = Token::new(kind, self.interner.intern(&spelling), name.span);
            self.expander.pending.push(token);
        }
        true
    }

    fn now(&mut self) -> Moment {
        Moment::new(*self.builtins.now.get_or_insert_with(SystemTime::now), self.options.source_date_epoch)
    }

    fn last_modified(&mut self) -> Moment {
        match self.headers[self.includer().header].path.metadata().and_then(|metadata| metadata.modified()) {
            Ok(time) => Moment::new(time, self.options.source_date_epoch),
            Err(_) => self.now(),
        }
    }

    /// Reads the `(` after `name` and lets `read` go on. An error is reported, and gives the default.
    fn with_operand<T: Default>(
        &mut self,
        name: Token,
        read: impl FnOnce(&mut Self, Token) -> Fallible<T>,
    ) -> T {
        let result = self.within_file(|this| {
            let open = this.nested(Self::next_expanded);
            if open.is(Punctuator::LeftParen) {
                return read(this, open);
            }
            this.unread_end(open);
            Err(Diagnostic::error(
                name.span,
                format!("expected '(' after '{}'", this.interner.text(name.name)),
            ))
        });
        result.unwrap_or_else(|error| {
            self.report(error);
            T::default()
        })
    }

    /// The tokens up to the `)` that matches `open`, which is read too.
    pub(super) fn rest_of_operand(
        &mut self,
        open: Token,
        next: fn(&mut Self) -> Token,
    ) -> Fallible<Vec<Token>> {
        let mut tokens = Vec::new();
        let mut depth = 0;
        loop {
            let token = self.nested(next);
            match token.kind {
                TokenKind::End => {
                    self.unread_end(token);
                    return Err(Diagnostic::error(open.span, "this '(' has no ')'"));
                }
                TokenKind::Punctuator(Punctuator::RightParen) if depth == 0 => return Ok(tokens),
                TokenKind::Punctuator(Punctuator::RightParen) => depth -= 1,
                TokenKind::Punctuator(Punctuator::LeftParen) => depth += 1,
                _ => {}
            }
            tokens.push(token);
        }
    }

    fn answer(&mut self, query: Query, open: Token) -> Fallible<u32> {
        let Capabilities { has_builtin, has_attribute, has_c_attribute } = self.capabilities;
        match query {
            Query::Include(search) => {
                let is_found = self.nested(|this| this.has_include(search))?;
                match self.rest_of_operand(open, Self::next_expanded)?.first() {
                    Some(extra) => Err(Diagnostic::error(extra.span, "expected ')' after the file name")),
                    None => Ok(is_found.into()),
                }
            }
            Query::Embed => Ok(self.nested(|this| this.has_embed(open))? as u32),
            Query::Builtin => {
                self.answer_for_name(open, Self::next_unexpanded, |name| has_builtin(name).into())
            }
            Query::Feature => self.answer_for_name(open, Self::next_unexpanded, |name| {
                FEATURES.contains(&name.trim_matches('_')).into()
            }),
            Query::Attribute => {
                self.answer_for_name(open, Self::next_expanded, |name| has_attribute(name).into())
            }
            Query::CAttribute => self.answer_for_name(open, Self::next_expanded, has_c_attribute),
        }
    }

    /// Reads a name and tests it. One with a vendor's prefix can only be a GNU attribute.
    fn answer_for_name(
        &mut self,
        open: Token,
        next: fn(&mut Self) -> Token,
        test: impl Fn(&str) -> u32,
    ) -> Fallible<u32> {
        let tokens = self.rest_of_operand(open, next)?;
        let words: Vec<&str> = tokens.iter().map(|token| self.interner.text(token.name)).collect();
        match words[..] {
            [name] if tokens[0].kind == TokenKind::Identifier => Ok(test(name)),
            [vendor, ":", ":", name] => {
                Ok((matches!(vendor, "gnu" | "__gnu__") && (self.capabilities.has_attribute)(name)).into())
            }
            _ => Err(Diagnostic::error(open.span.after(), "expected one name between the parentheses")),
        }
    }
}
