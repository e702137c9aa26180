/* Layers of a general medium: eps and mu as values at infinite frequency plus poles. */
#include "media/layers.h"

#include <math.h>

enum { FREQUENCY, GAMMA, STRENGTH, TAU, POLE_NUMBERS };

/* A value this far below its profile's peak cannot be told from zero. */
static const double VANISHING = 1e-10;

typedef struct {
    cw_pole_kind kind;
    cw_profile numbers[POLE_NUMBERS];
} pole;

/* One of the four coefficients. */
typedef struct {
    cw_profile high_frequency;
    double imaginary;
    int pole_count;
    pole *poles;
} formula;

typedef struct {
    struct cw_layer_tables base;
    formula formulas[4];
} general_tables;

/* Beyond this, a skin depth is lost in the rounding of the radius. */
static const double MAX_POLE_PHASE = 1e14;

/* The names of the numbers that each kind of pole uses. */
static const char *const NAMES[][POLE_NUMBERS] = {[CW_POLE_DRUDE] = {"plasma", "gamma", NULL, NULL},
                                                  [CW_POLE_LORENTZ] = {"omega", "gamma", "strength", NULL},
                                                  [CW_POLE_DEBYE] = {NULL, NULL, "strength", "tau"},
                                                  [CW_POLE_CONDUCTIVITY] = {NULL, NULL, "sigma", NULL}};

static cw_term term_at(const pole *p, const cw_layer *layer, double r) {
    double x[POLE_NUMBERS];
    for (int i = 0; i < POLE_NUMBERS; i++) {
        x[i] = cw_profile_at(p->numbers[i], r, layer->inner, layer->outer);
        if (x[i] < 0 && i != STRENGTH) x[i] = 0; /* by rounding */
    }
    double square = x[FREQUENCY] * x[FREQUENCY];
    switch (p->kind) {
    case CW_POLE_DRUDE:
        return (cw_term){2, square, x[GAMMA], 0};
    case CW_POLE_LORENTZ:
        return (cw_term){2, x[STRENGTH] * square, x[GAMMA], square};
    case CW_POLE_DEBYE:
        return (cw_term){1, x[STRENGTH] / x[TAU], 1 / x[TAU], 0};
    default:
        return (cw_term){1, x[STRENGTH], 0, 0};
    }
}

static void general_dispersion(const cw_layer *layer, cw_coefficient coefficient, double r,
                               cw_dispersion *dispersion) {
    const formula *f = &((const general_tables *)layer->tables)->formulas[coefficient];
    dispersion->high_frequency = cw_profile_at(f->high_frequency, r, layer->inner, layer->outer);
    dispersion->imaginary = f->imaginary;
    dispersion->term_count = f->pole_count;
    for (int i = 0; i < f->pole_count; i++) dispersion->terms[i] = term_at(&f->poles[i], layer, r);
}

/* ---- Reading and checking ---- */

static cw_status read_high_frequency(cw_stack *stack, const cw_function *given, const char *name,
                                     bool harmonic, cw_profile *high_frequency) {
    const cw_shell_context *shell = &stack->shell;
    CW_TRY(cw_profile_new(given, name, shell, high_frequency));
    if (!given->call && harmonic) return CW_OK;
    if (!given->call && given->value == 0) high_frequency->value = 1;
    cw_extremes range = cw_profile_range(*high_frequency, shell->inner, shell->outer);
    double zero = VANISHING * fabs(range.greatest);
    if (range.least <= zero)
        return CW_FAIL(
            shell->error, CW_INVALID,
            "'%s' is %g at r = %g; a value at or below zero at all frequencies is unstable in time. "
            "To have the value v at one frequency omega, give %s = 1 and a Drude pole with "
            "plasma = omega sqrt(1 - v)",
            name, range.least < -zero ? range.least : 0, range.least_at, name);
    return cw_stack_cut_profile(stack, *high_frequency);
}

static cw_status read_pole_number(cw_stack *stack, const cw_function *given, const char *name, int number,
                                  cw_profile *profile) {
    const cw_shell_context *shell = &stack->shell;
    CW_TRY(cw_profile_new(given, name, shell, profile));
    cw_extremes range = cw_profile_range(*profile, shell->inner, shell->outer);
    double zero = VANISHING * fabs(range.greatest);
    if (number == TAU && range.least <= zero)
        return CW_FAIL(shell->error, CW_INVALID, "a pole's 'tau' is %g at r = %g; it must be above 0",
                       range.least, range.least_at);
    if (number != STRENGTH && range.least < -zero) /* media/passivity.h judges the strengths */
        return CW_FAIL(shell->error, CW_INVALID, "a pole's '%s' is %g at r = %g; it must be 0 or more%s",
                       name, range.least, range.least_at,
                       number == FREQUENCY ? "" : ", as a negative loss makes the fields grow without bound");
    if (number == FREQUENCY && range.greatest * shell->outer > MAX_POLE_PHASE)
        return CW_FAIL(shell->error, CW_LIMIT,
                       "a pole's '%s' times its shell's radius is %g, past the limit of %g; check a metal's "
                       "'unit', or use cw.media.pec. " CW_UNITS_HINT,
                       name, range.greatest * shell->outer, MAX_POLE_PHASE);
    return cw_stack_cut_profile(stack, *profile);
}

static cw_status read_pole(cw_stack *stack, const cw_pole *given, pole *p) {
    if ((unsigned)given->kind > CW_POLE_CONDUCTIVITY || (unsigned)given->along > CW_ALONG_TANGENTIAL)
        return CW_FAIL(stack->shell.error, CW_INVALID, "a pole has an unknown kind or direction");
    const cw_function *numbers[] = {&given->frequency, &given->gamma, &given->strength, &given->tau};
    *p = (pole){.kind = given->kind};
    for (int i = 0; i < POLE_NUMBERS; i++)
        if (NAMES[p->kind][i])
            CW_TRY(read_pole_number(stack, numbers[i], NAMES[p->kind][i], i, &p->numbers[i]));
    return CW_OK;
}

/* Fills the radial formula and the tangential one after it. */
static cw_status read_response(cw_stack *stack, const cw_response *given, const char *name, cw_pool *scratch,
                               formula pair[2]) {
    cw_error *error = stack->shell.error;
    if (given->pole_count > CW_MAX_POLES)
        return CW_FAIL(error, CW_LIMIT, "'%s' has more poles than the limit of %d", name, CW_MAX_POLES);
    if (given->pole_count > 0 && !given->poles)
        return CW_FAIL(error, CW_INVALID, "'%s' has a count of poles, but no poles", name);
    CW_TRY(read_high_frequency(stack, &given->radial, name, given->harmonic, &pair[0].high_frequency));
    const cw_function *radial = &given->radial, *tangential = &given->tangential;
    if (radial->call && radial->call == tangential->call && radial->user == tangential->user)
        pair[1].high_frequency = pair[0].high_frequency;
    else
        CW_TRY(read_high_frequency(stack, tangential, name, given->harmonic, &pair[1].high_frequency));
    pair[0].imaginary = given->radial_imaginary;
    pair[1].imaginary = given->tangential_imaginary;
    for (int i = 0; i < 2; i++)
        if (!(pair[i].imaginary == 0 ||
              (given->harmonic && pair[i].imaginary > 0 && isfinite(pair[i].imaginary))))
            return CW_FAIL(error, CW_INVALID,
                           "the imaginary part of '%s' needs 'harmonic', and must be finite and 0 or more",
                           name);
    CW_ALLOCATE(scratch, pair[0].poles, given->pole_count, error);
    CW_ALLOCATE(scratch, pair[1].poles, given->pole_count, error);
    for (size_t i = 0; i < given->pole_count; i++) {
        pole p;
        CW_TRY(read_pole(stack, &given->poles[i], &p));
        if (given->poles[i].along != CW_ALONG_TANGENTIAL) pair[0].poles[pair[0].pole_count++] = p;
        if (given->poles[i].along != CW_ALONG_RADIAL) pair[1].poles[pair[1].pole_count++] = p;
    }
    return CW_OK;
}

/* ---- One layer ---- */

static bool vanishes(const pole *p, int number) {
    return NAMES[p->kind][number] && !p->numbers[number].table && p->numbers[number].value == 0;
}

static bool poles_equal(const pole *a, const pole *b) {
    for (int i = 0; i < POLE_NUMBERS; i++)
        if (!cw_profile_equal(a->numbers[i], b->numbers[i])) return false;
    return a->kind == b->kind;
}

static bool formulas_equal(const formula *a, const formula *b) {
    if (a->pole_count != b->pole_count || a->imaginary != b->imaginary) return false;
    for (int i = 0; i < a->pole_count; i++)
        if (!poles_equal(&a->poles[i], &b->poles[i])) return false;
    return cw_profile_equal(a->high_frequency, b->high_frequency);
}

/* The shell's formula within a layer, without the poles that have no strength there. */
static cw_status restrict_formula(const cw_shell_context *shell, const formula *whole, cw_layer *layer,
                                  formula *part) {
    part->high_frequency = cw_profile_restrict(whole->high_frequency, layer->inner, layer->outer);
    part->imaginary = whole->imaginary;
    if (part->high_frequency.table) layer->graded = true;
    CW_ALLOCATE(shell->pool, part->poles, whole->pole_count, shell->error);
    for (int i = 0; i < whole->pole_count; i++) {
        pole p = whole->poles[i];
        bool graded = false;
        for (int j = 0; j < POLE_NUMBERS; j++) {
            p.numbers[j] = cw_profile_restrict(p.numbers[j], layer->inner, layer->outer);
            if (p.numbers[j].table) graded = true;
        }
        if (vanishes(&p, FREQUENCY) || vanishes(&p, STRENGTH)) continue;
        cw_term term = term_at(&p, layer, (layer->inner + layer->outer) / 2);
        if (!isfinite(creal(term.strength) + term.damping + term.stiffness))
            return CW_FAIL(shell->error, CW_INVALID, "a pole's numbers overflow. " CW_UNITS_HINT);
        part->poles[part->pole_count++] = p;
        layer->dispersive = true;
        if (graded) layer->graded = true;
    }
    return CW_OK;
}

static cw_status fill_layer(const cw_shell_context *shell, const formula whole[4], cw_layer *layer) {
    general_tables *tables;
    CW_ALLOCATE(shell->pool, tables, 1, shell->error);
    formula *f = tables->formulas;
    for (int c = 0; c < 4; c++) {
        CW_TRY(restrict_formula(shell, &whole[c], layer, &f[c]));
        if (f[c].imaginary > 0 || (!f[c].high_frequency.table && f[c].high_frequency.value <= 0))
            tables->base.harmonic = true;
    }
    tables->base.dispersion = general_dispersion;
    tables->base.self_dual = formulas_equal(&f[CW_EPS_RADIAL], &f[CW_MU_RADIAL]) &&
                             formulas_equal(&f[CW_EPS_TANGENTIAL], &f[CW_MU_TANGENTIAL]);
    layer->anisotropic = !formulas_equal(&f[CW_EPS_RADIAL], &f[CW_EPS_TANGENTIAL]) ||
                         !formulas_equal(&f[CW_MU_RADIAL], &f[CW_MU_TANGENTIAL]);
    layer->tables = &tables->base;
    return CW_OK;
}

cw_status cw_stack_general(cw_stack *stack, const cw_medium *medium) {
    CW_SCRATCH(scratch);
    formula whole[4] = {0};
    size_t first;
    CW_TRY(read_response(stack, &medium->eps, "eps", &scratch, &whole[CW_EPS_RADIAL]));
    CW_TRY(read_response(stack, &medium->mu, "mu", &scratch, &whole[CW_MU_RADIAL]));
    CW_TRY(cw_stack_divide(stack, &first));
    for (size_t i = first; i < stack->layer_count; i++)
        CW_TRY(fill_layer(&stack->shell, whole, &stack->layers[i]));
    return CW_OK;
}
