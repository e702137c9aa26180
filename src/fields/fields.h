/* The electromagnetic field of a scene, whichever solver made it. Pictures, probes, grids and monitors see
 * nothing else of a solver.
 *
 *     in time     a real field at `time`, which cw_fields_advance moves forward
 *     harmonic    a complex amplitude F at one frequency. It is also a field in time, Re F exp(-i omega t),
 *                 whose time may be set at will
 *     open space  a field that exists everywhere. Any other ends at a ball about the origin
 *     surface     an interface between media: a sphere, or a surface of revolution
 *
 * A solver puts a cw_fields first in its own structure, fills in the data and the methods, and describes the
 * field as regions (fields/regions.h). Points and planes (fields/slice.h) then need no more from it. The
 * public handle, cw_simulation, is this same structure. */
#ifndef CW_FIELDS_FIELDS_H
#define CW_FIELDS_FIELDS_H

#include "base/pool.h"

#include <complex.h>

typedef struct cw_simulation cw_fields;

/* Within these, the fourth power of any length or frequency is a normal number. */
#define CW_LEAST_LENGTH 1e-30
#define CW_GREATEST_LENGTH 1e30

typedef struct {
    double center[3];
    double radius; /* of a sphere; of a surface of revolution, that of a sphere that holds it */
    /* A surface of revolution turns a closed polygon of (rho, z) about `axis`, a unit vector through the
     * centre. Its sides stay within a thousandth of the radius of the true outline. A sphere has no corners.
     */
    double axis[3];
    size_t corner_count;
    const double (*corners)[2];
    bool conductor; /* a perfect conductor lies just inside */
} cw_surface;

typedef struct {
    /* Moves to a time that has been checked. NULL where the regions need only `time`, which is then set. */
    cw_status (*advance)(cw_fields *self, double time, cw_error *error);
    /* See cw_fields_sketch and cw_fields_replay. NULL for harmonic fields. A copy that fails is freed by the
     * method. */
    cw_status (*sketch)(const cw_fields *self, double tolerance, cw_fields **copy, cw_error *error);
    cw_status (*replay)(const cw_fields *self, double time, cw_fields **copy, cw_error *error);
    /* Releases everything, the structure included. */
    void (*free)(cw_fields *self);
} cw_fields_methods;

/* Only `time` changes once a field is made. */
struct cw_simulation {
    const cw_fields_methods *methods;
    const char *solver; /* a few words that name the method, for sim:info() */
    /* The band, the peak, the tolerance and the cost. `threads` is at least 1, `radius` is 0 in open space,
     * and what means nothing to a solver is 0. */
    cw_info info;
    const double *mesh_edges; /* of the radial solver's info.elements elements; NULL for the others */
    const cw_scene *scene;    /* in time: what it was made from, with its tolerance and threads filled in */
    const cw_observer *observer;
    double time;
    double omega;  /* of a harmonic field; 0 in time */
    double radius; /* of the ball; INFINITY in open space */
    double reach;  /* the geometry and the sources lie within this distance of the origin; 0 without any */
    double complex background_eps, background_mu; /* relative permittivity and permeability; real in time */

    size_t surface_count;
    const cw_surface *surfaces; /* each after those that enclose it; the ball is not among them */
    size_t region_count;
    const struct cw_region *regions;
    size_t dipole_count;
    const double (*dipoles)[3]; /* the points at which the field is infinite */
    /* Optional: the solver's own ways to energy, flux and outgoing multipoles, for the monitors. */
    const struct cw_measures *measures;
};

/* What to evaluate. */
typedef struct {
    cw_field field;
    cw_part part;
    double phase;     /* of a harmonic field: Re F exp(-i (omega time + phase)), so pi / 2 gives Im F */
    double max_error; /* that will do in the values; 0 asks for the best */
    /* A hint: if it is above 0, the points are rows of this many on a plane, and point j of row i is
     * p[i][0] + p[0][j] - p[0][0]. */
    size_t columns;
} cw_field_choice;

/* The field at points, which must lie where it exists. Both arrays hold x, y, z for each point. */
cw_status cw_fields_sample(cw_fields *fields, const cw_field_choice *choice, size_t count,
                           const double *points, double *values, cw_error *error);

/* Half the width of the default view about the origin: the ball's radius, or in open space a view with the
 * geometry and the sources in its middle third. With no geometry it is at least four wavelengths. */
double cw_fields_extent(const cw_fields *fields);

/* In time: forward, up to the duration. Harmonic: to any time. */
cw_status cw_fields_advance(cw_fields *fields, double time, cw_error *error);

/* A quick, silent copy at time 0, good to about `tolerance` but no better than the original, for looking
 * ahead. Free it before the original. Only in time. */
cw_status cw_fields_sketch(const cw_fields *fields, double tolerance, cw_fields **sketch, cw_error *error);

/* An exact copy at any time up to the duration, one before t = 0 too. Free it before the original. Only in
 * time. */
cw_status cw_fields_replay(const cw_fields *fields, double time, cw_fields **replay, cw_error *error);

void cw_fields_free(cw_fields *fields);

#endif
