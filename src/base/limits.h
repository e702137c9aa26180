/* The limits of a simulation, set above real use. docs/limits.md lists them. */
#ifndef CW_BASE_LIMITS_H
#define CW_BASE_LIMITS_H

enum {
    CW_MAX_DEGREE = 2000,
    CW_MAX_SHELLS = 2000,
    CW_MAX_POLES = 32, /* of one eps or mu */
    CW_MAX_WAVES = 10000,
    CW_MAX_ELEMENT_DEGREE = 47,
    CW_MAX_UNKNOWNS = 200000, /* of one radial problem */
    CW_MAX_STEPS = 100000000,
    CW_MAX_THREADS = 256
};

#define CW_MAX_BYTES 16e9
#define CW_MIN_TOLERANCE 1e-11 /* promised to 1e-10; the rest is for reference runs */
#define CW_MAX_TOLERANCE 1e-1

/* Ends a refusal that a slip of units would explain. */
#define CW_UNITS_HINT                                                                                        \
    "Is a frequency in hertz with lengths in metres? Here c = 1: omega is 2 pi / wavelength, and time is "   \
    "a length"

#endif
