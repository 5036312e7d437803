//! Degenerate node sets get figures, and malformed input an error that names the cause.

use nodefill::quality::Check;
use nodefill::{Ball, Cuboid, Error, Kind, Region};

use crate::oracle::*;

#[test]
fn a_single_node_has_a_gap_but_no_neighbours() {
    let quality = Check::new(unit_box(), 1.0).points(&[[0.0; 3]], None).unwrap();
    assert_near(quality.gap, 3.0_f64.sqrt(), 1e-6);
    assert_eq!(quality.separation, f64::INFINITY);
    assert!(quality.mean.is_nan() && quality.histogram.bins().next().is_none());
}

#[test]
fn a_cancelled_check_gives_no_figures() {
    let stop = true.into();
    let outcome = Check::new(unit_box(), 1.0).cancel_on(&stop).points(&[[0.0; 2]], None);
    assert_eq!(outcome, Err(Error::Cancelled));
}

#[test]
fn duplicates_have_no_separation() {
    let quality = Check::new(unit_box(), 1.0).points(&vec![[0.5; 2]; 100_000], None).unwrap();
    assert_eq!((quality.separation, quality.node_set_ratio), (0.0, f64::INFINITY));
    assert_near(quality.gap, 0.5_f64.sqrt(), 1e-6);
    assert_eq!(quality.breaches.len(), 1);
}

#[test]
fn a_bad_spacing_outside_the_domain_does_not_hide_the_node() {
    let h = |[x]: [f64; 1]| x.sqrt() + 1.0;
    let quality = Check::new(unit_box(), h).points(&[[-1.0], [0.5]], None).unwrap();
    assert_eq!((quality.nodes, quality.outside), (2, 1));
}

#[test]
fn errors_name_the_cause() {
    let check = || Check::new(unit_box::<2>(), 0.5);
    let points = lattice::<2>(2);
    let endless = Cuboid::new([0.0; 2], [f64::INFINITY; 2]);
    let pit = |point| if distance(point, [0.5; 2]) < 0.1 { -1.0 } else { 0.5 };
    for (result, cause) in [
        (check().points(&[], None), "no nodes"),
        (check().points(&[[0.5; 2]], Some(&[Kind::Ghost])), "no nodes"),
        (check().points(&[[0.5; 2], [0.1, f64::NAN]], None), "node 1 is at [0.1, NaN]"),
        (check().points(&points, Some(&[Kind::Interior])), "1 kind for 4 points"),
        (check().scale(0.0).points(&points, None), "scale"),
        (check().threads(0).points(&points, None), "threads"),
        (check().among([4]).points(&points, None), "no node 4"),
        (check().among([]).points(&points, None), "names no node"),
        (Check::new(endless, 0.5).points(&points, None), "not finite"),
        (Check::new(unit_box(), f64::NAN).points(&points, None), "NaN at the point [0.25, 0.25]"),
        (Check::new(unit_box(), pit).points(&points, None), "-1.0 at the point [0.5, 0.5]"),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn an_empty_domain_is_an_error() {
    let nowhere = Region::new([0.0], [1.0], |_| false);
    assert_eq!(Check::new(nowhere, 0.1).points(&[[0.5]], None), Err(Error::EmptyDomain));
    let inverted = Ball::new([0.0], -1.0);
    assert_eq!(Check::new(inverted, 0.1).points(&[[0.5]], None), Err(Error::EmptyDomain));
}
