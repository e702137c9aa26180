/* Preparing a slice, and capturing the field on it to the accuracy asked for. */
#include "fields/planes/capture.h"

#include "fields/planes/rotation.h"
#include "numerics/lanes.h"
#include "numerics/sort.h"
#include "numerics/vector.h"

static void set_chebyshev(cw_slice *slice) {
    for (int node = 0; node < CW_TERMS; node++) {
        const double angle = CW_PI * (1 - (node + 0.5) / CW_TERMS);
        slice->nodes[node] = cos(angle);
        for (int k = 0; k < CW_TERMS; k++) slice->to_terms[node][k] = (k ? 2 : 1) * cos(k * angle) / CW_TERMS;
    }
}

/* ---- Areas ---- */

bool cw_area_meets(const cw_area *area, cw_box box) {
    if (cw_box_area(cw_box_within(box, area->bounds)) == 0) return false;
    const cw_annulus reach = cw_view_reach(&area->view, box);
    return reach.inner <= area->annulus.outer && reach.outer >= area->annulus.inner;
}

bool cw_area_covers(const cw_area *area, cw_box box) {
    const cw_annulus reach = cw_view_reach(&area->view, box);
    return reach.inner > area->annulus.inner && reach.outer < area->annulus.outer;
}

/* By the addition theorem, the sum of Y_lm^2 over the orders is (2 l + 1) / (4 pi). */
static cw_status turn_modes(cw_slice *slice, const cw_multipole_sum *sum, cw_turned_modes *turned,
                            cw_error *error) {
    for (const cw_area *area = slice->areas; area < slice->areas + slice->area_count; area++)
        for (const cw_sum_in_view *other = area->sums; other < area->sums + area->sum_count; other++)
            if (other->sum->modes == sum->modes && other->sum->mode_count >= sum->mode_count) {
                *turned = other->turned;
                return CW_OK;
            }
    const cw_view *view = &slice->view;
    double *bounds;
    CW_TRY(cw_modes_turn(sum->mode_count, sum->modes, view->axes, &slice->pool, &turned->modes, error));
    CW_ALLOCATE(&slice->pool, bounds, sum->mode_count, error);
    for (size_t i = 0; i < sum->mode_count; i++) {
        const cw_mode *mode = &turned->modes[i];
        const int orders = 2 * mode->degree + 1;
        const double largest = cw_largest((size_t)orders, mode->pattern);
        for (int m = 0; m < orders && largest > 0; m++)
            bounds[i] += mode->pattern[m] / largest * (mode->pattern[m] / largest);
        bounds[i] = largest * sqrt(bounds[i] * orders / (4 * CW_PI));
    }
    turned->bounds = bounds;
    return CW_OK;
}

static cw_status find_surfaces(cw_slice *slice, cw_sum_in_view *source, cw_error *error) {
    const cw_multipole_sum *sum = source->sum;
    bool *at_surface;
    CW_ALLOCATE(&slice->pool, at_surface, sum->panel_count, error);
    source->at_surface = at_surface;
    for (size_t i = 0; i < slice->fields->surface_count; i++) {
        const cw_surface *surface = &slice->fields->surfaces[i];
        const double *a = surface->center, *b = sum->center, rounding = 1e-14 * surface->radius;
        if (surface->corner_count > 0 ||
            cw_norm((double[3]){a[0] - b[0], a[1] - b[1], a[2] - b[2]}) > rounding)
            continue;
        const size_t panel = cw_interval_of(sum->edges, sum->panel_count, surface->radius + rounding);
        if (fabs(sum->edges[panel] - surface->radius) <= rounding) at_surface[panel] = true;
    }
    return CW_OK;
}

/* Also raises `lmax` to the area's highest degree. */
static cw_status add_area(cw_slice *slice, const cw_region *region, int *lmax, cw_error *error) {
    cw_area *area = &slice->areas[slice->area_count];
    *area = (cw_area){region, .view = cw_view_about(&slice->view, region->center)};
    area->annulus = cw_view_cut(&area->view, region->inner, region->outer);
    area->bounds = cw_view_bounds(&area->view, area->annulus);
    if (!cw_area_meets(area, area->bounds)) return CW_OK;
    slice->area_count++;
    CW_ALLOCATE(&slice->pool, area->sums, region->sum_count, error);
    for (size_t i = 0; i < region->sum_count && slice->request.part != CW_PART_INCIDENT; i++) {
        const cw_multipole_sum *sum = &region->sums[i];
        if (sum->mode_count == 0) continue;
        cw_sum_in_view source = {sum, .view = cw_view_about(&slice->view, sum->center)};
        CW_TRY(turn_modes(slice, sum, &source.turned, error));
        CW_TRY(find_surfaces(slice, &source, error));
        area->sums[area->sum_count++] = source;
        if (sum->modes[sum->mode_count - 1].degree > *lmax) *lmax = sum->modes[sum->mode_count - 1].degree;
    }
    return CW_OK;
}

static cw_status prepare(cw_slice *slice, cw_error *error) {
    const cw_slice_request *request = &slice->request;
    const cw_fields *fields = slice->fields;
    if (!(request->accuracy >= 0 && request->max_error >= 0))
        return CW_FAIL(error, CW_INVALID, "a slice's accuracy and max_error must be 0 or more");
    CW_TRY(cw_view_new(request, &slice->view, error));
    CW_TRY(cw_channels_of(fields, request, &slice->channels, error));
    slice->vector = fields->info.vector != CW_VECTOR_AUTO ? fields->info.vector : cw_lanes_vector();
    set_chebyshev(slice);
    slice->outside = cw_view_cut(&slice->view, fields->radius, INFINITY);
    int lmax = 0;
    CW_ALLOCATE(&slice->pool, slice->areas, fields->region_count, error);
    for (size_t i = 0; i < fields->region_count; i++)
        CW_TRY(add_area(slice, &fields->regions[i], &lmax, error));
    return cw_harmonics_new(lmax, &slice->pool, &slice->harmonics, error);
}

cw_status cw_slice_new(const cw_fields *fields, const cw_slice_request *request, cw_slice **slice,
                       cw_error *error) {
    cw_pool pool = {0};
    CW_ALLOCATE(&pool, *slice, 1, error);
    **slice = (cw_slice){.pool = pool, .request = *request, .fields = fields};
    const cw_status status = prepare(*slice, error);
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

/* ---- The error allowed ---- */

/* The largest channel of each field, at pixels on the additive sequence of the plastic number, which no wave
 * lines up with. It must be measured on the whole, since a weak scattered field is the difference of strong
 * ones. */
static cw_status measure_peaks(const cw_slice *slice, cw_fields *fields, double peaks[CW_MAX_FIELDS],
                               cw_error *error) {
    const cw_channels *layout = &slice->channels;
    const cw_box box = cw_view_bounds(&slice->view, cw_view_cut(&slice->view, 0, fields->radius));
    double points[CW_PEAK_SAMPLES][3], channels[CW_MAX_CHANNELS][CW_PEAK_SAMPLES];
    size_t count = 0;
    for (int i = 0; i < CW_PEAK_SAMPLES && i < 2 * cw_box_area(box); i++) {
        const int column =
            box.columns.first + (int)(fmod(0.5 + 0.7548776662 * i, 1) * cw_span_length(box.columns));
        const int row = box.rows.first + (int)(fmod(0.5 + 0.5698402910 * i, 1) * cw_span_length(box.rows));
        cw_view_point(&slice->view, column, row, points[count]);
        if (cw_region_at(fields, points[count])) count++;
    }
    CW_TRY(cw_channels_sample(fields, layout, count, *points, CW_PEAK_SAMPLES, *channels, error));
    /* The two phases of a harmonic field share their peak. */
    const int distinct = layout->field_count / (layout->cycle == CW_AT_TIME ? 1 : 2);
    for (int channel = 0; channel < layout->count; channel++) {
        const int f = channel / layout->axis_count % distinct;
        for (size_t i = 0; i < count; i++)
            if (isfinite(channels[channel][i])) peaks[f] = fmax(peaks[f], fabs(channels[channel][i]));
    }
    for (int f = distinct; f < layout->field_count; f++) peaks[f] = peaks[f - distinct];
    return CW_OK;
}

static bool is_product(cw_quantity quantity) {
    return quantity.kind == CW_QUANTITY_POYNTING || quantity.kind == CW_QUANTITY_ENERGY;
}

/* The error allowed in a field, given its peak in view and, for products, that of both fields. */
static double field_error(const cw_slice *slice, double peak, double both) {
    const cw_slice_request *request = &slice->request;
    const cw_info *info = &slice->fields->info;
    if (request->max_error == 0) {
        /* Beside a dipole the peak in view says nothing about the rest. */
        const double scale = info->peak > 0 ? fmin(peak, info->peak) : peak;
        const double accuracy = request->accuracy > 0 ? request->accuracy : info->tolerance / 4;
        return fmax(accuracy * scale, 1e-4 * info->tolerance * info->peak);
    }
    if (!is_product(request->quantity)) return request->max_error;
    return request->max_error / (4 * fmax(both, sqrt(request->max_error)));
}

static cw_status set_allowed(cw_capture *capture, cw_fields *fields, cw_error *error) {
    const cw_slice *slice = capture->slice;
    double peaks[CW_MAX_FIELDS] = {0};
    if (slice->request.max_error == 0 || is_product(slice->request.quantity))
        CW_TRY(measure_peaks(slice, fields, peaks, error));
    for (int channel = 0; channel < slice->channels.count; channel++)
        capture->allowed[channel] =
            field_error(slice, peaks[channel / slice->channels.axis_count], fmax(peaks[0], peaks[1])) / 2;
    const bool harmonic = fields->omega != 0;
    const double index = cabs(csqrt(fields->background_eps * fields->background_mu));
    const double wavenumber = index * (harmonic ? fabs(fields->omega) : fields->info.omega_max);
    const double accuracy = fmax(1e-13, fmin(1e-2, capture->allowed[0] / fields->info.peak));
    capture->smooth_width =
        2 * (harmonic ? CW_HARMONIC_PHASE : CW_PULSE_PHASE) * pow(accuracy, 1.0 / 14) / wavenumber;
    return CW_OK;
}

cw_field_choice cw_capture_choice(const cw_capture *capture, int field) {
    const cw_channels *channels = &capture->slice->channels;
    cw_field_choice choice = channels->fields[field];
    choice.max_error = capture->allowed[(ptrdiff_t)field * channels->axis_count] / 16;
    return choice;
}

/* ---- Captures ---- */

static cw_status sample_centre(const cw_slice *slice, cw_fields *fields, const cw_area *area,
                               cw_centre_pixel *centre, cw_error *error) {
    if (area->sum_count == 0) return CW_OK;
    const cw_view *view = &area->sums->view;
    const double *edges = area->sums->sum->edges;
    const double column = round(-cw_view_x(view, 0) / view->spacing),
                 row = round(cw_view_y(view, 0) / view->spacing);
    const double distance = cw_norm((double[3]){cw_view_x(view, column), cw_view_y(view, row), view->height});
    if (!(column >= 0 && column < view->columns && row >= 0 && row < view->rows && edges[0] == 0 &&
          isfinite(edges[1]) && distance < 1e-3 * edges[1]))
        return CW_OK;
    double point[3];
    cw_view_point(view, column, row, point);
    if (cw_region_at(fields, point) != area->region) return CW_OK;
    *centre = (cw_centre_pixel){true, (int)column, .row = (int)row};
    return cw_channels_sample(fields, &slice->channels, 1, point, 1, centre->channels, error);
}

/* A block is one series wide, or two, four, ... where that would be too few pixels. */
static cw_status place_blocks(cw_capture *capture, cw_error *error) {
    const cw_slice *slice = capture->slice;
    const double largest = slice->channels.count > 1 ? CW_LARGEST_BLOCK / 2.0 : CW_LARGEST_BLOCK;
    double side = fmax(1, fmin(largest, capture->smooth_width / slice->view.spacing));
    while (side < CW_SMALLEST_BLOCK) side *= 2;
    capture->block_side = (int)side;
    const cw_span columns = {0, slice->view.columns}, rows = {0, slice->view.rows};
    const int across = (columns.end - 1) / capture->block_side + 1,
              down = (rows.end - 1) / capture->block_side + 1;
    CW_ALLOCATE(&capture->pool, capture->blocks, across * down, error);
    for (int i = 0; i < across * down; i++) {
        cw_block *block = &capture->blocks[capture->block_count++];
        block->box =
            (cw_box){cw_span_piece(columns, i % across, across), cw_span_piece(rows, i / across, down)};
        for (size_t area = 0; area < slice->area_count; area++)
            if (cw_area_covers(&slice->areas[area], block->box)) block->first_area = area;
    }
    return CW_OK;
}

static cw_status take(cw_capture *capture, cw_fields *fields, cw_error *error) {
    const cw_slice *slice = capture->slice;
    CW_TRY(set_allowed(capture, fields, error));
    CW_TRY(place_blocks(capture, error));
    CW_ALLOCATE(&capture->pool, capture->areas, slice->area_count, error);
    for (size_t i = 0; i < slice->area_count; i++)
        CW_TRY(sample_centre(slice, fields, &slice->areas[i], &capture->areas[i].centre, error));
    CW_TRY(cw_capture_annuli(capture, error));
    return cw_capture_tiles(capture, error);
}

cw_status cw_slice_capture(const cw_slice *slice, cw_fields *fields, cw_capture **capture, cw_error *error) {
    *capture = NULL;
    if (fields != slice->fields)
        return CW_FAIL(error, CW_INVALID, "a slice can capture only the simulation that it was made for");
    cw_pool pool = {0};
    CW_ALLOCATE(&pool, *capture, 1, error);
    **capture = (cw_capture){.pool = pool, .slice = slice};
    const cw_status status = take(*capture, fields, error);
    if (status == CW_OK) return CW_OK;
    cw_capture_free(*capture);
    *capture = NULL;
    return status;
}

void cw_capture_free(cw_capture *capture) {
    if (!capture) return;
    cw_pool pool = capture->pool;
    cw_pool_release(&pool);
}
