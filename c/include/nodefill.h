/* nodefill: well-spaced nodes of variable density for meshless PDE solvers. docs/c.md is the manual.
 *
 * A function that returns int gives NODEFILL_OK or another status. A null pointer is NODEFILL_WRONG_CALL.
 * Strings are UTF-8. What you pass is copied before the call returns, and all indices count from 0. */
#ifndef NODEFILL_H
#define NODEFILL_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    NODEFILL_OK = 0,
    NODEFILL_WRONG_CALL = 1,    /* a null pointer, an unknown name, a wrong value or shape, options that contradict */
    NODEFILL_BAD_INPUT = 2,     /* the job cannot be done: a damaged file, a bad h, an empty domain, a limit */
    NODEFILL_OUT_OF_MEMORY = 3,
    NODEFILL_SYSTEM = 4,        /* the operating system has refused something, such as a file */
    NODEFILL_CANCELLED = 5,     /* by nodefill_job_cancel, or by a callback that returned nonzero */
    NODEFILL_OTHER_RANK = 6,    /* another rank has failed, or MPI itself */
    NODEFILL_BUG = 7            /* a fault in nodefill */
};

/* The types of an array's elements. */
enum {
    NODEFILL_NONE = 0,          /* there is no such array */
    NODEFILL_FLOAT64 = 1,
    NODEFILL_INT32 = 2,
    NODEFILL_INT64 = 3,
    NODEFILL_UINT8 = 4,
    NODEFILL_INT8 = 5,
    NODEFILL_STRING = 6         /* const char * */
};

/* Contiguous, row after row. Only the first `rank` entries of `shape` count. */
typedef struct nodefill_array {
    const void *data;
    int type;
    int rank;
    size_t shape[3];
    const char *name;
} nodefill_array;

typedef struct nodefill_job nodefill_job;
typedef struct nodefill_nodes nodefill_nodes;

/* Callbacks. A nonzero result stops the fill. None may throw, or leave by longjmp.
 *
 * The first two get `count` points, one after the other, and write a value for each. They run on the calling thread
 * and on the fill's own, several at once. With the option threads = 1 they run only on the calling thread.
 * Progress is called on any of those threads too, but never twice at once. */
typedef int (*nodefill_spacing)(const double *points, size_t count, size_t dimension, double *h, void *data);
typedef int (*nodefill_inside)(const double *points, size_t count, size_t dimension, int *inside, void *data);
typedef int (*nodefill_progress)(size_t placed, size_t expected, void *data);

const char *nodefill_version(void);

/* A job with every option at its default. Any thread may use it, but only one at a time. */
nodefill_job *nodefill_job_new(void);
/* Not while it fills. A null pointer is ignored. Its nodes stay valid. */
void nodefill_job_free(nodefill_job *job);

/* Sets an option of `nodefill fill` by its flag's name, without the dashes. A switch takes "true" or "false".
 * For a repeatable option, each call adds a value. */
int nodefill_job_set(nodefill_job *job, const char *option, const char *value);
/* The same, with `count` named arrays in place of a file: a mesh, a polygon or a table. `name` is what the flag has
 * before its "=", or else NULL. */
int nodefill_job_set_arrays(nodefill_job *job, const char *option, const char *name, const nodefill_array *arrays,
                            size_t count);
/* The options spacing and inside as callbacks. `data` may be NULL, and must stay valid during each fill. */
int nodefill_job_set_spacing(nodefill_job *job, nodefill_spacing spacing, void *data);
int nodefill_job_set_inside(nodefill_job *job, nodefill_inside inside, void *data);
int nodefill_job_set_progress(nodefill_job *job, nodefill_progress progress, void *data);

/* Runs the job, which can then be given more options and run again. On failure `*nodes` is NULL, and no file is written. */
int nodefill_fill(nodefill_job *job, nodefill_nodes **nodes);
/* Stops the running fill, or else the next. Any thread may call this at any time, and so may a signal handler. */
void nodefill_job_cancel(nodefill_job *job);

/* The message of the job's latest failure, or "". It is valid until the job is freed. */
const char *nodefill_job_error(const nodefill_job *job);
/* The warnings of its latest fill, also of one that failed, as strings. They are valid until the next fill. */
nodefill_array nodefill_job_warnings(const nodefill_job *job);

/* Nodes never change, so several threads may use them at once. The latest failure may then be another thread's. */

/* An array by its name in an NPZ file. If there is none, its type is NODEFILL_NONE and nodefill_nodes_error says why.
 * This and the next two give the nodes' own memory, which is valid until they are freed. */
nodefill_array nodefill_nodes_array(const nodefill_nodes *nodes, const char *name);
/* The names of all their arrays, as strings. */
nodefill_array nodefill_nodes_names(const nodefill_nodes *nodes);
/* The report of the fill, as JSON. */
const char *nodefill_nodes_report(const nodefill_nodes *nodes);
/* Writes a file of any format of the option out, whole or not at all. Each of the `count` named `fields` has a double
 * for each node, and a picture is coloured by the first. Without any, `fields` may be NULL. */
int nodefill_nodes_save(const nodefill_nodes *nodes, const char *path, const nodefill_array *fields, size_t count);
/* As nodefill_job_error. */
const char *nodefill_nodes_error(const nodefill_nodes *nodes);
void nodefill_nodes_free(nodefill_nodes *nodes);

#ifdef __cplusplus
}
#endif

#endif
