//! Gaussian elimination in any number type, which no library offers.
//!
//! It pivots fully, on the largest entry that is left. So at a singular pose only the last pivot
//! vanishes, and a germ has a single division in which to cancel its zero.

use super::real::Real;

/// Solves A · x = b. `entries` holds the `size` rows of A, one after another, and then b.
///
/// With an enclosure, the result holds the solution for every A and b in it. It is not finite where
/// a pivot may be zero.
pub(super) fn solve_linear<T: Real>(mut entries: Vec<T>, size: usize) -> Vec<T> {
    debug_assert_eq!(entries.len(), size * size + size);
    let mut right = entries.split_off(size * size);
    // The order of the pivots. Swapping indices is cheaper than swapping large numbers.
    let mut rows: Vec<usize> = (0..size).collect();
    let mut columns: Vec<usize> = (0..size).collect();

    for step in 0..size {
        let weight = |&(row, column): &(usize, usize)| {
            entries[rows[row] * size + columns[column]].middle().abs()
        };
        let places = (step..size).flat_map(|row| (step..size).map(move |column| (row, column)));
        let (row, column) = places
            .max_by(|a, b| weight(a).total_cmp(&weight(b)))
            .unwrap_or((step, step));
        rows.swap(step, row);
        columns.swap(step, column);

        let top = rows[step];
        for &row in &rows[step + 1..] {
            let factor = entries[row * size + columns[step]] / entries[top * size + columns[step]];
            for &column in &columns[step + 1..] {
                entries[row * size + column] =
                    entries[row * size + column] - factor * entries[top * size + column];
            }
            right[row] = right[row] - factor * right[top];
        }
    }

    // Back substitution overwrites each entry before it reads it.
    let mut solution = right.clone();
    for step in (0..size).rev() {
        let row = &entries[rows[step] * size..][..size];
        let mut rest = right[rows[step]];
        for &column in &columns[step + 1..] {
            rest = rest - row[column] * solution[column];
        }
        solution[columns[step]] = rest / row[columns[step]];
    }
    solution
}
