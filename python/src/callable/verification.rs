//! Two checks of a Python callable: that its value at a point does not depend on the other points of the batch,
//! and that a formula traced from it gives the same values.

use nodefill::{Kind, Spacing};
use pyo3::exceptions::PyValueError;

use super::{Callable, Meaning, Prepared, Traced, padded};
use crate::errors::WrongTrace;
use crate::fibers::Vectorised;

/// A traced spacing may differ from its callable by this share, a tenth of what the promises allow.
const SAME: f64 = 1e-10;

/// Single precision may round differently in a batch of another size, by far less than this share.
const ALIKE: f64 = 1e-4;

/// How many nodes are verified in one call.
const PIECE: usize = 1 << 15;

/// At how many points of its bounds a traced domain is verified.
const SAMPLES: usize = 1 << 12;

impl Callable {
    /// The `formula`, unless it is that of a domain and wrong between these corners. The nodes could not
    /// show what it has left out.
    pub(super) fn vetted(&self, formula: Option<Traced>, lo: &[f64], hi: &[f64]) -> Option<Traced> {
        if matches!(self.meaning, Meaning::Spacing | Meaning::Group) {
            return formula;
        }
        let sample = sample(lo, hi);
        let formula =
            formula.filter(|formula| self.agrees_with(formula, &mut sample.chunks(lo.len())));
        if formula.is_none() {
            self.verify_pointwise(&sample.chunks(lo.len()).take(64).collect::<Vec<_>>());
        }
        formula
    }

    /// Ends the job unless the callable, at the nodes with these `coordinates`, is what the fill took it for.
    pub fn verify(&self, coordinates: &[f64], kind: &dyn Fn(usize) -> Kind) {
        let Some(Prepared { lo, hi, formula }) = self.prepared.get() else { return };
        let matters = |&(node, point): &(usize, &[f64])| match self.meaning {
            Meaning::Spacing => kind(node) != Kind::Ghost,
            Meaning::Group => kind(node) == Kind::Boundary,
            // On the boundary, rounding decides.
            Meaning::Inside | Meaning::Level => {
                let is_within = |axis: usize| (lo[axis]..=hi[axis]).contains(&point[axis]);
                kind(node) == Kind::Interior && (0..point.len()).all(is_within)
            }
        };
        let points = || coordinates.chunks(lo.len()).enumerate().filter(matters).map(|node| node.1);
        match formula {
            Some(formula) if self.agrees_with(formula, &mut points()) => {}
            Some(_) => self.brake.raise(WrongTrace::new_err(())),
            None => {
                let sample = points().step_by(1 + points().count() / 64);
                self.verify_pointwise(&sample.collect::<Vec<_>>());
            }
        }
    }

    fn agrees_with(&self, formula: &Traced, points: &mut dyn Iterator<Item = &[f64]>) -> bool {
        while let piece @ [_, ..] = &points.take(PIECE).collect::<Vec<_>>()[..] {
            let agrees = |(point, own): (&&[f64], f64)| {
                let traced = self.meaning.of(formula.at(padded(point)));
                (self.meaning.of(own) - traced).abs() <= SAME * traced
            };
            if !piece.iter().zip(self.evaluate(piece.concat(), piece.len())).all(agrees) {
                return false;
            }
        }
        true
    }

    /// A callable such as `p / p.max()` has no value at a point, so no promise could hold for it.
    fn verify_pointwise(&self, points: &[&[f64]]) {
        if points.is_empty() {
            return;
        }
        let together = self.evaluate(points.concat(), points.len());
        let size = together.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        for (point, &among) in points.iter().zip(&together).step_by(8) {
            let alone = self.evaluate(point.to_vec(), 1)[0];
            if (alone - among).abs() > ALIKE * size {
                self.brake.raise(PyValueError::new_err(format!(
                    "{} gives {alone} for the point {point:?} alone, but {among} among others; each \
                     value must depend on its own point and on nothing else",
                    self.name
                )));
            }
        }
    }
}

/// The coordinates of points that spread evenly between two corners, by irrational strides.
fn sample(lo: &[f64], hi: &[f64]) -> Vec<f64> {
    let strides = [2.0, 3.0, 5.0, 7.0, 11.0, 13.0].map(f64::sqrt);
    let coordinate = |place: usize| {
        let (number, axis) = (1 + place / lo.len(), place % lo.len());
        lo[axis] + (hi[axis] - lo[axis]) * (number as f64 * strides[axis]).fract()
    };
    (0..SAMPLES * lo.len()).map(coordinate).collect()
}
