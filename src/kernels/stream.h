/* Convolution one sample at a time, at a cost that does not depend on the length of the history. */
#ifndef CW_KERNELS_STREAM_H
#define CW_KERNELS_STREAM_H

#include "kernels/kernel.h"

enum { CW_MIN_STREAM_ORDER = 2, CW_MAX_STREAM_ORDER = 12 };

typedef struct {
    double dt;
    int order; /* the input is the polynomial through this many latest samples; the error is O(dt^order) */
} cw_stream_choice;

typedef struct cw_stream cw_stream;

/* Convolves `channels` signals side by side. Their first sample is at t = 0. */
cw_status cw_stream_new(const cw_kernel *kernel, cw_stream_choice choice, size_t channels, cw_pool *pool,
                        cw_stream **stream, cw_error *error);

/* Takes the next sample of each channel and gives (k * g) at its time. The arrays may be the same. */
void cw_stream_step(cw_stream *stream, const double *samples, double *results);

/* The results that cw_stream_step would give, without the step. */
void cw_stream_peek(cw_stream *stream, const double *samples, double *results);

#endif
