/* The candidates of a search, in pixels, and a quick way to those near a point. */
#ifndef GEOMETRY_HOLEFIND_SPOTS_H
#define GEOMETRY_HOLEFIND_SPOTS_H

#include "geometry/findings.h"
#include "geometry/holefind/threshold.h"

#define MOUNTING_MM 2.4 /* a hole as wide needs no pad */

/* The picture that is searched. Its pixels are square. */
struct scene {
    const struct raster *picture;
    double pixels_per_mm;
    struct thresholds thresholds;
    struct meter *meter;
    int shades; /* of a drawing; 0 for a scan */
};

enum spot_kind {
    SPOT_RING,    /* the bare centre of a pad */
    SPOT_DOT,     /* solid, and alone */
    SPOT_PAD,     /* solid, on a board with traces */
    SPOT_DRILLED, /* a real hole, known by its edge */
};

struct spot {
    struct point centre;
    double radius;
    double confidence;
    enum spot_kind kind;
    bool refuted; /* it was seen to be print or a gap, so no likeness makes it a hole */
    bool fitted;  /* a drilled hole whose edge was found; else its size is a guess */
};

/* Start from {0}, and release `items` with free(). */
struct spots {
    struct spot *items;
    size_t count, capacity;
};

void spots_add(struct spots *spots, struct spot spot);

/* Both count those that are sure. */
size_t spots_count_sure(const struct spots *spots);
size_t spots_count_kind(const struct spots *spots, enum spot_kind kind);

/* The median among those of a kind that are sure; 0 if there are none. */
double spots_usual_radius(const struct spots *spots, enum spot_kind kind);

static inline bool spot_is_sure(const struct spot *spot)
{
    return spot->confidence >= CONFIDENCE_SURE;
}

double spot_distance(const struct spot *a, const struct spot *b);

/* Drops those that have no confidence. */
void spots_prune(struct spots *spots);

/* The same; and of spots that overlap, it keeps the one with the most. It sorts them too. */
void spots_thin(struct spots *spots);

/* Puts them in the order that spots_near() needs. Adding or moving one spoils it. */
void spots_sort(struct spots *spots);

#define MOST_NEAR 64

struct near {
    struct spot *items[MOST_NEAR];
    int count;
};

/* Those whose centres are within `reach` of `at`, as many as there is room for. */
struct near spots_near(const struct spots *spots, struct point at, double reach);

#endif
