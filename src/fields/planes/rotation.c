/* Turning angular patterns by spins and quarter turns, as harmonics/rotation.h describes. */
#include "fields/planes/rotation.h"

#include "harmonics/rotation.h"
#include "numerics/vector.h"

#include <string.h>

enum { SPINS = 3 };

typedef struct {
    int degree;
    double *matrix;            /* [k][m] for 0 <= k, m <= degree */
    double (*spins[SPINS])[2]; /* cos and sin of m times each angle about z */
    double *copy;
} turner;

/* `pattern` points at order 0. Cosines mix where l + k + m is even, and sines where it is odd. */
static void quarter_turn(const turner *self, double *pattern) {
    const int l = self->degree;
    double *old = self->copy + l;
    memcpy(self->copy, pattern - l, (size_t)(2 * l + 1) * sizeof *pattern);
    for (int k = 0; k <= l; k++) {
        const double *row = self->matrix + (ptrdiff_t)k * (l + 1);
        double cosine = 0, sine = 0;
        for (int m = (l + k) % 2; m <= l; m += 2) cosine += row[m] * old[m];
        for (int m = (l + k) % 2 + 1; m <= l; m += 2) sine += row[m] * old[-m];
        pattern[-k] = sine;
        pattern[k] = cosine;
    }
}

static void spin(const turner *self, int which, double *pattern) {
    for (int m = 1; m <= self->degree; m++) {
        const double *turn = self->spins[which][m], cosine = pattern[m], sine = pattern[-m];
        pattern[m] = turn[0] * cosine + turn[1] * sine;
        pattern[-m] = turn[0] * sine - turn[1] * cosine;
    }
}

static cw_status turner_new(int lmax, const double axes[3][3], cw_pool *pool, turner *self, cw_error *error) {
    const double *z = axes[2], a = atan2(z[1], z[0]), b = atan2(hypot(z[0], z[1]), z[2]);
    const double theta[3] = {cos(b) * cos(a), cos(b) * sin(a), -sin(b)}, phi[3] = {-sin(a), cos(a), 0};
    const double c = atan2(cw_dot(axes[0], phi), cw_dot(axes[0], theta));
    const double angles[SPINS] = {a + CW_PI / 2, b - CW_PI, c + CW_PI / 2};
    self->degree = -1;
    CW_ALLOCATE(pool, self->matrix, (lmax + 1) * (lmax + 1), error);
    CW_ALLOCATE(pool, self->copy, 2 * lmax + 1, error);
    for (int i = 0; i < SPINS; i++) {
        CW_ALLOCATE(pool, self->spins[i], lmax + 1, error);
        for (int m = 0; m <= lmax; m++) {
            self->spins[i][m][0] = cos(m * angles[i]);
            self->spins[i][m][1] = sin(m * angles[i]);
        }
    }
    return CW_OK;
}

static bool is_identity(const double axes[3][3]) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            if (axes[i][j] != (i == j)) return false;
    return true;
}

cw_status cw_modes_turn(size_t count, const cw_mode *modes, const double axes[3][3], cw_pool *pool,
                        const cw_mode **turned, cw_error *error) {
    *turned = modes;
    if (count == 0) return CW_OK;
    const bool turns = !is_identity(axes);
    CW_SCRATCH(scratch);
    turner self;
    CW_TRY(turner_new(turns ? modes[count - 1].degree : 0, axes, &scratch, &self, error));
    size_t factors = 0;
    for (size_t i = 0; i < count; i++) factors += (size_t)(2 * modes[i].degree + 1);
    cw_mode *made;
    double *pattern;
    CW_ALLOCATE(pool, made, count, error);
    CW_ALLOCATE(pool, pattern, factors, error);
    for (size_t i = 0; i < count; i++) {
        const int l = modes[i].degree;
        if (turns && l != self.degree) cw_quarter_turn(l, l + 1, self.matrix);
        self.degree = l;
        if (modes[i].pattern)
            memcpy(pattern, modes[i].pattern, (size_t)(2 * l + 1) * sizeof *pattern);
        else
            pattern[l + modes[i].order] = 1;
        for (int which = 0; turns && which < SPINS; which++) {
            if (which > 0) quarter_turn(&self, pattern + l);
            spin(&self, which, pattern + l);
        }
        made[i] = modes[i];
        made[i].pattern = pattern;
        pattern += 2 * l + 1;
    }
    *turned = made;
    return CW_OK;
}
