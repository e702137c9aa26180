/* The painter for pictures. */
typedef float real;
enum { SPLINE_ORDER = 4, ARCTANGENT_TERMS = 9 };
#define PAINTER cw_float_painter

#include "fields/planes/painter.h"
