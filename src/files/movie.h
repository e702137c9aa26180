/* Movies, which ffmpeg makes from a stream of PNG pictures. */
#ifndef CW_FILES_MOVIE_H
#define CW_FILES_MOVIE_H

#include "files/file.h"
#include "files/image.h"

#include <sys/types.h>

typedef enum { CW_MOVIE_MP4, CW_MOVIE_WEBM, CW_MOVIE_GIF } cw_movie_format;

typedef struct {
    const char *path;
    cw_movie_format format;
    double fps;
    cw_theme theme; /* of the pictures; an .mp4 cannot be transparent */
} cw_movie_plan;

/* Starts as {0}. */
typedef struct {
    cw_file file;
    cw_movie_format format;
    FILE *log;     /* what ffmpeg says; NULL unless the movie is open */
    pid_t process; /* 0 unless ffmpeg is running */
    int socket;    /* its standard input */
    size_t frames;
} cw_movie;

/* Whether there is an ffmpeg on the PATH. */
cw_status cw_movie_check(const char *path, cw_error *error);

cw_status cw_movie_open(cw_movie *movie, const cw_movie_plan *plan, cw_error *error);

/* All frames have one size. A failure closes the movie and leaves no file. */
cw_status cw_movie_add(cw_movie *movie, const cw_bytes *png, cw_error *error);

/* Waits for ffmpeg and names the file. With no frames there is none. */
cw_status cw_movie_close(cw_movie *movie, cw_error *error);
void cw_movie_discard(cw_movie *movie);

#endif
