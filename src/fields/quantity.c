/* The scalar quantities that a slice can show. */
#include "fields/slice.h"

#include <string.h>

static bool parse_vector(char letter, cw_quantity *quantity) {
    static const char fields[] = "EHDB";
    const char *found = letter ? strchr(fields, letter) : NULL;
    if (found) quantity->field = (cw_field)(found - fields);
    if (letter == 'S') quantity->kind = CW_QUANTITY_POYNTING;
    return found || letter == 'S';
}

static bool parse_component(const char *name, cw_quantity *quantity) {
    static const char *const names[] = {"x", "y", "z", "r", "theta", "phi"};
    for (quantity->component = CW_COMPONENT_X; quantity->component <= CW_COMPONENT_PHI; quantity->component++)
        if (strcmp(name, names[quantity->component]) == 0) return true;
    return false;
}

cw_status cw_quantity_parse(const char *name, cw_quantity *quantity, cw_error *error) {
    *quantity = (cw_quantity){.component = CW_COMPONENT_MAGNITUDE};
    if (strcmp(name, "energy") == 0) {
        quantity->kind = CW_QUANTITY_ENERGY;
        return CW_OK;
    }
    if (name[0] == '|' && parse_vector(name[1], quantity) && strcmp(name + 2, "|") == 0) return CW_OK;
    if (parse_vector(name[0], quantity) && parse_component(name + 1, quantity)) return CW_OK;
    return CW_FAIL(error, CW_INVALID,
                   "unknown field \"%.40s\"; give one such as Dz, Er, Htheta, Bphi, |E|, Sx, |S| or energy",
                   name);
}

bool cw_quantity_is_signed(cw_quantity quantity) {
    return quantity.kind != CW_QUANTITY_ENERGY && quantity.component != CW_COMPONENT_MAGNITUDE;
}
