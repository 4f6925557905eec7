//! The preprocessor's limits, each far above what real code needs. `docs/limits.md` lists them.

/// A bound that input can run into.
#[derive(Clone, Copy, Debug)]
pub(super) enum Limit {
    IncludeDepth,
    Inclusions,
    FileBytes,
    SourceBytes,
    ArgumentDepth,
    ExpansionTokens,
    Expansions,
    ExpandedBytes,
    ConditionDepth,
    Tokens,
    PrintedBytes,
}

impl Limit {
    pub(super) const fn value(self) -> usize {
        match self {
            Limit::IncludeDepth => 200,
            Limit::Inclusions => 1 << 20,
            Limit::FileBytes | Limit::PrintedBytes => 1 << 28,
            Limit::SourceBytes | Limit::ExpandedBytes => 1 << 31,
            Limit::ArgumentDepth | Limit::ConditionDepth => 1024,
            Limit::ExpansionTokens | Limit::Expansions => 1 << 24,
            Limit::Tokens => 1 << 25,
        }
    }

    /// The error for going past it.
    pub(super) fn message(self) -> String {
        let (what, unit) = match self {
            Limit::IncludeDepth => ("#include nesting", "levels"),
            Limit::Inclusions => ("the number of inclusions", "files"),
            Limit::FileBytes => ("the file", "bytes"),
            Limit::SourceBytes => ("the text of all files", "bytes"),
            Limit::ArgumentDepth => ("nesting of macro arguments", "levels"),
            Limit::ExpansionTokens => ("macro expansion", "tokens"),
            Limit::Expansions => ("the number of macro expansions", "expansions"),
            Limit::ExpandedBytes => ("the text of all macro expansions", "bytes"),
            Limit::ConditionDepth => ("nesting in the #if expression", "levels"),
            Limit::Tokens => ("the translation unit", "tokens"),
            Limit::PrintedBytes => ("the preprocessed text", "bytes"),
        };
        format!("{what} exceeds the limit of {} {unit}", self.value())
    }
}
