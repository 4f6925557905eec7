//! Declaration specifiers, with the structs, enums and attributes among them.

use super::ast::*;
use super::expression::atom;
use super::tree::{Node, Rule};
use super::{Parsed, Parser};
use crate::preprocess::{Keyword, Punctuator};
use crate::source::Span;

impl Parser<'_> {
    pub(super) fn specifiers(&mut self, node: Node) -> Specifiers {
        self.specifiers_before(node, node.end())
    }

    /// The specifiers of `node` that come before the token at `end`.
    pub(super) fn specifiers_before(&mut self, node: Node, end: usize) -> Specifiers {
        let (mut list, mut attributes) = (Vec::new(), Vec::new());
        for child in node.children().take_while(|child| child.start() < end) {
            let kind = match child.rule() {
                Rule::keyword | Rule::basic_type => self.keyword_specifier(child.start()),
                Rule::typedef_name => SpecifierKind::TypedefName(self.tokens[child.start()].name),
                Rule::record => SpecifierKind::Record(Box::new(self.record(child))),
                Rule::enumeration => SpecifierKind::Enum(Box::new(self.enumeration(child))),
                Rule::alignment => SpecifierKind::Alignas(self.type_or_expression(child.first_child())),
                Rule::atomic_type => SpecifierKind::Atomic(Box::new(self.type_name(child.first_child()))),
                Rule::type_of if self.keyword(child.start()) == Some(Keyword::Typeof) => {
                    SpecifierKind::Typeof(self.type_or_expression(child.first_child()))
                }
                Rule::type_of => SpecifierKind::TypeofUnqual(self.type_or_expression(child.first_child())),
                _ => {
                    self.attributes(child, &mut attributes);
                    continue;
                }
            };
            list.push(Specifier { kind, span: self.span(child.tokens()) });
        }
        Specifiers { list, attributes, span: self.span(node.start()..end) }
    }

    /// The meaning of the one-word specifier at `index`.
    pub(super) fn keyword_specifier(&self, index: usize) -> SpecifierKind {
        use SpecifierKind::{Basic, Storage};
        match self.keyword(index).expect("the grammar matched a keyword") {
            Keyword::Typedef => Storage(StorageClass::Typedef),
            Keyword::Extern => Storage(StorageClass::Extern),
            Keyword::Static => Storage(StorageClass::Static),
            Keyword::Auto => Storage(StorageClass::Auto),
            Keyword::Register => Storage(StorageClass::Register),
            Keyword::ThreadLocal => Storage(StorageClass::ThreadLocal),
            Keyword::Constexpr => Storage(StorageClass::Constexpr),
            Keyword::Const => SpecifierKind::Qualifier(Qualifier::Const),
            Keyword::Volatile => SpecifierKind::Qualifier(Qualifier::Volatile),
            Keyword::Restrict => SpecifierKind::Qualifier(Qualifier::Restrict),
            Keyword::Atomic => SpecifierKind::Qualifier(Qualifier::Atomic),
            Keyword::Inline => SpecifierKind::Inline,
            Keyword::Noreturn => SpecifierKind::Noreturn,
            Keyword::AutoType => SpecifierKind::AutoType,
            Keyword::Void => Basic(BasicType::Void),
            Keyword::Bool => Basic(BasicType::Bool),
            Keyword::Char => Basic(BasicType::Char),
            Keyword::Short => Basic(BasicType::Short),
            Keyword::Int => Basic(BasicType::Int),
            Keyword::Long => Basic(BasicType::Long),
            Keyword::Signed => Basic(BasicType::Signed),
            Keyword::Unsigned => Basic(BasicType::Unsigned),
            Keyword::Int128 => Basic(BasicType::Int128),
            Keyword::Float => Basic(BasicType::Float),
            Keyword::Double => Basic(BasicType::Double),
            Keyword::Complex => Basic(BasicType::Complex),
            other => unreachable!("{other:?} does not have a specifier's letter"),
        }
    }

    fn record(&mut self, node: Node) -> RecordSpecifier {
        let is_union = self.keyword(node.start()) == Some(Keyword::Union);
        let kind = if is_union { RecordKind::Union } else { RecordKind::Struct };
        let mut record = RecordSpecifier {
            kind,
            tag: None,
            members: None,
            closing_brace: Span::NONE,
            attributes: Vec::new(),
        };
        for child in node.children() {
            match child.rule() {
                Rule::name => record.tag = Some(self.identifier(child.start())),
                Rule::braces => {
                    let members = record.members.insert(Vec::new());
                    self.each_item_in_braces(child.start(), |parser| {
                        parser.after_extension_keywords(|parser| parser.member(members))
                    });
                    record.closing_brace = self.tokens[self.alphabet.closer(child.start())].span;
                }
                _ => self.attributes(child, &mut record.attributes),
            }
        }
        record
    }

    fn member(&mut self, members: &mut Vec<Member>) -> Parsed<()> {
        if self.accept(Punctuator::Semicolon) {
            return Ok(());
        }
        members.push(self.parse(Rule::member, |parser, node| {
            if node.rule() == Rule::static_assertion {
                return Member::StaticAssert(parser.static_assertion(node));
            }
            let mut children = node.children();
            let specifiers = parser.specifiers(children.required());
            Member::Fields { specifiers, fields: children.map(|field| parser.field(field)).collect() }
        })?);
        // gcc and clang let the last member go without its `;`.
        if self.at(Punctuator::RightBrace) {
            Ok(())
        } else {
            self.expect_semicolon("at end of member declaration")
        }
    }

    fn field(&mut self, node: Node) -> Field {
        let (mut declarator, mut width) = (self.empty_declarator(node), None);
        for child in node.children() {
            match child.rule() {
                Rule::declarator => {
                    self.extend_declarator(&mut declarator, child);
                }
                Rule::assignment => width = Some(self.expression(child)),
                _ => self.attributes(child, &mut declarator.attributes),
            }
        }
        Field { declarator, width }
    }

    fn enumeration(&mut self, node: Node) -> EnumSpecifier {
        let mut result =
            EnumSpecifier { tag: None, underlying: None, enumerators: None, attributes: Vec::new() };
        for child in node.children() {
            match child.rule() {
                Rule::name => result.tag = Some(self.identifier(child.start())),
                Rule::specifiers => result.underlying = Some(self.specifiers(child)),
                Rule::enumerators => {
                    result.enumerators = Some(child.children().map(|each| self.enumerator(each)).collect());
                }
                _ => self.attributes(child, &mut result.attributes),
            }
        }
        result
    }

    fn enumerator(&mut self, node: Node) -> Enumerator {
        let (mut attributes, mut value) = (Vec::new(), None);
        for child in node.children().skip(1) {
            match child.rule() {
                Rule::assignment => value = Some(self.expression(child)),
                _ => self.attributes(child, &mut attributes),
            }
        }
        Enumerator { name: self.identifier(node.start()), attributes, value }
    }

    /// Adds the attributes of one `__attribute__((...))` or `[[...]]` to `list`.
    pub(super) fn attributes(&mut self, group: Node, list: &mut Vec<Attribute>) {
        for node in group.children() {
            let mut children = node.children();
            let first = self.identifier(children.required().start());
            let second = children.optional(Rule::word).map(|word| self.identifier(word.start()));
            let syntax = match group.rule() {
                Rule::gnu_attributes => AttributeSyntax::Gnu,
                _ => AttributeSyntax::Standard { namespace: second.and(Some(first)) },
            };
            let arguments = children.map(|argument| self.attribute_argument(argument)).collect();
            list.push(Attribute {
                syntax,
                name: second.unwrap_or(first),
                arguments,
                span: self.span(node.tokens()),
            });
        }
    }

    fn attribute_argument(&mut self, node: Node) -> Expr {
        if node.rule() == Rule::name { atom(self.tokens[node.start()]) } else { self.expression(node) }
    }
}
