//! Reads attributes, as their `table` says, into what they ask for.

mod table;
mod types;

pub(crate) use table::{has_attribute, has_c_attribute};

use hoist_middle::ir::ThreadModel;

use crate::check::{Checked, Checker, recover};
use crate::diagnostics::{Diagnostic, Warning};
use crate::options::Visibility;
use crate::source::Span;
use crate::syntax::ast::{self, AttributeSyntax, Identifier};
use crate::typed::Attributes;
use table::{Effect, closest_attribute, gnu_effect, plain, standard_attribute};

/// The largest alignment that an ELF object can ask for in gcc.
const LARGEST_ALIGNMENT: i128 = 1 << 28;
/// What a bare `aligned` means on every target.
const BIGGEST_USEFUL_ALIGNMENT: u32 = 16;
const LARGEST_VECTOR: i128 = 1 << 12;

/// What the attributes of one declaration or type ask for.
#[derive(Clone, Debug, Default)]
pub(crate) struct AttributeSet {
    pub entity: Attributes,
    pub advice: Advice,
    /// Whether the alignment comes from `_Alignas`, which may not lower a type's own.
    pub has_alignas: bool,
    /// What `aligned` says between one `*` and the next, by the span of that derivation.
    pub pointer_alignments: Vec<(Span, u32)>,
    pub packed: bool,
    pub transparent_union: bool,
    pub may_alias: bool,
    pub gnu_inline: bool,
    pub weakref: bool,
    pub common: Option<bool>,
    pub mode: Option<Identifier>,
    pub vector_size: Option<(u64, Span)>,
    pub alias: Option<(String, Span)>,
    pub cleanup: Option<Identifier>,
}

/// The attributes that only change which warnings are given.
#[derive(Clone, Debug, Default)]
pub(crate) struct Advice {
    pub unused: bool,
    pub warn_unused_result: bool,
    /// With its message, which may be empty.
    pub deprecated: Option<String>,
    pub format: Option<Format>,
}

/// Which arguments are a format string and the values that it describes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    pub is_scanf: bool,
    pub string: usize,
    /// `None` if they come in a `va_list`.
    pub first_value: Option<usize>,
}

impl Checker<'_> {
    /// The advice in the attributes of a label or statement, on which nothing else has a meaning.
    pub(crate) fn advice(&mut self, attributes: &[ast::Attribute]) -> Advice {
        let mut set = AttributeSet::default();
        self.read_attributes(attributes, &mut set);
        set.advice
    }

    pub(super) fn read_attributes(&mut self, attributes: &[ast::Attribute], set: &mut AttributeSet) {
        for attribute in attributes {
            recover(self.read_attribute(attribute, set));
        }
    }

    fn read_attribute(&mut self, attribute: &ast::Attribute, set: &mut AttributeSet) -> Checked<()> {
        let (name, span) = (self.text(attribute.name.name), attribute.name.span);
        let effect = match attribute.syntax {
            AttributeSyntax::Gnu => gnu_effect(name),
            AttributeSyntax::Standard { namespace: None } => {
                standard_attribute(name).and_then(|(gnu, _)| gnu_effect(gnu))
            }
            AttributeSyntax::Standard { namespace: Some(namespace) } => {
                gnu_effect(name).filter(|_| plain(self.text(namespace.name)) == "gnu")
            }
        };
        match effect {
            Some(Effect::Flag(apply)) => apply(set),
            Some(Effect::Read(read) | Effect::Partial(read)) => read(self, attribute, set)?,
            Some(Effect::Hint | Effect::Unchecked) => {}
            Some(Effect::Ignored) => self.warn(
                Warning::Attributes,
                span,
                format!("attribute '{name}' is not supported, and is ignored"),
            ),
            Some(Effect::Refused) => return self.error(span, format!("attribute '{name}' is not supported")),
            None => {
                let mut warning = Diagnostic::warning(
                    Warning::Attributes,
                    span,
                    format!("unknown attribute '{name}' is ignored"),
                );
                if let Some(known) = closest_attribute(name) {
                    warning = warning.with_help(format!("did you mean '{known}'?"));
                }
                self.diagnostics.report(warning);
            }
        }
        Ok(())
    }

    fn wrong_arguments<T>(&mut self, attribute: &ast::Attribute, wanted: &str) -> Checked<T> {
        self.error(attribute.span, format!("attribute '{}' takes {wanted}", self.text(attribute.name.name)))
    }

    fn identifier_argument(&mut self, attribute: &ast::Attribute) -> Checked<Identifier> {
        match attribute.arguments[..] {
            [ast::Expr { kind: ast::ExprKind::Identifier(name), span }] => Ok(Identifier { name, span }),
            _ => self.wrong_arguments(attribute, "one identifier"),
        }
    }

    fn string_argument(&mut self, attribute: &ast::Attribute) -> Checked<String> {
        match attribute.arguments.first().map(|argument| &argument.without_parentheses().kind) {
            Some(ast::ExprKind::String(literal)) => self.string_text(literal),
            _ => self.wrong_arguments(attribute, "a string"),
        }
    }

    fn priority(&mut self, attribute: &ast::Attribute) -> Checked<u16> {
        let Some(argument) = attribute.arguments.first() else { return Ok(u16::MAX) };
        let (priority, _) = self.integer_constant(argument, "priority")?;
        u16::try_from(priority).or_else(|_| self.wrong_arguments(attribute, "a priority from 0 to 65535"))
    }

    fn read_alias(&mut self, attribute: &ast::Attribute, set: &mut AttributeSet) -> Checked<()> {
        set.alias = Some((self.string_argument(attribute)?, attribute.span));
        Ok(())
    }

    /// Honours the options that make more programs valid. The others only tune the code.
    fn read_optimize(&mut self, attribute: &ast::Attribute, set: &mut AttributeSet) -> Checked<()> {
        for argument in &attribute.arguments {
            let options = match &argument.without_parentheses().kind {
                ast::ExprKind::String(literal) => self.string_text(literal)?,
                _ => format!("O{}", self.integer_constant(argument, "optimization level")?.0),
            };
            for option in options.split(',') {
                match option.strip_prefix("-f").unwrap_or(option) {
                    "no-strict-aliasing" => set.entity.no_strict_aliasing = true,
                    "wrapv" | "no-strict-overflow" => set.entity.wrapping_overflow = true,
                    _ => {
                        let message = format!("option '{option}' of attribute 'optimize' is ignored");
                        self.warn(Warning::Attributes, argument.span, message);
                    }
                }
            }
        }
        Ok(())
    }

    fn read_weakref(&mut self, attribute: &ast::Attribute, set: &mut AttributeSet) -> Checked<()> {
        set.weakref = true;
        if attribute.arguments.is_empty() { Ok(()) } else { self.read_alias(attribute, set) }
    }

    fn read_aligned(&mut self, attribute: &ast::Attribute, set: &mut AttributeSet) -> Checked<()> {
        let alignment = match attribute.arguments.first() {
            Some(argument) => self.requested_alignment(argument)?,
            None => Some(BIGGEST_USEFUL_ALIGNMENT),
        };
        set.entity.alignment = set.entity.alignment.max(alignment);
        Ok(())
    }

    /// The operand of `aligned` or `_Alignas`. Zero asks for nothing.
    pub(super) fn requested_alignment(&mut self, expr: &ast::Expr) -> Checked<Option<u32>> {
        match self.integer_constant(expr, "alignment")?.0 {
            0 => Ok(None),
            alignment if alignment < 0 || alignment.count_ones() != 1 => {
                self.error(expr.span, "requested alignment is not a power of two")
            }
            alignment if alignment > LARGEST_ALIGNMENT => {
                self.error(expr.span, format!("requested alignment exceeds the limit of {LARGEST_ALIGNMENT}"))
            }
            alignment => Ok(Some(alignment as u32)),
        }
    }

    fn read_deprecated(&mut self, attribute: &ast::Attribute, set: &mut AttributeSet) -> Checked<()> {
        let message =
            if attribute.arguments.is_empty() { String::new() } else { self.string_argument(attribute)? };
        set.advice.deprecated = Some(message);
        Ok(())
    }

    fn read_format(&mut self, attribute: &ast::Attribute, set: &mut AttributeSet) -> Checked<()> {
        let [ast::Expr { kind: ast::ExprKind::Identifier(family), .. }, string, first_value] =
            &attribute.arguments[..]
        else {
            return self.wrong_arguments(attribute, "a kind of format and two argument numbers");
        };
        let is_scanf = match plain(self.text(*family)) {
            "printf" | "gnu_printf" => false,
            "scanf" | "gnu_scanf" => true,
            _ => return Ok(()),
        };
        let mut index = |expr| {
            Ok(usize::try_from(self.integer_constant(expr, "argument number")?.0.saturating_sub(1)).ok())
        };
        let (string, first_value) = (index(string)?, index(first_value)?);
        set.advice.format = string.map(|string| Format { is_scanf, string, first_value });
        Ok(())
    }

    fn read_vector_size(&mut self, attribute: &ast::Attribute, set: &mut AttributeSet) -> Checked<()> {
        let [argument] = &attribute.arguments[..] else { return self.wrong_arguments(attribute, "a size") };
        match self.integer_constant(argument, "vector size")?.0 {
            size @ 1..=LARGEST_VECTOR => set.vector_size = Some((size as u64, attribute.span)),
            _ => return self.wrong_arguments(attribute, &format!("a size from 1 to {LARGEST_VECTOR}")),
        }
        Ok(())
    }

    fn read_tls_model(&mut self, attribute: &ast::Attribute, set: &mut AttributeSet) -> Checked<()> {
        match ThreadModel::of_tls_model(&self.string_argument(attribute)?) {
            None => {
                let wanted = "\"global-dynamic\", \"local-dynamic\", \"initial-exec\" or \"local-exec\"";
                return self.wrong_arguments(attribute, wanted);
            }
            model => set.entity.thread_model = model,
        }
        Ok(())
    }

    fn read_visibility(&mut self, attribute: &ast::Attribute, set: &mut AttributeSet) -> Checked<()> {
        match Visibility::named(&self.string_argument(attribute)?) {
            None => {
                return self
                    .wrong_arguments(attribute, "\"default\", \"hidden\", \"protected\" or \"internal\"");
            }
            visibility => set.entity.visibility = visibility,
        }
        Ok(())
    }
}
