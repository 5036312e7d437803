//! Writes the name of each boundary group on its nodes. A CAD model has more faces than there are
//! colours that the eye can tell apart.

use std::collections::BTreeMap;

use super::canvas::{Canvas, FlatNode};
use crate::files::draw::drawing::{
    Area, CHARACTER, Drawing, LINE, MARGIN, PAGE_WIDTH, Point, Text, width_of,
};
use crate::files::draw::raster::length;
use crate::files::draw::rgb::Rgb;

/// A label is put on one of at most this many nodes of its group.
const PLACES: usize = 200;

/// Longer names are shortened.
const WIDEST: f32 = 20.0 * CHARACTER;

/// Labels the groups of the nodes that are `shown`, as far as there is room.
pub(super) fn draw(page: &Canvas, shown: &[FlatNode], drawing: &mut Drawing) {
    let Some(label_of) = page.nodes.label_of else { return };
    let mut groups = BTreeMap::<&str, Vec<FlatNode>>::new();
    for &flat in shown {
        label_of(flat.node).inspect(|&name| groups.entry(name).or_default().push(flat));
    }
    // Small groups have the least choice.
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|(_, own)| own.len());
    let mut taken = Vec::<Area>::new();
    for (name, own) in groups {
        let half = 0.5 * (width_of(name).min(WIDEST) + CHARACTER);
        let around = |[x, y]: Point| {
            let x = x.clamp(MARGIN + half, PAGE_WIDTH - MARGIN - half);
            Area { left: x - half, right: x + half, top: y - 0.5 * LINE, bottom: y + 0.5 * LINE }
        };
        let is_free = |(_, new): &(FlatNode, Area)| {
            taken.iter().all(|old| {
                new.left > old.right
                    || old.left > new.right
                    || new.top > old.bottom
                    || old.top > new.bottom
            })
        };
        let places = innermost_first(&own).into_iter();
        if let Some((flat, area)) = places.map(|flat| (flat, around(flat.centre))).find(is_free) {
            drawing.rectangle(area, (page.nodes.colour_of)(flat.node).towards(Rgb::PAPER, 0.75));
            drawing.text(Text::centred(area.centre(), name).dark().within(WIDEST));
            taken.push(area);
        }
    }
}

/// Some of the `nodes`, from those that are most closely surrounded by the others.
fn innermost_first(nodes: &[FlatNode]) -> Vec<FlatNode> {
    let places = || nodes.iter().step_by(nodes.len().div_ceil(PLACES));
    let closeness = |flat: &FlatNode| -> f32 {
        let apart =
            |other: &FlatNode| length([0, 1].map(|axis| other.centre[axis] - flat.centre[axis]));
        places().map(|other| 1.0 / (apart(other) + 2.0 * LINE)).sum()
    };
    let mut ranked: Vec<_> = places().map(|flat| (closeness(flat), *flat)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.into_iter().map(|(_, flat)| flat).collect()
}
