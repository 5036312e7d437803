//! [`Cylinder`]: a round bar or bore along any axis.

use super::vector::{add_scaled, distance, dot, norm, sub, unit, without};
use super::{Cuboid, Domain, Overlap, Surface};

/// A closed circular cylinder. Its boundary has the groups `side`, `bottom` and `top`.
///
/// ```
/// use nodefill::{Cylinder, Fill};
///
/// let rod = Cylinder::new([0.0, 0.0, 0.0], [0.0, 2.0, 0.0], 0.5);
/// let nodes = Fill::new(rod, 0.2).boundary(true).run()?;
/// assert_eq!(nodes.group_names(), ["side", "bottom", "top"]);
/// # Ok::<(), nodefill::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cylinder {
    pub(super) ends: [[f64; 3]; 2],
    pub(super) radius: f64,
    /// The unit vector from the first end to the second, and their distance.
    pub(super) axis: [f64; 3],
    pub(super) length: f64,
}

impl Cylinder {
    /// The points within `radius` of the axis between the centres of its `bottom` and its `top`. It is
    /// empty if those are equal, or `radius` is negative.
    pub fn new(bottom: [f64; 3], top: [f64; 3], radius: f64) -> Self {
        let (axis, length) = (unit(sub(top, bottom)), distance(bottom, top));
        Self { ends: [bottom, top], radius, axis, length }
    }

    /// How far `point` is along the axis, and the way from the axis to it.
    #[inline]
    pub(super) fn coordinates(&self, point: [f64; 3]) -> (f64, [f64; 3]) {
        let offset = sub(point, self.ends[0]);
        (dot(offset, self.axis), without(offset, &[self.axis]))
    }
}

impl Domain<3> for Cylinder {
    fn bounds(&self) -> Cuboid<3> {
        if self.length == 0.0 || self.radius < 0.0 {
            return Cuboid::new(self.ends[0], self.ends[0]);
        }
        // How far a disc across the axis reaches along each coordinate.
        let [x, y, z] = self.axis;
        let reach = [y.hypot(z), z.hypot(x), x.hypot(y)];
        let Cuboid { lo, hi } = Cuboid::around(self.ends);
        Cuboid::new(add_scaled(lo, -self.radius, reach), add_scaled(hi, self.radius, reach))
    }

    #[inline]
    fn contains(&self, point: [f64; 3]) -> bool {
        let (along, outward) = self.coordinates(point);
        self.length > 0.0
            && (0.0..=self.length).contains(&along)
            && dot(outward, outward) <= self.radius * self.radius.abs()
    }

    fn overlap(&self, block: &Cuboid<3>) -> Overlap {
        let (along, outward) = self.coordinates(block.centre());
        // The signed distance, or less outside an edge.
        let beyond = (norm(outward) - self.radius).max(-along).max(along - self.length);
        match block.radius() {
            radius if beyond > radius => Overlap::Outside,
            radius if beyond < -radius => Overlap::Inside,
            _ => Overlap::Unknown,
        }
    }

    fn surface(&self) -> Surface<'_, 3> {
        Surface::of_cylinder(*self)
    }
}
