/* Casting rays at planes and bodies.
 *
 *     stage    all that can be seen, in extents from the point that the camera looks at
 *     texture  the picture on one plane: a square of half-width 1, transparent where there is no field
 *     wedge    what is cut out of a body: a sector about the vertical through its centre, which faces the
 * camera */
#ifndef CW_PICTURES_RAYS_H
#define CW_PICTURES_RAYS_H

#include "pictures/shot.h"

typedef struct {
    double middle[3], u[3], v[3], normal[3];
    cw_image texture; /* RGBA */
} cw_stage_plane;

typedef struct {
    const cw_shot *shot;
    double target[3];                            /* in the scene's lengths */
    double eye[3], right[3], up[3], backward[3]; /* the camera looks against `backward` */
    double focal;                                /* pixels */
    cw_stage_plane planes[CW_MAX_PLANES];
} cw_stage;

/* Fills an RGBA image, whose middle shows the target. */
cw_status cw_cast_rays(const cw_stage *stage, cw_image *image, cw_error *error);

#endif
