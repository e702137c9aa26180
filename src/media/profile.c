/* A number of a medium as a function of the radius. */
#include "media/profile.h"

#include <math.h>

enum { SCANNED_PIECES = 128, MAX_PIECES = 8192, SAMPLES = 2 * CW_TABLE_TERMS };

static const double TOLERANCE = 2e-14;     /* leaves ten digits in a map's derivative */
static const double HARMLESS_NOISE = 1e-9; /* relative to the peak */

/* Whether the value at x stands out from those a hair's breadth away, as at a pole. */
static bool spikes(const cw_table *table, double x, double hair) {
    double low = table->edges[0], high = table->edges[table->piece_count];
    double beside = fmax(x - hair > low ? fabs(cw_table_at(table, x - hair)) : 0,
                         x + hair < high ? fabs(cw_table_at(table, x + hair)) : 0);
    return fabs(cw_table_at(table, x)) > fmax(1.1 * beside, 1e-3 * table->peak);
}

static cw_status check_bounded(const cw_table *table, const char *name, const cw_shell_context *shell) {
    double hair = fmin(1e-8 * shell->outer, (shell->outer - shell->inner) / 4);
    for (size_t i = 1; i < table->piece_count; i++) {
        double r = table->edges[i];
        /* Two narrow pieces in a row: one alone is a jump beside the shell's edge. */
        if (table->edges[i + 1] - table->edges[i - 1] < 1e-3 * hair && spikes(table, r, hair))
            return CW_FAIL(
                shell->error, CW_INVALID,
                "'%s' grows without bound at r = %g; cap it, or end the shell short of that radius", name,
                r < hair ? 0 : r);
    }
    return CW_OK;
}

/* A bump that the scan has met by luck: the function is level again within the scan's spacing on both sides.
 */
static void warn_of_narrow_feature(const cw_table *table, const char *name, const cw_shell_context *shell) {
    double spacing = (shell->outer - shell->inner) / (SCANNED_PIECES * CW_TABLE_TERMS / 2.0);
    for (size_t i = 0; i < table->piece_count; i++) {
        double r = (table->edges[i] + table->edges[i + 1]) / 2, sides[4];
        if (r - 2 * spacing < shell->inner || r + 2 * spacing > shell->outer) continue;
        for (int k = 0; k < 4; k++) sides[k] = cw_table_at(table, r + (k < 2 ? k - 2 : k - 1) * spacing);
        double height = fabs(cw_table_at(table, r) - (sides[1] + sides[2]) / 2);
        double slopes = fabs(sides[1] - sides[0]) + fabs(sides[2] - sides[1]) + fabs(sides[3] - sides[2]);
        if (height <= 20 * slopes || height <= 1e-3 * table->peak) continue;
        cw_warn(shell->observer,
                "'%s' has a feature at r = %g that is narrower than 1/1000 of its shell; this one was found, "
                "but others "
                "like it may be missed, so give each a shell of its own",
                name, r);
        return;
    }
}

cw_status cw_profile_new(const cw_function *function, const char *name, const cw_shell_context *shell,
                         cw_profile *profile) {
    *profile = (cw_profile){.value = function->value};
    if (!function->call) {
        if (isfinite(function->value)) return CW_OK;
        return CW_FAIL(shell->error, CW_INVALID, "'%s' must be a finite number", name);
    }
    const cw_table_request request = {shell->inner, shell->outer, TOLERANCE, SCANNED_PIECES,
                                      name,         "r",          MAX_PIECES};
    cw_table *table;
    CW_ALLOCATE(shell->pool, table, 1, shell->error);
    CW_TRY(cw_table_new(function, &request, shell->pool, table, shell->error));
    CW_TRY(check_bounded(table, name, shell));
    if (table->accuracy > 1e-2)
        return CW_FAIL(
            shell->error, CW_INVALID,
            "'%s' is too irregular between r = %g and %g; it must be smooth but for a few thousand "
            "kinks and jumps, and give the same value each time",
            name, shell->inner, shell->outer);
    if (table->accuracy > HARMLESS_NOISE)
        cw_warn(shell->observer,
                "'%s' is noisy between r = %g and %g, and was smoothed by up to %.0e of its peak; the fields "
                "may miss their tolerance",
                name, shell->inner, shell->outer, table->accuracy);
    else
        warn_of_narrow_feature(table, name, shell);
    profile->value = table->coefficients[0];
    profile->table = table->constant ? NULL : table;
    return CW_OK;
}

cw_extremes cw_profile_range(cw_profile profile, double inner, double outer) {
    if (!profile.table) return (cw_extremes){profile.value, profile.value, inner};
    cw_extremes range = {INFINITY, -INFINITY, inner};
    for (size_t i = 0; i < profile.table->piece_count; i++) {
        double low = fmax(inner, profile.table->edges[i]), high = fmin(outer, profile.table->edges[i + 1]);
        for (int j = 0; low < high && j <= SAMPLES; j++) {
            double r = low + (high - low) * j / SAMPLES, value = cw_profile_at(profile, r, inner, outer);
            if (value < range.least) range = (cw_extremes){value, range.greatest, r};
            range.greatest = fmax(range.greatest, value);
        }
    }
    return range;
}

cw_profile cw_profile_restrict(cw_profile profile, double inner, double outer) {
    if (!profile.table) return profile;
    cw_extremes range = cw_profile_range(profile, inner, outer);
    double noise = 64 * TOLERANCE * profile.table->peak;
    if (range.greatest - range.least > noise) return profile;
    double value = cw_profile_at(profile, (inner + outer) / 2, inner, outer);
    return (cw_profile){.value = fabs(value) > noise ? value : 0};
}

static bool same_numbers(const double *a, const double *b, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (a[i] != b[i]) return false;
    return true;
}

bool cw_profile_equal(cw_profile a, cw_profile b) {
    if (!a.table || !b.table) return a.table == b.table && a.value == b.value;
    size_t count = a.table->piece_count;
    return count == b.table->piece_count && same_numbers(a.table->edges, b.table->edges, count + 1) &&
           same_numbers(a.table->coefficients, b.table->coefficients, count * CW_TABLE_TERMS);
}
