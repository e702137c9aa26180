/* Sampling functions of time as densely as their spectrum needs. */
#include "signals/histories.h"

#include "base/limits.h"
#include "numerics/vector.h"

cw_status cw_sample_count(double length, double spacing, size_t *count, cw_error *error) {
    const double needed = fmax(128, ceil(length / spacing) + 1);
    if (!(needed <= CW_MAX_SIGNAL_SAMPLES))
        return CW_FAIL(
            error, CW_LIMIT,
            "over a time of %g, the signal needs more than the limit of %d samples. " CW_UNITS_HINT, length,
            CW_MAX_SIGNAL_SAMPLES);
    *count = (size_t)needed;
    return CW_OK;
}

static cw_status sampled_spectrum(const cw_histories *histories, size_t count, double tolerance,
                                  cw_spectrum *spectrum, double *peak, bool *enough, cw_error *error) {
    CW_SCRATCH(scratch);
    double *values;
    CW_ALLOCATE(&scratch, values, histories->series_count * count, error);
    const double spacing = (histories->high - histories->low) / (double)(count - 1);
    *peak = 0;
    for (size_t series = 0; series < histories->series_count; series++)
        for (size_t i = 0; i < count; i++) {
            const double value =
                histories->at(histories->context, series, histories->low + (double)i * spacing);
            values[series * count + i] = value;
            *peak = fmax(*peak, fabs(value));
        }
    const cw_samples samples = {.series_count = histories->series_count,
                                .count = count,
                                .values = values,
                                .spacing = spacing,
                                .taper_in = (size_t)(histories->taper_in / spacing),
                                .taper_out = (size_t)(histories->taper_out / spacing),
                                .accuracy = histories->accuracy,
                                .emphasis = histories->emphasis,
                                .band_limited = histories->band_limited};
    CW_TRY(cw_spectrum_of_samples(&samples, tolerance, spectrum, enough, error));
    /* Whatever is still unresolved this far above the cut-off would be cut off anyway. */
    *enough = *enough || CW_PI / spacing > 5 * spectrum->omega_max;
    return CW_OK;
}

cw_status cw_histories_spectrum(const cw_histories *histories, double tolerance, cw_spectrum *spectrum,
                                double *peak, cw_error *error) {
    size_t count;
    CW_TRY(cw_sample_count(histories->high - histories->low, histories->spacing, &count, error));
    bool enough = false;
    for (int tries = 0; !enough && tries < 6 && count <= CW_MAX_SIGNAL_SAMPLES; tries++, count *= 2)
        CW_TRY(sampled_spectrum(histories, count, tolerance, spectrum, peak, &enough, error));
    return CW_OK;
}

/* Chebyshev terms up to k hold frequencies up to 2 k / width. The narrow pieces that close in on a jump or a
 * singularity are left out: no spacing would resolve those. */
double cw_table_spacing(const cw_table *table, double level) {
    const double length = table->edges[table->piece_count] - table->edges[0];
    const double narrow =
        table->break_count > 0 || table->nonsmooth ? length / (double)table->piece_count / 16 : 0;
    double spacing = length;
    for (size_t piece = 0; piece < table->piece_count; piece++) {
        const double *terms = table->coefficients + piece * CW_TABLE_TERMS;
        const double width = table->edges[piece + 1] - table->edges[piece];
        int k = CW_TABLE_TERMS - 1;
        while (k > 0 && fabs(terms[k]) <= level * table->peak) k--;
        if (k > 2 && width > narrow) spacing = fmin(spacing, 1.5 * width / k);
    }
    return spacing;
}
