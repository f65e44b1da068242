/* A list of round holes, in mm, with x to the right and y upward. */
#ifndef GEOMETRY_HOLES_H
#define GEOMETRY_HOLES_H

#include <stdbool.h>
#include <stddef.h>

/* The most that any reader accepts. */
#define HOLES_LIMIT 1000000
#define HOLES_REACH_MM 1e7 /* from the origin, along each axis */
#define HOLES_MAX_DIAMETER_MM 1000.0

struct point {
    double x, y;
};

struct box {
    struct point low, high;
};

double point_distance(struct point a, struct point b);
struct box box_include(struct box box, struct point point);

struct hole {
    double x, y;
    double diameter; /* 0: unknown */
};

/* One stroke of a cutter's centre along a slot or a routed path. */
struct slot {
    struct point from, to;
    struct point centre; /* of an arc */
    double sweep;        /* its angle in radians, anticlockwise above 0; 0 for a straight stroke */
    double width;        /* the cutter's; 0: unknown */
    bool joined;         /* it goes on from the stroke before, with the cutter still down */
    int side;            /* the cutter is to keep left (1) or right (-1) of the stroke; mostly 0 */
};

/* Start from {0}. */
struct holes {
    struct hole *items;
    size_t count, capacity;
    struct slot *slots; /* of a drill file, to be milled; they are copied and freed with the list */
    size_t slot_count, slot_capacity;
};

void holes_add(struct holes *holes, struct hole hole);
void holes_add_slot(struct holes *holes, struct slot slot);
void holes_remove(struct holes *holes, size_t index);
void holes_copy(struct holes *to, const struct holes *from);
void holes_free(struct holes *holes);

/* Around the centres; all zero for an empty list. */
struct box holes_bounds(const struct holes *holes);

#endif
