//! Parses a benchmark's command line: which sections to run, and whether at full size.

use crate::document::Outcome;

pub struct Call {
    /// The sections to run. None means all.
    names: Vec<String>,
    /// Whether to measure at full size and write the page, rather than only try the code.
    pub is_full: bool,
}

impl Call {
    /// `None` if a test runner asks for a list of tests, of which there are none.
    pub fn parse(known: &[&str]) -> Outcome<Option<Self>> {
        let (flags, names): (Vec<_>, Vec<_>) =
            std::env::args().skip(1).partition(|argument| argument.starts_with('-'));
        let has = |flag: &str| flags.iter().any(|given| given == flag);
        if has("--list") {
            return Ok(None);
        }
        match names.iter().find(|name| has("--bench") && !known.contains(&name.as_str())) {
            Some(name) => Err(format!("no section {name}; there are: {}", known.join(" ")).into()),
            None => Ok(Some(Self { names, is_full: has("--bench") && !has("--quick") })),
        }
    }

    pub fn wants(&self, section: &str) -> bool {
        self.names.is_empty() || self.names.iter().any(|name| name == section)
    }
}
