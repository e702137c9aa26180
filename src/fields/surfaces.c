/* The surfaces of a tree. */
#include "fields/surfaces.h"

#include <string.h>

cw_status cw_fields_list_surfaces(cw_fields *fields, const cw_tree *tree, cw_pool *pool, cw_error *error) {
    const cw_tree_sphere *spheres;
    size_t count, room;
    CW_TRY(cw_tree_spheres(tree, pool, &spheres, &count, error));
    room = count;
    for (size_t b = 0; b < tree->body_count; b++)
        room += tree->bodies[b].assembly ? tree->bodies[b].assembly->filling_count : 0;
    cw_surface *surfaces;
    CW_ALLOCATE(pool, surfaces, room, error);
    for (size_t i = 0; i < count; i++) {
        surfaces[i] = (cw_surface){.radius = spheres[i].radius, .conductor = spheres[i].conductor};
        memcpy(surfaces[i].center, spheres[i].center, sizeof surfaces[i].center);
    }
    for (size_t b = 0; b < tree->body_count; b++) {
        const cw_assembly *assembly = tree->bodies[b].assembly;
        for (size_t f = 0; assembly && f < assembly->filling_count; f++, count++) {
            const cw_filling *filling = &assembly->fillings[f];
            surfaces[count] = (cw_surface){.radius = assembly->ball.radius,
                                           .corner_count = filling->outline.point_count,
                                           .corners = filling->outline.points,
                                           .conductor = filling->conductor};
            memcpy(surfaces[count].center, assembly->ball.center, sizeof surfaces[count].center);
            memcpy(surfaces[count].axis, assembly->axis, sizeof surfaces[count].axis);
        }
    }
    fields->surfaces = surfaces;
    fields->surface_count = count;
    return CW_OK;
}
