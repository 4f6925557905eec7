//! `switch` statements and their labels.

use super::jump::Site;
use crate::check::constant::wrap_to_width;
use crate::check::{Checked, Checker, Reported};
use crate::diagnostics::{Diagnostic, Warning};
use crate::source::Span;
use crate::syntax::ast;
use crate::typed::{Bits, Case, ExprId, LabelId, StatementKind, Switch};
use crate::types::{Type, TypeKind};

pub(super) struct OpenSwitch {
    /// The promoted type of the value.
    ty: Type,
    site: Site,
    cases: Vec<(Case, Span)>,
    default: Option<(LabelId, Span)>,
}

impl Checker<'_> {
    pub(super) fn switch(&mut self, value: &ast::Expr, body: &ast::Statement, span: Span) -> Checked<()> {
        let written = self.switch_value(value);
        let value = written.map(|value| self.promote(value));
        let ty = value.map_or(Type::LONG, |value| self.ty(value));
        let (site, break_label) = (self.function.jumps.site(span), self.new_label());
        self.function.switches.push(OpenSwitch { ty, site, cases: Vec::new(), default: None });
        let outer = self.function.break_label.replace(break_label);
        let body = self.substatement(body);
        self.function.break_label = outer;

        let OpenSwitch { cases, default, .. } = self.function.switches.pop().expect("this switch is open");
        let cases = self.sorted_cases(cases, ty)?;
        if default.is_none() {
            self.warn_of_missing_enumerators(written?, &cases, span);
        }
        let default = default.map_or(break_label, |(label, _)| label);
        self.emit(
            StatementKind::Switch(Box::new(Switch { value: value?, cases, default, body, break_label })),
            span,
        );
        Ok(())
    }

    fn switch_value(&mut self, expr: &ast::Expr) -> Checked<ExprId> {
        let value = self.value(expr)?;
        if !self.types.is_integer(self.ty(value)) {
            return self.error(
                expr.span,
                format!("a 'switch' needs an integer, not {}", self.quote(self.ty(value))),
            );
        }
        Ok(value)
    }

    /// A key that orders values of type `ty`.
    fn case_order(&self, ty: Type) -> impl Fn(Bits) -> u128 + use<> {
        let bias = u128::from(self.types.is_signed(ty)) << 127;
        move |value| value.get() ^ bias
    }

    fn sorted_cases(&mut self, mut cases: Vec<(Case, Span)>, ty: Type) -> Checked<Vec<Case>> {
        let order = self.case_order(ty);
        cases.sort_by_key(|(case, _)| order(case.first));
        let mut outcome = Ok(());
        for pair in cases.windows(2) {
            if let [(earlier, earlier_span), (later, span)] = *pair
                && order(later.first) <= order(earlier.last)
            {
                let error =
                    Diagnostic::error(span, format!("duplicate case value {}", later.first.get() as i128));
                outcome = self.fail(error.with_note(earlier_span, "the other case is here"));
            }
        }
        outcome.map(|()| cases.into_iter().map(|(case, _)| case).collect())
    }

    fn warn_of_missing_enumerators(&mut self, value: ExprId, cases: &[Case], span: Span) {
        let TypeKind::Enum(id) = self.types.kind(self.ty(value)) else { return };
        if !self.diagnostics.wants(Warning::Switch) || self.diagnostics.has_errors() {
            return;
        }
        let is_covered = |value: i128| {
            let candidate = cases.get(cases.partition_point(|case| (case.last.get() as i128) < value));
            candidate.is_some_and(|case| case.first.get() as i128 <= value)
        };
        let enumerators = self.types.enumeration(id).enumerators.iter();
        let missing: Vec<_> =
            enumerators.filter(|&&(_, value)| !is_covered(value)).map(|&(name, _)| self.text(name)).collect();
        let message = match missing[..] {
            [] => return,
            [only] => format!("enumerator '{only}' is not handled in this 'switch'"),
            [first, ..] => format!(
                "enumerator '{first}' and {} more are not handled in this 'switch'",
                missing.len() - 1
            ),
        };
        self.warn(Warning::Switch, span, message);
    }

    /// A new label of the innermost `switch`, and the type of that one's value.
    fn switch_label(&mut self, keyword: &str, span: Span) -> Checked<(LabelId, Type)> {
        let Some(&OpenSwitch { ty, site, .. }) = self.function.switches.last() else {
            return self.error(span, format!("'{keyword}' is not inside a 'switch'"));
        };
        self.check_jump(site, self.function.jumps.site(span), span)?;
        Ok((self.new_label(), ty))
    }

    pub(super) fn case_label(
        &mut self,
        first: &ast::Expr,
        last: Option<&ast::Expr>,
        span: Span,
    ) -> Checked<LabelId> {
        let (label, ty) = self.switch_label("case", span)?;
        let first = self.case_value(first, ty)?;
        let last = last.map_or(Ok(first), |last| self.case_value(last, ty))?;
        let order = self.case_order(ty);
        if order(last) < order(first) {
            self.warn(Warning::Overflow, span, "case range is empty");
        } else {
            self.function
                .switches
                .last_mut()
                .ok_or(Reported)?
                .cases
                .push((Case { first, last, label }, span));
        }
        Ok(label)
    }

    fn case_value(&mut self, expr: &ast::Expr, ty: Type) -> Checked<Bits> {
        let (value, _) = self.integer_constant(expr, "case label")?;
        let width = self.types.integer_kind(ty).map_or(64, |kind| kind.width());
        Ok(Bits::new(wrap_to_width(value, width, self.types.is_signed(ty)) as u128))
    }

    pub(super) fn default_label(&mut self, span: Span) -> Checked<LabelId> {
        let (label, _) = self.switch_label("default", span)?;
        match self.function.switches.last_mut().ok_or(Reported)?.default.replace((label, span)) {
            None => Ok(label),
            Some((_, earlier)) => self.fail(
                Diagnostic::error(span, "a 'switch' can have only one 'default'")
                    .with_note(earlier, "the other one is here"),
            ),
        }
    }
}
