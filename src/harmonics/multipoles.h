/* Multipoles at one frequency, in a uniform, isotropic medium.
 *
 * Fields go as exp(-i omega t). The frequency is complex: Im omega > 0 on a Bromwich contour, where the
 * Laplace variable is s = -i omega, and Re omega may have either sign. With Jackson's orthonormal X_lm and
 * the Condon-Shortley phase, M = z_l(k r) X_lm and N = curl M / k, and
 *
 *     E = sum of a_lm N_lm + b_lm M_lm,       H = -i admittance (sum of a_lm M_lm + b_lm N_lm).
 *
 * The a are the electric coefficients and the b the magnetic ones. A `basis` scales them to a sphere of
 * radius R, so that no degree overflows:
 *
 *     outgoing: z_l = h_l(k r) / h_l(k R),       regular: z_l = j_l(k r) h_l(k R).
 *
 * A `profile` is the radial part of one multipole. All functions here may run on any thread. */
#ifndef CW_HARMONICS_MULTIPOLES_H
#define CW_HARMONICS_MULTIPOLES_H

#include "base/pool.h"

#include <complex.h>

/* A uniform, isotropic medium at one frequency. */
typedef struct {
    double complex omega, eps, mu;
    double complex k;          /* omega sqrt(eps mu); Im k >= 0 in a passive medium where Im omega >= 0 */
    double complex admittance; /* k / (omega mu): H over E in a plane wave */
} cw_uniform;

cw_uniform cw_uniform_at(double complex omega, double complex eps, double complex mu);

typedef enum { CW_REGULAR, CW_OUTGOING } cw_multipole_kind;
enum { CW_ELECTRIC, CW_MAGNETIC };

typedef struct {
    double center[3], radius;
    cw_uniform medium;
    int lmax;
} cw_basis;

static inline size_t cw_multipole_index(int degree, int order, int polarization) {
    return 2 * (size_t)((long)degree * (degree + 1) + order - 1) + (size_t)polarization;
}

static inline size_t cw_multipole_count(int lmax) {
    return 2 * (size_t)lmax * (size_t)(lmax + 2);
}

/* Lists by degree hold 2 lmax items, with this index. */
static inline size_t cw_degree_index(int degree, int polarization) {
    return 2 * (size_t)(degree - 1) + (size_t)polarization;
}

/* The degree beyond which a plane wave's multipoles stay below `level` on a sphere with |k R| = size. */
int cw_multipole_degree(double size, double level);

/* Fills inverse[l] = 1 / h_l(k R) for l = 1 .. lmax; high degrees underflow to zero. The coefficient of
 * h_l is the scaled outgoing one times this, and the scaled regular one is that of j_l times this. */
void cw_basis_inverse_hankel(const cw_basis *basis, double complex *inverse);

/* ---- Fields ---- */

/* The complex fields at a point, indexed by cw_field (E, H, D, B) and then by x, y, z. */
typedef struct {
    double complex of[4][3];
} cw_phasors;

/* Adds E and H, and the D and B that they have in a medium. */
static inline void cw_phasors_add(cw_phasors *sum, const cw_uniform *medium, const double complex E[3],
                                  const double complex H[3]) {
    for (int c = 0; c < 3; c++) {
        sum->of[CW_FIELD_E][c] += E[c];
        sum->of[CW_FIELD_H][c] += H[c];
        sum->of[CW_FIELD_D][c] += medium->eps * E[c];
        sum->of[CW_FIELD_B][c] += medium->mu * H[c];
    }
}

/* With Y the complex Y_lm, Psi its surface gradient and Phi = Psi x r, an electric multipole of coefficient
 * 1 has E = radial Y r + psi Psi and H = phi Phi. A magnetic one has the same with E and H exchanged. */
typedef struct {
    double complex radial, psi, phi;
} cw_mode_profile;

/* Fills [radius][cw_degree_index]. A regular profile is finite at r = 0. */
cw_status cw_multipole_profiles(const cw_basis *basis, cw_multipole_kind kind, size_t count,
                                const double *radii, cw_mode_profile *profiles, cw_error *error);

/* Adds the fields at `count` points, which hold x, y, z each. Pass many at once: they fill vector lanes. */
cw_status cw_multipole_fields(const cw_basis *basis, cw_multipole_kind kind,
                              const double complex *coefficients, size_t count, const double *points,
                              cw_phasors *fields, cw_error *error);

/* Adds E and H alone, from any profiles, [point][cw_degree_index], in directions of any length. */
cw_status cw_multipole_synthesis(int lmax, const double complex *coefficients, size_t count,
                                 const double *directions, const cw_mode_profile *profiles,
                                 cw_phasors *fields, cw_error *error);

/* Adds F in E = F exp(i k r) / r of outgoing multipoles, with r counted from the origin, not the centre.
 * Both arrays hold x, y, z for each of `count` unit directions. */
cw_status cw_multipole_far_field(const cw_basis *basis, const double complex *coefficients, size_t count,
                                 const double *directions, double complex *amplitudes, cw_error *error);

/* The coefficients of the same field when Y is the real Y_lm of harmonics.h, with the same index and
 * profiles. The two arrays may be one. */
void cw_multipoles_to_real(int lmax, const double complex *coefficients, double complex *real);
void cw_multipoles_from_real(int lmax, const double complex *real, double complex *coefficients);

/* ---- Expansions. Each adds to `coefficients` ---- */

/* E = amplitude exp(i k direction . x). An evanescent wave's direction is complex; direction . direction = 1
 * and direction . amplitude = 0 hold without conjugation. */
typedef struct {
    double complex direction[3], amplitude[3];
} cw_plane_phasor;

/* The regular multipoles of a sum of plane waves. */
cw_status cw_multipoles_of_planes(const cw_basis *basis, size_t count, const cw_plane_phasor *planes,
                                  double complex *coefficients, cw_error *error);

/* A point dipole: the polarization P, or the magnetization M, is moment times a delta function. A current
 * J dV is an electric one of moment i J dV / omega. */
typedef struct {
    double position[3];
    double complex electric[3], magnetic[3];
} cw_dipole_phasor;

/* The multipoles of dipoles: regular for those outside the basis's sphere, outgoing for those inside. */
cw_status cw_multipoles_of_dipoles(const cw_basis *basis, cw_multipole_kind kind, size_t count,
                                   const cw_dipole_phasor *dipoles, double complex *coefficients,
                                   cw_error *error);

/* The multipoles of a field of one kind, from E and H on the basis's sphere. Both are used, so no zero of j_l
 * does harm. The arrays hold x, y, z at center + radius times each point of a transform (transform.h) whose
 * degree is at least the basis's, and high enough for the field. */
struct cw_transform;
cw_status cw_multipoles_of_samples(const cw_basis *basis, cw_multipole_kind kind,
                                   const struct cw_transform *transform, const double complex *E,
                                   const double complex *H, double complex *coefficients, cw_error *error);

/* ---- The same waves in closed form. Each adds to `fields` ---- */

void cw_plane_fields(const cw_uniform *medium, size_t plane_count, const cw_plane_phasor *planes,
                     size_t count, const double *points, cw_phasors *fields);

/* A point at a dipole gets nothing from it. */
void cw_dipole_fields(const cw_uniform *medium, size_t dipole_count, const cw_dipole_phasor *dipoles,
                      size_t count, const double *points, cw_phasors *fields);

#endif
