//! A vectorised Python callable as a function of one point.
//!
//! If Python can trace it into a formula, that answers. Otherwise the questions of many [`fibers`] are
//! answered by one call.

use std::sync::{Arc, Mutex, OnceLock};

use nodefill::command::interleave::{self, Scheduler};
use nodefill::command::{Failure, Function, MAX_DIMENSION};
use nodefill::{Cuboid, Formula, Kind, Spacing};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays;
use crate::fibers::{self, Vectorised};
use crate::job::{Brake, Failed, Job, lock};

/// A traced spacing may differ from its callable by this share, a tenth of what the promises allow.
const SAME: f64 = 1e-10;

/// Single precision may round differently in a batch of another size, by far less than this share.
const ALIKE: f64 = 1e-4;

/// How many nodes are verified in one call.
const PIECE: usize = 1 << 15;

/// What the values of a function mean.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Spacing,
    /// Anything but zero is inside.
    Inside,
    /// Zero or less is inside.
    Level,
}

impl Meaning {
    /// `value` as a [`Function`] gives it.
    #[inline]
    pub fn of(self, value: f64) -> f64 {
        if self == Self::Level { f64::from(value <= 0.0) } else { value }
    }

    /// A spacing may be anything outside the domain, and the library knows where that is.
    #[inline]
    pub fn refuses(self, value: f64) -> bool {
        value.is_nan() && self != Self::Spacing
    }
}

pub fn undefined(name: &str, point: &[f64]) -> PyErr {
    PyValueError::new_err(format!("{name} returned NaN at the point {point:?}"))
}

pub struct Fibers;

impl Scheduler for Fibers {
    /// Python would otherwise make and destroy its state for the thread in every call.
    fn host(&self, life: &mut (dyn FnMut() + Send)) {
        Python::attach(|py| py.detach(life));
    }

    fn interleave(&self, fiber: &dyn Fn()) {
        fibers::interleave(fiber);
    }
}

pub struct Callable {
    /// The `Vectorised` of `_functions.py`.
    wrapper: Py<PyAny>,
    call: Py<PyAny>,
    name: String,
    meaning: Meaning,
    /// The corners of the box outside which it must not be called, if it has one.
    bounds: Option<[Vec<f64>; 2]>,
    brake: Arc<Brake>,
    turn: Arc<Mutex<()>>,
    /// The dimension, and the formula if it could be traced.
    prepared: OnceLock<(usize, Option<Formula<MAX_DIMENSION>>)>,
}

impl Callable {
    pub fn new(
        wrapper: &Bound<'_, PyAny>,
        meaning: Meaning,
        bounds: Option<[Vec<f64>; 2]>,
        job: &Job,
    ) -> PyResult<Self> {
        Ok(Self {
            wrapper: wrapper.clone().unbind(),
            call: wrapper.getattr("call")?.unbind(),
            name: wrapper.getattr("name")?.extract()?,
            meaning,
            bounds,
            brake: Arc::clone(&job.brake),
            turn: Arc::clone(&job.turn),
            prepared: OnceLock::new(),
        })
    }

    /// What `work` gives in Python. An exception ends the job.
    fn in_python<T>(&self, work: impl FnOnce(Python<'_>) -> PyResult<T>) -> T {
        let _turn = lock(&self.turn);
        self.brake.check();
        Python::attach(work).unwrap_or_else(|exception| self.brake.raise(exception))
    }

    fn formula(&self) -> Option<&Formula<MAX_DIMENSION>> {
        self.prepared.get()?.1.as_ref()
    }

    /// Ends the job unless the callable, at the nodes with these `coordinates`, is what the fill took it for.
    pub fn verify(&self, coordinates: &[f64], kind: &dyn Fn(usize) -> Kind) {
        let Some((dimension, formula)) = self.prepared.get() else { return };
        let matters = |&(node, point): &(usize, &[f64])| {
            let is_within = |[lo, hi]: &[Vec<f64>; 2]| {
                (0..point.len()).all(|axis| (lo[axis]..=hi[axis]).contains(&point[axis]))
            };
            // On the boundary, rounding decides an inside test.
            self.bounds.as_ref().is_none_or(is_within)
                && (kind(node) == Kind::Interior
                    || (kind(node) != Kind::Ghost && self.meaning == Meaning::Spacing))
        };
        let all = coordinates.chunks(*dimension).enumerate();
        if formula.is_some() {
            self.verify_trace(&mut all.filter(matters).map(|(_, point)| point));
        } else {
            let sample = all.step_by(1 + coordinates.len() / dimension / 64).filter(matters);
            self.verify_pointwise(&sample.map(|(_, point)| point).collect::<Vec<_>>());
        }
    }

    fn verify_trace(&self, points: &mut dyn Iterator<Item = &[f64]>) {
        while let piece @ [_, ..] = &points.take(PIECE).collect::<Vec<_>>()[..] {
            let values = self.evaluate(piece.concat(), piece.len());
            let agrees = |(point, value): (&&[f64], f64)| {
                (self.meaning.of(value) - self.at(point)).abs() <= SAME * self.at(point)
            };
            if !piece.iter().zip(values).all(agrees) {
                self.brake.raise(Failed::trace());
            }
        }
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

impl Vectorised for Callable {
    fn evaluate(&self, coordinates: Vec<f64>, count: usize) -> Vec<f64> {
        let dimension = coordinates.len() / count;
        // The callable may change its argument.
        let kept = (self.meaning != Meaning::Spacing).then(|| coordinates.clone());
        let values = self.in_python(|py| {
            let result =
                self.call.bind(py).call1((arrays::moved(py, coordinates, Some(dimension))?,))?;
            let usual = match self.meaning {
                Meaning::Inside => (result.cast_exact::<PyArray1<bool>>().ok())
                    .and_then(|truths| truths.getattr("tobytes").ok()?.call0().ok()?.extract().ok())
                    .map(|bytes: Vec<u8>| {
                        bytes.into_iter().map(|byte| f64::from(byte != 0)).collect()
                    }),
                _ => result
                    .cast_exact::<PyArray1<f64>>()
                    .ok()
                    .and_then(|values| values.to_vec().ok()),
            };
            match usual.filter(|values: &Vec<f64>| values.len() == count) {
                Some(values) => Ok(values),
                None => {
                    arrays::copied(&self.wrapper.bind(py).call_method1("values", (result, count))?)
                }
            }
        });
        if let Some((place, kept)) =
            values.iter().position(|&value| self.meaning.refuses(value)).zip(kept)
        {
            self.brake.raise(undefined(&self.name, &kept[place * dimension..][..dimension]));
        }
        values
    }
}

impl Function for Callable {
    fn prepare(&self, dimension: usize) -> Result<(), Failure> {
        let text: Option<String> = self
            .in_python(|py| self.wrapper.bind(py).call_method1("formula", (dimension,))?.extract());
        let formula = text.and_then(|text| Formula::parse(&text).ok());
        if self.prepared.get_or_init(|| (dimension, formula)).1.is_none() {
            interleave::adopt(&Fibers);
        }
        Ok(())
    }

    fn at(&self, point: &[f64]) -> f64 {
        let Some(formula) = self.formula() else {
            return self.meaning.of(fibers::ask(self, point));
        };
        let value = formula.at(padded(point));
        // NumPy and formulas differ in what comes of a NaN.
        if value.is_nan() {
            self.brake.raise(Failed::trace());
        }
        self.meaning.of(value)
    }

    fn slope_within(&self, lo: &[f64], hi: &[f64]) -> Option<f64> {
        self.formula()?.slope_within(&Cuboid::new(padded(lo), padded(hi)))
    }
}

#[inline]
fn padded(point: &[f64]) -> [f64; MAX_DIMENSION] {
    std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0))
}
