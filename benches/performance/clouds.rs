//! Random points in the unit square for the benchmark of the index: even, clustered, and at a spacing that varies
//! a hundredfold.

use std::f64::consts::{PI, TAU};

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use crate::rivals::Point;

/// A point, and how far apart the points around it are.
pub type Spaced = (Point, f64);

/// Draws one point of a cloud of so many.
pub type Cloud = fn(&mut Xoshiro256PlusPlus, f64) -> Spaced;

pub fn even(random: &mut Xoshiro256PlusPlus, count: f64) -> Spaced {
    (random.random(), count.sqrt().recip())
}

/// Nine in ten points lie in 25 small discs, and the rest anywhere.
pub fn clustered(random: &mut Xoshiro256PlusPlus, count: f64) -> Spaced {
    const RADIUS: f64 = 0.015;
    let centre = |at: Point| at.map(|x| ((5.0 * x).floor() + 0.5) / 5.0);
    let mut point: Point = random.random();
    if random.random_ratio(9, 10) {
        let radius = RADIUS * random.random::<f64>().sqrt();
        point = around(centre(point), radius, random);
    }
    let ([x, y], [u, v]) = (point, centre(point));
    let in_disc =
        if (x - u).hypot(y - v) <= RADIUS { 0.9 / (25.0 * PI * RADIUS * RADIUS) } else { 0.0 };
    (point, (count * (0.1 + in_disc)).sqrt().recip())
}

/// The spacing is in proportion to the distance from the centre, which runs from 0.005 to 0.5.
pub fn graded(random: &mut Xoshiro256PlusPlus, count: f64) -> Spaced {
    let radius = 0.005 * 100_f64.powf(random.random());
    (around([0.5; 2], radius, random), radius * (TAU * 100_f64.ln() / count).sqrt())
}

fn around([x, y]: Point, radius: f64, random: &mut Xoshiro256PlusPlus) -> Point {
    let (sin, cos) = (TAU * random.random::<f64>()).sin_cos();
    [x + radius * cos, y + radius * sin]
}
