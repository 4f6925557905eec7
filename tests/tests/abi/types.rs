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
pub(crate) fn generate(random: &mut Random, records: usize) -> Vec<Type> {
    let mut types = Vec::new();
    for &(spelling, maker) in SCALARS {
        let (definition, leaves) =
            (format!("typedef {spelling} t{};", types.len()), vec![Leaf { path: String::new(), maker }]);
        types.push(Type { definition, leaves, is_promoted: types.len() < PROMOTED });
    }
    for &(element, width, maker, size) in VECTORS {
        let definition = format!("typedef {element} t{} __attribute__((vector_size({size})));", types.len());
        let leaves = (0..size / width).map(|lane| Leaf { path: format!("[{lane}]"), maker }).collect();
        types.push(Type { definition, leaves, is_promoted: false });
    }
    let count = types.len() + records;
    while types.len() < count {
        let record = record(random, &types);
        if record.leaves.len() <= MOST_LEAVES {
            types.push(record);
        }
    }
    types
}

fn record(random: &mut Random, types: &[Type]) -> Type {
    let is_union = random.percent(17);
    let only = random.percent(20).then(|| random.pick(&FLOATS));
    let count = random.pick(&[0, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5, 7]);
    let mut body = String::new();
    let mut members: Vec<Vec<Leaf>> =
        (0..count).map(|index| member(random, types, only, index, &mut body)).collect();
    if is_union && count > 0 {
        members = vec![members.swap_remove(random.below(count))];
    }
    let attribute = match random.below(24) {
        0 | 1 => "__attribute__((packed))",
        2 => "__attribute__((aligned(16)))",
        3 if random.percent(50) => "__attribute__((aligned(32)))",
        _ => "",
    };
    let keyword = if is_union { "union" } else { "struct" };
    let definition = format!("typedef {keyword} {attribute} {{{body} }} t{};", types.len());
    Type { definition, leaves: members.concat(), is_promoted: false }
}

/// Declares a member, of the type `only` if there is one, and gives its leaves.
fn member(
    random: &mut Random,
    types: &[Type],
    only: Option<usize>,
    index: usize,
    body: &mut String,
) -> Vec<Leaf> {
    if only.is_none() && random.percent(14) {
        let (spelling, bits) = random.pick(BIT_FIELDS);
        if random.percent(20) {
            write!(body, " {spelling} : {};", if random.percent(50) { 0 } else { 1 + random.below(bits) })
                .unwrap();
            return Vec::new();
        }
        write!(body, " {spelling} m{index} : {};", 1 + random.below(bits)).unwrap();
        return vec![Leaf { path: format!(".m{index}"), maker: "INTEGER" }];
    }
    let ty = only.unwrap_or_else(|| match random.below(4) {
        0 => random.pick(&FLOATS),
        1 => random.below(types.len()),
        _ => random.below(SCALARS.len()),
    });
    let length = random.percent(17).then(|| random.pick(&[1, 1, 1, 2, 2, 2, 3, 3, 4, 9]));
    let suffix = length.map_or(String::new(), |length| format!("[{length}]"));
    let attribute =
        if random.percent(3) { random.pick(&["aligned(8)", "aligned(16)", "packed"]) } else { "" };
    write!(body, " t{ty} m{index}{suffix} __attribute__(({attribute}));").unwrap();
    let elements = length
        .map_or(vec![String::new()], |length| (0..length).map(|element| format!("[{element}]")).collect());
    let inside = |element: &String, leaf: &Leaf| Leaf {
        path: format!(".m{index}{element}{}", leaf.path),
        maker: leaf.maker,
    };
    elements.iter().flat_map(|element| types[ty].leaves.iter().map(|leaf| inside(element, leaf))).collect()
}
