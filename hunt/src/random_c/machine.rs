//! What C asks of the machine beyond arithmetic: atomics, jumps between functions, `alloca` and inline assembly.

use super::integer::{Integer, Term};
use super::scope::{Array, Element, Scope, Variable};

const UPDATES: &[&str] = &["add", "sub", "and", "or", "xor", "nand"];
const ORDERS: &[&str] = &["__ATOMIC_RELAXED", "__ATOMIC_ACQ_REL", "__ATOMIC_SEQ_CST"];

impl Scope<'_> {
    /// The operands are seldom of the object's type, so their upper bits are not its own.
    pub(super) fn atomic_operation(&mut self) {
        let element = self.integer_element().filter(|_| self.random.percent(60));
        let object = element.unwrap_or_else(|| self.random.pick(&self.variables)).term();
        let (update, order, value) = (self.random.pick(UPDATES), self.random.pick(ORDERS), self.integer(1));
        let guess = if self.random.percent(60) { object.clone() } else { self.integer(0) };
        let line = match self.random.below(8) {
            0 => format!("mix(__atomic_fetch_{update}(&{object}, {value}, {order}));"),
            1 => format!("mix(__atomic_{update}_fetch(&{object}, {value}, {order}));"),
            2 => format!("mix(__sync_fetch_and_{update}(&{object}, {value}));"),
            3 => format!("mix(__atomic_exchange_n(&{object}, {value}, {order}));"),
            4 => format!("__atomic_store_n(&{object}, {value}, __ATOMIC_SEQ_CST);"),
            5 => format!("mix(__atomic_load_n(&{object}, __ATOMIC_ACQUIRE));"),
            6 => format!("mix(__sync_val_compare_and_swap(&{object}, {guess}, {value}));"),
            _ => format!(
                "{{ {} seen = {guess}; \
                 mix(__atomic_compare_exchange_n(&{object}, &seen, {value}, 0, {order}, __ATOMIC_RELAXED)); mix(seen); }}",
                object.ty
            ),
        };
        self.line(line);
    }

    pub(super) fn stack_allocation(&mut self) {
        let (name, element) = (self.name("room"), Element::random(&mut self.random));
        let extra = self.integer(0).confined(15, &mut self.random);
        self.block("", |this| {
            this.line(format!("{element} *{name} = __builtin_alloca((4 + {extra}) * sizeof *{name});"));
            this.line(format!("memset({name}, 0, 4 * sizeof *{name});"));
            this.arrays.push(Array::new(name, element, 4));
            this.statements(3);
        });
    }

    pub(super) fn inline_assembly(&mut self) {
        let target = self.random.pick(&self.variables).name;
        let line = match self.random.below(8) {
            0 => format!("{target} = ASM_ADD({}, {});", self.integer(1), self.integer(0)),
            1 => format!("{target} = ASM_LOAD({});", self.integer(1)),
            2 => format!("__asm__(\"\" : \"+{}\"({target}));", self.random.pick(&["r", "m", "g"])),
            3 => "ASM_CLOBBER();".to_owned(),
            4 => format!("{target} = ASM_EARLY({}, {});", self.integer(1), self.integer(0)),
            5 => format!("{target} = ASM_FIXED({}, {});", self.integer(1), self.integer(0)),
            6 => format!("{target} = ASM_IS_ZERO({});", self.integer(1)),
            _ => "__asm__ volatile(\"\" ::: \"memory\");".to_owned(),
        };
        self.line(line);
    }

    /// Statements that a `longjmp` abandons or repeats.
    pub(super) fn second_return(&mut self) {
        let (buffer, rounds) = (self.name("buffer"), self.name("rounds"));
        let (set, leap) = self.random.pick(&[("_setjmp", "leap"), ("__builtin_setjmp", "builtin_leap")]);
        self.block("", |this| {
            this.line(format!("jump_buffer {buffer}; volatile int {rounds} = 0;"));
            if this.random.percent(50) {
                this.block(&format!("if ({set}({buffer}) == 0)"), |this| {
                    this.keeping_locals(Self::abandoned_steps);
                    let condition = this.condition(0);
                    this.line(format!("if (hide(1) || {condition}) {leap}({buffer});"));
                });
                this.block("else", |this| this.statements(2));
            } else {
                this.line(format!("if ({set}({buffer})) mix({rounds});"));
                this.keeping_locals(Self::abandoned_steps);
                this.line(format!("if ({rounds}++ < 2) {leap}({buffer});"));
            }
        });
    }

    /// Lets `body` read the function's own objects and assign none, since a `longjmp` may lose what it assigned.
    fn keeping_locals(&mut self, body: fn(&mut Self)) {
        let outer = (self.variables.clone(), self.members.clone(), self.arrays.clone(), self.bounded.clone());
        let locals = outer.0.iter().filter(|variable| !variable.name.starts_with("g_"));
        self.bounded.splice(0..0, locals.map(Variable::term));
        self.variables.clone_from(&self.world.globals);
        self.members.retain(|member| member.name.starts_with("r->"));
        self.arrays.retain(|array| ["p", "q"].contains(&array.name.as_str()) || array.name.starts_with("g_"));
        body(self);
        (self.variables, self.members, self.arrays, self.bounded) = outer;
    }

    /// They want registers and spill slots, and the loop has values that can be hoisted.
    fn abandoned_steps(&mut self) {
        for _ in 0..self.random.within(1..=4) {
            match self.random.below(5) {
                0 | 1 => self.assign(),
                2 if self.frequency <= 64 => {
                    let name = self.name("k");
                    self.repeat(&format!("for (int {name} = hide(0); {name} < 3; {name}++)"), 3, |this| {
                        this.bounded.push(Term::named(&name, Integer::INT, 0, 2));
                        this.abandoned_steps();
                    });
                }
                _ => {
                    let integers = [(); 8].map(|()| self.integer(1).text).join(", ");
                    let reals = [(); 2].map(|()| self.real(1)).join(", ");
                    self.line(format!("mix(churn({integers}, {reals}));"));
                }
            }
        }
    }
}
