//! The terminal as the host of a job. Results go to standard output, and messages and progress to standard error.

use std::io::{self, ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::signals;
use crate::job::{Error, Host, Message, Meter};

#[derive(Default)]
pub struct Console {
    interrupted: Arc<AtomicBool>,
    /// Whether an interrupt ends the process, although its handlers are in place.
    ends_at_once: Arc<AtomicBool>,
    /// How many steps of the job have files to delete. It is `None` until the handlers are in place.
    writers: Mutex<Option<usize>>,
    /// Of the ranks of a distributed fill, only the first prints messages.
    pub is_mute: bool,
}

impl Console {
    /// Prints the `error`, and gives the exit code for it.
    pub fn fail(&self, error: &Error) -> u8 {
        self.say(&format!("error: {error}"));
        if error.kind == crate::job::ErrorKind::WrongCall { 2 } else { 1 }
    }
}

impl Host for Console {
    /// A reader that has left, as `head` does, is no failure.
    fn print(&self, result: &str) -> Result<(), Error> {
        match write!(io::stdout(), "{result}").and_then(|()| io::stdout().flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::system("standard output cannot be written", &error))
            }
            _ => Ok(()),
        }
    }

    /// A message may quote a file, whose control characters must not reach the terminal.
    fn say(&self, message: &str) {
        if self.is_mute {
            return;
        }
        let message = message.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}");
        // There is nowhere left to report that standard error is closed.
        writeln!(io::stderr(), "{message}").ok();
    }

    fn warn(&self, warning: Message) {
        self.say(&format!("warning: {warning}"));
    }

    /// A bar, which shows only on a terminal and is wiped when dropped.
    fn meter(&self, units: &'static str) -> Option<Meter<'_>> {
        let template = "{wide_bar} {human_pos} of {human_len} {msg}, {elapsed}";
        let style = ProgressStyle::with_template(template).expect("the template is well formed");
        let bar = ProgressBar::no_length()
            .with_style(style)
            .with_message(units)
            .with_finish(ProgressFinish::AndClear);
        (!bar.is_hidden() && !self.is_mute).then(|| -> Meter<'_> {
            Box::new(move |done, all| {
                bar.update(|state| {
                    state.set_len(all as u64);
                    state.set_pos(done as u64);
                });
            })
        })
    }

    fn cancelled(&self) -> &AtomicBool {
        &self.interrupted
    }

    /// Until now an interrupt simply ends the process. From here on it cancels the job, which deletes
    /// its drafts.
    fn before_writing(&self) -> Result<(), Error> {
        let mut writers = self.writers.lock().unwrap_or_else(PoisonError::into_inner);
        // Relaxed: the flag carries no data.
        self.ends_at_once.store(false, Ordering::Relaxed);
        if writers.is_none() {
            signals::catch(&self.interrupted, &self.ends_at_once)
                .map_err(|error| Error::system("interrupts cannot be caught", &error))?;
        }
        *writers.get_or_insert(0) += 1;
        Ok(())
    }

    fn after_cleaning(&self) {
        if let Some(writers) = &mut *self.writers.lock().unwrap_or_else(PoisonError::into_inner) {
            *writers -= 1;
            // Relaxed: the flag carries no data.
            self.ends_at_once.store(*writers == 0, Ordering::Relaxed);
        }
    }
}
