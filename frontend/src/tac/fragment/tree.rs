//! A fragment as it was parsed, and the standard spelling of its statements.

use std::fmt::{self, Display, Formatter};

use hoist_middle::ir::{BinaryOp, Relation, Type};

use crate::source::Span;

/// A piece of the text.
#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Default)]
pub(super) struct Fragment<'a> {
    pub declarations: Vec<Declaration<'a>>,
    /// The names on the `live` lines, if there are any such lines.
    pub live: Option<Vec<Word<'a>>>,
    pub statements: Vec<Statement<'a>>,
    /// Each label or number, with the index of the statement that follows it.
    pub labels: Vec<(Label<'a>, usize)>,
}

impl Fragment<'_> {
    /// With no `live` line, every name is but the temporaries.
    pub(super) fn is_live_on_exit(&self, name: &str) -> bool {
        match &self.live {
            Some(words) => words.iter().any(|word| word.text == name),
            None => !name
                .strip_prefix('t')
                .is_some_and(|rest| !rest.is_empty() && rest.chars().all(char::is_numeric)),
        }
    }
}

pub(super) struct Declaration<'a> {
    pub name: Word<'a>,
    pub ty: Type,
    /// The number of elements, for an array.
    pub length: Option<u32>,
}

/// What a jump names.
#[derive(Clone, Copy)]
pub(super) struct Label<'a> {
    pub key: LabelKey<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum LabelKey<'a> {
    Name(&'a str),
    Number(u32),
}

pub(super) struct Statement<'a> {
    pub kind: Kind<'a>,
    pub span: Span,
}

pub(super) enum Kind<'a> {
    Assign(Word<'a>, Value<'a>),
    Store(Memory<'a>, Atom<'a>),
    Read(Word<'a>),
    Print(Atom<'a>),
    Param(Atom<'a>),
    Call { result: Option<Word<'a>>, callee: Word<'a>, count: Option<u32> },
    Return(Option<Atom<'a>>),
    Jump(Label<'a>),
    Branch { condition: Value<'a>, jumps_if: bool, target: Label<'a> },
    Switch(Atom<'a>, Vec<Label<'a>>),
}

/// The right-hand side of an assignment, or a condition.
#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Atom(Atom<'a>),
    Unary(Prefix, Atom<'a>),
    Binary(Atom<'a>, Infix, Atom<'a>),
    Load(Memory<'a>),
    /// `&a[t]`
    AddressOf(Memory<'a>),
}

/// `a[t]`, or `*p` if there is no offset.
#[derive(Clone, Copy)]
pub(super) struct Memory<'a> {
    pub base: Word<'a>,
    pub offset: Option<Atom<'a>>,
}

#[derive(Clone, Copy)]
pub(super) enum Atom<'a> {
    Name(Word<'a>),
    /// `&x`
    Address(Word<'a>),
    Integer(i64),
    Float(f64),
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) enum Prefix {
    Minus,
    Complement,
    Not,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Infix {
    Arithmetic(BinaryOp),
    Compare(Relation),
    And,
    Or,
}

impl<'a> Kind<'a> {
    /// Where it can jump to.
    pub(super) fn targets(&self) -> &[Label<'a>] {
        match self {
            Kind::Jump(target) | Kind::Branch { target, .. } => std::slice::from_ref(target),
            Kind::Switch(_, targets) => targets,
            _ => &[],
        }
    }

    pub(super) fn ends_block(&self) -> bool {
        matches!(self, Kind::Return(_)) || !self.targets().is_empty()
    }

    /// The name that it assigns.
    pub(super) fn assigned(&self) -> Option<Word<'a>> {
        match *self {
            Kind::Assign(name, _) | Kind::Read(name) => Some(name),
            Kind::Call { result, .. } => result,
            _ => None,
        }
    }

    /// The memory that it names.
    pub(super) fn memory(&self) -> Option<Memory<'a>> {
        match *self {
            Kind::Store(memory, _) => Some(memory),
            Kind::Assign(_, value) | Kind::Branch { condition: value, .. } => match value {
                Value::Load(memory) | Value::AddressOf(memory) => Some(memory),
                _ => None,
            },
            _ => None,
        }
    }

    /// Its operands, offsets included.
    pub(super) fn atoms(&self) -> impl Iterator<Item = Atom<'a>> {
        let atoms = match *self {
            Kind::Assign(_, value) | Kind::Branch { condition: value, .. } => match value {
                Value::Atom(atom) | Value::Unary(_, atom) => [Some(atom), None],
                Value::Binary(left, _, right) => [Some(left), Some(right)],
                Value::Load(memory) | Value::AddressOf(memory) => [memory.offset, None],
            },
            Kind::Store(memory, atom) => [memory.offset, Some(atom)],
            Kind::Print(atom) | Kind::Param(atom) | Kind::Switch(atom, _) => [Some(atom), None],
            Kind::Return(atom) => [atom, None],
            Kind::Read(_) | Kind::Call { .. } | Kind::Jump(_) => [None, None],
        };
        atoms.into_iter().flatten()
    }
}

/// A jump's targets are left out.
impl Display for Kind<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Kind::Assign(name, value) => write!(out, "{name} = {value}"),
            Kind::Store(memory, value) => write!(out, "{memory} = {value}"),
            Kind::Read(name) => write!(out, "read {name}"),
            Kind::Print(value) => write!(out, "print {value}"),
            Kind::Param(value) => write!(out, "param {value}"),
            Kind::Call { result, callee, count } => {
                result.iter().try_for_each(|result| write!(out, "{result} = "))?;
                write!(out, "call {callee}")?;
                count.iter().try_for_each(|count| write!(out, ", {count}"))
            }
            Kind::Return(Some(value)) => write!(out, "return {value}"),
            Kind::Return(None) => write!(out, "return"),
            Kind::Jump(_) => write!(out, "goto"),
            Kind::Branch { condition, jumps_if: true, .. } => write!(out, "if {condition} goto"),
            Kind::Branch { condition, jumps_if: false, .. } => write!(out, "ifFalse {condition} goto"),
            Kind::Switch(value, _) => write!(out, "switch {value} goto"),
        }
    }
}

impl Display for Value<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Value::Atom(atom) => write!(out, "{atom}"),
            Value::Unary(Prefix::Minus, atom) => write!(out, "-{atom}"),
            Value::Unary(Prefix::Complement, atom) => write!(out, "~{atom}"),
            Value::Unary(Prefix::Not, atom) => write!(out, "!{atom}"),
            Value::Binary(left, op, right) => write!(out, "{left} {op} {right}"),
            Value::Load(memory) => write!(out, "{memory}"),
            Value::AddressOf(memory) => write!(out, "&{memory}"),
        }
    }
}

impl Display for Infix {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Infix::Arithmetic(op) => op.spelling(),
            Infix::Compare(relation) => relation.spelling(),
            Infix::And => "&&",
            Infix::Or => "||",
        })
    }
}

impl Display for Memory<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self.offset {
            Some(offset) => write!(out, "{}[{offset}]", self.base),
            None => write!(out, "*{}", self.base),
        }
    }
}

impl Display for Atom<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Atom::Name(name) => write!(out, "{name}"),
            Atom::Address(name) => write!(out, "&{name}"),
            Atom::Integer(value) => write!(out, "{value}"),
            Atom::Float(value) => write!(out, "{value:?}"),
            Atom::Unknown => write!(out, "?"),
        }
    }
}

impl Display for Word<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(self.text)
    }
}
