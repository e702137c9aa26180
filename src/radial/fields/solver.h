/* The radial solver as a field in time: one stack of concentric layers about the origin, in which each
 * multipole is stepped on a radial mesh. */
#ifndef CW_RADIAL_FIELDS_SOLVER_H
#define CW_RADIAL_FIELDS_SOLVER_H

#include "radial/fields/exterior.h"
#include "radial/resolution/resolution.h"

typedef struct {
    cw_fields fields;
    cw_pool pool;
    cw_scene scene;
    cw_setting setting;
    cw_excitations excitations;
    cw_resolution resolution;
    cw_system *system;
    cw_expansion expansion;
    size_t *tracks;        /* of each mode */
    cw_exterior *exterior; /* in open space, where something is stepped */
} cw_radial;

/* The scene has passed cw_scene_check. */
cw_status cw_radial_new(const cw_scene *scene, cw_fields **fields, cw_error *error);

/* NULL for the field of another solver. */
const cw_radial *cw_radial_of(const cw_fields *fields);

/* Makes the body, and places the ball and the total-field/scattered-field interface. */
cw_status cw_setting_new(const cw_scene *scene, cw_pool *pool, cw_setting *setting, cw_error *error);

/* Spectra and stored energy, from radial/measures. */
extern const struct cw_measures cw_radial_measures;

/* Fills in the field's regions, surfaces and dipoles, once the modes are listed. */
cw_status cw_radial_describe(cw_radial *self, cw_error *error);

#endif
