/* Triangles from Gmsh. It keeps global state and changes the process's, so calls take turns, and what it
 * changes is put back. */
#define _DEFAULT_SOURCE /* for initstate */

#include "revolution/libraries.h"

#include <locale.h>
#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum { TRIANGLE = 2, SURFACE = 1 };

/* Each function's last argument gets a nonzero status if it fails. */
typedef struct {
    /* Version 4.8 takes the status fourth, where later ones take a flag. NULL suits both. */
    void (*initialize)(int argc, char **argv, int read_configuration, void *run, int *failed);
    void (*finalize)(int *failed);
    void (*option)(const char *name, double value, int *failed);
    int (*point)(double x, double y, double z, double size, int tag, int *failed);
    int (*line)(int from, int to, int tag, int *failed);
    void (*divide)(int line, int points, const char *kind, double ratio, int *failed);
    int (*loop)(const int *lines, size_t count, int tag, int reorient, int *failed);
    int (*surface)(const int *loops, size_t count, int tag, int *failed);
    void (*synchronize)(int *failed);
    void (*embed)(int dimension, const int *tags, size_t count, int host_dimension, int host, int *failed);
    void (*generate)(int dimension, int *failed);
    void (*nodes)(size_t **tags, size_t *count, double **points, size_t *numbers, double **parameters,
                  size_t *parameter_count, int dimension, int tag, int with_boundary, int with_parameters,
                  int *failed);
    void (*elements)(int kind, size_t **tags, size_t *count, size_t **nodes, size_t *node_count, int tag,
                     size_t task, size_t tasks, int *failed);
    void (*free)(void *memory);
} library;

static cw_status load(library *gmsh, cw_error *error) {
    static const char *const files[] = {"libgmsh.so", "libgmsh.so.4.13", "libgmsh.so.4.12", "libgmsh.so.4.8",
                                        NULL};
    static const char *const names[] = {"gmshInitialize",
                                        "gmshFinalize",
                                        "gmshOptionSetNumber",
                                        "gmshModelGeoAddPoint",
                                        "gmshModelGeoAddLine",
                                        "gmshModelGeoMeshSetTransfiniteCurve",
                                        "gmshModelGeoAddCurveLoop",
                                        "gmshModelGeoAddPlaneSurface",
                                        "gmshModelGeoSynchronize",
                                        "gmshModelMeshEmbed",
                                        "gmshModelMeshGenerate",
                                        "gmshModelMeshGetNodes",
                                        "gmshModelMeshGetElementsByType",
                                        "gmshFree",
                                        NULL};
    if (cw_library_load(files, names, gmsh)) return CW_OK;
    return CW_FAIL(error, CW_IO,
                   "cannot load libgmsh, which bodies of revolution need; install the package libgmsh-dev");
}

/* `tags` holds 1, 2, ... for the edges. */
static bool generate(const library *gmsh, const cw_polygon *polygon, const int *tags) {
    int failed = 0;
    gmsh->option("General.Terminal", 0, &failed);
    gmsh->option("General.Verbosity", 0, &failed);
    gmsh->option("General.NumThreads", 1, &failed);
    gmsh->option("General.AbortOnError", 1,
                 &failed); /* ends the meshing; throws nothing, and does not exit */
    gmsh->option("Geometry.AutoCoherence", 0, &failed);
    gmsh->option("Mesh.MeshSizeMax", polygon->largest, &failed);
    for (size_t i = 0; i < polygon->point_count && !failed; i++)
        (void)gmsh->point(polygon->points[i][0], polygon->points[i][1], 0, polygon->sizes[i], (int)i + 1,
                          &failed);
    for (size_t i = 0; i < polygon->edge_count && !failed; i++) {
        (void)gmsh->line(polygon->edges[i][0] + 1, polygon->edges[i][1] + 1, tags[i], &failed);
        if (!failed) gmsh->divide(tags[i], 2, "Progression", 1, &failed);
    }
    if (!failed) (void)gmsh->loop(tags, polygon->boundary_count, SURFACE, 0, &failed);
    if (!failed) (void)gmsh->surface(&(const int){SURFACE}, 1, SURFACE, &failed);
    if (!failed) gmsh->synchronize(&failed);
    if (!failed)
        gmsh->embed(1, tags + polygon->boundary_count, polygon->edge_count - polygon->boundary_count, 2,
                    SURFACE, &failed);
    if (!failed) gmsh->generate(2, &failed);
    return !failed;
}

/* What Gmsh hands over, for gmshFree. */
typedef struct {
    size_t *node_tags, *triangle_tags, *corners;
    double *points, *parameters;
    size_t node_count, triangle_count, unused[3];
} output;

static cw_status failure(cw_error *error) {
    return CW_FAIL(error, CW_NUMERICAL,
                   "Gmsh found no triangles for a body of revolution; simplify its outline");
}

/* Gmsh numbers nodes from 1 without gaps, and the given points first. */
static cw_status copy(const output *made, const cw_polygon *polygon, cw_pool *pool, cw_triangulation *result,
                      cw_error *error) {
    if (made->triangle_count == 0 || made->node_count < polygon->point_count) return failure(error);
    *result = (cw_triangulation){.point_count = made->node_count, .triangle_count = made->triangle_count};
    CW_ALLOCATE(pool, result->points, made->node_count, error);
    CW_ALLOCATE(pool, result->triangles, made->triangle_count, error);
    for (size_t i = 0; i < made->node_count; i++) {
        if (made->node_tags[i] - 1 >= made->node_count) return failure(error);
        memcpy(result->points[made->node_tags[i] - 1], made->points + 3 * i, sizeof *result->points);
    }
    for (size_t i = 0; i < polygon->point_count; i++)
        if (result->points[i][0] != polygon->points[i][0] || result->points[i][1] != polygon->points[i][1])
            return failure(error);
    for (size_t i = 0; i < 3 * made->triangle_count; i++)
        result->triangles[i / 3][i % 3] = (int)made->corners[i] - 1;
    return CW_OK;
}

static cw_status run(const cw_polygon *polygon, const int *tags, cw_pool *pool, cw_triangulation *result,
                     cw_error *error) {
    library gmsh;
    CW_TRY(load(&gmsh, error));
    int failed = 0;
    output made = {0};
    gmsh.initialize(0, NULL, 0, NULL, &failed);
    if (!failed) failed = !generate(&gmsh, polygon, tags);
    if (!failed)
        gmsh.nodes(&made.node_tags, &made.node_count, &made.points, &made.unused[0], &made.parameters,
                   &made.unused[1], -1, -1, 0, 0, &failed);
    if (!failed)
        gmsh.elements(TRIANGLE, &made.triangle_tags, &made.triangle_count, &made.corners, &made.unused[2], -1,
                      0, 1, &failed);
    const cw_status status = failed ? failure(error) : copy(&made, polygon, pool, result, error);
    void *const held[] = {made.node_tags, made.triangle_tags, made.corners, made.points, made.parameters};
    for (size_t i = 0; i < sizeof held / sizeof *held; i++) gmsh.free(held[i]);
    gmsh.finalize(&failed);
    return status;
}

/* ---- The process's state ---- */

static const char *const VARIABLES[] = {"PATH", "PYTHONPATH"};
enum { VARIABLE_COUNT = sizeof VARIABLES / sizeof *VARIABLES, RANDOM_WORDS = 32 };

static cw_status remember(const char *text, cw_pool *pool, char **kept, cw_error *error) {
    *kept = NULL;
    if (!text) return CW_OK;
    CW_ALLOCATE(pool, *kept, strlen(text) + 1, error);
    memcpy(*kept, text, strlen(text) + 1);
    return CW_OK;
}

/* Gmsh sets the locale, two variables, OpenMP's threads and the stack's limit, and seeds and draws from
 * rand(). */
static cw_status run_and_restore(const cw_polygon *polygon, cw_pool *pool, cw_triangulation *result,
                                 cw_error *error) {
    CW_SCRATCH(scratch);
    int *tags;
    char *locale, *values[VARIABLE_COUNT];
    CW_ALLOCATE(&scratch, tags, polygon->edge_count, error);
    for (size_t i = 0; i < polygon->edge_count; i++) tags[i] = (int)i + 1;
    CW_TRY(remember(setlocale(LC_ALL, NULL), &scratch, &locale, error));
    for (int i = 0; i < VARIABLE_COUNT; i++)
        CW_TRY(remember(getenv(VARIABLES[i]), &scratch, &values[i], error));
    const int threads = omp_get_max_threads();
    struct rlimit stack;
    const bool limited = getrlimit(RLIMIT_STACK, &stack) == 0;
    int own_random[RANDOM_WORDS];
    char *host_random = initstate(1, (char *)own_random, sizeof own_random);

    const cw_status status = run(polygon, tags, pool, result, error);

    (void)setstate(host_random);
    if (limited) (void)setrlimit(RLIMIT_STACK, &stack);
    omp_set_num_threads(threads);
    for (int i = 0; i < VARIABLE_COUNT; i++)
        (void)(values[i] ? setenv(VARIABLES[i], values[i], 1) : unsetenv(VARIABLES[i]));
    if (locale) (void)setlocale(LC_ALL, locale);
    return status;
}

cw_status cw_triangulate(const cw_polygon *polygon, cw_pool *pool, cw_triangulation *result,
                         cw_error *error) {
    static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
    (void)pthread_mutex_lock(&turn);
    const cw_status status = run_and_restore(polygon, pool, result, error);
    (void)pthread_mutex_unlock(&turn);
    return status;
}
