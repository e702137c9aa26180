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

/* Finds the band of `count` amplitudes relative to the peak, of which line k stands for the frequencies
 * within step / 2 of k step. It changes them. `emphasis` and `band_limited` are as in band.h. False where
 * they have not fallen to the tolerance well before the last: the result is then `nonsmooth`. */
bool cw_spectrum_of_lines(double *lines, size_t count, double step, int emphasis, bool band_limited,
                          double tolerance, cw_spectrum *spectrum);

/* Tapers so many of the first and of the last of `count` values to zero. */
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

/* Makes it the non-smooth spectrum of the same wave switched on abruptly. `least_omega` is the band to
 * resolve even if the wave itself is slower. */
void cw_spectrum_cut(cw_spectrum *spectrum, double least_omega);

/* Where its order exceeds x, a Bessel function has decayed by exp(-this), in Debye's form. */
double cw_evanescence(double order, double x);

/* The degree above which plane waves of this spectrum stay below `level` times their peak, on a sphere that
 * light crosses in the time 2 reach. Past CW_MAX_DEGREE it is only an estimate. */
int cw_spectrum_degree(const cw_spectrum *spectrum, double reach, double level);

#endif
