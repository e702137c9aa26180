/* The stepped field on an annulus of a plane, as series.
 *
 * In the plane's axes a ring has one radius and one polar angle, so summing the modes over degree leaves a
 * Fourier series in the azimuth. The CW_TERMS rings of a band lie side by side in vector lanes. */
#include "fields/planes/capture.h"

#include "base/dispatch.h"
#include "harmonics/legendre.h"

#include <string.h>

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name
#define EACH_RING(k) _Pragma("omp simd") for (int k = 0; k < CW_TERMS; k++)

typedef double lanes[CW_TERMS];

/* One mode's profile on the rings. */
typedef struct {
    _Alignas(64) lanes values;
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
    lanes basis[CW_MAX_NODES]; /* interpolates from the element's nodes */
    const cw_slice *slice;
    const cw_simulation *simulation;
    cw_band *band;
    int field;          /* counts in the slice's channels */
    lanes *legendre[2]; /* C_lm by order from -1, for even and odd degrees */
    profiles radial, psi, phi;
    spherical_order *sums;
} rings;

static void place_rings(rings *self) {
    const cw_mesh *mesh = self->slice->expansion->mesh;
    const cw_band *band = self->band;
    const double height = self->slice->view.height;
    for (int k = 0; k < CW_TERMS; k++) {
        const double distance = band->inner + 0.5 * (1 + self->slice->nodes[k]) * (band->outer - band->inner);
        double basis[CW_MAX_NODES];
        self->r[k] = hypot(distance, height);
        self->cosine[k] = height / self->r[k];
        self->sine[k] = distance / self->r[k];
        cw_mesh_basis(mesh, band->element, self->r[k], basis);
        for (int node = 0; node < mesh->node_count; node++) self->basis[node][k] = basis[node];
    }
}

static void append_profile(const rings *self, const cw_mode *mode, const double *at_nodes, profiles *list) {
    profile *added = &list->items[list->count++];
    added->pattern = mode->pattern + mode->degree;
    cw_combine(self->slice->expansion->mesh->node_count, at_nodes, (const double *)self->basis,
               added->values);
}

static void read_profiles(rings *self, size_t index) {
    const cw_mode *mode = &self->slice->modes[index];
    const cw_field field = self->slice->channels.fields[self->field];
    double radial[CW_MAX_NODES], tangential[CW_MAX_NODES];
    if (!cw_simulation_profile(self->simulation, index, self->band->element, field, radial, tangential))
        return;
    const bool poloidal = cw_is_poloidal(mode->family, field);
    if (poloidal) append_profile(self, mode, radial, &self->radial);
    append_profile(self, mode, tangential, poloidal ? &self->psi : &self->phi);
}

/* The first term is set apart because clearing so short an array costs more than the whole sum. */
static void sum_profiles(const profiles *list, int order, double norm, double *restrict sum) {
    const double first = list->count > 0 ? norm * list->items->pattern[order] : 0;
    EACH_RING(k) sum[k] = first * list->items->values[k];
    for (size_t i = 1; i < list->count; i++) {
        const double factor = norm * list->items[i].pattern[order];
        EACH_RING(k) sum[k] += factor * list->items[i].values[k];
    }
}

static void sum_harmonic(const rings *self, int order, double norm, harmonic *sum) {
    sum_profiles(&self->radial, order, norm, sum->radial);
    sum_profiles(&self->psi, order, norm, sum->psi);
    sum_profiles(&self->phi, order, norm, sum->phi);
}

/* Steps the Legendre functions to degree l >= 1, and adds the profiles that were read, which are of that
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

/* Whether any mode from `index` on has a field in the element. High degrees stay out of the inner ones. */
static bool reaches_later(const rings *self, size_t index) {
    double radial[CW_MAX_NODES], tangential[CW_MAX_NODES];
    const cw_field field = self->slice->channels.fields[self->field];
    for (; index < self->slice->expansion->mode_count; index++)
        if (cw_simulation_profile(self->simulation, index, self->band->element, field, radial, tangential))
            return true;
    return false;
}

/* Returns the highest degree that has a field in the element, or -1. */
static int sum_modes(rings *self) {
    const cw_slice *slice = self->slice;
    const size_t mode_count = cw_stepped_weight(slice->request.part) != 0 ? slice->expansion->mode_count : 0;
    int top = -1;
    EACH_RING(k) self->legendre[0][0][k] = 1;
    size_t index = 0;
    for (int l = 0; index < mode_count; l++) {
        self->radial.count = self->psi.count = self->phi.count = 0;
        for (; index < mode_count && slice->modes[index].degree == l; index++) read_profiles(self, index);
        if (self->psi.count + self->phi.count > 0) top = l;
        if (l == 0)
            sum_profiles(&self->radial, 0, cw_legendre_norm(slice->harmonics, 0, 0), self->sums[0].r.cosine);
        else if (top == l || reaches_later(self, index))
            add_degree(self, l);
        else
            break;
    }
    return top;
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
    const cw_slice *slice = self->slice;
    const int top = sum_modes(self), axis_count = slice->channels.axis_count;
    /* Through the centre the rings' coefficients are the element's own polynomials. */
    const bool exact = slice->view.height == 0 && slice->expansion->mesh->node_count <= CW_TERMS;
    for (int axis = 0; axis < axis_count; axis++) {
        cw_series *series = &self->band->series[self->field * axis_count + axis];
        series->order_count = top + 2;
        for (int m = 0; m <= top; m++)
            add_component(self, slice->channels.first_axis + axis, m, series->orders);
        fit_series(slice, series);
        if (exact) series->tail = 0;
    }
}

CW_DISPATCH(dispatch_field, fill_field, rings *)

static void fill_medium(const rings *self, cw_coefficient coefficient, cw_series *series) {
    const cw_layer *layer = self->slice->expansion->mesh->layers[self->band->element];
    for (int k = 0; k < CW_TERMS; k++) {
        cw_dispersion dispersion;
        cw_layer_dispersion(layer, coefficient, self->r[k], &dispersion);
        series->orders->cosine[k] = dispersion.high_frequency;
    }
    series->order_count = 1;
    fit_series(self->slice, series);
}

static size_t most_modes_of_a_degree(const cw_expansion *expansion) {
    size_t most = 1, first = 0;
    for (size_t i = 0; i < expansion->mode_count; i++) {
        if (expansion->modes[i].degree != expansion->modes[first].degree) first = i;
        if (i + 1 - first > most) most = i + 1 - first;
    }
    return most;
}

static cw_status fill_with_scratch(rings *self, cw_error *error) {
    const cw_expansion *expansion = self->slice->expansion;
    CW_SCRATCH(scratch);
    for (int i = 0; i < 2; i++) {
        CW_ALLOCATE(&scratch, self->legendre[i], expansion->lmax + 3, error);
        self->legendre[i]++;
    }
    const size_t most = most_modes_of_a_degree(expansion);
    CW_ALLOCATE(&scratch, self->radial.items, most, error);
    CW_ALLOCATE(&scratch, self->psi.items, most, error);
    CW_ALLOCATE(&scratch, self->phi.items, most, error);
    CW_ALLOCATE(&scratch, self->sums, expansion->lmax + 1, error);
    dispatch_field(self->slice->info.vector, self);
    return CW_OK;
}

cw_status cw_band_fill(const cw_slice *slice, const cw_simulation *simulation, cw_band *band,
                       cw_error *error) {
    const cw_channels *channels = &slice->channels;
    _Alignas(64) rings self = {.slice = slice, .simulation = simulation, .band = band};
    place_rings(&self);
    for (int channel = 0; channel < channels->count; channel++) {
        cw_series *series = &band->series[channel];
        const int order_count = channel < channels->of_fields ? slice->expansion->lmax + 2 : 1;
        CW_ALLOCATE(&band->pool, series->orders, order_count, error);
        CW_ALLOCATE(&band->pool, series->amplitudes, order_count, error);
        if (channel >= channels->of_fields)
            fill_medium(&self, (cw_coefficient)(channel - channels->of_fields), series);
    }
    for (self.field = 0; self.field < channels->field_count; self.field++)
        CW_TRY(fill_with_scratch(&self, error));
    return CW_OK;
}

void cw_band_add(const cw_slice *slice, const cw_band *band, double x, double y, double *channels) {
    const double distance = hypot(x, y);
    const double t = fmax(-1, fmin(1, 2 * (distance - band->inner) / (band->outer - band->inner) - 1));
    const double complex turn = distance > 0 ? (x + I * y) / distance : 1;
    lanes chebyshev = {1, t};
    for (int k = 2; k < CW_TERMS; k++) chebyshev[k] = 2 * t * chebyshev[k - 1] - chebyshev[k - 2];
    for (int channel = 0; channel < slice->channels.of_fields; channel++) {
        const cw_series *series = &band->series[channel];
        double complex phase = 1;
        lanes terms = {0};
        for (const cw_order *order = series->orders; order < series->orders + series->order_count; order++) {
            const double cosine = creal(phase), sine = cimag(phase);
            EACH_RING(k) terms[k] += cosine * order->cosine[k] + sine * order->sine[k];
            phase *= turn;
        }
        for (int k = 0; k < CW_TERMS; k++) channels[channel] += terms[k] * chebyshev[k];
    }
}
