/* Fields at points, from pieces. */
#include "revolution/interior.h"

#include "numerics/vector.h"

#include <cblas.h>
#include <string.h>

/* Azimuths this near are one: the order times this is far below any tolerance. */
static const double SAME_AZIMUTH = 1e-13;

bool cw_walker_move(cw_walker *walker, const double point[3]) {
    const cw_model *model = walker->model;
    const cw_ball *ball = &model->stock->assembly->ball;
    if (!walker->started) cw_assembly_frame(model->stock->assembly, walker->frame);
    walker->started = true;
    double offset[3], own[3];
    for (int i = 0; i < 3; i++) offset[i] = (point[i] - ball->center[i]) / ball->radius;
    for (int i = 0; i < 3; i++) own[i] = cw_dot(walker->frame[i], offset);
    const double rho = sqrt(own[0] * own[0] + own[1] * own[1]), c = rho > 0 ? own[0] / rho : 1,
                 s = rho > 0 ? own[1] / rho : 0;
    walker->turn = CMPLX(c, s);
    for (int i = 0; i < 3; i++) {
        walker->units[0][i] = c * walker->frame[0][i] + s * walker->frame[1][i];
        walker->units[1][i] = c * walker->frame[1][i] - s * walker->frame[0][i];
        walker->units[2][i] = walker->frame[2][i];
    }
    walker->meridian[0] = rho;
    walker->meridian[1] = own[2];
    walker->element = cw_model_locate(model, walker->meridian, walker->element, walker->at);
    const int order = model->elements[walker->element].order;
    if (order > 0) cw_orthogonal_at(&model->stock->shapes, order, walker->at, walker->polynomials);
    return order > 0;
}

static void sum_blocks(const cw_walker *walker, const cw_piece *pieces, int field, double complex *sum) {
    double complex phase = 1;
    for (int block = 0; block < (int)walker->model->block_count; block++) {
        if (block >= CW_SCALAR_BLOCKS) phase *= walker->turn;
        for (int sign = 0; sign < pieces[block].signs; sign++) {
            const double complex factor = sign ? conj(phase) : phase;
            cblas_zaxpy((int)cw_piece_length(&pieces[block]), &factor,
                        cw_piece_values(&pieces[block], sign, field), 1, sum, 1);
        }
    }
}

void cw_walker_value(cw_walker *walker, const cw_piece *pieces, int field, double complex value[3]) {
    const int count = cw_scalar_count(walker->model->elements[walker->element].order);
    cw_azimuth_sum *sum = &walker->sums[(walker->element + 5 * (size_t)field) % walker->sum_count];
    if (sum->pieces != pieces || sum->field != field || cw_size_of(sum->turn - walker->turn) > SAME_AZIMUTH) {
        sum->pieces = pieces;
        sum->field = field;
        sum->turn = walker->turn;
        memset(sum->values, 0, 3 * (size_t)count * sizeof *sum->values);
        sum_blocks(walker, pieces, field, sum->values);
    }
    double complex rho = 0, phi = 0, z = 0;
    for (int k = 0; k < count; k++) {
        rho += walker->polynomials[k] * sum->values[3 * k];
        phi += walker->polynomials[k] * sum->values[3 * k + 1];
        z += walker->polynomials[k] * sum->values[3 * k + 2];
    }
    for (int i = 0; i < 3; i++)
        value[i] = rho * walker->units[0][i] + phi * walker->units[1][i] + z * walker->units[2][i];
}

cw_status cw_interior_fields(const cw_interior *interior, size_t count, const double *points,
                             cw_phasors *fields, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_model *model = interior->model;
    cw_walker walker = {.model = model, .sum_count = count > 1 ? CW_REMEMBERED : 1};
    CW_ALLOCATE(&scratch, walker.sums, walker.sum_count, error);
    for (size_t p = 0; p < count; p++) {
        if (!cw_walker_move(&walker, points + 3 * p)) continue;
        const size_t e = walker.element;
        if (!model->elements[e].material && interior->dipoles.count > 0)
            cw_dipole_fields(&interior->outside, interior->dipoles.count, interior->dipoles.list, 1,
                             points + 3 * p, &fields[p]);
        const cw_piece *pieces = interior->pieces + e * model->block_count;
        for (int field = CW_FIELD_E; field <= CW_FIELD_H; field++) {
            double complex value[3], flux[3];
            cw_walker_value(&walker, pieces, field, value);
            for (int i = 0; i < 3; i++) flux[i] = interior->media[e][field] * value[i];
            if (!cw_element_is_uniform(&model->elements[e]))
                cw_walker_value(&walker, pieces, field + 2, flux);
            for (int i = 0; i < 3; i++) {
                fields[p].of[field][i] += value[i];
                fields[p].of[field + 2][i] += flux[i];
            }
        }
    }
    return CW_OK;
}
