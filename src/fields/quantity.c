/* The quantities that a slice can show: their names, and how channels combine into them. */
#include "fields/quantity.h"

#include "base/dispatch.h"
#include "numerics/vector.h"
#include "radial/fields/modes.h"

#include <string.h>

static bool parse_vector(char letter, cw_quantity *quantity) {
    static const char fields[] = "EHDB";
    const char *found = letter ? strchr(fields, letter) : NULL;
    if (found) quantity->field = (cw_field)(found - fields);
    if (letter == 'S') quantity->kind = CW_QUANTITY_POYNTING;
    return found || letter == 'S';
}

static bool parse_component(const char *name, cw_quantity *quantity) {
    static const char *const names[] = {"x", "y", "z", "r", "theta", "phi"};
    for (quantity->component = CW_COMPONENT_X; quantity->component <= CW_COMPONENT_PHI; quantity->component++)
        if (strcmp(name, names[quantity->component]) == 0) return true;
    return false;
}

cw_status cw_quantity_parse(const char *name, cw_quantity *quantity, cw_error *error) {
    *quantity = (cw_quantity){.component = CW_COMPONENT_MAGNITUDE};
    if (strcmp(name, "energy") == 0) {
        quantity->kind = CW_QUANTITY_ENERGY;
        return CW_OK;
    }
    if (name[0] == '|' && parse_vector(name[1], quantity) && strcmp(name + 2, "|") == 0) return CW_OK;
    if (parse_vector(name[0], quantity) && parse_component(name + 1, quantity)) return CW_OK;
    return CW_FAIL(error, CW_INVALID,
                   "unknown field \"%.40s\"; give one such as Dz, Er, Htheta, Bphi, |E|, Sx, |S| or energy",
                   name);
}

bool cw_quantity_is_signed(cw_quantity quantity) {
    return quantity.kind != CW_QUANTITY_ENERGY && quantity.component != CW_COMPONENT_MAGNITUDE;
}

cw_status cw_channels_of(cw_quantity quantity, bool vector, cw_channels *channels, cw_error *error) {
    const bool energy = quantity.kind == CW_QUANTITY_ENERGY;
    if ((unsigned)quantity.kind > CW_QUANTITY_ENERGY || (unsigned)quantity.field > CW_FIELD_B ||
        (unsigned)quantity.component > CW_COMPONENT_MAGNITUDE || (energy && vector))
        return CW_FAIL(error, CW_INVALID, "a slice was asked for an unknown quantity");
    *channels =
        (cw_channels){quantity, .fields = {CW_FIELD_E, CW_FIELD_H}, .field_count = 2, .axis_count = 3};
    if (quantity.kind == CW_QUANTITY_FIELD) {
        channels->fields[0] = quantity.field;
        channels->field_count = 1;
        if (quantity.component <= CW_COMPONENT_Z && !vector) {
            channels->first_axis = (int)quantity.component;
            channels->axis_count = 1;
        }
    }
    channels->of_fields = channels->field_count * channels->axis_count;
    channels->count = channels->of_fields + (energy ? CW_MEDIA : 0);
    channels->value_count = vector ? 3 : 1;
    channels->needs_points =
        energy || (!vector && quantity.component >= CW_COMPONENT_R && quantity.component <= CW_COMPONENT_PHI);
    return CW_OK;
}

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name
#define EACH_POINT(i) _Pragma("omp simd") for (int i = 0; i < CW_RUN; i++)

typedef double vectors[3][CW_RUN];

/* The cosine and sine of the angle of each point (a, b), and its length. The angle of (0, 0) is 0. */
static void polar_form(const double *a, const double *b, vectors form) {
    EACH_POINT(i) {
        const double length = sqrt(a[i] * a[i] + b[i] * b[i]), at_zero = length == 0 ? 1 : 0;
        const double inverse = 1 / (length + at_zero);
        form[0][i] = a[i] * inverse + at_zero;
        form[1][i] = b[i] * inverse;
        form[2][i] = length;
    }
}

static void spherical_component(cw_component component, vectors points, vectors F, double *restrict values) {
    vectors phi, theta;
    polar_form(points[0], points[1], phi);
    if (component == CW_COMPONENT_PHI) {
        EACH_POINT(i) values[i] = phi[0][i] * F[1][i] - phi[1][i] * F[0][i];
        return;
    }
    polar_form(points[2], phi[2], theta);
    const bool radial = component == CW_COMPONENT_R;
    const double *outward = theta[radial ? 1 : 0], *upward = theta[radial ? 0 : 1], sign = radial ? 1 : -1;
    EACH_POINT(i)
    values[i] = outward[i] * (phi[0][i] * F[0][i] + phi[1][i] * F[1][i]) + sign * upward[i] * F[2][i];
}

static double square_at(vectors F, int i) {
    return F[0][i] * F[0][i] + F[1][i] * F[1][i] + F[2][i] * F[2][i];
}

/* (radial F_r^2 + tangential (F^2 - F_r^2)) / 2 */
static void energy_of(vectors points, vectors F, const double *radial, const double *tangential,
                      double *restrict values) {
    double outward[CW_RUN];
    int anisotropic = 0;
    for (int i = 0; i < CW_RUN; i++) anisotropic += fabs(radial[i] - tangential[i]) > 0;
    EACH_POINT(i) values[i] = 0.5 * tangential[i] * square_at(F, i);
    if (!anisotropic) return;
    spherical_component(CW_COMPONENT_R, points, F, outward);
    EACH_POINT(i) values[i] += 0.5 * (radial[i] - tangential[i]) * outward[i] * outward[i];
}

static void combine_channels(cw_run *run) {
    const cw_quantity quantity = run->layout->quantity;
    double(*E)[CW_RUN] = run->channels, (*H)[CW_RUN] = E + 3, (*medium)[CW_RUN] = H + 3, (*F)[CW_RUN] = E;
    double *values = run->values[0];
    if (quantity.kind == CW_QUANTITY_ENERGY) {
        energy_of(run->points, E, medium[CW_EPS_RADIAL], medium[CW_EPS_TANGENTIAL], values);
        energy_of(run->points, H, medium[CW_MU_RADIAL], medium[CW_MU_TANGENTIAL], run->values[1]);
        EACH_POINT(i) values[i] += run->values[1][i];
        return;
    }
    vectors flow;
    if (quantity.kind == CW_QUANTITY_POYNTING) {
        for (int axis = 0; axis < 3; axis++) {
            const int a = (axis + 1) % 3, b = (axis + 2) % 3;
            EACH_POINT(i) flow[axis][i] = E[a][i] * H[b][i] - E[b][i] * H[a][i];
        }
        F = flow;
    }
    if (run->layout->value_count == run->layout->axis_count) {
        memcpy(run->values, F, (size_t)run->layout->axis_count * sizeof F[0]);
    } else if (quantity.component <= CW_COMPONENT_Z) {
        EACH_POINT(i) values[i] = F[quantity.component][i];
    } else if (quantity.component == CW_COMPONENT_MAGNITUDE) {
        EACH_POINT(i) values[i] = sqrt(square_at(F, i));
    } else {
        spherical_component(quantity.component, run->points, F, values);
    }
}

CW_DISPATCH(dispatch_run, combine_channels, cw_run *)

void cw_quantity_run(cw_vector_choice vector, cw_run *run) {
    dispatch_run(vector, run);
}

static cw_status sample_channels(cw_simulation *simulation, cw_part part, size_t count, const double *points,
                                 cw_run *run, cw_error *error) {
    const cw_channels *layout = run->layout;
    double(*channels)[CW_RUN] = run->channels;
    for (size_t i = 0; i < 3 * count; i++) run->points[i % 3][i / 3] = points[i];
    for (int f = 0; f < layout->field_count; f++) {
        double field[CW_RUN][3];
        CW_TRY(
            cw_simulation_sample(simulation, layout->fields[f], part, count, points, (double *)field, error));
        for (int axis = 0; axis < layout->axis_count; axis++, channels++)
            for (size_t i = 0; i < count; i++) (*channels)[i] = field[i][layout->first_axis + axis];
    }
    const cw_body *body = cw_simulation_expansion(simulation)->setting->body;
    for (int coefficient = 0; coefficient < layout->count - layout->of_fields; coefficient++) {
        for (size_t i = 0; i < count; i++) {
            const double r = cw_norm(points + 3 * i);
            cw_dispersion dispersion;
            cw_layer_dispersion(cw_body_layer_at(body, r), (cw_coefficient)coefficient, r, &dispersion);
            channels[coefficient][i] = dispersion.high_frequency;
        }
    }
    return CW_OK;
}

cw_status cw_quantity_sample(cw_simulation *simulation, const cw_channels *layout, cw_part part, size_t count,
                             const double *points, double *values, cw_error *error) {
    for (size_t first = 0; first < count; first += CW_RUN) {
        const size_t length = count - first < CW_RUN ? count - first : CW_RUN;
        cw_run run = {.layout = layout};
        CW_TRY(sample_channels(simulation, part, length, points + 3 * first, &run, error));
        combine_channels(&run);
        for (size_t i = 0; i < length; i++)
            for (int axis = 0; axis < layout->value_count; axis++) *values++ = run.values[axis][i];
    }
    return CW_OK;
}
