//! Describes a polygon for the placing of boundary nodes: its edges with their outward normals, and
//! which of its vertices are corners.

use super::segments::{Segment, Segments};
use super::{SHARP, Sheet, Surface};
use crate::geometry::vector::{dot, sub, unit};
use crate::geometry::{Domain, Polygon};

impl<'a> Surface<'a, 2> {
    pub(in crate::geometry) fn of_polygon(polygon: &'a Polygon) -> Self {
        let mut list: Vec<Segment<2>> = Vec::new();
        for ring in polygon.rings() {
            let first = list.len();
            for (ends, &group) in ring.edges().zip(&ring.groups) {
                let [x, y] = unit(sub(ends[1], ends[0]));
                let normal = [y, -x];
                let continues = list[first..]
                    .last()
                    .is_some_and(|last| last.group == group && dot(last.normal, normal) > SHARP);
                list.push(Segment { ends, normal, group, continues });
            }
        }
        let sheet = Sheet::of_patch(Segments { rank: 1, list }, polygon.bounds());
        // Rings may cross, and parts overlap.
        let sheet = Sheet { may_be_buried: true, ..sheet };
        Self { sheets: vec![sheet.with_names(polygon.group_names())] }
    }
}
