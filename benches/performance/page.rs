//! docs/performance.md: the machine, the sections, and the table of targets that they share.

use crate::document::{Document, Outcome};
use crate::machine;
use crate::section::{Section, table};

const FILE: &str = "performance.md";

pub struct Page {
    document: Document,
    /// The names of all sections, in order.
    sections: Vec<&'static str>,
    /// Whether the sections that this run leaves alone were measured on another machine.
    foreign: bool,
}

impl Page {
    pub fn open(sections: &[&'static str], whole_run: bool) -> Outcome<Self> {
        let mut document = Document::open(FILE)?;
        let machine = format!("Measured on: {}.", machine::description());
        let earlier = document.block("machine")?;
        let foreign = !whole_run && !earlier.is_empty() && earlier != machine;
        document.replace("machine", &machine)?;
        Ok(Self { document, sections: sections.into(), foreign })
    }

    pub fn update(&mut self, name: &str, section: &Section) -> Outcome {
        self.document.replace(name, &section.body)?;
        let mut targets = table("what | target | measured | met | section");
        for &owner in &self.sections {
            let link = format!("[{owner}](#{owner})");
            let rows = if owner == name {
                section.targets.iter().map(|row| row.to_vec()).collect()
            } else {
                self.targets_with(&link)?
            };
            rows.into_iter().for_each(|row| targets.row(row.into_iter().chain([link.clone()])));
        }
        self.document.replace("targets", &targets.to_string())
    }

    /// Writes the page, and the plots of `section`.
    pub fn save(&self, section: &Section) -> Outcome {
        if self.foreign {
            println!("{FILE} is left as it is: its other sections are from another machine");
            return Ok(());
        }
        self.document.save(&section.plots)
    }

    /// The rows in the table of targets whose last cell is `link`, without that cell.
    fn targets_with(&self, link: &str) -> Outcome<Vec<Vec<String>>> {
        let rows = self.document.block("targets")?.lines().filter_map(|line| {
            let mut cells: Vec<String> =
                line.trim_matches('|').split('|').map(|cell| cell.trim().into()).collect();
            (cells.pop()? == link).then_some(cells)
        });
        Ok(rows.collect())
    }
}
