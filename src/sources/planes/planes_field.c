/* The field of a sum of plane waves at points. */
#include "sources/planes/planes.h"

#include "numerics/vector.h"

#include <string.h>

/* A value of the signal and one of the quadrature signal. */
typedef double pair __attribute__((vector_size(16)));

enum { BLOCK = 128 }; /* points that stay in cache while all the planes pass over them */

/* The signals at one time as a function of the lag, in cubics on equal cells. */
typedef struct {
    double first_lag, density; /* cells to a unit of lag */
    size_t cell_count;
    pair (*cubics)[4];
} profile;

static pair signals_at(const cw_bundle *bundle, double u) {
    return (pair){cw_waveform_at(&bundle->signals[0], 0, u),
                  bundle->signal_count > 1 ? cw_waveform_at(&bundle->signals[1], 0, u) : 0};
}

/* Each component's factors of the two signals. */
static void field_amplitudes(const cw_plane_wave *plane, bool magnetic, pair amplitudes[3]) {
    for (int signal = 0; signal < 2; signal++) {
        double vector[3];
        memcpy(vector, cw_plane_amplitude(plane, signal), sizeof vector);
        if (magnetic) cw_cross(plane->direction, cw_plane_amplitude(plane, signal), vector);
        for (int i = 0; i < 3; i++) amplitudes[i][signal] = vector[i];
    }
}

/* Sizes the cells so that a cubic, which errs by (omega cell)^4 / 42, meets the accuracy. False where the
 * signals are cheaper to evaluate directly, or not smooth enough to interpolate. */
static bool plan_profile(const cw_bundle *bundle, const cw_field_query *query, profile *table) {
    if (!(query->accuracy > 0) || bundle->ungated.nonsmooth || bundle->ungated.omega_max == 0) return false;
    if (query->count == 0) return false;
    double low[3], high[3], least = INFINITY, most = -INFINITY, largest = 0;
    for (size_t c = 0; c < 3; c++) {
        low[c] = high[c] = query->points[c];
        for (size_t i = 0; i < query->count; i++) {
            const double x = query->points[3 * i + c];
            if (!isfinite(x)) return false;
            low[c] = x < low[c] ? x : low[c];
            high[c] = x > high[c] ? x : high[c];
        }
        largest += bundle->index * fmax(-low[c], high[c]);
    }
    /* The lags on the box that holds the points. */
    for (const cw_plane_wave *plane = bundle->planes; plane < bundle->planes + bundle->count; plane++) {
        double middle = plane->delay, reach = 0;
        for (int c = 0; c < 3; c++) {
            middle += bundle->index * plane->direction[c] * (low[c] + high[c]) / 2;
            reach += bundle->index * fabs(plane->direction[c]) * (high[c] - low[c]) / 2;
        }
        least = fmin(least, middle - reach);
        most = fmax(most, middle + reach);
    }
    table->density = bundle->ungated.omega_max / fmin(0.5, pow(20 * query->accuracy / bundle->weight, 0.25));
    table->first_lag = least - 1 / table->density;
    const double cells = (most - least) * table->density + 3;
    if (!(cells < fmin(1e6, 0.5 * (double)query->count * (double)bundle->count))) return false;
    table->cell_count = (size_t)cells;
    /* Lags must round within a cell. */
    return (fmax(-bundle->least_delay, bundle->most_delay) + largest) * table->density < 1e12;
}

static void fill_profile(const cw_bundle *bundle, double time, const profile *table) {
    pair a = {0}, b = {0}, c = {0}; /* at the cell's edges -1, 0 and 1 */
    for (size_t i = 0; i < table->cell_count + 3; i++) {
        const pair d = signals_at(bundle, time - table->first_lag - ((double)i - 1) / table->density);
        if (i >= 3) {
            pair *cubic = table->cubics[i - 3];
            cubic[0] = b;
            cubic[2] = 0.5 * (a + c) - b;
            cubic[3] = (d - a) / 6 + 0.5 * (b - c);
            cubic[1] = 0.5 * (c - a) - cubic[3];
        }
        a = b;
        b = c;
        c = d;
    }
}

static void add_directly(const cw_bundle *bundle, const cw_plane_wave *plane, const pair amplitudes[3],
                         double time, size_t count, const double *points, pair (*sums)[3]) {
    for (size_t k = 0; k < count; k++) {
        const double lag = plane->delay + bundle->index * cw_dot(plane->direction, points + 3 * k);
        const pair value = signals_at(bundle, time - lag);
        for (int i = 0; i < 3; i++) sums[k][i] += amplitudes[i] * value;
    }
}

static void add_from_profile(const cw_bundle *bundle, const cw_plane_wave *plane, const pair amplitudes[3],
                             const profile *table, size_t count, const double *points, pair (*sums)[3]) {
    const double offset = (plane->delay - table->first_lag) * table->density;
    double slope[3], fractions[BLOCK];
    int cells[BLOCK];
    for (int i = 0; i < 3; i++) slope[i] = bundle->index * table->density * plane->direction[i];
#pragma omp simd
    for (size_t k = 0; k < count; k++) {
        const double place = offset + cw_dot(slope, points + 3 * k);
        cells[k] = (int)place;
        fractions[k] = place - cells[k];
    }
    const pair along_x = amplitudes[0], along_y = amplitudes[1], along_z = amplitudes[2];
    for (size_t k = 0; k < count; k++) {
        const double x = fractions[k];
        const pair *cubic = table->cubics[cells[k]];
        const pair value = cubic[0] + x * (cubic[1] + x * (cubic[2] + x * cubic[3]));
        sums[k][0] += along_x * value;
        sums[k][1] += along_y * value;
        sums[k][2] += along_z * value;
    }
}

/* A field over E, or over d x E if it is magnetic. */
static double field_scale(const cw_bundle *bundle, cw_field field) {
    switch (field) {
    case CW_FIELD_D:
        return bundle->index / bundle->impedance;
    case CW_FIELD_H:
        return 1 / bundle->impedance;
    case CW_FIELD_B:
        return bundle->index;
    default:
        return 1;
    }
}

cw_status cw_bundle_add_field(const cw_excitation *self, const cw_field_query *query, double weight,
                              double *values, cw_error *error) {
    const cw_bundle *bundle = (const cw_bundle *)self;
    const bool magnetic = query->field == CW_FIELD_H || query->field == CW_FIELD_B;
    weight *= field_scale(bundle, query->field) * cw_bundle_gate(bundle, query->time);
    CW_SCRATCH(scratch);
    profile table = {0};
    if (plan_profile(bundle, query, &table)) {
        CW_ALLOCATE(&scratch, table.cubics, table.cell_count, error);
        fill_profile(bundle, query->time, &table);
    }
    for (size_t first = 0; first < query->count; first += BLOCK) {
        const size_t count = query->count - first < BLOCK ? query->count - first : BLOCK;
        const double *points = query->points + 3 * first;
        pair sums[BLOCK][3];
        memset(sums, 0, count * sizeof *sums);
        for (const cw_plane_wave *plane = bundle->planes; plane < bundle->planes + bundle->count; plane++) {
            pair amplitudes[3];
            field_amplitudes(plane, magnetic, amplitudes);
            if (table.cubics)
                add_from_profile(bundle, plane, amplitudes, &table, count, points, sums);
            else
                add_directly(bundle, plane, amplitudes, query->time, count, points, sums);
        }
        for (size_t k = 0; k < count; k++)
            for (size_t i = 0; i < 3; i++)
                values[3 * (first + k) + i] += weight * (sums[k][i][0] + sums[k][i][1]);
    }
    return CW_OK;
}

cw_status cw_bundle_series(const cw_excitation *self, double radius, double accuracy, cw_pool *pool,
                           cw_series *series, cw_error *error) {
    const cw_bundle *bundle = (const cw_bundle *)self;
    cw_series_request request =
        cw_series_of_waveforms((size_t)bundle->signal_count, bundle->signals, &bundle->ungated);
    request.least_lag = bundle->least_delay - bundle->index * radius;
    request.most_lag = bundle->most_delay + bundle->index * radius;
    request.duration = bundle->setting->duration;
    request.accuracy = accuracy / bundle->weight;
    return cw_series_new(&request, pool, series, error);
}

void cw_bundle_list(const cw_excitation *self, const cw_series *series, size_t line,
                    cw_plane_phasor *planes) {
    const cw_bundle *bundle = (const cw_bundle *)self;
    const double complex *signals = series->amplitudes + line * series->signal_count;
    const double complex quadrature = series->signal_count > 1 ? signals[1] : 0;
    for (size_t i = 0; i < bundle->count; i++) {
        const cw_plane_wave *plane = &bundle->planes[i];
        const double complex phase = cexp(I * cw_series_omega(series, line) * plane->delay);
        for (int c = 0; c < 3; c++) {
            planes[i].direction[c] = plane->direction[c];
            planes[i].amplitude[c] =
                phase * (signals[0] * plane->amplitude[c] + quadrature * plane->quadrature[c]);
        }
    }
}
