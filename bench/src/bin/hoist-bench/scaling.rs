//! How Hoist's time and memory at `-O2` grow when the input grows tenfold.

use std::fs;

use hoist_bench::Result;

use crate::compiler::Compiler;
use crate::cost::race;
use crate::goals::Goals;
use crate::settings::Settings;
use crate::table::{Table, figure};

/// A source file in which one piece repeats. Each `#` in the piece becomes its number.
struct Shape {
    title: &'static str,
    /// How often the piece repeats in the smaller input.
    count: usize,
    flags: &'static [&'static str],
    opening: &'static str,
    piece: &'static str,
    /// A second piece, which repeats after all of the first.
    echo: &'static str,
    closing: &'static str,
}

const ONE_FUNCTION: Shape = Shape {
    title: "",
    count: 1_000,
    flags: &[],
    opening: "extern int x[], y[], total;\nvoid g(int);\nint f(int *a, int *b, int n, int s) {\n",
    piece: "",
    echo: "",
    closing: "return s; }\n",
};

const MANY_FUNCTIONS: Shape = Shape {
    title: "Functions in a file",
    count: 1_000,
    flags: &[],
    opening: "",
    piece: "int f#(int *a, int n) { int s = #; for (int i = 0; i < n; i++) s += a[i] ^ s; return s; }\n",
    echo: "",
    closing: "",
};

const SHAPES: [Shape; 8] = [
    MANY_FUNCTIONS,
    Shape {
        title: "Functions in their own sections, and one asm",
        count: 2_000,
        flags: &["-ffunction-sections"],
        opening: "void idle(void) { __asm__ volatile(\"nop\"); }\n",
        ..MANY_FUNCTIONS
    },
    Shape {
        title: "Loops in a function",
        piece: "for (int i = 0; i < n; i++) { s += a[i] * #; b[i] = s; }\n",
        ..ONE_FUNCTION
    },
    Shape {
        title: "Loops over global arrays",
        piece: "for (int i = 0; i < n; i++) { x[i] += y[i + #]; total += x[i]; }\n",
        ..ONE_FUNCTION
    },
    Shape {
        title: "Nested loops",
        count: 30,
        piece: "for (int i# = 0; i# < n; i#++) { s += a[i#];\n",
        echo: "b[#] = s; }\n",
        ..ONE_FUNCTION
    },
    Shape {
        title: "Branches in a function",
        piece: "if (a[#] > s) { s += b[#] * n; g(s); } else s ^= #;\n",
        ..ONE_FUNCTION
    },
    Shape {
        title: "Branches that test one variable",
        piece: "if (n > #) s += a[#]; else b[#] = s;\n",
        ..ONE_FUNCTION
    },
    Shape {
        title: "Variables live at once",
        piece: "int v# = b[#]; if (a[#] > s) { g(v#); v# = n; }\n",
        echo: "g(v#);\n",
        ..ONE_FUNCTION
    },
];

impl Shape {
    fn source(&self, count: usize) -> String {
        let repeat = |piece: &str| {
            (0..count).map(|number| piece.replace('#', &number.to_string())).collect::<String>()
        };
        [self.opening, &repeat(self.piece), &repeat(self.echo), self.closing].concat()
    }
}

pub(crate) fn measure(settings: &Settings, goals: &mut Goals) -> Result<Table> {
    let header = ["Input", "N", "N (s)", "10 N (s)", "Growth", "N (MB)", "10 N (MB)", "Growth"];
    let mut table = Table::new("Scaling", &header);
    for shape in SHAPES {
        eprintln!("scaling: {}", shape.title);
        let path = |count| settings.folder.join(format!("scaling_{count}.c"));
        let counts = [shape.count, 10 * shape.count];
        for count in counts {
            fs::write(path(count), shape.source(count))?;
        }
        let commands = counts.map(|count| {
            let mut command = Compiler::hoist(&settings.hoist, "-O2").command();
            command.args(shape.flags);
            command.arg("-c").arg(path(count)).arg("-o").arg(path(count).with_extension("o"));
            command
        });
        let [small, large] = race(settings.runs, commands)?;
        let growth = |small: f64, large: f64| [small, large, large / small];
        let cells = [growth(small.elapsed, large.elapsed), growth(small.memory, large.memory)];
        let worst = f64::max(large.elapsed / small.elapsed, large.memory / small.memory);
        goals.at_most(&format!("{}: growth of time and memory", shape.title), 15.0, worst);
        let figures = cells.into_iter().flatten().map(Some).map(figure);
        table.add(shape.title, [shape.count.to_string()].into_iter().chain(figures));
    }
    Ok(table)
}
