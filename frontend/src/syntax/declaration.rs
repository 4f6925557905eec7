//! Declarations and function definitions.

use super::alphabet::NameClass;
use super::ast::*;
use super::tree::{Node, Rule};
use super::{Feature, Parsed, Parser};
use crate::preprocess::{Punctuator, TokenKind};

/// A declaration as far as the end of its first declarator.
pub(super) struct DeclarationHead {
    start: usize,
    pub(super) specifiers: Specifiers,
    pub(super) first: Option<InitDeclarator>,
    /// The token after a struct's or enum's body, if the next declaration starts there with no `;` between.
    runs_on_at: Option<usize>,
}

enum ExternalHead {
    Declaration(DeclarationHead),
    Complete(ExternalDeclaration, &'static str),
}

impl Parser<'_> {
    /// One item at file scope, or nothing for a lone `;`.
    pub(super) fn external_declaration(&mut self) -> Parsed<Option<ExternalDeclaration>> {
        if self.accept(Punctuator::Semicolon) {
            self.note_feature(Feature::gnu("a lone ';' outside a function"), self.position - 1);
            return Ok(None);
        }
        if self.at(Punctuator::RightBrace) {
            return Err(self.fail("extraneous closing brace ('}')"));
        }
        self.hiding_parameters.clear();
        let head = self.parse(Rule::external_head, |parser, node| match node.rule() {
            Rule::static_assertion => {
                let assertion = ExternalDeclaration::StaticAssert(parser.static_assertion(node));
                ExternalHead::Complete(assertion, "after static assertion")
            }
            Rule::asm_text => ExternalHead::Complete(
                ExternalDeclaration::Asm(parser.string(node.first_child())),
                "after asm",
            ),
            _ => ExternalHead::Declaration(parser.declaration_head(node)),
        })?;
        Ok(Some(match head {
            ExternalHead::Complete(item, context) => {
                self.expect_semicolon(context)?;
                item
            }
            ExternalHead::Declaration(head) if self.starts_definition(&head) => {
                self.function_definition(head)?
            }
            ExternalHead::Declaration(head) => ExternalDeclaration::Declaration(self.declaration(head)?),
        }))
    }

    /// Whether what follows `head` is a function's body or its old-style parameter declarations.
    pub(super) fn starts_definition(&self, head: &DeclarationHead) -> bool {
        match head.first.as_ref().and_then(|first| own_parameters(&first.declarator)) {
            Some(Parameters::Identifiers(names)) if !names.is_empty() => {
                self.at(Punctuator::LeftBrace) || self.alphabet.starts_specifiers(self.position)
            }
            Some(_) => self.at(Punctuator::LeftBrace),
            None => false,
        }
    }

    fn function_definition(&mut self, head: DeclarationHead) -> Parsed<ExternalDeclaration> {
        let DeclarationHead { start, specifiers, first, .. } = head;
        let first = first.expect("a definition has a declarator");
        if first.asm_label.is_some() {
            return Err(self.fail("a function definition cannot have an asm label; put it on a declaration"));
        }
        let span = self.span(start..self.position);
        self.has_lost_names = false;
        self.hide_in_body(&first.declarator);
        let mut parameter_declarations = Vec::new();
        while self.alphabet.starts_specifiers(self.position) {
            let head = self.parse(Rule::declaration_head, Self::declaration_head)?;
            parameter_declarations.push(self.declaration(head)?);
        }
        if !self.at(Punctuator::LeftBrace) {
            return Err(self.fail("expected function body after function declarator"));
        }
        let body = self.block(self.position);
        if self.has_lost_names {
            // Checking what is left of the body would report the uses of the lost names.
            let mut declarators = vec![first];
            forget_parameter_names(&mut declarators[0].declarator);
            return Ok(ExternalDeclaration::Declaration(Declaration { specifiers, declarators, span }));
        }
        let declarator = first.declarator;
        let definition = FunctionDefinition { specifiers, declarator, parameter_declarations, body };
        Ok(ExternalDeclaration::Function(Box::new(definition)))
    }

    /// Extends over the body the scope of those of the function's parameters that hide typedef names.
    fn hide_in_body(&mut self, function: &Declarator) {
        let Some(Parameters::Prototype { parameters, .. }) = own_parameters(function) else { return };
        let body = self.position..self.alphabet.closer(self.position);
        for &index in &self.hiding_parameters {
            let mut names = parameters.iter().filter_map(|parameter| parameter.declarator.name);
            if names.any(|parameter| parameter.name == self.tokens[index].name) {
                self.alphabet.classify(index, body.clone(), NameClass::Ordinary);
            }
        }
    }

    pub(super) fn declaration_head(&mut self, node: Node) -> DeclarationHead {
        let mut children = node.children();
        let list = children.required();
        if let Some(end) = self.end_of_unterminated_tag(list) {
            let specifiers = self.specifiers_before(list, end);
            return DeclarationHead { start: node.start(), specifiers, first: None, runs_on_at: Some(end) };
        }
        let specifiers = self.specifiers(list);
        let first = children.next().map(|first| self.init_declarator(first, declared_class(&specifiers)));
        DeclarationHead { start: node.start(), specifiers, first, runs_on_at: None }
    }

    /// Where the body of a struct, union or enum ends, if a second type follows it among `specifiers`.
    fn end_of_unterminated_tag(&self, specifiers: Node) -> Option<usize> {
        let mut children = specifiers.children();
        let tag = children.find(|child| matches!(child.rule(), Rule::record | Rule::enumeration))?;
        tag.children().find(|child| matches!(child.rule(), Rule::braces | Rule::enumerators))?;
        let has_second_type = children
            .any(|child| matches!(child.rule(), Rule::basic_type | Rule::record | Rule::enumeration))
            || (self.alphabet.class(specifiers.end()) == NameClass::Typedef
                && matches!(
                    self.tokens[specifiers.end() + 1].kind,
                    TokenKind::Identifier | TokenKind::Punctuator(Punctuator::Star)
                ));
        has_second_type.then_some(tag.end())
    }

    /// The rest of a declaration, through its `;`.
    pub(super) fn declaration(&mut self, head: DeclarationHead) -> Parsed<Declaration> {
        let DeclarationHead { start, specifiers, first: mut next, runs_on_at } = head;
        if let Some(end) = runs_on_at {
            self.position = end;
            self.missing_semicolon("after the type's definition");
            return Ok(Declaration { specifiers, declarators: Vec::new(), span: self.span(start..end) });
        }
        let class = declared_class(&specifiers);
        let mut declarators = Vec::with_capacity(1);
        let mut is_spoiled = false;
        while let Some(mut declarator) = next.take() {
            if self.accept(Punctuator::Equal) {
                // A bad initializer does not undo the declaration, whose name later code will use.
                declarator.initializer = self.recovering(Self::initializer);
                is_spoiled = declarator.initializer.is_none();
            }
            declarators.push(declarator);
            if !is_spoiled && self.accept(Punctuator::Comma) {
                next = Some(
                    self.parse(Rule::init_declarator, |parser, node| parser.init_declarator(node, class))?,
                );
            }
        }
        if !is_spoiled {
            self.expect_semicolon("at end of declaration")?;
        }
        Ok(Declaration { specifiers, declarators, span: self.span(start..self.position) })
    }

    /// Builds a declarator, without its initializer, and brings its name into scope.
    fn init_declarator(&mut self, node: Node, class: NameClass) -> InitDeclarator {
        let (mut declarator, mut asm_label) = (self.empty_declarator(node), None);
        for child in node.children() {
            match child.rule() {
                Rule::declarator => {
                    let name =
                        self.extend_declarator(&mut declarator, child).expect("a declarator has a name");
                    self.declare(name, node.end(), class);
                }
                Rule::asm_text => asm_label = Some(self.string(child.first_child())),
                _ => self.attributes(child, &mut declarator.attributes),
            }
        }
        InitDeclarator { declarator, asm_label, initializer: None }
    }

    pub(super) fn static_assertion(&mut self, node: Node) -> StaticAssert {
        let mut children = node.children();
        let condition = self.expression(children.required());
        let message = children.next().map(|message| self.string(message));
        StaticAssert { condition, message }
    }

    /// Refuses a function definition in a block, which more often means a missing `}` above.
    pub(super) fn nested_function(&mut self, head: &DeclarationHead, block: usize) -> super::Failed {
        if self.tokens[self.scope_end].kind == TokenKind::End {
            self.position = head.start;
            return self.unclosed_brace(block);
        }
        self.fail("nested functions are not supported; define this one at file scope")
    }
}

fn declared_class(specifiers: &Specifiers) -> NameClass {
    let is_typedef =
        |specifier: &Specifier| matches!(specifier.kind, SpecifierKind::Storage(StorageClass::Typedef));
    if specifiers.list.iter().any(is_typedef) { NameClass::Typedef } else { NameClass::Ordinary }
}

/// The parameters of the function that `declarator` declares, if it declares one.
fn own_parameters(declarator: &Declarator) -> Option<&Parameters> {
    match &declarator.derivations.first()?.kind {
        DerivationKind::Function(parameters) => Some(parameters),
        _ => None,
    }
}

/// Makes an old-style definition's declarator fit for a mere declaration.
fn forget_parameter_names(function: &mut Declarator) {
    if let DerivationKind::Function(Parameters::Identifiers(names)) = &mut function.derivations[0].kind {
        names.clear();
    }
}
