//! The caller's communicator as the exchange of a fill. `mpi.c` is the other half.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::io;

use nodefill::distributed::Exchange;
use nodefill::job::{self, Error, Launch};

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Transport {
    connect: unsafe extern "C" fn(c_int, *mut [c_int; 3]) -> *const c_char,
    swap: unsafe extern "C" fn(
        c_int,
        *const c_void,
        *const c_int,
        *mut c_void,
        *const c_int,
    ) -> c_int,
}

/// A communicator, which may no longer be usable.
#[derive(Clone, Copy)]
pub struct Communicator {
    /// It is the one of `mpi.c`, since no public function takes another.
    pub transport: Transport,
    pub handle: c_int,
}

pub struct World {
    communicator: Communicator,
    rank: usize,
    size: usize,
}

impl Communicator {
    /// Fails unless this thread may use MPI now.
    pub fn connect(self) -> Result<World, Error> {
        let mut sizes = [0; 3];
        // SAFETY: `mpi.c` writes three numbers, and gives null or a string literal.
        let fault = unsafe {
            let fault = (self.transport.connect)(self.handle, &raw mut sizes);
            (!fault.is_null()).then(|| CStr::from_ptr(fault))
        };
        if let Some(fault) = fault {
            return Err(Error::wrong_call(&*fault.to_string_lossy()));
        }
        usize::try_from(sizes[2]).map_or(Ok(()), Launch::verify)?;
        Ok(World { communicator: self, rank: sizes[0] as usize, size: sizes[1] as usize })
    }
}

impl World {
    /// Sends each rank its message, and gives those that arrive, which have the lengths `due`.
    fn swap(&self, messages: &[Vec<u8>], due: &[usize]) -> io::Result<Vec<Vec<u8>>> {
        assert!(messages.len() == self.size && due.len() == self.size);
        let (outgoing, incoming) =
            (layout(&Vec::from_iter(messages.iter().map(Vec::len)))?, layout(due)?);
        // An empty buffer would have the address 1, which Open MPI takes for `MPI_IN_PLACE`.
        let (mut sent, mut received) =
            (messages.concat(), vec![0_u8; 1 + due.iter().sum::<usize>()]);
        sent.push(0);
        let Communicator { transport, handle } = self.communicator;
        // SAFETY: each layout has an entry for each rank, and lies within its buffer. The call ends its request.
        let status = unsafe {
            let (sent, received) = (sent.as_ptr().cast(), received.as_mut_ptr().cast());
            (transport.swap)(handle, sent, outgoing.as_ptr(), received, incoming.as_ptr())
        };
        if status != 0 {
            return Err(io::Error::other("MPI_Ialltoallv has failed"));
        }
        let message = |(&start, &length)| received[start as usize..][..length].to_vec();
        Ok(incoming[self.size..].iter().zip(due).map(message).collect())
    }
}

/// The `lengths` of some messages, and then their starts.
fn layout(lengths: &[usize]) -> io::Result<Vec<c_int>> {
    let starts = lengths.iter().scan(0, |end, length| Some(std::mem::replace(end, *end + length)));
    lengths
        .iter()
        .copied()
        .chain(starts)
        .map(|own| own.try_into().map_err(io::Error::other))
        .collect()
}

impl Exchange for World {
    fn own_rank(&self) -> usize {
        self.rank
    }

    fn rank_count(&self) -> usize {
        self.size
    }

    fn all_to_all(&self, messages: Vec<Vec<u8>>) -> io::Result<Vec<Vec<u8>>> {
        let lengths = messages.iter().map(|message| (message.len() as u32).to_le_bytes().to_vec());
        let due = self.swap(&Vec::from_iter(lengths), &vec![size_of::<u32>(); self.size])?.concat();
        let due = due.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes) as usize);
        self.swap(&messages, &Vec::from_iter(due))
    }
}

/// Takes the place of a fill that this rank cannot start, so that any others do not wait for it.
pub fn give_up(communicator: Option<Communicator>, reason: &str) {
    if let Some(Ok(world)) = communicator.map(Communicator::connect) {
        job::give_up(&world, reason);
    }
}
