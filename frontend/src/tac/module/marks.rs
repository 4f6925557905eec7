//! The `!name` and `!name=value` marks at the end of a line.

use super::syntax::{self, Node, Rule};
use crate::tac::{Parsed, error};

/// The marks that nothing has claimed yet.
pub(super) struct Marks<'a>(Vec<Node<'a>>);

impl<'a> Marks<'a> {
    pub(super) fn of(node: &Node<'a>) -> Marks<'a> {
        Marks(node.all(Rule::mark).collect())
    }

    /// Claims a mark that has no value.
    pub(super) fn flag(&mut self, name: &str) -> bool {
        self.claim(|mark| mark.first().text() == name && mark.children().count() == 1).is_some()
    }

    /// Claims the first mark that spells one of an enum's variants.
    pub(super) fn variant<T>(&mut self, from_spelling: fn(&str) -> Option<T>) -> Option<T> {
        let mark = self.claim(|mark| from_spelling(mark.first().text()).is_some())?;
        from_spelling(mark.first().text())
    }

    /// Claims a mark whose value matched `rule`, and reads the value.
    pub(super) fn value<T>(
        &mut self,
        name: &str,
        rule: Rule,
        read: fn(&Node) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        let mark = self.claim(|mark| mark.first().text() == name && mark.optional(rule).is_some());
        mark.map(|mark| read(&mark.child(rule))).transpose()
    }

    pub(super) fn alignment(&mut self) -> Parsed<u64> {
        Ok(self.value("align", Rule::integer, syntax::alignment)?.unwrap_or(1))
    }

    /// Refuses any mark that is left.
    pub(super) fn finish(self) -> Parsed<()> {
        self.0
            .first()
            .map_or(Ok(()), |mark| error(mark.span(), format!("'{}' does not apply here", mark.text())))
    }

    fn claim(&mut self, is_wanted: impl Fn(&Node) -> bool) -> Option<Node<'a>> {
        self.0.iter().position(is_wanted).map(|index| self.0.remove(index))
    }
}
