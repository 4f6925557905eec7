//! `-ffast-math` and its parts. As with gcc, a flag for several parts sets each, and the last word on a part holds.

use super::Options;

/// What the flags have said of each part, as whether it gives up some of IEEE 754 or of the C standard. A part of
/// which they have said nothing follows the level.
#[derive(Clone, Copy, Default)]
pub(super) struct MathFlags {
    pub(super) no_errno: Option<bool>,
    pub(super) no_trapping: Option<bool>,
    pub(super) no_signed_zeros: Option<bool>,
    pub(super) associative: Option<bool>,
    pub(super) reciprocal: Option<bool>,
    pub(super) finite: Option<bool>,
    pub(super) limited_range: Option<bool>,
    is_unsafe: Option<bool>,
    /// `-frounding-math`
    pub(super) rounding: bool,
    /// Whether the last level was `-Ofast`.
    pub(super) level_is_fast: bool,
}

impl MathFlags {
    /// `-funsafe-math-optimizations`
    pub(super) fn set_unsafe(&mut self, on: bool) {
        for part in [
            &mut self.is_unsafe,
            &mut self.no_trapping,
            &mut self.no_signed_zeros,
            &mut self.associative,
            &mut self.reciprocal,
        ] {
            *part = Some(on);
        }
    }

    /// `-ffast-math`
    pub(super) fn set_fast(&mut self, on: bool) {
        self.set_unsafe(on);
        for part in [&mut self.no_errno, &mut self.finite, &mut self.limited_range] {
            *part = Some(on);
        }
        self.rounding &= !on;
    }
}

/// Gives each stage its settings.
pub(super) fn settle(options: &mut Options) {
    let Options { frontend, optimizer, pending, .. } = options;
    let flags = pending.math;
    let is_on = |part: Option<bool>| part.unwrap_or(flags.level_is_fast);
    frontend.math_errno = !is_on(flags.no_errno);
    frontend.trapping_math = !is_on(flags.no_trapping);
    frontend.rounding_math = flags.rounding;
    frontend.signed_zeros = !is_on(flags.no_signed_zeros);
    frontend.reciprocal_math = is_on(flags.reciprocal);
    frontend.finite_math = is_on(flags.finite);
    frontend.limited_complex_range = Some(is_on(flags.limited_range));
    // Regrouping a sum can raise other exceptions, and give another zero.
    let may_regroup = !frontend.trapping_math && !frontend.signed_zeros;
    frontend.associative_math = is_on(flags.associative) && may_regroup;
    if flags.associative == Some(true) && !is_on(flags.is_unsafe) && !may_regroup {
        pending.warn(
            "'-fassociative-math' has no effect without '-fno-signed-zeros' and '-fno-trapping-math'"
                .to_owned(),
        );
    }
    frontend.fast_math =
        is_on(flags.is_unsafe) && may_regroup && frontend.finite_math && !frontend.math_errno;
    optimizer.fast_math = frontend.associative_math;
    optimizer.math_errno = Some(frontend.math_errno);
}
