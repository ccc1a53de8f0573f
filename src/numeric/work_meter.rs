//! Counts the work of running programs, so that a budget can span whole analyses.
//!
//! A clock would make a verdict depend on the machine. So work is counted in the bytes of results
//! that programs compute, which weighs each number type by about its cost. A byte takes a tenth to
//! a fifth of a nanosecond.

use std::cell::Cell;

thread_local! {
    /// All the work that this thread has done.
    static DONE: Cell<u64> = const { Cell::new(0) };
}

/// Does the task, and adds to `total` the work that it does on this thread.
pub fn metered<T>(total: &Cell<u64>, task: impl FnOnce() -> T) -> T {
    let before = DONE.get();
    let result = task();
    total.set(total.get() + (DONE.get() - before));
    result
}

pub(super) fn count(bytes: usize) {
    DONE.set(DONE.get() + bytes as u64);
}
