//! Stops work whose result is no longer wanted.
//!
//! The language server runs each analysis under a [`Token`], and cancels it at the next edit. The long
//! loops call [`check`], which then unwinds to [`Token::guard`]. So no stage needs a further outcome
//! that means "cancelled", and none can mistake one for a result.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Clone, Default)]
pub struct Token(Arc<AtomicBool>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stop {
    Cancelled,
    Panicked,
}

thread_local! {
    static WATCHED: RefCell<Option<Token>> = const { RefCell::new(None) };
}

impl Token {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Runs `work` on this thread until it ends, panics or is cancelled.
    pub fn guard<T>(&self, work: impl FnOnce() -> T) -> Result<T, Stop> {
        let outer = WATCHED.replace(Some(self.clone()));
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            check();
            work()
        }));
        WATCHED.set(outer);
        outcome.map_err(|cause| cause.downcast().map_or(Stop::Panicked, |stop| *stop))
    }
}

/// Does `work` here and on a further thread, which stops when this one is cancelled. If the system
/// grants none, the second call follows the first.
pub fn twice_at_once<T: Send>(work: impl Fn() -> T + Sync) -> [T; 2] {
    let token = WATCHED.with_borrow(Clone::clone);
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(crate::limits::STACK_BYTES);
        let other = builder.spawn_scoped(scope, || {
            WATCHED.set(token);
            work()
        });
        let own = work();
        match other {
            Ok(other) => [
                own,
                other.join().unwrap_or_else(|cause| resume_unwind(cause)),
            ],
            Err(_) => [own, work()],
        }
    })
}

/// Does nothing outside [`Token::guard`].
#[inline]
pub fn check() {
    if WATCHED.with_borrow(|token| token.as_ref().is_some_and(Token::is_cancelled)) {
        // Unlike a panic, this prints nothing.
        resume_unwind(Box::new(Stop::Cancelled));
    }
}
