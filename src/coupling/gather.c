/* A solution's multipoles about other centres and to other degrees, and the power that they carry away. */
#include "coupling/internal.h"
#include "coupling/tuning.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"

/* Terminals for the walls that face a region, with room for more, and what leaves them. */
typedef struct {
    const cw_cluster *solution;
    cw_terminal *terminals;
    size_t count, size;
    double complex *leaving, *arriving;
} meeting;

static void add_terminal(meeting *self, const cw_basis *basis, bool concave, int body) {
    self->terminals[self->count++] = (cw_terminal){*basis, concave, 0, body, self->size, NULL};
    self->size += cw_multipole_count(basis->lmax);
}

/* `self` lists the walls of all bodies but `skipped`, and has room for `more` terminals. */
static cw_status list_walls(const cw_cluster *solution, int region, int skipped, size_t more, cw_pool *pool,
                            meeting *self, cw_error *error) {
    const struct cw_cluster_parts *parts = solution->plan->parts;
    *self = (meeting){.solution = solution};
    CW_ALLOCATE(pool, self->terminals, parts->wall_count + more, error);
    for (size_t w = 0; w < parts->wall_count; w++) {
        const cw_cluster_wall *wall = &parts->walls[w];
        if (wall->region != region || wall->body == skipped) continue;
        const cw_wall *own =
            &solution->bodies[wall->body].scatterer->walls[w - parts->members[wall->body].first_wall];
        add_terminal(self, &own->basis, own->concave, (int)w);
    }
    return CW_OK;
}

/* Makes the lists, with what leaves the first `walls` terminals. Their `body` is the index of their wall. */
static cw_status fill_lists(meeting *self, size_t walls, cw_pool *pool, cw_error *error) {
    const struct cw_cluster_parts *parts = self->solution->plan->parts;
    CW_ALLOCATE(pool, self->leaving, self->size, error);
    CW_ALLOCATE(pool, self->arriving, self->size, error);
    for (const cw_terminal *t = self->terminals; t < self->terminals + walls; t++) {
        const int body = parts->walls[t->body].body;
        const size_t count = cw_multipole_count(t->basis.lmax),
                     own = (size_t)t->body - parts->members[body].first_wall;
        memcpy(self->leaving + t->offset, self->solution->bodies[body].leaving + own * count,
               count * sizeof *self->leaving);
    }
    return CW_OK;
}

/* Two bases with one centre differ by the factor h_l(k R) / h_l(k r), which is at most about 1. */
static cw_status rescale(const cw_terminal *large, const cw_terminal *small, const meeting *self,
                         cw_error *error) {
    CW_SCRATCH(scratch);
    cw_end ends[2];
    CW_TRY(cw_end_new(&large->basis, true, 0, &scratch, &ends[0], error));
    CW_TRY(cw_end_new(&small->basis, false, 0, &scratch, &ends[1], error));
    for (int l = 1; l <= large->basis.lmax && l <= small->basis.lmax; l++) {
        const double complex factor =
            cw_scale(ends[0].factor[l] * ends[1].factor[l], ends[0].exponent[l] + ends[1].exponent[l]);
        for (size_t i = cw_multipole_index(l, -l, 0); i <= cw_multipole_index(l, l, 1); i++) {
            self->arriving[large->offset + i] += factor * self->leaving[small->offset + i];
            self->arriving[small->offset + i] += factor * self->leaving[large->offset + i];
        }
    }
    return CW_OK;
}

/* Translates among the terminals. Of the request, it reads `star`, `regular`, `translator` and `threads`. */
static cw_status exchange(const meeting *self, cw_network_request request, cw_error *error) {
    const cw_terminal *t = self->terminals;
    if (self->count == 2 && t[1].concave && cw_distance(t[0].basis.center, t[1].basis.center) == 0)
        return rescale(&t[1], &t[0], self, error);
    CW_SCRATCH(scratch);
    request.count = self->count;
    request.terminals = t;
    request.level = CW_LINK_SHARE * CW_LINK_SHARE * self->solution->plan->request.tolerance;
    request.threads = request.threads > 1 ? request.threads : 1;
    cw_network network;
    cw_network_space space;
    CW_TRY(cw_network_new(&request, &scratch, &network, error));
    CW_TRY(cw_network_space_new(&network, request.threads, &scratch, &space, error));
    return cw_network_apply(&space, self->leaving, self->arriving, error);
}

/* Adds to `coefficients` what the walls of a region, but those of one body, send to one more terminal. */
static cw_status gather(const cw_cluster *solution, int region, int skipped, const cw_basis *basis,
                        bool concave, double complex *coefficients, cw_error *error) {
    CW_SCRATCH(scratch);
    meeting self;
    CW_TRY(list_walls(solution, region, skipped, 1, &scratch, &self, error));
    add_terminal(&self, basis, concave, -1);
    CW_TRY(fill_lists(&self, self.count - 1, &scratch, error));
    const bool within_plan = basis->lmax <= solution->plan->lmax + 1;
    CW_TRY(exchange(&self,
                    (cw_network_request){
                        .star = true, .translator = within_plan ? solution->plan->parts->translator : NULL},
                    error));
    const double complex *arrived = self.arriving + self.terminals[self.count - 1].offset;
    for (size_t i = 0; i < cw_multipole_count(basis->lmax); i++) coefficients[i] += arrived[i];
    return CW_OK;
}

cw_status cw_cluster_scattered(const cw_cluster *solution, const cw_basis *basis,
                               double complex *coefficients, cw_error *error) {
    cw_basis own = *basis;
    own.medium = solution->media[CW_OUTSIDE];
    return gather(solution, CW_OUTSIDE, -1, &own, true, coefficients, error);
}

cw_status cw_cluster_arriving(const cw_cluster *solution, size_t body, int lmax, double complex *coefficients,
                              cw_error *error) {
    const int region = solution->plan->request.tree->bodies[body].region;
    cw_basis basis = solution->bodies[body].scatterer->walls[0].basis;
    basis.lmax = lmax;
    for (size_t w = 0; w < solution->plan->request.tree->wave_count; w++)
        if (cw_is_near_dipole(solution->plan->request.tree, body, w))
            return CW_FAIL(error, CW_INVALID,
                           "a dipole is so near %s that no sphere parts them well, which a force or a torque "
                           "needs; move it away",
                           solution->plan->request.tree->bodies[body].assembly->fillings[0].name.text);
    CW_TRY(cw_cluster_add_waves(solution, body, region, false, &basis, false, coefficients, error));
    return gather(solution, region, (int)body, &basis, false, coefficients, error);
}

cw_status cw_cluster_spread(const cw_cluster *solution, const cw_cluster_drive *drive,
                            double complex *arriving, cw_error *error) {
    const struct cw_cluster_parts *parts = solution->plan->parts;
    CW_SCRATCH(scratch);
    meeting self;
    cw_basis basis = *drive->basis;
    basis.medium = solution->media[CW_OUTSIDE];
    CW_TRY(list_walls(solution, CW_OUTSIDE, -1, 1, &scratch, &self, error));
    add_terminal(&self, &basis, true, -1);
    CW_TRY(fill_lists(&self, 0, &scratch, error));
    const cw_terminal *hub = &self.terminals[self.count - 1];
    memcpy(self.leaving + hub->offset, drive->multipoles, cw_multipole_count(basis.lmax) * sizeof *arriving);
    CW_TRY(exchange(&self, (cw_network_request){.star = true}, error));
    for (const cw_terminal *t = self.terminals; t < hub; t++)
        for (size_t i = 0; i < cw_multipole_count(t->basis.lmax); i++)
            arriving[parts->walls[t->body].offset + i] += self.arriving[t->offset + i];
    return CW_OK;
}

/* A dipole has the degree 1 about its own place, on a sphere of any radius. */
static cw_basis source_basis(const cw_cluster *solution, const cw_source *source) {
    const cw_uniform *medium = &solution->media[CW_OUTSIDE];
    const double *at = source->position, size = cabs(medium->k) * source->extent;
    const double level = CW_LINK_SHARE * solution->plan->request.tolerance;
    return size > 0
               ? (cw_basis){{at[0], at[1], at[2]}, source->extent, *medium, cw_multipole_degree(size, level)}
               : (cw_basis){{at[0], at[1], at[2]}, 1 / cabs(medium->k), *medium, 1};
}

/* With p the coefficients of h_l and J the regular translations, the power is Y / (2 k^2) times the sum over
 * all i and j of Re conj(p_i) J_ij p_j, where Y is the admittance. */
cw_status cw_cluster_radiated(const cw_cluster *solution, bool sources, double *power, cw_error *error) {
    const cw_cluster_plan *plan = solution->plan;
    const cw_tree *tree = plan->request.tree;
    CW_SCRATCH(scratch);
    meeting self;
    CW_TRY(list_walls(solution, CW_OUTSIDE, -1, tree->wave_count, &scratch, &self, error));
    const size_t walls = self.count;
    for (size_t w = 0; sources && w < tree->wave_count; w++) {
        if (!plan->sources[w]->local || tree->wave_regions[w] != CW_OUTSIDE) continue;
        const cw_basis basis = source_basis(solution, plan->sources[w]);
        add_terminal(&self, &basis, false, -1 - (int)w);
    }
    CW_TRY(fill_lists(&self, walls, &scratch, error));
    for (cw_terminal *t = self.terminals; t < self.terminals + self.count; t++) {
        if (t->body >= 0) continue;
        const size_t w = (size_t)(-1 - t->body);
        const cw_tone tone = cw_cluster_tone(solution, w);
        CW_TRY(plan->sources[w]->multipoles(plan->sources[w], &tone, &t->basis, CW_OUTGOING,
                                            self.leaving + t->offset, error));
    }
    CW_TRY(exchange(&self, (cw_network_request){.regular = true, .threads = plan->request.threads}, error));
    double sum = 0;
    for (const cw_terminal *t = self.terminals; t < self.terminals + self.count; t++) {
        cw_end end;
        CW_TRY(cw_end_new(&t->basis, false, 0, &scratch, &end, error));
        for (int l = 1; l <= t->basis.lmax; l++) {
            const double complex inverse = cw_scale(end.factor[l], end.exponent[l]),
                                 phase = conj(end.factor[l]) / end.factor[l];
            for (size_t i = t->offset + cw_multipole_index(l, -l, 0);
                 i <= t->offset + cw_multipole_index(l, l, 1); i++)
                sum += cw_abs_squared(inverse * self.leaving[i]) +
                       creal(conj(self.leaving[i]) * self.arriving[i] * phase);
        }
    }
    const cw_uniform *medium = &solution->media[CW_OUTSIDE];
    *power = sum * creal(medium->admittance) / (2 * cw_abs_squared(medium->k));
    return CW_OK;
}
