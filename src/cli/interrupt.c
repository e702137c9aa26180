/* Ctrl-C and SIGTERM. The engine and the run loop poll for them. A scene's own loop does not, so the handler
 * sets a debug hook, on every Lua thread: the loop may be in a coroutine or in one of the engine's callbacks.
 */
#include "cli/interrupt.h"

#include <lauxlib.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { PATIENCE = 4 }; /* errors that a scene may catch before every instruction raises one */

static const double GRACE = 0.25; /* seconds that a scene has for cleaning up */
static const double REPEAT = 1;   /* seconds before another signal counts: timeout(1) sends two at once */

/* Follows every block that has the size of a coroutine. */
typedef struct thread_link {
    struct thread_link *_Atomic next;
    struct thread_link *previous;
    lua_State *thread; /* NULL if the block is something else */
} thread_link;

static lua_State *_Atomic main_thread;
static thread_link coroutines;
static size_t coroutine_size;
static pthread_t owner;
static volatile sig_atomic_t received;

static thread_link *link_of(void *block) {
    return (void *)((char *)block + coroutine_size);
}

static void enlist(void *block) {
    thread_link *link = link_of(block);
    memset(block, 0, coroutine_size); /* the handler may see it before Lua has filled it */
    link->thread = (void *)((char *)block + LUA_EXTRASPACE);
    link->previous = &coroutines;
    link->next = coroutines.next;
    if (link->next) link->next->previous = link;
    coroutines.next = link;
}

static void delist(const thread_link *link) {
    link->previous->next = link->next;
    if (link->next) link->next->previous = link->previous;
}

/* Lua passes the type of a new object as `old_size`, and never resizes a thread. */
static void *allocate(void *user, void *block, size_t old_size, size_t size) {
    (void)user;
    bool is_coroutine = !block && old_size == LUA_TTHREAD;
    if (size == 0) {
        if (block && old_size == coroutine_size && link_of(block)->thread) delist(link_of(block));
        free(block);
        return NULL;
    }
    if (size != coroutine_size) return realloc(block, size);
    block = realloc(block, size + sizeof(thread_link));
    if (block) link_of(block)->thread = NULL;
    if (block && is_coroutine) enlist(block);
    return block;
}

double cw_interrupt_clock(void) {
    struct timespec time = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* The package's own code is left to run, so that files are finished. */
static void stop_scene(lua_State *L, lua_Debug *frame) {
    static int raised;
    static double deadline;
    if (!lua_getinfo(L, "S", frame) || strncmp(frame->source, "=cloakwave", strlen("=cloakwave")) == 0)
        return;
    double now = cw_interrupt_clock();
    if (deadline == 0) deadline = now + GRACE;
    if (now < deadline) return;
    if (raised < PATIENCE) {
        raised++;
        deadline = now + GRACE;
    }
    luaL_error(L, "interrupted");
}

static void end_by(int number) {
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

static void on_signal(int number) {
    static double first;
    if (!pthread_equal(pthread_self(), owner)) {
        (void)pthread_kill(owner, number);
    } else if (!received) {
        received = number;
        first = cw_interrupt_clock();
        if (!main_thread) return;
        lua_sethook(main_thread, stop_scene, LUA_MASKCOUNT, 1);
        for (const thread_link *link = coroutines.next; link; link = link->next)
            lua_sethook(link->thread, stop_scene, LUA_MASKCOUNT, 1);
    } else if (cw_interrupt_clock() - first > REPEAT) {
        end_by(number);
    }
}

static void catch_signals(void) {
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART}, before;
    (void)sigfillset(&action.sa_mask);
    owner = pthread_self();
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) /* nohup's choice stands */
        if (sigaction(numbers[i], NULL, &before) == 0 &&
            (numbers[i] != SIGHUP || before.sa_handler != SIG_IGN))
            (void)sigaction(numbers[i], &action, NULL);
    (void)signal(SIGXFSZ, SIG_IGN); /* a limit on file size becomes an error that names the file */
}

static int make_coroutine(lua_State *L) {
    lua_newthread(L);
    return 0;
}

/* Learns the size of a coroutine from a state of its own, before any block of that size must be told apart.
 */
static void *measure(void *user, void *block, size_t old_size, size_t size) {
    (void)user;
    if (!block && old_size == LUA_TTHREAD) coroutine_size = size;
    if (size) return realloc(block, size);
    free(block);
    return NULL;
}

lua_State *cw_interrupt_open(void) {
    lua_State *sample = lua_newstate(measure, NULL);
    if (!sample) return NULL;
    lua_pushcfunction(sample, make_coroutine);
    bool measured = lua_pcall(sample, 0, 0, 0) == LUA_OK;
    lua_close(sample);
    main_thread = measured ? lua_newstate(allocate, NULL) : NULL;
    catch_signals();
    return main_thread;
}

void cw_interrupt_close(void) {
    lua_close(atomic_exchange(&main_thread, NULL));
}

int cw_interrupt_signal(void) {
    return received;
}

void cw_interrupt_pass_on(void) {
    if (received) end_by(received);
}
