/* What the kinds of source share: the spheres on which they are expanded, and transforms in time. */
#include "harmonics/transform.h"
#include "sources/frequency/kinds.h"

#include <math.h>

cw_status cw_find_sphere(size_t count, const cw_basis *spheres, const cw_basis *basis, size_t *index,
                         cw_error *error) {
    for (*index = 0; *index < count; ++*index) {
        double apart = fabs(spheres[*index].radius - basis->radius);
        for (int c = 0; c < 3; c++) apart += fabs(spheres[*index].center[c] - basis->center[c]);
        if (apart <= 1e-13 * basis->radius) return CW_OK;
    }
    return CW_FAIL(error, CW_INVALID, "the wave was not prepared for the sphere of radius %g at (%g, %g, %g)",
                   basis->radius, basis->center[0], basis->center[1], basis->center[2]);
}

cw_status cw_sample_multipoles(const cw_source *source, const cw_tone *tone, const cw_basis *basis,
                               cw_multipole_kind kind, int grid_lmax, double complex *coefficients,
                               cw_error *error) {
    CW_SCRATCH(scratch);
    cw_transform grid;
    double *points;
    cw_phasors *fields;
    double complex *E, *H;
    CW_TRY(cw_transform_new(grid_lmax, &scratch, &grid, error));
    const size_t size = 3 * grid.point_count;
    CW_ALLOCATE(&scratch, points, size, error);
    CW_ALLOCATE(&scratch, fields, grid.point_count, error);
    CW_ALLOCATE(&scratch, E, size, error);
    CW_ALLOCATE(&scratch, H, size, error);
    for (size_t i = 0; i < size; i++) points[i] = basis->center[i % 3] + basis->radius * grid.points[i];
    CW_TRY(source->fields(source, tone, grid.point_count, points, fields, error));
    for (size_t i = 0; i < size; i++) {
        E[i] = fields[i / 3].of[CW_FIELD_E][i % 3];
        H[i] = fields[i / 3].of[CW_FIELD_H][i % 3];
    }
    return cw_multipoles_of_samples(basis, kind, &grid, E, H, coefficients, error);
}

/* The taper is within 1e-13 of 1 and of 0 at its ends. */
void cw_transform_weights(const cw_timeline *timeline, double end, double taper, double complex omega,
                          double complex *weights) {
    for (size_t j = 0; j < timeline->sample_count; j++) {
        const double time = timeline->times[j],
                     kept = time > end ? erfc(10.5 * ((time - end) / taper - 0.5)) / 2 : 1;
        weights[j] = time < end + taper ? 0.5 * timeline->width * timeline->weights[j % CW_PANEL_NODES] *
                                              kept * cexp(I * omega * time)
                                        : 0;
    }
}
