/* The stepped field of a radial simulation, as modes (fields/regions.h) on its mesh. The total field adds
 * each excitation's closed form within its scattered-field region. */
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

/* The `profiles` of cw_multipole_sum, within one element of a radial simulation. */
void cw_element_profiles(const cw_fields *fields, size_t element, cw_field field, int count,
                         const double *radii, cw_mode_profiles *profiles);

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

#endif
