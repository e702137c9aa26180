/* A caller's function, tabulated once as Chebyshev series on adaptive pieces. The engine can then
 * evaluate and differentiate it from any thread.
 *
 * piece   An interval on which one series holds. Its ends are `edges`.
 * break   An edge at which the function has a jump or a kink. */
#ifndef CW_NUMERICS_TABLE_H
#define CW_NUMERICS_TABLE_H

#include "base/pool.h"

enum { CW_TABLE_TERMS = 16 };

typedef struct {
    size_t piece_count;
    const double *edges;        /* piece_count + 1, ascending */
    const double *coefficients; /* CW_TABLE_TERMS for each piece */
    size_t break_count;
    const double *breaks; /* the edges at which the value or a low derivative jumps */
    double peak;          /* the largest magnitude met */
    bool constant;
    bool nonsmooth;  /* some piece missed the tolerance: noise, or a singularity */
    double accuracy; /* the tolerance that was met away from singularities: above the request's for noise */
} cw_table;

typedef struct {
    double low, high;
    double tolerance;     /* relative to the peak */
    size_t first_pieces;  /* each is scanned at CW_TABLE_TERMS points; features between those may be missed */
    const char *name;     /* for messages: "eps", "signal" */
    const char *variable; /* "r" or "t" */
    size_t max_pieces;    /* beyond these the tolerance is relaxed; default 32768 + 16 first_pieces */
} cw_table_request;

/* Fails, naming the place, where the function is not finite. It is called strictly between the ends. */
cw_status cw_table_new(const cw_function *function, const cw_table_request *request, cw_pool *pool,
                       cw_table *table, cw_error *error);

cw_status cw_table_derivative(const cw_table *table, cw_pool *pool, cw_table *derivative, cw_error *error);

/* Beyond its ends a table keeps its end values. */
double cw_table_at(const cw_table *table, double x);

/* The value at x, for low <= x <= high, of the function as it is between low and high: at a break, the
 * limit from that side. */
double cw_table_within(const cw_table *table, double x, double low, double high);

/* cosines[k][j] is T_k at the Chebyshev node j. The nodes, cosines[1], descend. */
void cw_chebyshev_cosines(double cosines[CW_TABLE_TERMS][CW_TABLE_TERMS]);

/* The series sum of coefficients[k] T_k(x), k < CW_TABLE_TERMS. */
static inline double cw_chebyshev(const double *coefficients, double x) {
    double next = 0, after = 0;
    for (int k = CW_TABLE_TERMS - 1; k > 0; k--) {
        double sum = 2 * x * next + (coefficients[k] - after);
        after = next;
        next = sum;
    }
    return x * next + (coefficients[0] - after);
}

#endif
