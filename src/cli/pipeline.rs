//! Work on several threads whose output keeps its order.
//!
//! Jobs are numbered as they are taken. A thread that has made its job's bytes waits until all earlier
//! jobs are written, and then writes its own. So each thread holds one job at a time, and memory is
//! constant however long the output is.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

use super::output::Output;

pub struct Pipeline<'o, I> {
    jobs: Mutex<std::iter::Enumerate<I>>,
    queue: Mutex<Queue<'o>>,
    moved_up: Condvar,
    progress: ProgressBar,
}

/// The queue in front of the output.
struct Queue<'o> {
    output: &'o mut Output,
    /// The number of the job whose turn it is.
    next: usize,
    /// Once this is an error, all stop.
    state: io::Result<()>,
}

/// More would only wait for each other, and may exhaust the system.
const MOST_THREADS: usize = 1024;

/// By default, one for each core.
pub fn thread_count(wanted: Option<NonZeroUsize>) -> usize {
    wanted
        .or_else(|| std::thread::available_parallelism().ok())
        .map_or(1, NonZeroUsize::get)
        .min(MOST_THREADS)
}

impl<'o, I: Iterator + Send> Pipeline<'o, I> {
    /// The progress bar counts rows, and shows only on a terminal that they do not go to.
    pub fn new(jobs: I, rows: Option<u64>, output: &'o mut Output) -> Self {
        let (progress, template) = match rows {
            _ if output.is_terminal() => (ProgressBar::hidden(), ""),
            Some(rows) => (
                ProgressBar::new(rows),
                "{wide_bar} {human_pos}/{human_len} rows, {eta} left",
            ),
            None => (ProgressBar::new_spinner(), "{spinner} {human_pos} rows"),
        };
        if let Ok(style) = ProgressStyle::with_template(template) {
            progress.set_style(style);
        }
        let queue = Mutex::new(Queue {
            output,
            next: 0,
            state: Ok(()),
        });
        Pipeline {
            jobs: Mutex::new(jobs.enumerate()),
            queue,
            moved_up: Condvar::new(),
            progress,
        }
    }

    /// Runs `own` here and `helper` on each further thread. Both are to call [`Pipeline::work`].
    pub fn run(
        self,
        threads: usize,
        own: impl FnOnce(&Self),
        helper: impl Fn(&Self) + Sync,
    ) -> io::Result<()> {
        let helpers = locked(&self.jobs)
            .size_hint()
            .1
            .map_or(threads, |jobs| threads.min(jobs))
            .saturating_sub(1);
        std::thread::scope(|scope| {
            // If the system grants fewer threads, those do the work.
            for _ in 0..helpers {
                _ = std::thread::Builder::new().spawn_scoped(scope, || helper(&self));
            }
            own(&self);
        });
        self.progress.finish_and_clear();
        self.queue
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .state
    }

    /// Takes jobs until none is left.
    ///
    /// `make` gives a job's bytes, in the thread's own `buffer`, and its number of rows.
    pub fn work<B>(
        &self,
        mut buffer: B,
        mut make: impl for<'b> FnMut(I::Item, &'b mut B) -> (&'b [u8], u64),
    ) {
        let _wakes_the_others = OnPanic(self);
        loop {
            let Some((number, job)) = locked(&self.jobs).next() else {
                return;
            };
            let (bytes, rows) = make(job, &mut buffer);
            let waited = self.moved_up.wait_while(locked(&self.queue), |queue| {
                queue.next != number && queue.state.is_ok()
            });
            let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
            if queue.state.is_err() {
                return;
            }
            (queue.state, queue.next) = (queue.output.write_all(bytes), number + 1);
            self.moved_up.notify_all();
            self.progress.inc(rows);
        }
    }
}

/// Keeps the other threads from waiting for ever for the job of one that panicked.
struct OnPanic<'p, 'o, I>(&'p Pipeline<'o, I>);

impl<I> Drop for OnPanic<'_, '_, I> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            locked(&self.0.queue).state = Err(io::Error::other("a fault in linkage"));
            self.0.moved_up.notify_all();
        }
    }
}

/// A panic elsewhere ends the run anyway, so it need not poison a lock too.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
