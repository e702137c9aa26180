/* Pilot runs. No formula tells how fine a field becomes in a resonant, graded medium. A few degrees, stepped
 * through the run, show it in the tail of each element: the first Legendre coefficient that it lacks. */
#include "radial/resolution/pilot.h"

#include "numerics/quadrature.h"
#include "numerics/vector.h"
#include "radial/resolution/tuning.h"
#include "radial/stepping/profiles.h"

#include <cblas.h>
#include <string.h>

enum {
    KINDS = 4, /* of problems: TM or TE, driven on a surface or in a volume */
    MAX_PILOTS = CW_PILOT_DEGREES * KINDS
};

/* E, H, D and B, each in the units of E in the background. A TE problem has H and B where TM has E and D. */
enum { E, H, D, B, FIELDS };
typedef double by_field[FIELDS];

typedef struct {
    const cw_pilot *pilot;
    cw_problem problems[MAX_PILOTS];
    double weights[MAX_PILOTS]; /* from a problem's profile to the field of all that it stands for, over the
                                   peak */
    double breadth;             /* the degrees that one problem stands for */
    cw_problem_set set;
    double last[CW_MAX_NODES], next_to_last[CW_MAX_NODES]; /* give the last two Legendre coefficients */
    by_field *tails;                                       /* [problem][element], as if it were TM */
    by_field *heights;                                     /* [problem]: the largest profile, likewise */
} trial_run;

static int kind_of(const cw_problem *problem) {
    return 2 * (problem->volume != NULL) + (problem->family == CW_TE);
}

/* The strongest problem of a kind at the degree nearest to the given one, or the higher of two. `squares` is
 * the sum of the squared sizes of all such problems. */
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

/* The orders of a degree add up to at most sqrt((2 l + 1) / (4 pi)) times their norm. */
static void choose_problems(trial_run *run) {
    const cw_problem_set *all = run->pilot->plan.problems;
    int lmax = all->problems[all->count - 1].degree;
    run->breadth = fmax(1, (double)lmax / CW_PILOT_DEGREES);
    run->set = *all;
    run->set.problems = run->problems;
    run->set.count = 0;
    for (int k = 0; k < CW_PILOT_DEGREES; k++)
        for (int kind = 0; kind < KINDS; kind++) {
            double squares = 0;
            const cw_problem *chosen = representative(all, kind, 1 + k * lmax / CW_PILOT_DEGREES, &squares);
            if (!chosen) continue;
            size_t i = 0;
            while (i < run->set.count && run->problems[i].degree <= chosen->degree) i++;
            memmove(run->problems + i + 1, run->problems + i, (run->set.count - i) * sizeof *run->problems);
            memmove(run->weights + i + 1, run->weights + i, (run->set.count++ - i) * sizeof *run->weights);
            run->problems[i] = *chosen;
            run->weights[i] = sqrt(squares) / chosen->size * sqrt((2 * chosen->degree + 1) / (4 * CW_PI)) *
                              run->breadth / run->pilot->plan.peak;
        }
}

/* Lobatto's rule gives P_n the squared norm 2 / (2 n + 1), but 2 / p for the last. */
static void prepare_analysis(trial_run *run, const cw_mesh *mesh) {
    int p = mesh->node_count - 1;
    for (int i = 0; i <= p; i++) {
        double legendre[CW_MAX_NODES];
        cw_legendre(p + 1, mesh->nodes[i], legendre);
        run->last[i] = mesh->weights[i] * legendre[p] * p / 2;
        run->next_to_last[i] = mesh->weights[i] * legendre[p - 1] * (p - 0.5);
    }
}

/* Raises a tail and a height to those of a profile, each times its scale. */
static void measure(const trial_run *run, size_t nodes, const double *values, double tail_scale, double scale,
                    double *tail, double *height) {
    double last = 0, next_to_last = 0, largest = 0;
#pragma omp simd reduction(+ : last, next_to_last) reduction(max : largest)
    for (size_t i = 0; i < nodes; i++) {
        last += run->last[i] * values[i];
        next_to_last += run->next_to_last[i] * values[i];
        largest = fabs(values[i]) > largest ? fabs(values[i]) : largest;
    }
    last = fabs(last) * tail_scale;
    next_to_last = CW_COEFFICIENT_DECAY * fabs(next_to_last) * tail_scale;
    if (last > *tail) *tail = last;
    if (next_to_last > *tail) *tail = next_to_last;
    if (scale * largest > *height) *height = scale * largest;
}

static void watch(void *watcher, const cw_system *system, size_t index, long step, const cw_stencil *now) {
    (void)step;
    const trial_run *run = watcher;
    if (now->time < run->pilot->watch_from) return;
    const cw_track *track = &system->tracks[index];
    const cw_body *body = system->plan.setting->body;
    double impedance = sqrt(body->background_mu / body->background_eps), degree = track->op->degree;
    double root_beta = sqrt(degree * (degree + 1));
    double margin = run->pilot->dipoles && degree > 1 ? CW_DIPOLE_GAIN : 1;
    size_t count = system->plan.mesh->element_count;
    for (size_t e = 0; e < count; e++) {
        if (!cw_track_reaches(track, e)) continue;
        cw_profiles profiles;
        cw_track_profiles(system, track, e, now, &profiles);
        double *tails = run->tails[index * count + e], *heights = run->heights[index];
        for (cw_relation relation = CW_INERTIA; relation < CW_RELATIONS; relation++) {
            bool magnetic = (relation == CW_INERTIA) == (track->op->family == CW_TM);
            double scale = (relation == CW_RADIAL ? 1 : root_beta) * (magnetic ? impedance : 1);
            double gain = margin * (relation == CW_TANGENTIAL ? 1 : CW_UNDIFFERENTIATED_ERROR) *
                          (e == 0 && degree == 1 ? fmax(1, CW_CENTRE_GAIN / run->breadth) : 1);
            int field = relation == CW_INERTIA ? H : E;
            measure(run, system->nodes, profiles.intensity[relation], gain * scale, scale, &tails[field],
                    &heights[field]);
            scale /= magnetic ? body->background_mu : body->background_eps;
            measure(run, system->nodes, profiles.density[relation], gain * scale, scale, &tails[field + D],
                    &heights[field + D]);
        }
    }
}

static bool grows_finer(const cw_body *body) {
    for (size_t i = 0; i < body->layer_count; i++)
        if (body->layers[i].graded && body->layers[i].dispersive) return true;
    return false;
}

/* The time at which a pilot stops. */
static double horizon(const cw_pilot *pilot) {
    const cw_system_plan *plan = &pilot->plan;
    if (pilot->refine && grows_finer(plan->setting->body)) return plan->setting->duration;
    return fmin(plan->setting->duration,
                fmax(plan->begin, pilot->watch_from) + CW_PILOT_PHASE / plan->omega_max);
}

/* The weight of an element's error. The field in an anisotropic core may grow as r^(-3/2) towards the centre,
 * where no mesh can follow it, so the tolerance holds only beyond CW_CORE_FRACTION of the core. */
static double element_weight(const cw_mesh *mesh, size_t element) {
    const cw_layer *core = mesh->layers[0];
    if (!core->anisotropic || mesh->layers[element] != core) return 1;
    return element == 0 ? 0 : fmin(1, pow(mesh->edges[element + 1] / (CW_CORE_FRACTION * core->outer), 3));
}

/* Adds problem i's tails or heights to the fields that they belong to. Where permittivity and permeability
 * are equal, one problem has a pattern in both families. */
static void add_fields(const trial_run *run, size_t i, double weight, const by_field values, by_field sums) {
    const cw_problem *problem = &run->problems[i];
    for (cw_family family = CW_TM; family <= CW_TE; family++) {
        if (!problem->patterns[family]) continue;
        double share =
            weight * run->weights[i] * cblas_dnrm2(2 * problem->degree + 1, problem->patterns[family], 1);
        for (int field = 0; field < FIELDS; field++) sums[field ^ (family == CW_TE)] += share * values[field];
    }
}

/* Only the peak of E is known beforehand. The others stand to it as the pilot's heights do. In a good
 * conductor D is far larger than E, and near a small dipole H is far smaller or larger. */
static void find_peaks(const trial_run *run, by_field peaks) {
    by_field heights = {0};
    for (size_t i = 0; i < run->set.count; i++) add_fields(run, i, 1, run->heights[i], heights);
    for (int field = 0; field < FIELDS; field++) {
        peaks[field] = heights[E] > 0 && heights[field] > 0 ? heights[field] / heights[E] : 1;
        if (run->pilot->lit) peaks[field] = field == H ? 1 : fmax(1, peaks[field]);
    }
}

/* Each element's expected error: that of its worst field. */
static cw_status judge(trial_run *run, const cw_mesh *mesh, cw_pool *pool, double *errors, cw_error *error) {
    size_t count = mesh->element_count;
    cw_system_plan plan = run->pilot->plan;
    plan.mesh = mesh;
    plan.problems = &run->set;
    plan.watch = watch;
    plan.watcher = run;
    CW_ALLOCATE(pool, run->tails, run->set.count * count, error);
    CW_ALLOCATE(pool, run->heights, run->set.count, error);
    cw_system *system;
    CW_TRY(cw_system_new(&plan, &system, error));
    cw_status status = cw_system_advance(system, horizon(run->pilot), plan.setting->observer, error);
    cw_system_free(system);
    by_field peaks;
    find_peaks(run, peaks);
    for (size_t e = 0; e < count; e++) {
        by_field tails = {0};
        for (size_t i = 0; i < run->set.count; i++)
            add_fields(run, i, element_weight(mesh, e), run->tails[i * count + e], tails);
        for (int field = 0; field < FIELDS; field++) errors[e] = fmax(errors[e], tails[field] / peaks[field]);
    }
    return status;
}

/* The peak of a volume source is a low guess, so an error relative to it is overstated by this factor. The
 * root mean square of one harmonic of E over a sphere bounds the true peak from below. */
static double peak_over_guess(const trial_run *run) {
    double peak = 1;
    for (size_t i = 0; i < run->set.count; i++) {
        by_field means = {0};
        add_fields(run, i, 1 / (run->breadth * sqrt(2 * run->problems[i].degree + 1)), run->heights[i],
                   means);
        if (run->problems[i].volume) peak = fmax(peak, means[E]);
    }
    return peak;
}

/* Makes each element into as many as its error asks for. */
static cw_status remesh(const cw_pilot *pilot, const double *errors, bool split_only, cw_pool *pool,
                        cw_mesh *mesh, cw_error *error) {
    double *demand, order = fmax(1, CW_CONVERGENCE_FRACTION * pilot->skeleton->order);
    CW_ALLOCATE(pool, demand, mesh->element_count, error);
    for (size_t e = 0; e < mesh->element_count; e++) {
        double excess = errors[e] / pilot->tolerance;
        double wanted = fmin(CW_MOST_DEMAND, pow(CW_REFINEMENT_MARGIN * excess, 1 / order));
        demand[e] = !split_only ? fmax(wanted, CW_LEAST_DEMAND) : excess > 1 ? ceil(wanted) : 1;
    }
    cw_mesh old = *mesh;
    return cw_mesh_from_demand(pilot->skeleton, old.edges, demand, old.element_count, pool, mesh, error);
}

cw_status cw_pilot_run(const cw_pilot *pilot, cw_pool *pool, cw_mesh *mesh, double *expected_error,
                       cw_error *error) {
    *expected_error = 0;
    if (pilot->plan.problems->count == 0) return CW_OK;
    trial_run run = {.pilot = pilot};
    choose_problems(&run);
    prepare_analysis(&run, mesh);
    cw_mesh trial = *mesh;
    double least = 0;
    for (int round = 0, stalled = 0; round < CW_PILOT_ROUNDS && stalled < 2; round++) {
        CW_SCRATCH(scratch);
        double *errors;
        CW_ALLOCATE(&scratch, errors, trial.element_count, error);
        CW_TRY(judge(&run, &trial, &scratch, errors, error));
        double worst = cw_largest(trial.element_count, errors);
        /* Where two finer meshes in a row do not help, round-off or a non-smooth signal sets the error. */
        bool helped = round == 0 || worst < CW_HELPFUL_SHARE * least;
        bool coarse = worst > CW_UNRESOLVED && trial.element_count < CW_BLIND_GROWTH * mesh->element_count;
        stalled = helped || coarse ? 0 : stalled + 1;
        if (helped || worst <= pilot->tolerance) {
            *mesh = trial;
            least = worst;
            *expected_error = worst / peak_over_guess(&run);
        }
        if (worst <= pilot->tolerance || !pilot->refine) break;
        CW_TRY(remesh(pilot, errors, round >= CW_FREE_ROUNDS, pool, &trial, error));
    }
    return CW_OK;
}
