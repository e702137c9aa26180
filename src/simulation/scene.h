/* Checking a scene's own numbers; media and waves check theirs. */
#ifndef CW_SIMULATION_SCENE_H
#define CW_SIMULATION_SCENE_H

#include "sources/excitation.h"

/* Also makes the body, and fills in the tolerance, the threads and the interface. */
cw_status cw_setting_new(const cw_scene *scene, cw_pool *pool, cw_setting *setting, cw_error *error);

#endif
