/* Moving the origin of a wave of any kind. */
#include "sources/moved.h"

#include "numerics/vector.h"

enum { POINTS_AT_ONCE = 256 };

typedef struct {
    cw_vector_function function;
    double center[3];
} moved_function;

static cw_status call_moved(void *user, size_t count, const double *points, double time, double *values,
                            cw_error *error) {
    const moved_function *f = user;
    double moved[3 * POINTS_AT_ONCE];
    for (size_t first = 0; first < count; first += POINTS_AT_ONCE) {
        const size_t taken = count - first < POINTS_AT_ONCE ? count - first : POINTS_AT_ONCE;
        for (size_t i = 0; i < 3 * taken; i++) moved[i] = points[3 * first + i] + f->center[i % 3];
        CW_TRY(f->function.call(f->function.user, taken, moved, time, values + 3 * first, error));
    }
    return CW_OK;
}

cw_status cw_wave_seen_from(const cw_wave *wave, const double center[3], double index, cw_pool *pool,
                            cw_wave **moved, cw_error *error) {
    cw_wave *copy;
    moved_function *functions;
    cw_plane_wave *planes;
    const size_t count = wave->kind == CW_WAVE_PLANES && wave->planes ? wave->plane_count : 0;
    CW_ALLOCATE(pool, copy, 1, error);
    CW_ALLOCATE(pool, functions, 3, error);
    CW_ALLOCATE(pool, planes, count, error);
    *copy = *wave;
    *moved = copy;
    cw_vector_function *const fields[3] = {&copy->E, &copy->H, &copy->J};
    for (int i = 0; i < 3; i++) {
        copy->position[i] -= center[i];
        functions[i] = (moved_function){*fields[i], {center[0], center[1], center[2]}};
        if (fields[i]->call) *fields[i] = (cw_vector_function){call_moved, &functions[i]};
    }
    for (size_t i = 0; i < count; i++) {
        planes[i] = wave->planes[i];
        planes[i].delay += index * cw_dot(planes[i].direction, center) / cw_norm(planes[i].direction);
    }
    if (count) copy->planes = planes;
    return CW_OK;
}
