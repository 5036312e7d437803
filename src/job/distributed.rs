//! One rank's share of a distributed job: it places its own nodes, and writes them as its piece of each file.

use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::Value;

use super::dimension::in_dimension;
use super::error::Error;
use super::host::{Host, Outcome};
use super::loader::Loader;
use super::message::Message;
use super::outputs::{self, Files};
use super::problem::Problem;
use super::{Job, Task, fill, report};
use crate::Report;
use crate::distributed::{Exchange, Ranks};
use crate::files::write::{PieceSet, piece_into_arrays};
use crate::files::{Batch, PieceFile};
use crate::fill::unshareable;
use crate::util::wording::counted;
use crate::util::{memory, parallel};

/// Takes the place of a job that this rank cannot start, so that the others in `world` do not wait for it.
pub fn give_up(world: &dyn Exchange, reason: &str) {
    Ranks::new(world).give_up(reason);
}

impl Job {
    /// Runs this rank's share of the job. All ranks of `world` must do so, and if one fails, all do.
    pub fn run_on(&self, host: &dyn Host, world: &dyn Exchange) -> Result<Outcome, Error> {
        // The rest takes long to compile, and is left out of builds that have no use for it.
        if const { !cfg!(feature = "distributed-jobs") } {
            return Err(Error::wrong_call("this build lacks the feature `distributed-jobs`"));
        }
        let (ranks, _limit) = (&Ranks::new(world), parallel::limit(self.threads));
        ranks.together(|| {
            self.validate()?;
            self.validate_distributed()?;
            let report = self.report.as_deref().filter(|_| ranks.own() == 0);
            validate_pieces(Files { report, ..self.files() }, ranks)?;
            let loader = Loader::of(self, host, ranks);
            let domain = self.load_domain(loader)?;
            in_dimension!(domain.dimension, D => {
                fill_piece(self, &Problem::<D>::new(self, domain, loader)?, report, host, ranks)
            })
        })
    }

    /// Refuses the options that ranks cannot share, before any file is read.
    fn validate_distributed(&self) -> Result<(), Error> {
        if self.task != Task::Fill {
            return Err(Error::wrong_call("only a fill can be distributed"));
        }
        let of_pictures = [
            ("colour", self.colour.is_some()),
            ("no_cut_away", self.no_cut_away),
            ("width", self.width.is_some()),
        ];
        let refused = (of_pictures.into_iter().find(|&(_, is_given)| is_given))
            .map(|(name, _)| (name, "a distributed fill draws no pictures"))
            .or(unshareable(self.surface_only, self.relax.unwrap_or(0), self.parts, self.strategy));
        refused.map_or(Ok(()), |(name, reason)| {
            let option = Message::with_options(&format!("--{}", name.replace('_', "-")));
            Err(Error::wrong_call(reason).within(option))
        })
    }
}

/// [`Files::validate`] for the pieces that this rank writes or removes in place of the outputs of `files`.
pub(super) fn validate_pieces(files: Files<'_>, ranks: &Ranks) -> Result<(), Error> {
    let mut pieces = Vec::<PathBuf>::new();
    for path in files.outputs {
        let set = PieceSet::new(path)?;
        pieces.push(set.piece(ranks.own()));
        if ranks.own() == 0 {
            pieces.extend(set.index().map(Path::to_path_buf));
            pieces.extend(set.found_from(ranks.count()));
        }
    }
    ranks.require_alike(files.outputs.len(), "its outputs differ from those")?;
    Files { outputs: &pieces, extensions: vec!["npz", "csv", "vtu", "pvtu"], ..files }.validate()
}

/// [`outputs::write`] on all `ranks`: each writes all that its `stage` adds, or none writes anything.
pub(super) fn write_together(
    host: &dyn Host,
    ranks: &Ranks,
    stage: outputs::Stage<'_>,
) -> Result<(), Error> {
    outputs::write_with(host, stage, &|batch: Batch| batch.commit_together(ranks))
}

fn fill_piece<const D: usize>(
    job: &Job,
    problem: &Problem<D>,
    report: Option<&Path>,
    host: &dyn Host,
    ranks: &Ranks,
) -> Result<Outcome, Error> {
    let piece = fill::build(job, problem, host)?.run_on(ranks)?;
    let nodes = piece.nodes();
    fill::review(job, nodes, host);
    let (mut figures, start) = (report::of_fill(job, &problem.setup, nodes), Instant::now());
    write_together(host, ranks, &mut |batch| {
        job.out.iter().try_for_each(|path| PieceFile::new(&piece).stage(batch, path, ranks))?;
        add_ranks(&mut figures, [nodes.len(), piece.halo_ids().len()], nodes.report(), ranks)?;
        figures["write_seconds"] = start.elapsed().as_secs_f64().into();
        report::stage(batch, report, &mut figures)
    })?;
    let all = counted(piece.rank_offsets()[ranks.count()] as usize, "node");
    let made = format!("{all} on {}", counted(ranks.count(), "rank"));
    fill::summarise(&made, nodes.report(), nodes.parts(), host);
    Ok(Outcome::of_fill(figures, Box::new(|| piece_into_arrays(piece))))
}

/// Makes the counts among this rank's `figures` those of all ranks, and adds the lists by rank.
fn add_ranks(
    figures: &mut Value,
    [own_nodes, halo_nodes]: [usize; 2],
    report: &Report,
    ranks: &Ranks,
) -> Result<(), Error> {
    let sums = ["nodes", "interior_nodes", "boundary_nodes", "ghost_nodes", "interface_nodes"];
    let lists = [
        ("rank_nodes", own_nodes as u64),
        ("halo_nodes", halo_nodes as u64),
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
