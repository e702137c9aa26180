/* Cloakwave: electromagnetic waves round cloaks, spheres and bodies of revolution.
 *
 * Units: c = eps0 = mu0 = 1 in any length unit, so time is a length; frequencies are angular.
 * A scene is plain data in which zero means "default": fill it with designated initializers.
 * The library keeps no global state. Use each handle from one thread at a time; callbacks run on
 * the thread that made the call. */
#ifndef CLOAKWAVE_H
#define CLOAKWAVE_H

#include <stdbool.h>
#include <stddef.h>

#define CW_VERSION "0.2.0"

#if defined(__GNUC__)
#define CW_API __attribute__((visibility("default")))
#else
#define CW_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Errors ---- */

typedef enum {
    CW_OK,
    CW_INVALID,   /* an impossible argument */
    CW_LIMIT,     /* past a stated limit */
    CW_NO_MEMORY, /* an allocation failed */
    CW_NUMERICAL, /* no convergence, or a field that is not finite */
    CW_IO,        /* a file could not be written or read */
    CW_CALLBACK,  /* one of the caller's functions failed */
    CW_CANCELLED  /* the progress callback asked to stop */
} cw_status;

/* Every call that can fail takes one of these, or NULL, and fills it when it does. */
typedef struct {
    cw_status status;
    char message[1024];
} cw_error;

/* ---- The caller's functions ---- */

/* A function of radius or time: `call` where it is set, else the constant `value`. */
typedef struct {
    double value;
    cw_status (*call)(void *user, double x, double *value, cw_error *error);
    void *user;
} cw_function;

/* The same on the half plane of a solid of revolution: rho from its axis, and z along it from its centre. */
typedef struct {
    double value;
    cw_status (*call)(void *user, double rho, double z, double *value, cw_error *error);
    void *user;
} cw_meridian_function;

/* Gives a point { rho, z } of that half plane: for `at` = { u } on a curve, or for `at` = { rho, z } in a
 * map. */
typedef struct {
    cw_status (*call)(void *user, const double *at, double point[2], cw_error *error);
    void *user;
} cw_point_function;

/* A vector field at `count` points and one time. Both arrays hold x, y, z for each point. */
typedef struct {
    cw_status (*call)(void *user, size_t count, const double *points, double time, double *values,
                      cw_error *error);
    void *user;
} cw_vector_function;

typedef struct {
    void (*warn)(void *user, const char *message);
    /* Called during long work, with the fraction of that call's work done. False cancels the call. */
    bool (*progress)(void *user, double fraction);
    void *user;
} cw_observer;

/* ---- Media ---- */

typedef enum {
    CW_POLE_DRUDE,       /* frequency^2 / (s (s + gamma)) */
    CW_POLE_LORENTZ,     /* strength frequency^2 / (s^2 + gamma s + frequency^2) */
    CW_POLE_DEBYE,       /* strength / (1 + tau s) */
    CW_POLE_CONDUCTIVITY /* strength / s */
} cw_pole_kind;

typedef enum {
    CW_ALONG_BOTH, /* all directions */
    CW_ALONG_RADIAL,
    CW_ALONG_TANGENTIAL,
    CW_ALONG_RHO, /* these three in a solid of revolution */
    CW_ALONG_PHI,
    CW_ALONG_Z
} cw_along;

typedef struct {
    cw_pole_kind kind;
    cw_along along;
    cw_function frequency, gamma, strength, tau;
    /* In a solid of revolution, each of these whose `call` is set replaces its namesake. */
    struct {
        cw_meridian_function frequency, gamma, strength, tau;
    } meridian;
} cw_pole;

/* A symmetric tensor in a solid's own frame. Nothing defaults to 1. */
typedef struct {
    cw_meridian_function rho, phi, z, rho_z;
    double imaginary[4]; /* of the four in turn, at one frequency only */
} cw_tensor;

/* eps(s) or mu(s): a value at infinite frequency (a constant 0 stands for 1) plus poles. */
typedef struct {
    cw_function radial, tangential;
    const cw_pole *poles;
    size_t pole_count;
    /* For a solution at one frequency alone: constants may then have any sign, 0 stands for itself, and these
     * imaginary parts, which are 0 or more, are added. */
    bool harmonic;
    double radial_imaginary, tangential_imaginary;
    const cw_tensor *tensor; /* in a solid of revolution: if set, in place of the two values */
} cw_response;

typedef enum {
    CW_MEDIUM_GENERAL,   /* eps, mu */
    CW_MEDIUM_PEC,       /* a perfect conductor */
    CW_MEDIUM_PENDRY,    /* omega, gamma_e, gamma_m, complex_plasma */
    CW_MEDIUM_TRANSFORM, /* map, omega, gamma_e, gamma_m, lorentz */
    CW_MEDIUM_MAPPED     /* in a solid of revolution: the same with meridian_map for map */
} cw_medium_kind;

typedef struct {
    cw_medium_kind kind;
    cw_response eps, mu;
    cw_function map;
    double omega, gamma_e, gamma_m;
    bool complex_plasma, lorentz;
    cw_point_function meridian_map;
} cw_medium;

/* A sphere is a shell with inner = 0. The medium's r counts from the centre. A shell that lies wholly inside
 * another replaces it there; surfaces must not cross. */
typedef struct {
    double inner, outer;
    cw_medium medium;
    double center[3];
} cw_shell;

typedef enum {
    CW_SHAPE_SPHEROID, /* equatorial, polar */
    CW_SHAPE_CYLINDER, /* radius, height; optional: rounding */
    CW_SHAPE_CONE,     /* radius (at the bottom), height; optional: tip_radius (at the top), rounding */
    CW_SHAPE_TORUS,    /* major, minor */
    CW_SHAPE_CORNERS,  /* corners: rho and z of each in turn. The last is joined to the first */
    CW_SHAPE_CURVE     /* curve, for u from 0 to 1. It is closed, or both its ends lie on the axis */
} cw_shape;

/* A solid of revolution. It nests as shells do. It needs the libraries of Gmsh and UMFPACK at run time. */
typedef struct {
    cw_shape shape;
    double equatorial, polar;
    double radius, tip_radius, height, rounding;
    double major, minor;
    const double *corners;
    size_t corner_count;
    cw_point_function curve;
    double center[3], axis[3]; /* default: the origin, and z */
    cw_medium medium;
} cw_solid;

typedef struct {
    const cw_shell *shells;
    size_t shell_count;
    double background_eps, background_mu;                     /* default 1 */
    double background_eps_imaginary, background_mu_imaginary; /* 0 or more; at one frequency alone */
    const cw_solid *solids;
    size_t solid_count;
} cw_geometry;

/* ---- Waves and sources ---- */

typedef enum {
    CW_SIGNAL_FUNCTION,
    CW_SIGNAL_GAUSSIAN,
    CW_SIGNAL_CONTINUOUS,
    CW_SIGNAL_HARMONIC
} cw_signal_kind;

typedef struct {
    cw_signal_kind kind;
    double omega, delay, width, phase; /* of the built-in kinds */
    cw_function function;              /* of CW_SIGNAL_FUNCTION, as are the rest */
    bool has_beginning;                /* the function is negligible before `beginning` */
    double beginning;
    double accuracy;  /* the function's noise relative to its peak, as in a measured trace */
    double phase_lag; /* the function f becomes cos(lag) f + sin(lag) q, with q its Hilbert transform */
    double finest;    /* the width of the function's shortest pulse, if that is known */
} cw_signal;

/* E = amplitude signal(u) + quadrature quadrature_signal(u), u = t - delay - n direction . x.
 * By default the quadrature signal is the signal with sines for its cosines. */
typedef struct {
    double direction[3], amplitude[3], quadrature[3], delay;
} cw_plane_wave;

typedef enum {
    CW_WAVE_PLANES,  /* planes, signal; optional: quadrature_signal, gate */
    CW_WAVE_DIPOLE,  /* position, moment, signal; optional: magnetic */
    CW_WAVE_CUSTOM,  /* E; optional: H, omega_max */
    CW_WAVE_CURRENT, /* J of place and time, or J of place times signal; optional: position, extent */
    /* The next kinds have the frame `u`, direction x u, `direction` at `position`, and a `delay` and a
       `factor`. */
    CW_WAVE_LENS,       /* profile: the pupil at (a, b) on the unit disc; na, signal */
    CW_WAVE_CONES,      /* profile: the polar and azimuthal amplitude at (theta, phi), for each dtheta dphi;
                           angles, signal */
    CW_WAVE_FROM_PLANE, /* profile: E at (a, b), and at t if there is no signal; extent */
    CW_WAVE_EVANESCENT, /* index, signal; it decays along u; optional: magnetic, for p polarization */
    CW_WAVE_POTENTIAL   /* profile: psi at (x, y, z) in the frame; moment: its axis; optional: magnetic */
} cw_wave_kind;

/* A wave's profile. The function takes points as any field does, with 0 for the coordinates that it has no
 * use for. It gives four values a point, the real and imaginary parts of two components; a potential gives
 * one. */
typedef struct {
    cw_vector_function function;
    const double *edges[2]; /* optional: the values of a and of b at which it jumps, as between pixels */
    size_t edge_counts[2];
} cw_wave_profile;

typedef struct {
    cw_wave_kind kind;
    cw_signal signal, quadrature_signal;
    const cw_plane_wave *planes;
    size_t plane_count;
    cw_function gate;
    double position[3], moment[3];
    bool magnetic;
    cw_vector_function E, H, J;
    double omega_max;
    double extent; /* J vanishes farther than this from `position`; default: anywhere in the ball */
    cw_wave_profile profile;
    double direction[3], u[3]; /* perpendicular unit vectors */
    double delay;
    double factor[2]; /* a complex amplitude; 0, 0 stands for 1. That of a potential is real */
    double na, index;
    double angles[2];  /* the range of theta. If they are equal, the amplitude is for each dphi */
    double folded_lag; /* the part of its signal's phase lag that spectra count as the source's own */
} cw_wave;

/* ---- Simulation ---- */

typedef enum { CW_MESH_AUTO, CW_MESH_UNIFORM, CW_MESH_GRADED, CW_MESH_EDGES } cw_mesh_kind;

/* Interfaces become element edges in every kind. */
typedef struct {
    cw_mesh_kind kind;
    int degree;          /* of the polynomials; default 15 */
    int elements;        /* UNIFORM: in the ball; GRADED: in each layer */
    double ratio;        /* GRADED: each element's width over its inner neighbour's */
    const double *edges; /* EDGES */
    size_t edge_count;
} cw_mesh_choice;

typedef enum { CW_STEPPER_RADAU, CW_STEPPER_NEWMARK } cw_stepper_kind;

typedef struct {
    cw_stepper_kind kind;
    double dt;          /* RADAU: default automatic */
    int stages;         /* RADAU: even; default automatic */
    double beta, gamma; /* NEWMARK: default 0.25 and 0.5 */
} cw_stepper_choice;

/* The widest vector instructions that the engine may use, if the processor has them. */
typedef enum { CW_VECTOR_AUTO, CW_VECTOR_PORTABLE, CW_VECTOR_AVX2, CW_VECTOR_AVX512 } cw_vector_choice;

typedef struct {
    double radius, duration; /* radius 0 is open space, where the fields exist everywhere */
    cw_geometry geometry;
    const cw_wave *incident;
    size_t incident_count;
    const cw_wave *sources; /* dipoles and currents */
    size_t source_count;
    cw_vector_function initial_E, initial_H;
    double tolerance; /* default 1e-6 */
    double interface_radius;
    int lmax;
    cw_mesh_choice mesh;
    cw_stepper_choice stepper;
    int threads; /* default: OpenMP's */
    cw_vector_choice vector;
    cw_observer observer;
    double initial_radius; /* in open space: the initial fields vanish farther than this from the origin */
} cw_scene;

typedef enum { CW_FIELD_E, CW_FIELD_H, CW_FIELD_D, CW_FIELD_B } cw_field;

/* SPLIT is the total field inside the interface and the scattered field outside it. */
typedef enum { CW_PART_TOTAL, CW_PART_SCATTERED, CW_PART_INCIDENT, CW_PART_SPLIT } cw_part;

typedef struct {
    double radius, duration, tolerance, interface_radius;
    double start, dt;            /* stepping begins at `start`, which may be negative */
    double omega_min, omega_max; /* the band that is resolved */
    double peak;                 /* the size of E where the waves are injected */
    int lmax, elements, degree, stages, threads;
    size_t unknowns; /* of one radial problem */
    size_t problems; /* radial problems stepped */
    size_t steps;
    size_t boundary_poles; /* of all the degrees' boundary kernels together */
    double bytes;          /* memory that stepping needs */
    double flops_per_step;
    cw_vector_choice vector;
} cw_info;

typedef struct cw_simulation cw_simulation;

/* Chooses the resolution. The scene's arrays and callbacks must outlive the simulation. */
CW_API cw_status cw_simulation_new(const cw_scene *scene, cw_simulation **simulation, cw_error *error);
CW_API void cw_simulation_free(cw_simulation *simulation);

/* Moves to exactly `time`, between the current time and the duration. */
CW_API cw_status cw_simulation_advance(cw_simulation *simulation, double time, cw_error *error);

/* For NULL these give NaN and zeros. */
CW_API double cw_simulation_time(const cw_simulation *simulation);
CW_API cw_info cw_simulation_info(const cw_simulation *simulation);

/* The field at `count` points of the ball. Both arrays hold x, y, z for each point. */
CW_API cw_status cw_simulation_sample(cw_simulation *simulation, cw_field field, cw_part part, size_t count,
                                      const double *points, double *values, cw_error *error);

/* ---- Pictures ---- */

/* AUTO is DIVERGING for a signed field on a linear scale, else SEQUENTIAL. */
typedef enum {
    CW_COLORMAP_AUTO,
    CW_COLORMAP_DIVERGING,
    CW_COLORMAP_SEQUENTIAL,
    CW_COLORMAP_GRAY
} cw_colormap;

enum { CW_LEVELS_CONTINUOUS = -1 };

typedef enum { CW_THEME_LIGHT, CW_THEME_DARK, CW_THEME_TRANSPARENT } cw_theme;

/* One number for each of `count` points, from Ex, Ey, Ez, Hx, Hy, Hz at each. */
typedef struct {
    cw_status (*call)(void *user, size_t count, const double *fields, double *values, cw_error *error);
    void *user;
} cw_field_function;

/* Where the eye is, seen from the middle of the view: radians from x towards y, and from there towards z. */
typedef struct {
    double azimuth, elevation;
    double distance; /* default 6 extents, from where the planes fill the picture */
} cw_camera;

typedef struct {
    double origin[3], u[3], v[3];
} cw_picture_plane;

typedef struct {
    const char *field; /* "Dz", "Er", "Htheta", "|E|", "Sx", "|S|", "energy", ... */
    cw_part part;
    double center[3];  /* the middle of the view */
    double u[3], v[3]; /* perpendicular directions to the right and up; default x and y */
    double extent;     /* half the width shown; default the ball's radius, or a view of the whole scene */
    double range[2];   /* low and high; default: to suit the field at the current time */
    int size;          /* pixels across the field; default 800 */
    cw_colormap colormap;
    const double *colors; /* a map of your own: red, green and blue from 0 to 1 for 2 to 256 colours */
    size_t color_count;
    int levels;               /* filled bands, up to 255, or CW_LEVELS_CONTINUOUS; default 21 */
    bool logarithmic;         /* a log scale, of the absolute value */
    bool lines;               /* contour lines between the bands */
    bool no_outlines;         /* of the interfaces and the ball */
    bool bare;                /* the field alone, size x height */
    const char *title, *unit; /* UTF-8; `unit` names the length unit */

    int height;                       /* pixels; default `size` */
    const char *streamlines, *arrows; /* "E", "H", "D", "B" or "S": its part in the plane, over the colours */
    double streamline_peak,
        arrow_peak;             /* the magnitudes that count as strong; default: chosen with the range */
    double average;             /* the mean over this much of the past; of a magnitude, the rms */
    double phase;               /* of a solution: omega t, in radians */
    cw_field_function function; /* in place of `field` */
    const char *label;          /* of the colour bar */
    double unit_metres;         /* the length unit, in place of `unit` */
    const char *time_unit;      /* "s", "ms", "us", "ns", "ps", "fs" or "as"; needs a known length unit */
    bool no_time;               /* leaves the time out of the heading */
    cw_theme theme;
    double font_size;               /* pixels; default: to suit the size */
    const cw_camera *camera;        /* if set, the planes and the cut-open bodies are in perspective */
    const cw_picture_plane *planes; /* with a camera: up to 7 more planes, beside that of u and v */
    size_t plane_count;
} cw_picture;

/* Sets the picture's range to suit all of `count` ascending times, from the current one on, by running a
 * coarse copy of the simulation. Call it before a sequence, so that its frames share one range. */
CW_API cw_status cw_simulation_choose_range(cw_simulation *simulation, size_t count, const double *times,
                                            cw_picture *picture, cw_error *error);

/* Writes the field at the current time as PNG, or as PDF or SVG if the path ends so. The file appears whole
 * or not at all, and its folders are made. */
CW_API cw_status cw_simulation_render(cw_simulation *simulation, const cw_picture *picture, const char *path,
                                      cw_error *error);

/* ---- One frequency ---- */

typedef struct cw_solution cw_solution;

/* Solves a scene for fields as exp(-i omega t), which stands for every wave's signal. It reads the geometry,
 * the waves and sources, `tolerance`, `lmax`, `threads` and `observer`. The scene's arrays and callbacks must
 * outlive the solution. */
CW_API cw_status cw_solution_new(const cw_scene *scene, double omega, cw_solution **solution,
                                 cw_error *error);
CW_API void cw_solution_free(cw_solution *solution);

/* The field at any `count` points. `values` holds six numbers for each: Re x, Im x, Re y, Im y, Re z, Im z.
 */
CW_API cw_status cw_solution_sample(cw_solution *solution, cw_field field, cw_part part, size_t count,
                                    const double *points, double *values, cw_error *error);

/* Powers over the intensity of the one plane wave, or else of a plane wave with |E| = 1. */
typedef struct {
    double scattering, absorption, extinction;
} cw_areas;

CW_API cw_status cw_solution_areas(cw_solution *solution, cw_areas *areas, cw_error *error);

/* As cw_simulation_render. A component is shown at the picture's phase, "|E|" is the complex magnitude, and S
 * and the energy are means over a period. */
CW_API cw_status cw_solution_render(cw_solution *solution, const cw_picture *picture, const char *path,
                                    cw_error *error);

/* ---- Lua ---- */

struct lua_State;

/* Opens the whole Lua API in a Lua 5.4 state that has the standard libraries:
 * luaL_requiref(L, "cloakwave", luaopen_cloakwave, 0). */
CW_API int luaopen_cloakwave(struct lua_State *L);

#ifdef __cplusplus
}
#endif

#endif
