/* Waves on their own, with no body and no solver. */
#ifndef CW_SOURCES_CHECK_H
#define CW_SOURCES_CHECK_H

#include "sources/residual.h"

typedef struct {
    cw_body body;
    cw_observer observers[2]; /* the scene's, and the same without warnings */
    cw_setting settings[2];   /* with each of these */
    size_t count;
    const cw_excitation **list;
} cw_lone_waves;

/* Prepares the closed forms of the scene's incident waves, for its radius, background, duration and
 * tolerance. With `open` they hold everywhere, and the warnings about profiles are given. `waves` and `pool`
 * must stay where they are. */
cw_status cw_lone_waves_new(const cw_scene *scene, bool open, cw_pool *pool, cw_lone_waves *waves,
                            cw_error *error);

typedef struct {
    cw_residual residual;
    double omega_min, omega_max;
} cw_wave_report;

/* Examines the scene's incident waves in an empty ball. The band is that of its tolerance. */
cw_status cw_wave_check(const cw_scene *scene, cw_wave_report *report, cw_error *error);

#endif
