/* mpirun -n 4 pieces: each rank gets its piece of a ball, with stencils and a halo, and writes ball.RANK.npz. */
#include <stdio.h>

#include <nodefill_mpi.h>

int main(int argc, char **argv) {
    int level, rank;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &level);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);

    nodefill_job *job = nodefill_job_new();
    nodefill_nodes *piece = NULL;
    /* These options are the same on all ranks, so all come to the fill, or none. */
    int failed = nodefill_job_set(job, "domain", "ball:0,0,0:1")
              || nodefill_job_set(job, "spacing", "0.1")
              || nodefill_job_set(job, "preset", "rbf-fd")
              || nodefill_fill_mpi(job, MPI_COMM_WORLD, &piece);
    if (failed) {
        fprintf(stderr, "error: %s\n", nodefill_job_error(job));
    } else {
        printf("rank %d has %zu nodes, and a halo of %zu\n", rank, nodefill_nodes_array(piece, "ids").shape[0],
               nodefill_nodes_array(piece, "halo_ids").shape[0]);
        failed = nodefill_nodes_save(piece, "ball.npz", NULL, 0);
        if (failed) fprintf(stderr, "error: %s\n", nodefill_nodes_error(piece));
    }
    nodefill_nodes_free(piece);
    nodefill_job_free(job);
    MPI_Finalize();
    return failed != 0;
}
