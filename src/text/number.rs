//! Numbers as people read them.

/// From here on a number is written with an exponent: an `f64` has about 16 digits, so further
/// ones before the point would mean nothing.
const HUGE: f64 = 1e15;
/// Below this too, since the zeros after the point become hard to count.
const TINY: f64 = 1e-6;

/// With this many decimals, and never as "-0.00".
pub fn fixed(value: f64, decimals: usize) -> String {
    if value.abs() >= HUGE {
        return format!("{value:.decimals$e}");
    }
    let text = format!("{value:.decimals$}");
    match text.strip_prefix('-') {
        Some(digits) if digits.bytes().all(|byte| matches!(byte, b'0' | b'.')) => digits.to_owned(),
        _ => text,
    }
}

/// With this many significant digits at most, and no trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.0$e}", digits.max(1) - 1)
        .parse()
        .unwrap_or(value);
    if rounded == 0.0 || (TINY..HUGE).contains(&rounded.abs()) {
        // Adding zero turns −0 into 0.
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}
