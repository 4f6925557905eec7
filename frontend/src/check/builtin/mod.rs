//! The table of builtins. Each is folded, or written in terms of operators and [`Builtin`] operations.
//!
//! The `__builtin_` forms of library functions are in `library`.

mod atomic;
mod bits;
mod float;
mod frame;
mod library;
mod library_call;
mod long_jump;
mod memory_order;
mod overflow;
mod query;
mod shuffle;
mod variadic;

pub(super) use library::{LibraryFunction, header_of, returns_twice};

use super::constant::DecodedString;
use super::expression::{Arguments, Purpose};
use super::{Checked, Checker};
use crate::source::Span;
use crate::syntax::ast::{self, Identifier};
use crate::typed::{BinaryOperator, Builtin, ExprId};
use crate::types::{Qualifiers, Type};

/// A call of a builtin, as it was written.
#[derive(Clone, Copy)]
struct Call<'c> {
    name: Identifier,
    arguments: &'c [ast::Expr],
    span: Span,
}

#[derive(Clone, Copy)]
enum Expansion {
    Special(fn(&mut Checker<'_>, Call<'_>) -> Checked<ExprId>),
    Bits(bits::Operation, Type),
    Float(float::Operation),
    Overflow(BinaryOperator, overflow::Form),
    Atomic(atomic::Operation),
}

fn expansion(name: &str) -> Option<Expansion> {
    use Expansion::Special;
    let Some(name) = name.strip_prefix("__builtin_") else {
        return atomic::named(name).map(Expansion::Atomic);
    };
    Some(match name {
        "expect" | "expect_with_probability" => Special(|checker, call| checker.expect(call)),
        "unreachable" => Special(|checker, call| checker.without_operands(Builtin::Unreachable, call)),
        "trap" => Special(|checker, call| checker.without_operands(Builtin::Trap, call)),
        "prefetch" => Special(|checker, call| checker.prefetch(call)),
        "alloca_with_align" => Special(|checker, call| checker.alloca_with_align(call)),
        "frame_address" => Special(|checker, call| checker.frame_query(Builtin::FrameAddress, call)),
        "return_address" => Special(|checker, call| checker.frame_query(Builtin::ReturnAddress, call)),
        "extract_return_addr" | "frob_return_addr" | "assume_aligned" => {
            Special(|checker, call| checker.same_pointer(call))
        }
        "setjmp" => Special(|checker, call| checker.setjmp(call)),
        "longjmp" => Special(|checker, call| checker.longjmp(call)),
        "unwind_init" => Special(|checker, call| checker.without_operands(Builtin::SaveRegisters, call)),
        "constant_p" => Special(|checker, call| checker.constant_p(call)),
        "choose_expr" => Special(|checker, call| checker.choose_expr(call)),
        "classify_type" => Special(|checker, call| checker.classify_type(call)),
        "object_size" | "dynamic_object_size" => Special(|checker, call| checker.object_size(call)),
        "FUNCTION" => Special(|checker, call| checker.enclosing_function_name(call)),
        "LINE" => Special(|checker, call| checker.source_line(call)),
        "FILE" => Special(|checker, call| checker.source_file(call)),
        "va_start" | "c23_va_start" => Special(|checker, call| checker.va_start(call)),
        "va_end" => Special(|checker, call| checker.va_end(call)),
        "va_copy" => Special(|checker, call| checker.va_copy(call)),
        "shuffle" => Special(|checker, call| checker.shuffle(call)),
        "shufflevector" => Special(|checker, call| checker.shuffle_vector(call)),
        _ => {
            let bits = || bits::named(name).map(|(operation, ty)| Expansion::Bits(operation, ty));
            let overflow =
                || overflow::named(name).map(|(operator, form)| Expansion::Overflow(operator, form));
            return bits().or_else(|| float::named(name).map(Expansion::Float)).or_else(overflow);
        }
    })
}

/// The answer to `__has_builtin`.
pub(crate) fn has_builtin(name: &str) -> bool {
    // These take a type, so the parser knows them.
    let is_syntax = matches!(
        name.strip_prefix("__builtin_"),
        Some("va_arg" | "offsetof" | "types_compatible_p" | "convertvector")
    );
    is_syntax
        || expansion(name).is_some()
        || LibraryFunction::named(name.strip_prefix("__builtin_").unwrap_or(name)).is_some()
}

impl Checker<'_> {
    /// Checks a call of `name`, if that is a builtin other than a library function.
    pub(crate) fn builtin_call(
        &mut self,
        name: Identifier,
        arguments: &[ast::Expr],
        span: Span,
    ) -> Option<Checked<ExprId>> {
        let call = Call { name, arguments, span };
        let result = match expansion(self.text(name.name))? {
            Expansion::Special(expand) => expand(self, call),
            Expansion::Bits(operation, ty) => self.bit_builtin(operation, ty, call),
            Expansion::Float(operation) => self.float_builtin(operation, call),
            Expansion::Overflow(operator, form) => self.overflow_builtin(operator, form, call),
            Expansion::Atomic(operation) => self.atomic_builtin(operation, call),
        };
        Some(result.map(|result| self.node(self.kind(result), self.ty(result), span)))
    }

    /// The arguments as written, if there are exactly `N`.
    fn written<'c, const N: usize>(&mut self, call: Call<'c>) -> Checked<&'c [ast::Expr; N]> {
        call.arguments.try_into().or_else(|_| self.wrong_count(call, N))
    }

    /// The values of exactly `N` arguments.
    fn operands<const N: usize>(&mut self, call: Call<'_>) -> Checked<[ExprId; N]> {
        let written = self.written::<N>(call)?;
        let values = self.values(written)?;
        Ok(std::array::from_fn(|index| values[index]))
    }

    /// The values of `N` arguments, and those of any that follow.
    fn leading_operands<const N: usize>(&mut self, call: Call<'_>) -> Checked<([ExprId; N], Arguments)> {
        let values = self.values(call.arguments)?;
        match values.split_first_chunk() {
            Some((leading, rest)) => Ok((*leading, rest.into())),
            None => self.wrong_count(call, N),
        }
    }

    fn wrong_count<T>(&mut self, call: Call<'_>, expected: usize) -> Checked<T> {
        let (name, given) = (self.text(call.name.name), call.arguments.len());
        let problem = if given < expected { "few" } else { "many" };
        self.error(
            call.span,
            format!("too {problem} arguments to '{name}': expected {expected}, have {given}"),
        )
    }

    fn wrong_operand<T>(&mut self, call: Call<'_>, operand: ExprId, wanted: &str) -> Checked<T> {
        let message =
            format!("'{}' needs {wanted}, not {}", self.text(call.name.name), self.quote(self.ty(operand)));
        self.error(self.span(operand), message)
    }

    fn pass(&mut self, value: ExprId, parameter: Type) -> Checked<ExprId> {
        self.convert_implicitly(value, parameter, Purpose::Argument)
    }

    fn pass_pointer(&mut self, value: ExprId) -> Checked<ExprId> {
        if self.types.is_pointer(self.ty(value)) {
            Ok(self.convert(value, Type::VOID_POINTER))
        } else {
            self.pass(value, Type::VOID_POINTER)
        }
    }

    /// Evaluates operands that the result does not depend on, and then the result.
    fn after_ignored(&mut self, ignored: &[ExprId], result: ExprId) -> ExprId {
        let steps = ignored.iter().copied().filter(|&operand| !self.is_constant(operand)).collect();
        self.sequence(steps, result)
    }

    fn expect(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let ([value, expected], rest) = self.leading_operands(call)?;
        let (value, expected) = (self.pass(value, Type::LONG)?, self.pass(expected, Type::LONG)?);
        let is_hint = self.is_constant(expected) && !self.is_constant(value) && rest.is_empty();
        Ok(if is_hint {
            self.builtin(Builtin::Expect, &[value, expected], Type::LONG, call.span)
        } else {
            self.after_ignored(&[expected], value)
        })
    }

    fn without_operands(&mut self, builtin: Builtin, call: Call<'_>) -> Checked<ExprId> {
        let [] = self.operands(call)?;
        Ok(self.builtin(builtin, &[], Type::VOID, call.span))
    }

    fn prefetch(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let ([pointer], hints) = self.leading_operands(call)?;
        for hint in hints {
            self.require_integer_constant(hint, "prefetch hint")?;
        }
        let pointer = self.pass_pointer(pointer)?;
        Ok(self.builtin(Builtin::Prefetch, &[pointer], Type::VOID, call.span))
    }

    /// The builtins that return their first operand, a pointer.
    fn same_pointer(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let ([pointer], rest) = self.leading_operands(call)?;
        let pointer = self.pass_pointer(pointer)?;
        Ok(self.after_ignored(&rest, pointer))
    }

    fn enclosing_function_name(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let [] = self.operands(call)?;
        let name = self.function_name(call.name);
        self.load(name)
    }

    fn source_line(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let [] = self.operands(call)?;
        let line = self.sources.locate(call.span.position()).map_or(0, |at| at.line);
        Ok(self.integer(line, Type::INT, call.span))
    }

    fn source_file(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let [] = self.operands(call)?;
        let file = self.sources.locate(call.span.position()).map_or("", |at| at.file);
        let bytes = self.options.with_mapped_prefix(file).into_bytes();
        let name = self
            .string_place(DecodedString { bytes, element: Type::CHAR.with(Qualifiers::CONST) }, call.span);
        self.load(name)
    }
}
