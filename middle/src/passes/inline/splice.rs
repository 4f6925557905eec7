//! Copies a callee's body into its caller.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::Callee;
use crate::ir::{
    AbiType, Block, Call, Destination, Function, Inst, Op, Operand, Parameter, Position, Slot, SlotPool, Var,
};

/// Replaces each of those calls. The callee's blocks take its place in the layout.
pub(super) fn inline_calls(caller: &mut Function, chosen: &[(Inst, &Callee<'_>)]) {
    let chosen: FxHashMap<Inst, &Callee<'_>> = chosen.iter().copied().collect();
    let mut pool = SlotPool::default();
    for mut block in std::mem::take(&mut caller.layout) {
        caller.layout.push(block);
        for inst in std::mem::take(&mut caller[block].insts) {
            match chosen.get(&inst) {
                Some(callee) => block = Splice::new(caller, callee, &mut pool).run(block, inst),
                None => caller[block].insts.push(inst),
            }
        }
    }
}

/// The caller's stand-ins for one copy of a callee's variables and slots.
struct Splice<'a> {
    caller: &'a mut Function,
    callee: &'a Callee<'a>,
    vars: SecondaryMap<Var, Option<Var>>,
    slots: SecondaryMap<Slot, Option<Slot>>,
    /// The slots of the other copies, none of which runs during this one.
    pool: &'a mut SlotPool,
}

impl<'a> Splice<'a> {
    fn new(caller: &'a mut Function, callee: &'a Callee<'a>, pool: &'a mut SlotPool) -> Splice<'a> {
        Splice { caller, callee, vars: SecondaryMap::new(), slots: SecondaryMap::new(), pool }
    }

    /// Ends `block` with the call's replacement, and gives the empty block where the caller goes on.
    fn run(&mut self, block: Block, inst: Inst) -> Block {
        let Op::Call(call) = std::mem::replace(&mut self.caller[inst].op, Op::Nop) else {
            unreachable!("only calls are inlined")
        };
        let (body, position) = (self.callee.function, self.caller[inst].position);
        self.caller.float_environment = self.caller.float_environment.and(body.float_environment);
        self.pass_arguments(block, &call, position);
        let mut blocks = SecondaryMap::with_default(block);
        for &original in &body.layout[1..] {
            blocks[original] = self.add_block(self.caller[block].cold || body[original].cold);
        }
        let after = self.add_block(self.caller[block].cold);
        self.vars.resize(body.vars.len());
        for &original in &body.layout {
            self.caller[blocks[original]].insts.reserve(body[original].insts.len());
            for &inst in &body[original].insts {
                let mut op = body[inst].op.clone();
                self.rename(&mut op, &blocks);
                if let Op::Return(result) = op {
                    if let Some(delivery) = result.and_then(|result| deliver(&call, result)) {
                        self.caller.append(blocks[original], delivery, position);
                    }
                    op = Op::Jump(after);
                }
                self.caller.append(blocks[original], op, body[inst].position);
            }
        }
        self.slots.values().flatten().for_each(|&slot| self.pool.release(self.caller, slot));
        after
    }

    fn add_block(&mut self, cold: bool) -> Block {
        let block = self.caller.new_block();
        self.caller[block].cold = cold;
        self.caller.layout.push(block);
        block
    }

    fn pass_arguments(&mut self, block: Block, call: &Call, position: Position) {
        let body = self.callee.function;
        for (&parameter, &argument) in body.parameters.iter().zip(&call.arguments) {
            let op = match parameter {
                Parameter::Var(var) | Parameter::Restrict(var) => Op::copy(self.var(var), argument),
                Parameter::Slot(slot) => {
                    Op::copy_memory(Operand::Slot(self.slot(slot)), argument, body[slot].size)
                }
            };
            self.caller.append(block, op, position);
        }
        // Left unassigned, these would be live from the caller's entry and round all its loops.
        for &var in self.callee.unassigned() {
            let op = Op::copy(self.var(var), Operand::int(body[var].ty, 0));
            self.caller.append(block, op, position);
        }
    }

    fn rename(&mut self, op: &mut Op, blocks: &SecondaryMap<Block, Block>) {
        op.for_each_operand_mut(|operand| match operand {
            Operand::Var(var) => *var = self.var(*var),
            Operand::Slot(slot) => *slot = self.slot(*slot),
            Operand::Symbol(_) | Operand::Const(_) => {}
        });
        if let Some(var) = op.defined_mut() {
            *var = self.var(*var);
        }
        op.for_each_target_mut(|target| *target = blocks[*target]);
    }

    fn var(&mut self, var: Var) -> Var {
        *self.vars[var].get_or_insert_with(|| self.caller.vars.push(self.callee.function[var].clone()))
    }

    fn slot(&mut self, slot: Slot) -> Slot {
        *self.slots[slot].get_or_insert_with(|| {
            let object = self.callee.function[slot].clone();
            if self.callee.shareable.contains(slot) {
                self.pool.take(self.caller, object)
            } else {
                self.caller.slots.push(object)
            }
        })
    }
}

/// What takes a returned value to where the call wanted it.
fn deliver(call: &Call, result: Operand) -> Option<Op> {
    match (call.destination, &call.signature.result) {
        (Destination::Var(var), _) => Some(Op::copy(var, result)),
        (Destination::Memory(to), Some(AbiType::Aggregate(aggregate))) => {
            Some(Op::copy_memory(to, result, aggregate.size))
        }
        _ => None,
    }
}
