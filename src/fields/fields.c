/* What the fields of all solvers do alike. */
#include "fields/fields.h"

#include "numerics/vector.h"

double cw_fields_extent(const cw_fields *fields) {
    if (isfinite(fields->radius)) return fields->radius;
    if (fields->surface_count > 0) return 3 * fields->reach;
    const cw_info *info = &fields->info;
    const double index = cabs(csqrt(fields->background_eps * fields->background_mu));
    const double omega = fields->omega != 0 ? fields->omega : (info->omega_min + info->omega_max) / 2;
    return fmax(3 * fields->reach, omega > 0 ? 4 * 2 * CW_PI / (index * omega) : info->duration);
}

static cw_status move_to(cw_fields *fields, double time, cw_error *error) {
    if (fields->methods->advance) return fields->methods->advance(fields, time, error);
    fields->time = time;
    return CW_OK;
}

cw_status cw_fields_advance(cw_fields *fields, double time, cw_error *error) {
    if (fields->omega != 0 && !isfinite(time)) return CW_FAIL(error, CW_INVALID, "the time must be finite");
    if (fields->omega != 0) return move_to(fields, time, error);
    const double now = fields->time, duration = fields->info.duration, rounding = 1e-12 * duration;
    if (!(time >= now - rounding))
        return CW_FAIL(error, CW_INVALID,
                       "cannot advance to t = %g: the time is already %g, and only moves forward; build the "
                       "simulation again to go back",
                       time, now);
    if (time > duration + rounding)
        return CW_FAIL(error, CW_INVALID,
                       "cannot advance to t = %g, past the end; raise 'duration', which is %g", time,
                       duration);
    return move_to(fields, fmin(fmax(time, now), duration), error);
}

static cw_status refuse_copy(cw_error *error) {
    return CW_FAIL(error, CW_INVALID, "this needs a simulation in time, not a solution at one frequency");
}

cw_status cw_fields_sketch(const cw_fields *fields, double tolerance, cw_fields **sketch, cw_error *error) {
    *sketch = NULL;
    return fields->methods->sketch ? fields->methods->sketch(fields, tolerance, sketch, error)
                                   : refuse_copy(error);
}

cw_status cw_fields_replay(const cw_fields *fields, double time, cw_fields **replay, cw_error *error) {
    *replay = NULL;
    return fields->methods->replay ? fields->methods->replay(fields, time, replay, error)
                                   : refuse_copy(error);
}

void cw_fields_free(cw_fields *fields) {
    if (fields) fields->methods->free(fields);
}
