/* The numbers that steer the automatic resolution. Those called empirical have no derivation: the random
 * scenes of tests/lua/slow/accuracy_spec.lua and extremes_spec.lua check that they keep the promise of the
 * tolerance. */
#ifndef CW_RADIAL_RESOLUTION_TUNING_H
#define CW_RADIAL_RESOLUTION_TUNING_H

/* ---- The time step ---- */

/* The share of the tolerance that the step may use. The mesh and the dropped degrees have the rest. */
#define CW_STEP_SHARE (1.0 / 3)

/* The most that omega_max dt may be for each stage. Near 4 / e, interpolation stops converging with the
 * stages. */
#define CW_MOST_PHASE 1.5

/* The automatic stages start here, where fewer would never be cheaper. They pass CW_LEAN_STAGES only while
 * the stepping needs less memory than CW_LEAN_BYTES, and stop at a quarter of the limit on memory. */
#define CW_FEWEST_STAGES 8
#define CW_LEAN_STAGES 12
#define CW_LEAN_BYTES 1e9

/* The round-off that each step adds to the field, and that which U has at any time, in units of DBL_EPSILON.
 * Empirical. */
#define CW_ROUND_OFF_PER_STEP 8
#define CW_ROUND_OFF_OF_U 3

/* What D gathers of a current's round-off in each radian of omega_max. Measured on 18 Drude shells with
 * plasma frequencies of 3 to 1000 omega, as the difference between two runs whose steps differ by 7%: 0.02
 * to 2.3. */
#define CW_CURRENT_ROUND_OFF 2

/* ---- The pilot ---- */

/* The multipole degrees that stand for all. They are spread evenly from 1 up. */
#define CW_PILOT_DEGREES 4

/* Where the field does not grow finer with time, the pilot stops after this omega_max t: some 500 periods. */
#define CW_PILOT_PHASE 3000

/* A resolved element's Legendre coefficients fall by about this factor from one to the next. The one before
 * the last counts with it, since the last can vanish by symmetry. Empirical. */
#define CW_COEFFICIENT_DECAY 0.2

/* The error over the last coefficient, for a field that is no derivative of U. Empirical. */
#define CW_UNDIFFERENTIATED_ERROR 0.4

/* At the centre the field is U / r^2, which magnifies the error of degree 1 by about this. Empirical. */
#define CW_CENTRE_GAIN 40

/* The degrees of a dipole add up in phase on its axis, and their steep powers of r have coefficients that
 * fall slowly. Without this factor the worst of 110 random dipoles erred by 2.7 times the tolerance. */
#define CW_DIPOLE_GAIN 4

/* The error falls as the width to this fraction of the polynomial order: a little slower than in the limit.
 */
#define CW_CONVERGENCE_FRACTION 0.85

/* A new mesh aims so many times below the tolerance, so that it is seldom refined again. One round makes an
 * element into at least the first and at most the second number of elements. */
#define CW_REFINEMENT_MARGIN 3
#define CW_LEAST_DEMAND 0.8
#define CW_MOST_DEMAND 4

/* The rounds of refinement. After the free ones elements are only split, so that edges cannot go back and
 * forth. */
#define CW_PILOT_ROUNDS 12
#define CW_FREE_ROUNDS 3

/* A round has helped if it leaves at most this share of the error. Above CW_UNRESOLVED it need not, because
 * convergence has not begun, until the elements have grown CW_BLIND_GROWTH times without a gain. */
#define CW_HELPFUL_SHARE 0.7
#define CW_UNRESOLVED 1e-3
#define CW_BLIND_GROWTH 16

/* ---- Non-smooth waves ---- */

/* What the band of such a wave leaves out is lost anyway. Filtered fronts are resolved to the first share of
 * that, and a spectrum that is cut off to the second share of its last eighth. Neither is looser than the
 * third. */
#define CW_FRONT_SHARE 1e-3
#define CW_CUT_SHARE 0.1
#define CW_LOOSEST_NONSMOOTH 1e-3

#endif
