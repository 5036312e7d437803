//! The command as one of several processes that `mpirun` has started.

use std::time::Duration;
use std::{env, thread};

use crate::distributed::Exchange;
use crate::job::Error;

/// Where Open MPI, MPICH and its like, and Slurm with PMIx put the rank and the number of ranks.
const VARIABLES: [[&str; 2]; 3] = [
    ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
    ["PMI_RANK", "PMI_SIZE"],
    ["PMIX_RANK", "SLURM_STEP_NUM_TASKS"],
];

/// Time enough for a launcher to end all ranks once the first has failed.
const PATIENCE: Duration = Duration::from_secs(3);

/// Starts MPI, and gives the communicator of all ranks. Dropping that ends MPI.
pub type Connect<'a> = dyn Fn() -> Result<Box<dyn Exchange>, Error> + 'a;

/// A launch of several ranks.
pub struct Launch {
    rank: usize,
    count: usize,
    /// The variable that tells the count.
    variable: &'static str,
}

impl Launch {
    pub fn detect() -> Option<Self> {
        let number = |name| env::var(name).ok()?.parse().ok();
        let read = |[rank, variable]: [&'static str; 2]| {
            Some(Self { count: number(variable)?, rank: number(rank)?, variable })
        };
        VARIABLES.into_iter().find_map(read).filter(|launch| launch.count > 1)
    }

    /// Waits on all ranks but the first, so that an error that all find before MPI starts is printed once:
    /// the launcher ends the others when the first has failed. If it does not, they go on to print theirs.
    pub fn defer_to_first(&self) {
        if self.rank > 0 {
            thread::sleep(PATIENCE);
        }
    }

    pub fn same_files(&self) -> Error {
        Error::wrong_call(format!(
            "all {} ranks would write the same files; share the work with fill --distributed, or unset {} \
             if each has its own",
            self.count, self.variable
        ))
    }

    /// Fails if the ranks have not found each other, in which case each would take itself for the only one.
    pub fn verify(&self, world: &dyn Exchange) -> Result<(), Error> {
        if world.rank_count() > 1 {
            return Ok(());
        }
        Err(Error::wrong_call(format!(
            "{} ranks were started, but MPI sees one; the launcher may be of another MPI than this build",
            self.count
        )))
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

    match mpi::initialize_with_threading(mpi::Threading::Funneled) {
        Some((universe, _)) => Ok(Box::new(World(universe))),
        None => {
            Err(Error::new(crate::job::ErrorKind::System(None), "MPI has been started already"))
        }
    }
}
