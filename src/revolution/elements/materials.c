/* Permittivity and permeability in the half plane. */
#include "revolution/elements/materials.h"

#include "media/passivity.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* A table holds, for the permittivity and then the permeability, a tensor at infinite frequency and then each
 * pole: a tensor of strengths, a damping and a stiffness, as in cw_term. */
enum { RHO, PHI, Z, RHO_Z, TENSOR, DAMPING = TENSOR, STIFFNESS, POLE };

static const char *const NAMES[] = {"eps", "mu"};
static const double LORENTZ_RATIO = 0.5; /* a mapped medium's resonance over its design frequency */
static const double NEAR_ONE = 1e-9;     /* the noise of a differentiated map */

static const cw_response *response_of(const cw_material *self, int which) {
    return which == CW_EPS ? &self->filling->medium->eps : &self->filling->medium->mu;
}

static bool is_mapped(const cw_material *self) {
    return self->filling->medium->kind == CW_MEDIUM_MAPPED;
}

/* A point in the solid's own frame and the scene's lengths. */
static void own_point(const cw_material *self, const double point[2], double own[2]) {
    own[0] = self->radius * point[0];
    own[1] = self->filling->sign * (self->radius * point[1] - self->filling->shift);
}

static cw_status refuse(const cw_material *self, const double own[2], const char *key, const char *why,
                        cw_error *error) {
    if (!self->varies)
        return CW_FAIL(error, CW_INVALID, "in %s, '%s' %s", self->filling->name.text, key, why);
    return CW_FAIL(error, CW_INVALID, "in %s, at rho = %.4g, z = %.4g, '%s' %s", self->filling->name.text,
                   own[0], own[1], key, why);
}

/* ---- General media ---- */

static cw_status evaluate(const cw_meridian_function *function, double constant, const double own[2],
                          double *value, cw_error *error) {
    *value = constant;
    return function->call ? function->call(function->user, own[0], own[1], value, error) : CW_OK;
}

static cw_status read_tensor(const cw_material *self, int which, const double own[2], double *tensor,
                             cw_error *error) {
    const cw_response *response = response_of(self, which);
    const cw_tensor *given = response->tensor;
    const double value = response->radial.value == 0 && !response->harmonic ? 1 : response->radial.value;
    for (int i = 0; i < TENSOR; i++) {
        tensor[i] = i == RHO_Z ? 0 : value;
        if (!given) continue;
        const cw_meridian_function *const parts[] = {&given->rho, &given->phi, &given->z, &given->rho_z};
        if (i > 0 && parts[i]->call && parts[i]->call == parts[0]->call && parts[i]->user == parts[0]->user)
            tensor[i] = tensor[0];
        else
            CW_TRY(evaluate(parts[i], parts[i]->value, own, &tensor[i], error));
    }
    tensor[RHO_Z] *= self->filling->sign;
    const double determinant = tensor[RHO] * tensor[Z] - tensor[RHO_Z] * tensor[RHO_Z];
    if (!isfinite(determinant + tensor[PHI])) return refuse(self, own, NAMES[which], "is not finite", error);
    if ((response->harmonic && !self->varies) || (tensor[RHO] > 0 && tensor[PHI] > 0 && determinant > 0))
        return CW_OK;
    const bool graded = given && (given->rho.call || given->phi.call || given->z.call || given->rho_z.call);
    if (response->harmonic && !graded) return CW_OK;
    return refuse(
        self, own, NAMES[which],
        "has a principal value at or below zero, which is unstable in time. To have the value v at one "
        "frequency omega, give it 1 and a Drude pole with plasma = omega sqrt(1 - v)",
        error);
}

static int order_of(const cw_pole *pole) {
    return pole->kind == CW_POLE_DRUDE || pole->kind == CW_POLE_LORENTZ ? 2 : 1;
}

static cw_status read_pole(const cw_material *self, const cw_pole *pole, const double own[2], double *numbers,
                           cw_error *error) {
    double frequency, gamma, strength, tau;
    CW_TRY(evaluate(&pole->meridian.frequency, pole->frequency.value, own, &frequency, error));
    CW_TRY(evaluate(&pole->meridian.gamma, pole->gamma.value, own, &gamma, error));
    CW_TRY(evaluate(&pole->meridian.strength, pole->strength.value, own, &strength, error));
    CW_TRY(evaluate(&pole->meridian.tau, pole->tau.value, own, &tau, error));
    const bool debye = pole->kind == CW_POLE_DEBYE;
    if (frequency < 0 || gamma < 0 || (debye && tau <= 0))
        return refuse(self, own,
                      frequency < 0 ? pole->kind == CW_POLE_DRUDE ? "plasma" : "omega"
                      : gamma < 0   ? "gamma"
                                    : "tau",
                      "of a pole is too small; a frequency and a loss must be 0 or more, and a time above 0",
                      error);
    const double square = frequency * frequency;
    if (pole->kind == CW_POLE_DRUDE) strength = 1;
    strength *= order_of(pole) == 2 ? square : debye ? 1 / tau : 1;
    for (int i = 0; i < RHO_Z; i++)
        numbers[i] = pole->along == CW_ALONG_BOTH || (int)pole->along == CW_ALONG_RHO + i ? strength : 0;
    numbers[DAMPING] = order_of(pole) == 2 ? gamma : debye ? 1 / tau : 0;
    numbers[STIFFNESS] = pole->kind == CW_POLE_LORENTZ ? square : 0;
    if (isfinite(strength + numbers[DAMPING] + numbers[STIFFNESS])) return CW_OK;
    return refuse(self, own, "poles", "has numbers that overflow. " CW_UNITS_HINT, error);
}

/* Poles may have negative strengths if their sum is passive in each direction. */
static cw_status check_passive(const cw_material *self, int which, const double *numbers, cw_error *error) {
    for (int direction = RHO; direction < RHO_Z; direction++) {
        cw_dispersion dispersion;
        dispersion.high_frequency = numbers[direction];
        dispersion.imaginary = 0;
        dispersion.term_count = self->poles[which];
        bool negative = false;
        for (int i = 0; i < self->poles[which]; i++) {
            const double *pole = numbers + TENSOR + i * POLE;
            dispersion.terms[i] = (cw_term){order_of(&response_of(self, which)->poles[i]), pole[direction],
                                            pole[DAMPING], pole[STIFFNESS]};
            negative = negative || pole[direction] < 0;
        }
        if (negative) CW_TRY(cw_dispersion_check_passive(&dispersion, 0, NAMES[which], error));
    }
    return CW_OK;
}

static cw_status read_general(const cw_material *self, const double own[2], double *numbers,
                              cw_error *error) {
    for (int which = CW_EPS; which <= CW_MU; which++) {
        CW_TRY(read_tensor(self, which, own, numbers, error));
        for (int i = 0; i < self->poles[which]; i++)
            CW_TRY(read_pole(self, &response_of(self, which)->poles[i], own, numbers + TENSOR + i * POLE,
                             error));
        CW_TRY(check_passive(self, which, numbers, error));
        numbers += TENSOR + self->poles[which] * POLE;
    }
    return CW_OK;
}

static cw_status survey_response(cw_material *self, int which, cw_error *error) {
    const cw_response *response = response_of(self, which);
    const cw_tensor *tensor = response->tensor;
    if (response->pole_count > CW_MAX_POLES)
        return CW_FAIL(error, CW_LIMIT, "'%s' has more poles than the limit of %d", NAMES[which],
                       CW_MAX_POLES);
    if (response->pole_count > 0 && !response->poles)
        return CW_FAIL(error, CW_INVALID, "'%s' has a count of poles, but no poles", NAMES[which]);
    bool spherical = !tensor && (response->radial.call || response->tangential.call ||
                                 response->radial.value != response->tangential.value ||
                                 response->radial_imaginary != response->tangential_imaginary);
    bool gain = !(response->radial_imaginary >= 0 && isfinite(response->radial_imaginary));
    if (tensor) {
        const double *loss = tensor->imaginary;
        gain =
            !(loss[RHO] >= 0 && loss[PHI] >= 0 && loss[Z] >= 0 &&
              loss[RHO] * loss[Z] >= loss[RHO_Z] * loss[RHO_Z] && isfinite(loss[RHO] + loss[PHI] + loss[Z]));
        self->varies |= tensor->rho.call || tensor->phi.call || tensor->z.call || tensor->rho_z.call;
        self->uniform = false;
    }
    self->poles[which] = (int)response->pole_count;
    for (int i = 0; i < self->poles[which]; i++) {
        const cw_pole *pole = &response->poles[i];
        if ((unsigned)pole->kind > CW_POLE_CONDUCTIVITY || (unsigned)pole->along > CW_ALONG_Z)
            return CW_FAIL(error, CW_INVALID, "a pole has an unknown kind or direction");
        spherical |= pole->along == CW_ALONG_RADIAL || pole->along == CW_ALONG_TANGENTIAL ||
                     pole->frequency.call || pole->gamma.call || pole->strength.call || pole->tau.call;
        self->varies |= pole->meridian.frequency.call || pole->meridian.gamma.call ||
                        pole->meridian.strength.call || pole->meridian.tau.call;
        self->uniform &= pole->along == CW_ALONG_BOTH;
    }
    if (!spherical && !gain) return CW_OK;
    return CW_FAIL(error, CW_INVALID, "in %s, '%s' %s", self->filling->name.text, NAMES[which],
                   spherical
                       ? "is given as for a sphere; here the directions are rho, phi and z, and a function "
                         "takes rho and z"
                       : "has an imaginary part that amplifies; it must be 0 or more in every direction");
}

/* ---- Mapped media ---- */

/* With J the map's Jacobian in the half plane and s = rho' / rho, both tensors are s det J (J^T J)^-1 in that
 * plane and det J / s across it (Pendry, Schurig and Smith, Science 312, 2006). A principal value v below 1
 * becomes 1 plus 1 - v times a pole that is -1 at the design frequency. */
static void split_mapped(const cw_material *self, double jacobian[2][2], double stretch, double determinant,
                         double *numbers) {
    const double(*j)[2] = jacobian, factor = stretch / determinant;
    const double a = factor * (j[0][1] * j[0][1] + j[1][1] * j[1][1]),
                 c = factor * (j[0][0] * j[0][0] + j[1][0] * j[1][0]);
    const double b = -self->filling->sign * factor * (j[0][0] * j[0][1] + j[1][0] * j[1][1]);
    const double angle = atan2(2 * b, a - c) / 2, cosine = cos(angle), sine = sin(angle);
    const double larger = (a + c) / 2 + hypot((a - c) / 2, b);
    const double values[3] = {larger, stretch * stretch / larger, determinant / stretch};
    const cw_medium *medium = self->filling->medium;
    for (int part = 0; part < 4; part++) { /* the tensor and the pole of eps, and those of mu */
        double v[3], *tensor = numbers + part % 2 * TENSOR + part / 2 * (TENSOR + POLE);
        for (int i = 0; i < 3; i++) {
            const bool below = values[i] < 1 - NEAR_ONE;
            v[i] = part % 2 ? below * (1 - values[i]) : below ? 1 : values[i];
        }
        tensor[RHO] = v[0] * cosine * cosine + v[1] * sine * sine;
        tensor[Z] = v[0] * sine * sine + v[1] * cosine * cosine;
        tensor[RHO_Z] = (v[0] - v[1]) * cosine * sine;
        tensor[PHI] = v[2];
        if (part % 2 == 0) continue;
        tensor[DAMPING] = part / 2 ? medium->gamma_m : medium->gamma_e;
        tensor[STIFFNESS] = medium->lorentz ? pow(LORENTZ_RATIO * medium->omega, 2) : 0;
    }
}

/* The derivatives of values on a rule's grid, by its two Gauss coordinates. */
static void differentiate(const cw_rule *rule, double (*values)[2], int point, double slopes[2][2]) {
    const int n = rule->side, row = point / n, column = point % n;
    for (int i = 0; i < 2; i++) {
        slopes[i][0] = slopes[i][1] = 0;
        for (int k = 0; k < n; k++) {
            slopes[i][0] +=
                rule->differentiation[column * n + k] * (values[row * n + k][i] - values[point][i]);
            slopes[i][1] +=
                rule->differentiation[row * n + k] * (values[k * n + column][i] - values[point][i]);
        }
    }
}

/* The map is differentiated as a polynomial through the Gauss points, so it is called nowhere else. */
static cw_status tabulate_map(const cw_material *self, const cw_rule *rule, const cw_map_value *places,
                              double *table, cw_error *error) {
    const cw_point_function *map = &self->filling->medium->meridian_map;
    double own[CW_MOST_POINTS][2] = {{0}}, images[CW_MOST_POINTS][2] = {{0}};
    for (int q = 0; q < rule->count; q++) {
        own_point(self, places[q].point, own[q]);
        CW_TRY(map->call(map->user, own[q], images[q], error));
        if (!(images[q][0] > 0 && isfinite(images[q][0] + images[q][1])))
            return refuse(self, own[q], "map",
                          "folds: the rho that it returns must be above 0 off the axis, and finite", error);
    }
    for (int q = 0; q < rule->count; q++) {
        double from[2][2], to[2][2], jacobian[2][2];
        differentiate(rule, own, q, from);
        differentiate(rule, images, q, to);
        const double area = from[0][0] * from[1][1] - from[0][1] * from[1][0];
        for (int i = 0; i < 2; i++) {
            jacobian[i][0] = (to[i][0] * from[1][1] - to[i][1] * from[1][0]) / area;
            jacobian[i][1] = (to[i][1] * from[0][0] - to[i][0] * from[0][1]) / area;
        }
        const double determinant = jacobian[0][0] * jacobian[1][1] - jacobian[0][1] * jacobian[1][0];
        if (!(determinant > 0))
            return refuse(
                self, own[q], "map",
                "folds: the determinant of its Jacobian is not above 0. It must be smooth and one to one; "
                "where it has a kink, begin another part",
                error);
        split_mapped(self, jacobian, images[q][0] / own[q][0], determinant,
                     table + (size_t)q * self->numbers);
    }
    return CW_OK;
}

/* ---- Any medium ---- */

static cw_status survey(cw_material *self, cw_error *error) {
    const cw_medium *medium = self->filling->medium;
    if (medium->kind == CW_MEDIUM_GENERAL) {
        CW_TRY(survey_response(self, CW_EPS, error));
        return survey_response(self, CW_MU, error);
    }
    if (medium->kind != CW_MEDIUM_MAPPED)
        return CW_FAIL(error, CW_INVALID,
                       "the medium of %s is a spherical cloak's; here, give cw.media.mapped a map(rho, z)",
                       self->filling->name.text);
    if (!medium->meridian_map.call || !(medium->omega > 0 && isfinite(medium->omega * medium->omega)) ||
        !(medium->gamma_e >= 0 && medium->gamma_m >= 0 && isfinite(medium->gamma_e + medium->gamma_m)))
        return CW_FAIL(
            error, CW_INVALID,
            "the mapped medium of %s needs a 'map', a finite 'omega' above 0, and a 'gamma' of 0 or more",
            self->filling->name.text);
    self->varies = true;
    self->poles[CW_EPS] = self->poles[CW_MU] = 1;
    return CW_OK;
}

cw_status cw_material_new(const cw_assembly *assembly, size_t filling, cw_pool *pool, cw_material *material,
                          cw_error *error) {
    *material = (cw_material){&assembly->fillings[filling], assembly->ball.radius, .uniform = true};
    const cw_layer *layer = material->filling->layer;
    if (layer) material->uniform = !layer->graded && !layer->anisotropic;
    if (layer || material->filling->conductor) return CW_OK;
    CW_TRY(survey(material, error));
    material->numbers =
        2 * (size_t)TENSOR + POLE * (size_t)(material->poles[CW_EPS] + material->poles[CW_MU]);
    material->uniform &= !material->varies;
    if (material->varies) return CW_OK;
    double *constants;
    CW_ALLOCATE(pool, constants, material->numbers, error);
    material->constants = constants;
    return read_general(material, (const double[]){0, 0}, constants, error);
}

cw_status cw_material_tabulate(const cw_material *material, const cw_rule *rule, const cw_map_value *places,
                               double *table, cw_error *error) {
    if (is_mapped(material)) return tabulate_map(material, rule, places, table, error);
    for (int q = 0; q < rule->count; q++) {
        double own[2];
        own_point(material, places[q].point, own);
        CW_TRY(read_general(material, own, table + (size_t)q * material->numbers, error));
    }
    return CW_OK;
}

static double complex layer_value(const cw_layer *layer, cw_coefficient coefficient, double r,
                                  double complex omega) {
    if (isfinite(creal(omega))) return cw_layer_value(layer, coefficient, r, omega);
    cw_dispersion dispersion;
    cw_layer_dispersion(layer, coefficient, r, &dispersion);
    return dispersion.high_frequency;
}

static void layer_at(const cw_material *self, const double point[2], double complex omega,
                     cw_dyad values[2]) {
    const cw_layer *layer = self->filling->layer;
    const double rho = self->radius * point[0], z = self->radius * point[1] - self->filling->shift;
    const double distance = hypot(rho, z), r = fmax(layer->inner, fmin(layer->outer, distance));
    const double sine = distance > 0 ? rho / distance : 0, cosine = distance > 0 ? z / distance : 1;
    for (int which = CW_EPS; which <= CW_MU; which++) {
        const double complex across =
            layer_value(layer, which ? CW_MU_TANGENTIAL : CW_EPS_TANGENTIAL, r, omega);
        const double complex more =
            layer_value(layer, which ? CW_MU_RADIAL : CW_EPS_RADIAL, r, omega) - across;
        values[which] = (cw_dyad){across + more * sine * sine, across, across + more * cosine * cosine,
                                  more * sine * cosine};
    }
}

/* What multiplies a pole's strengths. plasma = "complex" cancels a mapped medium's loss at its design
 * frequency. */
static double complex pole_factor(const cw_material *self, int which, int index, const double *pole,
                                  double complex s) {
    const cw_medium *medium = self->filling->medium;
    if (!is_mapped(self) && order_of(&response_of(self, which)->poles[index]) == 1)
        return 1 / (s + pole[DAMPING]);
    const double complex factor = cw_reciprocal(s * (s + pole[DAMPING]) + pole[STIFFNESS]);
    if (!is_mapped(self)) return factor;
    return factor * CMPLX(medium->omega * medium->omega - pole[STIFFNESS],
                          medium->complex_plasma ? medium->omega * pole[DAMPING] : 0);
}

void cw_material_at(const cw_material *material, const double *numbers, const double point[2],
                    double complex omega, cw_dyad values[2]) {
    if (material->filling->layer) {
        layer_at(material, point, omega, values);
        return;
    }
    if (!material->varies) numbers = material->constants;
    for (int which = CW_EPS; which <= CW_MU; which++) {
        const cw_response *response = response_of(material, which);
        double complex sum[TENSOR];
        for (int i = 0; i < TENSOR; i++) {
            const double loss = response->tensor ? response->tensor->imaginary[i]
                                : i < RHO_Z      ? response->radial_imaginary
                                                 : 0;
            sum[i] = CMPLX(numbers[i], i == RHO_Z ? material->filling->sign * loss : loss);
        }
        numbers += TENSOR;
        for (int p = 0; p < material->poles[which]; p++, numbers += POLE) {
            const double complex factor =
                isfinite(creal(omega)) ? pole_factor(material, which, p, numbers, -I * omega) : 0;
            for (int i = 0; i < TENSOR; i++) sum[i] += numbers[i] != 0 ? factor * numbers[i] : 0;
        }
        values[which] = (cw_dyad){sum[RHO], sum[PHI], sum[Z], sum[RHO_Z]};
    }
}

/* A layer's poles act along its radius or across it. */
static int poles_of_layer(const cw_material *self, const double point[2], int which, cw_dyad_pole *poles) {
    const cw_layer *layer = self->filling->layer;
    const double rho = self->radius * point[0], z = self->radius * point[1] - self->filling->shift;
    const double distance = hypot(rho, z), r = fmax(layer->inner, fmin(layer->outer, distance));
    const double sine = distance > 0 ? rho / distance : 0, cosine = distance > 0 ? z / distance : 1;
    const cw_dyad shares[2] = {{sine * sine, 0, cosine * cosine, sine * cosine},
                               {cosine * cosine, 1, sine * sine, -sine * cosine}};
    int count = 0;
    for (int across = 0; across < 2; across++) {
        cw_dispersion medium;
        cw_layer_dispersion(layer, (cw_coefficient)(2 * which + across), r, &medium);
        for (const cw_term *term = medium.terms; term < medium.terms + medium.term_count; term++)
            poles[count++] =
                (cw_dyad_pole){*term,
                               {term->strength * shares[across].rho, term->strength * shares[across].phi,
                                term->strength * shares[across].z, term->strength * shares[across].rho_z}};
    }
    return count;
}

int cw_material_poles(const cw_material *material, const double *numbers, const double point[2], int which,
                      cw_dyad_pole *poles) {
    if (material->filling->layer) return poles_of_layer(material, point, which, poles);
    if (!material->varies) numbers = material->constants;
    numbers += which == CW_EPS ? TENSOR : 2 * TENSOR + POLE * material->poles[CW_EPS];
    for (int p = 0; p < material->poles[which]; p++, numbers += POLE) {
        const bool mapped = is_mapped(material);
        const double factor = mapped ? pow(material->filling->medium->omega, 2) - numbers[STIFFNESS] : 1;
        const int order = mapped ? 2 : order_of(&response_of(material, which)->poles[p]);
        poles[p] = (cw_dyad_pole){
            {order, 1, numbers[DAMPING], numbers[STIFFNESS]},
            {factor * numbers[RHO], factor * numbers[PHI], factor * numbers[Z], factor * numbers[RHO_Z]}};
    }
    return material->poles[which];
}
