/*
 * Seeded drawings for the cut job, and a judge that tells from the simulator's truth how far along
 * one the tool has come. Progress is the steps of x and y together that were made with the tool
 * down.
 */
#ifndef TESTS_FAULTS_FIGURE_H
#define TESTS_FAULTS_FIGURE_H

#include "base/buffer.h"
#include "protocols/simulator.h"

#define FIGURE_CUTS 160

/* A line, or a quarter of a circle. In steps from the work zero. */
struct figure_cut {
    double from[2], to[2], centre[2];
    bool is_arc;
    long begins; /* the progress at its start */
};

struct figure {
    struct buffer text; /* G-code */
    struct figure_cut cuts[FIGURE_CUTS];
    size_t count;
    long length;
};

struct figure_style {
    bool retraces; /* closed shapes, several rounds of them, and ways back along a cut */
    bool moves_z;  /* the spindle stays on, and z lifts the tool */
};

void figure_draw(struct figure *figure, uint64_t seed, struct figure_style style,
                 const struct axis_setup *setup);
void figure_free(struct figure *figure);

/* The last cut that begins at or before this progress. */
const struct figure_cut *figure_cut_at(const struct figure *figure, long progress);

/* One run of a job, from wherever it starts. Start from {0}. */
struct figure_run {
    int32_t (*points)[2]; /* after each step that was made with the tool down */
    size_t count, capacity;
    struct truth last;
};

void figure_see(struct figure_run *run, const struct truth *truth, const int32_t *origin);
void figure_run_free(struct figure_run *run);

struct figure_course {
    long reached; /* the progress at the run's end, or where it left the figure */
    bool strayed;
};

/* The run began at progress `begins`, and the tool may be `slack` steps off. */
struct figure_course figure_follow(const struct figure *figure, const struct figure_run *run,
                                   long begins, long slack);

#endif
