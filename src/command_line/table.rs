//! The one table of flags. It drives parsing, suggestions and `--help`.
//!
//! `flag.rs` says how to read a spelling. An action that needs more than a line is in `values.rs`.

use hoist_backend::StackProtector;
use hoist_frontend::{DiagnosticFormat, MacroOption, PositionIndependence, PreprocessedForm, Standard};

use super::flag::{Action, Flag, Value};
use super::options::{Colour, Headers, Libraries, Product, Query, Stage};
use super::{Options, values};
use crate::error::Result;
use crate::system::tool::Tracing;

pub(super) struct Section {
    pub(super) title: &'static str,
    pub(super) flags: &'static [Flag],
}

type Spellings = &'static [&'static str];

const fn set(spellings: Spellings, help: &'static str, action: fn(&mut Options)) -> Flag {
    Flag { spellings, help, action: Action::Set(action) }
}

const fn switch(spellings: Spellings, help: &'static str, action: fn(&mut Options, bool)) -> Flag {
    Flag { spellings, help, action: Action::Switch(action) }
}

const fn take(spellings: Spellings, help: &'static str, action: fn(&mut Options, &Value) -> Result) -> Flag {
    Flag { spellings, help, action: Action::Take(action) }
}

pub(super) const SECTIONS: &[Section] = &[
    Section { title: "Output", flags: OUTPUT },
    Section { title: "Optimization", flags: OPTIMIZATION },
    Section { title: "Floating point", flags: FLOATING_POINT },
    Section { title: "Watching the optimizer", flags: OBSERVATION },
    Section { title: "For 'hoist run'", flags: RUN },
    Section { title: "For 'hoist explain'", flags: EXPLAIN },
    Section { title: "Language", flags: LANGUAGE },
    Section { title: "Preprocessor", flags: PREPROCESSOR },
    Section { title: "Dependency files", flags: DEPENDENCIES },
    Section { title: "Diagnostics", flags: DIAGNOSTICS },
    Section { title: "Target and code", flags: CODE },
    Section { title: "Linking", flags: LINKING },
    Section { title: "Information", flags: INFORMATION },
    Section { title: "For compatibility with gcc", flags: COMPATIBILITY },
];

#[rustfmt::skip]
const OUTPUT: &[Flag] = &[
    take(&["-o <file>", "--output=<file>"], "Write the output there; '-' is standard output",
        |options, value| store(&mut options.output, value.path())),
    set(&["-c"], "Stop at object files", |options| options.stop_at(Stage::Object)),
    set(&["-S"], "Stop at input for the assembler", |options| options.stop_at(Stage::Assembly)),
    set(&["-E"], "Stop after preprocessing", |options| options.stop_at(Stage::Preprocess)),
    set(&["-fsyntax-only"], "Check the input and write nothing", |options| options.stop_at(Stage::Check)),
    take(&["--emit=<form>"], "Stop at tac (Hoist's IR), clif (Cranelift's), asm (as -S) or obj", values::emit),
    take(&["-x <language>"],
        "Read the following files as c, cpp-output, tac, assembler or assembler-with-cpp; none goes by extension",
        values::language),
    take(&["--threads=<count>"], "Use at most this many threads; the default is one for each core",
        |options, value| store(&mut options.threads, value.number()?.clamp(1, values::THREAD_LIMIT))),
];

pub(super) const DISABLE_PASS: Flag = take(&["-fno-<pass>"], "Leave a pass out", values::disable_pass);

#[rustfmt::skip]
const OPTIMIZATION: &[Flag] = &[
    take(&["-O<level>"], "0 (the default), 1, 2, 3 or s; g is 1, z is s, and fast is 3 with -ffast-math",
        values::level),
    take(&["--passes=<list>"], "Run these passes and not the level's; classic is the textbook's suite; or none",
        |options, value| assign(&mut options.optimizer.selection, values::selection(value)?)),
    DISABLE_PASS,
    switch(&["-ftree-vectorize"], "With no-, leave out vectorize and pack",
        |options, on| options.allow_passes(&["vectorize", "pack"], on)),
    switch(&["-ftree-loop-vectorize"], "With no-, leave out vectorize", |options, on| options.allow_passes(&["vectorize"], on)),
    switch(&["-ftree-slp-vectorize"], "With no-, leave out pack", |options, on| options.allow_passes(&["pack"], on)),
    set(&["-finline"], "Undo -fno-inline, which inlines only what is always_inline",
        |options| options.allow_passes(&["inline"], true)),
    switch(&["-finline-functions"], "With no-, let no function grow for a callee that is not declared inline",
        |options, on| options.optimizer.kept_calls.small = !on),
    switch(&["-finline-small-functions"], "With no-, inline no such callee for its size",
        |options, on| options.optimizer.kept_calls.tiny = !on),
    switch(&["-finline-functions-called-once"], "With no-, inline none for having one call",
        |options, on| options.optimizer.kept_calls.single = !on),
    switch(&["-funroll-loops"], "With no-, leave out unroll and partial-unroll",
        |options, on| options.allow_passes(&["unroll", "partial-unroll"], on)),
    switch(&["-funswitch-loops"], "With no-, leave out unswitch", |options, on| options.allow_passes(&["unswitch"], on)),
    switch(&["-ftree-loop-distribute-patterns"], "With no-, leave out idioms",
        |options, on| options.allow_passes(&["idioms"], on)),
    switch(&["-foptimize-sibling-calls"], "With no-, keep every call a call, and leave out tail-recursion",
        values::sibling_calls),
    switch(&["-fjump-tables"], "Let a switch jump through a table (the default)", |options, on| options.backend.jump_tables = on),
    take(&["-fstack-reuse=<objects>"], "all (the default) or named_vars lets disjoint scopes share room; none does not",
        |options, value| assign(&mut options.frontend.stack_reuse, value.choice(values::STACK_REUSE)?)),
    switch(&["-fdelete-null-pointer-checks"], "Assume that only a weak symbol can be at address 0 (the default)",
        |options, on| options.frontend.delete_null_checks = on),
    switch(&["-fstrict-aliasing"], "Assume that objects are accessed only through their own types (the default)",
        |options, on| options.frontend.strict_aliasing = on),
    switch(&["-fwrapv"], "Make signed overflow wrap", |options, on| options.frontend.wrapping_overflow = on),
    switch(&["-fstrict-overflow"], "The opposite of -fwrapv", |options, on| options.frontend.wrapping_overflow = !on),
    switch(&["-fsemantic-interposition"], "Let other objects replace a shared library's functions (the default)",
        |options, on| options.pending.no_interposition = !on),
];

#[rustfmt::skip]
const FLOATING_POINT: &[Flag] = &[
    switch(&["-frounding-math"], "Allow for a rounding mode that the program changes",
        |options, on| options.pending.math.rounding = on),
    switch(&["-ffast-math"], "Let results change for speed: give up each guarantee below", |options, on| options.pending.math.set_fast(on)),
    switch(&["-fmath-errno"], "Have sqrt and its kin set errno (the default)",
        |options, on| options.pending.math.no_errno = Some(!on)),
    switch(&["-ffinite-math-only"], "Assume that there are no NaNs or infinities",
        |options, on| options.pending.math.finite = Some(on)),
    switch(&["-fcx-limited-range"], "Multiply complex numbers with no care for infinities",
        |options, on| options.pending.math.limited_range = Some(on)),
    switch(&["-funsafe-math-optimizations"], "Give up the four guarantees below", |options, on| options.pending.math.set_unsafe(on)),
    switch(&["-ftrapping-math"], "Raise no exception that the source does not, and fold none away (the default)",
        |options, on| options.pending.math.no_trapping = Some(!on)),
    switch(&["-fsigned-zeros"], "Keep the sign of a zero (the default)", |options, on| options.pending.math.no_signed_zeros = Some(!on)),
    switch(&["-fassociative-math"], "Let sums and products be regrouped, given no- for the two above",
        |options, on| options.pending.math.associative = Some(on)),
    switch(&["-freciprocal-math"], "Let a division become a multiplication", |options, on| options.pending.math.reciprocal = Some(on)),
];

#[rustfmt::skip]
const OBSERVATION: &[Flag] = &[
    take(&["-Rpass", "-Rpass=<list>"], "Remark on what these passes, or all, changed",
        |options, value| append(&mut options.reports.applied, values::passes(value)?)),
    take(&["-Rpass-missed", "-Rpass-missed=<list>"], "Remark on what they had to leave alone",
        |options, value| append(&mut options.reports.missed, values::passes(value)?)),
    take(&["--print-after=<list>"], "Print each function after these passes, or all, to standard error",
        |options, value| append(&mut options.reports.print_after, values::passes(value)?)),
    set(&["--time-passes"], "Print the time that each stage and pass took", |options| options.reports.times = true),
    take(&["--pass-limit=<count>"], "Stop optimizing after this many runs of a pass",
        |options, value| store(&mut options.optimizer.pass_limit, value.number()?)),
    set(&["--verify"], "Check the IR after every pass, and each function's registers and frame",
        |options| (options.optimizer.verify, options.backend.verify) = (true, true)),
    switch(&["-fcranelift-allocator"], "Keep the registers that Cranelift's own allocator chooses",
        |options, on| options.backend.cranelift_allocator = on),
];

#[rustfmt::skip]
pub(super) const RUN: &[Flag] = &[
    set(&["--interpret"], "Run the IR and not machine code", |options| options.run.interpret = true),
    set(&["--count"], "Interpret, and report how many instructions ran",
        |options| (options.run.interpret, options.run.count) = (true, true)),
];

#[rustfmt::skip]
pub(super) const EXPLAIN: &[Flag] = &[
    take(&["--function=<name>"], "Explain only this function",
        |options, value| store(&mut options.explain.function, value.string()?)),
    take(&["--show=<list>"], "Show only these: blocks, dag, reaching, liveness, available, chains, dominators, loops, passes, all; add bits, rounds or statements for more tables",
        |options, value| store(&mut options.explain.show, value.string()?)),
    take(&["--after=<list>"], "Analyse the code as these passes leave it; 'level' is the -O level's",
        |options, value| store(&mut options.explain.after, values::selection_or_level(value)?)),
    take(&["--format=<name>"], "text (the default), json, dot or html",
        |options, value| store(&mut options.explain.format, value.string()?)),
];

#[rustfmt::skip]
const LANGUAGE: &[Flag] = &[
    take(&["-std=<name>", "--std=<name>"], "c89, c99, c11, c17 or c23, or the same with gnu; the default is gnu17",
        values::standard),
    set(&["-ansi"], "The same as -std=c89",
        |options| (options.frontend.standard, options.frontend.gnu_extensions) = (Standard::C89, false)),
    switch(&["-fsigned-char"], "Make plain char signed", |options, on| options.frontend.signed_char = on),
    switch(&["-funsigned-char"], "Make plain char unsigned", |options, on| options.frontend.signed_char = !on),
    switch(&["-fcommon"], "Merge tentative definitions across files", |options, on| options.frontend.common = on),
    switch(&["-fgnu89-inline"], "Give inline its meaning from GNU C89",
        |options, on| options.frontend.gnu89_inline = on),
    switch(&["-fbuiltin"], "Assume that library functions have their standard meanings (the default)",
        |options, on| options.frontend.builtins = on),
    take(&["-fno-builtin-<function>"], "Assume nothing of this one",
        |options, value| append(&mut options.frontend.disabled_builtins, [value.string()?])),
    switch(&["-ffreestanding"], "Assume no C library",
        |options, on| (options.frontend.hosted, options.frontend.builtins) = (!on, !on)),
    set(&["-fhosted"], "Assume one (the default)",
        |options| (options.frontend.hosted, options.frontend.builtins) = (true, true)),
    switch(&["-fstrict-flex-arrays"], "Let only an array with no length run past the end of its structure",
        |options, on| options.frontend.strict_flex_arrays = if on { 3 } else { 0 }),
    take(&["-fstrict-flex-arrays=<level>"], "3 is the same; 2 also allows [0], 1 [1], and 0 (the default) any length",
        |options, value| assign(&mut options.frontend.strict_flex_arrays, value.choice(values::FLEX_ARRAY_LEVELS)?)),
    set(&["-trigraphs"], "Replace trigraphs", |options| options.frontend.trigraphs = true),
];

#[rustfmt::skip]
const PREPROCESSOR: &[Flag] = &[
    take(&["-D <name[=text]>"], "Define a macro",
        |options, value| append(&mut options.frontend.macros, [MacroOption::Define(value.string()?)])),
    take(&["-U <name>"], "Undefine a macro",
        |options, value| append(&mut options.frontend.macros, [MacroOption::Undefine(value.string()?)])),
    set(&["-undef"], "Predefine only the standard's macros", |options| options.frontend.standard_macros_only = true),
    take(&["-I <folder>"], "Search there for headers",
        |options, value| append(&mut options.frontend.include_paths.user, [value.path()])),
    take(&["-iquote <folder>"], "The same, for #include \"...\" only",
        |options, value| append(&mut options.frontend.include_paths.quote, [value.path()])),
    take(&["-isystem <folder>"], "The same, for system headers, which give no warnings",
        |options, value| append(&mut options.frontend.include_paths.system, [value.path()])),
    take(&["-idirafter <folder>"], "The same, after the standard folders",
        |options, value| append(&mut options.frontend.include_paths.after, [value.path()])),
    set(&["-nostdinc"], "Do not search the standard folders",
        |options| options.frontend.include_paths.no_standard = true),
    take(&["-include <file>", "--include=<file>"], "Include the file first",
        |options, value| append(&mut options.frontend.forced_includes, [value.path()])),
    take(&["-imacros <file>"], "Take the file's macros first",
        |options, value| append(&mut options.frontend.macro_includes, [value.path()])),
    set(&["-P"], "With -E, write no line markers", values::omit_line_markers),
    set(&["-dM"], "With -E, write only the macros", |options| options.preprocessed_form = PreprocessedForm::MacrosOnly),
    set(&["-dD"], "With -E, write the macros too",
        |options| options.preprocessed_form = PreprocessedForm::WithDefinitions),
    take(&["-Wp,<options>"], "Pass options to the preprocessor",
        |options, value| append(&mut options.pending.preprocessor_arguments, value.list())),
    take(&["-Xpreprocessor <option>"], "Pass one option to the preprocessor",
        |options, value| append(&mut options.pending.preprocessor_arguments, [value.raw.clone()])),
];

#[rustfmt::skip]
const DEPENDENCIES: &[Flag] = &[
    set(&["-M"], "Write a rule for make, and nothing else", |options| values::rule_only(options, Headers::All)),
    set(&["-MM"], "The same, without system headers", |options| values::rule_only(options, Headers::User)),
    set(&["-MD"], "Write the rule to a .d file while compiling",
        |options| options.dependencies.headers = Some(Headers::All)),
    set(&["-MMD"], "The same, without system headers", |options| options.dependencies.headers = Some(Headers::User)),
    take(&["-MF <file>"], "Write the rule there", |options, value| store(&mut options.dependencies.file, value.path())),
    take(&["-MT <target>"], "Name the rule's target",
        |options, value| append(&mut options.dependencies.targets, [value.raw.as_encoded_bytes().to_vec()])),
    take(&["-MQ <target>"], "The same, quoted for make",
        |options, value| append(&mut options.dependencies.targets, [crate::dependencies::quoted(&value.path())])),
    set(&["-MP"], "Add an empty rule for each header", |options| options.dependencies.phony_targets = true),
    set(&["-MG"], "With -M or -MM, list missing headers as generated ones",
        |options| options.frontend.allow_missing_headers = true),
];

#[rustfmt::skip]
const DIAGNOSTICS: &[Flag] = &[
    take(&["-W<name>"], "Set warnings: -Wall, -Wextra, -WNAME, -Wno-NAME, -Werror, -Werror=NAME", values::warning),
    set(&["-w"], "Show no warnings", |options| options.frontend.warnings.suppress_all = true),
    set(&["-pedantic", "--pedantic"], "The same as -Wpedantic", |options| _ = options.frontend.warnings.apply("pedantic")),
    set(&["-pedantic-errors"], "Make errors of -Wpedantic and of the other breaches of the standard",
        |options| options.frontend.warnings.make_pedantic_errors()),
    take(&["-fmax-errors=<count>", "-ferror-limit=<count>"], "Stop after this many errors; 0 is no limit",
        |options, value| assign(&mut options.frontend.error_limit, value.number()?)),
    set(&["-Wfatal-errors"], "Stop at the first error", |options| options.frontend.error_limit = 1),
    take(&["-fdiagnostics-color=<when>"], "auto (the default: on a terminal, unless NO_COLOR is set), always or never",
        |options, value| assign(&mut options.colour, value.choice(values::COLOURS)?)),
    switch(&["-fdiagnostics-color", "-fcolor-diagnostics"], "The same as always, or never",
        |options, on| options.colour = if on { Colour::Always } else { Colour::Never }),
    take(&["-fdiagnostics-format=<name>"], "text (the default), short (one line each) or json",
        |options, value| assign(&mut options.plain_format, value.choice(values::DIAGNOSTIC_FORMATS)?)),
    switch(&["-fdiagnostics-show-caret", "-fcaret-diagnostics"], "The same as text, or short",
        |options, on| options.plain_format = if on { DiagnosticFormat::Plain } else { DiagnosticFormat::Short }),
];

#[rustfmt::skip]
const CODE: &[Flag] = &[
    Flag { spellings: &["--target=<triple>", "-target <triple>"], action: Action::Target,
        help: "x86_64-linux-gnu, aarch64-linux-gnu or riscv64-linux-gnu" },
    take(&["--sysroot=<folder>"], "Look there for the target's headers and libraries",
        |options, value| store(&mut options.sysroot, value.path())),
    take(&["-B <folder>"], "Look there first for the assembler, the linker and start files",
        |options, value| append(&mut options.tool_prefixes, [value.path()])),
    take(&["-march=<name>"], "Use this architecture's instructions: native, x86-64-v3, armv8.1-a, rv64gc_zba...",
        |options, value| store(&mut options.architecture, value.string()?)),
    take(&["-mcpu=<processor>"], "Without -march=, use this processor's instructions: neoverse-n1, sifive-u74...",
        |options, value| store(&mut options.processor, value.string()?)),
    switch(&["-mrelax"], "Let RISC-V's linker shorten assembled code (the default)", values::relaxation),
    take(&["-masm=<syntax>"], "att (the default) or intel: the syntax of x86-64's assembly, for -S and for asm", values::assembly_syntax),
    take(&["-m<feature>"], "Use one extension, as in -mpopcnt, or do not, as in -mno-avx",
        |options, value| append(&mut options.pending.machine_options, [value.string()?])),
    take(&["-g<kind>"], "Write debugging information; -g0 does not", values::debug_information),
    switch(&["-gcolumn-info"], "Give it columns as well as lines (the default)", |options, on| options.debug_columns = on),
    switch(&["-grecord-gcc-switches"], "Name the flags in it", |options, on| options.records_flags = on),
    switch(&["-fasynchronous-unwind-tables"], "Write .eh_frame (the default)",
        |options, on| options.pending.asynchronous_unwind_tables = Some(on)),
    switch(&["-funwind-tables"], "Write it even so (the default on AArch64)", |options, on| options.pending.unwind_tables = Some(on)),
    switch(&["-fident"], "Name the compiler in the object (the default)", |options, on| options.backend.identifies_compiler = on),
    switch(&["-fPIC", "-fpic"], "Generate code fit for a shared library",
        |options, on| values::position_independence(options, PositionIndependence::Library, on)),
    switch(&["-fPIE", "-fpie"], "Generate code fit for any executable (the default)",
        |options, on| values::position_independence(options, PositionIndependence::Executable, on)),
    switch(&["-fplt"], "Call other objects through the procedure linkage table (the default)",
        |options, on| options.backend.linkage_table = on),
    take(&["-ftls-model=<model>"], "global-dynamic (the default), local-dynamic, initial-exec or local-exec", values::thread_model),
    take(&["-fvisibility=<kind>"], "default, hidden, protected or internal", values::visibility),
    switch(&["-ffunction-sections"], "Give each function a section", |options, on| options.backend.function_sections = on),
    switch(&["-fdata-sections"], "Give each variable a section", |options, on| options.backend.data_sections = on),
    switch(&["-freorder-functions"], "Give hot and cold functions their own sections (the default)",
        |options, on| options.backend.group_functions = on),
    switch(&["-falign-functions"], "Start each function at a multiple of 16 bytes",
        |options, on| options.backend.function_alignment = if on { values::USUAL_FUNCTION_ALIGNMENT } else { 1 }),
    take(&["-falign-functions=<n>"], "The same, for another number", values::function_alignment),
    switch(&["-fzero-initialized-in-bss"], "Put objects that are initialized to zero in .bss (the default)",
        |options, on| (options.frontend.zeros_in_bss, options.backend.zeros_in_bss) = (on, on)),
    switch(&["-fomit-frame-pointer"], "Let optimized functions go without a frame record (the default)",
        |options, on| options.backend.keep_frame_pointers = !on),
    switch(&["-momit-leaf-frame-pointer"], "Let those that call nothing, even with -fno-omit-frame-pointer",
        |options, on| options.backend.omit_leaf_frame_pointers = on),
    set(&["-fstack-protector"], "Check a canary in functions with objects on the stack",
        |options| values::protect_stack(options, StackProtector::Strong, Some("__SSP__=1"))),
    set(&["-fstack-protector-strong"], "The same",
        |options| values::protect_stack(options, StackProtector::Strong, Some("__SSP_STRONG__=3"))),
    set(&["-fstack-protector-all"], "Check one in every function",
        |options| values::protect_stack(options, StackProtector::All, Some("__SSP_ALL__=2"))),
    set(&["-fstack-protector-explicit"], "Check one in functions with the attribute stack_protect",
        |options| values::protect_stack(options, StackProtector::None, Some("__SSP_EXPLICIT__=4"))),
    set(&["-fno-stack-protector", "-fno-stack-protector-strong", "-fno-stack-protector-explicit"], "Check none (the default)",
        |options| values::protect_stack(options, StackProtector::None, None)),
    switch(&["-fstack-clash-protection"], "Touch every page of a large frame",
        |options, on| options.backend.probe_stack = on),
    take(&["-ffile-prefix-map=<old=new>"], "Rename a folder in __FILE__ and in debugging information",
        |options, value| values::macro_prefix(options, value).and_then(|()| values::debug_prefix(options, value))),
    take(&["-fmacro-prefix-map=<old=new>"], "The same, in __FILE__ only", values::macro_prefix),
    take(&["-fdebug-prefix-map=<old=new>"], "The same, in debugging information only", values::debug_prefix),
    take(&["-Wa,<options>"], "Pass options to the assembler",
        |options, value| append(&mut options.assembler_arguments, value.list())),
    take(&["-Xassembler <option>"], "Pass one option to the assembler",
        |options, value| append(&mut options.assembler_arguments, [value.raw.clone()])),
];

#[rustfmt::skip]
const LINKING: &[Flag] = &[
    take(&["-l <library>"], "Link with a library", values::library),
    take(&["-L <folder>"], "Search there for libraries", |options, value| append(&mut options.link.folders, [value.path()])),
    set(&["-shared", "--shared"], "Make a shared library", |options| options.link.product = Product::SharedLibrary),
    set(&["-r"], "Merge the inputs into one object", |options| options.link.product = Product::Relocatable),
    set(&["-static", "--static"], "Use no shared libraries", |options| options.link.libraries = Libraries::Static),
    set(&["-static-pie"], "The same, but position-independent", |options| options.link.libraries = Libraries::StaticPie),
    set(&["-static-libgcc"], "Use no shared libgcc", |options| options.link.static_libgcc = true),
    set(&["-shared-libgcc"], "Prefer the shared libgcc", |options| options.link.shared_libgcc = true),
    set(&["-pie"], "Make a position-independent executable (the default)", |options| options.link.pie = true),
    set(&["-no-pie"], "Make an executable at a fixed address", |options| options.link.pie = false),
    set(&["-pthread"], "Compile and link for POSIX threads", |options| options.link.pthread = true),
    set(&["-rdynamic"], "Export all of an executable's symbols", |options| options.pass_to_linker(["-export-dynamic"])),
    set(&["-s"], "Strip the symbol table", |options| options.pass_to_linker(["-s"])),
    set(&["-nostartfiles"], "Link without the start files", |options| options.link.start_files = false),
    set(&["-nodefaultlibs"], "Link without libc and libgcc", |options| options.link.default_libraries = false),
    set(&["-nostdlib"], "Link without either",
        |options| (options.link.start_files, options.link.default_libraries) = (false, false)),
    take(&["-fuse-ld=<name>"], "Link with bfd, gold, lld or mold",
        |options, value| assign(&mut options.link.linker, value.choice(values::LINKERS)?.to_owned())),
    take(&["-Wl,<options>"], "Pass options to the linker", values::linker_options),
    take(&["-Xlinker <option>"], "Pass one option to the linker", values::linker_option),
    take(&["-T <script>", "-e <entry>", "-u <symbol>", "-z <keyword>"], "Passed to the linker as they are",
        values::linker_option_with_value),
];

#[rustfmt::skip]
const INFORMATION: &[Flag] = &[
    set(&["-h", "--help"], "Print this text", |options| options.query = Some(Query::Help)),
    set(&["--version"], "Print the version", |options| options.query = Some(Query::Version)),
    set(&["-v", "--verbose"], "Print the header folders and the commands that run",
        |options| options.tracing = options.tracing.max(Tracing::Verbose)),
    set(&["-###"], "Print the commands, and run nothing", |options| options.tracing = Tracing::DryRun),
    set(&["-dumpversion", "-dumpfullversion"], "Print the version number alone",
        |options| options.query = Some(Query::VersionNumber)),
    set(&["-dumpmachine", "-print-multiarch", "-print-target-triple"], "Print the target's triple",
        |options| options.query = Some(Query::Triple)),
    set(&["-print-search-dirs"], "Print where programs and libraries are looked for",
        |options| options.query = Some(Query::SearchFolders)),
    take(&["-print-file-name=<name>"], "Print the path of a library or start file",
        |options, value| store(&mut options.query, Query::File(value.path()))),
    set(&["-print-libgcc-file-name"], "Print the path of libgcc.a",
        |options| options.query = Some(Query::File("libgcc.a".into()))),
    take(&["-print-prog-name=<name>"], "Print the path of one of the target's tools",
        |options, value| store(&mut options.query, Query::Program(value.string()?))),
    set(&["-print-sysroot"], "Print the value of --sysroot", |options| options.query = Some(Query::Sysroot)),
    set(&["-print-multi-directory", "-print-multi-os-directory"], "Print '.': each target has one set of libraries",
        |options| options.query = Some(Query::Multilib("."))),
    set(&["-print-multi-lib"], "Print '.;', for the same reason", |options| options.query = Some(Query::Multilib(".;"))),
];

#[rustfmt::skip]
const COMPATIBILITY: &[Flag] = &[
    Flag { action: Action::Refused, help: "Not supported: each is an error", spellings: &[
        "-C", "-H", "--coverage", "-fms-extensions", "-fno-asm", "-fopenmp", "-fpack-struct", "-fpreprocessed",
        "-fprofile-<kind>", "-fsanitize=<list>", "-fshort-enums", "-fshort-wchar", "-ftrapv", "-funsigned-bitfields",
        "-isysroot <folder>", "-m32", "-mx32", "-pg", "-save-temps",
    ] },
    Flag { action: Action::Unhonoured, help: "Not honoured: each gives a warning", spellings: &[
        "-fcf-protection", "-fcf-protection=<kind>", "-mbranch-protection=<kind>", "-mshstk", "-fhardened",
        "-ftrivial-auto-var-init=<kind>", "-fzero-call-used-regs=<kind>", "-fzero-init-padding-bits=<kind>",
        "-fstack-check", "-mindirect-branch=<kind>", "-mfunction-return=<kind>", "-mharden-sls=<kind>",
        "-fexceptions", "-fsignaling-nans", "-frecord-gcc-switches", "-fno-dollars-in-identifiers",
        "-fno-eliminate-unused-debug-types", "-fno-unit-at-a-time",
    ] },
    set(&[
        "-fno-short-enums", "-fno-short-wchar", "-fsigned-bitfields", "-fno-trapv", "-fno-pack-struct", "-fno-openmp",
        "-fno-ms-extensions", "-fno-sanitize=all", "-fasm", "-gno-split-dwarf", "-fdollars-in-identifiers",
        "-feliminate-unused-debug-types", "-funit-at-a-time",
    ], "Accepted: each states what is so anyway", |_| {}),
    take(&["-finput-charset=<name>", "-fexec-charset=<name>"], "Accepted if the name is UTF-8", values::character_set),
    Flag { action: Action::Hint, help: "Accepted, also with no-: no program, linker or debugger can tell", spellings: &[
        "--param=<setting>", "-Qunused-arguments", "-falign-jumps", "-falign-jumps=<n>", "-falign-labels",
        "-falign-labels=<n>", "-falign-loops", "-falign-loops=<n>", "-fcaller-saves", "-fcrossjumping",
        "-fdebug-types-section", "-fdefer-pop", "-fdiagnostics-show-location=<when>", "-fdiagnostics-show-option",
        "-fdiagnostics-urls=<when>", "-fexcess-precision=<style>", "-fexpensive-optimizations",
        "-ffat-lto-objects", "-ffloat-store", "-ffp-contract=<style>", "-fgcse", "-fguess-branch-probability",
        "-finline-limit=<n>", "-fipa-cp", "-fipa-icf", "-fipa-pta", "-fipa-sra", "-fivopts",
        "-flax-vector-conversions", "-flto", "-flto=<jobs>", "-fmacro-backtrace-limit=<n>",
        "-fmerge-all-constants", "-fmerge-constants", "-fmessage-length=<n>", "-fopenmp-simd",
        "-fpartial-inlining", "-fpch-deps", "-fpch-preprocess", "-fpeel-loops", "-fpeephole2",
        "-fprefetch-loop-arrays", "-frandom-seed=<text>", "-frename-registers", "-freorder-blocks",
        "-freorder-blocks-and-partition", "-fschedule-insns", "-fschedule-insns2", "-fshow-column",
        "-fstrength-reduce", "-ftracer", "-ftrack-macro-expansion=<level>", "-ftree-pre", "-ftree-vrp",
        "-funroll-all-loops", "-fuse-linker-plugin", "-fvar-tracking", "-fvar-tracking-assignments",
        "-fvect-cost-model=<model>", "-fverbose-asm", "-fweb", "-fworking-directory", "-fwrapv-pointer",
        "-gstrict-dwarf", "-gz", "-moutline-atomics", "-mprefer-vector-width=<bits>", "-mred-zone",
        "-mtune=<processor>", "-mvzeroupper", "-pipe",
    ] },
];

fn assign<T>(setting: &mut T, value: T) -> Result {
    *setting = value;
    Ok(())
}

fn store<T>(setting: &mut Option<T>, value: T) -> Result {
    assign(setting, Some(value))
}

fn append<T>(list: &mut Vec<T>, values: impl IntoIterator<Item = T>) -> Result {
    list.extend(values);
    Ok(())
}
