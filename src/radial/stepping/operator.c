/* The operator of one degree: its reach, its exact boundary, and its factors. */
#include "radial/stepping/operator.h"

#include "radial/stepping/condense.h"
#include "radial/stepping/tuning.h"

#include <math.h>

/* How much U falls across an element, as a logarithm (WKB); negative where it may not fall. */
static double attenuation(const cw_system *system, const cw_element *element, double beta) {
    const cw_susceptibility *media = element->media;
    double omega = system->plan.omega_max, sum = 0;
    for (cw_relation relation = CW_INERTIA; relation < CW_RELATIONS; relation++)
        if (media[relation].pole_count > 0) return -1;
    for (size_t i = 0; i < system->nodes; i++) {
        double inverse = element->inverse_radii[i];
        double square = beta * inverse * inverse / media[CW_RADIAL].high_frequency[i] -
                        omega * omega * media[CW_INERTIA].high_frequency[i];
        if (inverse == 0) continue;
        if (square <= 0) return -1;
        sum += element->weights[i] * sqrt(square * media[CW_TANGENTIAL].high_frequency[i]);
    }
    return sum;
}

void cw_operator_lay_out(const cw_system *system, double innermost_drive, cw_operator *op) {
    const cw_mesh *mesh = system->plan.mesh;
    double beta = op->degree * (op->degree + 1.0),
           needed = log(CW_REACH_MARGIN / system->plan.setting->tolerance);
    size_t e = 0;
    while (e < mesh->element_count && mesh->edges[e + 1] <= innermost_drive && !op->elements[e].conductor &&
           attenuation(system, &op->elements[e], beta) >= 0)
        e++;
    /* The field is U / r^2, so it falls more slowly than U. */
    while (e > 0 && needed > 0 && --e > 0)
        needed -= attenuation(system, &op->elements[e], beta) - 2 * log(mesh->edges[e + 1] / mesh->edges[e]);
    op->first = e;
    op->factors_size = op->elements[mesh->element_count].factors.place - op->elements[e].factors.place;
    op->state_size = op->elements[mesh->element_count].state - op->elements[e].state;
}

/* U' = (sigma * U) / b - n dU/dt. A conjugate pair w / (s - z) is one oscillator, and a real term is
 * w (s - z) / (s - z)^2. */
cw_status cw_operator_bound(const cw_system *system, const cw_kernel *sigma, cw_operator *op,
                            cw_error *error) {
    const cw_body *body = system->plan.setting->body;
    double radius = system->plan.setting->radius, index = sqrt(body->background_eps * body->background_mu);
    double a = op->family == CW_TM ? body->background_eps : body->background_mu;
    cw_boundary *boundary = &op->boundary;
    for (size_t k = 0; k < sigma->count; k++) boundary->count += cimag(sigma->rates[k]) >= 0;
    size_t pad = boundary->pad = (boundary->count + 7) / 8 * 8;
    double *numbers;
    CW_ALLOCATE(&op->pool, numbers, 4 * pad, error);
    boundary->poles = (cw_ade){2, CW_PAD, numbers, numbers + pad, numbers + 2 * pad, NULL};
    boundary->slope = numbers + 3 * pad;
    boundary->delay = index / a;
    boundary->pole_count = sigma->count;
    for (size_t k = 0, i = 0; k < sigma->count; k++) {
        if (cimag(sigma->rates[k]) < 0) continue;
        double complex rate = sigma->rates[k] / (index * radius);
        double complex weight = (cimag(rate) > 0 ? 2 : 1) * sigma->weights[k] / (index * radius * radius * a);
        boundary->poles.damping[i] = -2 * creal(rate);
        boundary->poles.stiffness[i] = creal(rate * conj(rate));
        boundary->poles.strength[i] = -creal(weight * conj(rate));
        boundary->slope[i++] = creal(weight);
    }
    op->state_size += CW_PAD + 2 * pad;
    return CW_OK;
}

bool cw_vertex_is_fixed(const cw_system *system, const cw_operator *op, size_t vertex) {
    if (vertex == op->first) return true;
    bool inside = op->elements[vertex - 1].conductor;
    bool outside = vertex < system->plan.mesh->element_count && op->elements[vertex].conductor;
    return op->family == CW_TE ? inside || outside : inside && outside;
}

/* Gaussian elimination that carries the row sums in place of the diagonal, so that nothing cancels
 * (Grassmann, Taksar and Heyman, 1985). */
static void factor_vertices(const cw_system *system, const cw_operator *op, size_t solve) {
    size_t count = system->plan.mesh->element_count;
    cw_pivot *pivot = op->pivots + solve * (count + 1 - op->first);
    double complex leak = 0;
    for (size_t v = op->first; v <= count; v++, pivot++) {
        const cw_complement *next = cw_complement_of(system, op, v, solve);
        bool fixed = cw_vertex_is_fixed(system, op, v);
        leak += next->leaks[0];
        pivot->inverse = fixed ? 0 : 1 / (leak - next->across);
        pivot->multiplier = pivot->inverse * next->across;
        leak = next->leaks[1] - (fixed ? next->across : pivot->multiplier * leak);
    }
}

cw_status cw_operator_factor(const cw_system *system, cw_operator *op, cw_error *error) {
    size_t end = system->plan.mesh->element_count, count = end - op->first;
    double complex admittance[CW_MAX_STAGES];
    CW_TRY(system->stepper->prepare_boundary(system, op, admittance, error));
    CW_ALLOCATE(&op->pool, op->factors, op->factors_size, error);
    CW_ALLOCATE(&op->pool, op->complements, (count + 1) * system->solves, error);
    CW_ALLOCATE(&op->pool, op->pivots, (count + 1) * system->solves, error);
    if (op->degree == 0) return CW_OK; /* has no U, so its factors stay zero: its field is the offset alone */
    for (size_t e = op->first; e < end; e++)
        if (!op->elements[e].conductor) CW_TRY(cw_condense_element(system, op, e, error));
    for (size_t j = 0; j < system->solves; j++) {
        cw_complement_of(system, op, end, j)->leaks[0] = admittance[j];
        factor_vertices(system, op, j);
    }
    return CW_OK;
}
