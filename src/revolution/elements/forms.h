/* An element's matrix: the integral of (curl F . mu^-1 curl E - omega^2 F . eps E) rho, for its functions E
 * of azimuthal order m and F of order -m. It is complex and symmetric, and linear in m^2.
 *
 * In a uniform, isotropic medium it is X / mu - omega^2 eps Y at all frequencies. In any other it is X + i Y
 * at one. The block of H_phi has eps and mu exchanged. */
#ifndef CW_REVOLUTION_FORMS_H
#define CW_REVOLUTION_FORMS_H

#include "revolution/elements/model.h"

/* `omega` is in the scene's units, and `size` is omega times the ball's radius. A uniform element ignores
 * both. */
cw_status cw_forms_new(const cw_shapes *shapes, const cw_finite_element *element, double complex omega,
                       double complex size, cw_pool *pool, cw_forms *forms, cw_error *error);

/* The same for a uniform element, from the forms that it had at orders no lower. */
cw_status cw_forms_copy(const cw_forms *from, const cw_finite_element *element, cw_pool *pool,
                        cw_forms *forms, cw_error *error);

#endif
