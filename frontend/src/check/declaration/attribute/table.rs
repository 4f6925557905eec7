//! The table of attributes, which also answers `__has_attribute`.

use hoist_middle::ir::Canary;

use super::AttributeSet;
use crate::check::{Checked, Checker};
use crate::diagnostics::closest_spelling;
use crate::syntax::ast;
use crate::typed::Purity;

type Reader = fn(&mut Checker<'_>, &ast::Attribute, &mut AttributeSet) -> Checked<()>;

#[derive(Clone, Copy)]
pub(super) enum Effect {
    Flag(fn(&mut AttributeSet)),
    /// Has arguments to read.
    Read(Reader),
    /// Has arguments, of which only some take effect.
    Partial(Reader),
    /// A promise or a wish that a correct program cannot tell was ignored.
    Hint,
    /// Asks for a warning that Hoist does not give.
    Unchecked,
    /// Asks for something that the program may rely on for its safety or speed, and does not get.
    Ignored,
    /// Would change what the program does.
    Refused,
}

use Effect::{Flag, Hint, Ignored, Partial, Read, Refused, Unchecked};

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
    ("hot", Flag(|set| set.entity.hot = true)),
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
    ("no_stack_protector", Flag(|set| set.entity.canary = Some(Canary::Never))),
    ("nocommon", Flag(|set| set.common = Some(false))),
    ("noinline", Flag(|set| set.entity.noinline = true)),
    ("noipa", Flag(|set| (set.entity.noinline, set.entity.used, set.entity.opaque) = (true, true, true))),
    ("noplt", Flag(|set| set.entity.no_plt = true)),
    ("noreturn", Flag(|set| set.entity.noreturn = true)),
    ("packed", Flag(|set| set.packed = true)),
    ("returns_twice", Flag(|set| set.entity.returns_twice = true)),
    (
        "section",
        Read(|checker, attribute, set| {
            checker.string_argument(attribute).map(|name| set.entity.section = Some(name))
        }),
    ),
    ("stack_protect", Flag(|set| set.entity.canary = Some(Canary::Requested))),
    ("tls_model", Read(|checker, attribute, set| checker.read_tls_model(attribute, set))),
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
    ("externally_visible", Hint),
    ("fallthrough", Hint),
    ("flatten", Hint),
    ("format_arg", Hint),
    ("gcc_struct", Hint),
    ("no_icf", Hint),
    ("no_instrument_function", Hint),
    ("no_profile_instrument_function", Hint),
    ("no_sanitize", Hint),
    ("no_sanitize_address", Hint),
    ("no_sanitize_thread", Hint),
    ("no_sanitize_undefined", Hint),
    ("no_split_stack", Hint),
    ("noclone", Hint),
    ("nonstring", Hint),
    ("returns_nonnull", Hint),
    ("sysv_abi", Hint),
    ("designated_init", Unchecked),
    ("sentinel", Unchecked),
    ("warning", Unchecked),
    ("error", Ignored),
    ("optimize", Partial(|checker, attribute, set| checker.read_optimize(attribute, set))),
    ("retain", Ignored),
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
pub(super) fn plain(name: &str) -> &str {
    name.strip_prefix("__").and_then(|name| name.strip_suffix("__")).unwrap_or(name)
}

pub(super) fn gnu_effect(name: &str) -> Option<Effect> {
    let name = plain(name);
    ATTRIBUTES.iter().find(|&&(known, _)| known == name).map(|&(_, effect)| effect)
}

pub(super) fn standard_attribute(name: &str) -> Option<(&'static str, u32)> {
    STANDARD_ATTRIBUTES.iter().find(|&&(known, ..)| known == plain(name)).map(|&(_, gnu, date)| (gnu, date))
}

/// The attribute that `name` most likely misspells.
pub(super) fn closest_attribute(name: &str) -> Option<&'static str> {
    closest_spelling(plain(name), ATTRIBUTES.iter().map(|&(known, _)| known))
}

/// The answer to `__has_attribute`.
pub(crate) fn has_attribute(name: &str) -> bool {
    matches!(gnu_effect(name), Some(Flag(_) | Read(_) | Hint))
}

/// The answer to `__has_c_attribute`.
pub(crate) fn has_c_attribute(name: &str) -> u32 {
    standard_attribute(name).map_or(0, |(_, date)| date)
}
