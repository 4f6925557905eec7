//! Writes the rule for make that the `-M` family asks for.

use std::collections::BTreeMap;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use hoist_frontend::SourceMap;

use crate::command_line::{Headers, Options, Source, Stage};
use crate::error::Result;
use crate::system::output::{self, STANDARD_STREAM};

const LINE_WIDTH: usize = 76;

/// The rules in each file by the number of their source. Sources that share a file finish in any order.
static WRITTEN: Mutex<BTreeMap<PathBuf, BTreeMap<usize, Vec<u8>>>> = Mutex::new(BTreeMap::new());

/// Writes the rule for `source`, if one is wanted.
pub(crate) fn write_rule(options: &Options, source: &Source, sources: &SourceMap) -> Result {
    let Some(destination) = destination(options, source) else {
        return Ok(());
    };
    output::refuse_to_overwrite(&destination, options.protected_files())?;
    output::refuse_to_overwrite(&destination, headers(sources))?;
    let rule = rule(options, source, sources);
    if destination == Path::new(STANDARD_STREAM) {
        return output::write(&destination, &rule);
    }
    let mut written = WRITTEN.lock().unwrap_or_else(PoisonError::into_inner);
    let rules = written.entry(destination.clone()).or_default();
    rules.insert(source.number, rule);
    output::write(&destination, &rules.values().flatten().copied().collect::<Vec<u8>>())
}

/// The files that a source included.
pub(crate) fn headers(sources: &SourceMap) -> impl Iterator<Item = &Path> {
    sources.dependencies().iter().map(|header| header.path.as_path())
}

fn destination(options: &Options, source: &Source) -> Option<PathBuf> {
    options.dependencies.headers.filter(|_| source.kind.has_directives())?;
    Some(match (&options.dependencies.file, &options.output) {
        (Some(file), _) => file.clone(),
        (None, output) if options.stage == Stage::Dependencies => {
            output.clone().unwrap_or(STANDARD_STREAM.into())
        }
        (None, Some(output)) => output.with_extension("d"),
        (None, None) => source.renamed("d"),
    })
}

/// The rule that makes the output depend on `source` and on the files that it read.
fn rule(options: &Options, source: &Source, sources: &SourceMap) -> Vec<u8> {
    let settings = &options.dependencies;
    let listed = sources
        .dependencies()
        .iter()
        .filter(|header| !header.is_system || settings.headers == Some(Headers::All));
    let headers: Vec<Vec<u8>> = listed.map(|header| quoted(&header.path)).collect();

    let mut text = match &options.output {
        _ if !settings.targets.is_empty() => settings.targets.join(&b' '),
        Some(output) if options.stage > Stage::Preprocess => quoted(output),
        _ if source.is_standard_input() => STANDARD_STREAM.into(),
        _ => quoted(&source.renamed("o")),
    };
    text.push(b':');
    let mut line_start = 0;
    let main_file = (!source.is_standard_input()).then(|| quoted(&source.path));
    for name in main_file.iter().chain(&headers) {
        if text.len() - line_start + name.len() > LINE_WIDTH {
            text.extend(b" \\\n");
            line_start = text.len();
        }
        text.push(b' ');
        text.extend(name);
    }
    text.push(b'\n');
    if settings.phony_targets {
        text.extend(headers.iter().flat_map(|header| header.iter().chain(b":\n")));
    }
    text
}

/// `path` as make reads it.
pub(crate) fn quoted(path: &Path) -> Vec<u8> {
    let path = path.strip_prefix("./").unwrap_or(path);
    let mut text = Vec::new();
    for &byte in path.as_os_str().as_bytes() {
        match byte {
            b' ' | b'\t' => {
                // Backslashes are special to make only in front of white space, where they must be doubled.
                let backslashes = text.iter().rev().take_while(|&&earlier| earlier == b'\\').count();
                text.extend(b"\\".repeat(backslashes + 1));
            }
            b'#' => text.push(b'\\'),
            b'$' => text.push(b'$'),
            _ => {}
        }
        text.push(byte);
    }
    text
}
