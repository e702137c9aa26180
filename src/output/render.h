/* Pictures of a simulation's field. */
#ifndef CW_OUTPUT_RENDER_H
#define CW_OUTPUT_RENDER_H

#include "cloakwave.h"

/* AUTO is DIVERGING for a signed field on a linear scale, else SEQUENTIAL. */
typedef enum {
    CW_COLORMAP_AUTO,
    CW_COLORMAP_DIVERGING,
    CW_COLORMAP_SEQUENTIAL,
    CW_COLORMAP_GRAY
} cw_colormap;

enum { CW_LEVELS_CONTINUOUS = -1 };

typedef struct {
    const char *field; /* "Dz", "Er", "Htheta", "|E|", "Sx", "|S|", "energy", ... */
    cw_part part;
    double center[3];  /* the middle of the view */
    double u[3], v[3]; /* perpendicular directions to the right and up; default x and y */
    double extent;     /* half the width shown; default the ball's radius */
    double range[2];   /* low and high; default: to suit the field at the current time */
    int size;          /* pixels across the field; default 800 */
    cw_colormap colormap;
    const double *colors; /* a map of your own: red, green and blue from 0 to 1 for 2 to 256 colours */
    size_t color_count;
    int levels;               /* filled bands, up to 255, or CW_LEVELS_CONTINUOUS; default 21 */
    bool logarithmic;         /* a log scale, of the absolute value */
    bool lines;               /* contour lines between the bands */
    bool no_outlines;         /* of the interfaces and the ball */
    bool bare;                /* the field alone, size x size */
    const char *title, *unit; /* UTF-8; `unit` names the length unit */
} cw_picture;

/* Sets the picture's range to suit all of `count` ascending times, from the current one on, by running a
 * coarse copy of the simulation. Call it before a sequence, so that its frames share one range. */
CW_API cw_status cw_simulation_choose_range(cw_simulation *simulation, size_t count, const double *times,
                                            cw_picture *picture, cw_error *error);

/* Writes the field at the current time as a PNG file, whole or not at all, and makes its folders. */
CW_API cw_status cw_simulation_render(cw_simulation *simulation, const cw_picture *picture, const char *path,
                                      cw_error *error);

#endif
