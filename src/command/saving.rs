//! Writing nodes that a binding holds as arrays.

use std::path::PathBuf;

use super::failure::Failure;
use super::host::Host;
use super::outputs::{self, Files, RANK_EXTENSIONS};
use super::values::in_dimension;
use crate::distributed::{Exchange, Ranks};
use crate::files::arrays::{NamedArray, assemble, assemble_piece};
use crate::files::{NodeFile, NodeFormat, PICTURE_EXTENSIONS, Picture, PieceFile};

pub struct Saving {
    pub paths: Vec<PathBuf>,
    pub dimension: usize,
    /// They must fit each other as in a file of ours.
    pub arrays: Vec<NamedArray>,
    pub fields: Vec<(String, Vec<f64>)>,
    /// The name of a field, or else what `--colour` takes.
    pub colour: Option<String>,
    pub width: Option<usize>,
    pub no_cut_away: bool,
}

impl Saving {
    /// Writes all files or none.
    #[inline] // See `Command::run`.
    pub fn run(self, host: &dyn Host, world: Option<&dyn Exchange>) -> Result<(), Failure> {
        if let Some(ranks) = world.map(Ranks::new) {
            return ranks.together(
                || in_dimension!(self.dimension, D => self.write_piece::<D>(host, &ranks)),
            );
        }
        let extensions = [NodeFormat::EXTENSIONS, PICTURE_EXTENSIONS].concat();
        Files { outputs: &self.paths, extensions, ..Files::default() }.vet()?;
        in_dimension!(self.dimension, D => self.write::<D>(host))
    }

    fn write_piece<const D: usize>(self, host: &dyn Host, ranks: &Ranks) -> Result<(), Failure> {
        let outputs = &outputs::of_rank(&self.paths, ranks)?;
        Files { outputs, extensions: RANK_EXTENSIONS.into(), ..Files::default() }.vet()?;
        let piece = assemble_piece::<D>(self.arrays, ranks.own());
        let fields = self.fields.iter();
        let file =
            fields.fold(PieceFile::new(&piece), |file, (name, values)| file.field(name, values));
        outputs::write_together(host, ranks, |batch| {
            self.paths.iter().try_for_each(|path| Ok(file.stage(batch, path, ranks)?))
        })
    }

    fn write<const D: usize>(self, host: &dyn Host) -> Result<(), Failure> {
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
        outputs::write(host, |batch| {
            self.paths.iter().try_for_each(|path| match NodeFormat::of(path) {
                Some(_) => Ok(file.stage(batch, path)?),
                None => Ok(picture.stage(batch, path)?),
            })
        })
    }
}
