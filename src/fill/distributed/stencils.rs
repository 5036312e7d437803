//! Finding the stencils of a rank's own nodes among the nodes of all ranks.
//!
//! Ranks first send each other the nodes near their borders. A search that reached farther is found by the
//! same check as a range query of the fill, and is repeated with the missing nodes.

use super::local_nodes::{LocalNodes, PackedNode, PieceHalo};
use super::query_check::{Missed, QueryCheck, SentNodes};
use crate::fill::estimate::stencil_radius;
use crate::fill::finish::StencilSearch;
use crate::fill::request::Request;
use crate::geometry::vector::distance;
use crate::index::Located;
use crate::kd_tree::KdTree;
use crate::nodes::{PLANE_MARGIN, WIDEST_SEARCH};
use crate::util::sorting::sort_by;
use crate::{Error, NodeSet};

/// A node is copied to the ranks within this many radii of a usual stencil. Those along an edge of the domain,
/// and the first search for visible nodes at a face, reach about as far.
const REACH: f64 = 1.7;

/// Gives `local` the stencils of this `size`, by the numbers of the piece, and returns their halo.
pub(super) fn add<const D: usize>(
    local: &mut LocalNodes<D>,
    request: &Request<'_, D>,
    size: usize,
    threads: usize,
) -> Result<PieceHalo<D>, Error> {
    let search = StencilSearch::new(request, size, local.nodes.report.scale, threads)?;
    let short = find(local, &search, request, size, threads)?;

    let total = local.rank_offsets[request.ranks.count()] as usize;
    let faulty = search
        .faulty(&local.nodes, &short, total)
        .map(|(first, count)| (local.keys[first], (local.nodes.positions[first], count as u64)));
    let all = request.ranks.gather(faulty.as_slice())?;
    if let Some(&(_, (point, _))) = all.iter().min_by_key(|(key, _)| key) {
        let count = all.iter().map(|&(_, (_, count))| count as usize).sum();
        local.nodes.report.warnings.push(search.warning(point, count));
    }
    // So all pieces have that array, or none.
    if request.ranks.sum(local.nodes.other_stencils.nodes.len())? > 0 {
        local.nodes.other_stencils.size = size;
    }
    Ok(renumber(local))
}

/// Finds the stencils, and again those that lacked a node. Gives the node of each that is short of visible ones.
fn find<const D: usize>(
    local: &mut LocalNodes<D>,
    search: &StencilSearch<'_, D>,
    request: &Request<'_, D>,
    size: usize,
    threads: usize,
) -> Result<Vec<u32>, Error> {
    let margin = if request.options.has_visible_stencils() { PLANE_MARGIN } else { 0.0 };
    let (reach, widest) =
        (REACH * stencil_radius(D, size) + margin, WIDEST_SEARCH.saturating_mul(size));
    let mut sent = local.copy_border_nodes(reach, widest, request.ranks)?;
    let mut tree = KdTree::with_threads(&local.nodes.positions, threads)?;
    // By the numbers of the piece, which stay as they are when nodes arrive.
    let (mut due, mut short): (Vec<_>, Vec<_>) = ((0..local.own_count()).collect(), Vec::new());
    for repeats in 0.. {
        request.monitor.check()?;
        let is_first = repeats == 0;
        let mut reaches = Vec::new();
        if is_first || !due.is_empty() {
            let row = |number| {
                if is_first { Some(number as usize) } else { due.binary_search(&number).ok() }
            };
            let row_of = |node: u32| local.own_number(node as usize).and_then(row);
            let (stencils, revision) = search.run(&local.nodes, Some(&tree), due.len(), &row_of)?;
            short.retain(|&number| row(number).is_none());
            short.extend(revision.short.iter().flat_map(|&node| local.own_number(node as usize)));
            let mut others = local.nodes.other_stencils.sorted(&|node| row_of(node).is_none());
            for (row, members) in revision.others.iter().enumerate() {
                others.push(members, revision.others.shifts_of(row));
            }
            (local.nodes.other_stencils, reaches) = (others, revision.reaches);
            match &mut local.nodes.stencils {
                Some(all) => due.iter().enumerate().for_each(|(new, &row)| {
                    all.replace(row as usize, stencils.of(new), stencils.shifts_of(new))
                }),
                none => *none = Some(stencils),
            }
        }
        let Some(Missed { queries, nodes }) =
            check_queries(local, &tree, &due, &reaches, repeats, &mut sent, request)?
        else {
            break;
        };
        let mut is_short = vec![false; due.len()];
        for query in queries {
            is_short[query.checked_sub(due.len()).map_or(query, |wider| reaches[wider].0)] = true;
        }
        due = due.into_iter().zip(is_short).filter(|due| due.1).map(|due| due.0).collect();
        if !nodes.is_empty() {
            drop(tree);
            local.admit(nodes, &[]);
            tree = KdTree::with_threads(&local.nodes.positions, threads)?;
        }
    }
    local.nodes.other_stencils = local.nodes.other_stencils.sorted(&|_| true);
    let stencils = local.nodes.stencils.iter();
    Ok(stencils.flat_map(|all| short.iter().map(|&number| all.of(number as usize)[0])).collect())
}

/// Checks the range queries for the stencils that were `due`: one for the nearest nodes of each, and then the wider
/// `reaches` of some.
fn check_queries<const D: usize>(
    local: &LocalNodes<D>,
    tree: &KdTree<D>,
    due: &[u32],
    reaches: &[(usize, f64)],
    repeats: i32,
    sent: &mut SentNodes,
    request: &Request<'_, D>,
) -> Result<Option<Missed<PackedNode<D>>>, Error> {
    let (positions, period) = (&local.nodes.positions, &local.nodes.period);
    let stencils = local.nodes.stencils.as_ref().expect("they have been found");
    let query = |query: usize| {
        let (row, reach) =
            query.checked_sub(due.len()).map_or((query, 0.0), |wider| reaches[wider]);
        let stencil = stencils.of(due[row] as usize);
        let [first, last] = [0, stencil.len() - 1].map(|place| stencil[place] as usize);
        let shift = stencils
            .shifts_of(due[row] as usize)
            .last_chunk()
            .map_or([0; D], |shift| shift.map(i32::from));
        local.ball(
            first,
            distance(positions[first], period.shifted(positions[last], shift)).max(reach),
        )
    };
    let within = |_, balls: &[Located<D>], visit: &mut dyn FnMut(usize, u32)| {
        local.own_within(tree, balls, visit)
    };
    let pack = |number: u32| local.pack(stencils.of(number as usize)[0] as usize);
    let check = QueryCheck {
        queries: due.len() + reaches.len(),
        query: &query,
        repeats,
        within: &within,
        pack: &pack,
    };
    sent.check_queries(&check, &local.subdomains, request.ranks)
}

/// Gives the members of the stencils their numbers in the piece, and returns the halo. The `local` then
/// tells own nodes from others, but no longer the ids of those.
fn renumber<const D: usize>(local: &mut LocalNodes<D>) -> PieceHalo<D> {
    let (count, mut is_used) = (local.own_count(), vec![false; local.nodes.len()]);
    let NodeSet { stencils, other_stencils, .. } = &local.nodes;
    for all in stencils.iter().chain([other_stencils]) {
        all.nodes.iter().for_each(|&node| is_used[node as usize] = true);
    }
    let used = (0..is_used.len()).filter(|&node| is_used[node] && local.numbers[node] >= count);
    let mut halo: Vec<_> = used.map(|node| (local.id(node), node)).collect();
    sort_by(&mut halo, Ord::cmp);

    let LocalNodes { nodes, numbers, .. } = local;
    halo.iter().zip(count..).for_each(|(&(_, node), number)| numbers[node] = number);
    for all in nodes.stencils.iter_mut().chain([&mut nodes.other_stencils]) {
        all.nodes.iter_mut().for_each(|node| *node = numbers[*node as usize]);
    }
    halo.into_iter().map(|(id, node)| (id, nodes.positions[node])).collect()
}
