//! The nodes, with all that belongs to them, are those of one process.

use nodefill::{
    Ball, Buckets, Cuboid, Fill, Formula, OpenCurve, Preset, Region, Shape, Strategy, Warning,
};

use crate::whole::{assert_plain_halos, assert_same, pieces};

fn unit<const D: usize>() -> Cuboid<D> {
    Cuboid::new([0.0; D], [1.0; D])
}

/// Fine and coarse patches, `ratio` times apart in h. Turns conflict there, and range queries reach far.
fn patches(fine: f64, ratio: f64) -> impl Fn([f64; 2]) -> f64 + Sync + Copy {
    move |[x, y]| if (11.0 * x).sin() * (9.0 * y).sin() > 0.2 { fine } else { ratio * fine }
}

#[test]
fn in_each_dimension() {
    assert_same(&[1, 2, 5], &|| Fill::new(unit::<1>(), |[x]: [f64; 1]| 1e-4 + 2e-4 * x).stencil(5));
    assert_same(&[1, 2, 3, 8, 16], &|| Fill::new(unit::<2>(), 0.004));
    assert_same(&[3, 8], &|| {
        Fill::new(unit::<3>(), |[x, ..]: [f64; 3]| 0.02 + 0.02 * x).stencil(20)
    });
    assert_same(&[3], &|| Fill::new(unit::<4>(), 0.16).cells(7).stencil(12));
    assert_same(&[3], &|| Fill::new(unit::<5>(), 0.35).cells(4));
}

#[test]
fn with_the_preset_regions_and_a_count() {
    assert_same(&[2, 3, 8], &|| {
        let plate = Cuboid::new([0.0, 0.0], [4.0, 2.0])
            .difference(Ball::new([1.0, 1.0], 0.5).named("hole"));
        let slit = Cuboid::new([1.8, 0.99], [4.1, 1.01]);
        Fill::new(plate.difference(slit), |[x, _]: [f64; 2]| 2.0 + x)
            .preset(Preset::RbfFd)
            .region("dot", Ball::new([0.2, 0.2], 0.1))
            .region("none", Ball::new([9.0, 9.0], 0.1))
            .region("steel", Cuboid::new([3.0, -1.0], [5.0, 3.0]))
            .count(50_000)
    });
    let pipe = Ball::new([0.0; 3], 1.0).difference(Ball::new([0.3, 0.0, 0.0], 0.6));
    assert_same(&[5], &|| Fill::new(pipe, 0.07).preset(Preset::RbfFd).ghost_layers(2).cells(12));
}

#[test]
fn with_weights() {
    assert_same(&[2, 7], &|| {
        let plate = unit().difference(Ball::new([0.3, 0.3], 0.2));
        let slit = Cuboid::new([0.2, 0.7], [0.9, 0.72]);
        Fill::new(plate.difference(slit), patches(0.008, 4.0))
            .region("dot", Ball::new([0.8, 0.3], 0.3))
            .cells(30)
            .ghosts(true)
            .quadrature(true)
    });
    assert_same(&[3], &|| Fill::new(unit::<2>(), 0.02).periodic([0]).cells(12).quadrature(true));
    assert_same(&[4], &|| {
        Fill::new(Ball::new([0.0; 3], 1.0), 0.12).cells(12).stencil(20).quadrature(true)
    });
}

#[test]
fn where_turns_conflict_and_queries_reach_beyond_the_halo() {
    let mut removed = 0;
    for (seed, ratio) in [(0, 1.5), (1, 4.0), (2, 30.0), (3, 8.0), (4, 12.0)] {
        let report = assert_same(&[2, 7], &|| {
            Fill::new(unit(), patches(0.005, ratio))
                .seed(seed)
                .cells(60)
                .stencil(25)
                .boundary(seed == 1)
        });
        removed += report.removed;
        println!("{} removed", report.removed);
    }
    assert!(removed > 10);
    let step = |[x, y, z]: [f64; 3]| if x + 0.5 * y * z < 0.4 { 0.05 } else { 0.25 };
    assert_same(&[4], &|| Fill::new(unit(), step).cells(20).buckets(Buckets::RTree));
}

#[test]
fn under_steep_spacings_and_hidden_dips() {
    for formula in [
        "0.0005 + 0.4*y",
        "0.012 + 0.009*sin(60*x)*cos(50*y)",
        "min(0.03, 0.002 + 0.9*abs(x - 0.6*y - 0.2))",
    ] {
        let spacing = || Formula::<2>::parse(formula).unwrap();
        assert_same(&[3, 8], &|| Fill::new(unit(), spacing()).cells(30).stencil(9));
    }
    let dip = |[x, y]: [f64; 2]| (0.003 + (x - 0.4).hypot(y - 0.7)).min(0.05);
    assert_same(&[5], &|| Fill::new(unit(), dip).cells(20));
}

#[test]
fn across_periodic_sides() {
    assert_same(&[2, 3, 8], &|| {
        Fill::new(unit::<2>(), 0.008).periodic([0, 1]).cells(30).stencil(15)
    });
    assert_same(&[3], &|| Fill::new(unit::<2>(), 0.3).periodic([0, 1]).stencil(40));
    assert_same(&[4], &|| {
        Fill::new(unit::<3>(), 0.06).periodic([0, 2]).cells(9).preset(Preset::RbfFd)
    });
    let dip = |[x, y]: [f64; 2]| (0.003 + 0.8 * ((x + 0.49) % 1.0 - 0.5).hypot(y - 0.7)).min(0.03);
    assert_same(&[5], &|| Fill::new(unit(), dip).periodic([0]).cells(20).maximal(true));
    let discs = |y: f64| Ball::new([0.05, y], 0.2).union(Ball::new([1.05, y], 0.2));
    assert_same(&[3], &|| {
        let cell = Fill::new(unit().difference(discs(0.25)), 0.012).periodic([0, 1]);
        cell.region("grain", discs(0.75)).cells(12).preset(Preset::RbfFd)
    });
    assert_plain_halos(&pieces(4, &|| Fill::new(unit::<2>(), 0.02).periodic([0, 1]).cells(16)));
}

#[test]
fn with_cracks_and_embedded_curves() {
    let fork =
        || OpenCurve::new([vec![[0.0, 0.5], [0.5, 0.5], [0.8, 0.7]], vec![[0.5, 0.5], [0.8, 0.3]]]);
    assert_same(&[2, 7], &|| {
        let well = OpenCurve::new([[[0.3, 0.1], [0.35, 0.9]]]).unwrap();
        let cut = Fill::new(unit(), 0.012).crack("fork", fork().unwrap()).embed("well", well);
        cut.cells(20).preset(Preset::RbfFd).existing([[0.1, 0.1], [0.9, 0.9]])
    });
}

#[test]
fn when_holes_are_closed() {
    assert_same(&[2, 8], &|| Fill::new(Ball::new([0.0; 2], 1.0), 0.012).maximal(true).ghosts(true));
    assert_same(&[3], &|| Fill::new(unit::<3>(), 0.06).maximal(true).cells(10));
    assert_same(&[4], &|| Fill::new(unit(), patches(0.01, 2.5)).maximal(true).cells(16));
    assert_same(&[3], &|| {
        Fill::new(unit::<2>(), 0.01).candidates(4).strategy(Strategy::Sequential)
    });
}

#[test]
fn in_components_that_no_seed_is_in() {
    let islands = |[x, y]: [f64; 2]| x < 0.2 || (40.0 * x).sin() * (40.0 * y).sin() > 0.85;
    assert_same(&[2, 6], &|| Fill::new(Region::new([0.0; 2], [1.0; 2], islands), 0.004));
}

#[test]
fn around_the_users_nodes() {
    let row = (0..300).map(|step| [0.004 * f64::from(step), 0.5 + 0.001 * f64::from(step)]);
    assert_same(&[4], &|| {
        Fill::new(unit(), 0.01)
            .existing(row.clone())
            .start([0.1, 0.9])
            .stencil(12)
            .visible_stencils(true)
    });
}

#[test]
fn around_crowds_of_the_users_nodes() {
    let ring = (0..20_000).map(|k| [f64::cos, f64::sin].map(|f| 0.5 + 0.3 * f(k.into())));
    assert_same(&[3], &|| Fill::new(unit(), 0.01).existing(ring.clone()));
    assert_same(&[3], &|| Fill::new(unit(), 0.01).existing(ring.clone()).maximal(true));
}

#[test]
fn with_the_same_warnings() {
    let slotted = unit::<2>().difference(Cuboid::new([0.1, 0.495], [2.0, 0.505]));
    for boundary in [false, true] {
        let report = assert_same(&[5], &|| Fill::new(slotted, 0.01).boundary(boundary).stencil(30));
        assert!(
            report.warnings.iter().any(|found| matches!(found, Warning::StencilsAcrossGap { .. }))
        );
    }
    let specks = |[x, y]: [f64; 2]| x < 0.5 || (60.0 * x).sin() * (60.0 * y).sin() > 0.8;
    let report = assert_same(&[3], &|| {
        Fill::new(Region::new([0.0; 2], [1.0; 2], specks), 0.01).stencil(20).visible_stencils(true)
    });
    assert!(report.warnings.iter().any(|found| matches!(found, Warning::TooFewVisible { .. })));
}

#[test]
fn on_more_ranks_than_cells_or_nodes() {
    assert_eq!(
        assert_same(&[2, 9], &|| Fill::new(unit::<2>(), 0.01).cells(1).ghosts(true).stencil(15))
            .cells,
        1
    );
    assert_same(&[16], &|| Fill::new(unit::<2>(), 0.5).stencil(3));
    assert_same(&[3], &|| Fill::new(unit::<3>(), 5.0));
}

#[test]
fn when_one_rank_outgrows_its_node_store() {
    // No sample of the estimate falls in the speck, which holds most of the nodes.
    let speck = |[x]: [f64; 1]| (1e-11 + 2e-2 * ((x - 0.3).abs() - 2e-6).max(0.0)).min(1e-3);
    let report = assert_same(&[3], &|| Fill::new(unit(), speck).cells(6));
    assert!(report.work.iter().map(|work| work.placed).sum::<usize>() > 300_000);
}

#[test]
fn a_halo_without_stencils_has_the_nodes_nearby() {
    assert_plain_halos(&pieces(5, &|| Fill::new(unit(), patches(0.012, 3.0)).ghosts(true)));
}

#[test]
fn each_rank_places_a_share_of_the_boundary() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    let plate = Cuboid::new([0.0; 3], [3.0, 3.0, 0.05]);
    assert_same(&[3], &|| Fill::new(plate, 0.025).ghosts(true).periodic([0]).cells(8));
    // The spacing is evaluated on a face only to place a node there.
    let on_faces = |ranks| {
        let calls = AtomicUsize::new(0);
        let spacing = |[.., z]: [f64; 3]| {
            calls.fetch_add(usize::from(z == 0.0), Relaxed);
            0.025
        };
        pieces(ranks, &|| Fill::new(plate, spacing).boundary(true));
        calls.into_inner()
    };
    assert!(on_faces(4) < 2 * on_faces(1));
}
