//! Errors for names that we do not know, with a guess at what was meant.

use hoist_frontend::WarningOptions;
use hoist_middle::Pass;

use super::flag::{Action, flags, stem};
use crate::error::Error;

pub(super) fn unknown_flag(argument: &str) -> Error {
    let mut known: Vec<String> =
        WarningOptions::names().chain(["all", "extra", "error"]).map(|name| format!("-W{name}")).collect();
    known.extend(Pass::all().map(|pass| format!("-fno-{}", pass.name())));
    for flag in flags() {
        for stem in flag.spellings.iter().map(|spelling| stem(spelling)) {
            known.push(stem.to_owned());
            if let (Action::Switch(_), Some(name)) = (flag.action, stem.strip_prefix("-f")) {
                known.push(format!("-fno-{name}"));
            }
        }
    }
    // Only the name is compared, and the value carried over.
    let (name, value) = argument.split_at(argument.find('=').map_or(argument.len(), |equals| equals + 1));
    let guess = closest(name, known.iter().map(String::as_str))
        .map(|name| format!("; did you mean '{name}{value}'?"));
    format!("unrecognized command-line option '{argument}'{}", guess.unwrap_or_default()).into()
}

pub(super) fn unknown_pass(name: &str) -> Error {
    let advice = match closest(name, Pass::all().map(Pass::name)) {
        Some(guess) => format!("did you mean '{guess}'?"),
        None => "'hoist --help' lists the passes".to_owned(),
    };
    format!("there is no pass named '{name}'; {advice}").into()
}

fn closest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    // Of equally near candidates, one that merely goes on from the word is the likeliest.
    let rank =
        |candidate: &'a str| (strsim::osa_distance(word, candidate), !candidate.starts_with(word), candidate);
    let (distance, _, best) = candidates.map(rank).min()?;
    (distance > 0 && distance <= (word.len() / 4).clamp(1, 3)).then_some(best)
}
