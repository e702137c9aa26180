/* Grouping parts into bodies, and finding the room that holds each body and source. */
#include "geometry/tree.h"

#include "numerics/vector.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A dipole nearer to an interface than this fraction of its radius is on it. */
static const double ON_SURFACE = 1e-9;

/* A body or a source, and where it lies. */
typedef struct {
    cw_ball ball;
    int host;     /* -1 for none */
    size_t layer; /* of the host */
} guest;

typedef struct {
    const cw_geometry *geometry;
    cw_tree *tree;
    cw_tree_body *bodies;
    int *part_bodies;
    cw_assemblies assemblies;
    guest *guests; /* the bodies, and then the waves */
    cw_pool *pool, *scratch;
    cw_error *error;
} builder;

bool cw_geometry_is_concentric(const cw_geometry *geometry) {
    for (size_t i = 0; geometry->shells && i < geometry->shell_count && i < CW_MAX_SHELLS; i++) {
        const double *center = geometry->shells[i].center;
        if (center[0] != 0 || center[1] != 0 || center[2] != 0) return false;
    }
    return cw_part_count(geometry) == geometry->shell_count;
}

/* The innermost body so far that holds a ball, or -1. Bodies are made from the largest down. */
static int holder(const builder *self, const cw_ball *ball) {
    int body = (int)self->tree->body_count - 1;
    while (body >= 0 && !cw_ball_holds(&self->guests[body].ball, ball)) body--;
    return body;
}

typedef struct {
    cw_ball ball;
    int part;
} piece;

static int largest_first(const void *a, const void *b) {
    const piece *x = a, *y = b;
    if (x->ball.radius != y->ball.radius) return x->ball.radius > y->ball.radius ? -1 : 1;
    return (x->part > y->part) - (x->part < y->part);
}

/* A dipole or a current as a ball; any other wave has a negative radius. */
static cw_status source_ball(const builder *self, const cw_wave *wave, cw_ball *ball) {
    *ball = (cw_ball){.radius = -1};
    if (wave->kind != CW_WAVE_DIPOLE && wave->kind != CW_WAVE_CURRENT) return CW_OK;
    const double *at = wave->position, ball_radius = self->tree->scene->radius;
    const double extent = wave->kind == CW_WAVE_DIPOLE ? 0
                          : wave->extent > 0           ? wave->extent
                                                       : ball_radius + cw_norm(at);
    *ball = (cw_ball){{at[0], at[1], at[2]}, extent};
    if (isfinite(cw_norm(at) + extent)) return CW_OK;
    return CW_FAIL(self->error, CW_INVALID, "a source's 'position' and 'extent' must be finite");
}

static cw_status find_assemblies(builder *self) {
    cw_ball *sources;
    size_t count = 0;
    CW_ALLOCATE(self->scratch, sources, self->tree->wave_count, self->error);
    for (size_t w = 0; w < self->tree->wave_count; w++) {
        CW_TRY(source_ball(self, cw_tree_wave(self->tree, w), &sources[count]));
        count += sources[count].radius >= 0;
    }
    return cw_assemblies_new(self->geometry, count, sources, &self->tree->scene->observer, self->pool,
                             &self->assemblies, self->error);
}

static const cw_assembly *assembly_of(const builder *self, int part) {
    return self->assemblies.of_part[part] < 0 ? NULL
                                              : &self->assemblies.assemblies[self->assemblies.of_part[part]];
}

/* A part joins the innermost body that holds it if their centres and their kinds agree, and else begins a
 * body. The parts of an assembly all count as its ball. */
static cw_status group_parts(builder *self) {
    const size_t count = cw_part_count(self->geometry);
    piece *pieces;
    int *parts;
    CW_ALLOCATE(self->scratch, pieces, count, self->error);
    CW_ALLOCATE(self->pool, parts, count, self->error);
    for (int i = 0; i < (int)count; i++)
        pieces[i] =
            (piece){assembly_of(self, i) ? assembly_of(self, i)->ball : cw_part_ball(self->geometry, i), i};
    qsort(pieces, count, sizeof *pieces, largest_first);
    for (size_t i = 0; i < count; i++) {
        const cw_ball *ball = &pieces[i].ball;
        int body = holder(self, ball);
        const cw_assembly *assembly = assembly_of(self, pieces[i].part);
        if (body < 0 || self->bodies[body].assembly != assembly ||
            cw_ball_distance(&self->guests[body].ball, ball) > 0) {
            self->guests[self->tree->body_count] = (guest){.ball = *ball, .host = body};
            body = (int)self->tree->body_count++;
            memcpy(self->bodies[body].center, ball->center, sizeof ball->center);
            self->bodies[body].radius = ball->radius;
            self->bodies[body].assembly = assembly;
            self->bodies[body].kind = assembly ? CW_BODY_REVOLUTION : CW_BODY_LAYERED;
        }
        self->part_bodies[pieces[i].part] = body;
    }
    for (size_t b = 0; b < self->tree->body_count; b++) {
        cw_tree_body *body = &self->bodies[b];
        body->parts = parts;
        for (size_t i = 0; i < count; i++)
            if (self->part_bodies[pieces[i].part] == (int)b) parts[body->part_count++] = pieces[i].part;
        parts += body->part_count;
    }
    return CW_OK;
}

static cw_status stack_layers(const builder *self, cw_tree_body *body) {
    cw_shell *shells;
    CW_ALLOCATE(self->pool, shells, body->part_count, self->error);
    for (size_t i = 0; i < body->part_count; i++) {
        shells[i] = self->geometry->shells[body->parts[i]];
        memset(shells[i].center, 0, sizeof shells[i].center);
    }
    cw_geometry own = *self->geometry;
    own.shells = shells;
    own.shell_count = body->part_count;
    return cw_body_new(&own, body->radius, &self->tree->scene->observer, self->pool, &body->layers,
                       self->error);
}

/* The smallest of a layered body's parts that reaches the radius r. */
static cw_name part_at(const builder *self, const cw_tree_body *body, double r) {
    size_t i = body->part_count - 1;
    for (; i > 0; i--) {
        const cw_shell *shell = &self->geometry->shells[body->parts[i]];
        if (r >= shell->inner * (1 - ON_SURFACE) && r <= shell->outer * (1 + ON_SURFACE)) break;
    }
    return cw_name_of_part(self->geometry, body->parts[i]);
}

/* Finds the layer of its host that a guest lies in. `margin` is how far it must keep from the layer's walls.
 */
static cw_status find_layer(const builder *self, guest *who, const cw_name *name, double margin) {
    const cw_tree_body *host = &self->bodies[who->host];
    const double d = cw_ball_distance(&self->guests[who->host].ball, &who->ball);
    const cw_layer *layer = cw_body_layer_at(&host->layers, d);
    const double reach = who->ball.radius + margin;
    const bool crosses_outer = d + reach > layer->outer;
    if (crosses_outer || (layer->inner > 0 && d - reach < layer->inner)) {
        const double r = crosses_outer ? layer->outer : layer->inner;
        return CW_FAIL(self->error, CW_INVALID,
                       "%s %s the interface at r = %.9g of %s; move it into one layer", name->text,
                       who->ball.radius == 0 ? "lies on" : "crosses or encloses", r,
                       part_at(self, host, r).text);
    }
    if (layer->conductor)
        return CW_FAIL(self->error, CW_INVALID,
                       "%s lies in %s, a perfect conductor, where there is no field; remove it, or make the "
                       "conductor a shell",
                       name->text, part_at(self, host, d).text);
    if (layer->graded || layer->anisotropic)
        return CW_FAIL(
            self->error, CW_INVALID,
            "%s lies in %s, whose medium is %s there; it must lie in a hole or in a uniform, isotropic "
            "layer",
            name->text, part_at(self, host, d).text, layer->graded ? "graded" : "anisotropic");
    who->layer = (size_t)(layer - host->layers.layers);
    return CW_OK;
}

static cw_status place_wave(const builder *self, const cw_wave *wave, guest *who) {
    who->host = -1;
    CW_TRY(source_ball(self, wave, &who->ball));
    if (who->ball.radius < 0) return CW_OK;
    const bool dipole = wave->kind == CW_WAVE_DIPOLE;
    const double *at = wave->position, extent = who->ball.radius;
    self->tree->reach = fmax(self->tree->reach, cw_norm(at) + extent);
    cw_name name;
    (void)snprintf(name.text, sizeof name.text, "the %s at (%.9g, %.9g, %.9g)", dipole ? "dipole" : "current",
                   at[0], at[1], at[2]);
    who->host = holder(self, &who->ball);
    if (who->host >= 0 && self->bodies[who->host].assembly) who->host = self->guests[who->host].host;
    for (size_t b = 0; b < self->tree->body_count; b++) {
        const cw_ball *ball = &self->guests[b].ball;
        const double d = cw_ball_distance(ball, &who->ball), margin = ON_SURFACE * ball->radius;
        if (self->bodies[b].assembly || fabs(d - ball->radius) > extent + margin) continue;
        return CW_FAIL(self->error, CW_INVALID, "%s %s %s; %s", name.text,
                       dipole ? "lies on the surface of" : "reaches the surface of",
                       cw_name_of_part(self->geometry, self->bodies[b].parts[0]).text,
                       dipole ? "move it off"
                              : "give it a 'position' and an 'extent' that keep it in one medium");
    }
    if (who->host < 0) return CW_OK;
    const cw_tree_body *host = &self->bodies[who->host];
    return find_layer(self, who, &name,
                      ON_SURFACE * cw_ball_distance(&self->guests[who->host].ball, &who->ball) +
                          CW_TOUCHING * host->layers.layers[0].outer);
}

static int region_of(const builder *self, const guest *who) {
    if (who->host < 0) return CW_OUTSIDE;
    const cw_tree_body *host = &self->bodies[who->host];
    int room = 0;
    while (host->rooms[room] != who->layer) room++;
    return host->first_room + room;
}

static int ascending(const void *a, const void *b) {
    const size_t x = *(const size_t *)a, y = *(const size_t *)b;
    return (x > y) - (x < y);
}

static cw_status make_rooms(const builder *self) {
    cw_tree *tree = self->tree;
    const size_t guests = tree->body_count + tree->wave_count;
    cw_tree_region *regions;
    size_t *rooms;
    int *wave_regions;
    CW_ALLOCATE(self->pool, regions, guests + 1, self->error);
    CW_ALLOCATE(self->pool, rooms, guests, self->error);
    CW_ALLOCATE(self->pool, wave_regions, tree->wave_count, self->error);
    regions[tree->region_count++] = (cw_tree_region){-1, 0, INFINITY, NULL};
    for (size_t b = 0; b < tree->body_count; b++) {
        cw_tree_body *body = &self->bodies[b];
        size_t found = 0;
        for (size_t g = b + 1; g < guests; g++)
            if (self->guests[g].host == (int)b) rooms[found++] = self->guests[g].layer;
        qsort(rooms, found, sizeof *rooms, ascending);
        body->region = region_of(self, &self->guests[b]);
        body->first_room = (int)tree->region_count;
        body->rooms = rooms;
        for (size_t i = 0; i < found; i++) {
            if (body->room_count > 0 && rooms[i] == rooms[body->room_count - 1]) continue;
            const cw_layer *layer = &body->layers.layers[rooms[i]];
            rooms[body->room_count++] = rooms[i];
            regions[tree->region_count++] = (cw_tree_region){
                (int)b, layer->inner, layer->outer, layer->background ? regions[body->region].layer : layer};
        }
        rooms += body->room_count;
    }
    for (size_t w = 0; w < tree->wave_count; w++)
        wave_regions[w] = region_of(self, &self->guests[tree->body_count + w]);
    tree->regions = regions;
    tree->wave_regions = wave_regions;
    return CW_OK;
}

/* A sphere about the middle of the bodies' bounding box. */
static void enclose(cw_tree *tree) {
    for (int axis = 0; axis < 3 && tree->body_count > 0; axis++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t b = 0; b < tree->body_count; b++) {
            low = fmin(low, tree->bodies[b].center[axis] - tree->bodies[b].radius);
            high = fmax(high, tree->bodies[b].center[axis] + tree->bodies[b].radius);
        }
        tree->center[axis] = (low + high) / 2;
    }
    for (size_t b = 0; b < tree->body_count; b++) {
        const cw_tree_body *body = &tree->bodies[b];
        tree->radius = fmax(tree->radius, cw_distance(body->center, tree->center) + body->radius);
        tree->reach = fmax(tree->reach,
                           cw_norm(body->center) + (body->assembly ? body->assembly->tight : body->radius));
    }
}

cw_status cw_tree_new(const cw_scene *scene, cw_pool *pool, cw_tree *tree, cw_error *error) {
    const cw_geometry *geometry = &scene->geometry;
    CW_TRY(cw_parts_check(geometry, error));
    if (scene->incident_count > CW_MAX_WAVES || scene->source_count > CW_MAX_WAVES)
        return CW_FAIL(error, CW_LIMIT, "the scene has more waves than the limit of %d", CW_MAX_WAVES);
    if ((scene->incident_count > 0 && !scene->incident) || (scene->source_count > 0 && !scene->sources))
        return CW_FAIL(error, CW_INVALID, "the scene has a count of waves, but no waves");
    CW_SCRATCH(scratch);
    builder self = {.geometry = geometry, .tree = tree, .pool = pool, .scratch = &scratch, .error = error};
    const size_t parts = cw_part_count(geometry), waves = scene->incident_count + scene->source_count;
    CW_ALLOCATE(pool, self.bodies, parts, error);
    CW_ALLOCATE(pool, self.part_bodies, parts, error);
    CW_ALLOCATE(&scratch, self.guests, parts + waves, error);
    *tree = (cw_tree){
        .scene = scene, .wave_count = waves, .bodies = self.bodies, .part_bodies = self.part_bodies};
    CW_TRY(find_assemblies(&self));
    CW_TRY(group_parts(&self));
    for (size_t b = 0; b < tree->body_count; b++) {
        if (!self.bodies[b].assembly) CW_TRY(stack_layers(&self, &self.bodies[b]));
        guest *who = &self.guests[b];
        if (who->host < 0) continue;
        const cw_name name = cw_name_of_part(geometry, self.bodies[b].parts[0]);
        CW_TRY(find_layer(&self, who, &name, -cw_ball_slack(&self.guests[who->host].ball, &who->ball)));
    }
    for (size_t w = 0; w < waves; w++)
        CW_TRY(place_wave(&self, cw_tree_wave(tree, w), &self.guests[tree->body_count + w]));
    enclose(tree);
    return make_rooms(&self);
}
