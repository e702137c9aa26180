/* The surfaces of a geometry, as fields list them for pictures. */
#ifndef CW_FIELDS_SURFACES_H
#define CW_FIELDS_SURFACES_H

#include "fields/fields.h"
#include "geometry/tree.h"

/* Sets the surfaces of `fields`: those of the layered bodies, and then those within bodies of revolution. */
cw_status cw_fields_list_surfaces(cw_fields *fields, const cw_tree *tree, cw_pool *pool, cw_error *error);

#endif
