/* Layers of the medium of a radial map f: radial (f / r)^2 / f' and tangential f', for eps and mu alike.
 * Pendry's cloak has the linear map of its shell onto the whole ball. A value below 1 becomes 1 plus a pole
 * that gives this value at the design frequency. */
#include "media/layers.h"

#include <math.h>

enum { RADIAL, TANGENTIAL };
enum { SAMPLES = 64, BISECTIONS = 60 };

static const double SLOPE_NOISE = 1e-9;  /* of a differentiated map */
static const double LARGEST_VALUE = 1e6; /* a map that gives more is singular */
static const double NEAR_CENTRE = 1e-5;  /* of the radius: here f / r is f'(r / 2) to rounding */
static const double LORENTZ_RATIO = 0.5; /* a Lorentz pole's frequency over the design frequency */

typedef struct {
    struct cw_layer_tables base;
    cw_profile map, slope; /* Pendry's map has no table: it is slope (r - inner) */
    double inner, outer;   /* of the shell */
    cw_term poles[2];      /* of eps and mu, for the value 0 */
    bool below_one[2];     /* in this layer, by direction */
} cloak;

static double value_at(const cloak *c, int direction, double r, double inner, double outer) {
    double slope = cw_profile_at(c->slope, r, inner, outer);
    if (direction == TANGENTIAL) return slope;
    double stretch; /* f / r */
    if (!c->map.table)
        stretch = slope * (r - c->inner) / r;
    else if (c->inner == 0 && r < NEAR_CENTRE * c->outer)
        stretch = cw_profile_at(c->slope, r / 2, 0, c->outer);
    else
        stretch = cw_profile_at(c->map, r, inner, outer) / r;
    return stretch * stretch / (slope > SLOPE_NOISE ? slope : SLOPE_NOISE);
}

static void cloak_dispersion(const cw_layer *layer, cw_coefficient coefficient, double r,
                             cw_dispersion *dispersion) {
    const cloak *c = (const cloak *)layer->tables;
    int direction = coefficient == CW_EPS_RADIAL || coefficient == CW_MU_RADIAL ? RADIAL : TANGENTIAL;
    double value = value_at(c, direction, r, layer->inner, layer->outer);
    dispersion->high_frequency = c->below_one[direction] ? 1 : value;
    dispersion->imaginary = 0;
    dispersion->term_count = c->below_one[direction];
    if (!c->below_one[direction]) return;
    dispersion->terms[0] = c->poles[coefficient >= CW_MU_RADIAL];
    dispersion->terms[0].strength *= value < 1 ? 1 - value : 0;
}

/* ---- The map ---- */

static cw_status check_jumps(const cw_table *map, const cw_shell_context *shell) {
    for (size_t i = 0; i < map->break_count; i++) {
        double r = map->breaks[i];
        double jump = cw_table_within(map, r, r, r * (1 + 1e-6)) - cw_table_within(map, r, r * (1 - 1e-6), r);
        if (fabs(jump) > 1e-6 * map->peak)
            return CW_FAIL(shell->error, CW_INVALID,
                           "'map' jumps by %g at r = %g; make it continuous, or use two shells", jump, r);
    }
    return CW_OK;
}

static cw_status read_map(cw_stack *stack, const cw_function *map, cloak *c) {
    const cw_shell_context *shell = &stack->shell;
    CW_TRY(cw_profile_new(map, "map", shell, &c->map));
    if (!c->map.table) return CW_FAIL(shell->error, CW_INVALID, "'map' is constant; it must increase with r");
    CW_TRY(check_jumps(c->map.table, shell));
    cw_table *slope;
    CW_ALLOCATE(shell->pool, slope, 1, shell->error);
    CW_TRY(cw_table_derivative(c->map.table, shell->pool, slope, shell->error));
    c->slope.table = slope;
    cw_extremes range = cw_profile_range(c->slope, shell->inner, shell->outer);
    if (range.least < -1e-6 * slope->peak)
        return CW_FAIL(shell->error, CW_INVALID, "'map' must increase with r, but its slope is %g at r = %g",
                       range.least, range.least_at);
    double start = cw_table_at(c->map.table, shell->inner), zero = 1e-7 * c->map.table->peak;
    if (start < -zero || (shell->inner == 0 && start > zero))
        return CW_FAIL(shell->error, CW_INVALID, "'map' is %g at r = %g; it must be %s", start, shell->inner,
                       shell->inner == 0 ? "0 at the centre" : "0 or more");
    return cw_stack_cut_profile(stack, c->map);
}

/* -1, 0 or 1 as the value is below, at or above 1. */
static int side_of_one(double value) {
    return (value > 1 + SLOPE_NOISE) - (value < 1 - SLOPE_NOISE);
}

static double crossing(const cloak *c, int direction, double low, double high, int low_side) {
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (low + high) / 2;
        if ((value_at(c, direction, middle, c->inner, c->outer) - 1) * low_side > 0)
            low = middle;
        else
            high = middle;
    }
    return high;
}

/* Cuts where a value crosses 1, as its pole begins there, and refuses values that are singular. */
static cw_status cut_crossings(cw_stack *stack, const cloak *c, int direction) {
    const cw_table *map = c->map.table;
    double last = c->inner;
    int last_side = 0;
    for (size_t i = 0; i < map->piece_count; i++)
        for (int j = 0; j <= SAMPLES; j++) {
            double low = map->edges[i], high = map->edges[i + 1], r = low + (high - low) * j / SAMPLES;
            double value = value_at(c, direction, r, low, high);
            if (!(value < LARGEST_VALUE))
                return CW_FAIL(stack->shell.error, CW_INVALID,
                               "the slope of 'map' is %s at r = %g, so the medium's %s value is infinite; "
                               "change the map, or end the shell short of that radius",
                               direction == RADIAL ? "zero" : "infinite", r,
                               direction == RADIAL ? "radial" : "tangential");
            int side = side_of_one(value);
            if (side == 0) continue;
            if (side == -last_side) CW_TRY(cw_stack_cut(stack, crossing(c, direction, last, r, last_side)));
            last = r;
            last_side = side;
        }
    return CW_OK;
}

/* ---- Layers ---- */

/* The pole that takes 1 to 0 at the design frequency: but for the loss, or with it if complex. */
static cw_term design_pole(const cw_medium *medium, double gamma) {
    double omega = medium->omega, resonance = medium->lorentz ? LORENTZ_RATIO * omega : 0;
    double complex strength = omega * omega - resonance * resonance;
    if (medium->complex_plasma) strength -= I * (omega * gamma);
    return (cw_term){2, strength, gamma, resonance * resonance};
}

static cw_status fill_layer(const cw_shell_context *shell, const cloak *whole, cw_layer *layer) {
    cloak *c;
    CW_ALLOCATE(shell->pool, c, 1, shell->error);
    *c = *whole;
    c->slope = cw_profile_restrict(c->slope, layer->inner, layer->outer);
    layer->graded = c->slope.table != NULL;
    for (int j = 0; j < SAMPLES; j++) {
        double r = layer->inner + (layer->outer - layer->inner) * (j + 0.5) / SAMPLES, values[2];
        for (int direction = RADIAL; direction <= TANGENTIAL; direction++) {
            values[direction] = value_at(c, direction, r, layer->inner, layer->outer);
            if (side_of_one(values[direction]) < 0) c->below_one[direction] = layer->dispersive = true;
        }
        if (fabs(values[RADIAL] - values[TANGENTIAL]) > SLOPE_NOISE * values[TANGENTIAL])
            layer->graded = layer->anisotropic = true;
    }
    c->base.dispersion = cloak_dispersion;
    c->base.self_dual = !layer->dispersive || c->poles[0].damping == c->poles[1].damping;
    c->base.complex_valued = layer->dispersive && cimag(c->poles[0].strength + c->poles[1].strength) != 0;
    layer->tables = &c->base;
    return CW_OK;
}

static cw_status check_design(const cw_medium *medium, const cw_shell_context *shell) {
    if (!(medium->omega > 0 && isfinite(medium->omega * medium->omega)))
        return CW_FAIL(shell->error, CW_INVALID, "a cloak's 'omega' must be a finite number above 0");
    if (!(medium->gamma_e >= 0 && medium->gamma_m >= 0 && isfinite(medium->gamma_e + medium->gamma_m)))
        return CW_FAIL(shell->error, CW_INVALID,
                       "a cloak's 'gamma' must be 0 or more, as a negative loss makes the fields grow "
                       "without bound");
    if (medium->kind == CW_MEDIUM_PENDRY && shell->inner == 0)
        return CW_FAIL(shell->error, CW_INVALID,
                       "Pendry's cloak hides the inside of a shell; give it one with 'inner' above 0");
    return CW_OK;
}

cw_status cw_stack_cloak(cw_stack *stack, const cw_medium *medium) {
    const cw_shell_context *shell = &stack->shell;
    CW_TRY(check_design(medium, shell));
    cloak whole = {.inner = shell->inner,
                   .outer = shell->outer,
                   .poles = {design_pole(medium, medium->gamma_e), design_pole(medium, medium->gamma_m)}};
    if (medium->kind == CW_MEDIUM_PENDRY) {
        whole.slope.value = shell->outer / (shell->outer - shell->inner);
    } else {
        CW_TRY(read_map(stack, &medium->map, &whole));
        CW_TRY(cut_crossings(stack, &whole, TANGENTIAL));
        CW_TRY(cut_crossings(stack, &whole, RADIAL));
    }
    size_t first;
    CW_TRY(cw_stack_divide(stack, &first));
    for (size_t i = first; i < stack->layer_count; i++) CW_TRY(fill_layer(shell, &whole, &stack->layers[i]));
    return CW_OK;
}
