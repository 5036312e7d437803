//! Reads the files that a distributed fill wrote, one for each rank, and checks that together they
//! are one complete node set.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::limits::{MAX_GEOMETRY_BYTES, MAX_TABLE_BYTES};
use super::table::{self, NO_POINTS, Table};
use super::{TABLE_EXTENSIONS, parse_points, read, vtk};
use crate::files::write::PieceSet;
use crate::files::{Cause, Error};

/// The files that `path` stands for: those that a `.pvtu` lists, `n.0.npz` and so on if there is no `n.npz`,
/// and otherwise itself.
pub(crate) fn files_meant_by(path: &Path) -> Result<Vec<PathBuf>, Error> {
    let Ok(set) = PieceSet::new(path) else { return Ok(vec![path.into()]) };
    if set.index().is_some() {
        let names = read(path, &["pvtu"], MAX_GEOMETRY_BYTES, |bytes, _| vtk::sources(bytes))?;
        let directory = path.parent().unwrap_or(Path::new(""));
        return Ok(names.into_iter().map(|name| directory.join(name)).collect());
    }
    let pieces =
        (0..).map(|rank| set.piece(rank)).take_while(|piece| !path.exists() && piece.exists());
    let pieces: Vec<_> = pieces.collect();
    Ok(if pieces.is_empty() { vec![path.into()] } else { pieces })
}

/// The table of each of the `paths` that has points. If they are NPZ pieces, which record their
/// global ids, they must make up exactly one fill.
pub(crate) fn read_pieces(paths: &[PathBuf]) -> Result<Vec<(&Path, Table)>, Error> {
    let (mut tables, mut shares, mut last_empty) = (Vec::new(), Vec::new(), None);
    for path in paths {
        let (table, share) = read(path, TABLE_EXTENSIONS, MAX_TABLE_BYTES, |bytes, extension| {
            let share = (extension == "npz").then(|| table::ids_of_piece(bytes)).flatten();
            Ok((parse_points(bytes, extension), share))
        })?;
        shares.extend(share.map(|(ids, offsets)| Share { path, ids, offsets }));
        match table.map_err(|error| error.in_file(path)) {
            Ok(table) => tables.push((&**path, table)),
            Err(error) if matches!(error.cause(), Cause::Content(why) if why == NO_POINTS) => {
                last_empty = Some(error);
            }
            Err(error) => return Err(error),
        }
    }
    verify(&shares)?;
    last_empty.filter(|_| tables.is_empty()).map_or(Ok(tables), Err)
}

/// The ids of one piece, and the first id of every rank as that piece records them.
struct Share<'a> {
    path: &'a Path,
    ids: Range<u64>,
    offsets: Vec<u64>,
}

fn verify(shares: &[Share<'_>]) -> Result<(), Error> {
    let Some(Share { path: first, offsets, .. }) = shares.first() else { return Ok(()) };
    let fault = |path, reason: String| Err(Error::content(reason).in_file(path));
    if let Some(other) = shares.iter().find(|share| share.offsets != *offsets) {
        return fault(
            other.path,
            format!("it is a piece of another fill than {}", first.display()),
        );
    }
    for (rank, ends) in offsets.windows(2).enumerate().filter(|(_, ends)| ends[0] < ends[1]) {
        let mut given = shares.iter().filter(|share| share.ids == (ends[0]..ends[1]));
        let count = offsets.len() - 1;
        match (given.next(), given.next()) {
            (None, _) => {
                return fault(
                    first,
                    format!("it is one of {count} pieces, and that of rank {rank} is missing"),
                );
            }
            (_, Some(twin)) => {
                return fault(twin.path, format!("the piece of rank {rank} is given twice"));
            }
            _ => {}
        }
    }
    Ok(())
}
