/* The capacity operator of a sphere: a transform, two convolutions for each harmonic, and the way back. */
#include "harmonics/capacity.h"

#include <string.h>

/* The convolutions of one degree. Each stream has one channel for each order. */
typedef struct {
    cw_stream *psi, *phi;
} degree_streams;

struct cw_capacity {
    const cw_transform *transform;
    cw_capacity_request request;
    degree_streams *streams; /* by degree */
    double *coefficients;
};

static cw_status open_stream(const cw_capacity_request *request, cw_boundary_kind kind, int degree,
                             cw_pool *pool, cw_stream **stream, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_boundary_request boundary = {kind, degree, request->radius, request->speed, request->tolerance};
    cw_kernel kernel;
    CW_TRY(cw_kernel_boundary(&boundary, &scratch, &kernel, error));
    return cw_stream_new(&kernel, request->stream, 2 * (size_t)degree + 1, pool, stream, error);
}

cw_status cw_capacity_new(const cw_transform *transform, const cw_capacity_request *request, cw_pool *pool,
                          cw_capacity **capacity, cw_error *error) {
    const int lmax = transform->lmax;
    if (lmax < 1 || lmax > CW_MAX_CAPACITY_DEGREE)
        return CW_FAIL(error, CW_LIMIT,
                       "the capacity operator needs an 'lmax' from 1 to the limit of %d, not %d",
                       CW_MAX_CAPACITY_DEGREE, lmax);
    cw_capacity *made;
    CW_ALLOCATE(pool, made, 1, error);
    *made = (cw_capacity){.transform = transform, .request = *request};
    CW_ALLOCATE(pool, made->streams, lmax + 1, error);
    CW_ALLOCATE(pool, made->coefficients, 3 * cw_harmonic_count(lmax), error);
    const cw_boundary_kind electric = request->form == CW_CAPACITY_RHO ? CW_KERNEL_RHO : CW_KERNEL_OMEGA;
    for (int l = 1; l <= lmax; l++) {
        CW_TRY(open_stream(request, electric, l, pool, &made->streams[l].psi, error));
        CW_TRY(open_stream(request, CW_KERNEL_SIGMA, l, pool, &made->streams[l].phi, error));
    }
    *capacity = made;
    return CW_OK;
}

cw_status cw_capacity_step(cw_capacity *capacity, const double *field, double *result, cw_error *error) {
    const size_t count = cw_harmonic_count(capacity->transform->lmax);
    double *radial = capacity->coefficients, *psi = radial + count, *phi = psi + count;
    const bool from_radial = capacity->request.form == CW_CAPACITY_OMEGA;
    const double rate = capacity->request.speed / capacity->request.radius;
    CW_TRY(cw_transform_forward(capacity->transform, 1, field, radial, error));
    for (int l = 1; l <= capacity->transform->lmax; l++) {
        const size_t first = cw_harmonic_index(l, -l);
        cw_stream_step(capacity->streams[l].psi, (from_radial ? radial : psi) + first, psi + first);
        cw_stream_step(capacity->streams[l].phi, phi + first, phi + first);
        for (size_t i = first; i <= cw_harmonic_index(l, l); i++) {
            psi[i] *= from_radial ? rate / (l * (l + 1)) : rate;
            phi[i] *= rate;
        }
    }
    memset(radial, 0, count * sizeof *radial);
    return cw_transform_inverse(capacity->transform, 1, radial, result, error);
}
