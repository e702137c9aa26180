/* Eliminating the inner nodes of one element, for every solve of one degree. */
#ifndef CW_RADIAL_STEPPING_CONDENSE_H
#define CW_RADIAL_STEPPING_CONDENSE_H

#include "radial/stepping/layout.h"

/* Fills the element's factors and Schur complements. Safe inside cw_parallel. */
cw_status cw_condense_element(const cw_system *system, const cw_operator *op, size_t element,
                              cw_error *error);

#endif
