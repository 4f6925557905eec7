//! Macro expansion: finds invocations, collects their arguments, and rescans the results.
//!
//! A replacement goes on a stack of pending tokens, last token lowest, and is read before any more
//! of the file. Its macro stays disabled until the stack has sunk below the replacement.

use std::ops::Range;

use smallvec::SmallVec;

use super::Preprocessor;
use super::limits::Limit;
use super::macros::{Definition, Macro, Parameters, Status};
use super::token::{Punctuator, Spacing, Token, TokenKind};
use crate::diagnostics::Diagnostic;
use crate::intern::Name;
use crate::source::{SourceMap, Span};

/// The state of the expansions in progress.
pub(super) struct Expander {
    /// The tokens to read before the file's, the next one last.
    pub(super) pending: Vec<Token>,
    /// The disabled macros, each with the height of `pending` below its replacement.
    active: Vec<(Name, usize)>,
    /// The name that started the outermost invocation.
    pub(super) outermost: Span,
    /// How many tokens that invocation has handled.
    work: usize,
    /// How many arguments are being expanded, one inside another.
    depth: usize,
    expansions: usize,
    spare_buffers: Vec<Vec<Token>>,
}

impl Expander {
    pub(super) fn new() -> Expander {
        Expander {
            pending: Vec::new(),
            active: Vec::new(),
            outermost: Span::NONE,
            work: 0,
            depth: 0,
            expansions: 0,
            spare_buffers: Vec::new(),
        }
    }

    /// Whether the last token read came straight from the file.
    pub(super) fn is_idle(&self) -> bool {
        self.active.is_empty() && self.depth == 0
    }

    /// Whether an argument or operand is being expanded, whose result will be scanned again.
    pub(super) fn is_nested(&self) -> bool {
        self.depth > 0
    }

    fn take_buffer(&mut self) -> Vec<Token> {
        self.spare_buffers.pop().unwrap_or_default()
    }

    fn return_buffer(&mut self, mut buffer: Vec<Token>) {
        buffer.clear();
        self.spare_buffers.push(buffer);
    }
}

/// One argument's place in [`Arguments::tokens`].
struct Argument {
    written: Range<usize>,
    expanded: Option<Range<usize>>,
}

/// The arguments of one invocation.
#[derive(Default)]
pub(super) struct Arguments {
    /// All arguments as written, and then those that have been expanded.
    tokens: Vec<Token>,
    arguments: SmallVec<[Argument; 6]>,
    /// Whether the variable arguments were left out altogether, comma and all.
    pub(super) omits_variable_part: bool,
}

impl Arguments {
    pub(super) fn len(&self) -> usize {
        self.arguments.len()
    }

    pub(super) fn written(&self, index: usize) -> &[Token] {
        &self.tokens[self.arguments[index].written.clone()]
    }

    fn end_argument(&mut self) {
        let start = self.arguments.last().map_or(0, |last| last.written.end);
        self.arguments.push(Argument { written: start..self.tokens.len(), expanded: None });
    }
}

impl Preprocessor<'_> {
    /// The next token, with macros expanded.
    #[inline]
    pub(super) fn next_expanded(&mut self) -> Token {
        let mut spacing = Spacing::Adjacent;
        loop {
            let mut token = self.next_unexpanded();
            spacing = spacing.max(token.spacing);
            match self.macros.status(token.name) {
                Status::Defined if !token.is_painted && self.expand(token) => continue,
                Status::Poisoned => self.report_poisoned(token),
                Status::Ordinary | Status::Defined | Status::Expanding => {}
            }
            token.spacing = spacing;
            return token;
        }
    }

    /// The next token of a replacement or of the file, as it is.
    #[inline]
    pub(super) fn next_unexpanded(&mut self) -> Token {
        self.leave_finished_expansions();
        match self.expander.pending.pop() {
            Some(token) => Token {
                is_painted: token.is_painted || self.macros.status(token.name) == Status::Expanding,
                ..token
            },
            None => self.next_from_file(),
        }
    }

    #[inline]
    fn leave_finished_expansions(&mut self) {
        while let Some(&(name, height)) = self.expander.active.last()
            && self.expander.pending.len() <= height
        {
            self.expander.active.pop();
            self.macros.finish_expanding(name);
        }
    }

    /// Drops what is left of the expansions in progress.
    pub(super) fn discard_expansions(&mut self) {
        self.expander.pending.clear();
        self.leave_finished_expansions();
    }

    /// As in gcc, a macro from before the pragma may still use the name.
    #[cold]
    pub(super) fn report_poisoned(&mut self, name: Token) {
        if !SourceMap::is_from_macro(name.span) && !self.expander.is_nested() {
            self.error(name.span, format!("attempt to use poisoned '{}'", self.interner.text(name.name)));
        }
    }

    #[inline]
    fn may_expand(&self, token: &Token) -> bool {
        self.macros.status(token.name) == Status::Defined && !token.is_painted
    }

    /// Replaces the invocation that starts with `name`, if there is one.
    fn expand(&mut self, name: Token) -> bool {
        if self.expander.is_idle() {
            self.expander.outermost = name.span;
            self.expander.work = 0;
        }
        let definition = match self.macros.get(name.name).cloned() {
            Some(Definition::Written(definition)) => definition,
            Some(Definition::Builtin(builtin)) => return self.expand_builtin(builtin, name),
            None => return false,
        };
        let Some(parameters) = &definition.parameters else {
            self.replace(name, &definition, &mut Arguments::default());
            return true;
        };
        if !self.is_left_paren_next() {
            return false;
        }
        let mut arguments = Arguments { tokens: self.expander.take_buffer(), ..Arguments::default() };
        match self.within_file(|this| this.collect_arguments(parameters, &mut arguments)) {
            Ok(()) => self.replace(name, &definition, &mut arguments),
            Err(problem) => {
                let message = format!("macro '{}' {problem}", self.interner.text(name.name));
                self.report(
                    Diagnostic::error(name.span, message).with_note(definition.span, "it is defined here"),
                );
            }
        }
        self.expander.return_buffer(arguments.tokens);
        true
    }

    pub(super) fn is_left_paren_next(&mut self) -> bool {
        match self.expander.pending.last() {
            Some(token) => token.is(Punctuator::LeftParen),
            None => self.lexer.peek() == Some(b'('),
        }
    }

    /// Reads the parenthesized arguments, or says what is wrong with them.
    fn collect_arguments(
        &mut self,
        parameters: &Parameters,
        arguments: &mut Arguments,
    ) -> Result<(), String> {
        self.next_unexpanded();
        let mut depth = 0;
        loop {
            let token = self.next_unexpanded();
            let takes_commas =
                depth > 0 || (parameters.is_variadic && arguments.len() + 1 == parameters.names.len());
            match token.kind {
                TokenKind::End => {
                    self.unread_end(token);
                    return Err("has no ')' after its arguments".to_owned());
                }
                TokenKind::Punctuator(Punctuator::LeftParen) => depth += 1,
                TokenKind::Punctuator(Punctuator::RightParen) if depth == 0 => break,
                TokenKind::Punctuator(Punctuator::RightParen) => depth -= 1,
                TokenKind::Punctuator(Punctuator::Comma) if !takes_commas => {
                    arguments.end_argument();
                    continue;
                }
                _ => {}
            }
            arguments.tokens.push(Token { spacing: token.spacing.min(Spacing::Space), ..token });
        }
        arguments.end_argument();
        self.match_arguments(parameters, arguments)
    }

    /// Puts back the end of an argument, which its expansion still has to meet. The end of a file
    /// or directive repeats anyway.
    pub(super) fn unread_end(&mut self, end: Token) {
        if end.span == Span::NONE {
            self.expander.pending.push(end);
        }
    }

    fn match_arguments(&self, parameters: &Parameters, arguments: &mut Arguments) -> Result<(), String> {
        let (wanted, given) = (parameters.names.len(), arguments.len());
        let is_empty = given == 1 && arguments.tokens.is_empty();
        if parameters.is_variadic && given + 1 == wanted {
            arguments.end_argument();
            arguments.omits_variable_part = true;
        } else if given == wanted || (wanted == 0 && is_empty) {
            arguments.omits_variable_part = is_empty && self.options.gnu_extensions;
        } else {
            let (bound, wanted) =
                if parameters.is_variadic { ("at least ", wanted - 1) } else { ("", wanted) };
            let plural = if wanted == 1 { "" } else { "s" };
            return Err(format!("takes {bound}{wanted} argument{plural}, but is given {given}"));
        }
        Ok(())
    }

    /// Makes the macro's replacement the next tokens to read.
    fn replace(&mut self, name: Token, definition: &Macro, arguments: &mut Arguments) {
        let Some(body) = definition.body_span() else { return };
        self.expander.expansions += 1;
        if self.expander.expansions > Limit::Expansions.value() {
            return self.exceed(Limit::Expansions, name.span);
        }
        let Some(shift) = self.sources.add_expansion(body, name.span) else {
            return self.exceed(Limit::ExpandedBytes, name.span);
        };
        if !self.spend(definition.body.len() + arguments.tokens.len()) {
            return;
        }
        let height = self.expander.pending.len();
        if definition.is_plain {
            self.expander
                .pending
                .extend(definition.body.iter().rev().map(|piece| piece.token.shifted(shift)));
        } else {
            let mut replacement = self.expander.take_buffer();
            self.substitute(definition, arguments, shift, &mut replacement);
            if self.is_halted {
                return;
            }
            self.expander.pending.extend(replacement.iter().rev());
            self.expander.return_buffer(replacement);
        }
        self.expander.active.push((name.name, height));
        self.macros.set_status(name.name, Status::Expanding);
    }

    /// Counts work towards the limit on one invocation, and says whether to go on.
    pub(super) fn spend(&mut self, tokens: usize) -> bool {
        self.expander.work += tokens;
        if self.expander.work > Limit::ExpansionTokens.value() {
            self.exceed(Limit::ExpansionTokens, self.expander.outermost);
        }
        !self.is_halted
    }

    /// An argument with its macros expanded, as if it were the rest of the file (C17 6.10.3.1).
    pub(super) fn expanded_argument<'b>(
        &mut self,
        arguments: &'b mut Arguments,
        index: usize,
    ) -> &'b [Token] {
        let Arguments { tokens, arguments, .. } = arguments;
        let Argument { written, expanded } = &mut arguments[index];
        let range = expanded.get_or_insert_with(|| {
            if !tokens[written.clone()].iter().any(|token| self.may_expand(token)) {
                return written.clone();
            }
            let start = tokens.len();
            self.push_isolated(&tokens[written.clone()]);
            self.expand_isolated(tokens);
            start..tokens.len()
        });
        &tokens[range.clone()]
    }

    /// `tokens` with their macros expanded, apart from what follows them.
    pub(super) fn expand_all(&mut self, tokens: &[Token]) -> Vec<Token> {
        let mut expanded = Vec::new();
        self.push_isolated(tokens);
        self.expand_isolated(&mut expanded);
        expanded
    }

    /// Makes `tokens` the next to read, with an end of their own.
    fn push_isolated(&mut self, tokens: &[Token]) {
        self.expander.pending.push(Token::new(TokenKind::End, Name::EMPTY, Span::NONE));
        self.expander.pending.extend(tokens.iter().rev());
    }

    /// Expands what [`Self::push_isolated`] pushed.
    fn expand_isolated(&mut self, output: &mut Vec<Token>) {
        self.nested(|this| {
            loop {
                let token = this.next_expanded();
                if token.kind == TokenKind::End {
                    break;
                }
                output.push(token);
            }
        });
    }

    /// Runs an expansion inside another, within the limit on their depth.
    pub(super) fn nested<T>(&mut self, expansion: impl FnOnce(&mut Self) -> T) -> T {
        self.expander.depth += 1;
        if self.expander.depth > Limit::ArgumentDepth.value() {
            self.exceed(Limit::ArgumentDepth, self.expander.outermost);
        }
        let result = expansion(self);
        self.expander.depth -= 1;
        result
    }
}
