//! Looks for wrong code with random programs. `docs/testing.md` says how to run it.
//!
//! A hunt takes programs of one [`Kind`] by their seeds. Each must print the same under every way of
//! optimizing it as it does under a reference: the interpreter for IR, and gcc for C.

mod batch;
mod bisect;
mod compiled;
mod csmith;
mod interpreted;
mod random;
mod random_c;
mod random_ir;
mod shrink;

use std::fmt;
use std::ops::{AddAssign, Range};

pub use random::Random;

/// How many programs are built together. A seed's batch decides its target and its flags.
pub const BATCH: u64 = 20;

/// Where the programs come from, and how they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Random IR, interpreted after each pass alone, after passes in random orders and after each pipeline.
    Passes,
    /// Random IR, compiled.
    Ir,
    /// Our own random C.
    C,
    /// Csmith's random C.
    Csmith,
}

impl Kind {
    /// Every kind.
    pub const ALL: [Kind; 4] = [Kind::Passes, Kind::Ir, Kind::C, Kind::Csmith];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Passes => "passes",
            Kind::Ir => "ir",
            Kind::C => "c",
            Kind::Csmith => "csmith",
        }
    }

    /// The text of the program with that seed.
    pub fn source(self, seed: u64) -> String {
        match self {
            Kind::Passes | Kind::Ir => hoist_middle::print::module(&random_ir::program(seed)),
            Kind::C => [random_c::PRELUDE, &random_c::program(seed)].concat(),
            Kind::Csmith => [csmith::PRELUDE, &csmith::program(seed)].concat(),
        }
    }

    /// Tries the programs with those seeds, which belong to one batch.
    pub fn hunt(self, seeds: Range<u64>) -> Findings {
        match self {
            Kind::Passes => interpreted::hunt(seeds),
            _ => compiled::hunt(self, seeds),
        }
    }
}

/// What a hunt came to.
#[derive(Default)]
pub struct Findings {
    /// How many programs were compared with their reference.
    pub compared: usize,
    /// How many were not, because the reference ran for too long.
    pub skipped: usize,
    /// Those that differed.
    pub failures: Vec<Failure>,
}

impl AddAssign for Findings {
    fn add_assign(&mut self, other: Findings) {
        self.compared += other.compared;
        self.skipped += other.skipped;
        self.failures.extend(other.failures);
    }
}

/// A program that Hoist got wrong.
pub struct Failure {
    /// Its seed.
    pub seed: u64,
    /// What went wrong, and in which pass and function.
    pub summary: String,
    /// The names and contents of the files that show it.
    pub files: Vec<(&'static str, String)>,
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "seed {}: {}", self.seed, self.summary)
    }
}
