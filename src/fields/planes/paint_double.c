/* The painter for data, and for pictures of fine differences. */
typedef double real;
enum { SPLINE_ORDER = 8, ARCTANGENT_TERMS = 19 };
#define PAINTER cw_double_painter

#include "fields/planes/painter.h"
