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
const INST: Field = (0, 24);
const VECTOR_ARGUMENTS: Field = (24, 4);
const HEAT: Field = (28, 3);

impl Origin {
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

    /// For a variadic call on x86-64, how many vector registers hold arguments.
    pub(crate) fn vector_arguments(self) -> Option<u32> {
        self.get(VECTOR_ARGUMENTS)
    }

    pub(super) fn with_vector_arguments(self, count: u8) -> Origin {
        self.with(VECTOR_ARGUMENTS, count.into())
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
