/* How a solver describes its field, so that one sampler and one painter serve them all.
 *
 *     region   a spherical shell, or a ball, or all space. A point belongs to the last region that holds it,
 *              so a body comes after the space round it. Together they hold all of the field's points
 *     sum      multipoles about a centre: a sum over modes
 *     mode     two radial profiles times a fixed pattern of the real harmonics of one degree
 *     panel    a range of radii in which a sum's profiles are smooth
 *
 * The field in a region is the total of its sums and of its direct term, which is whatever the solver can
 * only evaluate point by point: an incident wave, a dipole, or finite elements. The space round several
 * bodies has one sum for each of them. A solver that can only sample points has one region and no sum. */
#ifndef CW_FIELDS_REGIONS_H
#define CW_FIELDS_REGIONS_H

#include "fields/fields.h"
#include "harmonics/harmonics.h"
#include "sources/drives.h"

enum { CW_RADII = 16 }; /* the most at which profiles are asked for together */

/* With Y, Psi and Phi of harmonics/harmonics.h, a mode's field is radial(r) Y r + tangential(r) Psi where it
 * is poloidal, and tangential(r) Phi where it is not. A complex pattern p with a complex profile f makes two
 * modes: Re p with Re f, and Im p with -Im f. */
typedef struct {
    int degree; /* 0 only with volume sources */
    cw_family family;
    const double *pattern; /* 2 degree + 1 factors, by order from -degree; or NULL, */
    int order;             /* for the harmonic of this order alone */
} cw_mode;

/* E and D of a transverse magnetic (electric) multipole, and H and B of a transverse electric one. */
static inline bool cw_is_poloidal(cw_family family, cw_field field) {
    return (family == CW_TM) == (field == CW_FIELD_E || field == CW_FIELD_D);
}

typedef struct {
    double radial[CW_RADII], tangential[CW_RADII];
} cw_mode_profiles;

/* product = the sum of factors[i] times row i, for count >= 1 rows of CW_RADII. It may be `factors`. */
static inline void cw_combine(int count, const double *factors, const double *rows, double *product) {
    double sum[CW_RADII];
#pragma GCC unroll 16
    for (int k = 0; k < CW_RADII; k++) sum[k] = factors[0] * rows[k];
    for (ptrdiff_t i = 1; i < count; i++) {
#pragma GCC unroll 16
        for (int k = 0; k < CW_RADII; k++) sum[k] += factors[i] * rows[i * CW_RADII + k];
    }
#pragma GCC unroll 16
    for (int k = 0; k < CW_RADII; k++) product[k] = sum[k];
}

typedef struct cw_multipole_sum cw_multipole_sum;

struct cw_multipole_sum {
    double center[3];
    size_t mode_count;
    const cw_mode *modes; /* by ascending degree; sums that share the array share the work of turning it */
    size_t panel_count;
    const double *edges;  /* panel_count + 1, ascending, that span the region; the last may be INFINITY */
    int polynomial_order; /* of the profiles on each finite panel, if they are polynomials; else 0 */
    /* Optional. Called on the field's own thread before `profiles` is asked for radii from `inner` to `outer`
     * at the current time, perhaps for several ranges in turn. */
    cw_status (*prepare)(const cw_multipole_sum *self, double inner, double outer, cw_error *error);
    /* Fills each mode's profiles at `count` radii of one panel (r = 0 included), at the current time. They
     * come zeroed. Threads call it at once. It is not called for CW_PART_INCIDENT, which has no sums. */
    cw_status (*profiles)(const cw_multipole_sum *self, const cw_field_choice *choice, size_t panel,
                          int count, const double *radii, cw_mode_profiles *profiles, cw_error *error);
    void *owner;
};

/* A permittivity or a permeability: its principal values, along perpendicular unit vectors. */
typedef struct {
    double values[3], axes[3][3];
} cw_principal_values;

/* The points center + a u + b v with |a| <= half[0] and |b| <= half[1]. */
typedef struct {
    double center[3], u[3], v[3], half[2];
} cw_rectangle;

typedef struct cw_region cw_region;

struct cw_region {
    double center[3];
    double inner, outer; /* it holds inner < r <= outer, and its centre if inner = 0; outer may be INFINITY */
    size_t sum_count;
    const cw_multipole_sum *sums;

    /* Optional. Adds the direct term at the current time to x, y, z of each point's value. The painter also
     * tries points near the region, where the term may fail or be NaN, but is best continued smoothly. */
    cw_status (*add_direct)(const cw_region *self, const cw_field_choice *choice, size_t count,
                            const double *points, double *values, cw_error *error);
    /* Optional. Called on the field's own thread, for each choice, before the term is asked for on a
     * rectangle. */
    cw_status (*prepare_direct)(const cw_region *self, const cw_field_choice *choice,
                                const cw_rectangle *rectangle, cw_error *error);
    unsigned without_direct; /* bit 1 << part is set where the term is zero in that part of the field */
    bool calls_user; /* add_direct may run only on the field's own thread; else threads call it at once */
    bool jumps;      /* the term jumps at the field's surfaces; otherwise it is smooth across them */

    /* The permittivity and permeability that the energy density (E eps E + H mu H) / 2 counts: those at
     * infinite frequency. Later regions are ignored, and about a sum's centre only the radius matters. NULL
     * for the background. Threads call it at once. */
    void (*medium)(const cw_region *self, const double point[3], cw_principal_values *eps,
                   cw_principal_values *mu);
    void *owner;
};

/* The region that a point belongs to; NULL outside the ball. */
const cw_region *cw_region_at(const cw_fields *fields, const double point[3]);

/* Adds a region's sums to x, y, z of each point's value. On the field's own thread. */
cw_status cw_region_add_sums(const cw_fields *fields, const cw_region *region, const cw_field_choice *choice,
                             size_t count, const double *points, double *values, cw_error *error);

static inline bool cw_region_has_direct(const cw_region *region, cw_part part) {
    return region->add_direct && !(region->without_direct >> part & 1);
}

/* Multiplies E at a point by sqrt(eps), or H by sqrt(mu), so that half its square is an energy density. */
void cw_region_weigh(const cw_fields *fields, const cw_region *region, cw_field field, const double point[3],
                     double value[3]);

/* The Cartesian vectors that a mode's radial and tangential profiles multiply in one direction. */
void cw_mode_vectors(const cw_mode *mode, cw_field field, const cw_harmonic_values *harmonics,
                     double radial[3], double tangential[3]);

/* Values that are `radial` along `direction`, of any length, and `tangential` across it. */
cw_principal_values cw_uniaxial(double radial, double tangential, const double direction[3]);

/* Every harmonic of both families up to a degree: mode 2 (l (l + 1) + m - 1) + family has order m. */
cw_status cw_modes_all(int lmax, cw_pool *pool, size_t *count, const cw_mode **modes, cw_error *error);

#endif
