/* Convolution one sample at a time. Each exponential f = exp(rate t) * g advances by
 *
 *     f(t + dt) = exp(rate dt) f(t) + the integral of exp(rate (t + dt - u)) p(u) over the step,
 *
 * with p the polynomial through the latest samples. Until there are enough of them, each step starts again
 * from t = 0 with all there are, so the low order of the first results leaves no trace in later ones. */
#include "kernels/stream.h"

#include "kernels/moments.h"
#include "numerics/quadrature.h"

#include <string.h>

struct cw_stream {
    cw_kernel half;
    double dt;
    size_t order, channels;
    size_t taken;           /* samples so far, counted up to `order` */
    double complex *decays; /* of the next step: [term] */
    double complex *gains;  /* of the next step: [term][age of the sample] */
    double complex *states; /* [channel][term] */
    double *samples;        /* [channel][age], where age 0 is the sample to come */
};

/* The Legendre series, over the last `span` steps, of the Lagrange polynomials of `count` samples. */
static void lagrange_series(int count, int span, double series[][CW_MOMENTS]) {
    cw_projection projection;
    double times[CW_MAX_STREAM_ORDER], barycentric[CW_MAX_STREAM_ORDER], basis[CW_MAX_STREAM_ORDER];
    double values[CW_MAX_STREAM_ORDER][CW_MOMENTS];
    cw_projection_init(&projection);
    for (int age = 0; age < count; age++) times[age] = -age;
    cw_barycentric(count, times, barycentric);
    for (int i = 0; i < CW_MOMENTS; i++) {
        cw_lagrange(count, times, barycentric, span * (projection.nodes[i] - 1), basis);
        for (int age = 0; age < count; age++) values[age][i] = basis[age];
    }
    for (int age = 0; age < count; age++) cw_project(&projection, values[age], series[age]);
}

static void prepare_step(cw_stream *stream) {
    const bool starting = stream->taken < stream->order;
    const size_t count = starting ? stream->taken + 1 : stream->order;
    const int span = starting ? (int)stream->taken : 1;
    double series[CW_MAX_STREAM_ORDER][CW_MOMENTS];
    lagrange_series((int)count, span, series);
    for (size_t j = 0; j < stream->half.count; j++) {
        double complex moments[CW_MOMENTS];
        cw_moments(stream->half.rates[j], span * stream->dt, moments);
        stream->decays[j] = starting ? 0 : cexp(stream->half.rates[j] * stream->dt);
        for (size_t age = 0; age < count; age++)
            stream->gains[j * stream->order + age] = cw_integrate(moments, series[age]);
    }
}

cw_status cw_stream_new(const cw_kernel *kernel, cw_stream_choice choice, size_t channels, cw_pool *pool,
                        cw_stream **stream, cw_error *error) {
    if (!(choice.dt >= 1e-100 && choice.dt <= 1e100))
        return CW_FAIL(error, CW_LIMIT, "a stream needs a 'dt' from 1e-100 to 1e100, not %g", choice.dt);
    if (choice.order < CW_MIN_STREAM_ORDER || choice.order > CW_MAX_STREAM_ORDER)
        return CW_FAIL(error, CW_LIMIT, "a stream needs an 'order' from %d to %d, not %d",
                       CW_MIN_STREAM_ORDER, CW_MAX_STREAM_ORDER, choice.order);
    cw_stream *made;
    CW_ALLOCATE(pool, made, 1, error);
    *made = (cw_stream){.dt = choice.dt, .order = (size_t)choice.order, .channels = channels};
    CW_TRY(cw_kernel_halve(kernel, pool, &made->half, error));
    CW_ALLOCATE(pool, made->decays, made->half.count, error);
    CW_ALLOCATE(pool, made->gains, made->half.count * made->order, error);
    CW_ALLOCATE(pool, made->states, made->half.count * channels, error);
    CW_ALLOCATE(pool, made->samples, made->order * channels, error);
    *stream = made; /* zero gains are those of the first sample, at which no time has passed */
    return CW_OK;
}

static double next_result(cw_stream *stream, size_t channel, double sample, bool commit) {
    double *recent = stream->samples + channel * stream->order, sum = stream->half.delta * sample;
    double complex *states = stream->states + channel * stream->half.count;
    recent[0] = sample;
    for (size_t j = 0; j < stream->half.count; j++) {
        const double complex *gains = stream->gains + j * stream->order;
        double complex state = 0;
        for (size_t age = 0; age < stream->order; age++) state += gains[age] * recent[age];
        state += stream->decays[j] * states[j];
        if (commit) states[j] = state;
        sum += creal(stream->half.weights[j] * state);
    }
    if (commit) memmove(recent + 1, recent, (stream->order - 1) * sizeof *recent);
    return sum;
}

void cw_stream_step(cw_stream *stream, const double *samples, double *results) {
    for (size_t i = 0; i < stream->channels; i++) results[i] = next_result(stream, i, samples[i], true);
    if (stream->taken == stream->order) return;
    stream->taken++;
    prepare_step(stream);
}

void cw_stream_peek(cw_stream *stream, const double *samples, double *results) {
    for (size_t i = 0; i < stream->channels; i++) results[i] = next_result(stream, i, samples[i], false);
}
