//! Calls to `const` functions, whose arguments decide their results.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Term, ValueGraph};
use crate::ir::{Call, Destination, Function, Operand, Signature, Var};

/// How many earlier calls one is compared with.
const MOST_COMPARED: usize = 16;

#[derive(Debug)]
pub(super) struct Made {
    callee: Operand,
    signature: Arc<Signature>,
    arguments: SmallVec<[Term; 2]>,
    result: Term,
}

impl ValueGraph<'_> {
    /// The variable that a call assigns and its value, if the call neither reads nor changes anything.
    pub(crate) fn number_call(&mut self, function: &Function, call: &Call) -> Option<(Var, Term)> {
        let Destination::Var(var) = call.destination else { return None };
        let effects = call.effects(self.aliases.symbols());
        if effects.reads || !effects.is_removable() {
            return None;
        }
        let arguments = call.arguments.iter().map(|&argument| self.read(function, argument)).collect();
        let is_same = |made: &&Made| {
            (made.callee, &made.signature, &made.arguments) == (call.callee, &call.signature, &arguments)
        };
        if let Some(made) = self.calls.iter().rev().take(MOST_COMPARED).find(is_same) {
            return Some((var, made.result));
        }
        let result = self.opaque(function[var].ty);
        self.calls.push(Made { callee: call.callee, signature: call.signature.clone(), arguments, result });
        Some((var, result))
    }
}
