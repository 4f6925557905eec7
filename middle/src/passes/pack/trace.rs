//! A block's values and accesses, by the indexes of their instructions.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::analysis::Aliases;
use crate::ir::{Access, Address, BinaryOp, Block, Expr, Function, Inst, Op, Operand, Type, Var};

/// How many instructions an access is moved past, at most.
const REACH: usize = 200;

/// The indexes of one instruction for each lane.
pub(super) type Group = SmallVec<[usize; 4]>;

/// An operand, and the instruction of the block that gave it its value, if one did.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Source {
    pub(super) operand: Operand,
    pub(super) made_at: Option<usize>,
}

/// What a load or a store touches. Those with one `origin` are a known distance apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    origin: (Source, Option<Source>),
    ty: Type,
    offset: i64,
}

/// The 16 bytes that a group of accesses covers, which start `back` from the address of the last to run.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) last: Address,
    pub(super) back: i64,
    pub(super) access: Access,
}

pub(super) struct Trace {
    pub(super) insts: Vec<Inst>,
    /// The operands of each instruction.
    pub(super) sources: Vec<SmallVec<[Source; 3]>>,
    places: Vec<Option<Place>>,
    stores: Vec<(Place, usize)>,
}

/// Vectors of 64-bit integers gain too little, and C does no arithmetic on those narrower than `int`.
fn is_lane(ty: Type) -> bool {
    matches!(ty, Type::F32 | Type::F64 | Type::I32)
}

impl Trace {
    /// `None` if the block has too few stores to fill a vector.
    pub(super) fn new(function: &Function, block: Block) -> Option<Trace> {
        let stored = |inst: Inst| match function[inst].op {
            Op::Store(_, value, _) => Some(function.type_of(value)).filter(|&ty| is_lane(ty)),
            _ => None,
        };
        let insts = function.body(block);
        if insts.iter().filter_map(|&inst| stored(inst)).map(Type::bytes).sum::<u32>() < 16 {
            return None;
        }
        let mut trace =
            Trace { insts: insts.to_vec(), sources: Vec::new(), places: Vec::new(), stores: Vec::new() };
        let mut assigned = FxHashMap::<Var, usize>::default();
        for (index, &inst) in insts.iter().enumerate() {
            let source = |operand: Operand| Source {
                operand,
                made_at: operand.as_var().and_then(|var| assigned.get(&var).copied()),
            };
            let mut sources = SmallVec::new();
            function[inst].op.for_each_operand(|&operand| sources.push(source(operand)));
            let place = function.memory_access(inst).filter(|(.., access)| !access.volatile).map(
                |(address, ty, _)| trace.place(function, source(address.base), source(address.offset), ty),
            );
            trace.stores.extend(place.filter(|_| stored(inst).is_some()).map(|place| (place, index)));
            trace.sources.push(sources);
            trace.places.push(place);
            assigned.extend(function[inst].op.defined().map(|var| (var, index)));
        }
        trace.stores.sort_unstable();
        Some(trace)
    }

    fn place(&self, function: &Function, base: Source, offset: Source, ty: Type) -> Place {
        let Some(constant) = offset.operand.as_int() else {
            return Place { origin: (base, Some(offset)), ty, offset: 0 };
        };
        let is_sum = |&at: &usize| {
            matches!(function[self.insts[at]].op, Op::Assign(_, Expr::Binary(BinaryOp::Add, ..)))
        };
        match base.made_at.filter(is_sum).map(|at| &self.sources[at][..]) {
            Some(&[base, index]) if index.operand.as_var().is_some() => {
                Place { origin: (base, Some(index)), ty, offset: constant }
            }
            _ => Place { origin: (base, None), ty, offset: constant },
        }
    }

    /// The stores that fill a vector between them, in the order of their addresses.
    pub(super) fn store_groups(&self) -> Vec<Group> {
        let (mut groups, mut rest) = (Vec::new(), &self.stores[..]);
        while let Some(&(first, _)) = rest.first() {
            let group: Group =
                rest.iter().take((16 / first.ty.bytes()) as usize).map(|&(_, at)| at).collect();
            let fills = self.are_neighbours(&group);
            rest = &rest[if fills { group.len() } else { 1 }..];
            groups.extend(fills.then_some(group));
        }
        groups
    }

    /// Whether two accesses are a known distance apart.
    pub(super) fn share_origin(&self, a: usize, b: usize) -> bool {
        self.places[a].zip(self.places[b]).is_some_and(|(a, b)| a.origin == b.origin)
    }

    fn are_neighbours(&self, group: &[usize]) -> bool {
        let Some(first) = self.places[group[0]] else { return false };
        let size = i64::from(first.ty.bytes());
        let expected = (0..16 / size)
            .map(|lane| Some(Place { offset: first.offset.checked_add(lane * size)?, ..first }));
        group.iter().all(|&at| self.places[at].is_some())
            && group.iter().map(|&at| self.places[at]).eq(expected)
    }

    /// What the accesses cover, if they are neighbours and each can wait for the last. `waiting` are the
    /// stores that will come later still.
    pub(super) fn span(
        &self,
        function: &Function,
        aliases: &Aliases<'_>,
        group: &[usize],
        waiting: &[usize],
    ) -> Option<Span> {
        let (lane, &end) = group.iter().enumerate().max_by_key(|&(_, at)| at)?;
        let can_wait = |&at: &usize| {
            end - at <= REACH
                && (at + 1..end)
                    .all(|other| waiting.contains(&other) || !self.interferes(function, aliases, at, other))
        };
        if !self.are_neighbours(group) || !group.iter().all(can_wait) {
            return None;
        }
        let (last, ty, access) = function.memory_access(self.insts[end])?;
        let has_class = |&at: &usize| {
            function.memory_access(self.insts[at]).is_some_and(|(.., own)| own.class == access.class)
        };
        let class = if group.iter().all(has_class) { access.class } else { 0 };
        Some(Span {
            last,
            back: -(lane as i64) * i64::from(ty.bytes()),
            access: Access { class, ..Access::default() },
        })
    }

    /// Whether the access at one index must stay before the instruction at another.
    fn interferes(&self, function: &Function, aliases: &Aliases<'_>, at: usize, other: usize) -> bool {
        let (moved, passed) = (self.insts[at], self.insts[other]);
        let (effects, is_store) =
            (function.effects(passed, aliases.symbols()), function[moved].op.defined().is_none());
        if effects.observable || !(effects.writes || is_store && effects.reads) {
            return effects.observable;
        }
        if let (Some(a), Some(b)) = (self.places[at], self.places[other])
            && a.origin == b.origin
        {
            return (1 - i64::from(b.ty.bytes())..a.ty.bytes().into())
                .contains(&b.offset.wrapping_sub(a.offset));
        }
        let location = aliases.location(function, moved).expect("a group holds loads or stores");
        // A later store of another type may be putting allocated memory to a new use.
        let reusable = if location.object.is_declared() { location } else { location.of_any_type() };
        let touches = |footprint, location| aliases.touches(&footprint, location, |_| false);
        aliases.writes(function, passed).is_some_and(|writes| touches(writes, &reusable))
            || is_store && aliases.reads(function, passed).is_some_and(|reads| touches(reads, &location))
    }
}
