//! One call of the pest grammar, flattened into a tree that is cheap to walk.

use std::ops::Range;

use pest::Parser as _;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/c.pest"]
struct Grammar;

/// A node, stored before its descendants.
#[derive(Clone, Copy)]
struct Entry {
    rule: Rule,
    start: u32,
    end: u32,
    /// The number of entries in its subtree, itself included.
    size: u32,
}

/// A place where the grammar matched an error rule.
#[derive(Clone, Copy)]
pub(super) struct Mistake {
    pub(super) rule: Rule,
    /// The index of the offending token.
    pub(super) at: usize,
    /// The innermost construct being parsed, and its first token.
    pub(super) within: Option<(Rule, usize)>,
}

/// A parameter or enumerator that takes over the name of a typedef.
pub(super) struct Hiding {
    pub(super) name: usize,
    /// The first token after the parameter or enumerator.
    pub(super) scope_start: usize,
    /// The opening parenthesis of the parameter list that bounds its scope.
    pub(super) prototype: Option<usize>,
}

#[derive(Default)]
pub(super) struct Tree {
    entries: Vec<Entry>,
    /// Error rules are listed here in source order, and have no nodes.
    pub(super) mistakes: Vec<Mistake>,
    /// A bound on the depth of the syntax tree that this one folds to.
    pub(super) height: usize,
    has_hiding_names: bool,
    /// The nodes whose end has not been reached, kept between calls for its capacity.
    open: Vec<OpenNode>,
}

struct OpenNode {
    entry: usize,
    child_count: usize,
    tallest_child: usize,
}

/// pest ran out of stack, which is the one way in which an entry rule fails.
pub(super) struct StackExhausted;

impl Tree {
    /// Replaces this tree by a parse of `letters`, whose first token has the index `base`.
    pub(super) fn parse(&mut self, rule: Rule, letters: &str, base: usize) -> Result<(), StackExhausted> {
        self.entries.clear();
        self.mistakes.clear();
        self.has_hiding_names = false;
        for token in Grammar::parse(rule, letters).map_err(|_| StackExhausted)?.tokens() {
            match token {
                pest::Token::Start { rule, pos } => self.start_node(rule, base + pos.pos()),
                pest::Token::End { pos, .. } => self.end_node(base + pos.pos()),
            }
        }
        Ok(())
    }

    fn start_node(&mut self, rule: Rule, at: usize) {
        self.open.push(OpenNode { entry: self.entries.len(), child_count: 0, tallest_child: 0 });
        self.entries.push(Entry { rule, start: at as u32, end: 0, size: 0 });
    }

    fn end_node(&mut self, at: usize) {
        let node = self.open.pop().expect("pest pairs each end with a start");
        let Entry { rule, start, .. } = self.entries[node.entry];
        if is_error(rule) {
            self.entries.pop();
            let parent = self.open.last().map(|parent| self.entries[parent.entry]);
            let within = parent.map(|parent| (parent.rule, parent.start as usize));
            self.mistakes.push(Mistake { rule, at: start as usize, within });
            return;
        }
        self.has_hiding_names |= rule == Rule::hiding_name;
        let size = (self.entries.len() - node.entry) as u32;
        self.entries[node.entry] = Entry { rule, start, end: at as u32, size };
        self.height = node.tallest_child + if is_chain(rule) { node.child_count } else { 1 };
        if let Some(parent) = self.open.last_mut() {
            parent.child_count += 1;
            parent.tallest_child = parent.tallest_child.max(self.height);
        }
    }

    /// The node of the entry rule, unless that matched nothing but an error.
    pub(super) fn root(&self) -> Node<'_> {
        Node(&self.entries)
    }

    /// Every node, each before its descendants.
    pub(super) fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        self.entries
            .iter()
            .enumerate()
            .map(|(index, entry)| Node(&self.entries[index..][..entry.size as usize]))
    }

    /// The parameters and enumerators, before any mistake, that hide a typedef name.
    pub(super) fn hidings(&self) -> Vec<Hiding> {
        let mut found = Vec::new();
        if self.has_hiding_names {
            collect_hidings(self.root(), None, None, &mut found);
            let first_mistake = self.mistakes.first().map_or(usize::MAX, |mistake| mistake.at);
            found.retain(|hiding| hiding.name < first_mistake);
        }
        found
    }
}

fn collect_hidings(
    node: Node,
    scope_start: Option<usize>,
    prototype: Option<usize>,
    found: &mut Vec<Hiding>,
) {
    let (scope_start, prototype) = match node.rule() {
        Rule::hiding_name => {
            found.extend(scope_start.map(|scope_start| Hiding {
                name: node.start(),
                scope_start,
                prototype,
            }));
            return;
        }
        Rule::parameter | Rule::enumerator => (Some(node.end()), prototype),
        Rule::parameters => (None, Some(node.start())),
        _ => (scope_start, prototype),
    };
    for child in node.children() {
        collect_hidings(child, scope_start, prototype, found);
    }
}

/// Whether each child of such a node may become one more level of the syntax tree or of a type.
fn is_chain(rule: Rule) -> bool {
    use Rule::*;
    matches!(rule, expression | assignment | declarator | parameter_declarator | abstract_declarator)
}

fn is_error(rule: Rule) -> bool {
    use Rule::*;
    matches!(
        rule,
        expected_open
            | expected_close
            | expected_close_bracket
            | expected_close_brace
            | expected_colon
            | expected_comma
            | expected_for_semicolon
            | expected_while
            | expected_name
            | expected_string
            | expected_tag
            | expected_type
            | expected_declarator
            | expected_expression
            | unsupported_type
    )
}

/// A node with its descendants.
#[derive(Clone, Copy)]
pub(super) struct Node<'t>(&'t [Entry]);

impl<'t> Node<'t> {
    pub(super) fn rule(self) -> Rule {
        self.0[0].rule
    }

    /// The index of its first token.
    pub(super) fn start(self) -> usize {
        self.0[0].start as usize
    }

    /// The index of the token after it.
    pub(super) fn end(self) -> usize {
        self.0[0].end as usize
    }

    pub(super) fn tokens(self) -> Range<usize> {
        self.start()..self.end()
    }

    pub(super) fn children(self) -> Children<'t> {
        Children(&self.0[1..])
    }

    pub(super) fn first_child(self) -> Node<'t> {
        self.children().required()
    }
}

/// The remaining children of a node.
#[derive(Clone)]
pub(super) struct Children<'t>(&'t [Entry]);

impl<'t> Children<'t> {
    pub(super) fn peek(&self) -> Option<Node<'t>> {
        self.0.first().map(|first| Node(&self.0[..first.size as usize]))
    }

    /// The next child, if it is of this rule.
    pub(super) fn optional(&mut self, rule: Rule) -> Option<Node<'t>> {
        if self.0.first()?.rule == rule { self.next() } else { None }
    }

    /// The next child, where the grammar promises one.
    pub(super) fn required(&mut self) -> Node<'t> {
        self.next().expect("the grammar requires this child")
    }
}

impl<'t> Iterator for Children<'t> {
    type Item = Node<'t>;

    fn next(&mut self) -> Option<Node<'t>> {
        let node = self.peek()?;
        self.0 = &self.0[node.0.len()..];
        Some(node)
    }
}
