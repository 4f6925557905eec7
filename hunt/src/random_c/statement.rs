//! Random statements, other than loops.

use super::integer::Term;
use super::scope::{Element, Scope, Variable};
use super::{ARRAY_LENGTH, POINTER_OFFSET, RECORDS};

/// Writes one kind of statement.
type Statement<T> = fn(&mut T);

impl Scope<'_> {
    pub(super) fn statement(&mut self) {
        self.statements_left = self.statements_left.saturating_sub(1);
        let nesting = usize::from(self.statements_left > 0);
        let looping = if self.loops == 0 { 3 } else { nesting };
        let kinds: &[(usize, Statement<Self>)] = &[
            (32, Self::assign),
            (4 * self.reals.len(), Self::assign_real),
            (3, Self::copy_record),
            (2, Self::block_operation),
            (4, Self::assign_neighbours),
            (1, Self::small_vectors),
            (looping, Self::dividing_loop),
            (2, Self::name_a_value),
            (1, Self::observe),
            (2, Self::call),
            (3, Self::leave),
            (11 * nesting, Self::unusual_statement),
            (10 * nesting, Self::branch),
            (3 * nesting, Self::switch),
            (6 * looping, Self::counted_loop),
            (3 * looping, Self::array_loop),
            (2 * looping, Self::reduction),
            (2 * looping, Self::pointer_loop),
            (2 * looping, Self::wrapping_loop),
            (looping, Self::state_machine),
        ];
        self.random.weighted(kinds)(self);
    }

    pub(super) fn statements(&mut self, most: i64) {
        for _ in 0..self.random.within(1..=most) {
            self.statement();
        }
    }

    pub(super) fn assign(&mut self) {
        let target = match self.random.below(10) {
            0..=4 => self.integer_element(),
            5 | 6 => self.random.choose(self.members.iter().cloned()),
            _ => None,
        };
        let target = target.unwrap_or_else(|| self.random.pick(&self.variables));
        let depth = self.random.within(0..=3) as u32;
        self.assign_to(&target, depth);
    }

    pub(super) fn assign_to(&mut self, target: &Variable, depth: u32) {
        let (old, value) = (target.term(), self.integer(depth));
        if self.random.percent(50) {
            return self.line(format!("{old} = {value};"));
        }
        let operator = self.operator();
        let value = self.suited(&old, operator, value);
        let line = match old.apply(operator, &value) {
            Some(_) => format!("{old} {operator}= {value};"),
            None => format!("{old} = {};", self.combine(old.clone(), operator, value)),
        };
        self.line(line);
    }

    pub(super) fn assign_real(&mut self) {
        let element = self.real_element().filter(|_| self.random.percent(65));
        let Some(target) = element.or_else(|| self.random.choose(self.reals.iter().cloned())) else { return };
        let (operator, value) = (self.random.pick(&["=", "=", "+=", "-=", "*="]), self.real(2));
        self.line(format!("{target} {operator} {value};"));
    }

    fn record(&mut self) -> String {
        match self.random.below(4) {
            0 => format!("g_records[{}]", self.integer(0).confined(RECORDS - 1, &mut self.random)),
            _ => self.random.pick(&["s", "t", "*r"]).to_owned(),
        }
    }

    fn copy_record(&mut self) {
        let source = match self.random.below(5) {
            0 => format!("(struct S0){{ {}, {} }}", self.integer(1), self.integer(1)),
            1 => format!("{} ? {} : {}", self.condition(0), self.record(), self.record()),
            _ => self.record(),
        };
        let target = self.record();
        self.line(format!("{target} = {source};"));
    }

    fn block_operation(&mut self) {
        let to = self.random.pick(&self.arrays);
        let alike = self.arrays.iter().filter(|array| array.element == to.element);
        let from = self.random.choose(alike.cloned()).expect("an array is like itself");
        let room = to.length.min(from.length) / 2;
        let count = match self.random.percent(70) {
            true => Term::int(self.random.within(0..=room.min(9))),
            false => self.integer(0).confined(room, &mut self.random),
        };
        let size = format!("{count} * sizeof({})", to.element);
        let [target, source] =
            [&to, &from].map(|array| format!("{} + {}", array.name, self.random.within(0..=room.min(4))));
        let variable = self.random.pick(&self.variables).name;
        let line = match (self.random.below(5), to.element) {
            (0, Element::Integer(_)) => format!("{variable} = memcmp({target}, {source}, {size}) < 0;"),
            (1, Element::Integer(_)) if room >= 8 => {
                format!("memcpy(&{variable}, {source}, sizeof {variable});")
            }
            (2, Element::Real(_)) => format!("memset({target}, 0, {size});"),
            (2, _) => format!("memset({target}, {}, {size});", self.random.pick(&[0, 0, 1, 0xc3])),
            _ => format!("memmove({target}, {source}, {size});"),
        };
        self.line(line);
    }

    fn name_a_value(&mut self) {
        let (name, value) = (self.name("c"), self.integer(2));
        self.block("", |this| {
            this.line(format!("const {} {name} = {value};", value.ty));
            this.bounded.insert(this.bounded.len() - 1, Term { text: name, ..value });
            this.statements(3);
            this.bounded.remove(this.bounded.len() - 2);
        });
    }

    fn observe(&mut self) {
        let value = self.integer(1);
        self.line(format!("mix({value});"));
    }

    fn call(&mut self) {
        let callable =
            self.world.routines.iter().filter(|routine| routine.private.is_none() && self.frequency <= 4);
        let Some(routine) = self.random.choose(callable) else { return self.observe() };
        let [p, q] = routine.pointers.map(|element| {
            let arrays = self.arrays.iter().chain(&self.world.arrays);
            let long = arrays
                .filter(|array| array.element == element && array.length >= ARRAY_LENGTH - POINTER_OFFSET);
            self.random.choose(long).expect("each element type has arrays").name.clone()
        });
        let (count, x) = (self.integer(0).confined(7, &mut self.random), self.integer(1));
        let (result, pointer) = (self.random.pick(&["s", "t"]), self.random.pick(&["r", "&s", "&t"]));
        self.line(format!("{result} = {}({count}, {x}, {p}, {q}, {pointer}, t);", routine.name));
    }

    pub(super) fn leave(&mut self) {
        let jumps: &[&str] =
            if self.loops > 0 { &["break", "continue", "break", "goto done"] } else { &["goto done"] };
        let (jump, value, mask) = (self.random.pick(jumps), self.integer(1), self.random.pick(&[3, 7, 15]));
        self.line(format!("if (({value} & {mask}) == 3) {jump};"));
    }

    fn branch(&mut self) {
        match self.random.choose(&self.variables).map(Variable::term).filter(|_| self.random.percent(15)) {
            // Within the guard, the variable's range is known.
            Some(variable) => {
                let (name, high) = (self.name("c"), self.random.pick(&[3, 15, 100]));
                self.block(&format!("if ({variable} >= 0 && {variable} <= {high})"), |this| {
                    this.line(format!("const {} {name} = {variable};", variable.ty));
                    this.bounded.push(Term::named(name, variable.ty, 0, high));
                    this.statements(2);
                });
            }
            None => {
                let condition = self.condition(2);
                self.block(&format!("if ({condition})"), |this| this.statements(2));
            }
        }
        if self.random.percent(45) {
            self.block("else", |this| this.statements(2));
        }
    }

    fn switch(&mut self) {
        let mut value = self.integer(1);
        if self.random.percent(70) {
            value = value.reduced(self.random.pick(&["&", "%"]), self.random.pick(&[3, 7, 15]));
        }
        let (target, is_lookup) = (self.random.pick(&self.variables).name, self.random.percent(40));
        let (mut label, widest_gap) = (self.random.within(-2..=2), self.random.pick(&[1, 1, 2, 20]));
        self.block(&format!("switch ({value})"), |this| {
            let cases = this.random.within(2..=8);
            for case in 0..cases {
                let is_default = case == cases - 1 && this.random.percent(60);
                this.line(if is_default { "default:".to_owned() } else { format!("case {label}:") });
                label += this.random.within(1..=widest_gap);
                if case < cases - 1 && this.random.percent(25) {
                    continue;
                }
                if is_lookup {
                    let constant = this.constant();
                    this.line(format!("{target} = {constant};"));
                } else {
                    this.statement();
                }
                if is_lookup || case == cases - 1 || this.random.percent(80) {
                    this.line("break;");
                }
            }
        });
    }
}
