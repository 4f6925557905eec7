//! What each name means at the current point of the program.

use crate::intern::Name;
use crate::source::Span;
use crate::syntax::ast::Identifier;
use crate::typed::{Bits, EntityId, LocalId};
use crate::types::{EnumId, RecordId, Type};

/// The meaning of an ordinary identifier.
#[derive(Clone, Copy, Debug)]
pub(super) enum Meaning {
    Local(LocalId),
    Entity(EntityId),
    /// A global register variable, by its place in the checker's list.
    Register(usize),
    /// A parameter of a prototype, which later parameters' types can mention.
    Parameter(Type),
    Typedef(Type),
    Enumerator(Bits, Type),
    /// Its declaration failed, or it has been reported as undeclared.
    Invalid,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Tag {
    Record(RecordId),
    Enum(EnumId),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Binding<T> {
    pub name: Name,
    pub span: Span,
    pub meaning: T,
    shadowed: u32,
}

/// Zero, so that the entries of millions of literals are never touched and take no memory.
const UNBOUND: u32 = 0;

/// One name space: a stack of bindings, and for each name the place, from 1, of its innermost one.
pub(super) struct Namespace<T> {
    bindings: Vec<Binding<T>>,
    innermost: Vec<u32>,
    /// Where each open scope but the file's starts in `bindings`.
    scope_starts: Vec<usize>,
}

impl<T: Copy> Namespace<T> {
    fn new(name_count: usize) -> Self {
        Self { bindings: Vec::new(), innermost: vec![UNBOUND; name_count], scope_starts: Vec::new() }
    }

    pub(crate) fn bind(&mut self, Identifier { name, span }: Identifier, meaning: T) {
        let shadowed = std::mem::replace(&mut self.innermost[name.index()], self.bindings.len() as u32 + 1);
        self.bindings.push(Binding { name, span, meaning, shadowed });
    }

    pub(crate) fn lookup(&self, name: Name) -> Option<Binding<T>> {
        self.bindings.get(self.innermost[name.index()].checked_sub(1)? as usize).copied()
    }

    pub(crate) fn lookup_in_current_scope(&self, name: Name) -> Option<Binding<T>> {
        self.lookup(name).filter(|_| self.innermost[name.index()] as usize > self.scope_start())
    }

    pub(crate) fn current_scope(&self) -> &[Binding<T>] {
        &self.bindings[self.scope_start()..]
    }

    /// The bindings of every open scope, shadowed ones too.
    pub(crate) fn all(&self) -> &[Binding<T>] {
        &self.bindings
    }

    fn scope_start(&self) -> usize {
        self.scope_starts.last().copied().unwrap_or(0)
    }

    fn open(&mut self) {
        self.scope_starts.push(self.bindings.len());
    }

    fn close(&mut self) {
        let start = self.scope_starts.pop().expect("the file scope is never closed");
        for binding in self.bindings.drain(start..).rev() {
            self.innermost[binding.name.index()] = binding.shadowed;
        }
    }

    fn reopen(&mut self, bindings: Vec<Binding<T>>) {
        self.open();
        for Binding { name, span, meaning, .. } in bindings {
            self.bind(Identifier { name, span }, meaning);
        }
    }
}

pub(super) struct Scopes {
    pub ordinary: Namespace<Meaning>,
    pub tags: Namespace<Tag>,
}

/// A scope that has been set aside.
pub(super) struct SuspendedScope(Vec<Binding<Meaning>>, Vec<Binding<Tag>>);

impl Scopes {
    pub(crate) fn new(name_count: usize) -> Self {
        Self { ordinary: Namespace::new(name_count), tags: Namespace::new(name_count) }
    }

    pub(crate) fn is_at_file_scope(&self) -> bool {
        self.ordinary.scope_starts.is_empty()
    }

    pub(crate) fn open(&mut self) {
        self.ordinary.open();
        self.tags.open();
    }

    pub(crate) fn close(&mut self) {
        self.ordinary.close();
        self.tags.close();
    }

    /// Closes the innermost scope, but so that [`Scopes::resume`] can bring it back.
    pub(crate) fn suspend(&mut self) -> SuspendedScope {
        let scope =
            SuspendedScope(self.ordinary.current_scope().to_vec(), self.tags.current_scope().to_vec());
        self.close();
        scope
    }

    pub(crate) fn resume(&mut self, SuspendedScope(ordinary, tags): SuspendedScope) {
        self.ordinary.reopen(ordinary);
        self.tags.reopen(tags);
    }
}
