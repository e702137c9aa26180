/* A multipole sum on an annulus of a plane, as series.
 *
 * In the plane's axes a ring has one radius and one polar angle, so summing the modes over degree leaves a
 * Fourier series in the azimuth. The CW_TERMS rings of an annulus lie side by side in vector lanes. */
#include "fields/planes/capture.h"

#include "base/dispatch.h"
#include "harmonics/legendre.h"

#include <string.h>

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name
#define EACH_RING(k) _Pragma("omp simd") for (int k = 0; k < CW_TERMS; k++)

typedef double lanes[CW_TERMS];

/* One mode's profile on the rings. */
typedef struct {
    const double *values;
    const double *pattern; /* at order 0 */
} profile;

/* Those of one degree that go with the same vector harmonic. */
typedef struct {
    profile *items;
    size_t count;
} profiles;

/* The coefficients of Y r, Psi and Phi for one harmonic. */
typedef struct {
    lanes radial, psi, phi;
} harmonic;

typedef struct {
    cw_order r, theta, phi;
} spherical_order;

typedef struct {
    lanes r, cosine, sine;
    const cw_slice *slice;
    const cw_sum_in_view *source;
    const cw_mode_profiles *profiles;
    cw_field field;
    size_t mode_count;  /* of those that matter */
    cw_series *series;  /* of the field's first channel */
    lanes *legendre[2]; /* C_lm by order from -1, for even and odd degrees; on the equator, one number each */
    profiles radial, psi, phi;
    spherical_order *sums;
} rings;

static void place_rings(const cw_annulus_series *annulus, rings *self) {
    const double height = self->source->view.height, *edges = self->source->sum->edges + annulus->panel;
    for (int k = 0; k < CW_TERMS; k++) {
        const double distance =
            annulus->inner + 0.5 * (1 + self->slice->nodes[k]) * (annulus->outer - annulus->inner);
        const double r = hypot(distance, height);
        self->r[k] = fmax(edges[0], fmin(r, edges[1]));
        self->cosine[k] = height / r;
        self->sine[k] = distance / r;
    }
}

static void list_profiles(rings *self, size_t index) {
    const cw_mode *mode = &self->source->turned.modes[index];
    const double *pattern = mode->pattern + mode->degree;
    const bool poloidal = cw_is_poloidal(mode->family, self->field);
    profiles *list = poloidal ? &self->psi : &self->phi;
    if (poloidal) self->radial.items[self->radial.count++] = (profile){self->profiles[index].radial, pattern};
    list->items[list->count++] = (profile){self->profiles[index].tangential, pattern};
}

/* The first term is set apart because clearing so short an array costs more than the whole sum. */
static void sum_profiles(const profiles *list, int order, double norm, double *restrict sum) {
    static const lanes nothing = {0};
    const double first = list->count > 0 ? norm * list->items->pattern[order] : 0;
    const double *values = list->count > 0 ? list->items->values : nothing;
    EACH_RING(k) sum[k] = first * values[k];
    for (size_t i = 1; i < list->count; i++) {
        const double factor = norm * list->items[i].pattern[order];
        values = list->items[i].values;
        EACH_RING(k) sum[k] += factor * values[k];
    }
}

static void sum_harmonic(const rings *self, int order, double norm, harmonic *sum) {
    sum_profiles(&self->radial, order, norm, sum->radial);
    sum_profiles(&self->psi, order, norm, sum->psi);
    sum_profiles(&self->phi, order, norm, sum->phi);
}

/* Steps the Legendre functions to degree l >= 1, and adds the profiles that are listed, which are of that
 * degree. */
static void add_degree(rings *self, int l) {
    const cw_harmonics *harmonics = self->slice->harmonics;
    lanes *lower = self->legendre[(l - 1) % 2], *row = self->legendre[l % 2];
    EACH_RING(k) lower[-1][k] = -lower[1][k];
    for (int m = 0; m <= l; m++) {
        const double norm = cw_legendre_norm(harmonics, l, m);
        harmonic even, odd;
        sum_harmonic(self, m, norm, &even);
        sum_harmonic(self, -m, m > 0 ? norm : 0, &odd);
        spherical_order *sum = &self->sums[m];
        EACH_RING(k) {
            const cw_legendre_terms C = cw_legendre_step(harmonics, l, m, self->cosine[k], self->sine[k],
                                                         lower[m - 1][k], lower[m][k], lower[m + 1][k]);
            row[m][k] = C.value;
            sum->r.cosine[k] += C.value * even.radial[k];
            sum->r.sine[k] += C.value * odd.radial[k];
            sum->theta.cosine[k] += C.polar * even.psi[k] + C.azimuthal * odd.phi[k];
            sum->theta.sine[k] += C.polar * odd.psi[k] - C.azimuthal * even.phi[k];
            sum->phi.cosine[k] += C.azimuthal * odd.psi[k] - C.polar * even.phi[k];
            sum->phi.sine[k] -= C.azimuthal * even.psi[k] + C.polar * odd.phi[k];
        }
    }
}

/* Adds `even` times each profile's factor of order m to the cosine, and `odd` times that of -m to the sine;
 * or, if `crossed`, the first to the sine and the second to the cosine. */
static inline void add_profiles(const profiles *list, int m, double even, double odd, bool crossed,
                                cw_order *sum) {
    double *restrict of_even = crossed ? sum->sine : sum->cosine, *restrict of_odd =
                                                                      crossed ? sum->cosine : sum->sine;
    for (const profile *each = list->items; each < list->items + list->count; each++) {
        const double a = even * each->pattern[m], b = m > 0 ? odd * each->pattern[-m] : 0,
                     *values = each->values;
        EACH_RING(k) {
            of_even[k] += a * values[k];
            of_odd[k] += b * values[k];
        }
    }
}

/* The same for a plane through the centre, where all rings lie on the equator. There C_lm vanishes for odd
 * l + m, and its slope for even l + m. A component across the plane needs only theta, and one within it the
 * rest. */
static void add_degree_on_equator(rings *self, int l) {
    const cw_slice *slice = self->slice;
    const double(*axes)[3] = slice->view.axes;
    const int axis = slice->channels.first_axis;
    const bool across = slice->channels.axis_count > 1 || axes[2][axis] != 0;
    const bool within = slice->channels.axis_count > 1 || axes[0][axis] != 0 || axes[1][axis] != 0;
    double *lower = (double *)self->legendre[(l - 1) % 2], *row = (double *)self->legendre[l % 2];
    lower[-1] = -lower[1];
    for (int m = 0; m <= l; m++) {
        const cw_legendre_terms C =
            cw_legendre_step(slice->harmonics, l, m, 0, 1, lower[m - 1], lower[m], lower[m + 1]);
        const double norm = cw_legendre_norm(slice->harmonics, l, m);
        const double value = norm * C.value, polar = norm * C.polar, azimuthal = norm * C.azimuthal;
        spherical_order *sum = &self->sums[m];
        row[m] = C.value;
        if ((l + m) % 2) {
            if (across) add_profiles(&self->psi, m, polar, polar, false, &sum->theta);
            if (within) add_profiles(&self->phi, m, -polar, -polar, false, &sum->phi);
            continue;
        }
        if (across) add_profiles(&self->phi, m, -azimuthal, azimuthal, true, &sum->theta);
        if (within) add_profiles(&self->psi, m, -azimuthal, azimuthal, true, &sum->phi);
        if (within) add_profiles(&self->radial, m, value, value, false, &sum->r);
    }
}

static void sum_modes(rings *self) {
    const cw_mode *modes = self->source->turned.modes;
    const bool equator = self->source->view.height == 0;
    for (int k = 0; k < (equator ? 1 : CW_TERMS); k++) self->legendre[0][0][k] = 1;
    size_t index = 0;
    for (int l = 0; index < self->mode_count; l++) {
        self->radial.count = self->psi.count = self->phi.count = 0;
        for (; index < self->mode_count && modes[index].degree == l; index++) list_profiles(self, index);
        if (l == 0)
            sum_profiles(&self->radial, 0, cw_legendre_norm(self->slice->harmonics, 0, 0),
                         self->sums[0].r.cosine);
        else if (equator)
            add_degree_on_equator(self, l);
        else
            add_degree(self, l);
    }
}

/* Along the vector (a, b, c) of the plane's axes, the field is c F_n + G cos(phi) + K sin(phi) with
 * G = a F_rho + b F_phi and K = b F_rho - a F_phi, so that order m spreads to m - 1 and m + 1. */
static void add_component(const rings *self, int axis, int m, cw_order *orders) {
    const cw_view *view = &self->slice->view;
    const double a = 0.5 * view->axes[0][axis], b = 0.5 * view->axes[1][axis], c = view->axes[2][axis];
    const spherical_order *F = &self->sums[m];
    cw_order G, K;
    EACH_RING(k) {
        const double rho_cosine = self->sine[k] * F->r.cosine[k] + self->cosine[k] * F->theta.cosine[k];
        const double rho_sine = self->sine[k] * F->r.sine[k] + self->cosine[k] * F->theta.sine[k];
        G.cosine[k] = a * rho_cosine + b * F->phi.cosine[k];
        G.sine[k] = a * rho_sine + b * F->phi.sine[k];
        K.cosine[k] = b * rho_cosine - a * F->phi.cosine[k];
        K.sine[k] = b * rho_sine - a * F->phi.sine[k];
        orders[m].cosine[k] += c * (self->cosine[k] * F->r.cosine[k] - self->sine[k] * F->theta.cosine[k]);
        orders[m].sine[k] += c * (self->cosine[k] * F->r.sine[k] - self->sine[k] * F->theta.sine[k]);
        orders[m + 1].cosine[k] += G.cosine[k] - K.sine[k];
        orders[m + 1].sine[k] += G.sine[k] + K.cosine[k];
    }
    cw_order *below = &orders[m > 0 ? m - 1 : 1];
    const double sine_sign = m > 1 ? 1 : m - 1; /* sin((m - 1) phi) over the sine of that order */
    EACH_RING(k) {
        below->cosine[k] += G.cosine[k] + K.sine[k];
        below->sine[k] += sine_sign * (G.sine[k] - K.cosine[k]);
    }
}

/* From values on the rings to Chebyshev series. */
static void fit_series(const cw_slice *slice, cw_series *series) {
    for (int m = 0; m < series->order_count; m++) {
        cw_order *order = &series->orders[m];
        double square = 0;
        for (int k = 0; k < CW_TERMS; k++) {
            const double ring = order->cosine[k] * order->cosine[k] + order->sine[k] * order->sine[k];
            square = ring > square ? ring : square;
        }
        series->amplitudes[m] = sqrt(square);
        series->size += series->amplitudes[m];
        cw_combine(CW_TERMS, order->cosine, (const double *)slice->to_terms, order->cosine);
        cw_combine(CW_TERMS, order->sine, (const double *)slice->to_terms, order->sine);
        for (int k = CW_TERMS - 2; k < CW_TERMS; k++)
            series->tail += fabs(order->cosine[k]) + fabs(order->sine[k]);
    }
}

static void fill_field(rings *self) {
    const cw_channels *channels = &self->slice->channels;
    sum_modes(self);
    for (int axis = 0; axis < channels->axis_count; axis++) {
        cw_series *series = &self->series[axis];
        for (int m = 0; m + 1 < series->order_count; m++)
            add_component(self, channels->first_axis + axis, m, series->orders);
        fit_series(self->slice, series);
    }
}

CW_DISPATCH(dispatch_field, fill_field, rings *)

/* Leaves out the last modes, as far as all of them together stay below `negligible`. */
static size_t modes_that_matter(const rings *self, double negligible) {
    size_t count = self->source->sum->mode_count;
    for (double total = 0; count > 0; count--) {
        const cw_mode_profiles *last = &self->profiles[count - 1];
        const double slope = self->source->turned.modes[count - 1].degree + 0.5;
        double largest = 0;
        for (int k = 0; k < CW_TERMS; k++) {
            const double size = fabs(last->radial[k]) + slope * fabs(last->tangential[k]);
            if (isnan(size)) return count;
            largest = size > largest ? size : largest;
        }
        total += largest * self->source->turned.bounds[count - 1];
        if (total > negligible) break;
    }
    return count;
}

static cw_status fill_series(rings *self, cw_pool *pool, cw_error *error) {
    const int top = self->source->turned.modes[self->mode_count - 1].degree;
    for (cw_series *series = self->series; series < self->series + self->slice->channels.axis_count;
         series++) {
        series->order_count = top + 2;
        CW_ALLOCATE(pool, series->orders, series->order_count, error);
        CW_ALLOCATE(pool, series->amplitudes, series->order_count, error);
    }
    CW_SCRATCH(scratch);
    for (int i = 0; i < 2; i++) {
        CW_ALLOCATE(&scratch, self->legendre[i], top + 3, error);
        self->legendre[i]++;
    }
    CW_ALLOCATE(&scratch, self->radial.items, 3 * self->mode_count, error);
    self->psi.items = self->radial.items + self->mode_count;
    self->phi.items = self->psi.items + self->mode_count;
    CW_ALLOCATE(&scratch, self->sums, top + 1, error);
    dispatch_field(self->slice->vector, self);
    return CW_OK;
}

/* About a sum's centre the medium has one radial and one tangential value. */
static void weigh(const rings *self, const cw_region *region, cw_mode_profiles *all) {
    const cw_multipole_sum *sum = self->source->sum;
    for (int k = 0; k < CW_TERMS; k++) {
        const double point[3] = {sum->center[0], sum->center[1], sum->center[2] + self->r[k]};
        double weights[3] = {1, 0, 1};
        cw_region_weigh(self->slice->fields, region, self->field, point, weights);
        for (size_t mode = 0; mode < sum->mode_count; mode++) {
            all[mode].radial[k] *= weights[2];
            all[mode].tangential[k] *= weights[0];
        }
    }
}

cw_status cw_annulus_fill(const cw_capture *capture, const cw_region *region, const cw_sum_in_view *source,
                          cw_mode_profiles *room, cw_annulus_series *annulus, cw_error *error) {
    const cw_channels *channels = &capture->slice->channels;
    const cw_multipole_sum *sum = source->sum;
    _Alignas(64) rings self = {.slice = capture->slice, .source = source, .profiles = room};
    place_rings(annulus, &self);
    /* Through the centre the rings' coefficients are the panel's own polynomials. */
    const bool exact = source->view.height == 0 && sum->polynomial_order > 0 &&
                       sum->polynomial_order < CW_TERMS && isfinite(sum->edges[annulus->panel + 1]) &&
                       !channels->weighted;
    for (int f = 0; f < channels->field_count; f++) {
        const cw_field_choice choice = cw_capture_choice(capture, f);
        memset(room, 0, sum->mode_count * sizeof *room);
        CW_TRY(sum->profiles(sum, &choice, annulus->panel, CW_TERMS, self.r, room, error));
        self.field = choice.field;
        self.series = annulus->series + (ptrdiff_t)f * channels->axis_count;
        if (channels->weighted) weigh(&self, region, room);
        self.mode_count = modes_that_matter(&self, 2 * choice.max_error);
        if (self.mode_count > 0) CW_TRY(fill_series(&self, &annulus->pool, error));
        for (int axis = 0; exact && axis < channels->axis_count; axis++) self.series[axis].tail = 0;
    }
    annulus->filled = true;
    return CW_OK;
}
