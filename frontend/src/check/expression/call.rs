//! Function calls.

use smallvec::SmallVec;

use super::Purpose;
use crate::check::scope::Meaning;
use crate::check::{Checked, Checker, Reported};
use crate::diagnostics::{Diagnostic, Warning};
use crate::options::Standard;
use crate::source::Span;
use crate::syntax::ast::{self, Identifier};
use crate::typed::{EntityId, ExprId, ExprKind};
use crate::types::{SignatureForm, Type};

pub(crate) type Arguments = SmallVec<[ExprId; 8]>;

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        callee: &ast::Expr,
        arguments: &[ast::Expr],
        span: Span,
    ) -> Checked<ExprId> {
        if let ast::Expr { kind: ast::ExprKind::Identifier(name), span: name_span } =
            *callee.without_parentheses()
        {
            let name = Identifier { name, span: name_span };
            // A program may declare a builtin, and still get the builtin.
            if self.names.bytes(name.name).starts_with(b"__")
                && let Some(result) = self.builtin_call(name, arguments, span)
            {
                return result;
            }
            if self.scopes.ordinary.lookup(name.name).is_none()
                && matches!(callee.kind, ast::ExprKind::Identifier(_))
            {
                self.implicit_declaration(name)?;
            }
        }
        let (callee, arguments) = (self.value(callee), self.values(arguments));
        self.checked_call(callee?, arguments?, span)
    }

    /// Checks every expression, even after one has failed.
    pub(crate) fn values(&mut self, expressions: &[ast::Expr]) -> Checked<Arguments> {
        let values: Arguments = expressions.iter().filter_map(|expr| self.value(expr).ok()).collect();
        if values.len() == expressions.len() { Ok(values) } else { Err(Reported) }
    }

    fn implicit_declaration(&mut self, name: Identifier) -> Checked<()> {
        let text = self.text(name.name);
        if self.builtin_library_entity(text).is_some() {
            return Ok(());
        }
        if text.starts_with("__builtin_") {
            return self.error(name.span, format!("use of unknown builtin '{text}'"));
        }
        if self.options.standard >= Standard::C99
            && self.diagnostics.wants(Warning::ImplicitFunctionDeclaration)
        {
            let message = format!("implicit declaration of function '{text}'");
            let is_function = |checker: &Self, meaning| {
                let Meaning::Entity(id) = meaning else { return false };
                checker.types.is_function(checker.entities[id].ty) && !checker.entity_states[id].is_implicit
            };
            let warning = Diagnostic::warning(Warning::ImplicitFunctionDeclaration, name.span, message);
            if !self.linked.get(&name.name).is_some_and(|&id| self.entity_states[id].is_implicit) {
                let warning = self.suggest_name(warning, text, is_function);
                self.diagnostics.report(warning);
            }
        }
        self.declare_implicitly(name);
        Ok(())
    }

    /// The function that a callee names outright.
    pub(crate) fn direct_callee(&self, callee: ExprId) -> Option<EntityId> {
        let ExprKind::AddressOf(place) = self.kind(callee) else { return None };
        let ExprKind::Global(entity) = self.kind(place) else { return None };
        (self.types.pointee(self.ty(callee)) == Some(self.ty(place))).then_some(entity)
    }

    pub(crate) fn checked_call(
        &mut self,
        callee: ExprId,
        mut arguments: Arguments,
        span: Span,
    ) -> Checked<ExprId> {
        let function = self.types.pointee(self.ty(callee)).unwrap_or(Type::VOID);
        let Some(signature) = self.types.signature(function) else {
            let message = format!(
                "cannot call a value of type {}, which is not a function",
                self.quote(self.ty(callee))
            );
            return self.error(self.span(callee), message);
        };
        let (result, form) = (signature.result, signature.form);
        let parameters: SmallVec<[Type; 8]> =
            if signature.is_prototype() { signature.parameters[..].into() } else { SmallVec::new() };
        if arguments.len() < parameters.len()
            || arguments.len() > parameters.len() && form == SignatureForm::Fixed
        {
            return self.wrong_argument_count(callee, parameters.len(), form, arguments.len(), span);
        }
        if !self.types.is_void(result) && !self.types.is_complete(result) {
            return self.incomplete(span, "cannot call a function with incomplete result type", result);
        }
        let mut outcome = Ok(());
        for (index, argument) in arguments.iter_mut().enumerate() {
            let converted = match parameters.get(index) {
                Some(&parameter) => self.convert_implicitly(*argument, parameter, Purpose::Argument),
                None => self.promote_argument(*argument),
            };
            outcome = converted.map(|converted| *argument = converted).and(outcome);
        }
        outcome?;
        if self.types.is_error(result) {
            return Err(Reported);
        }
        if let Some(entity) = self.direct_callee(callee) {
            self.check_format(entity, &arguments);
            if let Some(expansion) = self.expand_library_call(entity, &arguments, result, span) {
                return Ok(expansion);
            }
        }
        let arguments = self.body.add_list(&arguments);
        Ok(self.node(ExprKind::Call { callee, arguments }, result, span))
    }

    fn wrong_argument_count<T>(
        &mut self,
        callee: ExprId,
        expected: usize,
        form: SignatureForm,
        given: usize,
        span: Span,
    ) -> Checked<T> {
        let problem = if given < expected { "few" } else { "many" };
        let bound = if form == SignatureForm::Variadic { "at least " } else { "" };
        let error = Diagnostic::error(
            span,
            format!("too {problem} arguments in call: expected {bound}{expected}, have {given}"),
        );
        let declaration = self
            .direct_callee(callee)
            .and_then(|id| self.entities[id].name.zip(Some(self.entities[id].span)));
        self.fail(match declaration {
            Some((name, declared)) => {
                error.with_note(declared, format!("'{}' is declared here", self.text(name)))
            }
            None => error,
        })
    }
}
