/* The numbers that steer the speed and the accuracy of the stepping. */
#ifndef CW_RADIAL_STEPPING_TUNING_H
#define CW_RADIAL_STEPPING_TUNING_H

/* Between two reports of progress, at which a run can be cancelled: about a quarter of a second on one core.
 */
#define CW_FLOPS_PER_BATCH 5e9

/* The modal form of the factors is slower to make, and pays once the dense ones outgrow a last-level cache.
 */
#define CW_COMPACT_BYTES 32e6

/* The energy is looked at every so many steps. It costs less than one step. */
#define CW_ENERGY_INTERVAL 16

/* The energy in the ball can rise a few times, as the near field outside flows back, so only growth by this
 * factor counts. Below CW_FAINT_FIELD of the peak all through the ball, it may be that of round-off. */
#define CW_ENERGY_GROWTH 100
#define CW_FAINT_FIELD 1e-3

#endif
