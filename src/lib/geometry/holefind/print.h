/* Tells lettering from pads and dots: the eye of a 6 and a full stop can be as round as either. */
#ifndef GEOMETRY_HOLEFIND_PRINT_H
#define GEOMETRY_HOLEFIND_PRINT_H

#include "geometry/holefind/marks.h"

struct page {
    const struct regions *regions;
    const int *marks_in; /* by region: the round marks directly inside it, or 1 if it is one */
    double pixels_per_mm;
};

/* Whether what is around the mark is narrow enough for a letter; and has one in line with it. */
bool print_could_hold(const struct page *page, const struct mark *mark);
bool print_is_in_word(const struct page *page, const struct mark *mark);

/* The letters of either shade, each as a circle about it; sure if it stands in a word. Sorted. */
struct spots print_find(const struct page *page);

/* Whether the spot is a part of one of those letters. A lone one that is centred on it is a pad. */
bool print_covers(const struct spots *letters, const struct spot *spot);

/* Of the sorted spots, those amid much print and far from the board's holes become doubtful. */
void print_doubt_strays(const struct spots *letters, struct spots *spots, double pixels_per_mm);

/* For the bare centre of what may be a pad. */
bool print_is_counter(const struct page *page, const struct mark *mark);

/* Whether what is around the mark is as small as a letter, and not centred on it as a pad is. */
bool print_may_be_letter(const struct page *page, const struct mark *mark);

/* Whether the mark has a thin rim, and is as much of what is around it as the bowl of a 6 is. */
bool print_is_bowl(const struct page *page, const struct mark *mark);

/* For what may be a dot, or a hole in a pour. */
bool print_is_punctuation(const struct page *page, const struct mark *mark);

#endif
