/* The numbers that steer the accuracy and the speed of the sum over frequencies. contour.h has the terms. */
#ifndef CW_SIMULATION_BROMWICH_TUNING_H
#define CW_SIMULATION_BROMWICH_TUNING_H

/* The amplification may be this large, while the tolerance over it stays above what a solve can reach. The
 * number of frequencies falls as 1 / log(amplification), and the band widens only as its square root. */
#define CW_MOST_AMPLIFICATION 3e3
#define CW_LEAST_AMPLIFICATION 20.0
#define CW_SOLVE_FLOOR 3e-11

/* The same for a large sphere's series, which only rounding limits. */
#define CW_SERIES_AMPLIFICATION 3e5
#define CW_SERIES_FLOOR 3e-12

/* The shares of the tolerance that go to aliasing, to the ends of the band, and to the bodies' degrees. The
 * last is small because a resonance that is a little out of tune drifts further in phase as time goes on. */
#define CW_ALIASING_SHARE 0.05
#define CW_BAND_SHARE 0.03
#define CW_DEGREE_SHARE 0.25

/* A signal that is still on at the end of the run dies away over this part of the run's length. A shorter
 * taper widens the band, by CW_TAPER_BAND / taper; a longer one asks for a function's values further beyond
 * the run. */
#define CW_TAPER_FRACTION 0.75
#define CW_TAPER_BAND 110.0

/* The band that a wave has at the tolerance is widened by this factor about its mean, for the amplification.
 * It covers tails that fall exponentially; a Gaussian needs 1.25. */
#define CW_BAND_MARGIN 1.5

/* From this size parameter on, one clear sphere is summed rather than stepped. Up to this relative index the
 * waves inside it need few more degrees than those outside. */
#define CW_LARGE_SPHERE_SIZE 100.0
#define CW_LARGE_SPHERE_CONTRAST 4.0
#define CW_LARGE_SPHERE_PANEL 14.0 /* radians at the band's middle, which a picture's 16 radii resolve */

enum {
    CW_MAX_CONTOUR_FREQUENCIES = 50000,
    CW_CHAINS = 16 /* of neighbouring frequencies, each of which starts from the one before; fixed for
                      repeatability */
};

#define CW_LONG_SOLVE_FLOPS                                                                                  \
    3e9 /* from here on, threads share each solve, so that progress is reported within it */
#define CW_PROFILE_CACHE_BYTES 3e8

#endif
