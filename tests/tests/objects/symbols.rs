//! The symbols and sections of an object, which are the same if it is made from assembly text.

use hoist_tests::{Run, Scratch, Target};

const EVERY_KIND: &str = r#"#define WITH(...) __attribute__((__VA_ARGS__))
int plain = 1, zeroed[3], common WITH(common);
const int constant = 2, *const pointer = &plain + 1;
const char *const text = "text";
_Thread_local int thread = 3, thread_zeroed;
extern _Thread_local int thread_elsewhere;
int weak WITH(weak) = 4, hidden WITH(visibility("hidden")) = 5, protected WITH(visibility("protected")) = 6;
int both WITH(weak, visibility("hidden")) = 7;
int alone WITH(section("single")) = 8, first WITH(section("shared")) = 9, second WITH(section("shared")) = 10;
extern int absent WITH(weak), never_used, other_name WITH(alias("plain"));
int odd __asm__("an odd-name") = 11;
WITH(cold) int rare(void) { return absent + thread_elsewhere; }
WITH(constructor) static void start(void) { zeroed[0] = 1; }
int function(void) { return plain; }
int function_too(void) WITH(weak, alias("function"));
"#;

fn inspect(scratch: &Scratch, target: Target, tool: &str, flag: &str) -> String {
    let outcome = target.tool(tool).arg(flag).arg(scratch.path("a.o")).succeeds();
    assert!(outcome.stderr.is_empty(), "{outcome}");
    outcome.stdout
}

/// The flags, section, visibility and name of each function, object and import, in order of name.
fn symbols(scratch: &Scratch, target: Target) -> Vec<String> {
    let table = inspect(scratch, target, "objdump", "-t");
    let describe = |line: &str| {
        let (kind, rest) = line.get(17..)?.split_once('\t')?;
        let name = rest.get(17..)?;
        let is_ours = !name.starts_with(['.', '$']) || name.contains(' ');
        let is_label = kind.starts_with("l      ") && !kind.contains(".t") || name.starts_with("pcrel");
        let words: Vec<_> = kind.split_whitespace().collect();
        (is_ours && !is_label && !kind.contains(" d") && name != "_GLOBAL_OFFSET_TABLE_")
            .then(|| format!("{name}: {}", words.join(" ")))
    };
    let mut symbols: Vec<_> = table.lines().filter_map(describe).collect();
    symbols.sort();
    symbols
}

#[test]
fn every_kind_of_symbol_is_written_both_ways() {
    let expected = [
        ".hidden both: w O .data",
        ".hidden hidden: g O .data",
        ".protected protected: g O .data",
        "absent: w *UND*",
        "alone: g O single",
        "an odd-name: g O .data",
        "common: O *COM*",
        "constant: g O .rodata",
        "first: g O shared",
        "function: g F .text",
        "function_too: w F .text",
        "other_name: g O .data",
        "plain: g O .data",
        "pointer: g O .data.rel.ro",
        "rare: g F .text.unlikely",
        "second: g O shared",
        "start: l F .text",
        "text: g O .data.rel.ro",
        "thread: g .tdata",
        "thread_elsewhere: *UND*",
        "thread_zeroed: g .tbss",
        "weak: w O .data",
        "zeroed: g O .bss",
    ];
    let scratch = Scratch::with_files(&[("a.c", EVERY_KIND)]);
    for target in Target::ALL {
        let both_ways = |flags: &[&str]| {
            scratch.hoist(&[&[target.flag(), "-S", "a.c"], flags].concat()).succeeds();
            ["a.c", "a.s"].map(|input| {
                scratch.hoist(&[&[target.flag(), "-c", input], flags].concat()).succeeds();
                symbols(&scratch, target)
            })
        };
        assert_eq!(both_ways(&[]), [expected; 2], "{target}");
        let [direct, assembled] = both_ways(&["-ffunction-sections", "-fdata-sections"]);
        assert_eq!(direct, assembled, "{target}");
        assert!(direct.iter().any(|symbol| symbol == "constant: g O .rodata.constant"), "{direct:?}");
    }
}

#[test]
fn mapping_symbols_say_where_code_and_data_start() {
    let source = "int f(void) { return 1; } __attribute__((section(\".text\"))) const int datum = 1;";
    let scratch = Scratch::with_files(&[("a.c", source)]);
    for target in Target::ALL {
        scratch.hoist(&[target.flag(), "-c", "a.c"]).succeeds();
        let table = inspect(&scratch, target, "readelf", "-s");
        assert_eq!([" $x", " $d"].map(|name| table.contains(name)), [target != Target::X86_64; 2], "{table}");
    }
}

#[test]
fn an_object_for_riscv_names_its_extensions() {
    let (scratch, target) = (Scratch::with_files(&[("a.c", "int f(void) { return 1; }")]), Target::Riscv64);
    scratch.hoist(&[target.flag(), "-march=rv64gc_zbb", "-S", "a.c"]).succeeds();
    for arguments in [&["-march=rv64gc_zbb", "a.c"][..], &["a.s"]] {
        scratch.hoist(&[&[target.flag(), "-c"], arguments].concat()).succeeds();
        let attributes = inspect(&scratch, target, "readelf", "-A");
        for part in
            ["stack_align: 16-bytes", "arch: \"rv64i2p1_m2p0_a2p1_f2p2_d2p2_c2p0_zicsr2p0_", "_zbb1p0\""]
        {
            assert!(attributes.contains(part), "{attributes}");
        }
    }
}
