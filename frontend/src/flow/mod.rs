//! The warnings that depend on the flow of control: uninitialized variables and missing returns.
//!
//! They are found in an `outline` of the typed tree, before lowering, so they are the same at every
//! level of optimization and cover functions that are never emitted.

mod outline;
mod uninitialized;

use crate::diagnostics::{Diagnostic, Diagnostics, Warning};
use crate::intern::Interner;
use crate::source::SourceMap;
use crate::typed::{Body, Definition, Entity, TranslationUnit};
use outline::Outline;
use uninitialized::{Certainty, Finding};

/// Reports on every function of a unit that has no errors.
pub(crate) fn warn(
    unit: &TranslationUnit,
    names: &Interner,
    sources: &SourceMap,
    diagnostics: &mut Diagnostics,
) {
    let wants_variables =
        diagnostics.wants(Warning::Uninitialized) || diagnostics.wants(Warning::MaybeUninitialized);
    if !wants_variables && !diagnostics.wants(Warning::ReturnType) {
        return;
    }
    for entity in unit.entities.values() {
        let Definition::Function(body) = &entity.definition else { continue };
        if !diagnostics.reaches(entity.span, sources) {
            continue;
        }
        let outline = Outline::new(unit, body);
        // The second return from `setjmp` is an edge that the outline lacks.
        let returns_twice = outline.sets_jump
            || body.references.iter().any(|&other| unit.entities[other].attributes.returns_twice);
        if wants_variables && !returns_twice {
            for finding in uninitialized::find(body, &outline) {
                diagnostics.report(uninitialized_warning(finding, body, names));
            }
        }
        if outline.graph.contains(outline.end) && has_result(unit, entity) {
            let name = entity.name.map_or("", |name| names.text(name));
            let message = format!("control reaches the end of non-void function '{name}'");
            diagnostics.warn(Warning::ReturnType, body.closing_brace, message);
        }
    }
}

fn has_result(unit: &TranslationUnit, function: &Entity) -> bool {
    unit.types.signature(function.ty).is_some_and(|signature| !unit.types.is_void(signature.result))
}

fn uninitialized_warning(finding: Finding, body: &Body, names: &Interner) -> Diagnostic {
    let local = &body.locals[finding.local];
    let name = local.name.map_or("", |name| names.text(name));
    let (warning, verb) = match finding.certainty {
        Certainty::Always => (Warning::Uninitialized, "is"),
        Certainty::Sometimes => (Warning::MaybeUninitialized, "may be"),
    };
    let mut diagnostic =
        Diagnostic::warning(warning, finding.read, format!("'{name}' {verb} used uninitialized"));
    if let Some(decision) = finding.decision {
        diagnostic = diagnostic
            .with_note(decision, format!("one outcome of this test leaves '{name}' without a value"));
    }
    diagnostic.with_note(local.span, format!("'{name}' is declared here"))
}
