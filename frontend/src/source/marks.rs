//! Remembers, for each token, the state that pragmas had set when it came out of the preprocessor.
//!
//! Offsets are not in translation order, and `_Pragma` can change the state in the middle of a macro
//! expansion, so no range of offsets would do. Only tokens under a pragma cost anything.

use std::sync::OnceLock;

use super::Span;

/// A state of type `T` for each marked token.
#[derive(Debug)]
pub(crate) struct TokenStates<T> {
    states: Vec<T>,
    /// Whether the last of `states` is in force, rather than none.
    is_active: bool,
    /// The start of a token, and its index in `states`.
    marks: Vec<(u32, u32)>,
    sorted_marks: OnceLock<Vec<(u32, u32)>>,
}

impl<T> Default for TokenStates<T> {
    fn default() -> Self {
        let (states, marks) = (Vec::new(), Vec::new());
        TokenStates { states, is_active: false, marks, sorted_marks: OnceLock::new() }
    }
}

impl<T> TokenStates<T> {
    /// The state in force for the tokens to come.
    pub(crate) fn current(&self) -> Option<&T> {
        self.states.last().filter(|_| self.is_active)
    }

    /// Changes the state for the tokens to come.
    pub(crate) fn set(&mut self, state: Option<T>) {
        self.is_active = state.is_some();
        self.states.extend(state);
    }

    /// Gives the token at `span` the current state. All marking comes before the first lookup.
    pub(crate) fn mark(&mut self, span: Span) {
        if self.is_active {
            self.marks.push((span.start, self.states.len() as u32 - 1));
        }
    }

    /// The state of the token with which `span` starts.
    pub(crate) fn at(&self, span: Span) -> Option<&T> {
        let marks = self.sorted_marks.get_or_init(|| {
            let mut sorted = self.marks.clone();
            sorted.sort_unstable();
            sorted
        });
        let &(start, state) = marks.get(marks.partition_point(|&(start, _)| start < span.start))?;
        (start == span.start).then(|| &self.states[state as usize])
    }
}
