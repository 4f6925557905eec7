//! Declaration specifiers: the base type, storage class and attributes that declarators share.

use super::attribute::AttributeSet;
use crate::check::scope::Meaning;
use crate::check::{Checked, Checker, Reported};
use crate::diagnostics::Warning;
use crate::intern::Name;
use crate::options::Standard;
use crate::source::Span;
use crate::syntax::ast::{self, BasicType, Identifier, Qualifier, SpecifierKind, StorageClass, TypeOrExpr};
use crate::types::{FloatKind, IntegerKind, Qualifiers, Type, TypeKind};

/// What a list of specifiers says.
pub(super) struct Specified {
    /// [`Type::ERROR`] if the list has a mistake.
    pub ty: Type,
    /// `typedef`, `extern`, `static`, `auto` or `register`.
    pub storage: Option<StorageClass>,
    pub is_thread_local: bool,
    pub is_constexpr: bool,
    pub is_inline: bool,
    /// Whether the initializer gives the type, so that `ty` holds only qualifiers.
    pub is_inferred: bool,
    pub attributes: AttributeSet,
}

/// The type specifiers that are keywords, which combine in any order.
#[derive(Default)]
struct Keywords {
    base: Option<BasicType>,
    sign: Option<BasicType>,
    shorts: u32,
    longs: u32,
    complexes: u32,
    has_conflict: bool,
    count: u32,
}

impl Keywords {
    fn add(&mut self, keyword: BasicType) {
        self.count += 1;
        match keyword {
            BasicType::Short => self.shorts += 1,
            BasicType::Long => self.longs += 1,
            BasicType::Complex => self.complexes += 1,
            BasicType::Signed | BasicType::Unsigned => {
                self.has_conflict |= self.sign.replace(keyword).is_some()
            }
            _ => self.has_conflict |= self.base.replace(keyword).is_some(),
        }
    }

    /// The type that they name, leaving `_Complex` aside.
    fn real_type(&self) -> Option<Type> {
        let signed = |kind: IntegerKind| {
            Type::integer(if self.sign == Some(BasicType::Unsigned) { kind.to_unsigned() } else { kind })
        };
        Some(match (self.base, self.sign, self.shorts, self.longs) {
            _ if self.has_conflict || self.complexes > 1 => return None,
            (None, None, 0, 0) | (Some(BasicType::Double), None, 0, 0) => Type::DOUBLE,
            (None, None, 0, 1) if self.complexes == 1 => Type::LONG,
            (Some(BasicType::Double), None, 0, 1) => Type::float(FloatKind::LongDouble),
            (Some(BasicType::Float), None, 0, 0) => Type::float(FloatKind::Float),
            (Some(BasicType::Void), None, 0, 0) if self.complexes == 0 => Type::VOID,
            (Some(BasicType::Bool), None, 0, 0) if self.complexes == 0 => Type::BOOL,
            (Some(BasicType::Char), None, 0, 0) => Type::CHAR,
            (Some(BasicType::Char), _, 0, 0) => signed(IntegerKind::SignedChar),
            (Some(BasicType::Int128), _, 0, 0) => signed(IntegerKind::Int128),
            (None | Some(BasicType::Int), _, 1, 0) => signed(IntegerKind::Short),
            (None | Some(BasicType::Int), _, 0, 0) => signed(IntegerKind::Int),
            (None | Some(BasicType::Int), _, 0, 1) => signed(IntegerKind::Long),
            (None | Some(BasicType::Int), _, 0, 2) => signed(IntegerKind::LongLong),
            _ => return None,
        })
    }
}

pub(super) fn qualifier_set(qualifiers: &[Qualifier]) -> Qualifiers {
    qualifiers.iter().fold(Qualifiers::NONE, |set, qualifier| {
        set | match qualifier {
            Qualifier::Const => Qualifiers::CONST,
            Qualifier::Volatile => Qualifiers::VOLATILE,
            Qualifier::Restrict => Qualifiers::RESTRICT,
            Qualifier::Atomic => Qualifiers::ATOMIC,
        }
    })
}

impl Checker<'_> {
    pub(super) fn specifiers(&mut self, specifiers: &ast::Specifiers) -> Specified {
        let mut specified = Specified {
            ty: Type::ERROR,
            storage: None,
            is_thread_local: false,
            is_constexpr: false,
            is_inline: false,
            is_inferred: false,
            attributes: AttributeSet::default(),
        };
        self.read_attributes(&specifiers.attributes, &mut specified.attributes);
        specified.ty = self.read_specifiers(specifiers, &mut specified).unwrap_or(Type::ERROR);
        specified
    }

    /// Records in `specified` all but the type, which it returns.
    fn read_specifiers(&mut self, specifiers: &ast::Specifiers, specified: &mut Specified) -> Checked<Type> {
        let mut keywords = Keywords::default();
        let mut qualifiers = Qualifiers::NONE;
        let mut named = None;
        let mut has_auto = false;
        for ast::Specifier { kind, span } in &specifiers.list {
            match kind {
                SpecifierKind::Storage(StorageClass::ThreadLocal) => specified.is_thread_local = true,
                SpecifierKind::Storage(StorageClass::Constexpr) => specified.is_constexpr = true,
                SpecifierKind::Storage(StorageClass::Auto) if self.options.standard >= Standard::C23 => {
                    has_auto = true
                }
                SpecifierKind::Storage(storage) => {
                    if specified.storage.replace(*storage).is_some() {
                        return self.error(*span, "a declaration can have only one storage class");
                    }
                }
                SpecifierKind::Qualifier(qualifier) => qualifiers = qualifiers | qualifier_set(&[*qualifier]),
                SpecifierKind::Inline => specified.is_inline = true,
                SpecifierKind::Noreturn => specified.attributes.entity.noreturn = true,
                SpecifierKind::Alignas(operand) => self.alignas(operand, &mut specified.attributes)?,
                SpecifierKind::AutoType => specified.is_inferred = true,
                SpecifierKind::Basic(keyword) => keywords.add(*keyword),
                _ if named.is_some() => {
                    return self.error(*span, "two or more types in one declaration; is a ';' missing?");
                }
                _ => named = Some(self.named_type(kind, *span)?),
            }
        }
        specified.is_inferred |= has_auto && named.is_none() && keywords.count == 0;
        let ty = match (named, keywords.count) {
            (None, 0) if specified.is_inferred => Type::INT,
            (None, 0) => self.implicit_int(specifiers.span),
            (None, _) => self.keyword_type(&keywords, specifiers.span)?,
            (Some(ty), 0) => ty,
            // glibc writes `_Complex _Float32`, where `_Float32` may be a typedef.
            (Some(ty), 1) if keywords.complexes == 1 && self.types.is_real(ty) => self.complex_of(ty),
            (Some(_), _) => {
                return self
                    .error(specifiers.span, "two or more types in one declaration; is a ';' missing?");
            }
        };
        self.qualify(ty, qualifiers, specifiers.span)
    }

    pub(super) fn implicit_int(&mut self, span: Span) -> Type {
        if self.options.standard >= Standard::C99 {
            self.warn(Warning::ImplicitInt, span, "type specifier is missing, so the type defaults to 'int'");
        }
        Type::INT
    }

    fn keyword_type(&mut self, keywords: &Keywords, span: Span) -> Checked<Type> {
        match keywords.real_type() {
            Some(real) if keywords.complexes == 1 => Ok(self.complex_of(real)),
            Some(real) => Ok(real),
            None => self.error(span, "invalid combination of type specifiers"),
        }
    }

    fn qualify(&mut self, ty: Type, qualifiers: Qualifiers, span: Span) -> Checked<Type> {
        if qualifiers == Qualifiers::NONE || self.types.is_error(ty) {
            return Ok(ty);
        }
        if qualifiers.contains(Qualifiers::ATOMIC) && (self.types.is_array(ty) || self.types.is_function(ty))
        {
            return self.error(span, format!("'_Atomic' cannot be applied to {}", self.quote(ty)));
        }
        if qualifiers.contains(Qualifiers::RESTRICT) && !self.types.is_pointer(ty) && !self.types.is_array(ty)
        {
            return self.error(span, format!("'restrict' needs a pointer type, not {}", self.quote(ty)));
        }
        Ok(if self.types.is_function(ty) { ty } else { ty.with(qualifiers) })
    }

    /// The type that a specifier other than a keyword stands for.
    fn named_type(&mut self, kind: &SpecifierKind, span: Span) -> Checked<Type> {
        match kind {
            SpecifierKind::TypedefName(name) => self.typedef_name(*name, span),
            SpecifierKind::Record(record) => self.record_specifier(record, span),
            SpecifierKind::Enum(enumeration) => self.enum_specifier(enumeration, span),
            SpecifierKind::Atomic(name) => {
                let ty = self.type_name(name)?;
                if ty != ty.unqualified() {
                    return self.error(
                        span,
                        format!("'_Atomic' cannot be applied to qualified type {}", self.quote(ty)),
                    );
                }
                self.qualify(ty, Qualifiers::ATOMIC, span)
            }
            SpecifierKind::Typeof(operand) => self.type_of(operand),
            SpecifierKind::TypeofUnqual(operand) => Ok(self.type_of(operand)?.unqualified()),
            _ => unreachable!("the other specifiers name no type"),
        }
    }

    fn typedef_name(&mut self, name: Name, span: Span) -> Checked<Type> {
        match self.scopes.ordinary.lookup(name).map(|binding| binding.meaning) {
            Some(Meaning::Typedef(ty)) => Ok(ty),
            Some(Meaning::Invalid) => Err(Reported),
            _ => self.unknown_type(Identifier { name, span }),
        }
    }

    /// The type of the operand of `typeof` or `sizeof`. An expression of variably modified
    /// type is evaluated, along with the pending array lengths.
    pub(crate) fn type_of(&mut self, operand: &TypeOrExpr) -> Checked<Type> {
        let expr = match operand {
            TypeOrExpr::Type(name) => return self.type_name(name),
            TypeOrExpr::Expr(expr) => expr,
        };
        let references = self.body.references.len();
        let checked = self.quietly(true, |checker| checker.expression(expr))?;
        if self.bit_field_of(checked).is_some() {
            return self.error(expr.span, "cannot take the size, alignment or type of a bit-field");
        }
        let ty = self.apparent_type(checked);
        if self.types.is_variably_modified(ty) {
            let effects = if self.kind(checked).is_place() { self.address_of(checked) } else { checked };
            self.pending_lengths.push(effects);
        } else {
            self.body.references.truncate(references);
        }
        Ok(ty)
    }

    fn alignas(&mut self, operand: &TypeOrExpr, attributes: &mut AttributeSet) -> Checked<()> {
        let alignment = match operand {
            TypeOrExpr::Type(name) => {
                let ty = self.type_name(name)?;
                Some(self.types.required_alignment(ty))
            }
            TypeOrExpr::Expr(expr) => self.requested_alignment(expr)?,
        };
        attributes.entity.alignment = attributes.entity.alignment.max(alignment);
        attributes.has_alignas = true;
        Ok(())
    }

    pub(super) fn check_alignas(&mut self, ty: Type, attributes: &AttributeSet, span: Span) -> Checked<()> {
        if attributes.has_alignas
            && attributes
                .entity
                .alignment
                .is_some_and(|alignment| alignment < self.types.required_alignment(ty))
        {
            return self.error(span, format!("'_Alignas' cannot lower the alignment of {}", self.quote(ty)));
        }
        Ok(())
    }

    /// Fails if `_Alignas` is among the attributes of `what`.
    pub(super) fn forbid_alignas(
        &mut self,
        attributes: &AttributeSet,
        what: &str,
        span: Span,
    ) -> Checked<()> {
        if attributes.has_alignas {
            self.error(span, format!("'_Alignas' cannot be applied to {what}"))
        } else {
            Ok(())
        }
    }

    pub(crate) fn complex_of(&mut self, real: Type) -> Type {
        let part = self.types.intern(self.types.kind(real));
        self.types.intern(TypeKind::Complex(part))
    }
}
