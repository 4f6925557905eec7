//! The three-address intermediate representation.
//!
//! A [`Module`] is a table of symbols and a list of [`Function`]s. A function is a list of blocks, and a
//! block is a list of instructions whose last one, alone, transfers control.
//!
//! - A [`Var`] holds one scalar and can be assigned many times, as in the textbook. It has no address.
//!   Reading one before any assignment gives an arbitrary value, and does not trap.
//! - What needs an address lives in a [`Slot`] of the frame or behind a [`Symbol`].
//! - Addresses have their own type. `pointer + offset` stays inside the object that `pointer` points
//!   into; arithmetic that may leave it goes through integers.
//! - Aggregates live in memory. Calls and returns name them by address and carry their [`Aggregate`]
//!   layout, which only the back end interprets.
//!
//! The verifier's module comment lists every invariant.

/// Declares an enum whose variants each have one spelling in the IR's text form.
macro_rules! spelled {
    ($(#[$meta:meta])* pub enum $name:ident { $($(#[$doc:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum $name {
            $(#[doc = concat!("`", $text, "`")] $(#[$doc])* $variant,)*
        }

        impl $name {
            /// Every variant.
            pub const ALL: &[$name] = &[$($name::$variant),*];

            /// The spelling in the text form.
            pub fn spelling(self) -> &'static str {
                match self {
                    $($name::$variant => $text,)*
                }
            }

            /// The variant with that spelling.
            pub fn from_spelling(text: &str) -> Option<$name> {
                $name::ALL.iter().copied().find(|variant| variant.spelling() == text)
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(self.spelling())
            }
        }
    };
}

mod asm;
mod call;
pub mod debug;
mod effects;
mod environment;
mod expr;
mod function;
mod listing;
mod module;
mod op;
mod operand;
mod slot_pool;
mod types;

pub use asm::*;
pub use call::*;
pub(crate) use environment::FloatEffect;
pub use environment::FloatEnvironment;
pub use expr::*;
pub use function::*;
pub use listing::*;
pub use module::*;
pub use op::*;
pub use operand::*;
pub use slot_pool::SlotPool;
pub use types::*;
