/* HDF5 files, through a library that is loaded on first use. */
#include "files/hdf5.h"

#include "base/pool.h"
#include "files/file.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <hdf5.h>
#include <string.h>
#include <unistd.h>

/* The Makefile names the library that goes with the headers. */
#ifndef CW_HDF5_LIBRARY
#define CW_HDF5_LIBRARY "libhdf5.so"
#endif

/* After a failed write libhdf5 can neither close its file nor shut down. So the disk space is taken before
 * each call, with this much more for the metadata. */
enum { SPARE_BYTES = 256 << 10 };

// clang-format off
#define FUNCTIONS(X)                                                                                         \
    X(H5open) X(H5Eauto_is_v2) X(H5Eget_auto2) X(H5Eset_auto2) X(H5Eclear2) X(H5Idec_ref)                    \
    X(H5Fcreate) X(H5Fopen) X(H5Fclose) X(H5Fflush) X(H5Fget_filesize) X(H5Gcreate2) X(H5Lexists)            \
    X(H5Pcreate) X(H5Pset_chunk) X(H5Pset_obj_track_times) X(H5Pset_create_intermediate_group)               \
    X(H5Tcreate) X(H5Tinsert)                                                                                \
    X(H5Screate_simple) X(H5Sselect_hyperslab) X(H5Sget_simple_extent_dims)    \
    X(H5Tcopy) X(H5Tset_size) X(H5Tset_cset) X(H5Acreate_by_name) X(H5Awrite)                                \
    X(H5Dcreate2) X(H5Dopen2) X(H5Dget_space) X(H5Dset_extent) X(H5Dwrite) X(H5Dflush)
#define CONSTANTS(X)                                                                                         \
    X(H5T_NATIVE_DOUBLE_g) X(H5T_NATIVE_FLOAT_g) X(H5T_NATIVE_INT64_g) X(H5T_C_S1_g)                         \
    X(H5P_CLS_FILE_ACCESS_ID_g) X(H5P_CLS_DATASET_CREATE_ID_g) X(H5P_CLS_LINK_CREATE_ID_g)
// clang-format on

/* The flags H5F_ACC_RDWR and H5F_ACC_TRUNC, whose macros call into the library. */
enum { READ_AND_WRITE = 1, TRUNCATE = 2 };

typedef struct {
#define DECLARE(name) __typeof__(name) *(name);
    FUNCTIONS(DECLARE)
    CONSTANTS(DECLARE)
    herr_t (*H5Eget_auto1)(herr_t (**)(void *), void **); /* these two are missing from some builds */
    herr_t (*H5Eset_auto1)(herr_t (*)(void *), void *);
    herr_t (*H5Pset_file_locking)(hid_t, hbool_t, hbool_t); /* from 1.10.7 on; earlier ones lock */
} library;

struct cw_hdf5 {
    cw_pool pool;
    library h5;
    cw_file file;
    hid_t id; /* negative unless open */
};

static bool find(void *handle, const char *name, void *pointer) {
    void *address = dlsym(handle, name);
    memcpy(pointer, (const void *)&address, sizeof address);
    return address != NULL;
}

/* The library stays loaded, since it registers an exit handler. */
static cw_status load(library *h5, cw_error *error) {
    void *handle = dlopen(CW_HDF5_LIBRARY, RTLD_LAZY | RTLD_NODELETE);
    if (!handle) handle = dlopen("libhdf5_serial.so", RTLD_LAZY | RTLD_NODELETE);
    bool found = handle != NULL;
#define FIND(name) found = found && find(handle, #name, (void *)&h5->name);
    FUNCTIONS(FIND)
    CONSTANTS(FIND)
    if (found) {
        (void)find(handle, "H5Eget_auto1", (void *)&h5->H5Eget_auto1);
        (void)find(handle, "H5Eset_auto1", (void *)&h5->H5Eset_auto1);
        (void)find(handle, "H5Pset_file_locking", (void *)&h5->H5Pset_file_locking);
    }
    if (handle) (void)dlclose(handle);
    if (found && h5->H5open() >= 0) return CW_OK;
    return CW_FAIL(error, CW_IO,
                   "cannot load %s, which .h5 files need; install libhdf5-dev, or write .npy or .vti",
                   CW_HDF5_LIBRARY);
}

cw_status cw_hdf5_check(cw_error *error) {
    library h5;
    return load(&h5, error);
}

/* ---- One use of the library ---- */

/* Keeps the library quiet, and closes the objects it holds when its scope ends. A call that is given the
 * negative result of a failed one fails too. */
typedef struct {
    const library *h5;
    unsigned modern; /* which of the two kinds of handler the host has */
    H5E_auto2_t handler;
    herr_t (*old_handler)(void *);
    void *handler_data;
    hid_t held[6];
    int held_count;
} visit;

static visit enter(const library *h5) {
    visit self = {.h5 = h5, .modern = 1};
    if (h5->H5Eget_auto1) (void)h5->H5Eauto_is_v2(H5E_DEFAULT, &self.modern);
    if (self.modern) {
        (void)h5->H5Eget_auto2(H5E_DEFAULT, &self.handler, &self.handler_data);
        (void)h5->H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    } else {
        (void)h5->H5Eget_auto1(&self.old_handler, &self.handler_data);
        (void)h5->H5Eset_auto1(NULL, NULL);
    }
    return self;
}

static void leave(visit *self) {
    while (self->held_count > 0) (void)self->h5->H5Idec_ref(self->held[--self->held_count]);
    (void)self->h5->H5Eclear2(H5E_DEFAULT);
    if (self->modern)
        (void)self->h5->H5Eset_auto2(H5E_DEFAULT, self->handler, self->handler_data);
    else
        (void)self->h5->H5Eset_auto1(self->old_handler, self->handler_data);
}

#define VISIT(name, file) __attribute__((cleanup(leave))) visit name = enter(&(file)->h5)

static hid_t hold(visit *self, hid_t id) {
    if (id >= 0) self->held[self->held_count++] = id;
    return id;
}

static cw_status outcome(const cw_hdf5 *file, bool good, const char *what, cw_error *error) {
    if (good) return CW_OK;
    return CW_FAIL(error, CW_IO, "cannot write '%.800s': libhdf5 failed on '%.80s'", file->file.path, what);
}

static cw_status reserve(const cw_hdf5 *file, size_t bytes, cw_error *error) {
    if (!file->file.stream) return cw_file_failure(file->file.path, EBADF, error);
    hsize_t size = 0;
    if (file->id >= 0)
        CW_TRY(outcome(file, file->h5.H5Fget_filesize(file->id, &size) >= 0, "its size", error));
    int cause = EINTR;
    while (cause == EINTR)
        cause = posix_fallocate(fileno(file->file.stream), (off_t)size, (off_t)bytes + SPARE_BYTES);
    return cause ? cw_file_failure(file->file.path, cause, error) : CW_OK;
}

static void widen(int rank, const size_t *from, hsize_t to[CW_HDF5_MAX_RANK]) {
    for (int axis = 0; axis < rank; axis++) to[axis] = from[axis];
}

static hid_t space_of(visit *use, const cw_hdf5_array *array) {
    hsize_t shape[CW_HDF5_MAX_RANK] = {0};
    widen(array->rank, array->shape, shape);
    return hold(use, use->h5->H5Screate_simple(array->rank, shape, NULL));
}

static hid_t type_of(visit *use, cw_hdf5_type type) {
    const library *h5 = use->h5;
    if (type == CW_HDF5_DOUBLE) return *h5->H5T_NATIVE_DOUBLE_g;
    if (type == CW_HDF5_FLOAT) return *h5->H5T_NATIVE_FLOAT_g;
    if (type == CW_HDF5_INTEGER) return *h5->H5T_NATIVE_INT64_g;
    if (type != CW_HDF5_TEXT) {
        const size_t size = type == CW_HDF5_COMPLEX ? sizeof(double) : sizeof(float);
        const hid_t part = type == CW_HDF5_COMPLEX ? *h5->H5T_NATIVE_DOUBLE_g : *h5->H5T_NATIVE_FLOAT_g;
        const hid_t pair = hold(use, h5->H5Tcreate(H5T_COMPOUND, 2 * size));
        return h5->H5Tinsert(pair, "r", 0, part) >= 0 && h5->H5Tinsert(pair, "i", size, part) >= 0 ? pair
                                                                                                   : -1;
    }
    const hid_t text = hold(use, h5->H5Tcopy(*h5->H5T_C_S1_g));
    return h5->H5Tset_size(text, H5T_VARIABLE) >= 0 && h5->H5Tset_cset(text, H5T_CSET_UTF8) >= 0 ? text : -1;
}

static hid_t with_groups_above(visit *use) {
    const hid_t links = hold(use, use->h5->H5Pcreate(*use->h5->H5P_CLS_LINK_CREATE_ID_g));
    return use->h5->H5Pset_create_intermediate_group(links, 1) >= 0 ? links : -1;
}

size_t cw_hdf5_bytes(const cw_hdf5_array *array) {
    size_t bytes = array->type == CW_HDF5_FLOAT ? sizeof(float)
                                                : (array->type == CW_HDF5_COMPLEX ? 2 : 1) * sizeof(double);
    for (int axis = 0; axis < array->rank; axis++) bytes *= array->shape[axis];
    return bytes;
}

/* ---- Files ---- */

static cw_status copy_earlier(cw_file *file, cw_error *error) {
    FILE *earlier = fopen(file->path, "rbe");
    if (!earlier) return cw_file_failure(file->path, errno, error);
    char block[1 << 16];
    cw_status status = CW_OK;
    while (status == CW_OK && !feof(earlier) && !ferror(earlier))
        status = cw_file_write(file, block, fread(block, 1, sizeof block, earlier), error);
    if (status == CW_OK && (ferror(earlier) || fflush(file->stream) != 0))
        status = cw_file_failure(file->path, errno, error);
    (void)fclose(earlier);
    return status;
}

/* No one else knows the temporary file, and a lock on it would pass to programs that the host starts. */
static cw_status start(cw_hdf5 *file, const char *path, bool resume, cw_error *error) {
    const library *h5 = &file->h5;
    CW_TRY(load(&file->h5, error));
    CW_TRY(cw_file_open(&file->file, path, error));
    CW_TRY(resume ? copy_earlier(&file->file, error) : reserve(file, 0, error));
    VISIT(use, file);
    const hid_t access = hold(&use, h5->H5Pcreate(*h5->H5P_CLS_FILE_ACCESS_ID_g));
    if (!h5->H5Pset_file_locking || h5->H5Pset_file_locking(access, false, true) >= 0)
        file->id = resume ? h5->H5Fopen(file->file.temporary, READ_AND_WRITE, access)
                          : h5->H5Fcreate(file->file.temporary, TRUNCATE, H5P_DEFAULT, access);
    CW_TRY(outcome(file, file->id >= 0, "/", error));
    return reserve(file, 0, error);
}

cw_status cw_hdf5_open(const char *path, bool resume, cw_hdf5 **file, cw_error *error) {
    cw_pool pool = {0};
    CW_ALLOCATE(&pool, *file, 1, error);
    (*file)->pool = pool;
    (*file)->id = -1;
    const cw_status status = start(*file, path, resume, error);
    if (status == CW_OK) return CW_OK;
    cw_hdf5_free(*file);
    *file = NULL;
    return status;
}

static bool close_file(cw_hdf5 *file) {
    if (file->id < 0) return false;
    VISIT(use, file);
    const hid_t id = file->id;
    file->id = -1;
    return use.h5->H5Fclose(id) >= 0;
}

/* Gives back the space that was reserved but not used. */
static bool trim(cw_hdf5 *file) {
    VISIT(use, file);
    hsize_t size = 0;
    return use.h5->H5Fflush(file->id, H5F_SCOPE_LOCAL) >= 0 &&
           use.h5->H5Fget_filesize(file->id, &size) >= 0 && close_file(file) &&
           ftruncate(fileno(file->file.stream), (off_t)size) == 0;
}

cw_status cw_hdf5_commit(cw_hdf5 *file, cw_error *error) {
    CW_TRY(outcome(file, trim(file), "/", error));
    return cw_file_commit(&file->file, error);
}

void cw_hdf5_free(cw_hdf5 *file) {
    if (!file) return;
    (void)close_file(file);
    cw_file_discard(&file->file);
    cw_pool pool = file->pool;
    cw_pool_release(&pool);
}

/* ---- Contents ---- */

cw_status cw_hdf5_attribute(cw_hdf5 *file, const char *group, const char *name, const cw_hdf5_array *array,
                            const void *values, cw_error *error) {
    const library *h5 = &file->h5;
    VISIT(use, file);
    CW_TRY(reserve(file, array->type == CW_HDF5_TEXT ? strlen(*(const char *const *)values) : 0, error));
    if (h5->H5Lexists(file->id, group, H5P_DEFAULT) <= 0)
        (void)hold(&use, h5->H5Gcreate2(file->id, group, with_groups_above(&use), H5P_DEFAULT, H5P_DEFAULT));
    const hid_t type = type_of(&use, array->type), space = space_of(&use, array);
    const hid_t attribute = hold(&use, h5->H5Acreate_by_name(file->id, group, name, type, space, H5P_DEFAULT,
                                                             H5P_DEFAULT, H5P_DEFAULT));
    return outcome(file, h5->H5Awrite(attribute, type, values) >= 0, name, error);
}

/* A short text takes its pointer's room about eight times over, in the dataset and in the heap. */
cw_status cw_hdf5_store(cw_hdf5 *file, const char *name, const cw_hdf5_array *array, const void *values,
                        cw_error *error) {
    const library *h5 = &file->h5;
    VISIT(use, file);
    CW_TRY(reserve(file, (array->type == CW_HDF5_TEXT ? 8 : 1) * cw_hdf5_bytes(array), error));
    const hid_t type = type_of(&use, array->type), space = space_of(&use, array);
    const hid_t layout = hold(&use, h5->H5Pcreate(*h5->H5P_CLS_DATASET_CREATE_ID_g));
    CW_TRY(outcome(file, h5->H5Pset_obj_track_times(layout, false) >= 0, name, error));
    const hid_t dataset =
        hold(&use, h5->H5Dcreate2(file->id, name, type, space, with_groups_above(&use), layout, H5P_DEFAULT));
    return outcome(file,
                   h5->H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0 &&
                       h5->H5Dflush(dataset) >= 0,
                   name, error);
}

cw_status cw_hdf5_dataset(cw_hdf5 *file, const char *name, const cw_hdf5_array *chunk, const size_t *shape,
                          cw_error *error) {
    const library *h5 = &file->h5;
    VISIT(use, file);
    CW_TRY(reserve(file, 0, error));
    hsize_t now[CW_HDF5_MAX_RANK] = {0}, most[CW_HDF5_MAX_RANK], piece[CW_HDF5_MAX_RANK] = {0};
    widen(chunk->rank, shape, now);
    widen(chunk->rank, chunk->shape, piece);
    memcpy(most, now, sizeof now);
    most[0] = H5S_UNLIMITED;
    const hid_t space = hold(&use, h5->H5Screate_simple(chunk->rank, now, most));
    const hid_t layout = hold(&use, h5->H5Pcreate(*h5->H5P_CLS_DATASET_CREATE_ID_g));
    const hid_t type = type_of(&use, chunk->type);
    const bool good =
        h5->H5Pset_chunk(layout, chunk->rank, piece) >= 0 && h5->H5Pset_obj_track_times(layout, false) >= 0 &&
        hold(&use, h5->H5Dcreate2(file->id, name, type, space, H5P_DEFAULT, layout, H5P_DEFAULT)) >= 0;
    return outcome(file, good, name, error);
}

cw_status cw_hdf5_resize(cw_hdf5 *file, const char *name, size_t length, cw_error *error) {
    const library *h5 = &file->h5;
    VISIT(use, file);
    const hid_t dataset = hold(&use, h5->H5Dopen2(file->id, name, H5P_DEFAULT));
    const hid_t space = hold(&use, h5->H5Dget_space(dataset));
    hsize_t shape[H5S_MAX_RANK];
    const bool known = h5->H5Sget_simple_extent_dims(space, shape, NULL) > 0;
    shape[0] = length;
    return outcome(file, known && h5->H5Dset_extent(dataset, shape) >= 0, name, error);
}

cw_status cw_hdf5_write(cw_hdf5 *file, const char *name, const cw_hdf5_array *block, const size_t *start,
                        const void *values, cw_error *error) {
    const library *h5 = &file->h5;
    VISIT(use, file);
    CW_TRY(reserve(file, cw_hdf5_bytes(block), error));
    hsize_t corner[H5S_MAX_RANK] = {0}, shape[H5S_MAX_RANK] = {0};
    widen(block->rank, start, corner);
    widen(block->rank, block->shape, shape);
    const hid_t dataset = hold(&use, h5->H5Dopen2(file->id, name, H5P_DEFAULT));
    const hid_t space = hold(&use, h5->H5Dget_space(dataset));
    const hid_t type = type_of(&use, block->type), given = space_of(&use, block);
    const bool good = h5->H5Sselect_hyperslab(space, H5S_SELECT_SET, corner, NULL, shape, NULL) >= 0 &&
                      h5->H5Dwrite(dataset, type, given, space, H5P_DEFAULT, values) >= 0 &&
                      h5->H5Dflush(dataset) >= 0;
    return outcome(file, good, name, error);
}
