/* How far an interrupted run came, and where the next one enters the file. */
#ifndef JOBS_CUT_LOCATE_H
#define JOBS_CUT_LOCATE_H

#include "jobs/cut/drawing.h"

/* What the journal knows. */
struct cut_progress {
    size_t done;  /* cuts, at least */
    size_t item;  /* the items before this one are done too */
    size_t line;  /* in a journal of version 1: so are the lines above this, up to the next cut */
    size_t ahead; /* cuts that the controller had been given whole; at least */
    bool exact;   /* nothing from `item` on has been begun, */
    double part;  /* but for this much of that one, before a pause */
    enum head_source source;
    double head[PATH_AXES]; /* where the head came to rest */
    bool braked;
    double braked_from[PATH_AXES]; /* a point that it passed just before */
};

/* In items of the path. Either may be the path's end. */
struct cut_reach {
    size_t seen;      /* the host saw those before this one done */
    size_t item, cut; /* those before this one are done too; and the cuts among them */
};

struct cut_reach drawing_locate(const struct drawing *drawing, const struct cut_progress *progress);

/* ---- reentry.c ---- */

struct cut_entry {
    size_t item, cut; /* the first to be made, and the cuts before it */
    double part;      /* of that item, from 0 to 1, that was made before a pause */
};

/* After a stop or a crash: the start of the work that the head was at. */
struct cut_entry drawing_reenter(const struct drawing *drawing, struct cut_reach reached);

/* How much of the item lies behind the head; 0 if the head is not on it. */
double drawing_part_at(const struct drawing *drawing, size_t index, const double *head);

/* Takes the part that is made out of the entry's item. */
void drawing_shorten(struct drawing *drawing, struct cut_entry entry);

/* The first cut from number `cut` and from item `item` on, or a pause just before it. */
bool drawing_find(const struct drawing *drawing, size_t cut, size_t item, struct cut_entry *entry);

#endif
