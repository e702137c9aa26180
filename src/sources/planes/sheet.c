/* Sums of many plane waves on a rectangle, by gridding. */
#include "sources/planes/sheet.h"

#include "base/parallel.h"
#include "numerics/vector.h"
#include "sources/tuning.h"

#include <cblas.h>
#include <string.h>

enum { WIDTH = 6, SHARES = 4 }; /* the lines are spread in this many shares, whatever the threads */

typedef struct {
    const cw_excitation *excitation;
    const cw_setting *setting;
    cw_sheet *sheet;
    double *sources; /* [share][source] */
} tabulation;

/* Spreads the plane waves of one line, as they are at `time`. */
static void spread_line(const tabulation *t, size_t line, double time, cw_plane_phasor *planes,
                        double *sources) {
    const cw_plane_query *query = &t->sheet->query;
    const cw_body *body = t->setting->body;
    const double omega = cw_series_omega(&t->sheet->series, line),
                 k = omega * cw_background_index(t->setting);
    const bool magnetic = query->field == CW_FIELD_H || query->field == CW_FIELD_B;
    const double scale = cw_background_factor(t->setting, query->field) *
                         (magnetic ? sqrt(body->background_eps / body->background_mu) : 1);
    const size_t count = t->excitation->planes.count;
    /* Plane waves this weak cannot add up to the accuracy. */
    const double level = 0.1 * query->accuracy * t->excitation->peak /
                         ((double)count * sqrt((double)t->sheet->series.line_count));
    t->excitation->planes.list(t->excitation, &t->sheet->series, line, planes);
    for (const cw_plane_phasor *plane = planes; plane < planes + count; plane++) {
        const double complex *E = plane->amplitude;
        if (cw_largest(WIDTH, (const double *)E) <= level) continue;
        const double n[3] = {creal(plane->direction[0]), creal(plane->direction[1]),
                             creal(plane->direction[2])};
        const double complex phase = scale * cexp(I * (k * cw_dot(n, query->center) - omega * time));
        double complex value[3];
        for (int c = 0; c < 3; c++)
            value[c] =
                phase * (magnetic ? n[(c + 1) % 3] * E[(c + 2) % 3] - n[(c + 2) % 3] * E[(c + 1) % 3] : E[c]);
        cw_gridding_spread(&t->sheet->gridding, WIDTH,
                           (double[2]){k * cw_dot(n, query->u), k * cw_dot(n, query->v)},
                           (const double *)value, sources);
    }
}

static cw_status spread_share(void *context, size_t share, int thread, cw_error *error) {
    (void)thread;
    CW_SCRATCH(scratch);
    const tabulation *t = context;
    cw_plane_phasor *planes;
    CW_ALLOCATE(&scratch, planes, t->excitation->planes.count, error);
    for (size_t line = share; line < t->sheet->series.line_count; line += SHARES)
        spread_line(t, line, t->sheet->query.time, planes,
                    t->sources + share * WIDTH * t->sheet->gridding.source_count);
    return CW_OK;
}

/* All the lines at the sheet's time, in one transform. */
static cw_status tabulate_once(tabulation *t, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_gridding *gridding = &t->sheet->gridding;
    const size_t size = WIDTH * gridding->source_count;
    double *targets;
    CW_ALLOCATE(&scratch, t->sources, SHARES * size, error);
    CW_ALLOCATE(&scratch, targets, WIDTH * gridding->target_count, error);
    CW_TRY(cw_parallel(t->setting->threads, SHARES, spread_share, t, error));
    for (size_t share = 1; share < SHARES; share++)
        cblas_daxpy((int)size, 1, t->sources + share * size, 1, t->sources, 1);
    CW_TRY(cw_gridding_transform(gridding, WIDTH, t->sources, targets, error));
    cblas_dcopy(3 * (int)gridding->target_count, targets, 2, t->sheet->targets, 1);
    return CW_OK;
}

/* Keeps the real parts of one line's targets, and then their imaginary parts. */
static cw_status tabulate_line(void *context, size_t line, int thread, cw_error *error) {
    (void)thread;
    CW_SCRATCH(scratch);
    const tabulation *t = context;
    const cw_gridding *gridding = &t->sheet->gridding;
    const size_t size = 3 * gridding->target_count;
    cw_plane_phasor *planes;
    double *sources, *targets;
    CW_ALLOCATE(&scratch, planes, t->excitation->planes.count, error);
    CW_ALLOCATE(&scratch, sources, WIDTH * gridding->source_count, error);
    CW_ALLOCATE(&scratch, targets, 2 * size, error);
    spread_line(t, line, 0, planes, sources);
    CW_TRY(cw_gridding_transform(gridding, WIDTH, sources, targets, error));
    for (size_t part = 0; part < 2; part++)
        cblas_dcopy((int)size, targets + part, 2, t->sheet->lines + (2 * line + part) * size, 1);
    return CW_OK;
}

static cw_status add_up_lines(const cw_sheet *sheet, cw_error *error) {
    CW_SCRATCH(scratch);
    const int size = 3 * (int)sheet->gridding.target_count;
    double complex *phases;
    CW_ALLOCATE(&scratch, phases, sheet->series.line_count, error);
    for (size_t line = 0; line < sheet->series.line_count; line++)
        phases[line] = cexp(I * cw_series_omega(&sheet->series, line) * sheet->query.time);
    cblas_dgemv(CblasRowMajor, CblasTrans, 2 * (int)sheet->series.line_count, size, 1, sheet->lines, size,
                (const double *)phases, 1, 0, sheet->targets, 1);
    return CW_OK;
}

static bool same_place(const cw_plane_query *a, const cw_plane_query *b) {
    bool same = a->field == b->field && a->accuracy == b->accuracy && a->half[0] == b->half[0] &&
                a->half[1] == b->half[1];
    for (int c = 0; c < 3; c++)
        same = same && a->center[c] == b->center[c] && a->u[c] == b->u[c] && a->v[c] == b->v[c];
    return same;
}

/* `known` says that the sheet has been made here before. */
static cw_status fill(cw_sheets *sheets, tabulation *t, bool known, double radius, cw_pool *pool,
                      cw_error *error) {
    CW_SCRATCH(scratch);
    cw_sheet *sheet = t->sheet;
    const cw_plane_query *query = &sheet->query;
    const cw_series *series = &sheet->series;
    if (!sheet->lines) {
        CW_TRY(t->excitation->planes.series(t->excitation, radius, query->accuracy / 3, &scratch,
                                            &sheet->series, error));
        const double k = cw_background_index(t->setting) * cw_series_omega(series, series->line_count);
        if (!cw_gridding_plan((double[2]){k, k}, query->half, query->accuracy,
                              CW_PLANE_TABLE_BYTES / (WIDTH * SHARES * sizeof(double)), &sheet->gridding))
            return CW_FAIL(error, CW_LIMIT, "the plane spans too many wavelengths to be tabulated");
    }
    const size_t size = 3 * sheet->gridding.target_count;
    if (size > sheet->room) {
        CW_ALLOCATE(pool, sheet->targets, size + sheet->room, error);
        sheet->room += size;
    }
    const double bytes = 2 * sizeof(double) * (double)size * (double)series->line_count;
    if (known && !sheet->lines && sheets->bytes + bytes <= CW_PLANE_TABLE_BYTES) {
        CW_ALLOCATE(pool, sheet->lines, 2 * size * series->line_count, error);
        sheets->bytes += bytes;
        CW_TRY(cw_parallel(t->setting->threads, series->line_count, tabulate_line, t, error));
    }
    if (query->time > series->begin && query->time < series->end)
        return sheet->lines ? add_up_lines(sheet, error) : tabulate_once(t, error);
    memset(sheet->targets, 0, size * sizeof *sheet->targets);
    return CW_OK;
}

cw_status cw_sheets_prepare(cw_sheets *sheets, const cw_excitation *excitation, const cw_setting *setting,
                            cw_plane_query query, double radius, cw_pool *pool, cw_error *error) {
    if (!(query.half[0] > 0 && query.half[1] > 0 && query.time >= 0)) return CW_OK;
    sheets->asked[query.field] = query.accuracy;
    query.accuracy =
        pow(10, floor(log10(fmin(1e-3, fmax(query.accuracy, CW_CUBATURE_SHARE * setting->tolerance)))));
    cw_sheet *sheet = sheets->sheets;
    while (sheet < sheets->sheets + CW_SHEETS && !same_place(&sheet->query, &query)) sheet++;
    const bool known = sheet < sheets->sheets + CW_SHEETS;
    if (!known) {
        sheet = &sheets->sheets[sheets->made++ % CW_SHEETS];
        sheet->lines = NULL;
    }
    sheets->latest[query.field] = sheet;
    if (known && sheet->query.time == query.time) return CW_OK;
    sheet->query = query;
    const cw_status status =
        fill(sheets, &(tabulation){excitation, setting, sheet, NULL}, known, radius, pool, error);
    if (status != CW_OK) sheet->query.accuracy = 0;
    return status == CW_LIMIT ? CW_OK : status;
}

static bool holds(const cw_sheet *sheet, const cw_field_query *query) {
    const cw_plane_query *own = &sheet->query;
    if (own->accuracy == 0 || own->field != query->field || own->time != query->time) return false;
    double normal[3];
    cw_cross(own->u, own->v, normal);
    const double rounding = 1e-12 * (own->half[0] + own->half[1] + cw_norm(own->center));
    for (const double *point = query->points; point < query->points + 3 * query->count; point += 3) {
        const double x[3] = {point[0] - own->center[0], point[1] - own->center[1], point[2] - own->center[2]};
        if (!(fabs(cw_dot(x, normal)) <= rounding && fabs(cw_dot(x, own->u)) <= own->half[0] + rounding &&
              fabs(cw_dot(x, own->v)) <= own->half[1] + rounding))
            return false;
    }
    return true;
}

bool cw_sheets_add(const cw_sheets *sheets, const cw_field_query *query, double weight, double *values) {
    const cw_sheet *sheet = sheets->latest[query->field];
    if (!sheet || !(query->accuracy >= sheets->asked[query->field]) || !holds(sheet, query)) return false;
    const cw_plane_query *own = &sheet->query;
    const double middle[2] = {cw_dot(own->center, own->u), cw_dot(own->center, own->v)};
    for (size_t i = 0; i < query->count; i++) {
        const double *point = query->points + 3 * i;
        double value[3];
        cw_gridding_at(&sheet->gridding, 3, sheet->targets,
                       (double[2]){cw_dot(point, own->u) - middle[0], cw_dot(point, own->v) - middle[1]},
                       value);
        for (size_t c = 0; c < 3; c++) values[3 * i + c] += weight * value[c];
    }
    return true;
}
