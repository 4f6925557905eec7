//! Merges instructions, and drops the extensions that change nothing or that nothing reads.

use super::table::{Immediate, Op, Row, is_small};
use super::widths::{bits_read, result_width};
use crate::machine::allocate::{Combiner, Widths, find_bits_read};
use crate::machine::ir::{Address, BASE, Class, INDEX, Instruction, Place, RESULT, Register, Role, Traits};

/// How many instructions an increment is moved past, at most.
const REACH: usize = 48;

/// Gives what is to take the place of the instruction at an index.
type Rule = fn(&Combiner<'_>, usize, &Instruction) -> Option<Instruction>;

const RULES: [Rule; 8] = [
    fold_constant,
    use_zero,
    drop_identity,
    use_immediate,
    fold_address,
    drop_saturation,
    branch_directly,
    use_word_form,
];

pub(super) fn combine(combiner: &mut Combiner<'_>) {
    for index in 0..combiner.length() {
        for rule in RULES {
            if Op::of(&combiner.code()[index]).is_some()
                && let Some(merged) = rule(combiner, index, &combiner.code()[index])
            {
                combiner.absorb(index, merged);
            }
        }
    }
    let widths = Widths::find(combiner, result_width);
    drop_extensions(combiner, |extension, _| {
        let width = widths.of(extension.source);
        (if extension.is_signed { width.signed } else { width.unsigned }) <= extension.bits
    });
    let read = find_bits_read(combiner, bits_read);
    drop_extensions(combiner, |extension, result| read[result as usize] <= extension.bits);
    for index in 0..combiner.length() {
        if Op::of(&combiner.code()[index]).is_some() {
            combiner.propagate_copies(index);
            merge_shifts(combiner, index);
        }
    }
    combiner.delete_dead_code();
    for index in 0..combiner.length() {
        let is_increment = |own: &Instruction| matches!(Op::of(own), Some(Op::Addi | Op::Addiw));
        if let Some(old) =
            combiner.code()[index].register(BASE).filter(|_| is_increment(&combiner.code()[index]))
            && combiner.usage(old).definitions > 1
        {
            combiner.sink_past_reads(index, old, REACH, |reader| !is_increment(reader));
        }
    }
}

/// The instruction that makes an operand, if its sources are still there for the user.
fn visible(combiner: &Combiner<'_>, register: Register, user: usize) -> Option<Instruction> {
    let (at, definition) = combiner.definition(register)?;
    (combiner.are_in_one_block(at, user) && combiner.sources_last(at, user)).then_some(definition)
}

/// The same, if nothing else reads the operand.
fn absorbable(combiner: &Combiner<'_>, register: Register, user: usize) -> Option<Instruction> {
    visible(combiner, register, user).filter(|_| combiner.usage(register).reads == 1)
}

/// Cranelift makes a constant in steps, and extends one that it compares.
fn fold_constant(combiner: &Combiner<'_>, _: usize, instruction: &Instruction) -> Option<Instruction> {
    let (op, immediate) = (Op::of(instruction)?, i64::from(instruction.immediate));
    let value = instruction.register(BASE).map_or(Some(0), |source| combiner.constant(source))?;
    let folded = match op {
        Op::Addi => value.wrapping_add(immediate),
        Op::Addiw => i64::from(value.wrapping_add(immediate) as i32),
        Op::Andi => value & immediate,
        Op::Slli => value << immediate,
        Op::Srli => (value as u64 >> immediate) as i64,
        Op::Srai => value >> immediate,
        _ => return None,
    };
    Some(Instruction::constant(instruction.result()?, folded))
}

fn use_zero(combiner: &Combiner<'_>, _: usize, instruction: &Instruction) -> Option<Instruction> {
    let is_zero = |&position: &usize| {
        instruction.roles[position] == Role::Read
            && combiner.constant(instruction.registers[position]) == Some(0)
    };
    let mut zeros = (0..4).filter(is_zero).peekable();
    zeros.peek().filter(|_| !instruction.traits.contains(Traits::BARRIER))?;
    Some(zeros.fold(*instruction, |changed, position| changed.reading(position, None)))
}

/// An operation with zero that gives its other operand is a copy. The halves of 128-bit sums make those.
fn drop_identity(_: &Combiner<'_>, _: usize, instruction: &Instruction) -> Option<Instruction> {
    let kept = match (Op::of(instruction)?, instruction.register(BASE), instruction.register(INDEX)) {
        (Op::Add | Op::Or | Op::Sub, Some(kept), None) | (Op::Add | Op::Or, None, Some(kept)) => kept,
        _ => return None,
    };
    Some(Instruction::copy(instruction.result()?, kept))
}

fn use_immediate(combiner: &Combiner<'_>, _: usize, instruction: &Instruction) -> Option<Instruction> {
    let (op, sign, is_commutative) = match Op::of(instruction)? {
        Op::Add => (Op::Addi, 1, true),
        Op::Addw => (Op::Addiw, 1, true),
        Op::Sub => (Op::Addi, -1, false),
        Op::Subw => (Op::Addiw, -1, false),
        Op::And => (Op::Andi, 1, true),
        Op::Or => (Op::Ori, 1, true),
        Op::Xor => (Op::Xori, 1, true),
        Op::Slt => (Op::Slti, 1, false),
        Op::Sltu => (Op::Sltiu, 1, false),
        _ => return None,
    };
    let with_constant = |kept: usize, constant: usize| {
        let value = combiner.constant(instruction.register(constant)?)?.wrapping_mul(sign);
        is_small(value).then_some(op.unary(instruction.result()?, instruction.register(kept)?, value as i32))
    };
    with_constant(BASE, INDEX).or_else(|| with_constant(INDEX, BASE).filter(|_| is_commutative))
}

/// Takes the constant that is added to a base into the displacement, and a place in the frame into the address.
fn fold_address(combiner: &Combiner<'_>, index: usize, instruction: &Instruction) -> Option<Instruction> {
    let (base, is_sum) = (instruction.register(BASE)?, Op::of(instruction) == Some(Op::Addi));
    let added = if is_sum {
        instruction.immediate
    } else {
        instruction.address().filter(|own| own.place == Place::Memory)?.displacement
    };
    if let Some(Address { place, displacement, .. }) = combiner.frame_address(base) {
        let address = Address::of(place, displacement + added);
        return Some(if is_sum {
            Instruction::address_of(instruction.result()?, place, address.displacement)
        } else {
            instruction.at(address)
        });
    }
    let sum = absorbable(combiner, base, index)
        .filter(|sum| Op::of(sum) == Some(Op::Addi) && is_small((sum.immediate + added).into()))?;
    let (start, total) = (sum.register(BASE)?, sum.immediate + added);
    Some(if is_sum {
        Op::Addi.unary(instruction.result()?, start, total)
    } else {
        instruction.at(Address::at(start, total))
    })
}

/// Cranelift masks a float's conversion to an integer, so that a NaN gives zero. The IR leaves that undefined.
fn drop_saturation(combiner: &Combiner<'_>, _: usize, instruction: &Instruction) -> Option<Instruction> {
    let made_by =
        |register: Option<Register>| combiner.definition(register?).map(|(_, definition)| definition);
    let (converted, mask) = (
        made_by(instruction.register(BASE)).filter(|_| Op::of(instruction) == Some(Op::And))?,
        made_by(instruction.register(INDEX))?,
    );
    let test = made_by(mask.register(INDEX))
        .filter(|_| Op::of(&mask) == Some(Op::Sub) && mask.register(BASE).is_none())?;
    let is_conversion = matches!(
        Op::of(&converted),
        Some(Op::FcvtWord | Op::FcvtUnsignedWord | Op::FcvtLong | Op::FcvtUnsignedLong)
    );
    let float =
        converted.register(BASE).filter(|&float| is_conversion && combiner.class(float) == Class::Float)?;
    let is_its_test = Op::of(&test) == Some(Op::Feq) && test.registers[BASE..] == [float, float];
    is_its_test.then_some(Instruction::copy(instruction.result()?, converted.result()?))
}

/// A branch on the result of a comparison makes the comparison itself.
fn branch_directly(combiner: &Combiner<'_>, index: usize, branch: &Instruction) -> Option<Instruction> {
    let op =
        Op::of(branch).filter(|op| matches!(op, Op::Beq | Op::Bne) && branch.register(INDEX).is_none())?;
    let test = absorbable(combiner, branch.register(BASE)?, index)?;
    let [if_zero, if_set] = match (Op::of(&test)?, test.immediate) {
        (Op::Sltiu, 1) => [Op::Bne, Op::Beq],
        (Op::Xor | Op::Sub, _) => [Op::Beq, Op::Bne],
        (Op::Slt, _) => [Op::Bge, Op::Blt],
        (Op::Sltu, _) => [Op::Bgeu, Op::Bltu],
        _ => return None,
    };
    Some(
        (if op == Op::Beq { if_zero } else { if_set })
            .make([None, None, test.register(BASE), test.register(INDEX)], 0),
    )
}

/// An operation and the sign extension of its low word become the operation on words.
fn use_word_form(combiner: &Combiner<'_>, index: usize, instruction: &Instruction) -> Option<Instruction> {
    let is_extension = Op::of(instruction) == Some(Op::Addiw) && instruction.immediate == 0;
    let whole = absorbable(combiner, instruction.register(BASE).filter(|_| is_extension)?, index)?;
    let op = match Op::of(&whole)? {
        Op::Add => Op::Addw,
        Op::Addi => Op::Addiw,
        Op::Sub => Op::Subw,
        Op::Mul => Op::Mulw,
        Op::Slli if whole.immediate < 32 => Op::Slliw,
        Op::Srli if whole.immediate == 32 => Op::Srai,
        _ => return None,
    };
    Some(Instruction { opcode: op.opcode(), ..whole.writing(instruction.result()?) })
}

struct Extension {
    source: Register,
    bits: u8,
    is_signed: bool,
}

fn as_extension(combiner: &Combiner<'_>, index: usize) -> Option<Extension> {
    let instruction = &combiner.code()[index];
    let (op, source, immediate) = (Op::of(instruction)?, instruction.register(BASE)?, instruction.immediate);
    let masked = |mask: i64| {
        (mask > 0 && (mask as u64 + 1).is_power_of_two()).then_some((
            source,
            mask.trailing_ones() as i32,
            false,
        ))
    };
    let (source, bits, is_signed) = match op {
        Op::Addiw if immediate == 0 => (source, 32, true),
        Op::SextB => (source, 8, true),
        Op::SextH => (source, 16, true),
        Op::ZextH => (source, 16, false),
        Op::AddUw if instruction.register(INDEX).is_none() => (source, 32, false),
        Op::Andi => masked(immediate.into())?,
        Op::And => masked(combiner.constant(instruction.register(INDEX)?)?)?,
        Op::Srli | Op::Srai => {
            let raised = visible(combiner, source, index)
                .filter(|own| Op::of(own) == Some(Op::Slli) && own.immediate == immediate)?;
            (raised.register(BASE)?, 64 - immediate, op == Op::Srai)
        }
        _ => return None,
    };
    Some(Extension { source, bits: bits as u8, is_signed })
}

fn drop_extensions(combiner: &mut Combiner<'_>, is_needless: impl Fn(&Extension, Register) -> bool) {
    for index in 0..combiner.length() {
        if let (Some(extension), Some(result)) =
            (as_extension(combiner, index), combiner.code()[index].result())
            && is_needless(&extension, result)
        {
            combiner.absorb(index, Instruction::copy(result, extension.source));
        }
    }
}

/// A zero extension is a shift left and a shift right. Another shift after it only changes the count of the second.
fn merge_shifts(combiner: &mut Combiner<'_>, index: usize) -> Option<()> {
    let last = Some(combiner.code()[index])
        .filter(|own| Row::of(own).is_some_and(|row| row.format.immediate == Immediate::Count))?;
    let (at, lowered) = combiner.definition(last.register(BASE)?)?;
    let raised = lowered
        .register(BASE)
        .filter(|_| combiner.are_in_one_block(at, index) && combiner.sources_last(at, index))?;
    let zeros = combiner
        .definition(raised)
        .filter(|(_, first)| Op::of(first) == Some(Op::Slli))
        .map_or(0, |(_, first)| first.immediate);
    let (op, count) = match (Op::of(&lowered)?, Op::of(&last)?) {
        (op @ (Op::Srli | Op::Srai), Op::Slli) if lowered.immediate <= zeros => {
            (op, lowered.immediate - last.immediate)
        }
        (first @ (Op::Slli | Op::Srli | Op::Srai), second) if first == second => {
            (first, lowered.immediate + last.immediate)
        }
        _ => return None,
    };
    (1..64).contains(&count).then(|| combiner.absorb(index, op.unary(last.registers[RESULT], raised, count)))
}
