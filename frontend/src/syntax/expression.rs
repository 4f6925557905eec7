//! Expressions: folds the grammar's flat lists of operands and operators by precedence.

use super::Parser;
use super::ast::*;
use super::tree::{Children, Node, Rule};
use crate::preprocess::{Keyword, Punctuator, Token, TokenKind};

const COMMA: u8 = 1;
const ASSIGNMENT: u8 = 2;
const CONDITIONAL: u8 = 3;

/// An operator between two operands.
#[derive(Clone, Copy)]
enum Infix {
    Comma,
    Assign(Option<BinaryOperator>),
    Conditional,
    Binary(BinaryOperator),
}

impl Infix {
    fn spelled(kind: TokenKind) -> Infix {
        use BinaryOperator as Operator;
        use Punctuator::*;
        let TokenKind::Punctuator(punctuator) = kind else { unreachable!("{kind:?} has no infix letter") };
        match punctuator {
            Comma => Infix::Comma,
            Question => Infix::Conditional,
            Equal => Infix::Assign(None),
            StarEqual => Infix::Assign(Some(Operator::Multiply)),
            SlashEqual => Infix::Assign(Some(Operator::Divide)),
            PercentEqual => Infix::Assign(Some(Operator::Remainder)),
            PlusEqual => Infix::Assign(Some(Operator::Add)),
            MinusEqual => Infix::Assign(Some(Operator::Subtract)),
            ShiftLeftEqual => Infix::Assign(Some(Operator::ShiftLeft)),
            ShiftRightEqual => Infix::Assign(Some(Operator::ShiftRight)),
            AmpersandEqual => Infix::Assign(Some(Operator::BitAnd)),
            CaretEqual => Infix::Assign(Some(Operator::BitXor)),
            PipeEqual => Infix::Assign(Some(Operator::BitOr)),
            Star => Infix::Binary(Operator::Multiply),
            Slash => Infix::Binary(Operator::Divide),
            Percent => Infix::Binary(Operator::Remainder),
            Plus => Infix::Binary(Operator::Add),
            Minus => Infix::Binary(Operator::Subtract),
            ShiftLeft => Infix::Binary(Operator::ShiftLeft),
            ShiftRight => Infix::Binary(Operator::ShiftRight),
            Less => Infix::Binary(Operator::Less),
            Greater => Infix::Binary(Operator::Greater),
            LessEqual => Infix::Binary(Operator::LessEqual),
            GreaterEqual => Infix::Binary(Operator::GreaterEqual),
            EqualEqual => Infix::Binary(Operator::Equal),
            BangEqual => Infix::Binary(Operator::NotEqual),
            Ampersand => Infix::Binary(Operator::BitAnd),
            Caret => Infix::Binary(Operator::BitXor),
            Pipe => Infix::Binary(Operator::BitOr),
            AmpersandAmpersand => Infix::Binary(Operator::LogicalAnd),
            PipePipe => Infix::Binary(Operator::LogicalOr),
            other => unreachable!("{other:?} has no infix letter"),
        }
    }

    fn precedence(self) -> u8 {
        use BinaryOperator::*;
        match self {
            Infix::Comma => COMMA,
            Infix::Assign(_) => ASSIGNMENT,
            Infix::Conditional => CONDITIONAL,
            Infix::Binary(LogicalOr) => 4,
            Infix::Binary(LogicalAnd) => 5,
            Infix::Binary(BitOr) => 6,
            Infix::Binary(BitXor) => 7,
            Infix::Binary(BitAnd) => 8,
            Infix::Binary(Equal | NotEqual) => 9,
            Infix::Binary(Less | Greater | LessEqual | GreaterEqual) => 10,
            Infix::Binary(ShiftLeft | ShiftRight) => 11,
            Infix::Binary(Add | Subtract) => 12,
            Infix::Binary(Multiply | Divide | Remainder) => 13,
        }
    }

    /// The lowest precedence of an operator that its right operand may hold.
    fn right_precedence(self) -> u8 {
        match self {
            Infix::Assign(_) | Infix::Conditional => self.precedence(),
            Infix::Comma | Infix::Binary(_) => self.precedence() + 1,
        }
    }
}

/// The meaning of a prefix token. `__extension__` has none.
fn prefix_operator(kind: TokenKind) -> Option<UnaryOperator> {
    Some(match kind {
        TokenKind::Punctuator(Punctuator::Plus) => UnaryOperator::Plus,
        TokenKind::Punctuator(Punctuator::Minus) => UnaryOperator::Negate,
        TokenKind::Punctuator(Punctuator::Tilde) => UnaryOperator::Complement,
        TokenKind::Punctuator(Punctuator::Bang) => UnaryOperator::Not,
        TokenKind::Punctuator(Punctuator::Star) => UnaryOperator::Dereference,
        TokenKind::Punctuator(Punctuator::Ampersand) => UnaryOperator::AddressOf,
        TokenKind::Punctuator(Punctuator::PlusPlus) => UnaryOperator::PreIncrement,
        TokenKind::Punctuator(Punctuator::MinusMinus) => UnaryOperator::PreDecrement,
        TokenKind::Keyword(Keyword::Real) => UnaryOperator::Real,
        TokenKind::Keyword(Keyword::Imag) => UnaryOperator::Imaginary,
        _ => return None,
    })
}

impl Parser<'_> {
    /// Builds an `expression` or `assignment` node.
    pub(super) fn expression(&mut self, node: Node) -> Expr {
        self.fold(&mut node.children(), COMMA)
    }

    fn boxed_expression(&mut self, node: Node) -> Box<Expr> {
        Box::new(self.expression(node))
    }

    /// Takes from `items` the longest expression whose operators have at least the precedence `lowest`.
    fn fold(&mut self, items: &mut Children, lowest: u8) -> Expr {
        let mut result = self.operand(items);
        while let Some(node) = items.peek() {
            let token = self.tokens[node.start()];
            let infix = Infix::spelled(token.kind);
            if infix.precedence() < lowest {
                break;
            }
            items.next();
            let then = node.children().next().map(|middle| self.boxed_expression(middle));
            let (left, right) = (Box::new(result), Box::new(self.fold(items, infix.right_precedence())));
            let (span, operator_span) = (left.span.to(right.span), token.span);
            let kind = match infix {
                Infix::Comma => ExprKind::Comma(left, right),
                Infix::Assign(operator) => {
                    ExprKind::Assign { operator, operator_span, target: left, value: right }
                }
                Infix::Conditional => ExprKind::Conditional { condition: left, then, otherwise: right },
                Infix::Binary(operator) => ExprKind::Binary { operator, operator_span, left, right },
            };
            result = Expr { kind, span };
        }
        result
    }

    /// Takes one operand from `items`, with its prefix and postfix operators.
    fn operand(&mut self, items: &mut Children) -> Expr {
        let node = items.required();
        let first = self.tokens[node.start()];
        let primary = match node.rule() {
            Rule::atom => atom(first),
            Rule::prefix => {
                let Some(operator) = prefix_operator(first.kind) else {
                    return self.excused_operand(node, items);
                };
                let operand = self.operand(items);
                let span = first.span.to(operand.span);
                return Expr { kind: ExprKind::Unary(operator, Box::new(operand)), span };
            }
            Rule::size_operator => self.size_operation(node, items),
            Rule::cast => {
                let type_name = Box::new(self.type_name(node.first_child()));
                let Some(braces) = items.optional(Rule::braces) else {
                    let operand = self.operand(items);
                    let span = first.span.to(operand.span);
                    return Expr { kind: ExprKind::Cast(type_name, Box::new(operand)), span };
                };
                let list = self.initializer_list(braces.start());
                Expr {
                    span: first.span.to(list.span),
                    kind: ExprKind::CompoundLiteral(type_name, Box::new(list)),
                }
            }
            _ => Expr { kind: self.primary(node), span: self.span(node.tokens()) },
        };
        self.postfix_operations(primary, items)
    }

    /// The operand of `__extension__`.
    fn excused_operand(&mut self, keyword: Node, items: &mut Children) -> Expr {
        let (before, operand) = (items.clone(), self.operand(items));
        let next = items.peek().map_or(usize::MAX, Node::start);
        let last = before.take_while(|node| node.start() < next).last().unwrap_or(keyword);
        self.excuse(keyword.start()..last.end());
        operand
    }

    fn size_operation(&mut self, operator: Node, items: &mut Children) -> Expr {
        let mut rest = items.clone();
        let (operand, last) = match rest.optional(Rule::cast) {
            Some(cast) if rest.optional(Rule::braces).is_none() => {
                *items = rest;
                (TypeOrExpr::Type(self.type_name(cast.first_child())), self.span(cast.tokens()))
            }
            _ => {
                let operand = self.operand(items);
                let span = operand.span;
                (TypeOrExpr::Expr(operand), span)
            }
        };
        let kind = match self.keyword(operator.start()) {
            Some(Keyword::Sizeof) => ExprKind::Sizeof(Box::new(operand)),
            Some(Keyword::Alignof) => ExprKind::Alignof(AlignofForm::Standard, Box::new(operand)),
            _ => ExprKind::Alignof(AlignofForm::Gnu, Box::new(operand)),
        };
        Expr { kind, span: self.span(operator.tokens()).to(last) }
    }

    fn primary(&mut self, node: Node) -> ExprKind {
        let mut children = node.children();
        match node.rule() {
            Rule::parenthesized => ExprKind::Parenthesized(self.boxed_expression(children.required())),
            Rule::string => ExprKind::String(Box::new(self.string(node))),
            Rule::statements => ExprKind::Statements(Box::new(self.block(children.required().start()))),
            Rule::label_address => ExprKind::LabelAddress(self.identifier(children.required().start())),
            Rule::generic => ExprKind::Generic {
                controlling: self.type_or_expression(children.required()),
                associations: children.map(|association| self.association(association)).collect(),
            },
            Rule::value_and_type => {
                let value = self.boxed_expression(children.required());
                let type_name = Box::new(self.type_name(children.required()));
                match self.keyword(node.start()) {
                    Some(Keyword::BuiltinVaArg) => ExprKind::VaArg(value, type_name),
                    _ => ExprKind::ConvertVector(value, type_name),
                }
            }
            Rule::offset_of => {
                let type_name = Box::new(self.type_name(children.required()));
                ExprKind::Offsetof(type_name, children.map(|step| self.designator(step)).collect())
            }
            Rule::types_compatible => {
                let first = Box::new(self.type_name(children.required()));
                ExprKind::TypesCompatible(first, Box::new(self.type_name(children.required())))
            }
            other => unreachable!("{other:?} is not an operand"),
        }
    }

    fn association(&mut self, node: Node) -> GenericAssociation {
        let mut children = node.children();
        let type_name = children.optional(Rule::type_name).map(|type_name| self.type_name(type_name));
        GenericAssociation { type_name, value: self.expression(children.required()) }
    }

    fn postfix_operations(&mut self, mut result: Expr, items: &mut Children) -> Expr {
        let is_postfix =
            |node: &Node| matches!(node.rule(), Rule::selection | Rule::call | Rule::index | Rule::step);
        while let Some(node) = items.peek().filter(is_postfix) {
            items.next();
            let operator = self.tokens[node.start()];
            let span = result.span.to(self.tokens[node.end() - 1].span);
            let base = Box::new(result);
            let kind = match node.rule() {
                Rule::selection if operator.is(Punctuator::Arrow) => {
                    ExprKind::Arrow { base, member: self.identifier(node.start() + 1) }
                }
                Rule::selection => ExprKind::Member { base, member: self.identifier(node.start() + 1) },
                Rule::call => {
                    let mut arguments = Vec::with_capacity(node.children().count());
                    arguments.extend(node.children().map(|argument| self.expression(argument)));
                    ExprKind::Call { callee: base, arguments: arguments.into() }
                }
                Rule::index => ExprKind::Index { base, index: self.boxed_expression(node.first_child()) },
                _ if operator.is(Punctuator::PlusPlus) => ExprKind::Unary(UnaryOperator::PostIncrement, base),
                _ => ExprKind::Unary(UnaryOperator::PostDecrement, base),
            };
            result = Expr { kind, span };
        }
        result
    }
}

/// The expression that is this one token.
pub(super) fn atom(token: Token) -> Expr {
    let kind = match token.kind {
        TokenKind::Number => ExprKind::Number(token),
        TokenKind::Character => ExprKind::Character(token),
        TokenKind::Keyword(Keyword::True) => ExprKind::Bool(true),
        TokenKind::Keyword(Keyword::False) => ExprKind::Bool(false),
        TokenKind::Keyword(Keyword::Nullptr) => ExprKind::Nullptr,
        _ => ExprKind::Identifier(token.name),
    };
    Expr { kind, span: token.span }
}
