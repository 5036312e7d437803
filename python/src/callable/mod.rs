//! A vectorised Python callable, adapted to serve as a spacing or an inside test.
//!
//! If Python can trace it into a formula, the formula is evaluated in its place. Otherwise a slice of points takes
//! one call, and the single points of sequential searches are gathered into calls by [`fibers`].

mod verification;

use std::sync::{Arc, Mutex, OnceLock};

use nodefill::job::fibers::{Scheduler, adopt};
use nodefill::job::{Error, Function, MAX_DIMENSION};
use nodefill::{Cuboid, Formula, Spacing};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::WrongTrace;
use crate::fibers::{self, Vectorised};
use crate::host::{Brake, PythonHost, lock};
use crate::{arrays, shutdown};

/// What the values of a function mean.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Spacing,
    /// Anything but zero is inside.
    Inside,
    /// The same, but it is evaluated only at boundary nodes.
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
    pub fn new(wrapper: &Bound<'_, PyAny>, meaning: Meaning, host: &PythonHost) -> PyResult<Self> {
        Ok(Self {
            wrapper: wrapper.clone().unbind(),
            call: wrapper.getattr("call")?.unbind(),
            name: wrapper.getattr("name")?.extract()?,
            meaning,
            brake: Arc::clone(&host.brake),
            turn: Arc::clone(&host.turn),
            prepared: OnceLock::new(),
        })
    }

    /// What `work` gives in Python. An exception ends the job.
    fn in_python<T>(&self, work: impl FnOnce(Python<'_>) -> PyResult<T>) -> T {
        let _turn = lock(&self.turn);
        self.brake.check();
        Python::attach(work).unwrap_or_else(|exception| self.brake.raise(exception))
    }

    /// The values of a `result` that needs no conversion in Python.
    fn usual_values(&self, result: &Bound<'_, PyAny>) -> Option<Vec<f64>> {
        if matches!(self.meaning, Meaning::Spacing | Meaning::Level) {
            return result.cast_exact::<PyArray1<f64>>().ok()?.to_vec().ok();
        }
        // NumPy lets a boolean be any byte, and Rust does not.
        let bytes = result.cast_exact::<PyArray1<bool>>().ok()?.call_method0("tobytes").ok()?;
        Some(bytes.extract::<&[u8]>().ok()?.iter().map(|&byte| f64::from(byte != 0)).collect())
    }

    fn formula(&self) -> Option<&Traced> {
        self.prepared.get()?.formula.as_ref()
    }
}

impl Vectorised for Callable {
    fn evaluate(&self, coordinates: Vec<f64>, count: usize) -> Vec<f64> {
        let dimension = coordinates.len() / count;
        // The callable may change its argument.
        let kept = (self.meaning != Meaning::Spacing).then(|| coordinates.clone());
        let values = self.in_python(|py| {
            let result = shutdown::call(
                self.call.bind(py),
                (arrays::moved(py, coordinates, Some(dimension))?,),
            )?;
            match self.usual_values(&result).filter(|values| values.len() == count) {
                Some(values) => Ok(values),
                None => arrays::copied(&shutdown::call_method(
                    self.wrapper.bind(py),
                    "values",
                    (result, count),
                )?),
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
    fn prepare(&self, lo: &[f64], hi: &[f64]) -> Result<(), Error> {
        let text: Option<String> = self.in_python(|py| {
            shutdown::call_method(self.wrapper.bind(py), "formula", (lo.len(),))?.extract()
        });
        let formula = self.vetted(text.and_then(|text| Formula::parse(&text).ok()), lo, hi);
        if formula.is_none() {
            adopt(&Fibers);
        }
        self.prepared.get_or_init(|| Prepared { lo: lo.into(), hi: hi.into(), formula });
        Ok(())
    }

    fn at(&self, point: &[f64]) -> f64 {
        let Some(formula) = self.formula() else {
            let mut value = [0.0];
            fibers::evaluate(self, point, &mut value);
            return self.meaning.of(value[0]);
        };
        let value = formula.at(padded(point));
        // NumPy and formulas differ in what comes of a NaN.
        if value.is_nan() {
            self.brake.raise(WrongTrace::new_err(()));
        }
        self.meaning.of(value)
    }

    fn at_many(&self, coordinates: &[f64], values: &mut [f64]) {
        if self.prefers_batches() {
            fibers::evaluate(self, coordinates, values);
            values.iter_mut().for_each(|value| *value = self.meaning.of(*value));
        } else {
            let points = coordinates.chunks(coordinates.len() / values.len());
            points.zip(values).for_each(|(point, value)| *value = self.at(point));
        }
    }

    fn prefers_batches(&self) -> bool {
        self.formula().is_none()
    }

    fn slope_within(&self, lo: &[f64], hi: &[f64]) -> Option<f64> {
        self.formula()?.slope_within(&Cuboid::new(padded(lo), padded(hi)))
    }
}

#[inline]
fn padded(point: &[f64]) -> [f64; MAX_DIMENSION] {
    std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0))
}
