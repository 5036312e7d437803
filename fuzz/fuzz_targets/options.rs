//! The options of a fill, sound or not: the result is an error, or nodes that are inside and apart.

#![no_main]

use std::any::Any;

use libfuzzer_sys::arbitrary::{Result, Unstructured};
use libfuzzer_sys::fuzz_target;
use nodefill::spacing::Resolution;
use nodefill::{
    Ball, Buckets, Cuboid, Domain, Fill, Kind, NodeSet, OpenCurve, OpenSurface, Preset, Spacing,
    Strategy,
};

/// Keeps each run short.
const MOST_NODES: usize = 400;

/// Mostly from 0 to 1, and now and then a power of two or any bits at all.
fn real(bytes: &mut Unstructured<'_>) -> Result<f64> {
    Ok(match bytes.arbitrary::<u8>()? {
        share @ 0..=239 => 1.0 - f64::from(share) / 239.0,
        240..=247 => 2_f64.powi(bytes.arbitrary::<i8>()?.into()),
        248..=255 => bytes.arbitrary()?,
    })
}

/// From 0 to `most`, or absurdly many.
fn whole(bytes: &mut Unstructured<'_>, most: usize) -> Result<usize> {
    let number = bytes.int_in_range(0..=most + 2)?;
    Ok([1 << 40, usize::MAX].get(number.wrapping_sub(most + 1)).copied().unwrap_or(number))
}

fn point<const D: usize>(bytes: &mut Unstructured<'_>) -> Result<[f64; D]> {
    let mut point = [0.0; D];
    for x in &mut point {
        *x = real(bytes)?;
    }
    Ok(point)
}

/// A bent line or a triangle, in the dimensions that have those.
fn sheet<const D: usize>(bytes: &mut Unstructured<'_>) -> Result<Option<Box<dyn Domain<D>>>> {
    let corners: [[f64; 3]; 3] = [point(bytes)?, point(bytes)?, point(bytes)?];
    let line = OpenCurve::new([corners.map(|[x, y, _]| [x, y])])
        .map(|own| Box::new(own) as Box<dyn Domain<2>>);
    let face = OpenSurface::new(corners.into(), vec![[0, 1, 2]])
        .map(|own| Box::new(own) as Box<dyn Domain<3>>);
    let both: [Box<dyn Any>; 2] = [Box::new(line.ok()), Box::new(face.ok())];
    Ok(both.into_iter().find_map(|own| *own.downcast().ok()?))
}

/// Sets one option, and adds to `given` the nodes that are to be kept as they are.
fn with_option<'a, const D: usize>(
    fill: Fill<'a, D>,
    bytes: &mut Unstructured<'_>,
    given: &mut Vec<[f64; D]>,
) -> Result<Fill<'a, D>> {
    let strategies =
        [Strategy::LockFree, Strategy::Locked, Strategy::Sequential, Strategy::LockedPerCandidate];
    Ok(match bytes.int_in_range(0..=30)? {
        0 => fill.scale(real(bytes)?),
        1 => fill.count(whole(bytes, 250)?),
        2 => fill.strategy(*bytes.choose(&strategies)?),
        3 => fill.buckets(Buckets::RTree),
        4 => fill.threads(whole(bytes, 4)?),
        5 => fill.cells(whole(bytes, 100)?),
        6 => fill.candidates(whole(bytes, 20)?),
        7 => fill.seed(bytes.arbitrary()?),
        8 => fill.max_nodes(bytes.int_in_range(0..=MOST_NODES)?),
        9 => fill.start(*given.push_mut(point(bytes)?)),
        10 => fill.existing([*given.push_mut(point(bytes)?)]),
        11 => fill.reproducible(true),
        12 => fill.portable(true),
        13 => fill.boundary(true),
        14 => fill.surface_only(true),
        15 => fill.ghosts(true),
        16 => fill.stencil(whole(bytes, 40)?),
        17 => fill.maximal(true),
        18 => fill.relax(bytes.int_in_range(0..=3)?),
        19 => fill.preset(Preset::RbfFd),
        20 => fill.boundary_spacing(2.0 * real(bytes)?),
        21 => fill.ghost_distance(2.0 * real(bytes)?),
        22 => fill.ghost_layers(whole(bytes, 4)?),
        23 => fill.shorten_ghosts(true),
        24 => fill.visible_stencils(true),
        25 => fill.region(whole(bytes, 2)?.to_string(), Ball::new(point(bytes)?, real(bytes)?)),
        26 => fill.periodic([whole(bytes, D)?]),
        27 => fill.quadrature(true),
        option @ (28 | 29) => match (sheet(bytes)?, option) {
            (Some(sheet), 28) => fill.crack("crack", sheet),
            (Some(sheet), _) => fill.embed("sheet", sheet),
            (None, _) => fill,
        },
        _ => fill.parts(whole(bytes, 20)?),
    })
}

fn check<const D: usize>(nodes: &NodeSet<D>, domain: &dyn Domain<D>, given: &[[f64; D]]) {
    let (positions, spacings) = (nodes.positions(), nodes.spacings());
    assert!(positions.iter().flatten().all(|x| x.is_finite()));
    let real: Vec<_> = (0..nodes.len()).filter(|&node| nodes.kind(node) != Kind::Ghost).collect();
    assert!((1..=MOST_NODES).contains(&real.len()));
    assert!(given.iter().all(|point| positions.contains(point)), "a given node is lost");

    if let Some(weights) = nodes.quadrature() {
        let areas = weights.surface().iter().map(|share| share.area());
        assert!(
            areas
                .chain(weights.volumes().iter().copied())
                .all(|size| size >= 0.0 && size.is_finite())
        );
    }

    let is_placed =
        |&&a: &&usize| nodes.kind(a) == Kind::Interior && !given.contains(&positions[a]);
    for &a in real.iter().filter(is_placed) {
        assert!(domain.contains(positions[a]), "{:?} is outside", positions[a]);
        for &b in real.iter().filter(|&&b| b != a) {
            let offsets = positions[a].iter().zip(positions[b]).map(|(a, b)| a - b);
            let apart = offsets.fold(0.0, f64::hypot) / spacings[a].min(spacings[b]);
            assert!(apart >= 1.0 - 1e-9, "nodes {a} and {b} are {apart} h apart");
        }
    }
}

fn run<const D: usize>(mut bytes: Unstructured<'_>) -> Result<()> {
    let (corner, size) = (point::<D>(&mut bytes)?, real(&mut bytes)?);
    let domain: &dyn Domain<D> = match bytes.arbitrary()? {
        true => &Ball::new(corner, size),
        false => &Cuboid::new(corner.map(|x| x - size), [size; D]),
    };
    let (left, right, slope) = (real(&mut bytes)?, real(&mut bytes)?, 1.0 - real(&mut bytes)?);
    let spacing = |p: [f64; D]| 0.3 * if p[0] < 0.5 { left } else { right } + slope * p[D - 1];

    // Measuring a shape has no limit on its points, so it is tried under a coarse spacing only.
    let spacing: Box<dyn Spacing<D>> = if bytes.ratio(1, 8)? {
        let aims =
            Resolution::new().per_circle(12.0 * real(&mut bytes)?).across(3.0 * real(&mut bytes)?);
        let aims = aims.max_slope(real(&mut bytes)?);
        let Ok(spacing) = aims.spacing(&domain, size.abs()) else { return Ok(()) };
        Box::new(spacing)
    } else {
        Box::new(spacing)
    };
    let (mut fill, mut given) = (Fill::new(domain, &*spacing).max_nodes(MOST_NODES), Vec::new());
    while !bytes.is_empty() {
        fill = with_option(fill, &mut bytes, &mut given)?;
    }
    match fill.run() {
        Ok(nodes) => check(&nodes, domain, &given),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
    Ok(())
}

fuzz_target!(|data: &[u8]| {
    let Some((dimension, rest)) = data.split_first() else { return };
    let runs = [run::<1>, run::<2>, run::<3>];
    let _ = runs[usize::from(dimension % 3)](Unstructured::new(rest));
});
