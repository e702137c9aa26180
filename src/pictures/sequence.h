/* A sequence of pages that go to files or to one movie. They are drawn and encoded on other threads, while
 * the simulation moves on. */
#ifndef CW_PICTURES_SEQUENCE_H
#define CW_PICTURES_SEQUENCE_H

#include "files/movie.h"
#include "pictures/layout.h"

typedef struct {
    int threads;
    size_t page_count;          /* at most, as far as is known */
    double pixels;              /* of a page */
    const cw_movie_plan *movie; /* NULL for files */
} cw_sequence_plan;

typedef struct cw_sequence cw_sequence;

cw_status cw_sequence_new(const cw_sequence_plan *plan, cw_sequence **sequence, cw_error *error);

/* Takes the page's shots, unless it fails, for `path` or else for the movie. It may report the failure of an
 * earlier page. */
cw_status cw_sequence_add(cw_sequence *sequence, cw_page *page, const cw_layout *layout, const char *path,
                          cw_error *error);

/* Waits until all is written, and closes the movie. Nothing can be added after it. */
cw_status cw_sequence_finish(cw_sequence *sequence, cw_error *error);

typedef struct {
    size_t written;                /* pages known to be in their files, in the order of adding */
    unsigned found;                /* what their values include */
    char warning[CW_FONT_WARNING]; /* why some text is missing, or empty */
} cw_sequence_report;

const cw_sequence_report *cw_sequence_so_far(const cw_sequence *sequence);
void cw_sequence_free(cw_sequence *sequence);

#endif
