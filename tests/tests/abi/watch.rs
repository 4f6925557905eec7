//! A routine that stands between a caller and its callee, to see that the callee preserves what it must.
//!
//! `watched` fills every callee-saved register, calls `watch_target` with the arguments that it was given, and
//! writes down what the registers then hold. It keeps its state in memory, so the stack's arguments stay in place.

/// How one architecture writes the routine. In a load or a store, `REGISTER` and `PLACE` stand for the operands.
struct Assembly {
    integers: Vec<String>,
    floats: Vec<String>,
    /// The instructions for the integer registers, and then those for the floating-point ones.
    load: [&'static str; 2],
    store: [&'static str; 2],
    /// What comes first, what makes the call, and what returns.
    steps: [&'static str; 3],
}

fn numbered(prefix: &str, numbers: std::ops::RangeInclusive<u32>) -> Vec<String> {
    numbers.map(|number| format!("{prefix}{number}")).collect()
}

fn assembly(architecture: &str) -> Assembly {
    match architecture {
        "x86_64" => Assembly {
            integers: ["%rbx", "%rbp"].map(String::from).into_iter().chain(numbered("%r", 12..=15)).collect(),
            floats: Vec::new(),
            load: ["movq PLACE(%rip), REGISTER"; 2],
            store: ["movq REGISTER, PLACE(%rip)"; 2],
            steps: ["popq resume(%rip)", "call *watch_target(%rip)", "jmp *resume(%rip)"],
        },
        "aarch64" => Assembly {
            integers: numbered("x", 19..=29),
            floats: numbered("d", 8..=15),
            load: ["adrp x16, PLACE; ldr REGISTER, [x16, :lo12:PLACE]"; 2],
            store: ["adrp x16, PLACE; str REGISTER, [x16, :lo12:PLACE]"; 2],
            steps: [
                "adrp x16, resume; str x30, [x16, :lo12:resume]",
                "adrp x16, watch_target; ldr x16, [x16, :lo12:watch_target]; blr x16",
                "adrp x16, resume; ldr x30, [x16, :lo12:resume]; ret",
            ],
        },
        _ => Assembly {
            integers: numbered("s", 0..=11),
            floats: numbered("fs", 0..=11),
            load: ["ld REGISTER, PLACE", "fld REGISTER, PLACE, t0"],
            store: ["sd REGISTER, PLACE, t0", "fsd REGISTER, PLACE, t0"],
            steps: ["sd ra, resume, t0", "ld t1, watch_target; jalr t1", "ld ra, resume; ret"],
        },
    }
}

/// The C file that defines `watched`, and `check_registers`, which reports on its latest call.
pub(crate) fn source(architecture: &str) -> String {
    let Assembly { integers, floats, load, store, steps: [enter, call, leave] } = assembly(architecture);
    let registers: Vec<(&String, usize)> =
        integers.iter().map(|name| (name, 0)).chain(floats.iter().map(|name| (name, 1))).collect();
    let each = |patterns: [&str; 2], array: &str| -> String {
        let instruction = |(index, &(name, kind)): (usize, &(&String, usize))| {
            patterns[kind].replace("REGISTER", name).replace("PLACE", &format!("{array}+{}", 8 * index))
                + "; "
        };
        registers.iter().enumerate().map(instruction).collect()
    };
    let before = each(store, "kept") + &each(load, "filling");
    let after = each(store, "found") + &each(load, "kept");
    let (count, names) = (registers.len(), registers.iter().map(|(name, _)| format!("{name:?}, ")));
    let filling: String = (1..=count).map(|number| format!("{number} * 0x9e3779b97f4a7c15ul, ")).collect();
    let names: String = names.collect();
    format!(
        r#"void mismatch(const char *what, unsigned long number);
void *watch_target, *resume;
unsigned long kept[{count}], found[{count}], filling[] = {{{filling}}};
static const char *const names[] = {{{names}}};
__asm__(".pushsection .text; .globl watched; watched: {enter}; {before}{call}; {after}{leave}; .popsection");
void check_registers(unsigned long number) {{
    for (int i = 0; i < {count}; i++)
        if (found[i] != filling[i]) mismatch(names[i], number);
}}
"#
    )
}
