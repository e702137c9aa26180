/* Complex fields at points. Each mode is recorded apart, because it rings at few frequencies while their sum
 * rings at many, and on a few radii, however many points there are. */
#include "monitors/phasors.h"

#include "monitors/sphere.h"
#include "numerics/quadrature.h"
#include "numerics/vector.h"

#include <string.h>

static const double LEAST_FIELD = 1e-2; /* see cw_estimate */

/* The points within one element. Their modes are recorded on the points' own radii where those are few, and
 * otherwise on the element's nodes. */
typedef struct {
    size_t point_count;
    size_t *indices; /* in the request */
    double *points;
    size_t radius_count;
    double radii[CW_MAX_NODES];
    bool closed;
    size_t first_channel; /* [mode][radius][radial, tangential], then x, y, z of the closed forms at each
                             point */
} station;

struct cw_phasors {
    cw_record record;
    cw_field field;
    cw_part part;
    int lmax;
    size_t point_count, mode_count, station_count;
    const cw_mode *modes;
    station *stations; /* one for each element */
};

static size_t mode_channels(const cw_phasors *self, const station *at) {
    return 2 * self->mode_count * at->radius_count;
}

static void note_radius(const cw_mesh *mesh, size_t element, double r, station *at) {
    size_t nodes = (size_t)mesh->node_count;
    if (at->radius_count == nodes) return;
    for (size_t i = 0; i < at->radius_count; i++)
        if (fabs(at->radii[i] - r) <= 1e-14 * r) return;
    at->radii[at->radius_count++] = r;
    if (at->radius_count < nodes) return;
    for (size_t i = 0; i < nodes; i++) at->radii[i] = cw_mesh_radius(mesh, element, (int)i);
}

static cw_status place_points(const cw_simulation *simulation, const cw_phasor_request *request,
                              cw_pool *pool, cw_phasors *self, cw_error *error) {
    const cw_mesh *mesh = cw_simulation_expansion(simulation)->mesh;
    self->station_count = mesh->element_count;
    CW_ALLOCATE(pool, self->stations, self->station_count, error);
    for (size_t i = 0; i < request->count; i++) {
        double r = cw_norm(request->points + 3 * i);
        CW_TRY(cw_sphere_check_radius(simulation, "the radius of a point", &r, error));
        size_t element = cw_mesh_element_at(mesh, r);
        self->stations[element].point_count++;
        note_radius(mesh, element, r, &self->stations[element]);
    }
    for (station *at = self->stations; at < self->stations + self->station_count; at++) {
        CW_ALLOCATE(pool, at->indices, at->point_count, error);
        CW_ALLOCATE(pool, at->points, 3 * at->point_count, error);
        at->point_count = 0;
    }
    for (size_t i = 0; i < request->count; i++) {
        const double *point = request->points + 3 * i;
        station *at = &self->stations[cw_mesh_element_at(mesh, cw_norm(point))];
        memcpy(at->points + 3 * at->point_count, point, 3 * sizeof *point);
        at->indices[at->point_count++] = i;
    }
    return CW_OK;
}

static cw_status fill(const void *monitor, cw_simulation *simulation, double *channels, cw_error *error) {
    const cw_phasors *self = monitor;
    for (size_t element = 0; element < self->station_count; element++) {
        const station *at = &self->stations[element];
        double *values = channels + at->first_channel;
        if (mode_channels(self, at) > 0)
            cw_modes_at(simulation, self->field, element, at->radius_count, at->radii, values);
        if (!at->closed) continue;
        cw_field_query query = {.field = self->field,
                                .time = cw_simulation_time(simulation),
                                .count = at->point_count,
                                .points = at->points};
        CW_TRY(cw_closed_forms_at(cw_simulation_expansion(simulation), self->part, element, &query,
                                  values + mode_channels(self, at), error));
    }
    return CW_OK;
}

cw_status cw_phasors_new(const cw_simulation *simulation, const cw_frequencies *frequencies,
                         const cw_phasor_request *request, cw_pool *pool, cw_phasors **monitor,
                         cw_error *error) {
    const cw_expansion *expansion = cw_simulation_expansion(simulation);
    double bytes = 3.0 * sizeof(double complex) * (double)request->count * (double)frequencies->count;
    if (bytes > CW_MAX_RECORD_BYTES / 16)
        return CW_FAIL(
            error, CW_LIMIT, "%zu points at %zu frequencies are past the limit of %.2g values; ask for fewer",
            request->count, frequencies->count, CW_MAX_RECORD_BYTES / 16 / 3 / sizeof(double complex));
    cw_phasors *self;
    CW_ALLOCATE(pool, self, 1, error);
    *self = (cw_phasors){.field = request->field,
                         .part = request->part,
                         .lmax = expansion->lmax,
                         .point_count = request->count,
                         .mode_count = cw_stepped_weight(request->part) != 0 ? expansion->mode_count : 0};
    CW_TRY(cw_modes_copy(expansion, pool, &self->modes, error));
    CW_TRY(place_points(simulation, request, pool, self, error));
    size_t channels = 0;
    double radius = expansion->setting->interface_radius;
    for (size_t i = 0; i < request->count; i++) radius = fmax(radius, cw_norm(request->points + 3 * i));
    for (size_t element = 0; element < self->station_count; element++) {
        station *at = &self->stations[element];
        at->closed = at->point_count > 0 && cw_has_closed_form(expansion, self->part, element);
        at->first_channel = channels;
        channels += mode_channels(self, at) + (at->closed ? 3 * at->point_count : 0);
    }
    CW_TRY(cw_record_new(simulation, frequencies, (cw_record_source){channels, fill, self, radius}, pool,
                         &self->record, error));
    *monitor = self;
    return CW_OK;
}

cw_record *cw_phasors_record(cw_phasors *monitor) {
    return &monitor->record;
}

/* The weights of a station's radii that give the field at r. */
static void weigh_radii(const station *at, double r, double *weights) {
    size_t nearest = 0;
    for (size_t i = 0; i < at->radius_count; i++) {
        weights[i] = 0;
        if (fabs(at->radii[i] - r) < fabs(at->radii[nearest] - r)) nearest = i;
    }
    weights[nearest] = 1;
    if (fabs(at->radii[nearest] - r) <= 2e-12 * r) return;
    double nodes[CW_MAX_NODES], barycentric[CW_MAX_NODES],
        width = at->radii[at->radius_count - 1] - at->radii[0];
    for (size_t i = 0; i < at->radius_count; i++) nodes[i] = (at->radii[i] - r) / width;
    cw_barycentric((int)at->radius_count, nodes, barycentric);
    cw_lagrange((int)at->radius_count, nodes, barycentric, 0, weights);
}

/* Adds the modes' spectra at one point to `sums`, which are [x, y, z][frequency]. */
static void add_modes(const cw_phasors *self, const station *at, const cw_spectra *modes, double r,
                      const cw_harmonic_values *harmonics, double complex *sums[CW_VERSIONS]) {
    size_t count = self->record.frequencies.count;
    double weights[CW_MAX_NODES];
    weigh_radii(at, r, weights);
    for (size_t mode = 0; mode < self->mode_count; mode++) {
        double vectors[2][3];
        cw_mode_vectors(&self->modes[mode], self->field, harmonics, vectors[0], vectors[1]);
        for (size_t channel = 0; channel < 2 * at->radius_count; channel++) {
            if (weights[channel / 2] == 0) continue;
            for (int version = 0; version < CW_VERSIONS; version++) {
                const double complex *spectrum =
                    modes->values[version] + (2 * mode * at->radius_count + channel) * count;
                for (size_t axis = 0; axis < 3; axis++) {
                    double factor = weights[channel / 2] * vectors[channel % 2][axis];
                    for (size_t k = 0; k < count; k++)
                        sums[version][axis * count + k] += factor * spectrum[k];
                }
            }
        }
    }
}

/* Raises the largest field and the largest error of each frequency to those of one point. */
static void note_sizes(size_t count, double complex *sums[CW_VERSIONS], double *sizes, double *errors) {
    for (size_t i = 0; i < 3 * count; i++) {
        double change = CW_ERROR_MARGIN * cabs(sums[CW_BEST][i] - sums[CW_CHECK][i]);
        sizes[i % count] = fmax(sizes[i % count], cabs(sums[CW_BEST][i]));
        if (!(change <= errors[i % count])) errors[i % count] = change;
    }
}

static cw_status solve_station(const cw_phasors *self, const station *at, const cw_analysis *analysis,
                               cw_phasor_results *results, double *sizes, cw_error *error) {
    size_t count = self->record.frequencies.count, stride = 3 * count;
    CW_SCRATCH(scratch);
    const cw_harmonics *tables;
    cw_harmonic_values harmonics;
    cw_spectra modes, closed;
    double complex *sums[CW_VERSIONS];
    CW_TRY(cw_harmonics_new(self->lmax, &scratch, &tables, error));
    CW_TRY(cw_harmonic_values_new(self->lmax, &scratch, &harmonics, error));
    CW_ALLOCATE(&scratch, sums[CW_CHECK], stride, error);
    CW_TRY(cw_analysis_spectra(analysis, at->first_channel, self->mode_count, 2 * at->radius_count, &scratch,
                               &modes, error));
    CW_TRY(cw_analysis_spectra(analysis, at->first_channel + mode_channels(self, at), at->closed,
                               3 * at->point_count, &scratch, &closed, error));
    for (size_t i = 0; i < at->point_count; i++) {
        sums[CW_BEST] = results->values + at->indices[i] * stride;
        for (int version = 0; version < CW_VERSIONS; version++)
            for (size_t j = 0; j < stride; j++)
                sums[version][j] = at->closed ? closed.values[version][i * stride + j]
                                              : 0 * analysis->scale.values[version][j % count];
        cw_harmonics_at(tables, at->points + 3 * i, &harmonics);
        add_modes(self, at, &modes, cw_norm(at->points + 3 * i), &harmonics, sums);
        note_sizes(count, sums, sizes, results->errors);
    }
    return CW_OK;
}

cw_status cw_phasors_solve(const cw_phasors *monitor, const cw_observer *observer, cw_pool *pool,
                           cw_phasor_results *results, cw_error *error) {
    size_t count = monitor->record.frequencies.count;
    CW_SCRATCH(scratch);
    cw_analysis analysis;
    double *sizes;
    results->point_count = monitor->point_count;
    CW_ALLOCATE(pool, results->values, 3 * monitor->point_count * count, error);
    CW_ALLOCATE(pool, results->errors, count, error);
    CW_ALLOCATE(&scratch, sizes, count, error);
    CW_TRY(cw_analysis_new(&monitor->record, &scratch, &analysis, error));
    for (const station *at = monitor->stations; at < monitor->stations + monitor->station_count; at++)
        if (at->point_count > 0) CW_TRY(solve_station(monitor, at, &analysis, results, sizes, error));
    cw_analysis_warn(&analysis, 1, &(cw_estimate){sizes, results->errors, LEAST_FIELD}, observer);
    return CW_OK;
}
