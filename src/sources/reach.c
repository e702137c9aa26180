/* Closed forms beyond the ball, and on planes of pixels.
 *
 * A wave is prepared for the setting's ball: its signal is tabulated for the lags in it, and a beam has the
 * plane waves that it needs there. In open space, a point farther out gets a copy that is prepared for a
 * larger ball. */
#include "sources/reach.h"

#include "numerics/vector.h"
#include "sources/planes/sheet.h"
#include "sources/tuning.h"

enum { COPIES = 200 }; /* their radii span 1e35 */

struct cw_reach {
    cw_excitation_maker *maker;
    cw_status (*add_field)(const cw_excitation *self, const cw_field_query *query, double weight,
                           double *values, cw_error *error);
    const cw_setting *setting;
    cw_pool *pool;
    cw_observer observer; /* that does not repeat the warnings */
    struct {
        const cw_excitation *excitation;
        const cw_setting *setting;
    } copies[COPIES];
    cw_sheets sheets;
};

/* The first copy whose ball has this radius or more. The excitation itself is the copy 0. */
static cw_status find_copy(const cw_excitation *self, cw_field field, double radius, size_t *index,
                           cw_error *error) {
    struct cw_reach *reach = self->reach;
    const double ratio = radius / reach->setting->radius;
    *index = 0;
    if (!reach->setting->open || !(self->local_fields >> (unsigned)field & 1U) || !(ratio > 1 + 1e-9))
        return CW_OK;
    const double steps = ceil(log(ratio) / log(CW_REACH_GROWTH));
    if (!(steps < COPIES))
        return CW_FAIL(error, CW_LIMIT,
                       "the wave cannot be prepared for a point at %g from the origin, past the limit of "
                       "1e35 times the scene's size",
                       radius);
    *index = (size_t)steps;
    if (reach->copies[*index].excitation) return CW_OK;
    cw_setting *wider;
    cw_excitation *copy;
    CW_ALLOCATE(reach->pool, wider, 1, error);
    *wider = *reach->setting;
    wider->radius *= pow(CW_REACH_GROWTH, steps);
    wider->interface_radius = 0;
    wider->closed_form_only = true;
    wider->observer = &reach->observer;
    CW_TRY(reach->maker(self->wave, self->incident, wider, reach->pool, &copy, error));
    reach->copies[*index].excitation = copy;
    reach->copies[*index].setting = wider;
    return CW_OK;
}

static cw_status add_field(const cw_excitation *self, const cw_field_query *query, double weight,
                           double *values, cw_error *error) {
    const struct cw_reach *reach = self->reach;
    if (cw_sheets_add(&reach->sheets, query, weight, values)) return CW_OK;
    double farthest = 0;
    size_t index;
    for (size_t i = 0; i < query->count; i++)
        farthest = fmax(farthest, cw_dot(query->points + 3 * i, query->points + 3 * i));
    CW_TRY(find_copy(self, query->field, sqrt(farthest), &index, error));
    const cw_excitation *copy = reach->copies[index].excitation;
    return (index ? copy->add_field : reach->add_field)(copy, query, weight, values, error);
}

cw_status cw_reach_attach(cw_excitation *excitation, cw_excitation_maker *maker, const cw_setting *setting,
                          cw_pool *pool, cw_error *error) {
    const bool widens = setting->open && excitation->local_fields;
    if (!widens && excitation->planes.count < CW_LEAST_TABULATED_PLANES) return CW_OK;
    struct cw_reach *reach;
    CW_ALLOCATE(pool, reach, 1, error);
    *reach = (struct cw_reach){maker,
                               excitation->add_field,
                               setting,
                               pool,
                               {NULL, setting->observer->progress, setting->observer->user},
                               .copies = {{excitation, setting}}};
    excitation->reach = reach;
    excitation->add_field = add_field;
    excitation->calls_user = excitation->calls_user || widens;
    return CW_OK;
}

cw_status cw_excitation_prepare_plane(const cw_excitation *excitation, const cw_plane_query *query,
                                      cw_error *error) {
    struct cw_reach *reach = excitation->reach;
    if (!reach || excitation->planes.count == 0) return CW_OK;
    double normal[3];
    cw_cross(query->u, query->v, normal);
    double radius = cw_norm((double[3]){fabs(cw_dot(query->center, query->u)) + query->half[0],
                                        fabs(cw_dot(query->center, query->v)) + query->half[1],
                                        cw_dot(query->center, normal)});
    if (!reach->setting->open) radius = fmin(radius, reach->setting->radius);
    size_t index;
    CW_TRY(find_copy(excitation, query->field, radius, &index, error));
    const cw_excitation *copy = reach->copies[index].excitation;
    if (copy->planes.count < CW_LEAST_TABULATED_PLANES) return CW_OK;
    return cw_sheets_prepare(&reach->sheets, copy, reach->copies[index].setting, *query, radius, reach->pool,
                             error);
}
