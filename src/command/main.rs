//! The `nodefill` command.

fn main() {}
