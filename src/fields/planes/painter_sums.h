/* The part of painter.h that evaluates multipole sums.
 *
 * A point blends a few neighbouring rows of its annulus' table with a B-spline, and sums the blend at its
 * radius. Where pixels are dense, a stretch of a row is evaluated at Chebyshev points only, if that series
 * converges. */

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

/* Since T_(HALF + k) = 2 T_HALF T_k - T_(HALF - k), a series is the sum of (a_k + T_HALF b_k) T_k over k <
 * HALF. The tables hold a and then b, which halves the sum at each point. */
static void fold(const double *restrict series, double *restrict folded) {
    folded[0] = series[0];
    folded[HALF] = series[HALF];
    UNROLLED for (int k = 1; k < HALF; k++) {
        folded[k] = series[k] - series[CW_TERMS - k];
        folded[HALF + k] = 2 * series[HALF + k];
    }
}

/* Terms k and HALF + k are real functions of the angle, and travel as one complex function. Each order is
 * raised by as much as the spline will damp it. The table comes zeroed. */
static void tabulate(const cw_series *series, int angles, terms *table) {
    if (series->order_count == 0) return;
    double cosine[CW_TERMS], sine[CW_TERMS];
    fold(series->orders[0].cosine, cosine);
    for (int k = 0; k < CW_TERMS; k++) table[0][k] = (real)cosine[k];
    for (int m = 1; m < series->order_count && m < angles / 2; m++) {
        fold(series->orders[m].cosine, cosine);
        fold(series->orders[m].sine, sine);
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

static void tabulate_channels(const cw_painting *job) {
    const cw_polar_table *table = job->tables.first;
    for (ptrdiff_t channel = 0; channel < job->capture->slice->channels.count; channel++)
        tabulate(&table->annulus->series[channel], table->angles,
                 (terms *)table->rows + channel * (table->angles + CW_MIN_ANGLES));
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

/* Points that are evaluated together. */
typedef struct {
    _Alignas(64) double x[CW_RUN + LANES];
    double y[CW_RUN + LANES];
    real radial[CW_RUN], weights[SPLINE_ORDER][CW_RUN], values[CW_MAX_CHANNELS][CW_RUN];
    int cells[CW_RUN], angles[CW_RUN];
    const terms *rows[CW_RUN];
} batch;

static void locate(const cw_tables *tables, batch *points) {
    const double unit = 1 / tables->last->annulus->outer; /* so that floats hold lengths of any size */
    double squares[CW_RUN], distances[CW_RUN];
    real turns[CW_RUN];
    int left[CW_RUN];
    SIMD for (int i = 0; i < CW_RUN; i++) {
        const double x = points->x[i], y = points->y[i], side = copysign(1, x);
        squares[i] = x * x + y * y;
        distances[i] = sqrt(squares[i]);
        /* The angle from the nearer half of the x axis is twice that of the point (distance + |x|, y). */
        const real slope = (real)(unit * y * side) / (real)(unit * (distances[i] + fabs(x)) + 1e-30);
        turns[i] = (real)(1 / CW_PI) * arctangent(slope);
        left[i] = 1 - (int)side;
    }
    const cw_polar_table *table = tables->first;
    for (int i = 0; i < CW_RUN; i++) {
        while (squares[i] > table->limit && table < tables->last) table++;
        while (table > tables->first && squares[i] <= table[-1].limit) table--;
        points->radial[i] = (real)((distances[i] - table->middle) * table->scale);
        points->angles[i] = table->angles;
        points->rows[i] = table->rows;
    }
    SIMD for (int i = 0; i < CW_RUN; i++) {
        const int angles = points->angles[i];
        const real place = (real)angles * turns[i];
        const int cell = (int)(place + (real)angles);
        points->cells[i] = (cell + left[i] * (angles >> 2) + 1 - SPLINE_ORDER / 2) & (angles - 1);
        points->weights[0][i] = place - (real)(cell - angles);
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

/* Half a row, as a vector of the compiler's, which it would not find by itself. */
typedef real octet __attribute__((vector_size(HALF * sizeof(real)), aligned(sizeof(real)), may_alias));
_Static_assert(HALF == 8, "transpose is written for eight");

/* In three rounds, each of which is one instruction for each vector. */
static inline void transpose(octet v[HALF]) {
    octet w[HALF];
    UNROLLED for (int i = 0; i < HALF; i += 2) {
        const octet a = v[i], b = v[i + 1];
        w[i] = (octet){a[0], b[0], a[1], b[1], a[4], b[4], a[5], b[5]};
        w[i + 1] = (octet){a[2], b[2], a[3], b[3], a[6], b[6], a[7], b[7]};
    }
    octet x[HALF];
    UNROLLED for (int i = 0; i < HALF; i += 2) {
        const octet a = w[i - i % 4 / 2], b = w[i - i % 4 / 2 + 2];
        x[i] = (octet){a[0], a[1], b[0], b[1], a[4], a[5], b[4], b[5]};
        x[i + 1] = (octet){a[2], a[3], b[2], b[3], a[6], a[7], b[6], b[7]};
    }
    UNROLLED for (int i = 0; i < HALF / 2; i++) {
        const octet a = x[i], b = x[i + 4];
        v[i] = (octet){a[0], a[1], a[2], a[3], b[0], b[1], b[2], b[3]};
        v[i + 4] = (octet){a[4], a[5], a[6], a[7], b[4], b[5], b[6], b[7]};
    }
}

/* `top` is T_HALF at each point. */
static void evaluate_channel(ptrdiff_t channel, const real *restrict top, batch *points) {
    _Alignas(64) real blends[CW_RUN][HALF];
    for (int i = 0; i < CW_RUN; i++) {
        const terms *rows =
            points->rows[i] + channel * (points->angles[i] + CW_MIN_ANGLES) + points->cells[i];
        real weights[SPLINE_ORDER];
        UNROLLED for (int j = 0; j < SPLINE_ORDER; j++) weights[j] = points->weights[j][i];
        SIMD for (int k = 0; k < HALF; k++) {
            real a = weights[0] * rows[0][k], b = weights[0] * rows[0][HALF + k];
            UNROLLED for (int j = 1; j < SPLINE_ORDER; j++) {
                a += weights[j] * rows[j][k];
                b += weights[j] * rows[j][HALF + k];
            }
            blends[i][k] = a + top[i] * b;
        }
    }
    SIMD for (int i = 0; i < CW_RUN; i++) { /* Clenshaw's recurrence */
        const real t = points->radial[i];
        real sum = 0, before = 0;
        UNROLLED for (int k = HALF - 1; k > 0; k--) {
            const real next = blends[i][k] - before + 2 * t * sum;
            before = sum;
            sum = next;
        }
        points->values[channel][i] = blends[i][0] - before + t * sum;
    }
}

/* The same in whole vectors, where an octet fits one register. */
static void evaluate_octets(ptrdiff_t channel, const real *restrict top, batch *points) {
    for (int first = 0; first < CW_RUN; first += HALF) {
        octet blends[HALF];
        UNROLLED for (int lane = 0; lane < HALF; lane++) {
            const int i = first + lane;
            const octet *rows =
                (const octet *)(points->rows[i] + channel * (points->angles[i] + CW_MIN_ANGLES) +
                                points->cells[i]);
            octet a = points->weights[0][i] * rows[0], b = points->weights[0][i] * rows[1];
            UNROLLED for (ptrdiff_t j = 1; j < SPLINE_ORDER; j++) {
                a += points->weights[j][i] * rows[2 * j];
                b += points->weights[j][i] * rows[2 * j + 1];
            }
            blends[lane] = a + top[i] * b;
        }
        transpose(blends);
        const octet t = *(const octet *)(points->radial + first);
        octet sum = blends[HALF - 1], before = {0};
        UNROLLED for (int k = HALF - 2; k > 0; k--) { /* Clenshaw's recurrence */
            const octet next = blends[k] - before + 2 * t * sum;
            before = sum;
            sum = next;
        }
        *(octet *)(points->values[channel] + first) = blends[0] - before + t * sum;
    }
}

/* Fills the values of the first `count` points. */
static void evaluate(const cw_painting *job, int count, batch *points) {
    for (int i = count; i < CW_RUN; i++) {
        points->x[i] = points->x[0];
        points->y[i] = points->y[0];
    }
    locate(&job->tables, points);
    spline_weights(points);
    real top[CW_RUN];
    SIMD for (int i = 0; i < CW_RUN; i++) {
        top[i] = points->radial[i];
        UNROLLED for (int degree = 1; degree < HALF; degree *= 2) top[i] = 2 * top[i] * top[i] - 1;
    }
    for (int channel = 0; channel < job->capture->slice->channels.count; channel++)
        if (sizeof(octet) == 32 && job->capture->slice->vector != CW_VECTOR_PORTABLE)
            evaluate_octets(channel, top, points);
        else
            evaluate_channel(channel, top, points);
}

static void add_nodes(const cw_painting *job) {
    const cw_slice *slice = job->capture->slice;
    batch points;
    for (int first = 0; first < CW_TERMS * CW_TERMS; first += CW_RUN) {
        for (int start = 0; start < CW_RUN; start += CW_TERMS) {
            const double y =
                cw_view_y(job->tables.view, cw_node_within(slice, job->box.rows, (first + start) / CW_TERMS));
            SIMD for (int k = 0; k < CW_TERMS; k++) {
                points.x[start + k] = cw_view_x(job->tables.view, cw_node_within(slice, job->box.columns, k));
                points.y[start + k] = y;
            }
        }
        evaluate(job, CW_RUN, &points);
        for (ptrdiff_t channel = 0; channel < slice->channels.count; channel++) {
            double *nodes = job->nodes + channel * CW_TERMS * CW_TERMS + first;
            SIMD for (int i = 0; i < CW_RUN; i++) nodes[i] += points.values[channel][i];
        }
    }
}

/* ---- Rows ---- */

typedef struct {
    int row;
    cw_span span;
} stretch;

enum { STRETCHES_OF_A_BATCH = CW_RUN / CW_TERMS };

/* Stretches that wait to be evaluated at each pixel, and at CW_TERMS nodes. */
typedef struct {
    batch pixels, nodes;
    int pixel_count, by_pixel_count, by_node_count;
    stretch by_pixel[CW_RUN], by_node[STRETCHES_OF_A_BATCH * CW_LARGEST_BLOCK / 4];
    int longest; /* that is still expected to converge */
} queue;

static void flush_pixels(const cw_painting *job, queue *waiting) {
    evaluate(job, waiting->pixel_count, &waiting->pixels);
    for (int channel = 0; channel < job->capture->slice->channels.count; channel++) {
        const real *value = waiting->pixels.values[channel];
        for (const stretch *each = waiting->by_pixel; each < waiting->by_pixel + waiting->by_pixel_count;
             each++) {
            real *values = pixel_of(&job->canvas, channel, each->span.first, each->row);
            const int count = cw_span_length(each->span);
            SIMD for (int i = 0; i < count; i++) values[i] += value[i];
            value += count;
        }
    }
    waiting->pixel_count = waiting->by_pixel_count = 0;
}

static void queue_pixels(const cw_painting *job, int row, cw_span span, queue *waiting) {
    const cw_view *view = job->tables.view;
    const double y = cw_view_y(view, row);
    while (span.first < span.end) {
        const cw_span part = cw_span_within(span, (cw_span){0, span.first + CW_RUN - waiting->pixel_count});
        for (int done = 0; done < cw_span_length(part); done += LANES) {
            double *xs = waiting->pixels.x + waiting->pixel_count + done,
                   *ys = waiting->pixels.y + waiting->pixel_count + done;
            SIMD for (int i = 0; i < LANES; i++) {
                xs[i] = cw_view_x(view, part.first + done + i);
                ys[i] = y;
            }
        }
        waiting->by_pixel[waiting->by_pixel_count++] = (stretch){row, part};
        waiting->pixel_count += cw_span_length(part);
        if (waiting->pixel_count == CW_RUN) flush_pixels(job, waiting);
        span.first = part.end;
    }
}

static void queue_span(const cw_painting *job, int row, cw_span span, queue *waiting) {
    const int length = cw_span_length(span), longest = waiting->longest;
    if (length < CW_SHORTEST_STRETCH || longest < 2 * LANES)
        queue_pixels(job, row, span, waiting);
    else if (length <= longest)
        waiting->by_node[waiting->by_node_count++] = (stretch){row, span};
    else
        for (int piece = 0, pieces = (length + longest - 1) / longest; piece < pieces; piece++)
            waiting->by_node[waiting->by_node_count++] = (stretch){row, cw_span_piece(span, piece, pieces)};
}

/* Adds a series at `count` pixels from -1 to 1. With u = T_2(t), its even terms are a series in T_k(u), and
 * its odd ones t times a series in V_k(u), which has the same recurrence. So t and -t share the work. */
static void add_stretch(const real *restrict series, int count, real *restrict values) {
    _Alignas(64) real room[LANES + CW_LARGEST_BLOCK + LANES];
    real *line = room + LANES;
    const real step = 1 / (real)(count - 1);
    for (int first = count / 2; first < count; first += LANES) {
        real left[LANES], right[LANES];
        SIMD for (int i = 0; i < LANES; i++) {
            const real t = (real)(2 * (first + i) + 1 - count) * step, twice_u = 4 * t * t - 2;
            real even = series[CW_TERMS - 2], odd = series[CW_TERMS - 1], even_before = 0, odd_before = 0;
            UNROLLED for (int k = CW_TERMS - 4; k >= 0; k -= 2) {
                const real next_even = series[k] - even_before + twice_u * even;
                const real next_odd = series[k + 1] - odd_before + twice_u * odd;
                even_before = even;
                odd_before = odd;
                even = next_even;
                odd = next_odd;
            }
            even -= (real)0.5 * twice_u * even_before;
            odd = t * (odd - odd_before);
            left[i] = even - odd;
            right[i] = even + odd;
        }
        SIMD for (int i = 0; i < LANES; i++) line[count - LANES - first + i] = left[LANES - 1 - i];
        memcpy(line + first, right, sizeof right);
    }
    memset(line + count, 0, LANES * sizeof *line);
    for (int first = 0; first < count; first += LANES) {
        SIMD for (int i = 0; i < LANES; i++) values[first + i] += line[first + i];
    }
}

/* Fits the series of one stretch of the batch, and adds them if they all converge. */
static bool fit_stretch(const cw_painting *job, const batch *nodes, ptrdiff_t index, stretch where) {
    const int channel_count = job->capture->slice->channels.count;
    _Alignas(64) terms series[CW_MAX_CHANNELS];
    for (int channel = 0; channel < channel_count; channel++) {
        combine_rows(nodes->values[channel] + index * CW_TERMS, job->to_terms, CW_TERMS, series[channel]);
        double tail = 0;
        for (int k = CW_TERMS - 3; k < CW_TERMS; k++) tail += fabs((double)series[channel][k]);
        if (!(tail <= job->capture->allowed[channel] / 4)) return false;
    }
    for (int channel = 0; channel < channel_count; channel++)
        add_stretch(series[channel], cw_span_length(where.span),
                    pixel_of(&job->canvas, channel, where.span.first, where.row));
    return true;
}

/* Takes the last stretches. One that fails shortens all that follow, and comes back in pieces. */
static void flush_nodes(const cw_painting *job, queue *waiting) {
    const cw_view *view = job->tables.view;
    const int count =
        waiting->by_node_count < STRETCHES_OF_A_BATCH ? waiting->by_node_count : STRETCHES_OF_A_BATCH;
    stretch taken[STRETCHES_OF_A_BATCH];
    for (ptrdiff_t i = 0; i < count; i++) {
        taken[i] = waiting->by_node[--waiting->by_node_count];
        const cw_span span = taken[i].span;
        const double middle = cw_view_x(view, 0.5 * (span.first + span.end - 1)),
                     y = cw_view_y(view, taken[i].row);
        const double half = view->spacing * 0.5 * (cw_span_length(span) - 1);
        double *xs = waiting->nodes.x + i * CW_TERMS, *ys = waiting->nodes.y + i * CW_TERMS;
        SIMD for (int k = 0; k < CW_TERMS; k++) {
            xs[k] = middle + half * job->capture->slice->nodes[k];
            ys[k] = y;
        }
    }
    evaluate(job, count * CW_TERMS, &waiting->nodes);
    for (int i = 0; i < count; i++) {
        if (fit_stretch(job, &waiting->nodes, i, taken[i])) continue;
        const int shorter = cw_span_length(taken[i].span) * 3 / 4;
        if (waiting->longest > shorter) waiting->longest = shorter;
        queue_span(job, taken[i].row, taken[i].span, waiting);
    }
}

static void add_rows(const cw_painting *job) {
    const cw_tables *tables = &job->tables;
    const cw_annulus pixels = {tables->first->annulus->pixels.inner, tables->last->limit};
    const cw_span rows = cw_span_within(cw_view_bounds(tables->view, pixels).rows, job->box.rows);
    double longest = CW_LARGEST_BLOCK;
    for (const cw_polar_table *table = tables->first; table <= tables->last; table++)
        longest = fmin(longest, table->longest);
    queue waiting;
    waiting.pixel_count = waiting.by_pixel_count = waiting.by_node_count = 0;
    waiting.longest = (int)longest;
    for (int row = rows.first; row < rows.end; row++) {
        cw_span spans[2];
        cw_view_spans(tables->view, pixels, row, spans);
        for (int side = 0; side < 2; side++) {
            const cw_span span = cw_span_within(spans[side], job->box.columns);
            /* A sum may have a kink at its centre, narrow enough to pass between nodes. */
            if (pixels.inner < 0 &&
                10 * fabs(cw_view_y(tables->view, row)) < cw_span_length(span) * tables->view->spacing)
                queue_pixels(job, row, span, &waiting);
            else
                queue_span(job, row, span, &waiting);
            while (waiting.by_node_count >= STRETCHES_OF_A_BATCH) flush_nodes(job, &waiting);
        }
    }
    while (waiting.by_node_count > 0) flush_nodes(job, &waiting);
    if (waiting.pixel_count > 0) flush_pixels(job, &waiting);
}
