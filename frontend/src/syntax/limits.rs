//! Limits on nesting, which keep every later recursive walk within its stack.

/// How many parentheses, square brackets and braces may be open at once.
pub(super) const BRACKET_DEPTH: usize = 1024;

/// How deep a syntax tree may grow without brackets. Each operator and operand of
/// an unparenthesized chain counts one, and so does each `else if`.
pub(super) const TREE_DEPTH: usize = 65_536;
