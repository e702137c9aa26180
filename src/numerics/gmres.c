/* GMRES with modified Gram-Schmidt and Givens rotations. */
#include "numerics/gmres.h"

#include "numerics/lanes.h"

#include <math.h>
#include <string.h>

/* One pass of Gram-Schmidt: w += factor known, and then product = conj(next) . w. Either vector may be NULL.
 */
typedef struct {
    size_t size;
    const double complex *known, *next;
    double complex factor, product;
    double complex *w;
} pass;

#define SWAPPED(v) ((cw_lanes){(v)[1], (v)[0], (v)[3], (v)[2]})

static void run(pass *job) {
    const double re = creal(job->factor), im = cimag(job->factor);
    const cw_lanes imaginary = {-im, im, -im, im};
    const double complex *known = job->known, *next = job->next;
    double complex *w = job->w;
    cw_lanes straight = {0}, crossed = {0}, x, v;
    for (size_t i = 0, size = job->size; i < size; i += 2) {
        memcpy(&x, w + i, sizeof x);
        if (known) {
            memcpy(&v, known + i, sizeof v);
            x += re * v + imaginary * SWAPPED(v);
            memcpy(w + i, &x, sizeof x);
        }
        if (!next) continue;
        memcpy(&v, next + i, sizeof v);
        straight += v * x;
        crossed += v * SWAPPED(x);
    }
    job->product = CMPLX((straight[0] + straight[1]) + (straight[2] + straight[3]),
                         (crossed[0] - crossed[1]) + (crossed[2] - crossed[3]));
}

CW_DISPATCH(run_dispatched, run, pass *)

static double complex combine(size_t size, double complex factor, const double complex *known,
                              double complex *w, const double complex *next) {
    pass job = {size, known, next, factor, 0, w};
    run_dispatched(cw_lanes_vector(), &job);
    return job.product;
}

double complex cw_inner_product(size_t size, const double complex *a, const double complex *b) {
    return combine(size, 0, NULL, (double complex *)b, a);
}

static void scale(size_t size, double factor, double complex *v) {
    for (size_t i = 0; i < size; i++) v[i] *= factor;
}

/* A step's vector, its column of the Hessenberg matrix once that is triangular, its rotation and its right
 * side. */
typedef struct {
    double complex *vector, *column;
    double complex cosine, side;
    double sine;
} step;

/* Applies the earlier rotations to column j, and makes the one that removes `below` from under it. */
static void rotate(step *steps, int j, double below) {
    double complex *h = steps[j].column;
    for (int i = 0; i < j; i++) {
        const double complex upper = conj(steps[i].cosine) * h[i] + steps[i].sine * h[i + 1];
        h[i + 1] = steps[i].cosine * h[i + 1] - steps[i].sine * h[i];
        h[i] = upper;
    }
    const double length = hypot(cabs(h[j]), below);
    steps[j].cosine = h[j] / length;
    steps[j].sine = below / length;
    h[j] = length;
    steps[j + 1].side = -steps[j].sine * steps[j].side;
    steps[j].side *= conj(steps[j].cosine);
}

cw_status cw_gmres(const cw_linear_map *map, double target, int most, double complex *b, int *products,
                   cw_error *error) {
    CW_SCRATCH(scratch);
    const size_t n = map->size;
    step *steps;
    CW_ALLOCATE(&scratch, steps, most + 1, error);
    CW_ALLOCATE(&scratch, steps[0].vector, n, error);
    memcpy(steps[0].vector, b, n * sizeof *b);
    double length = sqrt(creal(cw_inner_product(n, b, b)));
    steps[0].side = length;
    int j = 0;
    for (; j < most && cabs(steps[j].side) > target; j++) {
        double complex *w, *h;
        CW_ALLOCATE(&scratch, w, n + (size_t)j + 1, error);
        steps[j + 1].vector = w;
        steps[j].column = h = w + n;
        scale(n, 1 / length, steps[j].vector);
        CW_TRY(map->apply(map->context, steps[j].vector, w, cabs(steps[j].side), error));
        h[0] = cw_inner_product(n, steps[0].vector, w);
        for (int i = 0; i < j; i++) h[i + 1] = combine(n, -h[i], steps[i].vector, w, steps[i + 1].vector);
        length = sqrt(creal(combine(n, -h[j], steps[j].vector, w, w)));
        rotate(steps, j, length);
    }
    *products += j;
    memset(b, 0, n * sizeof *b);
    while (j-- > 0) {
        const double complex weight = steps[j].side / creal(steps[j].column[j]);
        for (int i = 0; i < j; i++) steps[i].side -= weight * steps[j].column[i];
        (void)combine(n, weight, steps[j].vector, b, NULL);
    }
    return CW_OK;
}
