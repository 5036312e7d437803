//! The spacing that follows the distance to the boundary.

use nodefill::spacing::Graded;
use nodefill::{Ball, Cuboid, Fill, Formula, Shape, Spacing};

use crate::layer::norm;

#[test]
fn the_distance_to_the_boundary_is_near_the_true_one() {
    let ball = Graded::from_boundary(&Ball::new([0.0; 3], 1.0), |d| 0.02 + d).unwrap();
    let square = Graded::from_boundary(&Cuboid::new([-1.0; 2], [1.0; 2]), |d| 0.02 + d).unwrap();
    for i in (0..=1000).map(f64::from) {
        let [x, y, z] = [i.cos() * 0.6, i.sin() * 0.6, 0.8].map(|x| x * i / 1000.0);
        assert!((ball.at([x, y, z]) - 1.02 + norm([x, y, z])).abs() < 1e-3);
        let edge = i.sin();
        assert!(
            (square.distance([edge, i / 1000.0]) - 1.0 + edge.abs().max(i / 1000.0)).abs() < 1e-3
        );
    }
    let rod = Graded::from_boundary(&Cuboid::new([0.0], [1.0]), |d| 0.1 + d).unwrap();
    assert_eq!(rod.distance([0.25]), 0.25);
}

#[test]
fn a_fill_is_fine_at_the_group_and_coarse_elsewhere() {
    let block =
        Cuboid::new([-1.0; 3], [1.0; 3]).difference(Ball::new([0.0; 3], 0.002).named("hole"));
    let spacing = Graded::from_group(&block, "hole", |d| 3e-4 + 0.3 * d).unwrap();
    let nodes = Fill::new(block, spacing).boundary(true).run().unwrap();
    for (&point, h) in nodes.positions().iter().zip(nodes.spacings()) {
        assert!((h / (3e-4 + 0.3 * (norm(point) - 0.002)) - 1.0).abs() < 0.03, "{h} at {point:?}");
    }
    assert!(nodes.spacings().iter().filter(|&&h| h < 3.1e-4).count() > 400);
}

#[test]
fn a_bad_grading_or_group_is_refused() {
    let square = Cuboid::new([0.0; 2], [1.0; 2]);
    let error = Graded::from_boundary(&square, |d| d).unwrap_err().to_string();
    assert!(error.contains("0.0 at distance 0"), "{error}");
    let error = Graded::from_group(&square, "left", |d| 0.1 + d).unwrap_err().to_string();
    assert!(error.contains("\"left\"") && error.contains("\"xmin\""), "{error}");
}

/// The sides of the second shape's bounds lie on those of the box, whose groups they are in.
#[test]
fn faces_that_a_group_shares_with_an_earlier_shape_do_not_count() {
    fn assert_measures_from_the_cut<const D: usize>(lower: impl nodefill::Domain<D>) {
        let domain = Cuboid::new([0.0; D], [1.0; D]).intersection(lower.named("cut"));
        let graded = Graded::from_group(&domain, "cut", |d| 0.02 + d).unwrap();
        for (x, y) in [(0.0, 0.0), (0.5, 0.1), (1.0, 0.4), (0.4, 0.8), (0.0, 0.7), (0.0, 0.8)] {
            let point = std::array::from_fn(|axis| if axis == 1 { y } else { x });
            let allowed = if y == 0.8 { 0.03 } else { 0.005 };
            assert!((graded.distance(point) - (0.8 - y)).abs() < allowed, "{point:?}");
        }
    }
    let square = Cuboid::new([0.0; 2], [1.0; 2]);
    assert_measures_from_the_cut(Formula::parse("y < 0.8").unwrap().within(square).unwrap());
    assert_measures_from_the_cut(Cuboid::new([0.0; 3], [1.0, 0.8, 1.0]));
}

#[test]
fn several_groups_give_the_distance_to_the_nearest() {
    let (square, grading) = (Cuboid::new([0.0; 2], [1.0; 2]), |d| 0.1 + d);
    let graded = Graded::from_groups(&square, ["xmin", "ymax"], grading).unwrap();
    for (point, distance) in [([0.2, 0.1], 0.2), ([0.9, 0.7], 0.3), ([1.0, 0.0], 1.0)] {
        assert!((graded.distance(point) - distance).abs() < 1e-3, "{point:?}");
    }
    let error = Graded::from_groups(&square, ["xmin", "top"], grading).unwrap_err();
    assert!(error.to_string().contains("\"top\""), "{error}");
    assert!(Graded::from_groups(&square, [""; 0], grading).is_err());
}
