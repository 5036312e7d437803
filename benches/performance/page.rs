//! docs/performance.md: the machine, and the sections that were measured on it.

use crate::document::{Document, Outcome};
use crate::machine;
use crate::section::Section;

const FILE: &str = "performance.md";

pub struct Page {
    document: Document,
    /// Whether the sections that this run leaves alone were measured on another machine.
    foreign: bool,
}

impl Page {
    pub fn open(whole_run: bool) -> Outcome<Self> {
        let mut document = Document::open(FILE)?;
        let machine = format!("Measured on: {}.", machine::description());
        let earlier = document.block("machine")?;
        let foreign = !whole_run && !earlier.is_empty() && earlier != machine;
        document.replace("machine", &machine)?;
        Ok(Self { document, foreign })
    }

    pub fn update(&mut self, name: &str, section: &Section) -> Outcome {
        self.document.replace(name, &section.body)
    }

    /// Writes the page, and the plots of `section`.
    pub fn save(&self, section: &Section) -> Outcome {
        if self.foreign {
            println!("{FILE} is left as it is: its other sections are from another machine");
            return Ok(());
        }
        self.document.save(&section.plots)
    }
}
