//! Errors for names that we do not know, with a guess at what was meant.

use hoist_frontend::WarningOptions;
use hoist_middle::Pass;

use super::flag::{Action, flags, stem};
use crate::error::Error;

pub(super) fn unknown_flag(argument: &str) -> Error {
    let guess = guess_flag(argument).map(|flag| format!("; did you mean '{flag}'?"));
    format!("unrecognized command-line option '{argument}'{}", guess.unwrap_or_default()).into()
}

fn guess_flag(argument: &str) -> Option<String> {
    if let Some(name) = argument.strip_prefix("-Werror=") {
        return closest(name, WarningOptions::names()).map(|name| format!("-Werror={name}"));
    }
    // Only the name is compared, and the value carried over. One letter is near every other.
    let (name, value) = argument.split_at(argument.find('=').map_or(argument.len(), |equals| equals + 1));
    let known = known_flags();
    let candidates =
        known.iter().filter(|flag| flag.len() > "-x".len() && (value.is_empty() || flag.ends_with('=')));
    closest(name, candidates.map(String::as_str)).map(|name| format!("{name}{value}"))
}

fn known_flags() -> Vec<String> {
    let mut known: Vec<String> =
        WarningOptions::names().chain(["all", "extra", "error"]).map(|name| format!("-W{name}")).collect();
    known.extend(Pass::all().map(|pass| format!("-fno-{}", pass.name())));
    for flag in flags().filter(|flag| !matches!(flag.action, Action::Refused)) {
        for stem in flag.spellings.iter().map(|spelling| stem(spelling)) {
            known.push(stem.to_owned());
            if let (Action::Switch(_), Some(name)) = (flag.action, stem.strip_prefix("-f")) {
                known.push(format!("-fno-{name}"));
            }
        }
    }
    known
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
