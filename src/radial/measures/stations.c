/* Choosing where a tap records, and numbering its channels. */
#include "radial/measures/tap.h"

#include "media/loss.h"
#include "numerics/vector.h"
#include "radial/measures/tuning.h"
#include "radial/stepping/operator.h"
#include "radial/stepping/profiles.h"

enum { ELECTRIC = 1, MAGNETIC = 2, BOTH = 3 }; /* the fields that a station records */
enum { DIRECT_GROUP = 192 };                   /* channels of closed forms that share a predictor */

/* A term of order 2 in a graded layer, as in a cloak. */
static bool rings_by_radius(const cw_layer *layer) {
    for (cw_coefficient coefficient = CW_EPS_RADIAL; layer->graded && coefficient <= CW_MU_TANGENTIAL;
         coefficient++) {
        cw_dispersion medium;
        cw_layer_dispersion(layer, coefficient, layer->outer, &medium);
        for (int i = 0; i < medium.term_count; i++)
            if (medium.terms[i].order == 2) return true;
    }
    return false;
}

static int field_of(cw_coefficient coefficient) {
    return coefficient < CW_MU_RADIAL ? ELECTRIC : MAGNETIC;
}

static int lossy_fields(const cw_layer *layer) {
    int fields = rings_by_radius(layer) ? BOTH : 0;
    for (cw_coefficient coefficient = CW_EPS_RADIAL; coefficient <= CW_MU_TANGENTIAL; coefficient++)
        if (cw_is_damped(layer, coefficient)) fields |= field_of(coefficient);
    return fields;
}

bool cw_absorbs_nothing(const cw_body *body) {
    for (size_t i = 0; i < body->layer_count; i++)
        if (lossy_fields(&body->layers[i])) return false;
    return true;
}

/* Adds a station at `count` nodes from `first_node` on, with the given fields and the components before
 * `end`. */
static cw_station *add_station(cw_radial_tap *self, cw_station_kind kind, size_t element, int first_node,
                               int count, int fields, cw_relation end) {
    const cw_mesh *mesh = self->solver->expansion.mesh;
    const cw_layer *layer = mesh->layers[element];
    const cw_measure_request *request = self->request;
    cw_station *added = &self->stations[self->station_count++];
    *added = (cw_station){kind, element, (size_t)count, .first_node = first_node};
    added->density = kind == CW_AT_POINTS && request->field > CW_FIELD_H;
    added->apart = kind == CW_AT_POINTS && rings_by_radius(layer);
    for (int i = 0; i < count; i++) added->radii[i] = cw_mesh_radius(mesh, element, first_node + i);
    double outer = mesh->edges[element + 1], omega = request->omega[request->count / 2];
    for (cw_family family = CW_TM; family <= CW_TE; family++)
        for (cw_relation component = CW_INERTIA; component < end; component++) {
            cw_coefficient coefficient = cw_coefficient_of(family, component);
            double size = sqrt(fmax(1, fmin(cabs(cw_layer_value(layer, coefficient, outer, omega)), 1e30)));
            if (kind == CW_AT_INTERFACE) size = component == CW_INERTIA ? omega : 1;
            if (fields & field_of(coefficient))
                added->weights[family][component] =
                    outer / self->tap.radius * (added->density ? 1 / size : size);
        }
    return added;
}

/* The first element beyond all that drives the stepped field. A smaller sphere has its record complete
 * sooner, but on an interface itself the values between steps are ten times less accurate. */
static size_t surface_element(const cw_radial *solver) {
    const cw_problem_set *set = &solver->resolution.problems;
    double radius = solver->setting.interface_radius;
    if (set->interface_count > 0) radius = fmax(radius, set->interfaces[set->interface_count - 1]);
    for (const cw_problem *problem = set->problems; problem < set->problems + set->count; problem++)
        if (problem->volume) radius = fmax(radius, problem->volume->edges[problem->volume->piece_count]);
    return cw_mesh_element_at(solver->expansion.mesh, radius * (1 + 10 * CW_TOUCHING));
}

static void add_surface(cw_radial_tap *self, size_t element) {
    const cw_mesh *mesh = self->solver->expansion.mesh;
    const cw_problem_set *set = &self->solver->resolution.problems;
    int last = mesh->node_count - 1;
    self->surface = add_station(self, CW_AT_SURFACE, element, last, 1, BOTH, CW_RADIAL);
    if (set->interface_count == 0) return;
    size_t inside = cw_mesh_element_at(mesh, set->interfaces[set->interface_count - 1]);
    self->interface = add_station(self, CW_AT_INTERFACE, inside, last, 1, BOTH, CW_RADIAL);
}

static bool is_in_body(const cw_radial *solver, size_t element) {
    return solver->expansion.mesh->edges[element] < solver->setting.body->radius;
}

/* Spreads them evenly over the body's elements, from the outermost inwards. They lie off the edges, where a
 * conductor may hold a mode at zero. */
static void add_watches(cw_radial_tap *self) {
    const cw_mesh *mesh = self->solver->expansion.mesh;
    size_t count = 0;
    for (int pass = 0; pass < 2; pass++) {
        size_t stride = (count + CW_WATCHED_RADII - 1) / CW_WATCHED_RADII, seen = 0;
        for (size_t e = mesh->element_count; e-- > 0;) {
            if (!is_in_body(self->solver, e) || mesh->layers[e]->conductor ||
                rings_by_radius(mesh->layers[e]))
                continue;
            if (stride > 0 && seen % stride == 0)
                add_station(self, CW_AT_WATCH, e, (mesh->node_count - 1) * 2 / 3, 1, BOTH, CW_TANGENTIAL);
            seen++;
        }
        count = seen;
    }
}

/* What the body does to a wave at one frequency, roughly, from the middle of each element. */
typedef struct {
    double contrast;   /* see CW_FAINT_CONTRAST */
    double absorption; /* over the cross section. Only 3 / (eps + 2) of the field enters a dense medium */
    int fields;        /* that meet a contrast */
} strength;

static strength strength_at(const cw_radial *solver, double omega) {
    const cw_mesh *mesh = solver->expansion.mesh;
    const cw_body *body = solver->setting.body;
    double size = sqrt(body->background_eps * body->background_mu) * omega * body->radius;
    strength found = {0};
    for (size_t e = 0; e < mesh->element_count && is_in_body(solver, e); e++) {
        double inner = mesh->edges[e] / body->radius, outer = mesh->edges[e + 1] / body->radius, largest = 0;
        for (cw_coefficient coefficient = CW_EPS_RADIAL; coefficient <= CW_MU_TANGENTIAL; coefficient++) {
            double complex value =
                cw_layer_value(mesh->layers[e], coefficient, body->radius * (inner + outer) / 2, omega) /
                (field_of(coefficient) == ELECTRIC ? body->background_eps : body->background_mu);
            largest = fmax(largest, cabs(value - 1));
            found.fields |= value != 1 || mesh->layers[e]->graded ? field_of(coefficient) : 0;
            found.absorption += size * fabs(cimag(value)) * pow(3 / (cabs(value) + 2), 2) *
                                (pow(outer, 3) - pow(inner, 3)) / 2;
        }
        found.contrast += mesh->layers[e]->conductor ? INFINITY : largest * (outer - inner) * fmax(1, size);
    }
    return found;
}

/* Whether the stepped field is the total one in an element. */
static bool is_total(const cw_radial *solver, size_t element) {
    const double *edges = solver->expansion.mesh->edges + element;
    for (size_t i = 0; i < solver->excitations.count; i++)
        if (cw_closed_form_weight(&solver->setting, solver->excitations.list[i], CW_PART_TOTAL,
                                  (edges[0] + edges[1]) / 2) != 0)
            return false;
    return true;
}

/* Records the field throughout the body where a result would otherwise be a small difference. */
static void add_volume(cw_radial_tap *self, double channel_bytes) {
    const cw_radial *solver = self->solver;
    const cw_mesh *mesh = solver->expansion.mesh;
    cw_measure_kind kind = self->request->kind;
    int contrasted = 0;
    self->lossy = kind == CW_MEASURE_DECAY;
    for (size_t k = 0; k < self->request->count; k++) {
        strength found = strength_at(solver, self->request->omega[k]);
        self->faint = self->faint || found.contrast < CW_FAINT_CONTRAST;
        self->lossy =
            self->lossy || (kind == CW_MEASURE_EXTINCTION && found.absorption < CW_STRONG_ABSORPTION);
        contrasted |= found.fields;
    }
    for (size_t i = 0; i < solver->excitations.count; i++)
        self->faint = self->faint && solver->excitations.list[i]->add_field;
    double nodes = 0;
    for (size_t e = 0; e < mesh->element_count && is_in_body(solver, e); e++) {
        bool usable = is_total(solver, e) && !rings_by_radius(mesh->layers[e]);
        self->faint = self->faint && usable;
        self->lossy = self->lossy && (usable || !lossy_fields(mesh->layers[e]));
        nodes += mesh->node_count;
    }
    if (1.5 * nodes * (double)solver->system->track_count * channel_bytes > CW_MAX_VOLUME_BYTES)
        self->faint = self->lossy = false;
    for (size_t e = 0; e < mesh->element_count && is_in_body(solver, e); e++) {
        int fields = (self->faint && !mesh->layers[e]->background ? contrasted : 0) |
                     (self->lossy ? lossy_fields(mesh->layers[e]) : 0);
        if (fields) add_station(self, CW_AT_VOLUME, e, 0, mesh->node_count, fields, CW_RELATIONS);
    }
}

/* A station records the points' own radii where those are few, and otherwise the element's nodes. */
static void note_radius(const cw_mesh *mesh, double r, cw_station *at) {
    size_t nodes = (size_t)mesh->node_count;
    for (size_t i = 0; i < at->count; i++)
        if (at->count == nodes || fabs(at->radii[i] - r) <= 1e-14 * r) return;
    at->radii[at->count++] = r;
    for (size_t i = 0; at->count == nodes && i < nodes; i++)
        at->radii[i] = cw_mesh_radius(mesh, at->element, (int)i);
}

static cw_status add_points(cw_radial_tap *self, cw_error *error) {
    const cw_measure_request *request = self->request;
    const cw_mesh *mesh = self->solver->expansion.mesh;
    size_t first = self->station_count, nodes = (size_t)mesh->node_count;
    int fields = request->field == CW_FIELD_E || request->field == CW_FIELD_D ? ELECTRIC : MAGNETIC;
    for (size_t i = 0; i < request->point_count; i++) {
        double r = fmin(cw_norm(request->points + 3 * i), self->solver->fields.radius);
        size_t e = cw_mesh_element_at(mesh, r);
        if (r > self->outgoing_from) continue;
        if (!self->point_stations[e])
            self->point_stations[e] = add_station(self, CW_AT_POINTS, e, 0, 0, fields, CW_RELATIONS);
        note_radius(mesh, r, &self->stations[self->point_stations[e] - self->stations]);
    }
    for (cw_station *at = self->stations + first; at < self->stations + self->station_count; at++) {
        if (at->count == nodes) continue;
        double *bases;
        CW_ALLOCATE(self->pool, bases, at->count * nodes, error);
        for (size_t i = 0; i < at->count; i++)
            cw_mesh_basis(mesh, at->element, at->radii[i], bases + i * nodes);
        at->bases = bases;
    }
    return CW_OK;
}

/* Gives a station's channels in the tracks from `first` to before `end` the next numbers. */
static size_t number_station(cw_radial_tap *self, size_t station, size_t first, size_t end, size_t next) {
    const cw_station *at = &self->stations[station];
    for (size_t t = first; t < end; t++) {
        const cw_track *track = &self->solver->system->tracks[t];
        const double *const *patterns = track->problem->patterns;
        bool reached = at->kind == CW_AT_INTERFACE ? track->problem->jumps != NULL
                                                   : cw_track_reaches(track, at->element);
        for (cw_relation component = CW_INERTIA; component < CW_RELATIONS; component++) {
            bool wanted = reached && ((patterns[CW_TM] && at->weights[CW_TM][component] > 0) ||
                                      (patterns[CW_TE] && at->weights[CW_TE][component] > 0));
            self->channels[(t * self->station_count + station) * CW_RELATIONS + component] =
                wanted ? next : CW_NO_CHANNEL;
            next += wanted ? at->count : 0;
        }
    }
    return next;
}

/* Neighbouring tracks that share an operator share its resonances, and form a group. */
static cw_status number_channels(cw_radial_tap *self, size_t direct_count, cw_error *error) {
    const cw_system *system = self->solver->system;
    size_t *edges, groups = 0,
                   most = system->track_count * (self->station_count + 1) + direct_count / DIRECT_GROUP + 1;
    CW_ALLOCATE(self->pool, edges, most + 1, error);
    CW_ALLOCATE(self->pool, self->tracks, 2 * most, error);
    CW_ALLOCATE(self->pool, self->channels, system->track_count * self->station_count * CW_RELATIONS, error);
    for (size_t first = 0, end = 0; first < system->track_count; first = end) {
        while (end < system->track_count && system->tracks[end].op == system->tracks[first].op) end++;
        size_t next = edges[groups];
        for (size_t s = 0; s < self->station_count; s++)
            if (!self->stations[s].apart) next = number_station(self, s, first, end, next);
        self->tracks[2 * groups] = first;
        self->tracks[2 * groups + 1] = end;
        edges[++groups] = next;
        for (size_t s = 0; s < self->station_count; s++)
            if (self->stations[s].apart) edges[++groups] = next = number_station(self, s, first, end, next);
    }
    self->direct = edges[groups];
    for (size_t done = 0; done < direct_count;) {
        done += direct_count - done < DIRECT_GROUP ? direct_count - done : DIRECT_GROUP;
        edges[++groups] = self->direct + done;
    }
    self->tap.group_count = groups;
    self->tap.edges = edges;
    return CW_OK;
}

cw_status cw_tap_lay_out(cw_radial_tap *self, double channel_bytes, cw_error *error) {
    const cw_radial *solver = self->solver;
    const cw_measure_request *request = self->request;
    const cw_mesh *mesh = solver->expansion.mesh;
    CW_ALLOCATE(self->pool, self->stations, 2 * mesh->element_count + 2 + CW_WATCHED_RADII, error);
    // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers
    CW_ALLOCATE(self->pool, self->point_stations, mesh->element_count, error);
    size_t surface = surface_element(solver);
    double farthest = 0, interface = solver->setting.interface_radius;
    for (size_t i = 0; i < request->point_count; i++)
        farthest = fmax(farthest, cw_norm(request->points + 3 * i));
    bool outgoing = request->kind != CW_MEASURE_POINTS || farthest > interface, in_time = false;
    self->outgoing_from = mesh->edges[surface + 1];
    self->tap.radius = outgoing ? self->outgoing_from : interface;
    for (size_t i = 0; i < solver->excitations.count; i++) {
        const cw_excitation *wave = solver->excitations.list[i];
        in_time = in_time || (wave->add_field && !cw_is_known_by_frequency(wave->wave));
    }
    if (in_time) self->tap.radius = fmax(self->tap.radius, farthest);
    if (request->part != CW_PART_INCIDENT) {
        if (outgoing) add_surface(self, surface);
        add_watches(self);
        if (outgoing) add_volume(self, channel_bytes);
        if (self->faint) self->outgoing_from = interface;
        CW_TRY(add_points(self, error));
    }
    return number_channels(self, in_time ? 3 * request->point_count : 0, error);
}
