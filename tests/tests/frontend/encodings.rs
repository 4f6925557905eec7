//! However an editor saves a source, it is the same program, and its mistakes are in the same places.

use hoist_tests::Scratch;

const HEADER: &str = "#ifndef H\n#define H\n#define TWICE(x) \\\n  ((x) + (x)) // déjà\n#endif\n";
const C: &str =
    "#include \"é h.h\"\n/* naïve */\nconst char *s = \"é\\\n!\";\nint f(int a) {\n  return TWICE(a);\n}\n";
const TAC: &str = "# naïve\nread n\nL1:\n  n = n - 1\n  if n > 0 goto L1\nprint n\n";

/// Each way of saving `text`, by name.
fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let latin1_comments = text.split("ï").map(str::as_bytes).collect::<Vec<_>>().join(&0xef);
    vec![
        ("byte-order mark", format!("\u{feff}{text}").into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("UTF-16LE", windows.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16BE", windows.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("Latin-1 comments", latin1_comments),
        ("no final newline", text.trim_end().into()),
        ("form feeds", text.replace("\n  ", "\n\u{c} ").into()),
        ("blanks after backslashes", text.replace("\\\n", "\\ \t\n").into()),
    ]
}

fn ir(scratch: &Scratch, file: &str) -> String {
    scratch.hoist(&["--emit=tac", "-o", "-", file]).succeeds().stdout
}

#[test]
fn c_is_the_same_however_it_is_saved() {
    let scratch = Scratch::with_files(&[("a.c", C), ("é h.h", HEADER)]);
    let expected = ir(&scratch, "a.c");
    for ((name, source), (_, header)) in savings(C).into_iter().zip(savings(HEADER)) {
        scratch.write("a.c", source);
        scratch.write("é h.h", header);
        assert_eq!(ir(&scratch, "a.c"), expected, "{name}");
    }
}

#[test]
fn three_address_code_is_the_same_however_it_is_saved() {
    let scratch = Scratch::with_files(&[("a.tac", TAC)]);
    let expected = ir(&scratch, "a.tac");
    for (name, source) in savings(TAC) {
        scratch.write("a.tac", source);
        assert_eq!(ir(&scratch, "a.tac"), expected, "{name}");
    }
}

#[test]
fn mistakes_keep_their_places() {
    let scratch = Scratch::new();
    for (_, source) in savings("/* naïve */\nint a = \\\n  1;\nint b =\n  @;\n") {
        scratch.write("a.c", source);
        scratch.hoist(&["-c", "a.c"]).fails_with("a.c:5:3: error: stray '@'");
    }
}

#[test]
fn latin1_bytes_in_strings_are_kept() {
    let scratch = Scratch::new();
    scratch.write(
        "a.c",
        b"int main(void) { const char s[] = \"\xe9\xff\"; return sizeof s != 3 || s[0] != '\\xe9'; }",
    );
    scratch.hoist(&["run", "a.c"]).succeeds();
}
