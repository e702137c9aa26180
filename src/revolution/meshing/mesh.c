/* The first mesh, and the maps of its patches. */
#include "revolution/meshing/mesh.h"

#include "revolution/libraries.h"
#include "revolution/tuning.h"

#include <math.h>
#include <string.h>

enum { ATTEMPTS = 6, LATTICE = 6, NEWTON_STEPS = 24 };

static const double MORE_CARE = 0.6;
static const double WIDE_ANGLE_COSINE = -0.5;

/* x = sum of lambda_i v_i, plus lambda_a lambda_b bulge((1 + lambda_b - lambda_a) / 2) for each curved side.
 */
cw_map_value cw_patch_map(const cw_patch *patch, const double at[2]) {
    static const double SLOPES[3][2] = {{-1, -1}, {1, 0}, {0, 1}};
    const double lambda[3] = {1 - at[0] - at[1], at[0], at[1]};
    cw_map_value map;
    for (int i = 0; i < 2; i++) {
        map.point[i] = lambda[0] * patch->vertices[0][i] + lambda[1] * patch->vertices[1][i] +
                       lambda[2] * patch->vertices[2][i];
        for (int j = 0; j < 2; j++) map.jacobian[i][j] = patch->vertices[j + 1][i] - patch->vertices[0][i];
    }
    for (int side = 0; side < 3; side++) {
        if (!patch->bulges[side]) continue;
        const int a = cw_side_vertex(side, patch->reversed[side]),
                  b = cw_side_vertex(side, !patch->reversed[side]);
        for (int i = 0; i < 2; i++) {
            const double bulge = cw_chebyshev(patch->bulges[side]->series[i], lambda[b] - lambda[a]);
            const double slope = cw_chebyshev(patch->bulges[side]->slopes[i], lambda[b] - lambda[a]);
            map.point[i] += lambda[a] * lambda[b] * bulge;
            for (int j = 0; j < 2; j++)
                map.jacobian[i][j] += (SLOPES[a][j] * lambda[b] + lambda[a] * SLOPES[b][j]) * bulge +
                                      lambda[a] * lambda[b] * slope * (SLOPES[b][j] - SLOPES[a][j]) / 2;
        }
    }
    return map;
}

cw_map_value cw_triangle_map(const cw_half_disc *mesh, const cw_triangle *triangle, const double at[2]) {
    double sides[2][2], in_patch[2];
    for (int i = 0; i < 2; i++) {
        for (int j = 0; j < 2; j++) sides[i][j] = triangle->at[j + 1][i] - triangle->at[0][i];
        in_patch[i] = triangle->at[0][i] + sides[i][0] * at[0] + sides[i][1] * at[1];
    }
    const cw_map_value outer = cw_patch_map(&mesh->patches[triangle->patch], in_patch);
    cw_map_value map = outer;
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++)
            map.jacobian[i][j] = outer.jacobian[i][0] * sides[0][j] + outer.jacobian[i][1] * sides[1][j];
    return map;
}

static double newton_step(const cw_map_value *map, const double point[2], double at[2]) {
    const double x = point[0] - map->point[0], y = point[1] - map->point[1],
                 inverse = 1 / cw_determinant(map);
    const double step[2] = {(map->jacobian[1][1] * x - map->jacobian[0][1] * y) * inverse,
                            (map->jacobian[0][0] * y - map->jacobian[1][0] * x) * inverse};
    at[0] += step[0];
    at[1] += step[1];
    return fabs(step[0]) + fabs(step[1]);
}

static cw_map_value straight_map(const cw_patch *patch) {
    const double(*v)[2] = patch->vertices;
    return (cw_map_value){{v[0][0], v[0][1]},
                          {{v[1][0] - v[0][0], v[2][0] - v[0][0]}, {v[1][1] - v[0][1], v[2][1] - v[0][1]}}};
}

bool cw_patch_invert(const cw_patch *patch, const double point[2], double at[2]) {
    cw_map_value map = straight_map(patch);
    at[0] = at[1] = 0;
    (void)newton_step(&map, point, at);
    if (!patch->bulges[0] && !patch->bulges[1] && !patch->bulges[2]) return true;
    for (int step = 0; step < NEWTON_STEPS; step++) {
        if (!(at[0] > -1 && at[1] > -1 && at[0] + at[1] < 2)) return false;
        map = cw_patch_map(patch, at);
        if (newton_step(&map, point, at) < 1e-7) return true; /* and so the error is its square */
    }
    return false;
}

/* ---- The first mesh ---- */

static const cw_border_segment *segment_between(const cw_borders *borders, int a, int b) {
    for (size_t i = 0; i < borders->segment_count; i++) {
        const int *ends = borders->segments[i].ends;
        if ((ends[0] == a && ends[1] == b) || (ends[0] == b && ends[1] == a)) return &borders->segments[i];
    }
    return NULL;
}

static cw_status triangulate(const cw_borders *borders, double size, cw_pool *pool, cw_triangulation *result,
                             cw_error *error) {
    double *sizes;
    int(*edges)[2];
    CW_ALLOCATE(pool, sizes, borders->point_count, error);
    CW_ALLOCATE(pool, edges, borders->segment_count, error);
    for (size_t i = 0; i < borders->segment_count; i++) {
        memcpy(edges[i], borders->segments[i].ends, sizeof *edges);
        const double *a = borders->points[edges[i][0]], *b = borders->points[edges[i][1]];
        for (int end = 0; end < 2; end++)
            sizes[edges[i][end]] = fmax(sizes[edges[i][end]], hypot(a[0] - b[0], a[1] - b[1]));
    }
    const cw_polygon polygon = {borders->point_count,
                                borders->segment_count,
                                (const double(*)[2])borders->points,
                                sizes,
                                (const int(*)[2])edges,
                                borders->outer_count,
                                size};
    return cw_triangulate(&polygon, pool, result, error);
}

/* Two segments of a smooth outline in one triangle make its angle there flat. The opposite side is halved. */
static void split_flat_angle(const cw_borders *borders, cw_triangulation *plain, size_t index, int apex) {
    const int v = plain->triangles[index][apex], a = plain->triangles[index][(apex + 1) % 3],
              b = plain->triangles[index][(apex + 2) % 3];
    const double *p = plain->points[v], *q = plain->points[a], *r = plain->points[b];
    const double dot = (q[0] - p[0]) * (r[0] - p[0]) + (q[1] - p[1]) * (r[1] - p[1]);
    if (dot > WIDE_ANGLE_COSINE * hypot(q[0] - p[0], q[1] - p[1]) * hypot(r[0] - p[0], r[1] - p[1])) return;
    const cw_border_segment *opposite = segment_between(borders, a, b);
    if (!segment_between(borders, v, a) || !segment_between(borders, v, b) ||
        (opposite && opposite->sagitta > 0))
        return;
    const int middle = (int)plain->point_count++;
    for (int i = 0; i < 2; i++) plain->points[middle][i] = (q[i] + r[i]) / 2;
    for (size_t t = plain->triangle_count; t-- > 0;) {
        int *corners = plain->triangles[t], shared = 0;
        for (int i = 0; i < 3; i++) shared += corners[i] == a || corners[i] == b;
        if (shared < 2) continue;
        for (int i = 0; i < 3; i++) {
            plain->triangles[plain->triangle_count][i] = corners[i] == a ? middle : corners[i];
            if (corners[i] == b) corners[i] = middle;
        }
        plain->triangle_count++;
    }
}

static cw_status split_flat_angles(const cw_borders *borders, cw_triangulation *plain, cw_pool *pool,
                                   cw_error *error) {
    const cw_triangulation given = *plain;
    CW_ALLOCATE(pool, plain->points, given.point_count + 3 * given.triangle_count, error);
    CW_ALLOCATE(pool, plain->triangles, 7 * given.triangle_count, error);
    memcpy(plain->points, given.points, given.point_count * sizeof *given.points);
    memcpy(plain->triangles, given.triangles, given.triangle_count * sizeof *given.triangles);
    for (size_t i = 0; i < 3 * given.triangle_count; i++)
        split_flat_angle(borders, plain, i / 3, (int)(i % 3));
    if (plain->triangle_count <= CW_MAX_TRIANGLES) return CW_OK;
    return CW_FAIL(error, CW_LIMIT, "a body of revolution needs %zu triangles, past the limit of %d",
                   plain->triangle_count, CW_MAX_TRIANGLES);
}

static bool is_sound(const cw_patch *patch) {
    const cw_map_value straight = straight_map(patch);
    for (int i = 0; i <= LATTICE; i++)
        for (int j = 0; i + j <= LATTICE; j++) {
            const cw_map_value map =
                cw_patch_map(patch, (const double[]){(double)i / LATTICE, (double)j / LATTICE});
            if (!(cw_determinant(&map) / cw_determinant(&straight) >= CW_LEAST_JACOBIAN)) return false;
        }
    return true;
}

/* Returns how many of its sides are curved. */
static size_t make_patch(const cw_borders *borders, const cw_half_disc *mesh, const int vertices[3],
                         cw_bulge *bulges, cw_patch *patch) {
    double margin = 1e-9;
    size_t curved = 0;
    for (int side = 0; side < 3; side++) {
        memcpy(patch->vertices[side], mesh->vertices[vertices[side]], sizeof *patch->vertices);
        const int a = vertices[cw_side_vertex(side, 0)], b = vertices[cw_side_vertex(side, 1)];
        const cw_border_segment *segment =
            b < (int)borders->point_count ? segment_between(borders, a, b) : NULL;
        if (!segment || segment->sagitta == 0) continue;
        bulges[segment - borders->segments] = segment->bulge;
        patch->bulges[side] = &bulges[segment - borders->segments];
        patch->reversed[side] = segment->ends[0] != a;
        margin = fmax(margin, 1.1 * segment->sagitta);
        curved++;
    }
    for (int i = 0; i < 2; i++) {
        patch->box[0][i] =
            fmin(fmin(patch->vertices[0][i], patch->vertices[1][i]), patch->vertices[2][i]) - margin;
        patch->box[1][i] =
            fmax(fmax(patch->vertices[0][i], patch->vertices[1][i]), patch->vertices[2][i]) + margin;
    }
    return curved;
}

static cw_status make_patches(const cw_borders *borders, const cw_triangulation *plain, cw_pool *pool,
                              cw_half_disc *mesh, bool *sound, cw_error *error) {
    CW_SCRATCH(scratch);
    const size_t count = plain->triangle_count;
    cw_patch *patches;
    cw_bulge *bulges;
    cw_corner *corners;
    double(*centroids)[2];
    int *fillings;
    CW_ALLOCATE(pool, patches, count, error);
    CW_ALLOCATE(pool, bulges, borders->segment_count, error);
    CW_ALLOCATE(pool, corners, borders->corner_count, error);
    CW_ALLOCATE(&scratch, centroids, count, error);
    CW_ALLOCATE(&scratch, fillings, count, error);
    *mesh =
        (cw_half_disc){count, count, plain->point_count, borders->corner_count, patches, .corners = corners};
    CW_ALLOCATE(pool, mesh->triangles, count, error);
    CW_ALLOCATE(pool, mesh->vertices, plain->point_count, error);
    memcpy(corners, borders->corners, borders->corner_count * sizeof *corners);
    memcpy(mesh->vertices, plain->points, plain->point_count * sizeof *plain->points);
    size_t curved = 0;
    *sound = true;
    for (size_t t = 0; t < count; t++) {
        const int *v = plain->triangles[t];
        cw_triangle *triangle = &mesh->triangles[t];
        *triangle = (cw_triangle){.patch = (int)t, .at = {{0, 0}, {1, 0}, {0, 1}}};
        for (int i = 0; i < 3; i++) triangle->vertices[(v[i] > v[0]) + (v[i] > v[1]) + (v[i] > v[2])] = v[i];
        curved += make_patch(borders, mesh, triangle->vertices, bulges, &patches[t]);
        *sound = *sound && is_sound(&patches[t]);
        for (int i = 0; i < 6; i++) centroids[t][i % 2] += patches[t].vertices[i / 2][i % 2] / 3;
    }
    for (size_t i = 0; i < borders->segment_count; i++)
        if (borders->segments[i].sagitta > 0) curved -= i < borders->outer_count ? 1 : 2;
    *sound = *sound && curved == 0; /* no segment was lost */
    CW_TRY(cw_borders_classify(borders, count, (const double(*)[2])centroids, fillings, error));
    for (size_t t = 0; t < count; t++) patches[t].filling = fillings[t];
    return CW_OK;
}

cw_status cw_half_disc_new(const cw_assembly *assembly, double size, cw_pool *pool, cw_half_disc *mesh,
                           cw_error *error) {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        CW_SCRATCH(scratch);
        CW_SCRATCH(kept);
        cw_borders borders;
        cw_triangulation plain;
        bool sound;
        CW_TRY(cw_borders_new(assembly, size, pow(MORE_CARE, attempt), &scratch, &borders, error));
        CW_TRY(triangulate(&borders, size, &scratch, &plain, error));
        CW_TRY(split_flat_angles(&borders, &plain, &scratch, error));
        CW_TRY(make_patches(&borders, &plain, &kept, mesh, &sound, error));
        if (!sound) continue;
        cw_pool_merge(pool, &kept);
        return CW_OK;
    }
    return CW_FAIL(error, CW_NUMERICAL,
                   "no mesh of curved triangles fits %s; widen its thinnest gaps and layers",
                   assembly->fillings[0].name.text);
}
