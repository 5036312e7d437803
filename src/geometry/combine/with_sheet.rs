//! A shape with a crack or an embedded sheet inside it.

use crate::geometry::domain::same_points;
use crate::geometry::surface::Role;
use crate::geometry::{Cuboid, Domain, Overlap, Surface};

/// A shape with a curve or a sheet inside: see [`Shape::cracked`](super::Shape::cracked) and
/// [`Shape::embedding`](super::Shape::embedding).
#[derive(Clone, Debug, PartialEq)]
pub struct WithSheet<S, T> {
    pub(crate) shape: S,
    pub(crate) sheet: T,
    pub(crate) name: String,
    pub(crate) role: Role,
}

impl<const D: usize, S: Domain<D>, T: Domain<D>> Domain<D> for WithSheet<S, T> {
    same_points!();

    fn surface(&self) -> Surface<'_, D> {
        let mut sheet = self.sheet.surface();
        for operand in &mut sheet.operands {
            operand.is_misused |= operand.role != Role::Open;
            operand.role = self.role;
            operand.names.fill(self.name.as_str().into());
            operand.rules.clear();
        }
        self.shape.surface().joined(sheet)
    }
}
