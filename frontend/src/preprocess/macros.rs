//! Macro definitions, and the table that holds them.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::builtin::Builtin;
use super::token::{Spacing, Token};
use crate::intern::{Interner, Name};
use crate::source::Span;

/// What a token does in a macro's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Literal,
    /// Stands for the argument with this index.
    Parameter(u32),
    /// `#`, before a parameter or `__VA_OPT__`.
    Stringize,
    /// `##`
    Paste,
    /// `__VA_OPT__`. With its parentheses and their contents, it is this many pieces.
    Optional(u32),
}

/// A token of a macro's body.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub(super) token: Token,
    pub(super) role: Role,
}

/// The parameters of a function-like macro.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Parameters {
    pub(super) names: Vec<Name>,
    /// Whether the last one takes the rest of the arguments.
    pub(super) is_variadic: bool,
}

/// A macro that `#define` made.
#[derive(Debug)]
pub(super) struct Macro {
    /// Its name in the definition.
    pub(super) span: Span,
    pub(super) parameters: Option<Parameters>,
    pub(super) body: Vec<Piece>,
    /// Whether every piece is a literal, so that expanding is copying.
    pub(super) is_plain: bool,
}

impl Macro {
    /// The text of the body, unless it is empty.
    pub(super) fn body_span(&self) -> Option<Span> {
        Some(self.body.first()?.token.span.to(self.body.last()?.token.span))
    }

    /// Whether one may be redefined as the other (C17 6.10.3p2).
    pub(super) fn is_same_as(&self, other: &Macro, interner: &Interner) -> bool {
        let key = |piece: &Piece| (interner.bytes(piece.token.name), piece.token.spacing);
        self.parameters == other.parameters && self.body.iter().map(key).eq(other.body.iter().map(key))
    }

    /// The `#define` line, without its line end.
    pub(super) fn directive(&self, name: Name, interner: &Interner) -> Vec<u8> {
        let mut line = [b"#define ", interner.bytes(name)].concat();
        if let Some(parameters) = &self.parameters {
            let names: Vec<&str> = parameters.names.iter().map(|&name| interner.text(name)).collect();
            let list = names.join(",") + if parameters.is_variadic { "..." } else { "" };
            line.extend(format!("({})", list.replace("__VA_ARGS__...", "...")).bytes());
        }
        line.push(b' ');
        line.extend(spell(self.body.iter().map(|piece| &piece.token), interner));
        line
    }
}

/// The text of some tokens, with one space wherever there was any.
pub(super) fn spell<'a>(tokens: impl IntoIterator<Item = &'a Token>, interner: &Interner) -> Vec<u8> {
    let mut text = Vec::new();
    for token in tokens {
        if token.spacing != Spacing::Adjacent && !text.is_empty() {
            text.push(b' ');
        }
        text.extend_from_slice(interner.bytes(token.name));
    }
    text
}

/// What a name expands as.
#[derive(Clone, Debug)]
pub(super) enum Definition {
    Written(Rc<Macro>),
    Builtin(Builtin),
}

/// What to do on meeting a name. One byte, as every identifier is looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Ordinary,
    Defined,
    /// Its own expansion is being rescanned.
    Expanding,
    /// `#pragma GCC poison` forbids it.
    Poisoned,
}

/// The macros that are defined.
#[derive(Default)]
pub(super) struct MacroTable {
    /// By the name's index.
    statuses: Vec<Status>,
    definitions: FxHashMap<Name, Definition>,
    /// What `#pragma push_macro` saved.
    saved: FxHashMap<Name, Vec<Option<Definition>>>,
}

impl MacroTable {
    #[inline]
    pub(super) fn status(&self, name: Name) -> Status {
        self.statuses.get(name.index()).copied().unwrap_or(Status::Ordinary)
    }

    pub(super) fn set_status(&mut self, name: Name, status: Status) {
        if self.statuses.len() <= name.index() {
            self.statuses.resize(name.index() + 1, Status::Ordinary);
        }
        self.statuses[name.index()] = status;
    }

    /// Lets a macro expand again once its expansion has been rescanned.
    pub(super) fn finish_expanding(&mut self, name: Name) {
        if self.status(name) == Status::Expanding {
            self.set_status(name, if self.is_defined(name) { Status::Defined } else { Status::Ordinary });
        }
    }

    pub(super) fn get(&self, name: Name) -> Option<&Definition> {
        self.definitions.get(&name)
    }

    pub(super) fn is_defined(&self, name: Name) -> bool {
        self.definitions.contains_key(&name)
    }

    /// Defines or undefines `name`, and returns what it was.
    pub(super) fn set(&mut self, name: Name, definition: Option<Definition>) -> Option<Definition> {
        self.set_status(name, if definition.is_some() { Status::Defined } else { Status::Ordinary });
        match definition {
            Some(definition) => self.definitions.insert(name, definition),
            None => self.definitions.remove(&name),
        }
    }

    pub(super) fn push(&mut self, name: Name) {
        self.saved.entry(name).or_default().push(self.definitions.get(&name).cloned());
    }

    pub(super) fn pop(&mut self, name: Name) {
        if let Some(definition) = self.saved.get_mut(&name).and_then(Vec::pop) {
            self.set(name, definition);
        }
    }

    /// A `#define` line for every written macro, in alphabetical order.
    pub(super) fn directives(&self, interner: &Interner) -> Vec<u8> {
        let line = |(&name, definition): (&Name, &Definition)| match definition {
            Definition::Written(written) => Some([written.directive(name, interner), vec![b'\n']].concat()),
            Definition::Builtin(_) => None,
        };
        let mut lines: Vec<Vec<u8>> = self.definitions.iter().filter_map(line).collect();
        lines.sort_unstable();
        lines.concat()
    }
}
