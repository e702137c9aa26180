/* The low-pass filter that rounds off the fronts of a wave with a jump or a kink. */
#include "signals/lowpass.h"

#include "numerics/vector.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

enum { NODES = CW_PANEL_NODES };

cw_low_pass cw_low_pass_new(double cutoff, double tolerance) {
    /* Both erfc(x) and the response's envelope exp(-x^2) fall below the tolerance at this x. */
    double x = sqrt(log(1 / fmin(tolerance, 1e-4))), width = cutoff / (3 * x);
    return (cw_low_pass){cutoff, width, 2 * x / width};
}

/* Beyond the cut, the field of a front falls no slower than 1 / omega. */
void cw_low_pass_spectrum(const cw_low_pass *filter, cw_spectrum *spectrum) {
    cw_spectrum tail = {.omega_max = 4 * filter->cutoff / 3};
    double bin = tail.omega_max / CW_SPECTRUM_BINS;
    for (int k = (int)(spectrum->omega_max / bin); k < CW_SPECTRUM_BINS; k++) {
        double gain = erfc(((k + 0.5) * bin - filter->cutoff) / filter->width) / 2;
        tail.share[k] = spectrum->tail * gain / (k + 0.5);
    }
    cw_spectrum_add(spectrum, &tail, 1);
}

double cw_low_pass_response(const cw_low_pass *filter, double time) {
    double x = filter->width * time / 2;
    return time == 0 ? filter->cutoff / CW_PI : sin(filter->cutoff * time) / (CW_PI * time) * exp(-x * x);
}

/* The convolution, by the panels' Gauss rule. Panels `shift` apart all share one matrix. */
cw_status cw_low_pass_apply(const cw_low_pass *filter, const cw_timeline *timeline, size_t count,
                            double *histories, cw_error *error) {
    CW_SCRATCH(scratch);
    size_t samples = timeline->sample_count;
    int panels = (int)timeline->panel_count;
    int reach = (int)fmin(ceil(filter->ringing / timeline->width), panels - 1);
    double *given, matrix[NODES][NODES], half = timeline->width / 2;
    CW_ALLOCATE(&scratch, given, count * samples, error);
    memcpy(given, histories, count * samples * sizeof *given);
    memset(histories, 0, count * samples * sizeof *histories);
    for (int shift = -reach; shift <= reach; shift++) {
        for (int j = 0; j < NODES; j++)
            for (int i = 0; i < NODES; i++)
                matrix[j][i] = half * timeline->weights[j] *
                               cw_low_pass_response(
                                   filter, half * (2 * shift + timeline->nodes[i] - timeline->nodes[j]));
        size_t from = shift < 0 ? (size_t)-shift * NODES : 0, to = shift > 0 ? (size_t)shift * NODES : 0;
        for (size_t first = 0; first < count * samples; first += samples)
            cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, panels - abs(shift), NODES, NODES, 1,
                        given + first + from, NODES, matrix[0], NODES, 1, histories + first + to, NODES);
    }
    return CW_OK;
}
