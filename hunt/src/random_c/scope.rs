//! What a function being generated can name, and its text so far.

use std::fmt;

use super::World;
use super::integer::{Integer, Term};
use crate::random::{Generator, Random};

/// The type of an array's elements.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Element {
    Integer(Integer),
    Real(&'static str),
}

impl Element {
    pub(super) fn random(random: &mut Random) -> Element {
        if random.percent(18) {
            Element::Real(random.weighted(&[(4, "float"), (4, "double"), (1, "long double")]))
        } else {
            Element::Integer(Integer::random(random))
        }
    }
}

impl fmt::Display for Element {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Element::Integer(ty) => ty.fmt(formatter),
            Element::Real(name) => formatter.write_str(name),
        }
    }
}

/// An array, or a pointer with that many elements after it.
#[derive(Clone)]
pub(super) struct Array {
    pub(super) name: String,
    pub(super) element: Element,
    pub(super) length: i64,
}

impl Array {
    pub(super) fn new(name: impl Into<String>, element: Element, length: i64) -> Array {
        Array { name: name.into(), element, length }
    }
}

/// An integer that can be assigned.
#[derive(Clone)]
pub(super) struct Variable {
    pub(super) name: String,
    /// What can be read from it. A bit-field's range is smaller than its type's.
    value: Term,
}

impl Variable {
    pub(super) fn new(name: impl Into<String>, ty: Integer) -> Variable {
        Variable { name: name.into(), value: Term::any("", ty) }
    }

    /// A member of a struct, with its declaration.
    pub(super) fn member(name: String, random: &mut Random) -> (Variable, String) {
        let ty = Integer::random(random);
        if random.percent(75) {
            return (Variable::new(&name, ty), format!("{ty} {name}; "));
        }
        let field = Integer { bits: random.within(1..=31) as u32, ..ty };
        let declaration =
            format!("{} {name} : {}; ", if field.signed { "signed" } else { "unsigned" }, field.bits);
        (Variable { name, value: Term::any("", field).seen_as(Integer::INT) }, declaration)
    }

    pub(super) fn after(&self, prefix: &str) -> Variable {
        Variable { name: format!("{prefix}{}", self.name), ..self.clone() }
    }

    pub(super) fn term(&self) -> Term {
        Term { text: self.name.clone(), ..self.value.clone() }
    }
}

pub(super) struct Scope<'a> {
    pub(super) world: &'a World,
    pub(super) random: Random,
    pub(super) variables: Vec<Variable>,
    /// The members that can be assigned, of `s`, `t` and `*r`.
    pub(super) members: Vec<Variable>,
    pub(super) reals: Vec<String>,
    /// The values that statements do not assign: `n`, the counters of the enclosing loops, and their like.
    pub(super) bounded: Vec<Term>,
    pub(super) arrays: Vec<Array>,
    /// How often the current statement runs in one call, at most.
    pub(super) frequency: i64,
    pub(super) loops: usize,
    pub(super) statements_left: usize,
    names: usize,
    text: String,
    indent: usize,
}

impl<'a> Scope<'a> {
    pub(super) fn new(world: &'a World, seed: u64) -> Scope<'a> {
        Scope {
            world,
            random: Random::new(seed),
            variables: Vec::new(),
            members: Vec::new(),
            reals: Vec::new(),
            bounded: Vec::new(),
            arrays: Vec::new(),
            frequency: 1,
            loops: 0,
            statements_left: 0,
            names: 0,
            text: String::new(),
            indent: 1,
        }
    }

    /// The statements of a routine, whose parameters are in scope.
    pub(super) fn routine_body(mut self) -> String {
        if self.random.percent(30) {
            let condition = self.condition(1);
            self.line(format!("if ({condition}) return s;"));
        }
        self.declare_locals();
        self.finish_routine(|this| {
            let most = if this.random.percent(4) { 120 } else { 14 };
            this.statements_left = this.random.within(2..=most) as usize;
            while this.statements_left > 0 {
                this.statement();
            }
        })
    }

    /// Writes what follows the declarations: `statements`, and then a use of every local.
    pub(super) fn finish_routine(mut self, statements: impl FnOnce(&mut Self)) -> String {
        let locals = self.variables.clone();
        self.variables.push(self.random.pick(&self.world.globals));
        self.arrays.push(self.random.pick(&self.world.arrays));
        for prefix in ["s.", "t.", "r->"] {
            self.members.extend(self.world.members.iter().map(|member| member.after(prefix)));
        }
        statements(&mut self);
        self.line("done:");
        locals.iter().for_each(|variable| self.line(format!("mix({});", variable.name)));
        self.reals.clone().iter().for_each(|real| self.line(format!("mix_real({real});")));
        let result = self.random.pick(&["s", "t", "*r"]);
        self.line(format!("return {result};"));
        self.text
    }

    pub(super) fn declare_locals(&mut self) {
        // Many locals make the register allocator spill.
        let most = self.random.pick(&[4, 4, 4, 18]);
        for _ in 0..self.random.within(1..=most) {
            let (name, ty, value) = (self.name("v"), Integer::random(&mut self.random), self.integer(1));
            self.line(format!("{ty} {name} = {value};"));
            self.variables.push(Variable::new(name, ty));
        }
        for &element in self.world.elements.iter().filter(|element| matches!(element, Element::Real(_))) {
            let (name, value) = (self.name("f"), self.real(1));
            self.line(format!("{element} {name} = {value};"));
            self.reals.push(name);
        }
        if self.random.percent(35) {
            let (element, length) =
                (Element::Integer(Integer::random(&mut self.random)), self.random.pick(&[2, 4, 16]));
            let (first, second) = (self.integer(1), self.integer(0));
            self.line(format!("{element} local[{length}] = {{ {first}, {second} }};"));
            self.arrays.push(Array::new("local", element, length));
        }
        if self.random.percent(25) {
            let values: Vec<String> = (0..8).map(|_| self.random.within(-99..=99).to_string()).collect();
            self.line(format!("static const i16 table[] = {{ {} }};", values.join(", ")));
            let index = self.integer(0).confined(7, &mut self.random);
            self.line(format!("const i32 entry = table[{index}];"));
            self.bounded.insert(0, Term::named("entry", Integer::INT, -99, 99));
        }
        let first = self.integer(1);
        self.line(format!("struct S0 t = {{ {first} }};"));
    }

    pub(super) fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    pub(super) fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([&"    ".repeat(self.indent), line.as_ref(), "\n"]);
    }

    /// Writes `head { … }`. What the body brings into scope ends with it.
    pub(super) fn block(&mut self, head: &str, body: impl FnOnce(&mut Self)) {
        let (bounded, arrays) = (self.bounded.len(), self.arrays.len());
        self.line(format!("{head} {{").trim_start());
        self.indent += 1;
        body(self);
        self.indent -= 1;
        self.line("}");
        self.bounded.truncate(bounded);
        self.arrays.truncate(arrays);
    }
}

impl Generator for Scope<'_> {
    const REPETITION: usize = 33;

    fn random(&mut self) -> &mut Random {
        &mut self.random
    }
}
