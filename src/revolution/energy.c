/* The energy on the elements' own Gauss rules. The real field of one block is Re(C exp(i m phi)), so the
 * integral over phi of its square with a tensor T is pi Re(conj(C) T C), or 2 pi Re C T Re C for m = 0. */
#include "revolution/energy.h"

#include "numerics/vector.h"
#include "revolution/internal.h"

#include <cblas.h>
#include <string.h>

/* A field, or its pole's oscillator or that one's rate, as a series on one element. */
typedef struct {
    bool known;
    cw_term pole; /* of order 0 for the field itself */
    double complex values[3 * CW_MOST_SCALARS];
} series;

typedef struct {
    size_t count;
    const cw_scatterer *const *scatterers;
    const double complex *weights;
    const cw_model *model;
    size_t element, block;
    double polynomials[CW_MOST_SCALARS]; /* at the current point */
} integrand;

static const cw_interior *interior_of(const integrand *at, size_t frequency) {
    return ((const cw_revolution_scatterer *)at->scatterers[frequency])->interior;
}

/* The oscillator is the field over s^2 + damping s + stiffness, or over s + damping. */
static void sum_up(const integrand *at, int field, cw_term pole, bool rate, size_t length, series *sum) {
    sum->known = true;
    sum->pole = pole;
    memset(sum->values, 0, length * sizeof *sum->values);
    for (int sign = at->block < CW_SCALAR_BLOCKS ? 0 : 1; sign >= 0; sign--) {
        for (size_t f = 0; f < at->count; f++) {
            const cw_piece *piece =
                &interior_of(at, f)->pieces[at->element * at->model->block_count + at->block];
            double complex s = -I * interior_of(at, f)->outside.omega,
                           weight = at->weights[f] * (rate ? s : 1);
            if (pole.order > 0)
                weight /= pole.order == 2 ? (s + pole.damping) * s + pole.stiffness : s + pole.damping;
            if (piece->signs > 0)
                cblas_zaxpy((int)length, &weight, cw_piece_values(piece, sign, field), 1, sum->values, 1);
        }
        for (size_t i = 0; i < length && sign == 1; i++) sum->values[i] = conj(sum->values[i]);
    }
}

/* Half the integral over phi of a square. The series is made again only where the pole has changed. */
static double half_square(const integrand *at, int field, cw_term pole, bool rate, const cw_dyad *tensor,
                          series *sum) {
    size_t count = (size_t)cw_scalar_count(at->model->blocks[at->block].orders[at->element]);
    if (!sum->known || sum->pole.damping != pole.damping || sum->pole.stiffness != pole.stiffness)
        sum_up(at, field, pole, rate, 3 * count, sum);
    double complex c[3] = {0};
    for (size_t i = 0; i < 3 * count; i++) c[i % 3] += at->polynomials[i / 3] * sum->values[i];
    for (int i = 0; i < 3 && at->block < CW_SCALAR_BLOCKS; i++) c[i] = sqrt(2) * creal(c[i]);
    return CW_PI / 2 *
           (creal(tensor->rho) * cw_abs_squared(c[0]) + creal(tensor->phi) * cw_abs_squared(c[1]) +
            creal(tensor->z) * cw_abs_squared(c[2]) + 2 * creal(tensor->rho_z) * creal(conj(c[0]) * c[2]));
}

enum { SERIES = 2 * (1 + 2 * CW_MOST_DYAD_POLES) }; /* for E and H: the field, and two for each pole */

/* `outside` is the medium round the body, as a material. */
static void add_point(const integrand *at, int point, const cw_material *outside, bool stored, series *sums,
                      double energies[3]) {
    const cw_finite_element *element = &at->model->elements[at->element];
    const cw_material *material = element->material ? element->material : outside;
    const cw_map_value *place = &element->places[point];
    const double *numbers =
        material && element->table ? element->table + (size_t)point * material->numbers : NULL;
    double volume = element->rule->weights[point] * fabs(cw_determinant(place)) * place->point[0] *
                    pow(at->model->stock->assembly->ball.radius, 3);
    cw_dyad media[2] = {cw_isotropic(interior_of(at, 0)->outside.eps),
                        cw_isotropic(interior_of(at, 0)->outside.mu)};
    if (material) cw_material_at(material, numbers, place->point, INFINITY, media);
    for (int field = CW_EPS; field <= CW_MU; field++, sums += SERIES / 2) {
        energies[field] += volume * half_square(at, field, (cw_term){0}, false, &media[field], sums);
        cw_dyad_pole poles[CW_MOST_DYAD_POLES];
        int count = material && stored ? cw_material_poles(material, numbers, place->point, field, poles) : 0;
        for (int i = 0; i < count; i++) {
            cw_term term = poles[i].term;
            double spring = term.order == 2 ? term.stiffness : term.damping;
            if (spring != 0)
                energies[2] += volume * spring *
                               half_square(at, field, term, false, &poles[i].strength, &sums[1 + 2 * i]);
            if (term.order == 2)
                energies[2] +=
                    volume * half_square(at, field, term, true, &poles[i].strength, &sums[2 + 2 * i]);
        }
    }
}

cw_status cw_revolution_energy(size_t count, const cw_scatterer *const *scatterers,
                               const double complex *weights, const cw_layer *around, bool stored,
                               double energies[3], cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_model *model = ((const cw_revolution_scatterer *)scatterers[0])->model;
    const cw_material outside = {.filling = &(cw_filling){.layer = around}};
    integrand at = {count, scatterers, weights, .model = model};
    series *sums;
    CW_ALLOCATE(&scratch, sums, SERIES, error);
    for (at.element = 0; at.element < model->mesh.triangle_count; at.element++) {
        const cw_finite_element *element = &model->elements[at.element];
        for (at.block = 0; at.block < model->block_count && element->order > 0; at.block++) {
            if (!model->blocks[at.block].orders) continue;
            for (int i = 0; i < SERIES; i++) sums[i].known = false;
            for (int point = 0; point < element->rule->count; point++) {
                cw_orthogonal_at(&model->stock->shapes, element->order, element->rule->points[point],
                                 at.polynomials);
                add_point(&at, point, around ? &outside : NULL, stored, sums, energies);
            }
        }
    }
    return CW_OK;
}
