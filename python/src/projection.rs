//! The keyword `project`: a vectorised Python callable that gives closest points and normals.

use std::sync::{Arc, Mutex};

use nodefill::job::Projection;
use pyo3::prelude::*;

use crate::host::{Brake, PythonHost, lock};
use crate::{arrays, shutdown};

pub struct Projector {
    /// The `Projector` of `_functions.py`.
    wrapper: Py<PyAny>,
    brake: Arc<Brake>,
    turn: Arc<Mutex<()>>,
}

impl Projector {
    pub fn new(wrapper: Bound<'_, PyAny>, host: &PythonHost) -> Self {
        Self {
            wrapper: wrapper.unbind(),
            brake: Arc::clone(&host.brake),
            turn: Arc::clone(&host.turn),
        }
    }
}

impl Projection for Projector {
    fn closest(&self, coordinates: &[f64], dimension: usize) -> Vec<f64> {
        let _turn = lock(&self.turn);
        self.brake.check();
        let call = |py: Python<'_>| {
            let points = arrays::moved(py, coordinates.to_vec(), Some(dimension))?;
            arrays::copied(&shutdown::call(self.wrapper.bind(py), (points,))?)
        };
        Python::attach(call).unwrap_or_else(|exception| self.brake.raise(exception))
    }
}
