/* Pilot runs. No formula knows how fine a field becomes in a resonant, graded medium; a few degrees,
 * stepped through the run, show it in the last Legendre coefficients of each element. */
#include "radial/resolution/pilot.h"

#include "numerics/quadrature.h"
#include "numerics/vector.h"
#include "radial/stepping/profiles.h"

#include <string.h>

enum {
    PILOT_DEGREES = 4,
    KINDS = 4, /* TM or TE, on a surface or in a volume */
    MAX_PILOTS = PILOT_DEGREES * KINDS,
    MAX_ROUNDS = 12,
    MAX_BLIND_GROWTH = 16, /* of the elements without a gain, past which rounding is the cause */
    FREE_ROUNDS = 3        /* after which elements are only split */
};

/* Where the field does not grow finer with time, the pilot stops after this omega_max t. */
static const double SHORT_PHASE = 3000;

/* Above this an error need not fall at once, and below it it must. */
static const double UNRESOLVED = 1e-3;

/* At the centre the field is U / r^2, which magnifies the error of the lowest degree. */
static const double CENTRE_GAIN = 40;

typedef struct {
    const cw_pilot *pilot;
    cw_problem problems[MAX_PILOTS];
    double weights[MAX_PILOTS]; /* from a pilot's profile to the field of all that it stands for */
    double breadth;             /* the degrees that one pilot stands for */
    cw_problem_set set;
    double last[CW_MAX_NODES], next_to_last[CW_MAX_NODES]; /* give the last two Legendre coefficients */
    double *tails;                                         /* [pilot][element] */
    double (*heights)[2]; /* [pilot][E, H]: the largest profile, in the units of the tails */
} survey;

static int kind_of(const cw_problem *problem) {
    return 2 * (problem->volume != NULL) + (problem->family == CW_TE);
}

/* The strongest problem of a kind, at the degree nearest to the given one. */
static const cw_problem *representative(const cw_problem_set *set, int kind, int degree, double *squares) {
    const cw_problem *best = NULL;
    for (const cw_problem *problem = set->problems; problem < set->problems + set->count; problem++) {
        if (kind_of(problem) != kind) continue;
        if (!best || fabs(problem->degree - degree - 0.25) < fabs(best->degree - degree - 0.25)) {
            best = problem;
            *squares = 0;
        }
        if (problem->degree != best->degree) continue;
        *squares += problem->size * problem->size;
        if (problem->size > best->size) best = problem;
    }
    return best;
}

static void choose_pilots(survey *job) {
    const cw_problem_set *all = job->pilot->plan.problems;
    int lmax = all->problems[all->count - 1].degree;
    job->breadth = fmax(1, (double)lmax / PILOT_DEGREES);
    job->set = *all;
    job->set.problems = job->problems;
    job->set.count = 0;
    for (int k = 0; k < PILOT_DEGREES; k++)
        for (int kind = 0; kind < KINDS; kind++) {
            double squares = 0;
            const cw_problem *chosen = representative(all, kind, 1 + k * lmax / PILOT_DEGREES, &squares);
            if (!chosen) continue;
            size_t i = 0;
            while (i < job->set.count && job->problems[i].degree <= chosen->degree) i++;
            memmove(job->problems + i + 1, job->problems + i, (job->set.count - i) * sizeof *job->problems);
            memmove(job->weights + i + 1, job->weights + i, (job->set.count++ - i) * sizeof *job->weights);
            job->problems[i] = *chosen;
            job->weights[i] = sqrt(squares) / chosen->size * sqrt((2 * chosen->degree + 1) / (4 * CW_PI)) *
                              job->breadth / job->pilot->peak;
        }
}

static void prepare_analysis(survey *job, const cw_mesh *mesh) {
    int p = mesh->node_count - 1;
    for (int i = 0; i <= p; i++) {
        double legendre[CW_MAX_NODES];
        cw_legendre(p + 1, mesh->nodes[i], legendre);
        job->last[i] = mesh->weights[i] * legendre[p] * p / 2;
        job->next_to_last[i] = mesh->weights[i] * legendre[p - 1] * (p - 0.5);
    }
}

/* The first coefficient that the element lacks. The psi part
 * is a derivative, so it lacks one more. */
static double tail_of(const survey *job, const cw_system *system, cw_relation relation,
                      const double *values) {
    const double decay = 0.2;
    double last = 0, next_to_last = 0;
    for (size_t i = 0; i < system->nodes; i++) {
        last += job->last[i] * values[i];
        next_to_last += job->next_to_last[i] * values[i];
    }
    return fmax(fabs(last), decay * fabs(next_to_last)) * (relation == CW_TANGENTIAL ? 1 : 0.4);
}

static void watch(void *watcher, const cw_system *system, size_t index, long step, const cw_stencil *now) {
    const survey *job = watcher;
    (void)step;
    if (now->time < job->pilot->watch_from) return;
    const cw_track *track = &system->tracks[index];
    const cw_body *body = system->plan.setting->body;
    double impedance = sqrt(body->background_mu / body->background_eps), degree = track->op->degree;
    double poloidal = track->op->family == CW_TM ? 1 : impedance, root_beta = sqrt(degree * (degree + 1));
    double scales[] = {[CW_INERTIA] = root_beta * impedance / poloidal,
                       [CW_TANGENTIAL] = root_beta * poloidal,
                       [CW_RADIAL] = poloidal};
    size_t count = system->plan.mesh->element_count;
    for (size_t e = 0; e < count; e++) {
        if (!cw_track_reaches(track, e)) continue;
        cw_profiles profiles;
        cw_track_profiles(system, track, e, now, &profiles);
        for (cw_relation relation = CW_INERTIA; relation < CW_RELATIONS; relation++) {
            double tail = scales[relation] * tail_of(job, system, relation, profiles.intensity[relation]);
            if (e == 0 && degree == 1) tail *= fmax(1, CENTRE_GAIN / job->breadth);
            job->tails[index * count + e] = fmax(job->tails[index * count + e], tail);
            if (!track->problem->volume) continue;
            double *height = &job->heights[index][(relation == CW_INERTIA) == (track->op->family == CW_TM)];
            *height =
                fmax(*height, scales[relation] * cw_largest(system->nodes, profiles.intensity[relation]));
        }
    }
}

static bool grows_finer(const cw_body *body) {
    for (size_t i = 0; i < body->layer_count; i++)
        if (body->layers[i].graded && body->layers[i].dispersive) return true;
    return false;
}

static double horizon(const cw_pilot *pilot) {
    const cw_system_plan *plan = &pilot->plan;
    if (pilot->refine && grows_finer(plan->setting->body)) return plan->setting->duration;
    return fmin(plan->setting->duration,
                fmax(plan->begin, pilot->watch_from) + SHORT_PHASE / plan->omega_max);
}

/* The field in an anisotropic core may grow as r^(-3/2), and no mesh follows it to the centre. */
static double leniency(const cw_mesh *mesh, size_t element) {
    const cw_layer *core = mesh->layers[0];
    if (!core->anisotropic || mesh->layers[element] != core) return 1;
    return element == 0 ? 0 : fmin(1, pow(mesh->edges[element + 1] / (CW_CORE_FRACTION * core->outer), 3));
}

/* Each element's expected error. */
static cw_status judge(survey *job, const cw_mesh *mesh, cw_pool *pool, double *errors, cw_error *error) {
    size_t count = mesh->element_count;
    cw_system_plan plan = job->pilot->plan;
    plan.mesh = mesh;
    plan.problems = &job->set;
    plan.watch = watch;
    plan.watcher = job;
    CW_ALLOCATE(pool, job->tails, job->set.count * count, error);
    CW_ALLOCATE(pool, job->heights, job->set.count, error);
    cw_system *system;
    CW_TRY(cw_system_new(&plan, &system, error));
    cw_status status = cw_system_advance(system, horizon(job->pilot), plan.setting->observer, error);
    cw_system_free(system);
    for (size_t e = 0; e < count; e++)
        for (size_t i = 0; i < job->set.count; i++)
            errors[e] += leniency(mesh, e) * job->weights[i] * job->tails[i * count + e];
    return status;
}

/* A volume source's peak is a low guess. A harmonic's root mean square over a sphere bounds the true one
 * from below, and the weaker of E and H counts. */
static double peak_over_guess(const survey *job) {
    double peaks[2] = {0};
    for (size_t i = 0; i < job->set.count; i++) {
        double to_mean = job->weights[i] / (job->breadth * sqrt(2 * job->problems[i].degree + 1));
        for (int field = 0; field < 2; field++)
            peaks[field] = fmax(peaks[field], to_mean * job->heights[i][field]);
    }
    return fmax(1, fmin(peaks[0], peaks[1]));
}

/* The error falls about as a power of the width, a little below the degree. */
static double demand_of(double excess, int degree) {
    return fmin(4, pow(excess, 1 / fmax(1, 0.85 * degree)));
}

static cw_status remesh(const cw_pilot *pilot, const double *errors, bool split_only, cw_pool *pool,
                        cw_mesh *mesh, cw_error *error) {
    double *demand;
    CW_ALLOCATE(pool, demand, mesh->element_count, error);
    for (size_t e = 0; e < mesh->element_count; e++) {
        double excess = errors[e] / pilot->tolerance, wanted = demand_of(3 * excess, pilot->skeleton->degree);
        demand[e] = !split_only ? fmax(wanted, 0.8) : excess > 1 ? ceil(wanted) : 1;
    }
    cw_mesh old = *mesh;
    return cw_mesh_from_demand(pilot->skeleton, old.edges, demand, old.element_count, pool, mesh, error);
}

cw_status cw_pilot_run(const cw_pilot *pilot, cw_pool *pool, cw_mesh *mesh, double *expected_error,
                       cw_error *error) {
    *expected_error = 0;
    if (pilot->plan.problems->count == 0) return CW_OK;
    survey job = {.pilot = pilot};
    choose_pilots(&job);
    prepare_analysis(&job, mesh);
    cw_mesh trial = *mesh;
    double least = 0;
    for (int round = 0, stalled = 0; round < MAX_ROUNDS && stalled < 2; round++) {
        CW_SCRATCH(scratch);
        double *errors;
        CW_ALLOCATE(&scratch, errors, trial.element_count, error);
        CW_TRY(judge(&job, &trial, &scratch, errors, error));
        double worst = cw_largest(trial.element_count, errors);
        /* Where finer elements do not help, rounding or a rough signal sets the error. */
        bool helped = round == 0 || worst < 0.7 * least;
        bool coarse = worst > UNRESOLVED && trial.element_count < MAX_BLIND_GROWTH * mesh->element_count;
        stalled = helped || coarse ? 0 : stalled + 1;
        if (helped || worst <= pilot->tolerance) {
            *mesh = trial;
            least = worst;
            *expected_error = worst / peak_over_guess(&job);
        }
        if (worst <= pilot->tolerance || !pilot->refine) break;
        CW_TRY(remesh(pilot, errors, round >= FREE_ROUNDS, pool, &trial, error));
    }
    return CW_OK;
}
