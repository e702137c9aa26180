/* The quantities that a slice can show: their names, and how channels combine into them. */
#include "fields/quantity.h"

#include "numerics/vector.h"
#include "solver/modes.h"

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

/* The unit vector of a spherical component. On the axis the azimuth is 0, and at the centre both angles. */
static inline void unit_vector(cw_component component, const double point[3], double unit[3]) {
    const double across = sqrt(point[0] * point[0] + point[1] * point[1]), r = cw_norm(point);
    const double x = across > 0 ? point[0] / across : 1, y = across > 0 ? point[1] / across : 0;
    const double cosine = r > 0 ? point[2] / r : 1, sine = r > 0 ? across / r : 0;
    const double outward = component == CW_COMPONENT_R ? sine : cosine;
    unit[0] = component == CW_COMPONENT_PHI ? -y : outward * x;
    unit[1] = component == CW_COMPONENT_PHI ? x : outward * y;
    unit[2] = component == CW_COMPONENT_PHI ? 0 : component == CW_COMPONENT_R ? cosine : -sine;
}

static void component_run(cw_component component, double points[CW_RUN][3], double vector[3][CW_RUN],
                          double *restrict values) {
    const double *x = vector[0], *y = vector[1], *z = vector[2];
    if (component <= CW_COMPONENT_Z) {
        memcpy(values, vector[component], sizeof vector[0]);
    } else if (component == CW_COMPONENT_MAGNITUDE) {
        for (int i = 0; i < CW_RUN; i++) values[i] = sqrt(x[i] * x[i] + y[i] * y[i] + z[i] * z[i]);
    } else {
        for (int i = 0; i < CW_RUN; i++) {
            double unit[3];
            unit_vector(component, points[i], unit);
            values[i] = unit[0] * x[i] + unit[1] * y[i] + unit[2] * z[i];
        }
    }
}

/* Adds (radial F_r^2 + tangential (F^2 - F_r^2)) / 2. */
static void add_energy(double points[CW_RUN][3], double field[3][CW_RUN], const double *radial,
                       const double *tangential, double *restrict values) {
    const double *x = field[0], *y = field[1], *z = field[2];
    for (int i = 0; i < CW_RUN; i++)
        values[i] += 0.5 * tangential[i] * (x[i] * x[i] + y[i] * y[i] + z[i] * z[i]);
    for (int i = 0; i < CW_RUN; i++) {
        if (radial[i] == tangential[i]) continue;
        double unit[3];
        unit_vector(CW_COMPONENT_R, points[i], unit);
        const double outward = unit[0] * x[i] + unit[1] * y[i] + unit[2] * z[i];
        values[i] += 0.5 * (radial[i] - tangential[i]) * outward * outward;
    }
}

void cw_quantity_run(const cw_channels *layout, double points[CW_RUN][3], double channels[][CW_RUN],
                     double values[3][CW_RUN]) {
    double(*E)[CW_RUN] = channels, (*H)[CW_RUN] = channels + 3, (*medium)[CW_RUN] = channels + 6;
    double flow[3][CW_RUN], (*vector)[CW_RUN] = channels;
    if (layout->quantity.kind == CW_QUANTITY_ENERGY) {
        memset(values[0], 0, sizeof values[0]);
        add_energy(points, E, medium[CW_EPS_RADIAL], medium[CW_EPS_TANGENTIAL], values[0]);
        add_energy(points, H, medium[CW_MU_RADIAL], medium[CW_MU_TANGENTIAL], values[0]);
        return;
    }
    if (layout->quantity.kind == CW_QUANTITY_POYNTING) {
        for (int axis = 0; axis < 3; axis++) {
            const int a = (axis + 1) % 3, b = (axis + 2) % 3;
            for (int i = 0; i < CW_RUN; i++) flow[axis][i] = E[a][i] * H[b][i] - E[b][i] * H[a][i];
        }
        vector = flow;
    }
    if (layout->value_count == layout->axis_count)
        memcpy(values, vector, (size_t)layout->axis_count * sizeof vector[0]);
    else
        component_run(layout->quantity.component, points, vector, values[0]);
}

static cw_status sample_channels(cw_simulation *simulation, const cw_channels *layout, cw_part part,
                                 size_t count, double points[CW_RUN][3], double channels[][CW_RUN],
                                 cw_error *error) {
    for (int f = 0; f < layout->field_count; f++) {
        double field[CW_RUN][3];
        CW_TRY(cw_simulation_sample(simulation, layout->fields[f], part, count, (double *)points,
                                    (double *)field, error));
        for (int axis = 0; axis < layout->axis_count; axis++, channels++)
            for (size_t i = 0; i < count; i++) (*channels)[i] = field[i][layout->first_axis + axis];
    }
    const cw_body *body = cw_simulation_expansion(simulation)->setting->body;
    for (int coefficient = 0; coefficient < layout->count - layout->of_fields; coefficient++) {
        for (size_t i = 0; i < count; i++) {
            const double r = cw_norm(points[i]);
            cw_dispersion dispersion;
            cw_layer_dispersion(cw_body_layer_at(body, r), (cw_coefficient)coefficient, r, &dispersion);
            channels[coefficient][i] = dispersion.instant;
        }
    }
    return CW_OK;
}

cw_status cw_quantity_sample(cw_simulation *simulation, const cw_channels *layout, cw_part part, size_t count,
                             const double *points, double *values, cw_error *error) {
    for (size_t first = 0; first < count; first += CW_RUN) {
        const size_t length = count - first < CW_RUN ? count - first : CW_RUN;
        double places[CW_RUN][3] = {0}, channels[CW_MAX_CHANNELS][CW_RUN] = {0}, run[3][CW_RUN];
        memcpy(places, points + 3 * first, length * sizeof places[0]);
        CW_TRY(sample_channels(simulation, layout, part, length, places, channels, error));
        cw_quantity_run(layout, places, channels, run);
        for (size_t i = 0; i < length; i++)
            for (int axis = 0; axis < layout->value_count; axis++) *values++ = run[axis][i];
    }
    return CW_OK;
}
