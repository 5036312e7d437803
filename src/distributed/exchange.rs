//! The trait [`Exchange`]: an all-to-all exchange of bytes, which is the only communication in a distributed fill.

use std::io;

/// One rank's means of swapping bytes with all others.
///
/// With the feature `mpi`, the `mpi` crate's communicators have it. A fill uses it only on the thread that
/// calls [`run`](super::DistributedFill::run).
pub trait Exchange {
    /// The number of this rank, from 0.
    fn own_rank(&self) -> usize;

    /// How many ranks there are.
    fn rank_count(&self) -> usize;

    /// Sends `messages[r]` to each rank r, and gives what each has sent to this one, in the order of the
    /// ranks. All ranks call it equally often.
    ///
    /// Most messages are empty. No rank sends or receives more than 1 GiB in one call.
    ///
    /// # Errors
    /// If the network fails. That ends this rank's fill, which then cannot tell the others.
    fn all_to_all(&self, messages: Vec<Vec<u8>>) -> io::Result<Vec<Vec<u8>>>;
}
