//! The cell that a node lies in and the thread that placed it, packed into 32 bits.

const THREAD_BITS: u32 = 12;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Origin(pub(super) u32);

impl Origin {
    /// The most cells that can be told apart. Only a distributed fill can have more, and their
    /// numbers then wrap around.
    pub(crate) const MOST_CELLS: usize = 1 << (u32::BITS - THREAD_BITS);

    pub(crate) fn new(cell: u32, thread: usize) -> Self {
        Self(cell << THREAD_BITS | thread as u32)
    }

    pub(crate) fn cell(self) -> usize {
        (self.0 >> THREAD_BITS) as usize
    }

    pub(crate) fn thread(self) -> usize {
        (self.0 & ((1 << THREAD_BITS) - 1)) as usize
    }
}
