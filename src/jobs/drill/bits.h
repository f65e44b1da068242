/* Which of the user's bits makes each hole and slot of a list. Lengths are mm. */
#ifndef JOBS_DRILL_BITS_H
#define JOBS_DRILL_BITS_H

#include "base/buffer.h"
#include "base/settings.h"
#include "geometry/holes.h"

#define MOST_BITS 40

struct bits {
    double sizes[MOST_BITS]; /* with none, the user has every size */
    size_t count;
    double cutter; /* the end mill's diameter, or 0 */
};

/* From the settings drill.bits and mill.cutter_mm. */
bool bits_read(const struct settings *settings, struct bits *bits, struct error *error);

/* Sizes such as "0.8 1mm 0.125in", with blanks, ';' or ", " between them. */
bool bits_parse(const char *text, struct bits *bits, struct error *error);

/* Start from {0}. */
struct shares {
    struct holes drilled; /* with their bits' sizes */
    struct holes chained; /* the same for rows of holes that make slots, by size and in order */
    struct holes milled;  /* holes and slots, with their own sizes */
    size_t left;          /* strokes of slots that can be made in neither way */
};

void bits_share(const struct bits *bits, const struct holes *holes, struct shares *shares);
void shares_free(struct shares *shares);

/* A line for each size of the list; with `changes`, only for those that get another bit or way. */
void bits_describe(const struct bits *bits, const struct holes *holes, bool changes, enum unit unit,
                   struct buffer *text);

#endif
