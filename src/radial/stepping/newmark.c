/* The paper's stepper: Newmark's scheme, with every convolution by the trapezoidal rule.
 *
 * A relation's oscillators obey x' = A x + B input, so x = exp(A t) B * input, and
 *     x(n + 1) = exp(A dt) carried(n) + B input(n + 1) dt / 2,   carried = x + B input dt / 2.
 * With R = d momentum / dt and V = dU/dt, the scheme is
 *     momentum(n + 1) = momentum + dt ((1 - gamma) R + gamma R(n + 1)),
 *     U(n + 1) = U + dt (V + V(n + 1)) / 2 + dt^2 (beta - gamma / 2) (R(n + 1) - R) / b.
 * All of it is complex, as the paper's fields are. */
#include "numerics/exponential.h"
#include "radial/stepping/operator.h"
#include "radial/vector/loops.h"

#include <string.h>

/* A track holds three complex states. In the carried one, R and V take the places of U and the momentum. */
enum { BEFORE, AFTER, CARRIED, STATES };

/* The histories are read at the step's end, and either side of it for their slope. */
enum { EARLIER, LATER, AT_END, SAMPLES };

typedef struct {
    const cw_system *system;
    const cw_track *track;
    const cw_element *element;
    size_t index, size; /* of the element; from a real part to its imaginary part */
    double *after, *carried;
} site;

static site site_at(const cw_system *system, const cw_track *track, size_t e) {
    size_t size = track->op->state_size;
    double *before = track->state + cw_state_place(track->op, e);
    return (site){system,
                  track,
                  &track->op->elements[e],
                  e,
                  size,
                  before + 2 * size * AFTER,
                  before + 2 * size * CARRIED};
}

static void add_to(double *state, size_t size, size_t i, double complex change) {
    state[i] += creal(change);
    state[size + i] += cimag(change);
}

static cw_status start(cw_system *system, cw_error *error) {
    (void)error;
    system->solves = 1;
    system->state_copies = 2 * (size_t)STATES;
    system->sample_count = SAMPLES;
    system->fractions[EARLIER] = 0.5;
    system->fractions[LATER] = 1.5;
    system->fractions[AT_END] = 1;
    system->first_step--;
    return CW_OK;
}

static size_t state_count(const cw_susceptibility *medium) {
    size_t count = 0;
    for (int k = 0; k < medium->pole_count; k++) count += (size_t)medium->poles[k].order;
    return count;
}

/* exp(A dt) at one node, where the output (input - sum of strength p) / high_frequency drives each
 * oscillator. */
static cw_status propagator_at(const cw_system *system, const cw_susceptibility *medium, size_t node,
                               double complex *matrix, cw_error *error) {
    size_t count = state_count(medium), pad = system->pad;
    for (int k = 0; k < medium->pole_count; k++) {
        const cw_ade *pole = &medium->poles[k];
        size_t own = (pole->state - medium->poles[0].state) / pad, driven = own + (size_t)pole->order - 1;
        matrix[driven * count + driven] -= pole->damping[node];
        if (pole->order == 2) {
            matrix[own * count + driven] = 1;
            matrix[driven * count + own] -= pole->stiffness[node];
        }
        for (const cw_ade *other = medium->poles; other < medium->poles + medium->pole_count; other++)
            matrix[driven * count + (other->state - medium->poles[0].state) / pad] -=
                cw_entry(other->strength, pad, node) / medium->high_frequency[node];
    }
    return cw_matrix_exponential((int)count, system->plan.stepper.dt, matrix, error);
}

/* A medium's value is d output / d input within a step. Only first-order poles answer at once. */
static cw_status prepare_medium(cw_system *system, cw_susceptibility *medium, cw_error *error) {
    size_t count = state_count(medium);
    double dt = system->plan.stepper.dt;
    CW_ALLOCATE(&system->pool, medium->propagator, system->nodes * count * count, error);
    for (size_t i = 0; i < system->nodes; i++) {
        double prompt = 0;
        for (int k = 0; k < medium->pole_count; k++)
            if (medium->poles[k].order == 1)
                prompt += medium->poles[k].strength[i] / medium->high_frequency[i];
        if (prompt * dt >= 1)
            return CW_FAIL(
                error, CW_INVALID,
                "Newmark's trapezoidal rule cannot follow a medium that relaxes in %g; make 'dt' shorter "
                "than that, or use cw.steppers.radau",
                1 / prompt);
        medium->value[i] = (1 - prompt * dt / 2) / medium->high_frequency[i];
        if (count) CW_TRY(propagator_at(system, medium, i, medium->propagator + i * count * count, error));
    }
    return CW_OK;
}

/* dV(n + 1) / dR(n + 1) */
static double velocity_gain(const cw_system *system, const cw_element *element, size_t i) {
    return element->media[CW_INERTIA].value[i] * system->plan.stepper.gamma * system->plan.stepper.dt;
}

static double excess_gain(const cw_system *system, const cw_element *element, size_t i) {
    const cw_stepper_choice *scheme = &system->plan.stepper;
    return scheme->dt * scheme->dt * (scheme->beta - scheme->gamma / 2) /
           element->media[CW_INERTIA].high_frequency[i];
}

/* The inertia is dR(n + 1) / dU(n + 1). */
static cw_status prepare_element(cw_system *system, cw_element *element, cw_error *error) {
    for (cw_relation relation = CW_INERTIA; relation < CW_RELATIONS; relation++)
        CW_TRY(prepare_medium(system, &element->media[relation], error));
    for (size_t i = 0; i < system->nodes; i++)
        element->inertia[i] = 1 / (system->plan.stepper.dt / 2 * velocity_gain(system, element, i) +
                                   excess_gain(system, element, i));
    return CW_OK;
}

/* dV / dU at the ball's surface. */
static double surface_rate(const cw_system *system, const cw_operator *op) {
    const cw_element *last = &op->elements[system->plan.mesh->element_count - 1];
    return velocity_gain(system, last, system->nodes - 1) * last->inertia[system->nodes - 1];
}

static cw_status prepare_boundary(const cw_system *system, cw_operator *op, double complex *admittance,
                                  cw_error *error) {
    cw_boundary *boundary = &op->boundary;
    CW_ALLOCATE(&op->pool, boundary->propagator, 4 * boundary->count, error);
    *admittance = boundary->delay * surface_rate(system, op);
    for (size_t i = 0; i < boundary->count; i++) {
        double complex *matrix = boundary->propagator + 4 * i;
        matrix[1] = 1;
        matrix[2] = -boundary->poles.stiffness[i];
        matrix[3] = -boundary->poles.damping[i];
        CW_TRY(cw_matrix_exponential(2, system->plan.stepper.dt, matrix, error));
        *admittance -= boundary->slope[i] * system->plan.stepper.dt / 2;
    }
    return CW_OK;
}

static double offset_at(const site *at, cw_relation relation, size_t i) {
    const double *offsets = cw_track_offsets(at->system, at->track, at->index);
    double sum = 0;
    for (size_t term = 0; offsets && term < at->track->term_count; term++)
        sum += creal(at->track->amplitudes[term]) *
               offsets[(term * CW_RELATIONS + relation) * at->system->pad + i];
    return sum;
}

/* Lets a medium's oscillators run free for a step, and subtracts their part and the offsets' from `output`.
 */
static void coast(const site *at, cw_relation relation, double complex *output) {
    const cw_susceptibility *medium = &at->element->media[relation];
    size_t count = state_count(medium), pad = at->system->pad;
    for (size_t i = 0; at->track->term_count && i < at->system->nodes; i++)
        output[i] -= medium->value[i] * offset_at(at, relation, i);
    for (size_t i = 0; count && i < at->system->nodes; i++) {
        const double complex *matrix = medium->propagator + i * count * count;
        size_t first = medium->poles[0].state + i;
        for (size_t row = 0; row < count; row++) {
            double complex sum = 0;
            for (size_t k = 0; k < count; k++)
                sum += matrix[row * count + k] * cw_entry(at->carried, at->size, first + k * pad);
            cw_set_entry(at->after, at->size, first + row * pad, sum);
        }
        for (const cw_ade *pole = medium->poles; pole < medium->poles + medium->pole_count; pole++)
            output[i] -= cw_entry(pole->strength, pad, i) * cw_entry(at->after, at->size, pole->state + i) /
                         medium->high_frequency[i];
    }
}

/* Gives the oscillators their share of the new input, which is `field` less the offsets, and sets the output.
 */
static void kick(const site *at, cw_relation relation, const double complex *field) {
    const cw_susceptibility *medium = &at->element->media[relation];
    for (const cw_ade *pole = medium->poles; pole < medium->poles + medium->pole_count; pole++)
        for (size_t i = 0; i < at->system->nodes; i++) {
            size_t own = pole->state + i, driven = own + (size_t)(pole->order - 1) * at->system->pad;
            double complex share = (field[i] - offset_at(at, relation, i)) *
                                   (at->system->plan.stepper.dt / 2 / medium->high_frequency[i]);
            cw_set_entry(at->carried, at->size, own, cw_entry(at->after, at->size, own));
            add_to(at->after, at->size, driven, share);
            cw_set_entry(at->carried, at->size, driven, cw_entry(at->after, at->size, driven) + share);
        }
    for (size_t i = 0; i < at->system->nodes; i++) {
        double complex rest = field[i] - offset_at(at, relation, i);
        for (const cw_ade *pole = medium->poles; pole < medium->poles + medium->pole_count; pole++)
            rest -=
                cw_entry(pole->strength, at->system->pad, i) * cw_entry(at->after, at->size, pole->state + i);
        cw_set_entry(at->after, at->size, medium->output + i, rest / medium->high_frequency[i]);
    }
}

static void differentiate(const site *at, const double *matrix, const double complex *values,
                          double complex *product) {
    double parts[2 * CW_MAX_NODES], slopes[2 * CW_MAX_NODES];
    for (size_t i = 0; i < at->system->nodes; i++) cw_set_entry(parts, CW_MAX_NODES, i, values[i]);
    for (size_t part = 0; part <= CW_MAX_NODES; part += CW_MAX_NODES)
        at->system->loops->multiply(at->system, matrix, at->element->scale, parts + part, slopes + part);
    for (size_t i = 0; i < at->system->nodes; i++) product[i] = cw_entry(slopes, CW_MAX_NODES, i);
}

/* Leaves U, the momentum and V as they would be with R(n + 1) = 0, and sets the loads. */
static void predict(const site *at) {
    const cw_system *system = at->system;
    const cw_element *element = at->element;
    size_t pad = system->pad, size = at->size;
    double dt = system->plan.stepper.dt, *loads = cw_track_stages(system, at->track, at->index);
    double complex known[CW_RELATIONS][CW_MAX_NODES];
    for (cw_relation relation = CW_INERTIA; relation < CW_RELATIONS; relation++) {
        memset(known[relation], 0, system->nodes * sizeof **known);
        coast(at, relation, known[relation]);
    }
    if (element->media[CW_TANGENTIAL].pole_count || at->track->term_count) {
        for (size_t i = 0; i < system->nodes; i++) known[CW_TANGENTIAL][i] *= element->weights[i];
        differentiate(at, system->derivative_transposed, known[CW_TANGENTIAL], known[CW_TANGENTIAL]);
    }
    for (size_t i = 0; i < system->nodes; i++) {
        double complex force = cw_entry(at->carried, size, i),
                       velocity = cw_entry(at->carried, size, pad + i);
        add_to(at->after, size, pad + i, dt * (1 - system->plan.stepper.gamma) * force);
        double complex next =
            element->media[CW_INERTIA].value[i] * cw_entry(at->after, size, pad + i) + known[CW_INERTIA][i];
        add_to(at->after, size, i, dt / 2 * (velocity + next) - excess_gain(system, element, i) * force);
        cw_set_entry(at->carried, size, pad + i, next);
        cw_set_entry(loads, pad, i,
                     element->weights[i] *
                             (element->inertia[i] * cw_entry(at->after, size, i) - known[CW_RADIAL][i]) -
                         known[CW_TANGENTIAL][i]);
    }
}

static void predict_boundary(const cw_system *system, const cw_track *track) {
    const cw_boundary *boundary = &track->op->boundary;
    size_t end = system->plan.mesh->element_count, node = system->nodes - 1;
    site at = site_at(system, track, end), last = site_at(system, track, end - 1);
    double complex load =
        boundary->delay * (surface_rate(system, track->op) * cw_entry(last.after, at.size, node) -
                           cw_entry(last.carried, at.size, system->pad + node));
    for (size_t i = 0; i < boundary->count; i++) {
        const double complex *matrix = boundary->propagator + 4 * i;
        size_t own = boundary->poles.state + i, driven = own + boundary->pad;
        double complex p = cw_entry(at.carried, at.size, own), rate = cw_entry(at.carried, at.size, driven);
        cw_set_entry(at.carried, at.size, own, creal(matrix[0]) * p + creal(matrix[1]) * rate);
        cw_set_entry(at.carried, at.size, driven, creal(matrix[2]) * p + creal(matrix[3]) * rate);
        load += boundary->poles.strength[i] * cw_entry(at.carried, at.size, own) +
                boundary->slope[i] * cw_entry(at.carried, at.size, driven);
    }
    cw_set_entry(cw_track_stages(system, track, end), CW_PAD, 0, load);
}

static void correct_boundary(const cw_system *system, const cw_track *track) {
    const cw_boundary *boundary = &track->op->boundary;
    site at = site_at(system, track, system->plan.mesh->element_count);
    double complex u = cw_entry(cw_track_stages(system, track, at.index), CW_PAD, 0);
    cw_set_entry(at.after, at.size, 0, u);
    for (size_t i = 0; i < boundary->count; i++)
        add_to(at.carried, at.size, boundary->poles.state + boundary->pad + i, system->plan.stepper.dt * u);
}

static void correct(const site *at) {
    const cw_system *system = at->system;
    const double *solution = cw_track_stages(system, at->track, at->index);
    for (size_t i = 0; i < system->nodes; i++) {
        double complex u = cw_entry(solution, system->pad, i);
        double complex force = at->element->inertia[i] * (u - cw_entry(at->after, at->size, i));
        cw_set_entry(at->after, at->size, i, u);
        cw_set_entry(at->carried, at->size, i, force);
        add_to(at->after, at->size, system->pad + i,
               system->plan.stepper.gamma * system->plan.stepper.dt * force);
        add_to(at->carried, at->size, system->pad + i, velocity_gain(system, at->element, i) * force);
    }
}

static void drive_oscillators(const site *at) {
    const cw_susceptibility *media = at->element->media;
    size_t nodes = at->system->nodes;
    double beta = at->track->op->degree * (at->track->op->degree + 1.0);
    double complex field[CW_MAX_NODES];
    for (cw_relation relation = CW_INERTIA; relation < CW_RELATIONS; relation++) {
        if (media[relation].pole_count == 0) continue;
        for (size_t i = 0; i < nodes; i++) {
            field[i] = cw_entry(at->after, at->size, relation == CW_INERTIA ? at->system->pad + i : i);
            if (relation == CW_RADIAL)
                field[i] *= beta * at->element->inverse_radii[i] * at->element->inverse_radii[i];
        }
        if (relation == CW_TANGENTIAL) differentiate(at, at->system->derivative, field, field);
        kick(at, relation, field);
    }
}

/* One element's end at a vertex. */
typedef struct {
    site at;
    size_t node;
    double high_frequency, mass;
    double complex velocity, acceleration;
} side;

static side side_of(const cw_system *system, const cw_track *track, size_t vertex, bool inside) {
    side end = {.node = inside ? system->nodes - 1 : 0};
    if (inside ? vertex == track->op->first : vertex == system->plan.mesh->element_count) return end;
    end.at = site_at(system, track, inside ? vertex - 1 : vertex);
    if (end.at.element->conductor) return end;
    end.high_frequency = end.at.element->media[CW_INERTIA].high_frequency[end.node];
    end.mass = end.high_frequency * end.at.element->weights[end.node];
    end.velocity = cw_entry(end.at.carried, end.at.size, system->pad + end.node);
    end.acceleration = cw_entry(end.at.carried, end.at.size, end.node) / end.high_frequency;
    return end;
}

static void set_motion(const side *end, double complex velocity, double complex acceleration) {
    if (!end->at.element || end->at.element->conductor) return;
    size_t pad = end->at.system->pad;
    add_to(end->at.after, end->at.size, pad + end->node, end->high_frequency * (velocity - end->velocity));
    cw_set_entry(end->at.carried, end->at.size, pad + end->node, velocity);
    cw_set_entry(end->at.carried, end->at.size, end->node, end->high_frequency * acceleration);
}

/* Only the two ends' common motion obeys Newmark's scheme. Their difference is prescribed, and left to the
 * scheme its velocity would swing from step to step; so it is set, keeping the total momentum. */
static void join(const cw_system *system, const cw_track *track, size_t vertex, double jump_rate) {
    side inner = side_of(system, track, vertex, true), outer = side_of(system, track, vertex, false);
    if (cw_vertex_is_fixed(system, track->op, vertex)) {
        set_motion(&inner, jump_rate, 0);
        set_motion(&outer, -jump_rate, 0);
    } else if (inner.mass > 0 && outer.mass > 0) {
        double share = inner.mass / (inner.mass + outer.mass);
        double complex velocity = share * (inner.velocity - jump_rate) + (1 - share) * outer.velocity;
        double complex acceleration = share * inner.acceleration + (1 - share) * outer.acceleration;
        set_motion(&inner, velocity + jump_rate, acceleration);
        set_motion(&outer, velocity, acceleration);
    }
}

static double jump_at(const cw_system *system, const cw_track *track, size_t row, const cw_stencil *stencil) {
    const double *jumps = track->problem->jumps;
    return jumps ? system->loops->read(jumps + row * system->plan.problems->timeline.sample_count, stencil)
                 : 0;
}

static void join_vertices(const cw_system *system, const cw_track *track, const cw_stencil *stencils) {
    for (size_t vertex = track->op->first, p = 0; vertex < system->plan.mesh->element_count; vertex++) {
        double change = 0;
        if (p < system->plan.problems->interface_count && system->interfaces[p] == vertex) {
            change = jump_at(system, track, 2 * p, &stencils[LATER]) -
                     jump_at(system, track, 2 * p, &stencils[EARLIER]);
            p++;
        }
        join(system, track, vertex, change / system->plan.stepper.dt);
    }
}

static void for_each_element(const cw_system *system, const cw_track *track, void (*action)(const site *)) {
    for (size_t e = track->op->first; e < system->plan.mesh->element_count; e++) {
        site at = site_at(system, track, e);
        if (!at.element->conductor) action(&at);
    }
}

static void step(const cw_system *system, const cw_track *track, const cw_stencil *stencils, bool dense,
                 cw_workspace *space) {
    (void)dense;
    size_t size = 2 * track->op->state_size;
    memcpy(track->state + size * BEFORE, track->state + size * AFTER, size * sizeof *track->state);
    for (size_t term = 0; term < track->term_count; term++)
        track->amplitudes[term] =
            cw_volume_amplitude(system, track->problem->volume, term, &stencils[AT_END]);
    for (size_t row = 0; row < 2 * system->plan.problems->interface_count; row++)
        space->jumps[row] = jump_at(system, track, row, &stencils[AT_END]);
    for_each_element(system, track, predict);
    predict_boundary(system, track);
    system->loops->solve(system, track, space);
    correct_boundary(system, track);
    if (track->op->degree > 0) for_each_element(system, track, correct);
    join_vertices(system, track, stencils);
    for_each_element(system, track, drive_oscillators);
}

/* Linear interpolation keeps the scheme's order. */
static void settle(cw_system *system) {
    system->now.start = 1 - system->fraction;
}

static void row_now(const cw_system *system, const cw_track *track, size_t element, size_t row,
                    double *values) {
    const double *before = track->state + cw_state_place(track->op, element) + row;
    const double *after = site_at(system, track, element).after + row;
    size_t count = element < system->plan.mesh->element_count ? system->pad : CW_PAD;
    for (size_t i = 0; i < count; i++)
        values[i] = system->now.start * before[i] + system->fraction * after[i];
}

const cw_stepper cw_newmark = {start, prepare_element, prepare_boundary, step, settle, row_now};
