//! What the back end puts in an object, as the linker, the unwinder and the debuggers see it.

mod debugging;
mod extensions;
mod linking;
mod unwinding;
