//! The post-pass, which restores separation after the lock-free fronts. It removes one node of each flagged
//! conflict, and expands the nodes around it again to refill the gap. Its cost is proportional to the number
//! of conflicts, not of nodes.

use std::time::Instant;

use super::conflicts::Resolution;
use super::fronts;
use super::halo::Halo;
use super::placement::{Placement, Starts};
use super::problem::Halt;
use crate::nodes::Phases;

/// Resolves the conflicts that have been flagged since the last pass.
///
/// A reproducible fill refills in rounds, which ranks can share. Those may conflict again, but only among
/// new nodes, of which some stay. So this ends.
pub(super) fn run<const D: usize>(
    placement: &mut Placement<'_, D>,
    halo: &mut dyn Halo<D>,
) -> Result<(), Halt> {
    loop {
        let (start, phases) = (Instant::now(), placement.report.phases);
        let Placement { index, workers, .. } = placement;
        let flags = workers.iter_mut().flat_map(|worker| worker.state.conflicts.drain(..));
        // A turn that was undone has left its flags.
        let store = index.node_store();
        let conflicts: Vec<_> = flags.filter(|&(a, b)| store.h(a).min(store.h(b)) > 0.0).collect();
        let Resolution { flagged, removed, erased, mut around } =
            halo.resolve(index, &conflicts)?;
        if flagged == 0 {
            return Ok(());
        }
        placement.report.flagged += flagged;
        placement.report.removed += removed.len();
        let places = removed.iter().map(|node| node.position);
        placement.repairs.extend(places.filter(|&place| placement.index.owns(place)));
        placement.gaps.extend(erased);
        // A halo node is among the gaps already.
        placement.gaps.sort_unstable();
        placement.gaps.dedup();

        around.retain(|node| !placement.is_crowded(node.id));
        let (before, starts) = (placement.len(), Starts { nodes: around, darts: Vec::new() });
        if placement.schedule.reproducible {
            fronts::advance(placement, halo, &starts)?;
        } else {
            fronts::advance_alone(placement, &starts)?;
        }
        placement.report.refilled += halo.ranks().sum(placement.len() - before)?;
        placement.report.phases =
            Phases { post_pass: phases.post_pass + start.elapsed(), ..phases };
    }
}
