/* Moving a system through time. Steps lie on a fixed grid and times between them are interpolated, so a
 * result depends neither on where the run stopped before nor on the threads. */
#include "base/parallel.h"
#include "radial/stepping/profiles.h"
#include "radial/stepping/system.h"
#include "radial/stepping/tuning.h"
#include "radial/vector/loops.h"

#include <math.h>

/* A unit step at t = 0, at a time in steps. The trapezoidal rule wants its mean at the jump. */
static double switched_on_at(const cw_system *system, double position) {
    return position > 0 ? 1 : position == 0 && system->stepper == &cw_newmark ? 0.5 : 0;
}

/* A time that rounding has put just past the timeline's end still belongs to it. */
static void place_stencil(const cw_system *system, double time, double switched_on, cw_stencil *stencil) {
    const cw_timeline *timeline = &system->plan.problems->timeline;
    double end = timeline->begin + timeline->width * (double)timeline->panel_count;
    stencil->time = time > end && time < end + 1e-9 * timeline->width ? end - 1e-14 * timeline->width : time;
    stencil->switched_on = switched_on;
    stencil->inside = timeline->panel_count > 0 &&
                      cw_timeline_stencil(timeline, stencil->time, true, &stencil->first, stencil->weights);
}

static void settle_at(cw_system *system, double time) {
    system->time = time;
    system->fraction = time / system->plan.stepper.dt - (double)system->step;
    system->stepper->settle(system);
    place_stencil(system, time, time >= 0, &system->stencil_now);
    double before = switched_on_at(system, (double)system->step),
           after = switched_on_at(system, (double)system->step + 1);
    system->stencil_now.unseen =
        system->stencil_now.switched_on - after - system->now.start * (before - after);
}

/* Rounding must not call for a further step at a step's end. */
static long step_of(const cw_system *system, double time) {
    double position = time / system->plan.stepper.dt;
    long step = lround(ceil(position * (position > 0 ? 1 - 1e-14 : 1))) - 1;
    return step < system->first_step && position >= (double)system->first_step ? system->first_step : step;
}

/* A listener's sample, with a shallow copy of the system that is settled at its time. */
typedef struct reading {
    cw_listener *listener;
    long sample;
    struct reading *next; /* in the same step */
    cw_system view;
} reading;

typedef struct {
    cw_system *system;
    long count;
    reading *readings[CW_MAX_BATCH + 1]; /* in the step solved last, and in each new one */
} batch;

/* Lists a listener's samples that lie in the batch and not after `time`. Gives the first that does not. */
static cw_status list_readings(batch *steps, cw_listener *listener, double time, cw_pool *pool, long *next,
                               cw_error *error) {
    const cw_system *system = steps->system;
    for (*next = listener->next; (double)*next * listener->interval <= time + 1e-14 * fabs(time); ++*next) {
        double when = fmin((double)*next * listener->interval, time);
        long step = step_of(system, when), n = step > system->step ? step - system->step : 0;
        if (n > steps->count) break;
        CW_TRY(listener->reserve(listener, *next, error));
        if (step < system->first_step) continue;
        reading *added;
        CW_ALLOCATE(pool, added, 1, error);
        *added = (reading){listener, *next, steps->readings[n], *system};
        added->view.step += n;
        settle_at(&added->view, when);
        steps->readings[n] = added;
    }
    return CW_OK;
}

static void read_track(const reading *list, size_t track) {
    for (; list; list = list->next) list->listener->read(list->listener, &list->view, track, list->sample);
}

static const char *advice_on_growth(const cw_system *system) {
    return system->stepper == &cw_newmark ? "give Newmark a shorter 'dt', and beta >= gamma / 2 >= 1 / 4"
                                          : "check that no medium has gain and no amplitude is too large";
}

/* Passive media only lose energy once the sources have ended. Complex media are not quite passive. The steps
 * that are looked at do not depend on where the run stops. */
static cw_status check_energy(const cw_system *system, cw_track *track, long step, const cw_stencil *now,
                              cw_error *error) {
    const cw_setting *setting = system->plan.setting;
    double dt = system->plan.stepper.dt, time = (double)(step + 1) * dt;
    if (system->plan.quiet >= setting->duration || setting->body->complex_valued) return CW_OK;
    long quiet = lround(fmax((double)system->first_step, ceil(system->plan.quiet / dt)));
    if ((step - quiet) % CW_ENERGY_INTERVAL != 0 && time < setting->duration - dt / 2) return CW_OK;
    double energy = cw_track_energy(system, track, now), faint = CW_FAINT_FIELD * system->plan.peak;
    double least = setting->body->background_eps * faint * faint * pow(setting->radius, 3);
    if (step <= quiet) track->energy = fmax(track->energy, energy);
    if (!(energy > CW_ENERGY_GROWTH * fmax(track->energy, least))) return CW_OK;
    return CW_FAIL(
        error, CW_NUMERICAL,
        "the energy has grown %.1g times by t = %g, at degree %d, although the sources ended at t = %g, "
        "so the stepping is unstable; %s",
        energy / fmax(track->energy, least), time, track->op->degree, system->plan.quiet,
        advice_on_growth(system));
}

static cw_status step_track(void *context, size_t index, int thread, cw_error *error) {
    const batch *steps = context;
    const cw_system *system = steps->system;
    cw_track *track = &system->tracks[index];
    const cw_stencil *stencils = system->stencils;
    read_track(steps->readings[0], index);
    for (long n = 1; n <= steps->count; n++, stencils += system->sample_count) {
        const cw_stencil *now = stencils + system->sample_count - 1;
        system->stepper->step(system, track, stencils, n == steps->count || steps->readings[n],
                              &system->spaces[thread]);
        read_track(steps->readings[n], index);
        if (system->plan.watch)
            system->plan.watch(system->plan.watcher, system, index, system->step + n, now);
        CW_TRY(check_energy(system, track, system->step + n, now, error));
    }
    /* A solve spreads a NaN or an infinity to every vertex, even past a factor of zero. */
    if (isfinite(cw_track_boundary(system, track))) return CW_OK;
    return CW_FAIL(error, CW_NUMERICAL, "the field stopped being finite before t = %g, at degree %d; %s",
                   (double)(system->step + steps->count + 1) * system->plan.stepper.dt, track->op->degree,
                   advice_on_growth(system));
}

static cw_status take_steps(batch *steps, cw_error *error) {
    cw_system *system = steps->system;
    long count = steps->count;
    cw_stencil *stencil = system->stencils;
    for (long n = system->step + 1; n <= system->step + count; n++)
        for (int i = 0; i < system->sample_count; i++) {
            double position = (double)n + system->fractions[i];
            place_stencil(system, position * system->plan.stepper.dt, switched_on_at(system, position),
                          stencil++);
        }
    system->fraction = 1;
    system->stepper->settle(system);
    CW_TRY(cw_parallel(system->plan.setting->threads, system->track_count, step_track, steps, error));
    system->step += count;
    return CW_OK;
}

/* Takes `count` steps, which may be none, and serves the listeners up to `time`. */
static cw_status take_batch(cw_system *system, long count, double time, cw_error *error) {
    CW_SCRATCH(scratch);
    batch steps = {.system = system, .count = count};
    size_t listener_count = 0, i = 0;
    long *next = NULL;
    for (const cw_listener *one = system->listeners; one; one = one->link) listener_count++;
    if (listener_count > 0) CW_ALLOCATE(&scratch, next, listener_count, error);
    for (cw_listener *one = system->listeners; one && next; one = one->link)
        CW_TRY(list_readings(&steps, one, time, &scratch, &next[i++], error));
    if ((count > 0 || steps.readings[0]) && take_steps(&steps, &system->failure) != CW_OK) return CW_OK;
    i = 0;
    for (cw_listener *one = system->listeners; one && next; one = one->link) one->next = next[i++];
    return CW_OK;
}

cw_status cw_system_advance(cw_system *system, double time, const cw_observer *observer, cw_error *error) {
    long from = system->step, target = step_of(system, time);
    long most = lround(fmax(1, fmin(CW_MAX_BATCH, CW_FLOPS_PER_BATCH / (system->flops_per_step + 1))));
    if (system->track_count == 0 && target > from) system->step = target;
    if (system->listeners && system->failure.status == CW_OK && system->step >= target)
        CW_TRY(take_batch(system, 0, time, error));
    while (system->failure.status == CW_OK && system->step < target) {
        CW_TRY(cw_system_make_ready(system, observer, error));
        CW_TRY(take_batch(system, target - system->step < most ? target - system->step : most, time, error));
        if (system->failure.status != CW_OK || system->step == target) break;
        if (cw_progress(observer, (double)(system->step - from) / (double)(target - from), error) == CW_OK)
            continue;
        settle_at(system, (double)(system->step + 1) * system->plan.stepper.dt);
        return error->status;
    }
    if (system->failure.status != CW_OK) {
        *error = system->failure;
        return error->status;
    }
    settle_at(system, time);
    return CW_OK;
}
