/* Dividing each multipole sum in view into annuli, and halving those whose series do not converge. */
#include "fields/planes/capture.h"

#include "base/parallel.h"

#include <math.h>

/* ---- The first annuli ---- */

/* The distances from the sum's centre at which the area has pixels. */
static cw_annulus reach_of(const cw_area *area, const cw_view *view) {
    cw_annulus reach = cw_view_reach(view, area->bounds);
    if (view->middle[0] != area->view.middle[0] || view->middle[1] != area->view.middle[1]) return reach;
    return (cw_annulus){fmax(reach.inner, area->annulus.inner), fmin(reach.outer, area->annulus.outer)};
}

/* A finite panel starts as one annulus. An endless one is cut to the waves in the background, and so that no
 * annulus more than doubles the radius. */
static double next_distance(const cw_capture *capture, const cw_sum_in_view *source, size_t panel,
                            double distance) {
    const double *edges = source->sum->edges + panel;
    if (isfinite(edges[1])) return INFINITY;
    return distance +
           fmin(capture->smooth_width, edges[0] > 0 ? hypot(distance, source->view.height) : INFINITY);
}

/* A ring of an annulus costs about as much as a pixel that is summed by itself. */
static size_t most_annuli(const cw_area *area, const cw_sum_in_view *source) {
    const size_t worthwhile = (size_t)cw_box_area(area->bounds) / CW_TERMS;
    return source->sum->panel_count + (worthwhile < CW_MOST_ANNULI ? worthwhile : CW_MOST_ANNULI);
}

/* Returns their number, and stops when that is more than the most; `annuli` may be NULL. The margin
 * keeps an annulus wide enough to divide by, at any zoom. */
static size_t place_annuli(const cw_capture *capture, const cw_area *area, const cw_sum_in_view *source,
                           cw_annulus_series *annuli) {
    const cw_annulus reach = reach_of(area, &source->view);
    const double *edges = source->sum->edges, farthest = hypot(sqrt(reach.outer), source->view.height);
    size_t count = 0;
    for (size_t panel = 0; panel < source->sum->panel_count; panel++) {
        const cw_annulus cut = cw_view_cut(&source->view, edges[panel], edges[panel + 1]);
        if (cut.outer <= reach.inner || cut.inner >= reach.outer) continue;
        const double margin = 1e-9 * fmin(edges[panel + 1], farthest);
        const double first = fmax(sqrt(fmax(cut.inner, 0)), sqrt(reach.inner) - margin);
        const double last = fmax(fmin(sqrt(cut.outer), sqrt(reach.outer) + margin), first + 1e-5 * margin);
        double inner = first;
        for (size_t pieces = 0; inner < last && count <= most_annuli(area, source); pieces++, count++) {
            double outer = fmin(next_distance(capture, source, panel, inner), last);
            if (last - outer < (outer - inner) / 2 && outer < last) outer = (inner + last) / 2;
            const cw_annulus pixels = {pieces == 0 ? cut.inner : inner * inner,
                                       outer == last ? cut.outer : outer * outer};
            if (annuli)
                annuli[count] =
                    (cw_annulus_series){.panel = panel, .pixels = pixels, .inner = inner, .outer = outer};
            inner = outer;
        }
    }
    return count;
}

static cw_status start_area(cw_capture *capture, const cw_area *area, cw_area_series *series,
                            cw_error *error) {
    for (const cw_sum_in_view *source = area->sums; source < area->sums + area->sum_count; source++)
        series->by_points |= place_annuli(capture, area, source, NULL) > most_annuli(area, source);
    if (series->by_points) return CW_OK;
    CW_ALLOCATE(&capture->pool, series->sums, area->sum_count, error);
    for (const cw_sum_in_view *source = area->sums; source < area->sums + area->sum_count; source++) {
        cw_polar_sum made = {source, .count = place_annuli(capture, area, source, NULL)};
        if (made.count == 0) continue;
        CW_ALLOCATE(&capture->pool, made.annuli, made.count, error);
        place_annuli(capture, area, source, made.annuli);
        const cw_multipole_sum *sum = source->sum;
        const double height = source->view.height;
        if (sum->prepare)
            CW_TRY(sum->prepare(sum, hypot(made.annuli->inner, height),
                                hypot(made.annuli[made.count - 1].outer, height), error));
        series->sums[series->sum_count++] = made;
    }
    return CW_OK;
}

/* ---- Halving ---- */

/* A tiny tail that halving the annulus did not shrink is rounding. */
static bool is_coarse(const cw_capture *capture, const cw_annulus_series *annulus) {
    if (annulus->outer - annulus->inner < 1e-10 * annulus->outer) return false;
    for (int channel = 0; channel < capture->slice->channels.count; channel++) {
        const cw_series *series = &annulus->series[channel];
        const double before = annulus->parent_tails[channel];
        const bool rounding = before > 0 && series->tail > before / 8 && series->tail < 1e-9 * series->size;
        if (series->tail > capture->allowed[channel] && !rounding) return true;
    }
    return false;
}

static void halve(cw_annulus_series *annulus, cw_annulus_series halves[2]) {
    const double middle = (annulus->inner + annulus->outer) / 2;
    halves[0] = (cw_annulus_series){
        .panel = annulus->panel, .pixels = annulus->pixels, .inner = annulus->inner, .outer = annulus->outer};
    for (int channel = 0; channel < CW_MAX_CHANNELS; channel++)
        halves[0].parent_tails[channel] = annulus->series[channel].tail;
    halves[1] = halves[0];
    halves[0].outer = halves[1].inner = middle;
    halves[0].pixels.outer = halves[1].pixels.inner = middle * middle;
    cw_pool_release(&annulus->pool);
}

/* Leaves the new annuli unfilled. */
static cw_status halve_coarse(cw_capture *capture, cw_polar_sum *sum, cw_error *error) {
    size_t count = 0;
    for (size_t i = 0; i < sum->count; i++) count += is_coarse(capture, &sum->annuli[i]);
    if (count == 0) return CW_OK;
    cw_annulus_series *annuli, *next;
    CW_ALLOCATE(&capture->pool, annuli, sum->count + count, error);
    next = annuli;
    for (cw_annulus_series *annulus = sum->annuli; annulus < sum->annuli + sum->count; annulus++) {
        if (is_coarse(capture, annulus)) {
            halve(annulus, next);
            next += 2;
        } else {
            *next++ = *annulus;
        }
    }
    sum->annuli = annuli;
    sum->count += count;
    return CW_OK;
}

/* ---- Filling ---- */

typedef struct {
    const cw_region *region;
    cw_polar_sum *sum;
    cw_annulus_series *annulus;
} entry;

typedef struct {
    cw_capture *capture;
    size_t sum_count;
    entry *sums, *unfilled;
    size_t most_modes;
    cw_mode_profiles *rooms; /* by thread */
} filling;

static cw_status fill_annulus(void *context, size_t index, int thread, cw_error *error) {
    const filling *job = context;
    const entry *task = &job->unfilled[index];
    return cw_annulus_fill(job->capture, task->region, task->sum->source,
                           job->rooms + (size_t)thread * job->most_modes, task->annulus, error);
}

/* `count` is the number that had to be filled. */
static cw_status fill_unfilled(filling *job, size_t *count, cw_error *error) {
    CW_SCRATCH(scratch);
    size_t all = 0, work = 0;
    for (size_t i = 0; i < job->sum_count; i++) all += job->sums[i].sum->count;
    CW_ALLOCATE(&scratch, job->unfilled, all, error);
    *count = 0;
    for (const entry *each = job->sums; each < job->sums + job->sum_count; each++) {
        const cw_multipole_sum *sum = each->sum->source->sum;
        for (size_t i = 0; i < each->sum->count; i++) {
            if (each->sum->annuli[i].filled) continue;
            job->unfilled[(*count)++] = (entry){each->region, each->sum, &each->sum->annuli[i]};
            work += sum->mode_count * (size_t)sum->modes[sum->mode_count - 1].degree;
            if (sum->mode_count > job->most_modes) job->most_modes = sum->mode_count;
        }
    }
    if (*count == 0) return CW_OK;
    const int threads = work > CW_WORTH_THREADS ? job->capture->slice->fields->info.threads : 1;
    CW_ALLOCATE(&scratch, job->rooms, (size_t)threads * job->most_modes, error);
    return cw_parallel(threads, *count, fill_annulus, job, error);
}

/* A bound on the difference between the outer edge of one series and the inner edge of the next. */
static double jump_between(const cw_series *below, const cw_series *above) {
    double jump = 0;
    for (int m = 0; m < below->order_count || m < above->order_count; m++) {
        double cosine = 0, sine = 0;
        for (int k = 0; k < CW_TERMS && m < below->order_count; k++) {
            cosine += below->orders[m].cosine[k];
            sine += below->orders[m].sine[k];
        }
        for (int k = 0; k < CW_TERMS && m < above->order_count; k++) {
            cosine -= (k % 2 ? -1 : 1) * above->orders[m].cosine[k];
            sine -= (k % 2 ? -1 : 1) * above->orders[m].sine[k];
        }
        jump += fabs(cosine) + fabs(sine);
    }
    return jump;
}

/* Panels join smoothly unless a surface parts them, or the mesh is too coarse for the error allowed. */
static void find_smooth_joins(const cw_capture *capture, cw_polar_sum *sum) {
    for (size_t i = 1; i < sum->count; i++) {
        cw_annulus_series *above = &sum->annuli[i];
        const cw_annulus_series *below = above - 1;
        const bool same_panel = above->panel == below->panel;
        above->smooth = same_panel || !sum->source->at_surface[above->panel];
        for (int channel = 0; !same_panel && above->smooth && channel < capture->slice->channels.count;
             channel++)
            above->smooth = jump_between(&below->series[channel], &above->series[channel]) <=
                            capture->allowed[channel] / 4;
    }
}

static cw_status refine(filling *job, cw_error *error) {
    for (int halvings = 0;; halvings++) {
        size_t count;
        CW_TRY(fill_unfilled(job, &count, error));
        if (count == 0 || halvings == CW_MOST_HALVINGS) return CW_OK;
        for (size_t i = 0; i < job->sum_count; i++)
            CW_TRY(halve_coarse(job->capture, job->sums[i].sum, error));
    }
}

cw_status cw_capture_annuli(cw_capture *capture, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_slice *slice = capture->slice;
    filling job = {.capture = capture};
    size_t most = 0;
    for (size_t i = 0; i < slice->area_count; i++) most += slice->areas[i].sum_count;
    CW_ALLOCATE(&scratch, job.sums, most, error);
    for (size_t i = 0; i < slice->area_count; i++) {
        cw_area_series *series = &capture->areas[i];
        CW_TRY(start_area(capture, &slice->areas[i], series, error));
        for (size_t k = 0; k < series->sum_count; k++)
            job.sums[job.sum_count++] = (entry){slice->areas[i].region, .sum = &series->sums[k]};
    }
    const cw_status status = refine(&job, error);
    for (const entry *each = job.sums; each < job.sums + job.sum_count; each++) {
        for (size_t i = 0; i < each->sum->count; i++)
            cw_pool_merge(&capture->pool, &each->sum->annuli[i].pool);
        if (status == CW_OK) find_smooth_joins(capture, each->sum);
    }
    return status;
}
