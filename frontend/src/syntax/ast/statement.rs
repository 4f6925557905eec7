//! Statements and their labels.

use super::{Attribute, Declaration, Expr, Identifier, StaticAssert, StringLiteral};
use crate::source::Span;

#[derive(Debug)]
pub(crate) struct Block {
    pub statements: Vec<Statement>,
    /// From the opening brace through the closing one.
    pub span: Span,
    pub closing_brace: Span,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    /// The whole of a simple statement; the head (`if (...)`, `do`) of one that holds others.
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    /// `;`, with its attributes if it is `[[fallthrough]];` or the like.
    Empty(Vec<Attribute>),
    Expr(Expr),
    /// Only in a block, after a label, or as a `for` loop's first clause.
    Declaration(Box<Declaration>),
    StaticAssert(Box<StaticAssert>),
    /// `__label__ a, b;`
    LocalLabels(Vec<Identifier>),
    Block(Block),
    /// A run of labels and the statement after them, which is `Empty` before a `}`.
    Labeled {
        labels: Vec<Label>,
        statement: Box<Statement>,
    },
    If {
        condition: Expr,
        then: Box<Statement>,
        otherwise: Option<Box<Statement>>,
    },
    Switch {
        value: Expr,
        body: Box<Statement>,
    },
    While {
        condition: Expr,
        body: Box<Statement>,
    },
    DoWhile {
        body: Box<Statement>,
        condition: Expr,
    },
    For(Box<ForLoop>),
    Goto(Identifier),
    /// `goto *address;`
    ComputedGoto(Expr),
    Continue,
    Break,
    Return(Option<Expr>),
    Asm(Box<AsmStatement>),
}

#[derive(Debug)]
pub(crate) struct ForLoop {
    /// An `Empty`, `Expr`, `Declaration` or `StaticAssert` statement.
    pub initializer: Statement,
    pub condition: Option<Expr>,
    pub step: Option<Expr>,
    pub body: Statement,
}

#[derive(Debug)]
pub(crate) struct Label {
    pub kind: LabelKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum LabelKind {
    Named {
        name: Identifier,
        attributes: Vec<Attribute>,
    },
    Case(Expr),
    /// `case first ... last:`
    CaseRange(Expr, Expr),
    Default,
}

/// An `asm` statement. Each is taken to be `volatile`.
#[derive(Debug)]
pub(crate) struct AsmStatement {
    /// Whether it has a colon, so that `%` is special in the template.
    pub is_extended: bool,
    pub template: StringLiteral,
    pub outputs: Vec<AsmOperand>,
    pub inputs: Vec<AsmOperand>,
    pub clobbers: Vec<StringLiteral>,
    /// Where an `asm goto` may jump.
    pub labels: Vec<Identifier>,
}

/// `[name] "constraint" (value)`
#[derive(Debug)]
pub(crate) struct AsmOperand {
    pub name: Option<Identifier>,
    pub constraint: StringLiteral,
    pub value: Expr,
}
