//! Whether boundary nodes lie on the boundary, with the normal and the group of a face there.

use std::array::from_fn;
use std::collections::HashMap;

use super::Breach;
use super::breach::BoundaryFault;
use crate::boundary::lips;
use crate::boundary::query::Boundary;
use crate::fill::Monitor;
use crate::geometry::CheckedSpacing;
use crate::geometry::groups::place_of;
use crate::geometry::surface::{Foot, Role, precision_of};
use crate::geometry::vector::{dot, unit};
use crate::util::parallel;
use crate::{Domain, Error};

/// A node may be this many spacings off the boundary, or as far as its digits explain.
const OFF: f64 = 1e-3;

/// The cosine of the angle by which a normal may be off: 10°.
const TRUE_NORMAL: f64 = 0.985;

/// A surface has a kink where its curvature, measured over `KINK_WIDTH` spacings, is above their tenth part.
const KINK_WIDTH: f64 = 0.01;

/// A fill may average a normal if the sheet is rough at this many spacings, and within as many.
const ROUGH_WIDTH: f64 = 1.5;

/// A boundary node, with what its set says about it.
pub(super) struct Claim<'a, const D: usize> {
    pub(super) node: usize,
    pub(super) point: [f64; D],
    pub(super) normal: Option<[f64; D]>,
    pub(super) group: Option<&'a str>,
}

/// Those nodes among the `claims` that are on a crack, at the place of an earlier one that has another normal.
pub(super) fn further_lips<const D: usize>(
    claims: &[Claim<'_, D>],
    domain: &dyn Domain<D>,
    spacing: CheckedSpacing<D>,
) -> Result<Vec<usize>, Error> {
    if !domain.surface().has(Role::Crack) {
        return Ok(Vec::new());
    }
    let (boundary, mut seen, mut further) =
        (Boundary::new(domain, None), HashMap::<_, Vec<_>>::new(), Vec::new());
    let points: Vec<_> = claims.iter().map(|claim| claim.point).collect();
    for (&Claim { node, point, normal, .. }, first) in
        claims.iter().zip(lips::firsts(&points, &boundary.bounds)?)
    {
        let earlier = seen.entry(first).or_default();
        let count =
            |h: f64| boundary.lips(point, &boundary.faces_through(point, OFF * h, h), h).len();
        let is_new = normal.is_none() || !earlier.contains(&normal);
        if !earlier.is_empty()
            && is_new
            && spacing.at(point).is_ok_and(|h| count(h) > earlier.len())
        {
            further.push(node);
        }
        earlier.push(normal);
    }
    Ok(further)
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
    let point = boundary.period.wrap(claim.point);
    let feet = boundary.feet_near(point, precision, h);
    // At the kink of an implicit sheet, or around a rough place, there is no one normal to compare with.
    let is_unclear = |foot: &Foot<D>| {
        let is_kink = || {
            boundary.curvature(foot, KINK_WIDTH * h).is_none_or(|most| most * KINK_WIDTH * h > 0.1)
        };
        foot.is_averaged
            || boundary.is_rough(foot, ROUGH_WIDTH * h, ROUGH_WIDTH * h)
            || boundary.member(foot.sheet).is_implicit && is_kink()
    };
    let (mut faces, normal) =
        (boundary.faces_among(point, feet.clone(), h), claim.normal.map(unit));
    boundary.join_across_sides(point, &mut faces, || h);
    let leads_out = |normal| boundary.leads_out(point, normal, h);
    let Some(labels) = boundary.labels(point, &faces) else {
        let is_near = !feet.is_empty()
            || boundary.any_near(point, precision, &mut |sheet| boundary.member(sheet).is_implicit);
        // Without faces to go by, the boundary must pass between the corners of a small cube.
        let corner =
            |signs: usize| from_fn(|axis| point[axis] + [OFF, -OFF][signs >> (axis % 6) & 1] * h);
        let corners = 1 << D.min(6);
        let inside = (0..corners).filter(|&signs| boundary.contains(corner(signs))).count();
        let is_between = inside % corners > 0
            || feet.len() > 2 && normal.is_none_or(leads_out)
            || normal.is_some_and(|normal| boundary.leads_out(point, normal, OFF * h));
        return (!is_near || !is_between).then_some(BoundaryFault::Position);
    };
    if let Some(normal) = normal {
        let of_lips = boundary.lips(point, &faces, h).into_iter().map(|lip| lip.normal);
        let mut normals =
            faces.iter().map(|face| face.outward).chain([labels.normal]).chain(of_lips);
        // Tools differ in how they weigh the faces at a corner.
        let is_true = normals.any(|own| dot(own, normal) > TRUE_NORMAL)
            || (feet.len() > 2 || feet.iter().any(is_unclear))
                && (dot(labels.normal, normal) > 0.7 || leads_out(normal));
        if !is_true {
            return Some(BoundaryFault::Normal);
        }
    }
    // A name that the domain does not know was given with options that the check lacks.
    let group = place_of(claim.group?, &boundary.group_names)? as u32;
    let is_own = faces.iter().any(|face| boundary.group(face, point) == Some(group));
    (!is_own && !feet.iter().any(is_unclear)).then_some(BoundaryFault::Group)
}
