//! `nodefill fill --distributed`, on one rank.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::Value;

use super::failure::Failure;
use super::fill;
use super::host::{Host, Outcome};
use super::outputs::{self, Files, RANK_EXTENSIONS};
use super::problem::{self, Action, Problem, ProblemArgs};
use super::report;
use crate::distributed::{Piece, Ranks};
use crate::files::PieceFile;
use crate::files::write::piece_into_arrays;
use crate::util::memory;
use crate::util::wording::counted;

#[inline] // See `Command::run`.
pub fn run(args: &fill::Args, host: &dyn Host, ranks: &Ranks) -> Result<Outcome, Failure> {
    ranks.together(|| {
        args.vet_distributed()?;
        let files = outputs::of_rank(&args.out, ranks)?;
        problem::run(&Rank { args, ranks, files }, host)
    })
}

struct Rank<'a> {
    args: &'a fill::Args,
    ranks: &'a Ranks<'a>,
    /// Those that it writes or removes, apart from the report.
    files: Vec<PathBuf>,
}

impl Action for Rank<'_> {
    fn problem(&self) -> &ProblemArgs {
        &self.args.problem
    }

    fn files(&self) -> Files<'_> {
        let Files { inputs, report, .. } = self.args.files();
        let extensions = RANK_EXTENSIONS.into();
        Files {
            inputs,
            outputs: &self.files,
            extensions,
            report: report.filter(|_| self.ranks.own() == 0),
        }
    }

    fn run<const D: usize>(
        &self,
        problem: &Problem<D>,
        host: &dyn Host,
    ) -> Result<Outcome, Failure> {
        let Self { args, ranks, .. } = *self;
        let piece = args.fill(problem, host)?.run_on(ranks)?;
        args.review(piece.nodes(), host);
        let (mut figures, start) = (args.figures(problem, piece.nodes()), Instant::now());
        outputs::write_together(host, ranks, |batch| {
            args.out
                .iter()
                .try_for_each(|path| PieceFile::new(&piece).stage(batch, path, ranks))?;
            add_ranks(&mut figures, &piece, ranks)?;
            figures["write_seconds"] = start.elapsed().as_secs_f64().into();
            report::stage(batch, self.files().report, &mut figures)
        })?;
        let nodes = counted(piece.rank_offsets()[ranks.count()] as usize, "node");
        fill::summarise(
            &format!("{nodes} on {}", counted(ranks.count(), "rank")),
            piece.nodes(),
            host,
        );
        Ok(Outcome { figures, breaches: None, nodes: Some(Box::new(|| piece_into_arrays(piece))) })
    }
}

/// Makes the counts among the `figures` of a `piece` those of all ranks, and adds the lists by rank.
fn add_ranks<const D: usize>(
    figures: &mut Value,
    piece: &Piece<D>,
    ranks: &Ranks,
) -> Result<(), Failure> {
    let sums = ["nodes", "interior_nodes", "boundary_nodes", "ghost_nodes", "interface_nodes"];
    let report = piece.nodes().report();
    let lists = [
        ("rank_nodes", piece.nodes().len() as u64),
        ("halo_nodes", piece.halo_ids().len() as u64),
        ("rank_expanded", report.work.iter().map(|work| work.expanded as u64).sum()),
        ("peak_bytes", memory::peak().unwrap_or(0)),
        ("bytes_sent", ranks.bytes_sent()),
    ];
    let own = (sums.map(|name| figures[name].as_u64().unwrap_or(0)), lists.map(|list| list.1));
    let all = ranks.gather(&[own])?;
    for (place, name) in sums.into_iter().enumerate() {
        figures[name] = all.iter().map(|rank| rank.0[place]).sum::<u64>().into();
    }
    for (place, (name, _)) in lists.into_iter().enumerate() {
        figures[name] = all.iter().map(|rank| rank.1[place]).collect();
    }
    figures["ranks"] = ranks.count().into();
    figures["rounds"] = report.rounds.into();
    figures["exchanges"] = ranks.steps().into();
    Ok(())
}
