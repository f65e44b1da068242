/* The one conversion between work positions, in mm, and machine positions, in steps. */
#ifndef MACHINE_COORDINATES_H
#define MACHINE_COORDINATES_H

#include "geometry/holes.h"
#include "protocols/protocol.h"

struct coordinates {
    int axis_count;
    double steps_per_mm[MAX_AXES];
    int32_t zero[MAX_AXES]; /* the machine position of the work zero */
};

/* With the work zero that is in force. */
struct coordinates coordinates_of(const struct driver *driver);

/* With the one that would be, if that work system were chosen. */
struct coordinates coordinates_in(const struct driver *driver, int system);

/* With the fraction of a step. */
double coordinates_to_steps(const struct coordinates *coordinates, int axis, double mm);

/* The nearest step. One that is beyond counting comes out as one that every driver refuses. */
int32_t coordinates_to_machine(const struct coordinates *coordinates, int axis, double mm);

/* 0 on an axis that the machine lacks. */
double coordinates_to_work(const struct coordinates *coordinates, int axis, double position);

/* The controller's own zero, as a machine position. It is not 0 once the user has declared one. */
double coordinates_machine_zero(const struct driver *driver, int axis);

/* The highest that jogdeck takes z of its own accord, as a machine position. */
int32_t coordinates_ceiling(const struct driver *driver);

/* The work position of the head. */
void coordinates_head(const struct coordinates *coordinates, const struct driver *driver,
                      double mm[MAX_AXES]);

/* From and to a point in the plane, with the work zero that is in force. */
void coordinates_aim(const struct driver *driver, struct point point, int32_t target[2]);
struct point coordinates_point(const struct driver *driver, const int32_t position[2]);
struct point coordinates_head_point(const struct driver *driver);

#endif
