/* Reporting failures, warnings and progress to the caller. */
#include "base/error.h"

#include <locale.h>
#include <stdarg.h>
#include <stdio.h>

/* With decimal points in any locale: a message lists coordinates, and offers numbers to put in a scene. */
__attribute__((format(printf, 3, 0))) static void print(char *text, size_t size, const char *format,
                                                        va_list arguments) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), before = uselocale(plain);
    (void)vsnprintf(text, size, format, arguments);
    (void)uselocale(before);
    if (plain) freelocale(plain);
}

void cw_error_set(cw_error *error, cw_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->status = status;
}

void cw_warn(const cw_observer *observer, const char *format, ...) {
    if (!observer->warn) return;
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    print(message, sizeof message, format, arguments);
    va_end(arguments);
    observer->warn(observer->user, message);
}

cw_status cw_progress(const cw_observer *observer, double fraction, cw_error *error) {
    if (!observer->progress || observer->progress(observer->user, fraction)) return CW_OK;
    return CW_FAIL(error, CW_CANCELLED, "cancelled");
}
