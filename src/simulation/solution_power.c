/* What the bodies of a solution take from the waves: power, momentum and angular momentum. */
#include "simulation/solution_parts.h"

#include "base/host.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"

#include <float.h>

/* ---- Absorption ---- */

/* Adds the power that flows into a wall from the region in front of it. The multipoles there are those that
 * arrive at the wall, and those that leave it and the other wall of its room. */
static cw_status add_inflow(const cw_cluster_body *body, size_t wall, double *power, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_scatterer *s = body->scatterer;
    const size_t count = cw_multipole_count(s->lmax), row = 2 * (size_t)s->lmax;
    const double r = s->walls[wall].basis.radius;
    const double complex *coefficients[3] = {body->arriving + wall * count};
    cw_mode_profile *profiles;
    size_t sets = 1;
    CW_ALLOCATE(&scratch, profiles, 3 * row, error);
    CW_TRY(cw_multipole_profiles(&s->walls[wall].basis, s->walls[wall].concave ? CW_OUTGOING : CW_REGULAR, 1,
                                 &r, profiles, error));
    for (size_t w = 0; w < s->wall_count && sets < 3; w++) {
        if (s->walls[w].room != s->walls[wall].room) continue;
        CW_TRY(cw_multipole_profiles(&s->walls[w].basis, s->walls[w].concave ? CW_REGULAR : CW_OUTGOING, 1,
                                     &r, profiles + sets * row, error));
        coefficients[sets++] = body->leaving + w * count;
    }
    for (int l = 1; l <= s->lmax; l++)
        for (size_t i = cw_multipole_count(l - 1); i < cw_multipole_count(l); i++) {
            const int p = (int)(i % 2);
            double complex psi = 0, phi = 0;
            for (size_t set = 0; set < sets; set++) {
                psi += coefficients[set][i] * profiles[set * row + cw_degree_index(l, p)].psi;
                phi += coefficients[set][i] * profiles[set * row + cw_degree_index(l, p)].phi;
            }
            *power += (s->walls[wall].concave != (p == CW_MAGNETIC) ? -0.5 : 0.5) * r * r * l * (l + 1.0) *
                      creal(psi * conj(phi));
        }
    return CW_OK;
}

/* A lossy room absorbs what flows out of the walls round it. */
static cw_status add_room(const cw_solution *solution, int region, double *power, cw_error *error) {
    const cw_tree *tree = &solution->plan->tree;
    const int host = tree->regions[region].host;
    const cw_cluster_body *bodies = solution->cluster->bodies;
    double inflow = 0;
    for (size_t wall = 1; wall < bodies[host].scatterer->wall_count; wall++)
        if (bodies[host].scatterer->walls[wall].room == region - tree->bodies[host].first_room)
            CW_TRY(add_inflow(&bodies[host], wall, &inflow, error));
    for (size_t b = 0; b < tree->body_count; b++)
        if (tree->bodies[b].region == region) CW_TRY(add_inflow(&bodies[b], 0, &inflow, error));
    *power -= inflow;
    return CW_OK;
}

cw_status cw_solution_absorbed(const cw_solution *solution, double *power, cw_error *error) {
    const cw_tree *tree = &solution->plan->tree;
    *power = 0;
    for (size_t w = 0; w < tree->wave_count; w++)
        if (tree->wave_regions[w] != CW_OUTSIDE && !cw_is_lossless(&solution->tones[w].medium))
            return CW_FAIL(
                error, CW_INVALID,
                "a source lies in an absorbing layer, which takes an unbounded power from a dipole; put the "
                "source in a small lossless sphere");
    for (size_t b = 0; b < tree->body_count; b++) {
        if (solution->series[b].term_count > 0)
            CW_TRY(cw_series_absorption(&solution->series[b], power, error));
        const cw_cluster_body *body = solution->cluster ? &solution->cluster->bodies[b] : NULL;
        double own = 0;
        if (body && !body->scatterer->lossless)
            CW_TRY(body->scatterer->absorption(body->scatterer, body->arriving, &own, error));
        *power += own;
    }
    for (size_t region = 1; solution->cluster && region < tree->region_count; region++)
        if (!cw_is_lossless(&solution->cluster->media[region]))
            CW_TRY(add_room(solution, (int)region, power, error));
    return CW_OK;
}

/* ---- Areas and rates ---- */

static double squared_length(const double complex vector[3]) {
    return cw_abs_squared(vector[0]) + cw_abs_squared(vector[1]) + cw_abs_squared(vector[2]);
}

double cw_solution_intensity(const cw_solution *solution) {
    const cw_solution_facts *facts = &solution->facts;
    const double square = facts->one_plane ? squared_length(facts->plane.amplitude) : 1;
    return creal(facts->background.admittance) / 2 * (square > 0 ? square : 1);
}

/* A scattered wave is a difference of two that a conductor of the same size would scatter. One that is lost
 * in their rounding altogether counts as zero, as that of an ideal cloak does. */
static void check_faintness(const cw_solution *solution, double scattering) {
    const cw_tree *tree = &solution->plan->tree;
    double strong = 0;
    for (const cw_tree_body *body = tree->bodies; body < tree->bodies + tree->body_count; body++)
        strong += CW_PI * body->radius * body->radius *
                  pow(fmin(1, cabs(solution->facts.background.k) * body->radius), 4);
    const double error = 2 * DBL_EPSILON * sqrt(strong / scattering);
    if (error < CW_MAX_TOLERANCE)
        cw_solution_check_error(solution, "the scattering", error,
                                "the body is so faint that rounding shows");
}

/* In an absorbing background the extinction of a plane wave is what the body adds to its attenuation. By
 * Foldy's k + 2 pi N F / k for N bodies in unit volume, that is 4 pi Im(conj(E) . F / k) / |E|^2. */
cw_status cw_solution_areas(cw_solution *solution, cw_areas *areas, cw_error *error) {
    CW_PUBLIC_CALL(error);
    if (!solution || !areas)
        return CW_FAIL(error, CW_INVALID, "the areas need a solution, and a place to put them");
    const cw_solution_facts *facts = &solution->facts;
    const double intensity = cw_solution_intensity(solution);
    const double complex *amplitude = facts->plane.amplitude;
    const double size = cw_size_of(amplitude[0]) + cw_size_of(amplitude[1]) + cw_size_of(amplitude[2]);
    if (facts->one_plane && size > 0 && size < 1e-100)
        return CW_FAIL(error, CW_LIMIT,
                       "the powers of a wave whose amplitude is below 1e-100 underflow; areas do not depend "
                       "on it, so set it to 1");
    double scattered, absorbed;
    CW_TRY(cw_solution_scattered(solution, &scattered, error));
    CW_TRY(cw_solution_absorbed(solution, &absorbed, error));
    *areas =
        (cw_areas){scattered / intensity, absorbed / intensity, scattered / intensity + absorbed / intensity};
    if (facts->one_plane) check_faintness(solution, areas->scattering);
    if (facts->one_plane && !cw_is_lossless(&facts->background)) {
        const double complex *d = facts->plane.direction, *E = facts->plane.amplitude;
        double complex F[3];
        CW_TRY(cw_solution_amplitudes(solution, 1, (double[3]){creal(d[0]), creal(d[1]), creal(d[2])}, F,
                                      error));
        const double complex forward = conj(E[0]) * F[0] + conj(E[1]) * F[1] + conj(E[2]) * F[2];
        areas->extinction = 2 * CW_PI * creal(facts->background.admittance) *
                            cimag(forward / facts->background.k) / intensity;
    }
    if (isfinite(areas->scattering + areas->absorption + areas->extinction)) return CW_OK;
    return CW_FAIL(error, CW_NUMERICAL, "the areas at omega = %g overflow. " CW_UNITS_HINT, facts->omega);
}

/* The total is what is radiated plus what is absorbed, which are sums of squares. The work of the reflected
 * field on the dipole is the same, but is a tiny imaginary part beside a lossless body; it serves only in an
 * absorbing background, through which nothing is radiated. */
cw_status cw_solution_decay_rate(const cw_solution *solution, double *total, double *radiative,
                                 cw_error *error) {
    const cw_solution_facts *facts = &solution->facts;
    if (facts->dipole_count != 1 || facts->wave_count != 1)
        return CW_FAIL(error, CW_INVALID, "a decay rate needs a scene with one dipole, and this has %zu%s",
                       facts->dipole_count,
                       facts->dipole_count == 0 ? "; add sources = cw.waves.dipole { position = , moment = }"
                                                : "; solve for each by itself");
    const cw_uniform *medium = &solution->tones->medium;
    if (!cw_is_lossless(medium) || !(creal(medium->eps) * creal(medium->mu) > 0))
        return CW_FAIL(
            error, CW_INVALID,
            "the dipole's own medium absorbs or is opaque, so it has no rate there to compare with; put the "
            "dipole in a small lossless sphere");
    const cw_source *source = solution->plan->sources[0];
    const cw_dipole_phasor dipole = source->dipole(source, solution->tones);
    const double k = creal(medium->k), eps = creal(medium->eps), mu = creal(medium->mu);
    const double free_power = facts->omega * k * k * k / (12 * CW_PI) *
                              (squared_length(dipole.electric) / eps + mu * squared_length(dipole.magnetic));
    if (!(free_power > 0 && isfinite(free_power)))
        return CW_FAIL(error, CW_INVALID,
                       "the dipole's power is zero or overflows; give it a 'moment' of length 1");
    if (cw_is_lossless(&facts->background)) {
        double radiated, absorbed;
        CW_TRY(cw_solution_radiated(solution, true, &radiated, error));
        CW_TRY(cw_solution_absorbed(solution, &absorbed, error));
        *radiative = radiated / free_power;
        *total = *radiative + absorbed / free_power;
        return CW_OK;
    }
    cw_phasors reflected;
    double complex work = 0;
    CW_TRY(cw_solution_phasors(solution, CW_PART_TOTAL, 1, dipole.position, &reflected, error));
    for (int c = 0; c < 3; c++)
        work += conj(dipole.electric[c]) * reflected.of[CW_FIELD_E][c] +
                conj(dipole.magnetic[c]) * reflected.of[CW_FIELD_B][c];
    work *= facts->omega / (2 * free_power);
    *radiative = 0;
    *total = 1 + cimag(work);
    cw_solution_check_error(solution, "the decay rate", 8 * DBL_EPSILON * (1 + cabs(work)) / fabs(*total),
                            "it is a small part of the reflected field");
    return CW_OK;
}

/* ---- Forces ---- */

static cw_status add_cluster_momentum(const cw_cluster *cluster, size_t index, cw_momentum *sum,
                                      cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_cluster_body *body = &cluster->bodies[index];
    const cw_scatterer *s = body->scatterer;
    double complex *arriving, *form = NULL;
    CW_ALLOCATE(&scratch, arriving, cw_multipole_count(s->lmax + 1), error);
    CW_TRY(cw_cluster_arriving(cluster, index, s->lmax + 1, arriving, error));
    /* The leaving multipoles answer to these, to the last digit. */
    memcpy(arriving, body->arriving, cw_multipole_count(s->lmax) * sizeof *arriving);
    if (s->diagonal && s->wall_count == 1) {
        CW_ALLOCATE(&scratch, form, 2 * s->lmax, error);
        cw_sphere_absorption(s, 0, 0, form);
    }
    cw_exchange exchange = {s->walls[0].basis, false, arriving, body->leaving, .absorption = form};
    exchange.basis.lmax++;
    return cw_momentum_add(&exchange, 1, sum, error);
}

static cw_status momentum_of(const cw_solution *solution, size_t body, cw_momentum *sum, cw_error *error) {
    const int region = solution->plan->tree.bodies[body].region;
    const cw_uniform *medium =
        solution->cluster ? &solution->cluster->media[region] : &solution->facts.background;
    if (!cw_is_lossless(medium) || !(creal(medium->eps) > 0 && creal(medium->mu) > 0))
        return CW_FAIL(
            error, CW_INVALID,
            "the medium round the body absorbs or is opaque, so the stress tensor's integral depends on the "
            "surface; forces and torques need a lossless one");
    if (solution->cluster) CW_TRY(add_cluster_momentum(solution->cluster, body, sum, error));
    return cw_series_momentum(&solution->series[body], sum, error);
}

cw_status cw_solution_force(const cw_solution *solution, int part, double force[3], double torque[3],
                            cw_error *error) {
    const cw_tree *tree = &solution->plan->tree;
    if (part >= (int)cw_part_count(&solution->plan->scene.geometry))
        return CW_FAIL(error, CW_INVALID, "the geometry has no part %d", part);
    cw_momentum total = {0};
    double scale = 0;
    for (size_t b = 0; b < tree->body_count; b++) {
        if (part < 0 ? tree->bodies[b].region != CW_OUTSIDE : tree->part_bodies[part] != (int)b) continue;
        cw_momentum own = {0};
        double moment[3] = {0};
        CW_TRY(momentum_of(solution, b, &own, error));
        if (part < 0) cw_cross(tree->bodies[b].center, own.force, moment);
        for (int c = 0; c < 3; c++) {
            total.force[c] += own.force[c];
            total.torque[c] += own.torque[c] + moment[c];
        }
        total.force_terms += own.force_terms;
        scale = fmax(scale, own.scattered_force);
    }
    if (!isfinite(cw_norm(total.force) + cw_norm(total.torque)))
        return CW_FAIL(error, CW_NUMERICAL, "the force overflows; lower the amplitudes");
    if (force) memcpy(force, total.force, sizeof total.force);
    if (torque) memcpy(torque, total.torque, sizeof total.torque);
    /* A force that symmetry makes zero is measured against the momentum that the body scatters. */
    if (force && total.force_terms > 0)
        cw_solution_check_error(solution, "the force",
                                DBL_EPSILON * total.force_terms / fmax(scale, cw_norm(total.force)),
                                "the body is so small or faint that the stresses on it cancel");
    return CW_OK;
}
