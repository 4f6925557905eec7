//! Makes mutants, and reduces those that fail.
//!
//! Most mutations swap a word for another of its class, since a mutant that still parses gets deepest.

use std::path::{Path, PathBuf};

use hoist_hunt::Random;

use crate::Subject;

/// Words that can stand in each other's place, with `@` for a space.
const C_CLASSES: &[&str] = &[
    "void char short int long float double _Bool unsigned signed __int128 long@double double@_Complex \
     _Complex@int int* void* _Atomic@int struct@s union@u enum@e __builtin_va_list __auto_type \
     typeof(int[2]) typeof(int(void)) int@__attribute__((vector_size(16))) struct{} struct{int@b:3;}",
    "static extern const volatile register typedef inline auto restrict _Atomic _Thread_local constexpr \
     _Noreturn _Alignas(64) __attribute__((packed)) __attribute__((weak)) __attribute__((mode(QI)))",
    "+ - * / % << >> < > <= >= == != & | ^ && || , = += -= *= /= %= <<= >>= &= |= ^= ?:",
    "! ~ ++ -- sizeof _Alignof __real__ __imag__ __extension__ (void) (char) (void*) (double) (_Bool) & * &&",
    "if while switch",
    "break continue return",
    "struct union enum",
    ". ->",
];

const TAC_CLASSES: &[&str] = &[
    "i8 i16 i32 i64 i128 f32 f64 f80 f128 ptr void i32x4 f64x2 i8x16",
    "+ - * / % << >> < > <= >= == != & | ^ && || := ≤ ≠ × −",
    "goto if ifFalse switch param call return read print live",
];

const NUMBERS: &str = "0 1 2 3 7 8 31 32 63 64 65 127 128 255 256 65536 2147483647 2147483648 4294967295 \
    9223372036854775807 0x8000000000000000 18446744073709551615 99999999999999999999 -1 0.0 1e999 1.5f \
    0x1p-1074 1.0L 2i 'a' \"\" L\"ab\" nullptr";

const C_SCRAPS: &str = "( ) [ ] { } ; : ? ... [] [0] [*] {} () (void) ({ }) case@1: default: else do for goto \
    [1...3]= .x= :0 :1 =0 asm(\"\") [[a]] _Generic(0,default:1) _Static_assert(1) __label__@l; &&l __func__";

const TAC_SCRAPS: &str = "( ) [ ] { } ; : , ? ... = * & ! ~ \" \\ # \n (1) L1: @ % $ 1. .";

const PREPROCESSOR_SCRAPS: &str = "# ## ( ) , ... \\\n \n \" ' /* */ // \\ < > %: ??/ ??= \\u00e9 \\U0010ffff é \r \0 \
    \n#define@ \n#define@F(x,...)@ F( F(F) x __VA_ARGS__ __VA_OPT__( \n#undef@ \n#if@ \n#ifdef@ \n#elif@ \
    \n#else\n \n#endif\n \n#include@ \n#include@__FILE__\n \n#include_next@ \n#embed@__FILE__@ limit( \
    prefix( \n#line@ \n#@4294967295@\"f\"@3\n \n#error@ \n#pragma@ \n#pragma@once\n \n#pragma@pack( push pop \
    \n#pragma@GCC@poison@ \n#pragma@push_macro(\"F\")\n \n#pragma@pop_macro(\"F\")\n _Pragma( \
    _Pragma(\"GCC@system_header\") _Pragma(\"message@F(\") defined __has_include( __has_embed( \
    __has_attribute( __has_builtin( :: __LINE__ __FILE__ __COUNTER__ __TIMESTAMP__";

/// One of `items`, without copying it.
fn choose<'a, T>(random: &mut Random, items: &'a [T]) -> &'a T {
    &items[random.below(items.len())]
}

type Word = Vec<u8>;

/// Cuts text into names, numbers, runs of operator characters and single bytes, each with the blanks after it.
fn words(text: &[u8]) -> Vec<Word> {
    let is_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let is_operator = |byte: &u8| b"+-<>=&|!#".contains(byte);
    let joins =
        |a: &u8, b: &u8| *b == b' ' || (is_name(a) && is_name(b)) || (is_operator(a) && is_operator(b));
    text.chunk_by(joins).map(<[u8]>::to_vec).collect()
}

fn vocabulary(text: &str) -> Vec<Word> {
    text.split(' ').map(|word| word.replace('@', " ").into_bytes()).collect()
}

pub(crate) struct Mutator {
    sources: Vec<(PathBuf, Vec<Word>)>,
    classes: Vec<Vec<Word>>,
    numbers: Vec<Word>,
    scraps: Vec<Word>,
    /// Of ten mutations, how many insert a scrap.
    scrap_share: usize,
}

impl Mutator {
    pub(crate) fn new(subject: Subject, originals: Vec<(PathBuf, String)>) -> Mutator {
        let (classes, scraps, scrap_share) = match subject {
            Subject::Preprocessor => (C_CLASSES, PREPROCESSOR_SCRAPS, 5),
            Subject::C => (C_CLASSES, C_SCRAPS, 1),
            Subject::Tac => (TAC_CLASSES, TAC_SCRAPS, 1),
        };
        // A mutation in a comment would be wasted.
        let code = |(path, text): (PathBuf, String)| {
            let lines =
                text.split_inclusive('\n').filter(|line| !line.starts_with("//") && !line.starts_with("# "));
            (path, words(lines.chain(["\n"]).collect::<String>().as_bytes()))
        };
        Mutator {
            sources: originals.into_iter().map(code).collect(),
            classes: classes.iter().map(|class| vocabulary(class)).collect(),
            numbers: vocabulary(NUMBERS),
            scraps: vocabulary(scraps),
            scrap_share,
        }
    }

    /// The text of a mutant, and the file that it came from.
    pub(crate) fn mutant(&self, random: &mut Random) -> (&Path, Vec<u8>) {
        let (path, original) = choose(random, &self.sources);
        let mut words = original.clone();
        for _ in 0..random.pick(&[1, 1, 1, 2, 2, 3, 5, 12]) {
            match random.below(10) {
                share if share < self.scrap_share => {
                    words.insert(random.below(words.len()), choose(random, &self.scraps).clone())
                }
                8.. => self.rearrange(&mut words, random),
                _ => self.substitute(&mut words, original, random),
            }
        }
        (path, words.concat())
    }

    /// Replaces a word by one of its class.
    fn substitute(&self, words: &mut [Word], original: &[Word], random: &mut Random) {
        let is_name =
            |word: &[u8]| word.first().is_some_and(|first| first.is_ascii_alphabetic() || *first == b'_');
        let class_of = |word: &[u8]| {
            self.classes.iter().find(|class| class.iter().any(|member| member == word.trim_ascii()))
        };
        for _ in 0..20 {
            let index = random.below(words.len());
            let nearby = &original[(index + random.below(200)).saturating_sub(100) % original.len()];
            let replacement = match class_of(&words[index]) {
                Some(class) => choose(random, class),
                None if words[index].first().is_some_and(u8::is_ascii_digit) && random.below(3) > 0 => {
                    choose(random, &self.numbers)
                }
                None if words[index].first().is_some_and(u8::is_ascii_alphanumeric)
                    || is_name(&words[index]) =>
                {
                    if !is_name(nearby) || class_of(nearby).is_some() {
                        continue;
                    }
                    nearby
                }
                None => continue,
            };
            words[index] = [replacement.as_slice(), b" "].concat();
            return;
        }
    }

    /// Deletes, inserts, copies or corrupts.
    fn rearrange(&self, words: &mut Vec<Word>, random: &mut Random) {
        let index = random.below(words.len());
        let line = line_around(words, index);
        let donor = &choose(random, &self.sources).1;
        let own_line = words[line_around(words, random.below(words.len()))].concat();
        match random.below(8) {
            0 => words[index].clear(),
            1 => words[line].fill(Word::new()),
            2 | 3 => words.insert(line.start, own_line),
            4 => words.insert(line.start, donor[line_around(donor, random.below(donor.len()))].concat()),
            5 => words[index] = vec![random.below(256) as u8],
            6 => words.truncate(index + 1),
            _ => {
                let class = choose(random, &self.classes);
                words.insert(index, [choose(random, class).as_slice(), b" "].concat());
            }
        }
    }
}

fn line_around(words: &[Word], index: usize) -> std::ops::Range<usize> {
    let ends_line = |word: &Word| word.contains(&b'\n');
    let start = words[..index].iter().rposition(ends_line).map_or(0, |end| end + 1);
    start..words[index..].iter().position(ends_line).map_or(words.len(), |end| index + end + 1)
}

/// Deletes ever shorter runs of lines, and then of words, for as long as the text `still_fails`.
pub(crate) fn reduce(text: &[u8], still_fails: impl Fn(&[u8]) -> bool) -> Vec<u8> {
    let lines = text.split_inclusive(|&byte| byte == b'\n').map(<[u8]>::to_vec).collect();
    let fewer_lines = delete_runs(lines, &still_fails);
    delete_runs(words(&fewer_lines), &still_fails)
}

fn delete_runs(mut pieces: Vec<Word>, still_fails: &impl Fn(&[u8]) -> bool) -> Vec<u8> {
    for length in [64, 16, 8, 6, 5, 4, 3, 2, 1, 1] {
        for start in (0..pieces.len()).rev() {
            let Some(rest) = pieces.get(start + length..) else { continue };
            if still_fails(&[pieces[..start].concat(), rest.concat()].concat()) {
                pieces.drain(start..start + length);
            }
        }
    }
    pieces.concat()
}
