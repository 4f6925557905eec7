//! Warnings about valid C that some projects rule out, and `-pedantic`'s that depend on types.

use crate::check::Checker;
use crate::diagnostics::Warning;
use crate::options::Standard;
use crate::source::Span;
use crate::syntax::Feature;
use crate::syntax::ast::{self, Identifier, StatementKind};
use crate::types::{FieldDeclaration, Type};

impl Checker<'_> {
    pub(crate) fn note_feature(&mut self, feature: Feature, span: Span) {
        if self.diagnostics.wants(Warning::Pedantic)
            && let Some(warning) = feature.complaint(self.options.standard, span)
        {
            self.diagnostics.report(warning);
        }
    }

    pub(crate) fn warn_of_variable_length(&mut self, span: Span) {
        self.warn(Warning::VariableLengthArray, span, "a variable-length array is used");
        self.note_feature(Feature::since(Standard::C99, "a variable-length array"), span);
    }

    /// Warns of the first declaration after each run of statements.
    pub(crate) fn warn_of_late_declarations(&mut self, block: &ast::Block) {
        let is_declaration = |statement: &ast::Statement| {
            matches!(
                statement.kind,
                StatementKind::Declaration(_)
                    | StatementKind::StaticAssert(_)
                    | StatementKind::LocalLabels(_)
            )
        };
        for [before, statement] in block.statements.array_windows() {
            if is_declaration(statement) && !is_declaration(before) {
                self.warn(
                    Warning::DeclarationAfterStatement,
                    statement.span,
                    "a declaration follows a statement",
                );
                self.note_feature(
                    Feature::since(Standard::C99, "a declaration after a statement"),
                    statement.span,
                );
            }
        }
    }

    pub(crate) fn warn_of_old_style_definition(&mut self, name: Identifier) {
        self.warn(Warning::OldStyleDefinition, name.span, "the function is defined in the old style");
        let earlier = self.linked.get(&name.name).and_then(|&id| self.types.signature(self.entities[id].ty));
        if !earlier.is_some_and(|signature| signature.is_prototype()) {
            self.warn_of_missing_parameter_types(name.span);
        }
    }

    pub(crate) fn warn_of_missing_parameter_types(&mut self, span: Span) {
        self.warn(Warning::StrictPrototypes, span, "the function's declaration is not a prototype");
    }

    pub(crate) fn note_features_of_members(&mut self, fields: &[FieldDeclaration], span: Span) {
        if fields.iter().all(|field| field.name.is_none() && field.width.is_some()) {
            self.note_feature(Feature::gnu("a structure or union with no members"), span);
        }
        for field in fields {
            if field.name.is_none() && field.width.is_none() {
                self.note_feature(Feature::since(Standard::C11, "an anonymous member"), field.span);
            } else if !self.types.is_complete(field.ty) {
                self.note_feature(Feature::since(Standard::C99, "a flexible array member"), field.span);
            }
        }
    }

    pub(crate) fn note_features_of_conversion(&mut self, from: Type, to: Type, span: Span) {
        if let (Some(from), Some(to)) = (self.types.pointee(from), self.types.pointee(to))
            && self.types.is_function(from) != self.types.is_function(to)
        {
            self.note_feature(Feature::gnu("a conversion between function and object pointers"), span);
        }
    }
}
