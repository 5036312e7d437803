//! Finds the boundary of a finite element mesh: the sides that belong to only one cell. The sides
//! are faces for 3-D cells, and edges for 2-D cells.

use std::collections::{BTreeSet, HashSet};

use super::{CellMesh, Figure, MeshCell};
use crate::files::Error;
use crate::files::read::limits::{afford, list_for};

/// A face or an edge of the boundary.
pub(super) struct CellSide {
    pub(super) corners: Vec<u32>,
    pub(super) cell: u32,
    pub(super) group: Option<u32>,
}

/// The memory that a [`CellSide`] takes, with its corners.
const SIDE_BYTES: usize = 80;

/// The four least of a side's vertices, which tell it from all others.
type SideKey = [u32; 4];

/// One cell's use of a side.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Incidence {
    key: SideKey,
    /// A hash of the cell's sides, which is the same for a cell that is listed twice.
    signature: u64,
    cell: u32,
    /// Which of the cell's sides it is.
    side: u32,
}

/// The sides of the cells of this `dimension` that no other cell shares.
pub(super) fn outer(mesh: &CellMesh, dimension: usize) -> Result<Vec<CellSide>, Error> {
    outer_and_joins(mesh, dimension, &mut |_| {})
}

/// As [`outer`], and tells `join` of every two cells that share a side.
pub(super) fn outer_and_joins(
    mesh: &CellMesh,
    dimension: usize,
    join: &mut dyn FnMut([u32; 2]),
) -> Result<Vec<CellSide>, Error> {
    let mut incidences = incidences(mesh, dimension)?;
    incidences.sort_unstable();
    incidences.dedup_by(|a, b| (a.key, a.signature) == (b.key, b.signature) && a.cell != b.cell);
    let shared = || incidences.chunk_by(|a, b| a.key == b.key);
    shared().flat_map(|uses| uses.windows(2)).for_each(|pair| join([pair[0].cell, pair[1].cell]));
    let lone = || shared().filter(|uses| uses.len() % 2 == 1).map(|uses| uses[0]);
    afford(lone().count(), 2 * SIDE_BYTES)?;
    let mut lone: Vec<Incidence> = lone().collect();
    drop(incidences);
    lone.sort_unstable_by_key(|used| (used.cell, used.side));

    let labels = labels(mesh, dimension - 1)?;
    let mut sides = Vec::with_capacity(lone.len());
    for of_cell in lone.chunk_by(|a, b| a.cell == b.cell) {
        let (cell, mut wanted) = (of_cell[0].cell, of_cell.iter().peekable());
        each_side(mesh, &mesh.cells[cell as usize], |side, corners| {
            if let Some(used) = wanted.next_if(|used| used.side == side) {
                let label = labels.binary_search_by_key(&used.key, |label| label.key).ok();
                let group = label.and_then(|at| mesh.cells[labels[at].cell as usize].group);
                sides.push(CellSide { corners: corners.into(), cell, group });
            }
        });
    }
    Ok(sides)
}

/// The cells of this `dimension` as sides, each once.
pub(super) fn distinct(mesh: &CellMesh, dimension: usize) -> Result<Vec<CellSide>, Error> {
    let mut labels = labels(mesh, dimension)?;
    labels.sort_unstable_by_key(|label| label.cell);
    afford(labels.len(), SIDE_BYTES)?;
    let side = |label: &SideLabel| {
        let cell = &mesh.cells[label.cell as usize];
        CellSide { corners: corners(mesh, cell).into(), cell: label.cell, group: cell.group }
    };
    Ok(labels.iter().map(side).collect())
}

/// The groups of the cells that name a side which is neither among the `outer` ones nor between two regions.
pub(super) fn inner_groups(mesh: &CellMesh, outer: &[CellSide]) -> Result<BTreeSet<u32>, Error> {
    let (dimension, group) = (mesh.dimension(), |cell: u32| mesh.cells[cell as usize].group);
    let named = outer.iter().filter(|side| side.group.is_some());
    let named: HashSet<_> = named.filter_map(|side| key(&side.corners, dimension - 1)).collect();
    let mut inner = labels(mesh, dimension - 1)?;
    inner.retain(|label| group(label.cell).is_some() && !named.contains(&label.key));
    if mesh.has_regions && !inner.is_empty() {
        let mut uses = incidences(mesh, dimension)?;
        uses.sort_unstable();
        inner.retain(|label| {
            let own = uses[uses.partition_point(|used| used.key < label.key)..].iter();
            let groups: BTreeSet<_> =
                own.take_while(|used| used.key == label.key).map(|used| group(used.cell)).collect();
            groups.len() < 2
        });
    }
    Ok(inner.iter().filter_map(|label| group(label.cell)).collect())
}

/// A cell that is itself a side.
struct SideLabel {
    key: SideKey,
    cell: u32,
}

/// The cells of this `dimension` by their keys. Of a cell that is listed for several groups, the
/// copy in the smallest is kept.
fn labels(mesh: &CellMesh, dimension: usize) -> Result<Vec<SideLabel>, Error> {
    let mut sizes = vec![0_usize; mesh.names.len()];
    let mut labels = list_for(of_dimension(mesh, dimension).count())?;
    for (number, cell) in of_dimension(mesh, dimension) {
        cell.group.inspect(|&group| sizes[group as usize] += 1);
        labels
            .extend(key(corners(mesh, cell), dimension).map(|key| SideLabel { key, cell: number }));
    }
    let size =
        |cell: u32| mesh.cells[cell as usize].group.map_or(usize::MAX, |g| sizes[g as usize]);
    labels.sort_unstable_by_key(|label| (label.key, size(label.cell), label.cell));
    labels.dedup_by_key(|label| label.key);
    Ok(labels)
}

fn incidences(mesh: &CellMesh, dimension: usize) -> Result<Vec<Incidence>, Error> {
    let mut count = 0;
    of_dimension(mesh, dimension).for_each(|(_, cell)| each_side(mesh, cell, |_, _| count += 1));
    let mut incidences: Vec<Incidence> = list_for(count)?;
    for (number, cell) in of_dimension(mesh, dimension) {
        let (start, mut signature) = (incidences.len(), 0_u64);
        each_side(mesh, cell, |side, corners| {
            if let Some(key) = key(corners, dimension - 1) {
                signature = signature.wrapping_add(key.into_iter().fold(0, mix));
                incidences.push(Incidence { key, signature: 0, cell: number, side });
            }
        });
        incidences[start..].iter_mut().for_each(|used| used.signature = signature);
    }
    Ok(incidences)
}

fn mix(hash: u64, vertex: u32) -> u64 {
    let spread = |bits: u64| (bits ^ (bits >> 31)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    spread(spread(hash.wrapping_add(u64::from(vertex) + 1)))
}

fn of_dimension(mesh: &CellMesh, dimension: usize) -> impl Iterator<Item = (u32, &MeshCell)> {
    (0..).zip(&mesh.cells).filter(move |(_, cell)| cell.kind.figure.dimension() == dimension)
}

fn corners<'a>(mesh: &'a CellMesh, cell: &MeshCell) -> &'a [u32] {
    let nodes = mesh.nodes_of(cell);
    &nodes[..cell.kind.figure.corners().unwrap_or(nodes.len())]
}

/// Gives `visit` the number and the corners of each side of a face or a solid.
fn each_side(mesh: &CellMesh, cell: &MeshCell, mut visit: impl FnMut(u32, &[u32])) {
    let (figure, mut corners) = (cell.kind.figure, corners(mesh, cell));
    if figure.dimension() == 2 {
        let ends = corners.iter().zip(corners.iter().cycle().skip(1));
        (0..).zip(ends).for_each(|(side, (&from, &to))| visit(side, &[from, to]));
    } else if figure == Figure::Polyhedron {
        for side in 0.. {
            let Some((&count, after)) = corners.split_first() else { break };
            let face;
            (face, corners) = after.split_at(count as usize);
            visit(side, face);
        }
    } else {
        for (side, face) in (0..).zip(figure.faces()) {
            let around = [0, 1, 2, face.len() - 1].map(|at| corners[face[at]]);
            visit(side, &around[..face.len()]);
        }
    }
}

/// The key of a side of this `dimension`, unless its corners have collapsed into too few.
fn key(corners: &[u32], dimension: usize) -> Option<SideKey> {
    let mut key = [u32::MAX; 4];
    for &corner in corners {
        if corner < key[3] && !key.contains(&corner) {
            key[3] = corner;
            key.sort_unstable();
        }
    }
    (key[dimension] != u32::MAX).then_some(key)
}
