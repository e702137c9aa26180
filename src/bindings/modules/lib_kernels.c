/* cloakwave.core.kernels: zeros, kernels, and their convolutions. */
#include "bindings/handle.h"
#include "kernels/constitutive.h"
#include "kernels/convolution.h"
#include "kernels/stream.h"
#include "kernels/zeros.h"

static const char KERNEL[] = "cloakwave.kernel", STREAM[] = "cloakwave.stream";
static const char CONVOLUTION[] = "cloakwave.convolution";

static void push_complex_list(lua_State *L, const double complex *values, size_t count) {
    lua_createtable(L, (int)count, 0);
    for (size_t j = 0; j < count; j++) {
        cw_lua_push_complex(L, values[j]);
        lua_rawseti(L, -2, (lua_Integer)j + 1);
    }
}

/* (kind, degree) */
static int zeros(lua_State *L) {
    static const char *const kinds[] = {"sigma", "rho", NULL};
    const cw_zeros_kind kind = (cw_zeros_kind)luaL_checkoption(L, 1, NULL, kinds);
    const lua_Integer degree = luaL_checkinteger(L, 2);
    luaL_argcheck(L, degree >= 0 && degree <= CW_MAX_KERNEL_DEGREE, 2, "out of range");
    const size_t count = cw_zero_count(kind, (int)degree);
    lua_newtable(L);
    double complex *values = cw_lua_keep(L, lua_gettop(L), count, sizeof *values);
    cw_kernel_zeros(kind, (int)degree, values);
    push_complex_list(L, values, count);
    return 1;
}

/* { kind, l, radius, speed, tolerance } */
static int boundary(lua_State *L) {
    static const char *const kinds[] = {"sigma", "rho", "omega", NULL};
    const cw_boundary_request request = {(cw_boundary_kind)cw_lua_choice(L, 1, "kind", kinds),
                                         cw_lua_integer(L, 1, "l"), cw_lua_number(L, 1, "radius"),
                                         cw_lua_number(L, 1, "speed"), cw_lua_number(L, 1, "tolerance")};
    cw_lua_handle *handle = cw_lua_push_handle(L, KERNEL, sizeof(cw_kernel), 0);
    cw_error error;
    cw_lua_check(L, cw_kernel_boundary(&request, &handle->pool, handle->object, &error), &error);
    return 1;
}

/* { plasma, gamma } */
static int drude(lua_State *L) {
    const double plasma = cw_lua_number(L, 1, "plasma"), gamma = cw_lua_number(L, 1, "gamma");
    cw_lua_handle *handle = cw_lua_push_handle(L, KERNEL, sizeof(cw_kernel), 0);
    cw_error error;
    cw_lua_check(L, cw_kernel_drude(plasma, gamma, &handle->pool, handle->object, &error), &error);
    return 1;
}

/* Pushes a kernel with a copy of the terms. */
static void push_kernel(lua_State *L, const cw_kernel *source) {
    cw_lua_handle *handle = cw_lua_push_handle(L, KERNEL, sizeof(cw_kernel), 0);
    cw_error error;
    cw_lua_check(L, cw_kernel_rescale(source, 1, &handle->pool, handle->object, &error), &error);
}

/* { re, im, gamma } gives the real and the imaginary part. */
static int drude_parts(lua_State *L) {
    const double complex plasma = cw_lua_number(L, 1, "re") + I * cw_lua_number(L, 1, "im");
    const double gamma = cw_lua_number(L, 1, "gamma");
    cw_kernel parts[2];
    cw_error error;
    cw_lua_check(L, cw_kernel_drude_parts(plasma, gamma, cw_lua_push_pool(L), parts, &error), &error);
    for (int i = 0; i < 2; i++) push_kernel(L, &parts[i]);
    return 2;
}

/* { entries, omega, gamma } gives three of { value, x, y, z, kernel }. */
static int constitutive(lua_State *L) {
    lua_settop(L, 1);
    lua_newtable(L);
    size_t count;
    const double *tensor = cw_lua_numbers(L, 1, "entries", 2, &count);
    luaL_argcheck(L, count == 9, 1, "nine entries expected");
    const double omega = cw_lua_number(L, 1, "omega"), gamma = cw_lua_number(L, 1, "gamma");
    cw_constitutive medium;
    cw_error error;
    cw_lua_check(L, cw_constitutive_new(tensor, omega, gamma, cw_lua_push_pool(L), &medium, &error), &error);
    for (int i = 0; i < 3; i++) {
        lua_newtable(L);
        cw_lua_set_number(L, "value", medium.values[i]);
        cw_lua_set_number(L, "x", medium.axes[i][0]);
        cw_lua_set_number(L, "y", medium.axes[i][1]);
        cw_lua_set_number(L, "z", medium.axes[i][2]);
        push_kernel(L, &medium.kernels[i]);
        lua_setfield(L, -2, "kernel");
    }
    return 3;
}

/* (kernel) gives its rates, weights and delta. */
static int terms(lua_State *L) {
    const cw_kernel *kernel = cw_lua_object(L, 1, KERNEL);
    push_complex_list(L, kernel->rates, kernel->count);
    push_complex_list(L, kernel->weights, kernel->count);
    lua_pushnumber(L, kernel->delta);
    return 3;
}

/* (kernel, time) */
static int value(lua_State *L) {
    lua_pushnumber(L, cw_kernel_at(cw_lua_object(L, 1, KERNEL), luaL_checknumber(L, 2)));
    return 1;
}

/* (kernel, re, im) */
static int laplace(lua_State *L) {
    const double complex s = luaL_checknumber(L, 2) + I * luaL_checknumber(L, 3);
    cw_lua_push_complex(L, cw_kernel_laplace(cw_lua_object(L, 1, KERNEL), s));
    return 1;
}

/* (kernel, { g, duration }) gives a convolution, and the accuracy reached where g was rough. */
static int convolve(lua_State *L) {
    lua_settop(L, 2);
    lua_newtable(L);
    const cw_function g = cw_lua_function(L, 2, "g", "t", 3);
    const double duration = cw_lua_number(L, 2, "duration");
    const cw_kernel *kernel = cw_lua_object(L, 1, KERNEL);
    cw_lua_handle *handle =
        cw_lua_push_handle(L, CONVOLUTION, sizeof(cw_convolution), 3e4 + 2e3 * (double)kernel->count);
    cw_convolution *convolution = handle->object;
    cw_error error;
    cw_lua_check(L, cw_convolution_new(kernel, &g, duration, &handle->pool, convolution, &error), &error);
    if (!convolution->input.nonsmooth) return 1;
    lua_pushnumber(L, convolution->input.accuracy);
    return 2;
}

/* (convolution, time) */
static int convolution_at(lua_State *L) {
    lua_pushnumber(L, cw_convolution_at(cw_lua_object(L, 1, CONVOLUTION), luaL_checknumber(L, 2)));
    return 1;
}

/* (kernel, { dt, order }) */
static int stream(lua_State *L) {
    const cw_stream_choice choice = {cw_lua_number(L, 2, "dt"), cw_lua_integer(L, 2, "order")};
    const cw_kernel *kernel = cw_lua_object(L, 1, KERNEL);
    cw_lua_handle *handle =
        cw_lua_push_handle(L, STREAM, sizeof(cw_stream *), 1e3 + 128 * (double)kernel->count);
    cw_error error;
    cw_lua_check(L, cw_stream_new(kernel, choice, 1, &handle->pool, handle->object, &error), &error);
    return 1;
}

/* (stream, sample, whether to step) */
static int feed(lua_State *L) {
    cw_stream *const *running = cw_lua_object(L, 1, STREAM);
    double sample = luaL_checknumber(L, 2);
    (lua_toboolean(L, 3) ? cw_stream_step : cw_stream_peek)(*running, &sample, &sample);
    lua_pushnumber(L, sample);
    return 1;
}

int cw_lua_open_kernels(lua_State *L) {
    static const luaL_Reg functions[] = {{"zeros", zeros},
                                         {"boundary", boundary},
                                         {"drude", drude},
                                         {"drude_parts", drude_parts},
                                         {"constitutive", constitutive},
                                         {"terms", terms},
                                         {"value", value},
                                         {"laplace", laplace},
                                         {"convolve", convolve},
                                         {"convolution_at", convolution_at},
                                         {"stream", stream},
                                         {"feed", feed},
                                         {NULL, NULL}};
    luaL_newlib(L, functions);
    cw_lua_set_integer(L, "MAX_DEGREE", CW_MAX_KERNEL_DEGREE);
    cw_lua_set_integer(L, "MIN_ORDER", CW_MIN_STREAM_ORDER);
    cw_lua_set_integer(L, "MAX_ORDER", CW_MAX_STREAM_ORDER);
    return 1;
}
