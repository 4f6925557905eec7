//! Random loops.

use super::LONGEST_COUNT;
use super::integer::{Integer, Term};
use super::scope::{Array, Element, Scope, Variable};

/// How often a statement may run in one call.
const GREATEST_FREQUENCY: i64 = 2000;

impl Scope<'_> {
    /// A number of trips that the enclosing loops leave room for.
    fn bound(&mut self) -> Term {
        let most = (GREATEST_FREQUENCY / self.frequency).clamp(1, LONGEST_COUNT + 8);
        match self.random.below(10) {
            0..=2 => Term::int(self.random.pick(&[1, 2, 3, 4, 5, 8, 16, 19, 32, 48]).min(most)),
            3 => self.integer(1).confined(most, &mut self.random),
            _ => self.random.pick(&self.bounded).confined(most, &mut self.random),
        }
    }

    /// The same, for a loop whose body could change a variable in it.
    fn steady_bound(&mut self) -> Term {
        let (name, bound) = (self.name("count"), self.bound());
        self.line(format!("const {} {name} = {bound};", bound.ty));
        Term { text: name, ..bound }
    }

    pub(super) fn repeat(&mut self, head: &str, trips: i128, body: impl FnOnce(&mut Self)) {
        let outer_frequency = self.frequency;
        self.frequency *= (trips as i64).max(1);
        self.loops += 1;
        self.block(head, body);
        self.loops -= 1;
        self.frequency = outer_frequency;
    }

    /// A loop whose body has a counter in scope that suits a subscript.
    fn counting(&mut self, plain: bool, body: impl FnOnce(&mut Self)) {
        let ty = if self.random.percent(55) { Integer::INT } else { Integer::random(&mut self.random) };
        let (i, bound) = (self.name("k"), self.bound());
        let (first, step) = (self.random.pick(&[0, 0, 0, 1, 2]), self.random.pick(&[1, 1, 1, 2, 3]));
        let is_steady = bound.text.chars().all(|letter| letter.is_ascii_digit() || letter == 'n');
        let (head, low, high) = match self.random.below(if plain { 4 } else { 9 }) {
            0..=2 => (format!("{i} = {first}; {i} < {bound}; {i}++"), first, bound.high - 1),
            3 if is_steady => (format!("{i} = 0; {i} != {bound}; ++{i}"), 0, bound.high - 1),
            4 => (format!("{i} = {first}; {i} <= {bound}; {i} += {step}"), first, bound.high),
            5 => (format!("{i} = {bound}; {i}-- > 0;"), 0, bound.high - 1),
            6 if ty.signed => (format!("{i} = {bound}; {i} >= {first}; {i} -= {step}"), first, bound.high),
            7 => (format!("{i} = {bound}; {i} > 0; {i}--"), 1, bound.high),
            _ => (format!("{i} = {first}; {i} + 1 < {bound}; {i} += {step}"), first, bound.high - 2),
        };
        self.repeat(&format!("for ({ty} {head})"), bound.high + 1, |this| {
            this.bounded.push(Term::named(i, ty, low, high.max(low)));
            body(this);
        });
    }

    pub(super) fn counted_loop(&mut self) {
        self.counting(false, |this| this.statements(4));
    }

    /// A loop of the kind that becomes vector code, a fill or a copy.
    pub(super) fn array_loop(&mut self) {
        self.counting(true, |this| {
            for _ in 0..this.random.pick(&[1, 1, 1, 2]) {
                let depth = this.random.within(0..=2) as u32;
                match this.integer_element().filter(|_| this.reals.is_empty() || this.random.percent(50)) {
                    Some(target) => this.assign_to(&target, depth),
                    None => this.assign_real(),
                }
            }
        });
    }

    /// Small numbers divided by a constant, which vectors can do with a product.
    pub(super) fn dividing_loop(&mut self) {
        self.counting(true, |this| {
            let (Some(to), Some(from)) = (this.integer_element(), this.integer_element()) else { return };
            let dividend = from
                .term()
                .cast(Integer::INT)
                .reduced("&", this.random.pick(&[0xff, 0xfff, 0xffff, 0xfffff]));
            let divisor = this.random.pick(&[3, 7, 9, 10, 255, 641, 1000]);
            this.line(format!("{} = {dividend} / {divisor};", to.name));
        });
    }

    /// A sum, whose signed overflow is ruled out by the size of its terms, or a minimum or maximum.
    pub(super) fn reduction(&mut self) {
        let (total, ty) = (self.name("total"), Integer::random(&mut self.random));
        self.block("", |this| {
            let start = this.integer(0).reduced("%", 1000);
            this.line(format!("{ty} {total} = {start};"));
            this.counting(true, |this| {
                let mut term = this.integer_element().map_or_else(|| Term::int(3), |element| element.term());
                if this.random.percent(50) {
                    let (operator, other) = (this.operator(), this.operand(1));
                    term = this.combine(term, operator, other);
                }
                let sum = ty.promoted();
                let room = if sum.signed {
                    sum.greatest() / (4 * i128::from(LONGEST_COUNT))
                } else {
                    u32::MAX.into()
                };
                while (sum.signed || term.ty.bits > sum.bits) && !term.is_within(-room, room) {
                    term = term.narrowed(&mut this.random);
                }
                let line = match this.random.below(8) {
                    0 => format!("if ({term} {} {total}) {total} = {term};", this.random.pick(&["<", ">"])),
                    1 => format!("if ({}) {total} += {term};", this.condition(0)),
                    _ => {
                        format!("{total} {}= {term};", this.random.pick(&["+", "+", "+", "-", "^", "|", "&"]))
                    }
                };
                this.line(line);
            });
            this.line(format!("mix({total});"));
        });
    }

    pub(super) fn pointer_loop(&mut self) {
        let long = self.arrays.iter().filter(|array| array.length > 2 * LONGEST_COUNT);
        let arrays: Vec<Array> = long.cloned().collect();
        let ([first, second], [a, b]) =
            ([(); 2].map(|()| self.random.pick(&arrays)), ["a", "b"].map(|stem| self.name(stem)));
        self.block("", |this| {
            let (count, base) = (this.steady_bound(), &first.name);
            this.line(format!("{} *{b} = {};", second.element, second.name));
            let head = match this.random.below(4) {
                0 => format!("{base}; {a} != {base} + {count}; {a}++"),
                1 => format!("{base} + {count}; {a} > {base}; {a}--"),
                _ => format!("{base}; {a} < {base} + {count}; {a} += {}", this.random.pick(&[1, 1, 2])),
            };
            this.repeat(&format!("for ({} *{a} = {head}, {b}++)", first.element), count.high, |this| {
                let outer = this.arrays.clone();
                this.arrays.extend([Array::new(&a, first.element, 2), Array::new(&b, second.element, 2)]);
                if let (Element::Integer(ty), true) = (first.element, this.random.percent(70)) {
                    this.assign_to(&Variable::new(format!("(*{a})"), ty), 2);
                }
                this.statements(2);
                this.arrays = outer;
            });
        });
    }

    /// A counter that passes the point where its type wraps round, or stops just short of overflow.
    pub(super) fn wrapping_loop(&mut self) {
        let (i, ty) = (self.name("w"), Integer::random(&mut self.random));
        let (step, wraps) = (self.random.pick(&[1, 1, 3, -1, -2]), !ty.signed || ty.bits < 32);
        self.block("", |this| {
            let count = this.steady_bound();
            let edge = if step > 0 { ty.greatest() } else { ty.least() };
            let before = if wraps { this.random.within(0..=count.high as i64).into() } else { count.high };
            let start = Term::constant(edge - before * step, ty);
            let end = format!("({ty})({start} + ({}){count} * {step})", ty.promoted());
            let relation = match this.random.percent(50) && (!wraps || before == count.high) {
                true if step > 0 => "<",
                true => ">",
                false => "!=",
            };
            this.repeat(
                &format!("for ({ty} {i} = {start}; {i} {relation} {end}; {i} += {step})"),
                count.high,
                |this| {
                    let ends = [start.low, edge];
                    let exact = Term::named(&i, ty, ends[usize::from(step < 0)], ends[usize::from(step > 0)]);
                    this.bounded.push(if wraps { Term::any(&i, ty) } else { exact });
                    if this.random.percent(50) {
                        this.line(format!("mix({i});"));
                    }
                    this.statements(3);
                },
            );
        });
    }

    /// A switch in a loop, whose cases choose the next case.
    pub(super) fn state_machine(&mut self) {
        let (state, states) = (self.name("state"), self.random.within(2..=6));
        self.block("", |this| {
            this.line(format!("int {state} = 0;"));
            this.counting(true, |this| {
                this.block(&format!("switch ({state})"), |this| {
                    for case in 0..states {
                        this.line(format!("case {case}:"));
                        this.statement();
                        let next = match this.random.percent(60) {
                            true => Term::int(this.random.within(0..=states)),
                            false => this.integer(0).confined(states, &mut this.random),
                        };
                        let jump = this.random.pick(&["break", "continue"]);
                        this.line(format!("{state} = {next}; {jump};"));
                    }
                });
            });
        });
    }
}
