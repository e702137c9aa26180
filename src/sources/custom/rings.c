/* Trigonometric interpolation between meridians, and the test of whether it holds. */
#include "sources/custom/rings.h"

#include "numerics/vector.h"

void cw_point_on_meridian(int meridians, int meridian, double radius, double cosine, double point[3]) {
    const double phi = 2 * CW_PI * meridian / meridians, across = radius * sqrt((1 - cosine) * (1 + cosine));
    point[0] = across * cos(phi);
    point[1] = across * sin(phi);
    point[2] = radius * cosine;
}

/* Dirichlet's kernel. */
void cw_meridian_weights(int meridians, double phi, double *weights) {
    for (int j = 0; j < meridians; j++) {
        weights[j] = 1.0 / meridians;
        for (int m = 1; 2 * m < meridians; m++)
            weights[j] += 2 * cos(m * (phi - 2 * CW_PI * j / meridians)) / meridians;
    }
}

/* The misfit at one more point of the ring, between the meridians. The rings, times and points spread evenly
 * with `trial`, and the meridians turn with it, so that every place is met. */
static cw_status try_ring(const cw_sampler *sampler, const cw_timeline *timeline, double inner, double outer,
                          int meridians, size_t trial, double *misfit, cw_error *error) {
    double points[CW_MOST_MERIDIANS + 1][3], values[(CW_MOST_MERIDIANS + 1) * CW_MAX_WIDTH],
        weights[CW_MOST_MERIDIANS], spread[3];
    cw_spread_in_ball(trial, (double[3]){0}, 1, spread);
    const double depth = cw_dot(spread, spread) * cw_norm(spread), radius = inner + (outer - inner) * depth,
                 turn = atan2(spread[1], spread[0]);
    const double phi = 2 * CW_PI * (0.3 + 0.4 * depth) / meridians;
    cw_point_on_meridian(1, 0, radius, spread[2] / cw_norm(spread), points[meridians]);
    const double across = points[meridians][0];
    for (int j = 0; j <= meridians; j++) {
        const double angle = turn + (j < meridians ? 2 * CW_PI * j / meridians : phi);
        points[j][0] = across * cos(angle);
        points[j][1] = across * sin(angle);
        points[j][2] = points[meridians][2];
    }
    const double time = timeline->times[(size_t)(cw_spread(trial) * (double)timeline->sample_count)];
    CW_TRY(cw_sample(sampler, (size_t)meridians + 1, points[0], time, values, error));
    cw_meridian_weights(meridians, phi, weights);
    double *last = values + (size_t)meridians * sampler->width;
    for (size_t i = 0; i < (size_t)meridians * sampler->width; i++)
        last[i % sampler->width] -= weights[i / sampler->width] * values[i];
    *misfit = cw_largest(sampler->width, last);
    return CW_OK;
}

cw_status cw_count_meridians(const cw_sampler *sampler, const cw_timeline *timeline, double inner,
                             double outer, double level, double calls, int *meridians, cw_error *error) {
    *meridians = 3;
    for (size_t trial = 0; calls > 0 && *meridians <= CW_MOST_MERIDIANS;) {
        double misfit;
        CW_TRY(try_ring(sampler, timeline, inner, outer, *meridians, trial, &misfit, error));
        calls -= *meridians + 1;
        if (misfit > level)
            *meridians += 2;
        else
            trial++;
    }
    if (*meridians > CW_MOST_MERIDIANS) *meridians = 0;
    return CW_OK;
}
