//! The front end's tests that need more than one source file and its expected output.

mod assembly;
mod atomics;
mod encodings;
mod headers;
mod limits;
mod preprocessor;
