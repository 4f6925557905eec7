//! Writes `--help` from the table of flags and the table of passes.

use hoist_middle::Pass;

use super::flag::{Action, Flag};
use super::table::SECTIONS;

const USAGE: &str = "\
Hoist, an optimizing C compiler

Usage: hoist [options] file...                     compile and link, as cc does
       hoist run [options] file... [-- arguments]  build at -O2 and run
       hoist explain [options] file                show what the optimizer finds and does

Files are .c, .i, .tac, .s, .S, .o, .a or .so. '-' is standard input, and @file reads more arguments.
";

const WIDTH: usize = 100;
const DESCRIPTION_COLUMN: usize = 34;

pub(crate) fn help() -> String {
    let mut text = USAGE.to_owned();
    for section in SECTIONS {
        text += &format!("\n{}:\n", section.title);
        for flag in section.flags {
            text += &row(&spellings(flag), flag.help);
        }
    }
    text += "\nPasses:\n";
    for pass in Pass::all() {
        text += &row(pass.name(), pass.summary());
    }
    text
}

fn spellings(flag: &Flag) -> String {
    let shown = |spelling: &&str| match flag.action {
        Action::Switch(_) => format!("{}[no-]{}", &spelling[..2], &spelling[2..]),
        _ => (*spelling).to_owned(),
    };
    flag.spellings.iter().map(shown).collect::<Vec<_>>().join(", ")
}

/// Names on the left and their description on the right, or beneath them if they leave no room.
fn row(names: &str, description: &str) -> String {
    let mut lines: Vec<String> = wrap(names, WIDTH - 2).iter().map(|line| format!("  {line}")).collect();
    let mut left = lines.pop_if(|line| line.len() + 2 <= DESCRIPTION_COLUMN);
    for right in wrap(description, WIDTH - DESCRIPTION_COLUMN) {
        lines.push(format!("{:DESCRIPTION_COLUMN$}{right}", left.take().unwrap_or_default()));
    }
    lines.join("\n") + "\n"
}

fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + 1 + word.len() <= width => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}
