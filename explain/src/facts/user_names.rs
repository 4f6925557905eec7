//! A function restated over the user's own names, which is what the data-flow tables are about.
//!
//! In a fragment, `y = x * n` may convert `n` into a temporary, and load `x` if its address is taken. Here
//! it reads `x` and `n` again. The result is fit for the analyses only: its types need not agree.

use cranelift_entity::{EntitySet, SecondaryMap};
use hoist_middle::ir::{Address, Expr, Function, Inst, Op, Operand, Primitive, Symbol, Var, VarData};
use hoist_middle::print::Names;

use crate::code::{Code, set_of};

#[derive(Clone)]
pub(super) struct UserNames<'a> {
    pub function: Function,
    pub names: Names<'a>,
    /// For an instruction that was added here, the one that it follows.
    origins: SecondaryMap<Inst, Option<Inst>>,
    /// The variable that stands for each scalar in memory.
    residents: Vec<(Symbol, Var)>,
    /// The variables that the tables leave out.
    omitted: EntitySet<Var>,
    /// Whether the listing shows any of those.
    pub omits_temporaries: bool,
}

impl<'a> UserNames<'a> {
    pub(super) fn new(code: &Code<'a>) -> UserNames<'a> {
        let local =
            if code.function.listing.is_some() { EntitySet::new() } else { local_temporaries(code.function) };
        let mut restated = UserNames {
            function: code.function.clone(),
            names: code.names.clone(),
            origins: SecondaryMap::new(),
            residents: Vec::new(),
            omitted: set_of(
                code.function.vars.keys().filter(|&var| code.is_hidden(var) || local.contains(var)),
            ),
            omits_temporaries: !local.is_empty(),
        };
        if code.is_as_typed {
            restated.name_residents(code);
        }
        for line in code.lines().filter(|line| line.is_as_typed) {
            restated.see_through_temporaries(&line.insts);
        }
        if !restated.residents.is_empty() {
            restated.follow_memory_accesses(|restated, op| restated.effect_on_residents(op));
        }
        restated
    }

    pub(super) fn includes(&self, var: Var) -> bool {
        !self.omitted.contains(var)
    }

    /// The instruction of the listing that this one is part of.
    pub(super) fn origin(&self, inst: Inst) -> Inst {
        self.origins[inst].unwrap_or(inst)
    }

    /// The same function, but each call or store through a pointer also assigns every scalar in memory.
    /// That kills the expressions which read one, though it is too uncertain to kill a definition.
    pub(super) fn with_uncertain_assignments(&self) -> UserNames<'a> {
        let mut copy = self.clone();
        copy.follow_memory_accesses(|copy, op| match op {
            Op::Call(_) | Op::Store(Address { base: Operand::Var(_), .. }, ..) => {
                copy.residents.iter().map(|&(_, var)| Op::copy(var, var)).collect()
            }
            _ => Vec::new(),
        });
        copy
    }

    fn name_residents(&mut self, code: &Code<'a>) {
        for resident in code.function.listing.iter().flat_map(|listing| &listing.residents) {
            let name = code.symbols[resident.symbol].name.as_str();
            let var = self.function.vars.push(VarData { ty: resident.ty, name: Some(name.into()) });
            self.residents.push((resident.symbol, var));
            self.function.live_on_exit.extend(resident.is_live_on_exit.then_some(var));
        }
        self.names = Names::new(&self.function, code.symbols);
    }

    fn resident_at(&self, address: Address) -> Option<Var> {
        self.residents
            .iter()
            .find(|&&(symbol, _)| address.base == Operand::Symbol(symbol))
            .map(|&(_, var)| var)
    }

    /// Makes the instructions of one statement read what was converted or loaded for them.
    fn see_through_temporaries(&mut self, insts: &[Inst]) {
        let mut sources: Vec<(Operand, Operand)> = Vec::new();
        for &inst in insts {
            let mut op = self.function[inst].op.clone();
            op.for_each_operand_mut(|operand| {
                *operand = sources
                    .iter()
                    .find(|(temporary, _)| temporary == operand)
                    .map_or(*operand, |found| found.1);
            });
            if let Op::Assign(var, expr) = op {
                let source = match expr {
                    Expr::Convert(_, source) => Some(source),
                    Expr::Load(address, _) => self.resident_at(address).map(Operand::Var),
                    _ => None,
                };
                if let Some(source) = source {
                    op = Op::copy(var, source);
                    sources.extend((!self.includes(var)).then_some((var.into(), source)));
                }
            }
            self.function[inst].op = op;
        }
    }

    /// A store to a scalar assigns its variable. A call, or a load through a pointer, may read them all.
    fn effect_on_residents(&self, op: &Op) -> Vec<Op> {
        match *op {
            Op::Store(address, value, _) => {
                self.resident_at(address).map(|var| Op::copy(var, value)).into_iter().collect()
            }
            Op::Call(_) | Op::Assign(_, Expr::Load(Address { base: Operand::Var(_), .. }, _)) => {
                let all: Vec<Operand> = self.residents.iter().map(|&(_, var)| var.into()).collect();
                // `print` reads its operands and has no other effect that an analysis sees.
                vec![Op::primitive(Primitive::Print, &all, None)]
            }
            _ => Vec::new(),
        }
    }

    /// Adds the operations that `effects` gives for each instruction straight after it.
    fn follow_memory_accesses(&mut self, effects: impl Fn(&Self, &Op) -> Vec<Op>) {
        for block in self.function.layout.clone() {
            for inst in std::mem::take(&mut self.function[block].insts) {
                self.function[block].insts.push(inst);
                for op in effects(self, &self.function[inst].op) {
                    let added = self.function.append(block, op, self.function[inst].position);
                    self.origins[added] = Some(inst);
                }
            }
        }
    }
}

/// The temporaries that each block assigns before it reads them. C has so many that they would drown the rest.
fn local_temporaries(function: &Function) -> EntitySet<Var> {
    let (mut homes, mut crossing) = (SecondaryMap::new(), EntitySet::new());
    for &block in &function.layout {
        for &inst in &function[block].insts {
            function.for_each_use(inst, |var| crossing.extend((homes[var] != Some(block)).then_some(var)));
            if let Some(var) = function[inst].op.defined() {
                homes[var] = Some(block);
            }
        }
    }
    set_of(
        function
            .vars
            .keys()
            .filter(|&var| function[var].name.is_none() && homes[var].is_some() && !crossing.contains(var)),
    )
}
