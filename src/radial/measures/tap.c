/* Recording a tap's channels while the system advances, and reading their spectra. */
#include "radial/measures/tap.h"

#include "numerics/vector.h"
#include "radial/stepping/profiles.h"
#include "radial/vector/loops.h"

#include <string.h>

enum { BLOCK = 32 }; /* samples that are allocated together */

static cw_radial_tap *tap_of(const cw_listener *listener) {
    return (cw_radial_tap *)((char *)listener - offsetof(cw_radial_tap, listener));
}

static const size_t *channels_of(const cw_radial_tap *self, size_t track, const cw_station *station) {
    return self->channels + (track * self->station_count + (size_t)(station - self->stations)) * CW_RELATIONS;
}

/* Where one track serves both families their media are the same, and so are the weights that are set. */
static double weight_of(const cw_track *track, const cw_station *station, cw_relation component) {
    const double *const *patterns = track->problem->patterns;
    return fmax(patterns[CW_TM] ? station->weights[CW_TM][component] : 0,
                patterns[CW_TE] ? station->weights[CW_TE][component] : 0);
}

static cw_status reserve(cw_listener *listener, long sample, cw_error *error) {
    cw_radial_tap *self = tap_of(listener);
    size_t n = (size_t)(sample - self->times.first);
    if (n < self->times.length && !self->blocks[n / BLOCK])
        CW_ALLOCATE(self->pool, self->blocks[n / BLOCK], BLOCK * self->tap.edges[self->tap.group_count],
                    error);
    return CW_OK;
}

static void read_jumps(const cw_system *view, const cw_track *track, double radius, cw_profiles *profiles) {
    const cw_problem_set *set = view->plan.problems;
    size_t samples = set->timeline.sample_count;
    memset(profiles, 0, sizeof *profiles);
    const double *jumps = track->problem->jumps + 2 * (set->interface_count - 1) * samples;
    for (cw_relation component = CW_INERTIA; component <= CW_TANGENTIAL; component++, jumps += samples)
        profiles->intensity[component][view->nodes - 1] =
            view->loops->read(jumps, &view->stencil_now) / radius;
}

static void read_track(const cw_listener *listener, const cw_system *view, size_t index, long sample) {
    const cw_radial_tap *self = tap_of(listener);
    const cw_track *track = &view->tracks[index];
    size_t n = (size_t)(sample - self->times.first);
    if (n >= self->times.length) return;
    double *row = self->blocks[n / BLOCK] + n % BLOCK;
    for (const cw_station *at = self->stations; at < self->stations + self->station_count; at++) {
        const size_t *channels = channels_of(self, index, at);
        if ((channels[0] & channels[1] & channels[2]) == CW_NO_CHANNEL) continue;
        cw_profiles profiles;
        if (at->kind == CW_AT_INTERFACE)
            read_jumps(view, track, at->radii[0], &profiles);
        else
            cw_track_profiles(view, track, at->element, &view->stencil_now, &profiles);
        for (cw_relation component = CW_INERTIA; component < CW_RELATIONS; component++) {
            if (channels[component] == CW_NO_CHANNEL) continue;
            const double *nodal = at->density ? profiles.density[component] : profiles.intensity[component];
            double weight = weight_of(track, at, component);
            for (size_t i = 0; i < at->count; i++) {
                double value = at->bases ? 0 : nodal[(size_t)at->first_node + i];
                for (size_t j = 0; at->bases && j < view->nodes; j++)
                    value += at->bases[i * view->nodes + j] * nodal[j];
                row[(channels[component] + i) * BLOCK] = weight * value;
            }
        }
    }
}

static cw_status start(cw_tap *tap, cw_sample_times times, cw_error *error) {
    cw_radial_tap *self = (cw_radial_tap *)tap;
    const cw_fields *fields = &self->solver->fields;
    self->times = times;
    self->listener = (cw_listener){times.interval, times.first, reserve, read_track, NULL, NULL};
    CW_ALLOCATE(self->pool, self->blocks, times.length / BLOCK + 1, error);
    double begin = (double)times.first * times.interval;
    if (begin < fields->time && fields->info.start < fields->time) {
        cw_fields *replay;
        CW_TRY(cw_fields_replay(fields, begin, &replay, error));
        cw_listener_attach(&self->listener, &cw_radial_of(replay)->system->listeners);
        cw_status status = cw_fields_advance(replay, fields->time, error);
        cw_fields_free(replay);
        CW_TRY(status);
    }
    cw_listener_attach(&self->listener, &self->solver->system->listeners);
    return CW_OK;
}

static void stop(cw_tap *tap) {
    cw_listener_detach(&((cw_radial_tap *)tap)->listener);
}

/* The closed forms that are known only in time, at one sample. Neighbours in the list of points that share a
 * weight go to the excitation together. */
static cw_status record_direct(cw_radial_tap *self, size_t n, double *values, cw_error *error) {
    const cw_measure_request *request = self->request;
    const cw_radial *solver = self->solver;
    double time =
        fmin(((double)self->times.first + (double)n) * self->times.interval, solver->setting.duration);
    size_t count = request->point_count;
    memset(values, 0, 3 * count * sizeof *values);
    for (size_t w = 0; w < solver->excitations.count; w++) {
        const cw_excitation *wave = solver->excitations.list[w];
        double weight = 0;
        for (size_t first = 0, i = 0; i <= count && !cw_is_known_by_frequency(wave->wave); i++) {
            double r = i < count ? fmin(cw_norm(request->points + 3 * i), solver->fields.radius) : 0;
            double next = i < count ? cw_closed_form_weight(&solver->setting, wave, request->part, r) : 0;
            if (next == weight) continue;
            const cw_field_query query = {.field = request->field,
                                          .time = time,
                                          .count = i - first,
                                          .points = request->points + 3 * first};
            if (weight != 0) CW_TRY(wave->add_field(wave, &query, weight, values + 3 * first, error));
            first = i;
            weight = next;
        }
    }
    for (size_t i = 0; i < 3 * count; i++)
        self->blocks[n / BLOCK][(self->direct + i) * BLOCK + n % BLOCK] = values[i];
    return cw_progress(solver->setting.observer, (double)n / (double)self->times.length, error);
}

static cw_status complete(cw_tap *tap, size_t *length, cw_error *error) {
    cw_radial_tap *self = (cw_radial_tap *)tap;
    cw_fields *fields = &self->solver->fields;
    CW_SCRATCH(scratch);
    CW_TRY(cw_fields_advance(fields, fields->time, error));
    size_t direct_count = tap->edges[tap->group_count] - self->direct;
    double *values;
    CW_ALLOCATE(&scratch, values, direct_count, error);
    *length = (size_t)(self->listener.next - self->times.first);
    if (*length > self->times.length) *length = self->times.length;
    for (; direct_count > 0 && self->completed < *length; self->completed++)
        CW_TRY(record_direct(self, self->completed, values, error));
    return CW_OK;
}

static void series(const cw_tap *tap, size_t channel, size_t length, double *samples) {
    const cw_radial_tap *self = (const cw_radial_tap *)tap;
    for (size_t n = 0; n < length; n += BLOCK)
        memcpy(samples + n, self->blocks[n / BLOCK] + channel * BLOCK,
               (length - n < BLOCK ? length - n : BLOCK) * sizeof *samples);
}

/* The toroidal field in the layers that are watched, weighted as it is there. */
static double remaining(const cw_tap *tap, size_t group) {
    const cw_radial_tap *self = (const cw_radial_tap *)tap;
    const cw_system *system = self->solver->system;
    const cw_mesh *mesh = system->plan.mesh;
    double largest = 0;
    for (size_t t = self->tracks[2 * group]; cw_system_is_moving(system) && t < self->tracks[2 * group + 1];
         t++)
        for (size_t e = 0; e < mesh->element_count; e++) {
            const cw_station *at = self->stations;
            while (at < self->stations + self->station_count &&
                   (at->kind != CW_AT_WATCH || mesh->layers[at->element] != mesh->layers[e]))
                at++;
            if (at == self->stations + self->station_count || !cw_track_reaches(&system->tracks[t], e))
                continue;
            cw_profiles profiles;
            cw_track_profiles(system, &system->tracks[t], e, &system->stencil_now, &profiles);
            double weight = weight_of(&system->tracks[t], at, CW_INERTIA) / mesh->edges[at->element + 1];
            for (size_t i = 0; i < system->nodes; i++)
                largest = fmax(largest, weight * cw_mesh_radius(mesh, e, (int)i) *
                                            fabs(profiles.intensity[CW_INERTIA][i]));
        }
    return largest;
}

/* A Radau step of q stages multiplies by the (q - 1, q) Pade approximant of exp(z), which errs by
 * q! (q - 1)! / ((2 q)! (2 q - 1)!) z^(2 q). Newmark's method errs by z^3 / 12 and (gamma - 1 / 2) z^2 / 2.
 */
static double drift(const cw_tap *tap, double omega) {
    const cw_stepper_choice *stepper = &((const cw_radial_tap *)tap)->solver->system->plan.stepper;
    double z = omega * stepper->dt, miss = 2;
    if (stepper->kind == CW_STEPPER_NEWMARK) return omega * z * (z / 12 + (stepper->gamma - 0.5) / 2);
    for (int i = 1; i <= stepper->stages; i++) miss *= pow(z / (stepper->stages + i), 2);
    return miss / stepper->dt;
}

cw_complex_estimate cw_component_at(const cw_tap_spectra *from, size_t mode, const cw_station *station,
                                    cw_relation component, size_t radius, size_t k) {
    const cw_radial_tap *self = from->tap;
    size_t track = self->solver->tracks[mode], channel = channels_of(self, track, station)[component];
    if (channel == CW_NO_CHANNEL) return (cw_complex_estimate){0};
    size_t at = (channel + radius) * self->request->count + k;
    double scale = 1 / weight_of(&self->solver->system->tracks[track], station, component);
    return (cw_complex_estimate){scale * from->spectra->values[at], scale * from->spectra->errors[at]};
}

static cw_status conclude(const cw_tap *tap, const cw_channel_spectra *spectra,
                          const cw_amplitudes *amplitudes, cw_pool *pool, cw_measurement *measurement,
                          cw_error *error) {
    const cw_radial_tap *self = (const cw_radial_tap *)tap;
    const cw_body *body = self->solver->setting.body;
    CW_SCRATCH(scratch);
    cw_tap_spectra from = {self, spectra, amplitudes, sqrt(body->background_eps * body->background_mu),
                           .impedance = sqrt(body->background_mu / body->background_eps)};
    if (self->surface) CW_TRY(cw_find_outgoing(&from, &scratch, error));
    if (self->request->point_count > 0) CW_TRY(cw_find_values(&from, measurement, error));
    if (self->request->kind != CW_MEASURE_POINTS) {
        const cw_expansion *expansion = &self->solver->expansion;
        CW_TRY(cw_mode_pairs_new(expansion->mode_count, expansion->modes, &scratch, &from.pairs, error));
        CW_TRY(cw_find_radiation(&from, pool, measurement, error));
        if (self->request->kind != CW_MEASURE_RADIATION)
            CW_TRY(cw_find_absorption(&from, measurement, error));
    }
    return cw_add_omitted(&from, measurement, error);
}

cw_status cw_radial_tap_new(cw_fields *fields, const cw_measure_request *request, double channel_bytes,
                            cw_pool *pool, cw_tap **tap, cw_error *error) {
    cw_radial_tap *self;
    CW_ALLOCATE(pool, self, 1, error);
    *self = (cw_radial_tap){.solver = (cw_radial *)fields, .request = request, .pool = pool};
    self->tap = (cw_tap){.accuracy = fmax(fields->info.tolerance, self->solver->resolution.excess),
                         .real_part = self->solver->setting.body->complex_valued,
                         .start = start,
                         .stop = stop,
                         .complete = complete,
                         .series = series,
                         .remaining = remaining,
                         .drift = drift,
                         .conclude = conclude};
    *tap = &self->tap;
    return cw_tap_lay_out(self, channel_bytes, error);
}
