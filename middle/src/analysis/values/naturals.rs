//! Finds the integers that no assignment makes negative, such as a counter that starts at zero and goes up.
//!
//! The value graph knows nothing of a variable at a join. This gives it the one fact that pays most.

use cranelift_entity::EntitySet;

use crate::analysis::Variables;
use crate::ir::{BinaryOp, Conversion, Expr, Function, Op, Operand, Overflow, Type, Var};

/// How many temporaries deep an assignment is examined.
const DEPTH: u32 = 3;
/// Each round can only take variables out. One that has not settled by then gives up on them all.
const MOST_ROUNDS: usize = 8;

/// Those among the variables with several definitions.
pub(super) fn find(function: &Function, variables: &Variables) -> EntitySet<Var> {
    let is_candidate =
        |var| variables.definitions(var) > 1 && matches!(function[var].ty, Type::I32 | Type::I64);
    let ops = function.instructions().map(|inst| &function[inst].op);
    let definitions: Vec<(Var, &Op)> =
        ops.filter_map(|op| Some((op.defined().filter(|&var| is_candidate(var))?, op))).collect();
    let mut search = Search { function, variables, assumed: EntitySet::new() };
    search.assumed.extend(definitions.iter().map(|&(var, _)| var));
    for var in function.parameters.iter().filter_map(|parameter| parameter.var()) {
        search.assumed.remove(var);
    }
    for _ in 0..MOST_ROUNDS {
        let mut is_settled = true;
        for &(var, op) in &definitions {
            if search.assumed.contains(var) && !search.gives_natural(op, DEPTH) {
                search.assumed.remove(var);
                is_settled = false;
            }
        }
        if is_settled {
            return search.assumed;
        }
    }
    EntitySet::new()
}

struct Search<'a> {
    function: &'a Function,
    variables: &'a Variables,
    assumed: EntitySet<Var>,
}

impl Search<'_> {
    fn is_natural(&self, operand: Operand, depth: u32) -> bool {
        let Operand::Var(var) = operand else { return operand.as_int() >= Some(0) };
        match self.variables.only_assignment(var) {
            Some((_, inst)) => depth > 0 && self.gives_natural(&self.function[inst].op, depth - 1),
            None => self.assumed.contains(var),
        }
    }

    fn gives_natural(&self, op: &Op, depth: u32) -> bool {
        use BinaryOp::*;
        let Op::Assign(_, expr) = *op else { return false };
        let natural = |operand| self.is_natural(operand, depth);
        match expr {
            Expr::Compare(_) | Expr::Convert(Conversion::ZeroExtend, _) => true,
            Expr::Copy(value)
            | Expr::Convert(Conversion::SignExtend, value)
            | Expr::Binary(Shr | Rem, _, value, _) => natural(value),
            Expr::Binary(Add | Mul, Overflow::Never, a, b)
            | Expr::Binary(Or | Xor | Div | Min, _, a, b)
            | Expr::Select(_, a, b) => natural(a) && natural(b),
            Expr::Binary(And | Max, _, a, b) => natural(a) || natural(b),
            _ => false,
        }
    }
}
