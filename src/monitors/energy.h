/* The energy between two radii, at the current time. */
#ifndef CW_MONITORS_ENERGY_H
#define CW_MONITORS_ENERGY_H

#include "fields/regions.h"

/* The integrals of eps E^2 / 2 and mu H^2 / 2, with the permittivity and permeability at infinite frequency,
 * and the energy of the media's poles. */
typedef enum { CW_ENERGY_ELECTRIC, CW_ENERGY_MAGNETIC, CW_ENERGY_STORED, CW_ENERGY_ALL } cw_energy_kind;

/* The radii are about the origin. */
cw_status cw_energy_within(cw_fields *fields, cw_part part, cw_energy_kind kind, double inner, double outer,
                           double *energy, cw_error *error);

/* The energy of the multipoles in and near the bodies, without the waves' direct fields. It is quick, and it
 * decays as all the energy does once the waves have passed. */
cw_status cw_energy_left(cw_fields *fields, double *energy, cw_error *error);

/* The radius about the origin that stands for the scene: the ball's, or one that holds bodies and sources. */
double cw_scene_radius(const cw_fields *fields);

/* A ball, or with `inner` above 0 a spherical shell. */
typedef struct {
    double center[3], inner, outer;
    const cw_region *mesh; /* of a body of revolution that fills the ball, or NULL */
} cw_shell_volume;

/* Adds the electric and the magnetic energy in a shell of one uniform region, less some balls within it. */
cw_status cw_energy_between(cw_fields *fields, cw_part part, const cw_region *region,
                            const cw_shell_volume *shell, size_t count, const cw_shell_volume *balls,
                            double energies[2], cw_error *error);

#endif
