/* The direct terms on a plane: Chebyshev series on boxes, or the pixels' own values where those fail. */
#include "fields/planes/capture.h"

#include "base/dispatch.h"
#include "base/parallel.h"
#include "fields/outlines.h"

#include <math.h>
#include <string.h>

enum { NODES = CW_TERMS * CW_TERMS, MAX_POINTS = CW_SAMPLED_SIDE * CW_SAMPLED_SIDE };

/* One area of one block, and room for its samples. */
typedef struct {
    const cw_capture *capture;
    cw_block *block;
    size_t area;
    double points[MAX_POINTS][3], values[MAX_POINTS][3], channels[CW_MAX_CHANNELS * MAX_POINTS];
} tiler;

/* The channels at the points, as [channel][point]. */
static cw_status sample(tiler *self, size_t count, size_t columns, cw_error *error) {
    const cw_slice *slice = self->capture->slice;
    const cw_region *region = slice->areas[self->area].region;
    const cw_channels *layout = &slice->channels;
    double *channel = self->channels;
    for (int f = 0; f < layout->field_count; f++) {
        cw_field_choice choice = cw_capture_choice(self->capture, f);
        choice.columns = columns;
        memset(self->values, 0, count * sizeof *self->values);
        if (self->capture->areas[self->area].by_points)
            CW_TRY(cw_region_add_sums(slice->fields, region, &choice, count, *self->points, *self->values,
                                      error));
        if (cw_region_has_direct(region, choice.part))
            CW_TRY(region->add_direct(region, &choice, count, *self->points, *self->values, error));
        for (size_t i = 0; layout->weighted && i < count; i++)
            cw_region_weigh(slice->fields, region, choice.field, self->points[i], self->values[i]);
        for (int axis = 0; axis < layout->axis_count; axis++, channel += count)
            for (size_t i = 0; i < count; i++) channel[i] = self->values[i][layout->first_axis + axis];
    }
    return CW_OK;
}

static cw_status add_tile(const tiler *self, cw_box box, int count, cw_error *error) {
    cw_block *block = self->block;
    cw_tile *tile;
    CW_ALLOCATE(&block->pool, tile, 1, error);
    *tile = (cw_tile){.area = self->area, .box = box};
    CW_ALLOCATE(&block->pool, tile->data, count * self->capture->slice->channels.count, error);
    *(block->last ? &block->last->next : &block->first) = tile;
    block->last = tile;
    return CW_OK;
}

/* Marks the box's pixels that belong to the area, and to no later one. */
static void mark_pixels(const tiler *self, cw_box box, bool *own) {
    const cw_slice *slice = self->capture->slice;
    for (size_t i = self->area; i < slice->area_count; i++) {
        const cw_area *area = &slice->areas[i];
        if (!cw_area_meets(area, box)) continue;
        for (int row = box.rows.first; row < box.rows.end; row++) {
            cw_span spans[2];
            cw_view_spans(&area->view, area->annulus, row, spans);
            for (int side = 0; side < 2; side++) {
                const cw_span span = cw_span_within(spans[side], box.columns);
                const int start = (row - box.rows.first) * cw_span_length(box.columns) - box.columns.first;
                for (int column = span.first; column < span.end; column++)
                    own[start + column] = i == self->area;
            }
        }
    }
}

/* Asks for no pixel outside the area. */
static cw_status sample_pixels(tiler *self, cw_box box, cw_error *error) {
    const cw_slice *slice = self->capture->slice;
    const int width = cw_span_length(box.columns), area = cw_box_area(box);
    bool own[MAX_POINTS] = {0};
    mark_pixels(self, box, own);
    size_t count = 0;
    for (int i = 0; i < area; i++) {
        const int column = box.columns.first + i % width, row = box.rows.first + i / width;
        if (own[i]) cw_view_point(&slice->view, column, row, self->points[count++]);
    }
    if (count == 0) return CW_OK;
    CW_TRY(sample(self, count, count == (size_t)area ? (size_t)width : 0, error));
    CW_TRY(add_tile(self, box, area, error));
    cw_tile *tile = self->block->last;
    tile->sampled = true;
    const double *value = self->channels;
    for (int channel = 0; channel < slice->channels.count; channel++)
        for (int i = 0; i < area; i++)
            if (own[i]) tile->data[channel * area + i] = *value++;
    return CW_OK;
}

typedef struct {
    const cw_slice *slice;
    double *square; /* [CW_TERMS][CW_TERMS] */
} fitting;

/* Twice: turns each row into a series, and transposes. */
static void fit_square(const fitting *job) {
    for (int pass = 0; pass < 2; pass++) {
        double rows[CW_TERMS][CW_TERMS];
        for (ptrdiff_t row = 0; row < CW_TERMS; row++)
            cw_combine(CW_TERMS, job->square + row * CW_TERMS, (const double *)job->slice->to_terms,
                       rows[row]);
        for (int k = 0; k < CW_TERMS; k++)
            for (int row = 0; row < CW_TERMS; row++) job->square[k * CW_TERMS + row] = rows[row][k];
    }
}

CW_DISPATCH(dispatch_fit, fit_square, const fitting *)

double cw_tile_fit(const cw_capture *capture, double *terms) {
    double size = 0;
    for (int channel = 0; channel < capture->slice->channels.count; channel++, terms += NODES) {
        double tail = 0, sum = 0;
        dispatch_fit(capture->slice->vector, &(fitting){capture->slice, terms});
        for (int i = 0; i < NODES; i++) {
            sum += fabs(terms[i]);
            if (i / CW_TERMS >= CW_TERMS - 2 || i % CW_TERMS >= CW_TERMS - 2) tail += fabs(terms[i]);
        }
        if (!(tail <= fmax(capture->allowed[channel], 1e-14 * sum) && isfinite(sum))) return NAN;
        size = fmax(size, sum);
    }
    return size;
}

/* The nodes may lie outside the area, where the term need not exist. So its failure only rules out the
 * series; if it also fails at a pixel, sample_pixels reports that. */
static cw_status try_series(tiler *self, cw_box box, bool *done, cw_error *error) {
    const cw_slice *slice = self->capture->slice;
    for (int down = 0; down < CW_TERMS; down++)
        for (int across = 0; across < CW_TERMS; across++)
            cw_view_point(&slice->view, cw_node_within(slice, box.columns, across),
                          cw_node_within(slice, box.rows, down), self->points[down * CW_TERMS + across]);
    const cw_status status = sample(self, NODES, CW_TERMS, error);
    if (status == CW_NO_MEMORY || status == CW_CANCELLED) return status;
    const double size = status == CW_OK ? cw_tile_fit(self->capture, self->channels) : NAN;
    *done = !isnan(size);
    if (!*done) return CW_OK;
    CW_TRY(add_tile(self, box, NODES, error));
    self->block->last->size = size;
    memcpy(self->block->last->data, self->channels, (size_t)slice->channels.count * NODES * sizeof(double));
    return CW_OK;
}

static void middle_of(const cw_view *view, cw_box box, double middle[3]) {
    cw_view_point(view, 0.5 * (box.columns.first + box.columns.end - 1),
                  0.5 * (box.rows.first + box.rows.end - 1), middle);
}

/* A thin layer, or the near field of a weak dipole, could pass between the nodes unseen. */
static bool may_be_smooth(const tiler *self, cw_box box) {
    const cw_slice *slice = self->capture->slice;
    const cw_fields *fields = slice->fields;
    const cw_region *region = slice->areas[self->area].region;
    if (self->capture->areas[self->area].by_points ||
        cw_box_side(box) * slice->view.spacing > self->capture->smooth_width)
        return false;
    double middle[3];
    middle_of(&slice->view, box, middle);
    const double reach =
        0.5 * slice->view.spacing * hypot(cw_span_length(box.columns), cw_span_length(box.rows));
    for (size_t i = 0; i < fields->dipole_count; i++) {
        const double *at = fields->dipoles[i];
        if (hypot(hypot(at[0] - middle[0], at[1] - middle[1]), at[2] - middle[2]) < reach) return false;
    }
    const bool jumps = region->jumps || (slice->channels.weighted && region->medium);
    for (size_t i = 0; jumps && i < fields->surface_count; i++) {
        const cw_surface *surface = &fields->surfaces[i];
        if (fabs(cw_surface_distance(surface, middle)) <= reach + 1e-3 * surface->radius) return false;
    }
    return true;
}

static bool is_visible(const tiler *self, cw_box box) {
    const cw_slice *slice = self->capture->slice;
    if (!cw_area_meets(&slice->areas[self->area], box)) return false;
    for (size_t i = self->area + 1; i < slice->area_count; i++)
        if (cw_area_covers(&slice->areas[i], box)) return false;
    return true;
}

// NOLINTNEXTLINE(misc-no-recursion): sides halve from CW_LARGEST_BLOCK to CW_SAMPLED_SIDE
static cw_status cover(tiler *self, cw_box box, cw_error *error) {
    if (!is_visible(self, box)) return CW_OK;
    if (cw_box_area(box) <= MAX_POINTS) return sample_pixels(self, box, error);
    bool done = false;
    if (may_be_smooth(self, box)) CW_TRY(try_series(self, box, &done, error));
    cw_box parts[4];
    for (int i = 0, count = cw_box_split(box, CW_SAMPLED_SIDE, parts); i < count && !done; i++)
        CW_TRY(cover(self, parts[i], error));
    return CW_OK;
}

static bool has_tiles(const cw_capture *capture, size_t area) {
    return capture->areas[area].by_points ||
           cw_region_has_direct(capture->slice->areas[area].region, capture->slice->request.part);
}

static cw_status cover_block(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    const cw_capture *capture = context;
    tiler self;
    self.capture = capture;
    self.block = &capture->blocks[index];
    for (self.area = self.block->first_area; self.area < capture->slice->area_count; self.area++)
        if (has_tiles(capture, self.area))
            CW_TRY(
                cover(&self, cw_box_within(self.block->box, capture->slice->areas[self.area].bounds), error));
    return CW_OK;
}

static cw_status prepare_area(const cw_capture *capture, const cw_area *area, cw_error *error) {
    const cw_view *view = &area->view;
    const cw_region *region = area->region;
    if (!region->prepare_direct || !cw_region_has_direct(region, capture->slice->request.part)) return CW_OK;
    const cw_box box = area->bounds;
    cw_rectangle rectangle = {.half = {0.5 * view->spacing * cw_span_length(box.columns),
                                       0.5 * view->spacing * cw_span_length(box.rows)}};
    middle_of(view, box, rectangle.center);
    memcpy(rectangle.u, view->axes[0], sizeof rectangle.u);
    memcpy(rectangle.v, view->axes[1], sizeof rectangle.v);
    for (int f = 0; f < capture->slice->channels.field_count; f++) {
        const cw_field_choice choice = cw_capture_choice(capture, f);
        CW_TRY(region->prepare_direct(region, &choice, &rectangle, error));
    }
    return CW_OK;
}

static cw_status cover_blocks(cw_capture *capture, cw_error *error) {
    const cw_slice *slice = capture->slice;
    bool any = false, calls_user = false, by_points = false;
    for (size_t i = 0; i < slice->area_count; i++) {
        CW_TRY(prepare_area(capture, &slice->areas[i], error));
        any |= has_tiles(capture, i);
        calls_user |= has_tiles(capture, i) && slice->areas[i].region->calls_user;
        by_points |= capture->areas[i].by_points;
    }
    if (!calls_user && !by_points)
        return any ? cw_parallel(slice->fields->info.threads, capture->block_count, cover_block, capture,
                                 error)
                   : CW_OK;
    for (size_t i = 0; i < capture->block_count; i++) {
        if (by_points && i > 0)
            CW_TRY(cw_progress(slice->fields->observer, (double)i / (double)capture->block_count, error));
        CW_TRY(cover_block(capture, i, 0, error));
    }
    return CW_OK;
}

cw_status cw_capture_tiles(cw_capture *capture, cw_error *error) {
    const cw_status status = cover_blocks(capture, error);
    for (size_t i = 0; i < capture->block_count; i++) cw_pool_merge(&capture->pool, &capture->blocks[i].pool);
    return status;
}
