//! Remembering the spacing at recent points, since boxes that touch probe the same corners.

use crate::Error;

/// There is a slot for each value of this many bits of a hash. A new point replaces the one in its slot.
const SLOT_BITS: u32 = 8;

#[derive(Default)]
pub(super) struct Samples<const D: usize> {
    /// The bits of a position, and the spacing there unless it is outside the domain.
    slots: Vec<([u64; D], Option<f64>)>,
}

impl<const D: usize> Samples<D> {
    /// What `sample` gives for `position`, or has given before.
    #[inline]
    pub(super) fn at(
        &mut self,
        position: [f64; D],
        sample: impl FnOnce() -> Result<Option<f64>, Error>,
    ) -> Result<Option<f64>, Error> {
        if self.slots.is_empty() {
            // These bits are NaN, so they match no position.
            self.slots = vec![([u64::MAX; D], None); 1 << SLOT_BITS];
        }
        let bits = position.map(f64::to_bits);
        let mix = |hash: u64, word: &u64| {
            (hash.rotate_left(32) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let slot = &mut self.slots[(bits.iter().fold(0, mix) >> (64 - SLOT_BITS)) as usize];
        if (0..D).any(|axis| slot.0[axis] != bits[axis]) {
            *slot = (bits, sample()?);
        }
        Ok(slot.1)
    }
}
