/* The units in which a picture shows lengths and times. */
#include "pictures/units.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const double LIGHT_SPEED = 299792458; /* metres a second */

typedef struct {
    const char *name, *shown;
    double size;
} unit;

/* In metres and in seconds, by falling size. Other spellings follow, with the micro sign and with mu. */
static const unit LENGTHS[] = {
    {"km", "km", 1e3},      {"m", "m", 1},          {"cm", "cm", 1e-2},       {"mm", "mm", 1e-3},
    {"um", "µm", 1e-6},     {"nm", "nm", 1e-9},     {"pm", "pm", 1e-12},      {"µm", "µm", 1e-6},
    {"μm", "µm", 1e-6},     {"micron", "µm", 1e-6}, {"angstrom", "Å", 1e-10}, {"Å", "Å", 1e-10},
    {"\u212b", "Å", 1e-10}, {NULL, NULL, 0}};
static const unit TIMES[] = {
    {"s", "s", 1},       {"ms", "ms", 1e-3},  {"us", "µs", 1e-6}, {"ns", "ns", 1e-9}, {"ps", "ps", 1e-12},
    {"fs", "fs", 1e-15}, {"as", "as", 1e-18}, {"µs", "µs", 1e-6}, {"μs", "µs", 1e-6}, {NULL, NULL, 0}};

static const unit *named(const unit *units, const char *name) {
    while (units->name && strcmp(units->name, name) != 0) units++;
    return units;
}

/* The largest that is not above `metres`; or the smallest. */
static const unit *length_for(double metres) {
    const unit *length = LENGTHS;
    while (length->size > metres * (1 + 1e-9) && length[1].size < length->size) length++;
    return length;
}

cw_status cw_units_of(const cw_picture *picture, cw_units *units, cw_error *error) {
    const char *text = picture->unit ? picture->unit : "";
    double metres = picture->unit_metres;
    if (strlen(text) > CW_MAX_UNIT)
        return CW_FAIL(error, CW_LIMIT, "'unit' is longer than the limit of %d bytes", CW_MAX_UNIT);
    if (metres != 0 && !(metres >= 1e-30 && metres <= 1e30))
        return CW_FAIL(error, CW_INVALID, "'unit' must be from 1e-30 to 1e30 metres, not %g", metres);
    const unit *length = metres > 0 ? length_for(metres) : named(LENGTHS, text);
    if (metres == 0) metres = length->size;
    *units = (cw_units){.length_factor = length->name ? metres / length->size : 1};
    units->time_factor = units->length_factor;
    (void)snprintf(units->length, sizeof units->length, "%s", length->name ? length->shown : text);
    if (!picture->time_unit) return CW_OK;
    const unit *time = named(TIMES, picture->time_unit);
    if (!time->name)
        return CW_FAIL(error, CW_INVALID, "'time_unit' must be s, ms, us, ns, ps, fs or as, not \"%.40s\"",
                       picture->time_unit);
    if (!length->name)
        return CW_FAIL(error, CW_INVALID,
                       "'time_unit' needs the size of the length unit; give 'unit' as a name or in metres, "
                       "as in unit = \"nm\" or unit = 1e-9");
    (void)snprintf(units->time, sizeof units->time, "%s", time->shown);
    units->time_factor = metres / LIGHT_SPEED / time->size;
    return CW_OK;
}
