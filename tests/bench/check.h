/* Ending a benchmark when the library fails. */
#ifndef CW_BENCH_CHECK_H
#define CW_BENCH_CHECK_H

#include "cloakwave.h"

#include <stdio.h>
#include <stdlib.h>

static inline void check(cw_status status, const cw_error *error) {
    if (status == CW_OK) return;
    (void)fprintf(stderr, "%s\n", error->message);
    exit(1);
}

#endif
