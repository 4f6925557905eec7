//! Finds the first run of a pass that makes a program go wrong.

/// The least pass limit at which `fails` holds. It must hold once the limit is large enough.
pub(crate) fn first_failing(mut fails: impl FnMut(usize) -> bool) -> usize {
    const NO_LIMIT: usize = 1 << 24;
    let (mut low, mut high) = (0, 0);
    while high < NO_LIMIT && !fails(high) {
        (low, high) = (high + 1, 4 * high + 4);
    }
    while low < high {
        let middle = low.midpoint(high);
        if fails(middle) { high = middle } else { low = middle + 1 }
    }
    high
}

#[cfg(test)]
mod tests {
    #[test]
    fn finds_the_first_failing_limit() {
        for first in [0, 1, 4, 5, 20, 21, 777] {
            assert_eq!(super::first_failing(|limit| limit >= first), first);
        }
    }
}
