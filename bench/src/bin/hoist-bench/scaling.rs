//! How Hoist's time and memory at `-O2` grow when the input grows tenfold.

use std::fs;

use hoist_bench::Result;

use crate::compiler::Compiler;
use crate::cost::race;
use crate::goals::Goals;
use crate::settings::Settings;
use crate::table::{Table, figure};

const COUNTS: [usize; 2] = [1_000, 10_000];

/// A source file in which one piece repeats. Each `#` in the piece becomes its number.
struct Shape {
    title: &'static str,
    opening: &'static str,
    piece: &'static str,
    /// A second piece, which repeats after all of the first.
    echo: &'static str,
    closing: &'static str,
}

const ONE_FUNCTION: &str = "void g(int);\nint f(int *a, int *b, int n, int s) {\n";

const SHAPES: [Shape; 4] = [
    Shape {
        title: "Functions in a file",
        opening: "",
        piece: "int f#(int *a, int n) { int s = #; for (int i = 0; i < n; i++) s += a[i] ^ s; return s; }\n",
        echo: "",
        closing: "",
    },
    Shape {
        title: "Loops in a function",
        opening: ONE_FUNCTION,
        piece: "for (int i = 0; i < n; i++) { s += a[i] * #; b[i] = s; }\n",
        echo: "",
        closing: "return s; }\n",
    },
    Shape {
        title: "Branches in a function",
        opening: ONE_FUNCTION,
        piece: "if (a[#] > s) { s += b[#] * n; g(s); } else s ^= #;\n",
        echo: "",
        closing: "return s; }\n",
    },
    Shape {
        title: "Variables live at once",
        opening: ONE_FUNCTION,
        piece: "int v# = b[#]; if (a[#] > s) { g(v#); v# = n; }\n",
        echo: "g(v#);\n",
        closing: "return s; }\n",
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
    let header = ["Input", "1,000 (s)", "10,000 (s)", "Growth", "1,000 (MB)", "10,000 (MB)", "Growth"];
    let mut table = Table::new("Scaling", &header);
    for shape in SHAPES {
        eprintln!("scaling: {}", shape.title);
        let path = |count| settings.folder.join(format!("scaling_{count}.c"));
        for count in COUNTS {
            fs::write(path(count), shape.source(count))?;
        }
        let commands = COUNTS.map(|count| {
            let mut command = Compiler::hoist(&settings.hoist, "-O2").command();
            command.arg("-c").arg(path(count)).arg("-o").arg(path(count).with_extension("o"));
            command
        });
        let [small, large] = race(settings.runs, commands)?;
        let growth = |small: f64, large: f64| [small, large, large / small];
        let cells = [growth(small.elapsed, large.elapsed), growth(small.memory, large.memory)];
        let worst = f64::max(large.elapsed / small.elapsed, large.memory / small.memory);
        goals.at_most(&format!("{}: growth of time and memory", shape.title), 15.0, worst);
        table.add(shape.title, cells.into_iter().flatten().map(Some).map(figure));
    }
    Ok(table)
}
