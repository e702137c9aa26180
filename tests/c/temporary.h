/* A temporary folder that a group of tests runs in. */
#ifndef CW_TESTS_TEMPORARY_H
#define CW_TESTS_TEMPORARY_H

#include <dirent.h>
#include <stdlib.h>
#include <unistd.h>

static char temporary_folder[] = "/tmp/cloakwave-XXXXXX";

static int enter_temporary_folder(void **state) {
    (void)state;
    return mkdtemp(temporary_folder) ? chdir(temporary_folder) : -1;
}

/* Fails if a hidden, unfinished file was left. */
static int remove_temporary_folder(void **state) {
    (void)state;
    DIR *folder = opendir(temporary_folder);
    if (!folder) return -1;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (entry->d_name[0] != '.') (void)unlinkat(dirfd(folder), entry->d_name, 0);
    (void)closedir(folder);
    return rmdir(temporary_folder);
}

#endif
