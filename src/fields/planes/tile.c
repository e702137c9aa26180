/* The closed forms on a plane: Chebyshev series on rectangles, or the pixels' own values where those fail. */
#include "fields/planes/capture.h"

#include "base/dispatch.h"
#include "base/parallel.h"

#include <math.h>
#include <string.h>

enum {
    NODES = CW_TERMS * CW_TERMS,
    SAMPLED_SIDE = 20, /* a tile no larger is not worth a series */
    MAX_POINTS = SAMPLED_SIDE * SAMPLED_SIDE
};

/* Neighbouring elements in which all closed forms have the same weights, cut into first tiles. */
typedef struct {
    const cw_capture *capture;
    size_t element; /* any of them */
    cw_annulus annulus;
    cw_patch bounds;
    int across, down;
    struct share *shares;
} zone;

/* What one first tile becomes. */
typedef struct share {
    cw_pool pool;
    cw_tile *first, *last;
} share;

typedef struct {
    double points[3 * MAX_POINTS], work[3 * MAX_POINTS], channels[6 * MAX_POINTS];
} samples;

static double weight_in(const cw_slice *slice, size_t element, const cw_excitation *excitation) {
    const cw_expansion *expansion = slice->expansion;
    const double *edges = expansion->mesh->edges + element;
    if (!excitation->add_field) return 0;
    return cw_closed_form_weight(expansion->setting, excitation, slice->request.part,
                                 (edges[0] + edges[1]) / 2);
}

cw_status cw_closed_channels(const cw_capture *capture, size_t element, size_t count, const double *points,
                             double *work, double *channels, cw_error *error) {
    const cw_slice *slice = capture->slice;
    const cw_expansion *expansion = slice->expansion;
    const cw_channels *layout = &slice->channels;
    for (int f = 0; f < layout->field_count; f++) {
        cw_field_query query = {layout->fields[f], capture->time, 0, count, points};
        const double allowed = capture->allowed[(ptrdiff_t)f * layout->axis_count] / 16;
        memset(work, 0, 3 * count * sizeof *work);
        for (size_t i = 0; i < expansion->excitation_count; i++) {
            const cw_excitation *excitation = expansion->excitations[i];
            const double weight = weight_in(slice, element, excitation);
            const double peak = excitation->peak * (double)expansion->excitation_count;
            query.accuracy = peak > 0 ? fmin(allowed / peak, 1e-3) : 0;
            if (weight != 0) CW_TRY(excitation->add_field(excitation, &query, weight, work, error));
        }
        for (int axis = 0; axis < layout->axis_count; axis++, channels += count)
            for (size_t i = 0; i < count; i++)
                channels[i] = work[3 * i + (size_t)(layout->first_axis + axis)];
    }
    return CW_OK;
}

static cw_status add_tile(const zone *self, cw_patch box, size_t count, share *out, cw_error *error) {
    cw_tile *tile;
    CW_ALLOCATE(&out->pool, tile, 1, error);
    *tile = (cw_tile){.next = out->first, .box = box, .annulus = self->annulus};
    CW_ALLOCATE(&out->pool, tile->data, count * (size_t)self->capture->slice->channels.of_fields, error);
    out->first = tile;
    if (!out->last) out->last = tile;
    return CW_OK;
}

/* Asks for no pixel outside the zone. */
static cw_status sample_pixels(const zone *self, cw_patch box, samples *buffer, share *out, cw_error *error) {
    const cw_slice *slice = self->capture->slice;
    const int width = cw_span_length(box.columns), area = width * cw_span_length(box.rows);
    int places[MAX_POINTS] = {0};
    size_t count = 0;
    for (int row = box.rows.first; row < box.rows.end; row++) {
        cw_span spans[2];
        cw_view_spans(&slice->view, self->annulus, row, spans);
        for (int side = 0; side < 2; side++) {
            const cw_span span = cw_span_within(spans[side], box.columns);
            for (int column = span.first; column < span.end; column++, count++) {
                places[count] = (row - box.rows.first) * width + column - box.columns.first;
                cw_view_point(&slice->view, column, row, buffer->points + 3 * count);
            }
        }
    }
    if (count == 0) return CW_OK;
    CW_TRY(cw_closed_channels(self->capture, self->element, count, buffer->points, buffer->work,
                              buffer->channels, error));
    CW_TRY(add_tile(self, box, (size_t)area, out, error));
    out->first->sampled = true;
    const double *value = buffer->channels;
    for (int channel = 0; channel < slice->channels.of_fields; channel++)
        for (size_t i = 0; i < count; i++) out->first->data[channel * area + places[i]] = *value++;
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

/* Turns the samples into series in place. Returns a bound on their values, or NaN if they are too coarse. */
static double fit_channels(const cw_capture *capture, double *terms) {
    double size = 0;
    for (int channel = 0; channel < capture->slice->channels.of_fields; channel++, terms += NODES) {
        double tail = 0, sum = 0;
        dispatch_fit(capture->slice->info.vector, &(fitting){capture->slice, terms});
        for (int i = 0; i < NODES; i++) {
            sum += fabs(terms[i]);
            if (i / CW_TERMS >= CW_TERMS - 2 || i % CW_TERMS >= CW_TERMS - 2) tail += fabs(terms[i]);
        }
        if (!(tail <= fmax(capture->allowed[channel], 1e-14 * sum) && isfinite(sum))) return NAN;
        size = fmax(size, sum);
    }
    return size;
}

static double node_within(const cw_slice *slice, cw_span span, int node) {
    return span.first - 0.5 + 0.5 * (1 + slice->nodes[node]) * cw_span_length(span);
}

/* The nodes may lie outside the zone, where a closed form need not exist. So its failure only rules out the
 * series; if it also fails at a pixel, sample_pixels reports that. */
static cw_status try_series(const zone *self, cw_patch box, samples *buffer, share *out, bool *done,
                            cw_error *error) {
    const cw_slice *slice = self->capture->slice;
    for (int i = 0; i < NODES; i++)
        cw_view_point(&slice->view, node_within(slice, box.columns, i % CW_TERMS),
                      node_within(slice, box.rows, i / CW_TERMS), buffer->points + (ptrdiff_t)3 * i);
    const cw_status status = cw_closed_channels(self->capture, self->element, NODES, buffer->points,
                                                buffer->work, buffer->channels, error);
    if (status == CW_NO_MEMORY || status == CW_CANCELLED) return status;
    const double size = status == CW_OK ? fit_channels(self->capture, buffer->channels) : NAN;
    *done = !isnan(size);
    if (!*done) return CW_OK;
    CW_TRY(add_tile(self, box, NODES, out, error));
    out->first->size = size;
    memcpy(out->first->data, buffer->channels, (size_t)slice->channels.of_fields * NODES * sizeof(double));
    return CW_OK;
}

// NOLINTNEXTLINE(misc-no-recursion): sides halve from CW_MAX_TILE to SAMPLED_SIDE
static cw_status cover(const zone *self, cw_patch box, samples *buffer, share *out, cw_error *error) {
    const cw_annulus reach = cw_view_reach(&self->capture->slice->view, box);
    if (reach.inner > self->annulus.outer || reach.outer < self->annulus.inner) return CW_OK;
    const int width = cw_span_length(box.columns), height = cw_span_length(box.rows);
    if (width * height <= MAX_POINTS) return sample_pixels(self, box, buffer, out, error);
    bool done = false;
    CW_TRY(try_series(self, box, buffer, out, &done, error));
    const int across = width > SAMPLED_SIDE ? 2 : 1, down = height > SAMPLED_SIDE ? 2 : 1;
    for (int i = 0; i < across * down && !done; i++) {
        const cw_patch part = {cw_span_piece(box.columns, i % across, across),
                               cw_span_piece(box.rows, i / across, down)};
        CW_TRY(cover(self, part, buffer, out, error));
    }
    return CW_OK;
}

static cw_status cover_share(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    const zone *self = context;
    const cw_patch box = {cw_span_piece(self->bounds.columns, (int)index % self->across, self->across),
                          cw_span_piece(self->bounds.rows, (int)index / self->across, self->down)};
    samples buffer = {0};
    return cover(self, box, &buffer, &self->shares[index], error);
}

/* Term n of the series of exp(i z t) is near (z / 2)^n / n!, so term 14 is below `accuracy` up to
 * z = 12 accuracy^(1/14). The band's top is weak, which allows a little more, yet no wave fits between nodes.
 */
static int first_side(const cw_capture *capture) {
    const cw_slice *slice = capture->slice;
    const cw_body *body = slice->expansion->setting->body;
    const double wavenumber = slice->info.omega_max * sqrt(body->background_eps * body->background_mu);
    const double accuracy = fmax(1e-13, fmin(1e-2, capture->allowed[0] / slice->info.peak));
    const double side = 2 * 14 * pow(accuracy, 1.0 / 14) / (wavenumber * slice->view.spacing);
    return (int)fmax(SAMPLED_SIDE, fmin(CW_MAX_TILE, side));
}

static cw_status cover_zone(cw_capture *capture, size_t element, cw_annulus annulus, cw_error *error) {
    const cw_slice *slice = capture->slice;
    bool any = false, calls_user = false;
    for (size_t i = 0; i < slice->expansion->excitation_count; i++) {
        const cw_excitation *excitation = slice->expansion->excitations[i];
        const bool counts = weight_in(slice, element, excitation) != 0;
        any |= counts;
        calls_user |= counts && excitation->calls_user;
    }
    if (!any) return CW_OK;
    const int side = first_side(capture);
    zone self = {capture, element, annulus, .bounds = cw_view_bounds(&slice->view, annulus)};
    self.across = (cw_span_length(self.bounds.columns) + side - 1) / side;
    self.down = (cw_span_length(self.bounds.rows) + side - 1) / side;
    const size_t count = (size_t)self.across * (size_t)self.down;
    CW_ALLOCATE(&capture->pool, self.shares, count, error);
    cw_status status =
        calls_user ? CW_OK : cw_parallel(slice->info.threads, count, cover_share, &self, error);
    for (size_t i = 0; i < count; i++) {
        share *made = &self.shares[i];
        if (calls_user && status == CW_OK) status = cover_share(&self, i, 0, error);
        cw_pool_merge(&capture->pool, &made->pool);
        if (!made->last) continue;
        made->last->next = capture->tiles;
        capture->tiles = made->first;
    }
    return status;
}

static bool same_weights(const cw_slice *slice, size_t element, size_t other) {
    for (size_t i = 0; i < slice->expansion->excitation_count; i++) {
        const cw_excitation *excitation = slice->expansion->excitations[i];
        if (weight_in(slice, element, excitation) != weight_in(slice, other, excitation)) return false;
    }
    return true;
}

cw_status cw_capture_tiles(cw_capture *capture, cw_error *error) {
    const cw_slice *slice = capture->slice;
    const cw_mesh *mesh = slice->expansion->mesh;
    for (size_t first = 0, end = 1; end <= mesh->element_count; end++) {
        if (end < mesh->element_count && same_weights(slice, first, end)) continue;
        CW_TRY(cover_zone(capture, first, cw_view_cut(&slice->view, mesh->edges[first], mesh->edges[end]),
                          error));
        first = end;
    }
    return CW_OK;
}
