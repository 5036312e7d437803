//! Decides which connected surfaces (*bodies*) of a mesh bound solids and which bound cavities, and
//! orients each so that its normals point out of the material.
//!
//! A body that lies inside no other is solid. One that lies inside another and has the opposite
//! orientation is a cavity in a solid, or a solid in a cavity. Every other case is decided by a
//! heuristic, and recorded as a [`Guess`] for a warning.

use super::body::{Body, Contact, Openness};
use super::duplicates::Cancelled;
use super::guess::{Ambiguity, Guess};
use super::shells::Shells;
use crate::geometry::box_tree::BoxTree;
use crate::geometry::interior::Facets;
use crate::util::sorting::sort_by;

/// A body's orientation in the file is trusted if its `outwardness` exceeds this in magnitude,
/// which means that three quarters of its area agree.
const MOSTLY: f64 = 0.5;

/// What [`orient`] found.
#[derive(Default)]
pub(super) struct Orientation {
    pub(super) encloses_something: bool,
    pub(super) has_cavities: bool,
    /// From large bodies to small.
    pub(super) guesses: Vec<Guess>,
    /// The faces of closed bodies without volume.
    pub(super) cancelled: Vec<Cancelled>,
    /// How far apart rounding may have left faces that two bodies share.
    pub(super) slack: f64,
}

#[derive(Clone, Copy)]
struct Classification {
    is_solid: bool,
    ambiguity: Option<Ambiguity>,
}

/// Turns every body outward, or inward if it is a cavity.
pub(super) fn orient(mesh: &mut Facets<3>, shells: &mut Shells) -> Orientation {
    let (numbers, sets) = shells.union_find.sets();
    let mut bodies: Vec<_> = sets.iter().map(|set| Body::new(mesh, set, &shells.votes)).collect();
    for rim in &shells.rims {
        let openness = &mut bodies[numbers[rim.side.triangle as usize] as usize].openness;
        let is_attached = rim.is_attached && *openness != Openness::Open;
        *openness = if is_attached { Openness::Attached } else { Openness::Open };
    }
    // Large before small, so that a body comes after all that hold it.
    sort_by(&mut bodies, |a, b| b.volume.abs().total_cmp(&a.volume.abs()));
    let encloses_something = bodies.iter().any(Body::encloses_something);
    let mut found = Orientation { encloses_something, ..Orientation::default() };

    let tree = BoxTree::new(bodies.iter().map(|body| body.bounds));
    let (mut solid, mut turned): (Vec<bool>, Vec<u32>) = (Vec::new(), Vec::new());
    for (place, body) in bodies.iter().enumerate() {
        let mut larger: Vec<_> = tree.meeting(body.bounds.grown(body.gap())).collect();
        larger.retain(|&other| other < place);
        larger.sort_unstable();
        let holder =
            larger.iter().rev().find_map(|&other| Some((other, bodies[other].holds(body)?)));
        let Classification { is_solid, ambiguity } = match holder {
            Some((holder, contact)) => within(body, &bodies[holder], solid[holder], contact),
            None => among(body, larger.iter().filter(|&&at| solid[at]).map(|&at| &bodies[at])),
        };
        solid.push(is_solid);
        if (body.volume < 0.0) == is_solid {
            turned.extend(body.triangles);
        }
        if let Some(ambiguity) = ambiguity.filter(|_| body.encloses_something()) {
            found.guesses.push(Guess { bounds: body.bounds, is_solid, ambiguity });
        }
        if body.openness == Openness::Closed {
            if !body.encloses_something() {
                let cancel = |corners| Cancelled { corners, is_as_wound: true };
                found.cancelled.extend(body.sample(usize::MAX).map(cancel));
            }
            let is_parted = |&other: &usize| {
                bodies[other].flush_gaps(body).any(|gap| gap > 16.0 * body.bounds.rounding())
            };
            if body.gap() > found.slack && larger.iter().any(is_parted) {
                found.slack = body.gap();
            }
        }
    }
    turned.into_iter().for_each(|triangle| mesh.corners[triangle as usize].swap(1, 2));
    Orientation { has_cavities: solid.contains(&false), ..found }
}

/// Classifies a `body` by the smallest one that contains it.
fn within(body: &Body, holder: &Body, holder_is_solid: bool, contact: Contact) -> Classification {
    let likeness = body.outwardness * holder.outwardness;
    let is_told = body.outwardness.abs().min(holder.outwardness.abs()) > MOSTLY;
    let (differs, ambiguity) = if body.openness == Openness::Attached {
        (false, Some(Ambiguity::Partition))
    } else if body.two_sided == 1.0 && holder.two_sided == 0.0 && holder_is_solid {
        (false, Some(Ambiguity::TwoSided))
    } else if !is_told {
        (contact != Contact::Flush, Some(Ambiguity::Unwound))
    } else if likeness < 0.0 {
        (true, (contact != Contact::Apart && likeness > -1.0).then_some(Ambiguity::Unwound))
    } else if contact == Contact::Apart {
        (true, Some(Ambiguity::AlikeAndApart))
    } else {
        (false, Some(Ambiguity::AlikeAndTouching))
    };
    Classification { is_solid: holder_is_solid != differs, ambiguity }
}

/// Classifies a `body` that lies within no other by the larger `solids` around it.
fn among<'a>(body: &Body, solids: impl Iterator<Item = &'a Body<'a>>) -> Classification {
    let opposed = solids.filter(|solid| solid.outwardness * body.outwardness == -1.0);
    let share: f64 = opposed.map(|solid| solid.share_of(body)).sum();
    let is_cavity = share > 0.5 && body.openness == Openness::Closed;
    Classification { is_solid: !is_cavity, ambiguity: (share > 0.0).then_some(Ambiguity::Crossing) }
}
