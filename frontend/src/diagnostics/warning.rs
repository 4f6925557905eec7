//! The table of warnings, and the `-W` options and pragmas that set their levels.

/// The option that turns a warning on, short of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum EnabledBy {
    Default,
    All,
    Extra,
    Pedantic,
    Request,
}

macro_rules! warnings {
    ($($variant:ident $name:literal $enabled_by:ident $(in $group:literal)?,)*) => {
        /// A kind of warning.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Warning { $($variant,)* }

        /// Each warning with its name, its switch, and the other names that cover it.
        const WARNINGS: &[(Warning, &str, EnabledBy, &[&str])] =
            &[$((Warning::$variant, $name, EnabledBy::$enabled_by, &[$($group)?]),)*];
    };
}

warnings! {
    Address "address" All,
    ArrayBounds "array-bounds" All,
    Attributes "attributes" Default,
    BuiltinDeclarationMismatch "builtin-declaration-mismatch" Default,
    CompareDistinctPointerTypes "compare-distinct-pointer-types" Default,
    Cpp "cpp" Default,
    DeclarationAfterStatement "declaration-after-statement" Request,
    DeprecatedDeclarations "deprecated-declarations" Default,
    DiscardedQualifiers "discarded-qualifiers" Default,
    DivisionByZero "div-by-zero" Default,
    EmptyBody "empty-body" Extra,
    ExcessInitializers "excess-initializers" Default,
    ExtraTokens "extra-tokens" Default in "endif-labels",
    Format "format" All,
    FormatSecurity "format-security" Request,
    FragmentInput "fragment-input" Default,
    ImplicitFunctionDeclaration "implicit-function-declaration" Default in "implicit",
    ImplicitInt "implicit-int" Default in "implicit",
    IncompatiblePointerTypes "incompatible-pointer-types" Default,
    IntConversion "int-conversion" Default,
    IntToPointerCast "int-to-pointer-cast" Default,
    InvalidToken "invalid-pp-token" Default,
    LongLong "long-long" Request,
    LongLongInC89 "long-long" Request in "pedantic",
    MacroRedefined "macro-redefined" Default in "builtin-macro-redefined",
    MaybeUninitialized "maybe-uninitialized" All in "uninitialized",
    MissingDeclarations "missing-declarations" Default,
    MissingPrototypes "missing-prototypes" Request,
    Multichar "multichar" Default,
    OldStyleDefinition "old-style-definition" Request,
    Overflow "overflow" Default,
    Parentheses "parentheses" All,
    Pedantic "pedantic" Pedantic,
    PointerArithmetic "pointer-arith" Request in "pedantic",
    PointerSign "pointer-sign" All in "pedantic",
    PointerToIntCast "pointer-to-int-cast" Default,
    PragmaMessages "pragma-messages" Default,
    Pragmas "pragmas" Default,
    ReturnLocalAddress "return-local-addr" Default,
    ReturnMismatch "return-mismatch" Default in "return-type",
    ReturnType "return-type" All,
    Shadow "shadow" Request,
    ShiftCountOverflow "shift-count-overflow" Default,
    SignCompare "sign-compare" Extra,
    SizeofArrayArgument "sizeof-array-argument" Default,
    StrictPrototypes "strict-prototypes" Request,
    Switch "switch" All,
    TentativeDefinitionArray "tentative-definition-array" Default,
    Undef "undef" Request,
    UndefinedInternal "undefined-internal" Default,
    Uninitialized "uninitialized" All,
    UnknownEscape "unknown-escape-sequence" Default,
    UnknownPragmas "unknown-pragmas" All,
    UnusedButSetVariable "unused-but-set-variable" All in "unused",
    UnusedConstVariable "unused-const-variable" Request,
    UnusedFunction "unused-function" All in "unused",
    UnusedLabel "unused-label" All in "unused",
    UnusedParameter "unused-parameter" Extra,
    UnusedResult "unused-result" Default,
    UnusedValue "unused-value" All in "unused",
    UnusedVariable "unused-variable" All in "unused",
    Varargs "varargs" Default,
    VariableLengthArray "vla" Request,
    Visibility "visibility" Default,
}

/// The warnings about what the standard forbids.
const CONSTRAINT_VIOLATIONS: &[Warning] = &[
    Warning::CompareDistinctPointerTypes,
    Warning::DiscardedQualifiers,
    Warning::ExcessInitializers,
    Warning::ExtraTokens,
    Warning::ImplicitFunctionDeclaration,
    Warning::ImplicitInt,
    Warning::IncompatiblePointerTypes,
    Warning::IntConversion,
    Warning::MacroRedefined,
    Warning::MissingDeclarations,
    Warning::ReturnMismatch,
    Warning::UnknownEscape,
];

impl Warning {
    /// Whether `__extension__` silences it.
    pub(super) fn is_about_extension(self) -> bool {
        matches!(
            self,
            Warning::Pedantic | Warning::PointerArithmetic | Warning::LongLong | Warning::LongLongInC89
        )
    }

    /// The name that follows `-W`.
    pub(crate) fn name(self) -> &'static str {
        WARNINGS[self as usize].1
    }

    /// Whether it is on with no option given.
    pub(super) fn is_default(self) -> bool {
        WARNINGS[self as usize].2 == EnabledBy::Default
    }

    /// The warnings that `-WNAME` covers, each with how directly it is named.
    fn covered_by(option: &str) -> impl Iterator<Item = (Warning, Precedence)> {
        // A level, as in `-Wformat=2`, does not matter here.
        let option = option.split('=').next().unwrap_or(option);
        WARNINGS.iter().filter_map(move |&(warning, name, enabled_by, groups)| {
            let is_in_set = match enabled_by {
                EnabledBy::All => option == "all",
                EnabledBy::Extra => option == "extra",
                EnabledBy::Default | EnabledBy::Pedantic | EnabledBy::Request => false,
            };
            let precedence = if name == option {
                Precedence::OwnName
            } else if groups.contains(&option) {
                Precedence::Group
            } else if is_in_set {
                Precedence::Set
            } else {
                return None;
            };
            Some((warning, precedence))
        })
    }
}

/// A more specific option wins over a more general one, whatever their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Default,
    Set,
    Group,
    OwnName,
}

/// What becomes of a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Ignored,
    Warning,
    Error,
}

#[derive(Clone, Copy, Debug)]
struct Setting {
    is_enabled: bool,
    precedence: Precedence,
    is_error: Option<bool>,
}

/// Which warnings are on, and which are errors.
#[derive(Clone, Debug)]
pub struct WarningOptions {
    /// `-w`
    pub suppress_all: bool,
    all_are_errors: bool,
    pub(super) in_system_headers: bool,
    settings: [Setting; WARNINGS.len()],
}

impl Default for WarningOptions {
    fn default() -> Self {
        let settings = std::array::from_fn(|index| Setting {
            is_enabled: WARNINGS[index].0.is_default(),
            precedence: Precedence::Default,
            is_error: None,
        });
        WarningOptions { suppress_all: false, all_are_errors: false, in_system_headers: false, settings }
    }
}

impl WarningOptions {
    /// Applies `-WOPTION`, given without its `-W`: `all`, `no-unused`, `error`, `error=format`.
    /// Returns whether it names anything that Hoist warns about.
    pub fn apply(&mut self, option: &str) -> bool {
        let (name, is_on) = option.strip_prefix("no-").map_or((option, true), |name| (name, false));
        if let Some(name) = name.strip_prefix("error=").or_else(|| name.strip_prefix("error-")) {
            for (warning, _) in Warning::covered_by(name) {
                self.settings[warning as usize].is_error = Some(is_on);
            }
            return if is_on { self.enable(name, true) } else { Warning::covered_by(name).count() > 0 };
        }
        match name {
            "error" => self.all_are_errors = is_on,
            "system-headers" => self.in_system_headers = is_on,
            "" => return self.enable("extra", is_on),
            _ => return self.enable(name, is_on && !name.ends_with("=0")),
        }
        true
    }

    /// Applies `-pedantic-errors`.
    pub fn make_pedantic_errors(&mut self) {
        self.apply("error=pedantic");
        for &warning in CONSTRAINT_VIOLATIONS {
            self.settings[warning as usize].is_error.get_or_insert(true);
        }
    }

    /// The names of all warnings, for help and suggestions.
    pub fn names() -> impl Iterator<Item = &'static str> {
        WARNINGS.iter().map(|&(_, name, ..)| name)
    }

    fn enable(&mut self, name: &str, is_enabled: bool) -> bool {
        let mut is_known = false;
        for (warning, precedence) in Warning::covered_by(name) {
            is_known = true;
            let setting = &mut self.settings[warning as usize];
            if precedence >= setting.precedence {
                *setting = Setting { is_enabled, precedence, ..*setting };
            }
        }
        is_known
    }

    /// Applies `#pragma GCC diagnostic LEVEL "-WNAME"`.
    pub(super) fn set_level(&mut self, name: &str, level: Level) {
        for (warning, precedence) in Warning::covered_by(name) {
            let (is_enabled, is_error) = (level != Level::Ignored, Some(level == Level::Error));
            self.settings[warning as usize] = Setting { is_enabled, precedence, is_error };
        }
    }

    pub(super) fn level(&self, warning: Warning) -> Level {
        let setting = self.settings[warning as usize];
        if self.suppress_all || !setting.is_enabled {
            Level::Ignored
        } else if setting.is_error.unwrap_or(self.all_are_errors) {
            Level::Error
        } else {
            Level::Warning
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn level(options: &[&str], warning: Warning) -> Level {
        let mut warnings = WarningOptions::default();
        for option in options {
            assert!(warnings.apply(option), "{option}");
        }
        warnings.level(warning)
    }

    #[test]
    fn the_more_specific_option_wins() {
        assert_eq!(level(&[], Warning::UnusedLabel), Level::Ignored);
        assert_eq!(level(&["all"], Warning::UnusedLabel), Level::Warning);
        assert_eq!(level(&["no-unused", "all"], Warning::UnusedLabel), Level::Ignored);
        assert_eq!(level(&["unused-label", "no-unused"], Warning::UnusedLabel), Level::Warning);
    }

    #[test]
    fn warnings_become_errors() {
        assert_eq!(level(&["error=undef"], Warning::Undef), Level::Error);
        assert_eq!(level(&["error"], Warning::Undef), Level::Ignored);
        assert_eq!(level(&["no-error=cpp", "error"], Warning::Cpp), Level::Warning);
    }
}
