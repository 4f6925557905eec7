//! Ranges of source text.

use hoist_middle::ir::Position;

/// A range of offsets in the [`SourceMap`](super::SourceMap)'s one address space.
///
/// The two ends can lie in different files or macro expansions, so offsets have no useful order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// No place in any source.
    pub(crate) const NONE: Span = Span { start: Position::NONE.0, end: Position::NONE.0 };

    pub(crate) fn new(start: u32, end: u32) -> Span {
        Span { start, end }
    }

    /// The empty span at an IR position. It is shown as one caret.
    pub(crate) fn at(position: Position) -> Span {
        Span::new(position.0, position.0)
    }

    /// From the start of `self` to the end of `last`.
    pub(crate) fn to(self, last: Span) -> Span {
        Span::new(self.start, last.end)
    }

    /// The empty span just after this one, where a missing `;` belongs.
    pub(crate) fn after(self) -> Span {
        Span::new(self.end, self.end)
    }

    /// The IR's position for the start of this span.
    pub(crate) fn position(self) -> Position {
        Position(self.start)
    }
}

impl Default for Span {
    fn default() -> Span {
        Span::NONE
    }
}
