//! Promotions, casts, and the conversions that assignment makes (C17 6.3 and 6.5.16.1).

use crate::check::{Checked, Checker, Reported};
use crate::diagnostics::{Diagnostic, Warning};
use crate::source::Span;
use crate::syntax::Feature;
use crate::syntax::ast;
use crate::typed::{ExprId, ExprKind, Store};
use crate::types::{Member, Qualifiers, RecordKind, Type, TypeKind};

/// Why a value is converted as if by assignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Assignment,
    Initialization,
    Argument,
    Return,
}

impl Checker<'_> {
    /// The integer promotions.
    pub(crate) fn promote(&mut self, value: ExprId) -> ExprId {
        self.convert(value, self.promoted_type(value))
    }

    /// The default argument promotions.
    pub(crate) fn promote_argument(&mut self, value: ExprId) -> Checked<ExprId> {
        if self.types.is_void(self.ty(value)) {
            return self.error(self.span(value), "an argument cannot have type 'void'");
        }
        Ok(self.convert(value, self.types.promote_argument(self.promoted_type(value))))
    }

    /// The type that the usual arithmetic conversions give two arithmetic values.
    pub(crate) fn common_type(&mut self, left: ExprId, right: ExprId) -> Type {
        if let Some((ty, _)) = self.wide_field_type(&[left, right]) {
            return ty;
        }
        let (left, right) = (self.promoted_type(left), self.promoted_type(right));
        let common = self.types.common_real(self.real_part_type(left), self.real_part_type(right));
        if self.types.is_complex(left) || self.types.is_complex(right) {
            self.complex_of(common)
        } else {
            common
        }
    }

    pub(super) fn is_null_pointer_constant(&self, value: ExprId) -> bool {
        let ty = self.ty(value);
        let is_void_pointer =
            self.types.pointee(ty).is_some_and(|pointee| self.types.same(pointee, Type::VOID));
        self.types.kind(ty) == TypeKind::Nullptr
            || self.as_integer(value) == Some(0) && (self.types.is_integer(ty) || is_void_pointer)
    }

    pub(crate) fn convert_implicitly(
        &mut self,
        value: ExprId,
        target: Type,
        purpose: Purpose,
    ) -> Checked<ExprId> {
        let (source, target) = (self.ty(value), target.unqualified());
        if source == target && !self.types.is_void(target) {
            return Ok(value);
        }
        let types = &self.types;
        match (types.kind(target), types.kind(source)) {
            (TypeKind::Error, _) => return Err(Reported),
            _ if !types.is_complete(target) => {
                return self.incomplete(self.span(value), "cannot convert to incomplete type", target);
            }
            _ if types.is_arithmetic(target) && types.is_arithmetic(source) => {
                self.warn_if_constant_changes(value, target)
            }
            _ if types.is_bool(target) && types.is_pointer(source) => {}
            (TypeKind::Pointer(_) | TypeKind::Nullptr, _) if self.is_null_pointer_constant(value) => {}
            (TypeKind::Pointer(to), TypeKind::Pointer(from)) => {
                self.check_pointer_conversion(value, target, (to, from), purpose)
            }
            (TypeKind::Pointer(_), _) if types.is_integer(source) => {
                let problem = "makes a pointer from an integer without a cast";
                self.warn_of_conversion(Warning::IntConversion, problem, value, target, purpose);
            }
            (_, TypeKind::Pointer(_)) if types.is_integer(target) => {
                let problem = "makes an integer from a pointer without a cast";
                self.warn_of_conversion(Warning::IntConversion, problem, value, target, purpose);
            }
            (TypeKind::Record(to), TypeKind::Record(from)) if to == from => {}
            (TypeKind::Record(id), _) if purpose == Purpose::Argument && types.record(id).is_transparent => {
                return self.transparent_argument(value, target);
            }
            (TypeKind::Vector(to, to_lanes), TypeKind::Vector(from, lanes))
                if to_lanes == lanes
                    && types.size(to) == types.size(from)
                    && types.is_float(to) == types.is_float(from) =>
            {
                return Ok(self.reinterpret(value, target));
            }
            _ => return self.incompatible(value, target, purpose),
        }
        Ok(self.convert(value, target))
    }

    fn incompatible<T>(&mut self, value: ExprId, target: Type, purpose: Purpose) -> Checked<T> {
        let message = format!("incompatible types in {}", self.describe_conversion(value, target, purpose));
        self.fail(self.suggest_indirection(Diagnostic::error(self.span(value), message), value, target))
    }

    /// Adds advice if a `&` or a `*` would give the value the right type.
    fn suggest_indirection(&self, diagnostic: Diagnostic, value: ExprId, target: Type) -> Diagnostic {
        let points_to = |pointer, object| {
            self.types.pointee(pointer).is_some_and(|pointee| self.types.same(pointee.unqualified(), object))
        };
        match self.kind(value) {
            ExprKind::Load(_) if points_to(target, self.ty(value)) => {
                diagnostic.with_help("take its address with '&'")
            }
            ExprKind::Load(_) if points_to(self.ty(value), target) => {
                diagnostic.with_help("dereference it with '*'")
            }
            _ => diagnostic,
        }
    }

    fn describe_conversion(&self, value: ExprId, target: Type, purpose: Purpose) -> String {
        let (source, target) = (self.quote(self.ty(value)), self.quote(target));
        match purpose {
            Purpose::Assignment => format!("assigning {source} to {target}"),
            Purpose::Initialization => format!("initializing {target} with {source}"),
            Purpose::Argument => format!("passing {source} to a parameter of type {target}"),
            Purpose::Return => format!("returning {source} from a function with result type {target}"),
        }
    }

    fn warn_of_conversion(
        &mut self,
        warning: Warning,
        problem: &str,
        value: ExprId,
        target: Type,
        purpose: Purpose,
    ) {
        if self.diagnostics.wants(warning) {
            let message = format!("{} {problem}", self.describe_conversion(value, target, purpose));
            let warning = Diagnostic::warning(warning, self.span(value), message);
            self.diagnostics.report(self.suggest_indirection(warning, value, target));
        }
    }

    fn check_pointer_conversion(
        &mut self,
        value: ExprId,
        target: Type,
        (to, from): (Type, Type),
        purpose: Purpose,
    ) {
        self.note_features_of_conversion(self.ty(value), target, self.span(value));
        let types = &self.types;
        let lost = from.qualifiers().without(to.qualifiers() | Qualifiers::ATOMIC);
        let unsigned = |ty| types.integer_kind(ty).map(|kind| kind.to_unsigned());
        let (warning, problem) = if self.are_pointees_alike(to, from) {
            match lost {
                Qualifiers::NONE => return,
                _ if lost.contains(Qualifiers::CONST) => (Warning::DiscardedQualifiers, "discards 'const'"),
                _ => (Warning::DiscardedQualifiers, "discards a qualifier"),
            }
        } else if unsigned(to).is_some() && unsigned(to) == unsigned(from) {
            (Warning::PointerSign, "mixes pointers to integers of different signedness")
        } else {
            (Warning::IncompatiblePointerTypes, "mixes incompatible pointer types")
        };
        self.warn_of_conversion(warning, problem, value, target, purpose);
    }

    /// Whether pointers to these types mix without a cast, qualifiers aside.
    pub(super) fn are_pointees_alike(&self, first: Type, second: Type) -> bool {
        self.types.is_void(first)
            || self.types.is_void(second)
            || self.types.compatible(first.unqualified(), second.unqualified())
    }

    fn transparent_argument(&mut self, value: ExprId, union: Type) -> Checked<ExprId> {
        let source = self.ty(value);
        let accepts = |member: Type| match (self.types.pointee(member), self.types.pointee(source)) {
            (Some(_), _) if self.is_null_pointer_constant(value) => true,
            (Some(to), Some(from)) => self.are_pointees_alike(to, from),
            _ => self.types.compatible(member.unqualified(), source),
        };
        let members = self.types.as_record(union).map_or(&[][..], |record| &record.members);
        let Some(member) = members.iter().find(|member| accepts(member.ty)).or(members.first()) else {
            return self.incompatible(value, union, Purpose::Argument);
        };
        let value = self.convert_implicitly(value, member.ty, Purpose::Argument)?;
        Ok(self.union_holding(value, union))
    }

    fn union_holding(&mut self, value: ExprId, union: Type) -> ExprId {
        let place = self.initialized_temporary(
            union,
            vec![Store { offset: 0, bit_field: None, value }],
            self.span(value),
        );
        self.read(place)
    }

    pub(super) fn cast(&mut self, name: &ast::TypeName, operand: &ast::Expr, span: Span) -> Checked<ExprId> {
        let (target, value) = (self.type_name(name), self.value(operand));
        let (target, value) = (target?.unqualified(), value?);
        let converted = self.convert_explicitly(value, target, span)?;
        // The result is a node of its own: it has the type as written, and is no longer a bit-field.
        let is_bit_field = converted == value && self.field_width(value).is_some();
        let kind = if is_bit_field { ExprKind::Convert(value) } else { self.kind(converted) };
        Ok(self.node(kind, target, span))
    }

    fn convert_explicitly(&mut self, value: ExprId, target: Type, span: Span) -> Checked<ExprId> {
        let (types, source) = (&self.types, self.ty(value));
        let is_integral = |ty| types.is_integer(ty) || types.is_pointer(ty);
        let is_bits = |ty| types.is_integer(ty) || types.is_vector(ty);
        if types.is_void(target) {
            // `(void) x` is how programs mention a variable without reading it.
            let is_mention = matches!(self.kind(value), ExprKind::Load(place)
                if matches!(self.kind(place), ExprKind::Local(_)) && !self.ty(place).is_volatile());
            return Ok(if is_mention { self.nothing(span) } else { self.convert(value, target) });
        }
        if !types.is_complete(target) && !types.is_array(target) && !types.is_function(target) {
            return self.incomplete(span, "cannot cast to incomplete type", target);
        }
        if is_integral(source) && is_integral(target) {
            self.warn_if_pointer_cast_resizes(value, target, span);
            if self.as_integer(value) != Some(0) {
                self.note_features_of_conversion(source, target, span);
            }
            Ok(self.convert(value, target))
        } else if types.is_arithmetic(source) && types.is_arithmetic(target) || types.same(source, target) {
            Ok(self.convert(value, target))
        } else if is_bits(source) && is_bits(target) && types.size(source) == types.size(target) {
            Ok(self.reinterpret(value, target))
        } else if types.as_record(target).is_some_and(|record| {
            let holds = |member: &Member| {
                member.bit_field.is_none() && types.compatible(member.ty.unqualified(), source)
            };
            record.kind == RecordKind::Union && record.members.iter().any(holds)
        }) {
            self.note_feature(Feature::gnu("a cast to a union"), span);
            Ok(self.union_holding(value, target))
        } else {
            self.error(span, format!("cannot cast {} to {}", self.quote(source), self.quote(target)))
        }
    }
}
