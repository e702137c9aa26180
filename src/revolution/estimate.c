/* Errors from the decay of series. */
#include "revolution/estimate.h"

#include <math.h>

/* A field this far below the other, in the outside's units, is judged against that much of the other. */
static const double FAINTEST_FIELD = 1e-3;

/* Bounds on the decay per degree that is believed. */
static const double FASTEST = 0.05, SLOWEST = 0.7;

/* Within a corner's reach, the allowed error grows as this power of nearness: faster than a layer's error
 * spreads outwards would let it matter. The square of error times size, which is what spreads, keeps below
 * this share. */
static const double NEARNESS_POWER = 3, SHARE = 2;

static double farthest_vertex(const cw_half_disc *mesh, size_t triangle, const cw_corner *corner) {
    double square = 0;
    for (int i = 0; i < 3; i++) {
        const double *at = mesh->vertices[mesh->triangles[triangle].vertices[i]];
        square = fmax(square, (at[0] - corner->at[0]) * (at[0] - corner->at[0]) +
                                  (at[1] - corner->at[1]) * (at[1] - corner->at[1]));
    }
    return sqrt(square);
}

/* The corner within whose reach a triangle lies wholly, or NULL. */
static const cw_corner *corner_round(const cw_half_disc *mesh, size_t triangle) {
    for (size_t i = 0; i < mesh->corner_count; i++)
        if (farthest_vertex(mesh, triangle, &mesh->corners[i]) < mesh->corners[i].reach)
            return &mesh->corners[i];
    return NULL;
}

/* From a point of the half disc to the nearest dipole's ring, but at most their reach. */
static double dipole_distance(const cw_assembly *assembly, const cw_dipoles *dipoles, const double point[2]) {
    double least = CW_DIPOLE_REACH, at[2];
    for (size_t i = 0; i < dipoles->count; i++) {
        cw_meridian_point(assembly, dipoles->list[i].position, at);
        least = fmin(least, hypot(at[0] - point[0], at[1] - point[1]));
    }
    return least;
}

double cw_allowed_error(const cw_assembly *assembly, const cw_half_disc *mesh, size_t triangle,
                        const cw_trial *trial) {
    const cw_corner *corner = corner_round(mesh, triangle);
    const cw_accuracy *accuracy = &trial->accuracy;
    double farthest = 0;
    for (int i = 0; i < 3; i++)
        farthest = fmax(farthest, dipole_distance(assembly, &trial->drive.dipoles,
                                                  mesh->vertices[mesh->triangles[triangle].vertices[i]]));
    const double smooth = accuracy->fields * (CW_DIPOLE_REACH / farthest) * (CW_DIPOLE_REACH / farthest);
    if (!corner) return smooth;
    const double distance = farthest_vertex(mesh, triangle, corner), rho = corner->at[0];
    const double size =
        distance * sqrt((rho + distance) / (rho + corner->reach)); /* near the axis a ring is small */
    const double near = smooth * pow(corner->reach / distance, NEARNESS_POWER);
    return fmax(smooth, fmin(near, SHARE * sqrt(accuracy->far) * corner->reach / size));
}

const cw_corner *cw_corner_of(const cw_half_disc *mesh, size_t triangle) {
    const int *vertices = mesh->triangles[triangle].vertices;
    for (size_t i = 0; i < mesh->corner_count; i++) {
        const int vertex = mesh->corners[i].vertex;
        if (vertex == vertices[0] || vertex == vertices[1] || vertex == vertices[2]) return &mesh->corners[i];
    }
    return NULL;
}

/* The mean square of a field's polynomials from `low` to below `high`. */
static double mean_square(const cw_piece *piece, int field, int low, int high) {
    double sum = 0;
    for (int sign = 0; sign < piece->signs; sign++) {
        const double *values = (const double *)cw_piece_values(piece, sign, field);
        for (int i = 6 * low; i < 6 * high; i++) sum += values[i] * values[i];
    }
    return sum;
}

/* The mean square over phi of a field at a point, where the polynomials have these values. */
static double ring_square(const cw_model *model, const cw_piece *pieces, int field,
                          const double *polynomials) {
    double sum = 0;
    for (const cw_piece *piece = pieces; piece < pieces + model->block_count; piece++)
        for (int sign = 0; sign < piece->signs; sign++) {
            const double *values = (const double *)cw_piece_values(piece, sign, field);
            double parts[6] = {0};
            for (int k = 0; k < cw_scalar_count(piece->degree); k++)
                for (int i = 0; i < 6; i++) parts[i] += polynomials[k] * values[6 * k + i];
            for (int i = 0; i < 6; i++) sum += parts[i] * parts[i];
        }
    return sum;
}

static bool is_near_corner(const cw_half_disc *mesh, const double at[2]) {
    for (size_t i = 0; i < mesh->corner_count; i++)
        if (hypot(at[0] - mesh->corners[i].at[0], at[1] - mesh->corners[i].at[1]) < mesh->corners[i].reach)
            return true;
    return false;
}

void cw_interior_peaks(const cw_interior *interior, double peaks[2]) {
    const cw_model *model = interior->model;
    peaks[0] = peaks[1] = 0;
    for (int vertex = 0; vertex < 3; vertex++) {
        double polynomials[CW_MOST_SCALARS] = {0};
        cw_orthogonal_at(&model->stock->shapes, CW_HIGHEST_ORDER, (const double[]){vertex == 1, vertex == 2},
                         polynomials);
        for (size_t e = 0; e < model->mesh.triangle_count; e++) {
            const double *at = model->mesh.vertices[model->mesh.triangles[e].vertices[vertex]];
            if (is_near_corner(&model->mesh, at) ||
                dipole_distance(model->stock->assembly, &interior->dipoles, at) < CW_DIPOLE_REACH)
                continue;
            for (int field = CW_FIELD_E; field <= CW_FIELD_H; field++)
                peaks[field] = fmax(
                    peaks[field],
                    sqrt(ring_square(model, interior->pieces + e * model->block_count, field, polynomials)));
        }
    }
    const double admittance = cabs(interior->outside.admittance), electric = peaks[CW_FIELD_E];
    peaks[CW_FIELD_E] = fmax(fmax(electric, FAINTEST_FIELD * peaks[CW_FIELD_H] / admittance), 1e-300);
    peaks[CW_FIELD_H] = fmax(fmax(peaks[CW_FIELD_H], FAINTEST_FIELD * electric * admittance), 1e-300);
}

/* The order p holds the degrees below p whole, and only part of the degree p, which the decay then gives. */
cw_decay cw_piece_decay(const cw_piece *piece, const double peaks[2]) {
    const int p = piece->degree;
    cw_decay decay = {.order = p, .ratio = FASTEST};
    if (piece->signs == 0) return decay;
    double tails[CW_HIGHEST_ORDER + 1] = {0};
    for (int n = 0; n <= p; n++)
        for (int field = CW_FIELD_E; field <= CW_FIELD_H; field++) {
            const double size =
                sqrt(mean_square(piece, field, cw_scalar_count(n - 1), cw_scalar_count(n))) / peaks[field];
            if (!(size <= tails[n])) tails[n] = size;
        }
    const int span = p > 4 ? 3 : 2;
    if (tails[p - 1 - span] > 0)
        decay.ratio = fmax(FASTEST, fmin(SLOWEST, pow(tails[p - 1] / tails[p - 1 - span], 1.0 / span)));
    if (tails[p] < decay.ratio * tails[p - 1]) tails[p] = decay.ratio * tails[p - 1];
    for (int n = 0; n <= p; n++) decay.errors[n] = cw_error_over_tail(n) * tails[n];
    for (int n = p - 1; n >= 0; n--) decay.errors[n] = fmax(decay.errors[n], decay.errors[n + 1]);
    return decay;
}

double cw_interior_excess(const cw_interior *interior, const cw_trial *trial, double *excess) {
    const cw_model *model = interior->model;
    double peaks[2], worst = 0;
    cw_interior_peaks(interior, peaks);
    for (size_t e = 0; e < model->mesh.triangle_count; e++) {
        double sum = 0;
        for (size_t b = 0; b < model->block_count; b++) {
            const cw_decay decay = cw_piece_decay(&interior->pieces[e * model->block_count + b], peaks);
            sum += decay.errors[decay.order] * decay.errors[decay.order];
        }
        const double own = sqrt(sum) / cw_allowed_error(model->stock->assembly, &model->mesh, e, trial);
        if (excess) excess[e] = own;
        if (own > worst || isnan(own)) worst = own;
    }
    return worst;
}
