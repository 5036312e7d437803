//! Calls into code that may outlive the interpreter.
//!
//! Once Python before 3.14 is shutting down, it ends every other thread that asks for the interpreter's lock
//! with `pthread_exit`. With glibc that unwinds the thread's stack, and the process aborts when the unwinding
//! reaches a frame of Rust that does not expect it. So each call that can run the user's Python code is
//! declared to unwind, and stands directly in a frame that then parks the thread for good. Python 3.14 parks
//! such threads itself, and PyO3 does the same around its own ways of taking the lock.

use std::time::Duration;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

/// What `call` returns. If Python's shutdown unwinds it instead, this thread sleeps until the process ends.
/// Any other unwinding aborts the process, since the job would wait for this thread for ever.
#[inline(always)]
pub fn or_park<T>(call: impl FnOnce() -> T) -> T {
    struct Park;
    impl Drop for Park {
        fn drop(&mut self) {
            // Python starts to end threads just before it marks itself as no longer initialised.
            std::thread::sleep(Duration::from_millis(200));
            // SAFETY: it only reads a flag, and may be called at any time without the interpreter's lock.
            if unsafe { ffi::Py_IsInitialized() } != 0 {
                eprintln!(
                    "nodefill: a compiled function has thrown an exception, which it must catch itself"
                );
                std::process::abort();
            }
            loop {
                std::thread::park();
            }
        }
    }
    let guard = Park;
    let value = call();
    std::mem::forget(guard);
    value
}

/// Calls the Python `function`, in a way that is safe on any thread.
pub fn call<'py>(
    function: &Bound<'py, PyAny>,
    arguments: impl IntoPyObject<'py, Target = PyTuple, Output = Bound<'py, PyTuple>>,
) -> PyResult<Bound<'py, PyAny>> {
    type Object = *mut ffi::PyObject;
    type MayUnwind = unsafe extern "C-unwind" fn(Object, Object) -> Object;
    let arguments = arguments.into_pyobject(function.py()).map_err(Into::into)?;
    // PyO3 declares the function as one that never unwinds, which the optimiser must not learn.
    let address = std::hint::black_box(ffi::PyObject_CallObject as *const ());
    // SAFETY: the two types differ only in whether they may unwind, and the function is written in C.
    let call_object = unsafe { std::mem::transmute::<*const (), MayUnwind>(address) };
    // SAFETY: this thread holds the interpreter's lock, and `arguments` is a tuple. The result is a new
    // reference, or null with an exception set.
    unsafe {
        let result = or_park(|| call_object(function.as_ptr(), arguments.as_ptr()));
        Bound::from_owned_ptr_or_err(function.py(), result)
    }
}

/// The same for the method `name` of an `object`.
pub fn call_method<'py>(
    object: &Bound<'py, PyAny>,
    name: &str,
    arguments: impl IntoPyObject<'py, Target = PyTuple, Output = Bound<'py, PyTuple>>,
) -> PyResult<Bound<'py, PyAny>> {
    call(&object.getattr(name)?, arguments)
}
