//! Work on several threads whose output keeps its order.
//!
//! Jobs are numbered as they are taken. A thread that has made its job's bytes writes them if all
//! earlier jobs are written. Otherwise it leaves them in a queue and takes the next job, so that a slow
//! core or a dear job holds up no other. Only when the queue is full does it wait for its turn, which
//! keeps memory constant however long the output is.

use std::collections::BTreeMap;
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
    /// The bytes of later jobs that are done, by their numbers, and the size of them all.
    waiting: BTreeMap<usize, Vec<u8>>,
    waiting_bytes: usize,
    /// Once this is an error, all stop.
    state: io::Result<()>,
}

/// The queue is full with so many jobs or bytes: a second or so of a batch.
const MOST_WAITING_JOBS: usize = 1024;
const MOST_WAITING_BYTES: usize = 4 << 20;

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
            waiting: BTreeMap::new(),
            waiting_bytes: 0,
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
                queue.next != number && !queue.has_room_for(bytes) && queue.state.is_ok()
            });
            let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
            if queue.state.is_err() {
                return;
            }
            if queue.next == number {
                queue.state = queue.write_from(bytes);
                self.moved_up.notify_all();
            } else {
                queue.waiting_bytes += bytes.len();
                queue.waiting.insert(number, bytes.to_vec());
            }
            self.progress.inc(rows);
        }
    }
}

impl Queue<'_> {
    fn has_room_for(&self, bytes: &[u8]) -> bool {
        self.waiting.len() < MOST_WAITING_JOBS
            && self.waiting_bytes + bytes.len() <= MOST_WAITING_BYTES
    }

    /// Writes the job whose turn it is, and those that were waiting only for it.
    fn write_from(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.output.write_all(bytes)?;
        self.next += 1;
        while let Some(bytes) = self.waiting.remove(&self.next) {
            self.waiting_bytes -= bytes.len();
            self.output.write_all(&bytes)?;
            self.next += 1;
        }
        Ok(())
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

#[cfg(test)]
mod tests {
    use std::sync::mpsc;
    use std::time::Duration;

    use super::*;

    /// The first job ends only once the other thread has done `ahead` more, or has had ample time.
    /// Returns whether it got so far. The output must be in order either way.
    fn gets_ahead(ahead: usize, patience: Duration) -> bool {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        let mut output = Output::open(Some(&path), &[]).unwrap();
        let (done, wait) = mpsc::channel();
        let (wait, got_there) = (Mutex::new(wait), Mutex::new(false));
        let work = |pipeline: &Pipeline<_>| {
            pipeline.work(String::new(), |job: usize, text| {
                if job == 0 {
                    *locked(&got_there) = locked(&wait).recv_timeout(patience).is_ok();
                } else if job == ahead {
                    done.send(()).unwrap();
                }
                *text = format!("{job}\n");
                (text.as_bytes(), 1)
            });
        };
        let written = Pipeline::new(0..=ahead, None, &mut output).run(2, work, work);
        output.finish(written).unwrap();
        let expected: String = (0..=ahead).map(|job| format!("{job}\n")).collect();
        #[expect(clippy::disallowed_methods, reason = "it is no file of a user")]
        let found = std::fs::read_to_string(path).unwrap();
        assert_eq!(found, expected);
        *locked(&got_there)
    }

    #[test]
    fn a_slow_job_holds_up_no_other_until_the_queue_is_full() {
        assert!(gets_ahead(MOST_WAITING_JOBS, Duration::from_secs(60)));
        assert!(!gets_ahead(
            MOST_WAITING_JOBS + 2,
            Duration::from_millis(200)
        ));
    }
}
