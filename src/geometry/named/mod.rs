//! Built-in test domains, each with a spacing of its own.
//!
//! They follow the test cases of Depolli, Slak and Kosec, "Parallel domain discretization algorithm
//! for RBF-FD and other meshless numerical methods for solving PDEs". The clovers and all spacings
//! are that paper's. The mazes, the heatsinks and the bunny are our own shapes of the same kind.
//!
//! ```
//! use nodefill::Domain;
//! use nodefill::geometry::named::clover2d;
//!
//! let clover = clover2d();
//! assert!(clover.contains([0.0, 2.0]));
//! assert_eq!(clover.spacing()([0.0, 0.0]), 1.0);
//! ```

mod bunny;
pub(crate) mod clover;
mod maze;
mod tiles;

use std::f64::consts::PI;
use std::fmt;
use std::sync::Arc;

use clover::Clover;
use tiles::Tiles;

use super::domain::same_points;
use super::{Cuboid, Domain, Overlap, Surface};

/// A built-in domain, with the spacing that goes with it.
#[derive(Clone)]
pub struct Named<const D: usize> {
    name: &'static str,
    shape: Arc<dyn Domain<D> + Send>,
    spacing: fn([f64; D]) -> f64,
}

impl<const D: usize> Named<D> {
    fn new(
        name: &'static str,
        shape: impl Domain<D> + Send + 'static,
        spacing: fn([f64; D]) -> f64,
    ) -> Self {
        Self { name, shape: Arc::new(shape), spacing }
    }

    /// The domain's own spacing. It gives only the proportions, so set a scale or a count with it.
    pub fn spacing(&self) -> fn([f64; D]) -> f64 {
        self.spacing
    }
}

impl<const D: usize> Domain<D> for Named<D> {
    same_points!();

    fn surface(&self) -> Surface<'_, D> {
        self.shape.surface()
    }
}

impl<const D: usize> fmt::Debug for Named<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Named").field(&self.name).finish()
    }
}

/// Three leaves, within r = 3/2 − cos³(3(φ − π/6)). Its spacing is 1 + 4 cos²(3φ) tanh r.
pub fn clover2d() -> Named<2> {
    Named::new("clover2d", Clover::default(), clover::spacing_2d)
}

/// Three leaves, within r = 3/2 − cos³(3(φ − π/6)) θ² (π − θ)² / 8, where θ is the angle from the z
/// axis. Its spacing is 1/2 + cos²(3φ + π/3) tanh((2 − z) r).
pub fn clover3d() -> Named<3> {
    Named::new("clover3d", Clover::default(), clover::spacing_3d)
}

/// A maze of 10 by 10 rooms from the origin to (39, 39), with corridors 3 wide and walls 1 thick.
/// Its spacing is (1 + y/20)^1.5.
pub fn maze2d() -> Named<2> {
    let shape = maze::carve(10, 3.0, 1.0).polygon().with_groups_by(|_| SURFACE);
    Named::new("maze2d", shape, |[_, y]| three_halves_power(1.0 + y / 20.0))
}

/// A maze of 4 by 4 by 4 rooms from the origin to (37, 37, 37), with corridors 7 wide and walls 3
/// thick. Its spacing is 4 + sin(πx/5).
pub fn maze3d() -> Named<3> {
    let shape = maze::carve(4, 7.0, 3.0).mesh(|_| SURFACE);
    Named::new("maze3d", shape, |[x, _, _]| 4.0 + (x * (PI / 5.0)).sin())
}

/// The profile of [`heatsink3d`] in x and y, with the same groups. Its spacing is 1.
pub fn heatsink2d() -> Named<2> {
    Named::new("heatsink2d", heatsink().polygon().with_groups_by(heatsink_group), |_| 1.0)
}

/// Six fins, 0.7 thick and 4 high, on a plate 1 thick, from the origin to (8.2, 5, 4) in
/// centimetres. The face y = 0 is the boundary group `base`, and the rest is `surface`. Its spacing
/// is 1.
pub fn heatsink3d() -> Named<3> {
    Named::new("heatsink3d", heatsink().mesh(heatsink_group), |_| 1.0)
}

/// A sitting rabbit, about 200 high, with its feet at y = 0. Its spacing is (1 + y/100)^1.5.
pub fn bunny2d() -> Named<2> {
    let shape = bunny::outline().with_groups_by(|_| SURFACE);
    Named::new("bunny2d", shape, |[_, y]| three_halves_power(1.0 + y / 100.0))
}

const SURFACE: &str = "surface";

fn three_halves_power(x: f64) -> f64 {
    x * x.sqrt()
}

fn heatsink<const D: usize>() -> Tiles<D> {
    let planes = [tiles::stripes(6, 0.7, 0.8), vec![0.0, 1.0, 5.0], vec![0.0, 4.0]];
    let mut heatsink = Tiles::new(std::array::from_fn(|axis| planes[axis].clone()));
    heatsink.filled = heatsink.all().filter(|tile| tile[1] == 0 || tile[0] % 2 == 0).collect();
    heatsink
}

fn heatsink_group<const D: usize>(facet: [[f64; D]; D]) -> &'static str {
    if facet.iter().all(|corner| corner[1] == 0.0) { "base" } else { SURFACE }
}
