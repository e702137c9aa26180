/* One ray for each pixel, and four more at edges. A plane is opaque and unlit, so that its colours stay true
 * to the bar. A conductor is lit metal, and any other surface is glass, through which the planes can be read.
 */
#include "pictures/rays.h"

#include "numerics/vector.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_HITS = 24,
    EDGE_CONTRAST = 14 /* of 255, between neighbours */,
    MOST_LAYERS = 4 /* of a stack, all shown */
};

static const double WEDGE_HALF_ANGLE = 1.0; /* radians */
static const double GLASS[3] = {0.70, 0.80, 0.90}, METAL[3] = {0.74, 0.74, 0.77};

enum { RUN_SIDES = 12 }; /* of an outline, which a ray passes by together */

/* The ring that holds what a run of sides sweeps out. */
typedef struct {
    double low, high, inner, outer;
} ring;

typedef struct {
    const cw_surface *surface;
    const ring *rings;
    double center[3], radius;
    bool whole;                      /* a solid conductor has nothing inside to show */
    double left, right, top, bottom; /* pixels from the middle that it may cover, with y up */
} body;

typedef struct {
    const cw_stage *stage;
    double per_extent;
    double light[3], wedge[2][2]; /* the inward normals of the wedge's faces, in x and y */
    size_t body_count, row_count;
    body *bodies;
    body *in_row; /* those that the current row of pixels may meet */
} caster;

typedef struct {
    double distance;
    float color[4]; /* red, green and blue times the opacity, and that */
} hit;

typedef struct {
    double direction[3];
    double limit; /* the distance of the nearest opaque hit */
    int count;
    hit hits[MOST_HITS]; /* nearest first */
} ray;

static void add_hit(ray *beam, hit found) {
    int place = beam->count < MOST_HITS ? beam->count++ : MOST_HITS;
    for (; place > 0 && beam->hits[place - 1].distance > found.distance; place--)
        if (place < MOST_HITS) beam->hits[place] = beam->hits[place - 1];
    if (place < MOST_HITS) beam->hits[place] = found;
    if (found.color[3] > 0.999F) beam->limit = found.distance;
}

static void add_line(hit *found, cw_color ink, double coverage) {
    const float share = (float)fmin(fmax(coverage, 0), 1);
    const float color[4] = {(float)ink.red / 255, (float)ink.green / 255, (float)ink.blue / 255, 1};
    for (int k = 0; k < 4; k++) found->color[k] += share * (color[k] - found->color[k]);
}

/* The width of lines at a distance, in extents. */
static double line_width(const caster *job, double distance) {
    return fmax(1, cw_panel_side(&job->stage->shot->panel) / 800) * distance / job->stage->focal;
}

/* ---- Planes ---- */

static void read_texture(const cw_image *texture, double a, double b, float color[4]) {
    const double x = fmin(fmax((a + 1) / 2 * texture->width - 0.5, 0), texture->width - 1);
    const double y = fmin(fmax((1 - b) / 2 * texture->height - 0.5, 0), texture->height - 1);
    const int column = (int)x, row = (int)y;
    for (int i = 0; i < 4; i++) {
        const double share = (i % 2 ? x - column : 1 - x + column) * (i / 2 ? y - row : 1 - y + row);
        if (share <= 0) continue;
        const uint8_t *texel = cw_image_at(texture, column + i % 2, row + i / 2);
        const float weight = (float)share * (float)texel[3] * (1.0F / 255);
        for (int k = 0; k < 3; k++) color[k] += weight * (float)texel[k] * (1.0F / 255);
        color[3] += weight;
    }
}

/* A plane has a line along its edges, and where another crosses it. */
static void hit_plane(const caster *job, const cw_stage_plane *plane, ray *beam) {
    const cw_stage *stage = job->stage;
    hit found = {.distance = (cw_dot(plane->middle, plane->normal) - cw_dot(stage->eye, plane->normal)) /
                             cw_dot(beam->direction, plane->normal)};
    if (!(found.distance > 0 && found.distance < beam->limit)) return;
    double point[3];
    for (int i = 0; i < 3; i++) point[i] = stage->eye[i] + found.distance * beam->direction[i];
    const double a = cw_dot(point, plane->u) - cw_dot(plane->middle, plane->u);
    const double b = cw_dot(point, plane->v) - cw_dot(plane->middle, plane->v);
    if (fabs(a) > 1 || fabs(b) > 1) return;
    read_texture(&plane->texture, a, b, found.color);
    if (found.color[3] == 0) return;
    double nearest = (1 - fmax(fabs(a), fabs(b))) / 1.6;
    for (const cw_stage_plane *other = stage->planes; other < stage->planes + stage->shot->panel.plane_count;
         other++)
        if (fabs(cw_dot(other->normal, plane->normal)) < 0.99)
            nearest =
                fmin(nearest, fabs(cw_dot(point, other->normal) - cw_dot(other->middle, other->normal)));
    add_line(&found, (cw_color){110, 110, 110}, 1.3 - nearest / line_width(job, found.distance));
    add_hit(beam, found);
}

/* ---- Bodies ---- */

/* Lambert's law with a highlight. Glass grows opaque towards grazing angles, as by Fresnel's equations. */
static void shade(const caster *job, const ray *beam, const double normal[3], bool conductor, hit *found) {
    const double cosine = cw_dot(normal, beam->direction), facing = fabs(cosine), grazing = 1 - facing;
    const double lit = (cosine < 0 ? 1 : -1) * cw_dot(normal, job->light);
    double shine = fmax(0, 2 * lit * facing + cw_dot(job->light, beam->direction));
    for (int i = 0; i < (conductor ? 4 : 6); i++) shine *= shine;
    shine *= cosine < 0 ? 0.6 : 0.15;
    const double opacity = conductor ? 1 : 0.24 + 0.55 * grazing * grazing,
                 brightness = 0.62 + 0.38 * lit - (conductor ? 0.2 * grazing : 0);
    for (int k = 0; k < 3; k++)
        found->color[k] =
            (float)(shine + (1 - shine) * opacity * brightness * (conductor ? METAL : GLASS)[k]);
    found->color[3] = (float)(shine + (1 - shine) * opacity);
}

/* `offset` is from the body's centre to the hit. Bodies end where the view does. */
static void hit_surface(const caster *job, const body *own, double distance, const double offset[3],
                        const double normal[3], ray *beam) {
    const cw_stage_plane *first = job->stage->planes;
    const double point[3] = {own->center[0] + offset[0], own->center[1] + offset[1],
                             own->center[2] + offset[2]};
    if (!(distance > 0 && distance < beam->limit)) return;
    if (cw_largest(3, (double[]){cw_dot(point, first->u), cw_dot(point, first->v),
                                 cw_dot(point, first->normal)}) > 1)
        return;
    const double depth = fmin(offset[0] * job->wedge[0][0] + offset[1] * job->wedge[0][1],
                              offset[0] * job->wedge[1][0] + offset[1] * job->wedge[1][1]);
    if (!own->whole && depth > 0) return;
    hit found = {.distance = distance};
    const cw_shot *shot = job->stage->shot;
    shade(job, beam, normal, shot->bounds_conductor[own->surface - shot->surfaces], &found);
    if (!own->whole)
        add_line(&found, cw_scale_ink(&shot->panel.scale, false),
                 0.8 * fmin(1, 1.7 + depth / line_width(job, distance)));
    add_hit(beam, found);
}

/* `near` is from the centre to the point of the ray nearest it, which lies at the distance `middle`. */
static void hit_sphere(const caster *job, const body *own, const double near[3], double middle, ray *beam) {
    const double half = sqrt(fmax(0, own->radius * own->radius - cw_dot(near, near)));
    for (int way = -1; way <= 1; way += 2) {
        double offset[3], normal[3];
        for (int i = 0; i < 3; i++)
            normal[i] = (offset[i] = near[i] + way * half * beam->direction[i]) / own->radius;
        hit_surface(job, own, middle + way * half, offset, normal, beam);
    }
}

/* The normal of the outline's side from corner i, in rho and z, blended at `share` with the neighbour's
 * unless the corner between them is a sharp one. */
static void side_normal(const cw_surface *surface, size_t i, double share, double normal[2]) {
    const size_t count = surface->corner_count, sides[2] = {i, (i + (share < 0.5 ? count - 1 : 1)) % count};
    double normals[2][2];
    for (int k = 0; k < 2; k++) {
        const double *from = surface->corners[sides[k]], *to = surface->corners[(sides[k] + 1) % count];
        const double length = hypot(to[0] - from[0], to[1] - from[1]);
        normals[k][0] = (to[1] - from[1]) / length;
        normals[k][1] = (from[0] - to[0]) / length;
    }
    const bool smooth = normals[0][0] * normals[1][0] + normals[0][1] * normals[1][1] > 0.95;
    for (int k = 0; k < 2; k++)
        normal[k] = normals[0][k] + (smooth ? fabs(share - 0.5) * (normals[1][k] - normals[0][k]) : 0);
}

/* Whether a ray misses a ring. At the distance s, it is at the height z + s climb, and rho^2 is the
 * polynomial `square`. */
static bool misses(const ring *bounds, double z, double climb, const double square[3]) {
    if (fabs(climb) < 1e-6) return z < bounds->low - 1e-5 || z > bounds->high + 1e-5;
    const double ends[2] = {(bounds->low - z) / climb, (bounds->high - z) / climb};
    const double first = square[0] + ends[0] * (2 * square[1] + ends[0] * square[2]);
    const double second = square[0] + ends[1] * (2 * square[1] + ends[1] * square[2]);
    const bool turns = (square[1] + ends[0] * square[2]) * (square[1] + ends[1] * square[2]) < 0;
    const double least = turns            ? square[0] - square[1] * square[1] / square[2]
                         : first < second ? first
                                          : second;
    return (first > second ? first : second) < bounds->inner * bounds->inner ||
           least > bounds->outer * bounds->outer;
}

/* Each side of the outline sweeps out a piece of a cone, (rho - rho0) dz = (z - z0) drho. Along the ray, z is
 * linear and rho^2 quadratic in the distance s from `near`, so the square of that equation is a quadratic
 * one. */
static void hit_revolution(const caster *job, const body *own, const double near[3], double middle,
                           ray *beam) {
    const cw_surface *surface = own->surface;
    const double z = cw_dot(near, surface->axis), climb = cw_dot(beam->direction, surface->axis);
    const double square[3] = {cw_dot(near, near) - z * z, -z * climb,
                              1 - climb * climb}; /* of 1, 2 s and s^2 */
    for (size_t i = 0; i < surface->corner_count; i++) {
        if (i % RUN_SIDES == 0 && misses(&own->rings[i / RUN_SIDES], z, climb, square)) {
            i += RUN_SIDES - 1;
            continue;
        }
        const double *from = surface->corners[i], *to = surface->corners[(i + 1) % surface->corner_count];
        const double rho0 = from[0] * job->per_extent, z0 = from[1] * job->per_extent;
        const double drho = to[0] * job->per_extent - rho0, dz = to[1] * job->per_extent - z0;
        const double p = rho0 * dz + (z - z0) * drho, q = climb * drho; /* rho dz = p + q s */
        const double a = square[2] * dz * dz - q * q, b = square[1] * dz * dz - p * q,
                     c = square[0] * dz * dz - p * p;
        const bool flat = fabs(dz) < 1e-5 * fabs(drho);
        if (rho0 + drho / 2 <= 0 || (!flat && b * b < a * c)) continue;
        const double root = flat ? 0 : -b - copysign(sqrt(b * b - a * c), b);
        for (int k = flat; k < 2; k++) {
            const double s = flat ? (z0 - z) / climb : k ? root / a : c / root, height = z + s * climb;
            const double rho = sqrt(fmax(square[0] + s * (2 * square[1] + s * square[2]), 1e-300));
            const double share = flat ? (rho - rho0) / drho : (height - z0) / dz;
            if (!(share >= 0 && share < 1)) continue;
            double offset[3], normal[3], in_plane[2];
            side_normal(surface, i, share, in_plane);
            for (int j = 0; j < 3; j++) {
                offset[j] = near[j] + s * beam->direction[j];
                normal[j] = in_plane[0] * (offset[j] - height * surface->axis[j]) / rho +
                            in_plane[1] * surface->axis[j];
            }
            hit_surface(job, own, middle + s, offset, normal, beam);
        }
    }
}

static void hit_body(const caster *job, const body *own, ray *beam) {
    double near[3];
    for (int i = 0; i < 3; i++) near[i] = job->stage->eye[i] - own->center[i];
    const double middle = -cw_dot(near, beam->direction);
    for (int i = 0; i < 3; i++) near[i] += middle * beam->direction[i];
    if (cw_dot(near, near) > own->radius * own->radius || middle - own->radius > beam->limit) return;
    (own->surface->corner_count ? hit_revolution : hit_sphere)(job, own, near, middle, beam);
}

static bool are_stacked(const cw_surface *a, const cw_surface *b) {
    return a->corner_count + b->corner_count == 0 && a->center[0] == b->center[0] &&
           a->center[1] == b->center[1] && a->center[2] == b->center[2];
}

/* The inner layers of a tall stack would make it opaque. */
static bool is_left_out(const cw_shot *shot, size_t index) {
    const cw_surface *surfaces = shot->surfaces;
    size_t first = index, last = index;
    while (first > 0 && index - first < MOST_LAYERS && are_stacked(&surfaces[first - 1], &surfaces[index]))
        first--;
    while (last + 1 < shot->surface_count && last - index < MOST_LAYERS &&
           are_stacked(&surfaces[last + 1], &surfaces[index]))
        last++;
    return !shot->bounds_conductor[index] &&
           (surfaces[index].conductor || (first < index && index < last && last - first >= MOST_LAYERS));
}

static bool is_solid_conductor(const cw_shot *shot, size_t index) {
    const cw_surface *surface = &shot->surfaces[index];
    for (size_t i = index + 1; surface->conductor && i < shot->surface_count; i++)
        if (!shot->surfaces[i].conductor && cw_surface_distance(surface, shot->surfaces[i].center) < 0)
            return false;
    return surface->conductor;
}

static cw_status find_rings(const caster *job, cw_pool *pool, body *own, cw_error *error) {
    const size_t count = own->surface->corner_count;
    const double margin = 1e-9;
    ring *rings;
    CW_ALLOCATE(pool, rings, count / RUN_SIDES + 1, error);
    for (size_t first = 0; first < count; first += RUN_SIDES) {
        ring bounds = {INFINITY, -INFINITY, INFINITY, 0};
        for (size_t i = first; i <= first + RUN_SIDES && i <= count; i++) {
            const double *corner = own->surface->corners[i % count];
            const double rho = corner[0] * job->per_extent, z = corner[1] * job->per_extent;
            bounds = (ring){fmin(bounds.low, z - margin), fmax(bounds.high, z + margin),
                            fmin(bounds.inner, rho), fmax(bounds.outer, rho)};
        }
        rings[first / RUN_SIDES] = bounds;
    }
    own->rings = rings;
    return CW_OK;
}

static cw_status add_body(caster *job, size_t index, cw_pool *pool, cw_error *error) {
    const cw_stage *stage = job->stage;
    const cw_surface *surface = &stage->shot->surfaces[index];
    body own = {surface,
                NULL,
                {0},
                surface->radius * job->per_extent,
                is_solid_conductor(stage->shot, index),
                -INFINITY,
                INFINITY,
                INFINITY,
                -INFINITY};
    double sight[3];
    for (int i = 0; i < 3; i++)
        sight[i] =
            (own.center[i] = (surface->center[i] - stage->target[i]) * job->per_extent) - stage->eye[i];
    const double depth = -cw_dot(sight, stage->backward), x = cw_dot(sight, stage->right),
                 y = cw_dot(sight, stage->up);
    if (depth > own.radius) { /* the cube about it, at its nearest and at its farthest */
        const double r = own.radius, most = stage->focal / (depth - r), least = stage->focal / (depth + r);
        own.left = fmin((x - r) * most, (x - r) * least) - 1;
        own.right = fmax((x + r) * most, (x + r) * least) + 1;
        own.bottom = fmin((y - r) * most, (y - r) * least) - 1;
        own.top = fmax((y + r) * most, (y + r) * least) + 1;
    }
    if (surface->corner_count) CW_TRY(find_rings(job, pool, &own, error));
    job->bodies[job->body_count++] = own;
    return CW_OK;
}

/* ---- Pixels ---- */

/* Adds what is seen at (x, y), in pixels from the middle with y up, times a weight. */
static void cast(const caster *job, double x, double y, float weight, float color[4]) {
    const cw_stage *stage = job->stage;
    const double length = sqrt(x * x + y * y + stage->focal * stage->focal);
    ray beam;
    beam.limit = INFINITY;
    beam.count = 0;
    for (int i = 0; i < 3; i++)
        beam.direction[i] =
            (x * stage->right[i] + y * stage->up[i] - stage->focal * stage->backward[i]) / length;
    for (size_t i = 0; i < stage->shot->panel.plane_count; i++) hit_plane(job, &stage->planes[i], &beam);
    for (size_t i = 0; i < job->row_count; i++)
        if (x >= job->in_row[i].left && x <= job->in_row[i].right) hit_body(job, &job->in_row[i], &beam);
    for (int i = 0; i < beam.count && beam.hits[i].distance <= beam.limit; i++) {
        for (int k = 0; k < 4; k++) color[k] += weight * beam.hits[i].color[k];
        weight *= 1 - beam.hits[i].color[3];
    }
}

static void store(const float color[4], uint8_t *pixel) {
    for (int k = 0; k < 4; k++) {
        const float value = k == 3 ? color[3] : color[3] > 0 ? color[k] / color[3] : 0;
        pixel[k] = (uint8_t)(value > 0 ? (value < 1 ? 255 * value + 0.5F : 255) : 0);
    }
}

static bool differ(const uint8_t *a, const uint8_t *b) {
    return abs(a[0] - b[0]) + abs(a[1] - b[1]) + abs(a[2] - b[2]) + 3 * abs(a[3] - b[3]) > 3 * EDGE_CONTRAST;
}

static bool is_at_edge(const cw_image *image, int x, int y) {
    const uint8_t *own = cw_image_at(image, x, y);
    return (x > 0 && differ(own, own - 4)) || (x + 1 < image->width && differ(own, own + 4)) ||
           (y > 0 && differ(own, cw_image_at(image, x, y - 1))) ||
           (y + 1 < image->height && differ(own, cw_image_at(image, x, y + 1)));
}

/* With `rough`, the result of the first pass, only its edges are cast again, on a turned grid. */
static void cast_all(caster *job, const cw_image *rough, cw_image *image) {
    static const double offsets[4][2] = {{0.125, 0.375}, {0.375, -0.125}, {-0.125, -0.375}, {-0.375, 0.125}};
    for (int row = 0; row < image->height; row++) {
        const double y = image->height / 2.0 - row - 0.5;
        job->row_count = 0;
        for (const body *own = job->bodies; own < job->bodies + job->body_count; own++)
            if (y >= own->bottom && y <= own->top) job->in_row[job->row_count++] = *own;
        for (int column = 0; column < image->width; column++) {
            const double x = column + 0.5 - image->width / 2.0;
            float color[4] = {0};
            if (rough && !is_at_edge(rough, column, row)) continue;
            if (!rough) cast(job, x, y, 1, color);
            for (int i = 0; rough && i < 4; i++)
                cast(job, x + offsets[i][0], y + offsets[i][1], 0.25F, color);
            store(color, cw_image_at(image, column, row));
        }
    }
}

cw_status cw_cast_rays(const cw_stage *stage, cw_image *image, cw_error *error) {
    const cw_shot *shot = stage->shot;
    const double azimuth = shot->moment.camera.azimuth;
    caster job = {.stage = stage,
                  .per_extent = 1 / shot->moment.extent,
                  .wedge = {{sin(azimuth + WEDGE_HALF_ANGLE), -cos(azimuth + WEDGE_HALF_ANGLE)},
                            {-sin(azimuth - WEDGE_HALF_ANGLE), cos(azimuth - WEDGE_HALF_ANGLE)}}};
    for (int i = 0; i < 3; i++)
        job.light[i] = -0.48 * stage->right[i] + 0.6 * stage->up[i] + 0.64 * stage->backward[i];
    CW_SCRATCH(pool);
    cw_image rough;
    CW_ALLOCATE(&pool, job.bodies, shot->surface_count, error);
    CW_ALLOCATE(&pool, job.in_row, shot->surface_count, error);
    CW_TRY(cw_image_new(CW_IMAGE_RGBA, image->width, image->height, &pool, &rough, error));
    for (size_t i = 0; i < shot->surface_count; i++)
        if (!is_left_out(shot, i)) CW_TRY(add_body(&job, i, &pool, error));
    cast_all(&job, NULL, &rough);
    memcpy(image->pixels, rough.pixels, 4 * (size_t)image->width * (size_t)image->height);
    cast_all(&job, &rough, image);
    return CW_OK;
}
