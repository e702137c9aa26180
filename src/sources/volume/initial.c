/* A field at t = 0, as an excitation: the polarization Q = -D(0), or -B(0), switched on at that time. */
#include "numerics/vector.h"
#include "sources/volume/volume.h"

typedef struct {
    cw_excitation excitation;
    cw_volume_drive drive;
} initial;

/* Turns the caller's field into Q, and notes where it has been. */
typedef struct {
    const cw_body *body;
    cw_sampler given;
    bool magnetic;
    double peak;
    double *peaks; /* by layer */
} polarizer;

static cw_status drive(const cw_excitation *self, const cw_timeline *timeline, int lmax, cw_drives *drives,
                       cw_error *error) {
    (void)timeline;
    (void)lmax;
    return drives->add_volume(drives, &((const initial *)self)->drive, error);
}

static double high_frequency_value(const cw_layer *layer, cw_coefficient coefficient, double r) {
    cw_dispersion dispersion;
    cw_layer_dispersion(layer, coefficient, r, &dispersion);
    return dispersion.high_frequency;
}

static void polarize(polarizer *p, const double point[3], double value[3]) {
    double r = cw_norm(point), size = cw_largest(3, value);
    if (size == 0) return;
    const cw_layer *layer = cw_body_layer_at(p->body, r);
    double *peak = &p->peaks[layer - p->body->layers];
    *peak = fmax(*peak, size);
    p->peak = fmax(p->peak, size);
    double tangential = high_frequency_value(layer, p->magnetic ? CW_MU_TANGENTIAL : CW_EPS_TANGENTIAL, r),
           excess = 0;
    if (layer->anisotropic && r > 0)
        excess = (high_frequency_value(layer, p->magnetic ? CW_MU_RADIAL : CW_EPS_RADIAL, r) - tangential) *
                 cw_dot(value, point) / (r * r);
    for (int c = 0; c < 3; c++) value[c] = -tangential * value[c] - excess * point[c];
}

static cw_status sample_polarization(void *user, size_t count, const double *points, double time,
                                     double *values, cw_error *error) {
    polarizer *p = user;
    CW_TRY(cw_sample(&p->given, count, points, time, values, error));
    for (size_t i = 0; i < count; i++) polarize(p, points + 3 * i, values + 3 * i);
    return CW_OK;
}

static cw_status check_layers(const polarizer *p, const cw_support *region, cw_error *error) {
    for (size_t i = 0; i < p->body->layer_count; i++) {
        const cw_layer *layer = &p->body->layers[i];
        if (!(layer->dispersive || layer->conductor) || p->peaks[i] <= region->setting->tolerance * p->peak)
            continue;
        return CW_FAIL(
            error, CW_INVALID,
            "'%s' has %.1g of its peak in the %s from r = %g to %g, %s; keep it below the tolerance "
            "there, or use cw.sources.current",
            region->name, p->peaks[i] / p->peak, layer->conductor ? "perfect conductor" : "dispersive layer",
            layer->inner, layer->outer,
            layer->conductor ? "which holds no field" : "whose state a field alone does not fix");
    }
    return CW_OK;
}

/* The least refractive index in the layers that hold the field: there its wavenumbers oscillate fastest. */
static double least_index(const polarizer *p, double tolerance) {
    enum { RADII = 16 };
    double least = INFINITY;
    for (size_t i = 0; i < p->body->layer_count; i++) {
        const cw_layer *layer = &p->body->layers[i];
        for (int n = 0; n <= RADII && p->peaks[i] > tolerance * p->peak; n++) {
            double r = layer->inner + (layer->outer - layer->inner) * n / RADII;
            least = fmin(least, fmin(high_frequency_value(layer, CW_EPS_RADIAL, r),
                                     high_frequency_value(layer, CW_EPS_TANGENTIAL, r)) *
                                    fmin(high_frequency_value(layer, CW_MU_RADIAL, r),
                                         high_frequency_value(layer, CW_MU_TANGENTIAL, r)));
        }
    }
    return sqrt(least);
}

/* A field that is smooth across an interface does not meet the conditions there, and sheds kinks. */
static void warn_of_kinks(const polarizer *p, const cw_support *region, const cw_spectrum *spectrum) {
    size_t held = 0;
    for (size_t i = 0; i < p->body->layer_count; i++)
        held += p->peaks[i] > region->setting->tolerance * p->peak;
    if (held > 1 || (spectrum->nonsmooth && spectrum->tail > region->setting->tolerance))
        cw_warn(region->setting->observer,
                "'%s' %s, so the waves that it sends out are not smooth, and may miss the tolerance",
                region->name, held > 1 ? "lies across an interface" : "has a jump or a kink");
}

cw_status cw_initial_new(const cw_vector_function *field, bool magnetic, const cw_setting *setting,
                         cw_pool *pool, cw_excitation **excitation, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_body *body = setting->body;
    polarizer p = {body, {*field, 3}, .magnetic = magnetic};
    const double zero[3] = {0};
    double *values;
    cw_support region;
    cw_outline outline;
    initial *made;
    CW_ALLOCATE(pool, made, 1, error);
    cw_excitation *self = *excitation = &made->excitation;
    *self = (cw_excitation){.drive = drive, .scattered_outer = INFINITY, .end = setting->duration};
    CW_ALLOCATE(&scratch, p.peaks, body->layer_count, error);
    CW_TRY(cw_support_new(setting, magnetic ? "initial.H" : "initial.E",
                          (cw_vector_function){sample_polarization, &p}, zero, 0, &scratch, &region, error));
    CW_ALLOCATE(&scratch, values, 3 * region.point_count, error);
    CW_TRY(cw_sample(&region.field, region.point_count, region.points, 0, values, error));
    if (p.peak == 0) return CW_OK;
    CW_TRY(check_layers(&p, &region, error));
    cw_snapshots snapshot = {1, zero, values};
    CW_TRY(cw_support_outline(&region, &snapshot, &outline, error));
    self->spectrum = outline.spectrum;
    CW_TRY(cw_volume_expand(&region, &snapshot, &outline, setting->tolerance / 100, pool, &made->drive, self,
                            error));
    CW_TRY(check_layers(&p, &region, error));
    warn_of_kinks(&p, &region, &outline.spectrum);
    made->drive.magnetic = magnetic;
    self->peak = p.peak * (magnetic ? sqrt(body->background_mu / body->background_eps) : 1);
    self->spectrum.omega_max /= least_index(&p, setting->tolerance);
    return CW_OK;
}
