//! The flags for a picture of the nodes.

use super::method::With;
use crate::NodeSet;
use crate::files::{Colour, Picture};

#[derive(clap::Args)]
#[command(next_help_heading = "Pictures")]
pub struct PictureArgs {
    /// Colour the nodes by h, cell, thread, kind, group, region or part
    /// [default: h; if that is constant, the group and kind of boundary nodes]
    #[arg(long, verbatim_doc_comment, alias = "color", value_name = "WHAT")]
    pub colour: Option<Colour>,

    /// Draw a 3-D domain whole, without cutting away its nearest corner
    #[arg(long)]
    no_cut_away: bool,

    /// The width of a PNG, from 300 to 8000 [default: 1800]
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u16).range(300..=8000))]
    width: Option<u16>,
}

impl PictureArgs {
    /// The first of these flags that is given.
    pub fn first_given(&self) -> Option<&'static str> {
        let flags = [
            ("--colour", self.colour.is_some()),
            ("--no-cut-away", self.no_cut_away),
            ("--width", self.width.is_some()),
        ];
        flags.into_iter().find(|flag| flag.1).map(|flag| flag.0)
    }

    pub fn of<'a, const D: usize>(&self, nodes: &'a NodeSet<D>) -> Picture<'a, D> {
        Picture::new(nodes)
            .with(self.colour, Picture::colour)
            .cut_away(!self.no_cut_away)
            .with(self.width.map(usize::from), Picture::width)
    }
}
