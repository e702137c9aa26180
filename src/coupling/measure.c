/* The truncation error of a solution, from the decay of its multipoles on each wall. */
#include "coupling/internal.h"
#include "coupling/tuning.h"
#include "numerics/spherical_waves.h"

/* The coefficients of one wall. `direct` and `reflected` are NULL, or their parts that the caller continues
 * to higher degrees: see `dipole_tails`. */
typedef struct {
    const cw_cluster_wall *wall;
    const cw_wall_weights *weights;
    double size; /* |k| times the radius */
    int lmax;
    const double complex *arriving, *leaving, *direct, *reflected;
} reading;

/* The root mean square on the wall of one degree of a list, less another. */
static double field_of(int l, const double *weights, const double complex *list, const double complex *less) {
    double sum = 0;
    for (size_t i = cw_multipole_index(l, -l, 0); i <= cw_multipole_index(l, l, 1); i++)
        sum +=
            cw_abs_squared(weights[cw_degree_index(l, (int)(i % 2))] * (less ? list[i] - less[i] : list[i]));
    return sqrt(sum);
}

/* A bound on how much of a degree reaches the nearest other body. Where l > k r, a multipole falls as r to
 * the power -sqrt(l^2 - k^2 r^2). */
static double reaching(const reading *r, int l) {
    const double spread = r->wall->concave ? r->wall->spread : fmin(r->wall->spread, sqrt(0.5) * l / r->size);
    const double far = r->wall->concave ? r->size : r->size * spread;
    if (r->wall->spread == INFINITY) return 0;
    return spread > 1 && l > far ? pow(spread, -sqrt(l * l - far * far)) : 1;
}

/* bounds[l] is the most that the degree l adds at a point of a wall: sqrt(2 l + 1) times its root mean
 * square. Returns the root mean square of all degrees; of a dipole's own field, those that radiate. */
static double wall_bounds(const reading *r, double *bounds) {
    double all = 0;
    for (int l = 1; l <= r->lmax; l++) {
        double arriving = field_of(l, r->weights->arriving, r->arriving, r->direct);
        double leaving = field_of(l, r->weights->leaving, r->leaving, r->reflected);
        const double reflected = r->reflected ? field_of(l, r->weights->leaving, r->reflected, NULL) : 0;
        bounds[l] =
            sqrt(2.0 * l + 1) * (arriving + leaving + (r->reflected ? reflected * reaching(r, l) : 0));
        if (r->direct && l <= 2 + r->size) {
            arriving = field_of(l, r->weights->arriving, r->arriving, NULL);
            leaving = field_of(l, r->weights->leaving, r->leaving, NULL);
        }
        all += arriving * arriving + leaving * leaving;
    }
    return sqrt(all);
}

/* The degrees past the last, as a geometric series. */
typedef struct {
    double sum, rate;
} tail;

/* Degrees are taken in pairs, since a symmetry may remove every other one. The rate is at least half of that
 * of the images, which it reaches in the end. */
static tail tail_of(const cw_cluster_wall *wall, int lmax, const double *bounds) {
    const int span = lmax >= 24 ? 4 : lmax >= 4 ? 2 : 1;
    const double last = bounds[lmax] + bounds[lmax - 1];
    if (last == 0 || lmax == 1) return (tail){last, 1};
    const double earlier = bounds[lmax - span] + bounds[lmax - span - 1];
    const double images = fmin(wall->body_rate, wall->source_rate);
    const double rate = fmax(log(earlier / last) / span, fmax(fmin(images / 2, 0.1), 0.5 / lmax));
    const double ratio = exp(-rate), margin = isfinite(wall->body_rate) ? CW_TAIL_MARGIN : 1;
    const double next = fmax(bounds[lmax], bounds[lmax - 1] * ratio) * ratio;
    /* From here on the rate tends to that of the images. */
    return (tail){margin * next / (1 - ratio),
                  images < rate ? (3 * rate + images) / 4 : fmin(images, 1.5 * rate)};
}

/* The dipoles' own multipoles at a body's walls, and its response to them. */
static cw_status reflect_dipoles(const cw_cluster *solution, size_t body, cw_pool *pool, reading *r,
                                 cw_error *error) {
    const cw_scatterer *scatterer = solution->bodies[body].scatterer;
    const size_t count = cw_multipole_count(r->lmax);
    double complex *direct, *reflected;
    CW_ALLOCATE(pool, direct, count * scatterer->wall_count, error);
    CW_ALLOCATE(pool, reflected, count * scatterer->wall_count, error);
    for (size_t w = 0; w < scatterer->wall_count; w++)
        CW_TRY(cw_cluster_add_waves(solution, body, r->wall[w].region, true, &scatterer->walls[w].basis,
                                    r->wall[w].concave, direct + w * count, error));
    r->direct = direct;
    r->reflected = reflected;
    return scatterer->apply(scatterer, direct, reflected, error);
}

/* Raises the solution's peak, and sets the tails of a body's walls. The lists run over all walls. */
static cw_status measure_body(const cw_wall_weights *weights, size_t b, cw_cluster *solution, tail *tails,
                              cw_error *error) {
    const struct cw_cluster_parts *parts = solution->plan->parts;
    const cw_cluster_member *member = &parts->members[b];
    const cw_cluster_body *body = &solution->bodies[b];
    CW_SCRATCH(scratch);
    double *bounds;
    reading first = {.wall = parts->walls + member->first_wall, .lmax = parts->degrees[b]};
    CW_ALLOCATE(&scratch, bounds, first.lmax + 1, error);
    if (member->has_tails) CW_TRY(reflect_dipoles(solution, b, &scratch, &first, error));
    for (size_t w = member->first_wall; w < member->first_wall + member->wall_count; w++) {
        const cw_cluster_wall *wall = &parts->walls[w];
        const size_t offset = wall->offset - first.wall->offset;
        const reading r = {wall,
                           &weights[w],
                           cabs(solution->media[wall->region].k) * wall->radius,
                           first.lmax,
                           body->arriving + offset,
                           body->leaving + offset,
                           first.direct ? first.direct + offset : NULL,
                           first.direct ? first.reflected + offset : NULL};
        const double size = wall_bounds(&r, bounds);
        if (!isfinite(size))
            return CW_FAIL(error, CW_NUMERICAL, "the field is not finite at omega = %g",
                           creal(solution->omega));
        solution->peak = fmax(solution->peak, size);
        tails[w] = tail_of(wall, r.lmax, bounds);
    }
    return CW_OK;
}

cw_status cw_cluster_measure(const cw_wall_weights *weights, double accuracy, double residual,
                             cw_cluster_body *bodies, cw_cluster *solution, cw_error *error) {
    const struct cw_cluster_parts *parts = solution->plan->parts;
    CW_SCRATCH(scratch);
    tail *tails;
    double own_error = 0, truncation = 0;
    CW_ALLOCATE(&scratch, tails, parts->wall_count, error);
    for (size_t b = 0; b < solution->plan->request.tree->body_count; b++) {
        CW_TRY(measure_body(weights, b, solution, tails, error));
        own_error = fmax(own_error, bodies[b].scatterer->error);
        if (bodies[b].scatterer->diagonal)
            solution->rounding = fmax(solution->rounding, bodies[b].scatterer->error);
    }
    const double allowed = CW_TRUNCATION_SHARE * accuracy * solution->peak;
    for (size_t w = 0; w < parts->wall_count; w++) {
        cw_cluster_body *body = &bodies[parts->walls[w].body];
        const int lmax = parts->degrees[parts->walls[w].body];
        /* It aims a little past the goal, so that one more round is usually enough. */
        const double more =
            tails[w].sum > allowed ? ceil(log(2 * tails[w].sum / allowed) / tails[w].rate) : 0;
        body->wanted = (int)fmax(body->wanted, lmax + fmin(more, 2 * lmax + 4));
        body->truncation = fmax(body->truncation, tails[w].sum);
        truncation = fmax(truncation, tails[w].sum);
    }
    if (solution->peak > 0) solution->rounding += residual / solution->peak;
    solution->error = truncation + residual + own_error * solution->peak;
    return CW_OK;
}
