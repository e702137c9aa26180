/* Near and far fields of the time-harmonic solution, in the series of Bohren and Huffman, "Absorption and
 * Scattering of Light by Small Particles", chapter 4. H is E with the two parts exchanged and the
 * polarization turned by a right angle. */
#include "radial/frequency/mie.h"

#include "numerics/vector.h"

static const double FARTHEST = 1e7; /* k r of a near field */

/* Spherical coordinates whose pole is the wave's direction, with phi = 0 along the field's polarization. */
typedef struct {
    double polarization[3];
    double cos_theta, sin_theta, cos_phi, sin_phi;
    double r[3], theta[3], phi[3];
} frame;

/* pi_l = P_l^1 / sin(theta) and tau_l = d P_l^1 / d theta, stepped upwards from {0}. */
typedef struct {
    double pi, tau, below;
} angular;

/* The components along r, theta and phi, before their factors cos(phi), cos(phi) and -sin(phi). */
typedef struct {
    double complex r, theta, phi;
} components;

static frame frame_at(const cw_mie *mie, bool magnetic, const double point[3]) {
    frame f = {0};
    double side[3];
    const double *axis = mie->direction;
    for (int i = 0; i < 3; i++) f.polarization[i] = mie->polarization[i];
    if (magnetic) cw_cross(axis, mie->polarization, f.polarization);
    cw_cross(axis, f.polarization, side);
    double x = cw_dot(point, f.polarization), y = cw_dot(point, side), z = cw_dot(point, axis);
    double across = hypot(x, y), r = hypot(across, z);
    f.cos_theta = r > 0 ? z / r : 1;
    f.sin_theta = r > 0 ? across / r : 0;
    f.cos_phi = across > 0 ? x / across : 1;
    f.sin_phi = across > 0 ? y / across : 0;
    for (int i = 0; i < 3; i++) {
        double outward = f.cos_phi * f.polarization[i] + f.sin_phi * side[i];
        f.r[i] = f.sin_theta * outward + f.cos_theta * axis[i];
        f.theta[i] = f.cos_theta * outward - f.sin_theta * axis[i];
        f.phi[i] = f.cos_phi * side[i] - f.sin_phi * f.polarization[i];
    }
    return f;
}

static angular next_angular(angular a, int l, double cosine) {
    double pi = l == 1 ? 1 : ((2.0 * l - 1) * cosine * a.pi - l * a.below) / (l - 1);
    return (angular){pi, l * cosine * pi - (l + 1) * a.pi, a.pi};
}

static void to_cartesian(const frame *f, components c, double complex value[3]) {
    for (int i = 0; i < 3; i++)
        value[i] = f->cos_phi * (c.r * f->r[i] + c.theta * f->theta[i]) - f->sin_phi * c.phi * f->phi[i];
}

void cw_mie_amplitude(const cw_mie *mie, const double direction[3], double complex amplitude[3]) {
    frame f = frame_at(mie, false, direction);
    components sum = {0};
    angular a = {0};
    for (int l = 1; l <= mie->lmax; l++) {
        a = next_angular(a, l, f.cos_theta);
        double complex weight = I * ((2.0 * l + 1) / (l * (l + 1.0) * mie->wavenumber));
        double complex electric = cw_mie_coefficient(mie, 0, l), magnetic = cw_mie_coefficient(mie, 1, l);
        sum.theta += weight * (electric * a.tau + magnetic * a.pi);
        sum.phi += weight * (electric * a.pi + magnetic * a.tau);
    }
    to_cartesian(&f, sum, amplitude);
}

/* One part's radial functions at a point, by degree: u, and in p the slope that u would have outside. */
typedef struct {
    cw_mie_state *states;
    const cw_mie_segment *segment; /* NULL outside the body, and where there is no field */
} radial;

static void scattered_outside(const cw_mie *mie, const cw_mie_part *part, const cw_spherical_wave *waves,
                              radial *out) {
    for (int l = 1; l <= mie->lmax; l++) {
        double complex weight =
            cw_scale(-part->scattering[l].u, part->scattering[l].exponent + waves[l].exponent);
        out->states[l] = (cw_mie_state){weight * waves[l].xi, weight * waves[l].xi_slope, 0};
    }
}

static void total_inside(const cw_mie_part *part, double x, cw_spherical_wave *scratch, radial *out) {
    const cw_mie_segment *segment = part->path.first;
    if (!segment || x < segment->inner * (1 - CW_TOUCHING)) return;
    while (segment->next && x > segment->outer) segment = segment->next;
    out->segment = segment;
    cw_mie_carry(&part->path, segment, x, scratch, out->states);
    for (int l = 1; l <= segment->lmax; l++) {
        cw_mie_state *state = &out->states[l];
        double complex weight = cw_scale(part->weight[l].u, part->weight[l].exponent + state->exponent);
        *state = (cw_mie_state){weight * state->u, weight * state->p / part->admittance, 0};
    }
}

/* The sum of i^l (2 l + 1) / (l (l + 1)) (M - i N) at rho = k r. */
static components sum_degrees(int lmax, const frame *f, double rho, const radial *poloidal,
                              const radial *toroidal) {
    components sum = {0};
    angular a = {0};
    double complex phase = 1;
    for (int l = 1; l <= lmax; l++) {
        a = next_angular(a, l, f->cos_theta);
        phase *= I;
        double complex weight = phase * ((2.0 * l + 1) / (l * (l + 1.0) * rho));
        double complex m = weight * toroidal->states[l].u, n = -I * weight * poloidal->states[l].p;
        sum.r += -I * weight * poloidal->states[l].u * (l * (l + 1.0) * f->sin_theta * a.pi / rho);
        sum.theta += m * a.pi + n * a.tau;
        sum.phi += m * a.tau + n * a.pi;
    }
    return sum;
}

/* The total field inside the body, or the scattered field outside, over the incident wave's size. */
static cw_status sum_series(const cw_mie *mie, cw_field field, const frame *f, double r, bool inside,
                            double complex value[3], cw_error *error) {
    CW_SCRATCH(scratch);
    bool magnetic = field == CW_FIELD_H || field == CW_FIELD_B;
    cw_spherical_wave *waves;
    radial parts[2] = {0};
    CW_ALLOCATE(&scratch, waves, 2 * (mie->lmax + 1), error);
    if (!inside) cw_spherical_waves(mie->lmax, mie->wavenumber * r, waves);
    for (int i = 0; i < 2; i++) {
        CW_ALLOCATE(&scratch, parts[i].states, mie->lmax + 1, error);
        if (inside)
            total_inside(&mie->parts[i], mie->omega * r, waves, &parts[i]);
        else
            scattered_outside(mie, &mie->parts[i], waves, &parts[i]);
    }
    components sum = sum_degrees(mie->lmax, f, mie->wavenumber * r, &parts[magnetic], &parts[!magnetic]);
    const cw_mie_segment *segment = parts[0].segment ? parts[0].segment : parts[1].segment;
    if (segment) {
        cw_mie_medium medium = cw_mie_medium_at(&mie->parts[magnetic].path, segment->layer, mie->omega * r);
        double background = magnetic ? mie->body.background_mu : mie->body.background_eps;
        if (field == CW_FIELD_E || field == CW_FIELD_H)
            sum.r *= background / medium.eps_r;
        else
            sum = (components){sum.r, sum.theta * medium.eps_t / background,
                               sum.phi * medium.eps_t / background};
    }
    to_cartesian(f, sum, value);
    return CW_OK;
}

cw_status cw_mie_field(const cw_mie *mie, cw_field field, cw_part part, const double point[3],
                       double complex value[3], cw_error *error) {
    const cw_body *body = &mie->body;
    double r = fmax(hypot(hypot(point[0], point[1]), point[2]), CW_MIE_CENTRE * body->layers[0].outer);
    if (!(mie->wavenumber * r <= FARTHEST))
        return CW_FAIL(error, CW_LIMIT, "the point is beyond the limit of k r = %g; use the far field there",
                       FARTHEST);
    bool bare_conductor = body->layers[body->layer_count - 1].conductor; /* its surface counts as outside */
    bool inside = r <= body->radius * (bare_conductor ? 1 - CW_TOUCHING : 1);
    frame f = frame_at(mie, field == CW_FIELD_H || field == CW_FIELD_B, point);
    value[0] = value[1] = value[2] = 0;
    if (part != CW_PART_INCIDENT && mie->lmax > 0)
        CW_TRY(sum_series(mie, field, &f, r, inside, value, error));
    int incident = part == CW_PART_INCIDENT || (part == CW_PART_TOTAL && !inside);
    if (part == CW_PART_SCATTERED && inside) incident = -1;
    double eps = body->background_eps, mu = body->background_mu;
    const double sizes[] = {
        [CW_FIELD_E] = 1, [CW_FIELD_H] = sqrt(eps / mu), [CW_FIELD_D] = eps, [CW_FIELD_B] = sqrt(eps * mu)};
    double complex wave = incident * cexp(I * (mie->wavenumber * cw_dot(mie->direction, point)));
    for (int i = 0; i < 3; i++) value[i] = sizes[field] * (value[i] + wave * f.polarization[i]);
    return CW_OK;
}
