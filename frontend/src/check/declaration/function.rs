//! Function definitions, with a prototype or in the old style.

use super::declarator::prototype_form;
use super::{AttributeSet, Declared};
use crate::check::scope::Meaning;
use crate::check::{Checked, Checker, Position, Reported, recover};
use crate::diagnostics::Warning;
use crate::options::Standard;
use crate::source::Span;
use crate::syntax::Feature;
use crate::syntax::ast::{self, DerivationKind, Identifier};
use crate::typed::{Definition, EntityId, Linkage, LocalId, StatementKind};
use crate::types::{Signature, SignatureForm, Type};

impl Checker<'_> {
    pub(crate) fn function_definition(&mut self, definition: &ast::FunctionDefinition) {
        let declarator = &definition.declarator;
        let name = declarator.name.expect("a definition has a name");
        let Some((ast::Derivation { kind: DerivationKind::Function(parameters), span }, rest)) =
            declarator.derivations.split_first()
        else {
            unreachable!("a definition declares a function")
        };
        let specified = self.specifiers(&definition.specifiers);
        let attributes = self.declarator_attributes(&specified, declarator);
        let result = self
            .derive(specified.ty, rest, &attributes)
            .and_then(|result| self.defined_result(result, *span));
        let result = result.unwrap_or(Type::ERROR);

        // The parameters are in the scope of the body, but the function itself is outside it.
        self.position = Position::Function;
        self.open_block();
        let signature = self.define_parameters(name, result, parameters, &definition.parameter_declarations);
        let ty = self.types.function(signature);
        let scope = self.scopes.suspend();
        self.warn_if_unprototyped(name, specified.storage.is_none() && !specified.is_inline);
        let entity = self.declare_function(
            Declared { name, ty, specified: &specified, attributes, asm_label: None },
            true,
        );
        self.scopes.resume(scope);

        self.function.entity = entity.ok();
        self.function.name = Some(name.name);
        self.function.signature = Some(ty);
        self.function.result = Some(result);
        if let Ok(entity) = entity {
            self.receive_promoted_arguments(entity);
        }
        self.emit_pending_lengths();
        self.function_body(name, &definition.body);
        self.position = Position::File;
        if let Ok(entity) = entity {
            self.entities[entity].definition = Definition::Function(Box::new(std::mem::take(&mut self.body)));
        }
    }

    fn defined_result(&mut self, result: Type, span: Span) -> Checked<Type> {
        let result = self.result_type(result, span)?;
        if !self.types.is_void(result) && !self.types.is_complete(result) {
            return self.incomplete(span, "function has incomplete result type", result);
        }
        Ok(result)
    }

    fn function_body(&mut self, name: Identifier, block: &ast::Block) {
        self.warn_of_late_declarations(block);
        block.statements.iter().for_each(|statement| self.statement(statement));
        let is_main = name.name == self.predefined.main
            && self.options.hosted
            && self.function.entity.is_some_and(|id| self.entities[id].linkage == Linkage::External);
        if is_main && self.function.result.is_some_and(|result| self.types.compatible(result, Type::INT)) {
            let zero = self.integer(0, Type::INT, block.closing_brace);
            self.emit(StatementKind::Return(Some(zero)), block.closing_brace);
        }
        self.body.top_level = vec![self.close_block(block.span)];
        self.body.closing_brace = block.closing_brace;
        self.finish_labels();
        self.warn_of_unused_locals();
        self.body.references.sort_unstable();
        self.body.references.dedup();
    }

    /// Makes a local of each parameter, and returns the signature as callers see it.
    fn define_parameters(
        &mut self,
        function: Identifier,
        result: Type,
        parameters: &ast::Parameters,
        declarations: &[ast::Declaration],
    ) -> Signature {
        let form = match parameters {
            ast::Parameters::Prototype { parameters, is_variadic } => {
                if let Some(declaration) = declarations.first() {
                    recover(self.error(
                        declaration.span,
                        "a function with a prototype cannot have old-style parameter declarations",
                    ));
                }
                self.define_prototype_parameters(parameters);
                prototype_form(*is_variadic)
            }
            ast::Parameters::Identifiers(names) => {
                self.define_old_style_parameters(names, declarations);
                let is_prototype = names.is_empty() && self.options.standard >= Standard::C23;
                if !is_prototype {
                    self.warn_of_old_style_definition(function);
                }
                if is_prototype { SignatureForm::Fixed } else { SignatureForm::OldStyle }
            }
        };
        let declared: Vec<_> = self.body.parameters.iter().map(|&local| self.body.locals[local].ty).collect();
        let declared: Box<[_]> =
            declared.into_iter().map(|ty| self.types.without_lengths(ty).unqualified()).collect();
        if form != SignatureForm::OldStyle {
            return Signature { result, parameters: declared, form };
        }
        // As in gcc, an earlier prototype may give the types as declared rather than as promoted.
        let earlier =
            self.linked.get(&function.name).and_then(|&id| self.types.signature(self.entities[id].ty));
        let earlier =
            earlier.filter(|earlier| earlier.is_prototype() && earlier.parameters.len() == declared.len());
        let passed = |(index, &ty): (usize, &Type)| match earlier {
            Some(earlier) if self.types.compatible(earlier.parameters[index], ty) => ty,
            _ => self.types.promote_argument(ty),
        };
        Signature {
            result,
            parameters: declared.iter().enumerate().map(passed).collect(),
            form: earlier.map_or(form, |earlier| earlier.form),
        }
    }

    fn define_prototype_parameters(&mut self, parameters: &[ast::Parameter]) {
        for parameter in parameters {
            let declared = self.parameter(parameter, parameters.len());
            if !declared.as_ref().is_ok_and(|&(ty, _)| self.types.is_void(ty)) {
                if parameter.declarator.name.is_none() {
                    self.note_feature(
                        Feature::since(Standard::C23, "a parameter with no name"),
                        parameter.span,
                    );
                }
                let local = self.parameter_local(parameter.declarator.name, declared, parameter.span);
                let outermost = parameter.declarator.derivations.first().map(|derivation| &derivation.kind);
                self.function.locals[local].is_written_as_array =
                    matches!(outermost, Some(DerivationKind::Array { .. }));
                self.body.parameters.push(local);
            }
        }
        self.warn_of_tags_in_prototype();
    }

    fn define_old_style_parameters(&mut self, names: &[Identifier], declarations: &[ast::Declaration]) {
        for declaration in declarations {
            let specified = self.specifiers(&declaration.specifiers);
            for item in &declaration.declarators {
                let name = item.declarator.name.expect("an init-declarator has a name");
                if item.initializer.is_some() {
                    recover(self.error(name.span, "a parameter cannot be initialized"));
                } else if !names.iter().any(|parameter| parameter.name == name.name) {
                    recover(
                        self.error(
                            name.span,
                            format!("there is no parameter named '{}'", self.text(name.name)),
                        ),
                    );
                }
                let declared = self.parameter_declarator(&specified, &item.declarator, name.span);
                self.parameter_local(Some(name), declared, name.span);
            }
        }
        for &name in names {
            let local = match self
                .scopes
                .ordinary
                .lookup_in_current_scope(name.name)
                .map(|binding| binding.meaning)
            {
                Some(Meaning::Local(local)) if !self.body.parameters.contains(&local) => local,
                _ => {
                    if self.options.standard >= Standard::C99 {
                        self.warn(
                            Warning::ImplicitInt,
                            name.span,
                            format!("type of '{}' defaults to 'int'", self.text(name.name)),
                        );
                    }
                    self.parameter_local(Some(name), Ok((Type::INT, AttributeSet::default())), name.span)
                }
            };
            self.body.parameters.push(local);
        }
    }

    fn parameter_local(
        &mut self,
        name: Option<Identifier>,
        declared: Checked<(Type, AttributeSet)>,
        span: Span,
    ) -> LocalId {
        let (mut ty, attributes) = declared.unwrap_or_else(|Reported| (Type::ERROR, AttributeSet::default()));
        if !self.types.is_complete(ty) {
            ty = self.incomplete(span, "parameter has incomplete type", ty).unwrap_or(Type::ERROR);
        }
        let local = name
            .and_then(|name| self.declare_local(name, ty, None).ok())
            .unwrap_or_else(|| self.temporary(ty, span));
        self.function.locals[local].may_be_unused = attributes.advice.unused;
        self.function.locals[local].is_parameter = true;
        local
    }

    /// Where an old-style parameter is narrower than what callers pass, receives the
    /// argument in a hidden local and converts it.
    fn receive_promoted_arguments(&mut self, entity: EntityId) {
        let Some(signature) = self.types.signature(self.entities[entity].ty).cloned() else { return };
        for (index, &passed) in signature.parameters.iter().enumerate().take(self.body.parameters.len()) {
            let local = self.body.parameters[index];
            let (ty, span) = (self.body.locals[local].ty, self.body.locals[local].span);
            if self.types.is_real(ty) && self.types.size(ty) != self.types.size(passed) {
                let argument = self.temporary(passed, span);
                self.body.parameters[index] = argument;
                self.add_to_block(local);
                let (source, target) = (self.local(argument, span), self.local(local, span));
                let value = self.read(source);
                let value = self.convert(value, ty);
                let assignment = self.write(target, value, span);
                self.emit_expression(assignment);
            }
        }
    }
}
