/* Keeping the traces of a run, and the tables that the radii in use need. */
#include "radial/fields/exterior.h"

#include "base/parallel.h"
#include "radial/fields/outgoing.h"
#include "radial/fields/tuning.h"
#include "radial/stepping/profiles.h"
#include "radial/vector/loops.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Each array holds the tracks one after another. */
typedef struct {
    cw_pool pool, table_pool;
    double *trace, *table;
    double (*checkpoint)[2];
    bool has_table, has_checkpoint;
    double used; /* the system's time when the table was last needed */
} step;

struct cw_exterior {
    cw_pool pool;
    const cw_system *system;
    const cw_expansion *expansion;
    const size_t *tracks;
    cw_outgoing_scheme scheme;
    const cw_outgoing_factors **factors; /* by degree, once a table has been needed */
    size_t *first_rows;                  /* of each track, and last their total */

    step *steps; /* from the system's first */
    long capacity, count, oldest, most;
    long first_table, end_of_tables; /* no step outside these has a table */
    double swept;                    /* the time at which idle tables were last dropped */
};

static void record(void *watcher, const cw_system *system, size_t track, long number, const cw_stencil *now) {
    (void)now;
    const cw_exterior *self = watcher;
    double *trace = self->steps[number - system->first_step].trace;
    if (trace)
        cw_track_boundary_stages(system, &system->tracks[track],
                                 trace + track * (size_t)self->scheme.tableau.stages);
}

static size_t all_rows(const cw_exterior *self) {
    return self->first_rows[self->system->track_count];
}

static double bytes_of_a_step(const cw_exterior *self) {
    const size_t trace = self->system->track_count * (size_t)self->scheme.tableau.stages;
    return sizeof(step) + sizeof(double) * ((double)trace + 2 * (double)all_rows(self) / CW_CHECKPOINT_STEPS);
}

static double bytes_of_a_table(const cw_exterior *self) {
    return (double)(sizeof(double) * all_rows(self) * cw_outgoing_row(&self->scheme));
}

cw_status cw_exterior_new(cw_system *system, const cw_expansion *expansion, const size_t *tracks,
                          double most_bytes, cw_exterior **exterior, cw_error *error) {
    cw_pool pool = {0};
    CW_ALLOCATE(&pool, *exterior, 1, error);
    cw_exterior *self = *exterior;
    *self = (cw_exterior){pool, system, expansion, tracks, .first_table = LONG_MAX, .swept = -INFINITY};
    const cw_setting *setting = expansion->setting;
    CW_TRY(cw_outgoing_scheme_init(&self->scheme, setting->radius,
                                   sqrt(setting->body->background_eps * setting->body->background_mu),
                                   system->plan.stepper.stages, system->plan.stepper.dt, error));
    CW_ALLOCATE(&self->pool, self->first_rows, system->track_count + 1, error);
    for (size_t i = 0; i < system->track_count; i++)
        self->first_rows[i + 1] = self->first_rows[i] + (size_t)system->plan.problems->problems[i].degree + 1;
    self->most = lround(fmax(most_bytes / bytes_of_a_step(self), 4));
    system->plan.watch = record;
    system->plan.watcher = self;
    return CW_OK;
}

static void drop_table(step *self) {
    cw_pool_release(&self->table_pool);
    self->table = NULL;
    self->has_table = false;
}

static void drop_step(step *self) {
    drop_table(self);
    cw_pool_release(&self->pool);
    *self = (step){0};
}

void cw_exterior_free(cw_exterior *self) {
    if (!self) return;
    for (long n = self->oldest; n < self->count; n++) drop_step(&self->steps[n]);
    free(self->steps);
    cw_pool pool = self->pool;
    cw_pool_release(&pool);
}

/* The step, counted from the system's first, that holds a time; -1 before them. */
static long step_at(const cw_exterior *self, double time) {
    return lround(fmax(-1, ceil(time / self->scheme.dt) - 1 - (double)self->system->first_step));
}

double cw_exterior_bytes(const cw_exterior *self, double radius) {
    const double steps = (double)step_at(self, self->expansion->setting->duration) + 1;
    const double tables =
        self->scheme.index * fmax(0, radius - self->scheme.radius) / self->scheme.dt + CW_CHECKPOINT_STEPS;
    return fmin(steps, (double)self->most) * bytes_of_a_step(self) +
           fmin(steps, tables) * bytes_of_a_table(self);
}

cw_status cw_exterior_reserve(cw_exterior *self, double time, cw_error *error) {
    const long needed = step_at(self, time) + 2;
    if (needed > self->capacity) {
        step *steps = realloc(self->steps, 2 * (size_t)needed * sizeof *steps);
        if (!steps) return CW_FAIL(error, CW_NO_MEMORY, "out of memory for the field's past");
        self->steps = steps;
        self->capacity = 2 * needed;
    }
    for (; self->count < needed; self->count++) {
        step *added = &self->steps[self->count];
        *added = (step){0};
        if (self->count >= needed - self->most)
            CW_ALLOCATE(&added->pool, added->trace,
                        self->system->track_count * (size_t)self->scheme.tableau.stages, error);
    }
    for (; self->oldest < self->count - self->most; self->oldest++) drop_step(&self->steps[self->oldest]);
    return CW_OK;
}

/* ---- Making tables ---- */

/* Steps from `first` up to `end`. Those with room for them get their table and the next step's checkpoint. */
typedef struct {
    const cw_exterior *exterior;
    long first, end;
    double (*state)[2];
    double *spare; /* a table for each thread */
    size_t spare_size;
} sweep;

static cw_status sweep_track(void *context, size_t track, int thread, cw_error *error) {
    (void)error;
    const sweep *job = context;
    const cw_exterior *self = job->exterior;
    const size_t row = self->first_rows[track], rows = self->first_rows[track + 1] - row;
    const int degree = (int)rows - 1;
    double(*state)[2] = job->state + row;
    for (const step *now = self->steps + job->first; degree > 0 && now < self->steps + job->end; now++) {
        if (now->checkpoint) memcpy(now->checkpoint + row, state, rows * sizeof *state);
        double *table = now->table ? now->table + row * cw_outgoing_row(&self->scheme)
                                   : job->spare + (size_t)thread * job->spare_size;
        cw_outgoing_step(&self->scheme, self->factors[degree], (const double(*)[2])state,
                         now->trace + track * (size_t)self->scheme.tableau.stages, table);
        cw_outgoing_end(&self->scheme, degree, table, state);
    }
    return CW_OK;
}

static cw_status factor(cw_exterior *self, cw_error *error) {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers
    if (!self->factors) CW_ALLOCATE(&self->pool, self->factors, self->expansion->lmax + 1, error);
    for (size_t i = 0; i < self->expansion->mode_count; i++) {
        const int degree = self->expansion->modes[i].degree;
        if (degree > 0 && !self->factors[degree])
            CW_TRY(cw_outgoing_factor(&self->scheme, degree, &self->pool, &self->factors[degree], error));
    }
    return CW_OK;
}

/* Finds the latest step up to `wanted` whose start is known, and its state. Where the run's beginning has
 * been dropped, a wave that starts from nothing has forgotten that by the step `trusted`. */
static cw_status find_start(const cw_exterior *self, long wanted, sweep *job, long *trusted,
                            cw_error *error) {
    long n = wanted;
    while (n > self->oldest && !self->steps[n].has_checkpoint && !self->steps[n - 1].has_table) n--;
    *trusted = job->first = n;
    if (n > self->oldest && self->steps[n - 1].has_table) {
        for (size_t track = 0; track < self->system->track_count; track++) {
            const size_t row = self->first_rows[track];
            cw_outgoing_end(&self->scheme, (int)(self->first_rows[track + 1] - row) - 1,
                            self->steps[n - 1].table + row * cw_outgoing_row(&self->scheme),
                            job->state + row);
        }
    } else if (n >= self->oldest && self->steps[n].has_checkpoint) {
        memcpy(job->state, self->steps[n].checkpoint, all_rows(self) * sizeof *job->state);
    } else if (self->oldest > 0) {
        const double forgetting = CW_FORGETTING * self->scheme.index * self->scheme.radius;
        *trusted = wanted;
        job->first = wanted - 1 - lround(fmin(forgetting / self->scheme.dt, (double)wanted));
        if (job->first >= self->oldest) return CW_OK;
        return CW_FAIL(
            error, CW_LIMIT,
            "so long a run keeps only the last %.3g of its time, which gives the field up to about r = %.3g; "
            "look nearer, or use cw.monitors.far_field",
            (double)self->most * self->scheme.dt,
            self->scheme.radius +
                fmax(0, (double)(self->most - 4) * self->scheme.dt - forgetting) / self->scheme.index);
    }
    return CW_OK;
}

static cw_status make_room(cw_exterior *self, long n, bool table, cw_error *error) {
    step *now = &self->steps[n];
    if (n % CW_CHECKPOINT_STEPS == 0 && !now->checkpoint)
        CW_ALLOCATE(&now->pool, now->checkpoint, all_rows(self), error);
    if (!table || now->table) return CW_OK;
    CW_ALLOCATE(&now->table_pool, now->table, all_rows(self) * cw_outgoing_row(&self->scheme), error);
    now->used = self->system->time;
    if (n < self->first_table) self->first_table = n;
    if (n >= self->end_of_tables) self->end_of_tables = n + 1;
    return CW_OK;
}

/* Makes the tables from `first` up to `end`, and those since the checkpoint before, which are often needed
 * next. */
static cw_status make_tables(cw_exterior *self, long first, long end, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_setting *setting = self->expansion->setting;
    sweep job = {self, .spare_size = (size_t)(self->expansion->lmax + 1) * cw_outgoing_row(&self->scheme)};
    long trusted;
    CW_TRY(factor(self, error));
    CW_ALLOCATE(&scratch, job.state, all_rows(self), error);
    CW_ALLOCATE(&scratch, job.spare, (size_t)setting->threads * job.spare_size, error);
    CW_TRY(find_start(self, first, &job, &trusted, error));
    for (const long start = job.first; job.first < end; job.first = job.end) {
        if (job.first > start)
            CW_TRY(
                cw_progress(setting->observer, (double)(job.first - start) / (double)(end - start), error));
        job.end = job.first + CW_EXTERIOR_BATCH_STEPS < end ? job.first + CW_EXTERIOR_BATCH_STEPS : end;
        for (long n = job.first > trusted ? job.first : trusted; n < job.end; n++)
            CW_TRY(make_room(self, n, n >= first - first % CW_CHECKPOINT_STEPS, error));
        CW_TRY(cw_parallel(setting->threads, self->system->track_count, sweep_track, &job, error));
        for (step *now = self->steps + job.first; now < self->steps + job.end; now++) {
            now->has_table = now->table;
            now->has_checkpoint = now->checkpoint;
        }
    }
    return CW_OK;
}

static void drop_idle_tables(cw_exterior *self) {
    const double time = self->system->time;
    if (time - self->swept < self->scheme.dt) return;
    self->swept = time;
    const long first = self->first_table, end = self->end_of_tables;
    self->first_table = LONG_MAX;
    self->end_of_tables = 0;
    for (long n = first; n < end; n++) {
        if (time - self->steps[n].used > CW_EXTERIOR_IDLE_STEPS * self->scheme.dt)
            drop_table(&self->steps[n]);
        if (!self->steps[n].table) continue;
        if (n < self->first_table) self->first_table = n;
        self->end_of_tables = n + 1;
    }
}

static double retarded_time(const cw_exterior *self, double r) {
    return self->system->time - self->scheme.index * fmax(0, r - self->scheme.radius);
}

static long solved_step_at(const cw_exterior *self, double time) {
    const long n = step_at(self, time), last = self->system->step - self->system->first_step;
    return n < last ? n : last;
}

cw_status cw_exterior_prepare(cw_exterior *self, double inner, double outer, cw_error *error) {
    if (outer < self->scheme.radius) return CW_OK;
    const double rounding = 1e-12 * (fabs(self->system->time) + self->scheme.index * outer);
    const long end = solved_step_at(self, retarded_time(self, inner) + rounding) + 1;
    long first = solved_step_at(self, retarded_time(self, outer) - rounding);
    if (first < 0) first = 0;
    const double bytes = (double)(end - first) * bytes_of_a_table(self);
    if (bytes > CW_MAX_BYTES)
        return CW_FAIL(error, CW_LIMIT,
                       "the field out to r = %g needs %.3g GB, past the limit of %g GB; lower 'extent'",
                       outer, 1e-9 * bytes, 1e-9 * CW_MAX_BYTES);
    for (long n = first; n < end; n++) {
        long missing = n;
        while (missing < end && !self->steps[missing].has_table) missing++;
        if (missing > n) CW_TRY(make_tables(self, n, missing, error));
        self->steps[n].used = self->system->time;
    }
    drop_idle_tables(self);
    return CW_OK;
}

/* ---- Profiles ---- */

/* The relations of sources/drives.h, in the background. */
static void add_mode(const cw_exterior *self, const cw_mode *mode, cw_field field, const double *radii,
                     const cw_outgoing_reading *U, cw_mode_profiles *profiles) {
    const cw_body *body = self->expansion->setting->body;
    const double medium =
        field == CW_FIELD_E || field == CW_FIELD_D ? body->background_eps : body->background_mu;
    const double density = field == CW_FIELD_D || field == CW_FIELD_B ? medium : 1;
    if (!cw_is_poloidal(mode->family, field)) {
        const double scale = mode->family == CW_TM ? density : -density;
        for (int i = 0; i < CW_RADII; i++) profiles->tangential[i] += scale * U->rate[i] / radii[i];
        return;
    }
    for (int i = 0; i < CW_RADII; i++) {
        const double scale = density / (medium * radii[i]);
        profiles->radial[i] += scale * mode->degree * (mode->degree + 1.0) * U->value[i] / radii[i];
        profiles->tangential[i] += scale * U->slope[i];
    }
}

static void add_table(const cw_exterior *self, const double *table, cw_field field, const double *radii,
                      const cw_outgoing_weights *weights, cw_mode_profiles *profiles) {
    const cw_expansion *expansion = self->expansion;
    for (size_t first = 0, end = 1; end <= expansion->mode_count; end++) {
        const size_t track = self->tracks[first];
        if (end < expansion->mode_count && self->tracks[end] == track) continue;
        const cw_mode *mode = &expansion->modes[first];
        cw_outgoing_reading U = {&self->scheme, weights, mode->degree,
                                 table + self->first_rows[track] * cw_outgoing_row(&self->scheme),
                                 .rate_only = end == first + 1 && !cw_is_poloidal(mode->family, field)};
        if (mode->degree > 0) cw_outgoing_read(self->system->loops->vector, &U);
        for (; first < end; first++)
            add_mode(self, &expansion->modes[first], field, radii, &U, &profiles[first]);
    }
}

cw_status cw_exterior_profiles(const cw_exterior *self, cw_field field, int count, const double *radii,
                               cw_mode_profiles *profiles, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_outgoing_weights weights;
    double lanes[CW_RADII];
    long steps[CW_RADII];
    for (int i = 0; i < CW_RADII; i++) {
        lanes[i] = i < count ? radii[i] : self->scheme.radius;
        steps[i] = i < count ? solved_step_at(self, retarded_time(self, lanes[i])) : -1;
    }
    CW_TRY(cw_outgoing_at_radii(&self->scheme, self->expansion->lmax, lanes, &scratch, &weights, error));
    for (int i = 0; i < count; i++) {
        const long n = steps[i];
        if (n < 0) continue;
        if (!self->steps[n].has_table)
            return CW_FAIL(error, CW_INVALID, "the field at r = %g was not prepared", lanes[i]);
        double places[CW_RADII];
        for (int k = 0; k < CW_RADII; k++) {
            const double fraction =
                retarded_time(self, lanes[k]) / self->scheme.dt - (double)(n + self->system->first_step);
            places[k] = steps[k] == n ? 2 * fraction - 1 : NAN;
            if (steps[k] == n) steps[k] = -1;
        }
        cw_outgoing_at_times(&self->scheme, places, &weights);
        add_table(self, self->steps[n].table, field, lanes, &weights, profiles);
    }
    return CW_OK;
}
