/* The fields of plane waves and dipoles at one frequency. */
#include "harmonics/multipoles.h"

#include "numerics/complex_vector.h"
#include "numerics/lanes.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"

/* ---- Plane waves. A picture of a beam sums thousands at each point, so points lie side by side ---- */

enum { GROUPS = 16, POINTS_AT_ONCE = GROUPS * CW_LANES };

typedef struct {
    double complex k;
    size_t plane_count, groups;
    const cw_plane_phasor *planes;
    cw_lanes points[GROUPS][3];
    cw_complex_lanes sums[GROUPS][6]; /* E, and H over the admittance */
} plane_sum;

/* exp(i phase), by Taylor's series within pi / 2 of the nearest multiple of pi. Adding and taking away
 * 1.5 2^52 rounds to a whole number. Pi is split so that its multiples up to 2^26 are exact. */
static inline void unit_phase(const cw_lanes *phase, cw_complex_lanes *wave) {
    const double whole = 0x1.8p52, pi_high = 0x1.921fb5p1, pi_low = 3.178650954705639e-08;
    const cw_lanes turns = (*phase * (1 / CW_PI) + whole) - whole,
                   odd = turns - 2 * ((0.5 * turns + whole) - whole);
    const cw_lanes x = (*phase - turns * pi_high) - turns * pi_low, square = x * x, sign = 1 - 2 * odd * odd;
    cw_lanes cosine = sign, sine = sign;
#pragma GCC unroll 10
    for (int n = 20; n > 0; n -= 2) {
        cosine = sign - square * (1.0 / (n * (n - 1))) * cosine;
        sine = sign - square * (1.0 / (n * (n + 1))) * sine;
    }
    *wave = (cw_complex_lanes){cosine, x * sine};
}

static void sum_planes(plane_sum *sum) {
    for (const cw_plane_phasor *plane = sum->planes; plane < sum->planes + sum->plane_count; plane++) {
        double complex k[3], vectors[6];
        for (int c = 0; c < 3; c++) {
            k[c] = sum->k * plane->direction[c];
            vectors[c] = plane->amplitude[c];
        }
        cw_complex_cross(plane->direction, plane->amplitude, vectors + 3);
        const bool decays = !cw_is_real_vector(k);
        for (size_t g = 0; g < sum->groups; g++) {
            const cw_lanes *x = sum->points[g],
                           phase = creal(k[0]) * x[0] + creal(k[1]) * x[1] + creal(k[2]) * x[2];
            cw_complex_lanes wave;
            unit_phase(&phase, &wave);
            for (int i = 0; decays && i < CW_LANES; i++)
                cw_set_lane(&wave, i,
                            cw_lane(&wave, i) *
                                exp(-cimag(k[0] * x[0][i] + k[1] * x[1][i] + k[2] * x[2][i])));
#pragma GCC unroll 6
            for (int c = 0; c < 6; c++) {
                cw_complex_lanes *to = &sum->sums[g][c];
                to->re = to->re + creal(vectors[c]) * wave.re - cimag(vectors[c]) * wave.im;
                to->im = to->im + creal(vectors[c]) * wave.im + cimag(vectors[c]) * wave.re;
            }
        }
    }
}

CW_DISPATCH(dispatch_planes, sum_planes, plane_sum *)

void cw_plane_fields(const cw_uniform *medium, size_t plane_count, const cw_plane_phasor *planes,
                     size_t count, const double *points, cw_phasors *fields) {
    for (size_t first = 0; first < count; first += POINTS_AT_ONCE) {
        const size_t used = count - first < POINTS_AT_ONCE ? count - first : POINTS_AT_ONCE;
        plane_sum sum = {medium->k, plane_count, (used + CW_LANES - 1) / CW_LANES, .planes = planes};
        for (size_t i = 0; i < used; i++)
            for (size_t c = 0; c < 3; c++)
                sum.points[i / CW_LANES][c][i % CW_LANES] = points[3 * (first + i) + c];
        dispatch_planes(cw_lanes_vector(), &sum);
        for (size_t i = 0; i < used; i++) {
            double complex both[6];
            for (int c = 0; c < 6; c++)
                both[c] = (c < 3 ? 1 : medium->admittance) *
                          cw_lane(&sum.sums[i / CW_LANES][c], (int)(i % CW_LANES));
            cw_phasors_add(&fields[first + i], medium, both, both + 3);
        }
    }
}

/* ---- Dipoles ---- */

/* Jackson, equations 9.18, 9.35 and 9.36. */
static void add_dipole(const cw_uniform *medium, const cw_dipole_phasor *dipole, const double point[3],
                       double complex E[3], double complex H[3]) {
    double n[3];
    for (int c = 0; c < 3; c++) n[c] = point[c] - dipole->position[c];
    const double distance = cw_norm(n);
    if (!(distance > 1e-14 * cw_norm(point))) return;
    for (int c = 0; c < 3; c++) n[c] /= distance;
    const double complex k = medium->k, wave = cexp(I * k * distance) / (4 * CW_PI * distance);
    const double complex rate = 1 / distance - I * k, near = wave * rate / distance, far = -wave * k * k;
    const double complex swirl = -I * medium->omega * wave * rate, unit[3] = {n[0], n[1], n[2]};
    const double complex *p = dipole->electric, *m = dipole->magnetic;
    const double complex p_along = (3 * near + far) * cw_along_vector(p, n),
                         m_along = (3 * near + far) * cw_along_vector(m, n);
    double complex p_turned[3], m_turned[3], inverse_eps = cw_reciprocal(medium->eps);
    cw_complex_cross(p, unit, p_turned);
    cw_complex_cross(m, unit, m_turned);
    for (int c = 0; c < 3; c++) {
        E[c] += (p_along * n[c] - (near + far) * p[c]) * inverse_eps - medium->mu * swirl * m_turned[c];
        H[c] += m_along * n[c] - (near + far) * m[c] + swirl * p_turned[c];
    }
}

void cw_dipole_fields(const cw_uniform *medium, size_t dipole_count, const cw_dipole_phasor *dipoles,
                      size_t count, const double *points, cw_phasors *fields) {
    for (size_t i = 0; i < count; i++) {
        double complex E[3] = {0}, H[3] = {0};
        for (size_t j = 0; j < dipole_count; j++) add_dipole(medium, &dipoles[j], points + 3 * i, E, H);
        cw_phasors_add(&fields[i], medium, E, H);
    }
}
