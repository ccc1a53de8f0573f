//! Work on several threads whose output keeps its order. Each thread holds one job at a time, so memory is constant.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

use super::output::Output;

pub struct Pipeline<'o, I> {
    jobs: Mutex<std::iter::Enumerate<I>>,
    line: Mutex<Line<'o>>,
    moved_up: Condvar,
    progress: ProgressBar,
}

/// The queue in front of the output.
struct Line<'o> {
    output: &'o mut Output,
    next: usize,
    /// Once this is an error, all stop.
    state: io::Result<()>,
}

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
        ProgressStyle::with_template(template)
            .into_iter()
            .for_each(|style| progress.set_style(style));
        let line = Mutex::new(Line {
            output,
            next: 0,
            state: Ok(()),
        });
        Pipeline {
            jobs: Mutex::new(jobs.enumerate()),
            line,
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
            (0..helpers).for_each(|_| {
                _ = std::thread::Builder::new().spawn_scoped(scope, || helper(&self))
            });
            own(&self);
        });
        self.progress.finish_and_clear();
        self.line
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .state
    }

    /// Takes jobs until none is left. `make` gives a job's bytes, in the thread's own `buffer`, and its number of rows.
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
            let waited = self.moved_up.wait_while(locked(&self.line), |line| {
                line.next != number && line.state.is_ok()
            });
            let mut line = waited.unwrap_or_else(PoisonError::into_inner);
            if line.state.is_err() {
                return;
            }
            (line.state, line.next) = (line.output.write_all(bytes), number + 1);
            self.moved_up.notify_all();
            self.progress.inc(rows);
        }
    }
}

struct OnPanic<'p, 'o, I>(&'p Pipeline<'o, I>);

impl<I> Drop for OnPanic<'_, '_, I> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            locked(&self.0.line).state = Err(io::Error::other("a fault in linkage"));
            self.0.moved_up.notify_all();
        }
    }
}

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
