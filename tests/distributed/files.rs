//! Writing the pieces from the library.

use std::fs;
use std::path::Path;

use nodefill::distributed::Exchange;
use nodefill::files::{PieceFile, read_points};
use nodefill::{Ball, Fill};

use crate::threads_as_ranks::on_ranks;
use crate::whole::pieces;

fn contents(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let file = |entry: fs::DirEntry| {
        (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap_or_default())
    };
    let mut files: Vec<_> = entries.map(file).collect();
    files.sort();
    files
}

#[test]
fn all_ranks_write_or_none_does() {
    let folder = tempfile::tempdir().unwrap();
    let pieces = pieces(3, &|| Fill::new(Ball::new([0.0; 2], 1.0), 0.1).ghosts(true));
    // Each rank saves the piece of the rank that `whose` gives, with a field of the name that `name` gives.
    let save = |whose: fn(usize) -> usize, name: fn(usize) -> &'static str| {
        on_ranks(3, |exchange| {
            let piece = &pieces[whose(exchange.own_rank())];
            let file =
                PieceFile::new(piece).field(name(exchange.own_rank()), piece.nodes().spacings());
            file.save(folder.path().join("n.pvtu"), exchange).map_err(|error| error.to_string())
        })
    };
    assert_eq!(save(|rank| rank, |_| "u"), [Ok(()), Ok(()), Ok(())]);
    for (rank, piece) in pieces.iter().enumerate() {
        let table = read_points(folder.path().join(format!("n.{rank}.vtu"))).unwrap();
        assert_eq!(table.points(), Ok(piece.nodes().positions()));
    }
    fs::remove_file(folder.path().join("n.2.vtu")).unwrap();
    fs::create_dir(folder.path().join("n.2.vtu")).unwrap();

    let before = contents(folder.path());
    for (outcomes, cause) in [
        (save(|rank| rank, |_| "v"), "n.2.vtu: cannot be written: it is a directory"),
        (save(|rank| rank, |_| "ids"), "is a name that the file uses already"),
        (
            save(|rank| rank, |rank| ["u", "v"][rank % 2]),
            "rank 1: its file name, fields or fill differ",
        ),
        (save(|rank| rank.min(1), |_| "u"), "the piece is that of rank 1 of 3"),
    ] {
        let has_cause = |outcome: &Result<(), String>| {
            outcome.as_ref().is_err_and(|error| error.contains(cause))
        };
        assert!(outcomes.iter().all(has_cause), "{outcomes:?}");
    }
    assert!(contents(folder.path()) == before);
}
