//! Reads a table of points from NumPy's NPZ format: a zip archive of named arrays, compressed or
//! not.

use std::io::Cursor;

use zip::ZipArchive;

use super::{Purpose, Table, arrays, has_depth, npy};
use crate::files::Error;
use crate::files::read::array::Array;
use crate::files::read::limits::{MAX_TABLE_BYTES, read_within};
use crate::files::read::text::quoted;

const POSITIONS: [&str; 4] = ["positions", "points", "nodes", "coordinates"];

pub(super) fn parse(bytes: &[u8], purpose: Purpose) -> Result<Table, Error> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| {
        Error::content(format!("this is not a whole NPZ file; is it cut off? ({error})"))
    })?;
    let names: Vec<String> = (archive.file_names().map(|name| name.unwrap_or_default()))
        .map(|name| name.trim_end_matches(".npy").to_owned())
        .collect();
    let mut find = |name: &str| {
        let exact = names.iter().position(|known| known == name);
        let index =
            exact.or_else(|| names.iter().position(|known| known.eq_ignore_ascii_case(name)));
        let array = index.map(|index| member(&mut archive, index)).transpose();
        array.map_err(|error| error.within(&format!("array {}", quoted(name))))
    };
    if let [only] = &names[..]
        && let Some(array) = find(only)?
    {
        return arrays::unnamed(array, purpose);
    }
    for name in POSITIONS {
        if let Some(positions) = find(name)? {
            let groups = arrays::numbered_names(find("group_names")?);
            let mut table = arrays::named(positions, &mut find, &groups, purpose)?;
            if purpose == Purpose::Whole {
                let others = names.iter().filter(|other| !other.eq_ignore_ascii_case(name));
                arrays::add_others(&mut table, &Vec::from_iter(others.cloned()), &mut find)?;
            }
            return Ok(table);
        }
    }
    let found = quoted(&names.join(", "));
    Err(Error::content(format!("expected an array named `positions`, found {found}")))
}

/// The ids of a rank's piece and the first id of every rank, if the file is such a piece.
#[cfg(all(feature = "cli", not(test)))]
pub(in crate::files::read) fn ids_of_piece(
    bytes: &[u8],
) -> Option<(std::ops::Range<u64>, Vec<u64>)> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).ok()?;
    let mut numbers = |name: &str| {
        let index = archive.index_for_name(name)?;
        member(&mut archive, index).ok()?.numbers(name).ok()
    };
    let offsets = numbers("rank_offsets.npy")?.into_iter().map(|id| id as u64).collect();
    let ids = numbers("ids.npy")?;
    let first = ids.first().map_or(0, |&id| id as u64);
    Some((first..first.saturating_add(ids.len() as u64), offsets))
}

fn member(archive: &mut ZipArchive<Cursor<&[u8]>>, index: usize) -> Result<Array, Error> {
    let file = archive.by_index(index).map_err(|error| Error::content(error.to_string()))?;
    let (size, may_have_depth) = (file.size(), file.name().is_ok_and(|name| has_depth(&name)));
    npy::parse(&read_within(file, size, MAX_TABLE_BYTES)?, may_have_depth)
}
