/* How far a wave's closed form is from solving Maxwell's equations, by differences of order 8. */
#include "sources/residual.h"

#include "numerics/vector.h"
#include "signals/sampling.h"

#include <string.h>

enum { REACH = 4, CANDIDATES = 2048, EVENTS = 160, HALVINGS = 5, TIME = 3 };

static const double FIRST[REACH + 1] = {0, 4 / 5.0, -1 / 5.0, 4 / 105.0, -1 / 280.0};
static const double SECOND[REACH + 1] = {-205 / 72.0, 8 / 5.0, -1 / 5.0, 8 / 315.0, -1 / 560.0};
static const double DIPOLE_CLEARANCE = 0.1; /* of the ball's radius */

typedef struct {
    double at[4]; /* x, y, z, t */
    double size;  /* of E */
    double residuals[CW_EQUATION_COUNT], terms[CW_EQUATION_COUNT];
} event;

/* By axis (x, y, z, t) and component. */
typedef struct {
    double first[4][3], second[4][3];
} derivatives;

typedef struct {
    const cw_residual_request *request;
    double index, impedance;
    double steps[4];
    bool has_H;
    size_t thinning; /* of the candidates and events, where points are dear */
} examination;

static cw_status field_at(const examination *exam, cw_field field, size_t count, const double *points,
                          double time, double *values, cw_error *error) {
    cw_field_query query = {.field = field, .time = time, .count = count, .points = points};
    memset(values, 0, 3 * count * sizeof *values);
    for (size_t i = 0; i < exam->request->count; i++) {
        const cw_excitation *excitation = exam->request->excitations[i];
        CW_TRY(excitation->add_field(excitation, &query, 1, values, error));
    }
    return CW_OK;
}

/* Time derivatives are taken in the length t / index, which gives all axes the same scale. */
static cw_status differentiate(const examination *exam, cw_field field, const double at[4], double scale,
                               derivatives *d, cw_error *error) {
    enum { LINE = 2 * REACH + 1 };
    double points[3 * LINE][3], values[4 * LINE][3];
    for (int i = 0; i < 3 * LINE; i++) {
        memcpy(points[i], at, sizeof points[i]);
        points[i][i / LINE] += (i % LINE - REACH) * scale * exam->steps[i / LINE];
    }
    CW_TRY(field_at(exam, field, (size_t)3 * LINE, &points[0][0], at[TIME], &values[0][0], error));
    for (int i = 0; i < LINE; i++)
        CW_TRY(field_at(exam, field, 1, at, at[TIME] + (i - REACH) * scale * exam->steps[TIME],
                        values[TIME * LINE + i], error));
    for (int axis = 0; axis < 4; axis++) {
        double h = scale * exam->steps[axis] / (axis == TIME ? exam->index : 1);
        int middle = axis * LINE + REACH;
        for (int c = 0; c < 3; c++) {
            double first = 0, second = SECOND[0] * values[middle][c];
            for (int k = 1; k <= REACH; k++) {
                first += FIRST[k] * (values[middle + k][c] - values[middle - k][c]);
                second += SECOND[k] * (values[middle + k][c] + values[middle - k][c]);
            }
            d->first[axis][c] = first / h;
            d->second[axis][c] = second / (h * h);
        }
    }
    return CW_OK;
}

static double curl(const derivatives *d, int c) {
    return d->first[(c + 1) % 3][(c + 2) % 3] - d->first[(c + 2) % 3][(c + 1) % 3];
}

static cw_status evaluate(const examination *exam, double scale, event *e, cw_error *error) {
    derivatives E, H;
    double wave[3], curls[6] = {0}, radius = exam->request->setting->radius;
    CW_TRY(differentiate(exam, CW_FIELD_E, e->at, scale, &E, error));
    if (exam->has_H) CW_TRY(differentiate(exam, CW_FIELD_H, e->at, scale, &H, error));
    for (int c = 0; c < 3; c++) {
        wave[c] = E.second[0][c] + E.second[1][c] + E.second[2][c] - E.second[TIME][c];
        if (!exam->has_H) continue;
        curls[c] = curl(&E, c) + exam->impedance * H.first[TIME][c];
        curls[3 + c] = exam->impedance * curl(&H, c) - E.first[TIME][c];
    }
    e->residuals[CW_DIVERGENCE] =
        exam->request->only_wave_equation ? 0 : fabs(E.first[0][0] + E.first[1][1] + E.first[2][2]);
    e->residuals[CW_WAVE_EQUATION] = cw_largest(3, wave);
    e->residuals[CW_CURL] = cw_largest(6, curls);
    e->terms[CW_DIVERGENCE] = e->terms[CW_WAVE_EQUATION] = 0;
    for (int axis = 0; axis < 4; axis++) {
        e->terms[CW_DIVERGENCE] = fmax(e->terms[CW_DIVERGENCE], cw_largest(3, E.first[axis]));
        e->terms[CW_WAVE_EQUATION] = fmax(e->terms[CW_WAVE_EQUATION], cw_largest(3, E.second[axis]));
    }
    /* A nearly uniform field is measured against one that varies across the ball. */
    e->terms[CW_CURL] = e->terms[CW_DIVERGENCE] = fmax(e->terms[CW_DIVERGENCE], e->size / radius);
    e->terms[CW_WAVE_EQUATION] = fmax(e->terms[CW_WAVE_EQUATION], e->size / (radius * radius));
    return CW_OK;
}

static double relative(const event *e, const double *terms) {
    double worst = 0;
    for (int i = 0; i < CW_EQUATION_COUNT; i++) worst = fmax(worst, e->residuals[i] / terms[i]);
    return worst;
}

/* Halves the step of the differences until the residual stops changing: their own error falls with it. */
static cw_status refine(const examination *exam, const double *terms, event *e, cw_error *error) {
    for (int halving = 1; halving <= HALVINGS && relative(e, terms) > exam->request->goal; halving++) {
        event finer = *e;
        CW_TRY(evaluate(exam, ldexp(1, -halving), &finer, error));
        double ratio = relative(&finer, terms) / relative(e, terms);
        if (ratio < 1) *e = finer;
        if (fabs(ratio - 1) < 0.01) break;
    }
    return CW_OK;
}

static bool is_near_dipole(const cw_residual_request *request, const double *point) {
    for (size_t i = 0; i < request->count; i++) {
        const cw_wave *wave = request->excitations[i]->wave;
        const double *p = wave->position;
        double apart[3] = {point[0] - p[0], point[1] - p[1], point[2] - p[2]};
        if (wave->kind == CW_WAVE_DIPOLE && cw_norm(apart) < DIPOLE_CLEARANCE * request->setting->radius)
            return true;
    }
    return false;
}

/* An event is a point and a time. Moves the strongest candidate to the front, followed by others above 1e-3
 * of it. Every second candidate lies near the beginning, where a ramp in t alone would break the equations.
 */
static cw_status choose_events(const examination *exam, event *events, size_t *count, cw_error *error) {
    const cw_residual_request *request = exam->request;
    double margin = REACH * exam->steps[TIME], span = request->end - request->begin - 2 * margin;
    size_t strongest = 0;
    for (size_t i = 0; i < CANDIDATES / exam->thinning; i++) {
        event *e = &events[i];
        double share = pow(cw_spread(i), i % 2 ? 3 : 1), E[3];
        cw_spread_in_ball(i, (double[3]){0}, request->setting->radius - REACH * exam->steps[0], e->at);
        e->at[TIME] = request->begin + margin + share * span;
        if (is_near_dipole(request, e->at)) continue;
        CW_TRY(field_at(exam, CW_FIELD_E, 1, e->at, e->at[TIME], E, error));
        e->size = cw_largest(3, E);
        if (e->size > events[strongest].size) strongest = i;
    }
    event first = events[strongest];
    events[strongest] = events[0];
    events[0] = first;
    *count = 0;
    for (size_t i = 0; i < CANDIDATES && *count < EVENTS / exam->thinning; i++)
        if (events[i].size > 1e-3 * first.size) events[(*count)++] = events[i];
    return CW_OK;
}

static examination examine(const cw_residual_request *request) {
    const cw_body *body = request->setting->body;
    examination exam = {.request = request,
                        .index = sqrt(body->background_eps * body->background_mu),
                        .impedance = sqrt(body->background_mu / body->background_eps),
                        .has_H = !request->only_wave_equation,
                        .thinning = 1};
    double step = request->setting->radius / 64;
    for (size_t i = 0; i < request->count; i++) {
        step = fmin(step, 0.15 / (exam.index * request->excitations[i]->spectrum.omega_max));
        const cw_wave *wave = request->excitations[i]->wave;
        if (wave->kind == CW_WAVE_CUSTOM && !wave->H.call) exam.has_H = false;
        if (wave->kind == CW_WAVE_FROM_PLANE) exam.thinning = 16;
    }
    exam.steps[0] = exam.steps[1] = exam.steps[2] = step;
    exam.steps[TIME] = fmin(step * exam.index, (request->end - request->begin) / (4 * REACH));
    return exam;
}

cw_status cw_residual_measure(const cw_residual_request *request, cw_residual *residual, cw_error *error) {
    CW_SCRATCH(scratch);
    examination exam = examine(request);
    double terms[CW_EQUATION_COUNT] = {0};
    event *events;
    size_t count = 0;
    CW_ALLOCATE(&scratch, events, CANDIDATES, error);
    if (request->end > request->begin) CW_TRY(choose_events(&exam, events, &count, error));
    *residual = (cw_residual){.peak = events[0].size};
    for (size_t i = 0; i < count; i++) {
        CW_TRY(evaluate(&exam, 1, &events[i], error));
        for (int k = 0; k < CW_EQUATION_COUNT; k++) terms[k] = fmax(terms[k], events[i].terms[k]);
    }
    for (event *e = events; e < events + count; e++) {
        CW_TRY(refine(&exam, terms, e, error));
        for (int k = 0; k < CW_EQUATION_COUNT; k++)
            residual->of[k] = fmax(residual->of[k], e->residuals[k] / terms[k]);
        if (relative(e, terms) < residual->worst) continue;
        residual->worst = relative(e, terms);
        residual->time = e->at[TIME];
        memcpy(residual->point, e->at, sizeof residual->point);
    }
    return CW_OK;
}
