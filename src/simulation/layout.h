/* What the fields of a tree of bodies have in common, in time and at one frequency. */
#ifndef CW_SIMULATION_LAYOUT_H
#define CW_SIMULATION_LAYOUT_H

#include "coupling/cluster.h"
#include "fields/regions.h"

/* Sets the field's surfaces and dipoles. */
cw_status cw_fields_list_marks(cw_fields *fields, const cw_tree *tree, cw_pool *pool, cw_error *error);

/* The `medium` of a region that is a body or one of its rooms. Only a body of revolution needs `plan`. */
void cw_body_principal_values(const cw_fields *fields, const cw_tree *tree, const cw_cluster_plan *plan,
                              int body, const cw_region *region, const double point[3],
                              cw_principal_values *eps, cw_principal_values *mu);

#endif
