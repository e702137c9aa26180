/* The numbers that steer the compression of a boundary kernel to fewer poles. */
#ifndef CW_KERNELS_TUNING_H
#define CW_KERNELS_TUNING_H

/* The fit is judged at frequencies this far apart, over their distance from the nearest pole. It may use this
 * share of the tolerance there, which leaves the rest for the error between them. */
#define CW_FIT_SPACING 0.04
#define CW_FIT_SAFETY 0.95

/* A fit that gave energy back could make a run unstable, so a little loss is added to the kernel first. Its
 * peak is the first share of the error allowed, and the second share of it must remain at every frequency. */
#define CW_FIT_ADDED_LOSS 0.65
#define CW_FIT_LOSS_KEPT 0.1

#endif
