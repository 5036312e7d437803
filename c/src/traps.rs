//! Sets the caller's floating-point state aside for the time of a call. Solvers often run with traps on, as by
//! `-ffpe-trap=invalid,zero`, or round in another way. A fill computes with infinities and NaNs on purpose, and Rust
//! takes the default rounding for granted. The fill's threads inherit the state.

use std::ffi::c_int;

/// More room than `fenv_t` takes on any platform.
#[repr(C, align(16))]
pub struct Held([u8; 128]);

#[cfg_attr(unix, link(name = "m"))]
unsafe extern "C" {
    fn feholdexcept(saved: *mut Held) -> c_int;
    fn fesetenv(saved: *const Held) -> c_int;
    fn fesetround(mode: c_int) -> c_int;
}

const TO_NEAREST: c_int = 0;

impl Held {
    /// Dropping it gives the caller its state back, with the flags as they were.
    pub fn new() -> Self {
        let mut saved = Self([0; 128]);
        // SAFETY: there is room for a `fenv_t`, and the new state is the one that Rust expects. In glibc and musl
        // the address -1 is `FE_DFL_ENV`, which also ends the flushing of small numbers to zero.
        unsafe {
            feholdexcept(&raw mut saved);
            fesetround(TO_NEAREST);
            if cfg!(target_os = "linux") {
                fesetenv(std::ptr::without_provenance(usize::MAX));
            }
        }
        saved
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        // SAFETY: `feholdexcept` has written it, and no arithmetic of ours follows.
        unsafe { fesetenv(self) };
    }
}
