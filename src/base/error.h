/* Reporting failures, warnings and progress to the caller. */
#ifndef CW_BASE_ERROR_H
#define CW_BASE_ERROR_H

#include "cloakwave.h"

/* Returns from the calling function when `call` fails. */
#define CW_TRY(call)                                                                                         \
    do {                                                                                                     \
        cw_status tried_ = (call);                                                                           \
        if (tried_ != CW_OK) return tried_;                                                                  \
    } while (0)

/* Fills `error` and has the value `status`: return CW_FAIL(error, CW_INVALID, "...", ...). */
#define CW_FAIL(error, status, ...) (cw_error_set(error, status, __VA_ARGS__), status)

__attribute__((format(printf, 3, 4))) void cw_error_set(cw_error *error, cw_status status, const char *format,
                                                        ...);

__attribute__((format(printf, 2, 3))) void cw_warn(const cw_observer *observer, const char *format, ...);

/* CW_CANCELLED when the observer says so. Call it outside parallel regions only. */
cw_status cw_progress(const cw_observer *observer, double fraction, cw_error *error);

#endif
