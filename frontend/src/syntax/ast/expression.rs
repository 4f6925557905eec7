//! Expressions.

use super::{Block, Designator, Identifier, InitializerList, StringLiteral, TypeName, TypeOrExpr};
use crate::intern::Name;
use crate::preprocess::Token;
use crate::source::Span;

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

impl Expr {
    pub(crate) fn without_parentheses(&self) -> &Self {
        let mut expr = self;
        while let ExprKind::Parenthesized(inner) = &expr.kind {
            expr = inner;
        }
        expr
    }
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    /// Also `__func__` and the builtins whose arguments are all expressions.
    Identifier(Name),
    /// A preprocessing number.
    Number(Token),
    Character(Token),
    String(Box<StringLiteral>),
    /// C23's `true` and `false`.
    Bool(bool),
    Nullptr,
    Parenthesized(Box<Expr>),
    Unary(UnaryOperator, Box<Expr>),
    Binary {
        operator: BinaryOperator,
        operator_span: Span,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `=` when there is no operator, otherwise `+=` and its kin.
    Assign {
        operator: Option<BinaryOperator>,
        operator_span: Span,
        target: Box<Expr>,
        value: Box<Expr>,
    },
    /// Without `then`, GNU's `a ?: b`.
    Conditional {
        condition: Box<Expr>,
        then: Option<Box<Expr>>,
        otherwise: Box<Expr>,
    },
    Comma(Box<Expr>, Box<Expr>),
    Call {
        callee: Box<Expr>,
        arguments: Box<[Expr]>,
    },
    Index {
        base: Box<Expr>,
        index: Box<Expr>,
    },
    /// `base.member`
    Member {
        base: Box<Expr>,
        member: Identifier,
    },
    /// `base->member`
    Arrow {
        base: Box<Expr>,
        member: Identifier,
    },
    Cast(Box<TypeName>, Box<Expr>),
    CompoundLiteral(Box<TypeName>, Box<InitializerList>),
    Sizeof(Box<TypeOrExpr>),
    Alignof(AlignofForm, Box<TypeOrExpr>),
    Generic {
        controlling: Box<TypeOrExpr>,
        associations: Box<[GenericAssociation]>,
    },
    /// `({ ... })`
    Statements(Box<Block>),
    /// `&&label`
    LabelAddress(Identifier),
    /// `__builtin_va_arg(list, type)`
    VaArg(Box<Expr>, Box<TypeName>),
    /// `__builtin_offsetof(type, a.b[1])`; the first designator is a member.
    Offsetof(Box<TypeName>, Box<[Designator]>),
    /// `__builtin_types_compatible_p(type, type)`
    TypesCompatible(Box<TypeName>, Box<TypeName>),
    /// `__builtin_convertvector(vector, type)`
    ConvertVector(Box<Expr>, Box<TypeName>),
}

/// `_Alignof` or `__alignof__`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum AlignofForm {
    Standard,
    Gnu,
}

/// `__extension__` is not among these: the parser drops it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOperator {
    Plus,
    Negate,
    Complement,
    Not,
    Dereference,
    AddressOf,
    PreIncrement,
    PreDecrement,
    PostIncrement,
    PostDecrement,
    Real,
    Imaginary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOperator {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    Less,
    Greater,
    LessEqual,
    GreaterEqual,
    Equal,
    NotEqual,
    BitAnd,
    BitXor,
    BitOr,
    LogicalAnd,
    LogicalOr,
}

#[derive(Debug)]
pub(crate) struct GenericAssociation {
    /// `None` for `default`.
    pub type_name: Option<TypeName>,
    pub value: Expr,
}
