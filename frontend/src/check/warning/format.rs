//! Checks the arguments of `printf`, `scanf` and their kin against a literal format.

use crate::check::Checker;
use crate::diagnostics::Warning;
use crate::source::Span;
use crate::typed::{EntityId, ExprId, ExprKind};
use crate::types::{FloatKind, IntegerKind, Type, TypeKind};

/// What a conversion wants for an argument.
#[derive(Clone, Copy)]
enum Wanted {
    Value(Type),
    PointerTo(Type),
    /// Any pointer.
    Address,
}

/// One `%` directive.
struct Directive<'f> {
    text: &'f [u8],
    wanted: Vec<Wanted>,
}

enum Problem<'f> {
    /// Arguments are chosen by number, which is not followed.
    Positional,
    Invalid(&'f [u8]),
}

/// Splits off the leading bytes that are among `set`.
fn take<'f>(text: &mut &'f [u8], set: &[u8]) -> &'f [u8] {
    let (taken, rest) = text.split_at(text.iter().take_while(|byte| set.contains(byte)).count());
    *text = rest;
    taken
}

/// Reads the directive that starts `format`.
fn directive(format: &[u8], is_scanf: bool) -> Result<Directive<'_>, Problem<'_>> {
    let mut rest = &format[1..];
    let options = take(&mut rest, if is_scanf { b"0123456789*$'m" } else { b"0123456789*$'-+ #.I" });
    let length = take(&mut rest, b"hlLqjztZ");
    if options.contains(&b'$') {
        return Err(Problem::Positional);
    }
    let (&conversion, mut rest) = rest.split_first().ok_or(Problem::Invalid(format))?;
    if is_scanf && conversion == b'[' {
        let first = 1 + usize::from(rest.starts_with(b"^"));
        let close = rest.iter().skip(first).position(|&byte| byte == b']').ok_or(Problem::Invalid(format))?;
        rest = &rest[first + close + 1..];
    }
    let text = &format[..format.len() - rest.len()];
    let stars = options.iter().filter(|&&byte| byte == b'*').count();
    let mut wanted = vec![Wanted::Value(Type::INT); if is_scanf { 0 } else { stars }];
    if conversion != b'%' && (is_scanf || conversion != b'm') {
        let argument = if is_scanf { scanned(conversion, length) } else { printed(conversion, length) }
            .ok_or(Problem::Invalid(text))?;
        if !is_scanf || stars == 0 {
            wanted.push(if options.contains(&b'm') { Wanted::Address } else { argument });
        }
    }
    Ok(Directive { text, wanted })
}

fn integer_type(conversion: u8, length: &[u8]) -> Option<Type> {
    let kind = match length {
        b"hh" => IntegerKind::SignedChar,
        b"h" => IntegerKind::Short,
        b"" => IntegerKind::Int,
        b"l" | b"j" | b"z" | b"Z" | b"t" => IntegerKind::Long,
        b"ll" | b"q" | b"L" => IntegerKind::LongLong,
        _ => return None,
    };
    Some(Type::integer(if b"din".contains(&conversion) { kind } else { kind.to_unsigned() }))
}

fn printed(conversion: u8, length: &[u8]) -> Option<Wanted> {
    Some(match (conversion, length) {
        (b'd' | b'i' | b'o' | b'u' | b'x' | b'X' | b'b' | b'B', b"h" | b"hh") | (b'c' | b'C', b"" | b"l") => {
            Wanted::Value(Type::INT)
        }
        (b'd' | b'i' | b'o' | b'u' | b'x' | b'X' | b'b' | b'B', _) => {
            Wanted::Value(integer_type(conversion, length)?)
        }
        (b'a' | b'A' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G', b"" | b"l") => Wanted::Value(Type::DOUBLE),
        (b'a' | b'A' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G', b"L") => {
            Wanted::Value(Type::float(FloatKind::LongDouble))
        }
        (b's' | b'S' | b'n', _) => scanned(conversion, length)?,
        (b'p', b"") => Wanted::Address,
        _ => return None,
    })
}

fn scanned(conversion: u8, length: &[u8]) -> Option<Wanted> {
    Some(Wanted::PointerTo(match (conversion, length) {
        (b'd' | b'i' | b'o' | b'u' | b'x' | b'X' | b'b' | b'n', _) => integer_type(conversion, length)?,
        (b'a' | b'A' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G', _) => Type::float(match length {
            b"" => FloatKind::Float,
            b"l" => FloatKind::Double,
            b"L" => FloatKind::LongDouble,
            _ => return None,
        }),
        (b's' | b'c' | b'[', b"") => Type::CHAR,
        (b's' | b'c' | b'[', b"l") | (b'S' | b'C', b"") => Type::INT,
        (b'p', b"") => return Some(Wanted::Address),
        _ => return None,
    }))
}

impl Checker<'_> {
    pub(crate) fn check_format(&mut self, callee: EntityId, arguments: &[ExprId]) {
        let state = &self.entity_states[callee];
        let Some(format) = state.advice.format.or_else(|| state.library?.format()) else { return };
        let Some(&string) = arguments.get(format.string).filter(|_| !self.is_unevaluated) else { return };
        let (span, values) = (self.span(string), format.first_value.and_then(|first| arguments.get(first..)));
        match self.as_string(string) {
            Some(text) if self.diagnostics.wants(Warning::Format) => {
                for (span, message) in self.format_problems(text, format.is_scanf, values, span) {
                    self.warn(Warning::Format, span, message);
                }
            }
            None if values.is_some_and(<[_]>::is_empty) && !self.is_fixed_format(string) => {
                self.warn(
                    Warning::FormatSecurity,
                    span,
                    "the format is not a string literal, and there are no other arguments",
                );
            }
            _ => {}
        }
    }

    /// Whether a format comes from the program's text, perhaps through a translation such as `gettext`.
    fn is_fixed_format(&self, format: ExprId) -> bool {
        match self.kind(format) {
            ExprKind::Conditional { then, otherwise, .. } => {
                self.is_fixed_format(then) && self.is_fixed_format(otherwise)
            }
            ExprKind::Convert(inner) | ExprKind::Comma(_, inner) | ExprKind::Binary(_, inner, _) => {
                self.is_fixed_format(inner)
            }
            ExprKind::Call { arguments, .. } => {
                self.body[arguments].iter().any(|&argument| self.as_string(argument).is_some())
            }
            _ => {
                self.as_string(format).is_some()
                    || self.evaluate(format).is_some() && self.points_to_constant(format)
            }
        }
    }

    fn points_to_constant(&self, pointer: ExprId) -> bool {
        !matches!(self.kind(pointer), ExprKind::AddressOf(place) if !self.ty(place).is_const())
    }

    fn format_problems(
        &self,
        mut format: &[u8],
        is_scanf: bool,
        values: Option<&[ExprId]>,
        span: Span,
    ) -> Vec<(Span, String)> {
        let mut problems = Vec::new();
        let mut remaining = values.unwrap_or_default().iter();
        while let Some(percent) = memchr::memchr(b'%', format) {
            let Directive { text, wanted } = match directive(&format[percent..], is_scanf) {
                Ok(directive) => directive,
                Err(Problem::Positional) => return problems,
                Err(Problem::Invalid(text)) => {
                    problems.push((span, format!("invalid conversion '{}' in format", text.escape_ascii())));
                    return problems;
                }
            };
            format = &format[percent + text.len()..];
            for wanted in wanted.into_iter().filter(|_| values.is_some()) {
                let expects =
                    || format!("'{}' expects {}", text.escape_ascii(), self.describe_wanted(wanted));
                match remaining.next() {
                    None => {
                        problems.push((span, format!("{}, but there is no argument for it", expects())));
                        return problems;
                    }
                    Some(&value) if self.satisfies(self.ty(value), wanted) => {}
                    Some(&value) => problems.push((
                        self.span(value),
                        format!("{}, but the argument has type {}", expects(), self.quote(self.ty(value))),
                    )),
                }
            }
        }
        if let Some(&extra) = remaining.next() {
            problems.push((self.span(extra), "the format does not use this argument".to_owned()));
        }
        problems
    }

    fn describe_wanted(&self, wanted: Wanted) -> String {
        match wanted {
            Wanted::Value(ty) => self.quote(ty),
            Wanted::PointerTo(ty) => format!("{} *'", self.quote(ty).trim_end_matches('\'')),
            Wanted::Address => "a pointer".to_owned(),
        }
    }

    /// Signedness does not matter, but `long` and `long long` differ, as they do on other systems.
    fn satisfies(&self, ty: Type, wanted: Wanted) -> bool {
        let class = |ty| {
            self.types
                .integer_kind(ty)
                .map_or(self.types.kind(ty), |kind| TypeKind::Integer(kind.to_unsigned()))
        };
        match wanted {
            Wanted::Value(wanted) => class(ty) == class(wanted),
            Wanted::PointerTo(wanted) => {
                self.types.pointee(ty).is_some_and(|pointee| class(pointee) == class(wanted))
            }
            Wanted::Address => self.types.is_pointer(ty),
        }
    }
}
