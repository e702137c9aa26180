/* What the poles of a layer store and dissipate. */
#ifndef CW_MEDIA_LOSS_H
#define CW_MEDIA_LOSS_H

#include "media/body.h"

/* The energy density of a term's oscillator, which is the work done on it less its loss:
 * strength (p'^2 + stiffness p^2) / 2 for order 2, and strength damping p^2 / 2 for order 1, where p' counts
 * as 0. `a` and `b` each hold p and p', and the squares are their products. */
static inline double cw_pole_energy(const cw_term *term, const double a[2], const double b[2]) {
    double spring = term->order == 2 ? term->stiffness : term->damping;
    return creal(term->strength) / 2 * (spring * a[0] * b[0] + a[1] * b[1]);
}

/* Whether a coefficient of a layer has a damped pole. */
static inline bool cw_is_damped(const cw_layer *layer, cw_coefficient coefficient) {
    enum { PLACES = 5 }; /* a damping that is graded is not zero at all of them */
    for (int place = 0; layer->dispersive && place < (layer->graded ? PLACES : 1); place++) {
        cw_dispersion medium;
        cw_layer_dispersion(layer, coefficient, layer->outer - (layer->outer - layer->inner) * place / PLACES,
                            &medium);
        for (int i = 0; i < medium.term_count; i++)
            if (medium.terms[i].order == 1 || medium.terms[i].damping != 0) return true;
    }
    return false;
}

#endif
