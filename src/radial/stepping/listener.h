/* A listener reads a system at evenly spaced times while it advances. Each radial problem is read in the
 * middle of its batch of steps, so that reading does not push its factors out of the cache. */
#ifndef CW_RADIAL_STEPPING_LISTENER_H
#define CW_RADIAL_STEPPING_LISTENER_H

#include "base/error.h"

struct cw_system;
typedef struct cw_listener cw_listener;

struct cw_listener {
    double interval; /* sample n is at the time n interval */
    long next;       /* the first sample that is still to be read; it must not lie before the current step */

    /* Makes room for a sample, on the caller's thread. */
    cw_status (*reserve)(cw_listener *self, long sample, cw_error *error);
    /* Reads one track, on any thread, from a view of the system whose current time is the sample's. Samples
     * before the first step, where all fields are zero, are not read. */
    void (*read)(const cw_listener *self, const struct cw_system *view, size_t track, long sample);

    cw_listener *link, **place; /* the next in the system's list, and the pointer to this one */
};

static inline void cw_listener_attach(cw_listener *self, cw_listener **list) {
    self->link = *list;
    if (self->link) self->link->place = &self->link;
    *list = self;
    self->place = list;
}

/* Harmless where it is not attached, as after its system has been freed. */
static inline void cw_listener_detach(cw_listener *self) {
    if (!self->place) return;
    *self->place = self->link;
    if (self->link) self->link->place = self->place;
    self->place = NULL;
}

#endif
