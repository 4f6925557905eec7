//! The untyped syntax tree.
//!
//! It records what was written and judges nothing: `long float`, two storage
//! classes or an array of functions all parse, and the checker refuses them.
//! Literals stay tokens. The parser bounds the depth of every tree (see
//! [`super::limits`]), so its consumers may recurse.

use crate::intern::Name;
use crate::preprocess::Token;
use crate::source::Span;

/// A name where it was written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Identifier {
    pub name: Name,
    pub span: Span,
}

/// Adjacent string literal tokens, which together make one literal. Never empty.
#[derive(Debug)]
pub(crate) struct StringLiteral {
    pub pieces: Box<[Token]>,
    pub span: Span,
}

// Declarations

/// One item at file scope.
#[derive(Debug)]
pub(crate) enum ExternalDeclaration {
    Declaration(Declaration),
    Function(Box<FunctionDefinition>),
    StaticAssert(StaticAssert),
    /// `asm("...");`
    Asm(StringLiteral),
}

#[derive(Debug)]
pub(crate) struct FunctionDefinition {
    pub specifiers: Specifiers,
    /// Has a name, and its first derivation is a function.
    pub declarator: Declarator,
    /// The declarations between `)` and `{` of an old-style definition.
    pub parameter_declarations: Vec<Declaration>,
    pub body: Block,
}

#[derive(Debug)]
pub(crate) struct Declaration {
    pub specifiers: Specifiers,
    pub declarators: Vec<InitDeclarator>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct InitDeclarator {
    /// Has a name.
    pub declarator: Declarator,
    /// `asm("symbol")`
    pub asm_label: Option<StringLiteral>,
    pub initializer: Option<Initializer>,
}

#[derive(Debug)]
pub(crate) struct StaticAssert {
    pub condition: Expr,
    pub message: Option<StringLiteral>,
}

/// Declaration specifiers in the order written. Empty, or without a type, for implicit `int`.
#[derive(Debug)]
pub(crate) struct Specifiers {
    pub list: Vec<Specifier>,
    /// Attributes among the specifiers, except those that belong to a tag.
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Specifier {
    pub kind: SpecifierKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum SpecifierKind {
    Storage(StorageClass),
    Qualifier(Qualifier),
    Inline,
    Noreturn,
    Alignas(Box<TypeOrExpr>),
    Basic(BasicType),
    /// A name that the parser's scopes hold to be a typedef. The only one that
    /// needs no declaration is `__builtin_va_list`, `__int128_t` or `__uint128_t`.
    TypedefName(Name),
    Record(Box<RecordSpecifier>),
    Enum(Box<EnumSpecifier>),
    /// `_Atomic(T)`
    Atomic(Box<TypeName>),
    Typeof(Box<TypeOrExpr>),
    TypeofUnqual(Box<TypeOrExpr>),
    /// `__auto_type`. C23's form is [`StorageClass::Auto`] with no type.
    AutoType,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StorageClass {
    Typedef,
    Extern,
    Static,
    Auto,
    Register,
    ThreadLocal,
    Constexpr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Qualifier {
    Const,
    Volatile,
    Restrict,
    Atomic,
}

/// A type specifier that is a single keyword.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BasicType {
    Void,
    Bool,
    Char,
    Short,
    Int,
    Long,
    Signed,
    Unsigned,
    Int128,
    Float,
    Double,
    Complex,
}

#[derive(Debug)]
pub(crate) enum TypeOrExpr {
    Type(TypeName),
    Expr(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RecordKind {
    Struct,
    Union,
}

#[derive(Debug)]
pub(crate) struct RecordSpecifier {
    pub kind: RecordKind,
    pub tag: Option<Identifier>,
    pub members: Option<Vec<Member>>,
    /// Those after the keyword, and those right after the closing brace.
    pub attributes: Vec<Attribute>,
}

#[derive(Debug)]
pub(crate) enum Member {
    /// With no fields, an anonymous struct or union, or a declaration of nothing.
    Fields {
        specifiers: Specifiers,
        fields: Vec<Field>,
    },
    StaticAssert(StaticAssert),
}

#[derive(Debug)]
pub(crate) struct Field {
    /// Has no name only in an unnamed bit-field. Holds the attributes after the width too.
    pub declarator: Declarator,
    pub width: Option<Expr>,
}

#[derive(Debug)]
pub(crate) struct EnumSpecifier {
    pub tag: Option<Identifier>,
    /// `enum e : unsigned char`
    pub underlying: Option<Specifiers>,
    pub enumerators: Option<Vec<Enumerator>>,
    /// Those after the keyword, and those right after the closing brace.
    pub attributes: Vec<Attribute>,
}

#[derive(Debug)]
pub(crate) struct Enumerator {
    pub name: Identifier,
    pub attributes: Vec<Attribute>,
    pub value: Option<Expr>,
}

/// A declarator, named or abstract, with its parentheses resolved.
#[derive(Debug)]
pub(crate) struct Declarator {
    pub name: Option<Identifier>,
    /// In the order one reads them aloud, from the name outwards: `*a[3]` is
    /// array of 3, then pointer. To build the type, apply them in reverse.
    pub derivations: Vec<Derivation>,
    /// Attributes before, after and inside the declarator, except those after a `*`.
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Derivation {
    pub kind: DerivationKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum DerivationKind {
    Pointer { qualifiers: Vec<Qualifier>, attributes: Vec<Attribute> },
    Array { qualifiers: Vec<Qualifier>, is_static: bool, length: ArrayLength },
    Function(Parameters),
}

#[derive(Debug)]
pub(crate) enum ArrayLength {
    /// `[]`
    Unspecified,
    /// `[*]`
    Star,
    Expr(Box<Expr>),
}

#[derive(Debug)]
pub(crate) enum Parameters {
    /// `(void)` is one parameter here; `(...)` is none, and variadic.
    Prototype { parameters: Vec<Parameter>, is_variadic: bool },
    /// An old-style list of names, or `()`.
    Identifiers(Vec<Identifier>),
}

#[derive(Debug)]
pub(crate) struct Parameter {
    pub specifiers: Specifiers,
    pub declarator: Declarator,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct TypeName {
    pub specifiers: Specifiers,
    /// Has no name.
    pub declarator: Declarator,
    pub span: Span,
}

/// One attribute of `__attribute__((...))` or `[[...]]`.
#[derive(Debug)]
pub(crate) struct Attribute {
    pub syntax: AttributeSyntax,
    /// As written, so perhaps `__packed__`, or a keyword such as `const`.
    pub name: Identifier,
    /// A lone identifier or type name, as in `mode(QI)`, is an [`ExprKind::Identifier`].
    pub arguments: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum AttributeSyntax {
    Gnu,
    /// `[[name]]` or `[[namespace::name]]`
    Standard {
        namespace: Option<Identifier>,
    },
}

#[derive(Debug)]
pub(crate) enum Initializer {
    Expr(Expr),
    List(InitializerList),
    Table(Table),
}

/// A long list of plain values, whose items are still tokens.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Table {
    /// The index of the opening brace.
    pub first_token: usize,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct InitializerList {
    pub items: Vec<InitializerItem>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct InitializerItem {
    pub designators: Box<[Designator]>,
    pub value: Initializer,
}

#[derive(Debug)]
pub(crate) enum Designator {
    /// `.name`, or the old GNU `name:`
    Member(Identifier),
    Index(Expr),
    /// `[first ... last]`
    Range(Expr, Expr),
}

// Expressions

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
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
    Alignof(Box<TypeOrExpr>),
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

// Statements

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

/// An `asm` statement. Each is taken to be `volatile`, and the parser itself refuses `asm goto`.
#[derive(Debug)]
pub(crate) struct AsmStatement {
    /// Whether it has a colon, so that `%` is special in the template.
    pub is_extended: bool,
    pub template: StringLiteral,
    pub outputs: Vec<AsmOperand>,
    pub inputs: Vec<AsmOperand>,
    pub clobbers: Vec<StringLiteral>,
}

/// `[name] "constraint" (value)`
#[derive(Debug)]
pub(crate) struct AsmOperand {
    pub name: Option<Identifier>,
    pub constraint: StringLiteral,
    pub value: Expr,
}
