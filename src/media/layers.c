/* Cutting a shell into smooth layers. */
#include "media/layers.h"

#include "numerics/sort.h"

#include <math.h>
#include <string.h>

/* As fractions of the shell's thickness: */
static const double SAME_CUT = 1e-9;
static const double NARROW_FEATURE = 1.0 / 256;
static const double FINEST_GRADING = 1e-6;

static cw_status too_many(const cw_stack *stack) {
    return CW_FAIL(stack->shell.error, CW_LIMIT,
                   "with its kinks and jumps, the geometry has more layers than the limit of %d",
                   CW_MAX_LAYERS);
}

/* A copy of a list with room for twice `needed` items, or NULL. */
static void *grown(const cw_stack *stack, const void *list, size_t count, size_t size, size_t needed,
                   size_t *capacity) {
    void *longer = cw_pool_take(stack->scratch, 2 * needed, size, stack->shell.error);
    if (longer && count > 0) memcpy(longer, list, count * size);
    *capacity = 2 * needed;
    return longer;
}

cw_status cw_stack_cut(cw_stack *stack, double r) {
    const cw_shell_context *shell = &stack->shell;
    double same = fmax(SAME_CUT * (shell->outer - shell->inner), CW_TOUCHING * shell->outer);
    if (r - shell->inner < same || shell->outer - r < same) return CW_OK;
    for (size_t i = 0; i < stack->cut_count; i++)
        if (fabs(r - stack->cuts[i]) < same) return CW_OK;
    if (stack->cut_count == CW_MAX_LAYERS) return too_many(stack);
    if (stack->cut_count == stack->cut_capacity)
        stack->cuts = grown(stack, stack->cuts, stack->cut_count, sizeof *stack->cuts, stack->cut_count + 8,
                            &stack->cut_capacity);
    if (!stack->cuts) return CW_NO_MEMORY;
    stack->cuts[stack->cut_count++] = r;
    return CW_OK;
}

static double clearance(const cw_stack *stack, double r) {
    double least = fmin(r - stack->shell.inner, stack->shell.outer - r);
    for (size_t i = 0; i < stack->cut_count; i++) least = fmin(least, fabs(r - stack->cuts[i]));
    return least;
}

cw_status cw_stack_cut_profile(cw_stack *stack, cw_profile profile) {
    const cw_table *table = profile.table;
    if (!table) return CW_OK;
    for (size_t i = 0; i < table->break_count; i++) CW_TRY(cw_stack_cut(stack, table->breaks[i]));
    /* No layer is left far wider than one of the table's pieces, so sampling a layer misses nothing. */
    double thickness = stack->shell.outer - stack->shell.inner;
    for (size_t i = 1; i < table->piece_count; i++) {
        double r = table->edges[i], width = fmin(r - table->edges[i - 1], table->edges[i + 1] - r);
        if (width < NARROW_FEATURE * thickness &&
            clearance(stack, r) > fmax(1.5 * width, FINEST_GRADING * thickness))
            CW_TRY(cw_stack_cut(stack, r));
    }
    return CW_OK;
}

cw_status cw_stack_divide(cw_stack *stack, size_t *first) {
    size_t count = stack->cut_count > 0 ? cw_sort_unique(stack->cuts, stack->cut_count) : 0;
    if (stack->layer_count + count + 1 > CW_MAX_LAYERS) return too_many(stack);
    if (stack->layer_count + count + 1 > stack->layer_capacity)
        stack->layers = grown(stack, stack->layers, stack->layer_count, sizeof *stack->layers,
                              stack->layer_count + count + 4, &stack->layer_capacity);
    if (!stack->layers) return CW_NO_MEMORY;
    *first = stack->layer_count;
    for (size_t i = 0; i <= count; i++)
        stack->layers[stack->layer_count++] =
            (cw_layer){.inner = i > 0 ? stack->cuts[i - 1] : stack->shell.inner,
                       .outer = i < count ? stack->cuts[i] : stack->shell.outer};
    stack->cut_count = 0;
    return CW_OK;
}
