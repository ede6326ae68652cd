//! Binomial coefficients, from Pascal's triangle, and the terms of the binomial distribution.

use crate::limits::MAX_LENGTH;

static PASCAL: [[u64; MAX_LENGTH + 1]; MAX_LENGTH + 1] = {
    let mut rows = [[0; MAX_LENGTH + 1]; MAX_LENGTH + 1];
    let mut n = 0;
    while n <= MAX_LENGTH {
        rows[n][0] = 1;
        let mut k = 1;
        while k <= n {
            rows[n][k] = rows[n - 1][k - 1] + rows[n - 1][k];
            k += 1;
        }
        n += 1;
    }
    rows
};

/// C(n, k), for n up to [`MAX_LENGTH`].
#[inline]
pub fn choose(n: usize, k: usize) -> u64 {
    if k > n { 0 } else { PASCAL[n][k] }
}

/// C(n, k) as a double, for any n.
pub fn choose_float(n: usize, k: usize) -> f64 {
    if n <= MAX_LENGTH {
        return choose(n, k) as f64;
    }
    (0..k).fold(1.0, |c, j| c * (n - j) as f64 / (j + 1) as f64)
}

/// `base` to an integer power, by repeated squaring. Unlike `powi` it is inlined, and it rounds
/// alike on every platform.
#[inline(always)]
pub fn power(mut base: f64, mut exponent: usize) -> f64 {
    let mut result = 1.0;
    while exponent > 0 {
        result *= if exponent & 1 == 1 { base } else { 1.0 };
        (base, exponent) = (base * base, exponent >> 1);
    }
    result
}

/// The binomial probabilities C(n, t) p^t (1 - p)^(n - t), for t = 0 to n. A `p` above 1 is
/// allowed, and gives terms of either sign that still add up to 1.
pub fn terms(n: usize, p: f64) -> impl Iterator<Item = f64> {
    let first = if p < 1.0 { (n as f64 * (-p).ln_1p()).exp() } else { 0.0 };
    let odds = p / (1.0 - p);
    // Each term is the last one times a ratio. That cannot recover from a first term that
    // underflows, so near the smallest doubles the terms come from logarithms, and `running` is log
    // C(n, t).
    let by_logarithms = first < 1e-280;
    let mut running = if by_logarithms { 0.0 } else { first };
    (0..=n).map(move |t| {
        let growth = (n - t) as f64 / (t + 1) as f64;
        if !by_logarithms {
            let term = running;
            running *= growth * odds;
            return term;
        }
        let log_failures = if t == n { 0.0 } else { (n - t) as f64 * (1.0 - p).abs().ln() };
        let size = (running + t as f64 * p.ln() + log_failures).exp();
        running += growth.ln();
        if p > 1.0 && (n - t) % 2 == 1 { -size } else { size }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_have_the_binomial_mean() {
        for (n, p) in [(10, 0.3), (4096, 0.5), (7, 1.0), (9, 1.05), (30, 0.0)] {
            let total: f64 = terms(n, p).sum();
            let mean: f64 = terms(n, p).enumerate().map(|(t, w)| t as f64 * w).sum();
            assert!((total - 1.0).abs() < 1e-9, "{n} {p}");
            assert!((mean - n as f64 * p).abs() < 1e-9 * n as f64, "{n} {p}");
        }
    }
}
