/* What lies at a point of a tree, and the tree's interfaces. */
#include "geometry/tree.h"
#include "numerics/vector.h"

#include <stdlib.h>

/* One past the last layer on the surface of a bare conductor. */
static size_t layer_index(const cw_body *body, double r) {
    const cw_layer *layer = cw_body_layer_at(body, r);
    return (size_t)(layer - body->layers) + (layer->conductor && r >= layer->outer * (1 - CW_TOUCHING));
}

cw_place cw_tree_locate(const cw_tree *tree, const double point[3]) {
    cw_place place = {-1, CW_OUTSIDE};
    for (size_t b = 0; b < tree->body_count && place.region >= 0; b++) {
        const cw_tree_body *body = &tree->bodies[b];
        if (body->region != place.region) continue;
        const double r = cw_distance(point, body->center);
        if (!(r <= body->radius)) continue;
        const size_t layer = body->kind == CW_BODY_LAYERED ? layer_index(&body->layers, r) : 0;
        if (body->kind == CW_BODY_LAYERED && layer == body->layers.layer_count) continue;
        place = (cw_place){(int)b, -1};
        for (size_t room = 0; room < body->room_count; room++)
            if (body->rooms[room] == layer) place.region = body->first_room + (int)room;
    }
    return place;
}

const cw_layer *cw_tree_layer_at(const cw_tree *tree, const double point[3], double *r) {
    const cw_place place = cw_tree_locate(tree, point);
    *r = 0;
    if (place.body < 0) return NULL;
    const cw_tree_body *body = &tree->bodies[place.body];
    if (body->kind == CW_BODY_LAYERED) {
        *r = cw_distance(point, body->center);
        const cw_layer *layer = &body->layers.layers[layer_index(&body->layers, *r)];
        if (!layer->background) return layer;
    }
    const cw_layer *around = tree->regions[body->region].layer;
    *r = around ? around->outer : 0;
    return around;
}

static int largest_first(const void *a, const void *b) {
    const double x = ((const cw_tree_sphere *)a)->radius, y = ((const cw_tree_sphere *)b)->radius;
    return (x < y) - (x > y);
}

cw_status cw_tree_spheres(const cw_tree *tree, cw_pool *pool, const cw_tree_sphere **spheres, size_t *count,
                          cw_error *error) {
    const cw_geometry *geometry = &tree->scene->geometry;
    cw_tree_sphere *made;
    CW_ALLOCATE(pool, made, 2 * geometry->shell_count, error);
    *spheres = made;
    *count = 0;
    for (size_t b = 0; b < tree->body_count; b++) {
        const cw_tree_body *body = &tree->bodies[b];
        if (body->kind != CW_BODY_LAYERED) continue;
        cw_tree_sphere *own = made + *count;
        for (size_t i = 0; i < 2 * body->part_count; i++) {
            const cw_shell *shell = &geometry->shells[body->parts[i / 2]];
            own[i].radius = i % 2 ? shell->inner : shell->outer;
        }
        qsort(own, 2 * body->part_count, sizeof *own, largest_first);
        double last = INFINITY;
        for (size_t i = 0; i < 2 * body->part_count && own[i].radius > 0; i++) {
            const double r = own[i].radius, inside = r * (1 - 2 * CW_TOUCHING);
            if (r > last) continue;
            last = inside;
            made[(*count)++] = (cw_tree_sphere){{body->center[0], body->center[1], body->center[2]},
                                                r,
                                                cw_body_layer_at(&body->layers, inside)->conductor};
        }
    }
    return CW_OK;
}
