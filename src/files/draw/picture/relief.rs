//! Shading for the 3-D view, so that the balls of the nodes show the shape of the domain.
//!
//! The visible balls give a map of heights towards the viewer (a depth buffer). A ball is lit by the slope of that map around it, and
//! darkened by how much of the map rises above it, as in a gap or an inner corner.

use std::f32::consts::TAU;

use super::solid::SolidNode;
use crate::files::draw::drawing::Point;
use crate::files::draw::raster::{Raster, length};

/// Towards the light: right, down and out of the page.
const LIGHT: [f32; 3] = [-0.42, -0.62, 0.66];

/// How many pairs of opposite points around a ball are sampled.
const PAIRS: usize = 24;

pub(super) struct Relief {
    heights: Raster<f32>,
    /// Points spread evenly over the unit disc.
    samples: [Point; PAIRS],
}

impl Relief {
    pub(super) fn new(balls: &[SolidNode], page_height: f32, density: f32) -> Self {
        let mut heights = Raster::new(page_height, density, f32::NEG_INFINITY);
        for &SolidNode { flat, height } in balls {
            // Wider than the balls are drawn, to close the gaps between them.
            let radius = 0.85 * flat.spacing;
            heights.around(flat.centre, radius, |pixel, offset| {
                if length(offset) <= radius {
                    *pixel = pixel.max(height);
                }
            });
        }
        let samples = std::array::from_fn(|number| {
            let radius = ((number + 2) as f32 / (PAIRS + 1) as f32).sqrt();
            let (sin, cos) = (number as f32 * 0.309_017 * TAU).sin_cos();
            [radius * cos, radius * sin]
        });
        Self { heights, samples }
    }

    /// The light on `ball`, where 1 leaves its colour as it is.
    pub(super) fn light(&self, ball: &SolidNode) -> f32 {
        let [across, down] = self.slope(ball, (2.5 * ball.flat.spacing).max(7.0));
        let facing = (LIGHT[2] - across * LIGHT[0] - down * LIGHT[1])
            / length([length([across, down]), 1.0]);
        let shade = self.enclosure(ball, (5.0 * ball.flat.spacing).max(36.0));
        let sunk = (self.heights.get(ball.flat.centre) - ball.height) / ball.flat.spacing;
        (0.68 + 0.47 * facing.max(0.0))
            * (1.0 - 0.5 * shade)
            * (1.0 - 0.07 * (sunk - 0.7).clamp(0.0, 4.0))
    }

    /// For each pair of samples within `reach`, the offset of the first, and how far the map
    /// rises above the ball at both.
    fn rises(&self, ball: &SolidNode, reach: f32) -> impl Iterator<Item = (Point, [f32; 2])> {
        let [x, y] = ball.flat.centre;
        self.samples.iter().map(move |sample| {
            let [dx, dy] = sample.map(|part| part * reach);
            let rise = |side: f32| self.heights.get([x + side * dx, y + side * dy]) - ball.height;
            ([dx, dy], [rise(1.0), rise(-1.0)])
        })
    }

    /// The gradient of the map, by least squares. A sample beyond a jump in height belongs to
    /// another surface, so only the opposite sample is used there.
    fn slope(&self, ball: &SolidNode, reach: f32) -> Point {
        let (mut moments, mut spread) = ([0.0; 2], f32::EPSILON);
        for (offset, rises) in self.rises(ball, reach) {
            let cliff = 3.5 * length(offset) + 2.0 * ball.flat.spacing;
            let rise = match rises.map(|rise| Some(rise).filter(|rise| rise.abs() < cliff)) {
                [Some(ahead), Some(behind)] => (ahead - behind) / 2.0,
                [Some(ahead), None] => ahead,
                [None, Some(behind)] => -behind,
                [None, None] => continue,
            };
            moments = [moments[0] + rise * offset[0], moments[1] + rise * offset[1]];
            spread += length(offset).powi(2) / 2.0;
        }
        moments.map(|moment| moment / spread)
    }

    /// From 0 on a plane or a bump to 1 deep in a hollow.
    fn enclosure(&self, ball: &SolidNode, reach: f32) -> f32 {
        let hollow = |(offset, rises): (Point, [f32; 2])| {
            let [ahead, behind] =
                rises.map(|rise| (rise - 0.5 * ball.flat.spacing).atan2(length(offset)));
            ((ahead + behind) / (TAU / 4.0)).clamp(0.0, 1.0)
        };
        self.rises(ball, reach).map(hollow).sum::<f32>() / PAIRS as f32
    }
}
