/* The numbers that steer the accuracy and the speed of signals and their bands, each with its reason. */
#ifndef CW_SIGNALS_TUNING_H
#define CW_SIGNALS_TUNING_H

/* ---- Signals ---- */

/* A signal counts as silent below this times the tolerance. */
#define CW_SILENCE 3e-3

/* A taper beyond the run lasts up to this many radians of the signal, and so widens its band by a tenth. */
#define CW_TAPER_PHASE 400

/* A pulse that is still so many widths away when the run ends, and so below 1e-4 of its peak, gets a warning.
 */
#define CW_LATE_WIDTHS 4.3

/* A function's first table has this many pieces of 16 samples. It is then tried at CW_CHECK_SAMPLES other
 * times, a few milliseconds of Lua, and made anew with as many pieces as they if one of these shows a pulse
 * that it has missed. */
enum { CW_FIRST_PIECES = 96, CW_CHECK_SAMPLES = 8192 };

/* Calls for that table, about a second of Lua. More would go to a staircase, or to a frequency in the wrong
 * unit. */
#define CW_FIRST_CALLS 2e6

/* Beyond the run a signal may grow without bound. Past this factor it would take the table's digits with it.
 */
#define CW_MOST_GROWTH 1e4

/* ---- Bands ---- */

/* In units of the main band, which holds 99% of the energy. A tail that falls as a power and reaches beyond
 * WIDE is resolved if it ends within LONGEST_SLOW_TAIL, and is else cut at NONSMOOTH_CUT. The cost grows as
 * the cube of the band. */
#define CW_NONSMOOTH_CUT 2.5
#define CW_WIDE_BAND 6
#define CW_LONGEST_SLOW_TAIL 8

/* Until the sampling is this much denser than at first, a slow tail may be that of a short, smooth pulse. */
enum { CW_SETTLED_REFINEMENT = 16 };

/* Samples of a caller's function: from the first count on, it is tried whether any count will do; the others
 * are the limits without and with a stated band, a few seconds and half a minute of Lua. */
enum { CW_DOUBTFUL_SAMPLES = 8192, CW_MOST_SAMPLES = 1 << 18, CW_MOST_GUESSED_SAMPLES = 1 << 21 };

#endif
