/* The calls to MPI that a distributed fill needs. They are kept out of the main library, so that it links to no MPI.
 * world.rs is the other half. A communicator travels as its Fortran handle, which is an integer in every MPI. */
#define _POSIX_C_SOURCE 199309L

#include <time.h>

#include "nodefill_mpi.h"

typedef struct {
    /* Gives the rank, the size of the communicator and that of the launch, or else the reason why not. */
    const char *(*connect)(int comm, int sizes[3]);
    /* MPI_Alltoallv of bytes. Each layout has the lengths of the messages, and then their starts. */
    int (*swap)(int comm, const void *sent, const int *sent_layout, void *received, const int *received_layout);
} transport;

int nodefill_private_fill_on(nodefill_job *job, const transport *mpi, int comm, nodefill_nodes **nodes);
int nodefill_private_fill_mpi_fortran(nodefill_job *job, int comm, nodefill_nodes **nodes);

/* Outside these two, any other call would abort. */
static const char *state_fault(void) {
    int has_started, has_ended;
    MPI_Initialized(&has_started);
    MPI_Finalized(&has_ended);
    return has_ended ? "MPI has been finalised" : has_started ? NULL : "MPI has not been started";
}

static const char *connect_ranks(int handle, int sizes[3]) {
    int level, is_main, is_inter;
    if (state_fault()) return state_fault();
    MPI_Query_thread(&level);
    MPI_Is_thread_main(&is_main);
    if (level < MPI_THREAD_FUNNELED)
        return "a fill has threads, so start MPI by MPI_Init_thread with MPI_THREAD_FUNNELED or more";
    if (level == MPI_THREAD_FUNNELED && !is_main)
        return "under MPI_THREAD_FUNNELED only the main thread may start a distributed fill";
    MPI_Comm comm = MPI_Comm_f2c(handle);
    if (comm == MPI_COMM_NULL) return "the communicator is MPI_COMM_NULL";
    if (MPI_Comm_test_inter(comm, &is_inter) != MPI_SUCCESS || is_inter)
        return "the communicator is no intracommunicator";
    MPI_Comm_rank(comm, &sizes[0]);
    MPI_Comm_size(comm, &sizes[1]);
    MPI_Comm_size(MPI_COMM_WORLD, &sizes[2]);
    /* A rank that means to be alone does not care how many were started. */
    if (comm == MPI_COMM_SELF) sizes[2] = -1;
    return NULL;
}

static int swap_bytes(int handle, const void *sent, const int *sent_layout, void *received,
                      const int *received_layout) {
    MPI_Comm comm = MPI_Comm_f2c(handle);
    MPI_Request request;
    int size, is_done = 0;
    MPI_Comm_size(comm, &size);
    int status = MPI_Ialltoallv(sent, sent_layout, sent_layout + size, MPI_BYTE, received, received_layout,
                                received_layout + size, MPI_BYTE, comm, &request);
    /* MPI's own wait would spin, and so take a core from the ranks that share it. This sleeps for a small share of
     * the wait so far. */
    for (double start = MPI_Wtime(); status == MPI_SUCCESS && !is_done;) {
        double waited = MPI_Wtime() - start;
        struct timespec pause = {0, (long)(1e9 * (waited < 0.32 ? waited / 32 : 0.01))};
        if (waited > 2e-4) nanosleep(&pause, NULL);
        status = MPI_Test(&request, &is_done, MPI_STATUS_IGNORE);
    }
    return status != MPI_SUCCESS;
}

int nodefill_private_fill_mpi_fortran(nodefill_job *job, int comm, nodefill_nodes **nodes) {
    static const transport mpi = {connect_ranks, swap_bytes};
    return nodefill_private_fill_on(job, &mpi, comm, nodes);
}

int nodefill_fill_mpi(nodefill_job *job, MPI_Comm comm, nodefill_nodes **nodes) {
    return nodefill_private_fill_mpi_fortran(job, state_fault() ? 0 : (int)MPI_Comm_c2f(comm), nodes);
}
