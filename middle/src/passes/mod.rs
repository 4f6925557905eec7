//! The table of passes.

/// One of the optimizer's passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pass(&'static str, &'static str);

impl Pass {
    /// Every pass.
    pub fn all() -> impl Iterator<Item = Pass> {
        std::iter::empty()
    }

    /// The pass with that name.
    pub fn named(name: &str) -> Option<Pass> {
        Pass::all().find(|pass| pass.name() == name)
    }

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        self.0
    }

    /// What it does, in one line.
    pub fn summary(self) -> &'static str {
        self.1
    }
}
