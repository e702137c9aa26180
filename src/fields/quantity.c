/* The quantities that a slice can show: their names, and how channels combine into them. */
#include "fields/capture.h"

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

cw_status cw_channels_of(const cw_slice_request *request, cw_channels *channels, cw_error *error) {
    const cw_quantity quantity = request->quantity;
    const bool energy = quantity.kind == CW_QUANTITY_ENERGY;
    if ((unsigned)quantity.kind > CW_QUANTITY_ENERGY || (unsigned)quantity.field > CW_FIELD_B ||
        (unsigned)quantity.component > CW_COMPONENT_MAGNITUDE || (energy && request->vector))
        return CW_FAIL(error, CW_INVALID, "a slice was asked for an unknown quantity");
    *channels = (cw_channels){.fields = {CW_FIELD_E, CW_FIELD_H}, .field_count = 2, .axis_count = 3};
    if (quantity.kind == CW_QUANTITY_FIELD) {
        channels->fields[0] = quantity.field;
        channels->field_count = 1;
        if (quantity.component <= CW_COMPONENT_Z && !request->vector) {
            channels->first_axis = (int)quantity.component;
            channels->axis_count = 1;
        }
    }
    channels->of_fields = channels->field_count * channels->axis_count;
    channels->count = channels->of_fields + (energy ? CW_MEDIA : 0);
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

static void component_run(const cw_view *view, int column, int row, cw_component component,
                          double vector[3][CW_RUN], double *restrict values) {
    const double *x = vector[0], *y = vector[1], *z = vector[2];
    if (component <= CW_COMPONENT_Z) {
        memcpy(values, vector[component], sizeof vector[0]);
    } else if (component == CW_COMPONENT_MAGNITUDE) {
        for (int i = 0; i < CW_RUN; i++) values[i] = sqrt(x[i] * x[i] + y[i] * y[i] + z[i] * z[i]);
    } else {
        for (int i = 0; i < CW_RUN; i++) {
            double point[3], unit[3];
            cw_view_point(view, column + i, row, point);
            unit_vector(component, point, unit);
            values[i] = unit[0] * x[i] + unit[1] * y[i] + unit[2] * z[i];
        }
    }
}

/* Adds (radial F_r^2 + tangential (F^2 - F_r^2)) / 2. */
static void add_energy(const cw_view *view, int column, int row, double field[3][CW_RUN],
                       const double *radial, const double *tangential, double *restrict values) {
    double outward[CW_RUN] = {0};
    bool anisotropic = false;
    for (int i = 0; i < CW_RUN; i++) anisotropic |= fabs(radial[i] - tangential[i]) > 0;
    if (anisotropic) component_run(view, column, row, CW_COMPONENT_R, field, outward);
    for (int i = 0; i < CW_RUN; i++) {
        const double square =
            field[0][i] * field[0][i] + field[1][i] * field[1][i] + field[2][i] * field[2][i];
        values[i] += 0.5 * (tangential[i] * square + (radial[i] - tangential[i]) * outward[i] * outward[i]);
    }
}

void cw_quantity_run(const cw_slice *slice, int column, int row, double channels[][CW_RUN],
                     double values[3][CW_RUN]) {
    const cw_quantity quantity = slice->request.quantity;
    const cw_view *view = &slice->view;
    double(*E)[CW_RUN] = channels, (*H)[CW_RUN] = channels + 3, (*medium)[CW_RUN] = channels + 6;
    double flow[3][CW_RUN], (*vector)[CW_RUN] = channels;
    if (quantity.kind == CW_QUANTITY_ENERGY) {
        memset(values[0], 0, sizeof values[0]);
        add_energy(view, column, row, E, medium[CW_EPS_RADIAL], medium[CW_EPS_TANGENTIAL], values[0]);
        add_energy(view, column, row, H, medium[CW_MU_RADIAL], medium[CW_MU_TANGENTIAL], values[0]);
        return;
    }
    if (quantity.kind == CW_QUANTITY_POYNTING) {
        for (int axis = 0; axis < 3; axis++) {
            const int a = (axis + 1) % 3, b = (axis + 2) % 3;
            for (int i = 0; i < CW_RUN; i++) flow[axis][i] = E[a][i] * H[b][i] - E[b][i] * H[a][i];
        }
        vector = flow;
    }
    if (slice->request.vector || slice->channels.count == 1)
        memcpy(values, vector, (size_t)slice->channels.axis_count * sizeof vector[0]);
    else
        component_run(view, column, row, quantity.component, vector, values[0]);
}
