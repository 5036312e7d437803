//! The normal, the group and the regions that a node has from the faces through it.

use super::faces::PARALLEL;
use super::{Boundary, Face};
use crate::geometry::surface::{Foot, Role, SHARP};
use crate::geometry::vector::{add_scaled, dot, norm, unit};

/// What a node stands on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Footing {
    /// The boundary, apart from cracks.
    Wall,
    /// A crack, and perhaps also a wall.
    Crack,
    /// An interface or an embedded sheet, and nothing else.
    Interface,
}

/// What a node has from its faces.
pub(crate) struct Labels<const D: usize> {
    pub(crate) normal: [f64; D],
    pub(crate) footing: Footing,
    /// `None` on an interface, unless that is an embedded sheet.
    pub(crate) group: Option<u32>,
    /// The region that the normal leaves, and the one that it enters. On the boundary they are equal.
    pub(crate) regions: [u32; 2],
}

impl<const D: usize> Boundary<'_, D> {
    /// The group of `face` at `point`, unless it is an interface between regions.
    pub(crate) fn group(&self, face: &Face<D>, point: [f64; D]) -> Option<u32> {
        let shape = self.shape_of(face.foot.sheet);
        if face.is_interface() {
            return (shape.operand.role == Role::Embedded).then(|| shape.groups[0]);
        }
        let rule = shape.operand.rules.iter().rev().find(|rule| (rule.test)(point));
        Some(shape.groups[rule.map_or(face.foot.group, |rule| rule.group) as usize])
    }

    /// Whether a test of the user's may put parts of `sheet` in other groups.
    pub(crate) fn has_rules(&self, sheet: u32) -> bool {
        !self.operand_of(sheet).rules.is_empty()
    }

    /// The face at `foot`, unless it is none, or another that coincides with it stands for both.
    pub(crate) fn sole_face(&self, foot: Foot<D>, h: f64) -> Option<Face<D>> {
        let faces = self.faces_at(foot.point, &[Foot { is_on_edge: false, ..foot }], None, h);
        let own = faces.iter().find(|face| face.foot.sheet == foot.sheet)?;
        let is_twin = |other: &Face<D>| {
            other.foot.sheet < foot.sheet
                && self.rank(other) == self.rank(own)
                && dot(other.outward, own.outward) > PARALLEL
        };
        Some(*own).filter(|own| {
            !self.is_shadowed(own, &faces) && !faces.iter().any(is_twin) && !self.is_side(own)
        })
    }

    /// The order in which faces label a node: the boundary before an interface, a wall before a crack, a shape that faces the
    /// right way before one that does not, and then the earlier shape.
    fn rank(&self, face: &Face<D>) -> (Option<[u32; 2]>, bool, bool, usize) {
        let Foot { sheet, normal, .. } = face.foot;
        let is_wrong_way =
            (dot(face.outward, normal) < 0.0) != self.operand_of(sheet).is_subtracted;
        let later_first = face.is_interface().then(|| face.regions.map(|region| !region));
        (later_first, self.role_of(sheet).is_inner(), is_wrong_way, self.member(sheet).shape)
    }

    /// Whether `face` coincides with one of the `others` that outranks it.
    pub(crate) fn is_shadowed(&self, face: &Face<D>, others: &[Face<D>]) -> bool {
        others.iter().any(|other| {
            other.regions == face.regions
                && dot(other.outward, face.outward) > PARALLEL
                && self.rank(other) < self.rank(face)
        })
    }

    /// The labels of a node at `point` on some `faces`, if there are any.
    pub(crate) fn labels(&self, point: [f64; D], faces: &[Face<D>]) -> Option<Labels<D>> {
        let first = faces.iter().min_by_key(|face| (self.rank(face), face.foot.group))?;
        let is_like = |face: &&Face<D>| {
            if first.is_interface() { face.regions == first.regions } else { !face.is_interface() }
        };
        let normal = match faces {
            [only] => only.outward,
            _ => mean_normal(&mut faces.iter().filter(is_like).map(|face| face.outward)),
        };
        let regions = if first.is_interface() { first.regions } else { [first.regions[0]; 2] };
        let on = |role: Role| faces.iter().find(|face| self.role_of(face.foot.sheet) == role);
        let footing = match (first.is_interface(), on(Role::Crack)) {
            (true, _) => Footing::Interface,
            (false, Some(_)) => Footing::Crack,
            (false, None) => Footing::Wall,
        };
        let group = self.group(first, point).or_else(|| self.group(on(Role::Embedded)?, point));
        let is_inner = self.role_of(first.foot.sheet).is_inner();
        let regions = if is_inner { [self.region_inside(point); 2] } else { regions };
        Some(Labels { normal, footing, group, regions })
    }
}

/// The mean of some `normals`, in which those that differ by less than a sharp bend count as one. At a
/// corner it is the mean of the normals of its edges, which leads out of a sharp one too.
pub(super) fn mean_normal<const D: usize>(normals: &mut dyn Iterator<Item = [f64; D]>) -> [f64; D] {
    let mut clusters: Vec<Vec<[f64; D]>> = Vec::new();
    for normal in normals {
        match clusters.iter_mut().find(|cluster| dot(cluster[0], normal) > SHARP) {
            Some(cluster) if cluster.iter().any(|&known| dot(known, normal) > 0.9999) => {}
            Some(cluster) => cluster.push(normal),
            None => clusters.push(vec![normal]),
        }
    }
    // In a cusp they cancel, and the first has to do.
    let mean = |all: &[[f64; D]]| {
        let sum = all.iter().fold([0.0; D], |sum, &normal| add_scaled(sum, 1.0, normal));
        if all.len() > 1 && norm(sum) > 0.01 { unit(sum) } else { all[0] }
    };
    let faces: Vec<_> = clusters.iter().map(|cluster| mean(cluster)).collect();
    let mut edges = Vec::new();
    for (at, &face) in faces.iter().enumerate().filter(|_| faces.len() > 2) {
        let sums = faces[..at].iter().map(|&other| add_scaled(face, 1.0, other));
        edges.extend(sums.filter(|&sum| norm(sum) > 0.01).map(unit));
    }
    mean(if edges.is_empty() { &faces } else { &edges })
}
