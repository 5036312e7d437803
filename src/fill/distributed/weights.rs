//! Finding the shares of a rank's own nodes for a quadrature. As for [stencils](super::stencils), the nodes near the borders
//! are copied first, and the work is repeated if a cell has needed more.

use super::local_nodes::LocalNodes;
use super::query_check::QueryCheck;
use crate::Error;
use crate::boundary::query::Boundary;
use crate::fill::finish;
use crate::fill::request::Request;
use crate::index::Located;
use crate::kd_tree::KdTree;
use crate::nodes::quadrature::shares::Shares;

/// A node is copied to the ranks within this many spacings.
const REACH: f64 = 4.5;

/// The shares of this rank's nodes, by their numbers in the piece. It leaves `local` with the nodes that it had.
pub(super) fn shares<const D: usize>(
    local: &mut LocalNodes<D>,
    request: &Request<'_, D>,
    boundary: &Boundary<'_, D>,
    threads: usize,
) -> Result<Shares<D>, Error> {
    let ranks = request.ranks;
    let (mut sent, mut known) = (local.copy_border_nodes(REACH, 4 << D, ranks)?, None);
    let mut repeats = 0;
    let mut shares = loop {
        let is_own = |node: usize| local.own_number(node).is_some();
        let shares = known.take().map_or_else(
            || finish::shares(request, &local.nodes, boundary, &is_own, threads),
            Ok,
        )?;
        let tree = KdTree::with_threads(&local.nodes.positions, threads)?;
        let own: Vec<_> = (0..local.nodes.len()).filter(|&node| is_own(node)).collect();
        let check = QueryCheck {
            queries: shares.reaches.len(),
            query: &|query| local.ball(shares.reaches[query].0 as usize, shares.reaches[query].1),
            repeats,
            within: &|_, balls: &[Located<D>], visit: &mut dyn FnMut(usize, u32)| {
                local.own_within(&tree, balls, visit)
            },
            pack: &|number| local.pack(own[number as usize]),
        };
        match sent.check_queries(&check, &local.subdomains, ranks)? {
            None => break shares,
            Some(missed) if missed.nodes.is_empty() => known = Some(shares),
            Some(missed) => local.admit(missed.nodes, &[]),
        }
        repeats += 1;
    };

    // What goes to another rank's node goes to a pinned one, which has the same place on all.
    let is_foreign = |node: u32| local.own_number(node as usize).is_none();
    let parts: Vec<_> = shares.parts.extract_if(.., |part| is_foreign(part.node)).collect();
    let faces: Vec<_> = shares.faces.extract_if(.., |face| is_foreign(face.node)).collect();
    shares.parts.extend(ranks.gather(&parts)?.into_iter().filter(|part| !is_foreign(part.node)));
    shares.faces.extend(ranks.gather(&faces)?.into_iter().filter(|face| !is_foreign(face.node)));
    let kept = shares.kept.iter_mut().map(|kept| &mut kept.0);
    let others = shares
        .parts
        .iter_mut()
        .map(|part| &mut part.node)
        .chain(shares.faces.iter_mut().map(|face| &mut face.node));
    kept.chain(others).for_each(|node| *node = local.numbers[*node as usize]);

    let copies: Vec<_> = local.placed().filter(|&node| local.own_number(node).is_none()).collect();
    local.admit(Vec::new(), &copies);
    Ok(shares)
}
