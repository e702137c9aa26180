/* The numbers that steer the accuracy and the speed of a layered sphere at one frequency. */
#ifndef CW_RADIAL_FREQUENCY_TUNING_H
#define CW_RADIAL_FREQUENCY_TUNING_H

/* ---- Segments ---- */

/* Of the polynomials that stand for a graded medium: an order below the tightest tolerance. */
#define CW_SEGMENT_TOLERANCE 1e-12

/* The most that any degree turns or grows across a segment. Its Taylor series, about the middle, then loses
 * at most a factor exp(3) to cancellation, and needs about 30 terms. */
#define CW_SEGMENT_PHASE 6.0

/* A degree that has decayed by exp(-this), which is below rounding, is not followed further in. */
#define CW_SEGMENT_DECAY 40.0

/* Between the walls of a host, finding where degrees die out takes a second pass. It is made from this degree
 * on, where a graded layer's work, which otherwise grows as the square of the degree, begins to tell. */
enum { CW_MANY_DEGREES = 100 };

/* Fields nearer the centre than this fraction of the first layer count as those at that radius. */
#define CW_SEGMENT_CENTRE 1e-12

/* Where a path that keeps all degrees starts in a graded core, as a fraction of its radius. The error of the
 * start decays at least as the cube of this. */
#define CW_SEGMENT_FIXED_CENTRE 1e-4

/* A lossless radial permittivity that passes through zero makes the equations singular. Within this distance
 * of zero it gets this imaginary part. Errors of the latter's size come from the loss itself, and from the
 * rounding of a permittivity so small. */
#define CW_NEAR_ZERO 0.02
#define CW_TRACE_OF_LOSS 1e-9

/* The rounding of a radial solution on a wall: a few units in the last place. */
#define CW_MATCHING_NOISE 1e-15

/* The same behind a graded layer, whose profiles are tabulated to this (media/profile.c). */
#define CW_GRADED_NOISE 2e-14

/* ---- Degrees ---- */

/* At a real frequency, a degree that a plane wave reaches only with the amplitude 1 / sqrt(Q) still matters
 * at a resonance. This level covers every resonance whose width a double can tell. */
#define CW_RESONANT_LEVEL 1e-13

/* Even the smallest sphere keeps these degrees, so that its list of coefficients shows their fall. */
enum { CW_LEAST_DEGREE = 5 };

/* The share of the tolerance for the degrees of a dipole that are left out. Their number grows only as its
 * logarithm. */
#define CW_DIPOLE_SHARE 1e-3

/* Away from a resonance, this share of the tolerance leaves room for a field that the body
 * enhances. */
#define CW_DEGREE_SHARE 1e-2

/* ---- Resonances ---- */

/* Half a step round a cell is this over the fastest rate of log D away from zeros. It stands if log D changes
 * by less than the second number, which is well below pi, and below the 2 log 3 that a double zero must
 * cause. */
#define CW_WALK_STEP 0.8
#define CW_WALK_CHANGE 1.2

/* A cell is cut across its frequencies until it is this wide for its height. The zeros of one degree mostly
 * lie side by side. */
#define CW_CELL_SHAPE 0.05

/* The share by which the searched cell exceeds the window. It is no round number, as a window is. */
#define CW_WINDOW_MARGIN 1.37e-6

/* Secant steps that stall below this relative size have met the noise of D, which CW_SEGMENT_TOLERANCE
 * bounds. */
#define CW_ROOT_NOISE 1e-10

/* From this Q on, the damping comes from the lost power, with an error of 1 / Q^2, and not from the root,
 * with an error of Q times the noise. The derivative of D that this needs takes steps of the second number
 * over the rate of log D, which leave its fourth power. */
#define CW_SHARP_Q 1e5
#define CW_DERIVATIVE_STEP 2e-3

#endif
