/* A point dipole as an excitation: dipole.c finds its scattered-field region, and dipole_drive.c projects its
 * field. */
#ifndef CW_SOURCES_DIPOLE_DIPOLE_H
#define CW_SOURCES_DIPOLE_DIPOLE_H

#include "sources/dipole/radiator.h"
#include "sources/excitation.h"

typedef struct {
    cw_excitation excitation;
    cw_radiator radiator;
    const cw_setting *setting;
    double position[3], moment[3];
    double offset; /* from the centre */
} cw_dipole;

cw_status cw_dipole_drive(const cw_excitation *self, const cw_timeline *timeline, int lmax, cw_drives *drives,
                          cw_error *error);

#endif
