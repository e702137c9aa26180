/* The numbers that steer what the radial solver records for a spectrum. */
#ifndef CW_RADIAL_MEASURES_TUNING_H
#define CW_RADIAL_MEASURES_TUNING_H

/* Radii in the body at which each mode is watched. A trapped wave is far stronger there than outside. */
enum { CW_WATCHED_RADII = 3 };

/* A body is faint if its contrast, times its thickness in radians or in radii, is below this. Its scattered
 * wave is then a small difference outside, and is better summed from the field inside. */
#define CW_FAINT_CONTRAST 0.3

/* A body that absorbs about this fraction of its cross section loses no digits in the optical theorem. */
#define CW_STRONG_ABSORPTION 0.5

/* The most memory for recording the field throughout the body, which only spares a warning. */
#define CW_MAX_VOLUME_BYTES 1e9

/* Below the first as its size parameter, the degrees left out may cost a body's results the second times the
 * tolerance. In 300 plane waves of tests/lua/monitor_trials.lua the most was 15 times. */
#define CW_SMALL_BODY 0.05
#define CW_SMALL_BODY_NOISE 30.0

/* A degree that is not stepped counts as resonant where it answers this many times more than a conductor
 * would. A trapped field is then taken to be at most as many times that on the surface. */
#define CW_RESONANT_GAIN 30.0

/* Degrees are searched for resonances up to twice the stepped ones and this many more. Beyond, a resonance is
 * narrower than the rounding of its frequency. */
#define CW_OMITTED_DEGREES 30

#endif
