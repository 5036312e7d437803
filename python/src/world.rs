//! A communicator of mpi4py as the exchange of a fill. `nodefill/_world.py` has its other half.

use std::io;

use nodefill::distributed::Exchange;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::shutdown;

#[derive(FromPyObject)]
pub struct World {
    rank: usize,
    size: usize,
    all_to_all: Py<PyAny>,
}

impl Exchange for World {
    fn own_rank(&self) -> usize {
        self.rank
    }

    fn rank_count(&self) -> usize {
        self.size
    }

    fn all_to_all(&self, messages: Vec<Vec<u8>>) -> io::Result<Vec<Vec<u8>>> {
        let swap = |py: Python<'_>| -> PyResult<_> {
            let messages =
                Vec::from_iter(messages.into_iter().map(|bytes| PyBytes::new(py, &bytes)));
            let received: Vec<Bound<'_, PyBytes>> =
                shutdown::call(self.all_to_all.bind(py), (messages,))?.extract()?;
            Ok(received.iter().map(|bytes| bytes.as_bytes().to_vec()).collect())
        };
        let outcome = Python::try_attach(|py| swap(py).map_err(|error| error.to_string()));
        outcome.unwrap_or(Err("Python is shutting down".into())).map_err(io::Error::other)
    }
}
