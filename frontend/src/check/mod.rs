//! The type checker: from the syntax tree to the typed tree, one external declaration at a time.
//!
//! One [`Checker`] holds all state, and each file here adds the methods for one part of the
//! language. A method that fails has reported why, and returns [`Reported`]. The failure ends
//! the enclosing statement or declarator; a name whose declaration failed gets [`Type::ERROR`],
//! and its uses fail in silence, so that errors do not cascade.

mod build;
mod builtin;
mod constant;
mod declaration;
mod expression;
mod initializer;
mod predefined;
mod scope;
mod statement;
mod unknown_name;
mod warning;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use builtin::has_builtin;
pub(crate) use declaration::{has_attribute, has_c_attribute};
pub(crate) use predefined::PredefinedNames;

use crate::diagnostics::{Diagnostic, Diagnostics, Warning};
use crate::intern::{Interner, Name};
use crate::options::Options;
use crate::preprocess::Pragmas;
use crate::source::{SourceMap, Span};
use crate::syntax::Parser;
use crate::syntax::ast::ExternalDeclaration;
use crate::typed::{Body, Entity, EntityId, ExprId, TranslationUnit};
use crate::types::{Type, Types};
use declaration::{EntityState, GlobalRegister};
use scope::Scopes;
use statement::FunctionState;

/// What the checker reads but never changes.
#[derive(Clone, Copy)]
pub(crate) struct Environment<'a> {
    pub options: &'a Options,
    pub names: &'a Interner,
    pub sources: &'a SourceMap,
    pub predefined: &'a PredefinedNames,
    pub pragmas: &'a Pragmas,
}

/// Checks the declarations that `parser` yields. The result means something only if no error has been
/// reported.
pub(crate) fn check<'a>(
    environment: Environment<'a>,
    parser: Parser<'a>,
    diagnostics: &'a mut Diagnostics,
) -> TranslationUnit {
    let mut checker = Checker::new(environment, parser, diagnostics);
    while !checker.diagnostics.is_stopped()
        && let Some(declaration) = checker.parser.next_declaration(checker.diagnostics)
    {
        checker.external_declaration(&declaration);
    }
    checker.finish_entities();
    let reserved_registers = checker.reserved_registers();
    let Checker { types, entities, assembly, .. } = checker;
    TranslationUnit { types, entities, assembly, reserved_registers }
}

/// Proof that an error has been reported.
#[derive(Clone, Copy, Debug)]
struct Reported;

type Checked<T> = Result<T, Reported>;

/// Where the code being checked stands, which decides what a variable length means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Position {
    File,
    Prototype,
    /// The parameters or body of a function definition.
    Function,
}

struct Checker<'a> {
    options: &'a Options,
    names: &'a Interner,
    sources: &'a SourceMap,
    predefined: &'a PredefinedNames,
    pragmas: &'a Pragmas,
    parser: Parser<'a>,
    diagnostics: &'a mut Diagnostics,

    types: Types,
    va_list: Type,
    scopes: Scopes,
    entities: PrimaryMap<EntityId, Entity>,
    entity_states: SecondaryMap<EntityId, EntityState>,
    /// The entities with linkage, whichever scope declared them.
    linked: FxHashMap<Name, EntityId>,
    strings: FxHashMap<(Vec<u8>, Type), EntityId>,
    /// The library functions that builtins have called.
    library_entities: FxHashMap<String, EntityId>,
    assembly: Vec<(String, Span)>,
    global_registers: Vec<GlobalRegister>,

    /// The nodes of the current external declaration, which only a function definition keeps.
    body: Body,
    function: FunctionState,
    position: Position,
    is_in_static_initializer: bool,
    /// Assignments of variable array lengths, which the construct round the declarator evaluates.
    pending_lengths: Vec<ExprId>,
    /// Whether the current expression will never run, so that what it would do merits no warning.
    is_unevaluated: bool,
    /// The names that have been reported as unknown types.
    unknown_types: FxHashSet<Name>,
    suggestion_count: usize,
}

impl<'a> Checker<'a> {
    fn new(environment: Environment<'a>, parser: Parser<'a>, diagnostics: &'a mut Diagnostics) -> Self {
        let Environment { options, names, sources, predefined, pragmas } = environment;
        let mut types = Types::new(options.target, options.signed_char);
        let va_list = predefined.va_list_type(&mut types);
        let mut checker = Checker {
            options,
            names,
            sources,
            predefined,
            pragmas,
            parser,
            diagnostics,
            types,
            va_list,
            scopes: Scopes::new(names.len()),
            entities: PrimaryMap::new(),
            entity_states: SecondaryMap::new(),
            linked: FxHashMap::default(),
            strings: FxHashMap::default(),
            library_entities: FxHashMap::default(),
            assembly: Vec::new(),
            global_registers: Vec::new(),
            body: Body::default(),
            function: FunctionState::default(),
            position: Position::File,
            is_in_static_initializer: false,
            pending_lengths: Vec::new(),
            is_unevaluated: false,
            unknown_types: FxHashSet::default(),
            suggestion_count: 0,
        };
        checker.declare_predefined_types();
        checker
    }

    fn external_declaration(&mut self, declaration: &ExternalDeclaration) {
        match declaration {
            ExternalDeclaration::Declaration(declaration) => self.declaration(declaration),
            ExternalDeclaration::Function(definition) => self.function_definition(definition),
            ExternalDeclaration::StaticAssert(assertion) => recover(self.static_assertion(assertion)),
            ExternalDeclaration::Asm(literal) => {
                if let Ok(text) = self.string_text(literal) {
                    self.assembly.push((text, literal.span));
                }
            }
        }
        self.body = Body::default();
        self.function = FunctionState::default();
        self.pending_lengths.clear();
    }

    fn error<T>(&mut self, span: Span, message: impl Into<String>) -> Checked<T> {
        self.fail(Diagnostic::error(span, message))
    }

    fn fail<T>(&mut self, diagnostic: Diagnostic) -> Checked<T> {
        self.diagnostics.report(diagnostic);
        Err(Reported)
    }

    fn warn(&mut self, warning: Warning, span: Span, message: impl Into<String>) {
        self.diagnostics.warn(warning, span, message);
    }

    /// Runs `check` on an operand that the program does not evaluate.
    fn unevaluated<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let references = self.body.references.len();
        let result = self.quietly(true, check);
        self.body.references.truncate(references);
        result
    }

    /// Runs `check`, with no warnings about what the code would do if it `is_skipped`.
    fn quietly<T>(&mut self, is_skipped: bool, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.is_unevaluated;
        self.is_unevaluated |= is_skipped;
        let result = check(self);
        self.is_unevaluated = outer;
        result
    }

    fn text(&self, name: Name) -> &'a str {
        self.names.text(name)
    }

    fn quote(&self, ty: Type) -> String {
        self.types.quote(ty, self.names)
    }
}

/// Goes on after a step, whether or not it failed.
fn recover(_: Checked<()>) {}
