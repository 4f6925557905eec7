//! Random expressions, none of which has a side effect.

use super::integer::{Integer, Term};
use super::scope::{Array, Element, Scope, Variable};
use crate::random::Generator;

const RELATIONS: &[&str] = &["<", "<=", ">", ">=", "==", "!="];
const REALS: &[&str] =
    &["0.0", "(-0.0)", "1.0f", "(-1.0f)", "2.0", "0.5f", "3.0", "0.1", "0.1f", "1e17", "(0.0 / 0.0)"];

impl Scope<'_> {
    pub(super) fn constant(&mut self) -> Term {
        let ty = if self.random.percent(70) { Integer::INT } else { Integer::random(&mut self.random) };
        Term::constant(self.random.integer(ty.bits).into(), ty)
    }

    pub(super) fn operator(&mut self) -> &'static str {
        let (logic, shift) = (self.random.pick(&["&", "|", "^"]), self.random.pick(&["<<", ">>"]));
        self.random.weighted(&[(7, "+"), (4, "-"), (4, "*"), (4, logic), (3, shift), (1, "/"), (1, "%")])
    }

    fn leaf(&mut self) -> Term {
        let found = match self.random.below(10) {
            0..=2 => self.random.choose(&self.variables).map(Variable::term),
            3 | 4 => self.random.choose(self.bounded.iter().cloned()),
            5 => self.random.choose(&self.members).map(Variable::term),
            6..=8 => self.integer_element().map(|element| element.term()),
            _ => None,
        };
        found.unwrap_or_else(|| self.constant())
    }

    pub(super) fn integer(&mut self, depth: u32) -> Term {
        if depth == 0 || self.random.percent(20) {
            return self.leaf();
        }
        self.perhaps_again(|this| {
            let left = this.integer(depth - 1);
            match this.random.below(24) {
                0..=2 => left.cast(Integer::random(&mut this.random)),
                3 => Term::named(this.condition(depth - 1), Integer::INT, 0, 1),
                4 | 5 => {
                    let (condition, right) = (this.condition(depth - 1), this.integer(depth - 1));
                    choice(&condition, &left, &right)
                }
                6 => {
                    let (relation, right) = (this.random.pick(&RELATIONS[..4]), this.operand(0));
                    choice(&format!("{left} {relation} {right}"), &left, &right)
                }
                7 => this.unary(&left),
                10 if this.random.percent(60) => this.unusual_expression(&left),
                8 if !this.world.formulas.is_empty() => {
                    let (name, ty) = this.random.pick(&this.world.formulas);
                    Term::any(format!("{name}({left}, {})", this.integer(0)), ty)
                }
                9 if !this.reals.is_empty() => Term::named(
                    format!("to_int({})", this.real(depth - 1)),
                    Integer::INT,
                    -1_000_000,
                    1_000_000,
                ),
                _ => {
                    let (operator, right) = (this.operator(), this.operand(depth - 1));
                    this.combine(left, operator, right)
                }
            }
        })
    }

    pub(super) fn operand(&mut self, depth: u32) -> Term {
        if self.random.percent(40) { self.constant() } else { self.integer(depth) }
    }

    fn unary(&mut self, operand: &Term) -> Term {
        let negated = Term::int(0).apply("-", operand);
        match (self.random.below(4), negated) {
            (0, Some(negated)) => Term { text: format!("(-{operand})"), ..negated },
            (1, Some(negated)) => choice(&format!("{operand} < 0"), &negated, operand),
            (2, _) => {
                let (ty, count) = (operand.ty.promoted().unsigned(), self.random.within(1..=31));
                let rest = i64::from(ty.bits) - count;
                Term::any(format!("(({ty}){operand} << {count} | ({ty}){operand} >> {rest})"), ty)
            }
            _ => Term::any(format!("(~{operand})"), operand.ty.promoted()),
        }
    }

    /// A right operand for which a shift or a division is defined.
    pub(super) fn suited(&mut self, left: &Term, operator: &str, right: Term) -> Term {
        match operator {
            "<<" | ">>" if right.low == right.high => {
                Term::int(right.low.rem_euclid(left.ty.promoted().bits.into()) as i64)
            }
            "<<" | ">>" => right.confined(self.random.pick(&[3, 7, 31]), &mut self.random),
            "/" | "%" if left.apply(operator, &right).is_none() => right.reduced("&", 0xff).reduced("+", 1),
            _ => right,
        }
    }

    /// `left operator right`, with the operands changed until that is defined.
    pub(super) fn combine(&mut self, mut left: Term, operator: &str, right: Term) -> Term {
        if matches!(operator, "/" | "%") && right.low == 0 && right.high > 0 && self.random.percent(50) {
            let quotient = left.apply(operator, &Term { low: 1, ..right.clone() });
            return choice(&right.text, &quotient.expect("the divisor is positive"), &left);
        }
        let mut right = self.suited(&left, operator, right);
        loop {
            if let Some(result) = left.apply(operator, &right) {
                return result;
            }
            let is_wider = |a: &Term, b: &Term| a.low.abs().max(a.high) >= b.low.abs().max(b.high);
            match self.random.below(6) {
                0 => left = left.cast(left.ty.common(right.ty).unsigned()),
                1 => left = left.cast(Integer::LONG),
                _ if operator == "<<" => left = left.cast(left.ty.promoted().unsigned()),
                _ if is_wider(&left, &right) => left = left.narrowed(&mut self.random),
                _ => right = right.narrowed(&mut self.random),
            }
            right = self.suited(&left, operator, right);
        }
    }

    pub(super) fn condition(&mut self, depth: u32) -> String {
        self.perhaps_again(|this| {
            let relation = this.random.pick(RELATIONS);
            match this.random.below(12) {
                0 | 1 if depth > 0 => {
                    let connective = this.random.pick(&["&&", "||"]);
                    format!("({} {connective} {})", this.condition(depth - 1), this.condition(depth - 1))
                }
                2 if depth > 0 => format!("!{}", this.condition(depth - 1)),
                6 => this.membership(),
                3 => format!("(({} & {}) == 0)", this.integer(depth), 1 << this.random.below(8)),
                4 | 5 if !this.reals.is_empty() => {
                    format!("({} {relation} {})", this.real(depth), this.real(0))
                }
                _ => format!("({} {relation} {})", this.integer(depth), this.operand(depth)),
            }
        })
    }

    /// Whether one variable is among some constants and ranges.
    fn membership(&mut self) -> String {
        let tested = self.random.choose(&self.variables).map_or_else(|| Term::int(1), Variable::term);
        let test = |_| match (self.random.within(-2..=12), self.random.percent(30)) {
            (low, true) => format!("{tested} >= {low} && {tested} <= {}", low + self.random.within(0..=9)),
            (value, false) => format!("{tested} == {value}"),
        };
        format!("({})", (0..4).map(test).collect::<Vec<_>>().join(" || "))
    }

    pub(super) fn real(&mut self, depth: u32) -> String {
        if depth == 0 || self.random.percent(20) {
            let found = match self.random.below(8) {
                0 | 1 => self.random.choose(self.reals.iter().cloned()),
                2..=5 => self.real_element(),
                6 => Some(format!("({}){}", self.random.pick(&["float", "double"]), self.integer(0))),
                _ => None,
            };
            return found.unwrap_or_else(|| self.random.pick(REALS).to_owned());
        }
        let (left, right) = (self.real(depth - 1), self.real(depth - 1));
        match self.random.below(12) {
            0 => format!("(-{left})"),
            1 => format!("(float){left}"),
            2 => format!("({left} {} {right} ? {left} : {right})", self.random.pick(RELATIONS)),
            _ => format!("({left} {} {right})", self.random.pick(&["+", "+", "-", "*", "*", "/"])),
        }
    }

    /// A subscript of the array: most often a loop's counter, or close to linear in the counters.
    pub(super) fn subscript(&mut self, array: &Array) -> Term {
        let (innermost, other) =
            (self.bounded.last().cloned(), self.random.choose(self.bounded.iter().cloned()));
        let small = Term::int(self.random.pick(&[1, 1, 2, 3, 4, 8]));
        let linear = innermost.zip(other).and_then(|(counter, other)| match self.random.below(16) {
            0..=6 => Some(counter),
            7 | 8 => counter.apply("+", &small),
            9 => counter.apply("-", &small),
            10 => counter.apply("*", &small),
            11 => Term::constant(counter.high, counter.ty).apply("-", &counter),
            12 => other.apply("*", &small)?.apply("+", &counter),
            13 => Some(other),
            _ => None,
        });
        let index = linear.unwrap_or_else(|| match self.random.choose(&self.variables) {
            Some(variable) if self.random.percent(40) => variable.term(),
            _ => Term::int(self.random.within(0..=3)),
        });
        index.confined(array.length - 1, &mut self.random)
    }

    pub(super) fn integer_element(&mut self) -> Option<Variable> {
        self.perhaps_again(|this| {
            let integers = this.arrays.iter().filter_map(|array| match array.element {
                Element::Integer(ty) => Some((array.clone(), ty)),
                Element::Real(_) => None,
            });
            let (array, ty) = this.random.choose(integers)?;
            // An object may be accessed as bytes, and with the other signedness.
            let view = this.random.weighted(&[
                (20, ty),
                (1, Integer::BYTE),
                (1, Integer { signed: !ty.signed, ..ty }),
            ]);
            let base = if view == ty { array.name.clone() } else { format!("(({view} *){})", array.name) };
            Some(Variable::new(format!("{base}[{}]", this.subscript(&array)), view))
        })
    }

    pub(super) fn real_element(&mut self) -> Option<String> {
        let reals = self.arrays.iter().filter(|array| matches!(array.element, Element::Real(_)));
        let array = self.random.choose(reals.cloned())?;
        Some(format!("{}[{}]", array.name, self.subscript(&array)))
    }
}

fn choice(condition: &str, then: &Term, otherwise: &Term) -> Term {
    let ty = then.ty.common(otherwise.ty);
    let (a, b) = (then.seen_as(ty), otherwise.seen_as(ty));
    Term::named(format!("({condition} ? {a} : {b})"), ty, a.low.min(b.low), a.high.max(b.high))
}
