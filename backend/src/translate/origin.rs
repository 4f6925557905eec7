//! What is kept in the source locations of Cranelift's instructions, which it hands back with their code.

use cranelift_codegen::ir::SourceLoc;
use hoist_middle::ir::Inst;

/// How often code is thought to run: zero if it is cold, and otherwise one more than its loop depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Heat(u8);

impl Heat {
    pub(crate) const COLD: Heat = Heat(0);
    pub(crate) const ONCE: Heat = Heat(1);

    pub(super) fn in_loops(depth: u32) -> Heat {
        Heat(1 + depth.min(5) as u8)
    }

    /// A guess at the number of runs, to weigh one piece of code against another.
    pub(crate) fn weight(self) -> u32 {
        1 << (3 * self.0)
    }
}

/// Three optional fields, each stored as one more than its value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Origin(u32);

/// A field's position and width in bits.
type Field = (u32, u32);
const INST: Field = (0, 21);
const ARGUMENTS: Field = (21, 8);
const HEAT: Field = (29, 3);

/// How many registers of each kind hold the arguments of a call on x86-64.
#[derive(Clone, Copy)]
pub(crate) struct Arguments {
    pub(crate) integers: u8,
    pub(crate) vectors: u8,
    pub(crate) is_variadic: bool,
}

impl Origin {
    /// Marks what must fold into its users, and so have no code. No call has these arguments.
    pub(crate) const FOLDED: Origin = Origin(8 << ARGUMENTS.0);

    pub(super) fn encode(self) -> SourceLoc {
        if self.0 == 0 { SourceLoc::default() } else { SourceLoc::new(self.0) }
    }

    pub(crate) fn decode(location: SourceLoc) -> Origin {
        Origin(if location.is_default() { 0 } else { location.bits() })
    }

    /// The instruction that the code comes from, under `-g`.
    pub(crate) fn inst(self) -> Option<Inst> {
        self.get(INST).map(Inst::from_u32)
    }

    pub(super) fn with_inst(self, inst: Inst) -> Origin {
        self.with(INST, inst.as_u32())
    }

    pub(crate) fn arguments(self) -> Option<Arguments> {
        let bits = self.get(ARGUMENTS)? as u8;
        Some(Arguments { integers: bits & 7, vectors: bits >> 3 & 15, is_variadic: bits >> 7 == 1 })
    }

    pub(super) fn with_arguments(self, Arguments { integers, vectors, is_variadic }: Arguments) -> Origin {
        self.with(ARGUMENTS, (integers | vectors << 3 | u8::from(is_variadic) << 7).into())
    }

    pub(crate) fn heat(self) -> Option<Heat> {
        self.get(HEAT).map(|heat| Heat(heat as u8))
    }

    pub(super) fn with_heat(self, heat: Heat) -> Origin {
        self.with(HEAT, heat.0.into())
    }

    fn get(self, (position, width): Field) -> Option<u32> {
        (self.0 >> position & ((1 << width) - 1)).checked_sub(1)
    }

    /// A value that does not fit is left out.
    fn with(self, (position, width): Field, value: u32) -> Origin {
        let mask = (1 << width) - 1;
        Origin(self.0 & !(mask << position) | if value < mask { (value + 1) << position } else { 0 })
    }
}
