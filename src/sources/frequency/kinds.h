/* The makers among which cw_source_new chooses. */
#ifndef CW_SOURCES_FREQUENCY_KINDS_H
#define CW_SOURCES_FREQUENCY_KINDS_H

#include "sources/frequency/source.h"

typedef cw_status cw_source_maker(const cw_wave *wave, const cw_source_request *request, cw_pool *pool,
                                  const cw_source **source, cw_error *error);

/* Lenses and beams; and at one real frequency, waves from a plane and evanescent waves. */
cw_source_maker cw_profile_source_new;

#endif
