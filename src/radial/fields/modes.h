/* What the solver shows to the code that evaluates fields.
 *
 * The stepped field is a sum over modes, each a radial profile times a fixed pattern over the orders of
 * one degree. The total field adds each excitation's closed form within its scattered-field region. */
#ifndef CW_RADIAL_FIELDS_MODES_H
#define CW_RADIAL_FIELDS_MODES_H

#include "fields/regions.h"
#include "radial/mesh/mesh.h"
#include "sources/excitation.h"

/* Fixed for the life of a simulation. */
typedef struct {
    const cw_setting *setting;
    const cw_mesh *mesh;
    int lmax;
    size_t mode_count;
    const cw_mode *modes; /* by ascending degree */
    size_t excitation_count;
    const cw_excitation *const *excitations;
} cw_expansion;

const cw_expansion *cw_simulation_expansion(const cw_simulation *simulation);

/* A mode's profiles at the current time, at the nodes of one element (the centre included); the arrays
 * hold CW_MAX_NODES. False, with both zeroed, where the mode has no field. Threads may call it at once. */
bool cw_simulation_profile(const cw_simulation *simulation, size_t mode, size_t element, cw_field field,
                           double *radial, double *tangential);

/* The oscillator of one of the layer's terms (media/body.h), as profiles that go with the same harmonic
 * as the field that drives it: p'' + damping p' + stiffness p = E (or H) for order 2, and
 * p' + damping p = E for order 1, where `rate` is zeroed. The polarization is strength p. False where
 * the mode does not drive this coefficient. */
bool cw_simulation_oscillator(const cw_simulation *simulation, size_t mode, size_t element,
                              cw_coefficient coefficient, int term, double *position, double *rate);

/* The factor (-1, 0 or 1) of an excitation's closed form in a part of the field at radius r. It is
 * constant within an element. */
double cw_closed_form_weight(const cw_setting *setting, const cw_excitation *excitation, cw_part part,
                             double r);

/* The factor of the stepped field in a part. */
static inline double cw_stepped_weight(cw_part part) {
    return part != CW_PART_INCIDENT;
}

#endif
