//! Like computations on neighbouring elements and fields, which can share a vector, and their near misses.

use super::scope::{Array, Element, Scope};

/// The most elements that one statement goes through, with room for a near miss.
const REACH: i64 = 9;

impl Scope<'_> {
    /// `to[k] = left[k] op right[k] op scalar`, written out for a few `k`. The three runs often overlap.
    pub(super) fn assign_neighbours(&mut self) {
        let long: Vec<Array> = self.arrays.iter().filter(|array| array.length > 2 * REACH).cloned().collect();
        let element = self.random.pick(&long).element;
        let alike: Vec<&Array> = long.iter().filter(|array| array.element == element).collect();
        // Unsigned arithmetic cannot overflow.
        let (ty, operators, scalar) = match element {
            Element::Integer(ty) => {
                (ty.promoted().unsigned().to_string(), ["+", "-", "^", "|"], self.integer(0).text)
            }
            Element::Real(ty) => (ty.to_owned(), ["+", "-", "*", "/"], self.real(0)),
        };
        let [to, left, right, factor] = ["to", "left", "right", "factor"].map(|stem| self.name(stem));
        self.block("", |this| {
            for name in [&to, &left, &right] {
                let array = this.random.pick(&alike);
                let start = this.subscript(&Array { length: array.length - REACH, ..array.clone() });
                this.line(format!("{element} *{name} = {} + {start};", array.name));
            }
            this.line(format!("const {ty} {factor} = {scalar};"));
            let [first, second] = [(); 2].map(|()| this.random.pick(&operators));
            let (count, loads_first) = (this.random.pick(&[2, 4, 4, 8]), this.random.percent(60));
            let mut stores = String::new();
            for lane in 0..count {
                let (value, other) = (this.name("lane"), lane + usize::from(this.random.percent(3)));
                this.line(format!(
                    "const {ty} {value} = (({ty}){left}[{lane}] {first} {right}[{other}]) {second} {factor};"
                ));
                stores += &format!("{to}[{lane}] = {value}; ");
                if !loads_first || lane == count - 1 {
                    this.line(std::mem::take(&mut stores).trim_end());
                }
                if this.random.percent(6) {
                    this.assign();
                }
            }
        });
    }

    /// Structs of 16 bytes that are copied whole in and out of an array, which a short loop goes through.
    pub(super) fn small_vectors(&mut self) {
        let (ty, fields) =
            self.random.pick(&[("u32", "xyzw"), ("float", "xyzw"), ("double", "xy"), ("u64", "xy")]);
        let each = |separator: &str, text: &dyn Fn(char) -> String| {
            fields.chars().map(text).collect::<Vec<_>>().join(separator)
        };
        let values: Vec<String> = fields.chars().map(|_| self.integer(0).reduced("&", 0xff).text).collect();
        let (operator, count) = (self.random.pick(&["+", "-", "*"]), self.random.within(2..=4));
        let result = self.random.pick(&["sum", "all[1]", "all[n & 1]"]);
        self.block("", |this| {
            this.line(format!("struct vector {{ {ty} {}; }} all[{count}];", each(", ", &String::from)));
            this.line(format!("struct vector sum = {{ {} }};", values.join(", ")));
            this.block(&format!("for (int k = 0; k < {count}; k++)"), |this| {
                this.line("all[k] = sum;");
                this.line("struct vector other = all[k / 2];");
                this.line(each(" ", &|field| format!("sum.{field} {operator}= other.{field} + 1;")));
            });
            this.line(each(" ", &|field| format!("mix_real({result}.{field});")));
        });
    }
}
