/* Checking a scene's own numbers; media and waves check theirs. */
#ifndef CW_SIMULATION_SCENE_H
#define CW_SIMULATION_SCENE_H

#include "base/error.h"

/* `complete` is the scene with its tolerance and its threads filled in. */
cw_status cw_scene_check(const cw_scene *scene, cw_scene *complete, cw_error *error);

#endif
