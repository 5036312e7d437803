//! Visible stencils and the warning of those that are not, against the exact crossing of a plane.

use nodefill::{Ball, Cuboid, Domain, Fill, NodeSet, Polygon, Preset, Shape, Warning};

use crate::clouds::{assert_fails, by_distance, distance_squared};

/// A slit along y = 0.5, from x = 0.4 to the right side.
fn slit<const D: usize>(width: f64) -> impl Domain<D> {
    let (mut lo, mut hi) = ([-1.0; D], [2.0; D]);
    (lo[0], lo[1], hi[1]) = (0.4, 0.5 - width / 2.0, 0.5 + width / 2.0);
    Cuboid::new([0.0; D], [1.0; D]).difference(Cuboid::new(lo, hi))
}

/// How many links cross y = 0.5 beyond x = `tip`. A ghost counts as at its boundary node, and that as
/// 0.03 h inside.
fn crossings<const D: usize>(nodes: &NodeSet<D>, tip: f64) -> usize {
    let place = |node: u32| -> [f64; D] {
        let node = nodes.boundary_of(node as usize).unwrap_or(node as usize);
        let normal = nodes.normals().map_or([0.0; D], |normals| normals[node]);
        std::array::from_fn(|axis| {
            nodes.positions()[node][axis] - 0.03 * nodes.spacings()[node] * normal[axis]
        })
    };
    let crosses = |a: [f64; D], b: [f64; D]| {
        let share = (0.5 - a[1]) / (b[1] - a[1]);
        (a[1] - 0.5) * (b[1] - 0.5) < 0.0 && a[0] + share * (b[0] - a[0]) > tip
    };
    let count = |stencil: &[u32]| {
        stencil.iter().filter(|&&other| crosses(place(stencil[0]), place(other))).count()
    };
    nodes.stencils().unwrap().iter().map(count).sum()
}

fn has_gap_warning<const D: usize>(nodes: &NodeSet<D>) -> bool {
    nodes
        .report()
        .warnings
        .iter()
        .any(|warning| matches!(warning, Warning::StencilsAcrossGap { .. }))
}

fn assert_sound<const D: usize>(nodes: &NodeSet<D>) {
    for (node, stencil) in nodes.stencils().unwrap().iter().enumerate() {
        let away = |other: &u32| {
            distance_squared(nodes.positions()[node], nodes.positions()[*other as usize])
        };
        assert!(stencil[0] as usize == node && stencil.iter().map(away).is_sorted());
        assert!((1..stencil.len()).all(|place| !stencil[..place].contains(&stencil[place])));
    }
    assert!(!has_gap_warning(nodes));
}

#[test]
fn no_stencil_crosses_a_slit_of_any_width() {
    let h = 0.03;
    for (seed, width) in (0..).zip([1e-4, 0.1, 0.7, 1.5, 2.0]) {
        let fill = || Fill::new(slit::<2>(width * h), h).seed(seed).stencil(15);
        let plain = fill().ghosts(true).run().unwrap();
        assert!(crossings(&plain, 0.4) > 10 && has_gap_warning(&plain), "{width}");
        for fill in [
            fill().preset(Preset::RbfFd),
            fill().ghosts(true),
            fill().boundary_spacing(4.0),
            fill(),
        ] {
            let nodes = fill.visible_stencils(true).run().unwrap();
            assert_eq!(crossings(&nodes, 0.4 + 0.1 * h), 0, "{width}");
            assert_sound(&nodes);
        }
    }
    assert!(has_gap_warning(&Fill::new(slit::<2>(h), h).stencil(15).run().unwrap()));
}

#[test]
fn no_stencil_crosses_a_thin_wall_in_space() {
    for width in [0.002, 0.08] {
        let nodes = Fill::new(slit::<3>(width), 0.09).preset(Preset::RbfFd).run().unwrap();
        assert_eq!(crossings(&nodes, 0.41), 0, "{width}");
        assert_sound(&nodes);
        assert!(has_gap_warning(
            &Fill::new(slit::<3>(width), 0.09).boundary(true).stencil(35).run().unwrap()
        ));
    }
}

#[test]
fn no_stencil_crosses_the_tail_of_an_aerofoil() {
    let side = |sign: f64| {
        (0..100).map(move |at| {
            let along = if sign > 0.0 { f64::from(at) } else { f64::from(100 - at) } / 100.0;
            [1.0 - along, 0.5 + sign * 0.08 * along * (1.0 - along).sqrt()]
        })
    };
    let foil = Polygon::new(side(1.0).chain(side(-1.0))).unwrap().translated([0.4, 0.0]);
    let air = Cuboid::new([0.0, 0.0], [2.0, 1.0]).difference(foil).stretched([-1.0, 1.0]).unwrap();
    for seed in 0..5 {
        let nodes = Fill::new(&air, 0.03).seed(seed).preset(Preset::RbfFd).run().unwrap();
        assert_eq!(crossings(&nodes, -1.39), crossings(&nodes, -0.5), "seed {seed}");
        assert_sound(&nodes);
    }
}

#[test]
fn what_hides_nothing_changes_nothing() {
    fn same<const D: usize>(domain: &dyn Domain<D>, h: f64) {
        let fill = || Fill::new(domain, h).ghosts(true).reproducible(true).stencil(10 * D);
        let (plain, visible) =
            (fill().run().unwrap(), fill().visible_stencils(true).run().unwrap());
        assert!(plain.stencils() == visible.stencils());
        assert!(plain.report().warnings.is_empty() && visible.report().warnings.is_empty());
    }
    same(&Cuboid::new([0.0], [1.0]), 0.05);
    same(&Ball::new([0.0; 2], 1.0), 0.05);
    same(&Cuboid::new([0.0; 3], [1.0; 3]), 0.1);

    let nodes = Fill::new(slit::<2>(0.01), 0.03).preset(Preset::RbfFd).run().unwrap();
    for (stencil, &point) in nodes.stencils().unwrap().iter().zip(nodes.positions()) {
        let nearest =
            by_distance(nodes.positions(), point).into_iter().map(|(_, node)| node as u32);
        assert!(
            point[0] > 0.28 && (point[1] - 0.5).abs() < 0.13
                || nearest.take(15).eq(stencil.iter().copied())
        );
    }
}

#[test]
fn neighbours_on_a_hole_see_each_other_and_no_corner_is_a_gap() {
    let plate = Cuboid::new([0.0; 2], [1.0; 2]).difference(Ball::new([0.4; 2], 0.2));
    let plate = plate.difference(Cuboid::new([0.75; 2], [2.0; 2]));
    for boundary in [false, true] {
        assert!(!has_gap_warning(
            &Fill::new(plate, 0.03).boundary(boundary).stencil(15).run().unwrap()
        ));
    }
    let nodes =
        Fill::new(plate, 0.03).boundary(true).stencil(15).visible_stencils(true).run().unwrap();
    let on_hole = |node: u32| {
        (distance_squared(nodes.positions()[node as usize], [0.4; 2]) - 0.04).abs() < 1e-12
    };
    for stencil in nodes.stencils().unwrap().iter().filter(|stencil| on_hole(stencil[0])) {
        assert!(stencil.iter().filter(|&&other| on_hole(other)).count() >= 5);
    }
}

#[test]
fn an_island_too_small_for_a_stencil_is_warned_of() {
    let two = Cuboid::new([0.0; 2], [1.0; 2]).union(Cuboid::new([1.2, 0.0], [1.3, 0.1]));
    let nodes =
        Fill::new(two, 0.1).boundary(true).stencil(15).visible_stencils(true).run().unwrap();
    assert!(matches!(nodes.report().warnings[..], [Warning::TooFewVisible { nodes: 4, .. }]));
    assert_fails(Fill::new(two, 0.1).visible_stencils(true).run(), "there are no stencils");
    assert_fails(
        Fill::new(two, 0.1).stencil(9).visible_stencils(true).surface_only(true).run(),
        "surface-only",
    );
}
