/* The numbers that steer the accuracy and the speed of multiple scattering. */
#ifndef CW_COUPLING_TUNING_H
#define CW_COUPLING_TUNING_H

/* ---- Shares of the tolerance ----
 * With these, in 16 hard scenes (narrow gaps, lossless plasmons, guests near a wall) at tolerances from 1e-2
 * to 1e-6, the field at the worst point was within 0.17 of the tolerance. */

/* For the degrees left out of a body, by a measure that bounds their field at any point. */
#define CW_TRUNCATION_SHARE 0.5

/* For the residual. A resonance of the cluster makes the error larger than that, and the rest is its room. */
#define CW_RESIDUAL_SHARE 0.02

/* For the degrees left out of one link. The many links of a body add at random. */
#define CW_LINK_SHARE 0.01

/* No frequency is solved more coarsely, however little it weighs: the measures need some convergence. */
#define CW_COARSEST_ACCURACY 0.02

/* ---- Degrees ---- */

/* Between two spheres, multipoles fall as exp(-eta l) in the end, where cosh eta = (d^2 + a^2 - b^2) / (2 a
 * d). The first few images fall faster, and at a low contrast they are all that counts. The first guess takes
 * this many times eta, since raising a degree costs less than a solve at too high a one. */
#define CW_FIRST_RATE 2.0

/* Degrees that are left out also act back on the last ones kept, which a truncated solution does not show. */
#define CW_TAIL_MARGIN 2.0

/* Spheres touch if their gap is below this fraction of the smaller radius. They would need over 1000 degrees.
 */
#define CW_TOUCHING_GAP 1e-4

enum {
    CW_TOUCHING_DEGREE = 40, /* at which touching spheres stop, */
    CW_TOUCHING_EXTRA = 20,  /* or this far above what their size needs, if that is more */
    CW_LONE_DEGREE = 1000, /* the most that a nearby source asks of a body with no neighbours: 32 MB a wall */
    CW_SETTLING_ROUNDS = 10, /* a bound only: two or three are usual */
    CW_MOST_PILOTS = 7
};

/* ---- The iteration ---- */

/* Distant bodies interact through few degrees, even where the fields on each need many. So most products take
 * coarse links, and a few exact ones correct them. A coarse link leaves out what returns this fraction of the
 * field, and a cycle on coarse links reduces the residual by the second number. On 100 glass spheres of size
 * parameter 2, levels from 1e-3 to 0.1 took from 50 to 82 products against 43 exact ones, and 1e-2 halved the
 * time. */
#define CW_COARSE_LEVEL 1e-2
#define CW_COARSE_REDUCTION 1e-2

/* Coarse links serve if they cost less than this share of the exact ones, and while a cycle on them leaves
 * less than the second share of the residual. */
#define CW_COARSE_COST 0.5
#define CW_COARSE_PROGRESS 0.2

enum { CW_LEAST_CYCLE = 30, CW_LONGEST_CYCLE = 500, CW_MOST_PRODUCTS = 5000 };

/* Memory for the vectors of one cycle, and for tables of links; the other tables are made anew in each
 * product. Together they leave 1000 spheres well within 4 GB. */
#define CW_CYCLE_BYTES 0.8e9
#define CW_TABLE_BYTES 1.6e9

/* From this many operations, about a second, solves take turns and share the threads within, and so can be
 * cancelled. */
#define CW_LONG_SOLVE 2e10

/* A product's links are cut into chunks, each with a sum of its own, so that the result does not depend on
 * the threads. A chunk has at least this much work, in clock cycles and in cycles for each packed item of its
 * sum. */
#define CW_CHUNK_WORK 2e5
#define CW_CHUNK_WORK_PER_ITEM 100.0
enum { CW_MOST_CHUNKS = 32 };

#endif
