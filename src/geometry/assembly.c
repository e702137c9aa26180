/* Grouping coaxial parts, and the ball round each group. */
#include "geometry/assembly.h"

#include "numerics/vector.h"

#include <stdlib.h>
#include <string.h>

/* The outgoing field of a sharp edge at the radius r has multipoles that fall as (r / R)^l on a ball of
 * radius R. This margin gives six digits by degree 62, for 1.56 times the area to mesh. */
static const double MARGIN = 0.25;

/* Of the gap to a neighbour, each side's margin takes this much. */
static const double SHARE_OF_GAP = 0.4;

/* Gaps over the tight radius. Below the first, coaxial parts share a mesh by choice, as the full margin does
 * not fit. Below the second they must, and other parts are refused. */
static const double WIDE_GAP = 0.6, LEAST_GAP = 0.02;

/* A part's own centre serves if its ball is no more than this much larger than the least. */
static const double NEAR_ENOUGH = 1.02;

/* Axes that differ by this angle, or by this fraction of the size, are one. */
static const double SAME_AXIS = 1e-10;

/* Over the tight radius: 0.2%, less what the polygon of an outline may be off by. */
static const double NEAREST_DIPOLE = 0.0019;

enum { FREE = -1, SEARCH_STEPS = 40 };

/* A group is numbered as the solid that began it. */
typedef struct {
    const cw_geometry *geometry;
    int shells, parts;
    cw_meridian *outlines; /* by part, in its own frame; of solids only */
    double (*axes)[3];     /* likewise */
    int *groups;           /* by part, or FREE */
    cw_ball *balls;        /* by group, tight */
    cw_error *error;
} builder;

/* The columns of Rz(azimuth) Ry(polar), for the axis's angles. */
void cw_assembly_frame(const cw_assembly *assembly, double frame[3][3]) {
    const double *axis = assembly->axis, sine = hypot(axis[0], axis[1]);
    const double c = sine > 0 ? axis[0] / sine : 1, s = sine > 0 ? axis[1] / sine : 0;
    memcpy(frame,
           (const double[3][3]){{c * axis[2], s * axis[2], -sine}, {-s, c, 0}, {axis[0], axis[1], axis[2]}},
           9 * sizeof(double));
}

void cw_meridian_point(const cw_assembly *assembly, const double point[3], double at[2]) {
    double offset[3], aside[3];
    for (int i = 0; i < 3; i++) offset[i] = (point[i] - assembly->ball.center[i]) / assembly->ball.radius;
    cw_cross(assembly->axis, offset, aside);
    at[0] = cw_norm(aside);
    at[1] = cw_dot(assembly->axis, offset);
}

static const double *center_of(const builder *self, int part) {
    return part < self->shells ? self->geometry->shells[part].center
                               : self->geometry->solids[part - self->shells].center;
}

/* How far along a group's axis a part's centre lies from a point. */
static double height(const builder *self, int group, int part, const double from[3]) {
    const double *center = center_of(self, part);
    return cw_dot(self->axes[group],
                  (const double[]){center[0] - from[0], center[1] - from[1], center[2] - from[2]});
}

static double direction(const builder *self, int group, int part) {
    return part >= self->shells && cw_dot(self->axes[group], self->axes[part]) < 0 ? -1 : 1;
}

/* The radius that holds a group about the point z of its axis, counted from its first solid's centre. */
static double reach(const builder *self, int group, double z) {
    double radius = 0;
    for (int part = 0; part < self->parts; part++) {
        if (self->groups[part] != group) continue;
        const double offset = height(self, group, part, center_of(self, group)) - z,
                     sign = direction(self, group, part);
        double square = part < self->shells ? pow(fabs(offset) + self->geometry->shells[part].outer, 2) : 0;
        for (size_t i = 0; i < self->outlines[part].point_count; i++) {
            const double *point = self->outlines[part].points[i], along = sign * point[1] + offset;
            if (point[0] * point[0] + along * along > square) square = point[0] * point[0] + along * along;
        }
        radius = fmax(radius, sqrt(square));
    }
    return radius;
}

/* The radius is convex in z, so a ternary search finds its least. */
static void enclose(const builder *self, int group) {
    const double own = reach(self, group, 0);
    double low = -own, high = own;
    for (int step = 0; step < SEARCH_STEPS; step++) {
        const double third = (high - low) / 3;
        if (reach(self, group, low + third) < reach(self, group, high - third))
            high -= third;
        else
            low += third;
    }
    const double z = own <= NEAR_ENOUGH * reach(self, group, low) ? 0 : low;
    cw_ball *ball = &self->balls[group];
    for (int i = 0; i < 3; i++) ball->center[i] = center_of(self, group)[i] + z * self->axes[group][i];
    ball->radius = reach(self, group, z);
}

static bool is_coaxial(const builder *self, int group, int part) {
    const double *a = center_of(self, group), *b = center_of(self, part);
    const double offset[3] = {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
    double aside[3], tilt[3];
    cw_cross(self->axes[group], offset, aside);
    cw_cross(self->axes[group], self->axes[part], tilt);
    return cw_norm(tilt) <= SAME_AXIS &&
           cw_norm(aside) <= SAME_AXIS * (self->balls[group].radius + cw_norm(offset)) +
                                 cw_ball_slack(&self->balls[group], &self->balls[group]);
}

static bool is_plain_response(const cw_response *response) {
    bool plain = !response->radial.call && !response->tangential.call &&
                 response->radial.value == response->tangential.value;
    for (size_t i = 0; response->poles && i < response->pole_count && i < CW_MAX_POLES; i++) {
        const cw_pole *pole = &response->poles[i];
        if (pole->along != CW_ALONG_BOTH || pole->frequency.call || pole->gamma.call || pole->strength.call ||
            pole->tau.call)
            plain = false;
    }
    return plain;
}

/* Whether multipoles can travel in it: it is uniform and isotropic. */
static bool is_plain(const cw_medium *medium) {
    return medium->kind == CW_MEDIUM_GENERAL && is_plain_response(&medium->eps) &&
           is_plain_response(&medium->mu);
}

typedef struct {
    double width;   /* negative if they cut each other */
    bool in_medium; /* the ball lies in the shell's medium, */
    bool in_hole;   /* or in its hole */
} gap;

/* From a group's ball to a free shell, or to the ball of another group. */
static gap gap_to(const builder *self, int group, int part) {
    const cw_ball *ball = &self->balls[group];
    const cw_ball other = part < self->shells ? cw_part_ball(self->geometry, part) : self->balls[part];
    const double d = cw_distance(ball->center, other.center), r = ball->radius;
    if (part >= self->shells || d > other.radius) return (gap){.width = d - r - other.radius};
    const double inner = self->geometry->shells[part].inner;
    if (d < inner) return (gap){.width = inner - d - r, .in_hole = true};
    return (gap){.width = fmin(other.radius - d, inner > 0 ? d - inner : INFINITY) - r, .in_medium = true};
}

static bool is_other(const builder *self, int group, int part) {
    return part != group && self->groups[part] == (part < self->shells ? FREE : part);
}

static cw_status refuse_pair(const builder *self, int group, int part) {
    const cw_ball *ball = &self->balls[group];
    return CW_FAIL(
        self->error, CW_INVALID,
        "%s and %s cannot be coupled: the sphere of radius %.4g about (%.4g, %.4g, %.4g), which encloses "
        "the first, must clear %s by %g%% of that radius. Move them apart, or put them on one axis",
        cw_name_of_part(self->geometry, group).text, cw_name_of_part(self->geometry, part).text, ball->radius,
        ball->center[0], ball->center[1], ball->center[2],
        part < self->shells ? "the second's surface" : "the sphere round the second", 100 * LEAST_GAP);
}

/* Lets a group take in the first part that it should, if there is one. */
static cw_status grow(const builder *self, int group, double wide, bool *grown) {
    for (int part = 0; part < self->parts; part++) {
        if (!is_other(self, group, part)) continue;
        const gap between = gap_to(self, group, part);
        const bool plain = part >= self->shells || is_plain(&self->geometry->shells[part].medium);
        const double width = between.width / self->balls[group].radius;
        const bool wanted =
            width < (between.in_hole && !plain ? LEAST_GAP : wide) || (between.in_medium && !plain);
        if (!wanted || !is_coaxial(self, group, part)) continue;
        for (int member = 0; member < self->parts; member++)
            if (member == part || self->groups[member] == part) self->groups[member] = group;
        enclose(self, group);
        *grown = true;
        break;
    }
    return CW_OK;
}

static cw_status group_parts(const builder *self, double wide) {
    for (int part = 0; part < self->parts; part++) self->groups[part] = part < self->shells ? FREE : part;
    for (int group = self->shells; group < self->parts; group++) enclose(self, group);
    for (bool grown = true; grown;) {
        grown = false;
        for (int group = self->shells; group < self->parts; group++)
            if (self->groups[group] == group) CW_TRY(grow(self, group, wide, &grown));
    }
    for (int group = self->shells; group < self->parts; group++)
        for (int part = 0; self->groups[group] == group && part < self->parts; part++)
            if (is_other(self, group, part) &&
                gap_to(self, group, part).width < LEAST_GAP * self->balls[group].radius)
                return refuse_pair(self, group, part);
    return CW_OK;
}

/* A dipole may be anywhere outside the parts. A ray towards larger rho leaves an outline once more than it
 * enters. */
static cw_status check_dipole(const cw_assembly *assembly, const double position[3], cw_error *error) {
    double at[2];
    cw_meridian_point(assembly, position, at);
    for (int i = 0; i < 2; i++) at[i] *= assembly->ball.radius;
    for (const cw_filling *filling = assembly->fillings;
         filling < assembly->fillings + assembly->filling_count; filling++) {
        const cw_meridian *outline = &filling->outline;
        bool inside = false;
        double nearest = INFINITY;
        for (size_t i = 0; i < outline->point_count; i++) {
            const double *a = outline->points[i], *b = outline->points[(i + 1) % outline->point_count];
            if (a[0] == 0 && b[0] == 0) continue;
            nearest = fmin(nearest, cw_segment_distance(at, a, b));
            if ((a[1] > at[1]) != (b[1] > at[1]))
                inside ^= a[0] + (at[1] - a[1]) / (b[1] - a[1]) * (b[0] - a[0]) > at[0];
        }
        if (inside || nearest < NEAREST_DIPOLE * assembly->tight)
            return CW_FAIL(error, CW_INVALID,
                           "the dipole at (%g, %g, %g) lies %s %s, which is part of a body of revolution; it "
                           "must be outside, by "
                           "at least %.3g",
                           position[0], position[1], position[2], inside ? "in" : "too near",
                           filling->name.text, NEAREST_DIPOLE * assembly->tight * 1.06);
    }
    return CW_OK;
}

static cw_status add_margin(const builder *self, int group, size_t source_count, const cw_ball *sources,
                            cw_assembly *assembly) {
    const cw_ball *ball = &self->balls[group];
    double least = INFINITY;
    for (int part = 0; part < self->parts; part++)
        if (is_other(self, group, part)) least = fmin(least, gap_to(self, group, part).width);
    for (size_t i = 0; i < source_count; i++) {
        const double *at = sources[i].center;
        if (sources[i].radius == 0) continue;
        const double width = cw_distance(ball->center, at) - ball->radius - sources[i].radius;
        if (width < LEAST_GAP * ball->radius)
            return CW_FAIL(self->error, CW_INVALID,
                           "the current at (%g, %g, %g) is too near %s; it must keep farther than %.4g from "
                           "(%.4g, %.4g, %.4g)",
                           at[0], at[1], at[2], cw_name_of_part(self->geometry, group).text,
                           (1 + LEAST_GAP) * ball->radius, ball->center[0], ball->center[1], ball->center[2]);
        least = fmin(least, width);
    }
    assembly->ball = *ball;
    assembly->tight = ball->radius;
    assembly->ball.radius += fmin(MARGIN * ball->radius, SHARE_OF_GAP * least);
    memcpy(assembly->axis, self->axes[group], sizeof assembly->axis);
    return CW_OK;
}

static int largest_first(const void *a, const void *b) {
    const double x = cw_meridian_area(&((const cw_filling *)a)->outline),
                 y = cw_meridian_area(&((const cw_filling *)b)->outline);
    return (x < y) - (x > y);
}

static cw_status fill(const builder *self, int group, const cw_observer *observer, cw_pool *pool,
                      cw_assembly *assembly) {
    CW_SCRATCH(scratch);
    cw_body *stacks;
    size_t room = 0, count = 0;
    CW_ALLOCATE(&scratch, stacks, self->parts, self->error);
    for (int part = 0; part < self->parts; part++) {
        if (self->groups[part] != group) continue;
        if (part < self->shells) {
            cw_shell shell = self->geometry->shells[part];
            memset(shell.center, 0, sizeof shell.center);
            CW_TRY(cw_body_new(&(cw_geometry){.shells = &shell, .shell_count = 1}, shell.outer, observer,
                               pool, &stacks[part], self->error));
        }
        room += part < self->shells ? stacks[part].layer_count : 1;
    }
    cw_filling *fillings;
    CW_ALLOCATE(pool, fillings, room, self->error);
    for (int part = 0; part < self->parts; part++) {
        if (self->groups[part] != group) continue;
        cw_filling filling = {self->outlines[part], direction(self, group, part),
                              height(self, group, part, assembly->ball.center),
                              .name = cw_name_of_part(self->geometry, part)};
        if (part >= self->shells) {
            filling.medium = &self->geometry->solids[part - self->shells].medium;
            filling.conductor = filling.medium->kind == CW_MEDIUM_PEC;
            fillings[count++] = filling;
        }
        for (size_t i = 0; i < stacks[part].layer_count; i++) {
            filling.layer = &stacks[part].layers[i];
            if (filling.layer->background) continue;
            filling.conductor = filling.layer->conductor;
            CW_TRY(cw_meridian_of_shell(filling.layer->inner, filling.layer->outer, pool, &filling.outline,
                                        self->error));
            fillings[count++] = filling;
        }
    }
    for (size_t i = 0; i < count; i++)
        CW_TRY(
            cw_meridian_move(&fillings[i].outline, fillings[i].sign, fillings[i].shift, pool, self->error));
    qsort(fillings, count, sizeof *fillings, largest_first);
    assembly->fillings = fillings;
    assembly->filling_count = count;
    return CW_OK;
}

static cw_status read_solid(const builder *self, int part, cw_pool *pool) {
    const cw_solid *solid = &self->geometry->solids[part - self->shells];
    const double largest = cw_largest(3, solid->axis);
    if (!isfinite(cw_norm(solid->center) + solid->axis[0] + solid->axis[1] + solid->axis[2]))
        return CW_FAIL(self->error, CW_INVALID, "a solid's 'center' and 'axis' must be finite");
    double *axis = self->axes[part];
    for (int i = 0; i < 3; i++) axis[i] = largest > 0 ? solid->axis[i] / largest : i == 2;
    const double length = cw_norm(axis);
    for (int i = 0; i < 3; i++) axis[i] /= length;
    return cw_meridian_of_solid(solid, pool, &self->outlines[part], self->error);
}

cw_status cw_assemblies_new(const cw_geometry *geometry, size_t source_count, const cw_ball *sources,
                            const cw_observer *observer, cw_pool *pool, cw_assemblies *found,
                            cw_error *error) {
    CW_SCRATCH(scratch);
    builder self = {geometry, (int)geometry->shell_count, (int)cw_part_count(geometry), .error = error};
    cw_assembly *assemblies;
    int *of_part;
    CW_ALLOCATE(&scratch, self.outlines, self.parts, error);
    CW_ALLOCATE(&scratch, self.axes, self.parts, error);
    CW_ALLOCATE(&scratch, self.groups, self.parts, error);
    CW_ALLOCATE(&scratch, self.balls, self.parts, error);
    CW_ALLOCATE(pool, assemblies, geometry->solid_count, error);
    CW_ALLOCATE(pool, of_part, self.parts, error);
    for (int part = self.shells; part < self.parts; part++) CW_TRY(read_solid(&self, part, pool));
    /* A group that grew by choice may cut a neighbour that its parts do not. */
    if (group_parts(&self, WIDE_GAP) != CW_OK) CW_TRY(group_parts(&self, LEAST_GAP));
    *found = (cw_assemblies){0, assemblies, of_part};
    for (int part = 0; part < self.parts; part++) of_part[part] = FREE;
    for (int group = self.shells; group < self.parts; group++) {
        if (self.groups[group] != group) continue;
        CW_TRY(add_margin(&self, group, source_count, sources, &assemblies[found->count]));
        CW_TRY(fill(&self, group, observer, pool, &assemblies[found->count]));
        for (size_t i = 0; i < source_count; i++)
            if (sources[i].radius == 0)
                CW_TRY(check_dipole(&assemblies[found->count], sources[i].center, error));
        for (int part = 0; part < self.parts; part++)
            if (self.groups[part] == group) of_part[part] = (int)found->count;
        found->count++;
    }
    return CW_OK;
}
