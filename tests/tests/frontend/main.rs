//! The front end's tests that need more than one source file and its expected output.

mod encodings;
mod headers;
mod limits;
mod preprocessor;
