/* The recurrences of axial.c, which includes this once for each precision. It defines NAMED(name), the types
 * `real` and `value` (all four lanes, or the one in `lane`), CONSTANTS, READ(lanes) and WRITE(lanes, value).
 */

/* The columns n = 1 of the orders 0 and 1, from f_p = i^p z_p(k d). With lambda the helicity, they are
 *
 *     sqrt(3 l (l + 1) / (2 (2 l + 1))) (f_(l-1) - f_(l+1)),
 *     sqrt(3 (2 l + 1)) / 2 (lambda f_l + ((l + 1) f_(l-1) + l f_(l+1)) / (2 l + 1)). */
static inline void NAMED(first_column)(const axial *job, int lane, int m, value *column) {
    const real *root = job->translator->CONSTANTS.root;
    const double *rise = job->link->ends[0]->rise, *fall = job->link->ends[0]->fall;
    for (int l = 1; l < job->rows + job->columns; l++) {
        const value below = READ(job->waves[l - 1]) * rise[l], above = READ(job->waves[l + 1]) * fall[l + 1];
        const real norm = root[3] / (2 * root[2 * l + 1]);
        if (m == 0)
            column[l] = (norm * root[2] * root[l] * root[l + 1]) * (below - above);
        else
            column[l] = norm * ((real)(2 * l + 1) * READ(HELICITY) * READ(job->waves[l]) +
                                (real)(l + 1) * below + (real)l * above);
    }
    (void)lane;
}

/* From the column n = m of order m to that of order m + 1, since y_(m+1)^(m+1) is a multiple of sin theta
 * y_m^m, and sin theta y_l^(m+1) is a sum of y^m of the degrees l - 1, l and l + 1. */
static inline void NAMED(next_order)(const axial *job, int lane, int m, value *column) {
    const real *root = job->translator->CONSTANTS.root, *side = job->translator->CONSTANTS.side;
    const real *middle = job->translator->CONSTANTS.middle;
    const double *rise = job->link->ends[0]->rise, *fall = job->link->ends[0]->fall;
    const real norm =
        root[2 * m + 3] * root[m + 1] / (root[2 * m] * root[m + 2]) * job->link->ends[1]->rise[m + 1];
    value below = column[m];
    for (int l = m + 1; l < job->rows + job->columns - m; l++) {
        const value same = column[l];
        column[l] = norm * ((root[l + m] * root[l + m + 1] * side[l] * rise[l]) * below -
                            (root[l - m] * root[l + m + 1] * middle[l]) * READ(HELICITY) * same -
                            (root[l - m] * root[l - m + 1] * side[l + 1] * fall[l + 1]) * column[l + 1]);
        below = same;
    }
    (void)lane;
}

/* The entries l >= n of one order, and by symmetry the others. With x y_l = a_(l+1) y_(l+1) + b_l y_l + a_l
 * y_(l-1),
 *
 *     a_(n+1) I(l, n+1) = a_(l+1) I(l+1, n) + a_l I(l-1, n) + (b_l - b_n) I(l, n) - a_n I(l, n-1). */
static inline void NAMED(fill_order)(const axial *job, int lane, int m, const value *first, value *space,
                                     cw_lanes *table) {
    const real *root = job->translator->CONSTANTS.root, *side = job->translator->CONSTANTS.side;
    const real *middle = job->translator->CONSTANTS.middle;
    const cw_end *const *ends = job->link->ends;
    const int least = m > 1 ? m : 1, top = job->rows + job->columns - least, *degrees = job->link->degrees;
    const ptrdiff_t height = degrees[0] - least + 1;
    value *now = space, *before = now + top + 1, *diagonal = before + top + 1;
    real *up = (void *)(diagonal + top + 1), *down = up + top + 1, *a = down + top + 1;
    for (int l = least; l <= top; l++) {
        a[l] = root[l + m] * root[l - m] * side[l];
        up[l - 1] = a[l] * ends[0]->fall[l];
        down[l] = a[l] * ends[0]->rise[l];
        diagonal[l] = (m * middle[l]) * READ(HELICITY);
        now[l] = first[l];
        before[l] = 0 * READ(HELICITY);
    }
    for (int n = least;; n++) {
        cw_lanes *column = table + (n - least) * height - least;
        for (int l = n; l <= degrees[0]; l++) WRITE(column[l], now[l]);
        double rescale = 1;
        for (int l = n + 1; l <= degrees[1]; l++) {
            rescale *= ends[0]->fall[l] * ends[1]->rise[l];
            WRITE(table[(l - least) * height + n - least], rescale * now[l]);
        }
        if (n == job->columns) break;
        const real scale = ends[1]->rise[n + 1] / a[n + 1], back = a[n] * ends[1]->rise[n];
        const value own = diagonal[n];
        for (int l = n + 1; l < job->rows + job->columns - n; l++)
            before[l] = scale * (up[l] * now[l + 1] + down[l] * now[l - 1] + (diagonal[l] - own) * now[l] -
                                 back * before[l]);
        value *swap = now;
        now = before;
        before = swap;
    }
    (void)lane;
}

static inline void NAMED(fill)(const axial *job, int lane) {
    value *first = job->space, *space = first + job->rows + job->columns + 1;
    cw_lanes *table = job->table;
    for (int m = 0; m <= job->columns; m++) {
        const int least = m > 1 ? m : 1;
        if (m <= 1)
            NAMED(first_column)(job, lane, m, first);
        else
            NAMED(next_order)(job, lane, m - 1, first);
        NAMED(fill_order)(job, lane, m, first, space, table);
        table += (ptrdiff_t)(job->link->degrees[0] - least + 1) * (job->link->degrees[1] - least + 1);
    }
}

#undef NAMED
#undef real
#undef value
#undef CONSTANTS
#undef READ
#undef WRITE
