/* What is in and around a round edge, by which the holes of one bit are known as alike. */
#ifndef GEOMETRY_HOLEFIND_LOOKS_H
#define GEOMETRY_HOLEFIND_LOOKS_H

#include "geometry/holefind/edges.h"

struct colour {
    double planes[2];
};

struct look {
    double radius;
    struct colour inside, rim, field; /* in it, just outside, and beyond its pad */
    double contrast;
    double edge;                 /* how clear it is */
    struct colour core;          /* at its very centre */
    double pad_edge, pad_radius; /* of its round pad; 0 if none was found */
    bool shows_board;            /* it has the field's colour, as the eye of a letter has */
    bool in_pad;
    bool streaked; /* its core differs from the rest of it, as where a stroke of print crosses */
    bool small;    /* as is its pad, so that it may be a letter or a speck */
    bool tidy;     /* what is around it is the same on all sides, as it is not in print */
};

/* Corrects `hole` where its look shows that it is a pad, or that blur has narrowed it. */
struct look look_at(const struct planes *planes, const struct spots *pads, struct spot *hole);

/* How `other` compares with a hole that is known. */
typedef bool look_test(const struct look *known, const struct look *other);

look_test look_is_alike;
look_test look_is_alike_in_full_pad; /* and the known one is not small */
look_test look_shows_the_same;       /* through it, as the known one does through its pad */
look_test look_shows_the_lid;        /* very much so, and unlike all that is around it */
look_test look_is_bare_pad;   /* all of the pad's colour, as a test point or a filled pad is */
look_test look_is_same_metal; /* as the known test point, and with no more of it around */
look_test look_is_same_pad;   /* the known one's pad over again, whose hole has no clear edge */

/* Whether the hole differs so much from its pad that a pad without one is surely closed. */
bool look_stands_out(const struct look *look);

/* Whether that pad has the colour of the known hole in its middle. */
bool look_is_open(const struct look *known, const struct look *pad);

#endif
