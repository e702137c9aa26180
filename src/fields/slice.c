/* Preparing a slice, and capturing the field on it to the accuracy asked for. */
#include "fields/planes/capture.h"

#include "base/parallel.h"
#include "fields/planes/rotation.h"
#include "numerics/vector.h"

enum {
    PROBES = 128,          /* pixels from which the peak is estimated */
    MAX_SPLITS = 20,       /* of one element's band */
    WORTH_THREADS = 200000 /* bands x modes x degrees */
};

static void set_chebyshev(cw_slice *slice) {
    for (int node = 0; node < CW_TERMS; node++) {
        const double angle = CW_PI * (1 - (node + 0.5) / CW_TERMS);
        slice->nodes[node] = cos(angle);
        for (int k = 0; k < CW_TERMS; k++) slice->to_terms[node][k] = (k ? 2 : 1) * cos(k * angle) / CW_TERMS;
    }
}

static cw_status prepare(cw_slice *slice, const cw_simulation *simulation, cw_error *error) {
    const cw_slice_request *request = &slice->request;
    if ((unsigned)request->part > CW_PART_SPLIT)
        return CW_FAIL(error, CW_INVALID, "a slice was asked for an unknown part of the field");
    if (!(request->accuracy >= 0 && request->max_error >= 0))
        return CW_FAIL(error, CW_INVALID, "a slice's accuracy and max_error must be 0 or more");
    CW_TRY(cw_view_new(request, &slice->view, error));
    CW_TRY(cw_channels_of(request->quantity, request->vector, &slice->channels, error));
    const cw_expansion *expansion = slice->expansion = cw_simulation_expansion(simulation);
    const cw_view *view = &slice->view;
    slice->info = cw_simulation_info(simulation);
    set_chebyshev(slice);
    CW_TRY(cw_harmonics_new(expansion->lmax, &slice->pool, &slice->harmonics, error));
    return cw_modes_turn(expansion->mode_count, expansion->modes, view->axes, &slice->pool, &slice->modes,
                         error);
}

cw_status cw_slice_new(const cw_simulation *simulation, const cw_slice_request *request, cw_slice **slice,
                       cw_error *error) {
    cw_pool pool = {0};
    CW_ALLOCATE(&pool, *slice, 1, error);
    **slice = (cw_slice){.pool = pool, .request = *request};
    const cw_status status = prepare(*slice, simulation, error);
    if (status == CW_OK) return CW_OK;
    cw_slice_free(*slice);
    *slice = NULL;
    return status;
}

void cw_slice_free(cw_slice *slice) {
    if (!slice) return;
    cw_pool pool = slice->pool;
    cw_pool_release(&pool);
}

/* ---- Bands ---- */

/* One band for each element in view. The margin keeps a band wide enough to divide by, at any zoom. */
static cw_status place_bands(cw_capture *capture, cw_error *error) {
    const cw_view *view = &capture->slice->view;
    const cw_mesh *mesh = capture->slice->expansion->mesh;
    const cw_annulus reach = cw_view_reach(view, (cw_patch){{0, view->columns}, {0, view->rows}});
    capture->ball = cw_view_cut(view, 0, mesh->edges[mesh->element_count]);
    CW_ALLOCATE(&capture->pool, capture->bands, mesh->element_count, error);
    for (size_t element = 0; element < mesh->element_count; element++) {
        const cw_annulus cut = cw_view_cut(view, mesh->edges[element], mesh->edges[element + 1]);
        const double margin = 1e-9 * mesh->edges[element + 1];
        const double inner = fmax(sqrt(fmax(cut.inner, 0)), sqrt(reach.inner) - margin);
        const double outer = fmin(sqrt(fmax(cut.outer, 0)), sqrt(reach.outer) + margin);
        if (cut.outer >= 0 && inner <= outer)
            capture->bands[capture->band_count++] = (cw_band){.element = element,
                                                              .annulus = cut,
                                                              .inner = inner,
                                                              .outer = fmax(outer, inner + 1e-5 * margin)};
    }
    return CW_OK;
}

typedef struct {
    cw_capture *capture;
    const cw_simulation *simulation;
} filling;

static cw_status fill_band(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    const filling *job = context;
    cw_band *band = &job->capture->bands[index];
    return band->series[0].orders ? CW_OK : cw_band_fill(job->capture->slice, job->simulation, band, error);
}

static cw_status fill_bands(cw_capture *capture, const cw_simulation *simulation, cw_error *error) {
    const cw_slice *slice = capture->slice;
    const size_t work = capture->band_count * slice->expansion->mode_count * (size_t)slice->expansion->lmax;
    filling job = {capture, simulation};
    const int threads = work > WORTH_THREADS ? slice->info.threads : 1;
    return cw_parallel(threads, capture->band_count, fill_band, &job, error);
}

/* A tiny tail that halving the band did not shrink is rounding. */
static bool is_coarse(const cw_capture *capture, const cw_band *band) {
    if (band->outer - band->inner < 1e-10 * band->outer) return false;
    for (int channel = 0; channel < capture->slice->channels.count; channel++) {
        const cw_series *series = &band->series[channel];
        const double before = band->parent_tails[channel];
        const bool rounding = before > 0 && series->tail > before / 8 && series->tail < 1e-9 * series->size;
        if (series->tail > capture->allowed[channel] && !rounding) return true;
    }
    return false;
}

static void halve(cw_band *band, cw_band halves[2]) {
    const double middle = (band->inner + band->outer) / 2;
    halves[0] = (cw_band){
        .element = band->element, .annulus = band->annulus, .inner = band->inner, .outer = band->outer};
    for (int channel = 0; channel < CW_MAX_CHANNELS; channel++)
        halves[0].parent_tails[channel] = band->series[channel].tail;
    halves[1] = halves[0];
    halves[0].outer = halves[1].inner = middle;
    halves[0].annulus.outer = halves[1].annulus.inner = middle * middle;
    cw_pool_release(&band->pool);
}

/* Leaves the new bands unfilled. */
static cw_status split_bands(cw_capture *capture, cw_error *error) {
    size_t count = 0;
    for (size_t i = 0; i < capture->band_count; i++) count += is_coarse(capture, &capture->bands[i]);
    if (count == 0) return CW_OK;
    cw_band *bands, *next;
    CW_ALLOCATE(&capture->pool, bands, capture->band_count + count, error);
    next = bands;
    for (cw_band *band = capture->bands; band < capture->bands + capture->band_count; band++) {
        if (is_coarse(capture, band)) {
            halve(band, next);
            next += 2;
        } else {
            *next++ = *band;
        }
    }
    capture->bands = bands;
    capture->band_count += count;
    return CW_OK;
}

/* ---- The error allowed ---- */

/* The peak must be measured on the sum, since a weak scattered field is the difference of strong ones. */
typedef struct {
    int count;
    struct {
        double x, y, closed[CW_MAX_CHANNELS];
    } at[PROBES];
} probes;

static const cw_band *band_at(const cw_capture *capture, double x, double y) {
    const cw_band *band = capture->bands;
    while (band + 1 < capture->bands + capture->band_count && x * x + y * y > band->annulus.outer) band++;
    return band;
}

/* Pixels on the additive sequence of the plastic number, which no wave lines up with. */
static cw_status place_probes(const cw_capture *capture, probes *probed, cw_error *error) {
    const cw_view *view = &capture->slice->view;
    const cw_patch box = cw_view_bounds(view, capture->ball);
    if (cw_span_length(box.columns) == 0 || cw_span_length(box.rows) == 0) return CW_OK;
    for (int i = 0; i < PROBES; i++) {
        const int column =
            box.columns.first + (int)(fmod(0.5 + 0.7548776662 * i, 1) * cw_span_length(box.columns));
        const int row = box.rows.first + (int)(fmod(0.5 + 0.5698402910 * i, 1) * cw_span_length(box.rows));
        const double x = cw_view_x(view, column), y = cw_view_y(view, row);
        if (x * x + y * y > capture->ball.outer) continue;
        double point[3], work[3];
        cw_view_point(view, column, row, point);
        probed->at[probed->count].x = x;
        probed->at[probed->count].y = y;
        CW_TRY(cw_closed_channels(capture, band_at(capture, x, y)->element, 1, point, work,
                                  probed->at[probed->count++].closed, error));
    }
    return CW_OK;
}

static void measure_peaks(const cw_capture *capture, const probes *probed, double peaks[2]) {
    const cw_channels *channels = &capture->slice->channels;
    for (int i = 0; i < probed->count; i++) {
        const double x = probed->at[i].x, y = probed->at[i].y;
        double stepped[CW_MAX_CHANNELS] = {0};
        cw_band_add(capture->slice, band_at(capture, x, y), x, y, stepped);
        for (int channel = 0; channel < channels->of_fields; channel++) {
            const double value = fabs(stepped[channel] + probed->at[i].closed[channel]);
            double *peak = &peaks[channel / channels->axis_count];
            if (isfinite(value) && value > *peak) *peak = value;
        }
    }
}

/* The largest eps or mu in view, or 1. */
static double densest_medium(const cw_capture *capture) {
    const cw_channels *channels = &capture->slice->channels;
    double largest = 1;
    for (size_t i = 0; i < capture->band_count; i++)
        for (int channel = channels->of_fields; channel < channels->count; channel++)
            largest = fmax(largest, capture->bands[i].series[channel].size);
    return largest;
}

/* The error allowed in a field, given its peak in view and, for products, that of both fields. */
static double field_error(const cw_capture *capture, double peak, double both) {
    const cw_slice_request *request = &capture->slice->request;
    const cw_info *info = &capture->slice->info;
    if (request->max_error == 0) {
        /* Beside a dipole the peak in view says nothing about the rest. */
        const double scale = info->peak > 0 ? fmin(peak, info->peak) : peak;
        const double accuracy = request->accuracy > 0 ? request->accuracy : info->tolerance / 4;
        return fmax(accuracy * scale, 1e-4 * info->tolerance * info->peak);
    }
    if (request->quantity.kind == CW_QUANTITY_FIELD) return request->max_error;
    const double density = densest_medium(capture);
    return request->max_error / (4 * density * fmax(both, sqrt(request->max_error / density)));
}

static void set_allowed(cw_capture *capture, const probes *probed) {
    const cw_channels *channels = &capture->slice->channels;
    double peaks[2] = {0};
    measure_peaks(capture, probed, peaks);
    const double both = fmax(peaks[0], peaks[1]);
    for (int channel = 0; channel < channels->of_fields; channel++)
        capture->allowed[channel] = field_error(capture, peaks[channel / channels->axis_count], both) / 2;
    for (int channel = channels->of_fields; channel < channels->count; channel++)
        capture->allowed[channel] = fmax(1e-14, fmin(1e-4, capture->allowed[0] / both));
}

/* On a coarse mesh the field's limit at the centre depends on the direction, which no series can follow. */
static cw_status sample_centre(cw_capture *capture, cw_simulation *simulation, cw_error *error) {
    const cw_slice *slice = capture->slice;
    const cw_view *view = &slice->view;
    const cw_channels *channels = &slice->channels;
    const double column = round(-cw_view_x(view, 0) / view->spacing),
                 row = round(cw_view_y(view, 0) / view->spacing);
    double point[3], field[3];
    cw_view_point(view, column, row, point);
    capture->centre.in_view = column >= 0 && column < view->columns && row >= 0 && row < view->rows &&
                              cw_norm(point) < 1e-3 * slice->expansion->mesh->edges[1];
    if (!capture->centre.in_view) return CW_OK;
    capture->centre.column = (int)column;
    capture->centre.row = (int)row;
    double *channel = capture->centre.channels;
    for (int f = 0; f < channels->field_count; f++) {
        CW_TRY(cw_simulation_sample(simulation, channels->fields[f], slice->request.part, 1, point, field,
                                    error));
        for (int axis = 0; axis < channels->axis_count; axis++)
            *channel++ = field[channels->first_axis + axis];
    }
    return CW_OK;
}

static cw_status take(cw_capture *capture, cw_simulation *simulation, cw_error *error) {
    const cw_slice_request *request = &capture->slice->request;
    CW_TRY(place_bands(capture, error));
    if (capture->band_count == 0) return CW_OK;
    CW_TRY(sample_centre(capture, simulation, error));
    probes probed = {0};
    if (request->max_error == 0 || request->quantity.kind != CW_QUANTITY_FIELD)
        CW_TRY(place_probes(capture, &probed, error));
    for (int splits = 0;; splits++) {
        const size_t count = capture->band_count;
        CW_TRY(fill_bands(capture, simulation, error));
        set_allowed(capture, &probed);
        if (splits < MAX_SPLITS) CW_TRY(split_bands(capture, error));
        if (capture->band_count == count) return cw_capture_tiles(capture, error);
    }
}

cw_status cw_slice_capture(const cw_slice *slice, cw_simulation *simulation, cw_capture **capture,
                           cw_error *error) {
    *capture = NULL;
    if (cw_simulation_expansion(simulation) != slice->expansion)
        return CW_FAIL(error, CW_INVALID, "a slice can capture only the simulation that it was made for");
    cw_pool pool = {0};
    CW_ALLOCATE(&pool, *capture, 1, error);
    **capture = (cw_capture){.pool = pool, .slice = slice, .time = cw_simulation_time(simulation)};
    const cw_status status = take(*capture, simulation, error);
    if (status == CW_OK) return CW_OK;
    cw_capture_free(*capture);
    *capture = NULL;
    return status;
}

void cw_capture_free(cw_capture *capture) {
    if (!capture) return;
    for (size_t i = 0; i < capture->band_count; i++) cw_pool_release(&capture->bands[i].pool);
    cw_pool pool = capture->pool;
    cw_pool_release(&pool);
}
