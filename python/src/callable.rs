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

/// At how many points of its bounds a traced domain is verified.
const SAMPLES: usize = 1 << 12;

/// What the values of a function mean.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Spacing,
    /// Anything but zero is inside.
    Inside,
    /// The same, but it is asked only of boundary nodes.
    Group,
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
    brake: Arc<Brake>,
    turn: Arc<Mutex<()>>,
    prepared: OnceLock<Prepared>,
}

struct Prepared {
    /// The corners of its bounds.
    lo: Vec<f64>,
    hi: Vec<f64>,
    formula: Option<Traced>,
}

type Traced = Formula<MAX_DIMENSION>;

impl Callable {
    pub fn new(wrapper: &Bound<'_, PyAny>, meaning: Meaning, job: &Job) -> PyResult<Self> {
        Ok(Self {
            wrapper: wrapper.clone().unbind(),
            call: wrapper.getattr("call")?.unbind(),
            name: wrapper.getattr("name")?.extract()?,
            meaning,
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

    fn formula(&self) -> Option<&Traced> {
        self.prepared.get()?.formula.as_ref()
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
            Some(_) => self.brake.raise(Failed::trace()),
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

impl Vectorised for Callable {
    fn evaluate(&self, coordinates: Vec<f64>, count: usize) -> Vec<f64> {
        let dimension = coordinates.len() / count;
        // The callable may change its argument.
        let kept = (self.meaning != Meaning::Spacing).then(|| coordinates.clone());
        let values = self.in_python(|py| {
            let result =
                self.call.bind(py).call1((arrays::moved(py, coordinates, Some(dimension))?,))?;
            let usual = match self.meaning {
                Meaning::Inside | Meaning::Group => (result.cast_exact::<PyArray1<bool>>().ok())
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
    fn prepare(&self, lo: &[f64], hi: &[f64]) -> Result<(), Failure> {
        let text: Option<String> = self
            .in_python(|py| self.wrapper.bind(py).call_method1("formula", (lo.len(),))?.extract());
        let mut formula = text.and_then(|text| Formula::parse(&text).ok());
        // The nodes cannot show what a wrong domain has left out.
        if matches!(self.meaning, Meaning::Inside | Meaning::Level) {
            let sample = sample(lo, hi);
            formula.take_if(|formula| !self.agrees_with(formula, &mut sample.chunks(lo.len())));
            if formula.is_none() {
                self.verify_pointwise(&sample.chunks(lo.len()).take(64).collect::<Vec<_>>());
            }
        }
        if formula.is_none() {
            interleave::adopt(&Fibers);
        }
        self.prepared.get_or_init(|| Prepared { lo: lo.into(), hi: hi.into(), formula });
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

/// The coordinates of points that spread evenly between two corners, by irrational strides.
fn sample(lo: &[f64], hi: &[f64]) -> Vec<f64> {
    let strides = [2.0, 3.0, 5.0, 7.0, 11.0, 13.0].map(f64::sqrt);
    let coordinate = |place: usize| {
        let (number, axis) = (1 + place / lo.len(), place % lo.len());
        lo[axis] + (hi[axis] - lo[axis]) * (number as f64 * strides[axis]).fract()
    };
    (0..SAMPLES * lo.len()).map(coordinate).collect()
}

#[inline]
fn padded(point: &[f64]) -> [f64; MAX_DIMENSION] {
    std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0))
}
