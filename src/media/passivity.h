/* Whether a medium absorbs, as a stable run needs. A pole may have a negative strength, as in many published
 * fits, so long as the sum of the poles has no gain: Im eps(omega) >= 0. */
#ifndef CW_MEDIA_PASSIVITY_H
#define CW_MEDIA_PASSIVITY_H

#include "media/body.h"

/* At one frequency, or for omega = 0 at all. `name` is "eps" or "mu". */
cw_status cw_dispersion_check_passive(const cw_dispersion *dispersion, double omega, const char *name,
                                      cw_error *error);

/* The same for every coefficient of every layer. */
cw_status cw_body_check_passive(const cw_body *body, double omega, cw_error *error);

#endif
