//! The actions of those flags whose values need reading.

use std::ffi::{OsStr, OsString};

use hoist_backend::StackProtector;
use hoist_frontend::{DiagnosticFormat, PositionIndependence, PreprocessedForm, Standard, Visibility};
use hoist_middle::ir::ThreadModel;
use hoist_middle::{Level, Pass, Selection, Target};

use super::flag::Value;
use super::operand::{Operand, SourceKind};
use super::options::{Colour, Headers, Options, Stage};
use super::suggestion::{unknown_flag, unknown_pass};
use crate::error::Result;

/// More threads than this would only cost memory.
pub(super) const THREAD_LIMIT: usize = 256;

/// What `-falign-functions` means with no number.
pub(super) const USUAL_FUNCTION_ALIGNMENT: u64 = 16;

pub(super) const COLOURS: &[(&str, Colour)] =
    &[("auto", Colour::OnTerminal), ("always", Colour::Always), ("never", Colour::Never)];

pub(super) const DIAGNOSTIC_FORMATS: &[(&str, DiagnosticFormat)] = &[
    ("text", DiagnosticFormat::Plain),
    ("short", DiagnosticFormat::Short),
    ("json", DiagnosticFormat::Json),
];

pub(super) const STACK_REUSE: &[(&str, bool)] = &[("all", true), ("named_vars", true), ("none", false)];

pub(super) const FLEX_ARRAY_LEVELS: &[(&str, u8)] = &[("0", 0), ("1", 1), ("2", 2), ("3", 3)];

pub(super) const LINKERS: &[(&str, &str)] =
    &[("bfd", "ld.bfd"), ("gold", "ld.gold"), ("lld", "ld.lld"), ("mold", "ld.mold")];

/// The names of gcc's warnings about C. Builds name them freely, so those that Hoist never gives are accepted.
const GCC_WARNINGS: &str = include_str!("gcc-warnings.txt");

impl Options {
    pub(super) fn stop_at(&mut self, stage: Stage) {
        self.stage = self.stage.min(stage);
    }

    /// Leaves these passes out of the pipeline, or undoes that.
    pub(super) fn allow_passes(&mut self, names: &[&str], allowed: bool) {
        for pass in names.iter().map(|name| Pass::named(name).expect("flags name only real passes")) {
            self.optimizer.disabled.retain(|disabled| *disabled != pass);
            self.optimizer.disabled.extend((!allowed).then_some(pass));
        }
    }

    pub(super) fn pass_to_linker(&mut self, arguments: impl IntoIterator<Item = impl Into<OsString>>) {
        self.operands.extend(arguments.into_iter().map(|argument| Operand::LinkerArgument(argument.into())));
    }
}

pub(super) fn emit(options: &mut Options, value: &Value) -> Result {
    let forms =
        [("tac", Stage::Tac), ("clif", Stage::Clif), ("asm", Stage::Assembly), ("obj", Stage::Object)];
    value.choice(&forms).map(|stage| options.stop_at(stage))
}

pub(super) fn language(options: &mut Options, value: &Value) -> Result {
    options.pending.language = match value.text()? {
        "none" => None,
        name => Some(
            SourceKind::named(name).ok_or_else(|| format!("Hoist does not compile the language '{name}'"))?,
        ),
    };
    Ok(())
}

pub(super) fn level(options: &mut Options, value: &Value) -> Result {
    let text = value.text()?;
    options.optimizer.level = match (text, text.parse::<u32>()) {
        (_, Ok(0)) => Level::O0,
        ("" | "g", _) | (_, Ok(1)) => Level::O1,
        (_, Ok(2)) => Level::O2,
        ("fast", _) | (_, Ok(_)) => Level::O3,
        ("s" | "z", _) => Level::Os,
        _ => return Err(value.invalid("a number, s, z, g or fast")),
    };
    options.explain.has_level = true;
    options.pending.math.level_is_fast = text == "fast";
    Ok(())
}

pub(super) fn selection(value: &Value) -> Result<Selection> {
    Selection::parse(value.text()?).map_err(unknown_pass)
}

pub(super) fn selection_or_level(value: &Value) -> Result<Selection> {
    if value.text()? == "level" { Ok(Selection::Level) } else { selection(value) }
}

/// The passes in a list with commas. No list, `all`, and clang's `.*` mean every pass.
pub(super) fn passes(value: &Value) -> Result<Vec<Pass>> {
    match value.text()? {
        "" | "all" | ".*" => Ok(Pass::all().collect()),
        list => list.split(',').map(|name| Pass::named(name).ok_or_else(|| unknown_pass(name))).collect(),
    }
}

pub(super) fn disable_pass(options: &mut Options, value: &Value) -> Result {
    let pass = Pass::named(value.text()?).ok_or_else(|| unknown_flag(&value.argument.to_string_lossy()))?;
    options.optimizer.disabled.push(pass);
    Ok(())
}

pub(super) fn standard(options: &mut Options, value: &Value) -> Result {
    let text = value.text()?;
    let edition = ["gnu", "c", "iso9899:"].iter().find_map(|dialect| text.strip_prefix(dialect));
    options.frontend.standard = match edition.unwrap_or_default() {
        "89" | "90" | "1990" => Standard::C89,
        "199409" => Standard::C94,
        "99" | "9x" | "1999" => Standard::C99,
        "11" | "1x" | "2011" => Standard::C11,
        "17" | "18" | "2017" | "2018" => Standard::C17,
        "23" | "2x" | "2024" => Standard::C23,
        _ => return Err(value.invalid("c89, c99, c11, c17 or c23, or the same with gnu")),
    };
    options.frontend.gnu_extensions = text.starts_with("gnu");
    Ok(())
}

pub(super) fn character_set(_: &mut Options, value: &Value) -> Result {
    let is_utf8 = ["utf-8", "utf8"].iter().any(|name| value.raw.eq_ignore_ascii_case(name));
    if is_utf8 { Ok(()) } else { Err(value.invalid("UTF-8")) }
}

pub(super) fn omit_line_markers(options: &mut Options) {
    if options.preprocessed_form == PreprocessedForm::LineMarkers {
        options.preprocessed_form = PreprocessedForm::Plain;
    }
}

pub(super) fn rule_only(options: &mut Options, headers: Headers) {
    options.dependencies.headers = Some(headers);
    options.frontend.warnings.suppress_all = true;
    options.stop_at(Stage::Dependencies);
}

pub(super) fn warning(options: &mut Options, value: &Value) -> Result {
    let text = value.text()?;
    let name = text.strip_prefix("error=").unwrap_or(text).split('=').next().unwrap_or_default();
    // As with gcc, any warning may be turned off, whether or not it exists.
    let is_accepted = options.frontend.warnings.apply(text)
        || text.starts_with("no-")
        || GCC_WARNINGS.split_ascii_whitespace().any(|known| known == name);
    if is_accepted { Ok(()) } else { Err(unknown_flag(&format!("-W{text}"))) }
}

pub(super) fn debug_information(options: &mut Options, value: &Value) -> Result {
    let text = value.text()?;
    let kind = text.strip_prefix("gdb").unwrap_or(text);
    match kind {
        "" | "0" | "1" | "2" | "dwarf" | "dwarf-4" | "line-tables-only" => {}
        "3" => options.pending.warn(format!("option '-g{text}' is taken for '-g': macros are not described")),
        "dwarf-2" | "dwarf-3" | "dwarf-5" => {
            options.pending.warn(format!("option '-g{text}' is taken for '-gdwarf-4'"))
        }
        _ => return Err(unknown_flag(&format!("-g{text}"))),
    }
    options.frontend.debug_info = kind != "0";
    Ok(())
}

/// Says which functions check a canary. Any flag but a negation has a macro, and heeds `stack_protect`.
pub(super) fn protect_stack(
    options: &mut Options,
    functions: StackProtector,
    shown_by: Option<&'static str>,
) {
    (options.backend.stack_protector, options.backend.protect_on_request) = (functions, shown_by.is_some());
    options.pending.protector_macro = shown_by;
}

/// Reads `N` or `N:M…`. The limits on padding that follow the alignment only allow less of it.
pub(super) fn function_alignment(options: &mut Options, value: &Value) -> Result {
    options.backend.function_alignment = match value.text()?.split(':').next().map(str::parse::<u64>) {
        Some(Ok(0)) => USUAL_FUNCTION_ALIGNMENT,
        Some(Ok(bytes @ ..=65536)) => bytes.next_power_of_two(),
        _ => return Err(value.invalid("a number up to 65536")),
    };
    Ok(())
}

pub(super) fn thread_model(options: &mut Options, value: &Value) -> Result {
    let model = ThreadModel::of_tls_model(value.text()?);
    let model =
        model.ok_or_else(|| value.invalid("global-dynamic, local-dynamic, initial-exec or local-exec"))?;
    options.backend.initial_exec = model == ThreadModel::InitialExec;
    Ok(())
}

pub(super) fn sibling_calls(options: &mut Options, on: bool) {
    options.backend.tail_calls = on;
    options.allow_passes(&["tail-recursion"], on);
}

pub(super) fn assembly_syntax(options: &mut Options, value: &Value) -> Result {
    if options.target != Target::X86_64 {
        return Err("'-masm=' is only for x86-64".into());
    }
    options.backend.intel_syntax = match value.text()? {
        "att" => false,
        "intel" => true,
        _ => return Err(value.invalid("att or intel")),
    };
    Ok(())
}

/// Only the assembler's output is ever relaxed, and only on RISC-V.
pub(super) fn relaxation(options: &mut Options, on: bool) {
    if options.target == Target::Riscv64 {
        options.assembler_arguments.push(if on { "-mrelax" } else { "-mno-relax" }.into());
    }
}

pub(super) fn position_independence(options: &mut Options, kind: PositionIndependence, on: bool) {
    options.frontend.position_independence = if on { kind } else { PositionIndependence::None };
}

pub(super) fn visibility(options: &mut Options, value: &Value) -> Result {
    let visibility = Visibility::named(value.text()?);
    options.frontend.visibility =
        visibility.ok_or_else(|| value.invalid("default, hidden, protected or internal"))?;
    Ok(())
}

pub(super) fn macro_prefix(options: &mut Options, value: &Value) -> Result {
    prefix_pair(value).map(|pair| options.frontend.macro_prefix_map.push(pair))
}

pub(super) fn debug_prefix(options: &mut Options, value: &Value) -> Result {
    prefix_pair(value).map(|pair| options.debug_prefix_map.push(pair))
}

fn prefix_pair(value: &Value) -> Result<(String, String)> {
    let (old, new) = value.text()?.rsplit_once('=').ok_or_else(|| value.invalid("OLD=NEW"))?;
    Ok((old.to_owned(), new.to_owned()))
}

pub(super) fn library(options: &mut Options, value: &Value) -> Result {
    options.pass_to_linker([OsString::from_iter([OsStr::new("-l"), &value.raw])]);
    Ok(())
}

pub(super) fn linker_options(options: &mut Options, value: &Value) -> Result {
    options.pass_to_linker(value.list().filter(|option| !option.is_empty()));
    Ok(())
}

pub(super) fn linker_option(options: &mut Options, value: &Value) -> Result {
    options.pass_to_linker([&value.raw]);
    Ok(())
}

pub(super) fn linker_option_with_value(options: &mut Options, value: &Value) -> Result {
    let is_joined = value.argument.len() > "-T".len();
    options.pass_to_linker([&value.argument].into_iter().chain((!is_joined).then_some(&value.raw)));
    Ok(())
}
