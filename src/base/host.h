/* Keeping the host's floating-point mode and the engine's apart. */
#ifndef CW_BASE_HOST_H
#define CW_BASE_HOST_H

#include "base/error.h"

#include <fenv.h>

typedef struct {
    fenv_t before;
    bool outermost;
} cw_float_mode;

/* Until its scope ends, this thread rounds to nearest, keeps subnormal numbers and traps nothing. Then the
 * mode and the exception flags are as they were. */
#define CW_OWN_FLOAT_MODE()                                                                                  \
    __attribute__((cleanup(cw_float_mode_leave))) cw_float_mode own_mode_;                                   \
    cw_float_mode_enter(&own_mode_)

/* Begins each function of cloakwave.h that can fail. `error` may be NULL before it, but not after. */
#define CW_PUBLIC_CALL(error)                                                                                \
    cw_error unheard_;                                                                                       \
    unheard_.status = CW_OK;                                                                                 \
    (error) = (error) ? (error) : &unheard_;                                                                 \
    CW_OWN_FLOAT_MODE()

void cw_float_mode_enter(cw_float_mode *mode);
void cw_float_mode_leave(const cw_float_mode *mode);

/* Inside such a scope: back to the mode in which the host made its call. */
void cw_float_mode_of_host(void);

#endif
