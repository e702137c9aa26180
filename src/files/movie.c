/* Movies through ffmpeg, started without a shell. */
#include "files/movie.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

enum { MAX_ARGUMENTS = 48 };

/* ffmpeg takes the colour tags from these options before version 7.1, and from the filter since then. */
#define VIDEO_COLORS "-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "iec61966-2-1"
#define TO_VIDEO(pixels)                                                                                     \
    "scale=out_color_matrix=bt709:flags=accurate_rnd+full_chroma_int,format=" pixels                         \
    ",setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1"
#define TO_EVEN_VIDEO(paper) "format=rgb24,pad=ceil(iw/2)*2:ceil(ih/2)*2:color=" paper "," TO_VIDEO("yuv420p")

/* A palette for each frame, since one for all would keep the whole movie in memory. The PNG's own palette
 * will not do: ffmpeg 5.1 garbles one in which two entries are equal. */
#define TO_PALETTE(transparent)                                                                              \
    "split[a][b];[a]palettegen=stats_mode=single:reserve_transparent=" transparent                           \
    "[p];[b][p]paletteuse=new=1:dither=none"

/* The codec is named, or an ffmpeg without it would fall back on a far worse one. */
static const struct {
    const char *codec, *options[16];
    const char *filters[3]; /* by theme */
} FORMATS[] = {
    {"libx264",
     {"-f", "mp4", "-crf", "18", "-preset", "veryfast", "-movflags", "+faststart", VIDEO_COLORS},
     {(TO_EVEN_VIDEO("white")), (TO_EVEN_VIDEO("black")), NULL}},
    {"libvpx-vp9",
     {"-f", "webm", "-crf", "24", "-b:v", "0", "-cpu-used", "5", "-row-mt", "1", VIDEO_COLORS},
     {(TO_VIDEO("yuv420p")), (TO_VIDEO("yuv420p")), (TO_VIDEO("yuva420p"))}},
    {"gif", {"-f", "gif"}, {(TO_PALETTE("0")), (TO_PALETTE("0")), (TO_PALETTE("1"))}},
};

static cw_status find_ffmpeg(const char *movie, char program[CW_MAX_PATH], cw_error *error) {
    const char *folders = getenv("PATH");
    for (const char *folder = folders ? folders : "/usr/bin:/bin"; *folder; folder += *folder == ':') {
        size_t length = strcspn(folder, ":");
        struct stat status;
        if (length > 0 && length < CW_MAX_PATH - sizeof "/ffmpeg") {
            (void)snprintf(program, CW_MAX_PATH, "%.*s/ffmpeg", (int)length, folder);
            if (stat(program, &status) == 0 && S_ISREG(status.st_mode) && access(program, X_OK) == 0)
                return CW_OK;
        }
        folder += length;
    }
    return CW_FAIL(
        error, CW_IO,
        "cannot write '%.800s': movies need ffmpeg, which is not on the PATH; install it (Debian and "
        "Ubuntu: apt install ffmpeg), or write frames instead",
        movie);
}

cw_status cw_movie_check(const char *path, cw_error *error) {
    char program[CW_MAX_PATH];
    return find_ffmpeg(path, program, error);
}

/* In a process group of its own, ffmpeg does not hear a Ctrl-C on the terminal. Returns an errno value. */
static int spawn_apart(cw_movie *movie, const char *const *arguments,
                       const posix_spawn_file_actions_t *actions) {
    posix_spawnattr_t attributes;
    int cause = posix_spawnattr_init(&attributes);
    if (cause) return cause;
    cause = posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    if (!cause)
        cause = posix_spawn(&movie->process, arguments[0], actions, &attributes, (char *const *)arguments,
                            environ);
    (void)posix_spawnattr_destroy(&attributes);
    return cause;
}

static int spawn(cw_movie *movie, const char *const *arguments, int input) {
    posix_spawn_file_actions_t actions;
    int cause = posix_spawn_file_actions_init(&actions);
    if (cause) return cause;
    cause = posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    if (!cause) cause = posix_spawn_file_actions_adddup2(&actions, fileno(movie->log), STDOUT_FILENO);
    if (!cause) cause = posix_spawn_file_actions_adddup2(&actions, fileno(movie->log), STDERR_FILENO);
    if (!cause) cause = spawn_apart(movie, arguments, &actions);
    (void)posix_spawn_file_actions_destroy(&actions);
    return cause;
}

/* A socket, unlike a pipe, can be written without the risk of a SIGPIPE. Returns an errno value. */
static int start(cw_movie *movie, const char *const *arguments) {
    int ends[2];
    movie->log = tmpfile();
    if (!movie->log || fcntl(fileno(movie->log), F_SETFD, FD_CLOEXEC) != 0 ||
        socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return errno;
    int cause = spawn(movie, arguments, ends[1]);
    (void)close(ends[1]);
    movie->socket = ends[0];
    if (!cause) return 0;
    movie->process = 0;
    (void)close(ends[0]);
    return cause;
}

cw_status cw_movie_open(cw_movie *movie, const cw_movie_plan *plan, cw_error *error) {
    char program[CW_MAX_PATH], target[CW_MAX_PATH + sizeof "file:"];
    const char *filter = FORMATS[plan->format].filters[plan->theme];
    if (!filter)
        return CW_FAIL(error, CW_INVALID, "cannot write '%.800s': an .mp4 cannot be transparent", plan->path);
    movie->format = plan->format;
    CW_TRY(find_ffmpeg(plan->path, program, error));
    CW_TRY(cw_file_open(&movie->file, plan->path, error));
    /* The prefix keeps a name with a dash or a colon from being read as an option or a protocol. */
    (void)snprintf(target, sizeof target, "file:%s", movie->file.temporary);
    char fps[32]; /* as a fraction, which no locale changes */
    (void)snprintf(fps, sizeof fps, "%ld/1000000", lround(1e6 * plan->fps));
    const char *arguments[MAX_ARGUMENTS] = {
        program, "-nostdin", "-loglevel",  "error", "-xerror", "-y",     "-f",   "image2pipe",
        "-c:v",  "png",      "-framerate", fps,     "-i",      "pipe:0", "-c:v", FORMATS[plan->format].codec,
        "-vf",   filter};
    const char **next = arguments;
    while (*next) next++;
    for (size_t i = 0; i < sizeof FORMATS->options / sizeof *FORMATS->options; i++)
        if (FORMATS[plan->format].options[i]) *next++ = FORMATS[plan->format].options[i];
    *next = target;
    int cause = start(movie, arguments);
    if (!cause) return CW_OK;
    cw_movie_discard(movie);
    char reason[128] = "";
    (void)strerror_r(cause, reason, sizeof reason);
    return CW_FAIL(error, CW_IO, "cannot write '%.800s': ffmpeg did not start: %s", plan->path, reason);
}

/* Ends the input and returns the wait status, or 0 where the host has already reaped its children. */
static int wait_for_ffmpeg(cw_movie *movie) {
    int status = 0;
    (void)shutdown(movie->socket, SHUT_WR);
    (void)close(movie->socket);
    while (waitpid(movie->process, &status, 0) < 0 && errno == EINTR) continue;
    movie->process = 0;
    return status;
}

/* ffmpeg does not turn every failure into an exit status, but at this log level it is silent unless one
 * occurs. */
static cw_status conclude(cw_movie *movie, bool cut_short, cw_error *error) {
    int status = wait_for_ffmpeg(movie);
    char said[400] = "";
    if (fseek(movie->log, 0, SEEK_SET) != 0 || !fgets(said, sizeof said, movie->log)) said[0] = '\0';
    if (status == 0 && !said[0] && !cut_short) return CW_OK;
    said[strcspn(said, "\r\n")] = '\0';
    /* Without the encoder, ffmpeg may first stumble over one of its options. */
    if (strstr(said, "Unknown encoder") || strstr(said, "Unrecognized option"))
        return CW_FAIL(
            error, CW_IO,
            "cannot write '%.400s': this ffmpeg lacks the codec %s (it says: %s); install one that has it, "
            "as Debian's and Ubuntu's do, or end 'path' in %s",
            movie->file.path, FORMATS[movie->format].codec, said,
            movie->format == CW_MOVIE_MP4 ? ".webm or .gif" : ".mp4 or .gif");
    if (WIFSIGNALED(status))
        (void)snprintf(said, sizeof said, "it was ended by signal %d", WTERMSIG(status));
    else if (!said[0])
        (void)snprintf(said, sizeof said, "it ended early, with status %d", WEXITSTATUS(status));
    return CW_FAIL(error, CW_IO, "cannot write '%.500s': ffmpeg failed: %s", movie->file.path, said);
}

cw_status cw_movie_add(cw_movie *movie, const cw_bytes *png, cw_error *error) {
    if (!movie->process) return cw_file_failure(movie->file.path, EPIPE, error);
    for (size_t sent = 0; sent < png->size;) {
        ssize_t count = send(movie->socket, png->data + sent, png->size - sent, MSG_NOSIGNAL);
        if (count < 0 && errno != EINTR) {
            cw_status status = conclude(movie, true, error);
            cw_movie_discard(movie);
            return status;
        }
        if (count > 0) sent += (size_t)count;
    }
    movie->frames++;
    return CW_OK;
}

cw_status cw_movie_close(cw_movie *movie, cw_error *error) {
    cw_status status = CW_OK;
    if (movie->process && movie->frames > 0) {
        status = conclude(movie, false, error);
        if (status == CW_OK) status = cw_file_commit(&movie->file, error);
    }
    cw_movie_discard(movie);
    return status;
}

void cw_movie_discard(cw_movie *movie) {
    if (movie->process) (void)wait_for_ffmpeg(movie);
    if (movie->log) (void)fclose(movie->log);
    movie->log = NULL;
    cw_file_discard(&movie->file);
}
