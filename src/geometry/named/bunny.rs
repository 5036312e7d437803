//! The built-in 2-D test domain `bunny2d`: the outline of a sitting rabbit, as a smoothed polygon.

use crate::geometry::Polygon;
use crate::geometry::vector::{add_scaled, sub};

/// A rough outline, anticlockwise from the front paw.
#[rustfmt::skip]
const SKETCH: [[u8; 2]; 45] = [
    // The paws.
    [22, 0], [62, 0], [66, 14], [72, 0], [120, 0], [168, 0],
    // The tail.
    [178, 14], [190, 10], [206, 20], [208, 38], [194, 48], [182, 42],
    // The back.
    [182, 66], [166, 96], [134, 114], [100, 114], [80, 108], [72, 122],
    // The far ear.
    [72, 134], [96, 146], [120, 170], [128, 192], [104, 186], [76, 164], [60, 142],
    // The near ear.
    [58, 146], [70, 172], [70, 198], [60, 208], [44, 190], [37, 164], [42, 140],
    // The face.
    [26, 134], [10, 116], [0, 102], [0, 92], [12, 82], [30, 80],
    // The chest.
    [28, 66], [32, 46], [44, 30], [44, 18], [34, 15], [20, 13], [17, 6],
];

pub(super) fn outline() -> Polygon {
    let sketch = SKETCH.map(|point| point.map(f64::from));
    Polygon::new(cut_corners(&cut_corners(&cut_corners(&sketch)))).expect("the sketch has an area")
}

/// One round of Chaikin's smoothing.
fn cut_corners(ring: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let edges = ring.iter().zip(ring.iter().cycle().skip(1));
    edges.flat_map(|(&a, &b)| [0.25, 0.75].map(|share| add_scaled(a, share, sub(b, a)))).collect()
}
