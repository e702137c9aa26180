/* The regular Riccati-Bessel functions psi_l(x) = x j_l(x). */
#ifndef CW_NUMERICS_RICCATI_H
#define CW_NUMERICS_RICCATI_H

/* Values and slopes for l = 0 .. lmax, at x > 0. The cost grows with lmax and x. High degrees underflow to 0.
 */
void cw_riccati_regular(int lmax, double x, double *values, double *slopes);

#endif
