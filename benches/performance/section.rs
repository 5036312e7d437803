//! The result of one experiment: the tables and plots of one section of a page.

use std::fmt;

use nodefill::files::Plot;

use crate::table::Table;

/// Where the plots go, from the page's directory.
const PLOTS: &str = "images";

#[derive(Default)]
pub struct Section {
    /// Markdown.
    pub body: String,
    /// Each with its path from the page's directory.
    pub plots: Vec<(String, Plot)>,
}

impl Section {
    pub fn paragraph(&mut self, text: impl fmt::Display) {
        self.body += &format!("{}\n\n", text.to_string().trim_end());
    }

    pub fn plot(&mut self, name: &str, description: &str, plot: Plot) {
        let path = format!("{PLOTS}/{name}.svg");
        self.paragraph(format_args!("![{description}]({path})"));
        self.plots.push((path, plot));
    }
}

/// An empty table, with bars between the headings.
pub fn table(header: &str) -> Table {
    Table::new(header.split('|').map(str::trim))
}

pub fn ratio(value: f64) -> String {
    if value < 10.0 { format!("{value:.2}") } else { format!("{value:.1}") }
}

/// A whole number, with commas between the thousands.
pub fn whole(value: f64) -> String {
    let digits = format!("{value:.0}");
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}
