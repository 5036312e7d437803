//! [`PieceFile`]: saves the result of a distributed fill as one file for each rank, with an index
//! file for ParaView if the format is PVTU.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use zip::ZipArchive;

use super::columns::{Field, NodeColumns};
use super::{Batch, NodeFormat, node_file, vtu};
use crate::distributed::{Exchange, Piece, Ranks};
use crate::files::Error;

/// Writes the pieces of a distributed fill, with any fields of your own.
///
/// For `n.npz`, rank 3 writes `n.3.npz`, and likewise for CSV. For `n.pvtu` it writes `n.3.vtu`, and rank 0
/// also that index, which ParaView opens as one set.
///
/// ```
/// use nodefill::distributed::{Exchange, Piece};
/// use nodefill::files::{Error, PieceFile};
///
/// fn save(piece: &Piece<3>, u: &[f64], world: &dyn Exchange) -> Result<(), Error> {
///     PieceFile::new(piece).field("u", u).save("solution.pvtu", world)
/// }
/// ```
#[derive(Clone, Debug)]
#[must_use = "nothing is written until it is saved"]
pub struct PieceFile<'a, const D: usize> {
    piece: &'a Piece<D>,
    fields: Vec<Field<'a>>,
}

impl<'a, const D: usize> PieceFile<'a, D> {
    /// Everything about `piece` that the format can hold.
    pub fn new(piece: &'a Piece<D>) -> Self {
        Self { piece, fields: Vec::new() }
    }

    /// Adds a value for each own node, under a name that the file does not use yet. All ranks must add the same.
    pub fn field(mut self, name: impl Into<String>, values: &'a [f64]) -> Self {
        self.fields.push(Field { name: name.into(), values });
        self
    }

    /// Writes the files of all ranks of the fill's `exchange`, or none. All must call this.
    ///
    /// They replace an earlier set of that name, also its pieces of further ranks.
    pub fn save(&self, path: impl AsRef<Path>, exchange: &dyn Exchange) -> Result<(), Error> {
        let (ranks, mut batch) = (Ranks::new(exchange), Batch::new());
        ranks.together(|| {
            self.stage(&mut batch, path.as_ref(), &ranks)?;
            batch.commit_together(&ranks)
        })
    }

    pub(crate) fn stage(&self, batch: &mut Batch, path: &Path, ranks: &Ranks) -> Result<(), Error> {
        let links = &self.piece.links;
        if (links.rank, links.rank_offsets.len()) != (ranks.own(), ranks.count() + 1) {
            let (own, count) = (links.rank, links.rank_offsets.len() - 1);
            let reason = format!("the piece is that of rank {own} of {count}");
            return Err(Error::content(reason).in_file(path));
        }
        let names = Vec::from_iter(self.fields.iter().map(|field| &field.name));
        let facts = (path.file_name(), names, &links.rank_offsets);
        ranks.require_alike(facts, "its file name, fields or fill differ from those")?;
        stage(&NodeColumns::of_piece(self.piece, &self.fields), batch, &PieceSet::new(path)?, ranks)
    }
}

fn stage(
    columns: &NodeColumns,
    batch: &mut Batch,
    set: &PieceSet,
    ranks: &Ranks,
) -> Result<(), Error> {
    node_file::stage(columns, batch, &set.piece(ranks.own()))?;
    if ranks.own() > 0 {
        return Ok(());
    }
    // Pieces left by an earlier fill on more ranks would be mistaken for part of this set.
    set.found_from(ranks.count()).into_iter().for_each(|path| batch.remove(path));
    let Some(index) = set.index() else { return Ok(()) };
    let name = |rank| Some(set.piece(rank).file_name()?.to_str()?.to_owned());
    let names: Option<Vec<_>> = (0..ranks.count()).map(name).collect();
    let names = names.filter(|names| !names[0].contains(char::is_control));
    let names = names.ok_or_else(|| Error::content("XML cannot hold this name").in_file(index))?;
    batch.stage(index, |out| vtu::write_index(columns, &names, out))
}

/// The files that one path stands for.
pub(crate) struct PieceSet<'a>(&'a Path);

impl<'a> PieceSet<'a> {
    const EXTENSIONS: &'static [&'static str] = &["npz", "csv", "pvtu"];

    pub(crate) fn new(path: &'a Path) -> Result<Self, Error> {
        let extension = path.extension().unwrap_or_default();
        if Self::EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)) {
            return Ok(Self(path));
        }
        let advice = "a distributed fill writes no others";
        Err(Error::unknown_extension(Self::EXTENSIONS).advising(advice).in_file(path))
    }

    /// The file that lists the pieces, if the format has one.
    pub(crate) fn index(&self) -> Option<&'a Path> {
        NodeFormat::of(self.0).is_none().then_some(self.0)
    }

    pub(crate) fn piece(&self, rank: usize) -> PathBuf {
        let extension = self.0.extension().filter(|_| self.index().is_none());
        self.0
            .with_extension(rank.to_string())
            .with_added_extension(extension.unwrap_or("vtu".as_ref()))
    }

    /// The pieces that a fill has left on the disk, from that of the rank `first` on.
    pub(crate) fn found_from(&self, first: usize) -> Vec<PathBuf> {
        (first..)
            .map(|rank| self.piece(rank))
            .take_while(|path| is_piece(path) == Some(true))
            .collect()
    }
}

fn is_piece(path: &Path) -> Option<bool> {
    let file = File::open(Some(path).filter(|path| path.is_file())?).ok()?;
    if NodeFormat::of(path) == Some(NodeFormat::Npz) {
        return Some(ZipArchive::new(file).ok()?.index_for_name("rank_offsets.npy").is_some());
    }
    let mut start = Vec::new();
    file.take(256).read_to_end(&mut start).ok()?;
    let start = String::from_utf8_lossy(&start);
    let header = format!("{},", start.lines().next()?);
    Some(start.contains(vtu::PIECE_MARK) || header.contains(",h,kind,id,rank,"))
}
