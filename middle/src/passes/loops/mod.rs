//! The passes that work on loops. Each one gives [`editor::for_each_loop`] a function that rewrites one loop.

pub(super) mod addresses;
pub(super) mod carry;
mod chunks;
pub(super) mod dead_loops;
mod editor;
mod emit;
pub(super) mod idioms;
pub(super) mod licm;
pub(super) mod preheaders;
pub(super) mod promote;
pub(super) mod replace_test;
pub(super) mod rotate;
pub(super) mod strength_reduce;
pub(super) mod unroll;
pub(super) mod unswitch;
pub(super) mod vectorize;
pub(super) mod widen;
