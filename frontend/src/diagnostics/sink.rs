//! Collects diagnostics, and decides in the end which warnings are shown and which are errors.

use rustc_hash::FxHashSet;

use super::warning::Level;
use super::{Diagnostic, Severity, Warning, WarningOptions};
use crate::options::Options;
use crate::source::{SourceMap, Span, TokenStates};

/// Where every stage reports. A stage need not ask whether a warning is on before reporting it.
pub(crate) struct Diagnostics {
    reported: Vec<Diagnostic>,
    error_count: usize,
    error_limit: usize,
    is_stopped: bool,
    command_line: WarningOptions,
    /// The command line's warnings plus all that a pragma turns on anywhere.
    enabled_somewhere: WarningOptions,
    under_pragmas: TokenStates<WarningOptions>,
    pushed: Vec<Option<WarningOptions>>,
    /// The starts of the tokens that `__extension__` covers.
    excused: FxHashSet<u32>,
}

impl Diagnostics {
    pub(crate) fn new(options: &Options) -> Diagnostics {
        Diagnostics {
            reported: Vec::new(),
            error_count: 0,
            error_limit: options.error_limit,
            is_stopped: false,
            command_line: options.warnings.clone(),
            enabled_somewhere: options.warnings.clone(),
            under_pragmas: TokenStates::default(),
            pushed: Vec::new(),
            excused: FxHashSet::default(),
        }
    }

    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        if self.is_stopped || diagnostic.warning.is_some_and(|warning| !self.wants(warning)) {
            return;
        }
        let is_error = diagnostic.severity == Severity::Error;
        self.reported.push(diagnostic);
        self.error_count += usize::from(is_error);
        if is_error && self.error_count == self.error_limit {
            self.fatal(Diagnostic::error(Span::NONE, "too many errors; stopping"));
        }
    }

    /// Reports under the pragmas now in force, for a place that is not among the output's tokens.
    pub(crate) fn report_while_preprocessing(&mut self, diagnostic: Diagnostic) {
        self.mark(diagnostic.span);
        self.report(diagnostic);
    }

    pub(crate) fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(span, message));
    }

    pub(crate) fn warn(&mut self, warning: Warning, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::warning(warning, span, message));
    }

    pub(crate) fn remark(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::at(Severity::Remark, span.position(), message));
    }

    /// Reports an error after which nothing more is worth saying.
    pub(crate) fn fatal(&mut self, diagnostic: Diagnostic) {
        if !self.is_stopped {
            self.reported.push(diagnostic);
            self.error_count += 1;
            self.is_stopped = true;
        }
    }

    /// Whether `warning` can be shown anywhere, so that the work of finding it can be skipped.
    pub(crate) fn wants(&self, warning: Warning) -> bool {
        self.enabled_somewhere.level(warning) != Level::Ignored
    }

    /// Whether warnings are shown at all for the code at `span`.
    pub(crate) fn reaches(&self, span: Span, sources: &SourceMap) -> bool {
        self.command_line.in_system_headers || !sources.is_in_system_header(span)
    }

    /// Whether there are errors, not counting warnings that will become errors.
    pub(crate) fn has_errors(&self) -> bool {
        self.error_count > 0
    }

    /// Whether a fatal error or the cap on errors has ended reporting, so that a stage can stop.
    pub(crate) fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    /// `#pragma GCC diagnostic push`
    pub(crate) fn push_levels(&mut self) {
        self.pushed.push(self.under_pragmas.current().cloned());
    }

    /// `#pragma GCC diagnostic pop`
    pub(crate) fn pop_levels(&mut self) {
        self.under_pragmas.set(self.pushed.pop().flatten());
    }

    /// `#pragma GCC diagnostic LEVEL "-WNAME"`
    pub(crate) fn set_level(&mut self, name: &str, level: Level) {
        let mut levels = self.under_pragmas.current().unwrap_or(&self.command_line).clone();
        levels.set_level(name, level);
        self.under_pragmas.set(Some(levels));
        if level != Level::Ignored {
            self.enabled_somewhere.set_level(name, level);
        }
    }

    /// Puts the token at `span` under the pragmas now in force.
    pub(crate) fn mark(&mut self, span: Span) {
        self.under_pragmas.mark(span);
    }

    /// Silences the warnings about extensions that start at `span`.
    pub(crate) fn excuse(&mut self, span: Span) {
        self.excused.insert(span.start);
    }

    /// The diagnostics to show, in the order of their reporting.
    pub(crate) fn finish(mut self, sources: &SourceMap) -> Vec<Diagnostic> {
        let mut reported = std::mem::take(&mut self.reported);
        reported.retain_mut(|diagnostic| {
            let Some(warning) = diagnostic.warning else { return true };
            let level = self.level_at(warning, diagnostic.span, sources);
            if level == Level::Error {
                diagnostic.severity = Severity::Error;
            }
            level != Level::Ignored
        });
        reported
    }

    fn level_at(&self, warning: Warning, span: Span, sources: &SourceMap) -> Level {
        // A default warning that starts in a system macro, such as `NULL`, is still the user's mistake.
        let is_systems =
            sources.is_in_system_header(span) || (!warning.is_default() && sources.is_in_system_macro(span));
        if is_systems && warning != Warning::Cpp && !self.command_line.in_system_headers {
            return Level::Ignored;
        }
        if warning.is_about_extension() && self.excused.contains(&span.start) {
            return Level::Ignored;
        }
        self.under_pragmas.at(span).unwrap_or(&self.command_line).level(warning)
    }
}
