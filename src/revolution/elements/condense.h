/* Static condensation of a complex symmetric matrix: Cholesky's factorization, without conjugates, of its
 * first `inner` columns, which leaves the Schur complement in the rest.
 *
 * This is most of a solve's time. LAPACK has no partial factorization that uses the symmetry, and its general
 * one takes twice the arithmetic. There is no pivoting: a pivot is small only near a resonance of the element
 * with fixed sides, where pivoting within the element would not help either. */
#ifndef CW_REVOLUTION_CONDENSE_H
#define CW_REVOLUTION_CONDENSE_H

#include "numerics/lanes.h"
#include "revolution/elements/basis.h"

enum { CW_MOST_ROWS = CW_MOST_FUNCTIONS + 2 * CW_LANES }; /* with padding */

/* The lower triangle, in panels of CW_LANES rows. Both sizes count panels. */
typedef struct {
    int inner, size;
    cw_complex_lanes *entries;
} cw_panels;

/* The start of a panel, which holds its columns in turn; for `size`, the length of them all. */
static inline size_t cw_panel_start(int panel) {
    return (size_t)(CW_LANES * panel * (panel + 1) / 2);
}

/* For row >= column. */
static inline double complex cw_panel_entry(const cw_panels *matrix, int row, int column) {
    return cw_lane(&matrix->entries[cw_panel_start(row / CW_LANES) + (size_t)column], row % CW_LANES);
}

void cw_condense(const cw_panels *matrix);

/* Fills the inner unknowns of a vector, which come zeroed, from its others, for a condensed matrix and no
 * inner load. */
void cw_condensed_extend(const cw_panels *matrix, cw_complex_lanes *vector);

#endif
