//! Reads the command line into [`Options`].
//!
//! Arguments are matched against the table of flags; the target is settled,
//! since defaults depend on it; the flags are applied in order; and last, what
//! one stage's settings imply for another's is filled in.

mod flag;
mod help;
mod implied;
mod math;
mod operand;
mod options;
mod response_file;
mod suggestion;
mod table;
mod values;

use std::ffi::{OsStr, OsString};
use std::mem;
use std::path::{Path, PathBuf};

use hoist_middle::Target;

use crate::error::{Result, warn};
use flag::{Action, Flag, Value};
pub(crate) use help::help;
pub(crate) use operand::{Operand, Source, SourceKind};
pub(crate) use options::{
    Command, Headers, Libraries, LinkOptions, Options, PassReports, Product, Query, Stage,
};

enum Argument {
    File(PathBuf),
    Flag(&'static Flag, Value),
}

/// `program` is the name that we were called by.
pub(crate) fn parse(program: &OsStr, mut words: Vec<OsString>) -> Result<Options> {
    let command = match words.first().and_then(|word| word.to_str()) {
        Some("run") => Command::Run,
        Some("explain") => Command::Explain,
        _ => Command::Build,
    };
    if command != Command::Build {
        words.remove(0);
    }
    let separator = words.iter().position(|word| command == Command::Run && word == "--");
    let program_arguments = separator.map(|at| words.drain(at..).skip(1).collect());

    let expanded = response_file::expand(words)?;
    let arguments = recognize_all(expanded.words)?;
    let mut options = Options::new(command, choose_target(program, &arguments)?);
    options.response_files = expanded.files;
    options.run.arguments = program_arguments.unwrap_or_default();
    apply_all(&mut options, arguments)?;
    let forwarded = preprocessor_words(mem::take(&mut options.pending.preprocessor_arguments));
    apply_all(&mut options, recognize_all(forwarded)?)?;
    if command == Command::Run && options.input_files().next().is_some() {
        options.pass_to_linker(["-lm"]);
    }
    options.frontend.executable = command != Command::Explain && options.stage == Stage::Link;
    implied::fill_in(&mut options)?;

    if !options.frontend.warnings.suppress_all {
        options.pending.warnings.drain(..).for_each(warn);
    }
    Ok(options)
}

fn recognize_all(words: Vec<OsString>) -> Result<Vec<Argument>> {
    let mut words = words.into_iter();
    let mut arguments = Vec::new();
    while let Some(mut word) = words.next() {
        // gcc takes its queries with two dashes as well as with one.
        if let Some(query) =
            word.to_str().filter(|text| text.starts_with("--print-") && !text.starts_with("--print-after"))
        {
            word = query[1..].into();
        }
        arguments.push(if word.len() > 1 && word.as_encoded_bytes().starts_with(b"-") {
            let (flag, value) = flag::recognize(word, &mut words)?;
            Argument::Flag(flag, value)
        } else {
            Argument::File(word.into())
        });
    }
    Ok(arguments)
}

/// The last `--target`, or else the triple in a name like `aarch64-linux-gnu-hoist`, or else this machine.
fn choose_target(program: &OsStr, arguments: &[Argument]) -> Result<Target> {
    let from_flag = arguments.iter().rev().find_map(|argument| match argument {
        Argument::Flag(Flag { action: Action::Target, .. }, value) => Some(value.raw.to_string_lossy()),
        _ => None,
    });
    let name = Path::new(program).file_name().and_then(OsStr::to_str).unwrap_or_default();
    let from_name =
        name.rsplit_once('-').map(|(prefix, _)| prefix).filter(|prefix| prefix.contains("-linux"));
    let known = || Target::ALL.iter().map(|target| target.triple()).collect::<Vec<_>>().join(", ");
    match from_flag.as_deref().or(from_name) {
        Some(triple) => Target::parse(triple)
            .ok_or_else(|| format!("unsupported target '{triple}'; the targets are {}", known()).into()),
        None => Target::host().ok_or_else(|| {
            format!("this machine is not a target; give --target with one of {}", known()).into()
        }),
    }
}

fn apply_all(options: &mut Options, arguments: Vec<Argument>) -> Result {
    for argument in arguments {
        match argument {
            Argument::File(path) => {
                let number = options.sources().next_back().map_or(0, |last| last.number + 1);
                options.operands.push(Operand::file(path, options.pending.language, number)?);
            }
            Argument::Flag(flag, value) => apply(options, flag, &value)?,
        }
    }
    Ok(())
}

fn apply(options: &mut Options, flag: &Flag, value: &Value) -> Result {
    let spelled = || value.argument.to_string_lossy().into_owned();
    for (command, name, own_flags) in
        [(Command::Run, "run", table::RUN), (Command::Explain, "explain", table::EXPLAIN)]
    {
        if options.command != command && own_flags.iter().any(|own| own.spellings == flag.spellings) {
            return Err(format!("'{}' is an option of 'hoist {name}'", spelled()).into());
        }
    }
    if shapes_code(&spelled()) {
        options.code_flags.push(spelled());
    }
    match flag.action {
        Action::Set(action) => action(options),
        Action::Switch(action) => action(options, !value.negated),
        Action::Take(action) => action(options, value)?,
        Action::Target | Action::Hint => {}
        Action::Refused => return Err(format!("option '{}' is not supported", spelled()).into()),
        Action::Unhonoured => {
            let turns_off = value.negated
                || ["none", "keep", "skip", "uninitialized"].iter().any(|off| value.raw == *off);
            if !turns_off {
                options.pending.warn(format!("option '{}' is not supported, and has no effect", spelled()));
            }
        }
    }
    Ok(())
}

/// Whether a flag is one of those that `-grecord-gcc-switches` records. None names a folder.
fn shapes_code(spelling: &str) -> bool {
    ["-O", "-f", "-g", "-m", "-std"].iter().any(|kind| spelling.starts_with(kind))
        && !spelling.contains("prefix-map")
}

/// The preprocessor's options are the driver's, except that its `-MD` and `-MMD` take the file's name.
fn preprocessor_words(forwarded: Vec<OsString>) -> Vec<OsString> {
    let with_file_flag = |word: OsString| {
        let takes_file = word == "-MD" || word == "-MMD";
        [word].into_iter().chain(takes_file.then(|| "-MF".into()))
    };
    forwarded.into_iter().flat_map(with_file_flag).collect()
}
