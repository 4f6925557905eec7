//! Statements. The grammar reads each one's head, and the code here nests them.

use super::ast::*;
use super::declaration::DeclarationHead;
use super::tree::{Node, Rule};
use super::{Feature, Parsed, Parser};
use crate::diagnostics::Diagnostic;
use crate::options::Standard;
use crate::preprocess::{Keyword, Punctuator};
use crate::source::Span;

/// What one call of the grammar finds at the start of a statement.
enum Head {
    /// A whole statement but for its `;`, and the words for a missing one.
    Simple(StatementKind, &'static str),
    Declaration(Box<DeclarationHead>),
    Label(LabelKind),
    /// `[[likely]]` and its kin, which are only hints.
    Attributes,
    If(Expr),
    Switch(Expr),
    While(Expr),
    Do,
    For,
}

/// Where a statement stands.
#[derive(Clone, Copy)]
enum Context {
    /// Directly in the block that opens at this token, where it may be a declaration.
    Block(usize),
    /// As the body of another statement.
    Body,
}

impl Parser<'_> {
    /// The block that starts with the brace at `open`.
    pub(super) fn block(&mut self, open: usize) -> Block {
        let close = self.alphabet.closer(open);
        let outer_end = std::mem::replace(&mut self.scope_end, close);
        let outer_count = self.reclassified.len();
        let mut statements = Vec::new();
        let span = self.each_item_in_braces(open, |parser| {
            statements.push(parser.statement(Context::Block(open))?);
            Ok(())
        });
        // What the block declared reached no further than its end, so there is nothing to undo.
        self.reclassified.truncate(outer_count);
        self.scope_end = outer_end;
        Block { statements, span, closing_brace: self.tokens[close].span }
    }

    fn body(&mut self) -> Parsed<Box<Statement>> {
        let outer_count = self.reclassified.len();
        self.nested(1, |parser| parser.scoped(outer_count, |parser| parser.statement(Context::Body)))
            .map(Box::new)
    }

    fn statement(&mut self, context: Context) -> Parsed<Statement> {
        self.after_extension_keywords(|parser| parser.labeled_statement(context))
    }

    fn labeled_statement(&mut self, context: Context) -> Parsed<Statement> {
        let mut labels: Vec<Label> = Vec::new();
        let statement = loop {
            if self.keyword(self.position) == Some(Keyword::Extension) {
                break self.nested(1, |parser| parser.statement(context))?;
            }
            if let Some(statement) = self.headless_statement(!labels.is_empty())? {
                break statement;
            }
            let start = self.position;
            let outer_count = self.reclassified.len();
            let head = self.parse(Rule::statement_head, Self::head)?;
            let span = self.span(start..self.position);
            match head {
                Head::Label(kind) => labels.push(Label { kind, span }),
                Head::Attributes => {}
                Head::Simple(kind, context) => {
                    self.refuse_misspelled_keyword(start)?;
                    self.expect_semicolon(context)?;
                    break Statement { kind, span };
                }
                Head::Declaration(head) => {
                    if !labels.is_empty() && !head.specifiers.list.is_empty() {
                        self.note_feature(Feature::since(Standard::C23, "a label on a declaration"), start);
                    }
                    break self.declaration_statement(*head, context)?;
                }
                head => {
                    let kind = self.scoped(outer_count, |parser| parser.compound_statement(head))?;
                    break Statement { kind, span };
                }
            }
        };
        Ok(match labels.first() {
            None => statement,
            Some(&Label { span, .. }) => {
                Statement { kind: StatementKind::Labeled { labels, statement: Box::new(statement) }, span }
            }
        })
    }

    /// A block or an empty statement, if that is what comes next.
    fn headless_statement(&mut self, is_labeled: bool) -> Parsed<Option<Statement>> {
        let span = self.tokens[self.position].span;
        if self.at(Punctuator::LeftBrace) {
            return Ok(Some(Statement { kind: StatementKind::Block(self.block(self.position)), span }));
        }
        let is_bare_label = is_labeled && self.at(Punctuator::RightBrace);
        if is_bare_label {
            self.note_feature(Feature::since(Standard::C23, "a label at the end of a block"), self.position);
        }
        if is_bare_label || self.accept(Punctuator::Semicolon) {
            return Ok(Some(Statement { kind: StatementKind::Empty(Vec::new()), span }));
        }
        if self.at(Punctuator::RightBrace) {
            return Err(self.fail("expected statement"));
        }
        if self.keyword(self.position) == Some(Keyword::Else) {
            return Err(self.fail("'else' without a previous 'if'"));
        }
        Ok(None)
    }

    fn head(&mut self, node: Node) -> Head {
        let mut children = node.children();
        match node.rule() {
            Rule::expression => Head::Simple(StatementKind::Expr(self.expression(node)), "after expression"),
            Rule::declaration_head => Head::Declaration(Box::new(self.declaration_head(node))),
            Rule::if_head => Head::If(self.expression(children.required())),
            Rule::switch_head => Head::Switch(self.expression(children.required())),
            Rule::while_head => Head::While(self.expression(children.required())),
            Rule::do_head => Head::Do,
            Rule::for_head => Head::For,
            Rule::return_statement => {
                let value = children.next().map(|value| self.expression(value));
                Head::Simple(StatementKind::Return(value), "after return statement")
            }
            Rule::jump if self.keyword(node.start()) == Some(Keyword::Break) => {
                Head::Simple(StatementKind::Break, "after break statement")
            }
            Rule::jump => Head::Simple(StatementKind::Continue, "after continue statement"),
            Rule::goto_statement => {
                let kind = match children.optional(Rule::name) {
                    Some(name) => StatementKind::Goto(self.identifier(name.start())),
                    None => StatementKind::ComputedGoto(self.expression(children.required())),
                };
                Head::Simple(kind, "after goto statement")
            }
            Rule::local_labels => {
                let names = children.map(|name| self.identifier(name.start())).collect();
                Head::Simple(StatementKind::LocalLabels(names), "after label declaration")
            }
            Rule::static_assertion => {
                let assertion = Box::new(self.static_assertion(node));
                Head::Simple(StatementKind::StaticAssert(assertion), "after static assertion")
            }
            Rule::asm_statement => {
                Head::Simple(StatementKind::Asm(Box::new(self.asm_statement(node))), "after asm")
            }
            Rule::statement_attributes => Head::Attributes,
            _ => Head::Label(self.label(node)),
        }
    }

    fn label(&mut self, node: Node) -> LabelKind {
        let mut children = node.children();
        match node.rule() {
            Rule::default_label => LabelKind::Default,
            Rule::case_label => {
                let first = self.expression(children.required());
                match children.next() {
                    Some(last) => LabelKind::CaseRange(first, self.expression(last)),
                    None => LabelKind::Case(first),
                }
            }
            _ => {
                let name = self.identifier(children.required().start());
                let mut attributes = Vec::new();
                children.for_each(|group| self.attributes(group, &mut attributes));
                LabelKind::Named { name, attributes }
            }
        }
    }

    fn declaration_statement(&mut self, head: DeclarationHead, context: Context) -> Parsed<Statement> {
        let span = head.specifiers.span;
        if head.specifiers.list.is_empty() && head.first.is_none() {
            self.expect_semicolon("after attributes")?;
            return Ok(Statement { kind: StatementKind::Empty(head.specifiers.attributes), span });
        }
        match context {
            Context::Block(open) if self.starts_definition(&head) => {
                return Err(self.nested_function(&head, open));
            }
            Context::Block(_) => {}
            Context::Body => self.errors.push(
                Diagnostic::error(span, "a declaration cannot be the body of a statement")
                    .with_help("put it in braces"),
            ),
        }
        let declaration = self.declaration(head)?;
        Ok(Statement { span: declaration.span, kind: StatementKind::Declaration(Box::new(declaration)) })
    }

    /// The rest of a statement that holds others.
    fn compound_statement(&mut self, head: Head) -> Parsed<StatementKind> {
        Ok(match head {
            Head::If(condition) => {
                let then = self.body()?;
                let otherwise = if self.accept_keyword(Keyword::Else) { Some(self.body()?) } else { None };
                StatementKind::If { condition, then, otherwise }
            }
            Head::Switch(value) => StatementKind::Switch { value, body: self.body()? },
            Head::While(condition) => StatementKind::While { condition, body: self.body()? },
            Head::Do => {
                let body = self.body()?;
                let condition =
                    self.parse(Rule::do_tail, |parser, tail| parser.expression(tail.first_child()))?;
                self.expect_semicolon("after do/while statement")?;
                StatementKind::DoWhile { body, condition }
            }
            Head::For => StatementKind::For(self.for_loop()?),
            Head::Simple(..) | Head::Declaration(_) | Head::Label(_) | Head::Attributes => {
                unreachable!("these heads hold no statement")
            }
        })
    }

    fn for_loop(&mut self) -> Parsed<Box<ForLoop>> {
        let clause =
            |parser: &mut Self, node: Node| node.children().next().map(|value| parser.expression(value));
        let initializer = self.after_extension_keywords(Self::for_initializer)?;
        let condition = self.parse(Rule::for_condition, clause)?;
        let step = self.parse(Rule::for_step, clause)?;
        Ok(Box::new(ForLoop { initializer, condition, step, body: *self.body()? }))
    }

    fn for_initializer(&mut self) -> Parsed<Statement> {
        let start = self.position;
        let kind = if self.accept(Punctuator::Semicolon) {
            StatementKind::Empty(Vec::new())
        } else {
            match self.parse(Rule::for_initializer, Self::head)? {
                Head::Declaration(head) => {
                    self.note_feature(Feature::since(Standard::C99, "a declaration in a 'for'"), start);
                    StatementKind::Declaration(Box::new(self.declaration(*head)?))
                }
                Head::Simple(kind, _) => self.expect_semicolon("in 'for' statement").map(|()| kind)?,
                _ => unreachable!("the grammar allows no other head here"),
            }
        };
        Ok(Statement { kind, span: self.span(start..self.position) })
    }

    fn asm_statement(&mut self, node: Node) -> AsmStatement {
        let (mut children, mut goto) = (node.children(), None);
        while let Some(qualifier) = children.optional(Rule::asm_qualifier) {
            let span = self.span(qualifier.tokens());
            match self.keyword(qualifier.start()) {
                Some(Keyword::Volatile | Keyword::Inline) => {}
                Some(Keyword::Goto) => goto = Some(span),
                _ => self.refuse(span, "expected 'volatile', 'inline', 'goto' or '('"),
            }
        }
        let template = self.string(children.required());
        let is_extended = children.peek().is_some();
        let outputs = self.asm_operands(children.next());
        let inputs = self.asm_operands(children.next());
        let clobbers =
            children.next().into_iter().flat_map(Node::children).map(|name| self.string(name)).collect();
        let names =
            children.next().into_iter().flat_map(Node::children).filter(|name| name.rule() == Rule::name);
        let labels: Vec<_> = names.map(|name| self.identifier(name.start())).collect();
        match (goto, labels.first()) {
            (Some(goto), None) => {
                self.refuse(goto, "an 'asm goto' needs a list of labels after a fourth ':'")
            }
            (None, Some(label)) => self.refuse(label.span, "only an 'asm goto' can have labels"),
            _ => {}
        }
        AsmStatement { is_extended, template, outputs, inputs, clobbers, labels }
    }

    fn asm_operands(&mut self, section: Option<Node>) -> Vec<AsmOperand> {
        let operand = |node: Node| {
            let mut children = node.children();
            let name = children.optional(Rule::name).map(|name| self.identifier(name.start()));
            let constraint = self.string(children.required());
            AsmOperand { name, constraint, value: self.expression(children.required()) }
        };
        section.into_iter().flat_map(Node::children).map(operand).collect()
    }

    fn refuse(&mut self, span: Span, message: &str) {
        self.errors.push(Diagnostic::error(span, message));
    }
}
