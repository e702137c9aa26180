/* The numbers that steer the first estimate of a mesh. A pilot run corrects it, so they affect only speed. */
#ifndef CW_RADIAL_MESH_TUNING_H
#define CW_RADIAL_MESH_TUNING_H

/* The polynomial order of the elements: 16 nodes fill whole vector registers. */
#define CW_DEFAULT_ELEMENT_ORDER 15

/* Each wave is resolved so many times below the tolerance, since errors add up and the fields are
 * derivatives. */
#define CW_ESTIMATE_MARGIN 20

/* Where a resonance's frequency varies with r, its ringing gains the wavenumber t |d omega / dr| while it
 * decays as exp(-gamma t / 2). The worst of that is about CW_RINGING |d log eps / dr| at Re s = CW_RINGING /
 * time. The slope and the root of the curvature of log eps count with the other two factors. All three are
 * empirical. */
#define CW_RINGING 5.5
#define CW_RINGING_SLOPE 0.85
#define CW_RINGING_CURVATURE 1.25

#endif
