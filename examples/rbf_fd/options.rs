//! A small parser for the examples' command lines.

use std::fmt::Display;
use std::process::ExitCode;
use std::str::FromStr;

use super::Result;

/// The words of the command line that have not been taken yet.
pub struct Options(Vec<String>);

impl Options {
    /// Whether the option `name`, which has no value, was given.
    pub fn flag(&mut self, name: &str) -> bool {
        let before = self.0.len();
        self.0.retain(|word| word != name);
        self.0.len() < before
    }

    /// The value that follows `name`, if that was given.
    pub fn value<T: FromStr<Err: Display>>(&mut self, name: &str) -> Result<Option<T>> {
        let Some(place) = self.0.iter().position(|word| word == name) else { return Ok(None) };
        self.0.remove(place);
        let word = self.0.get(place).ok_or(format!("{name} needs a value"))?;
        let value = word.parse().map_err(|error| format!("{name} {word}: {error}"))?;
        self.0.remove(place);
        Ok(Some(value))
    }
}

/// Runs an example: `parse` takes its options, and `job` does the work.
pub fn run<T>(
    usage: &str,
    parse: fn(&mut Options) -> Result<T>,
    job: fn(T) -> Result<()>,
) -> ExitCode {
    let words = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    let mut options = Options(words.collect());
    if options.flag("--help") {
        println!("{usage}");
        return ExitCode::SUCCESS;
    }
    let (message, code) = match (parse(&mut options), options.0.first()) {
        (Err(error), _) => (format!("{error}\n\n{usage}"), 2),
        (_, Some(word)) => (format!("unexpected {word}\n\n{usage}"), 2),
        (Ok(settings), None) => match job(settings) {
            Ok(()) => return ExitCode::SUCCESS,
            Err(error) => (error.to_string(), 1),
        },
    };
    eprintln!("error: {message}");
    ExitCode::from(code)
}
