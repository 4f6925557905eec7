//! Subscripts and member access.

use smallvec::SmallVec;

use crate::check::{Checked, Checker, Reported};
use crate::diagnostics::{Diagnostic, closest_spelling};
use crate::intern::Name;
use crate::source::Span;
use crate::syntax::ast::{self, Identifier};
use crate::typed::{BinaryOperator, ExprId, ExprKind};
use crate::types::{Member, Qualifiers, RecordId, Type, TypeKind};

/// The way to a member through anonymous ones: each record, with the index to take in it.
pub(crate) type MemberPath = SmallVec<[(RecordId, u32); 2]>;

impl Checker<'_> {
    pub(super) fn subscript(&mut self, base: &ast::Expr, index: &ast::Expr, span: Span) -> Checked<ExprId> {
        let (base, index) = (self.expression(base), self.value(index));
        let (base, index) = (base?, index?);
        let base = if self.types.is_vector(self.ty(base)) { self.lanes_of(base) } else { self.load(base)? };
        let (pointer, index) =
            if self.types.is_pointer(self.ty(index)) { (index, base) } else { (base, index) };
        if self.types.pointee(self.ty(pointer)).is_none_or(|element| self.types.is_function(element)) {
            let message = format!(
                "cannot subscript a value of type {}, which is not an array or pointer",
                self.quote(self.ty(base))
            );
            return self.error(self.span(base), message);
        }
        if !self.types.is_integer(self.ty(index)) {
            return self.error(
                self.span(index),
                format!("array subscript has non-integer type {}", self.quote(self.ty(index))),
            );
        }
        let distance = self.byte_distance(self.ty(pointer), index, span)?;
        let address = self.binary(BinaryOperator::Offset, pointer, distance, span);
        Ok(self.dereference(address, span))
    }

    pub(super) fn dot(&mut self, base: &ast::Expr, member: Identifier, span: Span) -> Checked<ExprId> {
        let base = self.expression(base)?;
        let ty = self.ty(base);
        if self.types.pointee(ty).is_some_and(|pointee| self.types.is_record(pointee)) {
            return self
                .error(member.span, format!("{} is a pointer; did you mean to use '->'?", self.quote(ty)));
        }
        if self.kind(base).is_place() {
            return self.member(base, member, span);
        }
        self.member_path(ty, member)?;
        let copy = self.materialize(base);
        let place = self.member(copy, member, span)?;
        Ok(if self.types.is_array(self.ty(place)) { place } else { self.read(place) })
    }

    pub(super) fn arrow(&mut self, base: &ast::Expr, member: Identifier, span: Span) -> Checked<ExprId> {
        let pointer = self.value(base)?;
        let ty = self.ty(pointer);
        if self.types.pointee(ty).is_none() {
            let advice = if self.types.is_record(ty) { "; did you mean to use '.'?" } else { "" };
            return self.error(member.span, format!("{} is not a pointer{advice}", self.quote(ty)));
        }
        let record = self.dereference(pointer, base.span);
        self.member(record, member, span)
    }

    fn member(&mut self, mut place: ExprId, name: Identifier, span: Span) -> Checked<ExprId> {
        for (record, index) in self.member_path(self.ty(place), name)? {
            let inherited = self.ty(place).qualifiers().without(Qualifiers::ATOMIC);
            let ty = self.types.record(record).members[index as usize].ty.with(inherited);
            place = self.node(ExprKind::Member { base: place, record, index }, ty, span);
        }
        Ok(place)
    }

    pub(crate) fn member_path(&mut self, ty: Type, name: Identifier) -> Checked<MemberPath> {
        let text = || self.text(name.name);
        let id = match self.types.kind(ty) {
            TypeKind::Record(id) => id,
            TypeKind::Error => return Err(Reported),
            _ => {
                return self.error(
                    name.span,
                    format!(
                        "{} is not a structure or union, so it has no member '{}'",
                        self.quote(ty),
                        text()
                    ),
                );
            }
        };
        let mut path = MemberPath::new();
        if self.find_member(id, name.name, &mut path) {
            return Ok(path);
        }
        if !self.types.is_complete(ty) {
            return self.incomplete(name.span, "cannot access a member of incomplete type", ty);
        }
        let mut error = Diagnostic::error(
            name.span,
            format!("no member named '{}' in {}", text(), self.quote(ty.unqualified())),
        );
        if let Some(closest) = closest_spelling(text(), self.member_names(id)) {
            error = error.with_help(format!("did you mean '{closest}'?"));
        }
        self.fail(error)
    }

    fn find_member(&self, id: RecordId, name: Name, path: &mut MemberPath) -> bool {
        for (index, member) in self.types.record(id).members.iter().enumerate() {
            if member.name == Some(name) {
                path.push((id, index as u32));
                return true;
            }
            if member.name.is_none()
                && let TypeKind::Record(inner) = self.types.kind(member.ty)
            {
                path.push((id, index as u32));
                if self.find_member(inner, name, path) {
                    return true;
                }
                path.pop();
            }
        }
        false
    }

    fn member_names(&self, id: RecordId) -> Vec<&str> {
        let names_of = |member: &Member| match (member.name, self.types.kind(member.ty)) {
            (Some(name), _) => vec![self.text(name)],
            (None, TypeKind::Record(inner)) => self.member_names(inner),
            (None, _) => Vec::new(),
        };
        self.types.record(id).members.iter().flat_map(names_of).collect()
    }

    /// The member that a place is, if it is one.
    pub(crate) fn member_of(&self, place: ExprId) -> Option<&Member> {
        match self.kind(place) {
            ExprKind::Member { record, index, .. } => {
                Some(&self.types.record(record).members[index as usize])
            }
            _ => None,
        }
    }
}
