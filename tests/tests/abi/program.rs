//! The two halves of a program that passes random values through random signatures.
//!
//! Each value is made from a number that both halves know, so the half that receives it can make it
//! again and compare. Each half has its own copy of the code that does so.

use std::fmt::Write;

use crate::types::{self, Type};
use hoist_hunt::Random;

const PRELUDE: &str = r#"#include <stdarg.h>
void mismatch(const char *what, unsigned long number);
static volatile unsigned long integers[40] = {3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 3, 2, 3, 8, 4, 6, 2, 6, 4};
static volatile double reals[40] = {2, 7, 1, 8, 2, 8, 1, 8, 2, 8, 4, 5, 9, 0, 4, 5, 2, 3, 5, 3, 6, 0, 2, 8, 7, 4, 7};
#define BITS(n) ((n) * 0x9e3779b97f4a7c15ul)
#define TRUTH(n) (BITS(n) >> 40 & 1)
#define INTEGER(n) (BITS(n) ^ BITS(n) >> 31)
#define POINTER(n) (void *)BITS(n)
#define WIDE(n) ((unsigned __int128)BITS(n) << 64 | BITS(n + 1))
#define REAL(n) ((long)BITS(n) / 3.0L)
#define COMPLEX(n) __builtin_complex(REAL(n), REAL(n + 1))
"#;

const MAIN: &str = r#"int printf(const char *, ...);
int fflush(void *);
void (*signal(int, void (*)(int)))(int);
void _exit(int);
extern void *watch_target;
void watched(void), check_registers(unsigned long number);
static int failed, current;
static void crash(int number) {
    printf("f%d: signal %d\n", current, number);
    fflush(0);
    _exit(1);
}
void mismatch(const char *what, unsigned long number) {
    printf("f%lu, value %lu: %s\n", number / 100, number % 100, what);
    failed = 1;
}
"#;

pub(crate) struct Program {
    pub(crate) caller: String,
    pub(crate) callee: String,
}

/// Indexes into the types.
struct Signature {
    result: Option<usize>,
    parameters: Vec<usize>,
    /// How many of the parameters come before `...`, if there is one.
    named: Option<usize>,
}

/// Values that a callee keeps live together.
struct Pressure {
    integers: usize,
    reals: usize,
    /// Otherwise they can have the registers that a call may overwrite.
    spans_calls: bool,
}

impl Pressure {
    fn random(random: &mut Random) -> Pressure {
        let [integers, reals] = [(); 2].map(|()| random.pick(&[0, 0, 3, 8, 14, 21, 27, 36]));
        Pressure { integers, reals, spans_calls: random.percent(50) }
    }

    /// Writes `work`, with the values live round it or before it.
    fn write_with(&self, out: &mut String, work: &str, number: usize) {
        let integers = (0..self.integers).map(|index| ("integers", index));
        let values: Vec<_> = integers.chain((0..self.reals).map(|index| ("reals", index))).collect();
        for (array, index) in &values {
            writeln!(out, "    __auto_type {array}{index} = +{array}[{index}];").unwrap();
        }
        *out += if self.spans_calls { work } else { "" };
        writeln!(out, "    int is_kept = 1;").unwrap();
        for (array, index) in &values {
            writeln!(out, "    is_kept &= {array}{index} == {array}[{index}];").unwrap();
        }
        writeln!(out, "    if (!is_kept) mismatch(\"a live value\", {number});").unwrap();
        *out += if self.spans_calls { "" } else { work };
    }
}

pub(crate) fn generate(seed: u64, signatures: usize, architecture: &str) -> Program {
    let random = &mut Random::new(seed);
    let types = types::generate(random, signatures / 2, architecture);
    let mut shared = PRELUDE.to_owned();
    types.iter().enumerate().for_each(|(index, ty)| write_type(&mut shared, index, ty));
    let (mut caller, mut callee) = (shared.clone() + MAIN, shared);
    let layouts: String = (0..types.len()).map(|ty| format!("sizeof(t{ty}), __alignof__(t{ty}), ")).collect();
    writeln!(callee, "const unsigned long their_layouts[] = {{{layouts}}};").unwrap();
    writeln!(caller, "extern const unsigned long their_layouts[];").unwrap();
    writeln!(caller, "static const unsigned long layouts[] = {{{layouts}}};").unwrap();
    for index in 0..signatures {
        let signature = Signature::random(random, &types, architecture);
        signature.write_callee(&mut callee, index, &Pressure::random(random));
        signature.write_caller(&mut caller, index, random.percent(25));
    }
    writeln!(
        caller,
        "int main(void) {{\n    signal(11, crash);\n    for (int i = 0; i < {}; i++)",
        2 * types.len()
    )
    .unwrap();
    writeln!(
        caller,
        "        if (layouts[i] != their_layouts[i]) failed = printf(\"the layout of t%d\\n\", i / 2);"
    )
    .unwrap();
    (0..signatures).for_each(|index| writeln!(caller, "    current = {index};\n    call{index}();").unwrap());
    writeln!(caller, "    return failed;\n}}").unwrap();
    Program { caller, callee }
}

fn write_type(out: &mut String, index: usize, ty: &Type) {
    writeln!(out, "{}\nstatic void fill{index}(t{index} *p, unsigned long n) {{", ty.definition).unwrap();
    for (position, leaf) in ty.leaves.iter().enumerate() {
        writeln!(out, "    (*p){} = {}(n * 64 + {});", leaf.path, leaf.maker, 2 * position).unwrap();
    }
    writeln!(out, "}}\nstatic void check{index}(t{index} *p, unsigned long n) {{").unwrap();
    writeln!(out, "    t{index} expected;\n    fill{index}(&expected, n);").unwrap();
    for types::Leaf { path, .. } in &ty.leaves {
        writeln!(out, "    if ((*p){path} != expected{path}) mismatch(\"t{index}{path}\", n);").unwrap();
    }
    writeln!(out, "}}").unwrap();
}

/// Whether a function with `named` parameters before its `...` can take `ty` at `position`.
fn suits_variadic(ty: &Type, position: usize, named: usize, architecture: &str) -> bool {
    if position >= named {
        return !ty.is_promoted && !ty.traits.upsets_va_arg(architecture);
    }
    // `va_start` is undefined after a parameter of a type that is promoted, too.
    !(ty.is_promoted && position + 1 == named || ty.traits.upsets_va_start(architecture))
}

impl Signature {
    fn random(random: &mut Random, types: &[Type], architecture: &str) -> Signature {
        let count = random.pick(&[0, 1, 2, 3, 4, 6, 8, 10, 12, 14, 18]);
        let named = (count > 0 && random.percent(33)).then(|| 1 + random.below(count));
        // A run of one type uses up the registers of one kind.
        let favourite = random.below(types.len().min(17));
        let share = random.pick(&[0, 33, 50]);
        let mut parameters = Vec::new();
        while parameters.len() < count {
            let ty = if random.percent(share) { favourite } else { random.below(types.len()) };
            if named.is_none_or(|named| suits_variadic(&types[ty], parameters.len(), named, architecture)) {
                parameters.push(ty);
            }
        }
        Signature { result: (!random.percent(12)).then(|| random.below(types.len())), parameters, named }
    }

    fn declaration(&self, name: &str) -> String {
        let named = &self.parameters[..self.named.unwrap_or(self.parameters.len())];
        let mut list: Vec<String> =
            named.iter().enumerate().map(|(position, ty)| format!("t{ty} a{position}")).collect();
        list.extend(self.named.map(|_| "...".to_owned()));
        let result = self.result.map_or("void".to_owned(), |ty| format!("t{ty}"));
        format!("{result} {name}({})", if list.is_empty() { "void".to_owned() } else { list.join(", ") })
    }

    fn write_callee(&self, out: &mut String, index: usize, pressure: &Pressure) {
        writeln!(out, "{} {{", self.declaration(&format!("f{index}"))).unwrap();
        if let Some(named) = self.named {
            writeln!(out, "    va_list list;\n    va_start(list, a{});", named - 1).unwrap();
            for (position, ty) in self.parameters.iter().enumerate().skip(named) {
                writeln!(out, "    t{ty} a{position} = va_arg(list, t{ty});").unwrap();
            }
            writeln!(out, "    va_end(list);").unwrap();
        }
        let mut checks = String::new();
        for (position, ty) in self.parameters.iter().enumerate() {
            writeln!(checks, "    check{ty}(&a{position}, {});", 100 * index + position).unwrap();
        }
        pressure.write_with(out, &checks, 100 * index + 98);
        if let Some(ty) = self.result {
            writeln!(
                out,
                "    t{ty} result;\n    fill{ty}(&result, {});\n    return result;",
                100 * index + 99
            )
            .unwrap();
        }
        writeln!(out, "}}").unwrap();
    }

    fn write_caller(&self, out: &mut String, index: usize, is_indirect: bool) {
        writeln!(out, "{};\nstatic void call{index}(void) {{", self.declaration(&format!("f{index}")))
            .unwrap();
        for (position, ty) in self.parameters.iter().enumerate() {
            writeln!(out, "    t{ty} a{position};\n    fill{ty}(&a{position}, {});", 100 * index + position)
                .unwrap();
        }
        if is_indirect {
            writeln!(out, "    {} = f{index};", self.declaration("(*volatile pointer)")).unwrap();
        }
        let arguments: Vec<String> =
            (0..self.parameters.len()).map(|position| format!("a{position}")).collect();
        writeln!(out, "    {} = (void *)watched;", self.declaration("(*volatile through_watch)")).unwrap();
        writeln!(out, "    watch_target = f{index};").unwrap();
        let plain = if is_indirect { "pointer".to_owned() } else { format!("f{index}") };
        for callee in [&plain, "through_watch"] {
            let (call, number) = (format!("{callee}({})", arguments.join(", ")), 100 * index + 99);
            match self.result {
                Some(ty) => writeln!(out, "    {{ t{ty} result = {call}; check{ty}(&result, {number}); }}"),
                None => writeln!(out, "    {call};"),
            }
            .unwrap();
        }
        writeln!(out, "    check_registers({});\n}}", 100 * index + 97).unwrap();
    }
}
