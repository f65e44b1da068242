/*
 * What the user has beside a list of holes while looking it over: the picture that it came from,
 * the marks that may be holes too, and the edits that can be taken back.
 */
#ifndef WORK_REVIEW_H
#define WORK_REVIEW_H

#include "formats/holereport.h"
#include "geometry/findings.h"

#define REVIEW_PATH_SIZE 1024
#define REVIEW_FLAGS_SIZE 2048 /* enough for the most tools that can be given */

enum verdict { VERDICT_OPEN, VERDICT_HOLE, VERDICT_NO_HOLE };

/* A spot that the finder or the user has judged. */
struct spot {
    struct candidate candidate; /* the confidence is below 0 where the finder gave none */
    enum verdict verdict;
};

/* The latest hole file that was asked for, whether or not it could be read. */
struct hole_source {
    char path[REVIEW_PATH_SIZE];
    char flags[REVIEW_FLAGS_SIZE]; /* of its reader, with a blank before each word */
    bool refused, scale_unknown;
    struct readings readings;
    unsigned long serial;
};

/* Start from {0}. */
struct review {
    struct backdrop backdrop;
    /* First the finder's doubtful ones, which keep their numbers whatever becomes of them. */
    struct spot *spots;
    size_t spot_count, spot_capacity, doubtful;

    char flags[REVIEW_FLAGS_SIZE]; /* with which the list's own file was read */
    double dpi[2];                 /* of that picture, across and down; 0 for other sources */
    bool unscaled; /* the scale is only a trial, so nothing may be drilled or saved */

    struct review_change *changes;
    size_t change_count, change_capacity;
    bool edit_begins; /* with the next change */
};

/* Both forget all that was before. The first takes over the findings, which may be empty. */
void review_begin(struct review *review, struct findings *findings);
void review_begin_mask(struct review *review, const struct holes *dots);
void review_free(struct review *review);

/* Fails, with what to do, while the scale is only a trial. */
bool review_need_scale(const struct review *review, struct error *error);

/* Of the doubtful spots, those that have no verdict yet. */
size_t review_open_count(const struct review *review);

/* The next of them after spot `from`, in the direction `way` and round the ends. */
bool review_next_open(const struct review *review, size_t from, int way, size_t *index);

/* The nearest of them, or the nearest hole, within `reach_mm`. */
bool review_find_open(const struct review *review, struct point at, double reach_mm, size_t *index);
bool review_find_hole(const struct holes *holes, struct point at, double reach_mm, size_t *index);

/* Below 0 if the finder did not judge this hole. */
double review_confidence(const struct review *review, const struct hole *hole);

/* Sizes that are the same to a hundredth of a mm are one group. */
long review_size_group(double diameter_mm);

/* ---- Edits. All that follow one review_edit() are taken back together. ---- */

void review_edit(struct review *review);
void review_add(struct review *review, struct holes *holes, struct hole hole);
void review_remove(struct review *review, struct holes *holes, size_t index);
void review_resize(struct review *review, struct holes *holes, size_t index, double diameter_mm);

/* For an open spot. One that is a hole joins the end of the list. */
void review_judge(struct review *review, struct holes *holes, size_t index, enum verdict verdict);

/* Adds those of `alike` that are neither holes yet nor were turned down. Returns how many. */
size_t review_learn(struct review *review, struct holes *holes, const struct holes *alike);

/* Stretches all positions from the picture's corner. Diameters stay. */
void review_stretch(struct review *review, struct holes *holes, double factor);

/* Whether the next undo would move the holes. */
bool review_undo_stretches(const struct review *review);

/* False if there is no edit left. */
bool review_undo(struct review *review, struct holes *holes);

#endif
