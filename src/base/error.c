/* Reporting failures, warnings and progress to the caller. */
#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void cw_error_set(cw_error *error, cw_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->status = status;
}

void cw_warn(const cw_observer *observer, const char *format, ...) {
    if (!observer->warn) return;
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    observer->warn(observer->user, message);
}

cw_status cw_progress(const cw_observer *observer, double fraction, cw_error *error) {
    if (!observer->progress || observer->progress(observer->user, fraction)) return CW_OK;
    return CW_FAIL(error, CW_CANCELLED, "cancelled");
}
