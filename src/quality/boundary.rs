//! Whether boundary nodes lie on the boundary, with the normal and the group of a face there.

use std::array::from_fn;

use super::Breach;
use super::breach::BoundaryFault;
use crate::boundary::query::Boundary;
use crate::fill::Monitor;
use crate::geometry::CheckedSpacing;
use crate::geometry::surface::{Foot, precision_of};
use crate::geometry::vector::{add_scaled, dot, unit};
use crate::util::parallel;
use crate::{Domain, Error};

/// A node may be this many spacings off the boundary, or as far as its digits explain.
const OFF: f64 = 1e-3;

/// The cosine of the angle by which a normal may be off: 10°.
const TRUE_NORMAL: f64 = 0.985;

/// A surface has a kink where its curvature, measured over `KINK_WIDTH` spacings, is above their tenth part.
const KINK_WIDTH: f64 = 0.01;

/// A boundary node, with what its set says about it.
pub(super) struct Claim<'a, const D: usize> {
    pub(super) node: usize,
    pub(super) point: [f64; D],
    pub(super) normal: Option<[f64; D]>,
    pub(super) group: Option<&'a str>,
}

/// The breach by the `claims` that are false, if any are.
pub(super) fn breach<const D: usize>(
    claims: &[Claim<'_, D>],
    domain: &dyn Domain<D>,
    spacing: CheckedSpacing<D>,
    threads: usize,
    monitor: Monitor,
) -> Result<Option<Breach>, Error> {
    if claims.is_empty() {
        return Ok(None);
    }
    let boundary = Boundary::new(domain, None);
    let precision = precision_of(&Vec::from_iter(claims.iter().map(|claim| claim.point)));
    let fault = |claim: &Claim<D>| {
        let h = spacing
            .at(boundary.bounds.clamp(claim.point))
            .ok()
            .filter(|_| monitor.check().is_ok())?;
        fault_of(claim, &boundary, precision.max(OFF * h), h)
    };
    let found =
        parallel::first_and_count(threads, claims.len(), 1024, |at| fault(&claims[at]).is_some());
    monitor.check()?;
    Ok(found.and_then(|(first, count)| {
        let (claim, fault) = (&claims[first], fault(&claims[first])?);
        Some(Breach::Boundary { count, node: claim.node, point: claim.point.to_vec(), fault })
    }))
}

fn fault_of<const D: usize>(
    claim: &Claim<'_, D>,
    boundary: &Boundary<D>,
    precision: f64,
    h: f64,
) -> Option<BoundaryFault> {
    let (point, feet) = (claim.point, boundary.feet_near(claim.point, precision, h));
    // At the kink of an implicit sheet, or the edge of a rough one, there is no normal to compare with.
    let is_unclear = |foot: &Foot<D>| {
        foot.is_averaged
            || boundary.member(foot.sheet).is_implicit
                && boundary
                    .curvature(foot, KINK_WIDTH * h)
                    .is_none_or(|most| most * KINK_WIDTH * h > 0.1)
    };
    let faces = boundary.faces_among(point, feet.clone(), h);
    let leads_out = |normal: [f64; D], far: f64| {
        [-far, far].map(|by| boundary.domain.contains(add_scaled(point, by * h, normal)))
            == [true, false]
    };
    let normal = claim.normal.map(unit);
    let Some(labels) = boundary.labels(point, &faces) else {
        let may_kink = feet.iter().any(|foot| foot.is_averaged)
            || boundary.any_near(point, precision, &mut |sheet| boundary.member(sheet).is_implicit);
        // Without faces to go by, the boundary must pass between some of the corners of a small cube.
        let corner =
            |signs: usize| from_fn(|axis| point[axis] + [OFF, -OFF][signs >> (axis % 6) & 1] * h);
        let inside =
            (0..1 << D.min(6)).filter(|&signs| boundary.domain.contains(corner(signs))).count();
        let is_between = inside % (1 << D.min(6)) > 0
            || normal.is_some_and(|normal| leads_out(normal, 2.0 * OFF));
        return (!may_kink || !is_between).then_some(BoundaryFault::Position);
    };
    if let Some(normal) = normal {
        let mut normals = faces.iter().map(|face| face.outward).chain([labels.normal]);
        // Tools differ in how they weigh the faces at a corner.
        let is_true = normals.any(|own| dot(own, normal) > TRUE_NORMAL)
            || (faces.len() > 2 || feet.iter().any(is_unclear))
                && (dot(labels.normal, normal) > 0.7
                    || leads_out(normal, 0.02)
                    || leads_out(normal, 0.3));
        if !is_true {
            return Some(BoundaryFault::Normal);
        }
    }
    // A name that the domain does not know was given with options that the check lacks.
    let group = boundary.group_names.iter().position(|name| Some(&name[..]) == claim.group)? as u32;
    let is_own = faces.iter().any(|face| boundary.group(face, point) == Some(group));
    (!is_own && !feet.iter().any(is_unclear)).then_some(BoundaryFault::Group)
}
