//! Tokens, and the tables of punctuators and keywords.

use crate::intern::Name;
use crate::options::{Options, Standard};
use crate::source::Span;

/// A token, in 16 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    /// The spelling, without line splices. That of a literal has its prefix, quotes and suffix.
    pub(crate) name: Name,
    pub(crate) span: Span,
    pub(super) spacing: Spacing,
    /// The token was met inside the expansion of the macro that it names, and is never expanded.
    pub(super) is_painted: bool,
}

/// What comes before a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Spacing {
    Adjacent,
    Space,
    NewLine,
}

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Identifier,
    /// A keyword of the chosen standard, in any of its spellings. Only preprocessing's output has them.
    Keyword(Keyword),
    /// A preprocessing number: an integer or floating constant, or a malformed one.
    Number,
    Character,
    String,
    /// A punctuator or its digraph.
    Punctuator(Punctuator),
    /// A stray character or an unclosed quote. The preprocessor reports it, and no parser sees it.
    Stray,
    /// The end of the input: always the last token.
    End,
}

impl Token {
    pub(super) fn new(kind: TokenKind, name: Name, span: Span) -> Token {
        Token { kind, name, span, spacing: Spacing::Adjacent, is_painted: false }
    }

    /// The token of a macro's body, as one expansion of the macro has it.
    pub(super) fn shifted(self, shift: u32) -> Token {
        Token { span: Span::new(self.span.start + shift, self.span.end + shift), ..self }
    }

    /// Whether this is the given punctuator.
    pub(crate) fn is(&self, punctuator: Punctuator) -> bool {
        self.kind == TokenKind::Punctuator(punctuator)
    }
}

macro_rules! punctuators {
    ($($variant:ident $spelling:literal,)*) => {
        /// A punctuator.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Punctuator { $($variant,)* }

        const PUNCTUATOR_SPELLINGS: &[&str] = &[$($spelling,)*];
    };
}

punctuators! {
    LeftParen "(", RightParen ")", LeftBracket "[", RightBracket "]", LeftBrace "{", RightBrace "}",
    Dot ".", Arrow "->", PlusPlus "++", MinusMinus "--", Ampersand "&", Star "*", Plus "+",
    Minus "-", Tilde "~", Bang "!", Slash "/", Percent "%", ShiftLeft "<<", ShiftRight ">>",
    Less "<", Greater ">", LessEqual "<=", GreaterEqual ">=", EqualEqual "==", BangEqual "!=",
    Caret "^", Pipe "|", AmpersandAmpersand "&&", PipePipe "||", Question "?", Colon ":",
    Semicolon ";", Ellipsis "...", Equal "=", StarEqual "*=", SlashEqual "/=", PercentEqual "%=",
    PlusEqual "+=", MinusEqual "-=", ShiftLeftEqual "<<=", ShiftRightEqual ">>=",
    AmpersandEqual "&=", CaretEqual "^=", PipeEqual "|=", Comma ",", Hash "#", HashHash "##",
}

impl Punctuator {
    /// The usual spelling.
    pub(crate) fn spelling(self) -> &'static str {
        PUNCTUATOR_SPELLINGS[self as usize]
    }

    /// The name of the usual spelling.
    pub(super) fn name(self) -> Name {
        Name::from_index(1 + self as usize)
    }
}

/// The dialects in which a spelling is a keyword.
#[derive(Clone, Copy)]
enum Dialects {
    All,
    C99,
    C23,
    Gnu,
    GnuOrC99,
    GnuOrC23,
}

macro_rules! keywords {
    ($($variant:ident: $($spelling:literal $dialects:ident)|+,)*) => {
        /// A keyword. GNU's alternative spellings (`__const__`) map to the same one.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Keyword { $($variant,)* }

        const KEYWORDS: &[(&str, Keyword, Dialects)] =
            &[$($(($spelling, Keyword::$variant, Dialects::$dialects),)+)*];
    };
}

keywords! {
    Alignas: "_Alignas" All | "alignas" C23,
    Alignof: "_Alignof" All | "alignof" C23,
    Asm: "asm" Gnu | "__asm" All | "__asm__" All,
    Atomic: "_Atomic" All,
    Attribute: "__attribute__" All | "__attribute" All,
    Auto: "auto" All,
    AutoType: "__auto_type" All,
    BitInt: "_BitInt" All,
    Bool: "_Bool" All | "bool" C23,
    Break: "break" All,
    BuiltinChooseExpr: "__builtin_choose_expr" All,
    BuiltinConvertVector: "__builtin_convertvector" All,
    BuiltinOffsetof: "__builtin_offsetof" All,
    BuiltinTypesCompatibleP: "__builtin_types_compatible_p" All,
    BuiltinVaArg: "__builtin_va_arg" All,
    Case: "case" All,
    Char: "char" All,
    Complex: "_Complex" All | "__complex" All | "__complex__" All,
    Const: "const" All | "__const" All | "__const__" All,
    Constexpr: "constexpr" C23,
    Continue: "continue" All,
    Decimal: "_Decimal32" All | "_Decimal64" All | "_Decimal128" All,
    Default: "default" All,
    Do: "do" All,
    Double: "double" All,
    Else: "else" All,
    Enum: "enum" All,
    Extension: "__extension__" All,
    Extern: "extern" All,
    False: "false" C23,
    Float: "float" All,
    For: "for" All,
    Generic: "_Generic" All,
    GnuAlignof: "__alignof" All | "__alignof__" All,
    Goto: "goto" All,
    If: "if" All,
    Imag: "__imag__" All | "__imag" All,
    Inline: "inline" GnuOrC99 | "__inline" All | "__inline__" All,
    Int: "int" All,
    Int128: "__int128" All | "__int128__" All,
    Label: "__label__" All,
    Long: "long" All,
    Noreturn: "_Noreturn" All,
    Nullptr: "nullptr" C23,
    Real: "__real__" All | "__real" All,
    Register: "register" All,
    Restrict: "restrict" C99 | "__restrict" All | "__restrict__" All,
    Return: "return" All,
    Short: "short" All,
    Signed: "signed" All | "__signed" All | "__signed__" All,
    Sizeof: "sizeof" All,
    Static: "static" All,
    StaticAssert: "_Static_assert" All | "static_assert" C23,
    Struct: "struct" All,
    Switch: "switch" All,
    ThreadLocal: "_Thread_local" All | "thread_local" C23 | "__thread" All,
    True: "true" C23,
    Typedef: "typedef" All,
    Typeof: "typeof" GnuOrC23 | "__typeof" All | "__typeof__" All,
    TypeofUnqual: "typeof_unqual" C23 | "__typeof_unqual" All | "__typeof_unqual__" All,
    Union: "union" All,
    Unsigned: "unsigned" All,
    Void: "void" All,
    Volatile: "volatile" All | "__volatile" All | "__volatile__" All,
    While: "while" All,
}

impl Keyword {
    /// The keyword that `name` spells in the chosen dialect, if any.
    pub(super) fn spelled(name: Name, options: &Options) -> Option<Keyword> {
        let &(_, keyword, dialects) =
            KEYWORDS.get(name.index().wrapping_sub(1 + PUNCTUATOR_SPELLINGS.len()))?;
        let applies = match dialects {
            Dialects::All => true,
            Dialects::C99 => options.standard >= Standard::C99,
            Dialects::C23 => options.standard >= Standard::C23,
            Dialects::Gnu => options.gnu_extensions,
            Dialects::GnuOrC99 => options.gnu_extensions || options.standard >= Standard::C99,
            Dialects::GnuOrC23 => options.gnu_extensions || options.standard >= Standard::C23,
        };
        applies.then_some(keyword)
    }
}

/// The spellings that every interner starts with, in the order that this file relies on.
pub(crate) fn fixed_spellings() -> impl Iterator<Item = &'static str> {
    PUNCTUATOR_SPELLINGS.iter().copied().chain(KEYWORDS.iter().map(|&(spelling, ..)| spelling))
}
