//! The `nodefill` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    nodefill::command::main(std::env::args_os()).into()
}
