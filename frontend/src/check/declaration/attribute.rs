//! The table of attributes, and what each one asks for.

use crate::check::{Checked, Checker, recover};
use crate::diagnostics::{Diagnostic, Warning, closest_spelling};
use crate::options::Visibility;
use crate::source::Span;
use crate::syntax::ast::{self, AttributeSyntax, Identifier};
use crate::typed::{Attributes, Purity};
use crate::types::{FloatKind, IntegerKind, Type, TypeKind};

/// The largest alignment that an ELF object can ask for in gcc.
const LARGEST_ALIGNMENT: i128 = 1 << 28;
/// What a bare `aligned` means on every target.
const BIGGEST_USEFUL_ALIGNMENT: u32 = 16;
const LARGEST_VECTOR: i128 = 1 << 12;

/// What the attributes of one declaration or type ask for.
#[derive(Clone, Debug, Default)]
pub(super) struct AttributeSet {
    pub entity: Attributes,
    pub advice: Advice,
    /// Whether the alignment comes from `_Alignas`, which may not lower a type's own.
    pub has_alignas: bool,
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

type Reader = fn(&mut Checker<'_>, &ast::Attribute, &mut AttributeSet) -> Checked<()>;

#[derive(Clone, Copy)]
enum Effect {
    Flag(fn(&mut AttributeSet)),
    /// Has arguments to read.
    Read(Reader),
    /// Has arguments, of which only some take effect.
    Partial(Reader),
    /// A promise or a wish that a correct program cannot tell was ignored.
    Hint,
    /// Asks for something that the program may rely on for its safety or speed, and does not get.
    Ignored,
    /// Would change what the program does.
    Refused,
}

use Effect::{Flag, Hint, Ignored, Partial, Read, Refused};

const ATTRIBUTES: &[(&str, Effect)] = &[
    ("nothrow", Hint),
    ("nonnull", Hint),
    ("leaf", Hint),
    ("const", Flag(|set| set.entity.purity = Purity::Const)),
    ("pure", Flag(|set| set.entity.purity = set.entity.purity.max(Purity::Pure))),
    ("alias", Read(|checker, attribute, set| checker.read_alias(attribute, set))),
    ("aligned", Read(|checker, attribute, set| checker.read_aligned(attribute, set))),
    ("always_inline", Flag(|set| set.entity.always_inline = true)),
    (
        "cleanup",
        Read(|checker, attribute, set| {
            checker.identifier_argument(attribute).map(|name| set.cleanup = Some(name))
        }),
    ),
    ("cold", Flag(|set| set.entity.cold = true)),
    ("common", Flag(|set| set.common = Some(true))),
    (
        "constructor",
        Read(|checker, attribute, set| {
            checker.priority(attribute).map(|priority| set.entity.constructor = Some(priority))
        }),
    ),
    ("deprecated", Read(|checker, attribute, set| checker.read_deprecated(attribute, set))),
    (
        "destructor",
        Read(|checker, attribute, set| {
            checker.priority(attribute).map(|priority| set.entity.destructor = Some(priority))
        }),
    ),
    ("format", Read(|checker, attribute, set| checker.read_format(attribute, set))),
    ("gnu_inline", Flag(|set| set.gnu_inline = true)),
    // With arguments, it only names the matching deallocator.
    (
        "malloc",
        Read(|_, attribute, set| {
            set.entity.malloc |= attribute.arguments.is_empty();
            Ok(())
        }),
    ),
    ("may_alias", Flag(|set| set.may_alias = true)),
    (
        "mode",
        Read(|checker, attribute, set| {
            checker.identifier_argument(attribute).map(|name| set.mode = Some(name))
        }),
    ),
    ("nocommon", Flag(|set| set.common = Some(false))),
    ("noinline", Flag(|set| set.entity.noinline = true)),
    ("noipa", Flag(|set| (set.entity.noinline, set.entity.used) = (true, true))),
    ("noreturn", Flag(|set| set.entity.noreturn = true)),
    ("packed", Flag(|set| set.packed = true)),
    ("returns_twice", Flag(|set| set.entity.returns_twice = true)),
    (
        "section",
        Read(|checker, attribute, set| {
            checker.string_argument(attribute).map(|name| set.entity.section = Some(name))
        }),
    ),
    ("transparent_union", Flag(|set| set.transparent_union = true)),
    ("unused", Flag(|set| set.advice.unused = true)),
    ("used", Flag(|set| set.entity.used = true)),
    ("vector_size", Read(|checker, attribute, set| checker.read_vector_size(attribute, set))),
    ("visibility", Read(|checker, attribute, set| checker.read_visibility(attribute, set))),
    ("warn_unused_result", Flag(|set| set.advice.warn_unused_result = true)),
    ("weak", Flag(|set| set.entity.weak = true)),
    ("weakref", Read(|checker, attribute, set| checker.read_weakref(attribute, set))),
    ("access", Hint),
    ("alloc_align", Hint),
    ("alloc_size", Hint),
    ("artificial", Hint),
    ("assume_aligned", Hint),
    ("designated_init", Hint),
    ("externally_visible", Hint),
    ("fallthrough", Hint),
    ("flatten", Hint),
    ("format_arg", Hint),
    ("gcc_struct", Hint),
    ("hot", Hint),
    ("no_icf", Hint),
    ("no_instrument_function", Hint),
    ("no_profile_instrument_function", Hint),
    ("no_sanitize", Hint),
    ("no_sanitize_address", Hint),
    ("no_sanitize_thread", Hint),
    ("no_sanitize_undefined", Hint),
    ("no_split_stack", Hint),
    ("no_stack_protector", Hint),
    ("noclone", Hint),
    ("nonstring", Hint),
    ("noplt", Hint),
    ("returns_nonnull", Hint),
    ("sentinel", Hint),
    ("sysv_abi", Hint),
    ("tls_model", Hint),
    ("warning", Hint),
    ("error", Ignored),
    ("optimize", Partial(|checker, attribute, set| checker.read_optimize(attribute, set))),
    ("retain", Ignored),
    ("stack_protect", Ignored),
    ("target", Ignored),
    ("target_clones", Ignored),
    ("zero_call_used_regs", Ignored),
    ("copy", Refused),
    ("ext_vector_type", Refused),
    ("force_align_arg_pointer", Refused),
    ("ifunc", Refused),
    ("interrupt", Refused),
    ("ms_abi", Refused),
    ("ms_struct", Refused),
    ("musttail", Refused),
    ("naked", Refused),
    ("noinit", Refused),
    ("overloadable", Refused),
    ("persistent", Refused),
    ("scalar_storage_order", Refused),
    ("symver", Refused),
];

/// C23's attributes: each with the GNU one that means the same, and the date of its specification.
const STANDARD_ATTRIBUTES: &[(&str, &str, u32)] = &[
    ("deprecated", "deprecated", 201904),
    ("fallthrough", "fallthrough", 201910),
    ("maybe_unused", "unused", 202106),
    ("nodiscard", "warn_unused_result", 202003),
    ("noreturn", "noreturn", 202202),
    ("_Noreturn", "noreturn", 202202),
    ("reproducible", "nothrow", 202207),
    ("unsequenced", "nothrow", 202207),
];

/// `name` without the underscores of `__name__`.
fn plain(name: &str) -> &str {
    name.strip_prefix("__").and_then(|name| name.strip_suffix("__")).unwrap_or(name)
}

fn gnu_effect(name: &str) -> Option<Effect> {
    let name = plain(name);
    ATTRIBUTES.iter().find(|&&(known, _)| known == name).map(|&(_, effect)| effect)
}

fn standard_attribute(name: &str) -> Option<(&'static str, u32)> {
    STANDARD_ATTRIBUTES.iter().find(|&&(known, ..)| known == plain(name)).map(|&(_, gnu, date)| (gnu, date))
}

/// The answer to `__has_attribute`.
pub(crate) fn has_attribute(name: &str) -> bool {
    matches!(gnu_effect(name), Some(Flag(_) | Read(_) | Hint))
}

/// The answer to `__has_c_attribute`.
pub(crate) fn has_c_attribute(name: &str) -> u32 {
    standard_attribute(name).map_or(0, |(_, date)| date)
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
            Some(Flag(apply)) => apply(set),
            Some(Read(read) | Partial(read)) => read(self, attribute, set)?,
            Some(Hint) => {}
            Some(Ignored) => self.warn(
                Warning::Attributes,
                span,
                format!("attribute '{name}' is not supported, and is ignored"),
            ),
            Some(Refused) => return self.error(span, format!("attribute '{name}' is not supported")),
            None => {
                let mut warning = Diagnostic::warning(
                    Warning::Attributes,
                    span,
                    format!("unknown attribute '{name}' is ignored"),
                );
                if let Some(known) = closest_spelling(plain(name), ATTRIBUTES.iter().map(|&(known, _)| known))
                {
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

    /// Applies the attributes that belong to the type in a typedef or a type name.
    pub(super) fn apply_type_attributes(&mut self, ty: Type, attributes: &AttributeSet) -> Type {
        if attributes.entity.alignment.is_none() && !attributes.may_alias {
            return ty;
        }
        self.types.decorate(ty, |decoration| {
            decoration.alignment = attributes.entity.alignment.or(decoration.alignment);
            decoration.may_alias |= attributes.may_alias;
        })
    }

    /// Applies `mode` and `vector_size`, which replace a declaration's base type.
    pub(super) fn apply_representation_attributes(
        &mut self,
        base: Type,
        attributes: &AttributeSet,
    ) -> Checked<Type> {
        let mut ty = base;
        if let Some(mode) = attributes.mode {
            ty = self.type_of_mode(ty, mode)?;
        }
        if let Some((size, span)) = attributes.vector_size {
            ty = self.vector_type(ty, size, span)?;
        }
        Ok(ty.with(base.qualifiers()))
    }

    pub(super) fn type_of_mode(&mut self, base: Type, mode: Identifier) -> Checked<Type> {
        let name = plain(self.text(mode.name));
        let (lanes, scalar) = match name.strip_prefix('V') {
            Some(rest) => rest.split_at(rest.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(0)),
            None => ("", name),
        };
        let long_double = if self.options.target == hoist_middle::Target::X86_64 { 'X' } else { 'T' };
        let float = |letter| match letter {
            'S' => Some(Type::float(FloatKind::Float)),
            'D' => Some(Type::DOUBLE),
            _ => (letter == long_double).then_some(Type::float(FloatKind::LongDouble)),
        };
        let integer = |kind: IntegerKind| {
            Type::integer(if self.types.is_signed(base) { kind } else { kind.to_unsigned() })
        };
        let (is_integer, letter) = (self.types.is_integer(base), scalar.chars().next().unwrap_or(' '));
        let ty = match scalar {
            "QI" | "byte" if is_integer => Some(integer(IntegerKind::SignedChar)),
            "HI" if is_integer => Some(integer(IntegerKind::Short)),
            "SI" if is_integer => Some(integer(IntegerKind::Int)),
            "DI" | "word" | "pointer" | "unwind_word" if is_integer => Some(integer(IntegerKind::Long)),
            "TI" if is_integer => Some(integer(IntegerKind::Int128)),
            "SF" | "DF" | "XF" | "TF" if self.types.is_float(base) => float(letter),
            "SC" | "DC" | "XC" | "TC" if self.types.is_complex(base) => {
                float(letter).map(|part| self.complex_of(part))
            }
            _ => None,
        };
        let Some(ty) = ty else {
            return self.error(
                mode.span,
                format!("machine mode '{name}' is not supported for {}", self.quote(base)),
            );
        };
        match lanes.parse::<u8>() {
            Ok(lanes) => self.vector_type(ty, self.types.size(ty).unwrap_or(1) * u64::from(lanes), mode.span),
            Err(_) => Ok(ty),
        }
    }

    pub(crate) fn vector_type(&mut self, element: Type, size: u64, span: Span) -> Checked<Type> {
        let element_size =
            self.types.size(element).filter(|_| self.types.is_real(element) && !self.types.is_bool(element));
        let Some(element_size) = element_size else {
            return self.error(span, format!("invalid vector element type {}", self.quote(element)));
        };
        if !size.is_multiple_of(element_size) || !(size / element_size).is_power_of_two() {
            return self.error(span, "a vector's size must be a power of two times that of its elements");
        }
        let element = match self.types.integer_kind(element) {
            Some(kind) => Type::integer(kind),
            None => self.types.intern(self.types.kind(element)),
        };
        Ok(self.types.intern(TypeKind::Vector(element, (size / element_size) as u32)))
    }
}
