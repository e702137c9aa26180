/* From a capture to the values at its pixels. */
#include "fields/paint.h"

#include "base/parallel.h"

#include <float.h>
#include <math.h>

enum { STRIP_BYTES = 8 << 20 }; /* of all channels on the rows that are painted together */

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
}

/* The strip has room for a whole run after its last pixel. */
static void load_run(const raster *self, const void *strip, size_t first, double *restrict run) {
    if (self->painter == &cw_float_painter)
        for (size_t i = 0; i < CW_RUN; i++) run[i] = ((const float *)strip)[first + i];
    else
        for (size_t i = 0; i < CW_RUN; i++) run[i] = ((const double *)strip)[first + i];
}

static void store_run(const raster *self, const double *run, size_t count, size_t first, size_t stride) {
    if (self->floats)
        for (size_t i = 0; i < count; i++) self->floats[first + i * stride] = (float)run[i];
    else
        for (size_t i = 0; i < count; i++) self->doubles[first + i * stride] = run[i];
}

/* The row's channels start at `first` in the strip, `area` numbers apart. */
static void finish_row(const raster *self, const void *strip, size_t first, size_t area, int row) {
    const cw_slice *slice = self->capture->slice;
    const size_t columns = (size_t)slice->view.columns, stride = (size_t)slice->channels.value_count;
    for (size_t column = 0; column < columns; column += CW_RUN) {
        double points[CW_RUN][3], channels[CW_MAX_CHANNELS][CW_RUN], values[3][CW_RUN];
        for (size_t channel = 0; channel < (size_t)slice->channels.count; channel++)
            load_run(self, strip, first + channel * area + column, channels[channel]);
        for (int i = 0; i < CW_RUN && slice->channels.needs_points; i++)
            cw_view_point(&slice->view, (int)column + i, row, points[i]);
        cw_quantity_run(&slice->channels, points, channels, values);
        const size_t count = columns - column < CW_RUN ? columns - column : CW_RUN;
        for (size_t axis = 0; axis < stride; axis++)
            store_run(self, values[axis], count, ((size_t)row * columns + column) * stride + axis, stride);
    }
}

static cw_status paint_in_strips(const raster *self, cw_pool *pool, cw_error *error) {
    const cw_slice *slice = self->capture->slice;
    const size_t columns = (size_t)slice->view.columns, size = self->painter->size;
    const size_t channel_count = (size_t)slice->channels.count;
    const cw_span all = {0, slice->view.rows};
    const int height =
        cw_span_within(all, (cw_span){0, (int)(STRIP_BYTES / (channel_count * columns * size))}).end;
    const size_t area = (size_t)height * columns;
    char *strip = cw_pool_take(pool, channel_count * area + CW_RUN, size, error);
    if (!strip) return CW_NO_MEMORY;
    for (int first = 0; first < all.end; first += height) {
        const cw_span rows = cw_span_within(all, (cw_span){first, first + height});
        for (size_t channel = 0; channel < channel_count; channel++)
            paint_channel(self, (int)channel, rows, strip + channel * area * size);
        for (int row = rows.first; row < rows.end; row++)
            finish_row(self, strip, (size_t)(row - first) * columns, area, row);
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
