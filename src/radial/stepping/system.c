/* Laying out a system: its elements, interfaces, operators and tracks. */
#include "radial/stepping/system.h"

#include "base/parallel.h"
#include "numerics/quadrature.h"
#include "numerics/sort.h"
#include "radial/stepping/operator.h"
#include "radial/stepping/tuning.h"
#include "radial/vector/loops.h"

#include <math.h>

static cw_status new_derivatives(cw_system *system, cw_error *error) {
    const cw_mesh *mesh = system->plan.mesh;
    size_t nodes = system->nodes, pad = system->pad;
    double matrix[CW_MAX_NODES * CW_MAX_NODES], barycentric[CW_MAX_NODES];
    CW_ALLOCATE(&system->pool, system->derivative, 2 * nodes * pad, error);
    system->derivative_transposed = system->derivative + nodes * pad;
    cw_differentiation(mesh->node_count, mesh->nodes, mesh->barycentric, matrix);
    for (size_t i = 0; i < nodes; i++)
        for (size_t k = 0; k < nodes; k++)
            system->derivative[k * pad + i] = system->derivative_transposed[i * pad + k] =
                matrix[i * nodes + k];
    cw_barycentric(mesh->node_count - 1, mesh->nodes + 1, barycentric);
    cw_lagrange(mesh->node_count - 1, mesh->nodes + 1, barycentric, -1, system->to_centre + 1);
    return CW_OK;
}

static cw_status new_interfaces(cw_system *system, cw_error *error) {
    const cw_problem_set *set = system->plan.problems;
    CW_ALLOCATE(&system->pool, system->interfaces, set->interface_count, error);
    for (size_t p = 0; p < set->interface_count; p++)
        system->interfaces[p] = cw_mesh_element_at(system->plan.mesh, set->interfaces[p]) + 1;
    return CW_OK;
}

static double innermost_drive(const cw_problem_set *set) {
    double radius = set->interface_count ? set->interfaces[0] : INFINITY;
    for (size_t i = 0; i < set->count; i++)
        if (set->problems[i].volume) radius = fmin(radius, set->problems[i].volume->edges[0]);
    return radius;
}

static void place_offsets(const cw_mesh *mesh, const cw_volume *volume, cw_track *track) {
    track->term_count = volume->term_count;
    track->offsets_first = cw_mesh_element_at(mesh, nextafter(volume->edges[0], INFINITY));
    track->offsets_end = cw_mesh_element_at(mesh, volume->edges[volume->piece_count]) + 1;
}

static cw_status new_tracks(cw_system *system, cw_error *error) {
    const cw_problem_set *set = system->plan.problems;
    size_t degrees = set->count ? (size_t)set->problems[set->count - 1].degree + 1 : 0;
    CW_ALLOCATE(&system->pool, system->operators, set->count < 2 * degrees ? set->count : 2 * degrees, error);
    CW_ALLOCATE(&system->pool, system->tracks, set->count, error);
    system->track_count = set->count;
    double matrices = (double)(set->count < degrees ? set->count : degrees) *
                      (double)system->plan.mesh->element_count * (double)system->solves;
    system->compact =
        system->solves > 2 && system->nodes > 8 &&
        matrices * (double)(system->nodes * 2 * system->pad * sizeof(double)) > CW_COMPACT_BYTES;
    double innermost = innermost_drive(set);
    cw_operator *latest[2] = {NULL, NULL};
    for (size_t i = 0; i < set->count; i++) {
        const cw_problem *problem = &set->problems[i];
        cw_family family = system->plan.setting->body->self_dual ? CW_TM : problem->family;
        if (!system->elements[family])
            CW_TRY(cw_elements_new(system, family, &system->elements[family], error));
        if (!latest[family] || latest[family]->degree != problem->degree) {
            latest[family] = &system->operators[system->operator_count++];
            *latest[family] = (cw_operator){.degree = problem->degree, family, system->elements[family]};
            cw_operator_lay_out(system, innermost, latest[family]);
        }
        latest[family]->track_count++;
        system->tracks[i] = (cw_track){.problem = problem, .op = latest[family]};
        if (problem->volume) place_offsets(system->plan.mesh, problem->volume, &system->tracks[i]);
    }
    return CW_OK;
}

static size_t offsets_size(const cw_system *system, const cw_track *track) {
    return (track->offsets_end - track->offsets_first) * track->term_count * CW_RELATIONS * system->pad;
}

static size_t track_size(const cw_system *system, const cw_track *track) {
    return (system->state_copies + 2 * system->solves) * track->op->state_size + offsets_size(system, track) +
           track->term_count * 2 * CW_MAX_STAGES;
}

/* The arithmetic of one solve on one element, as radial/vector/body.h does it without volume sources. */
static double element_flops(const cw_system *system, const cw_element *element) {
    double nodes = (double)system->nodes, per_node = 8 * (nodes - 2) + 76;
    for (cw_relation relation = CW_INERTIA; relation < CW_RELATIONS; relation++) {
        const cw_susceptibility *medium = &element->media[relation];
        if (medium->pole_count > 0) per_node += relation == CW_TANGENTIAL ? 8 * nodes + 24 : 24;
        for (int k = 0; k < medium->pole_count; k++) per_node += medium->poles[k].order == 2 ? 73 : 36;
    }
    return nodes * per_node;
}

static double drives_size(const cw_problem_set *set) {
    double doubles = 0;
    for (const cw_problem *problem = set->problems; problem < set->problems + set->count; problem++) {
        const cw_volume *volume = problem->volume;
        doubles += 2 * problem->degree + 1;
        if (problem->jumps) doubles += 2 * (double)set->interface_count * (double)set->timeline.sample_count;
        if (volume)
            doubles +=
                (double)(volume->term_count * CW_RELATIONS * volume->piece_count) * volume->piece_nodes;
    }
    return doubles;
}

/* The boundaries are not yet made, and count as exact. */
static cw_status measure(cw_system *system, cw_error *error) {
    double solves = (double)system->solves, doubles = 0;
    size_t end = system->plan.mesh->element_count;
    for (size_t i = 0; i < system->operator_count; i++) {
        const cw_operator *op = &system->operators[i];
        double flops = 45.0 * op->degree, tracks = (double)op->track_count;
        for (size_t e = op->first; e < end; e++)
            if (!op->elements[e].conductor) flops += element_flops(system, &op->elements[e]);
        doubles +=
            (double)op->factors_size + (double)(end - op->first) * 10 * solves +
            (CW_PAD + op->degree) * (2 + solves + tracks * ((double)system->state_copies + 2 * solves));
        system->flops_per_step += tracks * solves * flops;
    }
    for (size_t i = 0; i < system->track_count; i++)
        doubles += (double)track_size(system, &system->tracks[i]);
    for (cw_family family = CW_TM; family <= CW_TE; family++)
        for (size_t e = 0; system->elements[family] && e < end; e++) {
            const cw_element *element = &system->elements[family][e];
            doubles += solves * (double)(element->factors.stride + 8 * system->pad + element->state_size);
        }
    /* While the drives are made, a wave holds about half as much again of its own. */
    system->bytes = sizeof(double) * drives_size(system->plan.problems) +
                    fmax(sizeof(double) * doubles, 1.5 * system->plan.problems->passing_bytes);
    if (system->bytes <= CW_MAX_BYTES) return CW_OK;
    return CW_FAIL(
        error, CW_LIMIT,
        "the simulation needs %.3g GB for %zu radial problems, past the limit of %g GB. " CW_UNITS_HINT,
        1e-9 * system->bytes, system->track_count, 1e-9 * CW_MAX_BYTES);
}

/* The tolerance of a compressed kernel, or 0 where the exact one is cheaper. */
static double kernel_tolerance(const cw_system *system, const cw_operator *op) {
    const cw_setting *setting = system->plan.setting;
    double steps = setting->duration / system->plan.stepper.dt - (double)system->first_step;
    if ((op->degree - CW_COMPRESSED_POLES) * steps * (double)op->track_count < CW_COMPRESSION_COST) return 0;
    double periods = system->plan.omega_max * (setting->duration - system->plan.begin);
    return fmax(1e-12, setting->tolerance / fmax(CW_KERNEL_MARGIN, periods));
}

/* Operators of the same degree are neighbours, and the first of them serves both. */
static cw_status bound_operators(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    CW_SCRATCH(scratch);
    const cw_system *system = context;
    cw_operator *op = &system->operators[index];
    if (index > 0 && op[-1].degree == op->degree) return CW_OK;
    cw_kernel sigma = {0};
    if (op->degree > 0)
        CW_TRY(cw_kernel_sigma(op->degree, kernel_tolerance(system, op), &scratch, &sigma, error));
    CW_TRY(cw_operator_bound(system, &sigma, op, error));
    if (index + 1 == system->operator_count || op[1].degree != op->degree) return CW_OK;
    return cw_operator_bound(system, &sigma, op + 1, error);
}

static cw_status lay_out(cw_system *system, cw_error *error) {
    system->loops = cw_loops_for(system->plan.vector);
    system->stepper = system->plan.stepper.kind == CW_STEPPER_NEWMARK ? &cw_newmark : &cw_radau;
    system->nodes = (size_t)system->plan.mesh->node_count;
    system->pad = (system->nodes + CW_PAD - 1) / CW_PAD * CW_PAD;
    system->first_step = lround(floor(system->plan.begin / system->plan.stepper.dt));
    CW_TRY(system->stepper->start(system, error));
    system->step = system->first_step - 1;
    CW_TRY(new_derivatives(system, error));
    CW_TRY(new_interfaces(system, error));
    CW_TRY(new_tracks(system, error));
    CW_TRY(measure(system, error));
    return cw_parallel(system->plan.setting->threads, system->operator_count, bound_operators, system, error);
}

cw_status cw_system_new(const cw_system_plan *plan, cw_system **system, cw_error *error) {
    cw_pool pool = {0};
    CW_ALLOCATE(&pool, *system, 1, error);
    (*system)->pool = pool;
    (*system)->plan = *plan;
    cw_status status = lay_out(*system, error);
    if (status == CW_OK) return CW_OK;
    cw_system_free(*system);
    *system = NULL;
    return status;
}

void cw_system_free(cw_system *system) {
    if (!system) return;
    while (system->listeners) cw_listener_detach(system->listeners);
    for (size_t i = 0; i < system->operator_count; i++) cw_pool_release(&system->operators[i].pool);
    cw_pool pool = system->pool;
    cw_pool_release(&pool);
}

/* The source's profiles at one node. Its piece is found from just inside the element, for nodes on edges. */
static void interpolate_offsets(const cw_system *system, const cw_track *track, size_t e, size_t node) {
    const cw_mesh *mesh = system->plan.mesh;
    const cw_volume *volume = track->problem->volume;
    double r = cw_mesh_radius(mesh, e, (int)node), basis[CW_MAX_PIECE_NODES];
    double within = r + 1e-6 * ((mesh->edges[e] + mesh->edges[e + 1]) / 2 - r);
    if (within < volume->edges[0] || within > volume->edges[volume->piece_count]) return;
    size_t piece = cw_interval_of(volume->edges, volume->piece_count, within),
           count = (size_t)volume->piece_nodes;
    const double *edges = volume->edges + piece;
    cw_lagrange(volume->piece_nodes, volume->nodes, volume->barycentric,
                2 * (r - edges[0]) / (edges[1] - edges[0]) - 1, basis);
    size_t blocks = track->term_count * CW_RELATIONS;
    for (size_t block = 0; block < blocks; block++) {
        const double *values = track->problem->offsets + (block * volume->piece_count + piece) * count;
        double sum = 0;
        for (size_t k = 0; k < count; k++) sum += basis[k] * values[k];
        track->offsets[((e - track->offsets_first) * blocks + block) * system->pad + node] =
            block % CW_RELATIONS == CW_RADIAL ? sum : r * sum;
    }
}

static cw_status factor_operator(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    const cw_system *system = context;
    return cw_operator_factor(system, &system->operators[system->factored + index], error);
}

/* In groups that take about as long as a batch of steps, so that it can be cancelled and taken up again. */
static cw_status factor_operators(cw_system *system, const cw_observer *observer, cw_error *error) {
    int threads = system->plan.setting->threads;
    double each = CW_FACTOR_STEPS * system->flops_per_step / (double)system->track_count;
    size_t group =
        (size_t)fmax(threads, fmin(CW_FLOPS_PER_BATCH / (each + 1), (double)system->operator_count));
    while (system->factored < system->operator_count) {
        size_t left = system->operator_count - system->factored, count = left < group ? left : group;
        CW_TRY(cw_parallel(threads, count, factor_operator, system, error));
        system->factored += count;
        if (group < system->operator_count) CW_TRY(cw_progress(observer, 0, error));
    }
    return CW_OK;
}

static cw_status fill_offsets(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    (void)error;
    const cw_system *system = context;
    const cw_track *track = &system->tracks[index];
    for (size_t e = track->offsets_first; e < track->offsets_end; e++)
        for (size_t node = 0; node < system->nodes; node++) interpolate_offsets(system, track, e, node);
    return CW_OK;
}

static cw_status new_states(cw_system *system, cw_error *error) {
    size_t size = 0;
    double *next;
    for (size_t i = 0; i < system->track_count; i++) size += track_size(system, &system->tracks[i]);
    CW_ALLOCATE(&system->pool, next, size, error);
    for (size_t i = 0; i < system->track_count; i++) {
        cw_track *track = &system->tracks[i];
        track->state = next;
        track->stages = track->state + system->state_copies * track->op->state_size;
        track->offsets = track->stages + 2 * system->solves * track->op->state_size;
        track->amplitudes = (void *)(track->offsets + offsets_size(system, track));
        next += track_size(system, track);
    }
    return CW_OK;
}

static cw_status new_workspaces(cw_system *system, cw_error *error) {
    size_t largest = 0, vertices = system->plan.mesh->element_count + 1;
    for (size_t i = 0; i < system->operator_count; i++)
        if (system->operators[i].state_size > largest) largest = system->operators[i].state_size;
    CW_ALLOCATE(&system->pool, system->stencils, CW_MAX_BATCH * system->sample_count, error);
    CW_ALLOCATE(&system->pool, system->spaces, system->plan.setting->threads, error);
    for (int thread = 0; thread < system->plan.setting->threads; thread++) {
        cw_workspace *space = &system->spaces[thread];
        CW_ALLOCATE(&system->pool, space->loads, 3 * vertices, error);
        space->ends = space->loads + vertices;
        CW_ALLOCATE(&system->pool, space->jumps, system->plan.problems->interface_count * 2 * system->solves,
                    error);
        CW_ALLOCATE(&system->pool, space->behind, 4 * largest, error);
        space->pending = space->behind + 2 * largest;
    }
    return CW_OK;
}

cw_status cw_system_make_ready(cw_system *system, const cw_observer *observer, cw_error *error) {
    if (system->ready) return CW_OK;
    for (cw_family family = CW_TM; family <= CW_TE && system->factored == 0; family++)
        if (system->elements[family]) CW_TRY(cw_elements_assemble(system, system->elements[family], error));
    CW_TRY(factor_operators(system, observer, error));
    CW_TRY(new_states(system, error));
    CW_TRY(new_workspaces(system, error));
    CW_TRY(cw_parallel(system->plan.setting->threads, system->track_count, fill_offsets, system, error));
    system->ready = true;
    return CW_OK;
}
