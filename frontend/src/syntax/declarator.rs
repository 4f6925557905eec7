//! Declarators, parameter lists and type names.

use super::Parser;
use super::ast::*;
use super::tree::{Node, Rule};
use crate::diagnostics::Diagnostic;

impl Parser<'_> {
    /// A declarator at `node` that declares nothing yet.
    pub(super) fn empty_declarator(&self, node: Node) -> Declarator {
        Declarator {
            name: None,
            derivations: Vec::new(),
            attributes: Vec::new(),
            span: self.span(node.tokens()),
        }
    }

    /// Adds to `declarator` all that `node`, a declarator of any kind, holds.
    /// Returns the index of the name's token, if there is a name.
    pub(super) fn extend_declarator(&mut self, declarator: &mut Declarator, node: Node) -> Option<usize> {
        let mut name = None;
        let mut pointers = Vec::new();
        for child in node.children() {
            let span = self.span(child.tokens());
            match child.rule() {
                Rule::pointer => pointers.push(Derivation { kind: self.pointer(child), span }),
                Rule::name | Rule::hiding_name => {
                    name = Some(child.start());
                    declarator.name = Some(self.identifier(child.start()));
                }
                Rule::declarator | Rule::parameter_declarator | Rule::abstract_declarator => {
                    name = self.extend_declarator(declarator, child);
                }
                Rule::array => {
                    let kind = self.array(child, &mut declarator.attributes);
                    declarator.derivations.push(Derivation { kind, span });
                }
                Rule::parameters => {
                    let kind = DerivationKind::Function(self.parameters(child));
                    declarator.derivations.push(Derivation { kind, span });
                }
                _ => self.attributes(child, &mut declarator.attributes),
            }
        }
        declarator.derivations.extend(pointers.into_iter().rev());
        declarator.span = self.span(node.tokens());
        name
    }

    fn pointer(&mut self, node: Node) -> DerivationKind {
        let (mut qualifiers, mut attributes) = (Vec::new(), Vec::new());
        for child in node.children() {
            if child.rule() != Rule::qualifier {
                self.attributes(child, &mut attributes);
            } else if let SpecifierKind::Qualifier(qualifier) = self.keyword_specifier(child.start()) {
                qualifiers.push(qualifier);
            }
        }
        DerivationKind::Pointer { qualifiers, attributes }
    }

    fn array(&mut self, node: Node, attributes: &mut Vec<Attribute>) -> DerivationKind {
        let (mut qualifiers, mut is_static, mut length) = (Vec::new(), false, ArrayLength::Unspecified);
        for child in node.children() {
            match child.rule() {
                Rule::keyword => match self.keyword_specifier(child.start()) {
                    SpecifierKind::Qualifier(qualifier) => qualifiers.push(qualifier),
                    SpecifierKind::Storage(StorageClass::Static) => is_static = true,
                    _ => {
                        self.errors.push(Diagnostic::error(self.span(child.tokens()), "expected expression"))
                    }
                },
                Rule::star_length => length = ArrayLength::Star,
                Rule::assignment => length = ArrayLength::Expr(Box::new(self.expression(child))),
                _ => self.attributes(child, attributes),
            }
        }
        DerivationKind::Array { qualifiers, is_static, length }
    }

    fn parameters(&mut self, node: Node) -> Parameters {
        if node.children().peek().is_none_or(|first| first.rule() == Rule::name) {
            return Parameters::Identifiers(
                node.children().map(|name| self.identifier(name.start())).collect(),
            );
        }
        let (mut parameters, mut is_variadic) = (Vec::new(), false);
        for child in node.children() {
            match child.rule() {
                Rule::ellipsis => is_variadic = true,
                _ => parameters.push(self.parameter(child)),
            }
        }
        Parameters::Prototype { parameters, is_variadic }
    }

    fn parameter(&mut self, node: Node) -> Parameter {
        let TypeName { specifiers, mut declarator, span } = self.type_name(node);
        node.children().skip(2).for_each(|group| self.attributes(group, &mut declarator.attributes));
        Parameter { specifiers, declarator, span }
    }

    pub(super) fn type_name(&mut self, node: Node) -> TypeName {
        let mut children = node.children();
        let specifiers = self.specifiers(children.required());
        let mut declarator = self.empty_declarator(node);
        self.extend_declarator(&mut declarator, children.required());
        TypeName { specifiers, declarator, span: self.span(node.tokens()) }
    }

    pub(super) fn type_or_expression(&mut self, node: Node) -> Box<TypeOrExpr> {
        Box::new(match node.rule() {
            Rule::type_name => TypeOrExpr::Type(self.type_name(node)),
            _ => TypeOrExpr::Expr(self.expression(node)),
        })
    }
}
