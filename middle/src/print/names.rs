//! Gives each variable, slot and block of a function a name of its own.
//!
//! Names depend on ids, so they stay the same while passes add and delete things.

use std::borrow::Cow;
use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use super::instruction::{Detail, Writer};
use super::literal;
use crate::ir::{Block, Expr, Function, Op, Operand, Slot, Symbol, Symbols, Var};

pub(super) const UNKNOWN: &str = "?";

/// The names in one function, and its instructions in the textbook's notation.
#[derive(Clone, Debug)]
pub struct Names<'a> {
    pub(super) symbols: &'a Symbols,
    vars: Vec<String>,
    slots: Vec<String>,
    blocks: SecondaryMap<Block, Option<String>>,
    /// Each local name that is taken, with the last suffix given to a namesake.
    taken: FxHashMap<String, u32>,
    /// The number of the last temporary. Variables made later count on from it.
    last_temporary: u64,
}

impl<'a> Names<'a> {
    /// Names what the function has now. A second `i` is `i.2`, and temporaries are `t1`, `t2` and so on.
    /// A temporary that holds a fragment's `?` is called just that.
    pub fn new(function: &Function, symbols: &'a Symbols) -> Names<'a> {
        let mut names = Names::distinct(function, symbols);
        if function.listing.is_some() {
            for var in function.instructions().filter_map(|inst| function.unknown_temporary(inst)) {
                UNKNOWN.clone_into(&mut names.vars[var.index()]);
            }
        }
        names
    }

    pub(super) fn distinct(function: &Function, symbols: &'a Symbols) -> Names<'a> {
        let mut names = Names {
            symbols,
            vars: Vec::new(),
            slots: Vec::new(),
            blocks: SecondaryMap::new(),
            taken: FxHashMap::default(),
            last_temporary: 0,
        };
        names.name_locals(function);
        names.name_entry_and_exit(function);
        names
    }

    /// A variable's name.
    pub fn var(&self, var: Var) -> String {
        match self.vars.get(var.index()) {
            Some(name) => name.clone(),
            None => format!("t{}", self.last_temporary + (var.index() - self.vars.len()) as u64 + 1),
        }
    }

    /// A slot's name.
    pub(crate) fn slot(&self, slot: Slot) -> String {
        self.slots.get(slot.index()).cloned().unwrap_or_else(|| format!("s{}", slot.index() + 1))
    }

    /// A block's name.
    pub fn block(&self, block: Block) -> String {
        self.blocks[block].clone().unwrap_or_else(|| format!("B{}", block.index() + 1))
    }

    /// A symbol's name, after an `@` if a local name hides it.
    pub(crate) fn symbol(&self, symbol: Symbol) -> String {
        let name = &self.symbols[symbol].name;
        if self.taken.contains_key(name) { format!("@{name}") } else { literal::symbol_name(name) }
    }

    /// An operand: `i`, `4` or `&a`.
    pub fn operand(&self, function: &Function, operand: Operand) -> String {
        self.plain(function).operand(operand, None)
    }

    /// An expression: `4 * i` or `a[t1]`.
    pub fn expr(&self, function: &Function, expr: &Expr) -> String {
        self.plain(function).expr(expr, None)
    }

    /// An instruction. Of a branch's two targets, only the one taken when the condition holds is shown.
    pub fn op(&self, function: &Function, op: &Op) -> String {
        let next = match op {
            Op::Branch(branch) => Some(branch.otherwise),
            Op::Switch(switch) => Some(switch.default),
            _ => None,
        };
        self.op_before(function, op, next)
    }

    /// An instruction that can fall through to the block `next`.
    pub fn op_before(&self, function: &Function, op: &Op, next: Option<Block>) -> String {
        self.plain(function).op(op, next)
    }

    /// Calls a block something else.
    pub fn rename_block(&mut self, block: Block, name: String) {
        self.blocks[block] = Some(name);
    }

    pub(super) fn number_blocks_in_order(&mut self, function: &Function) {
        let mut number = 0;
        for &block in &function.layout {
            self.blocks[block].get_or_insert_with(|| {
                number += 1;
                format!("B{number}")
            });
        }
    }

    /// A local that is gone no longer hides a symbol of its name.
    pub(super) fn forget_all_but(&mut self, vars: &BTreeSet<Var>, slots: &BTreeSet<Slot>) {
        let kept = vars.iter().map(|&var| self.var(var)).chain(slots.iter().map(|&slot| self.slot(slot)));
        self.taken = kept.map(|name| (name, 1)).collect();
    }

    fn plain<'b>(&'b self, function: &'b Function) -> Writer<'b> {
        Writer { names: self, function, detail: Detail::Plain }
    }

    /// The source's names are handed out first, so that no made-up name displaces one.
    fn name_locals(&mut self, function: &Function) {
        let vars: Vec<_> = function.vars.values().map(|var| var.name.as_deref().map(identifier)).collect();
        let slots: Vec<_> =
            function.slots.values().map(|slot| slot.name.as_deref().map(identifier)).collect();
        self.slots = slots.iter().map(|name| self.claim(name.as_deref())).collect();
        self.vars = vars.iter().map(|name| self.claim(name.as_deref())).collect();
        let numbers = self.taken.keys().filter_map(|name| name.strip_prefix('t')?.parse::<u32>().ok());
        self.last_temporary = numbers.max().unwrap_or(0).into();

        for (index, wanted) in vars.iter().enumerate() {
            if self.vars[index].is_empty() {
                self.last_temporary += 1;
                let temporary = || format!("t{}", self.last_temporary).into();
                self.vars[index] = self.claim_variant(&wanted.clone().unwrap_or_else(temporary));
            }
        }
        for (index, wanted) in slots.iter().enumerate() {
            if self.slots[index].is_empty() {
                let numbered = || format!("s{}", index + 1).into();
                self.slots[index] = self.claim_variant(&wanted.clone().unwrap_or_else(numbered));
            }
        }
    }

    /// Takes the name if there is one and it is free. Otherwise gives an empty string.
    fn claim(&mut self, name: Option<&str>) -> String {
        let Some(name) = name.filter(|&name| !self.taken.contains_key(name)) else { return String::new() };
        self.taken.insert(name.to_owned(), 1);
        name.to_owned()
    }

    /// Takes the name, with the next free suffix if it needs one.
    fn claim_variant(&mut self, name: &str) -> String {
        let mut claimed = self.claim(Some(name));
        while claimed.is_empty() {
            let suffix = self.taken.get_mut(name).expect("the name was found taken");
            *suffix += 1;
            let variant = format!("{name}.{suffix}");
            claimed = self.claim(Some(&variant));
        }
        claimed
    }

    /// The first and the last block get the textbook's names if there is nothing in them to show.
    fn name_entry_and_exit(&mut self, function: &Function) {
        for (index, name) in [(0, "ENTRY"), (function.layout.len() - 1, "EXIT")] {
            let block = function.layout[index];
            if function.body(block).is_empty() && function.falls_through(index) {
                self.blocks[block] = Some(name.to_owned());
            }
        }
    }
}

/// The nearest spelling that the text form reads as a name.
fn identifier(name: &str) -> Cow<'_, str> {
    if literal::is_identifier(name) {
        return name.into();
    }
    let rest = name.chars().map(|letter| if literal::continues_identifier(letter) { letter } else { '_' });
    std::iter::once('_').chain(rest).collect::<String>().into()
}
