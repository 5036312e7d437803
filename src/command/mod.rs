//! The program `nodefill`: it turns a command line into a [`Job`], and runs that in a terminal.
//!
//! **This is no part of the library's API.** It is public only because the program and the Python package,
//! which installs it too, are other crates.

#![allow(missing_docs, missing_debug_implementations)]

mod console;
mod launch;
mod parser;
mod signals;

use std::ffi::OsString;

use crate::distributed::Exchange;
use crate::job::{Error, ErrorKind, Host, Job, Launch};
use console::Console;
pub use launch::Connect;

/// Runs the command with these `words`, of which the first is its name, and gives its exit code.
pub fn main(words: impl IntoIterator<Item = OsString>) -> u8 {
    main_with(words.into_iter().collect(), &launch::connect)
}

/// The same, with another way to `connect` the ranks.
pub fn main_with(words: Vec<OsString>, connect: &Connect<'_>) -> u8 {
    let (mut console, launch) =
        (Console::default(), Launch::detect().filter(|launch| launch.is_for_mpi));
    let matches = match parser::command().try_get_matches_from(words) {
        Ok(matches) => matches,
        Err(error) => {
            launch.iter().filter(|_| error.use_stderr()).for_each(Launch::defer_to_first);
            // There is nowhere left to report that the help cannot be printed.
            error.print().ok();
            return error.exit_code() as u8;
        }
    };
    let prepared =
        parser::job(&matches).and_then(|job| Ok((world(&job, launch.as_ref(), connect)?, job)));
    // The world outlives the last message, because its end waits for all ranks.
    let (world, job) = match prepared {
        Ok(prepared) => prepared,
        Err(error) => {
            launch.iter().for_each(Launch::defer_to_first);
            return console.fail(&error);
        }
    };
    console.is_mute = world.as_ref().is_some_and(|world| world.own_rank() > 0);
    run(&job, &console, world.as_deref()).map_or_else(|error| console.fail(&error), |()| 0)
}

/// The ranks that share the `job`, if any do. Those of a `launch` that do not share it must not write.
fn world(
    job: &Job,
    launch: Option<&Launch>,
    connect: &Connect<'_>,
) -> Result<Option<Box<dyn Exchange>>, Error> {
    if !job.is_distributed() {
        let writing = launch.filter(|_| job.writes_files());
        return writing.map_or(Ok(None), |launch| Err(launch.same_files()));
    }
    let world = connect()?;
    Launch::verify(world.rank_count())?;
    Ok(Some(world))
}

fn run(job: &Job, console: &Console, world: Option<&dyn Exchange>) -> Result<(), Error> {
    let outcome = match world {
        Some(world) => {
            // A rank that a signal just ended could not tell the others why. If signals cannot be
            // caught, the launcher ends the others.
            console.before_writing().ok();
            job.run_on(console, world)?
        }
        None => job.run(console)?,
    };
    match outcome.breaches {
        None => Ok(()),
        Some(none) if none.is_empty() => console.print("all promises hold\n"),
        Some(some) => Err(Error::new(
            ErrorKind::BadInput,
            format!("broken promises:\n  {}", some.join("\n  ")),
        )),
    }
}
