//! Declarations, with their specifiers, declarators, attributes and initializers.

use super::{Block, Expr, Identifier, StringLiteral};
use crate::intern::Name;
use crate::source::Span;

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
    /// A name that the parser's scopes hold to be a typedef. A few, such as `__builtin_va_list`, are predeclared.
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
    /// [`Span::NONE`] if there are no braces.
    pub closing_brace: Span,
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
}

#[derive(Debug)]
pub(crate) struct InitializerList {
    pub items: Items,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Items {
    Parsed(Vec<InitializerItem>),
    Table(Table),
}

/// What is left of a long list, whose items are parsed only as the checker asks for them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Table {
    /// The index of the opening brace.
    pub open: usize,
    /// The index of the next item's first token.
    pub next: usize,
    /// How deep in the syntax tree the list lies.
    pub depth: usize,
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
