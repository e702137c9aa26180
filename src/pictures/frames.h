/* Frames: pages of one panel each, from one recorder. */
#ifndef CW_PICTURES_FRAMES_H
#define CW_PICTURES_FRAMES_H

#include "pictures/sequence.h"

/* Measures a layout that suits all the moments of the recorder. `moving` is as for cw_layout_measure. */
cw_status cw_frames_lay_out(cw_recorder *recorder, bool moving, cw_layout *layout, cw_error *error);

/* Takes a shot and adds its page. Free the sequence before the recorder. */
cw_status cw_frames_add(cw_sequence *sequence, cw_recorder *recorder, const cw_moment *moment, bool moving,
                        cw_layout *layout, const char *path, cw_error *error);

#endif
