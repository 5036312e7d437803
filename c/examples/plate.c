/* A plate with a hole, finer towards the hole. It integrates a field, and saves that with the nodes. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <nodefill.h>

static int spacing(const double *points, size_t count, size_t dimension, double *h, void *data) {
    double finest = *(const double *)data;
    for (size_t i = 0; i < count; i++) {
        const double *point = points + i * dimension;
        h[i] = finest * (0.5 + hypot(point[0] - 1, point[1] - 1));
    }
    return 0;
}

int main(void) {
    double finest = 0.02;
    nodefill_job *job = nodefill_job_new();
    nodefill_nodes *nodes = NULL;
    int failed = nodefill_job_set(job, "domain", "box:0,0:4,2")
              || nodefill_job_set(job, "subtract", "hole=ball:1,1:0.5")
              || nodefill_job_set(job, "preset", "rbf-fd")
              || nodefill_job_set(job, "quadrature", "true")
              || nodefill_job_set_spacing(job, spacing, &finest)
              || nodefill_fill(job, &nodes);
    nodefill_array warnings = nodefill_job_warnings(job);
    for (size_t i = 0; i < warnings.shape[0]; i++)
        fprintf(stderr, "warning: %s\n", ((const char *const *)warnings.data)[i]);
    if (failed) fprintf(stderr, "error: %s\n", nodefill_job_error(job));
    nodefill_job_free(job);
    if (failed) return 1;

    nodefill_array positions = nodefill_nodes_array(nodes, "positions");
    const double *xy = positions.data, *volumes = nodefill_nodes_array(nodes, "volumes").data;
    size_t count = positions.shape[0];
    double *u = malloc(count * sizeof *u), integral = 0;
    if (!u) return 1;
    for (size_t i = 0; i < count; i++) {
        u[i] = xy[2 * i] * xy[2 * i + 1];
        integral += volumes[i] * u[i];
    }
    printf("%zu nodes; the integral of xy is %.3f\n", count, integral);

    nodefill_array field = {u, NODEFILL_FLOAT64, 1, {count}, "u"};
    failed = nodefill_nodes_save(nodes, "plate.npz", &field, 1) || nodefill_nodes_save(nodes, "plate.png", &field, 1);
    if (failed) fprintf(stderr, "error: %s\n", nodefill_nodes_error(nodes));
    free(u);
    nodefill_nodes_free(nodes);
    return failed;
}
