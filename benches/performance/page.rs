//! Writes a page of timings: the description of the machine, and the sections that were measured on
//! it.

use crate::document::{Document, Outcome};
use crate::machine;
use crate::section::Section;

pub struct Page {
    file: String,
    document: Document,
    /// Whether the sections that this run leaves alone were measured on another machine.
    foreign: bool,
}

impl Page {
    pub fn open(name: &str, whole_run: bool) -> Outcome<Self> {
        let file = format!("{name}.md");
        let mut document = Document::open(&file)?;
        let machine = format!("Measured on: {}.", machine::description());
        let earlier = document.block("machine")?;
        let foreign = !whole_run && !earlier.is_empty() && earlier != machine;
        document.replace("machine", &machine)?;
        Ok(Self { file, document, foreign })
    }

    pub fn update(&mut self, name: &str, section: &Section) -> Outcome {
        self.document.replace(name, &section.body)
    }

    /// Writes the page, and the plots of `section`.
    pub fn save(&self, section: &Section) -> Outcome {
        if self.foreign {
            println!("{} is left as it is: its other sections are from another machine", self.file);
            return Ok(());
        }
        self.document.save(&section.plots)
    }
}
