//! The preprocessor: source text to tokens, or to text again for `-E`.
//!
//! A token passes through three layers. The `lexer` reads one file. The layer in `file` follows
//! includes and obeys each `directive` on the way. The layer in `expand` replaces macros. One
//! [`Preprocessor`] holds all state, and each file here adds the methods for its part.

mod builtin;
mod clock;
mod conditional;
mod define;
mod directive;
mod embed;
mod expand;
mod expression;
mod file;
mod include;
mod lexer;
mod limits;
mod line;
pub(crate) mod literal;
mod macros;
mod pragma;
mod predefined;
mod print;
mod scan;
mod search;
mod splice;
mod substitute;
mod token;

pub(crate) use builtin::Capabilities;
pub(crate) use pragma::Pragmas;
pub(crate) use token::{Keyword, Punctuator, Token, TokenKind, fixed_spellings};

use crate::diagnostics::{Diagnostic, Diagnostics, Warning};
use crate::intern::{Interner, Name};
use crate::options::Options;
use crate::source::{SourceMap, Span};
use crate::{Input, Language, PreprocessedForm};
use builtin::BuiltinState;
use conditional::Conditional;
use expand::Expander;
use file::Inclusions;
use lexer::Lexer;
use limits::Limit;
use macros::MacroTable;
use print::Printer;
use scan::Dialect;
use search::Headers;

/// A list of tokens this long gets all the room that it can ever need. Pages that are never written cost
/// nothing, whereas each doubling would hold the list twice.
const MOST_TOKENS_TO_COPY: usize = 1 << 22;

/// A translation unit that is ready for parsing.
pub(crate) struct Preprocessed {
    /// They end with [`TokenKind::End`].
    pub(crate) tokens: Vec<Token>,
    pub(crate) names: Interner,
    pub(crate) pragmas: Pragmas,
}

/// A directive's result. After an error, the rest of its line is skipped.
type Fallible<T> = Result<T, Diagnostic>;

/// The names that the preprocessor looks for or makes.
struct KnownNames {
    defined: Name,
    va_args: Name,
    va_opt: Name,
    zero: Name,
    one: Name,
}

/// Preprocesses one translation unit.
pub(crate) struct Preprocessor<'a> {
    options: &'a Options,
    capabilities: Capabilities,
    sources: &'a mut SourceMap,
    diagnostics: &'a mut Diagnostics,
    language: Language,
    dialect: Dialect,
    interner: Interner,
    known: KnownNames,

    lexer: Lexer,
    inclusions: Inclusions,
    headers: Headers,
    conditionals: Vec<Conditional>,
    macros: MacroTable,
    expander: Expander,
    builtins: BuiltinState,
    pragmas: Pragmas,

    /// The output: text if there is a printer, and otherwise tokens.
    printer: Option<Printer>,
    tokens: Vec<Token>,
    /// After a fatal error, every read gives the end of the input.
    is_halted: bool,
}

impl<'a> Preprocessor<'a> {
    pub(crate) fn new(
        language: Language,
        options: &'a Options,
        capabilities: Capabilities,
        sources: &'a mut SourceMap,
        diagnostics: &'a mut Diagnostics,
    ) -> Preprocessor<'a> {
        let dialect = Dialect::new(options, language);
        let mut interner = Interner::new();
        let known = KnownNames {
            defined: interner.intern("defined"),
            va_args: interner.intern("__VA_ARGS__"),
            va_opt: interner.intern("__VA_OPT__"),
            zero: interner.intern("0"),
            one: interner.intern("1"),
        };
        Preprocessor {
            options,
            capabilities,
            sources,
            diagnostics,
            language,
            dialect,
            interner,
            known,
            lexer: Lexer::new(Default::default(), 0, dialect),
            inclusions: Inclusions::default(),
            headers: Headers::new(&options.include_paths, dialect),
            conditionals: Vec::new(),
            macros: MacroTable::default(),
            expander: Expander::new(),
            builtins: BuiltinState::default(),
            pragmas: Pragmas::default(),
            printer: None,
            tokens: Vec::new(),
            is_halted: false,
        }
    }

    /// The tokens of the unit whose main file is `input`.
    pub(crate) fn tokenize(mut self, input: Input) -> Preprocessed {
        let end = self.read_unit(input);
        self.tokens.push(end);
        Preprocessed { tokens: self.tokens, names: self.interner, pragmas: self.pragmas }
    }

    /// The text of the unit whose main file is `input`.
    pub(crate) fn print(mut self, input: Input, form: PreprocessedForm) -> Vec<u8> {
        self.printer = Some(Printer::new(form, self.language, self.dialect));
        self.read_unit(input);
        match self.printer {
            Some(printer) if form != PreprocessedForm::MacrosOnly => printer.finish(),
            _ => self.macros.directives(&self.interner),
        }
    }

    /// Reads everything into the output, and returns the end of the main file.
    fn read_unit(&mut self, input: Input) -> Token {
        self.enter_main_file(input);
        if self.language != Language::PreprocessedC {
            self.define_builtins();
            self.read_preludes();
        }
        let end = self.read_to_end();
        self.check_file_end();
        end
    }

    /// Reads the rest of the current file into the output, and returns its end.
    fn read_to_end(&mut self) -> Token {
        self.within_file(|this| {
            loop {
                let token = this.next_expanded();
                match token.kind {
                    TokenKind::End => return token,
                    TokenKind::Stray => this.emit_stray(token),
                    _ if this.printer.is_some() => this.print_token(token),
                    _ => this.emit(token),
                }
            }
        })
    }

    #[inline]
    fn emit(&mut self, mut token: Token) {
        if let Some(keyword) = Keyword::spelled(token.name, self.options) {
            token.kind = TokenKind::Keyword(keyword);
        }
        self.diagnostics.mark(token.span);
        self.pragmas.mark(token.span);
        if self.tokens.len() == Limit::Tokens.value() - 1 {
            return self.exceed(Limit::Tokens, token.span);
        }
        if self.tokens.len() == MOST_TOKENS_TO_COPY {
            self.tokens.reserve_exact(Limit::Tokens.value() - MOST_TOKENS_TO_COPY);
        }
        self.tokens.push(token);
    }

    #[cold]
    fn emit_stray(&mut self, token: Token) {
        let spelling = self.interner.bytes(token.name);
        let quote = spelling.iter().find(|byte| matches!(byte, b'"' | b'\''));
        let message = match (quote, str::from_utf8(spelling).ok().and_then(|text| text.chars().next())) {
            (Some(&quote), _) => format!("missing terminating {} character", char::from(quote)),
            (None, Some(stray)) if stray.is_ascii_graphic() => format!("stray '{stray}' in program"),
            (None, Some(stray)) => format!("stray character U+{:04X} in program", u32::from(stray)),
            (None, None) => format!("stray byte 0x{:02x} in program", spelling[0]),
        };
        if self.printer.is_none() {
            return self.error(token.span, message);
        }
        if quote.is_some() && self.language != Language::Assembly {
            self.warn(Warning::InvalidToken, token.span, message);
        }
        self.print_token(token);
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.report_while_preprocessing(diagnostic);
        if self.diagnostics.is_stopped() {
            self.halt();
        }
    }

    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(span, message));
    }

    fn warn(&mut self, warning: Warning, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::warning(warning, span, message));
    }

    fn fatal(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.fatal(diagnostic);
        self.halt();
    }

    #[cold]
    fn exceed(&mut self, limit: Limit, span: Span) {
        self.fatal(Diagnostic::error(span, limit.message()));
    }

    fn halt(&mut self) {
        self.is_halted = true;
        self.discard_expansions();
        self.lexer.abandon();
    }
}
