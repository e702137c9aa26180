/* Which of some concentric shells is seen at each radius. */
#include "media/spans.h"

#include <math.h>
#include <stdlib.h>

static bool touch(double a, double b) {
    return fabs(a - b) <= CW_TOUCHING * fmax(a, b);
}

cw_status cw_shell_check(const cw_shell *shell, cw_error *error) {
    if (!(shell->inner >= 0 && shell->inner < shell->outer * (1 - 4 * CW_TOUCHING) && isfinite(shell->outer)))
        return CW_FAIL(error, CW_INVALID, "a shell from r = %g to %g is empty; it needs 0 <= inner < outer",
                       shell->inner, shell->outer);
    if (!isfinite(shell->center[0]) || !isfinite(shell->center[1]) || !isfinite(shell->center[2]))
        return CW_FAIL(error, CW_INVALID, "a shell's 'center' must be three finite numbers");
    if ((unsigned)shell->medium.kind > CW_MEDIUM_TRANSFORM)
        return CW_FAIL(error, CW_INVALID, "a shell has an unknown kind of medium");
    return CW_OK;
}

static cw_status check_in_ball(const cw_shell *shell, double ball_radius, cw_error *error) {
    CW_TRY(cw_shell_check(shell, error));
    if (shell->center[0] != 0 || shell->center[1] != 0 || shell->center[2] != 0)
        return CW_FAIL(
            error, CW_INVALID,
            "this needs concentric spheres about the origin, but one has its 'center' at (%g, %g, %g); "
            "cw.solve takes any geometry",
            shell->center[0], shell->center[1], shell->center[2]);
    if (shell->outer > ball_radius && !touch(shell->outer, ball_radius))
        return CW_FAIL(
            error, CW_INVALID,
            "a layer of 'geometry' reaches r = %.12g, beyond 'radius' = %.12g; make 'radius' larger",
            shell->outer, ball_radius);
    return CW_OK;
}

static int descending(const void *a, const void *b) {
    const double x = **(double *const *)a, y = **(double *const *)b;
    return (x < y) - (x > y);
}

/* Gives radii that differ by rounding the largest of their values. */
static void join(double **radii, size_t count, double ball_radius) {
    qsort((void *)radii, count, sizeof *radii, descending);
    double last = ball_radius;
    for (size_t i = 0; i < count; i++) last = *radii[i] = touch(*radii[i], last) ? last : *radii[i];
}

/* Outwards, and each shell before those that it holds. */
static int outwards(const void *a, const void *b) {
    const cw_shell *x = a, *y = b;
    if (x->inner != y->inner) return x->inner < y->inner ? -1 : 1;
    return (x->outer < y->outer) - (x->outer > y->outer);
}

static cw_status check_nested(const cw_shell *around, const cw_shell *shell, cw_error *error) {
    if (shell->outer < around->outer || (shell->outer == around->outer && shell->inner > around->inner))
        return CW_OK;
    return CW_FAIL(error, CW_INVALID,
                   "the layers of 'geometry' from r = %.12g to %.12g and from %.12g to %.12g overlap; %s",
                   around->inner, around->outer, shell->inner, shell->outer,
                   shell->outer == around->outer
                       ? "remove one of them"
                       : "make the outer one a shell whose 'inner' is where the other ends");
}

/* Sweeps outwards. `open` lists the shells that hold the radius reached, the smallest last. */
static cw_status sweep(const cw_shell *shells, size_t count, const cw_shell **open, cw_shell_span *spans,
                       size_t *found, cw_error *error) {
    size_t depth = 0;
    double reached = 0;
    *found = 0;
    for (size_t i = 0; i <= count; i++) {
        const double next = i < count ? shells[i].inner : INFINITY;
        while (depth > 0) {
            const cw_shell *seen = open[depth - 1];
            const double end = fmin(seen->outer, next);
            if (end > reached) spans[(*found)++] = (cw_shell_span){reached, end, seen};
            reached = end;
            if (seen->outer > next) break;
            depth--;
        }
        if (i == count) break;
        if (depth > 0) CW_TRY(check_nested(open[depth - 1], &shells[i], error));
        open[depth++] = &shells[i];
        reached = next;
    }
    return CW_OK;
}

cw_status cw_shell_spans(const cw_geometry *geometry, double ball_radius, cw_pool *pool,
                         const cw_shell_span **spans, size_t *count, cw_error *error) {
    const size_t n = geometry->shell_count;
    cw_shell *shells;
    const cw_shell **open;
    double **radii;
    cw_shell_span *made;
    CW_ALLOCATE(pool, shells, n, error);
    // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers
    CW_ALLOCATE(pool, open, n, error);
    CW_ALLOCATE(pool, radii, 2 * n, error);
    CW_ALLOCATE(pool, made, 2 * n, error);
    for (size_t i = 0; i < n; i++) {
        shells[i] = geometry->shells[i];
        CW_TRY(check_in_ball(&shells[i], ball_radius, error));
        radii[2 * i] = &shells[i].inner;
        radii[2 * i + 1] = &shells[i].outer;
    }
    join(radii, 2 * n, ball_radius);
    qsort(shells, n, sizeof *shells, outwards);
    *spans = made;
    return sweep(shells, n, open, made, count, error);
}
