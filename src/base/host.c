/* Keeping the host's floating-point mode and the engine's apart. */
#include "base/host.h"

/* NULL between the host's calls. */
static _Thread_local const fenv_t *host_mode;

void cw_float_mode_enter(cw_float_mode *mode) {
    (void)fegetenv(&mode->before);
    (void)fesetenv(FE_DFL_ENV);
    mode->outermost = !host_mode;
    if (mode->outermost) host_mode = &mode->before;
}

void cw_float_mode_leave(const cw_float_mode *mode) {
    (void)fesetenv(&mode->before);
    if (mode->outermost) host_mode = NULL;
}

void cw_float_mode_of_host(void) {
    if (host_mode) (void)fesetenv(host_mode);
}
