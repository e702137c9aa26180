/* Wigner's matrix d(pi/2), from which any rotation of spherical harmonics is made.
 *
 * A `pattern` of degree l holds the coefficients of the real harmonics of harmonics.h: cosines for the orders
 * m >= 0 and sines for m > 0. A `spin` by an angle turns each pair (cosine, sine) by m times that angle. In
 * the frame of Euler angles a, b, c, a pattern is spun by a + pi/2, given a quarter turn, spun by b - pi,
 * given another, and spun by c + pi/2. */
#ifndef CW_HARMONICS_ROTATION_H
#define CW_HARMONICS_ROTATION_H

#include <stddef.h>

/* Fills matrix[k stride + m] for 0 <= k, m <= degree <= 2000. A quarter turn makes the new cosine of order k
 * from row k and the cosines for which degree + k + m is even, and the new sine from the other sines. */
void cw_quarter_turn(int degree, ptrdiff_t stride, double *matrix);

#endif
