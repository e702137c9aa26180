/* A point dipole as an excitation: dipole.c finds its home, and dipole_drive.c projects its field. */
#ifndef CW_WAVES_DIPOLE_H
#define CW_WAVES_DIPOLE_H

#include "waves/excitation.h"
#include "waves/radiator.h"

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
