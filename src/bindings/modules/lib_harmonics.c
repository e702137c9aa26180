/* cloakwave.core.harmonics: harmonics at a point, transforms, and the capacity operator. Fields and
 * coefficients pass as flat lists, laid out as in harmonics/transform.h. */
#include "base/limits.h"
#include "bindings/handle.h"
#include "harmonics/capacity.h"

#include <math.h>

static const char SPHERE[] = "cloakwave.sphere";

typedef struct {
    cw_transform transform;
    cw_capacity *capacity; /* where one was asked for */
} sphere;

static void push_numbers(lua_State *L, const double *numbers, size_t count) {
    lua_createtable(L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(numbers[i])) cw_lua_fail(L, "the result overflows; scale the input down");
        lua_pushnumber(L, numbers[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

/* { l, m, direction } gives Y, and the vectors Y r, Psi and Phi. */
static int at(lua_State *L) {
    const int l = cw_lua_integer(L, 1, "l"), m = cw_lua_integer(L, 1, "m");
    luaL_argcheck(L, l >= 0 && l <= CW_MAX_DEGREE && m >= -l && m <= l, 1, "out of range");
    double direction[3];
    cw_lua_vector(L, 1, "direction", direction);
    cw_pool *pool = cw_lua_push_pool(L);
    lua_toclose(L, -1);
    lua_newtable(L);
    const size_t orders = 2 * (size_t)l + 1;
    double *rows = cw_lua_keep(L, lua_gettop(L), 3 * orders, sizeof *rows);
    cw_harmonic_values values = {.y = rows, .psi_theta = rows + orders, .psi_phi = rows + 2 * orders};
    const cw_harmonics *harmonics;
    cw_error error;
    cw_lua_check(L, cw_harmonics_new(l, pool, &harmonics, &error), &error);
    cw_harmonics_of_degree(harmonics, direction, &values);

    const double y = values.y[l + m], polar = values.psi_theta[l + m], azimuthal = values.psi_phi[l + m];
    double vectors[3][3];
    for (int i = 0; i < 3; i++) {
        vectors[0][i] = y * values.r[i];
        vectors[1][i] = polar * values.theta[i] + azimuthal * values.phi[i];
        vectors[2][i] = azimuthal * values.theta[i] - polar * values.phi[i];
    }
    lua_pushnumber(L, y);
    for (int k = 0; k < 3; k++) push_numbers(L, vectors[k], 3);
    return 4;
}

/* { lmax } gives a sphere, its points and weights, and the number of rings. */
static int grid(lua_State *L) {
    const int lmax = cw_lua_integer(L, 1, "lmax");
    cw_lua_handle *handle = cw_lua_push_handle(L, SPHERE, sizeof(sphere), 2 * pow(lmax, 3));
    cw_transform *transform = &((sphere *)handle->object)->transform;
    cw_error error;
    cw_lua_check(L, cw_transform_new(lmax, &handle->pool, transform, &error), &error);
    push_numbers(L, transform->points, 3 * transform->point_count);
    push_numbers(L, transform->weights, transform->point_count);
    lua_pushinteger(L, transform->rings);
    return 4;
}

/* (sphere, { form, radius, speed, tolerance, dt, order }) */
static int add_capacity(lua_State *L) {
    static const char *const forms[] = {"rho", "omega", NULL};
    const cw_capacity_request request = {(cw_capacity_form)cw_lua_choice(L, 2, "form", forms),
                                         cw_lua_number(L, 2, "radius"),
                                         cw_lua_number(L, 2, "speed"),
                                         cw_lua_number(L, 2, "tolerance"),
                                         {cw_lua_number(L, 2, "dt"), cw_lua_integer(L, 2, "order")}};
    sphere *self = cw_lua_object(L, 1, SPHERE);
    cw_lua_handle *handle = lua_touserdata(L, 1);
    cw_error error;
    cw_lua_check(L, cw_capacity_new(&self->transform, &request, &handle->pool, &self->capacity, &error),
                 &error);
    return 0;
}

/* (sphere, "forward", "inverse" or "capacity", { numbers }) */
static int apply(lua_State *L) {
    enum { FORWARD, INVERSE, CAPACITY };
    static const char *const operations[] = {"forward", "inverse", "capacity", NULL};
    const sphere *self = cw_lua_object(L, 1, SPHERE);
    const cw_transform *transform = &self->transform;
    const int operation = luaL_checkoption(L, 2, NULL, operations);
    const size_t values = 3 * transform->point_count, coefficients = 3 * cw_harmonic_count(transform->lmax);
    lua_settop(L, 3);
    lua_newtable(L);
    size_t count;
    const double *input = cw_lua_numbers(L, 3, "numbers", 4, &count);
    luaL_argcheck(L, count == (operation == INVERSE ? coefficients : values), 3, "wrong length");
    luaL_argcheck(L, operation != CAPACITY || self->capacity, 1, "no capacity operator");
    count = operation == FORWARD ? coefficients : values;
    double *output = cw_lua_keep(L, 4, count, sizeof *output);
    cw_error error;
    cw_status status;
    if (operation == FORWARD)
        status = cw_transform_forward(transform, 1, input, output, &error);
    else if (operation == INVERSE)
        status = cw_transform_inverse(transform, 1, input, output, &error);
    else
        status = cw_capacity_step(self->capacity, input, output, &error);
    cw_lua_check(L, status, &error);
    push_numbers(L, output, count);
    return 1;
}

int cw_lua_open_harmonics(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"at", at}, {"grid", grid}, {"add_capacity", add_capacity}, {"apply", apply}, {NULL, NULL}};
    luaL_newlib(L, functions);
    cw_lua_set_integer(L, "MAX_DEGREE", CW_MAX_DEGREE);
    cw_lua_set_integer(L, "MAX_CAPACITY_DEGREE", CW_MAX_CAPACITY_DEGREE);
    return 1;
}
