//! Tells the faces that are truly flat from the flat strips that stand for a curved one.
//!
//! A *panel* is a connected set of facets in one line or plane. A curved face comes as a *run* of three or
//! more panels of like width or curvature. One or two that are far wider than those around them are a flat face between fillets.

use crate::geometry::union_find::UnionFind;

/// Panels are of like width up to the first ratio. The triangles of one curved face differ more, so the
/// second holds where the wider is a single one.
const LIKE_WIDTH: [f64; 2] = [2.5, 5.0];

/// A wide panel goes on with the curve of narrow ones if its curvature is theirs up to this ratio.
const LIKE_CURVATURE: f64 = 1.5;

/// The least number of panels that show a curve.
const LEAST_PANELS: usize = 3;

/// Two panels that meet at a shallow angle.
pub(super) struct Bend {
    pub(super) panels: [u32; 2],
    /// Across the bend.
    pub(super) widths: [f64; 2],
    pub(super) angle: f64,
}

impl Bend {
    fn curvature(&self) -> f64 {
        2.0 * self.angle / (self.widths[0] + self.widths[1])
    }

    /// The narrower panel, and then the wider.
    fn by_width(&self) -> [u32; 2] {
        let ([a, b], [one, other]) = (self.panels, self.widths);
        if one <= other { [a, b] } else { [b, a] }
    }
}

/// Whether each of so many `panels` is a flat face. Some may be just one triangle.
pub(super) fn among(panels: usize, bends: &[Bend], is_triangle: &dyn Fn(u32) -> bool) -> Vec<bool> {
    let are_within = |ratio: f64, [a, b]: [f64; 2]| a.max(b) < ratio * a.min(b);
    let is_even = |bend: &Bend| {
        are_within(LIKE_WIDTH[usize::from(is_triangle(bend.by_width()[1]))], bend.widths)
    };
    let mut curvatures = vec![0.0_f64; panels];
    for bend in bends.iter().filter(|bend| is_even(bend)) {
        for panel in bend.panels.map(|panel| panel as usize) {
            curvatures[panel] = curvatures[panel].max(bend.curvature());
        }
    }
    let mut alike = UnionFind::new(panels);
    for bend in bends {
        let [narrow, wide] = bend.by_width();
        if is_even(bend)
            || are_within(LIKE_CURVATURE, [bend.curvature(), curvatures[narrow as usize]])
        {
            alike.join(narrow, wide, false);
        }
    }
    let (run_of, runs) = alike.sets();
    // For each run, whether it is the narrower and whether it is the wider at some bend to another.
    let mut is_ever = vec![[false; 2]; runs.count()];
    for bend in bends {
        let [narrow, wide] = bend.by_width().map(|panel| run_of[panel as usize] as usize);
        is_ever[narrow][0] |= narrow != wide;
        is_ever[wide][1] |= narrow != wide;
    }
    let is_flat = |&run: &u32| {
        runs.get(run as usize).len() < LEAST_PANELS && is_ever[run as usize] != [true, false]
    };
    run_of.iter().map(is_flat).collect()
}
