//! The corners of C and GNU C that the optimizer and the back end must treat specially.

use super::integer::{Integer, Term};
use super::scope::{Array, Element, Scope};

impl Scope<'_> {
    /// A use of a builtin, of 128-bit arithmetic or of a variadic function.
    pub(super) fn unusual_expression(&mut self, operand: &Term) -> Term {
        let other = self.integer(0);
        let (suffix, bits) = self.random.pick(&[("", 32), ("l", 64)]);
        let word = Integer { bits, signed: false };
        match self.random.below(6) {
            0 => {
                let name = self.random.pick(&["popcount", "parity", "clz", "ctz"]);
                let text = format!("__builtin_{name}{suffix}({operand} | 0x100)");
                Term::named(text, Integer::INT, 0, bits.into())
            }
            1 => Term::any(format!("__builtin_bswap{bits}({operand})"), word),
            2 => {
                let operator = self.random.pick(&["*", "+", "-", "|", "^"]);
                let [up, down] = [(); 2].map(|()| self.random.pick(&[0, 0, 1, 63, 64, 100, 127]));
                let sign = self.random.pick(&["signed", "unsigned"]);
                let wide = format!("(((unsigned __int128){operand} << {up}) {operator} {other})");
                Term::any(format!("({word})(({sign} __int128){wide} >> {down})"), word)
            }
            3 => Term::any(format!("__builtin_expect({operand}, {})", self.random.below(2)), Integer::LONG),
            4 => Term::any(
                format!("weigh(2, (i64){operand}, 0.5, (i64){other}, 3.0)"),
                Integer::LONG.unsigned(),
            ),
            _ => Term::any(
                format!("({{ __auto_type kept = +{operand}; kept < {other} ? kept : 1; }})"),
                operand.ty.promoted(),
            ),
        }
    }

    pub(super) fn unusual_statement(&mut self) {
        match self.random.below(21) {
            0 | 1 => self.dead_end(),
            2 => self.checked_arithmetic(),
            3 => self.vector_arithmetic(),
            4 | 5 => self.variable_length_array(),
            6 => self.threaded_code(),
            7 => self.stack_allocation(),
            8 => self.second_return(),
            9..=11 => self.in_rounding_mode(),
            12..=14 => self.scoped_array(),
            15 => self.cleanups(),
            16 | 17 if self.world.has_assembly => self.inline_assembly(),
            _ => self.atomic_operation(),
        }
    }

    /// A path that never runs, and would never come back.
    fn dead_end(&mut self) {
        let (condition, value) = (self.condition(0), self.integer(1));
        let end = self.random.pick(&["abort()", "__builtin_trap()", "__builtin_unreachable()"]);
        let report = if self.random.percent(50) { format!("mix({value}), ") } else { String::new() };
        self.line(format!("if ({condition} && hash == 1) {report}{end};"));
    }

    fn checked_arithmetic(&mut self) {
        let (operation, result) =
            (self.random.pick(&["add", "sub", "mul"]), self.random.pick(&self.variables).name);
        let call =
            format!("__builtin_{operation}_overflow({}, {}, &{result})", self.integer(1), self.operand(0));
        self.block(&format!("if ({call})"), Self::statement);
    }

    fn vector_arithmetic(&mut self) {
        let array = self.random.pick(&self.world.arrays);
        let Element::Integer(ty) = array.element else { return };
        let [first, second, result] =
            [(); 3].map(|()| format!("{} + {}", array.name, self.random.within(0..=20)));
        let operator = self.random.pick(&["+", "-", "*", "&", "|", "^", "<", "=="]);
        self.block("", |this| {
            this.line(format!("typedef {} vector __attribute__((vector_size(16)));", ty.unsigned()));
            this.line(format!("vector va, vb; memcpy(&va, {first}, 16); memcpy(&vb, {second}, 16);"));
            let (shift, scalar) = (this.random.within(0..=7), this.integer(0).cast(ty.unsigned()));
            this.line(format!("va = (vector)(va {operator} (vb >> {shift})) + {scalar};"));
            this.line(format!("memcpy({result}, &va, 16); mix(va[1]);"));
        });
    }

    /// No jump enters its scope, since the only labels are a function's last and those of `threaded_code`.
    fn variable_length_array(&mut self) {
        let (name, element) = (self.name("sized"), Element::random(&mut self.random));
        let extra = self.integer(0).confined(15, &mut self.random);
        self.block("", |this| {
            this.line(format!("{element} {name}[4 + {extra}]; memset({name}, 0, sizeof {name});"));
            this.arrays.push(Array::new(name, element, 4));
            this.statements(3);
        });
    }

    /// It is large enough to share its room with those of other scopes, whose types differ.
    fn scoped_array(&mut self) {
        let (name, element) = (self.name("scoped"), Element::random(&mut self.random));
        let (length, first) = (self.random.pick(&[40, 140, 300]), self.integer(0));
        self.block("", |this| {
            this.line(format!("{element} {name}[{length}];"));
            this.line(format!("for (int k = 0; k < 8; k++) {name}[k] = (u8){first} ^ k;"));
            this.arrays.extend(std::iter::repeat_n(Array::new(&name, element, 8), 3));
            this.statements(3);
            let index = this.integer(0).confined(7, &mut this.random);
            this.line(format!("mix_real({name}[{index}]);"));
        });
    }

    fn cleanups(&mut self) {
        self.block("", |this| {
            for _ in 0..this.random.within(1..=7) {
                let (name, value) = (this.name("guard"), this.integer(0));
                this.line(format!("__attribute__((cleanup(mix_at))) u64 {name} = {value};"));
                if this.random.percent(50) { this.leave() } else { this.statement() }
            }
        });
    }

    /// A few handlers that end with a computed `goto`.
    fn threaded_code(&mut self) {
        let (name, handlers) = (self.name("op"), self.random.within(2..=5));
        let labels: Vec<String> = (0..=handlers).map(|number| format!("&&{name}_{number}")).collect();
        let program: Vec<String> = (0..7).map(|_| self.random.within(1..=handlers).to_string()).collect();
        let next = format!("goto *{name}_labels[*{name}++];");
        self.block("", |this| {
            this.line(format!("static void *const {name}_labels[] = {{ {} }};", labels.join(", ")));
            this.line(format!("static const u8 {name}_code[] = {{ {}, 0 }};", program.join(", ")));
            let start = this.integer(0).confined(3, &mut this.random);
            this.line(format!("const u8 *{name} = {name}_code + {start}; {next}"));
            for number in 1..=handlers {
                this.line(format!("{name}_{number}:"));
                this.assign();
                if this.random.percent(15) {
                    let condition = this.condition(0);
                    this.line(format!("if ({condition}) goto *(hide(1) ? &&{name}_0 : &&{name}_1);"));
                }
                this.line(&next);
            }
            this.line(format!("{name}_0:;"));
        });
    }
}
