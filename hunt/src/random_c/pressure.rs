//! Large routines that strain the register allocator, shaped like a bytecode interpreter.
//!
//! Dozens of integers and floats stay live round a loop that switches through a jump table. The handlers
//! divide and shift, which takes particular registers, call out on cold paths, and jump to one another.
//! Each update depends on the old value, so that one wrong register shows in the final hash.

use super::integer::{Integer, Term};
use super::scope::{Scope, Variable};

/// How many times in one call a handler may jump to another, which could otherwise go on forever.
const FUEL: i64 = 30;

/// Writes one kind of step.
type Step<T> = fn(&mut T);

impl Scope<'_> {
    /// The statements of a large routine, whose parameters are in scope.
    pub(super) fn large_routine_body(mut self) -> String {
        self.declare_locals();
        self.declare_many_locals();
        self.line(format!("int fuel = {FUEL};"));
        self.line("__auto_type callback = hide(1) ? churn : 0;");
        self.finish_routine(|this| {
            for _ in 0..this.random.pick(&[1, 1, 2]) {
                this.steps(4);
                this.interpreter();
            }
        })
    }

    fn declare_many_locals(&mut self) {
        for number in 0..self.random.within(10..=44) {
            let (name, ty) = (self.name("v"), Integer::random(&mut self.random));
            self.line(format!("{ty} {name} = scramble((u64)x + {number});"));
            self.variables.push(Variable::new(name, ty));
        }
        for _ in 0..self.random.within(2..=24) {
            let (name, ty) = (self.name("f"), self.random.pick(&["float", "double", "double"]));
            let value = self.variable().reduced("%", 1000);
            self.line(format!("{ty} {name} = {value};"));
            self.reals.push(name);
        }
    }

    fn interpreter(&mut self) {
        let (name, handlers) = (self.name("pc"), self.random.within(6..=40));
        let trips = 2 * handlers;
        self.repeat(
            &format!("for (int {name} = 0; {name} < {trips}; {name}++)"),
            (trips + FUEL).into(),
            |this| {
                this.bounded.push(Term::named(&name, Integer::INT, 0, (trips - 1).into()));
                // Half of the opcodes come in order, so that nearly every handler runs.
                let (jumbled, count) = (this.variable(), handlers + 1);
                let opcode = format!("({name} & 1 ? (u32){jumbled} : {name} / 2u) % {count}");
                this.block(&format!("switch ({opcode})"), |this| {
                    (0..handlers).for_each(|number| this.handler(&name, number, handlers));
                });
                this.steps(2);
                this.line(format!("{name}_tail:;"));
                this.steps(2);
            },
        );
    }

    fn handler(&mut self, name: &str, number: i64, handlers: i64) {
        self.line(format!("case {number}: {name}_{number}:"));
        self.steps(5);
        if self.random.percent(20) {
            let (condition, other) = (self.test(1), self.random.within(0..=handlers - 1));
            self.line(format!("if ({condition} && fuel-- > 0) goto {name}_{other};"));
        }
        let tail = format!("goto {name}_tail;");
        let ending = self.random.weighted(&[(5, "break;"), (2, "continue;"), (2, &tail), (1, ";")]);
        self.line(ending);
    }

    fn steps(&mut self, most: i64) {
        let kinds: &[(usize, Step<Self>)] = &[
            (12, Self::update_integer),
            (6, Self::update_real),
            (2, Self::shuffle),
            (3, Self::cold_call),
            (1, Self::churn),
            (2, Self::choose_steps),
            (1, Self::short_loop),
            (2, Self::assign),
            (1, Self::small_statement),
        ];
        for _ in 0..self.random.within(1..=most) {
            self.random.weighted(kinds)(self);
        }
    }

    fn variable(&mut self) -> Term {
        self.random.pick(&self.variables).term()
    }

    /// A condition that holds about once in `mask + 1` times.
    fn test(&mut self, mask: i64) -> String {
        format!("(({} ^ {}) & {mask}) == 1", self.variable(), self.variable())
    }

    fn update_integer(&mut self) {
        let (target, mut value) = (self.variable(), self.variable());
        for _ in 0..self.random.within(1..=3) {
            let operator = self.random.pick(&["/", "%", "<<", ">>", "*", "+", "-", "^"]);
            let operand = match self.random.below(10) {
                0 => self.integer(0),
                1 => Term::named(
                    format!("to_int({})", self.random.pick(&self.reals)),
                    Integer::INT,
                    -1_000_000,
                    1_000_000,
                ),
                _ => self.variable(),
            };
            value = self.combine(value, operator, operand);
        }
        let factor = self.random.pick(&["", "", " * 3"]);
        self.line(format!("{target} = (u64){target}{factor} + {value};"));
    }

    /// The result is near an average of the operands, so it stays finite.
    fn update_real(&mut self) {
        let [target, left, right] = [(); 3].map(|()| self.random.pick(&self.reals));
        let other = match self.random.below(4) {
            0 => format!("{left} - {right}"),
            1 => format!("{left} < {right} ? {left} : -{right}"),
            2 => format!("{left} / ({right} * {right} + 1)"),
            _ => format!("{left} + {}", self.variable().reduced("%", 1000)),
        };
        self.line(format!("{target} = {target} * 0.5f + ({other}) * 0.25f;"));
    }

    /// Moves values round a cycle, which becomes parallel moves on an edge.
    fn shuffle(&mut self) {
        let is_real = self.random.percent(30);
        let names: Vec<String> = (0..self.random.within(2..=5))
            .map(|_| if is_real { self.random.pick(&self.reals) } else { self.variable().text })
            .collect();
        let moves: String = names.windows(2).map(|pair| format!("{} = {}; ", pair[0], pair[1])).collect();
        self.line(format!(
            "{{ __auto_type first = {}; {moves}{} = first; }}",
            names[0],
            names[names.len() - 1]
        ));
    }

    fn cold_call(&mut self) {
        let mask = self.random.pick(&[1, 3, 7]);
        let test = self.test(mask);
        let head = if self.random.percent(70) {
            format!("if (__builtin_expect({test}, 0))")
        } else {
            format!("if ({test})")
        };
        self.block(&head, |this| {
            this.churn();
            if this.random.percent(30) {
                this.steps(1);
            }
        });
    }

    fn churn(&mut self) {
        let integers = [(); 8].map(|()| self.variable().text).join(", ");
        let reals = [(); 2].map(|()| self.random.pick(&self.reals)).join(", ");
        let (target, callee) = (self.variable(), self.random.pick(&["churn", "callback"]));
        self.line(format!("{target} ^= {callee}({integers}, {reals});"));
    }

    fn choose_steps(&mut self) {
        let test = self.test(1);
        self.block(&format!("if ({test})"), |this| this.steps(2));
        if self.random.percent(50) {
            self.block("else", |this| this.steps(2));
        }
    }

    fn short_loop(&mut self) {
        let (name, count) = (self.name("k"), self.variable().reduced("&", 3));
        self.repeat(&format!("for (int {name} = {count}; {name} > 0; {name}--)"), 3, |this| this.steps(3));
    }

    fn small_statement(&mut self) {
        self.statements_left = 2;
        self.statement();
    }
}
