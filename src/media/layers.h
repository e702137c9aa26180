/* How each kind of medium turns a shell into smooth layers. For src/media alone. */
#ifndef CW_MEDIA_LAYERS_H
#define CW_MEDIA_LAYERS_H

#include "media/body.h"
#include "media/profile.h"

/* Each kind of medium puts this first in a struct of its own. */
struct cw_layer_tables {
    void (*dispersion)(const cw_layer *layer, cw_coefficient coefficient, double r,
                       cw_dispersion *dispersion);
    bool self_dual, complex_valued, harmonic;
};

/* The layers so far, and the radii at which the shell in hand will be cut. Both grow in `scratch`. */
typedef struct {
    cw_shell_context shell;
    cw_layer *layers;
    double *cuts;
    size_t layer_count, cut_count, layer_capacity, cut_capacity;
    cw_pool *scratch;
} cw_stack;

cw_status cw_stack_cut(cw_stack *stack, double r);

/* Cuts at a profile's kinks and jumps, and round its features that are far narrower than the shell. */
cw_status cw_stack_cut_profile(cw_stack *stack, cw_profile profile);

/* Appends the shell's layers between its cuts, with only their radii set. The first is layers[*first]. */
cw_status cw_stack_divide(cw_stack *stack, size_t *first);

cw_status cw_stack_general(cw_stack *stack, const cw_medium *medium);
cw_status cw_stack_cloak(cw_stack *stack, const cw_medium *medium);

#endif
