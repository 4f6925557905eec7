//! `__builtin_setjmp` and `__builtin_longjmp`, whose buffer has five words.
//!
//! | Word | Holds |
//! |---|---|
//! | 0 | The address of a `jmp_buf` in the frame, which the C library's `_setjmp` filled |
//! | 1 to 3 | All that a jump back needs: the return address, the stack pointer and the frame pointer |
//! | 4 | The complement of word 0, to show that words 1 to 3 were written with it |
//!
//! Objects of version 1 write and read only word 0. It is kept up, and used where word 4 does not match, so that
//! either side of a jump may be such an object. Freestanding code has no `_setjmp`, and uses only words 1 to 3.
//! Version 1 also lets a jump carry any value, where gcc allows only 1. Such a jump goes through word 0 too.

use super::Call;
use crate::check::build::Steps;
use crate::check::{Checked, Checker};
use crate::source::Span;
use crate::typed::{BinaryOperator, Builtin, Comparison, ExprId, UnaryOperator};
use crate::types::{ArrayLength, Type};

const CONTEXT_WORD: i32 = 0;
const FIRST_STATE_WORD: i32 = 1;
const CHECK_WORD: i32 = 4;
/// The number of words in glibc's largest `jmp_buf` on our targets, rounded up.
const CONTEXT_WORDS: u64 = 48;

impl Checker<'_> {
    pub(super) fn setjmp(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let ([buffer], mut steps, span) = (self.operands(call)?, Steps::new(), call.span);
        let buffer = self.pass_pointer(buffer)?;
        let buffer = self.save(buffer, &mut steps);
        let state = self.address_of_word(buffer, FIRST_STATE_WORD);
        let mut result = self.builtin(Builtin::SetJump, &[state], Type::INT, span);
        if self.options.hosted {
            let context = self.new_context(span);
            let address = self.convert(context, Type::LONG);
            let complement = self.unary(UnaryOperator::Complement, address, span);
            for (index, value) in [(CONTEXT_WORD, address), (CHECK_WORD, complement)] {
                let word = self.word(buffer, index);
                steps.push(self.write(word, value, span));
            }
            let carried = self.call_library("_setjmp", &[context], span);
            let carried = self.save(carried, &mut steps);
            result = self.select(carried, carried, result, span);
        }
        Ok(self.sequence(steps, result))
    }

    pub(super) fn longjmp(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let ([buffer, value], mut steps, span) = (self.operands(call)?, Steps::new(), call.span);
        let (buffer, value) = (self.pass_pointer(buffer)?, self.pass(value, Type::INT)?);
        if !self.options.hosted && self.require_integer_constant(value, "the value of a jump")? != 1 {
            return self
                .error(self.span(value), "in freestanding code, the value of '__builtin_longjmp' must be 1");
        }
        let [buffer, value] = [buffer, value].map(|operand| self.save(operand, &mut steps));
        let state = self.address_of_word(buffer, FIRST_STATE_WORD);
        let mut jump = self.builtin(Builtin::LongJump, &[state], Type::VOID, span);
        if self.options.hosted {
            let [context, check] = [CONTEXT_WORD, CHECK_WORD].map(|index| {
                let word = self.word(buffer, index);
                self.read(word)
            });
            let complement = self.unary(UnaryOperator::Complement, context, span);
            let has_state = self.compare(Comparison::Equal, check, complement, span);
            let one = self.integer(1, Type::INT, span);
            let is_one = self.compare(Comparison::Equal, value, one, span);
            let is_direct = self.and(is_one, has_state, span);
            let through_library = self.call_library("_longjmp", &[context, value], span);
            jump = self.select(is_direct, jump, through_library, span);
        }
        Ok(self.sequence(steps, jump))
    }

    fn address_of_word(&mut self, buffer: ExprId, index: i32) -> ExprId {
        let span = self.span(buffer);
        let distance = self.integer(8 * index, Type::LONG, span);
        self.binary(BinaryOperator::Offset, buffer, distance, span)
    }

    /// One of the buffer's words, as a place.
    fn word(&mut self, buffer: ExprId, index: i32) -> ExprId {
        let address = self.address_of_word(buffer, index);
        self.view_as(address, Type::LONG)
    }

    /// The address of a `jmp_buf` in the frame.
    fn new_context(&mut self, span: Span) -> ExprId {
        let words = self.types.array_of(Type::LONG, ArrayLength::Fixed(CONTEXT_WORDS));
        let context = self.temporary(words, span);
        let context = self.local(context, span);
        self.address_as(context, Type::VOID)
    }
}
