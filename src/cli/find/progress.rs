//! Shows how a search is going, and ends it when its time is up or the user interrupts it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::TERM_SIGNALS;
use signal_hook::flag;

use crate::find::wording::aim_text;
use crate::find::{Problem, Progress, Watcher};

pub struct Terminal<'p> {
    problem: &'p Problem,
    /// It shows only if standard error is a terminal.
    bar: ProgressBar,
    began: Instant,
    time: Option<Duration>,
    is_interrupted: Arc<AtomicBool>,
}

/// That of a shell whose command was interrupted.
const INTERRUPTED: i32 = 130;

impl<'p> Terminal<'p> {
    pub fn new(problem: &'p Problem, time: Option<Duration>) -> Terminal<'p> {
        let is_interrupted = Arc::new(AtomicBool::new(false));
        for &signal in TERM_SIGNALS {
            // A second signal ends the process at once. Without a handler, so does the first.
            _ = flag::register_conditional_shutdown(
                signal,
                INTERRUPTED,
                Arc::clone(&is_interrupted),
            );
            _ = flag::register(signal, Arc::clone(&is_interrupted));
        }
        let bar = ProgressBar::new_spinner();
        if let Ok(style) = ProgressStyle::with_template("{spinner} {human_pos} starts, {wide_msg}")
        {
            bar.set_style(style);
        }
        Terminal {
            problem,
            bar,
            began: Instant::now(),
            time,
            is_interrupted,
        }
    }
}

impl Watcher for Terminal<'_> {
    fn report(&self, Progress { tried, aim }: Progress) {
        self.bar.set_message(match aim {
            Some(aim) => format!("best so far {}", aim_text(self.problem, aim)),
            None => "none that passes yet".to_owned(),
        });
        self.bar.set_position(tried as u64);
    }

    fn wants_an_end(&self) -> bool {
        self.is_interrupted.load(Ordering::Relaxed)
            || self.time.is_some_and(|time| self.began.elapsed() >= time)
    }
}

impl Drop for Terminal<'_> {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
