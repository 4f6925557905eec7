//! Random C programs of the kind that an optimizer can improve: loops over arrays, mixed widths and
//! signedness, casts, wrapping counters and overlapping pointers.
//!
//! They are free of undefined behaviour by construction. Every integer expression carries the range of its
//! values, and an operand is narrowed only where the operation could otherwise overflow or leave its array.
//! Only statements have side effects, so the order of evaluation does not matter.

mod environment;
mod expression;
mod extension;
mod integer;
mod loops;
mod machine;
mod neighbours;
mod pressure;
mod scope;
mod statement;

use self::integer::{Integer, Term};
use self::scope::{Array, Element, Scope, Variable};
use crate::{BATCH, Random};

/// What every program needs before it.
pub(crate) const PRELUDE: &str = include_str!("prelude.c");

const ARRAY_LENGTH: i64 = 128;
/// A pointer that is passed to a function is at most this many elements into its array.
const POINTER_OFFSET: i64 = 15;
/// The greatest value of the parameter `n`.
const LONGEST_COUNT: i64 = 40;
const RECORDS: i64 = 8;
/// One program in this many ends with a large routine.
const LARGE_EVERY: u64 = 5;

/// What the functions of one program share.
#[derive(Default)]
struct World {
    /// The element types in use. They are few, so that pointers overlap.
    elements: Vec<Element>,
    arrays: Vec<Array>,
    globals: Vec<Variable>,
    /// The members of `struct S0`.
    members: Vec<Variable>,
    /// The functions with no side effects, which take two integers and return one.
    formulas: Vec<(String, Integer)>,
    routines: Vec<Routine>,
    /// A unit with inline assembly goes through the assembler, so every other batch has none.
    has_assembly: bool,
}

/// A function that loops over its arrays.
#[derive(Clone)]
struct Routine {
    name: String,
    /// The element types of `p` and `q`.
    pointers: [Element; 2],
    /// The global that its `restrict` parameter points to, which nothing else uses.
    private: Option<String>,
}

/// A program that prints a hash of its results. Its own file-scope names are those that Csmith would use.
pub(crate) fn program(seed: u64) -> String {
    let world = World { has_assembly: (seed / BATCH).is_multiple_of(2), ..World::default() };
    let mut writer = Writer { random: Random::new(seed), world, text: String::new() };
    writer.globals();
    for _ in 0..writer.random.within(0..=2) {
        writer.formula();
    }
    for _ in 0..writer.random.within(2..=4) {
        writer.routine(|scope| scope.routine_body());
    }
    if seed.is_multiple_of(LARGE_EVERY) {
        writer.routine(|scope| scope.large_routine_body());
    }
    writer.main();
    writer.text
}

struct Writer {
    random: Random,
    world: World,
    text: String,
}

impl Writer {
    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([line.as_ref(), "\n"]);
    }

    fn globals(&mut self) {
        self.world.elements =
            (0..self.random.within(1..=3)).map(|_| Element::random(&mut self.random)).collect();
        for (number, element) in self.world.elements.repeat(2).into_iter().enumerate() {
            self.line(format!("static {element} g_array{number}[{ARRAY_LENGTH}];"));
            self.world.arrays.push(Array::new(format!("g_array{number}"), element, ARRAY_LENGTH));
        }
        for number in 0..2 {
            let (ty, value) = (Integer::random(&mut self.random), self.random.integer(16));
            let storage = self.random.pick(&["static", "static", "static", "", "static _Thread_local"]);
            self.line(format!("{storage} {ty} g_scalar{number} = {value};"));
            self.world.globals.push(Variable::new(format!("g_scalar{number}"), ty));
        }
        let mut members = String::new();
        for number in 0..self.random.within(2..=5) {
            let (member, declaration) = Variable::member(format!("m{number}"), &mut self.random);
            members += &declaration;
            self.world.members.push(member);
        }
        self.line(format!("struct S0 {{ {members}}};\nstatic struct S0 g_records[{RECORDS}];"));
    }

    fn opening(&mut self) -> (&'static str, String) {
        let storage = self.random.pick(&["static", "static inline", "static __attribute__((noinline))", ""]);
        (storage, format!("func_{}", self.world.formulas.len() + self.world.routines.len()))
    }

    fn formula(&mut self) {
        let ((storage, name), [result, a, b]) =
            (self.opening(), [(); 3].map(|()| Integer::random(&mut self.random)));
        let mut scope = Scope::new(&self.world, self.random.bits());
        scope.variables.extend([Variable::new("a", a), Variable::new("b", b)]);
        if self.random.percent(50) {
            scope.arrays.extend(self.world.arrays.iter().cloned());
        }
        let (condition, early, late) = (scope.condition(1), scope.integer(2), scope.integer(3));
        self.line(format!("{storage} {result} {name}({a} a, {b} b) {{"));
        let last = match self.random.choose(&self.world.formulas) {
            Some((callee, _)) if self.random.percent(50) => format!("{callee}({late}, a)"),
            _ => late.text,
        };
        self.line(format!("    if ({condition}) return {early};\n    return {last};\n}}"));
        self.world.formulas.push((name, result));
    }

    fn routine(&mut self, write_body: fn(Scope<'_>) -> String) {
        let ((storage, name), x) = (self.opening(), Integer::random(&mut self.random));
        let [p, mut q] = [(); 2].map(|()| self.random.pick(&self.world.elements));
        if self.random.percent(40) {
            q = p;
        }
        let private = self.random.percent(30).then(|| format!("g_private{}", self.world.routines.len()));
        let mut parameters = format!("int n, {x} x, {p} *p, {q} *q, struct S0 *r, struct S0 s");
        let mut scope = Scope::new(&self.world, self.random.bits());
        let reach = ARRAY_LENGTH - POINTER_OFFSET;
        scope.arrays.extend([Array::new("p", p, reach), Array::new("q", q, reach)]);
        if private.is_some() {
            parameters += &format!(", {p} *restrict only");
            scope.arrays.push(Array::new("only", p, ARRAY_LENGTH));
        }
        scope.variables.push(Variable::new("x", x));
        scope.bounded.push(Term::named("n", Integer::INT, 0, LONGEST_COUNT.into()));
        let body = write_body(scope);
        if let Some(private) = &private {
            self.line(format!("static {p} {private}[{ARRAY_LENGTH}];"));
        }
        self.line(format!("{storage} struct S0 {name}({parameters}) {{\n{body}}}"));
        self.world.routines.push(Routine { name, pointers: [p, q], private });
    }

    fn main(&mut self) {
        self.line("int main(void) {");
        for array in self.world.arrays.clone() {
            let (seed, mask) = (self.random.below(1000), self.random.pick(&["7", "0xff", "-1", "-1"]));
            self.line(format!("    FILL({}, {seed}, {mask});", array.name));
        }
        for routine in self.world.routines.clone() {
            for _ in 0..self.random.within(1..=4) {
                let (call, record) = (self.call(&routine), self.random.within(0..=RECORDS - 1));
                self.line(format!("    g_records[{record}] = {call};"));
            }
        }
        let private = self.world.routines.iter().filter_map(|routine| routine.private.clone());
        let arrays: Vec<String> =
            self.world.arrays.iter().map(|array| array.name.clone()).chain(private).collect();
        arrays.iter().for_each(|array| self.line(format!("    MIX_ALL({array});")));
        for global in self.world.globals.clone() {
            self.line(format!("    mix({});", global.name));
        }
        for member in self.world.members.clone() {
            self.line(format!("    for (int i = 0; i < {RECORDS}; i++) mix(g_records[i].{});", member.name));
        }
        self.line("    return finish();\n}");
    }

    fn call(&mut self, routine: &Routine) -> String {
        let count = self.random.pick(&[0, 1, 2, 3, 7, 8, 16, 17, 31, 33, LONGEST_COUNT]);
        let [n, x] = [count, self.random.integer(32) as i32 as i64]
            .map(|value| if self.random.percent(75) { format!("hide({value})") } else { value.to_string() });
        let [p, q] = routine.pointers.map(|element| {
            let arrays = self.world.arrays.iter().filter(|array| array.element == element);
            let array = self.random.choose(arrays).expect("each element type has arrays");
            format!("{} + {}", array.name, self.random.pick(&[0, 0, 0, 1, 1, 2, 3, 4, 8, POINTER_OFFSET]))
        });
        let [r, s] = [(); 2].map(|()| self.random.within(0..=2));
        let only = routine.private.as_ref().map(|name| format!(", {name}")).unwrap_or_default();
        format!("{}({n}, {x}, {p}, {q}, &g_records[{r}], g_records[{s}]{only})", routine.name)
    }
}
