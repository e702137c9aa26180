/* The numbers that steer the accuracy and the speed of pictures. Each follows from the reason beside it; none
 * is fitted to a measurement. Sizes that only set the look stand beside the code that draws. */
#ifndef CW_PICTURES_TUNING_H
#define CW_PICTURES_TUNING_H

/* ---- Values ---- */

/* The error allowed in a value, as a share of the range: a quarter of one of 255 tones. */
#define CW_TONE_ERROR (1.0 / 1020)
/* The same on a log scale, as a share of the range's low end: half a tone where it spans four decades. */
#define CW_LOG_TONE_ERROR 0.02
/* Of E and H for the user's function, whose sensitivity is unknown: ten times finer than for a component. */
#define CW_FUNCTION_ACCURACY 1e-4
/* Of a vector field, relative to its peak: under a degree in the direction of the faintest streamline. */
#define CW_FLOW_ACCURACY 2e-4
/* A bar marks an end once a value passes it by this share of the range, a fifth of one of the default bands.
 */
#define CW_CLIP_MARGIN 0.01F
/* A field below this many times the solver's error cannot be told from zero. */
#define CW_BLANK_FACTOR 3

/* ---- The default range ---- */

/* The tolerance of the look ahead. A range has two digits. */
#define CW_SURVEY_TOLERANCE 1e-2
/* A field below this share of the incident peak is within five times that error, and gets a finer look. */
#define CW_SURVEY_WEAK 0.05
/* Radians of the fastest wave between the survey's points: four points a wavelength. */
#define CW_SURVEY_PHASE 1.6
/* Discs round the dipoles that cover this share of the view stay out of the range. */
#define CW_DIPOLE_SHARE 0.02
/* A peak may pass a round number by this factor: the survey's error, and within CW_CLIP_MARGIN. */
#define CW_RANGE_SLACK 1.015

enum {
    CW_SURVEY_FEWEST_COLUMNS = 64, /* 4096 points resolve the top 0.2% of a view */
    CW_SURVEY_MOST_COLUMNS = 192,  /* a sixteenth of the default picture's pixels */
    CW_SURVEY_LOOKS = 16,          /* times at least, so that some catch an oscillation near its crest */
    /* A peak is magnified: 3 x 3 cells of the survey as this many points a side. It is smooth if this many of
     * them, a quarter of a cell, are above half of it. Round a pole, only the nearest four or so are. */
    CW_ZOOM_COLUMNS = 17,
    CW_ZOOM_SMOOTH_POINTS = 8,
    CW_LOG_DECADES = 4
};

/* ---- Averages ---- */

/* The most radians that the fastest wave turns in half of one Gauss rule, which then has 17 nodes. */
#define CW_AVERAGE_RULE_PHASE 24.0
/* Limits, which docs/limits.md lists. */
#define CW_AVERAGE_MOST_SAMPLES 1e5
#define CW_AVERAGE_MOST_BYTES 4e9

/* ---- Sequences ---- */

/* For the pixels of all the workers together. */
#define CW_WORKERS_BYTES 1e9

enum { CW_MEASURED_PAGES = 200 }; /* of a moving sequence. A wider label between two of them is set smaller */

#endif
