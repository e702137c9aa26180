/* The default range of a picture, and the strength of its streamlines and arrows.
 *
 *     survey  a coarse picture at some of the moments, from a quick copy of the field where they lie ahead
 *     look    one of those moments */
#ifndef CW_PICTURES_RANGE_H
#define CW_PICTURES_RANGE_H

#include "pictures/panel.h"

/* A warning that says what to write instead, or "". */
typedef struct {
    char text[320];
} cw_advice;

/* Fills in the range and the peaks that the picture lacks, to suit all the moments, whose times ascend.
 * The advice is about a layer that would show nothing. */
cw_status cw_choose_range(cw_fields *fields, size_t count, const cw_moment *moments, cw_picture *picture,
                          cw_advice *advice, cw_error *error);

/* For a picture that came out blank: advice if its field vanishes while another does not. */
cw_status cw_explain_blank(cw_fields *fields, size_t count, const cw_moment *moments,
                           const cw_picture *picture, cw_advice *advice, cw_error *error);

#endif
