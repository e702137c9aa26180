/* Translations: the ends' scales, the turns into a link's frame and back, and the shift along its axis. */
#include "harmonics/rotation.h"
#include "harmonics/translator.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"

/* One order of a pattern, at both ends of a link. In the link's frame the two members become the combinations
 * of cosine and sine that have m lambda > 0 and m lambda < 0, which a shift along z does not mix. */
typedef struct {
    cw_lanes cosine[2], sine[2];
} order;

/* cos and sin of m times an angle. */
typedef struct {
    double cosine, sine;
} spin;

enum { ORDER_LANES = sizeof(order) / sizeof(cw_lanes), SPINS = 5 };

/* One step of Newton's method from a double's root doubles its digits. */
static cw_quad quad_root(cw_quad square) {
    const cw_quad root = sqrt((double)square);
    return root > 0 ? (root + square / root) / 2 : 0;
}

static cw_status make_constants(cw_translator *self, cw_pool *pool, cw_error *error) {
    const int count = 4 * self->lmax + 8;
    cw_quad *wide;
    double *narrow;
    CW_ALLOCATE(pool, wide, 3 * count, error);
    CW_ALLOCATE(pool, narrow, 3 * count, error);
    for (int l = 1; l < count; l++) {
        wide[l] = quad_root(l);
        wide[count + l] = quad_root((cw_quad)(l * l - 1) / (4 * l * l - 1)) / l;
        wide[2 * count + l] = (cw_quad)1 / (l * (l + 1));
    }
    for (int i = 0; i < 3 * count; i++) narrow[i] = (double)wide[i];
    self->in_quad = (cw_axial_quad){wide, wide + count, wide + 2 * count};
    self->in_double = (cw_axial_double){narrow, narrow + count, narrow + 2 * count};
    return CW_OK;
}

cw_status cw_translator_new(int lmax, cw_pool *pool, const cw_translator **translator, cw_error *error) {
    if (lmax > CW_MAX_LINK_DEGREE)
        return CW_FAIL(error, CW_LIMIT,
                       "moving multipoles to another centre needs the degree %d, past the limit of %d", lmax,
                       CW_MAX_LINK_DEGREE);
    cw_translator *self;
    const double **turns;
    double *matrix;
    ptrdiff_t size = 0;
    for (int l = 1; l <= lmax; l++) size += cw_turn_stride(l) * cw_turn_stride(l);
    CW_ALLOCATE(pool, self, 1, error);
    CW_ALLOCATE(pool, turns, lmax + 1, error);
    CW_ALLOCATE(pool, matrix, size, error);
    for (int l = 1; l <= lmax; l++) {
        cw_quarter_turn(l, cw_turn_stride(l), matrix);
        turns[l] = matrix;
        matrix += cw_turn_stride(l) * cw_turn_stride(l);
    }
    *self = (cw_translator){.lmax = lmax, .vector = cw_lanes_vector(), .turns = turns};
    *translator = self;
    return make_constants(self, pool, error);
}

cw_status cw_end_new(const cw_basis *basis, bool concave, int reach, cw_pool *pool, cw_end *end,
                     cw_error *error) {
    const int count = basis->lmax + reach + 2;
    double complex *factor;
    double *exponent;
    CW_ALLOCATE(pool, factor, count, error);
    CW_ALLOCATE(pool, exponent, 3 * count, error);
    double *rise = exponent + count, *fall = rise + count;
    cw_scaled_hankel(count - 1, basis->medium.k * basis->radius, factor, exponent);
    for (int l = 0; l < count; l++) {
        int power = 0;
        (void)frexp(cw_size_of(factor[l]), &power);
        factor[l] = cw_scale(factor[l], -power);
        exponent[l] = concave ? exponent[l] + power : -exponent[l] - power;
        if (!concave) factor[l] = cw_reciprocal(factor[l]);
        rise[l] = l > 0 ? creal(cw_scale(1, exponent[l] - exponent[l - 1])) : 1;
        fall[l] = 1 / rise[l];
    }
    *end = (cw_end){*basis, concave, factor, exponent, rise, fall};
    return CW_OK;
}

static const double complex POWERS_OF_I[4] = {1, I, -1, -I};

static void set_lanes(cw_lanes *lanes, double complex electric, double complex magnetic) {
    const double complex plus = electric + magnetic, minus = electric - magnetic;
    *lanes = (cw_lanes){creal(plus), cimag(plus), creal(minus), cimag(minus)};
}

/* For m > 0, Y_lm = (-1)^m (cosine + i sine) / sqrt 2 and Y_l,-m = (cosine - i sine) / sqrt 2. A packed
 * degree has the cosine of order m at its middle plus m, and the sine at its middle less m. */
void cw_end_pack(const cw_end *end, const double complex *coefficients, cw_lanes *packed) {
    for (int l = 1; l <= end->basis.lmax; l++) {
        const double complex *c = coefficients + cw_multipole_index(l, 0, 0);
        const double complex whole = end->factor[l] * conj(POWERS_OF_I[l % 4]) / 2, half = whole * sqrt(0.5);
        cw_lanes *middle = packed + cw_multipole_index(l, 0, 0) / 2;
        set_lanes(middle, whole * c[0], whole * c[1]);
        for (int m = 1; m <= l; m++) {
            const double sign = m % 2 ? -1 : 1;
            const double complex *up = c + 2 * m, *down = c - 2 * m, odd = CMPLX(-cimag(half), creal(half));
            set_lanes(middle + m, half * (sign * up[0] + down[0]), half * (sign * up[1] + down[1]));
            set_lanes(middle - m, odd * (sign * up[0] - down[0]), odd * (sign * up[1] - down[1]));
        }
    }
}

static double complex get_lanes(const cw_lanes *lanes, int polarization) {
    const double sign = polarization == CW_ELECTRIC ? 1 : -1;
    return CMPLX((*lanes)[0] + sign * (*lanes)[2], (*lanes)[1] + sign * (*lanes)[3]);
}

void cw_end_unpack(const cw_end *end, const cw_lanes *packed, double complex *coefficients) {
    for (int l = 1; l <= end->basis.lmax; l++) {
        const double complex whole = end->factor[l] * POWERS_OF_I[l % 4], half = whole * sqrt(0.5);
        const double complex odd = CMPLX(-cimag(half), creal(half));
        const cw_lanes *middle = packed + cw_multipole_index(l, 0, 0) / 2;
        for (int p = 0; p < 2; p++) {
            double complex *c = coefficients + cw_multipole_index(l, 0, p);
            c[0] += whole * get_lanes(middle, p);
            for (int m = 1; m <= l; m++) {
                const double complex cosine = half * get_lanes(middle + m, p),
                                     sine = odd * get_lanes(middle - m, p);
                c[2 * m] += m % 2 ? sine - cosine : cosine - sine;
                c[-2 * m] += cosine + sine;
            }
        }
    }
}

void cw_link_aim(cw_link *link) {
    const double *to = link->ends[0]->basis.center, *from = link->ends[1]->basis.center;
    const double offset[3] = {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
    const double across = sqrt(offset[0] * offset[0] + offset[1] * offset[1]);
    link->distance = cw_norm(offset);
    link->azimuth = across > 1e-17 * link->distance ? CMPLX(offset[0], offset[1]) / across : 1;
    link->polar = link->distance > 0 ? CMPLX(offset[2], across) / link->distance : 1;
}

/* ---- Applying a link ---- */

typedef struct {
    const cw_translator *translator;
    const cw_link *link;
    const cw_lanes *table, *const *leaving;
    cw_lanes *const *arriving, *workspace;
} application;

/* The parts of a workspace. `before` and `after` hold the link's frame round the shift, by order and degree.
 */
typedef struct {
    int lmax, mmax;
    order *pattern[2], *before, *after;
    spin *spins[SPINS];
} frame;

size_t cw_link_workspace(const cw_translator *translator) {
    const size_t width = (size_t)translator->lmax + 4;
    const size_t applying = ORDER_LANES * (2 * width + 2 * width * width) + SPINS * width;
    const size_t tabulating = cw_axial_workspace(translator->lmax);
    return applying > tabulating ? applying : tabulating;
}

/* Member by member: for the whole structure gcc emits a string instruction that takes longer than a small
 * turn. */
static inline void clear(order *o) {
    o->cosine[0] = o->cosine[1] = o->sine[0] = o->sine[1] = (cw_lanes){0};
}

/* A quarter turn and then a spin, from the orders up to `columns` to those up to `rows`. Both arrays are
 * padded to a multiple of four orders, and `from` holds a zero after the last. Rows k and k + 2 read the same
 * orders. */
static inline void turn(const double *matrix, int l, int rows, int columns, const order *restrict from,
                        const spin *spins, order *restrict to) {
    const ptrdiff_t stride = cw_turn_stride(l);
    for (int k = 0; k <= rows; k += k % 2 ? 3 : 1) {
        const int even = (l + k) % 2, odd = 1 - even;
        const double *near = matrix + k * stride, *far = near + 2 * stride;
        order sums[2];
        clear(&sums[0]);
        clear(&sums[1]);
        for (int m = 0; m <= columns; m += 2) {
#pragma GCC unroll 2
            for (int e = 0; e < 2; e++) {
                const cw_lanes cosine = from[m + even].cosine[e], sine = from[m + odd].sine[e];
                sums[0].cosine[e] += near[m + even] * cosine;
                sums[1].cosine[e] += far[m + even] * cosine;
                sums[0].sine[e] += near[m + odd] * sine;
                sums[1].sine[e] += far[m + odd] * sine;
            }
        }
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++) {
            const int row = k + i / 2 * 2, e = i % 2;
            const order *sum = &sums[i / 2];
            to[row].cosine[e] = spins[row].cosine * sum->cosine[e] + spins[row].sine * sum->sine[e];
            to[row].sine[e] = spins[row].cosine * sum->sine[e] - spins[row].sine * sum->cosine[e];
        }
    }
}

/* The first end's parity (-1)^l, which reverses the direction of the shift for the waves that leave it. */
static inline double parity(int l) {
    return l % 2 ? -1 : 1;
}

/* lambda i times each helicity. */
#define HELICAL(v) ((cw_lanes){(v)[1], (v)[0], (v)[3], (v)[2]} * (cw_lanes){-1, 1, 1, -1})
#define TIMES_I(v) ((cw_lanes){(v)[1], (v)[0], (v)[3], (v)[2]} * (cw_lanes){-1, 1, -1, 1})

static inline void turn_in(const application *job, const frame *f, int l) {
    const int mmax = l < f->mmax ? l : f->mmax;
    order *a = f->pattern[0], *b = f->pattern[1];
    for (int e = 0; e < 2; e++) {
        if (l > job->link->degrees[e]) {
            for (int m = 0; m <= l; m++) a[m].cosine[e] = a[m].sine[e] = (cw_lanes){0};
            continue;
        }
        const cw_lanes *middle = job->leaving[e] + l * (l + 1) - 1;
        for (int m = 0; m <= l; m++) {
            const spin s = f->spins[0][m];
            a[m].cosine[e] = s.cosine * middle[m] + s.sine * middle[-m];
            a[m].sine[e] = s.cosine * middle[-m] - s.sine * middle[m];
        }
        a[0].sine[e] = (cw_lanes){0};
    }
    clear(&a[l + 1]);
    turn(job->translator->turns[l], l, l, l, a, f->spins[1], b);
    b[0].sine[0] = b[0].sine[1] = (cw_lanes){0};
    clear(&b[l + 1]);
    turn(job->translator->turns[l], l, mmax, l, b, f->spins[2], a);
    a[0].sine[0] = a[0].sine[1] = (cw_lanes){0};
    for (int m = 0; m <= mmax; m++) {
        order *to = &f->before[m * (f->lmax + 1) + l];
        const cw_lanes first = HELICAL(a[m].sine[0]), second = HELICAL(a[m].sine[1]);
        to->cosine[0] = parity(l) * (a[m].cosine[0] + first);
        to->sine[0] = parity(l) * (a[m].cosine[0] - first);
        to->cosine[1] = a[m].cosine[1] - second;
        to->sine[1] = a[m].cosine[1] + second;
        clear(&f->after[m * (f->lmax + 1) + l]);
    }
}

/* Each entry of the table takes the degree n of the second end to the degree l of the first, and back. */
static inline void shift(const application *job, const frame *f) {
    const cw_lanes *entry = job->table;
    const int rows = job->link->degrees[0], columns = job->link->degrees[1];
    for (int m = 0; m <= f->mmax; m++) {
        const order *restrict from = f->before + m * (f->lmax + 1);
        order *restrict to = f->after + m * (f->lmax + 1);
        const int least = m > 1 ? m : 1;
        for (int n = least; n <= columns; n++) {
            const cw_lanes plus = from[n].cosine[1], minus = from[n].sine[1];
            const cw_lanes i_plus = TIMES_I(plus), i_minus = TIMES_I(minus);
            cw_lanes re_plus = {0}, im_plus = {0}, re_minus = {0}, im_minus = {0};
            for (int l = least; l <= rows; l++, entry++) {
                const double *t = (const double *)entry;
                const double t0 = t[0], t1 = t[1], t2 = t[2], t3 = t[3];
                to[l].cosine[0] = to[l].cosine[0] + t0 * plus + t1 * i_plus;
                to[l].sine[0] = to[l].sine[0] + t2 * minus + t3 * i_minus;
                re_plus += t0 * from[l].cosine[0];
                im_plus += t1 * from[l].cosine[0];
                re_minus += t2 * from[l].sine[0];
                im_minus += t3 * from[l].sine[0];
            }
            to[n].cosine[1] = re_plus + TIMES_I(im_plus);
            to[n].sine[1] = re_minus + TIMES_I(im_minus);
        }
    }
}

static inline void turn_out(const application *job, const frame *f, int l) {
    const int mmax = l < f->mmax ? l : f->mmax;
    order *a = f->pattern[0], *b = f->pattern[1];
    for (int m = 0; m <= mmax; m++) {
        const order *from = &f->after[m * (f->lmax + 1) + l];
        const cw_lanes difference[2] = {from->cosine[0] - from->sine[0], from->sine[1] - from->cosine[1]};
        a[m].cosine[0] = from->cosine[0] + from->sine[0];
        a[m].sine[0] = HELICAL(difference[0]);
        a[m].cosine[1] = parity(l) * (from->cosine[1] + from->sine[1]);
        a[m].sine[1] = parity(l) * HELICAL(difference[1]);
    }
    clear(&a[mmax + 1]);
    turn(job->translator->turns[l], l, l, mmax, a, f->spins[3], b);
    b[0].sine[0] = b[0].sine[1] = (cw_lanes){0};
    clear(&b[l + 1]);
    turn(job->translator->turns[l], l, l, l, b, f->spins[4], a);
    for (int e = 0; e < 2; e++) {
        if (l > job->link->degrees[e]) continue;
        cw_lanes *middle = job->arriving[e] + l * (l + 1) - 1;
        middle[0] += a[0].cosine[e];
        for (int m = 1; m <= l; m++) {
            middle[m] += a[m].cosine[e];
            middle[-m] += a[m].sine[e];
        }
    }
}

/* The spins are by a + pi/2, b - pi and pi on the way in. The way out undoes them with the same matrix, since
 * a quarter turn between two spins by pi is its inverse: by pi - b and pi/2 - a. */
static void apply(const application *job) {
    const int *degrees = job->link->degrees;
    frame f = {.lmax = degrees[0] > degrees[1] ? degrees[0] : degrees[1]};
    f.mmax = degrees[0] + degrees[1] - f.lmax;
    const ptrdiff_t width = f.lmax + 4;
    f.pattern[0] = (order *)job->workspace;
    f.pattern[1] = f.pattern[0] + width;
    f.before = f.pattern[1] + width;
    f.after = f.before + (f.mmax + 1) * (f.lmax + 1);
    for (int i = 0; i < SPINS; i++) f.spins[i] = (spin *)(f.after + (f.mmax + 1) * (f.lmax + 1)) + i * width;
    const spin azimuth = {-cimag(job->link->azimuth), creal(job->link->azimuth)};
    const spin polar = {-creal(job->link->polar), -cimag(job->link->polar)};
    spin a = {1, 0}, b = {1, 0};
    for (int m = 0; m < width; m++) {
        f.spins[0][m] = a;
        f.spins[1][m] = b;
        f.spins[2][m] = (spin){parity(m), 0};
        f.spins[3][m] = (spin){b.cosine, -b.sine};
        f.spins[4][m] = (spin){parity(m) * a.cosine, -parity(m) * a.sine};
        a = (spin){a.cosine * azimuth.cosine - a.sine * azimuth.sine,
                   a.cosine * azimuth.sine + a.sine * azimuth.cosine};
        b = (spin){b.cosine * polar.cosine - b.sine * polar.sine,
                   b.cosine * polar.sine + b.sine * polar.cosine};
    }
    for (int l = 1; l <= f.lmax; l++) turn_in(job, &f, l);
    shift(job, &f);
    for (int l = 1; l <= f.lmax; l++) turn_out(job, &f, l);
}

CW_DISPATCH(apply_dispatched, apply, const application *)

void cw_link_apply(const cw_translator *translator, const cw_link *link, const cw_lanes *table,
                   const cw_lanes *const leaving[2], cw_lanes *const arriving[2], cw_lanes *workspace) {
    apply_dispatched(translator->vector,
                     &(application){translator, link, table, leaving, arriving, workspace});
}
