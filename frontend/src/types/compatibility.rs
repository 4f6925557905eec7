//! When two types are the same or compatible, their composite (C17 6.2.7),
//! and the types that arithmetic promotes to (C17 6.3.1).

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    ArrayLength, FloatKind, IntegerKind, Signature, SignatureForm, SignatureId, Type, TypeKind, Types,
};

/// One question of whether two types are alike.
struct Comparer<'t> {
    types: &'t Types,
    /// Whether being compatible is enough.
    is_lenient: bool,
    /// Typedefs can repeat a function type exponentially often, so each pair is compared once.
    proven: FxHashSet<(SignatureId, SignatureId)>,
}

impl Comparer<'_> {
    fn alike(&mut self, first: Type, second: Type) -> bool {
        let kinds = (self.types.kind(first), self.types.kind(second));
        if self.is_lenient && matches!(kinds, (TypeKind::Error, _) | (_, TypeKind::Error)) {
            return true;
        }
        if first.qualifiers() != second.qualifiers() {
            return false;
        }
        match kinds {
            (left, right) if left == right => true,
            (TypeKind::Pointer(left), TypeKind::Pointer(right)) => self.alike(left, right),
            (TypeKind::Array(left, left_length), TypeKind::Array(right, right_length)) => {
                let both_fixed =
                    matches!((left_length, right_length), (ArrayLength::Fixed(_), ArrayLength::Fixed(_)));
                (left_length == right_length || self.is_lenient && !both_fixed) && self.alike(left, right)
            }
            (TypeKind::Function(left), TypeKind::Function(right)) => {
                let signatures = &self.types.signatures;
                self.proven.contains(&(left, right))
                    || self.signatures_alike(&signatures[left], &signatures[right])
                        && self.proven.insert((left, right))
            }
            (TypeKind::Enum(id), TypeKind::Integer(kind)) | (TypeKind::Integer(kind), TypeKind::Enum(id)) => {
                self.is_lenient && self.types.enums[id].underlying == Some(kind)
            }
            _ => false,
        }
    }

    fn signatures_alike(&mut self, first: &Signature, second: &Signature) -> bool {
        let types = self.types;
        let survives_promotion = |signature: &Signature| {
            signature.form != SignatureForm::Variadic
                && signature.parameters.iter().all(|&ty| types.compatible(ty, types.promote_argument(ty)))
        };
        self.alike(first.result, second.result)
            && match (first.form, second.form) {
                (left, right) if left == right => {
                    self.parameters_alike(&first.parameters, &second.parameters)
                }
                _ if !self.is_lenient => false,
                (SignatureForm::Unspecified, _) => survives_promotion(second),
                (_, SignatureForm::Unspecified) => survives_promotion(first),
                (SignatureForm::Variadic, _) | (_, SignatureForm::Variadic) => false,
                _ => self.parameters_alike(&first.parameters, &second.parameters),
            }
    }

    fn parameters_alike(&mut self, first: &[Type], second: &[Type]) -> bool {
        first.len() == second.len()
            && first.iter().zip(second).all(|(&left, &right)| {
                self.alike(left, right)
                    || self.is_transparent_for(left, right)
                    || self.is_transparent_for(right, left)
            })
    }

    /// Whether `union` is transparent and has a member of type `member`.
    fn is_transparent_for(&mut self, union: Type, member: Type) -> bool {
        self.types.as_record(union).is_some_and(|record| {
            self.is_lenient
                && record.is_transparent
                && record.members.iter().any(|candidate| self.alike(candidate.ty, member))
        })
    }
}

/// The composites of the pairs of function types that have been met.
type Composites = FxHashMap<(SignatureId, SignatureId), TypeKind>;

impl Types {
    /// Whether the two are one type, typedefs aside.
    pub(crate) fn same(&self, first: Type, second: Type) -> bool {
        Comparer { types: self, is_lenient: false, proven: FxHashSet::default() }.alike(first, second)
    }

    pub(crate) fn compatible(&self, first: Type, second: Type) -> bool {
        Comparer { types: self, is_lenient: true, proven: FxHashSet::default() }.alike(first, second)
    }

    /// The type that combines what two compatible types say. It is spelled like `first`
    /// unless `second` adds something.
    pub(crate) fn composite(&mut self, first: Type, second: Type) -> Type {
        self.compose(first, second, &mut Composites::default())
    }

    fn compose(&mut self, first: Type, second: Type, known: &mut Composites) -> Type {
        let kind = match (self.kind(first), self.kind(second)) {
            (left, right) if left == right => return first,
            (TypeKind::Pointer(left), TypeKind::Pointer(right)) => {
                TypeKind::Pointer(self.compose(left, right, known))
            }
            (TypeKind::Array(left, left_length), TypeKind::Array(right, right_length)) => {
                let length = match (left_length, right_length) {
                    (ArrayLength::Unknown | ArrayLength::Unevaluated, length)
                    | (_, length @ ArrayLength::Fixed(_)) => length,
                    (length, _) => length,
                };
                TypeKind::Array(self.compose(left, right, known), length)
            }
            (TypeKind::Function(left), TypeKind::Function(right)) => {
                known.get(&(left, right)).copied().unwrap_or_else(|| {
                    let signature = self.compose_signatures(
                        self.signatures[left].clone(),
                        self.signatures[right].clone(),
                        known,
                    );
                    let function = self.function(signature);
                    *known.entry((left, right)).or_insert(self.kind(function))
                })
            }
            _ => return first,
        };
        if kind == self.kind(first) { first } else { self.intern(kind).with(first.qualifiers()) }
    }

    fn compose_signatures(
        &mut self,
        mut first: Signature,
        second: Signature,
        known: &mut Composites,
    ) -> Signature {
        first.result = self.compose(first.result, second.result, known);
        if first.is_prototype() && second.is_prototype() {
            for (parameter, &other) in first.parameters.iter_mut().zip(&second.parameters) {
                *parameter = self.compose(*parameter, other, known);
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
            (None, None) => match (self.kind(left), self.kind(right)) {
                (TypeKind::Float(left_kind), TypeKind::Float(right_kind)) if left_kind < right_kind => right,
                _ => left,
            },
        }
    }
}
