/* Files that appear whole or not at all: written under a hidden name, then renamed. */
#include "files/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_NAME = 255, ROOM_FOR_TEMPORARY = 48, MAX_ATTEMPTS = 100000 };

cw_status cw_file_failure(const char *path, int cause, cw_error *error) {
    char reason[128];
    if (strerror_r(cause, reason, sizeof reason) != 0)
        (void)snprintf(reason, sizeof reason, "error %d", cause);
    return CW_FAIL(error, CW_IO, "cannot write '%.800s': %s", path, reason);
}

/* The length of the folders before the file's name, with their last slash. */
static size_t folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash - path) + 1 : 0;
}

static cw_status check_name(const char *path, cw_error *error) {
    if (!path || !path[0]) return CW_FAIL(error, CW_INVALID, "the path of an output is empty");
    size_t name_length = strlen(path + folder_length(path));
    if (strlen(path) >= CW_MAX_PATH - ROOM_FOR_TEMPORARY || name_length > MAX_NAME)
        return cw_file_failure(path, ENAMETOOLONG, error);
    return name_length ? CW_OK : cw_file_failure(path, EISDIR, error);
}

/* The errno value that keeps files from being made in the nearest existing folder above `path`, or 0. */
static int folder_obstacle(const char *path) {
    char folder[CW_MAX_PATH];
    memcpy(folder, path, strlen(path) + 1);
    for (;;) {
        size_t length = folder_length(folder);
        memcpy(folder + length, ".", 2);
        if (faccessat(AT_FDCWD, folder, W_OK | X_OK, AT_EACCESS) == 0) return 0;
        if (errno != ENOENT || length <= 1) return errno;
        folder[length - 1] = '\0';
    }
}

cw_status cw_file_check(const char *path, cw_error *error) {
    CW_TRY(check_name(path, error));
    struct stat status;
    int cause = 0;
    if (stat(path, &status) != 0 || S_ISREG(status.st_mode))
        cause = folder_obstacle(path);
    else if (S_ISDIR(status.st_mode))
        cause = EISDIR;
    else if (faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) != 0)
        cause = errno;
    return cause ? cw_file_failure(path, cause, error) : CW_OK;
}

cw_status cw_file_make_folders(const char *path, cw_error *error) {
    CW_TRY(check_name(path, error));
    char folder[CW_MAX_PATH];
    memcpy(folder, path, strlen(path) + 1);
    for (char *slash = strchr(folder + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (access(folder, F_OK) != 0 && mkdir(folder, 0777) != 0 && errno != EEXIST)
            return cw_file_failure(path, errno, error);
        *slash = '/';
    }
    return CW_OK;
}

/* Unlike mkstemp, this leaves the permissions to the user's umask. The file is readable, because glibc's
 * posix_fallocate reads it on file systems that cannot reserve space, such as NFS 3. */
static int create_temporary(cw_file *file) {
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        (void)snprintf(file->temporary, sizeof file->temporary, "%.*s.cloakwave-%ld-%d.part",
                       (int)folder_length(file->path), file->path, (long)getpid(), attempt);
        int descriptor = open(file->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0 || errno != EEXIST) return descriptor;
    }
    return -1;
}

static bool in_place(const cw_file *file) {
    return strcmp(file->path, file->temporary) == 0;
}

static cw_status abandon(const cw_file *file, int cause, cw_error *error) {
    if (!in_place(file)) (void)unlink(file->temporary);
    return cw_file_failure(file->path, cause, error);
}

cw_status cw_file_open(cw_file *file, const char *path, cw_error *error) {
    file->stream = NULL;
    CW_TRY(cw_file_make_folders(path, error));
    memcpy(file->path, path, strlen(path) + 1);
    memcpy(file->temporary, path, strlen(path) + 1);
    struct stat status;
    bool special = stat(path, &status) == 0 && !S_ISREG(status.st_mode);
    int descriptor = special ? open(path, O_WRONLY | O_CLOEXEC) : create_temporary(file);
    if (descriptor < 0) return cw_file_failure(path, errno, error);
    file->stream = fdopen(descriptor, "wb");
    if (file->stream) return CW_OK;
    int cause = errno;
    (void)close(descriptor);
    return abandon(file, cause, error);
}

cw_status cw_file_write(cw_file *file, const void *bytes, size_t count, cw_error *error) {
    if (!file->stream) return cw_file_failure(file->path, EBADF, error);
    if (count && fwrite(bytes, 1, count, file->stream) != count)
        return cw_file_failure(file->path, errno, error);
    return CW_OK;
}

/* Adds all of `bytes` at the end, or none. Returns an errno value, or 0. */
static int append_whole(int descriptor, const char *bytes, size_t count) {
    const off_t length = lseek(descriptor, 0, SEEK_END);
    for (size_t done = 0; done < count;) {
        const ssize_t written = write(descriptor, bytes + done, count - done);
        const int cause = errno;
        if (written >= 0) done += (size_t)written;
        if (written >= 0 || cause == EINTR) continue;
        return done == 0 || length < 0 || ftruncate(descriptor, length) == 0 ? cause : errno;
    }
    return 0;
}

cw_status cw_file_write_whole(cw_file *file, const void *bytes, size_t count, cw_error *error) {
    if (!file->stream) return cw_file_failure(file->path, EBADF, error);
    int cause = fflush(file->stream) != 0 ? errno : append_whole(fileno(file->stream), bytes, count);
    return cause ? cw_file_failure(file->path, cause, error) : CW_OK;
}

cw_status cw_file_append(const char *path, const void *bytes, size_t count, cw_error *error) {
    const int descriptor = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    int cause = descriptor < 0 ? errno : append_whole(descriptor, bytes, count);
    if (descriptor >= 0 && close(descriptor) != 0 && !cause) cause = errno;
    return cause ? cw_file_failure(path, cause, error) : CW_OK;
}

cw_status cw_file_commit(cw_file *file, cw_error *error) {
    FILE *stream = file->stream;
    if (!stream) return cw_file_failure(file->path, EBADF, error);
    file->stream = NULL;
    bool damaged = ferror(stream);
    if (fclose(stream) != 0) return abandon(file, errno, error);
    if (damaged) return abandon(file, EIO, error);
    if (!in_place(file) && rename(file->temporary, file->path) != 0) return abandon(file, errno, error);
    return CW_OK;
}

void cw_file_discard(cw_file *file) {
    if (!file->stream) return;
    (void)fclose(file->stream);
    file->stream = NULL;
    if (!in_place(file)) (void)unlink(file->temporary);
}

cw_status cw_file_save(const char *path, const void *bytes, size_t count, cw_error *error) {
    CW_SCOPED_FILE(file);
    CW_TRY(cw_file_open(&file, path, error));
    CW_TRY(cw_file_write(&file, bytes, count, error));
    return cw_file_commit(&file, error);
}
