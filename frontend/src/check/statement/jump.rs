//! Labels, the jumps to them, and the scopes that no jump may enter.

use rustc_hash::FxHashMap;

use crate::check::{Checked, Checker, recover};
use crate::diagnostics::{Diagnostic, Warning, closest_spelling};
use crate::intern::Name;
use crate::source::Span;
use crate::syntax::ast::{self, Identifier, LabelKind};
use crate::typed::{ExprId, Label, LabelId, StatementKind};
use crate::types::Type;

/// The scope of something that must be reached from above, such as a variable-length array.
struct Barrier {
    parent: Option<usize>,
    span: Span,
    cause: &'static str,
}

/// A point in the function, with the innermost barrier round it.
#[derive(Clone, Copy)]
pub(super) struct Site {
    span: Span,
    barrier: Option<usize>,
}

struct NamedLabel {
    name: Identifier,
    id: LabelId,
    definition: Option<Site>,
    gotos: Vec<Site>,
    /// The label's address, which is its number among those whose address is taken.
    address: Option<usize>,
    may_be_unused: bool,
}

#[derive(Default)]
pub(super) struct Jumps {
    labels: Vec<NamedLabel>,
    function_labels: FxHashMap<Name, usize>,
    /// Those that `__label__` has declared in the open blocks.
    local_labels: Vec<(Name, usize)>,
    barriers: Vec<Barrier>,
    barrier: Option<usize>,
}

/// What to restore at the end of a block.
pub(super) struct ScopeMark {
    local_labels: usize,
    barrier: Option<usize>,
}

impl Jumps {
    pub(super) fn mark(&self) -> ScopeMark {
        ScopeMark { local_labels: self.local_labels.len(), barrier: self.barrier }
    }

    pub(super) fn restore(&mut self, mark: ScopeMark) {
        self.local_labels.truncate(mark.local_labels);
        self.barrier = mark.barrier;
    }

    pub(super) fn site(&self, span: Span) -> Site {
        Site { span, barrier: self.barrier }
    }
}

impl Checker<'_> {
    /// Forbids jumps into the rest of the block, because of `cause`.
    pub(crate) fn open_barrier(&mut self, span: Span, cause: &'static str) {
        let jumps = &mut self.function.jumps;
        let parent = jumps.barrier.replace(jumps.barriers.len());
        jumps.barriers.push(Barrier { parent, span, cause });
    }

    pub(super) fn check_jump(&mut self, from: Site, to: Site, at: Span) -> Checked<()> {
        let barriers = &self.function.jumps.barriers;
        let Some(target) = to.barrier else { return Ok(()) };
        if std::iter::successors(from.barrier, |&barrier| barriers[barrier].parent)
            .any(|barrier| barrier == target)
        {
            return Ok(());
        }
        let Barrier { span, cause, .. } = barriers[target];
        self.fail(
            Diagnostic::error(at, format!("jump into the scope of {cause}"))
                .with_note(span, "the jump would skip this"),
        )
    }

    pub(super) fn new_label(&mut self) -> LabelId {
        self.body.labels.push(Label { guard: self.function.blocks.innermost_guard() })
    }

    fn new_named_label(&mut self, name: Identifier) -> usize {
        let id = self.new_label();
        let labels = &mut self.function.jumps.labels;
        labels.push(NamedLabel {
            name,
            id,
            definition: None,
            gotos: Vec::new(),
            address: None,
            may_be_unused: false,
        });
        labels.len() - 1
    }

    pub(super) fn declare_local_label(&mut self, name: Identifier) {
        let index = self.new_named_label(name);
        self.function.jumps.local_labels.push((name.name, index));
    }

    fn named_label(&mut self, name: Identifier) -> &mut NamedLabel {
        let jumps = &self.function.jumps;
        let local =
            jumps.local_labels.iter().rfind(|&&(local, _)| local == name.name).map(|&(_, index)| index);
        let index = local.or_else(|| jumps.function_labels.get(&name.name).copied()).unwrap_or_else(|| {
            let index = self.new_named_label(name);
            self.function.jumps.function_labels.insert(name.name, index);
            index
        });
        &mut self.function.jumps.labels[index]
    }

    pub(super) fn label(&mut self, label: &ast::Label) -> Checked<()> {
        let id = match &label.kind {
            LabelKind::Named { name, attributes } => self.define_label(*name, attributes)?,
            LabelKind::Case(value) => self.case_label(value, None, label.span)?,
            LabelKind::CaseRange(first, last) => self.case_label(first, Some(last), label.span)?,
            LabelKind::Default => self.default_label(label.span)?,
        };
        self.emit(StatementKind::Label(id), label.span);
        Ok(())
    }

    fn define_label(&mut self, name: Identifier, attributes: &[ast::Attribute]) -> Checked<LabelId> {
        let (site, advice) = (self.function.jumps.site(name.span), self.advice(attributes));
        let label = self.named_label(name);
        label.may_be_unused = advice.unused;
        let id = label.id;
        if let Some(earlier) = label.definition.replace(site) {
            let error =
                Diagnostic::error(name.span, format!("redefinition of label '{}'", self.text(name.name)));
            return self.fail(error.with_note(earlier.span, "previous definition is here"));
        }
        self.body.labels[id].guard = self.function.blocks.innermost_guard();
        Ok(id)
    }

    pub(super) fn goto(&mut self, name: Identifier, span: Span) {
        let id = self.jump_target(name, span);
        self.emit(StatementKind::Goto(id), span);
    }

    /// The label of a jump from here, which is checked at the end of the function.
    pub(super) fn jump_target(&mut self, name: Identifier, span: Span) -> LabelId {
        let site = self.function.jumps.site(span);
        let label = self.named_label(name);
        label.gotos.push(site);
        label.id
    }

    pub(crate) fn label_address(&mut self, name: Identifier, span: Span) -> Checked<ExprId> {
        if self.function.result.is_none() {
            return self.error(span, "the address of a label can be taken only inside a function");
        }
        let next = self.body.computed_targets.len() + 1;
        let label = self.named_label(name);
        let (id, address) = (label.id, *label.address.get_or_insert(next));
        if address == next {
            self.body.computed_targets.push(id);
        }
        Ok(self.integer(address as u64, Type::VOID_POINTER, span))
    }

    pub(super) fn computed_goto(&mut self, address: &ast::Expr, span: Span) -> Checked<()> {
        let value = self.value(address)?;
        if !self.types.is_pointer(self.ty(value)) {
            return self.error(
                address.span,
                format!("a computed 'goto' needs a pointer, not {}", self.quote(self.ty(value))),
            );
        }
        self.emit(StatementKind::ComputedGoto(value), span);
        Ok(())
    }

    /// Checks the jumps, now that every label of the function is known.
    pub(crate) fn finish_labels(&mut self) {
        let labels = std::mem::take(&mut self.function.jumps.labels);
        for label in &labels {
            let (text, is_used) =
                (self.text(label.name.name), !label.gotos.is_empty() || label.address.is_some());
            match label.definition {
                None if is_used => {
                    let mut error =
                        Diagnostic::error(label.name.span, format!("use of undeclared label '{text}'"));
                    let defined = labels.iter().filter(|label| label.definition.is_some());
                    if let Some(closest) =
                        closest_spelling(text, defined.map(|label| self.text(label.name.name)))
                    {
                        error = error.with_help(format!("did you mean '{closest}'?"));
                    }
                    self.diagnostics.report(error);
                }
                Some(site) if is_used => {
                    label.gotos.iter().for_each(|&goto| recover(self.check_jump(goto, site, goto.span)))
                }
                Some(site) if !label.may_be_unused && !self.diagnostics.has_errors() => {
                    self.warn(Warning::UnusedLabel, site.span, format!("unused label '{text}'"));
                }
                _ => {}
            }
        }
    }
}
