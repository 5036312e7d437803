//! Comparing the pieces of a fill with the node set of one process.

use std::collections::{HashMap, HashSet};

use nodefill::distributed::{Exchange, Piece};
use nodefill::nodes::Quadrature;
use nodefill::{Fill, Kind, NodeSet, Report};

use crate::threads_as_ranks::on_ranks;

pub fn pieces<'a, const D: usize>(
    ranks: usize,
    fill: &(dyn Fn() -> Fill<'a, D> + Sync),
) -> Vec<Piece<D>> {
    on_ranks(ranks, |exchange| {
        let threads = 1 + exchange.own_rank() % 2;
        fill().threads(threads).distributed(exchange).run().unwrap()
    })
}

/// Panics unless `fill` gives the same on each number of `ranks` as in one process, and returns the report of that.
pub fn assert_same<'a, const D: usize>(
    ranks: &[usize],
    fill: &(dyn Fn() -> Fill<'a, D> + Sync),
) -> Report {
    let whole = fill().reproducible(true).run().unwrap();
    for &count in ranks {
        println!("{} nodes in {} cells on {count} ranks", whole.len(), whole.report().cells);
        let pieces = pieces(count, fill);
        let numbers = numbers_in(&whole, &pieces);
        let all: Vec<_> = numbers.iter().map(|&node| whole.positions()[node]).collect();
        for (rank, piece) in pieces.iter().enumerate() {
            assert_nodes(piece, &whole, &numbers);
            assert_halo(piece, rank, &all);
            let share = (count * piece.nodes().len()) as f64 / whole.len() as f64;
            assert!((share - 1.0).abs() < 0.15 || whole.len() < 50 * count, "a share of {share}");
        }
    }
    whole.report().clone()
}

/// For each id, the node of `whole` that is in its place.
fn numbers_in<const D: usize>(whole: &NodeSet<D>, pieces: &[Piece<D>]) -> Vec<usize> {
    // The ghosts of two boundary nodes can coincide, and so do the lips of a crack.
    let key = |nodes: &NodeSet<D>, node: usize| {
        let (host, normal) = (
            nodes.boundary_of(node).unwrap_or(node),
            nodes.normals().map_or([0.0; D], |all| all[node]),
        );
        [nodes.positions()[node], nodes.positions()[host], normal]
            .map(|vector| vector.map(f64::to_bits))
    };
    let mut unused: HashMap<_, _> = (0..whole.len()).map(|node| (key(whole, node), node)).collect();
    let mut numbers = Vec::new();
    for piece in pieces {
        let first = numbers.len() as u64;
        assert_eq!(piece.ids(), first..first + piece.nodes().len() as u64);
        for node in 0..piece.nodes().len() {
            let found = unused.remove(&key(piece.nodes(), node));
            numbers.push(
                found.unwrap_or_else(|| panic!("{:?} is extra", piece.nodes().positions()[node])),
            );
        }
    }
    assert!(unused.is_empty(), "{} nodes are missing", unused.len());
    numbers
}

fn assert_nodes<const D: usize>(piece: &Piece<D>, whole: &NodeSet<D>, numbers: &[usize]) {
    let labels = |nodes: &NodeSet<D>, node: usize| {
        let roles =
            (nodes.kind(node), nodes.group(node), nodes.region(node), nodes.other_region(node));
        (
            nodes.spacings()[node],
            nodes.source(node),
            nodes.normals().map(|all| all[node]),
            nodes.cell(node),
            roles,
        )
    };
    let in_whole = |stencil: &[u32]| {
        Vec::from_iter(
            stencil.iter().map(|&member| numbers[piece.id(member as usize) as usize] as u32),
        )
    };
    let nodes = piece.nodes();
    for (node, id) in piece.ids().enumerate() {
        let same = numbers[id as usize];
        assert_eq!(labels(nodes, node), labels(whole, same));
        let stencil = piece.stencils().map(|all| in_whole(all.of(node)));
        assert_eq!(stencil.as_deref(), whole.stencils().map(|all| all.of(same)));
        assert_eq!(piece.other_stencil(node).map(in_whole).as_deref(), whole.other_stencil(same));
        let size = whole.stencils().map_or(0, |all| all.size());
        let shifts = |all: &[[i8; D]], node: usize| all[node * size..][..size].to_vec();
        assert_eq!(
            piece.stencil_shifts().map(|all| shifts(all, node)),
            whole.stencil_shifts().map(|all| shifts(all, same))
        );
        assert_eq!(piece.other_stencil_shifts(node), whole.other_stencil_shifts(same));
    }
    if let Some((own, all)) = nodes.quadrature().zip(whole.quadrature()) {
        let same = |node: usize| numbers[piece.id(node) as usize];
        let is_here: HashSet<_> = (0..nodes.len()).map(same).collect();
        for node in 0..nodes.len() {
            assert_eq!(own.volumes()[node], all.volumes()[same(node)]);
        }
        let faces = |weights: &Quadrature<D>, number: &dyn Fn(usize) -> usize| {
            let shares = weights.surface().iter().chain(weights.interfaces());
            let mut rows = Vec::from_iter(shares.map(|share| {
                (number(share.node()), share.group(), share.region(), share.area().to_bits())
            }));
            rows.retain(|row| is_here.contains(&row.0));
            rows.sort_unstable();
            rows
        };
        assert_eq!(faces(own, &same), faces(all, &|node| node));
    }
    assert_eq!(nodes.quadrature().is_some(), whole.quadrature().is_some());
    assert_eq!(
        (nodes.group_names(), nodes.region_names(), nodes.period()),
        (whole.group_names(), whole.region_names(), whole.period())
    );
    let figures = |report: &Report| {
        let Report { scale, cells, rounds, flagged, removed, refilled, .. } = *report;
        (scale, cells, rounds, flagged, removed, refilled, report.warnings.clone())
    };
    assert_eq!(figures(nodes.report()), figures(whole.report()));
}

/// `all` are the positions by id.
fn assert_halo<const D: usize>(piece: &Piece<D>, rank: usize, all: &[[f64; D]]) {
    let (ids, offsets) = (piece.halo_ids(), piece.rank_offsets());
    assert_eq!(offsets.last(), Some(&(all.len() as u64)));
    assert!(ids.is_sorted_by(|a, b| a < b) && piece.owner(all.len() as u64).is_none());
    assert_eq!(piece.halo_positions(), Vec::from_iter(ids.iter().map(|&id| all[id as usize])));
    for &id in ids {
        let owner = piece.owner(id).unwrap();
        assert!(owner != rank && (offsets[owner]..offsets[owner + 1]).contains(&id));
    }
    if let Some(stencils) = piece.stencils() {
        let others = (0..piece.nodes().len()).flat_map(|node| piece.other_stencil(node)).flatten();
        let used =
            stencils.as_slice().iter().chain(others).map(|&number| piece.id(number as usize));
        let remote: HashSet<_> = used.filter(|id| !piece.ids().contains(id)).collect();
        assert_eq!(remote.len(), ids.len());
    }
}

/// Panics unless each piece's halo has every node that is within two of its own spacings of the piece.
pub fn assert_plain_halos<const D: usize>(pieces: &[Piece<D>]) {
    for piece in pieces {
        let nodes = piece.nodes();
        let own = (0..nodes.len()).filter(|&node| nodes.kind(node) != Kind::Ghost);
        let own: Vec<_> = own.map(|node| nodes.positions()[node]).collect();
        for other in pieces.iter().filter(|other| other.ids() != piece.ids()) {
            let all = other.nodes().positions().iter().zip(other.nodes().spacings());
            for (id, (a, h)) in other.ids().zip(all) {
                let period = nodes.period().unwrap_or([0.0; D]);
                let along = |b: &[f64; D], axis: usize| {
                    let straight = (a[axis] - b[axis]).abs();
                    straight.min((period[axis] - straight).abs())
                };
                let square = |b: &[f64; D]| (0..D).map(|axis| along(b, axis).powi(2)).sum::<f64>();
                let is_near = own.iter().any(|b| square(b) <= 4.0 * h * h);
                assert!(!is_near || piece.halo_ids().contains(&id), "{a:?} is not in the halo");
            }
        }
    }
}
