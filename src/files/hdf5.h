/* HDF5 files, whose datasets may grow by one time after another.
 *
 * libhdf5 brings dozens of libraries with it, so it is loaded on first use. It never prints, and the host's
 * error handler is put back after each call. */
#ifndef CW_FILES_HDF5_H
#define CW_FILES_HDF5_H

#include "base/error.h"

enum { CW_HDF5_MAX_RANK = 5 };

typedef struct cw_hdf5 cw_hdf5;

typedef enum {
    CW_HDF5_DOUBLE,
    CW_HDF5_FLOAT,
    CW_HDF5_COMPLEX,
    CW_HDF5_FLOAT_COMPLEX,
    CW_HDF5_INTEGER,
    CW_HDF5_TEXT
} cw_hdf5_type;

/* Values are doubles, floats, pairs of either, int64_t, or pointers to UTF-8 text. A complex number is the
 * compound of `r` and `i` that h5py reads. */
typedef struct {
    cw_hdf5_type type;
    int rank;
    size_t shape[CW_HDF5_MAX_RANK];
} cw_hdf5_array;

size_t cw_hdf5_bytes(const cw_hdf5_array *array);

/* Whether the library can be loaded. */
cw_status cw_hdf5_check(cw_error *error);

/* Starts a new file, or a copy of the one at `path` if `resume`. It gets its name when it is committed. */
cw_status cw_hdf5_open(const char *path, bool resume, cw_hdf5 **file, cw_error *error);
cw_status cw_hdf5_commit(cw_hdf5 *file, cw_error *error);

/* Discards the file unless it was committed. */
void cw_hdf5_free(cw_hdf5 *file);

/* Of a group or a dataset. It makes the group, and those above it, if they are missing. */
cw_status cw_hdf5_attribute(cw_hdf5 *file, const char *group, const char *name, const cw_hdf5_array *array,
                            const void *values, cw_error *error);

/* A whole dataset of fixed size, and the groups above it. */
cw_status cw_hdf5_store(cw_hdf5 *file, const char *name, const cw_hdf5_array *array, const void *values,
                        cw_error *error);

/* A dataset of zeros whose first axis can grow, stored in chunks of the given shape. */
cw_status cw_hdf5_dataset(cw_hdf5 *file, const char *name, const cw_hdf5_array *chunk, const size_t *shape,
                          cw_error *error);

/* Sets the length of a dataset's first axis. */
cw_status cw_hdf5_resize(cw_hdf5 *file, const char *name, size_t length, cw_error *error);

/* Writes a block whose first corner is at `start`. */
cw_status cw_hdf5_write(cw_hdf5 *file, const char *name, const cw_hdf5_array *block, const size_t *start,
                        const void *values, cw_error *error);

#endif
