//! Merges instructions into the richer forms that AArch64 has.

use super::immediate::{BitField, addend, bit_mask, halfword, increment, ones, reaches};
use super::table::*;
use super::widths::result_width;
use crate::machine::allocate::{Combiner, Widths};
use crate::machine::ir::{Address, BASE, INDEX, Instruction, Place, RESULT, Register, Role, Traits};

/// How many instructions an increment is moved past, at most.
const REACH: usize = 48;

/// Gives what is to take the place of the instruction at an index.
type Rule = fn(&Combiner<'_>, usize, &Instruction) -> Option<Instruction>;

const RULES: [Rule; 7] = [
    use_zero,
    fold_address,
    fold_index,
    merge_bit_fields,
    fold_last_operand,
    select_constants,
    test_directly,
];

pub(super) fn combine(combiner: &mut Combiner<'_>) {
    (0..combiner.length()).for_each(|index| _ = merge_constant(combiner, index));
    let widths = Widths::find(combiner, result_width);
    for index in 0..combiner.length() {
        if Op::of(&combiner.code()[index]).is_none() {
            continue;
        }
        if let Some(copy) = drop_extension(&combiner.code()[index], &widths) {
            combiner.replace(index, copy);
            continue;
        }
        combiner.propagate_copies(index);
        for rule in RULES {
            if let Some(merged) = rule(combiner, index, &combiner.code()[index]) {
                combiner.absorb(index, merged);
            }
        }
        branch_on_register(combiner, index);
    }
    combiner.delete_dead_code();
    for index in 0..combiner.length() {
        let instruction = &combiner.code()[index];
        if let (Some(_), Some(old)) = (increment(instruction), instruction.register(BASE))
            && combiner.usage(old).definitions > 1
        {
            combiner.sink_past_reads(index, old, REACH, |reader| increment(reader).is_none());
        }
    }
}

/// Turns a constant and a `movk` on a copy of it into one constant.
fn merge_constant(combiner: &mut Combiner<'_>, index: usize) -> Option<()> {
    let insertion = Some(combiner.code()[index]).filter(|own| Op::of(own) == Some(Op::Movk))?;
    let (to, from) =
        combiner.code()[index - 1].as_copy().filter(|&(to, _)| Some(to) == insertion.result())?;
    let ((part, mask), old) = (halfword(insertion.bits), combiner.constant(from)? as u64);
    combiner.absorb(index - 1, Instruction::deleted());
    combiner
        .replace(index, Instruction::constant(to, ((old & !mask | part) & ones(width(&insertion))) as i64));
    Some(())
}

fn drop_extension(instruction: &Instruction, widths: &Widths) -> Option<Instruction> {
    let (field, source) = BitField::of(instruction).filter(|(field, _)| field.from + field.to == 0)?;
    let needed = match (field.is_signed, field.width) {
        (true, 64) => widths.of(source).signed,
        (true, _) => widths.of(source).unsigned + 1,
        (false, _) => widths.of(source).unsigned,
    };
    (u32::from(needed) <= field.length).then_some(Instruction::copy(instruction.result()?, source))
}

fn use_zero(combiner: &Combiner<'_>, _: usize, instruction: &Instruction) -> Option<Instruction> {
    // An atomic loop hands its registers on to other instructions.
    let format = &Row::of(instruction).filter(|row| !row.format.traits.contains(Traits::BARRIER))?.format;
    let is_zero = |&position: &usize| {
        format.registers[position] == (Role::Read, Kind::Zero)
            && instruction.register(position).is_some_and(|register| combiner.constant(register) == Some(0))
    };
    let mut zeros = (0..4).filter(is_zero).peekable();
    zeros
        .peek()
        .copied()
        .map(|_| zeros.fold(*instruction, |changed, position| changed.reading(position, None)))
}

/// The instruction that makes an operand, if the user can do that work itself and so leave it dead.
fn absorbable(combiner: &Combiner<'_>, register: Register, user: usize) -> Option<Instruction> {
    let (at, definition) = combiner.private_definition(register, user)?;
    combiner.sources_last(at, user).then_some(definition)
}

/// Takes the constant that is added to a base into the displacement, and a place in the frame into the address.
fn fold_address(combiner: &Combiner<'_>, index: usize, instruction: &Instruction) -> Option<Instruction> {
    if let Some(added) = increment(instruction).filter(|_| width(instruction) == 64) {
        let start = combiner.frame_address(instruction.register(BASE)?)?;
        return Some(Instruction::address_of(
            instruction.result()?,
            start.place,
            start.displacement.checked_add(added as i32)?,
        ));
    }
    let Address { place: Place::Memory, base: Some(base), index: None, displacement, .. } =
        instruction.address()?
    else {
        return None;
    };
    if let Some(start) = combiner.frame_address(base).filter(|_| displacement.unsigned_abs() < 1 << 16) {
        return Some(instruction.at(Address::of(start.place, start.displacement + displacement)));
    }
    let sum = absorbable(combiner, base, index).filter(|sum| width(sum) == 64)?;
    let access = Row::of(instruction)?.format.access;
    let (Some(op @ (Op::Add | Op::AddExtended)), Access::Single(bytes), 0) =
        (Op::of(&sum), access, displacement)
    else {
        let total =
            displacement.checked_add(increment(&sum)? as i32).filter(|&total| reaches(access, total))?;
        return Some(instruction.at(Address::at(sum.register(BASE)?, total)));
    };
    let (extension, scale) = match op {
        Op::Add if SHIFT_KIND.get(sum.bits) == 0 => (UXTX, SHIFT_COUNT.get(sum.bits)),
        Op::Add => return None,
        _ => (EXTENSION.get(sum.bits), EXTENSION_COUNT.get(sum.bits)),
    };
    let address = Address::indexed(sum.register(BASE)?, sum.register(INDEX)?, scale as u8);
    (extension & UXTW != 0 && (scale == 0 || scale == bytes.ilog2()))
        .then(|| Instruction { bits: EXTENSION.put(extension), ..instruction.at(address) })
}

/// A bit field as an extension of the low `length` bits and a shift left, if it is one.
fn as_extension(
    BitField { is_signed, width, from, to, length }: BitField,
    user_width: u32,
) -> Option<(u32, u32)> {
    let is_exact = from == 0 && (width == user_width || !is_signed);
    let extension = match length {
        _ if to + length == user_width && width == user_width => {
            return is_exact.then_some((UXTX - u32::from(width == 32), to));
        }
        8 | 16 | 32 => length.ilog2() - 3 + if is_signed { 4 } else { 0 },
        _ => return None,
    };
    is_exact.then_some((extension, to))
}

/// Takes the extension and the shift of an index into the access.
fn fold_index(combiner: &Combiner<'_>, index: usize, instruction: &Instruction) -> Option<Instruction> {
    let (address, Access::Single(bytes)) = (instruction.address()?, Row::of(instruction)?.format.access)
    else {
        return None;
    };
    let fold = |base: Register, own: Register| {
        let (at, definition) = combiner.definition(own)?;
        let (field, source) = BitField::of(&definition).filter(|_| combiner.sources_last(at, index))?;
        let (extension, shift) = as_extension(field, 64).filter(|_| combiner.are_in_one_block(at, index))?;
        let scale = shift + u32::from(address.scale);
        let folded = Instruction {
            bits: EXTENSION.put(extension),
            ..instruction.at(Address::indexed(base, source, scale as u8))
        };
        (extension & UXTW != 0 && (scale == 0 || scale == bytes.ilog2())).then_some(folded)
    };
    let (base, own) =
        address.base.zip(address.index).filter(|_| EXTENSION.get(instruction.bits) & UXTX == UXTX)?;
    fold(base, own).or_else(|| fold(own, base).filter(|_| address.scale == 0))
}

/// Two shifts, masks or extensions as one.
fn merge_bit_fields(combiner: &Combiner<'_>, index: usize, instruction: &Instruction) -> Option<Instruction> {
    let (outer, between) = BitField::of(instruction)?;
    let (at, definition) = combiner.definition(between)?;
    let (inner, source) = BitField::of(&definition)
        .filter(|_| combiner.are_in_one_block(at, index) && combiner.sources_last(at, index))?;
    // The bits that both keep, as positions in the value between the two.
    let (inner_end, outer_end) = (inner.to + inner.length, outer.from + outer.length);
    let (start, end) = (inner.to.max(outer.from), inner_end.min(outer_end));
    let reaches_top = outer.to + outer.length == outer.width;
    let is_signed = match (outer_end <= inner_end, inner.is_signed) {
        (true, _) => outer.is_signed,
        (false, false) => false,
        (false, true) if outer_end <= inner.width && (outer.is_signed || reaches_top) => true,
        (false, true) => return None,
    };
    let (from, to, length) =
        (inner.from + start - inner.to, outer.to + start - outer.from, end.checked_sub(start)?);
    let width = if is_signed {
        outer.width
    } else if from.max(to) + length > 32 {
        64
    } else {
        32
    };
    let fits = length > 0 && from.min(to) == 0 && from + length <= width;
    fits.then_some(BitField { is_signed, width, from, to, length }.make(instruction.result()?, source))
}

/// Takes a shift or an extension of the last operand into an arithmetic or logical instruction.
fn fold_last_operand(
    combiner: &Combiner<'_>,
    index: usize,
    instruction: &Instruction,
) -> Option<Instruction> {
    let (op, own_width) = (Op::of(instruction)?, width(instruction));
    let extended = match op {
        Op::Add => Some(Op::AddExtended),
        Op::Sub => Some(Op::SubExtended),
        Op::Subs => Some(Op::SubsExtended),
        Op::And | Op::Orr | Op::Eor | Op::Bic | Op::Ands => None,
        _ => return None,
    };
    let (count, wide) = (SHIFT_COUNT.get(instruction.bits), instruction.bits & WIDE);
    let fold =
        |left: Register, right: Register| {
            let (field, source) = BitField::of(&absorbable(combiner, right, index)?)?;
            let registers = [instruction.result(), None, Some(left), Some(source)];
            let shifted =
                |kind, count| Some(op.make(wide | SHIFT_KIND.put(kind) | SHIFT_COUNT.put(count), registers));
            match field {
                BitField { width, from: 0, to, length, .. }
                    if width == own_width && to + length == width && to + count < width =>
                {
                    shifted(0, to + count)
                }
                BitField { width, from, length, is_signed, .. }
                    if width == own_width && from + length == width && count == 0 =>
                {
                    shifted(1 + u32::from(is_signed), from)
                }
                _ => {
                    let (extension, shift) =
                        as_extension(field, own_width).filter(|&(_, shift)| shift + count <= 4)?;
                    Some(extended?.make(
                        wide | EXTENSION.put(extension) | EXTENSION_COUNT.put(shift + count),
                        registers,
                    ))
                }
            }
        };
    let (left, right) = instruction
        .register(BASE)
        .zip(instruction.register(INDEX))
        .filter(|_| SHIFT_KIND.get(instruction.bits) == 0)?;
    let is_commutative = count == 0 && !matches!(op, Op::Sub | Op::Subs | Op::Bic);
    fold(left, right).or_else(|| fold(right, left).filter(|_| is_commutative))
}

/// A choice of 1, of -1 or of an incremented value needs no instruction to make that.
fn select_constants(combiner: &Combiner<'_>, index: usize, instruction: &Instruction) -> Option<Instruction> {
    Op::of(instruction).filter(|&op| op == Op::Csel)?;
    let computed = |position: usize| {
        let register = instruction.register(position)?;
        match combiner.constant(register) {
            Some(1) => Some((Op::Csinc, None)),
            Some(-1) => Some((Op::Csinv, None)),
            _ => {
                let sum = absorbable(combiner, register, index).filter(|sum| increment(sum) == Some(1))?;
                // Cranelift chooses among whole registers, whose upper halves nothing may be relying on but the sum's.
                (width(&sum) == width(instruction)).then_some((Op::Csinc, sum.register(BASE)))
            }
        }
    };
    let choice = |kept: usize, changed: usize, negation: u32| {
        let (op, source) = computed(changed)?;
        Some(op.make(
            instruction.bits ^ CONDITION.put(negation),
            [instruction.result(), None, instruction.register(kept), source],
        ))
    };
    choice(BASE, INDEX, 0).or_else(|| choice(INDEX, BASE, 1))
}

/// A branch on a masked value, where the mask has one bit, tests that bit.
fn test_directly(combiner: &Combiner<'_>, index: usize, instruction: &Instruction) -> Option<Instruction> {
    let op = Op::of(instruction).filter(|op| matches!(op, Op::Cbz | Op::Cbnz))?;
    let definition = absorbable(combiner, instruction.register(RESULT)?, index)?;
    let (bit, source) = match (Op::of(&definition)?, BitField::of(&definition)) {
        (_, Some((BitField { from, to, length: 1, .. }, source))) if to < width(instruction) => {
            (from, source)
        }
        (Op::AndImmediate, _) => {
            (single_bit(bit_mask(&definition) & ones(width(instruction)))?, definition.register(BASE)?)
        }
        _ => return None,
    };
    Some(test_bit(op == Op::Cbz, source, bit))
}

fn single_bit(mask: u64) -> Option<u32> {
    mask.is_power_of_two().then(|| mask.ilog2())
}

fn test_bit(is_for_zero: bool, register: Register, bit: u32) -> Instruction {
    let op = if is_for_zero { Op::Tbz } else { Op::Tbnz };
    op.make(if bit < 32 { 0 } else { WIDE } | TESTED_BIT.put(bit), [Some(register), None, None, None])
}

/// A comparison with zero, or a test of one bit, and the branch on it become one instruction.
fn branch_on_register(combiner: &mut Combiner<'_>, index: usize) -> Option<()> {
    let code = combiner.code();
    let branch = Some(code[index])
        .filter(|branch| Op::of(branch) == Some(Op::Branch) && !combiner.are_flags_read_after(index))?;
    let mut before = (0..index).rev().take_while(|&at| combiner.are_in_one_block(at, index));
    let at = before.find(|&at| code[at].has(Traits::READS_FLAGS | Traits::WRITES_FLAGS))?;
    let comparison = Some(code[at]).filter(|own| is_comparison(own) && combiner.sources_last(at, index))?;
    let (register, sign, asked) =
        (comparison.register(BASE)?, width(&comparison) - 1, BRANCH_CONDITION.get(branch.bits));
    let on_whole = |op: Op| op.make(comparison.bits & WIDE, [Some(register), None, None, None]);
    let merged = match (Op::of(&comparison)?, addend(comparison.bits), asked) {
        (Op::SubsImmediate, 0, condition::EQUAL) => on_whole(Op::Cbz),
        (Op::SubsImmediate, 0, condition::NOT_EQUAL) => on_whole(Op::Cbnz),
        (Op::SubsImmediate, 0, condition::LESS | condition::NEGATIVE)
        | (Op::AddsImmediate, 1, condition::NOT_GREATER) => test_bit(false, register, sign),
        (Op::SubsImmediate, 0, condition::NOT_LESS | condition::NOT_NEGATIVE)
        | (Op::AddsImmediate, 1, condition::GREATER) => test_bit(true, register, sign),
        (Op::AndsImmediate, _, condition::EQUAL | condition::NOT_EQUAL) => {
            test_bit(asked == condition::EQUAL, register, single_bit(bit_mask(&comparison))?)
        }
        _ => return None,
    };
    combiner.replace(index, merged);
    combiner.remove(at);
    let direct = test_directly(combiner, index, &merged)?;
    combiner.absorb(index, direct);
    Some(())
}
