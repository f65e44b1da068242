#include "formats/excellon/arc.h"

#include <math.h>

#define SAME_MM 1e-6

/* Ends that are the same make a whole circle. */
static void bend(struct slot *slot, int way, struct point centre)
{
    double turn = way * (atan2(slot->to.y - centre.y, slot->to.x - centre.x) -
                         atan2(slot->from.y - centre.y, slot->from.x - centre.x));

    if (point_distance(slot->from, slot->to) < SAME_MM)
        turn = 0;
    slot->centre = centre;
    slot->sweep = way * (turn > 0 ? turn : turn + 2 * M_PI);
}

void arc_bend_by_radius(struct slot *slot, int way, double radius)
{
    struct point half = {(slot->to.x - slot->from.x) / 2, (slot->to.y - slot->from.y) / 2};
    double reach = hypot(half.x, half.y);

    if (reach < SAME_MM || radius == 0)
        return;

    double aside = way * sqrt(fmax(radius * radius - reach * reach, 0)) / reach;
    bend(slot, way,
         (struct point){slot->from.x + half.x - aside * half.y,
                        slot->from.y + half.y + aside * half.x});
}

void arc_bend_by_offset(struct slot *slot, int way, struct point offset)
{
    struct point ahead = {slot->from.x + offset.x, slot->from.y + offset.y};
    struct point behind = {slot->from.x - offset.x, slot->from.y - offset.y};
    double radius = hypot(offset.x, offset.y);

    if (radius > 0)
        bend(slot, way,
             fabs(point_distance(behind, slot->to) - radius) + SAME_MM <
                     fabs(point_distance(ahead, slot->to) - radius)
                 ? behind
                 : ahead);
}
