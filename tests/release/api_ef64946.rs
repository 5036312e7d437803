//! A program written against release ef64946. It also names the paths and bounds that the release's own
//! tests do not, so that none can go unnoticed.

use std::fmt::Debug;
use std::sync::atomic::AtomicBool;

#[allow(unused_imports, reason = "that they resolve is the test")]
use nodefill::{
    DEFAULT_MAX_NODES, FormulaDomain, Implicit, ParametricCurve, ParametricSurface, Region,
    files::{
        Axis, Batch, Cause, Colour, GEOMETRY_EXTENSIONS, NodeFile, NodeFormat, PICTURE_EXTENSIONS,
        Picture, Place, Plot, TABLE_EXTENSIONS, read_geometry,
    },
    geometry::{
        Difference, Grouped, Intersection, Labelled, Surface, Transformed, Union, named::Named,
    },
    nodes::{GhostLink, Parts, Phases, ThreadWork},
    quality::{Breach, Histogram},
};

use nodefill::files::{self, Geometry, Table};
use nodefill::geometry::Overlap;
use nodefill::index::{ConcurrentIndex, KdTree, Neighbour, Stencils};
use nodefill::quality::{Check, Quality};
use nodefill::spacing::{Graded, Scattered, Spacing};
use nodefill::{
    Ball, Buckets, Cuboid, Domain, Error, Fill, Formula, Kind, NodeSet, Polygon, Progress, Report,
    Shape, Strategy, TriangleMesh, Warning,
};

/// A user's own domain and spacing need no more methods than these.
struct Triangle;

impl Domain<2> for Triangle {
    fn bounds(&self) -> Cuboid<2> {
        Cuboid::new([0.0; 2], [1.0; 2])
    }

    fn contains(&self, [x, y]: [f64; 2]) -> bool {
        x >= 0.0 && y >= 0.0 && x + y <= 1.0
    }
}

struct Tenth;

impl Spacing<2> for Tenth {
    fn at(&self, _: [f64; 2]) -> f64 {
        0.1
    }
}

const _: () = {
    const fn value<T: Clone + Debug + Send + Sync>() {}
    const fn comparable<T: Clone + Debug + PartialEq + Send + Sync>() {}
    const fn shared<T: Debug + Send + Sync>() {}
    value::<(NodeSet<2>, KdTree<2>, Polygon, TriangleMesh, Formula<2>, Scattered<2>, Table)>();
    comparable::<(Error, Warning, Report, Quality, Progress, Kind, Strategy, Buckets, Overlap)>();
    shared::<(ConcurrentIndex<2>, files::Error, Geometry, Stencils, Neighbour)>();
};

#[test]
fn a_fill_with_every_option_is_checked_and_queried() -> Result<(), Error> {
    let domain = Triangle.difference(Ball::new([0.0; 2], 0.3).named("hole"));
    let graded = Graded::from_group(&domain, "hole", |distance| 0.05 + 0.1 * distance)?;
    assert!((graded.distance([0.5, 0.0]) - 0.2).abs() < 0.01);

    let stop = AtomicBool::new(false);
    let nodes: NodeSet<2> = Fill::new(&domain, Tenth)
        .count(100)
        .scale(0.5)
        .strategy(Strategy::LockFree)
        .buckets(Buckets::Grid)
        .threads(2)
        .cells(2)
        .candidates(12)
        .seed(1)
        .max_nodes(DEFAULT_MAX_NODES)
        .start([0.4, 0.4])
        .existing([[0.6, 0.2]])
        .boundary(true)
        .surface_only(false)
        .reproducible(true)
        .maximal(true)
        .relax(1)
        .portable(true)
        .ghosts(true)
        .ghosts_for(["hole"])
        .stencil(7)
        .parts(2)
        .progress(|progress: Progress| assert!(progress.placed <= progress.estimate))
        .cancel_on(&stop)
        .run()?;
    assert!(Check::new(&domain, Tenth).nodes(&nodes)?.promises_hold());
    let nearest = nodes.tree().nearest([0.4, 0.4]).unwrap();
    assert_eq!((nearest.distance(), nodes.kind(nearest.node)), (0.0, Kind::Interior));
    assert_eq!(nodes.stencils().unwrap().of(nearest.node)[0] as usize, nearest.node);
    assert_eq!(nodes.parts().unwrap().count(), 2);
    Ok(())
}

#[test]
fn bytes_are_parsed_as_files_are() -> Result<(), files::Error> {
    let geometry = files::parse_geometry(b"POLYGON((0 0, 1 0, 0 1, 0 0))", "wkt")?;
    assert!(matches!(geometry, Geometry::Polygon(polygon) if polygon.contains([0.2, 0.2])));
    assert_eq!(files::parse_points(b"x,y\n1,2\n", "csv")?.points(), Ok(&[[1.0, 2.0]][..]));
    assert_eq!(files::parse_spacings(b"x,h\n1,2\n", "csv")?.h(), Some(&[2.0][..]));
    Ok(())
}
