/* A router on a station, and what its tool truly does to the work. */
#ifndef TESTS_FAULTS_ROUTER_H
#define TESTS_FAULTS_ROUTER_H

#include "tests/faults/matrix.h"

#define ROUTER_PORT "station"
#define ROUTER_CASE(function) MATRIX_CASE(function, .needs = CAN_STREAM)

#define TWO_BITS(top)                                                                              \
    top "G0 Z2\nM3 S900\nG0 X2\nG1 Z-1 F60\nG0 Z4\nM5\nT2 M6 (the 1 mm drill)\nM0\nM3\nG0 X6\nG1 " \
        "Z-1\nG0 Z2\nM5\n"

/* In mm. The work's top is at z = 0. */
extern struct router_marks {
    double scale;
    struct truth last;
    double holes[16][2]; /* x, and the depth */
    size_t hole_count;
    double cut_mm, furthest[2];
    bool spun, rammed; /* down into the work, with the spindle off */
    bool dragged;      /* through the work, with the spindle off */
} router_seen;

/* Pauses the job, and checks that all stands still with the tool off. For any machine. */
void router_pause(struct station *station);

/* A new machine. The test answers the job's questions itself. */
struct station *router_open(struct trial *trial);
struct station *router_open_with(struct trial *trial, const char *setting);

/* The same, with switches and soft limits, and homed. */
struct station *router_open_homed(struct trial *trial);

/* Where the tool truly is. */
double router_mm(const struct station *station, int axis);

/* The tool went down for that time at this x, and this deep. */
void router_assert_hole(size_t index, double x, double depth);

/* The controller's answer to $# has this text. */
void router_assert_offsets(struct station *station, const char *text);

/* Writes a file, and enters the command with its path. */
void router_start(struct station *station, const char *command, const char *name, const char *text);

/* Runs until the job asks something that has these words. */
void router_await_question(struct station *station, const char *words);

#endif
