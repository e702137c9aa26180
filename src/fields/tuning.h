/* The numbers that steer the accuracy and the speed of planes. None changes a value by more than the error
 * allowed: every series is accepted only by the size of its last terms. */
#ifndef CW_FIELDS_TUNING_H
#define CW_FIELDS_TUNING_H

enum {
    /* Terms of each Chebyshev series: whole vectors at every width, and the nodes of a default element. */
    CW_TERMS = 16,
    /* Pixels a side of a block. One channel of the largest fills 256 kB as floats, and so stays in the
     * second-level cache; the smallest still spreads a block's overhead over thousands of pixels. */
    CW_LARGEST_BLOCK = 256,
    CW_SMALLEST_BLOCK = 64,
    /* A series on a box takes CW_TERMS^2 samples and may fail, so a box no wider than this is sampled. */
    CW_SAMPLED_SIDE = 20,
    /* The same for a stretch of a row, whose series takes CW_TERMS samples. */
    CW_SHORTEST_STRETCH = 28,
    /* A box that one or two sums are not smooth on is painted by rows, unless it is at least this wide:
     * narrower quarters would cut its rows into stretches too short for a series to pay. */
    CW_SPLIT_SIDE = 200,
    /* Pixels at which the peak in view is estimated. Too low an estimate only costs time. */
    CW_PEAK_SAMPLES = 96,
    /* Halvings of an annulus, down to a millionth of its panel. */
    CW_MOST_HALVINGS = 20,
    /* Past so many annuli of one sum, their tables would take gigabytes, and each pixel is summed by itself.
     */
    CW_MOST_ANNULI = 2048,
    /* Annuli x modes x degrees, below which starting threads costs more than it saves. */
    CW_WORTH_THREADS = 200000
};

/* Term n of the series of exp(i z t) is near (z / 2)^n / n!, so term 14 is below `accuracy` up to
 * z = 12 accuracy^(1/14). A harmonic field needs a little margin. The top of a pulse's band is weak, which
 * allows a little more, yet no wave fits between nodes. */
#define CW_HARMONIC_PHASE 11.0
#define CW_PULSE_PHASE 14.0

/* Nodes lie at most a tenth of a series' width apart. So a series no wider than this many annuli has a node
 * in each, and one no wider than this many cells of a table has a node in each of its shortest waves. */
#define CW_ANNULI_OF_A_SERIES 8.0
#define CW_CELLS_OF_A_SERIES 64.0

/* Among several sums, one joins a box's series if its centre lies this many of the box's sides from the box.
 * The terms of 1 / r then fall by 2 + sqrt(3) each, or faster. */
#define CW_FAR_SIDES 0.5

#endif
