/* The frame of a wave from a profile, and the sampling of its directions. */
#include "sources/profiles/frame.h"

#include "numerics/vector.h"
#include "sources/tuning.h"

#include <string.h>

cw_status cw_frame_new(const cw_wave *wave, cw_frame *frame, cw_error *error) {
    const double skew = fabs(cw_norm(wave->direction) - 1) + fabs(cw_norm(wave->u) - 1) +
                        fabs(cw_dot(wave->direction, wave->u));
    if (!(skew < 1e-9))
        return CW_FAIL(error, CW_INVALID, "a wave's 'direction' and 'u' must be perpendicular unit vectors");
    if (!(isfinite(cw_norm(wave->position) + wave->delay) && hypot(wave->factor[0], wave->factor[1]) < 1e150))
        return CW_FAIL(error, CW_INVALID,
                       "a wave needs a finite position and delay, and an amplitude below 1e150");
    if (wave->kind != CW_WAVE_EVANESCENT && !wave->profile.function.call)
        return CW_FAIL(error, CW_INVALID, "a wave of this kind needs the function of its 'profile'");
    for (int d = 0; d < 2; d++)
        if (wave->profile.edge_counts[d] && !wave->profile.edges[d])
            return CW_FAIL(error, CW_INVALID, "a profile's list of %zu edges is NULL",
                           wave->profile.edge_counts[d]);
    memcpy(frame->axes[0], wave->u, sizeof wave->u);
    memcpy(frame->axes[2], wave->direction, sizeof wave->direction);
    cw_cross(wave->direction, wave->u, frame->axes[1]);
    return CW_OK;
}

void cw_frame_directions(const cw_frame *frame, double theta, double phi, double vectors[3][3]) {
    const double cosine = cos(theta), sine = sin(theta), x = cos(phi), y = sin(phi);
    for (int c = 0; c < 3; c++) {
        const double outward = x * frame->axes[0][c] + y * frame->axes[1][c];
        vectors[0][c] = cosine * frame->axes[2][c] + sine * outward;
        vectors[1][c] = cosine * outward - sine * frame->axes[2][c];
        vectors[2][c] = x * frame->axes[1][c] - y * frame->axes[0][c];
    }
}

static double distance_from_axis(const cw_wave *wave) {
    double moment[3];
    cw_cross(wave->direction, wave->position, moment);
    return cw_norm(moment);
}

void cw_frame_delays(const cw_wave *wave, double index, double angle, double delays[2]) {
    const double apart = atan2(distance_from_axis(wave), cw_dot(wave->direction, wave->position));
    const double lag = index * cw_norm(wave->position);
    delays[0] = wave->delay - lag * cos(fmax(0, apart - angle));
    delays[1] = wave->delay - lag * cos(fmin(CW_PI, apart + angle));
}

void cw_frame_rates(const cw_wave *wave, double radius, double angle, double rates[2]) {
    const double across = distance_from_axis(wave), along = fabs(cw_dot(wave->direction, wave->position));
    rates[0] = radius + fmin(cw_norm(wave->position), across + along * sin(fmin(angle, CW_PI / 2)));
    rates[1] = radius + across;
}

int cw_order_needed(const cw_wave_needs *needs, double length, double level) {
    return cw_spectrum_degree(needs->spectrum, needs->index * length, level);
}

cw_status cw_check_plane_count(const cw_wave_needs *needs, double count, cw_error *error) {
    if (count <= CW_MAX_BEAM_PLANES) return CW_OK;
    return CW_FAIL(error, CW_LIMIT,
                   "out to %.3g from the origin, and from there to its focus or its plane, the wave spans so "
                   "many wavelengths that it needs more than the limit of %d plane waves. " CW_UNITS_HINT,
                   needs->radius, CW_MAX_BEAM_PLANES);
}
