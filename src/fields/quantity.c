/* The quantities that a slice can show: their names, and how channels combine into them. */
#include "fields/quantity.h"

#include "base/dispatch.h"
#include "fields/regions.h"
#include "numerics/vector.h"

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

static cw_status check_choices(const cw_slice_request *request, cw_error *error) {
    const cw_quantity quantity = request->quantity;
    if ((unsigned)quantity.kind > CW_QUANTITY_E_AND_H || (unsigned)quantity.field > CW_FIELD_B ||
        (unsigned)quantity.component > CW_COMPONENT_MAGNITUDE ||
        (quantity.kind == CW_QUANTITY_ENERGY && request->vector) || (unsigned)request->cycle > CW_AMPLITUDE ||
        !isfinite(request->phase))
        return CW_FAIL(error, CW_INVALID, "a slice was asked for an unknown quantity");
    if ((unsigned)request->part > CW_PART_SPLIT)
        return CW_FAIL(error, CW_INVALID, "a slice was asked for an unknown part of the field");
    return CW_OK;
}

cw_status cw_channels_of(const cw_fields *fields, const cw_slice_request *request, cw_channels *channels,
                         cw_error *error) {
    CW_TRY(check_choices(request, error));
    const cw_quantity quantity = request->quantity;
    const bool single = quantity.kind == CW_QUANTITY_FIELD, both = quantity.kind == CW_QUANTITY_E_AND_H;
    const bool energy = quantity.kind == CW_QUANTITY_ENERGY, scalar = !request->vector && !both;
    const bool linear = both || (single && (request->vector || quantity.component != CW_COMPONENT_MAGNITUDE));
    const bool one_axis = single && scalar && quantity.component <= CW_COMPONENT_Z;
    cw_cycle cycle = fields->omega != 0 ? request->cycle : CW_AT_TIME;
    if (cycle == CW_AMPLITUDE && !linear) cycle = CW_MEAN;
    *channels = (cw_channels){quantity,
                              cycle,
                              .first_axis = one_axis ? (int)quantity.component : 0,
                              .axis_count = one_axis ? 1 : 3,
                              .vector = !scalar,
                              .weighted = energy};
    for (int quarter = 0; quarter < (cycle == CW_AT_TIME ? 1 : 2); quarter++)
        for (int f = 0; f < (single ? 1 : 2); f++)
            channels->fields[channels->field_count++] =
                (cw_field_choice){single ? quantity.field : (cw_field)f, request->part,
                                  .phase = request->phase + quarter * CW_PI / 2};
    channels->count = channels->field_count * channels->axis_count;
    channels->value_count = (both ? 6 : scalar ? 1 : 3) * (cycle == CW_AMPLITUDE ? 2 : 1);
    channels->needs_points =
        scalar && !energy && quantity.component >= CW_COMPONENT_R && quantity.component <= CW_COMPONENT_PHI;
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

/* The layout's values, from the Cartesian components of a field or of E x H. */
static void take_component(cw_run *run, double (*F)[CW_RUN], int count, double (*values)[CW_RUN]) {
    const cw_component component = run->layout->quantity.component;
    if (run->layout->vector || count == 1) {
        memcpy(values, F, (size_t)count * sizeof *F);
    } else if (component <= CW_COMPONENT_Z) {
        memcpy(values, F + component, sizeof *F);
    } else if (component == CW_COMPONENT_MAGNITUDE) {
        EACH_POINT(i) values[0][i] = sqrt(square_at(F, i));
    } else {
        spherical_component(component, run->points, F, values[0]);
    }
}

/* The mean of a product of harmonic fields is the mean of its values at two phases a quarter period apart. */
static void combine_products(cw_run *run) {
    const int phases = run->layout->field_count / 2;
    const double share = 1.0 / phases;
    const bool energy = run->layout->quantity.kind == CW_QUANTITY_ENERGY;
    vectors sum = {{0}};
    for (ptrdiff_t phase = 0; phase < phases; phase++) {
        double(*E)[CW_RUN] = run->channels + 6 * phase, (*H)[CW_RUN] = E + 3;
        for (int axis = 0; axis < 3 && !energy; axis++) {
            const int a = (axis + 1) % 3, b = (axis + 2) % 3;
            EACH_POINT(i) sum[axis][i] += share * (E[a][i] * H[b][i] - E[b][i] * H[a][i]);
        }
        if (energy) {
            EACH_POINT(i) sum[0][i] += share * 0.5 * (square_at(E, i) + square_at(H, i));
        }
    }
    take_component(run, sum, energy ? 1 : 3, run->values);
}

static void combine_channels(cw_run *run) {
    const cw_channels *layout = run->layout;
    if (layout->quantity.kind == CW_QUANTITY_POYNTING || layout->quantity.kind == CW_QUANTITY_ENERGY) {
        combine_products(run);
        return;
    }
    if (layout->cycle == CW_AT_TIME) {
        take_component(run, run->channels, layout->count, run->values);
        return;
    }
    double parts[2][CW_MAX_CHANNELS / 2][CW_RUN] = {{{0}}};
    const int half = layout->count / 2;
    take_component(run, run->channels, half, parts[0]);
    take_component(run, run->channels + half, half, parts[1]);
    for (int k = 0; k < layout->value_count; k++) {
        if (layout->cycle == CW_AMPLITUDE) {
            memcpy(run->values[k], parts[k % 2][k / 2], sizeof run->values[k]);
        } else {
            EACH_POINT(i)
            run->values[k][i] = sqrt(parts[0][k][i] * parts[0][k][i] + parts[1][k][i] * parts[1][k][i]);
        }
    }
}

CW_DISPATCH(dispatch_run, combine_channels, cw_run *)

void cw_quantity_run(cw_vector_choice vector, cw_run *run) {
    dispatch_run(vector, run);
}

cw_status cw_channels_sample(cw_fields *fields, const cw_channels *layout, size_t count, const double *points,
                             size_t stride, double *channels, cw_error *error) {
    CW_SCRATCH(scratch);
    double(*values)[3];
    CW_ALLOCATE(&scratch, values, count, error);
    for (const cw_field_choice *choice = layout->fields; choice < layout->fields + layout->field_count;
         choice++) {
        CW_TRY(cw_fields_sample(fields, choice, count, points, *values, error));
        for (size_t i = 0; layout->weighted && i < count; i++)
            cw_region_weigh(fields, cw_region_at(fields, points + 3 * i), choice->field, points + 3 * i,
                            values[i]);
        for (int axis = 0; axis < layout->axis_count; axis++, channels += stride)
            for (size_t i = 0; i < count; i++) channels[i] = values[i][layout->first_axis + axis];
    }
    return CW_OK;
}

cw_status cw_quantity_sample(cw_fields *fields, const cw_channels *layout, size_t count, const double *points,
                             double *values, cw_error *error) {
    CW_SCRATCH(scratch);
    double *channels;
    CW_ALLOCATE(&scratch, channels, count * (size_t)layout->count, error);
    CW_TRY(cw_channels_sample(fields, layout, count, points, count, channels, error));
    for (size_t first = 0; first < count; first += CW_RUN) {
        const size_t length = count - first < CW_RUN ? count - first : CW_RUN;
        cw_run run = {.layout = layout};
        for (size_t i = 0; i < 3 * length; i++) run.points[i % 3][i / 3] = points[3 * first + i];
        for (size_t channel = 0; channel < (size_t)layout->count; channel++)
            memcpy(run.channels[channel], channels + channel * count + first, length * sizeof *channels);
        combine_channels(&run);
        for (size_t i = 0; i < length; i++)
            for (int k = 0; k < layout->value_count; k++) *values++ = run.values[k][i];
    }
    return CW_OK;
}
