//! What the targets' tables of instructions have in common.

/// Declares a target's instructions: the enum `Op`, and `ROWS` with a row for each. The rows are in groups that
/// share a format. Each gives the name, the mnemonic and the arguments of `Row::new` that follow those.
macro_rules! instructions {
    ($($format:expr => { $($name:ident $mnemonic:literal $($argument:expr),*;)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Op { $($($name,)*)* }

        pub(super) static ROWS: &[Row] = &[$($(Row::new(Op::$name, $format, $mnemonic, $($argument),*),)*)*];

        impl Op {
            /// `None` for an operation that every target has.
            #[inline]
            pub(super) fn of(instruction: &$crate::machine::ir::Instruction) -> Option<Op> {
                Row::of(instruction).map(|row| row.op)
            }

            #[inline]
            pub(super) fn row(self) -> &'static Row {
                &ROWS[self as usize]
            }

            pub(super) fn opcode(self) -> $crate::machine::ir::Opcode {
                $crate::machine::ir::Opcode::Target(self as u16)
            }
        }

        impl Row {
            #[inline]
            pub(super) fn of(instruction: &$crate::machine::ir::Instruction) -> Option<&'static Row> {
                match instruction.opcode {
                    $crate::machine::ir::Opcode::Target(index) => Some(&ROWS[usize::from(index)]),
                    _ => None,
                }
            }
        }
    };
}
pub(super) use instructions;

/// Finds the rows that some bits of an encoding leave possible, in the order of the table.
pub(super) struct Index {
    /// Where each key's rows start.
    starts: Vec<u16>,
    rows: Vec<u16>,
}

impl Index {
    /// `patterns` gives, for each row, the bits of a key that it fixes and their values.
    pub(super) fn new(key_bits: u32, patterns: impl Iterator<Item = (u32, u32)>) -> Index {
        let mut pairs = Vec::new();
        for (row, (fixed, value)) in (0..).zip(patterns) {
            let open = !fixed & ((1 << key_bits) - 1);
            let subsets = std::iter::successors(Some(open), |&bits| Some(bits.checked_sub(1)? & open));
            pairs.extend(subsets.map(|bits| (value & fixed | bits, row)));
        }
        pairs.sort_unstable();
        let starts =
            (0..=1 << key_bits).map(|key| pairs.partition_point(|pair| pair.0 < key) as u16).collect();
        Index { starts, rows: pairs.into_iter().map(|(_, row)| row).collect() }
    }

    pub(super) fn rows(&self, key: u32) -> impl Iterator<Item = usize> {
        let [start, end] = [key, key + 1].map(|key| usize::from(self.starts[key as usize]));
        self.rows[start..end].iter().map(|&row| row.into())
    }
}
