/* The record that far fields are made from: each mode's tangential fields on a sphere round all sources. */
#ifndef CW_MONITORS_FAR_FIELD_H
#define CW_MONITORS_FAR_FIELD_H

#include "harmonics/harmonics.h"
#include "monitors/record.h"

/* A dipole whose direct radiation is not in the stepped field. */
typedef struct {
    size_t excitation;
    double position[3], moment[3];
    bool magnetic;
} cw_far_dipole;

typedef struct {
    cw_record record; /* for each mode, the tangential E and impedance H */
    size_t element;   /* whose outer edge is the recorded sphere */
    int lmax;
    size_t mode_count;
    const cw_mode *modes;
    const cw_harmonics *harmonics;
    double index, impedance; /* of the background */
    double incidence[3];     /* zero unless one plane wave is all there is */
    bool wants_extinction, lossless;
    size_t dipole_count;
    cw_far_dipole *dipoles;
} cw_far_field;

/* Both parts leave out incident waves that come from infinity. CW_PART_SCATTERED leaves out the dipoles among
 * the incident waves too. `extinction` needs one plane wave alone. */
cw_status cw_far_field_new(const cw_simulation *simulation, const cw_frequencies *frequencies, cw_part part,
                           bool extinction, cw_pool *pool, cw_far_field **monitor, cw_error *error);

/* The direction of the plane wave, where that is the only wave or source. Otherwise NULL. */
const double *cw_far_field_incidence(const cw_far_field *monitor);

#endif
