/* A geometry's shells, put in order, with the background in their gaps. */
#include "media/layers.h"
#include "media/spans.h"

#include <math.h>
#include <string.h>

static cw_status stack_shell(cw_stack *stack, double inner, double outer, const cw_medium *medium) {
    stack->shell.inner = inner;
    stack->shell.outer = outer;
    if (medium->kind == CW_MEDIUM_GENERAL) return cw_stack_general(stack, medium);
    if (medium->kind != CW_MEDIUM_PEC) return cw_stack_cloak(stack, medium);
    CW_TRY(cw_stack_general(stack, &(cw_medium){0}));
    stack->layers[stack->layer_count - 1].conductor = true;
    return CW_OK;
}

/* A cloak's medium depends on the radii of its whole shell, so it is stacked whole and then trimmed. */
static cw_status stack_span(cw_stack *stack, const cw_shell_span *span) {
    const cw_shell *shell = span->shell;
    if (shell->medium.kind == CW_MEDIUM_GENERAL || shell->medium.kind == CW_MEDIUM_PEC)
        return stack_shell(stack, span->inner, span->outer, &shell->medium);
    size_t kept = stack->layer_count;
    CW_TRY(stack_shell(stack, shell->inner, shell->outer, &shell->medium));
    for (size_t i = kept; i < stack->layer_count; i++) {
        cw_layer layer = stack->layers[i];
        layer.inner = fmax(layer.inner, span->inner);
        layer.outer = fmin(layer.outer, span->outer);
        if (layer.inner < layer.outer) stack->layers[kept++] = layer;
    }
    stack->layer_count = kept;
    return CW_OK;
}

/* Fills the space from the last layer to `outer`. */
static cw_status stack_background(cw_stack *stack, const cw_body *body, double outer) {
    double inner = stack->layer_count > 0 ? stack->layers[stack->layer_count - 1].outer : 0;
    if (inner == outer) return CW_OK;
    const cw_function eps = {.value = body->background_eps}, mu = {.value = body->background_mu};
    const cw_medium medium = {.eps = {.radial = eps, .tangential = eps},
                              .mu = {.radial = mu, .tangential = mu}};
    CW_TRY(stack_shell(stack, inner, outer, &medium));
    stack->layers[stack->layer_count - 1].background = true;
    return CW_OK;
}

static bool is_passive(double complex value) {
    return cimag(value) > 0 || (cimag(value) == 0 && creal(value) > 0);
}

cw_status cw_geometry_check_background(const cw_geometry *geometry, cw_error *error) {
    double complex eps, mu;
    cw_geometry_background(geometry, &eps, &mu);
    if (is_passive(eps) && is_passive(mu) && isfinite(cabs(eps) * cabs(mu))) return CW_OK;
    return CW_FAIL(
        error, CW_INVALID,
        "the background's eps and mu must be finite numbers above 0, or have imaginary parts above 0");
}

static cw_status check_geometry(const cw_geometry *geometry, double ball_radius, cw_error *error) {
    if (!(ball_radius > 0 && isfinite(ball_radius)))
        return CW_FAIL(error, CW_INVALID, "'radius' must be a finite number above 0");
    CW_TRY(cw_geometry_check_background(geometry, error));
    if (geometry->shell_count > CW_MAX_SHELLS)
        return CW_FAIL(error, CW_LIMIT, "'geometry' has more shells than the limit of %d", CW_MAX_SHELLS);
    if (geometry->shell_count > 0 && !geometry->shells)
        return CW_FAIL(error, CW_INVALID, "'geometry' has a count of shells, but no shells");
    return CW_OK;
}

static cw_status keep_layers(const cw_stack *stack, cw_body *body) {
    cw_layer *layers;
    CW_ALLOCATE(stack->shell.pool, layers, stack->layer_count, stack->shell.error);
    body->layers = memcpy(layers, stack->layers, stack->layer_count * sizeof *layers);
    body->layer_count = stack->layer_count;
    body->self_dual = body->background_eps == body->background_mu;
    for (size_t i = 0; i < body->layer_count; i++) {
        if (layers[i].conductor || !layers[i].tables->self_dual) body->self_dual = false;
        if (layers[i].tables->complex_valued) body->complex_valued = true;
        if (layers[i].tables->harmonic) body->harmonic = true;
    }
    return CW_OK;
}

cw_status cw_body_new(const cw_geometry *geometry, double ball_radius, const cw_observer *observer,
                      cw_pool *pool, cw_body *body, cw_error *error) {
    CW_TRY(check_geometry(geometry, ball_radius, error));
    CW_SCRATCH(scratch);
    size_t count;
    const cw_shell_span *spans;
    cw_stack stack = {.shell = {.observer = observer, .pool = pool, .error = error}, .scratch = &scratch};
    CW_TRY(cw_shell_spans(geometry, ball_radius, &scratch, &spans, &count, error));
    *body = (cw_body){.harmonic = geometry->background_eps_imaginary + geometry->background_mu_imaginary > 0,
                      .radius = count > 0 ? spans[count - 1].outer : 0,
                      .background_eps = geometry->background_eps > 0 ? geometry->background_eps : 1,
                      .background_mu = geometry->background_mu > 0 ? geometry->background_mu : 1};
    for (size_t i = 0; i < count; i++) {
        CW_TRY(stack_background(&stack, body, spans[i].inner));
        CW_TRY(stack_span(&stack, &spans[i]));
    }
    CW_TRY(stack_background(&stack, body, ball_radius));
    return keep_layers(&stack, body);
}

const cw_layer *cw_body_layer_at(const cw_body *body, double r) {
    size_t first = 0, last = body->layer_count - 1;
    while (first < last) {
        size_t middle = (first + last) / 2;
        if (r <= body->layers[middle].outer)
            last = middle;
        else
            first = middle + 1;
    }
    return &body->layers[first];
}

void cw_layer_dispersion(const cw_layer *layer, cw_coefficient coefficient, double r,
                         cw_dispersion *dispersion) {
    layer->tables->dispersion(layer, coefficient, r, dispersion);
}

double complex cw_dispersion_at(const cw_dispersion *dispersion, double complex s) {
    double complex value = dispersion->high_frequency;
    for (int i = 0; i < dispersion->term_count; i++) {
        const cw_term *term = &dispersion->terms[i];
        value += term->strength /
                 (term->order == 2 ? s * (s + term->damping) + term->stiffness : s + term->damping);
    }
    return value;
}

double complex cw_layer_value(const cw_layer *layer, cw_coefficient coefficient, double r,
                              double complex omega) {
    cw_dispersion dispersion;
    cw_layer_dispersion(layer, coefficient, r, &dispersion);
    return conj(cw_dispersion_at(&dispersion, I * conj(omega))) + I * dispersion.imaginary;
}

static double complex or_one(double real, double imaginary) {
    return real == 0 && imaginary == 0 ? 1 : CMPLX(real, imaginary);
}

void cw_geometry_background(const cw_geometry *geometry, double complex *eps, double complex *mu) {
    *eps = or_one(geometry->background_eps, geometry->background_eps_imaginary);
    *mu = or_one(geometry->background_mu, geometry->background_mu_imaginary);
}

/* The field of degree 1 goes as r^(nu - 1), with nu (nu + 1) = 2 tangential / radial. */
bool cw_body_is_singular(const cw_body *body, double omega) {
    const cw_layer *core = body->layers;
    for (cw_coefficient radial = CW_EPS_RADIAL; core->anisotropic && radial <= CW_MU_RADIAL; radial += 2) {
        double complex ratio =
            cw_layer_value(core, radial + 1, 0, omega) / cw_layer_value(core, radial, 0, omega);
        if (creal(csqrt(0.25 + 2 * ratio)) - 0.5 < 1 - 1e-6) return true;
    }
    return false;
}
