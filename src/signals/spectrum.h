/* How a wave's amplitude is spread over frequency: what the automatic resolution works from. */
#ifndef CW_SIGNALS_SPECTRUM_H
#define CW_SIGNALS_SPECTRUM_H

#include "base/pool.h"

enum { CW_SPECTRUM_BINS = 128 };

/* share[k] bounds the part of the field's peak that the frequencies in bin k carry at any one time, so
 * the shares add up to about 1. Bin k covers [k, k + 1] omega_max / CW_SPECTRUM_BINS. */
typedef struct {
    double omega_max; /* the shares above it add up to less than tolerance / 30, unless `nonsmooth` */
    double share[CW_SPECTRUM_BINS];
    bool nonsmooth; /* a kink, jump or noise has a slow tail, cut off at a few times the main band */
    double tail;    /* where `nonsmooth`, an estimate of the share above omega_max */
} cw_spectrum;

/* One or more histories of a wave, such as its components at several points, at equal steps of time. */
typedef struct {
    size_t series_count, count;
    const double *values; /* [series][count] */
    double spacing;
    /* So many samples at each end lie outside the run. They are tapered off, so that the end does not count
     * as a jump; a taper that lasts T widens the band of what is still on there by about 40 / T. */
    size_t taper_in, taper_out;
    double accuracy;   /* noise relative to the peak, which is ignored; 0 for rounding alone */
    int emphasis;      /* shares above the mean frequency grow as omega to this power */
    bool band_limited; /* by a filter, so a slow tail ends, and is not cut off */
} cw_samples;

/* The shares are relative to the largest sample. `resolved` is false where the spectrum has not fallen to the
 * tolerance well below pi / spacing: sample more densely, or accept the result, which is then `nonsmooth`.
 * Silent samples give omega_max = 0. */
cw_status cw_spectrum_of_samples(const cw_samples *samples, double tolerance, cw_spectrum *spectrum,
                                 bool *resolved, cw_error *error);

/* Finds the band of `count` amplitudes relative to the peak, of which line k stands for the frequencies
 * within step / 2 of k step. It changes them, and returns `resolved` as above. */
bool cw_spectrum_of_lines(double *lines, size_t count, double step, int emphasis, double tolerance,
                          cw_spectrum *spectrum);

/* Multiplies the first and last of `count` values by the tapers that cw_samples describes. */
void cw_taper(double *values, size_t count, size_t taper_in, size_t taper_out);

/* The mean frequency, weighted by energy: the carrier of a narrow band. */
double cw_spectrum_mean(const cw_spectrum *spectrum);

/* The frequency below which the shares add up to `fraction` of their sum. */
double cw_spectrum_quantile(const cw_spectrum *spectrum, double fraction);

/* The edge of the bin in which they reach `level`: the band's lower end. */
double cw_spectrum_lowest(const cw_spectrum *spectrum, double level);

/* The spectrum of one frequency. */
static inline cw_spectrum cw_spectrum_line(double omega) {
    return (cw_spectrum){omega, .share = {[CW_SPECTRUM_BINS - 1] = 1}};
}

/* Adds `weight` times another spectrum, widening the band as needed. `sum` may start as {0}. */
void cw_spectrum_add(cw_spectrum *sum, const cw_spectrum *other, double weight);

/* Makes it the rough spectrum of the same wave switched on abruptly. `least_omega` is the band to resolve
 * even if the wave itself is slower. */
void cw_spectrum_cut(cw_spectrum *spectrum, double least_omega);

/* Where its order exceeds x, a Bessel function has decayed by exp(-this), in Debye's form. */
double cw_evanescence(double order, double x);

/* The degree above which plane waves of this spectrum stay below `level` times their peak, on a sphere that
 * light crosses in the time 2 reach. Past CW_MAX_DEGREE it is only an estimate. */
int cw_spectrum_degree(const cw_spectrum *spectrum, double reach, double level);

#endif
