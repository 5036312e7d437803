/* Distributed fills. They need the library nodefill_mpi, which is compiled for one MPI. */
#ifndef NODEFILL_MPI_H
#define NODEFILL_MPI_H

#include <mpi.h>

#include "nodefill.h"

#ifdef __cplusplus
extern "C" {
#endif

/* nodefill_fill, shared among the ranks of `comm`. All must call it with the same options, and each gets its piece.
 * If it fails on one, it does on all, unless that one cannot use MPI or `comm` at all.
 *
 * Only the calling thread uses MPI, and only for collective calls. MPI must give MPI_THREAD_FUNNELED or more.
 * nodefill_nodes_save of a piece is collective too, so `comm` must still be valid then. */
int nodefill_fill_mpi(nodefill_job *job, MPI_Comm comm, nodefill_nodes **nodes);

#ifdef __cplusplus
}
#endif

#endif
