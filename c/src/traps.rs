//! Turns the caller's floating-point traps off for the time of a call. Solvers often run with them on, as by
//! `-ffpe-trap=invalid,zero`, but a fill computes with infinities and NaNs on purpose. Its threads inherit the state.

use std::ffi::c_int;

/// More room than `fenv_t` takes on any platform.
#[repr(C, align(16))]
pub struct Held([u8; 128]);

#[cfg_attr(unix, link(name = "m"))]
unsafe extern "C" {
    fn feholdexcept(saved: *mut Held) -> c_int;
    fn fesetenv(saved: *const Held) -> c_int;
}

impl Held {
    /// Dropping it gives the caller its traps back, and its flags as they were.
    pub fn new() -> Self {
        let mut saved = Self([0; 128]);
        // SAFETY: there is room for a `fenv_t`. Rust's code expects traps to be off.
        unsafe { feholdexcept(&raw mut saved) };
        saved
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        // SAFETY: `feholdexcept` has written it, and no arithmetic of ours follows.
        unsafe { fesetenv(self) };
    }
}
