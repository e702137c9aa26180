/* From a capture to the values at its pixels, one block at a time. Each area is painted on a canvas of its
 * own, from which its pixels replace those of the areas before it. */
#include "fields/planes/paint.h"

#include "base/dispatch.h"
#include "base/parallel.h"
#include "numerics/vector.h"

#include <float.h>
#include <string.h>

/* A sum's tables, and those of them that a box meets. */
typedef struct {
    const cw_polar_table *all;
    size_t count;
    cw_tables met;
} tabulated;

typedef struct {
    const cw_capture *capture;
    const cw_painter *painter;
    float *floats; /* one of these two is the result */
    double *doubles;
    cw_painting job;
    cw_canvas result, spare;
    tabulated **sums;      /* by area */
    size_t area;           /* that is being painted, */
    const cw_tile *direct; /* and the block's next tile */
} raster;

/* ---- Tables ---- */

/* Rounding a pixel's angle costs more at higher orders. Floats must also hold the field's magnitude. */
static bool floats_suffice(const cw_capture *capture) {
    double tiles = 0;
    for (size_t i = 0; i < capture->block_count; i++)
        for (const cw_tile *tile = capture->blocks[i].first; tile; tile = tile->next)
            tiles = fmax(tiles, tile->size);
    for (int channel = 0; channel < capture->slice->channels.count; channel++) {
        const double allowed = capture->allowed[channel];
        double worst = 0;
        for (const cw_area_series *area = capture->areas; area < capture->areas + capture->slice->area_count;
             area++)
            for (const cw_polar_sum *sum = area->sums; sum && sum < area->sums + area->sum_count; sum++)
                for (size_t i = 0; i < sum->count; i++) {
                    const cw_series *series = &sum->annuli[i].series[channel];
                    double rounding = 0;
                    for (int m = 0; m < series->order_count; m++) rounding += (m + 8) * series->amplitudes[m];
                    worst = fmax(worst, rounding);
                }
        if (allowed < 1e-25 || allowed > 1e25 || 2 * FLT_EPSILON * (worst + 2 * tiles) > allowed)
            return false;
    }
    return true;
}

/* A B-spline on n angles gives order m two aliases, each at most (m / (n - m))^spline_order as large. */
static int angles_for(const cw_series *series, int spline_order, double allowed, int least) {
    allowed = fmax(allowed, 1e-14 * series->size);
    for (int angles = least;; angles *= 2) {
        double error = 0;
        for (int m = 1; m < series->order_count; m++) {
            double alias = 2 * m < angles ? m / (double)(angles - m) : 1;
            for (int power = 1; power < spline_order; power *= 2) alias *= alias;
            error += 2 * alias * series->amplitudes[m];
        }
        if (!(error > allowed)) return angles;
    }
}

static cw_status make_table(raster *self, const cw_annulus_series *annulus, cw_pool *pool,
                            cw_polar_table *table, cw_error *error) {
    const cw_slice *slice = self->capture->slice;
    const double width = annulus->outer - annulus->inner;
    *table = (cw_polar_table){annulus,   annulus->pixels.outer, annulus->inner + width / 2,
                              2 / width, .empty = true,         .angles = CW_MIN_ANGLES};
    for (int channel = 0; channel < slice->channels.count; channel++) {
        const cw_series *series = &annulus->series[channel];
        table->angles =
            angles_for(series, self->painter->spline_order, self->capture->allowed[channel], table->angles);
        table->empty &= series->order_count == 0;
    }
    const double cell = 2 * CW_PI * annulus->outer / table->angles;
    table->longest = fmin(CW_CELLS_OF_A_SERIES * cell, CW_ANNULI_OF_A_SERIES * width) / slice->view.spacing;
    table->rows = cw_pool_take(pool, (size_t)slice->channels.count * (size_t)(table->angles + CW_MIN_ANGLES),
                               CW_TERMS * self->painter->size, error);
    if (!table->rows) return CW_NO_MEMORY;
    self->job.tables.first = table;
    self->painter->tabulate(slice->vector, &self->job);
    return CW_OK;
}

static cw_status make_tables(raster *self, cw_pool *pool, cw_error *error) {
    const cw_capture *capture = self->capture;
    // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers
    CW_ALLOCATE(pool, self->sums, capture->slice->area_count, error);
    for (size_t area = 0; area < capture->slice->area_count; area++) {
        CW_ALLOCATE(pool, self->sums[area], capture->areas[area].sum_count, error);
        for (size_t k = 0; k < capture->areas[area].sum_count; k++) {
            const cw_polar_sum *sum = &capture->areas[area].sums[k];
            cw_polar_table *tables;
            CW_ALLOCATE(pool, tables, sum->count, error);
            for (size_t i = 0; i < sum->count; i++)
                CW_TRY(make_table(self, &sum->annuli[i], pool, &tables[i], error));
            self->sums[area][k] = (tabulated){tables, sum->count, .met.view = &sum->source->view};
        }
    }
    return CW_OK;
}

/* ---- Sums on a box ---- */

static const cw_polar_table *table_at(const tabulated *sum, double square) {
    size_t low = 0, high = sum->count - 1;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (square > sum->all[middle].limit)
            low = middle + 1;
        else
            high = middle;
    }
    return &sum->all[low];
}

typedef enum { ABSENT, SMOOTH, NOT_SMOOTH } presence;

/* Also sets the tables that the box meets. `clearance` is the least distance to the centre, in box sides. */
static presence meet(tabulated *sum, cw_box box, double clearance) {
    const cw_view *view = sum->met.view;
    const cw_annulus reach = cw_view_reach(view, box);
    const cw_polar_table *first = sum->met.first = table_at(sum, reach.inner),
                         *last = sum->met.last = table_at(sum, reach.outer);
    const double side = cw_box_side(box), near = sqrt(reach.inner);
    bool empty = true;
    bool smooth = near >= first->annulus->inner && sqrt(reach.outer) <= last->annulus->outer &&
                  hypot(near, view->height) > clearance * side * view->spacing;
    for (const cw_polar_table *table = first; table <= last; table++) {
        empty &= table->empty;
        smooth &= side <= table->longest && (table == first || table->annulus->smooth);
    }
    return empty ? ABSENT : smooth ? SMOOTH : NOT_SMOOTH;
}

static void add_by_rows(raster *self, const tabulated *sum) {
    cw_tables *run = &self->job.tables;
    *run = sum->met;
    for (run->last = run->first; run->last <= sum->met.last; run->last++) {
        if (run->last < sum->met.last && run->last[1].annulus->smooth) continue;
        self->painter->add_rows(self->capture->slice->vector, &self->job);
        run->first = run->last + 1;
    }
}

/* Adds the sums as one series on the box, if that converges. A direct term's series on the same box
 * joins it. */
static bool add_as_tile(raster *self, const tabulated *sums, size_t count) {
    const cw_slice *slice = self->capture->slice;
    memset(self->job.nodes, 0, (size_t)slice->channels.count * CW_TERMS * CW_TERMS * sizeof *self->job.nodes);
    for (size_t i = 0; i < count; i++) {
        self->job.tables = sums[i].met;
        self->painter->add_nodes(slice->vector, &self->job);
    }
    if (isnan(cw_tile_fit(self->capture, self->job.nodes))) return false;
    const cw_tile *direct = self->direct;
    if (direct && direct->area == self->area && !direct->sampled &&
        memcmp(&direct->box, &self->job.box, sizeof direct->box) == 0) {
        for (int i = 0; i < slice->channels.count * CW_TERMS * CW_TERMS; i++)
            self->job.nodes[i] += direct->data[i];
        self->direct = direct->next;
    }
    self->job.tile = &(cw_tile){.box = self->job.box, .data = self->job.nodes};
    self->painter->add_tile(slice->vector, &self->job);
    self->job.tile = NULL;
    return true;
}

static void swap(tabulated *a, tabulated *b) {
    const tabulated kept = *a;
    *a = *b;
    *b = kept;
}

/* The sums that are smooth on the box share one series. The others go on to its quarters while they are many,
 * so a pixel sums only the bodies near it. Reorders the sums. */
// NOLINTNEXTLINE(misc-no-recursion): sides halve from CW_LARGEST_BLOCK
static void add_sums(raster *self, cw_box box, tabulated *sums, size_t count) {
    const bool worth_series = cw_box_area(box) > CW_SAMPLED_SIDE * CW_SAMPLED_SIDE;
    const double clearance = count > 1 ? CW_FAR_SIDES : 0;
    size_t rest = 0; /* these come first, then the smooth ones */
    for (size_t i = 0; i < count;) {
        const presence found = meet(&sums[i], box, clearance);
        if (found == ABSENT)
            swap(&sums[i], &sums[--count]);
        else if (found == NOT_SMOOTH || !worth_series)
            swap(&sums[i++], &sums[rest++]);
        else
            i++;
    }
    self->job.box = box;
    if (rest < count && !add_as_tile(self, sums + rest, count - rest)) rest = count;
    if (cw_box_side(box) >= (rest > 2 ? 2 * CW_SAMPLED_SIDE : CW_SPLIT_SIDE) && rest > 0) {
        cw_box parts[4];
        for (int i = 0, part_count = cw_box_split(box, CW_SAMPLED_SIDE, parts); i < part_count; i++)
            add_sums(self, parts[i], sums, rest);
        return;
    }
    for (size_t i = 0; i < rest; i++) add_by_rows(self, &sums[i]);
}

/* ---- Blocks ---- */

static char *pixel_at(const raster *self, const cw_canvas *canvas, int channel, int column, int row) {
    const size_t place = (size_t)channel * canvas->area +
                         (size_t)(row - canvas->box.rows.first) * canvas->stride +
                         (size_t)(column - canvas->box.columns.first);
    return (char *)canvas->values + place * self->painter->size;
}

static void clear_rows(const raster *self, const cw_canvas *canvas, cw_span rows) {
    for (int channel = 0; channel < self->capture->slice->channels.count; channel++)
        memset(pixel_at(self, canvas, channel, canvas->box.columns.first, rows.first), 0,
               (size_t)cw_span_length(rows) * canvas->stride * self->painter->size);
}

static void copy_area(const raster *self, const cw_area *area, cw_box box) {
    for (int row = box.rows.first; row < box.rows.end; row++) {
        cw_span spans[2];
        cw_view_spans(&area->view, area->annulus, row, spans);
        for (int side = 0; side < 2; side++) {
            const cw_span span = cw_span_within(spans[side], box.columns);
            for (int channel = 0; span.end > span.first && channel < self->capture->slice->channels.count;
                 channel++)
                memcpy(pixel_at(self, &self->result, channel, span.first, row),
                       pixel_at(self, &self->spare, channel, span.first, row),
                       (size_t)cw_span_length(span) * self->painter->size);
        }
    }
}

static void set_centre(const raster *self, const cw_centre_pixel *centre) {
    const cw_box pixel = {{centre->column, centre->column + 1}, {centre->row, centre->row + 1}};
    if (!centre->in_view || cw_box_area(cw_box_within(pixel, self->result.box)) == 0) return;
    for (int channel = 0; channel < self->capture->slice->channels.count; channel++) {
        void *at = pixel_at(self, &self->result, channel, centre->column, centre->row);
        if (self->painter == &cw_float_painter)
            *(float *)at = (float)centre->channels[channel];
        else
            *(double *)at = centre->channels[channel];
    }
}

/* Bytes of 0xff make a NaN in both precisions. */
static void blank_outside(const raster *self) {
    const cw_slice *slice = self->capture->slice;
    const cw_box box = self->result.box;
    if (cw_view_reach(&slice->view, box).outer < slice->outside.inner) return;
    for (int row = box.rows.first; row < box.rows.end; row++) {
        cw_span spans[2];
        cw_view_spans(&slice->view, slice->outside, row, spans);
        for (int side = 0; side < 2; side++) {
            const cw_span span = cw_span_within(spans[side], box.columns);
            for (int channel = 0; span.end > span.first && channel < slice->channels.count; channel++)
                memset(pixel_at(self, &self->result, channel, span.first, row), 0xff,
                       (size_t)cw_span_length(span) * self->painter->size);
        }
    }
}

/* The first area needs no canvas of its own: each pixel that it should not have goes to a later area, or lies
 * outside the ball. */
static void paint_block(raster *self, const cw_block *block) {
    const cw_slice *slice = self->capture->slice;
    bool first = true;
    self->result.box = self->spare.box = block->box;
    self->direct = block->first;
    for (self->area = block->first_area; self->area < slice->area_count; self->area++) {
        const cw_area *area = &slice->areas[self->area];
        const cw_area_series *series = &self->capture->areas[self->area];
        const cw_box box = cw_box_within(block->box, area->bounds);
        if (!cw_area_meets(area, box)) continue;
        self->job.canvas = first ? self->result : self->spare;
        clear_rows(self, &self->job.canvas, box.rows);
        add_sums(self, box, self->sums[self->area], series->sum_count);
        for (; self->direct && self->direct->area == self->area; self->direct = self->direct->next) {
            self->job.tile = self->direct;
            self->painter->add_tile(slice->vector, &self->job);
        }
        if (!first) copy_area(self, area, box);
        set_centre(self, &series->centre);
        first = false;
    }
    blank_outside(self);
}

/* ---- From channels to values ---- */

/* The canvas has room for a whole run after its last pixel. */
static void load_run(const raster *self, const void *from, double *restrict run) {
    if (self->painter == &cw_float_painter)
        for (size_t i = 0; i < CW_RUN; i++) run[i] = ((const float *)from)[i];
    else
        for (size_t i = 0; i < CW_RUN; i++) run[i] = ((const double *)from)[i];
}

static void store_run(const raster *self, const double *run, size_t count, size_t first, size_t stride) {
    if (self->floats && stride == 1) {
#pragma omp simd
        for (size_t i = 0; i < count; i++) self->floats[first + i] = (float)run[i];
    } else if (self->floats) {
        for (size_t i = 0; i < count; i++) self->floats[first + i * stride] = (float)run[i];
    } else {
        for (size_t i = 0; i < count; i++) self->doubles[first + i * stride] = run[i];
    }
}

static void place_run(const cw_view *view, int column, int row, double points[3][CW_RUN]) {
#pragma omp simd
    for (int i = 0; i < CW_RUN; i++) {
        points[0][i] = cw_view_coordinate(view, column + i, row, 0);
        points[1][i] = cw_view_coordinate(view, column + i, row, 1);
        points[2][i] = cw_view_coordinate(view, column + i, row, 2);
    }
}

static void combine_block(const raster *self) {
    const cw_slice *slice = self->capture->slice;
    const cw_box box = self->result.box;
    const size_t stride = (size_t)slice->channels.value_count;
    cw_run run = {.layout = &slice->channels};
    for (int row = box.rows.first; row < box.rows.end; row++) {
        for (int column = box.columns.first; column < box.columns.end; column += CW_RUN) {
            for (int channel = 0; channel < slice->channels.count; channel++)
                load_run(self, pixel_at(self, &self->result, channel, column, row), run.channels[channel]);
            if (slice->channels.needs_points) place_run(&slice->view, column, row, run.points);
            cw_quantity_run(slice->vector, &run);
            const size_t count =
                (size_t)(box.columns.end - column < CW_RUN ? box.columns.end - column : CW_RUN);
            const size_t first = ((size_t)row * (size_t)slice->view.columns + (size_t)column) * stride;
            for (size_t k = 0; k < stride; k++) store_run(self, run.values[k], count, first + k, stride);
        }
    }
}

CW_DISPATCH(dispatch_block, combine_block, const raster *)

static void store_block(const raster *self) {
    const cw_slice *slice = self->capture->slice;
    const cw_box box = self->result.box;
    const size_t size = self->floats ? sizeof(float) : sizeof(double);
    if (slice->channels.count > 1 || size != self->painter->size) {
        dispatch_block(slice->vector, self);
        return;
    }
    char *values = self->floats ? (char *)self->floats : (char *)self->doubles;
    for (int row = box.rows.first; row < box.rows.end; row++)
        memcpy(values + ((size_t)row * (size_t)slice->view.columns + (size_t)box.columns.first) * size,
               pixel_at(self, &self->result, 0, box.columns.first, row),
               (size_t)cw_span_length(box.columns) * size);
}

static cw_status make_room(raster *self, cw_pool *pool, cw_error *error) {
    const cw_slice *slice = self->capture->slice;
    const size_t channels = (size_t)slice->channels.count, size = self->painter->size;
    const cw_box largest =
        cw_box_within((cw_box){{0, slice->view.columns}, {0, slice->view.rows}},
                      (cw_box){{0, self->capture->block_side}, {0, self->capture->block_side}});
    /* An odd number of cache lines keeps the rows of a column from sharing a few sets of the cache. */
    const size_t stride = (((size_t)largest.columns.end + 15) / 16 + CW_CANVAS_MARGIN / 16) * 16 | 16;
    self->result = self->spare = (cw_canvas){.stride = stride, .area = stride * (size_t)largest.rows.end};
    self->result.values = cw_pool_take(pool, channels * self->result.area + CW_RUN, size, error);
    self->spare.values = cw_pool_take(pool, channels * self->spare.area, size, error);
    if (!self->result.values || !self->spare.values) return CW_NO_MEMORY;
    CW_ALLOCATE(pool, self->job.nodes, channels * CW_TERMS * CW_TERMS, error);
    self->job.to_terms = slice->to_terms;
    if (self->painter != &cw_float_painter) return CW_OK;
    float *to_terms;
    CW_ALLOCATE(pool, to_terms, CW_TERMS * CW_TERMS, error);
    for (int i = 0; i < CW_TERMS * CW_TERMS; i++)
        to_terms[i] = (float)slice->to_terms[i / CW_TERMS][i % CW_TERMS];
    self->job.to_terms = to_terms;
    return CW_OK;
}

/* Runs as a task, so that subnormal numbers count as zero on whichever thread it is. */
static cw_status rasterize(void *context, size_t index, int thread, cw_error *error) {
    (void)index;
    (void)thread;
    raster *self = context;
    CW_SCRATCH(scratch);
    self->painter = self->floats && floats_suffice(self->capture) ? &cw_float_painter : &cw_double_painter;
    self->job.capture = self->capture;
    CW_TRY(make_room(self, &scratch, error));
    CW_TRY(make_tables(self, &scratch, error));
    for (size_t i = 0; i < self->capture->block_count; i++) {
        paint_block(self, &self->capture->blocks[i]);
        store_block(self);
    }
    return CW_OK;
}

cw_status cw_capture_floats(const cw_capture *capture, float *values, cw_error *error) {
    raster self = {.capture = capture};
    self.floats = values;
    return cw_parallel(1, 1, rasterize, &self, error);
}

cw_status cw_capture_doubles(const cw_capture *capture, double *values, cw_error *error) {
    raster self = {.capture = capture};
    self.doubles = values;
    return cw_parallel(1, 1, rasterize, &self, error);
}
