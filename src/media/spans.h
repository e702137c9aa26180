/* Which of some concentric shells is seen at each radius. A `span` is a range of radii that one shell fills.
 */
#ifndef CW_MEDIA_SPANS_H
#define CW_MEDIA_SPANS_H

#include "media/body.h"

typedef struct {
    double inner, outer;
    const cw_shell *shell;
} cw_shell_span;

/* Checks that a shell is not empty and has a known kind of medium. */
cw_status cw_shell_check(const cw_shell *shell, cw_error *error);

/* The spans of shells about the origin, outwards. A shell that lies wholly inside another replaces it there.
 * Radii that differ by rounding become one, in copies of the shells. */
cw_status cw_shell_spans(const cw_geometry *geometry, double ball_radius, cw_pool *pool,
                         const cw_shell_span **spans, size_t *count, cw_error *error);

#endif
