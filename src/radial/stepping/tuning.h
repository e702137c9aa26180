/* The numbers that steer the speed and the accuracy of the stepping. */
#ifndef CW_RADIAL_STEPPING_TUNING_H
#define CW_RADIAL_STEPPING_TUNING_H

/* A drive is dropped if it is this many times below the tolerance, or the second number times lmax if that is
 * more: what is dropped adds up over the degrees. */
#define CW_DROP_MARGIN 20
#define CW_DROP_MARGIN_PER_DEGREE 0.5

/* The drives of a plane wave show E and H as equal only to within this factor. */
#define CW_FIELD_BALANCE 4

/* A degree skips the inner elements in which it has fallen so many times below the tolerance. */
#define CW_REACH_MARGIN 1e4

/* A compressed boundary kernel has about so many poles, and fitting it costs about as much as stepping the
 * second number of poles once. Its error acts in every period, and is at least the third number times below
 * the tolerance. */
#define CW_COMPRESSED_POLES 20
#define CW_COMPRESSION_COST 2e6
#define CW_KERNEL_MARGIN 1e3

/* Making the factors, and first touching their memory, takes about as long as so many steps: 10 for the dense
 * factors of the headline cloak on AVX2, and more for modal ones. */
#define CW_FACTOR_STEPS 20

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
