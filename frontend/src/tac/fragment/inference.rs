//! Works out what each name in a fragment is, and its type.
//!
//! Each name has a cell that holds its type, and a pointer's cell leads to the cell of what it points to.
//! An undeclared cell starts as `i32`, and becomes `f64` or `ptr` when such a value flows into it. Pointers
//! that are copied to each other share the cell of their target.

use hoist_middle::ir::{BinaryOp, Type};
use rustc_hash::FxHashMap;

use super::tree::{Atom, Fragment, Infix, Kind, Prefix, Statement, Value, Word};
use crate::diagnostics::{Diagnostic, Diagnostics};

/// Where a name's value is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    Variable,
    /// A scalar whose address is taken.
    Memory,
    /// An array, with its length if it is declared.
    Array(Option<u32>),
}

/// A name, as it first occurs.
pub(super) struct Name<'a> {
    pub word: Word<'a>,
    pub storage: Storage,
    pub is_declared: bool,
    is_assigned: bool,
    cell: usize,
}

#[derive(Clone, Copy)]
struct Cell {
    ty: Type,
    is_fixed: bool,
    target: Option<usize>,
    merged_into: Option<usize>,
}

/// What is known of a value.
#[derive(Clone, Copy)]
enum Flow {
    Integer,
    Float,
    /// A pointer to that cell.
    Pointer(usize),
}

#[derive(Default)]
pub(super) struct Inference<'a> {
    pub names: Vec<Name<'a>>,
    indexes: FxHashMap<&'a str, usize>,
    cells: Vec<Cell>,
    changed: bool,
    /// Two declared types that one pointer was found to point to.
    conflict: Option<(Type, Type)>,
}

impl<'a> Inference<'a> {
    pub(super) fn new(fragment: &Fragment<'a>, diagnostics: &mut Diagnostics) -> Inference<'a> {
        let mut inference = Inference::default();
        inference.declare(fragment, diagnostics);
        inference.classify(fragment);
        inference.changed = true;
        while std::mem::take(&mut inference.changed) {
            for Statement { kind, span } in &fragment.statements {
                inference.follow(kind);
                if let Some((one, other)) = inference.conflict.take() {
                    diagnostics.error(*span, format!("a pointer cannot point to both {one} and {other}"));
                    return inference;
                }
            }
        }
        inference
    }

    /// A name's index in `names`, if it occurs in a declaration or a statement.
    pub(super) fn index(&self, name: &str) -> Option<usize> {
        self.indexes.get(name).copied()
    }

    pub(super) fn name(&self, word: Word) -> &Name<'a> {
        &self.names[self.indexes[word.text]]
    }

    /// The type of a name's value, which for an array is `ptr`.
    pub(super) fn type_of(&self, word: Word) -> Type {
        self.cells[self.root(self.name(word).cell)].ty
    }

    /// The type of an array's elements, or of what a pointer points to.
    pub(super) fn target_type(&self, word: Word) -> Type {
        self.cells[self.root(self.name(word).cell)]
            .target
            .map_or(Type::I32, |target| self.cells[self.root(target)].ty)
    }

    fn declare(&mut self, fragment: &Fragment<'a>, diagnostics: &mut Diagnostics) {
        for declaration in &fragment.declarations {
            let word = declaration.name;
            if let Some(earlier) = self.index(word.text) {
                let mistake = Diagnostic::error(word.span, format!("'{word}' is declared twice"));
                diagnostics
                    .report(mistake.with_note(self.names[earlier].word.span, "it is first declared here"));
                continue;
            }
            let name = self.mention(word);
            name.is_declared = true;
            let mut cell = name.cell;
            if declaration.length.is_some() {
                name.storage = Storage::Array(declaration.length);
                cell = self.target_of(cell);
            }
            (self.cells[cell].ty, self.cells[cell].is_fixed) = (declaration.ty, true);
        }
    }

    /// What is subscripted and never assigned is an array. Any other name after `&` is in memory.
    fn classify(&mut self, fragment: &Fragment<'a>) {
        let kinds = || fragment.statements.iter().map(|statement| &statement.kind);
        for kind in kinds() {
            if let Some(word) = kind.assigned() {
                self.mention(word).is_assigned = true;
            }
            if let Some(memory) = kind.memory() {
                self.mention(memory.base);
            }
            for atom in kind.atoms() {
                if let Atom::Name(word) | Atom::Address(word) = atom {
                    self.mention(word);
                }
            }
        }
        let memories = || kinds().filter_map(Kind::memory);
        for memory in memories().filter(|memory| memory.offset.is_none()) {
            // What follows `*` is a pointer that came from somewhere, even if it is subscripted too.
            self.mention(memory.base).is_assigned = true;
        }
        for memory in memories() {
            let name = self.mention(memory.base);
            if !name.is_declared && !name.is_assigned {
                name.storage = Storage::Array(None);
            }
            let cell = name.cell;
            self.target_of(cell);
        }
        for atom in kinds().flat_map(Kind::atoms) {
            if let Atom::Address(word) = atom
                && self.name(word).storage == Storage::Variable
            {
                self.mention(word).storage = Storage::Memory;
            }
        }
    }

    fn mention(&mut self, word: Word<'a>) -> &mut Name<'a> {
        let index = self.index(word.text).unwrap_or_else(|| {
            let cell = self.new_cell();
            self.names.push(Name {
                word,
                storage: Storage::Variable,
                is_declared: false,
                is_assigned: false,
                cell,
            });
            self.indexes.insert(word.text, self.names.len() - 1);
            self.names.len() - 1
        });
        &mut self.names[index]
    }

    fn follow(&mut self, kind: &Kind) {
        let (cell, value) = match *kind {
            Kind::Assign(word, value) => (self.name(word).cell, value),
            Kind::Store(memory, atom) => (self.target_of(self.name(memory.base).cell), Value::Atom(atom)),
            Kind::Branch { condition, .. } => return self.follow_comparison(condition),
            _ => return,
        };
        self.follow_comparison(value);
        match self.flow_of(value) {
            Flow::Float => self.widen(cell, Type::F64),
            Flow::Pointer(target) => self.point(cell, target),
            Flow::Integer => {
                if let (Flow::Pointer(target), Some(source)) =
                    (self.content(cell), self.source_of_pointer(value))
                {
                    self.point(source, target);
                }
            }
        }
    }

    /// An input that is compared with a pointer is one too.
    fn follow_comparison(&mut self, value: Value) {
        let Value::Binary(left, Infix::Compare(_), right) = value else { return };
        for (one, other) in [(left, right), (right, left)] {
            if let (Flow::Pointer(_), Atom::Name(word)) = (self.flow_of_atom(one), other)
                && !self.name(word).is_assigned
            {
                self.target_of(self.name(word).cell);
            }
        }
    }

    /// The cell that must be a pointer's if the value is to be one.
    fn source_of_pointer(&mut self, value: Value) -> Option<usize> {
        match value {
            Value::Atom(Atom::Name(word))
            | Value::Binary(Atom::Name(word), Infix::Arithmetic(BinaryOp::Add | BinaryOp::Sub), _) => {
                Some(self.name(word).cell)
            }
            Value::Load(memory) => Some(self.target_of(self.name(memory.base).cell)),
            _ => None,
        }
    }

    fn flow_of(&mut self, value: Value) -> Flow {
        match value {
            Value::Atom(atom) | Value::Unary(Prefix::Minus, atom) => self.flow_of_atom(atom),
            Value::Binary(left, Infix::Arithmetic(op), right) => {
                match (self.flow_of_atom(left), op, self.flow_of_atom(right)) {
                    (pointer @ Flow::Pointer(_), BinaryOp::Add | BinaryOp::Sub, Flow::Integer)
                    | (Flow::Integer, BinaryOp::Add, pointer @ Flow::Pointer(_)) => pointer,
                    (Flow::Float, ..) | (.., Flow::Float) => Flow::Float,
                    _ => Flow::Integer,
                }
            }
            Value::Unary(..) | Value::Binary(..) => Flow::Integer,
            Value::Load(memory) => {
                let target = self.target_of(self.name(memory.base).cell);
                self.content(target)
            }
            Value::AddressOf(memory) => self.content(self.name(memory.base).cell),
        }
    }

    fn flow_of_atom(&mut self, atom: Atom) -> Flow {
        match atom {
            Atom::Address(word) if self.name(word).storage == Storage::Memory => {
                Flow::Pointer(self.name(word).cell)
            }
            Atom::Name(word) | Atom::Address(word) => self.content(self.name(word).cell),
            Atom::Float(_) => Flow::Float,
            Atom::Integer(_) | Atom::Unknown => Flow::Integer,
        }
    }

    fn content(&mut self, cell: usize) -> Flow {
        match self.cells[self.root(cell)].ty {
            Type::Ptr => Flow::Pointer(self.target_of(cell)),
            ty if ty.is_float() => Flow::Float,
            _ => Flow::Integer,
        }
    }

    fn new_cell(&mut self) -> usize {
        self.cells.push(Cell { ty: Type::I32, is_fixed: false, target: None, merged_into: None });
        self.cells.len() - 1
    }

    fn root(&self, cell: usize) -> usize {
        std::iter::successors(Some(cell), |&cell| self.cells[cell].merged_into).last().unwrap_or(cell)
    }

    fn widen(&mut self, cell: usize, ty: Type) {
        let root = self.root(cell);
        if !self.cells[root].is_fixed && self.cells[root].ty == Type::I32 && ty != Type::I32 {
            (self.cells[root].ty, self.changed) = (ty, true);
        }
    }

    /// Makes the cell a pointer's, and gives the cell that it points to.
    fn target_of(&mut self, cell: usize) -> usize {
        self.widen(cell, Type::Ptr);
        let root = self.root(cell);
        let target = self.cells[root].target.unwrap_or_else(|| self.new_cell());
        self.cells[root].target = Some(target);
        target
    }

    /// Makes the cell a pointer to `target`, which is then one with whatever else it points to.
    fn point(&mut self, cell: usize, target: usize) {
        let mut pair = Some((self.target_of(cell), target));
        while let Some((one, other)) = pair.take() {
            let (one, other) = (self.root(one), self.root(other));
            let (kept, merged) = if self.cells[other].is_fixed || other < one && !self.cells[one].is_fixed {
                (other, one)
            } else {
                (one, other)
            };
            let Cell { ty, is_fixed, target, .. } = self.cells[merged];
            if is_fixed && ty != self.cells[kept].ty {
                self.conflict = Some((ty, self.cells[kept].ty));
            } else if kept != merged {
                (self.cells[merged].merged_into, self.changed) = (Some(kept), true);
                self.widen(kept, ty);
                pair = target.map(|target| (self.target_of(kept), target));
            }
        }
    }
}
