/* Nodes and weights that integrate a profile times any wave of limited wavenumbers, where the profile may
 * have edges: stops, rings, phase steps or pixels.
 *
 * The integral is iterated. A `row` is a line of constant s, along which t varies. Each of the two integrals
 * is cut into pieces with a Gauss-Lobatto rule. A piece whose Legendre series has not converged is cut at its
 * jump, which bisection finds, or else in its middle. */
#ifndef CW_SOURCES_PROFILES_CUBATURE_H
#define CW_SOURCES_PROFILES_CUBATURE_H

#include "signals/sampling.h"

enum { CW_PROFILE_WIDTH = 4 }; /* the real and imaginary parts of two components */

/* A node is a row of doubles: these, and then the profile's values at each of the request's times. */
enum { CW_NODE_S, CW_NODE_T, CW_NODE_A, CW_NODE_B, CW_NODE_WEIGHT, CW_NODE_VALUES };

typedef struct {
    cw_vector_function profile;
    size_t time_count;
    const double *times;

    double low[2], high[2]; /* of s and t */
    bool disc;              /* the row s ends at |t| = cos(s) instead */
    double wavenumber[2];   /* of the waves, in s and t */
    size_t edge_counts[2];  /* the known jumps in s and t, ascending */
    const double *edges[2];
    double accuracy;  /* relative to the integral of the profile's magnitude */
    bool only_smooth; /* give up at the first piece that has not converged */
    const char *name; /* of the function, for messages */
    const cw_observer *observer;

    /* Gives the profile's arguments a and b, and returns the weight of ds dt there. */
    double (*place)(const void *context, double s, double t, double point[2]);
    /* Takes some of the nodes. A count of 0 says to forget those so far. */
    void (*add)(void *context, size_t count, const double *nodes);
    void *context;
} cw_cubature_request;

typedef struct {
    double mass;     /* the integral of the largest magnitude among the values; 0 if it found none */
    double accuracy; /* that was met */
    bool smooth;     /* no piece had to be cut */
} cw_cubature;

/* Warns where the profile is zero, or has more edges than the limit on calls allows it to find. */
cw_status cw_cubature_run(const cw_cubature_request *request, cw_cubature *result, cw_error *error);

#endif
