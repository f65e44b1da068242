/* Where a list of holes lies: turned over, moved to the work zero, or fitted to marks. */
#ifndef GEOMETRY_ALIGN_H
#define GEOMETRY_ALIGN_H

#include "base/error.h"
#include "geometry/holes.h"

#define ALIGN_MOST_MARKS 16

/* Over the point `listed` of the hole list, the head was at `table`, in mm from the work zero. */
struct mark {
    struct point listed, table;
};

/* Start from {0}, which leaves a list where it is. */
struct placement {
    bool mirrored; /* the board lies on its front: left and right are swapped */
    bool cornered; /* the lower left corner of the holes is the work zero; marks overrule this */
    struct box bounds; /* of the holes when those two were set, so that an edit moves no others */
    struct mark marks[ALIGN_MOST_MARKS];
    size_t mark_count;
};

/* A point in the list goes to `offset` + x * `x_unit` + y * `y_unit`. */
struct transform {
    struct point x_unit, y_unit, offset;
};

struct fit {
    struct transform transform; /* from the list to the table */
    double rotation_deg, skew_deg, scale_x, scale_y;
    double residual_mm; /* of the worst mark */
    bool needs_scale;   /* two marks that are plausible, but will not do without a third */
};

bool placement_is_set(const struct placement *placement);

struct point transform_point(const struct transform *transform, struct point point);

/* The upright box around the transformed one. */
struct box transform_box(const struct transform *transform, struct box listed);

/* The one that does `first`, and then `second`. */
struct transform transform_after(const struct transform *second, const struct transform *first);

struct point transform_back(const struct transform *transform, struct point point);

/*
 * One mark gives the offset, two the rotation too, and more also scale and skew, by least squares.
 * A fit that no board could have is refused.
 */
bool align_fit(const struct placement *placement, struct fit *fit, struct error *error);

/* Replaces any mark of the same point. If the fit is then refused, nothing changes. */
bool align_add_mark(struct placement *placement, struct mark mark, struct error *error);

/* From the list to mm from the work zero. Refused while the marks need another. */
bool align_transform(const struct placement *placement, struct transform *transform,
                     struct error *error);

void align_holes(struct holes *holes, const struct transform *transform);

#endif
