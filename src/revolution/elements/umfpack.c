/* Sparse complex systems, by SuiteSparse's UMFPACK and AMD. */
#include "revolution/libraries.h"

#include <dlfcn.h>
#include <string.h>

/* From umfpack.h and amd.h. */
enum { CONTROLS = 20, STRATEGY = 5, REFINEMENTS = 7, ORDERING = 10, SINGLETONS = 11, SCALING = 16 };
enum { SYMMETRIC = 3, NATURAL = 5, SYSTEM_A = 0, SINGULAR = 1, OUT_OF_MEMORY = -1 };

/* With NULL for the imaginary parts, complex numbers are packed as C's are. */
struct cw_sparse_solver {
    void (*defaults)(double *control);
    int (*symbolic)(int rows, int columns, const int *starts, const int *indices, const void *values,
                    const void *imaginary, void **symbolic, const double *control, double *info);
    int (*numeric)(const int *starts, const int *indices, const void *values, const void *imaginary,
                   void *symbolic, void **numeric, const double *control, double *info);
    int (*solve)(int system, const int *starts, const int *indices, const void *values, const void *imaginary,
                 void *x, void *x_imaginary, const void *b, const void *b_imaginary, void *numeric,
                 const double *control, double *info);
    void (*free_symbolic)(void **symbolic);
    void (*free_numeric)(void **numeric);
    int (*order)(int size, const int *starts, const int *indices, int *order, double *control, double *info);
};

bool cw_library_load(const char *const *files, const char *const *names, void *functions) {
    for (; *files; files++) {
        void *handle = dlopen(*files, RTLD_LAZY | RTLD_NODELETE);
        if (!handle) continue;
        bool found = true;
        for (size_t i = 0; found && names[i]; i++) {
            void *address = dlsym(handle, names[i]);
            memcpy((char *)functions + i * sizeof address, (const void *)&address, sizeof address);
            found = address != NULL;
        }
        (void)dlclose(handle);
        if (found) return true;
    }
    return false;
}

cw_status cw_sparse_solver_load(cw_pool *pool, const cw_sparse_solver **solver, cw_error *error) {
    static const char *const files[] = {"libumfpack.so", "libumfpack.so.6", "libumfpack.so.5", NULL};
    static const char *const names[] = {
        "umfpack_zi_defaults",      "umfpack_zi_symbolic",     "umfpack_zi_numeric", "umfpack_zi_solve",
        "umfpack_zi_free_symbolic", "umfpack_zi_free_numeric", "amd_order",          NULL};
    cw_sparse_solver *functions;
    CW_ALLOCATE(pool, functions, 1, error);
    *solver = functions;
    if (cw_library_load(files, names, functions)) return CW_OK;
    return CW_FAIL(
        error, CW_IO,
        "cannot load libumfpack, which bodies of revolution need; install the package libsuitesparse-dev");
}

static cw_status outcome(int code, cw_error *error) {
    if (code == 0) return CW_OK;
    if (code == OUT_OF_MEMORY) return CW_FAIL(error, CW_NO_MEMORY, "out of memory in the sparse solver");
    if (code == SINGULAR)
        return CW_FAIL(
            error, CW_NUMERICAL,
            "a body of revolution has no unique field at this frequency; give its medium some loss");
    return CW_FAIL(error, CW_NUMERICAL, "the sparse solver failed, with status %d", code);
}

cw_status cw_sparse_order(const cw_sparse_solver *solver, const cw_sparse *matrix, int *order,
                          cw_error *error) {
    const int code = solver->order(matrix->size, matrix->starts, matrix->rows, order, NULL, NULL);
    return outcome(code < 0 ? code : 0, error);
}

cw_status cw_sparse_solve(const cw_sparse_solver *solver, const cw_sparse *matrix, size_t count,
                          double complex *vectors, cw_error *error) {
    CW_SCRATCH(scratch);
    const size_t size = (size_t)matrix->size;
    double complex *given;
    CW_ALLOCATE(&scratch, given, size, error);
    double control[CONTROLS];
    solver->defaults(control);
    control[STRATEGY] = SYMMETRIC;
    control[ORDERING] = NATURAL;
    control[REFINEMENTS] = control[SINGLETONS] = control[SCALING] = 0;
    void *symbolic = NULL, *numeric = NULL;
    int code = solver->symbolic(matrix->size, matrix->size, matrix->starts, matrix->rows, NULL, NULL,
                                &symbolic, control, NULL);
    if (code == 0)
        code = solver->numeric(matrix->starts, matrix->rows, matrix->values, NULL, symbolic, &numeric,
                               control, NULL);
    for (size_t i = 0; i < count && code == 0; i++) {
        memcpy(given, vectors + i * size, size * sizeof *given);
        code = solver->solve(SYSTEM_A, matrix->starts, matrix->rows, matrix->values, NULL, vectors + i * size,
                             NULL, given, NULL, numeric, control, NULL);
    }
    solver->free_symbolic(&symbolic);
    solver->free_numeric(&numeric);
    return outcome(code, error);
}
