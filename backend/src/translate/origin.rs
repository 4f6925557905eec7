//! What `code` is told about each of Cranelift's instructions. Their source locations, which Cranelift
//! hands back with the machine code, are indexes into a table of these.

use cranelift_codegen::ir::SourceLoc;
use hoist_middle::ir::Inst;

use super::Heat;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Origin {
    /// The instruction that the code comes from, under `-g`.
    pub(crate) inst: Option<Inst>,
    /// Known only in optimized code.
    pub(crate) heat: Option<Heat>,
    pub(crate) call: Option<CallRegisters>,
    /// Marks a jump through a table of that many entries, whose index is known to be in range as 64 bits.
    pub(crate) table: Option<u32>,
    /// Marks the load of a byte that is to become a prefetch.
    pub(crate) is_prefetch: bool,
    /// Marks a return that must also close an outer frame.
    pub(crate) is_return: bool,
    /// Marks what must fold into its users, and so have no code.
    pub(crate) is_folded: bool,
}

/// How many integer registers and how many others a call uses on x86-64.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct CallRegisters {
    pub(crate) arguments: [u8; 2],
    pub(crate) results: [u8; 2],
    pub(crate) is_variadic: bool,
}

#[derive(Default)]
pub(crate) struct Origins(Vec<Origin>);

impl Origins {
    pub(super) fn add(&mut self, origin: Origin) -> SourceLoc {
        if origin == Origin::default() {
            return SourceLoc::default();
        }
        self.0.push(origin);
        SourceLoc::new(self.0.len() as u32 - 1)
    }

    pub(crate) fn get(&self, location: SourceLoc) -> Origin {
        self.0.get(location.bits() as usize).copied().unwrap_or_default()
    }
}
