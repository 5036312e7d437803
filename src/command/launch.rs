//! The command as one of several processes that `mpirun` has started.

use std::thread;
use std::time::Duration;

use crate::distributed::Exchange;
use crate::job::{Error, Launch};

/// Time enough for a launcher to end all ranks once the first has failed.
const PATIENCE: Duration = Duration::from_secs(3);

/// Starts MPI, and gives the communicator of all ranks. Dropping that ends MPI.
pub type Connect<'a> = dyn Fn() -> Result<Box<dyn Exchange>, Error> + 'a;

impl Launch {
    /// Waits on all ranks but the first, so that an error that all find before MPI starts is printed once:
    /// the launcher ends the others when the first has failed. If it does not, they go on to print theirs.
    pub(super) fn defer_to_first(&self) {
        if self.rank > 0 {
            thread::sleep(PATIENCE);
        }
    }

    pub(super) fn same_files(&self) -> Error {
        Error::wrong_call(format!(
            "all {} ranks would write the same files; share the work with fill --distributed, or unset {} \
             if each has its own",
            self.count, self.variable
        ))
    }
}

#[cfg(not(feature = "mpi"))]
pub fn connect() -> Result<Box<dyn Exchange>, Error> {
    Err(Error::wrong_call("--distributed needs a build with MPI: cargo install --features mpi"))
}

#[cfg(feature = "mpi")]
pub fn connect() -> Result<Box<dyn Exchange>, Error> {
    struct World(mpi::environment::Universe);

    impl Exchange for World {
        fn own_rank(&self) -> usize {
            self.0.world().own_rank()
        }

        fn rank_count(&self) -> usize {
            self.0.world().rank_count()
        }

        fn all_to_all(&self, messages: Vec<Vec<u8>>) -> std::io::Result<Vec<Vec<u8>>> {
            self.0.world().all_to_all(messages)
        }
    }

    let refusal = |reason| Err(Error::new(crate::job::ErrorKind::System(None), reason));
    match mpi::initialize_with_threading(mpi::Threading::Funneled) {
        Some((_, mpi::Threading::Single)) => refusal(
            "this MPI allows no threads beside its own; use one that gives MPI_THREAD_FUNNELED or more",
        ),
        Some((universe, _)) => Ok(Box::new(World(universe))),
        None => refusal("MPI has been started already"),
    }
}
