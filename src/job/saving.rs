//! Writing nodes that a binding holds as arrays.

use std::path::PathBuf;

use super::dimension::in_dimension;
use super::distributed::{validate_pieces, write_together};
use super::error::Error;
use super::host::Host;
use super::outputs::{self, Files};
use crate::distributed::{Exchange, Ranks};
use crate::files::arrays::{NamedArray, assemble, assemble_piece};
use crate::files::{NodeFile, NodeFormat, PICTURE_EXTENSIONS, Picture, PieceFile};

pub struct Saving {
    pub paths: Vec<PathBuf>,
    pub dimension: usize,
    /// They must fit each other as in a file of ours.
    pub arrays: Vec<NamedArray>,
    pub fields: Vec<(String, Vec<f64>)>,
    /// The name of a field, or else what the option `colour` takes.
    pub colour: Option<String>,
    pub width: Option<usize>,
    pub no_cut_away: bool,
}

impl Saving {
    /// Writes all files or none.
    // An inlined function is compiled by its caller, so the command's build does not wait for this one.
    #[inline]
    pub fn run(self, host: &dyn Host, world: Option<&dyn Exchange>) -> Result<(), Error> {
        if let Some(ranks) = world.map(Ranks::new) {
            return ranks.together(
                || in_dimension!(self.dimension, D => self.write_piece::<D>(host, &ranks)),
            );
        }
        let extensions = [NodeFormat::EXTENSIONS, PICTURE_EXTENSIONS].concat();
        Files { outputs: &self.paths, extensions, ..Files::default() }.validate()?;
        in_dimension!(self.dimension, D => self.write::<D>(host))
    }

    fn write_piece<const D: usize>(self, host: &dyn Host, ranks: &Ranks) -> Result<(), Error> {
        validate_pieces(Files { outputs: &self.paths, ..Files::default() }, ranks)?;
        let piece = assemble_piece::<D>(self.arrays, ranks.own());
        let fields = self.fields.iter();
        let file =
            fields.fold(PieceFile::new(&piece), |file, (name, values)| file.field(name, values));
        write_together(host, ranks, &mut |batch| {
            self.paths.iter().try_for_each(|path| Ok(file.stage(batch, path, ranks)?))
        })
    }

    fn write<const D: usize>(self, host: &dyn Host) -> Result<(), Error> {
        let nodes = assemble::<D>(self.arrays);
        let (mut file, mut picture) = (NodeFile::new(&nodes), Picture::new(&nodes));
        for (name, values) in &self.fields {
            file = file.field(name, values);
        }
        if let Some(colour) = &self.colour {
            picture = match self.fields.iter().find(|field| field.0 == *colour) {
                Some((name, values)) => picture.field(name, values),
                None => picture.colour(colour.parse()?),
            };
        }
        let picture = self.width.into_iter().fold(picture, Picture::width);
        let picture = picture.cut_away(!self.no_cut_away);
        outputs::write(host, &mut |batch| {
            self.paths.iter().try_for_each(|path| match NodeFormat::of(path) {
                Some(_) => Ok(file.stage(batch, path)?),
                None => Ok(picture.stage(batch, path)?),
            })
        })
    }
}
