/*
 * A simulated dot mask and the detector that looks through it: dots on a grid of 1/20 inch, inside
 * a frame whose inner edge is 1/10 inch from the outermost nodes.
 *
 * The frame lies against the low end of an axis that has one. On an axis with no limits, its first
 * node is at 0.
 */
#ifndef PROTOCOLS_COMMON_MASK_H
#define PROTOCOLS_COMMON_MASK_H

#include "base/random.h"
#include "protocols/simulator.h"

#define MASK_GRID_MM 1.27

enum mask_frame { FRAME_IS_WHOLE, FRAME_IS_OPEN, FRAME_IS_MISSING };
enum mask_detector { DETECTOR_WORKS, DETECTOR_STAYS_CLEAR, DETECTOR_STAYS_DARK };

/* In mm from its node. A radius of 0 is no dot. */
struct mask_dot {
    double x, y, radius;
};

struct mask {
    const struct axis_setup *setup;
    double first_mm[2]; /* the first node, in machine coordinates */
    int nodes[2];       /* columns and rows */
    struct mask_dot *dots;

    enum mask_frame frame;
    enum mask_detector detector;
    double noise; /* the standard deviation of the detector's level, which runs from 0 to 1 */
    struct random random;
};

/* Lays the sample mask, cut to the travel. `setup` has both axes, and must outlive the mask. */
void mask_open(struct mask *mask, const struct axis_setup *setup);
void mask_close(struct mask *mask);

/*
 * Replaces the mask, and gives a position inside it for the head. The list's 0,0 is the first node
 * wherever the list then fits. A dot too far from its node to be seen there is drawn on the node.
 */
bool mask_lay(struct mask *mask, const struct holes *dots, int32_t head[2], struct error *error);

/* In mm of the table: around the frame, and the share of a spot that is inked. */
struct box mask_bounds(const struct mask *mask);
double mask_ink(const struct mask *mask, struct point at);

/* What the detector says with the head at this position, in steps. */
bool mask_dark(struct mask *mask, const int32_t *position);

/* The first rows of a simulator's actions. mask_act() takes an index below MASK_ACTION_COUNT. */
// clang-format off
#define MASK_ACTIONS \
    {"frame", "whole|open|none", "mend the mask's frame, rub out its top line, or rub it all out"}, \
    {"detector", "works|clear|dark", "let the detector work, or stay at one level"}, \
    {"noise", "PERCENT [SEED]", "add noise to the detector's level; from about 10 it misreads"}
// clang-format on
#define MASK_ACTION_COUNT 3

/* `words` are the arguments, without the action's name. */
bool mask_act(struct mask *mask, int index, int count, char **words, struct error *error);

#endif
