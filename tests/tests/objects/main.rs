//! What the back end puts in an object, as the linker, the unwinder and the debuggers see it.

mod assembly;
mod debugging;
mod extensions;
mod instructions;
mod linking;
mod registers;
mod released;
mod routines;
mod symbols;
mod unwinding;
