/* The numbers that steer the cost of open space. Each follows from the reason beside it. */
#ifndef CW_RADIAL_FIELDS_TUNING_H
#define CW_RADIAL_FIELDS_TUNING_H

enum {
    /* Between checkpoints, which then take about as much memory as traces of 12 stages, at degree 100. */
    CW_CHECKPOINT_STEPS = 8,
    /* Between reports of progress, while tables catch up with a long run. */
    CW_EXTERIOR_BATCH_STEPS = 256,
    /* A table is dropped when the run has gone on for so many steps without it. A step spans several
     * periods, so the frames of a movie come sooner. */
    CW_EXTERIOR_IDLE_STEPS = 4
};

/* Of the traces and checkpoints. A longer run keeps its latest ones. */
#define CW_MOST_TRACE_BYTES 1e9

/* The slowest mode of an outgoing wave decays as exp(-t / (n b)), so to rounding in this many times n b. */
#define CW_FORGETTING 40.0

/* The ball's radius over that of a perfect conductor, which needs one element outside it. */
#define CW_CONDUCTOR_ROOM 1.125

#endif
