//! The order in which branch and bound takes up its open parts: the most promising first.

use std::cmp::Ordering;

/// An entry of a `BinaryHeap` whose top has the highest bound.
///
/// Of equal bounds the narrower part comes first. All bounds around a pole are infinite, so this
/// leads straight down to it.
pub struct Ranked<T> {
    /// No value on the part exceeds this. A search for a minimum ranks the negated values.
    pub bound: f64,
    pub width: f64,
    pub item: T,
}

impl<T> Ord for Ranked<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound
            .total_cmp(&other.bound)
            .then(other.width.total_cmp(&self.width))
    }
}

impl<T> PartialOrd for Ranked<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Ranked<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Ranked<T> {}
