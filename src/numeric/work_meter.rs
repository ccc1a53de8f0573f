//! Counts the work of programs, so that a budget can span whole analyses and be the same on every machine.

use std::cell::Cell;

thread_local! {
    /// In bytes of results, which take about a fifth of a nanosecond each.
    static DONE: Cell<u64> = const { Cell::new(0) };
}

pub(super) fn count(bytes: usize) {
    DONE.set(DONE.get() + bytes as u64);
}

/// Does the task, and adds its work to `total`.
pub fn metered<T>(total: &Cell<u64>, task: impl FnOnce() -> T) -> T {
    let before = DONE.get();
    let result = task();
    total.set(total.get() + (DONE.get() - before));
    result
}
