//! Floating-point work in a random rounding mode, whose exception flags go into the checksum.
//!
//! Compilers move arithmetic across calls and drop what is unused. So the operands are read from volatile objects
//! once the mode is set, and every result is written to one before the flags are read.

use super::scope::Scope;

const OPERANDS: [&str; 4] = ["ea", "eb", "ec", "ed"];
const EXTREMES: &[&str] = &[
    "0.0",
    "-0.0",
    "1.0",
    "-3.0",
    "0.1",
    "1e38",
    "1e-38",
    "1e308",
    "1e-308",
    "__builtin_inf()",
    "__builtin_nan(\"\")",
];
const ORDERED: &[&str] = &["<", "<=", ">", ">=", "==", "!="];
const QUIET: &[&str] = &["less", "lessequal", "greater", "greaterequal", "lessgreater", "unordered"];

impl Scope<'_> {
    pub(super) fn in_rounding_mode(&mut self) {
        let ty = self.random.pick(&["float", "double", "double", "long double"]);
        let inputs = OPERANDS.map(|_| {
            if self.random.percent(60) { self.random.pick(EXTREMES).to_owned() } else { self.real(1) }
        });
        let (mode, whole) = (self.random.below(4), self.integer(1));
        self.block("", |this| {
            // Under `-frounding-math`, gcc 12 for RISC-V leaves rubbish in an array whose initializers are inexact.
            this.line(format!("volatile {ty} inputs[4], output = 0;"));
            for (index, input) in inputs.iter().enumerate() {
                this.line(format!("inputs[{index}] = {input};"));
            }
            this.line(format!("volatile u64 whole = {whole}; enter_mode({mode});"));
            for (index, name) in OPERANDS.iter().enumerate() {
                this.line(format!("const {ty} {name} = inputs[{index}];"));
            }
            let (test, value) = (this.raising_test(), this.raising_value(2));
            let form = this.random.below(3);
            this.line(match form {
                0 => format!("for (int k = hide(0); k < 3; k++) if (whole >> k & 1) output = {value};"),
                1 => format!("if ({test}) output = {value};"),
                _ => format!("output = {value};"),
            });
            this.line("leave_mode(); mix_real(output); mix_real(output - (double)output);");
        });
    }

    fn two_operands(&mut self) -> [&'static str; 2] {
        let first = self.random.below(OPERANDS.len());
        [first, first + 1 + self.random.below(OPERANDS.len() - 1)]
            .map(|index| OPERANDS[index % OPERANDS.len()])
    }

    fn raising_test(&mut self) -> String {
        let [left, right] = self.two_operands();
        match self.random.below(5) {
            0 => format!("__builtin_is{}({left}, {right})", self.random.pick(QUIET)),
            1 => format!("(whole & 1 && {left} {} {right})", self.random.pick(ORDERED)),
            2 => format!("!({left} {} {right})", self.random.pick(ORDERED)),
            _ => format!("{left} {} {right}", self.random.pick(ORDERED)),
        }
    }

    /// The result is never a plain operand, so that the two sides of a choice differ.
    fn raising_value(&mut self, depth: u32) -> String {
        let ([left, right], operator) = (self.two_operands(), self.random.pick(&["+", "-", "*", "/"]));
        if depth == 0 {
            return format!("({left} {operator} {right})");
        }
        match self.random.below(7) {
            0 => format!("({} ? {} : {left})", self.raising_test(), self.raising_value(depth - 1)),
            1 => format!("(whole & 2 ? {} : {left})", self.raising_value(depth - 1)),
            2 => format!("(float){}", self.raising_value(depth - 1)),
            3 => format!("({left} {operator} ({})whole)", self.random.pick(&["i32", "u32", "i64", "u64"])),
            4 => {
                format!("(__builtin_isless(__builtin_fabsl({left}), 1e9) ? (i32){left} + {right} : {right})")
            }
            _ => format!("({} {operator} {right})", self.raising_value(depth - 1)),
        }
    }
}
