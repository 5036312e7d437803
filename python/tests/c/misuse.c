/* Every wrong call of the C interface, and every way to stop a fill. It prints the line of each check that fails. */
#include <fenv.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include <nodefill.h>

static int failures;
static nodefill_job *job;
static nodefill_nodes *nodes;

#define CHECK(holds) ((holds) ? 0 : (failures++, printf("line %d: %s\n", __LINE__, nodefill_job_error(job))))
#define FAILS(call, status, text) CHECK((call) == (status) && strstr(nodefill_job_error(job), text))
#define WRONG(call, text) FAILS(call, NODEFILL_WRONG_CALL, text)
#define WORKS(call) CHECK((call) == NODEFILL_OK)

static void start(void) {
    nodefill_nodes_free(nodes);
    nodefill_job_free(job);
    nodes = NULL;
    job = nodefill_job_new();
    WORKS(nodefill_job_set(job, "domain", "box:0,0:1,1"));
    WORKS(nodefill_job_set(job, "spacing", "0.01"));
}

static pthread_t caller;
static _Atomic size_t calls, most_points, elsewhere;

/* It fails once it has been called as often as `data` says. */
static int spacing(const double *points, size_t count, size_t dimension, double *h, void *data) {
    for (size_t i = 0; i < count; i++) h[i] = 0.01 + 0.01 * points[i * dimension];
    if (count > most_points) most_points = count;
    elsewhere += !pthread_equal(pthread_self(), caller);
    return ++calls == (size_t)data ? 42 : 0;
}

static int silent(const double *points, size_t count, size_t dimension, double *h, void *data) { return 0; }
static int refuses(const double *points, size_t count, size_t dimension, int *inside, void *data) { return -1; }
static int stops(size_t placed, size_t expected, void *data) { return 1; }

static int meddles(size_t placed, size_t expected, void *data) {
    nodefill_nodes *others;
    WRONG(nodefill_job_set(job, "seed", "1"), "in use");
    WRONG(nodefill_fill(job, &others), "in use");
    *(size_t *)data = placed;
    return 0;
}

static void *cancel(void *data) {
    nodefill_job_cancel(job);
    return NULL;
}

static int cancels(size_t placed, size_t expected, void *data) {
    pthread_t thread;
    return pthread_create(&thread, NULL, cancel, NULL) || pthread_join(thread, NULL);
}

static void null_pointers_and_names(void) {
    start();
    CHECK(nodefill_job_set(NULL, "seed", "1") == NODEFILL_WRONG_CALL && strstr(nodefill_job_error(NULL), "null"));
    CHECK(nodefill_fill(NULL, &nodes) == NODEFILL_WRONG_CALL && !nodes);
    CHECK(nodefill_job_warnings(NULL).type == NODEFILL_NONE && nodefill_nodes_names(NULL).type == NODEFILL_NONE);
    CHECK(!nodefill_nodes_array(NULL, "h").data && !*nodefill_nodes_report(NULL));
    CHECK(nodefill_nodes_save(NULL, "n.npz", NULL, 0) == NODEFILL_WRONG_CALL && *nodefill_nodes_error(NULL));
    nodefill_job_cancel(NULL);
    WRONG(nodefill_job_set(job, NULL, "1"), "null pointer");
    WRONG(nodefill_job_set(job, "seed", NULL), "null pointer");
    WRONG(nodefill_job_set(job, "sede", "1"), "no option \"sede\"");
    WRONG(nodefill_job_set(job, "\xff", "1"), "UTF-8");
    WRONG(nodefill_job_set(job, "max-nodes", "few"), "max-nodes");
    WRONG(nodefill_job_set_spacing(job, NULL, NULL), "null pointer");
    WRONG(nodefill_job_set_inside(job, NULL, NULL), "null pointer");
    WRONG(nodefill_job_set_progress(job, NULL, NULL), "null pointer");
    WRONG(nodefill_fill(job, NULL), "null pointer");
    WORKS(nodefill_fill(job, &nodes));
    nodefill_array warnings = nodefill_job_warnings(job);
    CHECK(warnings.shape[0] == 7 && strstr(((const char *const *)warnings.data)[2], "sede"));

    CHECK(nodefill_nodes_array(nodes, NULL).type == NODEFILL_NONE && strstr(nodefill_nodes_error(nodes), "null"));
    CHECK(!nodefill_nodes_array(nodes, "stencils").data && strstr(nodefill_nodes_error(nodes), "stencils"));
    nodefill_array field = nodefill_nodes_array(nodes, "h");
    CHECK(field.data == nodefill_nodes_array(nodes, "h").data);
    field.name = "u", field.shape[0] = 3;
    const char *earlier = nodefill_nodes_error(nodes);
    CHECK(nodefill_nodes_save(nodes, "n.npz", &field, 1) == NODEFILL_WRONG_CALL);
    CHECK(strstr(nodefill_nodes_error(nodes), "for each of the") && strstr(earlier, "stencils"));
    CHECK(nodefill_nodes_save(nodes, "n.npz", NULL, 1) == NODEFILL_WRONG_CALL);
    CHECK(nodefill_nodes_save(nodes, "n.doc", NULL, 0) == NODEFILL_WRONG_CALL);
    CHECK(nodefill_nodes_save(nodes, "nowhere/n.npz", NULL, 0) == NODEFILL_SYSTEM);

    start();
    WORKS(nodefill_job_set(job, "distributed", "true"));
    WRONG(nodefill_fill(job, &nodes), "nodefill_fill_mpi");
    start();
    WORKS(nodefill_job_set(job, "domain", "missing.stl"));
    FAILS(nodefill_fill(job, &nodes), NODEFILL_SYSTEM, "missing.stl");
}

static void wrong_arrays(void) {
    start();
    double points[] = {0, 0, 1, 0, 0, 1};
    int32_t ends[] = {0, 1, 1, 2, 2, 3};
    const char *names[] = {NULL};
    const nodefill_array vertices = {points, NODEFILL_FLOAT64, 2, {3, 2}, "vertices"};
    const struct {
        nodefill_array array;
        const char *message;
    } seconds[] = {
        {{ends, NODEFILL_INT32, 2, {3, 2}, "faces"}, "from 0 to 2, but has 3"},
        {{ends, NODEFILL_INT32, 2, {1, 3}, "faces"}, "rows of 2"},
        {{ends, NODEFILL_INT32, 1, {2}, "cells"}, "rows of 3"},
        {{points, NODEFILL_FLOAT64, 2, {3, 2}, "faces"}, "int32"},
        {{ends, NODEFILL_INT32, 2, {3, 2}, "edges"}, "unknown"},
        {{ends, NODEFILL_INT32, 2, {3, 2}, NULL}, "null pointer"},
        {{NULL, NODEFILL_INT32, 2, {3, 2}, "faces"}, "null pointer"},
        {{ends, 77, 2, {3, 2}, "faces"}, "unknown type"},
        {{ends, NODEFILL_INT32, 3, {3, 2, 1}, "faces"}, "rank"},
        {{ends, NODEFILL_INT32, 2, {3, 0}, "faces"}, "rank"},
        {{ends, NODEFILL_INT32, 2, {SIZE_MAX, 2}, "faces"}, "impossible size"},
        {{(char *)ends + 1, NODEFILL_INT32, 2, {1, 2}, "faces"}, "aligned"},
        {{names, NODEFILL_STRING, 1, {1}, "group_names"}, "null pointer"},
        {vertices, "twice"},
    };
    for (size_t i = 0; i < sizeof seconds / sizeof *seconds; i++) {
        nodefill_array two[] = {vertices, seconds[i].array};
        WRONG(nodefill_job_set_arrays(job, "domain", NULL, two, 2), seconds[i].message);
    }
    WRONG(nodefill_job_set_arrays(job, "domain", NULL, NULL, 1), "null pointer");
    WRONG(nodefill_job_set_arrays(job, "domain", NULL, NULL, 0), "vertices");
    WRONG(nodefill_job_set_arrays(job, "seed", NULL, &vertices, 1), "no arrays");
    WRONG(nodefill_job_set_arrays(job, "region", NULL, &vertices, 1), "needs a name");
    nodefill_array table[] = {{points, NODEFILL_FLOAT64, 2, {3, 2}, "positions"}, {points, NODEFILL_FLOAT64, 1, {2}, "h"}};
    WRONG(nodefill_job_set_arrays(job, "spacing", NULL, table, 1), "\"h\"");
    WRONG(nodefill_job_set_arrays(job, "spacing", NULL, table, 2), "`h`");
    WRONG(nodefill_job_set_arrays(job, "existing", "a", table, 1), "no name");
    table[1].shape[0] = 3;
    WORKS(nodefill_job_set_arrays(job, "spacing", NULL, table, 2));
    CHECK(nodefill_fill(job, &nodes) != NODEFILL_OK && strstr(nodefill_job_error(job), "spacing"));
}

static void callbacks(void) {
    caller = pthread_self();
    start();
    WORKS(nodefill_job_set(job, "threads", "1"));
    WORKS(nodefill_job_set(job, "subtract", "ball:0.5,0.5:0.01"));
    WORKS(nodefill_job_set(job, "per-circle", "12"));
    WORKS(nodefill_job_set(job, "preset", "rbf-fd"));
    WORKS(nodefill_job_set_spacing(job, spacing, NULL));
    WORKS(nodefill_fill(job, &nodes));
    CHECK(elsewhere == 0 && most_points > 50);

    /* In every step of a fill on several threads. */
    size_t all = calls;
    nodefill_nodes_free(nodes);
    WORKS(nodefill_job_set(job, "threads", "4"));
    WORKS(nodefill_job_set(job, "out", "never.npz"));
    for (size_t last = 1; last < 0.8 * all; last += 1 + last / 2) {
        calls = 0;
        WORKS(nodefill_job_set_spacing(job, spacing, (void *)last));
        FAILS(nodefill_fill(job, &nodes), NODEFILL_CANCELLED, "spacing callback returned 42");
        CHECK(!nodes && calls < last + 4);
    }
    WORKS(nodefill_job_set_spacing(job, silent, NULL));
    FAILS(nodefill_fill(job, &nodes), NODEFILL_BAD_INPUT, "NaN");

    start();
    WORKS(nodefill_job_set_inside(job, refuses, NULL));
    FAILS(nodefill_fill(job, &nodes), NODEFILL_CANCELLED, "inside callback returned -1");
    start();
    WORKS(nodefill_job_set_progress(job, stops, NULL));
    FAILS(nodefill_fill(job, &nodes), NODEFILL_CANCELLED, "progress callback returned 1");
    WORKS(nodefill_job_set_progress(job, cancels, NULL));
    FAILS(nodefill_fill(job, &nodes), NODEFILL_CANCELLED, "cancelled");

    size_t placed = 0;
    WORKS(nodefill_job_set_progress(job, meddles, &placed));
    nodefill_job_cancel(job);
    FAILS(nodefill_fill(job, &nodes), NODEFILL_CANCELLED, "cancelled");
    WORKS(nodefill_fill(job, &nodes));
    CHECK(placed == nodefill_nodes_array(nodes, "h").shape[0]);
}

static void rounding(void) {
    size_t counts[2];
    for (int upward = 0; upward < 2; upward++) {
        start();
        WORKS(nodefill_job_set(job, "domain", "ball:0,0,0:1") || nodefill_job_set(job, "spacing", "0.15"));
        WORKS(nodefill_job_set(job, "preset", "rbf-fd") || nodefill_job_set(job, "reproducible", "true"));
        fesetround(upward ? FE_UPWARD : FE_TONEAREST);
        WORKS(nodefill_fill(job, &nodes));
        counts[upward] = nodefill_nodes_array(nodes, "h").shape[0];
    }
    CHECK(counts[0] == counts[1] && fegetround() == FE_UPWARD);
    fesetround(FE_TONEAREST);
}

int main(void) {
    rounding();
    null_pointers_and_names();
    wrong_arrays();
    callbacks();
    nodefill_nodes_free(nodes);
    nodefill_job_free(job);
    return failures;
}
