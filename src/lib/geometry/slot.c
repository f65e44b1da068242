#include "geometry/slot.h"

#include <math.h>

double slot_radius(const struct slot *slot)
{
    return point_distance(slot->from, slot->centre);
}

double slot_length(const struct slot *slot)
{
    return slot->sweep != 0 ? fabs(slot->sweep) * slot_radius(slot)
                            : point_distance(slot->from, slot->to);
}

double slot_heading(const struct slot *slot, double part)
{
    if (slot->sweep == 0)
        return atan2(slot->to.y - slot->from.y, slot->to.x - slot->from.x);
    return atan2(slot->from.y - slot->centre.y, slot->from.x - slot->centre.x) +
           part * slot->sweep + copysign(M_PI / 2, slot->sweep);
}

struct point point_towards(struct point from, double heading, double mm)
{
    return (struct point){from.x + mm * cos(heading), from.y + mm * sin(heading)};
}

struct point slot_point(const struct slot *slot, double part)
{
    if (slot->sweep == 0)
        return point_towards(slot->from, slot_heading(slot, 0), part * slot_length(slot));
    return point_towards(slot->centre, slot_heading(slot, part) - copysign(M_PI / 2, slot->sweep),
                         slot_radius(slot));
}
