/* Streamlines, after B. Jobard and W. Lefer, "Creating evenly-spaced streamlines of arbitrary density"
 * (1997): a line starts only far from the earlier ones, and ends where it comes near one.
 *
 * Their yes-or-no decisions would make lines pop in and out of a movie. Here the seeds lie on a fixed
 * lattice, and each decision is a matter of degree, so that the picture is a continuous function of the
 * field.
 *
 *     pitch      the distance wanted between lines
 *     strength   from 1 down to 0. It falls as a line nears another, and never rises again
 *     clearance  the distance to the lines so far, in pitches, to which a very weak line adds up to 1 */
#include "pictures/streamlines.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    STEPS = 12,           /* in a pitch */
    LONGEST = 80 * STEPS, /* each way from the seed */
    HEAD_STEPS = 7 * STEPS,
    CELLS = 8,         /* of the map of clearance, in a pitch */
    COARSEST_SEEDS = 8 /* pitches apart; the finest are half a pitch apart */
};

/* Each goes from none at the first number to all at the second. Amplitudes are relative to the peak. */
static const float SEED_CLEARANCE[2] = {0.74F, 0.86F}, LINE_CLEARANCE[2] = {0.3F, 0.48F},
                   AMPLITUDE[2] = {0.012F, 0.04F};

enum { BLUR_POINTS = 10 }; /* of the flow's grid, each way: a little over a pitch */
static const float BLUR_SHARE = 0.5F;

typedef struct {
    const cw_flow *flow;
    bool quadratic;
    float pitch;
    int columns, rows;
    float *clearance;
    cw_line_point *points; /* of the current line, with its seed at LONGEST */
    float *strengths;
} tracer;

static float ramp(const float ends[2], float value) {
    const float share = (value - ends[0]) / (ends[1] - ends[0]);
    return share > 0 ? (share < 1 ? share * share * (3 - 2 * share) : 1) : 0;
}

/* Finds the cell of a grid about the middle that holds a point, and the weights of its four corners. */
static bool locate(int columns, int rows, float pitch, float x, float y, size_t corners[4],
                   float weights[4]) {
    const float column = x / pitch + 0.5F * (float)(columns - 1), row = y / pitch + 0.5F * (float)(rows - 1);
    if (!(column >= 0 && row >= 0 && column < (float)(columns - 1) && row < (float)(rows - 1))) return false;
    const float right = column - (float)(int)column, down = row - (float)(int)row;
    for (int i = 0; i < 4; i++) {
        corners[i] = (size_t)((int)row + i / 2) * (size_t)columns + (size_t)((int)column + i % 2);
        weights[i] = (i % 2 ? right : 1 - right) * (i / 2 ? down : 1 - down);
    }
    return true;
}

/* Sets the point's direction, and its weight from the field's amplitude. False where there is no field. */
static bool read_field(const tracer *job, cw_line_point *point) {
    const cw_flow *flow = job->flow;
    size_t corners[4];
    float weights[4], dx = 0, dy = 0;
    if (!locate(flow->columns, flow->rows, (float)flow->pitch, point->x, point->y, corners, weights))
        return false;
    for (int i = 0; i < 4; i++) {
        dx += weights[i] * flow->vectors[corners[i]][0];
        dy += weights[i] * flow->vectors[corners[i]][1];
    }
    const float size = hypotf(dx, dy);
    if (!(size > 1e-20F)) return false;
    point->dx = dx / size;
    point->dy = dy / size;
    point->weight = ramp(AMPLITUDE, job->quadratic ? sqrtf(size) : size);
    return true;
}

static float clearance_at(const tracer *job, const cw_line_point *point) {
    size_t corners[4];
    float weights[4], clearance = 0;
    if (!locate(job->columns, job->rows, job->pitch / CELLS, point->x, point->y, corners, weights)) return 0;
    for (int i = 0; i < 4; i++) clearance += weights[i] * job->clearance[corners[i]];
    return clearance;
}

static void occupy(const tracer *job, int index) {
    const float column = job->points[index].x / job->pitch * CELLS + 0.5F * (float)(job->columns - 1);
    const float row = job->points[index].y / job->pitch * CELLS + 0.5F * (float)(job->rows - 1);
    const float lack = powf(1 - job->strengths[index], 8);
    const int left = (int)fmaxf(column - CELLS + 1, 0),
              right = (int)fminf(column + CELLS + 1, (float)job->columns);
    for (int j = (int)fmaxf(row - CELLS + 1, 0); j < (int)fminf(row + CELLS + 1, (float)job->rows); j++) {
        float *cells = job->clearance + (size_t)j * (size_t)job->columns;
        const float down = (float)j - row;
#pragma omp simd
        for (int i = left; i < right; i++) {
            const float across = (float)i - column,
                        clearance = sqrtf(across * across + down * down) / CELLS + lack;
            cells[i] = clearance < cells[i] ? clearance : cells[i];
        }
    }
}

/* One step of the midpoint rule, along the field for way = 1 and against it for -1. False at the line's end:
 * at an edge, at a sink, near another line, or after a pitch or so of no field. */
static bool extend(const tracer *job, int from, int way) {
    const cw_line_point *last = &job->points[from];
    const float step = (float)way * job->pitch / STEPS;
    cw_line_point middle = {.x = last->x + step / 2 * last->dx, .y = last->y + step / 2 * last->dy};
    if (!read_field(job, &middle)) return false;
    cw_line_point *next = &job->points[from + way];
    *next = (cw_line_point){.x = last->x + step * middle.dx, .y = last->y + step * middle.dy};
    if (!read_field(job, next) || next->dx * last->dx + next->dy * last->dy < 0) return false;
    const float strength = fminf(job->strengths[from] - (1 - next->weight) / (2 * STEPS),
                                 ramp(LINE_CLEARANCE, clearance_at(job, next)));
    if (strength <= 0) return false;
    job->strengths[from + way] = strength;
    next->weight *= sqrtf(strength);
    next->headed = (from + way - LONGEST) % HEAD_STEPS == 0;
    return true;
}

/* Both halves grow in turn. Points a pitch behind the tips count as an earlier line, which ends loops and
 * spirals. */
static cw_status trace(const tracer *job, float x, float y, cw_pool *pool, const cw_streamline **lines,
                       cw_error *error) {
    cw_line_point *seed = &job->points[LONGEST];
    *seed = (cw_line_point){.x = x, .y = y, .headed = true};
    if (!read_field(job, seed)) return CW_OK;
    job->strengths[LONGEST] = ramp(SEED_CLEARANCE, clearance_at(job, seed)) * seed->weight;
    if (job->strengths[LONGEST] <= 0) return CW_OK;
    seed->weight *= sqrtf(job->strengths[LONGEST]);
    int reach[2] = {0, 0};
    for (int step = 0; step < LONGEST + STEPS && (step <= reach[0] + STEPS || step <= reach[1] + STEPS);
         step++)
        for (int half = 0; half < 2; half++) {
            const int way = half ? 1 : -1, behind = step - STEPS;
            if (reach[half] == step && step < LONGEST && extend(job, LONGEST + way * step, way))
                reach[half]++;
            if (behind >= 0 && behind <= reach[half] && behind % 2 == 0) occupy(job, LONGEST + way * behind);
        }
    cw_streamline *line;
    cw_line_point *points;
    const size_t count = (size_t)reach[0] + (size_t)reach[1] + 1;
    CW_ALLOCATE(pool, line, 1, error);
    CW_ALLOCATE(pool, points, count, error);
    memcpy(points, seed - reach[0], count * sizeof *points);
    for (size_t i = 0; i < count; i++) { /* a short line is thin, and so are its tips */
        const size_t inside = i < count - 1 - i ? i : count - 1 - i;
        points[i].weight *= fminf(1, (float)count / (2 * STEPS)) * fminf(1, (float)inside / 3);
    }
    *line = (cw_streamline){*lines, count, points};
    *lines = line;
    return CW_OK;
}

/* Seeds count half pitches from the middle. They come in mirror pairs, so that a symmetric field looks it.
 * Those that a coarser stride has tried get no further than their clearance. */
static cw_status seed_column(const tracer *job, int column, int stride, cw_pool *pool,
                             const cw_streamline **lines, cw_error *error) {
    for (int row = 0; row <= job->rows / CELLS + 1; row += stride)
        for (int side = row ? -1 : 1; side <= 1; side += 2)
            CW_TRY(trace(job, job->pitch * (float)column / 2, job->pitch * (float)(side * row) / 2, pool,
                         lines, error));
    return CW_OK;
}

/* One pass of a triangular blur, along rows or along columns. Points without a field count as zero. */
static void blur(const cw_flow *flow, bool along_rows, float (*to)[2]) {
    const int length = along_rows ? flow->columns : flow->rows, stride = along_rows ? 1 : flow->columns;
    for (int i = 0; i < flow->columns * flow->rows; i++) {
        const int place = i / stride % length;
        for (int k = 1 - BLUR_POINTS; k < BLUR_POINTS; k++) {
            if (place + k < 0 || place + k >= length || isnan(flow->vectors[i + k * stride][0])) continue;
            const float weight = (float)(BLUR_POINTS - abs(k)) / (BLUR_POINTS * BLUR_POINTS);
            for (int axis = 0; axis < 2; axis++) to[i][axis] += weight * flow->vectors[i + k * stride][axis];
        }
    }
}

/* At an instant, S vanishes twice in each wavelength and points anywhere there, which would put travelling
 * kinks in every line. So a share of its surroundings is added, which decides the direction only where S is
 * weak. */
static cw_status bridge_nodes(const cw_flow *flow, cw_pool *pool, cw_flow *bridged, cw_error *error) {
    const int count = flow->columns * flow->rows;
    cw_flow half = *flow;
    *bridged = *flow;
    CW_ALLOCATE(pool, half.vectors, count, error);
    CW_ALLOCATE(pool, bridged->vectors, count, error);
    blur(flow, true, half.vectors);
    blur(&half, false, bridged->vectors);
    for (int i = 0; i < count; i++) {
        const float *own = flow->vectors[i],
                    share = own[0] == 0 && own[1] == 0 ? 0 : BLUR_SHARE; /* not in a conductor */
        for (int axis = 0; axis < 2; axis++)
            bridged->vectors[i][axis] = own[axis] + share * bridged->vectors[i][axis];
    }
    return CW_OK;
}

cw_status cw_trace_streamlines(const cw_panel *panel, const cw_flow *flow, cw_pool *pool,
                               const cw_streamline **lines, cw_error *error) {
    tracer job = {.flow = flow,
                  .quadratic = cw_layer_power(&panel->layers[CW_STREAMLINES]) == 2,
                  .pitch = (float)cw_panel_flow_pitch(panel)};
    const cw_layer_plan *layer = &panel->layers[CW_STREAMLINES];
    cw_flow bridged;
    if (job.quadratic && !layer->averaged && !layer->cycle_mean) {
        CW_TRY(bridge_nodes(flow, pool, &bridged, error));
        job.flow = &bridged;
    }
    job.columns = (int)((float)panel->columns / job.pitch * CELLS) + 4;
    job.rows = (int)((float)panel->rows / job.pitch * CELLS) + 4;
    CW_ALLOCATE(pool, job.clearance, job.columns * job.rows, error);
    CW_ALLOCATE(pool, job.points, 2 * LONGEST + 1, error);
    CW_ALLOCATE(pool, job.strengths, 2 * LONGEST + 1, error);
    for (int i = 0; i < job.columns * job.rows; i++) job.clearance[i] = 1;
    *lines = NULL;
    /* A column at the left edge goes first, so that a wave that comes from there arrives on evenly spaced
     * lines. */
    const int across = job.columns / CELLS + 1, left = 2 - (int)((float)panel->columns / job.pitch);
    for (int stride = 2 * COARSEST_SEEDS; stride >= 2; stride /= 2)
        CW_TRY(seed_column(&job, left, stride, pool, lines, error));
    for (int stride = 2 * COARSEST_SEEDS; stride >= 1; stride /= 2)
        for (int i = -across / stride * stride; i <= across; i += stride)
            CW_TRY(seed_column(&job, i, stride, pool, lines, error));
    return CW_OK;
}
