//! The `nodefill` command.

use std::process::ExitCode;

use nodefill::command;

fn main() -> ExitCode {
    command::main(std::env::args_os(), &command::connect).into()
}
