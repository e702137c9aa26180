/* The time-harmonic solution: each degree's radial solution, matched to the waves outside. */
#include "radial/frequency/mie.h"

#include "numerics/vector.h"

static const double MIN_SIZE = 1e-20, MAX_SIZE = 1e5; /* of k times the radius */
static const double LONG_WORK = 1e5;                  /* states, from which progress is reported */

/* The solution that grows outwards, for the medium frozen at a segment's inner end. It is exact at the
 * centre, and elsewhere its error decays. Where neither grows, it is the one that carries energy in. */
static cw_mie_state growing_state(cw_mie_path *path, const cw_mie_segment *segment, int degree) {
    double x = segment->inner;
    cw_mie_medium m = cw_mie_medium_at(path, segment->layer, x);
    double complex root = csqrt(0.25 + m.eps_t * (degree * (degree + 1.0) / m.eps_r - m.mu_t * x * x));
    if (creal(root) == 0 && cimag(root / m.eps_t) > 0) root = -root;
    if (cimag(root) != 0) path->absorbing = true;
    return (cw_mie_state){x * m.eps_t, 0.5 + root, 0};
}

/* Leaves the state at the body's surface in `states`. */
static cw_status carry_outwards(cw_mie_path *path, int lmax, const cw_observer *observer, cw_pool *pool,
                                cw_mie_state *states, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_spherical_wave *waves;
    CW_ALLOCATE(&scratch, waves, 2 * (lmax + 1), error);
    int known = path->on_conductor ? lmax : 0;
    for (int l = 1; l <= known; l++) states[l] = (cw_mie_state){!path->magnetic, path->magnetic, 0};
    double done = 0;
    for (cw_mie_segment *segment = path->first; segment; segment = segment->next) {
        CW_ALLOCATE(pool, segment->entry, segment->lmax + 1, error);
        for (int l = 1; l <= segment->lmax && segment->inner > 0; l++)
            segment->entry[l] = l <= known ? states[l] : growing_state(path, segment, l);
        cw_mie_carry(path, segment, segment->outer, waves, states);
        known = segment->lmax;
        done += known;
        if (path->states > LONG_WORK)
            CW_TRY(cw_progress(observer, (path->magnetic + done / path->states) / 2, error));
    }
    return CW_OK;
}

/* Solves weight (u, p) = (psi, admittance psi') - coefficient (xi, admittance xi'). The absorption is the
 * flux through the surface, which keeps its digits where extinction minus scattering would not. */
static void match(cw_mie *mie, cw_mie_part *part, const cw_spherical_wave *waves) {
    double area = 2 * CW_PI / (mie->wavenumber * mie->wavenumber);
    for (int l = 1; l <= mie->lmax; l++) {
        cw_spherical_wave w = waves[l];
        double complex u = part->surface[l].u, slope = part->surface[l].p / part->admittance;
        double complex inverse = 1 / (w.xi_slope * u - w.xi * slope);
        part->weight[l] =
            (cw_mie_state){.u = I * inverse, .exponent = -w.exponent - part->surface[l].exponent};
        part->scattering[l] =
            (cw_mie_state){.u = (w.psi_slope * u - w.psi * slope) * inverse, .exponent = -2 * w.exponent};
        double scattered = cabs(cw_scale(part->scattering[l].u, part->scattering[l].exponent));
        double complex size = cw_scale(inverse, -w.exponent);
        mie->scattering += area * (2 * l + 1) * scattered * scattered;
        if (part->path.absorbing)
            mie->absorption -= area * (2 * l + 1) * cimag(conj(size * u) * (size * slope));
    }
}

static cw_status solve_part(cw_mie *mie, bool magnetic, const cw_observer *observer, cw_pool *pool,
                            cw_error *error) {
    cw_mie_part *part = &mie->parts[magnetic];
    part->path = (cw_mie_path){.magnetic = magnetic, .omega = mie->omega};
    part->admittance =
        mie->wavenumber / mie->omega / (magnetic ? mie->body.background_mu : mie->body.background_eps);
    CW_TRY(cw_mie_plan(&mie->body, mie->lmax, pool, &part->path, error));
    CW_ALLOCATE(pool, part->surface, mie->lmax + 1, error);
    CW_ALLOCATE(pool, part->weight, mie->lmax + 1, error);
    CW_ALLOCATE(pool, part->scattering, mie->lmax + 1, error);
    mie->bytes += (part->path.states + 3.0 * mie->lmax) * (double)sizeof(cw_mie_state);
    for (const cw_mie_segment *s = part->path.first; s; s = s->next) mie->bytes += (double)sizeof *s;
    return carry_outwards(&part->path, mie->lmax, observer, pool, part->surface, error);
}

static cw_status solve(cw_mie *mie, const cw_observer *observer, cw_pool *pool, cw_error *error) {
    double size = mie->wavenumber * mie->body.radius;
    if (!(size >= MIN_SIZE && size <= MAX_SIZE))
        return CW_FAIL(error, CW_LIMIT,
                       "the size parameter k r is %g; the limits are %g and %g. " CW_UNITS_HINT, size,
                       MIN_SIZE, MAX_SIZE);
    mie->lmax = (int)(size + 10 * cbrt(size)) + 5; /* psi_l(size) is below 1e-13 from here on */
    CW_TRY(solve_part(mie, false, observer, pool, error));
    if (mie->body.self_dual)
        mie->parts[1] = mie->parts[0];
    else
        CW_TRY(solve_part(mie, true, observer, pool, error));
    CW_SCRATCH(scratch);
    cw_spherical_wave *waves;
    CW_ALLOCATE(&scratch, waves, mie->lmax + 1, error);
    cw_spherical_waves(mie->lmax, size, waves);
    for (int i = 0; i < 2; i++) match(mie, &mie->parts[i], waves);
    if (isfinite(mie->scattering + mie->absorption)) return CW_OK;
    return CW_FAIL(error, CW_NUMERICAL, "the solution at omega = %g is not finite. " CW_UNITS_HINT,
                   mie->omega);
}

cw_status cw_mie_new(const cw_mie_problem *problem, cw_pool *pool, cw_mie *mie, cw_error *error) {
    if (!(problem->omega > 0 && isfinite(problem->omega)))
        return CW_FAIL(error, CW_INVALID, "'omega' must be a finite number above 0");
    const cw_geometry *geometry = &problem->geometry;
    double radius = 0;
    for (size_t i = 0; geometry->shells && i < geometry->shell_count; i++)
        radius = fmax(radius, geometry->shells[i].outer);
    *mie = (cw_mie){.omega = problem->omega};
    CW_TRY(cw_body_new(geometry, radius > 0 ? radius : 1, &problem->observer, pool, &mie->body, error));
    mie->wavenumber = mie->omega * sqrt(mie->body.background_eps * mie->body.background_mu);
    for (int i = 0; i < 3; i++) {
        mie->direction[i] = problem->direction[i];
        mie->polarization[i] = problem->polarization[i];
    }
    return radius > 0 ? solve(mie, &problem->observer, pool, error) : CW_OK;
}

double complex cw_mie_coefficient(const cw_mie *mie, int part, int degree) {
    cw_mie_state coefficient = mie->parts[part].scattering[degree];
    return cw_scale(coefficient.u, coefficient.exponent);
}
