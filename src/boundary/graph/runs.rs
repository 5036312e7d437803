//! Runs: the stretches from corner to corner along which nodes are spread evenly. A run is one curve, or
//! several that go on into each other across periodic sides.

use std::collections::HashMap;
use std::f64::consts::SQRT_2;

use super::curve::Curve;

/// A loop through periodic sides has its first node this share of a gap beyond one. No simple fraction would do, since
/// a symmetric shape would then have another node right on a side.
const OFF_SIDE: f64 = 0.45;

/// One end of the curve with this number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct End {
    pub(super) curve: usize,
    pub(super) is_last: bool,
}

impl End {
    fn other(self) -> Self {
        Self { is_last: !self.is_last, ..self }
    }
}

pub(super) struct Run {
    /// The end by which it enters each of its curves.
    entries: Vec<End>,
    is_loop: bool,
}

/// The runs of the `curves`. `joints` has for some ends the one at which they go on.
pub(super) fn join<const D: usize>(curves: &[Curve<D>], joints: &HashMap<End, End>) -> Vec<Run> {
    let ends =
        || (0..curves.len()).flat_map(|curve| [false, true].map(|is_last| End { curve, is_last }));
    let (mut runs, mut is_taken) = (Vec::new(), vec![false; curves.len()]);
    // What is left after the runs from free ends are loops.
    for first in ends().filter(|end| !joints.contains_key(end)).chain(ends()) {
        let (mut next, mut entries) = (Some(first), Vec::new());
        while let Some(entry) = next.filter(|entry| !is_taken[entry.curve]) {
            is_taken[entry.curve] = true;
            entries.push(entry);
            next = joints.get(&entry.other()).copied();
        }
        if !entries.is_empty() {
            runs.push(Run { entries, is_loop: next.is_some() || curves[first.curve].is_loop });
        }
    }
    runs
}

impl Run {
    pub(super) fn ends(&self) -> Option<[End; 2]> {
        let (first, last) = self.entries.first().zip(self.entries.last())?;
        (!self.is_loop).then(|| [*first, last.other()])
    }

    /// The places of its nodes: at equal numbers of steps, and at least so many `apart`. Its ends
    /// are left to the corners.
    pub(super) fn stops<'c, const D: usize>(
        &self,
        curves: &'c [Curve<D>],
        apart: f64,
    ) -> Vec<(&'c Curve<D>, (usize, f64))> {
        let lengths: Vec<_> =
            self.entries.iter().map(|entry| curves[entry.curve].steps()).collect();
        let total: f64 = lengths.iter().sum();
        // One gap of 1.41 steps is as far off as two of 0.71.
        let gaps = if total > SQRT_2 { total.round().max(2.0) } else { 1.0 };
        // A chord is a little shorter than its arc.
        let gaps = gaps.min((total / (1.02 * apart)).floor()).max(1.0);
        let offset =
            if self.is_loop && !curves[self.entries[0].curve].is_loop { OFF_SIDE } else { 0.0 };
        let all = (usize::from(!self.is_loop)..gaps as usize)
            .map(|stop| (stop as f64 + offset) * total / gaps);
        let (mut all, mut passed, mut stops) = (all.peekable(), 0.0, Vec::new());
        for (entry, length) in self.entries.iter().zip(lengths) {
            let mut own = Vec::new();
            while let Some(steps) = all.next_if(|&steps| steps < passed + length) {
                own.push(if entry.is_last {
                    (passed + length - steps).min((1.0 - 1e-12) * length)
                } else {
                    steps - passed
                });
            }
            if entry.is_last {
                own.reverse();
            }
            let curve = &curves[entry.curve];
            stops.extend(curve.locate(&own).into_iter().map(|stop| (curve, stop)));
            passed += length;
        }
        stops
    }
}
