/* From a capture to the values at its pixels. */
#include "fields/planes/paint.h"

#include "base/dispatch.h"
#include "base/parallel.h"

#include <float.h>
#include <math.h>

enum { STRIP_BYTES = 4 << 20 }; /* of all channels on the rows that are painted together */

typedef struct {
    const cw_capture *capture;
    const cw_painter *painter;
    float *floats; /* one of these two is the result */
    double *doubles;
    int (*angles)[CW_MAX_CHANNELS]; /* by band */
    void *table;
} raster;

/* Rounding a pixel's angle costs more at higher orders. Floats must also hold the field's magnitude. */
static bool floats_suffice(const cw_capture *capture) {
    const cw_channels *channels = &capture->slice->channels;
    double tiles = 0;
    for (const cw_tile *tile = capture->tiles; tile; tile = tile->next) tiles = fmax(tiles, tile->size);
    for (int channel = 0; channel < channels->count; channel++) {
        const double allowed = capture->allowed[channel];
        if (allowed < 1e-25 || allowed > 1e25) return false;
        for (size_t i = 0; i < capture->band_count; i++) {
            const cw_series *series = &capture->bands[i].series[channel];
            double rounding = channel < channels->of_fields ? 2 * tiles : 0;
            for (int m = 0; m < series->order_count; m++) rounding += (m + 8) * series->amplitudes[m];
            if (2 * FLT_EPSILON * rounding > allowed) return false;
        }
    }
    return true;
}

static bool is_constant(const cw_series *series, double allowed) {
    double variation = series->size - series->amplitudes[0];
    for (int k = 1; k < CW_TERMS; k++) variation += fabs(series->orders[0].cosine[k]);
    return variation <= allowed / 16;
}

/* A B-spline on n angles gives order m two aliases, each at most (m / (n - m))^spline_order as large. */
static int angles_for(const cw_series *series, int spline_order, double allowed) {
    if (is_constant(series, allowed)) return 0;
    allowed = fmax(allowed, 1e-14 * series->size);
    for (int angles = CW_MIN_ANGLES;; angles *= 2) {
        double error = 0;
        for (int m = 1; m < series->order_count; m++) {
            double alias = 2 * m < angles ? m / (double)(angles - m) : 1;
            for (int power = 1; power < spline_order; power *= 2) alias *= alias;
            error += 2 * alias * series->amplitudes[m];
        }
        if (!(error > allowed)) return angles;
    }
}

static cw_status choose_angles(raster *self, cw_pool *pool, cw_error *error) {
    const cw_capture *capture = self->capture;
    int most = 0;
    CW_ALLOCATE(pool, self->angles, capture->band_count, error);
    for (size_t i = 0; i < capture->band_count; i++) {
        for (int channel = 0; channel < capture->slice->channels.count; channel++) {
            const cw_series *series = &capture->bands[i].series[channel];
            self->angles[i][channel] =
                angles_for(series, self->painter->spline_order, capture->allowed[channel]);
            if (self->angles[i][channel] > most) most = self->angles[i][channel];
        }
    }
    self->table = cw_pool_take(pool, (size_t)most + CW_MIN_ANGLES, CW_TERMS * self->painter->size, error);
    return self->table ? CW_OK : CW_NO_MEMORY;
}

static void paint_channel(const raster *self, int channel, cw_span rows, void *values) {
    const cw_capture *capture = self->capture;
    const cw_vector_choice vector = capture->slice->info.vector;
    cw_painting job = {capture,
                       channel,
                       rows,
                       values,
                       .table = self->table,
                       .constant = NAN,
                       .annulus = {capture->ball.outer, INFINITY}};
    self->painter->set_annulus(vector, &job);
    for (size_t i = 0; i < capture->band_count; i++) {
        job.band = &capture->bands[i];
        job.annulus = job.band->annulus;
        job.angles = self->angles[i][channel];
        job.constant = job.band->series[channel].orders[0].cosine[0];
        self->painter->set_annulus(vector, &job);
    }
    if (channel >= capture->slice->channels.of_fields) return;
    for (job.tile = capture->tiles; job.tile; job.tile = job.tile->next)
        self->painter->add_tile(vector, &job);
    if (!capture->centre.in_view || capture->centre.row < rows.first || capture->centre.row >= rows.end)
        return;
    const int at = (capture->centre.row - rows.first) * capture->slice->view.columns + capture->centre.column;
    if (self->painter == &cw_float_painter)
        ((float *)values)[at] = (float)capture->centre.channels[channel];
    else
        ((double *)values)[at] = capture->centre.channels[channel];
}

/* The strip has room for a whole run after its last pixel. */
static void load_run(const raster *self, const void *from, size_t first, double *restrict run) {
    if (self->painter == &cw_float_painter)
        for (size_t i = 0; i < CW_RUN; i++) run[i] = ((const float *)from)[first + i];
    else
        for (size_t i = 0; i < CW_RUN; i++) run[i] = ((const double *)from)[first + i];
}

static void store_run(const raster *self, const double *run, size_t count, size_t first, size_t stride) {
    if (self->floats && count == CW_RUN && stride == 1)
        for (size_t i = 0; i < CW_RUN; i++) self->floats[first + i] = (float)run[i];
    else if (self->floats)
        for (size_t i = 0; i < count; i++) self->floats[first + i * stride] = (float)run[i];
    else
        for (size_t i = 0; i < count; i++) self->doubles[first + i * stride] = run[i];
}

static void place_run(const cw_view *view, int column, int row, double points[3][CW_RUN]) {
#pragma omp simd
    for (int i = 0; i < CW_RUN; i++) {
        points[0][i] = cw_view_coordinate(view, column + i, row, 0);
        points[1][i] = cw_view_coordinate(view, column + i, row, 1);
        points[2][i] = cw_view_coordinate(view, column + i, row, 2);
    }
}

/* Rows on which all channels are painted, `area` numbers apart. */
typedef struct {
    const raster *raster;
    cw_span rows;
    char *channels;
    size_t area;
} strip;

static void combine_strip(const strip *painted) {
    const raster *self = painted->raster;
    const cw_slice *slice = self->capture->slice;
    const size_t columns = (size_t)slice->view.columns, stride = (size_t)slice->channels.value_count;
    cw_run run = {.layout = &slice->channels};
    for (int row = painted->rows.first; row < painted->rows.end; row++) {
        for (size_t column = 0; column < columns; column += CW_RUN) {
            const size_t first = (size_t)(row - painted->rows.first) * columns + column;
            for (size_t channel = 0; channel < (size_t)slice->channels.count; channel++)
                load_run(self, painted->channels, first + channel * painted->area, run.channels[channel]);
            if (slice->channels.needs_points) place_run(&slice->view, (int)column, row, run.points);
            cw_quantity_run(slice->info.vector, &run);
            const size_t count = columns - column < CW_RUN ? columns - column : CW_RUN;
            for (size_t axis = 0; axis < stride; axis++)
                store_run(self, run.values[axis], count, ((size_t)row * columns + column) * stride + axis,
                          stride);
        }
    }
}

CW_DISPATCH(dispatch_strip, combine_strip, const strip *)

static cw_status paint_in_strips(const raster *self, cw_pool *pool, cw_error *error) {
    const cw_slice *slice = self->capture->slice;
    const size_t columns = (size_t)slice->view.columns, size = self->painter->size;
    const size_t channel_count = (size_t)slice->channels.count;
    const cw_span all = {0, slice->view.rows};
    const int height =
        cw_span_within(all, (cw_span){0, (int)(STRIP_BYTES / (channel_count * columns * size))}).end;
    strip part = {self, .area = (size_t)height * columns};
    part.channels = cw_pool_take(pool, channel_count * part.area + CW_RUN, size, error);
    if (!part.channels) return CW_NO_MEMORY;
    for (int first = 0; first < all.end; first += height) {
        part.rows = cw_span_within(all, (cw_span){first, first + height});
        for (size_t channel = 0; channel < channel_count; channel++)
            paint_channel(self, (int)channel, part.rows, part.channels + channel * part.area * size);
        dispatch_strip(slice->info.vector, &part);
    }
    return CW_OK;
}

/* Runs as a task, so that subnormal numbers count as zero on whichever thread it is. */
static cw_status rasterize(void *context, size_t index, int thread, cw_error *error) {
    (void)index;
    (void)thread;
    raster *self = context;
    const cw_slice *slice = self->capture->slice;
    const bool single = self->floats && floats_suffice(self->capture);
    CW_SCRATCH(scratch);
    self->painter = single ? &cw_float_painter : &cw_double_painter;
    CW_TRY(choose_angles(self, &scratch, error));
    if (slice->channels.count > 1 || (self->floats && !single)) return paint_in_strips(self, &scratch, error);
    paint_channel(self, 0, (cw_span){0, slice->view.rows}, single ? (void *)self->floats : self->doubles);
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
