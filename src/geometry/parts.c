/* The parts of a geometry, one by one and in pairs. */
#include "geometry/parts.h"

#include "geometry/solid.h"
#include "media/spans.h"
#include "numerics/vector.h"

#include <stdio.h>

/* Within these, the fourth power of a length is a normal number. */
static const double LEAST_LENGTH = 1e-30, GREATEST_LENGTH = 1e30;

/* A radius below this fraction of the distance from the origin leaves a centre fewer than seven digits. */
static const double LEAST_RELATIVE_RADIUS = 1e-9;

/* Of a coordinate that has been shifted and turned a few times. */
static const double ROUNDING = 4e-15;

double cw_ball_slack(const cw_ball *a, const cw_ball *b) {
    return CW_TOUCHING * fmax(a->radius, b->radius) + ROUNDING * cw_largest(3, a->center);
}

double cw_ball_distance(const cw_ball *a, const cw_ball *b) {
    const double distance = cw_distance(a->center, b->center);
    return distance > CW_TOUCHING * fmin(a->radius, b->radius) + ROUNDING * cw_largest(3, a->center)
               ? distance
               : 0;
}

bool cw_ball_holds(const cw_ball *outer, const cw_ball *inner) {
    return cw_ball_distance(outer, inner) + inner->radius <= outer->radius + cw_ball_slack(outer, inner);
}

size_t cw_part_count(const cw_geometry *geometry) {
    return geometry->shell_count + geometry->solid_count;
}

cw_ball cw_part_ball(const cw_geometry *geometry, int part) {
    const cw_shell *shell = &geometry->shells[part];
    return (cw_ball){{shell->center[0], shell->center[1], shell->center[2]}, shell->outer};
}

cw_name cw_name_of_part(const cw_geometry *geometry, int part) {
    cw_name name = {""};
    if ((size_t)part >= geometry->shell_count) {
        cw_solid_name(&geometry->solids[(size_t)part - geometry->shell_count], name.text, sizeof name.text);
        return name;
    }
    const cw_shell *shell = &geometry->shells[part];
    const double *c = shell->center;
    if (shell->inner > 0)
        (void)snprintf(name.text, sizeof name.text,
                       "the shell from r = %.9g to %.9g about (%.9g, %.9g, %.9g)", shell->inner, shell->outer,
                       c[0], c[1], c[2]);
    else
        (void)snprintf(name.text, sizeof name.text, "the sphere of radius %.9g about (%.9g, %.9g, %.9g)",
                       shell->outer, c[0], c[1], c[2]);
    return name;
}

static cw_status check_size(const cw_geometry *geometry, int part, cw_error *error) {
    const cw_ball ball = cw_part_ball(geometry, part);
    const double far = cw_largest(3, ball.center);
    if (ball.radius < LEAST_LENGTH || ball.radius + far > GREATEST_LENGTH)
        return CW_FAIL(error, CW_LIMIT, "%s is past the limits of a length, %g and %g",
                       cw_name_of_part(geometry, part).text, LEAST_LENGTH, GREATEST_LENGTH);
    if (ball.radius < LEAST_RELATIVE_RADIUS * far)
        return CW_FAIL(error, CW_LIMIT, "%s is farther from the origin than the limit of %g radii",
                       cw_name_of_part(geometry, part).text, 1 / LEAST_RELATIVE_RADIUS);
    return CW_OK;
}

/* `large` has the larger outer radius. */
static cw_status check_pair(const cw_geometry *geometry, int large, int small, cw_error *error) {
    const cw_shell *a = &geometry->shells[large], *b = &geometry->shells[small];
    const cw_ball ball_a = cw_part_ball(geometry, large), ball_b = cw_part_ball(geometry, small);
    const double d = cw_ball_distance(&ball_a, &ball_b), slack = cw_ball_slack(&ball_a, &ball_b);
    /* The least move that would put b beside a, in a's hole, or in a's medium. */
    double move = fmin(a->outer + b->outer - d, d + b->outer - a->inner);
    const double into_hole = a->inner > 0 ? fmin(a->inner + b->outer - d, d + a->inner - b->inner) : 0;
    move = fmin(move, fmax(d + b->outer - a->outer, into_hole));
    /* Concentric shells that overlap are found, and worded as layers, when they are stacked. */
    if (d == 0 || move <= slack) return CW_OK;
    return CW_FAIL(error, CW_INVALID,
                   "%s and %s overlap by %.3g; parts may touch, or lie wholly inside one another, but their "
                   "surfaces must not cross",
                   cw_name_of_part(geometry, large).text, cw_name_of_part(geometry, small).text, move);
}

cw_status cw_parts_check(const cw_geometry *geometry, cw_error *error) {
    if (geometry->shell_count > CW_MAX_SHELLS)
        return CW_FAIL(error, CW_LIMIT, "'geometry' has more shells than the limit of %d", CW_MAX_SHELLS);
    if (geometry->shell_count > 0 && !geometry->shells)
        return CW_FAIL(error, CW_INVALID, "'geometry' has a count of shells, but no shells");
    if (geometry->solid_count > CW_MAX_SOLIDS)
        return CW_FAIL(error, CW_LIMIT, "'geometry' has more solids of revolution than the limit of %d",
                       CW_MAX_SOLIDS);
    if (geometry->solid_count > 0 && !geometry->solids)
        return CW_FAIL(error, CW_INVALID, "'geometry' has a count of solids, but no solids");
    const cw_shell *shells = geometry->shells;
    for (int i = 0; i < (int)geometry->shell_count; i++) {
        CW_TRY(cw_shell_check(&shells[i], error));
        CW_TRY(check_size(geometry, i, error));
        for (int j = 0; j < i; j++)
            CW_TRY(shells[j].outer >= shells[i].outer ? check_pair(geometry, j, i, error)
                                                      : check_pair(geometry, i, j, error));
    }
    return CW_OK;
}
