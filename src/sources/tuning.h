/* The numbers that steer the accuracy and the speed of waves and sources, each with its reason. */
#ifndef CW_SOURCES_TUNING_H
#define CW_SOURCES_TUNING_H

#include "base/limits.h"

/* ---- Profiles ---- */

/* A wave's phase across half a piece of 16 Lobatto nodes. The rule is exact to degree 29; the profile may
 * take 14 of these, and the wave's terms beyond the other 15 start at J_16(8) = 8e-5. */
#define CW_PIECE_PHASE 8.0

/* Pieces across a profile, however slow the waves. Their nodes lie at most 1/75 of its width apart. */
#define CW_LEAST_PIECES 8

/* The wavenumber times the extent up to which a profile on a plane is transformed first. Its nodes then lie
 * at most 1/150 of its width apart. If they resolve it, it has no larger wavenumbers, however short the
 * wavelength. */
#define CW_FIRST_PROFILE_PHASE 128.0

/* Calls that the search for edges may add, before it settles for less accuracy: a few seconds of Lua. */
#define CW_PROFILE_CALLS 4e6

/* Of the tolerance: what the integral over a profile may miss, and what the plane waves that stand for it
 * may. Both are relative to the sum of the amplitudes' sizes, which exceeds the field; more plane waves cost
 * little. */
#define CW_CUBATURE_SHARE (1.0 / 30)
#define CW_SAMPLING_SHARE (1.0 / 300)

/* A wave that is weaker than this share of its profile all through the ball is held to the tolerance of that
 * share. */
#define CW_LEAST_PEAK 1e-2

/* ---- Formulas ---- */

/* Of the tolerance: a formula has not begun while it is this weak. One with an algebraic tail, which halves
 * only over a sixteenth of its distance or more, may be stronger: for t^-4 the first level lies 2.4 times as
 * far back. */
#define CW_QUIET 1e-3
#define CW_SLOW_QUIET (1.0 / 30)

/* In lengths of the run: how much earlier a run may start by itself, and how far back a delay is looked for
 * to advise. */
#define CW_EARLIEST_START 8
#define CW_FARTHEST_PAST 1e4

/* Times at which a formula's strongest point is searched for a pulse that the band has missed: a few
 * milliseconds of Lua. */
enum { CW_CLOSER_TIMES = 16384 };

/* The least degree of the grid on which a formula is expanded, so that its tail can be judged; and the degree
 * up to which a finer one is looked for, at a cost of a million calls. */
enum { CW_LEAST_GRID_DEGREE = 8, CW_SEARCH_DEGREE = 400 };

/* One in this many pairs of a grid point and a time is tried, to confirm that a wave has only low azimuthal
 * orders. A Gaussian that the grid and the times just resolve stays above 1e-8 at about 2000 pairs. */
#define CW_RING_STRIDE 150

/* ---- Far points and planes ---- */

/* The ratio of the radii for which a wave is prepared in turn. A beam's plane waves grow as its square. */
#define CW_REACH_GROWTH 1.5

/* From this many plane waves on, a plane of pixels is tabulated: a point of the table costs about as much. */
#define CW_LEAST_TABULATED_PLANES 48

/* Memory for the tables that let later frames of one plane skip the plane waves, for each wave. */
#define CW_PLANE_TABLE_BYTES 512e6

/* Memory for the fields of points that may be asked for again, as a probe's are, for each wave. */
#define CW_POINT_CACHE_BYTES 32e6

/* ---- Limits, which docs/limits.md lists ---- */

enum { CW_MAX_PLANES = 500000, CW_MAX_BEAM_PLANES = 200000, CW_MAX_PROFILE_NODES = 50000000 };

#endif
