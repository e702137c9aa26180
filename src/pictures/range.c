/* The default colour range: a robust peak of the field over some times, rounded. */
#include "base/host.h"
#include "pictures/panel.h"
#include "radial/fields/modes.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum { GRID = 64, FEWEST_LOOKS = 16, LOG_DECADES = 4 };

static const double SKETCH_TOLERANCE = 1e-2;

typedef struct {
    cw_slice_request request;
    size_t count, looks; /* all the times, and how many of them are looked at */
    const double *times;
} survey;

/* Sizes of the values in one frame, or the largest of each over several. */
typedef struct {
    double bulk;  /* exceeded on 10 percent of the view */
    double broad; /* on 2 percent */
    double sharp; /* on 0.2 percent */
} peaks;

/* Enough looks that no pulse crosses the view unseen. No pulse is shorter than its fastest wave. */
static size_t count_looks(const survey *plan, cw_info info) {
    const double extent = plan->request.spacing * GRID / 2;
    const double interval = fmin(info.radius, fmax(extent, 2 / info.omega_max)) / 2;
    const double wanted = fmax(FEWEST_LOOKS, (plan->times[plan->count - 1] - plan->times[0]) / interval);
    return (size_t)fmin(wanted, (double)plan->count);
}

/* One time from each equal share of them. The golden ratio keeps the looks out of step with any wave. */
static double time_of_look(const survey *plan, size_t index) {
    const size_t first = index * plan->count / plan->looks, end = (index + 1) * plan->count / plan->looks;
    return plan->times[first + (size_t)(fmod(0.618034 * (double)(index + 1), 1) * (double)(end - first))];
}

/* The survey's few pixels are spent where the ball is. */
static void fit_to_ball(double radius, cw_slice_request *request) {
    double extent = request->spacing * request->columns / 2;
    if (extent > radius) {
        double along_u = 0, along_v = 0;
        for (int i = 0; i < 3; i++) {
            along_u += request->origin[i] * request->u[i];
            along_v += request->origin[i] * request->v[i];
        }
        for (int i = 0; i < 3; i++) request->origin[i] -= along_u * request->u[i] + along_v * request->v[i];
    }
    request->spacing = 2 * fmin(extent, radius) / GRID;
    request->columns = request->rows = GRID;
    request->accuracy = SKETCH_TOLERANCE;
}

static void include_frame(double *values, peaks *found) {
    size_t count = 0;
    for (size_t i = 0; i < (size_t)GRID * GRID; i++)
        if (isfinite(values[i])) values[count++] = fabs(values[i]);
    if (count == 0) return;
    found->bulk = fmax(found->bulk, gsl_stats_select(values, 1, count, count - 1 - count / 10));
    found->broad = fmax(found->broad, gsl_stats_select(values, 1, count, count - 1 - count / 50));
    found->sharp = fmax(found->sharp, gsl_stats_select(values, 1, count, count - 1 - count / 500));
}

static cw_status look_through(const cw_slice *slice, cw_simulation *simulation, const survey *plan,
                              const cw_observer *observer, peaks *found, cw_error *error) {
    CW_SCRATCH(pool);
    double *values;
    CW_ALLOCATE(&pool, values, GRID * GRID, error);
    for (size_t i = 0; i < plan->looks; i++) {
        const double time = time_of_look(plan, i);
        if (time > cw_simulation_time(simulation)) {
            CW_TRY(cw_progress(observer, 0, error));
            CW_TRY(cw_simulation_advance(simulation, time, error));
        }
        cw_capture *capture;
        CW_TRY(cw_slice_capture(slice, simulation, &capture, error));
        cw_status status = cw_capture_doubles(capture, values, error);
        cw_capture_free(capture);
        CW_TRY(status);
        include_frame(values, found);
    }
    return CW_OK;
}

static cw_status look(cw_simulation *simulation, const survey *plan, const cw_observer *observer,
                      peaks *found, cw_error *error) {
    cw_slice *slice;
    *found = (peaks){0};
    CW_TRY(cw_slice_new(simulation, &plan->request, &slice, error));
    cw_status status = look_through(slice, simulation, plan, observer, found, error);
    cw_slice_free(slice);
    return status;
}

static cw_status look_ahead(const cw_simulation *simulation, double tolerance, const survey *plan,
                            peaks *found, cw_error *error) {
    cw_simulation *sketch;
    CW_TRY(cw_fields_sketch(simulation, tolerance, &sketch, error));
    cw_status status =
        look(sketch, plan, cw_simulation_expansion(simulation)->setting->observer, found, error);
    cw_simulation_free(sketch);
    return status;
}

static int power_of_field(cw_quantity quantity) {
    return quantity.kind == CW_QUANTITY_FIELD ? 1 : 2;
}

/* A field too weak to stand out from the sketch's error gets a second, finer look. */
static cw_status find_peaks(cw_simulation *simulation, const survey *plan, peaks *found, cw_error *error) {
    if (plan->times[plan->count - 1] <= cw_simulation_time(simulation))
        return look(simulation, plan, &(cw_observer){0}, found, error);
    cw_info info = cw_simulation_info(simulation);
    CW_TRY(look_ahead(simulation, SKETCH_TOLERANCE, plan, found, error));
    double strength = pow(found->sharp, 1.0 / power_of_field(plan->request.quantity)) / info.peak;
    if (!(strength < 5 * SKETCH_TOLERANCE) || info.tolerance >= SKETCH_TOLERANCE) return CW_OK;
    return look_ahead(simulation, fmax(info.tolerance, strength / 1000), plan, found, error);
}

/* Overshooting a round number by a few percent saturates too little to matter. */
static double round_up(double value, bool to_decade) {
    static const double mantissas[] = {1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10};
    value /= to_decade ? 2 : 1.06;
    double decade = pow(10, floor(log10(value)));
    for (size_t i = 0; !to_decade && i < sizeof mantissas / sizeof *mantissas; i++)
        if (mantissas[i] * decade >= value) return mantissas[i] * decade;
    return 10 * decade;
}

/* The peak, unless it would wash out the bulk of the field: then a strong focus or a dipole saturates, but
 * never more than the broad peak's share of the view. */
static double robust_peak(peaks found, int power, bool logarithmic) {
    double bearable = fmax(found.broad, 4 * power * found.bulk);
    return logarithmic || bearable < 1e-4 * found.sharp ? found.sharp : fmin(found.sharp, bearable);
}

static cw_status check_times(const cw_simulation *simulation, size_t count, const double *times,
                             cw_error *error) {
    if (count == 0 || !times) return CW_FAIL(error, CW_INVALID, "a range needs at least one time");
    const double duration = cw_simulation_info(simulation).duration, rounding = 1e-13 * duration;
    for (size_t i = 0; i < count; i++) {
        double earliest = i > 0 ? times[i - 1] : cw_simulation_time(simulation);
        if (!(times[i] >= earliest - rounding && times[i] <= duration + rounding))
            return CW_FAIL(error, CW_INVALID,
                           "the times of a range must ascend from the current time to the duration");
    }
    return CW_OK;
}

cw_status cw_simulation_choose_range(cw_simulation *simulation, size_t count, const double *times,
                                     cw_picture *picture, cw_error *error) {
    CW_PUBLIC_CALL(error);
    if (!simulation || !picture)
        return CW_FAIL(error, CW_INVALID, "a range needs a simulation and a picture");
    survey plan = {.count = count, .times = times};
    cw_info info = cw_simulation_info(simulation);
    CW_TRY(cw_picture_request(picture, simulation, &plan.request, error));
    CW_TRY(check_times(simulation, count, times, error));
    fit_to_ball(info.radius, &plan.request);
    plan.looks = count_looks(&plan, info);
    peaks found;
    CW_TRY(find_peaks(simulation, &plan, &found, error));
    int power = power_of_field(plan.request.quantity);
    double noise = pow(info.tolerance * info.peak, power);
    double peak = fmax(robust_peak(found, power, picture->logarithmic), noise);
    double high = peak > 1e-280 && peak < 1e280 ? round_up(peak, picture->logarithmic) : 1;
    picture->range[0] = cw_quantity_is_signed(plan.request.quantity) ? -high : 0;
    if (picture->logarithmic) picture->range[0] = high / pow(10, LOG_DECADES);
    picture->range[1] = high;
    return CW_OK;
}
