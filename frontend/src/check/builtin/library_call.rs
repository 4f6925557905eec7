//! Recognizes declarations of library functions, calls them for builtins, and expands the simplest.

use super::float::Test;
use super::library::{LibraryFunction, Slot};
use crate::check::Checker;
use crate::check::build::Steps;
use crate::check::expression::Arguments;
use crate::diagnostics::Warning;
use crate::source::Span;
use crate::syntax::ast::Identifier;
use crate::typed::{Builtin, Comparison, ComplexPart, EntityId, ExprId, ExprKind, Linkage, UnaryOperator};
use crate::types::{FloatKind, IntegerKind, Qualifiers, Signature, SignatureForm, Type, Types};

/// `FP_NAN`, `FP_INFINITE`, `FP_NORMAL`, `FP_SUBNORMAL` and `FP_ZERO`.
const GLIBC_FLOAT_CLASSES: [i32; 5] = [0, 1, 4, 3, 2];

impl Checker<'_> {
    /// The library function that the plain name `name` means under the current options.
    pub(crate) fn enabled_library_function(&self, name: &str) -> Option<LibraryFunction> {
        let is_enabled =
            self.options.builtins && !self.options.disabled_builtins.iter().any(|disabled| disabled == name);
        LibraryFunction::named(name)
            .filter(|function| is_enabled && (self.options.gnu_extensions || !function.is_extension()))
    }

    pub(crate) fn library_type(&mut self, function: LibraryFunction) -> Type {
        let (parameters, form) = match function.parameters {
            [fixed @ .., Slot::Ellipsis] => (fixed, SignatureForm::Variadic),
            all => (all, SignatureForm::Fixed),
        };
        let parameters = parameters.iter().map(|&slot| self.slot_type(slot, function.real)).collect();
        let result = self.slot_type(function.result, function.real);
        self.types.function(Signature { result, parameters, form })
    }

    fn slot_type(&mut self, slot: Slot, real: FloatKind) -> Type {
        match slot {
            Slot::Void | Slot::Ellipsis => Type::VOID,
            Slot::Bool => Type::BOOL,
            Slot::Int => Type::INT,
            Slot::Long => Type::LONG,
            Slot::LongLong => Type::integer(IntegerKind::LongLong),
            Slot::Size => Type::SIZE,
            Slot::Memory => Type::VOID_POINTER,
            Slot::ConstMemory => self.types.pointer_to(Type::VOID.with(Qualifiers::CONST)),
            Slot::Text => self.types.pointer_to(Type::CHAR),
            Slot::ConstText => self.types.pointer_to(Type::CHAR.with(Qualifiers::CONST)),
            Slot::IntPointer => self.types.pointer_to(Type::INT),
            Slot::VaList => {
                self.types.element(self.va_list).map_or(self.va_list, |state| self.types.pointer_to(state))
            }
            Slot::Real => Type::float(real),
            Slot::RealPointer => self.types.pointer_to(Type::float(real)),
            Slot::Complex => self.complex_of(Type::float(real)),
            Slot::Float => Type::float(FloatKind::Float),
            Slot::LongDouble => Type::float(FloatKind::LongDouble),
        }
    }

    /// The library function that a first declaration declares, if it has that one's name and shape.
    pub(crate) fn recognize_library_function(
        &mut self,
        name: Identifier,
        ty: Type,
    ) -> Option<LibraryFunction> {
        let function = self.enabled_library_function(self.text(name.name))?;
        let expected = self.library_type(function);
        let (declared, known) = (self.types.signature(ty)?, self.types.signature(expected)?);
        let agree = |first: Type, second: Type| {
            self.types.compatible(first, second)
                || self.types.is_pointer(first) && self.types.is_pointer(second)
        };
        let parameters_agree = declared.form == SignatureForm::Unspecified
            || declared.parameters.len() == known.parameters.len()
                && (declared.form == SignatureForm::Variadic) == (known.form == SignatureForm::Variadic)
                && declared
                    .parameters
                    .iter()
                    .zip(&known.parameters)
                    .all(|(&first, &second)| agree(first, second));
        if parameters_agree && agree(declared.result, known.result) {
            return Some(function);
        }
        let message =
            format!("'{}' is a library function of type {}", self.text(name.name), self.quote(expected));
        self.warn(Warning::BuiltinDeclarationMismatch, name.span, message);
        None
    }

    /// The function that `__builtin_NAME` stands for, if `NAME` is in the library.
    pub(crate) fn builtin_library_entity(&mut self, builtin: &str) -> Option<EntityId> {
        self.library_entity(builtin.strip_prefix("__builtin_")?)
    }

    fn library_entity(&mut self, name: &str) -> Option<EntityId> {
        if let Some(&id) = self.library_entities.get(name) {
            return Some(id);
        }
        let function = LibraryFunction::named(name)?;
        let ty = self.library_type(function);
        let id = self.new_entity(None, ty, Linkage::External, Span::NONE);
        // A header may have given the function another symbol, as glibc does for `scanf`.
        let declared = self.names.find(name).and_then(|name| self.linked.get(&name));
        let label = declared.and_then(|&declared| self.entities[declared].asm_label.clone());
        self.entities[id].asm_label = Some(label.unwrap_or_else(|| name.to_owned()));
        self.entity_states[id].library = Some(function);
        self.library_entities.insert(name.to_owned(), id);
        Some(id)
    }

    /// Calls a function of the table, with arguments that convert to its parameters' types.
    pub(crate) fn call_library(&mut self, name: &str, arguments: &[ExprId], span: Span) -> ExprId {
        let entity = self.library_entity(name).expect("the function is in the table");
        let signature =
            self.types.signature(self.entities[entity].ty).cloned().expect("the entity is a function");
        let arguments: Arguments = arguments
            .iter()
            .zip(&signature.parameters)
            .map(|(&argument, &ty)| self.convert(argument, ty))
            .collect();
        let (function, arguments) = (self.global(entity, span), self.body.add_list(&arguments));
        let callee = self.address_of(function);
        self.node(ExprKind::Call { callee, arguments }, signature.result, span)
    }

    /// What a call of a library function comes to, if it needs no call or a cheaper one.
    pub(crate) fn expand_library_call(
        &mut self,
        entity: EntityId,
        arguments: &[ExprId],
        result: Type,
        span: Span,
    ) -> Option<ExprId> {
        let function = self.entity_states[entity].library?;
        if !self.suits_library_function(function, arguments) {
            return None;
        }
        let expansion = match (function.stem, arguments) {
            ("alloca", &[size]) => {
                let size = self.convert(size, Type::SIZE);
                self.alloca(size, 1, span)
            }
            ("abs" | "labs" | "llabs" | "imaxabs", &[value]) => self.integer_absolute(value, result),
            ("__isnan", &[value]) => self.test_float_once(Test::Nan, value),
            ("__isinf", &[value]) => self.test_float_once(Test::InfiniteSign, value),
            ("__finite", &[value]) => self.test_float_once(Test::Finite, value),
            ("__signbit", &[value]) => self.test_float_once(Test::Negative, value),
            ("__fpclassify", &[value]) => {
                let classes = GLIBC_FLOAT_CLASSES.map(|class| self.integer(class, Type::INT, span));
                self.classify_float(classes, value)
            }
            ("sqrt", &[value]) if !self.options.math_errno && function.real != FloatKind::LongDouble => {
                self.builtin(Builtin::SquareRoot, &[value], self.ty(value), span)
            }
            ("fabs", &[value]) => self.float_absolute(value),
            ("copysign", &[magnitude, sign]) => self.copy_sign(magnitude, sign),
            ("creal", &[value]) => self.part_value(value, ComplexPart::Real),
            ("cimag", &[value]) => self.part_value(value, ComplexPart::Imaginary),
            ("conj", &[value]) => self.complex_unary(UnaryOperator::Complement, value, span),
            ("strlen", &[text]) => self.integer(self.as_string(text)?.len() as u64, Type::SIZE, span),
            ("strcmp", &[first, second]) => {
                self.integer(self.as_string(first)?.cmp(self.as_string(second)?) as i32, Type::INT, span)
            }
            // With no bound on the object's size, there is nothing to check.
            (stem, [unchecked @ .., bound])
                if self.as_integer(*bound) == Some(u64::MAX.into()) && function.format().is_none() =>
            {
                self.call_library(stem.strip_prefix("__")?.strip_suffix("_chk")?, unchecked, span)
            }
            _ => self.fortified_call(entity, function, arguments, span)?,
        };
        let expansion = self.convert(expansion, result);
        Some(self.node(self.kind(expansion), result, span))
    }

    /// Whether the arguments are what the table expects. A call with no prototype may pass anything.
    fn suits_library_function(&mut self, function: LibraryFunction, arguments: &[ExprId]) -> bool {
        let suits = |(&argument, &slot): (&ExprId, &Slot)| {
            let (given, wanted) = (self.ty(argument), self.slot_type(slot, function.real));
            let are_both =
                |test: fn(&Types, Type) -> bool| test(&self.types, given) && test(&self.types, wanted);
            self.types.compatible(given, wanted) || are_both(Types::is_pointer) || are_both(Types::is_integer)
        };
        arguments.len() == function.parameters.len() && arguments.iter().zip(function.parameters).all(suits)
    }

    /// Under `_FORTIFY_SOURCE`, glibc wraps `strcpy` and its kin in inline functions that ask for the size
    /// of the destination. Only the caller knows that size, so the check is made here.
    fn fortified_call(
        &mut self,
        entity: EntityId,
        function: LibraryFunction,
        arguments: &[ExprId],
        span: Span,
    ) -> Option<ExprId> {
        let wrapper = &self.entities[entity];
        if !wrapper.attributes.always_inline || !wrapper.is_defined() || !self.is_inline_only(entity) {
            return None;
        }
        let name = format!("__{}_chk", function.stem);
        LibraryFunction::named(&name).filter(|checking| checking.format().is_none())?;
        let room = self.room_after(*arguments.first()?, false)?.max(0);
        let written = match (function.stem, arguments) {
            ("strcat" | "strncat", _) => None,
            (_, &[_, text]) => self.as_string(text).map(|text| text.len() as i128 + 1),
            _ => self.as_integer(*arguments.last()?),
        };
        if written.is_some_and(|written| written <= room) {
            return None;
        }
        let arguments = [arguments, &[self.integer(room, Type::SIZE, span)]].concat();
        Some(self.call_library(&name, &arguments, span))
    }

    fn integer_absolute(&mut self, value: ExprId, ty: Type) -> ExprId {
        let (mut steps, span, value) = (Steps::new(), self.span(value), self.convert(value, ty));
        let value = self.save(value, &mut steps);
        let (is_negative, negated) =
            (self.compare_with(Comparison::Less, value, 0), self.unary(UnaryOperator::Negate, value, span));
        let result = self.select(is_negative, negated, value, span);
        self.sequence(steps, result)
    }
}
