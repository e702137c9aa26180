/* Lets an excitation's closed form serve open space and planes of pixels. */
#ifndef CW_SOURCES_REACH_H
#define CW_SOURCES_REACH_H

#include "sources/excitation.h"

/* Wraps the add_field of what `maker` has made, where that needs it. `pool` must stay where it is. */
cw_status cw_reach_attach(cw_excitation *excitation, cw_excitation_maker *maker, const cw_setting *setting,
                          cw_pool *pool, cw_error *error);

#endif
