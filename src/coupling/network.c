/* Choosing the links among terminals, and applying them over threads. */
#include "coupling/network.h"

#include "base/parallel.h"
#include "coupling/tuning.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"

/* A product of more clock cycles than this looks for a request to cancel between its chunks. */
static const double LONG_WORK = 1e9;

/* In radians: a distance at which all degrees have the same size. */
static const double FAR = 1e9;

typedef struct {
    int terminals[2];
    short degrees[2];
} pair;

typedef struct {
    size_t first, stored, end; /* of its pairs; those before `stored` have tables */
    cw_lanes *tables;
} chunk;

struct cw_network_links {
    pair *pairs;
    size_t *rows; /* by terminal: the first of its pairs with earlier terminals */
    const cw_translator *translator;
    cw_end *ends;
    size_t *packed; /* by terminal, and then their total */
    size_t chunk_count, largest_table;
    chunk chunks[CW_MOST_CHUNKS];
};

int cw_passing_degree(double complex k, double near, double far, int power, double level, const double *gain,
                      int lmax) {
    if (!(far > near)) return lmax;
    const double complex inverse[2] = {cw_reciprocal(k * near), cw_reciprocal(k * far)};
    double complex ratio[2] = {inverse[0] - I, inverse[1] - I}; /* h_l / h_(l-1) */
    double square = 1;
    for (int l = 2; l <= lmax; l++) {
        for (int i = 0; i < 2; i++) ratio[i] = (2.0 * l - 1) * inverse[i] - cw_reciprocal(ratio[i]);
        square *= cw_abs_squared(ratio[1]) / cw_abs_squared(ratio[0]);
        const double weight = gain ? l * gain[l] : l;
        if (weight * weight * (power == 2 ? square * square : square) < level * level) return l - 1;
    }
    return lmax;
}

double cw_link_work(const int degrees[2]) {
    const double width = 3.5 + (degrees[0] > degrees[1] ? degrees[0] : degrees[1]);
    return 5 * (double)cw_link_size(degrees) + 2 * width * width * width;
}

static bool are_linked(const cw_network_request *request, size_t later, size_t earlier) {
    const cw_terminal *a = &request->terminals[later], *b = &request->terminals[earlier];
    return a->region == b->region && a->body != b->body && (!request->star || later + 1 == request->count);
}

static short degree_towards(const cw_network_request *request, const cw_terminal *own,
                            const cw_terminal *other) {
    const double d = cw_distance(own->basis.center, other->basis.center), radius = own->basis.radius;
    const double edge = own->concave ? d + other->basis.radius : fabs(d - other->basis.radius);
    const double near = own->concave ? edge : radius;
    /* The regular part of a wave has no near field. */
    const double far = own->concave ? radius : request->regular ? FAR / cabs(own->basis.medium.k) : edge;
    /* Near neighbours interact through all their degrees, again and again. */
    const int power = request->there_and_back && far > 2 * near ? 2 : 1;
    return (short)cw_passing_degree(own->basis.medium.k, near, far, power, request->level, own->gain,
                                    own->basis.lmax);
}

static cw_status choose_row(void *context, size_t i, int thread, cw_error *error) {
    (void)thread, (void)error;
    const cw_network *network = context;
    const cw_network_request *request = &network->request;
    pair *next = network->links->pairs + network->links->rows[i];
    for (size_t j = 0; j < i; j++) {
        if (!are_linked(request, i, j)) continue;
        const cw_terminal *a = &request->terminals[i], *b = &request->terminals[j];
        const bool first = a->concave || (!b->concave && a->basis.radius > b->basis.radius);
        const short degrees[2] = {degree_towards(request, a, b), degree_towards(request, b, a)};
        *next++ = first ? (pair){{(int)i, (int)j}, {degrees[0], degrees[1]}}
                        : (pair){{(int)j, (int)i}, {degrees[1], degrees[0]}};
    }
    return CW_OK;
}

static size_t table_size(const pair *p) {
    return cw_link_size((const int[]){p->degrees[0], p->degrees[1]});
}

static double pair_work(const pair *p) {
    return cw_link_work((const int[]){p->degrees[0], p->degrees[1]});
}

/* Each end has the highest degree of its links. */
static cw_status make_ends(cw_network *network, cw_pool *pool, cw_error *error) {
    const cw_network_request *request = &network->request;
    struct cw_network_links *links = network->links;
    CW_ALLOCATE(pool, links->ends, request->count, error);
    CW_ALLOCATE(pool, links->packed, request->count + 1, error);
    int lmax = 1;
    for (const pair *p = links->pairs; p < links->pairs + network->link_count; p++) {
        for (int e = 0; e < 2; e++) {
            int *own = &links->ends[p->terminals[e]].basis.lmax;
            if (p->degrees[e] > *own) *own = p->degrees[e];
            if (p->degrees[e] > lmax) lmax = p->degrees[e];
        }
        network->work += pair_work(p);
        if (table_size(p) > links->largest_table) links->largest_table = table_size(p);
    }
    links->translator = request->translator;
    if (!links->translator) CW_TRY(cw_translator_new(lmax, pool, &links->translator, error));
    for (size_t i = 0; i < request->count; i++) {
        cw_basis basis = request->terminals[i].basis;
        basis.lmax = links->ends[i].basis.lmax;
        if (basis.lmax > 0)
            CW_TRY(cw_end_new(&basis, request->terminals[i].concave, lmax, pool, &links->ends[i], error));
        links->packed[i + 1] = links->packed[i] + cw_packed_count(basis.lmax);
    }
    return CW_OK;
}

/* A power of two of chunks, which shares out evenly over the usual numbers of threads. */
static void cut_chunks(const cw_network *network) {
    struct cw_network_links *links = network->links;
    const double least =
        CW_CHUNK_WORK + CW_CHUNK_WORK_PER_ITEM * (double)links->packed[network->request.count];
    size_t count = 1, next = 0;
    while (count < CW_MOST_CHUNKS && 2 * count <= network->link_count &&
           2 * (double)count * least <= network->work)
        count *= 2;
    double done = 0;
    for (size_t c = 0; c < count; c++) {
        const size_t first = next;
        while (next < network->link_count &&
               (c + 1 == count || done < network->work * (double)(c + 1) / (double)count))
            done += pair_work(&links->pairs[next++]);
        links->chunks[c] = (chunk){first, first, next, NULL};
    }
    links->chunk_count = count;
}

cw_status cw_network_new(const cw_network_request *request, cw_pool *pool, cw_network *network,
                         cw_error *error) {
    *network = (cw_network){.request = *request};
    CW_ALLOCATE(pool, network->links, 1, error);
    struct cw_network_links *links = network->links;
    CW_ALLOCATE(pool, links->rows, request->count, error);
    const size_t first = request->star && request->count > 0 ? request->count - 1 : 0;
    for (size_t i = first; i < request->count; i++) {
        links->rows[i] = network->link_count;
        for (size_t j = 0; j < i; j++) network->link_count += are_linked(request, i, j);
    }
    if (network->link_count == 0) return CW_OK;
    CW_ALLOCATE(pool, links->pairs, network->link_count, error);
    if (request->star)
        CW_TRY(choose_row(network, first, 0, error));
    else
        CW_TRY(cw_parallel(network->link_count > 1000 ? request->threads : 1, request->count, choose_row,
                           network, error));
    CW_TRY(make_ends(network, pool, error));
    cut_chunks(network);
    return CW_OK;
}

static cw_link link_of(const cw_network *network, const pair *p) {
    const cw_end *ends = network->links->ends;
    cw_link link = {.ends = {&ends[p->terminals[0]], &ends[p->terminals[1]]},
                    .degrees = {p->degrees[0], p->degrees[1]}};
    link.regular = network->request.regular || link.ends[0]->concave;
    cw_link_aim(&link);
    return link;
}

static cw_status store_chunk(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    const cw_network *network = context;
    const struct cw_network_links *links = network->links;
    const chunk *own = &links->chunks[index];
    CW_SCRATCH(scratch);
    cw_lanes *workspace, *table = own->tables;
    CW_ALLOCATE(&scratch, workspace, cw_link_workspace(links->translator), error);
    for (const pair *p = links->pairs + own->first; p < links->pairs + own->stored; p++) {
        const cw_link link = link_of(network, p);
        cw_link_tabulate(links->translator, &link, workspace, table);
        table += table_size(p);
    }
    return CW_OK;
}

cw_status cw_network_store(cw_network *network, double bytes, cw_pool *pool, cw_error *error) {
    struct cw_network_links *links = network->links;
    for (chunk *own = links->chunks; own < links->chunks + links->chunk_count; own++) {
        const double room = bytes / sizeof(cw_lanes) / (double)links->chunk_count;
        size_t size = 0;
        for (; own->stored < own->end && (double)(size + table_size(&links->pairs[own->stored])) <= room;
             own->stored++)
            size += table_size(&links->pairs[own->stored]);
        CW_ALLOCATE(pool, own->tables, size, error);
    }
    return cw_parallel(network->request.threads, links->chunk_count, store_chunk, network, error);
}

/* A thread's workspace, and room for one table. */
static size_t thread_items(const struct cw_network_links *links) {
    return cw_link_workspace(links->translator) + links->largest_table;
}

cw_status cw_network_space_new(const cw_network *network, int threads, cw_pool *pool, cw_network_space *space,
                               cw_error *error) {
    const struct cw_network_links *links = network->links;
    *space = (cw_network_space){.network = network, .threads = threads > 1 ? threads : 1};
    if (network->link_count == 0) return CW_OK;
    if ((size_t)space->threads > links->chunk_count) space->threads = (int)links->chunk_count;
    const size_t packed = links->packed[network->request.count];
    CW_ALLOCATE(pool, space->leaving, packed, error);
    CW_ALLOCATE(pool, space->sums, packed * links->chunk_count, error);
    CW_ALLOCATE(pool, space->spaces, thread_items(links) * (size_t)space->threads, error);
    return CW_OK;
}

typedef struct {
    const cw_network_space *space;
    const double complex *leaving;
    double complex *arriving;
    size_t first_chunk;
} product;

static cw_status pack(void *context, size_t i, int thread, cw_error *error) {
    (void)thread, (void)error;
    const product *job = context;
    const cw_network *network = job->space->network;
    cw_end_pack(&network->links->ends[i], job->leaving + network->request.terminals[i].offset,
                job->space->leaving + network->links->packed[i]);
    return CW_OK;
}

static cw_status apply_chunk(void *context, size_t index, int thread, cw_error *error) {
    (void)error;
    const product *job = context;
    const cw_network *network = job->space->network;
    const struct cw_network_links *links = network->links;
    const chunk *own = &links->chunks[job->first_chunk + index];
    const size_t *packed = links->packed, total = packed[network->request.count];
    cw_lanes *sum = job->space->sums + (job->first_chunk + index) * total;
    cw_lanes *workspace = job->space->spaces + (size_t)thread * thread_items(links);
    cw_lanes *fresh = workspace + cw_link_workspace(links->translator);
    const cw_lanes *stored = own->tables, *leaving = job->space->leaving;
    memset(sum, 0, total * sizeof *sum);
    for (size_t i = own->first; i < own->end; i++) {
        const pair *p = &links->pairs[i];
        const cw_link link = link_of(network, p);
        const size_t a = packed[p->terminals[0]], b = packed[p->terminals[1]];
        if (i >= own->stored) cw_link_tabulate(links->translator, &link, workspace, fresh);
        cw_link_apply(links->translator, &link, i < own->stored ? stored : fresh,
                      (const cw_lanes *const[]){leaving + a, leaving + b},
                      (cw_lanes *const[]){sum + a, sum + b}, workspace);
        if (i < own->stored) stored += table_size(p);
    }
    return CW_OK;
}

static cw_status unpack(void *context, size_t i, int thread, cw_error *error) {
    (void)thread, (void)error;
    const product *job = context;
    const cw_network *network = job->space->network;
    const struct cw_network_links *links = network->links;
    const size_t count = links->packed[i + 1] - links->packed[i],
                 total = links->packed[network->request.count];
    cw_lanes *sum = job->space->sums + links->packed[i];
    for (size_t c = 1; c < links->chunk_count; c++)
        for (size_t j = 0; j < count; j++) sum[j] += sum[c * total + j];
    cw_end_unpack(&links->ends[i], sum, job->arriving + network->request.terminals[i].offset);
    return CW_OK;
}

cw_status cw_network_apply(const cw_network_space *space, const double complex *leaving,
                           double complex *arriving, cw_error *error) {
    const cw_network *network = space->network;
    if (network->link_count == 0) return CW_OK;
    const size_t chunks = network->links->chunk_count, terminals = network->request.count;
    const bool watched = space->observer && network->work > LONG_WORK;
    const size_t batch = watched ? 2 * (size_t)space->threads : chunks;
    product job = {space, leaving, arriving, 0};
    CW_TRY(cw_parallel(space->threads, terminals, pack, &job, error));
    for (; job.first_chunk < chunks; job.first_chunk += batch) {
        const size_t left = chunks - job.first_chunk;
        CW_TRY(cw_parallel(space->threads, left < batch ? left : batch, apply_chunk, &job, error));
        if (watched) CW_TRY(cw_progress(space->observer, space->fraction, error));
    }
    return cw_parallel(space->threads, terminals, unpack, &job, error);
}
