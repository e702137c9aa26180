/* Files that appear whole or not at all. Every error names the file. */
#ifndef CW_FILES_FILE_H
#define CW_FILES_FILE_H

#include "base/error.h"

#include <stdio.h>

enum { CW_MAX_PATH = 4096 }; /* bytes, with the closing zero */

/* A file in the making, under a hidden name in the folder of `path`. A device or a pipe is written in
 * place. Starts as {0}. */
typedef struct {
    FILE *stream; /* NULL unless the file is open */
    char path[CW_MAX_PATH];
    char temporary[CW_MAX_PATH]; /* where the bytes go: hand it to a library or program that wants a name */
} cw_file;

/* Declares a file that is discarded when its scope ends, unless it was committed. */
#define CW_SCOPED_FILE(name) __attribute__((cleanup(cw_file_discard))) cw_file name = {0}

/* Whether `path` could be written, once its missing folders are made. Changes nothing. */
cw_status cw_file_check(const char *path, cw_error *error);

/* Makes the folders that lead to `path`. */
cw_status cw_file_make_folders(const char *path, cw_error *error);

/* Makes the folders and opens an empty temporary file. */
cw_status cw_file_open(cw_file *file, const char *path, cw_error *error);
cw_status cw_file_write(cw_file *file, const void *bytes, size_t count, cw_error *error);

/* Writes all of `bytes` or none, so that after a failure the file can still be committed. */
cw_status cw_file_write_whole(cw_file *file, const void *bytes, size_t count, cw_error *error);

/* The same, at the end of a file that exists. */
cw_status cw_file_append(const char *path, const void *bytes, size_t count, cw_error *error);

/* Closes the file and gives it its name. On failure it is discarded. */
cw_status cw_file_commit(cw_file *file, cw_error *error);

/* Leaves whatever was at `path` as it was. Does nothing to a file that is not open. */
void cw_file_discard(cw_file *file);

/* Opens, writes and commits. */
cw_status cw_file_save(const char *path, const void *bytes, size_t count, cw_error *error);

/* CW_IO, with "cannot write 'path': " and the text of an errno value. */
cw_status cw_file_failure(const char *path, int cause, cw_error *error);

#endif
