/* The HDF5 writer leaves a host that uses libhdf5 itself undisturbed. */
#include "files/hdf5.h"

#include <dlfcn.h>
#include <hdf5.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

static herr_t count_call(hid_t stack, void *calls) {
    (void)stack;
    ++*(int *)calls;
    return 0;
}

static void failures_are_quiet_and_the_handler_stays(void **state) {
    (void)state;
    void *library = dlopen(CW_HDF5_LIBRARY, RTLD_LAZY | RTLD_NODELETE);
    assert_non_null(library);
    __typeof__(H5Eset_auto2) *set_handler = (__typeof__(set_handler))dlsym(library, "H5Eset_auto2");
    __typeof__(H5Fclose) *close_file = (__typeof__(close_file))dlsym(library, "H5Fclose");
    int calls = 0;
    assert_true(set_handler(H5E_DEFAULT, count_call, &calls) >= 0);

    char folder[] = "/tmp/cloakwave-XXXXXX", path[64];
    assert_non_null(mkdtemp(folder));
    (void)snprintf(path, sizeof path, "%s/a.h5", folder);
    cw_hdf5 *file;
    cw_error error;
    assert_int_equal(cw_hdf5_open(path, false, &file, &error), CW_OK);
    assert_int_equal(cw_hdf5_resize(file, "missing", 3, &error), CW_IO);
    assert_non_null(strstr(error.message, path));
    cw_hdf5_free(file);
    assert_int_equal(rmdir(folder), 0); /* so the discarded file left nothing */
    assert_int_equal(calls, 0);

    assert_true(close_file(-1) < 0);
    assert_int_equal(calls, 1);
    assert_true(set_handler(H5E_DEFAULT, NULL, NULL) >= 0);
    assert_int_equal(dlclose(library), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(failures_are_quiet_and_the_handler_stays)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
