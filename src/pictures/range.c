/* The default range: the peak of the field over some moments, apart from its singular points, rounded. */
#include "pictures/range.h"

#include "numerics/vector.h"
#include "pictures/exposure.h"
#include "pictures/tuning.h"

#include <gsl/gsl_statistics_double.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    cw_fields *fields;
    cw_panel panel; /* coarse */
    cw_role role;
    size_t count;
    const cw_moment *moments;
    bool fitted; /* the ball stands for a view that is wider than it */
} survey;

/* Of the magnitudes in one look, or the largest of each over several. */
typedef struct {
    double peak;            /* what the range must cover */
    double sharp;           /* exceeded on 0.2% of the view */
    double whole;           /* of a vector field, with its part across the plane */
    double lowest, highest; /* with their signs */
    double focus_time;      /* of the peak, if that is a focus; else NaN */
} peaks;

/* ---- One look ---- */

static void point_of(const cw_slice_request *grid, size_t index, double point[3]) {
    const size_t column = index % (size_t)grid->columns, row = index / (size_t)grid->columns;
    const double right = (double)column + 0.5 - 0.5 * grid->columns,
                 up = 0.5 * grid->rows - (double)row - 0.5;
    for (int i = 0; i < 3; i++)
        point[i] = grid->origin[i] + grid->spacing * (right * grid->u[i] + up * grid->v[i]);
}

/* `wide` is the survey's own grid. Of a vector, the first component stands for all. */
static void clear_dipoles(const survey *plan, const cw_slice_request *wide, const cw_slice_request *grid,
                          double *values) {
    const size_t count = (size_t)grid->columns * (size_t)grid->rows;
    if ((plan->panel.scale.range.logarithmic && !grid->vector) || plan->fields->dipole_count == 0) return;
    const double area = CW_DIPOLE_SHARE * wide->columns * wide->rows / (double)plan->fields->dipole_count;
    const double clearance = wide->spacing * sqrt(area / CW_PI);
    for (size_t i = 0; i < count; i++) {
        double point[3];
        point_of(grid, i, point);
        for (size_t k = 0; k < plan->fields->dipole_count; k++) {
            const double *dipole = plan->fields->dipoles[k];
            if (cw_norm((double[]){point[0] - dipole[0], point[1] - dipole[1], point[2] - dipole[2]}) <
                clearance)
                values[grid->vector ? 3 * i : i] = NAN;
        }
    }
}

/* Moves the finite magnitudes to the front, and returns how many there are. `top` is where the largest was.
 */
static size_t gather(size_t count, double *values, size_t *top, peaks *found) {
    size_t kept = 0;
    double largest = -1;
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(values[i])) continue;
        if (values[i] < found->lowest) found->lowest = values[i];
        if (values[i] > found->highest) found->highest = values[i];
        const double size = values[kept++] = fabs(values[i]);
        if (size > largest) {
            largest = size;
            *top = i;
        }
    }
    return kept;
}

/* What one value in `share` exceeds. */
static double quantile(size_t count, double *values, size_t share) {
    return gsl_stats_select(values, 1, count, count - 1 - count / share);
}

/* The height of the peak near a point of the survey, or 0 if it is too narrow to be smooth. */
static cw_status magnify(const survey *plan, const cw_exposure *wide, cw_moment moment, size_t index,
                         double *height, cw_error *error) {
    const cw_slice_request grid = cw_panel_request(&plan->panel, &moment, wide->plan.plane, CW_COLORS);
    cw_panel panel = plan->panel;
    panel.columns = panel.rows = CW_ZOOM_COLUMNS;
    point_of(&grid, index, moment.center);
    moment.extent = 1.5 * grid.spacing;
    __attribute__((cleanup(cw_exposure_release))) cw_exposure close = {.plan = wide->plan};
    close.plan.panel = &panel;
    close.plan.moment_count = 0;
    double values[CW_ZOOM_COLUMNS * CW_ZOOM_COLUMNS];
    CW_TRY(cw_exposure_take(&close, &moment, values, error));
    const cw_slice_request patch = cw_panel_request(&panel, &moment, wide->plan.plane, CW_COLORS);
    clear_dipoles(plan, &grid, &patch, values);
    const size_t count = gather(sizeof values / sizeof *values, values, &index, &(peaks){0});
    size_t high = 0;
    *height = cw_largest(count, values);
    for (size_t i = 0; i < count; i++) high += values[i] > *height / 2;
    if (high < CW_ZOOM_SMOOTH_POINTS) *height = 0;
    return CW_OK;
}

/* A smooth peak is covered. A singular one saturates, so as not to wash out the bulk of the field, but on no
 * more than 2% of the view. */
static cw_status measure_colors(const survey *plan, const cw_exposure *exposure, const cw_moment *moment,
                                double *values, peaks *found, cw_error *error) {
    const cw_slice_request grid = cw_panel_request(&plan->panel, moment, exposure->plan.plane, CW_COLORS);
    size_t index = 0;
    clear_dipoles(plan, &grid, &grid, values);
    const size_t count = gather((size_t)grid.columns * (size_t)grid.rows, values, &index, found);
    const double top = cw_largest(count, values);
    if (top <= fmin(found->sharp, 0.7 * found->peak)) return CW_OK;
    const double sharp = quantile(count, values, 500), broad = quantile(count, values, 50);
    const cw_layer_plan *layer = &plan->panel.layers[CW_COLORS];
    double peak = top;
    if ((top > 1.1 * sharp || plan->count == 1) &&
        top > fmax(0.7 * found->peak, cw_layer_noise(layer, plan->fields)))
        CW_TRY(magnify(plan, exposure, *moment, index, &peak, error));
    const bool focus = peak > 2 * broad;
    if (peak == 0) {
        const double bearable = fmax(broad, 4 * cw_layer_power(layer) * quantile(count, values, 10));
        peak = plan->panel.scale.range.logarithmic || bearable < 1e-4 * sharp ? sharp : fmin(sharp, bearable);
    }
    if (peak > found->peak) found->focus_time = focus ? moment->time : NAN;
    found->peak = fmax(found->peak, peak);
    found->sharp = fmax(found->sharp, sharp);
    return CW_OK;
}

/* Arrows are longest on the strongest 2% of the view. */
static void measure_flow(const survey *plan, const cw_moment *moment, size_t plane, double *values,
                         peaks *found) {
    const cw_slice_request grid = cw_panel_request(&plan->panel, moment, plane, plan->role);
    clear_dipoles(plan, &grid, &grid, values);
    size_t count = 0;
    for (size_t i = 0; i < (size_t)plan->panel.columns * (size_t)plan->panel.rows; i++) {
        const double *vector = values + 3 * i, right = cw_dot(vector, grid.u), up = cw_dot(vector, grid.v);
        if (!isfinite(right + up)) continue;
        found->whole = fmax(found->whole, cw_largest(3, vector));
        values[count++] = hypot(right, up);
    }
    if (count == 0) return;
    found->sharp = fmax(found->sharp, cw_largest(count, values));
    found->peak = fmax(found->peak, fmax(quantile(count, values, 50), 0.1 * quantile(count, values, 500)));
}

/* ---- All the looks ---- */

/* Enough looks that no pulse crosses the view unseen. No pulse is shorter than its fastest wave. */
static size_t count_looks(const survey *plan) {
    double extent = INFINITY;
    for (size_t i = 0; i < plan->count; i++) extent = fmin(extent, plan->moments[i].extent);
    const double interval = fmin(plan->fields->radius, fmax(extent, 2 / plan->fields->info.omega_max)) / 2;
    const double span =
        plan->fields->omega > 0 ? 0 : plan->moments[plan->count - 1].time - plan->moments->time;
    return (size_t)fmin(fmax(CW_SURVEY_LOOKS, span / interval), (double)plan->count);
}

/* One moment from each equal share of them. The golden ratio keeps the looks out of step with any wave. */
static cw_moment moment_of_look(const survey *plan, size_t index, size_t looks) {
    const size_t first = index * plan->count / looks, end = (index + 1) * plan->count / looks;
    cw_moment moment =
        plan->moments[first + (size_t)(fmod(0.618034 * (double)(index + 1), 1) * (double)(end - first))];
    if (!plan->fitted) return moment;
    const cw_picture_plane *plane = plan->panel.planes;
    const double along_u = cw_dot(moment.center, plane->u), along_v = cw_dot(moment.center, plane->v);
    for (int i = 0; i < 3; i++) moment.center[i] -= along_u * plane->u[i] + along_v * plane->v[i];
    moment.extent = plan->fields->radius;
    return moment;
}

typedef struct {
    cw_exposure of_plane[CW_MAX_PLANES];
} exposures;

static void release_exposures(exposures *all) {
    for (size_t i = 0; i < CW_MAX_PLANES; i++) cw_exposure_release(&all->of_plane[i]);
}

static cw_status look_through(const survey *plan, cw_fields *seen, peaks *found, cw_error *error) {
    CW_SCRATCH(pool);
    const size_t count = count_looks(plan);
    const cw_observer silent = {0},
                      *observer = seen == plan->fields && count == 1 ? &silent : plan->fields->observer;
    cw_moment *looks;
    double *values;
    CW_ALLOCATE(&pool, looks, count, error);
    CW_ALLOCATE(&pool, values, (plan->role == CW_COLORS ? 1 : 3) * plan->panel.columns * plan->panel.rows,
                error);
    for (size_t i = 0; i < count; i++) looks[i] = moment_of_look(plan, i, count);
    __attribute__((cleanup(release_exposures))) exposures all = {0};
    for (size_t plane = 0; plane < plan->panel.plane_count; plane++)
        all.of_plane[plane].plan =
            (cw_exposure_plan){seen, plan->fields->observer, &plan->panel, plane, plan->role, count, looks};
    for (const cw_moment *look = looks; look < looks + count; look++) {
        CW_TRY(cw_progress(observer, 0, error));
        if (seen != plan->fields && look->time > seen->time)
            CW_TRY(cw_fields_advance(seen, look->time, error));
        for (size_t plane = 0; plane < plan->panel.plane_count; plane++) {
            CW_TRY(cw_exposure_take(&all.of_plane[plane], look, values, error));
            if (plan->role == CW_COLORS)
                CW_TRY(measure_colors(plan, &all.of_plane[plane], look, values, found, error));
            else
                measure_flow(plan, look, plane, values, found);
        }
    }
    return CW_OK;
}

static bool is_at_hand(const survey *plan) {
    const double now = plan->fields->time, rounding = 1e-13 * plan->fields->info.duration;
    return plan->fields->omega > 0 ||
           (plan->moments->time >= now - rounding && plan->moments[plan->count - 1].time <= now + rounding);
}

static cw_status look(const survey *plan, double tolerance, peaks *found, cw_error *error) {
    if (is_at_hand(plan)) return look_through(plan, plan->fields, found, error);
    cw_fields *sketch;
    CW_TRY(cw_fields_sketch(plan->fields, tolerance, &sketch, error));
    const cw_status status = look_through(plan, sketch, found, error);
    cw_fields_free(sketch);
    return status;
}

/* A pulse is in focus only briefly, so the moments on either side of that look get looks of their own. */
static cw_status look_round_focus(const survey *plan, double tolerance, peaks *found, cw_error *error) {
    const size_t looks = count_looks(plan), reach = 2 * plan->count / looks;
    if (isnan(found->focus_time) || looks == plan->count) return CW_OK;
    size_t index = 0;
    while (plan->moments[index].time < found->focus_time) index++;
    const size_t first = index > reach ? index - reach : 0,
                 end = index + reach < plan->count ? index + reach : plan->count;
    survey closer = *plan;
    closer.moments += first;
    closer.count = end - first;
    return look(&closer, tolerance, found, error);
}

static cw_status plan_survey(const cw_picture *picture, survey *plan, cw_error *error) {
    cw_panel *panel = &plan->panel;
    const cw_fields *fields = plan->fields;
    CW_TRY(cw_panel_new(picture, fields, panel, error));
    double widest = 0, narrowest = INFINITY;
    for (size_t i = 0; i < plan->count; i++) {
        CW_TRY(cw_moment_check(&plan->moments[i], error));
        widest = fmax(widest, plan->moments[i].extent);
        narrowest = fmin(narrowest, plan->moments[i].extent);
    }
    const double shape = (double)panel->rows / panel->columns;
    plan->fitted = narrowest * fmin(shape, 1) > fields->radius;
    const double aspect = plan->fitted ? 1 : shape, extent = plan->fitted ? fields->radius : widest;
    const double resolving =
        2 * extent * sqrt(aspect) * fmax(fields->omega, fields->info.omega_max) / CW_SURVEY_PHASE;
    const double side = fmin(fmax(resolving, CW_SURVEY_FEWEST_COLUMNS), CW_SURVEY_MOST_COLUMNS);
    panel->columns = (int)fmin(ceil(side / sqrt(aspect)), CW_MAX_SLICE_SIZE);
    panel->rows = (int)fmin(fmax(1, round(panel->columns * aspect)), CW_MAX_SLICE_SIZE);
    panel->coarse = true;
    return CW_OK;
}

/* A field too weak to stand out from the sketch's error gets a second, finer look. The user's function may
 * magnify any error, so its sketch is fine from the start. */
static cw_status find_peaks(survey *plan, const cw_picture *picture, cw_role role, peaks *found,
                            cw_error *error) {
    const cw_info *info = &plan->fields->info;
    const peaks none = {.focus_time = NAN};
    plan->role = role;
    *found = none;
    CW_TRY(plan_survey(picture, plan, error));
    const bool known = role != CW_COLORS || !picture->function.call;
    double tolerance = known ? CW_SURVEY_TOLERANCE : info->tolerance;
    CW_TRY(look(plan, tolerance, found, error));
    const double strength =
        pow(fmax(found->sharp, found->whole), 1.0 / cw_layer_power(&plan->panel.layers[role])) / info->peak;
    if (strength < CW_SURVEY_WEAK && info->tolerance < tolerance && !is_at_hand(plan)) {
        tolerance = fmax(info->tolerance, strength / 1000);
        *found = none;
        CW_TRY(look(plan, tolerance, found, error));
    }
    return look_round_focus(plan, tolerance, found, error);
}

/* ---- Fields that vanish ---- */

static double blank_level(const survey *plan) {
    return CW_BLANK_FACTOR * cw_layer_noise(&plan->panel.layers[plan->role], plan->fields);
}

/* Keeps the name in `best` if its field is stronger than `strongest`, and stands well clear of zero. */
static cw_status try_field(survey plan, cw_picture picture, const char *name, char best[4], double *strongest,
                           cw_error *error) {
    peaks found;
    picture.field = name;
    CW_TRY(find_peaks(&plan, &picture, CW_COLORS, &found, error));
    if (found.sharp <= fmax(*strongest, 10 * blank_level(&plan))) return CW_OK;
    *strongest = found.sharp;
    (void)snprintf(best, 4, "%.3s", name);
    return CW_OK;
}

/* The strongest component of the same vector, or else of its partner; or the magnitude, where that alone
 * shows. */
static cw_status find_other_field(const survey *plan, const cw_picture *picture, char best[4],
                                  cw_error *error) {
    const char letter = picture->field[picture->field[0] == '|'];
    const char letters[] = {letter, letter == 'E' || letter == 'D' ? 'H' : 'E'};
    for (size_t i = 0; i < sizeof letters && !best[0] && letter != 'e'; i++) {
        CW_TRY(try_field(*plan, *picture, (char[]){'|', letters[i], '|', '\0'}, best, &(double){0}, error));
        double strongest = 0;
        for (const char *axis = "xyz"; best[0] && *axis; axis++)
            CW_TRY(try_field(*plan, *picture, (char[]){letters[i], *axis, '\0'}, best, &strongest, error));
    }
    return CW_OK;
}

static cw_status advise_on_colors(const survey *plan, const cw_picture *picture, const peaks *found,
                                  cw_advice *advice, cw_error *error) {
    char best[4] = "";
    if (picture->function.call || found->sharp > blank_level(plan)) return CW_OK;
    if (plan->fields->omega > 0 && plan->count == 1) {
        cw_moment later = *plan->moments;
        survey shifted = *plan;
        later.time += CW_PI / 2 / plan->fields->omega;
        shifted.moments = &later;
        CW_TRY(try_field(shifted, *picture, picture->field, best, &(double){0}, error));
        if (best[0]) {
            (void)snprintf(
                advice->text, sizeof advice->text,
                "%s is zero throughout this view at this phase, so the picture is blank; write phase = %.4g",
                picture->field, later.time * plan->fields->omega);
            return CW_OK;
        }
    }
    CW_TRY(find_other_field(plan, picture, best, error));
    if (best[0])
        (void)snprintf(advice->text, sizeof advice->text,
                       "%s is zero throughout this view%s, so the picture is blank; write field = \"%s\"",
                       picture->field, picture->average > 0 ? "" : ", by symmetry", best);
    return CW_OK;
}

cw_status cw_explain_blank(cw_fields *fields, size_t count, const cw_moment *moments,
                           const cw_picture *picture, cw_advice *advice, cw_error *error) {
    survey plan = {.fields = fields, .count = count, .moments = moments};
    peaks found;
    advice->text[0] = '\0';
    if (picture->function.call || count == 0) return CW_OK;
    CW_TRY(find_peaks(&plan, picture, CW_COLORS, &found, error));
    return advise_on_colors(&plan, picture, &found, advice, error);
}

/* ---- Choosing ---- */

static double round_up(double value, bool to_decade) {
    static const double mantissas[] = {1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10};
    value /= CW_RANGE_SLACK;
    const double decade = pow(10, floor(log10(value)));
    for (size_t i = 0; !to_decade && i < sizeof mantissas / sizeof *mantissas; i++)
        if (mantissas[i] * decade >= value) return mantissas[i] * decade;
    return 10 * decade;
}

static cw_status choose_colors(survey *plan, cw_picture *picture, cw_advice *advice, cw_error *error) {
    peaks found;
    CW_TRY(find_peaks(plan, picture, CW_COLORS, &found, error));
    CW_TRY(advise_on_colors(plan, picture, &found, advice, error));
    const cw_layer_plan *layer = &plan->panel.layers[CW_COLORS];
    const double peak = fmax(found.peak, cw_layer_noise(layer, plan->fields)), slight = CW_CLIP_MARGIN * peak;
    const double high = peak > 1e-280 && peak < 1e280 ? round_up(peak, picture->logarithmic) : 1;
    const bool negative =
        picture->function.call ? found.lowest < -slight : cw_quantity_is_signed(layer->quantity);
    const bool positive = !picture->function.call || !negative || found.highest > slight;
    picture->range[0] = picture->logarithmic ? high / pow(10, CW_LOG_DECADES) : negative ? -high : 0;
    picture->range[1] = picture->logarithmic || positive ? high : 0;
    return CW_OK;
}

/* A vector field that crosses the plane at right angles leaves only its error there, which must not be drawn.
 */
static cw_status choose_flow(survey *plan, const cw_picture *picture, cw_role role, double *peak,
                             cw_advice *advice, cw_error *error) {
    peaks found;
    CW_TRY(find_peaks(plan, picture, role, &found, error));
    const char *name = plan->panel.layers[role].name, *key = role == CW_ARROWS ? "arrows" : "streamlines";
    const bool across = found.whole > blank_level(plan) && found.sharp < 1e-4 * found.whole;
    *peak = fmax(across ? found.whole : found.peak, 10 * blank_level(plan));
    if (!(*peak > 1e-280 && *peak < 1e280)) *peak = 1;
    if (across && !advice->text[0])
        (void)snprintf(advice->text, sizeof advice->text,
                       "%s has no part in this plane, so there are no %s; write %s = \"%s\"", name, key, key,
                       name[0] == 'E' || name[0] == 'D' ? "H" : "E");
    return CW_OK;
}

cw_status cw_choose_range(cw_fields *fields, size_t count, const cw_moment *moments, cw_picture *picture,
                          cw_advice *advice, cw_error *error) {
    survey plan = {.fields = fields, .count = count, .moments = moments};
    cw_picture chosen = *picture;
    advice->text[0] = '\0';
    if (count == 0) return CW_FAIL(error, CW_INVALID, "a range needs at least one time");
    if (!cw_picture_has_range(picture)) CW_TRY(choose_colors(&plan, &chosen, advice, error));
    if (picture->streamlines && picture->streamline_peak == 0)
        CW_TRY(choose_flow(&plan, picture, CW_STREAMLINES, &chosen.streamline_peak, advice, error));
    if (picture->arrows && picture->arrow_peak == 0)
        CW_TRY(choose_flow(&plan, picture, CW_ARROWS, &chosen.arrow_peak, advice, error));
    *picture = chosen;
    return CW_OK;
}
