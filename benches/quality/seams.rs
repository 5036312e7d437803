//! Compares the quality of nodes near cell borders and near repaired conflicts with that of the other
//! nodes.

use nodefill::NodeSet;
use nodefill::index::KdTree;

use crate::clover::{COLUMNS, Clover, LOCK_FREE, REPRODUCIBLE, TABLE, Way, kept, row};
use crate::document::Outcome;
use crate::section::{Section, table, whole};
use crate::table::Table;

/// A node is near a repair if it is within this many spacings of the node that was removed.
const NEAR: f64 = 2.0;

const FORCED: Way = ("lock-free, 64 threads", |fill| fill.threads(64).cells(2000));

/// A fill with no seams at all.
const ONE_FRONT: Way = ("one cell", |fill| fill.threads(1).cells(1));

pub fn run(coarsening: f64) -> Outcome<Section> {
    let clover = TABLE.times(coarsening);
    let mut table = table(&format!("fill | cells | removed | place | {COLUMNS}"));
    for way in [ONE_FRONT, LOCK_FREE, FORCED, REPRODUCIBLE] {
        compare(clover, way, &mut table)?;
    }
    let mut section = Section::default();
    section.paragraph(table);
    Ok(section)
}

fn compare(clover: Clover, (name, way): Way, table: &mut Table) -> Outcome {
    let nodes = way(clover.fill()).stencil(7).run()?;
    let (at_border, at_repair) = (near_borders(&nodes)?, near_repairs(&nodes)?);
    let elsewhere = at_border.iter().zip(&at_repair).map(|(a, b)| !a && !b).collect();
    let [cells, removed] = [nodes.report().cells, nodes.report().removed].map(|n| whole(n as f64));
    for (place, is_there) in
        [("near a border", at_border), ("near a repair", at_repair), ("elsewhere", elsewhere)]
    {
        if is_there.contains(&true) {
            let check = clover.check().among((0..nodes.len()).filter(|&node| is_there[node]));
            table.row(row([name, &cells, &removed, place], &kept(check.nodes(&nodes)?)?));
        }
    }
    Ok(())
}

/// For each node, whether one of its 6 nearest neighbours is in another cell.
fn near_borders(nodes: &NodeSet<2>) -> Outcome<Vec<bool>> {
    let is_mixed = |stencil: &[u32]| {
        stencil.iter().any(|&other| nodes.cell(other as usize) != nodes.cell(stencil[0] as usize))
    };
    Ok(nodes.stencils().ok_or("the fill has no stencils")?.iter().map(is_mixed).collect())
}

fn near_repairs(nodes: &NodeSet<2>) -> Outcome<Vec<bool>> {
    let repairs = KdTree::new(nodes.repairs())?;
    let is_near = |(&position, h): (&[f64; 2], &f64)| {
        repairs.nearest(position).is_some_and(|repair| repair.distance() < NEAR * h)
    };
    Ok(nodes.positions().iter().zip(nodes.spacings()).map(is_near).collect())
}
