//! The data-flow tables and the chains as text.

use std::collections::BTreeMap;

use hoist_middle::analysis::{BitSet, Direction};

use super::numbered;
use super::page::{Cell, Page, Style, plain};
use crate::View;
use crate::code::{Code, ListedBlock};
use crate::facts::{Facts, Sets, Table};

type Spelling = fn(&Table, &BitSet) -> String;

pub(super) fn table(page: &mut Page, facts: &Facts, table: &Table, with_bits: bool) {
    let (code, (_, title)) = (facts.code, table.names());
    page.heading(Style::Heading, title);
    if table.facts.is_empty() {
        return page.line([plain("There are none.")]);
    }
    if table.view == View::Reaching {
        page.line([Style::Faint.of("A definition is named by its instruction's number.")]);
    }
    if facts.omits_temporaries() {
        page.line([Style::Faint.of("Temporaries that never leave their block are left out.")]);
    }
    by_block(page, code, table, Table::spell);
    let detailed: Spelling = if with_bits { Table::bits } else { Table::spell };
    if with_bits {
        page.heading(Style::Heading, &format!("{title}, as bit vectors"));
        page.line([Style::Faint.of(format!("From the left: {}", table.facts.join(", ")))]);
        by_block(page, code, table, Table::bits);
    }
    if !table.rounds.is_empty() {
        page.heading(Style::Heading, &format!("{title}, round by round"));
        by_round(page, code, table, detailed);
    }
    if !table.statements.is_empty() {
        page.heading(Style::Heading, &format!("{title}, by statement"));
        by_statement(page, code, table, detailed);
    }
}

fn row(name: Cell, table: &Table, sets: &Sets, spell: Spelling) -> Vec<Cell> {
    std::iter::once(name).chain(sets.iter().map(|set| plain(spell(table, set)))).collect()
}

fn by_block(page: &mut Page, code: &Code, table: &Table, spell: Spelling) {
    let rows = code
        .real_blocks()
        .map(|(index, block)| row(Style::Name.of(&block.name), table, &table.blocks[index], spell));
    page.table(&[&["block"][..], &table.headings()].concat(), rows.collect());
}

fn by_statement(page: &mut Page, code: &Code, table: &Table, spell: Spelling) {
    let mut rows = Vec::new();
    for (block, sets) in code.blocks.iter().zip(&table.statements) {
        let name = |line| plain(format!("{} {}", block.name, numbered(line)));
        rows.extend(block.lines.iter().zip(sets).map(|(line, sets)| row(name(line), table, sets, spell)));
    }
    page.table(&[&["statement"][..], &table.headings()].concat(), rows);
}

/// At the start only the side that a block's transfer function computes has a value.
fn by_round(page: &mut Page, code: &Code, table: &Table, spell: Spelling) {
    let is_forward = table.direction == Direction::Forward;
    let mut columns: Vec<(String, &[BitSet])> = Vec::new();
    for (round, state) in table.rounds.iter().enumerate() {
        let mut sides = [("IN", &state.entering), ("OUT", &state.leaving)];
        if !is_forward {
            sides.reverse();
        }
        columns.extend(
            sides
                .into_iter()
                .skip(usize::from(round == 0))
                .map(|(side, sets)| (format!("{side} {round}"), sets.as_slice())),
        );
    }
    let row = |(index, block): (usize, &ListedBlock)| {
        let cells = columns.iter().map(|(_, sets)| plain(spell(table, &sets[index])));
        std::iter::once(Style::Name.of(&block.name)).chain(cells).collect()
    };
    let rows = code.blocks.iter().enumerate().filter(|(_, block)| block.name != "ENTRY").map(row).collect();
    let headings: Vec<&str> =
        std::iter::once("block").chain(columns.iter().map(|(heading, _)| heading.as_str())).collect();
    page.table(&headings, rows);
}

pub(super) fn chains(page: &mut Page, facts: &Facts) {
    let chains = facts.chains();
    page.heading(Style::Heading, "Use-def chains");
    let mut rows = vec![["use", "of", "defined at"].map(|heading| Style::Faint.of(heading)).into()];
    let mut users = BTreeMap::<u32, Vec<u32>>::new();
    let mut previous = None;
    for chain in &chains {
        let is_first = previous.replace(chain.line.number) != Some(chain.line.number);
        let line = if is_first { numbered(chain.line) } else { String::new() };
        rows.push(vec![plain(line), Style::Name.of(&chain.variable), plain(chain.spell())]);
        chain
            .definitions
            .iter()
            .flatten()
            .for_each(|&definition| users.entry(definition).or_default().push(chain.line.number));
    }
    page.columns(&rows);

    page.heading(Style::Heading, "Def-use chains");
    let mut rows = vec![["definition", "used at"].map(|heading| Style::Faint.of(heading)).into()];
    for line in facts.code.lines() {
        rows.extend(users.get(&line.number).map(|uses| {
            vec![plain(numbered(line)), plain(uses.iter().map(u32::to_string).collect::<Vec<_>>().join(", "))]
        }));
    }
    page.columns(&rows);
}
