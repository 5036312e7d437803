//! A program written against release 2412b7c. It names every public path, signature and bound that
//! the release added to ef64946. Most functions here are only type-checked, which costs no build time.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::ops::Range;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use nodefill::distributed::{DistributedFill, Exchange, Piece};
use nodefill::files::{
    self, Colour, GEOMETRY_EXTENSIONS, Geometry, NodeFormat, PieceFile, RegionFile, Regions,
    TABLE_EXTENSIONS,
};
use nodefill::index::Stencils;
use nodefill::quality::Check;
use nodefill::spacing::{Graded, Scattered};
use nodefill::{
    Ball, Cuboid, Domain, Error, Fill, Kind, NodeSet, OpenSurface, Polygon, Preset, Report,
    Spacing, Strategy, Warning,
};

/// A user's own transport needs no more methods than these.
struct OneRank;

impl Exchange for OneRank {
    fn own_rank(&self) -> usize {
        0
    }

    fn rank_count(&self) -> usize {
        1
    }

    fn all_to_all(&self, messages: Vec<Vec<u8>>) -> io::Result<Vec<Vec<u8>>> {
        Ok(messages)
    }
}

/// A user's own spacing may give its Lipschitz bound.
struct Ramp;

impl Spacing<2> for Ramp {
    fn at(&self, [x, _]: [f64; 2]) -> f64 {
        0.1 + 0.05 * x
    }

    fn slope_within(&self, _: &Cuboid<2>) -> Option<f64> {
        Some(0.05)
    }
}

const _: () = {
    const fn value<T: Clone + Debug + Send + Sync>() {}
    const fn choice<T: Copy + Debug + Display + Eq + Hash + FromStr<Err = Error> + Send + Sync>() {}
    const fn debug<T: Debug>() {}
    const fn domain<T: Domain<3> + Send + 'static>() {}
    value::<(Piece<2>, PieceFile<2>, Regions<2>, RegionFile, nodefill::geometry::OpenSurface)>();
    choice::<Preset>();
    debug::<DistributedFill<2>>();
    domain::<OpenSurface>();
};

#[cfg(feature = "mpi")]
const _: () = {
    const fn exchange<T: Exchange>() {}
    exchange::<mpi::topology::SimpleCommunicator>();
    exchange::<mpi::topology::CartesianCommunicator>();
};

/// The generic arguments have only the bounds that the release asked for.
#[expect(dead_code, reason = "that it compiles is the test")]
fn builders<'a, const D: usize>(
    fill: Fill<'a, D>,
    shape: impl Domain<D> + Copy + 'a,
    name: impl Into<String> + Copy,
    test: impl Fn([f64; D]) -> bool + Sync + 'a,
    regions: impl IntoIterator<Item = (impl Into<String>, impl Domain<D> + 'a)>,
    exchange: &'a dyn Exchange,
) -> Result<Piece<D>, Error> {
    let fill: Fill<'a, D> = fill
        .preset(Preset::RbfFd)
        .add(shape)
        .subtract(shape)
        .intersect(shape)
        .group(name, test)
        .region(name, shape)
        .regions(regions)
        .boundary_spacing(1_f64)
        .ghost_distance(1_f64)
        .ghost_layers(1_usize)
        .shorten_ghosts(true)
        .visible_stencils(true);
    let distributed: DistributedFill<'a, D> = fill.distributed(exchange);
    DistributedFill::run(&distributed)
}

#[expect(dead_code, reason = "that it compiles is the test")]
fn checks_and_spacings<'a, const D: usize>(
    check: Check<'a, D>,
    stop: &'a AtomicBool,
    domain: &impl Domain<D>,
    groups: impl IntoIterator<Item = impl Into<String>>,
    table: Scattered<D>,
) -> Result<(Check<'a, D>, impl Spacing<D>, Scattered<D>), Error> {
    let graded = Graded::from_groups(domain, groups, |distance: f64| distance)?;
    let _: Option<f64> = (&graded as &dyn Spacing<D>).slope_within(&domain.bounds());
    Ok((check.surface_only(true).cancel_on(stop), graded, table.max_slope(1_f64)?))
}

#[expect(dead_code, reason = "that it compiles is the test")]
fn shapes(
    polygon: Polygon,
    names: impl IntoIterator<Item = impl Into<String>> + Copy,
) -> Result<(Polygon, Geometry), Error> {
    let _: &[Warning] = polygon.warnings();
    let open = OpenSurface::new(Vec::<[f64; 3]>::new(), Vec::<[u32; 3]>::new())?;
    let _: (&[String], bool) = (open.group_names(), open.has_rim());
    let open: OpenSurface = open.with_groups(Vec::<u32>::new(), names)?;
    Ok((polygon.with_edge_groups(names)?, Geometry::Open(open)))
}

#[expect(dead_code, reason = "that it compiles is the test")]
fn results<const D: usize>(piece: &Piece<D>, report: &Report) {
    let nodes: &NodeSet<D> = piece.nodes();
    let _: [Option<usize>; 2] = [nodes.region(0_usize), nodes.other_region(0_usize)];
    let _: (&[String], Option<&[u32]>) = (nodes.region_names(), nodes.other_stencil(0_usize));
    let _: (Range<u64>, u64, Option<usize>) = (piece.ids(), piece.id(0_usize), piece.owner(0_u64));
    let _: [&[u64]; 2] = [piece.rank_offsets(), piece.halo_ids()];
    let _: &[[f64; D]] = piece.halo_positions();
    let _: (Option<&Stencils>, Option<&[u32]>) = (piece.stencils(), piece.other_stencil(0_usize));
    let _: (usize, usize, Duration) = (report.rounds, report.contended_locks, report.blocked);
}

#[expect(dead_code, reason = "that it compiles is the test")]
fn reading_and_writing<const D: usize>(
    path: impl AsRef<Path> + Copy,
    name: impl Into<String>,
    piece: &Piece<D>,
    exchange: &dyn Exchange,
) -> Result<(), files::Error> {
    type Shared<const D: usize> = Arc<dyn Domain<D> + Send>;
    let _: Vec<Warning> = Geometry::warnings(&files::read_surface(path)?);
    match files::read_regions(path)? {
        RegionFile::Plane(Regions { domain, regions, warnings, .. }) => {
            let _: (Shared<2>, Vec<(String, Shared<2>)>, Vec<Warning>) =
                (domain, regions, warnings);
        }
        RegionFile::Space(Regions::<3> { domain, regions, .. }) => {
            let _: Fill<3> = Fill::new(domain, 1.0).regions(regions);
        }
        _ => {}
    }
    PieceFile::<D>::new(piece).field(name, piece.nodes().spacings()).save(path, exchange)
}

#[expect(dead_code, reason = "that it compiles is the test")]
fn errors_and_warnings(error: Error, warning: Warning) {
    if let Error::RankFailed { rank, reason, .. } = error {
        let _: (usize, String) = (rank, reason);
    }
    match warning {
        Warning::StencilsAcrossGap { point, nodes: count, .. }
        | Warning::TooFewVisible { point, nodes: count, .. }
        | Warning::SelfCrossing { point, rings: count, .. } => {
            let _: (Vec<f64>, usize) = (point, count);
        }
        Warning::EmptyRegion { name, .. } | Warning::NotUtf8 { name, .. } => {
            let _: String = name;
        }
        Warning::GuessedBody { lo, hi, bodies, solid, reason, .. } => {
            let _: ([Vec<f64>; 2], usize, bool, &'static str) = ([lo, hi], bodies, solid, reason);
        }
        Warning::UncertainCoverage { point, .. } => {
            let _: Vec<f64> = point;
        }
        _ => {}
    }
}

#[test]
fn choices_keep_their_names_and_files_their_extensions() {
    assert_eq!("rbf-fd".parse(), Ok(Preset::RbfFd));
    assert_eq!(Preset::RbfFd.to_string(), "rbf-fd");
    assert_eq!("locked-per-candidate".parse(), Ok(Strategy::LockedPerCandidate));
    assert_eq!("region".parse(), Ok(Colour::Region));
    assert_eq!(["a.h5", "a.hdf5"].map(NodeFormat::of), [Some(NodeFormat::Hdf5); 2]);
    for (known, released) in [
        (
            GEOMETRY_EXTENSIONS,
            "off obj stl ply msh vtu vtp vtk geojson json wkt csv tsv txt dat xy npy",
        ),
        (TABLE_EXTENSIONS, "csv tsv txt dat xy xyz npy npz vtu vtp vtk h5 hdf5"),
    ] {
        released
            .split(' ')
            .for_each(|extension| assert!(known.contains(&extension), "{extension}"));
    }
}

#[test]
fn two_materials_are_filled_alone_and_over_a_users_transport() -> Result<(), Error> {
    let fill = || {
        Fill::new(Cuboid::new([0.0; 2], [1.0; 2]), Ramp)
            .region("core", Ball::new([0.5; 2], 0.3))
            .preset(Preset::RbfFd)
            .reproducible(true)
    };
    let nodes = fill().run()?;
    let interface = (0..nodes.len()).find(|&node| nodes.kind(node) == Kind::Interface).unwrap();
    let sides = [nodes.region(interface), nodes.other_region(interface)];
    assert_eq!(sides.map(|side| &nodes.region_names()[side.unwrap()]), ["core", "domain"]);
    assert_eq!(nodes.other_stencil(interface).map(<[u32]>::len), Some(15));

    let piece = fill().distributed(&OneRank).run()?;
    assert_eq!(piece.ids(), 0..nodes.len() as u64);
    Ok(())
}
