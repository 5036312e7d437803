//! Fills any domain, in any dimension, with well-spaced nodes of variable density, for meshless PDE
//! solvers such as RBF-FD.
//!
//! ```
//! use nodefill::{Ball, Cuboid, Fill, Preset, Shape};
//!
//! let plate = Cuboid::new([0.0, 0.0], [4.0, 2.0]).difference(Ball::new([1.0, 1.0], 0.5));
//! let spacing = |[x, _]: [f64; 2]| 0.02 + 0.01 * x;
//! let nodes = Fill::new(plate, spacing).preset(Preset::RbfFd).run()?;
//! assert_eq!(nodes.stencils().unwrap().as_slice().len(), 15 * nodes.len());
//! # Ok::<(), nodefill::Error>(())
//! ```
//!
//! Start at [`Fill`]. It takes a [`Domain`] and a [`Spacing`] h, and gives a [`NodeSet`].
//!
//! # Promises
//!
//! For every [`Strategy`], kind of [`Buckets`], thread count and spacing:
//!
//! 1. **Inside.** Every interior node is in the domain.
//! 2. **Separation.** No two nodes a, b are closer than min(h(a), h(b)), to a relative 1e-9. Two
//!    boundary or interface nodes may be half that apart, and nodes that you give are kept as they are. The two lips of
//!    a [crack](Fill::crack) do not count against each other.
//! 3. **Coverage.** No point x of the domain, in any component, is farther than 1.3 h(x) from a node.
//!    Exempt are features of the domain that are thinner than twice the spacing around them, and dips in
//!    h that are as thin and have a slope above 1. See also [`Spacing::slope_within`].
//! 4. **No silent shortfall.** A fill that hits a limit, is cancelled or meets a bad h returns an
//!    [`Error`] that names the cause. One that knows that it may not have kept a promise gives a [`Warning`].
//! 5. **A true boundary.** Every boundary node lies on the boundary of the whole domain, and has the normal and the
//!    group of a face that it lies on, or on an edge the mean normal. Every named part of the boundary has a node, or
//!    a [`Warning`] names it.
//!
//! [`quality::Check`] tests all but the fourth on any set of nodes.
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `files` | the module `files`: reading meshes, polygons and tables; writing node files, pictures and plots |
//! | `cli` (default) | `files`, and the `nodefill` command. A library user turns it off with `default-features = false` |
//! | `mpi` | the `mpi` crate's communicators as the [`Exchange`](distributed::Exchange) of a [`distributed`] fill, and `--distributed` |
//! | `distributed-jobs` | nothing to the library: what the command needs with `mpi`, and the Python package and the C interface for their own MPI |
//! | `peers`, `solver` | nothing to the library: what its benchmarks compare with, and its examples solve with |

// The checker of the promises is shared with the integration tests, which know the crate by name.
#[cfg(all(test, not(loom)))]
extern crate self as nodefill;

mod boundary;
#[cfg(all(feature = "cli", not(test)))]
#[doc(hidden)]
pub mod command;
pub mod distributed;
mod error;
#[cfg(feature = "files")]
pub mod files;
mod fill;
mod formula;
pub mod geometry;
pub mod index;
#[cfg(loom)]
#[doc(hidden)]
#[path = "proof/internals.rs"]
pub mod internals;
#[cfg(all(feature = "cli", not(test)))]
#[doc(hidden)]
pub mod job;
mod kd_tree;
pub mod nodes;
#[cfg(all(feature = "cli", not(test)))]
mod precompiled;
#[cfg(all(test, not(loom)))]
mod proof;
pub mod quality;
pub mod spacing;
mod sync;
mod util;
mod warning;

pub use error::Error;
pub use fill::{DEFAULT_MAX_NODES, Fill, Preset, Progress, Strategy};
pub use formula::{Formula, FormulaDomain};
pub use geometry::{
    Ball, Cuboid, Cylinder, Domain, Implicit, OpenCurve, OpenSurface, ParametricCurve,
    ParametricSurface, Polygon, Region, Shape, TriangleMesh,
};
pub use index::Buckets;
pub use nodes::{Kind, NodeSet, Over, Report};
pub use spacing::Spacing;
pub use warning::Warning;
