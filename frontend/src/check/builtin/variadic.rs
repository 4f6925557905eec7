//! The builtins behind `<stdarg.h>`.

use super::Call;
use crate::check::{Checked, Checker};
use crate::diagnostics::Warning;
use crate::source::Span;
use crate::syntax::ast;
use crate::typed::{Builtin, ExprId};
use crate::types::{SignatureForm, Type};

impl Checker<'_> {
    /// The address of the `va_list` that `expr` designates.
    fn va_list_address(&mut self, expr: &ast::Expr) -> Checked<ExprId> {
        let list = self.expression(expr)?;
        let address = match self.types.element(self.va_list) {
            // The array has decayed, or is about to.
            Some(_) => self.load(list)?,
            None if self.kind(list).is_place() => self.address_of(list),
            None => return self.error(expr.span, "expected an lvalue of type 'va_list'"),
        };
        let state = self.types.element(self.va_list).unwrap_or(self.va_list);
        if !self
            .types
            .pointee(self.ty(address))
            .is_some_and(|pointee| self.types.same(pointee.unqualified(), state))
        {
            return self.error(expr.span, format!("expected a 'va_list', not {}", self.quote(self.ty(list))));
        }
        Ok(address)
    }

    pub(super) fn va_start(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let Some((list, rest)) = call.arguments.split_first() else { return self.wrong_count(call, 2) };
        let list = self.va_list_address(list)?;
        self.unevaluated(|checker| checker.values(rest))?;
        let signature = self.function.signature.and_then(|ty| self.types.signature(ty));
        if signature.is_none_or(|signature| signature.form != SignatureForm::Variadic) {
            return self.error(call.span, "'va_start' is used in a function with no '...' parameter");
        }
        Ok(self.builtin(Builtin::VaStart, &[list], Type::VOID, call.span))
    }

    pub(super) fn va_end(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let [list] = self.written(call)?;
        let list = self.va_list_address(list)?;
        Ok(self.convert(list, Type::VOID))
    }

    pub(super) fn va_copy(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let [target, source] = self.written(call)?;
        let addresses = [self.va_list_address(target)?, self.va_list_address(source)?];
        let [target, source] = addresses.map(|address| self.dereference(address, call.span));
        let state = self.read(source);
        let copy = self.write(target, state, call.span);
        Ok(self.convert(copy, Type::VOID))
    }

    pub(crate) fn va_arg(&mut self, list: &ast::Expr, name: &ast::TypeName, span: Span) -> Checked<ExprId> {
        let (list, ty) = (self.va_list_address(list)?, self.type_name(name)?.unqualified());
        if self.types.is_array(ty) || self.types.size(ty).is_none() {
            return self.error(name.span, format!("an argument cannot have type {}", self.quote(ty)));
        }
        let passed = self.types.promote_argument(ty);
        if self.types.size(passed) != self.types.size(ty) {
            let message = format!(
                "{} is promoted to {} when it is passed through '...'",
                self.quote(ty),
                self.quote(passed)
            );
            self.warn(Warning::Varargs, name.span, message);
        }
        let argument = self.builtin(Builtin::VaArg, &[list], passed, span);
        let argument = self.convert(argument, ty);
        Ok(self.node(self.kind(argument), ty, span))
    }
}
