/* Evaluating and differentiating a table. tabulate.c makes one. */
#include "numerics/table.h"

#include "numerics/sort.h"
#include "numerics/vector.h"

/* A break is located only this well, relative to the interval that it ends. */
static const double BREAK_MARGIN = 1e-8;

void cw_chebyshev_cosines(double cosines[CW_TABLE_TERMS][CW_TABLE_TERMS]) {
    for (int k = 0; k < CW_TABLE_TERMS; k++)
        for (int j = 0; j < CW_TABLE_TERMS; j++)
            cosines[k][j] = cos(CW_PI * (k * (2 * j + 1) % (4 * CW_TABLE_TERMS)) / (2 * CW_TABLE_TERMS));
}

static size_t piece_at(const cw_table *table, double x) {
    return cw_interval_of(table->edges, table->piece_count, x);
}

static double clamp(double x, double low, double high) {
    return x < low ? low : x > high ? high : x;
}

/* `reach` bounds the extrapolation, in half widths from the piece's middle. */
static double piece_value(const cw_table *table, size_t piece, double x, double reach) {
    double low = table->edges[piece], high = table->edges[piece + 1];
    double local = clamp(((x - low) - (high - x)) / (high - low), -reach, reach);
    return cw_chebyshev(table->coefficients + piece * CW_TABLE_TERMS, local);
}

double cw_table_at(const cw_table *table, double x) {
    if (table->constant) return table->coefficients[0];
    return piece_value(table, piece_at(table, x), x, 1);
}

double cw_table_within(const cw_table *table, double x, double low, double high) {
    if (table->constant) return table->coefficients[0];
    double margin = BREAK_MARGIN * (high - low);
    return piece_value(table, piece_at(table, clamp(x, low + margin, high - margin)), x, 1.001);
}

static void differentiate(const double *series, double width, double *slope) {
    for (int k = CW_TABLE_TERMS - 1; k > 0; k--)
        slope[k - 1] = (k + 1 < CW_TABLE_TERMS ? slope[k + 1] : 0) + 4 * k * series[k] / width;
    slope[0] /= 2;
}

cw_status cw_table_derivative(const cw_table *table, cw_pool *pool, cw_table *derivative, cw_error *error) {
    double *slopes, peak = 0;
    bool constant = true;
    CW_ALLOCATE(pool, slopes, table->piece_count * CW_TABLE_TERMS, error);
    for (size_t piece = 0; piece < table->piece_count; piece++) {
        double *slope = slopes + piece * CW_TABLE_TERMS;
        differentiate(table->coefficients + piece * CW_TABLE_TERMS,
                      table->edges[piece + 1] - table->edges[piece], slope);
        for (int k = 0; k <= CW_TABLE_TERMS; k++)
            peak = fmax(peak, fabs(cw_chebyshev(slope, 2.0 * k / CW_TABLE_TERMS - 1)));
        for (int k = 0; k < CW_TABLE_TERMS; k++) constant = constant && slope[k] == (k == 0 ? slopes[0] : 0);
    }
    *derivative = *table;
    derivative->coefficients = slopes;
    derivative->peak = peak;
    derivative->constant = constant;
    return CW_OK;
}
