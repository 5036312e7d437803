//! Shapes whose boundary groups the user has chosen.

use std::fmt;

use crate::geometry::domain::same_points;
use crate::geometry::surface::Rule;
use crate::geometry::{Cuboid, Domain, Overlap, Surface};

/// A shape whose whole boundary is one group: see [`Shape::named`](super::Shape::named).
#[derive(Clone, Debug, PartialEq)]
pub struct Labelled<S> {
    pub(super) shape: S,
    pub(super) name: String,
}

/// A shape with a group that a closure picks: see [`Shape::grouped`](super::Shape::grouped).
#[derive(Clone)]
pub struct Grouped<S, F> {
    pub(super) shape: S,
    pub(super) name: String,
    pub(super) test: F,
}

impl<const D: usize, S: Domain<D>> Domain<D> for Labelled<S> {
    same_points!();

    fn surface(&self) -> Surface<'_, D> {
        let mut surface = self.shape.surface();
        for operand in surface.operands.iter_mut().filter(|operand| !operand.role.is_inner()) {
            operand.names.fill(self.name.as_str().into());
        }
        surface
    }
}

impl<const D: usize, S: Domain<D>, F: Fn([f64; D]) -> bool + Sync> Domain<D> for Grouped<S, F> {
    same_points!();

    fn surface(&self) -> Surface<'_, D> {
        let mut surface = self.shape.surface();
        for operand in &mut surface.operands {
            operand
                .rules
                .push(Rule { group: operand.names.len() as u32, test: Box::new(&self.test) });
            operand.names.push(self.name.as_str().into());
        }
        surface
    }
}

impl<S: fmt::Debug, F> fmt::Debug for Grouped<S, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Grouped");
        fields.field("shape", &self.shape).field("name", &self.name).finish_non_exhaustive()
    }
}
