//! A sum that does not depend on the order of its terms.

/// The exact sum, rounded once (Shewchuk's expansions). It is not finite if a partial sum overflows.
pub(super) fn exact_sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    // They add up to the sum so far, rise in size, and share no binary digit.
    let mut parts: Vec<f64> = Vec::new();
    for mut term in terms {
        parts.retain_mut(|part| {
            (term, *part) = two_sum(term, *part);
            *part != 0.0
        });
        if !term.is_finite() {
            return term;
        }
        parts.push(term);
    }
    let (mut total, mut rest) = (0.0, 0.0);
    while rest == 0.0
        && let Some(part) = parts.pop()
    {
        (total, rest) = two_sum(total, part);
    }
    // A rest of exactly half the last digit was rounded to even, but the smaller parts break the tie.
    let leans_away = parts
        .last()
        .is_some_and(|next| (*next < 0.0) == (rest < 0.0));
    let away = total + 2.0 * rest;
    if leans_away && away - total == 2.0 * rest {
        away
    } else {
        total
    }
}

/// The rounded sum, and exactly what the rounding left out.
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sum_is_that_of_whole_numbers_rounded_once() {
        let mut state = 1_u64;
        let mut next = || {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
            i128::from((state >> 60) as i8 - 8) << ((state >> 32) % 110)
        };
        for length in (0..5000).map(|round| round % 12) {
            let terms: Vec<i128> = (0..length).map(|_| next()).collect();
            let expected = terms.iter().sum::<i128>() as f64;
            assert_eq!(
                exact_sum(terms.iter().map(|x| *x as f64)),
                expected,
                "{terms:?}"
            );
        }
    }
}
