/* Finding a wave's band, and the degrees that it needs. */
#include "signals/spectrum.h"

#include "base/limits.h"
#include "numerics/vector.h"
#include "signals/tuning.h"

enum { BINS = CW_SPECTRUM_BINS };

/* ---- Lines ---- */

static double sum_from(const double *lines, size_t first, size_t count) {
    double sum = 0;
    for (size_t k = first; k < count; k++) sum += lines[k];
    return sum;
}

/* The fewest lines that leave out less than `level`. */
static size_t lines_needed(const double *lines, size_t count, double level) {
    for (double tail = 0; count > 0; count--) {
        tail += lines[count - 1];
        if (tail >= level) break;
    }
    return count;
}

static size_t main_band(const double *lines, size_t count) {
    double energy = 0;
    for (size_t k = 0; k < count; k++) energy += lines[k] * lines[k];
    for (double tail = 0; count > 1; count--) {
        tail += lines[count - 1] * lines[count - 1];
        if (tail >= 0.01 * energy) break;
    }
    return count;
}

static double mean_index(const double *lines, size_t count) {
    double energy = 0, moment = 0;
    for (size_t k = 0; k < count; k++) {
        energy += lines[k] * lines[k];
        moment += lines[k] * lines[k] * (double)k;
    }
    return energy > 0 ? moment / energy : 0;
}

/* A power law loses the same factor in each octave, and a smooth signal's tail ever more. Below `needed` an
 * exponential tail can look the same, so the next half octave is judged too. */
static bool falls_as_a_power(const double *lines, size_t count, size_t needed, double level) {
    const double quarter = sum_from(lines, needed / 4, count), half = sum_from(lines, needed / 2, count);
    const size_t next = needed * 7 / 5, end = needed * 2;
    if (end <= count &&
        sum_from(lines, next, end) / sum_from(lines, needed, next) <
            0.6 * sum_from(lines, needed * 7 / 10, needed) / sum_from(lines, needed / 2, needed * 7 / 10))
        return false;
    return half < 1000 * level && log(half / level) < 1.5 * log(quarter / half);
}

/* Spreads `share` evenly over the frequencies from low to high. */
static void deposit(cw_spectrum *spectrum, double low, double high, double share) {
    double from = low / spectrum->omega_max * BINS, to = high / spectrum->omega_max * BINS;
    for (int bin = (int)fmin(from, BINS); bin < BINS && bin < to; bin++)
        spectrum->share[bin] += share * (fmin(to, bin + 1) - fmax(from, bin)) / (to - from);
}

bool cw_spectrum_of_lines(double *lines, size_t count, double step, int emphasis, bool band_limited,
                          double tolerance, cw_spectrum *spectrum) {
    const size_t bulk = main_band(lines, count);
    const double mean = fmax(mean_index(lines, count), 0.4 * (double)bulk), level = tolerance / 30;
    for (size_t k = (size_t)mean + 1; emphasis > 0 && k < count; k++)
        lines[k] *= pow((double)k / mean, emphasis);

    size_t needed = lines_needed(lines, count, level);
    const bool wide = !band_limited && (double)needed > CW_WIDE_BAND * (double)bulk;
    const bool slow = wide && falls_as_a_power(lines, count, needed, level);
    const bool resolved = (double)needed < (slow ? 0.4 : 0.8) * (double)count;
    *spectrum = (cw_spectrum){.nonsmooth = !resolved};
    if (resolved && slow) {
        /* Such a tail is too long for the usual margin, and its sum overstates it. */
        needed = lines_needed(lines, count, tolerance / 5);
        spectrum->nonsmooth = (double)needed > CW_LONGEST_SLOW_TAIL * (double)bulk;
    }
    if (spectrum->nonsmooth) {
        needed = (size_t)fmin((double)needed, CW_NONSMOOTH_CUT * (double)bulk);
        spectrum->tail = fmin(1, fmax(level, sum_from(lines, needed, count)));
    }
    spectrum->omega_max = fmax(0, (double)needed - 0.5) * step;
    for (size_t k = 0; k < needed; k++)
        deposit(spectrum, fmax(0, (double)k - 0.5) * step, ((double)k + 0.5) * step, lines[k]);
    return resolved;
}

/* ---- Tapers ---- */

/* The bump exp(-beta (1 - sqrt(1 - x^2))), whose band is nearly the narrowest that its length allows. */
static double bump(size_t index, size_t length) {
    const double beta = 24, x = 2 * ((double)index + 0.5) / (double)length - 1;
    return exp(-beta * (1 - sqrt(1 - x * x)));
}

static void taper_from(double *end, ptrdiff_t stride, size_t length) {
    double whole = 0, so_far = 0;
    for (size_t i = 0; i < length; i++) whole += bump(i, length);
    for (size_t i = 0; i < length; i++) {
        end[(ptrdiff_t)i * stride] *= so_far / whole;
        so_far += bump(i, length);
    }
}

void cw_taper(double *values, size_t count, size_t taper_in, size_t taper_out) {
    if (count == 0) return;
    taper_from(values, 1, taper_in < count ? taper_in : count);
    taper_from(values + count - 1, -1, taper_out < count ? taper_out : count);
}

/* ---- Spectra ---- */

double cw_spectrum_mean(const cw_spectrum *spectrum) {
    return (mean_index(spectrum->share, BINS) + 0.5) * spectrum->omega_max / BINS;
}

double cw_spectrum_quantile(const cw_spectrum *spectrum, double fraction) {
    double total = 0, below = 0;
    int bin = 0;
    for (int k = 0; k < CW_SPECTRUM_BINS; k++) total += spectrum->share[k];
    while (bin + 1 < CW_SPECTRUM_BINS && (below += spectrum->share[bin]) < fraction * total) bin++;
    return (bin + 0.5) * spectrum->omega_max / CW_SPECTRUM_BINS;
}

double cw_spectrum_lowest(const cw_spectrum *spectrum, double level) {
    return fmax(0, cw_spectrum_quantile(spectrum, level) - 0.5 * spectrum->omega_max / BINS);
}

static void deposit_all(cw_spectrum *sum, const cw_spectrum *other, double weight) {
    const double width = other->omega_max / BINS;
    for (int k = 0; k < BINS && width > 0; k++)
        deposit(sum, k * width, (k + 1) * width, weight * other->share[k]);
}

void cw_spectrum_add(cw_spectrum *sum, const cw_spectrum *other, double weight) {
    const cw_spectrum first = *sum;
    *sum = (cw_spectrum){.omega_max = fmax(first.omega_max, other->omega_max),
                         .nonsmooth = first.nonsmooth || other->nonsmooth,
                         .tail = first.tail + weight * other->tail};
    deposit_all(sum, &first, 1);
    deposit_all(sum, other, weight);
}

void cw_spectrum_cut(cw_spectrum *spectrum, double least_omega) {
    const double bulk = (double)main_band(spectrum->share, BINS) * spectrum->omega_max / BINS;
    cw_spectrum jump = {
        .omega_max = fmax(CW_NONSMOOTH_CUT * bulk, least_omega), .nonsmooth = true, .tail = 0.5};
    const double carrier = cw_spectrum_mean(spectrum) / jump.omega_max * BINS;
    for (int k = 0; k < BINS; k++) jump.share[k] = 1 / (2 * CW_PI * fmax(4, fabs(k + 0.5 - carrier)));
    cw_spectrum_add(spectrum, &jump, 1);
}

double cw_evanescence(double order, double x) {
    return order > x ? order * (acosh(order / x) - sqrt(1 - (x / order) * (x / order))) : 0;
}

/* Bounds degree l of a unit plane wave at x = k r, which is about (2 l + 1) j_(l-1)(x). */
static double degree_size(int degree, double x) {
    const double order = degree - 0.5;
    if (order <= x + 1) return 1;
    return 2 * order / sqrt(x * sqrt(order * order - x * x)) * exp(-cw_evanescence(order, x));
}

int cw_spectrum_degree(const cw_spectrum *spectrum, double reach, double level) {
    const double size = spectrum->omega_max * reach;
    if (!(size > 0)) return 1;
    if (size > 2 * CW_MAX_DEGREE) return (int)fmin(size, 1e9);
    int low = 0, high = (int)(size + 20 * cbrt(size)) + 20;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        double above = 0;
        for (int k = 0; k < BINS; k++)
            if (spectrum->share[k] > 1e-3 * level)
                above += spectrum->share[k] * degree_size(middle + 1, size * (k + 1) / BINS);
        *(above < level ? &high : &low) = middle;
    }
    return high;
}
