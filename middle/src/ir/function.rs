//! A function's arenas, and the ways to build and edit it.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use cranelift_entity::PrimaryMap;

use super::{
    Access, Address, Block, Expr, FloatEnvironment, Inst, Instruction, Listing, Op, Operand, Position,
    Signature, Slot, Symbol, Symbols, Type, Var, debug,
};

/// A function's definition. Index it with a [`Var`], [`Slot`], [`Block`] or [`Inst`].
///
/// The arenas keep what was deleted: only the layout says which blocks and instructions exist.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Function {
    /// The symbol that it defines.
    pub symbol: Symbol,
    /// What it takes and returns.
    pub signature: Arc<Signature>,
    /// Where each parameter of the signature arrives.
    pub parameters: Vec<Parameter>,
    /// The variables that a fragment's reader sees at the end. Every `return` reads them.
    pub live_on_exit: Vec<Var>,
    /// The blocks, in order. The first is the entry, and nothing jumps to it.
    pub layout: Vec<Block>,
    /// Every variable.
    pub vars: PrimaryMap<Var, VarData>,
    /// Every slot. One that no instruction or parameter names takes no room.
    pub slots: PrimaryMap<Slot, SlotData>,
    /// Every block.
    pub blocks: PrimaryMap<Block, BlockData>,
    /// Every instruction.
    pub insts: PrimaryMap<Inst, Instruction>,
    /// What its floating-point operations must respect.
    pub float_environment: FloatEnvironment,
    /// What a debugger needs, under `-g`.
    pub debug: Option<Arc<debug::FunctionInfo>>,
    /// The statements as they were typed, if it comes from a fragment.
    pub listing: Option<Arc<Listing>>,
}

/// Where a parameter arrives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parameter {
    /// A scalar is the initial value of a variable.
    Var(Var),
    /// A pointer that C declares `restrict`: what is changed through it is reached in no other way.
    Restrict(Var),
    /// An aggregate is the initial content of a slot.
    Slot(Slot),
}

impl Parameter {
    /// The variable of a scalar parameter.
    pub fn var(self) -> Option<Var> {
        match self {
            Parameter::Var(var) | Parameter::Restrict(var) => Some(var),
            Parameter::Slot(_) => None,
        }
    }
}

/// A variable.
#[derive(Clone, Debug, PartialEq)]
pub struct VarData {
    /// The type of its values.
    pub ty: Type,
    /// Its name in the source, which others may share. A temporary has none.
    pub name: Option<Arc<str>>,
}

/// Room in the frame, which lasts as long as the call does and starts with arbitrary content. Objects of
/// different types may use it in turn.
#[derive(Clone, Debug, PartialEq)]
pub struct SlotData {
    /// Its size in bytes.
    pub size: u64,
    /// Its alignment.
    pub align: u64,
    /// Its name in the source, which others may share.
    pub name: Option<Arc<str>>,
}

/// A basic block.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BlockData {
    /// Its instructions, of which the last is its terminator.
    pub insts: Vec<Inst>,
    /// Whether it seldom runs, so that it belongs out of line.
    pub cold: bool,
}

impl Function {
    /// A function with an empty entry block and no parameters yet.
    pub fn new(symbol: Symbol, signature: Arc<Signature>) -> Function {
        let mut blocks = PrimaryMap::new();
        Function {
            symbol,
            signature,
            parameters: Vec::new(),
            live_on_exit: Vec::new(),
            layout: vec![blocks.push(BlockData::default())],
            vars: PrimaryMap::new(),
            slots: PrimaryMap::new(),
            blocks,
            insts: PrimaryMap::new(),
            float_environment: FloatEnvironment::default(),
            debug: None,
            listing: None,
        }
    }

    /// The block where a call starts.
    pub fn entry(&self) -> Block {
        self.layout[0]
    }

    /// A new variable with no name.
    pub fn temporary(&mut self, ty: Type) -> Var {
        self.vars.push(VarData { ty, name: None })
    }

    /// A new empty block, which the caller puts in the layout.
    pub fn new_block(&mut self) -> Block {
        self.blocks.push(BlockData::default())
    }

    /// A new instruction, which the caller puts in a block.
    pub(crate) fn new_inst(&mut self, op: Op, position: Position) -> Inst {
        self.insts.push(Instruction { op, position })
    }

    /// Adds an instruction at the end of a block.
    pub fn append(&mut self, block: Block, op: Op, position: Position) -> Inst {
        self.insert(block, self[block].insts.len(), op, position)
    }

    /// Adds an instruction so that it has that index in the block.
    pub fn insert(&mut self, block: Block, index: usize, op: Op, position: Position) -> Inst {
        let inst = self.new_inst(op, position);
        self[block].insts.insert(index, inst);
        inst
    }

    /// Adds an instruction just before a block's terminator.
    pub fn insert_at_end(&mut self, block: Block, op: Op, position: Position) -> Inst {
        self.insert(block, self[block].insts.len() - 1, op, position)
    }

    /// The last instruction of a finished block.
    #[inline]
    pub fn last(&self, block: Block) -> Inst {
        *self[block].insts.last().expect("a block ends with a terminator")
    }

    /// The operation that ends a block.
    #[inline]
    pub fn terminator(&self, block: Block) -> &Op {
        &self[self.last(block)].op
    }

    /// The operation that ends a block, to change it.
    pub fn terminator_mut(&mut self, block: Block) -> &mut Op {
        let last = self.last(block);
        &mut self[last].op
    }

    /// A block's instructions without its terminator.
    pub fn body(&self, block: Block) -> &[Inst] {
        self[block].insts.split_last().map_or(&[], |(_, body)| body)
    }

    /// Every instruction, in layout order.
    pub fn instructions(&self) -> impl Iterator<Item = Inst> + '_ {
        self.layout.iter().flat_map(|&block| self[block].insts.iter().copied())
    }

    /// How many instructions there are, counting terminators.
    pub fn size(&self) -> usize {
        self.layout.iter().map(|&block| self[block].insts.len()).sum()
    }

    /// The type of an operand.
    #[inline]
    pub fn type_of(&self, operand: Operand) -> Type {
        match operand {
            Operand::Var(var) => self[var].ty,
            Operand::Const(constant) => constant.ty(),
            Operand::Slot(_) | Operand::Symbol(_) => Type::Ptr,
        }
    }

    /// The address, the type and the marks of a load or a store.
    pub(crate) fn memory_access(&self, inst: Inst) -> Option<(Address, Type, Access)> {
        match self[inst].op {
            Op::Assign(var, Expr::Load(address, access)) => Some((address, self[var].ty, access)),
            Op::Store(address, value, access) => Some((address, self.type_of(value), access)),
            _ => None,
        }
    }

    /// Visits each variable that an instruction reads: its operands and, for a `return`, what is live on exit.
    #[inline]
    pub fn for_each_use(&self, inst: Inst, mut visit: impl FnMut(Var)) {
        let op = &self[inst].op;
        op.for_each_operand(|operand| {
            if let Operand::Var(var) = operand {
                visit(*var);
            }
        });
        if matches!(op, Op::Return(_)) {
            self.live_on_exit.iter().copied().for_each(visit);
        }
    }

    /// Whether an instruction reads a variable that passes the test.
    pub(crate) fn uses_any(&self, inst: Inst, test: impl Fn(Var) -> bool) -> bool {
        let mut found = false;
        self.for_each_use(inst, |var| found |= test(var));
        found
    }

    /// Whether the function calls `setjmp` or its like, whose second return is an edge that the flow graph lacks.
    pub fn calls_returns_twice(&self, symbols: &Symbols) -> bool {
        self.instructions().any(|inst| self[inst].op.returns_twice(symbols))
    }

    /// Takes every [`Op::Nop`] out of its block.
    pub fn sweep(&mut self) {
        for &block in &self.layout {
            self.blocks[block].insts.retain(|&inst| !matches!(self.insts[inst].op, Op::Nop));
        }
    }
}

macro_rules! index_by {
    ($($key:ty => $arena:ident: $data:ty),*) => {$(
        impl Index<$key> for Function {
            type Output = $data;

            #[inline]
            fn index(&self, key: $key) -> &$data {
                &self.$arena[key]
            }
        }

        impl IndexMut<$key> for Function {
            #[inline]
            fn index_mut(&mut self, key: $key) -> &mut $data {
                &mut self.$arena[key]
            }
        }
    )*};
}

index_by!(Var => vars: VarData, Slot => slots: SlotData, Block => blocks: BlockData, Inst => insts: Instruction);
