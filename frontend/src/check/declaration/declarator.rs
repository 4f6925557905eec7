//! Declarators: the pointer, array and function types that they derive from a base type.

use super::attribute::AttributeSet;
use super::specifier::{Specified, qualifier_set};
use crate::check::constant::{Number, Scalar};
use crate::check::scope::Meaning;
use crate::check::{Checked, Checker, Position, Reported, recover};
use crate::diagnostics::Warning;
use crate::options::Standard;
use crate::source::Span;
use crate::syntax::Feature;
use crate::syntax::ast::{self, Derivation, DerivationKind, StorageClass};
use crate::types::{ArrayLength, Signature, SignatureForm, Type, TypeKind};

/// The size of the largest type: `PTRDIFF_MAX`, as in gcc.
pub(super) const LARGEST_TYPE: u64 = i64::MAX as u64;
const DEEPEST_TYPE: u32 = 1024;

impl Checker<'_> {
    pub(crate) fn type_name(&mut self, name: &ast::TypeName) -> Checked<Type> {
        let specified = self.specifiers(&name.specifiers);
        if specified.storage.is_some()
            || specified.is_thread_local
            || specified.is_constexpr
            || specified.is_inferred
        {
            return self.error(name.span, "a type name cannot have a storage class");
        }
        let (ty, attributes) = self.declarator(&specified, &name.declarator)?;
        Ok(self.apply_type_attributes(ty, &attributes))
    }

    /// The declared type, and the attributes of the whole declaration.
    pub(super) fn declarator(
        &mut self,
        specified: &Specified,
        declarator: &ast::Declarator,
    ) -> Checked<(Type, AttributeSet)> {
        let attributes = self.declarator_attributes(specified, declarator);
        self.forbid_array_qualifiers(&declarator.derivations)?;
        let ty = self.derive(specified.ty, &declarator.derivations, &attributes)?;
        Ok((ty, attributes))
    }

    fn forbid_array_qualifiers(&mut self, derivations: &[Derivation]) -> Checked<()> {
        for Derivation { kind, span } in derivations {
            if let DerivationKind::Array { qualifiers, is_static, .. } = kind
                && (*is_static || !qualifiers.is_empty())
            {
                return self.error(
                    *span,
                    "'static' and qualifiers are allowed only in a parameter's first brackets",
                );
            }
        }
        Ok(())
    }

    pub(super) fn declarator_attributes(
        &mut self,
        specified: &Specified,
        declarator: &ast::Declarator,
    ) -> AttributeSet {
        let mut attributes = specified.attributes.clone();
        self.read_attributes(&declarator.attributes, &mut attributes);
        for [inner, derivation] in declarator.derivations.array_windows() {
            let DerivationKind::Pointer { attributes: written, .. } = &derivation.kind else { continue };
            if !matches!(inner.kind, DerivationKind::Pointer { .. }) {
                self.read_attributes(written, &mut attributes);
                continue;
            }
            // An alignment here is that of the pointer that is pointed to.
            let own_alignment = attributes.entity.alignment.take();
            self.read_attributes(written, &mut attributes);
            let alignment = std::mem::replace(&mut attributes.entity.alignment, own_alignment);
            attributes.pointer_alignments.extend(alignment.map(|alignment| (derivation.span, alignment)));
        }
        if let Some(DerivationKind::Pointer { attributes: written, .. }) =
            declarator.derivations.first().map(|first| &first.kind)
        {
            self.read_attributes(written, &mut attributes);
        }
        attributes
    }

    pub(super) fn derive(
        &mut self,
        base: Type,
        derivations: &[Derivation],
        attributes: &AttributeSet,
    ) -> Checked<Type> {
        if self.types.is_error(base) {
            return Err(Reported);
        }
        let mut ty = self.apply_representation_attributes(base, attributes)?;
        for Derivation { kind, span } in derivations.iter().rev() {
            ty = match kind {
                DerivationKind::Pointer { qualifiers, .. } => {
                    let pointer = self.types.pointer_to(ty).with(qualifier_set(qualifiers));
                    match attributes.pointer_alignments.iter().find(|(at, _)| at == span) {
                        Some(&(_, bytes)) => {
                            self.types.decorate(pointer, |decoration| decoration.alignment = Some(bytes))
                        }
                        None => pointer,
                    }
                }
                DerivationKind::Array {
                    is_static: true,
                    length: ast::ArrayLength::Unspecified | ast::ArrayLength::Star,
                    ..
                } => {
                    return self.error(*span, "'static' in an array's brackets needs a size");
                }
                DerivationKind::Array { length, .. } => {
                    let length = self.array_length(length, *span)?;
                    self.array_type(ty, length, *span)?
                }
                DerivationKind::Function(parameters) => self.function_type(ty, parameters, *span)?,
            };
            if self.types.depth(ty) > DEEPEST_TYPE {
                return self
                    .error(*span, format!("type is nested more than the limit of {DEEPEST_TYPE} deep"));
            }
        }
        Ok(ty)
    }

    pub(crate) fn array_type(&mut self, element: Type, length: ArrayLength, span: Span) -> Checked<Type> {
        if self.types.is_function(element) {
            return self.error(
                span,
                format!("cannot declare an array of functions of type {}", self.quote(element)),
            );
        }
        if !self.types.is_complete(element) {
            return self.error(span, format!("array has incomplete element type {}", self.quote(element)));
        }
        if self.types.size(element).is_some_and(|size| size % u64::from(self.types.alignment(element)) != 0) {
            return self.error(span, "the size of an array's elements is not a multiple of their alignment");
        }
        let ty = self.types.array_of(element, length);
        if self.types.size(ty).is_some_and(|size| size > LARGEST_TYPE) {
            return self.error(span, format!("array is larger than the limit of {LARGEST_TYPE} bytes"));
        }
        Ok(ty)
    }

    fn array_length(&mut self, length: &ast::ArrayLength, span: Span) -> Checked<ArrayLength> {
        let expr = match length {
            ast::ArrayLength::Unspecified => return Ok(ArrayLength::Unknown),
            ast::ArrayLength::Star if self.position == Position::Prototype => {
                return Ok(ArrayLength::Unevaluated);
            }
            ast::ArrayLength::Star => {
                return self.error(span, "'[*]' is allowed only in a function prototype");
            }
            ast::ArrayLength::Expr(expr) => expr,
        };
        let value = self.value(expr)?;
        let ty = self.ty(value);
        if !self.types.is_integer(ty) {
            return self.error(expr.span, format!("size of array has non-integer type {}", self.quote(ty)));
        }
        match self.as_integer(value) {
            None => self.warn_of_variable_length(span),
            Some(0) => self.note_feature(Feature::gnu("an array of no elements"), span),
            Some(_) => {}
        }
        match (self.evaluate(value), self.position) {
            (Some(Scalar::Number(Number::Integer(length))), _) if length < 0 && self.types.is_signed(ty) => {
                self.error(expr.span, "size of array is negative")
            }
            (Some(Scalar::Number(Number::Integer(length))), _) => {
                Ok(ArrayLength::Fixed(u64::try_from(length).unwrap_or(u64::MAX)))
            }
            (_, Position::File) => {
                self.error(expr.span, "size of an array outside a function must be a constant")
            }
            (_, Position::Prototype) => Ok(ArrayLength::Unevaluated),
            (_, Position::Function) => {
                let local = self.temporary(Type::SIZE, span);
                let (place, value) = (self.local(local, span), self.convert(value, Type::SIZE));
                let assignment = self.write(place, value, span);
                self.pending_lengths.push(assignment);
                Ok(ArrayLength::Variable(local))
            }
        }
    }

    fn function_type(&mut self, result: Type, parameters: &ast::Parameters, span: Span) -> Checked<Type> {
        let result = self.result_type(result, span)?;
        let (parameters, form) = match parameters {
            ast::Parameters::Identifiers(names)
                if names.is_empty() && self.options.standard >= Standard::C23 =>
            {
                (Box::default(), SignatureForm::Fixed)
            }
            ast::Parameters::Identifiers(names) => {
                if let Some(name) = names.first() {
                    self.warn(
                        Warning::ImplicitInt,
                        name.span,
                        "parameter names without types in a function declaration",
                    );
                }
                self.warn_of_missing_parameter_types(span);
                (Box::default(), SignatureForm::Unspecified)
            }
            ast::Parameters::Prototype { parameters, is_variadic } => {
                (self.prototype(parameters), prototype_form(*is_variadic))
            }
        };
        Ok(self.types.function(Signature { result, parameters, form }))
    }

    pub(super) fn result_type(&mut self, result: Type, span: Span) -> Checked<Type> {
        if self.types.is_array(result) || self.types.is_function(result) {
            let what = if self.types.is_array(result) { "array" } else { "function" };
            return self.error(span, format!("a function cannot return {what} type {}", self.quote(result)));
        }
        Ok(result.unqualified())
    }

    /// The parameter types of a function that is not being defined.
    fn prototype(&mut self, parameters: &[ast::Parameter]) -> Box<[Type]> {
        let outer = std::mem::replace(&mut self.position, Position::Prototype);
        let pending = self.pending_lengths.len();
        self.scopes.open();
        let mut types = Vec::with_capacity(parameters.len());
        for parameter in parameters {
            let ty = self.parameter(parameter, parameters.len()).map_or(Type::ERROR, |(ty, _)| ty);
            if let Some(name) = parameter.declarator.name {
                recover(self.bind_unique(name, Meaning::Parameter(ty)));
            }
            if !self.types.is_void(ty) {
                types.push(ty.unqualified());
            }
        }
        self.warn_of_tags_in_prototype();
        self.scopes.close();
        self.pending_lengths.truncate(pending);
        self.position = outer;
        types.into()
    }

    pub(super) fn warn_of_tags_in_prototype(&mut self) {
        for binding in self.scopes.tags.current_scope().to_vec() {
            let tag = self.tag_type(binding.meaning);
            let message =
                format!("{} is declared in a parameter list, and is not visible outside it", self.quote(tag));
            self.warn(Warning::Visibility, binding.span, message);
        }
    }

    /// The adjusted type of one of `count` parameters. It is `void` only for the whole of `(void)`.
    pub(super) fn parameter(
        &mut self,
        parameter: &ast::Parameter,
        count: usize,
    ) -> Checked<(Type, AttributeSet)> {
        let specified = self.specifiers(&parameter.specifiers);
        let (ty, attributes) =
            self.parameter_declarator(&specified, &parameter.declarator, parameter.span)?;
        if self.types.is_void(ty)
            && (count > 1 || parameter.declarator.name.is_some() || ty != ty.unqualified())
        {
            return self
                .error(parameter.span, "'void' must be the only parameter, with no name or qualifier");
        }
        Ok((ty, attributes))
    }

    pub(super) fn parameter_declarator(
        &mut self,
        specified: &Specified,
        declarator: &ast::Declarator,
        span: Span,
    ) -> Checked<(Type, AttributeSet)> {
        if specified.storage.is_some_and(|storage| storage != StorageClass::Register)
            || specified.is_thread_local
            || specified.is_inferred
        {
            return self.error(span, "a parameter can have no storage class but 'register'");
        }
        let attributes = self.declarator_attributes(specified, declarator);
        self.forbid_alignas(&attributes, "a parameter", span)?;
        self.forbid_array_qualifiers(declarator.derivations.get(1..).unwrap_or_default())?;
        let ty = self.derive(specified.ty, &declarator.derivations, &attributes)?;
        let adjusted =
            match (self.types.kind(ty), declarator.derivations.first().map(|outermost| &outermost.kind)) {
                (TypeKind::Array(element, _), Some(DerivationKind::Array { qualifiers, .. })) => {
                    self.types.pointer_to(element.with(ty.qualifiers())).with(qualifier_set(qualifiers))
                }
                (TypeKind::Array(element, _), _) => self.types.pointer_to(element.with(ty.qualifiers())),
                (TypeKind::Function(_), _) => self.types.pointer_to(ty),
                _ => ty,
            };
        Ok((adjusted, attributes))
    }
}

pub(super) fn prototype_form(is_variadic: bool) -> SignatureForm {
    if is_variadic { SignatureForm::Variadic } else { SignatureForm::Fixed }
}
