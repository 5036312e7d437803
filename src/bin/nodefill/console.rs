//! Results go to standard output; messages and progress go to standard error.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::failure::Failure;

/// Prints a result. A reader that has left, as `head` does, is no failure.
pub fn print(result: impl Display) -> Result<(), Failure> {
    match write!(io::stdout(), "{result}").and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Job(format!("standard output cannot be written: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints a message. It may quote a file, whose control characters must not reach the terminal.
pub fn say(message: impl Display) {
    let message = message.to_string().replace(|c: char| c.is_control() && c != '\n', "\u{fffd}");
    // There is nowhere left to report that standard error is closed.
    writeln!(io::stderr(), "{message}").ok();
}

pub fn warn(warnings: &[impl Display]) {
    warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
}

/// The count and its noun, as in "1 node" and "2 nodes".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A bar that counts `units`. It shows only on a terminal, and is wiped when dropped.
pub fn progress_bar(units: &'static str) -> ProgressBar {
    let template = "{wide_bar} {human_pos} of {human_len} {msg}, {elapsed}";
    let style = ProgressStyle::with_template(template).expect("the template is well formed");
    ProgressBar::no_length()
        .with_style(style)
        .with_message(units)
        .with_finish(ProgressFinish::AndClear)
}
