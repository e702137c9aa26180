/* A sequence of pictures of one panel, drawn and encoded on other threads while the simulation moves on. */
#ifndef CW_PICTURES_FRAMES_H
#define CW_PICTURES_FRAMES_H

#include "files/movie.h"

typedef struct {
    const cw_picture *picture; /* with a range */
    size_t time_count;         /* at least 1 */
    const double *times;       /* of the whole sequence, ascending, so that its labels have the same digits */
    const cw_movie_plan *movie; /* NULL for PNG files */
} cw_frames_plan;

typedef struct cw_frames cw_frames;

cw_status cw_frames_new(const cw_simulation *simulation, const cw_frames_plan *plan, cw_frames **frames,
                        cw_error *error);

/* Captures the current field, for `path` or else for the movie. It may report the failure of an earlier
 * frame. */
cw_status cw_frames_add(cw_frames *frames, cw_simulation *simulation, const char *path, cw_error *error);

/* Waits until all is written, and closes the movie. Nothing can be added after it. */
cw_status cw_frames_finish(cw_frames *frames, cw_error *error);

/* How many frames are known to be in their files, in the order of adding. */
size_t cw_frames_written(const cw_frames *frames);

/* Why some text is missing, or "". */
const char *cw_frames_warning(const cw_frames *frames);

void cw_frames_free(cw_frames *frames);

#endif
