/* The convolution of a kernel with a function: polynomial pieces, each integrated exactly. */
#include "kernels/convolution.h"

#include "numerics/sort.h"

enum { FIRST_PIECES = 2048, MAX_STATES = 20000000 };

_Static_assert((int)CW_TABLE_TERMS <= (int)CW_MOMENTS, "the pieces of a table must be integrated exactly");

/* The input from the start of a piece to `end`. */
typedef struct {
    const double complex *states;
    double width, series[CW_MOMENTS];
} stretch;

static stretch stretch_to(const cw_convolution *convolution, size_t piece, double end) {
    const double *edges = convolution->input.edges + piece;
    stretch part = {.states = convolution->states + piece * convolution->half.count, .width = end - edges[0]};
    double values[CW_MOMENTS];
    for (int i = 0; i < CW_MOMENTS; i++)
        values[i] =
            cw_table_within(&convolution->input, edges[0] + part.width * convolution->projection.nodes[i],
                            edges[0], edges[1]);
    cw_project(&convolution->projection, values, part.series);
    return part;
}

static double complex state_after(const stretch *part, const cw_kernel *half, size_t term) {
    double complex moments[CW_MOMENTS];
    cw_moments(half->rates[term], part->width, moments);
    return cexp(half->rates[term] * part->width) * part->states[term] + cw_integrate(moments, part->series);
}

cw_status cw_convolution_new(const cw_kernel *kernel, const cw_function *g, double duration, cw_pool *pool,
                             cw_convolution *convolution, cw_error *error) {
    if (!(duration >= 1e-100 && duration <= 1e100))
        return CW_FAIL(error, CW_LIMIT, "a convolution needs a duration from 1e-100 to 1e100, not %g",
                       duration);
    const cw_table_request request = {
        .high = duration, .tolerance = 1e-14, .first_pieces = FIRST_PIECES, .name = "g", .variable = "t"};
    CW_TRY(cw_table_new(g, &request, pool, &convolution->input, error));
    if (convolution->input.accuracy > 1e-3)
        return CW_FAIL(
            error, CW_NUMERICAL,
            "'g' is too noisy, or has too many periods, to convolve; shorten the duration, or use a stream");
    CW_TRY(cw_kernel_halve(kernel, pool, &convolution->half, error));
    const size_t pieces = convolution->input.piece_count, terms = convolution->half.count;
    if (pieces * terms > MAX_STATES)
        return CW_FAIL(error, CW_LIMIT,
                       "this convolution needs %zu states, over the limit of %d; compress the kernel with "
                       "'tolerance', shorten the duration, or use a stream",
                       pieces * terms, MAX_STATES);
    CW_ALLOCATE(pool, convolution->states, pieces * terms, error);
    cw_projection_init(&convolution->projection);
    for (size_t piece = 1; piece < pieces; piece++) {
        const stretch part = stretch_to(convolution, piece - 1, convolution->input.edges[piece]);
        for (size_t j = 0; j < terms; j++)
            convolution->states[piece * terms + j] = state_after(&part, &convolution->half, j);
    }
    return CW_OK;
}

double cw_convolution_at(const cw_convolution *convolution, double time) {
    const size_t piece = cw_interval_of(convolution->input.edges, convolution->input.piece_count, time);
    const cw_kernel *half = &convolution->half;
    const stretch part = stretch_to(convolution, piece, time);
    double sum = half->delta * cw_table_at(&convolution->input, time);
    for (size_t j = 0; j < half->count; j++) sum += creal(half->weights[j] * state_after(&part, half, j));
    return sum;
}
