//! What the environment says about the processes that `mpirun` or `srun` has started together with this one.

use std::env;

use super::error::Error;

/// Where Open MPI, MPICH and its like, Slurm with PMIx, and Slurm alone put the rank and the number of ranks.
/// The first that is set counts, since `mpirun` may itself run within a step of Slurm.
const VARIABLES: [[&str; 2]; 4] = [
    ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
    ["PMI_RANK", "PMI_SIZE"],
    ["PMIX_RANK", "SLURM_STEP_NUM_TASKS"],
    [SLURM_RANK, "SLURM_STEP_NUM_TASKS"],
];
const SLURM_RANK: &str = "SLURM_PROCID";

/// A launch of several processes.
pub struct Launch {
    pub rank: usize,
    pub count: usize,
    /// The variable that tells the count.
    pub variable: &'static str,
    /// Whether they are meant for MPI. Slurm's plain tasks are often jobs of their own.
    pub is_for_mpi: bool,
}

impl Launch {
    pub fn detect() -> Option<Self> {
        let number = |name| env::var(name).ok()?.parse().ok();
        let read = |[rank, variable]: [&'static str; 2]| {
            let is_for_mpi = rank != SLURM_RANK;
            Some(Self { count: number(variable)?, rank: number(rank)?, variable, is_for_mpi })
        };
        VARIABLES.into_iter().find_map(read).filter(|launch| launch.count > 1)
    }

    /// Fails if more processes were started than the `world_size` of MPI. Several would then take themselves for
    /// rank 0, and write the same files.
    pub fn verify(world_size: usize) -> Result<(), Error> {
        let Some(Self { count, variable, .. }) =
            Self::detect().filter(|own| own.count > world_size)
        else {
            return Ok(());
        };
        let cause = match variable.starts_with("SLURM") {
            true => {
                "srun has not connected them by PMI; give it --mpi=pmix or --mpi=pmi2, or use mpirun"
            }
            false => "the launcher may be of another MPI than this build",
        };
        let seen = if world_size == 1 { "one".into() } else { world_size.to_string() };
        Err(Error::wrong_call(format!(
            "{count} ranks were started, as {variable} says, but MPI sees {seen}; {cause}"
        )))
    }
}
