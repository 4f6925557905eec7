//! What `-E` makes of macros, conditionals, includes and pragmas.

use hoist_tests::{Run, Scratch, Target, hoist_path};

/// The preprocessed text of `source`, on one line.
fn expand_in(scratch: &Scratch, flags: &[&str], source: &str) -> String {
    scratch.write("main.c", source);
    let outcome = scratch.hoist(&[&["-E", "-P", "main.c"], flags].concat()).succeeds();
    assert_eq!(outcome.stderr, "");
    outcome.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Checks each use against what it becomes after `definitions`.
#[track_caller]
fn check(definitions: &str, cases: &[(&str, &str)]) {
    let scratch = Scratch::new();
    for (usage, expected) in cases {
        assert_eq!(expand_in(&scratch, &[], &format!("{definitions}\n{usage}\n")), *expected, "{usage}");
    }
}

#[test]
fn a_macro_is_not_expanded_inside_itself() {
    check(
        "#define loop loop + 1
         #define ping pong
         #define pong ping
         #define same(x) x
         #define left(a) a * right
         #define right(a) left(a)
         #define open same(",
        &[
            ("loop", "loop + 1"),
            ("ping pong", "ping pong"),
            ("same(same(loop))", "loop + 1"),
            ("same(same)(1)", "same(1)"),
            ("left(2)(9)", "2 * 9 * right"),
            ("open 3)", "3"),
            ("same\n(4) same + 5", "4 same + 5"),
        ],
    );
}

#[test]
fn operands_of_stringizing_and_pasting_are_not_expanded() {
    check(
        "#define one 1
         #define text(x) #x
         #define expanded_text(x) text(x)
         #define join(a, b) a ## b
         #define three(a, b, c) a ## b ## c",
        &[
            ("text(one) expanded_text(one)", r#""one" "1""#),
            (r#"text(  f ( "a\n" ,'"' )/**/x )"#, r#""f ( \"a\\n\" ,'\"' ) x""#),
            ("text()", r#""""#),
            ("join(one, s) join(o, ne) join(<, <=) join(1e, +)", "ones 1 <<= 1e+"),
            ("[three(,,)] [three(a,,c)] [three(,b,)]", "[] [ac] [b]"),
            (r#"join(L, "wide")"#, r#"L"wide""#),
        ],
    );
}

#[test]
fn variable_arguments_may_be_absent() {
    check(
        "#define nothing
         #define standard(f, ...) f(0 __VA_OPT__(,) __VA_ARGS__)
         #define gnu(f, rest...) f(0, ## rest)
         #define glued(a, ...) __VA_OPT__(x a ## a) ## y
         #define quoted(...) #__VA_OPT__(some __VA_ARGS__)",
        &[
            ("standard(f) standard(f,) standard(f, nothing)", "f(0 ) f(0 ) f(0 )"),
            ("standard(f, 1, (2, 3))", "f(0 , 1, (2, 3))"),
            ("gnu(f) gnu(f,) gnu(f, 1)", "f(0) f(0,) f(0, 1)"),
            ("glued(, 1) glued(b, 1) glued(b)", "x y x bby y"),
            ("quoted() quoted(1, 2)", r#""" "some 1, 2""#),
        ],
    );
}

#[test]
fn printed_tokens_do_not_merge() {
    check(
        "#define same(x) x\n#define minus -",
        &[("-minus same(a)same(b) same(/)same(*) same(1)same(.) same(L)same('x')", "- - a b / * 1 . L 'x'")],
    );
}

#[test]
fn conditions_are_evaluated_in_the_widest_types() {
    let truths = [
        "-1 < 0 && -1 > 0u && (0 ? 1u : -1) > 0",
        "0xffffffffffffffff > 0 && 1 << 40 == 1099511627776 && -8 >> 1 == -4",
        "-7 / 2 == -3 && -7 % 2 == -1 && 1 + 2 * 3 == 7 && (6 & 3 | 8 ^ 1) == 11",
        "(1 || 1 / 0) && !(0 && 1 % 0) && (1 ? 1 : 1 / 0)",
        "(-9223372036854775807 - 1) / -1 != 0",
        "'a' == 97 && L'\\xffff' == 65535 && u'é' == 0xe9",
        "unknown == 0 && defined KNOWN && !defined(unknown) && KNOWN",
        "__has_include(<stdio.h>) && __has_include(HEADER) && !__has_include(\"absent.h\")",
        "__has_builtin(__builtin_expect) && !__has_builtin(__builtin_absent)",
        "__has_attribute(packed) && __has_attribute(__aligned__) && !__has_attribute(absent)",
        "__has_c_attribute(nodiscard) > 201700 && __has_c_attribute(gnu::packed) && !__has_c_attribute(x::y)",
        "__has_feature(c_atomic) && !__has_feature(address_sanitizer) && defined __has_include",
    ];
    for truth in truths {
        let definitions = "#define KNOWN defined(KNOWN)\n#define HEADER <stddef.h>";
        check(definitions, &[(&format!("#if {truth}\nyes\n#endif"), "yes")]);
    }
}

#[test]
fn only_one_group_is_read() {
    check(
        "#define A\n#define same(x) x",
        &[
            (
                "#if 0\ndon't\n#nonsense\n#if 1\n#else\n#endif\n#elif 1\nb\n#elif 1/0\nc\n#else\nd\n#endif",
                "b",
            ),
            ("#ifdef B\n#elifndef A\n#elifdef A\nc\n#endif", "c"),
            ("#if 0\n/*\n#else\n*/ \"/*\"\n /* */ %: else\nb\n#endif", "b"),
            ("same(1\n#ifdef A\n2\n#else\n3\n#endif\n)", "1 2"),
        ],
    );
}

#[test]
fn places_are_known() {
    let scratch =
        Scratch::with_files(&[("in/place.h", "__FILE__ __FILE_NAME__ __BASE_FILE__ __INCLUDE_LEVEL__")]);
    assert_eq!(expand_in(&scratch, &[], "#include \"in/place.h\""), r#""in/place.h" "place.h" "main.c" 1"#);
    check(
        "#define here __LINE__",
        &[
            ("here \\\n here __COUNTER__ __COUNTER__", "2 3 0 1"),
            ("#line 70 \"a\\\\b.y\"\n\nhere __FILE__", r#"71 "a\\b.y""#),
            ("# 9 \"x.c\" 1 3\nhere __FILE__", r#"9 "x.c""#),
        ],
    );
}

#[test]
fn the_clock_can_be_fixed() {
    let scratch = Scratch::with_files(&[("a.c", "__DATE__ __TIME__ __TIMESTAMP__")]);
    let mut command = scratch.command(hoist_path());
    command.args(["-E", "-P", "a.c"]).env("SOURCE_DATE_EPOCH", "1709254861").env("TZ", "UTC-9");
    command.succeeds().prints(r#""Mar  1 2024" "01:01:01" "Fri Mar  1 01:01:01 2024""#);
}

#[test]
fn a_header_is_skipped_only_while_its_guard_covers_it() {
    let scratch = Scratch::with_files(&[
        ("guarded.h", "/* */\n#if !defined(G)\n#define G\ng\n#endif\n"),
        ("before.h", "b\n#ifndef B\n#define B\n#endif\n"),
        ("after.h", "#ifndef A\n#define A\n#endif\na\n"),
        ("else.h", "#ifndef E\n#define E\n#else\ne\n#endif\n"),
        ("or.h", "#if !defined O || 1\n#define O\no\n#endif\n"),
        ("once.h", "#pragma once\nonce\n"),
    ]);
    let thrice = |name: &str| expand_in(&scratch, &[], &format!("#include \"{name}.h\"\n").repeat(3));
    assert_eq!(
        ["guarded", "before", "after", "else", "or"].map(thrice),
        ["g", "b b b", "a a a", "e e", "o o o"]
    );
    assert_eq!(expand_in(&scratch, &[], "#include \"guarded.h\"\n#undef G\n#include \"guarded.h\""), "g g");
    assert_eq!(expand_in(&scratch, &["-I."], "#include \"once.h\"\n#include <././once.h>"), "once");
}

#[test]
fn a_header_can_wrap_the_next_of_its_name() {
    let wrapper = |word| format!("{word}\n#if __has_include_next(<w.h>)\n#include_next <w.h>\n#endif\n");
    let scratch = Scratch::with_files(&[("a/w.h", &wrapper("a")), ("b/w.h", &wrapper("b"))]);
    let source = "#define NAME(n) <n.h>\n#include NAME(w)";
    assert_eq!(expand_in(&scratch, &["-Ia", "-Ib", "-Ia/"], source), "a b");
}

#[test]
fn resources_are_embedded() {
    let scratch = Scratch::with_files(&[("data", "AB\n"), ("empty", "")]);
    let embed = |operands: &str| expand_in(&scratch, &[], &format!("#define TWO 1 + 1\n#embed {operands}"));
    assert_eq!(embed(r#""data""#), "65,66,10");
    assert_eq!(embed(r#""data" limit(TWO) prefix(0,) __suffix__(,TWO) if_empty(x)"#), "0,65,66,1 + 1");
    assert_eq!(embed(r#""empty" prefix(0,) if_empty(x)"#), "x");
    assert_eq!(embed("</dev/zero> limit(2)"), "0,0");
    let tests =
        r#"__has_embed("data") __has_embed("empty") __has_embed("absent") __has_embed("data" a::b(1))"#;
    assert_eq!(expand_in(&scratch, &[], tests), "1 2 0 0");
    scratch.write("list.c", "#embed \"data\"");
    scratch.hoist(&["-MM", "list.c"]).succeeds().prints("list.o: list.c data");
}

#[test]
fn pragmas_stay_for_the_compiler() {
    check(
        "#define A 1\n#define pragma(x) _Pragma(#x)\n#define twice(x) x x\n#define never(x)",
        &[
            ("#pragma push_macro(\"A\")\n#undef A\nA\n#pragma pop_macro(\"A\")\nA", "A 1"),
            ("a pragma(say \"A\\n\" A) b", "a #pragma say \"A\\n\" A b"),
            ("twice(_Pragma(\"p\") a) never(_Pragma(\"q\"))", "#pragma p a #pragma p a"),
        ],
    );
}

#[test]
fn macros_in_a_pack_pragma_survive_preprocessing() {
    let source = "#define N 2\n#pragma pack(N)\nstruct s { char c; int i; };\n_Static_assert(sizeof(struct s) == 6, \"\");";
    let scratch = Scratch::with_files(&[("a.c", source)]);
    scratch.hoist(&["-E", "a.c", "-o", "a.i"]).succeeds();
    scratch.hoist(&["-fsyntax-only", "a.c", "a.i"]).succeeds();
}

#[test]
fn dialects_differ_in_their_tokens() {
    let scratch = Scratch::new();
    assert_eq!(expand_in(&scratch, &["-std=c99"], "??=define A ??< ??/\n??>\nA"), "{ }");
    assert_eq!(expand_in(&scratch, &[], "a ??< b"), "a ??< b");
    assert_eq!(expand_in(&scratch, &["-std=c89"], "a //**/ b"), "a / b");
    assert_eq!(expand_in(&scratch, &["-std=c23"], "#if true && 1'000 == 1000\nyes\n#endif"), "yes");
    assert_eq!(expand_in(&scratch, &[], "#define caf\\u00e9 1\ncafé"), "1");
}

#[test]
fn assembly_keeps_its_comments_and_immediates() {
    let source = "#define N 4\n#define load(x) mov x0, #x ; ldr w0, #8\n# it's a comment\nmov $N, %eax\n__ASSEMBLER__ load(1)";
    let scratch = Scratch::with_files(&[("a.S", source)]);
    let outcome = scratch.hoist(&["-E", "-P", "a.S"]).succeeds();
    assert_eq!(outcome.stdout, "# it's a comment\nmov $4, %eax\n1 mov x0, \"1\" ; ldr w0, #8\n");
}

#[test]
fn definitions_can_be_listed() {
    let scratch = Scratch::with_files(&[("a.c", "#define F(a, ...) a  +/**/1\n#define G\nG x\n#undef G\n")]);
    let macros = scratch.hoist(&["-E", "-dM", "a.c"]).succeeds().prints("#define F(a,...) a + 1\n").stdout;
    assert!(!macros.contains("#define G"), "{macros}");
    scratch
        .hoist(&["-E", "-dD", "a.c"])
        .succeeds()
        .prints("#define F(a,...) a + 1\n#define G \n  x\n#undef G\n");
}

#[test]
fn integer_macros_are_gccs_on_every_target() {
    let scratch = Scratch::with_files(&[("a.c", "")]);
    let is_shared = |line: &&str| {
        let name = line.split([' ', '(']).nth(1).unwrap_or_default();
        let is_float = ["__FLT", "__DBL", "__LDBL", "__DEC", "__SIZEOF_FLOAT"]
            .iter()
            .any(|prefix| name.starts_with(prefix));
        let describes_type =
            ["_TYPE__", "_MAX__", "_MIN__", "_WIDTH__", "_C"].iter().any(|suffix| name.ends_with(suffix));
        !is_float && (describes_type || name.starts_with("__SIZEOF_") || name == "__CHAR_UNSIGNED__")
    };
    for target in Target::ALL {
        let ours = scratch.hoist(&[target.flag(), "-E", "-dM", "a.c"]).succeeds().stdout;
        let gccs = target.tool("gcc").args(["-E", "-dM"]).arg(scratch.path("a.c")).succeeds().stdout;
        let shared: Vec<&str> = gccs.lines().filter(is_shared).collect();
        assert!(shared.len() > 100);
        for definition in shared {
            assert!(ours.lines().any(|line| line == definition), "{target}: {definition}");
        }
    }
}
