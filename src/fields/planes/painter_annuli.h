/* The part of painter.h that evaluates bands.
 *
 * A band becomes a table of Chebyshev series at equally spaced angles. A point blends a few neighbouring
 * series with a B-spline, and sums the blend at its radius. Where pixels are dense, a stretch of a row is
 * evaluated at Chebyshev points only, if that series converges. */

enum { HALF = CW_TERMS / 2, SHORTEST_STRETCH = 28, LONGEST_STRETCH = 256 };

/* ---- The table ---- */

static int bits_reversed(int index, int count) {
    int reversed = 0;
    for (; count > 1; count /= 2, index /= 2) reversed = 2 * reversed + index % 2;
    return reversed;
}

/* Each row holds HALF complex numbers, real parts first. The rows come in bit-reversed order. */
static void inverse_fft(terms *rows, int count) {
    for (int half = 1; half < count; half *= 2) {
        const double step_cosine = cos(CW_PI / half), step_sine = sin(CW_PI / half);
        double cosine = 1, sine = 0;
        for (int j = 0; j < half; j++) {
            if (j % 64 == 63) { /* before the recurrence drifts */
                cosine = cos(CW_PI * j / half);
                sine = sin(CW_PI * j / half);
            }
            const real c = (real)cosine, s = (real)sine;
            for (int i = j; i < count; i += 2 * half) {
                real *a = rows[i], *b = rows[i + half];
                SIMD for (int k = 0; k < HALF; k++) {
                    const real re = c * b[k] - s * b[HALF + k], im = s * b[k] + c * b[HALF + k];
                    b[k] = a[k] - re;
                    b[HALF + k] = a[HALF + k] - im;
                    a[k] += re;
                    a[HALF + k] += im;
                }
            }
            const double turned = cosine * step_cosine - sine * step_sine;
            sine = sine * step_cosine + cosine * step_sine;
            cosine = turned;
        }
    }
}

/* Terms k and HALF + k are real functions of the angle, and travel as one complex function. Each order is
 * raised by as much as the spline will damp it. */
static void tabulate(const cw_series *series, int angles, terms *table) {
    memset(table, 0, (size_t)angles * sizeof *table);
    for (int k = 0; k < CW_TERMS; k++) table[0][k] = (real)series->orders[0].cosine[k];
    for (int m = 1; m < series->order_count && m < angles / 2; m++) {
        const double *cosine = series->orders[m].cosine, *sine = series->orders[m].sine;
        const double x = CW_PI * m / angles, damping = sin(x) / x;
        double gain = 0.5;
        for (int i = 0; i < SPLINE_ORDER; i++) gain /= damping;
        real *up = table[bits_reversed(m, angles)], *down = table[bits_reversed(angles - m, angles)];
        SIMD for (int k = 0; k < HALF; k++) {
            up[k] = (real)(gain * (cosine[k] + sine[HALF + k]));
            up[HALF + k] = (real)(gain * (cosine[HALF + k] - sine[k]));
            down[k] = (real)(gain * (cosine[k] - sine[HALF + k]));
            down[HALF + k] = (real)(gain * (cosine[HALF + k] + sine[k]));
        }
    }
    inverse_fft(table, angles);
    memcpy(table + angles, table, SPLINE_ORDER * sizeof *table);
}

/* ---- Points ---- */

/* atan z = 2 sum of (-1)^k v^(2k + 1) / (2k + 1) T_(2k + 1)(z), v = sqrt(2) - 1, for |z| <= 1. */
static inline real arctangent(real z) {
    const double v = 0.41421356237309504880;
    const real twice_t2 = 4 * z * z - 2;
    double power = 2 * v;
    UNROLLED for (int k = 1; k < ARCTANGENT_TERMS; k++) power *= -v * v;
    real sum = 0, before = 0;
    UNROLLED for (int k = ARCTANGENT_TERMS - 1; k >= 0; k--) {
        const real next = (real)(power / (2 * k + 1)) - before + twice_t2 * sum;
        before = sum;
        sum = next;
        power /= -v * v;
    }
    return z * (sum - before);
}

/* Points of one band that wait to be evaluated together. Lengths are in units of its outer radius. */
typedef struct {
    _Alignas(64) double x[CW_RUN + LANES];
    double y[CW_RUN + LANES];
    real radial[CW_RUN], weights[SPLINE_ORDER][CW_RUN], values[CW_RUN];
    terms blends[CW_RUN];
    int cells[CW_RUN];
    int count, stretch_count;
    struct {
        int row;
        cw_span span;
    } stretches[CW_RUN];
} batch;

typedef struct {
    batch pixels, nodes; /* stretches that are evaluated at each pixel, and at CW_TERMS nodes */
    terms to_terms[CW_TERMS];
    int longest; /* stretch that is still expected to converge */
    double unit;
} queue;

static void locate(const cw_painting *job, batch *pixels) {
    const double scale = 2 * job->band->outer / (job->band->outer - job->band->inner);
    const int angles = job->angles;
    const real per_half_angle = (real)(angles / CW_PI);
    SIMD for (int i = 0; i < CW_RUN; i++) {
        const double x = pixels->x[i], y = pixels->y[i], distance = sqrt(x * x + y * y);
        pixels->radial[i] = (real)(1 + scale * (distance - 1));
        /* The angle from the nearer half of the x axis is twice that of the point (distance + |x|, y). */
        const double side = copysign(1, x);
        const real slope = (real)(y * side) / (real)(distance + fabs(x) + 1e-30);
        const real place = per_half_angle * arctangent(slope);
        const int cell = (int)(place + (real)angles);
        pixels->cells[i] = (cell + (1 - (int)side) * (angles / 4) + 1 - SPLINE_ORDER / 2) & (angles - 1);
        pixels->weights[0][i] = place - (real)(cell - angles);
    }
}

/* De Boor's recurrence, from each pixel's place within its cell. */
static void spline_weights(batch *pixels) {
    for (int i = 0; i < CW_RUN; i++) {
        const real t = pixels->weights[0][i];
        real weights[SPLINE_ORDER] = {1};
        UNROLLED for (int degree = 1; degree < SPLINE_ORDER; degree++) {
            real carried = 0;
            UNROLLED for (int j = 0; j < degree; j++) {
                const real right = ((real)(j + 1) - t) * (real)(1.0 / degree) * weights[j];
                const real left = weights[j] - right;
                weights[j] = carried + right;
                carried = left;
            }
            weights[degree] = carried;
        }
        UNROLLED for (int j = 0; j < SPLINE_ORDER; j++) pixels->weights[j][i] = weights[j];
    }
}

static void blend(const terms *table, batch *pixels) {
    for (int i = 0; i < CW_RUN; i++) {
        const terms *rows = table + pixels->cells[i];
        real weights[SPLINE_ORDER];
        UNROLLED for (int j = 0; j < SPLINE_ORDER; j++) weights[j] = pixels->weights[j][i];
        real *restrict blended = pixels->blends[i];
        SIMD for (int k = 0; k < CW_TERMS; k++) {
            real sum = weights[0] * rows[0][k];
            UNROLLED for (int j = 1; j < SPLINE_ORDER; j++) sum += weights[j] * rows[j][k];
            blended[k] = sum;
        }
    }
}

/* Clenshaw's recurrence. */
static inline real series_at(const real *series, real t) {
    real sum = 0, before = 0;
    UNROLLED for (int k = CW_TERMS - 1; k > 0; k--) {
        const real next = series[k] - before + 2 * t * sum;
        before = sum;
        sum = next;
    }
    return series[0] - before + t * sum;
}

static void evaluate(const cw_painting *job, batch *points) {
    for (int i = points->count; i < CW_RUN; i++) {
        points->x[i] = 1;
        points->y[i] = 0;
    }
    locate(job, points);
    spline_weights(points);
    blend((const terms *)job->table, points);
    SIMD for (int i = 0; i < CW_RUN; i++) points->values[i] = series_at(points->blends[i], points->radial[i]);
}

/* ---- Rows ---- */

static void add_stretch(batch *points, int row, cw_span span, int count) {
    points->stretches[points->stretch_count].row = row;
    points->stretches[points->stretch_count++].span = span;
    points->count += count;
}

static void flush_pixels(const cw_painting *job, batch *pixels) {
    evaluate(job, pixels);
    const real *value = pixels->values;
    for (int i = 0; i < pixels->stretch_count; i++) {
        const cw_span span = pixels->stretches[i].span;
        const size_t count = (size_t)cw_span_length(span);
        memcpy(row_of(job, pixels->stretches[i].row) + span.first, value, count * sizeof *value);
        value += count;
    }
    pixels->count = pixels->stretch_count = 0;
}

static void queue_pixels(const cw_painting *job, int row, cw_span span, queue *waiting) {
    const cw_view *view = &job->capture->slice->view;
    const double y = waiting->unit * cw_view_y(view, row), step = waiting->unit * view->spacing;
    for (batch *pixels = &waiting->pixels; span.first < span.end;) {
        const cw_span part = cw_span_within(span, (cw_span){0, span.first + CW_RUN - pixels->count});
        for (int done = 0; done < cw_span_length(part); done += LANES) {
            const double x = waiting->unit * cw_view_x(view, part.first + done);
            double *xs = pixels->x + pixels->count + done, *ys = pixels->y + pixels->count + done;
            SIMD for (int i = 0; i < LANES; i++) {
                xs[i] = x + i * step;
                ys[i] = y;
            }
        }
        add_stretch(pixels, row, part, cw_span_length(part));
        if (pixels->count == CW_RUN) flush_pixels(job, pixels);
        span.first = part.end;
    }
}

/* At `count` >= LANES pixels from -1 to 1. */
static void expand_series(const real *restrict series, int count, real *restrict values) {
    const real step = 2 / (real)(count - 1);
    for (int next = 0; next < count; next += LANES) {
        const int first = next < count - LANES ? next : count - LANES;
        real *part = values + first;
        SIMD for (int i = 0; i < LANES; i++) part[i] = series_at(series, (real)(first + i) * step - 1);
    }
}

static void flush_nodes(const cw_painting *job, queue *waiting) {
    batch *nodes = &waiting->nodes;
    evaluate(job, nodes);
    terms *series = nodes->blends;
    for (int i = 0; i < nodes->stretch_count; i++) {
        const real *values = nodes->values + (ptrdiff_t)i * CW_TERMS;
        SIMD for (int k = 0; k < CW_TERMS; k++) {
            real sum = 0;
            UNROLLED for (int node = 0; node < CW_TERMS; node++) sum +=
                values[node] * waiting->to_terms[node][k];
            series[i][k] = sum;
        }
    }
    for (int i = 0; i < nodes->stretch_count; i++) {
        const cw_span span = nodes->stretches[i].span;
        const int row = nodes->stretches[i].row, length = cw_span_length(span);
        double tail = 0;
        for (int k = CW_TERMS - 3; k < CW_TERMS; k++) tail += fabs((double)series[i][k]);
        if (tail <= job->capture->allowed[job->channel] / 4) {
            expand_series(series[i], length, row_of(job, row) + span.first);
        } else {
            if (waiting->longest > length * 3 / 4) waiting->longest = length * 3 / 4;
            queue_pixels(job, row, span, waiting);
        }
    }
    nodes->count = nodes->stretch_count = 0;
}

static void queue_nodes(const cw_painting *job, int row, cw_span span, queue *waiting) {
    const cw_slice *slice = job->capture->slice;
    const double middle = waiting->unit * cw_view_x(&slice->view, 0.5 * (span.first + span.end - 1));
    const double half = waiting->unit * slice->view.spacing * 0.5 * (cw_span_length(span) - 1);
    const double y = waiting->unit * cw_view_y(&slice->view, row);
    double *xs = waiting->nodes.x + waiting->nodes.count, *ys = waiting->nodes.y + waiting->nodes.count;
    SIMD for (int k = 0; k < CW_TERMS; k++) {
        xs[k] = middle + half * slice->nodes[k];
        ys[k] = y;
    }
    add_stretch(&waiting->nodes, row, span, CW_TERMS);
    if (waiting->nodes.count == CW_RUN) flush_nodes(job, waiting);
}

static void queue_span(const cw_painting *job, int row, cw_span span, queue *waiting) {
    const int length = cw_span_length(span), longest = waiting->longest;
    const cw_view *view = &job->capture->slice->view;
    /* The series may have a kink at the ball's centre, narrow enough to pass between nodes. */
    const bool near_centre =
        job->band->element == 0 && 10 * fabs(cw_view_y(view, row)) < length * view->spacing;
    if (length < SHORTEST_STRETCH || longest < 2 * LANES || near_centre)
        queue_pixels(job, row, span, waiting);
    else if (length <= longest)
        queue_nodes(job, row, span, waiting);
    else
        for (int piece = 0, pieces = (length + longest - 1) / longest; piece < pieces; piece++)
            queue_nodes(job, row, cw_span_piece(span, piece, pieces), waiting);
}

static void start_queue(const cw_painting *job, queue *waiting) {
    const cw_slice *slice = job->capture->slice;
    waiting->pixels.count = waiting->pixels.stretch_count = waiting->nodes.count =
        waiting->nodes.stretch_count = 0;
    waiting->unit = 1 / job->band->outer;
    /* The table has several angles for each wave. No more than 4 of its cells may lie between nodes. */
    const double cell = 2 * CW_PI * job->band->outer / job->angles;
    waiting->longest = (int)fmin(LONGEST_STRETCH, 4 * CW_TERMS * cell / slice->view.spacing);
    for (int node = 0; node < CW_TERMS; node++)
        for (int k = 0; k < CW_TERMS; k++) waiting->to_terms[node][k] = (real)slice->to_terms[node][k];
}

static void paint_band(const cw_painting *job, cw_span rows) {
    queue waiting;
    start_queue(job, &waiting);
    tabulate(&job->band->series[job->channel], job->angles, job->table);
    for (int row = rows.first; row < rows.end; row++) {
        cw_span spans[2];
        cw_view_spans(&job->capture->slice->view, job->annulus, row, spans);
        for (int side = 0; side < 2; side++) queue_span(job, row, spans[side], &waiting);
    }
    if (waiting.nodes.count > 0) flush_nodes(job, &waiting);
    if (waiting.pixels.count > 0) flush_pixels(job, &waiting.pixels);
}

static void paint_constant(const cw_painting *job, cw_span rows) {
    const real constant = (real)job->constant;
    for (int row = rows.first; row < rows.end; row++) {
        real *values = row_of(job, row);
        cw_span spans[2];
        cw_view_spans(&job->capture->slice->view, job->annulus, row, spans);
        for (const cw_span *span = spans; span < spans + 2; span++) {
            SIMD for (int column = span->first; column < span->end; column++) values[column] = constant;
        }
    }
}

static void set_annulus(const cw_painting *job) {
    const cw_span rows =
        cw_span_within(cw_view_bounds(&job->capture->slice->view, job->annulus).rows, job->rows);
    if (job->angles == 0)
        paint_constant(job, rows);
    else if (cw_span_length(rows) > 0)
        paint_band(job, rows);
}
