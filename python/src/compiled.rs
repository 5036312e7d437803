//! A function in machine code, from Numba or ctypes. All threads call it at once, and none takes the
//! interpreter's lock.

use std::ffi::c_int;
use std::mem::transmute;
use std::sync::Arc;

use nodefill::job::{Error, Function, MAX_DIMENSION};
use pyo3::prelude::*;

use crate::callable::{Meaning, undefined};
use crate::host::Brake;
use crate::{fibers, shutdown};

/// How it takes a point.
#[derive(Clone, Copy)]
enum Arguments {
    Coordinates(usize),
    Pointer,
    PointerAndCount,
    /// As in SciPy's integrands.
    CountAndPointer,
}

#[derive(Clone, Copy)]
enum Returns {
    Double,
    Int,
    Byte,
}

pub struct Compiled {
    /// It keeps the code in memory.
    _owner: Py<PyAny>,
    address: *const (),
    arguments: Arguments,
    returns: Returns,
    name: String,
    meaning: Meaning,
    brake: Arc<Brake>,
}

// SAFETY: the address is only ever called. The manual says that this happens on any thread, and at once.
unsafe impl Send for Compiled {}
// SAFETY: as above.
unsafe impl Sync for Compiled {}

impl Compiled {
    /// From the `Compiled` of `_functions.py`, which has read the signature off a ctypes object.
    pub fn new(owner: &Bound<'_, PyAny>, meaning: Meaning, brake: Arc<Brake>) -> PyResult<Self> {
        let text = |name: &str| owner.getattr(name)?.extract::<String>();
        let arguments = match text("arguments")?.as_str() {
            "p" => Arguments::Pointer,
            "pi" => Arguments::PointerAndCount,
            "ip" => Arguments::CountAndPointer,
            doubles => Arguments::Coordinates(doubles.len()),
        };
        let returns = match text("returns")?.as_str() {
            "d" => Returns::Double,
            "i" => Returns::Int,
            _ => Returns::Byte,
        };
        let address = std::ptr::with_exposed_provenance(owner.getattr("address")?.extract()?);
        let (_owner, name) = (owner.clone().unbind(), text("name")?);
        Ok(Self { _owner, address, arguments, returns, name, meaning, brake })
    }

    /// # Safety
    /// The function must return an `R`.
    #[inline]
    unsafe fn call<R>(&self, point: &[f64]) -> R {
        // A copy, which it may write to. With spare zeros, code for more dimensions stays within it.
        let mut copy = [0.0; MAX_DIMENSION];
        copy[..point.len()].copy_from_slice(point);
        let ([a, b, c, d, e, f], pointer, count) = (copy, copy.as_mut_ptr(), point.len() as c_int);
        // ctypes may have wrapped a Python function, which takes the interpreter's lock.
        macro_rules! call {
            ($($argument:ident: $type:ty),*) => {
                // SAFETY: this is the signature that the user has declared to ctypes, and `_owner`
                // keeps the code alive.
                shutdown::or_park(|| unsafe { transmute::<*const (), extern "C-unwind" fn($($type),*) -> R>(self.address)($($argument),*) })
            };
        }
        match self.arguments {
            Arguments::Pointer => call!(pointer: *mut f64),
            Arguments::PointerAndCount => call!(pointer: *mut f64, count: c_int),
            Arguments::CountAndPointer => call!(count: c_int, pointer: *mut f64),
            Arguments::Coordinates(1) => call!(a: f64),
            Arguments::Coordinates(2) => call!(a: f64, b: f64),
            Arguments::Coordinates(3) => call!(a: f64, b: f64, c: f64),
            Arguments::Coordinates(4) => call!(a: f64, b: f64, c: f64, d: f64),
            Arguments::Coordinates(5) => call!(a: f64, b: f64, c: f64, d: f64, e: f64),
            Arguments::Coordinates(_) => call!(a: f64, b: f64, c: f64, d: f64, e: f64, f: f64),
        }
    }
}

impl Function for Compiled {
    fn prepare(&self, lo: &[f64], _: &[f64]) -> Result<(), Error> {
        let dimension = lo.len();
        match self.arguments {
            Arguments::Coordinates(count) if count != dimension => Err(Error::wrong_call(format!(
                "mismatched dimensions: {} takes {count}, but the domain has {dimension}",
                self.name
            ))),
            _ => Ok(()),
        }
    }

    fn at(&self, point: &[f64]) -> f64 {
        self.brake.check();
        // SAFETY: `returns` is the declared type. Any byte is a valid `u8`, which a `bool` is not.
        let value = fibers::on_own_stack(|| unsafe {
            match self.returns {
                Returns::Double => self.call::<f64>(point),
                Returns::Int => self.call::<c_int>(point).into(),
                Returns::Byte => self.call::<u8>(point).into(),
            }
        });
        if self.meaning.refuses(value) {
            self.brake.raise(undefined(&self.name, point));
        }
        self.meaning.of(value)
    }
}
