//! Use-def chains, by instruction number.

use std::fmt::Write;
use std::rc::Rc;

use hoist_middle::analysis::{Def, Source, UseDef};
use rustc_hash::FxHashMap;

use super::Facts;
use crate::code::Line;

/// The definitions that reach one use of a variable.
pub(crate) struct Chain<'a> {
    pub line: &'a Line,
    pub variable: String,
    /// In increasing order, after `None` if the variable's value on entry reaches the use.
    pub definitions: Rc<[Option<u32>]>,
}

impl Chain<'_> {
    /// `entry, 3, 7`
    pub(crate) fn spell(&self) -> String {
        let mut text = String::new();
        for definition in &*self.definitions {
            text += if text.is_empty() { "" } else { ", " };
            match definition {
                Some(number) => write!(text, "{number}").expect("a string takes any text"),
                None => text += "entry",
            }
        }
        text
    }
}

impl<'a> Facts<'a> {
    /// The chains of the lines that can be reached.
    pub(crate) fn chains(&self) -> Vec<Chain<'a>> {
        let restated = &self.user_names;
        let use_def = UseDef::new(&restated.function, &self.reachable, &self.dominators);
        let mut expanded = FxHashMap::default();
        let mut chains = Vec::<Chain>::new();
        for inst in restated.function.instructions() {
            let Some(line) = self.code.line_of(restated.origin(inst)) else { continue };
            for &(var, def) in use_def.uses(inst).iter().filter(|(var, _)| restated.includes(*var)) {
                let variable = restated.names.var(var);
                let mut on_this_line =
                    chains.iter().rev().take_while(|chain| chain.line.number == line.number);
                if on_this_line.all(|chain| chain.variable != variable) {
                    let definitions =
                        Rc::clone(expanded.entry(def).or_insert_with(|| self.expand(&use_def, def)));
                    chains.push(Chain { line, variable, definitions });
                }
            }
        }
        chains
    }

    fn expand(&self, use_def: &UseDef, def: Def) -> Rc<[Option<u32>]> {
        let number = |source| match source {
            Source::Inst(inst) => self.code.line_of(self.user_names.origin(inst)).map(|line| line.number),
            Source::Entry(_) | Source::Join(..) => None,
        };
        let mut numbers: Vec<_> = use_def.reaching(def).into_iter().map(number).collect();
        numbers.sort_unstable();
        numbers.into()
    }
}
