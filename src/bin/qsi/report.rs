//! Notes and the progress bar, both on standard error.

use std::fmt::Display;
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::print;

#[derive(Clone)]
pub struct Report {
    /// Draws only on a terminal, and is wiped when its last clone is dropped.
    bar: ProgressBar,
    quiet: bool,
}

impl Report {
    pub fn new(quiet: bool) -> Self {
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::no_length() };
        Self { bar: bar.with_finish(ProgressFinish::AndClear), quiet }
    }

    pub fn without_bar() -> Self {
        Self { bar: ProgressBar::hidden(), quiet: false }
    }

    /// Tells of something that was skipped, guessed or done, and is no error.
    pub fn note(&self, message: impl Display) {
        if !self.quiet {
            self.bar.suspend(|| print::remark(message));
        }
    }

    /// Starts the bar afresh. With no `total` it counts bytes.
    pub fn begin(&self, activity: &'static str, total: Option<u64>) {
        let template = match total {
            Some(_) => "{msg:10} [{wide_bar}] {percent:>3}% {elapsed:>3}",
            None => "{msg:10} {bytes} {elapsed:>3}",
        };
        self.bar.set_position(0);
        if let Ok(style) = ProgressStyle::with_template(template) {
            self.bar.set_style(style.progress_chars("=> "));
        }
        self.bar.update(|state| state.set_len(total.unwrap_or(u64::MAX)));
        self.bar.set_message(activity);
    }

    pub fn advance(&self, amount: usize) {
        self.bar.inc(amount as u64);
    }

    pub fn show(&self, activity: &'static str, done: u64, total: u64) {
        if self.bar.message() != activity || self.bar.length() != Some(total) {
            self.begin(activity, Some(total));
        }
        self.bar.set_position(done);
    }

    /// Wipes the bar and says what was done.
    pub fn finish(&self, message: impl Display) {
        self.bar.finish_and_clear();
        self.note(message);
    }
}

/// Things in a file that share something worth a note.
#[derive(Default)]
pub struct Tally {
    count: u64,
    first_line: Option<u64>,
}

impl Tally {
    pub fn add(&mut self, line: u64) {
        self.add_many(1, line);
    }

    pub fn add_many(&mut self, count: usize, first_line: u64) {
        self.first_line.get_or_insert(first_line);
        self.count += count as u64;
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn note(&self, report: &Report, path: &Path, noun: &str, fate: &str) {
        if let Some(line) = self.first_line {
            let place = if self.count == 1 { "line" } else { "first at line" };
            report.note(format!("{}: {} ({place} {line}) {fate}", path.display(), print::counted(self.count, noun)));
        }
    }
}
