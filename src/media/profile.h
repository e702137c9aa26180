/* A number of a medium as a function of the radius: checked, and tabulated unless it is constant. */
#ifndef CW_MEDIA_PROFILE_H
#define CW_MEDIA_PROFILE_H

#include "numerics/table.h"

typedef struct {
    double value;
    const cw_table *table; /* NULL for the constant `value` */
} cw_profile;

/* The shell whose medium is being read. */
typedef struct {
    double inner, outer;
    const cw_observer *observer;
    cw_pool *pool;
    cw_error *error;
} cw_shell_context;

typedef struct {
    double least, greatest, least_at;
} cw_extremes;

/* Fails where the function is not finite or grows without bound, and warns of noise. */
cw_status cw_profile_new(const cw_function *function, const char *name, const cw_shell_context *shell,
                         cw_profile *profile);

cw_extremes cw_profile_range(cw_profile profile, double inner, double outer);

/* The profile between two radii: a constant if it is flat there. */
cw_profile cw_profile_restrict(cw_profile profile, double inner, double outer);

bool cw_profile_equal(cw_profile a, cw_profile b);

static inline double cw_profile_at(cw_profile profile, double r, double inner, double outer) {
    return profile.table ? cw_table_within(profile.table, r, inner, outer) : profile.value;
}

#endif
