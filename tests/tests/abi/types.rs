//! Random C types, each with the paths to the scalars that a value of it holds.

use std::fmt::Write;

use hoist_hunt::Random;

/// A scalar inside a value.
#[derive(Clone)]
pub(crate) struct Leaf {
    /// What follows the value's name to reach it.
    pub(crate) path: String,
    /// The macro of the prelude that makes a value for it.
    pub(crate) maker: &'static str,
}

pub(crate) struct Type {
    /// The declaration that names it `t` and its index.
    pub(crate) definition: String,
    pub(crate) leaves: Vec<Leaf>,
    /// Whether `...` would change it to another type.
    pub(crate) is_promoted: bool,
    pub(crate) traits: Traits,
}

/// What a type holds at any depth, as far as gcc's own faults depend on it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Traits {
    has_size: bool,
    /// Whether it has more than unnamed bit-fields and arrays of no elements.
    has_value: bool,
    /// Whether it asks for an alignment of 16 or more.
    is_overaligned: bool,
    has_flexible_array: bool,
    has_empty_array: bool,
    /// Whether it has an array of two vectors of 8 bytes.
    has_vector_pair: bool,
}

impl Traits {
    fn of_scalar(alignment_is_16: bool) -> Traits {
        Traits { has_size: true, has_value: true, is_overaligned: alignment_is_16, ..Traits::default() }
    }

    fn add(&mut self, member: Traits) {
        self.has_size |= member.has_size;
        self.has_value |= member.has_value;
        self.is_overaligned |= member.is_overaligned;
        self.has_flexible_array |= member.has_flexible_array;
        self.has_empty_array |= member.has_empty_array;
        self.has_vector_pair |= member.has_vector_pair;
    }

    /// Whether gcc's callers align the stack for such an unnamed argument, while its `va_arg` does not.
    pub(crate) fn upsets_va_arg(self, architecture: &str) -> bool {
        let aligns_stack = architecture == "riscv64" || architecture == "x86_64" && self.has_flexible_array;
        aligns_stack && self.is_overaligned && !self.has_size
    }

    /// Whether gcc's callers and its `va_start` differ on the stack that such a named argument takes.
    pub(crate) fn upsets_va_start(self, architecture: &str) -> bool {
        architecture == "x86_64" && (self.has_size && !self.has_value || self.upsets_va_arg(architecture))
    }

    /// Whether gcc 12 stops with an internal error when it passes such a record.
    fn crashes_gcc(self, architecture: &str) -> bool {
        architecture == "aarch64" && self.has_vector_pair && self.has_empty_array
    }
}

/// A record's members so far.
#[derive(Default)]
struct Body {
    text: String,
    traits: Traits,
}

/// A spelling and its maker. The first few are those that `...` promotes.
const SCALARS: &[(&str, &str)] = &[
    ("_Bool", "TRUTH"),
    ("char", "INTEGER"),
    ("signed char", "INTEGER"),
    ("unsigned char", "INTEGER"),
    ("short", "INTEGER"),
    ("unsigned short", "INTEGER"),
    ("float", "REAL"),
    ("double", "REAL"),
    ("int", "INTEGER"),
    ("unsigned", "INTEGER"),
    ("long", "INTEGER"),
    ("void *", "POINTER"),
    ("__int128", "WIDE"),
    ("long double", "REAL"),
    ("float _Complex", "COMPLEX"),
    ("double _Complex", "COMPLEX"),
    ("long double _Complex", "COMPLEX"),
];
const PROMOTED: usize = 7;
/// The indexes of `float` and `double`, which conventions have the most rules for.
const FLOATS: [usize; 2] = [6, 7];

/// An element, its size, its maker, and the size of a vector of it.
const VECTORS: &[(&str, usize, &str, usize)] = &[
    ("char", 1, "INTEGER", 4),
    ("short", 2, "INTEGER", 8),
    ("int", 4, "INTEGER", 16),
    ("float", 4, "REAL", 8),
    ("float", 4, "REAL", 16),
    ("double", 8, "REAL", 16),
];

const BIT_FIELDS: &[(&str, usize)] =
    &[("signed char", 8), ("unsigned short", 16), ("int", 32), ("unsigned", 32), ("unsigned long", 64)];

/// The most scalars in one record.
const MOST_LEAVES: usize = 24;

/// Every scalar and vector, then `records` structs and unions made of what comes before them.
pub(crate) fn generate(random: &mut Random, records: usize, architecture: &str) -> Vec<Type> {
    let mut types = Vec::new();
    for &(spelling, maker) in SCALARS {
        let (definition, leaves) =
            (format!("typedef {spelling} t{};", types.len()), vec![Leaf { path: String::new(), maker }]);
        let traits = Traits::of_scalar(spelling == "__int128" || spelling.starts_with("long double"));
        types.push(Type { definition, leaves, is_promoted: types.len() < PROMOTED, traits });
    }
    for &(element, width, maker, size) in VECTORS {
        let definition = format!("typedef {element} t{} __attribute__((vector_size({size})));", types.len());
        let leaves = (0..size / width).map(|lane| Leaf { path: format!("[{lane}]"), maker }).collect();
        types.push(Type { definition, leaves, is_promoted: false, traits: Traits::of_scalar(size == 16) });
    }
    let count = types.len() + records;
    while types.len() < count {
        let record = record(random, &types);
        if record.leaves.len() <= MOST_LEAVES && !record.traits.crashes_gcc(architecture) {
            types.push(record);
        }
    }
    types
}

fn record(random: &mut Random, types: &[Type]) -> Type {
    let is_union = random.percent(17);
    let only = random.percent(20).then(|| random.pick(&FLOATS));
    let count = random.pick(&[0, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5, 7]);
    let mut body = Body::default();
    let mut members: Vec<Vec<Leaf>> =
        (0..count).map(|index| member(random, types, only, index, &mut body)).collect();
    if is_union && count > 0 {
        members = vec![members.swap_remove(random.below(count))];
    }
    // A flexible array member needs a named member before it.
    if !is_union && body.text.contains(" m") && random.percent(6) {
        let ty = member_type(random, types, only);
        write!(body.text, " t{ty} rest[];").unwrap();
        body.traits.add(Traits { has_size: false, has_flexible_array: true, ..types[ty].traits });
    }
    let attribute = match random.below(24) {
        0 | 1 => "__attribute__((packed))",
        2 => "__attribute__((aligned(16)))",
        3 if random.percent(50) => "__attribute__((aligned(32)))",
        _ => "",
    };
    let keyword = if is_union { "union" } else { "struct" };
    let definition = format!("typedef {keyword} {attribute} {{{} }} t{};", body.text, types.len());
    body.traits.is_overaligned |= attribute.contains("aligned");
    Type { definition, leaves: members.concat(), is_promoted: false, traits: body.traits }
}

fn member_type(random: &mut Random, types: &[Type], only: Option<usize>) -> usize {
    only.unwrap_or_else(|| match random.below(4) {
        0 => random.pick(&FLOATS),
        1 => random.below(types.len()),
        _ => random.below(SCALARS.len()),
    })
}

/// Declares a member, of the type `only` if there is one, and gives its leaves.
fn member(
    random: &mut Random,
    types: &[Type],
    only: Option<usize>,
    index: usize,
    body: &mut Body,
) -> Vec<Leaf> {
    if only.is_none() && random.percent(14) {
        return bit_field(random, index, body);
    }
    let ty = member_type(random, types, only);
    let length = random.percent(24).then(|| random.pick(&[0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 9]));
    let suffix = length.map_or(String::new(), |length| format!("[{length}]"));
    let attribute =
        if random.percent(3) { random.pick(&["aligned(8)", "aligned(16)", "packed"]) } else { "" };
    write!(body.text, " t{ty} m{index}{suffix} __attribute__(({attribute}));").unwrap();
    let traits = types[ty].traits;
    body.traits.add(if length == Some(0) {
        Traits { has_size: false, has_value: false, ..traits }
    } else {
        traits
    });
    body.traits.is_overaligned |= attribute == "aligned(16)";
    body.traits.has_empty_array |= length == Some(0);
    body.traits.has_vector_pair |= length == Some(2) && types[ty].definition.contains("vector_size(8)");
    let elements = length
        .map_or(vec![String::new()], |length| (0..length).map(|element| format!("[{element}]")).collect());
    let inside = |element: &String, leaf: &Leaf| Leaf {
        path: format!(".m{index}{element}{}", leaf.path),
        maker: leaf.maker,
    };
    elements.iter().flat_map(|element| types[ty].leaves.iter().map(|leaf| inside(element, leaf))).collect()
}

fn bit_field(random: &mut Random, index: usize, body: &mut Body) -> Vec<Leaf> {
    let (spelling, bits) = random.pick(BIT_FIELDS);
    let is_named = !random.percent(20);
    let width = if is_named || random.percent(50) { 1 + random.below(bits) } else { 0 };
    let name = if is_named { format!(" m{index}") } else { String::new() };
    write!(body.text, " {spelling}{name} : {width};").unwrap();
    body.traits.has_size |= width > 0;
    body.traits.has_value |= is_named;
    is_named.then(|| Leaf { path: format!(".m{index}"), maker: "INTEGER" }).into_iter().collect()
}
