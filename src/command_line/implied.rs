//! Completes the options once every flag is read: what one setting implies for
//! each stage, and what the environment and the toolchain add.

use std::env;
use std::path::PathBuf;

use hoist_backend::{Effort, Features, Linking};
use hoist_frontend::{MacroOption, Optimization, PositionIndependence};
use hoist_middle::{Level, Target};

use super::suggestion::unknown_flag;
use super::{Operand, Options, SourceKind, Stage};
use crate::error::Result;
use crate::toolchain::{Toolchain, folders_in_variable};

/// The last second of the year 9999, which is as far as `__DATE__` goes.
const LATEST_EPOCH: i64 = 253_402_300_799;

pub(super) fn fill_in(options: &mut Options) -> Result {
    if options.frontend.allow_missing_headers && options.stage != Stage::Dependencies {
        return Err("'-MG' needs '-M' or '-MM'".into());
    }
    let is_header =
        |operand: &Operand| matches!(operand, Operand::Source(source) if source.kind == SourceKind::Header);
    if !options.operands.is_empty() && options.operands.iter().all(is_header) {
        options.stop_at(Stage::Object);
    }
    // Dumps are printed as they are made, so that a crash loses none. On one thread, their order is fixed.
    if !options.reports.print_after.is_empty() {
        options.threads = Some(1);
    }
    optimization(options);
    super::math::settle(options);
    unwind_tables(options);
    options.backend.features = features(options)?;
    options.optimizer.machine = hoist_backend::machine(&options.backend);
    macros(options);
    version_for_cmake(options);
    header_folders(options);
    options.frontend.source_date_epoch = source_date_epoch()?;
    Ok(())
}

fn optimization(options: &mut Options) {
    // The loop in a freestanding `memset` must not become a call to itself.
    let mut not_builtin = options.frontend.disabled_builtins.iter();
    if !options.frontend.builtins || not_builtin.any(|name| name.starts_with("mem")) {
        options.allow_passes(&["idioms"], false);
    }
    if options.frontend.disabled_builtins.iter().any(|name| name.starts_with("sincos")) {
        options.allow_passes(&["sincos"], false);
    }
    let Options { frontend, optimizer, backend, pending, .. } = options;
    (frontend.optimization, backend.effort) = match optimizer.level {
        Level::O0 => (Optimization::None, Effort::Quick),
        Level::O1 | Level::O2 | Level::O3 => (Optimization::Speed, Effort::Speed),
        Level::Os => (Optimization::Size, Effort::Size),
    };

    // A library is often made from sources in one step with no `-fPIC`, which gcc's default code mostly survives.
    let makes_library = options.stage == Stage::Link && options.link.product == super::Product::SharedLibrary;
    let is_for_library = makes_library || frontend.position_independence == PositionIndependence::Library;
    backend.linking = if is_for_library { Linking::Shared } else { Linking::Executable };
    optimizer.interposable = is_for_library && !pending.no_interposition;
}

/// As with gcc, it takes both negations to do without the tables on AArch64, and `-fexceptions` brings them back.
fn unwind_tables(options: &mut Options) {
    let pending = &options.pending;
    let exceptions =
        options.code_flags.iter().rfind(|flag| matches!(&flag[..], "-fexceptions" | "-fno-exceptions"));
    options.backend.unwind_tables = pending.asynchronous_unwind_tables.unwrap_or(true)
        || pending.unwind_tables.unwrap_or(options.target == Target::Aarch64)
        || exceptions.is_some_and(|flag| flag == "-fexceptions");
}

fn features(options: &mut Options) -> Result<Features> {
    let target = options.target;
    let mut features = match (&options.architecture, options.processor.clone()) {
        (Some(architecture), _) => Features::parse(target, architecture)?,
        (None, Some(processor)) => Features::of_processor(target, &processor).unwrap_or_else(|reason| {
            options.pending.warn(format!("'-mcpu=' has no effect: {reason}"));
            options.processor = None;
            Features::default()
        }),
        (None, None) => Features::default(),
    };
    for option in &options.pending.machine_options {
        let (name, on) = option.strip_prefix("no-").map_or((option.as_str(), true), |name| (name, false));
        if !restated_defaults(target).contains(&option.as_str()) && !features.set(target, name, on) {
            return Err(unknown_flag(&format!("-m{option}")));
        }
    }
    Ok(features)
}

/// The `-m` options that ask for what Hoist does anyway.
fn restated_defaults(target: Target) -> &'static [&'static str] {
    match target {
        Target::X86_64 => &["64", "abi=sysv", "cmodel=small", "fpmath=sse", "tls-dialect=gnu"],
        Target::Aarch64 => &["abi=lp64", "cmodel=small", "little-endian", "tls-dialect=desc"],
        Target::Riscv64 => &["abi=lp64d", "cmodel=medany", "cmodel=medlow", "little-endian"],
    }
}

/// The macros that flags imply come first, so that `-U` can undo them.
fn macros(options: &mut Options) {
    let implied =
        options.pending.protector_macro.into_iter().chain(options.link.pthread.then_some("_REENTRANT"));
    options
        .frontend
        .macros
        .splice(0..0, implied.map(|definition| MacroOption::Define(definition.to_owned())));
}

/// CMake decides which options exist from gcc's version, and learns that only by compiling a file of
/// this name. For 4.2.1, the version that headers must see, it knows no way to ask for C11 and gives up.
/// So it is told the version whose options Hoist accepts.
fn version_for_cmake(options: &mut Options) {
    if options.sources().any(|source| source.path.ends_with("CMakeCCompilerId.c")) {
        for (name, value) in [("__GNUC__", 12), ("__GNUC_MINOR__", 1), ("__GNUC_PATCHLEVEL__", 0)] {
            let changes =
                [MacroOption::Undefine(name.to_owned()), MacroOption::Define(format!("{name}={value}"))];
            options.frontend.macros.splice(0..0, changes);
        }
    }
}

fn header_folders(options: &mut Options) {
    let platform = Toolchain::new(options).header_folders();
    let paths = &mut options.frontend.include_paths;
    paths.platform = platform;
    paths.user.extend(folders_in_variable("CPATH"));
    paths.system.extend(folders_in_variable("C_INCLUDE_PATH"));

    let root = options.sysroot.clone().unwrap_or_else(|| PathBuf::from("/"));
    for folder in
        [&mut paths.quote, &mut paths.user, &mut paths.system, &mut paths.after].into_iter().flatten()
    {
        if let Some(inside_root) = folder.to_str().and_then(|text| text.strip_prefix('=')) {
            *folder = root.join(inside_root.trim_start_matches('/'));
        }
    }
}

fn source_date_epoch() -> Result<Option<i64>> {
    let Some(text) = env::var_os("SOURCE_DATE_EPOCH") else {
        return Ok(None);
    };
    match text.to_str().and_then(|text| text.parse().ok()) {
        Some(seconds @ 0..=LATEST_EPOCH) => Ok(Some(seconds)),
        _ => Err(format!("SOURCE_DATE_EPOCH must be a number of seconds from 0 to {LATEST_EPOCH}").into()),
    }
}
