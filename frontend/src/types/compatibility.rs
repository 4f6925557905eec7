//! When two types are the same or compatible, their composite (C17 6.2.7),
//! and the types that arithmetic promotes to (C17 6.3.1).

use super::{ArrayLength, FloatKind, IntegerKind, Signature, SignatureForm, Type, TypeKind, Types};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Likeness {
    Same,
    Compatible,
}

impl Types {
    /// Whether the two are one type, typedefs aside.
    pub(crate) fn same(&self, first: Type, second: Type) -> bool {
        self.alike(first, second, Likeness::Same)
    }

    pub(crate) fn compatible(&self, first: Type, second: Type) -> bool {
        self.alike(first, second, Likeness::Compatible)
    }

    fn alike(&self, first: Type, second: Type, likeness: Likeness) -> bool {
        let kinds = (self.kind(first), self.kind(second));
        let is_lenient = likeness == Likeness::Compatible;
        if is_lenient && matches!(kinds, (TypeKind::Error, _) | (_, TypeKind::Error)) {
            return true;
        }
        if first.qualifiers() != second.qualifiers() {
            return false;
        }
        match kinds {
            (left, right) if left == right => true,
            (TypeKind::Pointer(left), TypeKind::Pointer(right)) => self.alike(left, right, likeness),
            (TypeKind::Array(left, left_length), TypeKind::Array(right, right_length)) => {
                let both_fixed =
                    matches!((left_length, right_length), (ArrayLength::Fixed(_), ArrayLength::Fixed(_)));
                (left_length == right_length || is_lenient && !both_fixed)
                    && self.alike(left, right, likeness)
            }
            (TypeKind::Function(left), TypeKind::Function(right)) => {
                self.signatures_alike(&self.signatures[left], &self.signatures[right], likeness)
            }
            (TypeKind::Enum(id), TypeKind::Integer(kind)) | (TypeKind::Integer(kind), TypeKind::Enum(id)) => {
                is_lenient && self.enums[id].underlying == Some(kind)
            }
            _ => false,
        }
    }

    fn signatures_alike(&self, first: &Signature, second: &Signature, likeness: Likeness) -> bool {
        let parameters_alike = || {
            first.parameters.len() == second.parameters.len()
                && first.parameters.iter().zip(&second.parameters).all(|(&left, &right)| {
                    self.alike(left, right, likeness)
                        || likeness == Likeness::Compatible
                            && (self.is_transparent_for(left, right) || self.is_transparent_for(right, left))
                })
        };
        let survives_promotion = |signature: &Signature| {
            signature.form != SignatureForm::Variadic
                && signature.parameters.iter().all(|&ty| self.compatible(ty, self.promote_argument(ty)))
        };
        self.alike(first.result, second.result, likeness)
            && match (first.form, second.form) {
                (left, right) if left == right => parameters_alike(),
                _ if likeness == Likeness::Same => false,
                (SignatureForm::Unspecified, _) => survives_promotion(second),
                (_, SignatureForm::Unspecified) => survives_promotion(first),
                (SignatureForm::Variadic, _) | (_, SignatureForm::Variadic) => false,
                _ => parameters_alike(),
            }
    }

    /// Whether `union` is transparent and has a member of type `member`.
    fn is_transparent_for(&self, union: Type, member: Type) -> bool {
        self.as_record(union).is_some_and(|record| {
            record.is_transparent
                && record.members.iter().any(|candidate| self.compatible(candidate.ty, member))
        })
    }

    /// The type that combines what two compatible types say. It is spelled like `first`
    /// unless `second` adds something.
    pub(crate) fn composite(&mut self, first: Type, second: Type) -> Type {
        let kind = match (self.kind(first), self.kind(second)) {
            (left, right) if left == right => return first,
            (TypeKind::Pointer(left), TypeKind::Pointer(right)) => {
                TypeKind::Pointer(self.composite(left, right))
            }
            (TypeKind::Array(left, left_length), TypeKind::Array(right, right_length)) => {
                let length = match (left_length, right_length) {
                    (ArrayLength::Unknown | ArrayLength::Unevaluated, length)
                    | (_, length @ ArrayLength::Fixed(_)) => length,
                    (length, _) => length,
                };
                TypeKind::Array(self.composite(left, right), length)
            }
            (TypeKind::Function(left), TypeKind::Function(right)) => {
                let signature =
                    self.composite_signature(self.signatures[left].clone(), self.signatures[right].clone());
                let function = self.function(signature);
                self.kind(function)
            }
            _ => return first,
        };
        if kind == self.kind(first) { first } else { self.intern(kind).with(first.qualifiers()) }
    }

    fn composite_signature(&mut self, mut first: Signature, second: Signature) -> Signature {
        first.result = self.composite(first.result, second.result);
        if first.is_prototype() && second.is_prototype() {
            for (parameter, &other) in first.parameters.iter_mut().zip(&second.parameters) {
                *parameter = self.composite(*parameter, other);
            }
        } else if second.is_prototype() || first.form == SignatureForm::Unspecified {
            return Signature { result: first.result, ..second };
        }
        first
    }

    /// The integer promotions. Any other type is only stripped of its qualifiers.
    pub(crate) fn promote(&self, ty: Type) -> Type {
        match self.integer_kind(ty) {
            Some(kind) if kind.rank() < IntegerKind::Int.rank() => Type::INT,
            Some(kind) if matches!(self.kind(ty), TypeKind::Enum(_)) => Type::integer(kind),
            _ => ty.unqualified(),
        }
    }

    /// The default argument promotions.
    pub(crate) fn promote_argument(&self, ty: Type) -> Type {
        if self.kind(ty) == TypeKind::Float(FloatKind::Float) { Type::DOUBLE } else { self.promote(ty) }
    }

    /// The common type of two real types under the usual arithmetic conversions, without
    /// the integer promotions (which the parts of a complex integer do not undergo).
    pub(crate) fn common_real(&self, left: Type, right: Type) -> Type {
        match (self.integer_kind(left), self.integer_kind(right)) {
            (Some(left_kind), Some(right_kind)) => {
                let ((low, low_kind), (high, high_kind)) = if left_kind.rank() < right_kind.rank() {
                    ((left, left_kind), (right, right_kind))
                } else {
                    ((right, right_kind), (left, left_kind))
                };
                if self.is_signed(high) && !self.is_signed(low) && high_kind.size() == low_kind.size() {
                    Type::integer(high_kind.to_unsigned())
                } else {
                    high
                }
            }
            (Some(_), None) => right,
            (None, Some(_)) => left,
            (None, None) => {
                if self.size(left) < self.size(right) {
                    right
                } else {
                    left
                }
            }
        }
    }
}
