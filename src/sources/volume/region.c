/* The place where a volume source may live, and a first look at its fields there. */
#include "sources/volume/region.h"

#include "numerics/vector.h"
#include "signals/band.h"

#include <string.h>

enum { CLOUD = 32768, SURFACE_POINTS = 2048, LINES = 12, LINE_POINTS = 512, POINTS_AT_ONCE = 256 };

/* A wave vector is up to 35 degrees from the nearest line, which then sees less of it. */
static const double OBLIQUITY = 1.2;
static const double ORIGIN[3] = {0};

static double distance(const double a[3], const double b[3]) {
    return cw_norm((double[3]){a[0] - b[0], a[1] - b[1], a[2] - b[2]});
}

static bool holds(const cw_support *region, const double point[3]) {
    return cw_norm(point) <= region->setting->radius && distance(point, region->limit) <= region->reach;
}

cw_status cw_support_new(const cw_setting *setting, const char *name, cw_vector_function field,
                         const double centre[3], double extent, cw_pool *pool, cw_support *region,
                         cw_error *error) {
    double *points;
    *region = (cw_support){setting,
                           name,
                           {field, 3},
                           .extent = setting->radius,
                           .reach = extent > 0 ? extent : INFINITY,
                           .point_count = CLOUD};
    memcpy(region->limit, centre, sizeof region->limit);
    if (region->reach < setting->radius) {
        memcpy(region->centre, centre, sizeof region->centre);
        region->extent = extent;
    }
    CW_ALLOCATE(pool, points, 3 * CLOUD, error);
    for (size_t i = 0; i < CLOUD; i++) cw_spread_in_ball(i, region->centre, region->extent, points + 3 * i);
    region->points = points;
    return CW_OK;
}

static cw_status sample_within(void *user, size_t count, const double *points, double time, double *values,
                               cw_error *error) {
    const cw_support *region = user;
    double inside[POINTS_AT_ONCE][3], found[POINTS_AT_ONCE][3];
    size_t places[POINTS_AT_ONCE];
    memset(values, 0, 3 * count * sizeof *values);
    for (size_t next = 0; next < count;) {
        size_t taken = 0;
        for (; next < count && taken < POINTS_AT_ONCE; next++) {
            if (!holds(region, points + 3 * next)) continue;
            memcpy(inside[taken], points + 3 * next, sizeof *inside);
            places[taken++] = next;
        }
        if (taken) CW_TRY(cw_sample(&region->field, taken, &inside[0][0], time, &found[0][0], error));
        for (size_t i = 0; i < taken; i++) memcpy(values + 3 * places[i], found[i], sizeof *found);
    }
    return CW_OK;
}

cw_sampler cw_support_sampler(cw_support *region) {
    return (cw_sampler){{sample_within, region}, 3};
}

/* A straight line through the region, on which the "time" is the distance from `through`. */
typedef struct {
    cw_support *region;
    const double *through;
    double direction[3], time;
} line;

static cw_status sample_line(const void *context, double along, double *values, cw_error *error) {
    const line *l = context;
    double point[3];
    for (int c = 0; c < 3; c++) point[c] = l->through[c] + along * l->direction[c];
    return sample_within(l->region, 1, point, l->time, values, error);
}

/* The first lines cross at the strongest point, and the others pass through further strong ones. */
static cw_status measure_wavenumbers(cw_support *region, const cw_snapshots *snapshots, cw_outline *outline,
                                     cw_error *error) {
    size_t total = snapshots->count * region->point_count, next = 0;
    for (size_t n = 0; n < LINES; n++) {
        line l = {region, .time = outline->strongest_time};
        const double *through = outline->strongest;
        for (; n >= LINES / 2 && next < total && through == outline->strongest; next++) {
            size_t term = next % snapshots->count, point = next / snapshots->count;
            if (cw_largest(3, snapshots->values + 3 * (term * region->point_count + point)) <
                outline->peak / 30)
                continue;
            through = region->points + 3 * point;
            l.time = snapshots->times[term];
        }
        cw_spread_on_sphere(n, ORIGIN, 1, l.direction);
        double middle = cw_dot(region->centre, l.direction) - cw_dot(through, l.direction);
        l.through = through;
        cw_band_request request = {sample_line, &l, 3, middle - region->extent, middle + region->extent,
                                   .spacing = 2 * region->extent / LINE_POINTS,
                                   .tolerance = region->setting->tolerance,
                                   /* A cut below the tolerance is no jump. */
                                   .noise = region->setting->tolerance / 10, .emphasis = 2,
                                   .name = region->name, .observer = region->setting->observer};
        cw_spectrum found;
        CW_TRY(cw_band_find(&request, &found, NULL, error));
        found.omega_max *= OBLIQUITY;
        cw_spectrum_add(&outline->spectrum, &found, 1.0 / LINES);
    }
    return CW_OK;
}

static cw_status measure_divergence(cw_support *region, cw_outline *outline, cw_error *error) {
    double size = fmin(region->extent, 1 / cw_spectrum_mean(&outline->spectrum)), divergence = 0, slope = 0;
    for (size_t n = 0; n < LINES; n++) {
        double points[6][3], values[6][3], sum = 0;
        for (size_t i = 0; i < 6; i++) {
            cw_spread_in_ball(n, outline->strongest, size, points[i]);
            points[i][i / 2] += (i % 2 ? 1e-3 : -1e-3) * size;
        }
        CW_TRY(sample_within(region, 6, &points[0][0], outline->strongest_time, &values[0][0], error));
        for (size_t axis = 0; axis < 3; axis++) {
            const double *low = values[2 * axis], *high = values[2 * axis + 1];
            sum += high[axis] - low[axis];
            for (size_t c = 0; c < 3; c++) slope = fmax(slope, fabs(high[c] - low[c]));
        }
        divergence = fmax(divergence, fabs(sum));
    }
    outline->divergence = slope > 0 ? fmin(1, divergence / slope) : 0;
    return CW_OK;
}

/* The field's largest value just inside a sphere. */
static cw_status size_on_sphere(cw_support *region, const cw_snapshots *snapshots, const double centre[3],
                                double radius, double *size, cw_error *error) {
    CW_SCRATCH(scratch);
    double *points, *values;
    CW_ALLOCATE(&scratch, points, 3 * SURFACE_POINTS, error);
    CW_ALLOCATE(&scratch, values, 3 * SURFACE_POINTS, error);
    for (size_t i = 0; i < SURFACE_POINTS; i++)
        cw_spread_on_sphere(i, centre, (1 - 1e-9) * radius, points + 3 * i);
    *size = 0;
    for (size_t k = 0; k < snapshots->count; k++) {
        CW_TRY(sample_within(region, SURFACE_POINTS, points, snapshots->times[k], values, error));
        *size = fmax(*size, cw_largest((size_t)3 * SURFACE_POINTS, values));
    }
    return CW_OK;
}

static cw_status check_surfaces(cw_support *region, const cw_snapshots *snapshots, double peak,
                                cw_error *error) {
    const cw_setting *setting = region->setting;
    double size;
    CW_TRY(size_on_sphere(region, snapshots, ORIGIN, setting->radius, &size, error));
    if (size > setting->tolerance * peak && !(setting->open && isfinite(region->reach)))
        cw_warn(setting->observer,
                "'%s' does not vanish at the ball's surface, where it has %.1g of its peak. It is cut off "
                "there, so the fields will miss the tolerance; raise '%s'",
                region->name, size / peak, setting->open ? "initial.radius" : "radius");
    if (isinf(region->reach)) return CW_OK;
    CW_TRY(size_on_sphere(region, snapshots, region->limit, region->reach, &size, error));
    if (size > setting->tolerance * peak)
        cw_warn(setting->observer,
                "'%s' still has %.1g of its peak at 'extent' from 'position'. It is cut off there, so the "
                "fields will miss the tolerance; raise 'extent'",
                region->name, size / peak);
    return CW_OK;
}

/* The expansion covers only the radii at which the cloud has met the field. Four times as many points search
 * the others. */
static cw_status warn_of_stray_patch(cw_support *region, const cw_outline *outline, cw_error *error) {
    const double margin = region->extent / 10, level = 30 * region->setting->tolerance * outline->peak;
    for (size_t i = CLOUD; i < (size_t)5 * CLOUD; i++) {
        double point[3], value[3];
        cw_spread_in_ball(i, region->centre, region->extent, point);
        if (cw_norm(point) > outline->inner - margin && cw_norm(point) < outline->outer + margin) continue;
        CW_TRY(sample_within(region, 1, point, outline->strongest_time, value, error));
        if (cw_largest(3, value) <= level) continue;
        cw_warn(region->setting->observer,
                "'%s' has a small patch near x = %.3g, y = %.3g, z = %.3g, apart from the rest, which may be "
                "left out; "
                "make it a current of its own, with its 'position' and 'extent'",
                region->name, point[0], point[1], point[2]);
        break;
    }
    return CW_OK;
}

cw_status cw_support_outline(cw_support *region, const cw_snapshots *snapshots, cw_outline *outline,
                             cw_error *error) {
    size_t total = snapshots->count * region->point_count;
    *outline = (cw_outline){.peak = cw_largest(3 * total, snapshots->values), .inner = INFINITY};
    if (outline->peak == 0) {
        cw_warn(
            region->setting->observer,
            "'%s' is zero at all the %zu points tried, which lie about %.1g apart, so it has no effect. If "
            "it is small, give its 'position' and 'extent'",
            region->name, region->point_count, region->extent / 20);
        return CW_OK;
    }
    for (size_t i = 0; i < total; i++) {
        const double *point = region->points + 3 * (i % region->point_count);
        double size = cw_largest(3, snapshots->values + 3 * i);
        if (size <= 1e-3 * region->setting->tolerance * outline->peak) continue;
        outline->inner = fmin(outline->inner, cw_norm(point));
        outline->outer = fmax(outline->outer, cw_norm(point));
        if (size < outline->peak) continue;
        memcpy(outline->strongest, point, sizeof outline->strongest);
        outline->strongest_time = snapshots->times[i / region->point_count];
    }
    CW_TRY(check_surfaces(region, snapshots, outline->peak, error));
    CW_TRY(warn_of_stray_patch(region, outline, error));
    CW_TRY(measure_wavenumbers(region, snapshots, outline, error));
    return measure_divergence(region, outline, error);
}
