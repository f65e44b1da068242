/* A clear edge makes a hole. So does a fair one that looks like several clear ones. */
#include "geometry/holefind/drilled.h"

#include <math.h>

#include "base/mem.h"
#include "geometry/holefind.h"
#include "geometry/holefind/looks.h"
#include "geometry/holefind/pitch.h"
#include "geometry/holefind/print.h"

#define MOST_KINDS 256
#define FEWEST_ALIKE 3
#define CLEAR_SHARE 0.3 /* of a kind's circles: if fewer are clear, those are so by chance */
#define MINORITY_SHARE 0.25
#define PIERCED_SHARE 0.3
#define MESH_REACH_MM 1.15
#define MESH_NEIGHBOURS 3
#define GLINT_MM 0.8  /* the widest on a pad */
#define THIN_RING 1.5 /* its outer radius, in inner ones: print is drawn with less */
#define LETTER_MM 1.3 /* the widest eye of a letter on a board */

/* All in clearness of the edge. */
#define SMALL_CLEAR_EDGE 0.84
#define PAD_WORTH 0.35 /* for each part that the pad's edge has beyond a faint one */
#define ALIKE_WORTH 0.2
#define SMALL_ALIKE_WORTH 0.08
#define ROW_WORTH 0.13
#define LARGE_WORTH 0.06
#define OPEN_WORTH 0.18
#define LONE_COST 0.06
#define UNTIDY_COST 0.08

#define FEWEST_IN_ROW 4
#define IN_ROW 0.57
#define OPEN_PAD 0.6
#define MOST_DOUBTFUL 0.45
#define LEAST_KEPT 0.22

struct kind {
    struct look look;
    size_t clear, all;
    size_t closed; /* those that are the pads of other holes, with no hole to be seen */
    bool is_solid; /* most are, so that all are test points */
};

struct board {
    struct planes planes;
    struct spots holes;
    struct look *looks; /* one for each */
    struct kind kinds[MOST_KINDS];
    size_t kind_count;
    bool in_pads;
    bool is_pierced; /* its holes show something else than the board */
};

static bool is_print(const struct spots *marks, const struct spot *hole)
{
    struct near near = spots_near(marks, hole->centre, hole->radius / 2);

    for (int i = 0; i < near.count; i++)
        if (near.items[i]->refuted && fabs(near.items[i]->radius - hole->radius) < hole->radius / 3)
            return true;
    return false;
}

static bool is_in_mesh(const struct planes *planes, const struct spots *holes,
                       const struct spot *hole)
{
    return spots_near(holes, hole->centre, MESH_REACH_MM * planes->pixels_per_mm).count >
           MESH_NEIGHBOURS;
}

static bool is_trusted(const struct board *board, const struct kind *kind)
{
    return (double)kind->clear >= CLEAR_SHARE * (double)kind->all && !kind->is_solid &&
           !(board->is_pierced && kind->look.shows_board);
}

/* How many clear holes pass the test with this look. */
static size_t count_where(const struct board *board, look_test *test, const struct look *look)
{
    size_t count = 0;

    for (size_t i = 0; i < board->kind_count; i++) {
        const struct kind *kind = &board->kinds[i];
        if (is_trusted(board, kind) && test(&kind->look, look))
            count += kind->clear;
    }
    return count;
}

static bool is_of_kind(const struct kind *kind, const struct look *look)
{
    return look_is_alike(&kind->look, look) && (kind->look.pad_edge > 0) == (look->pad_edge > 0);
}

/* Counts the look with the first kind that it is of. Only a clear one starts a kind. */
static void tally(struct board *board, const struct look *look, bool clear)
{
    size_t i = 0;

    while (i < board->kind_count && !is_of_kind(&board->kinds[i], look))
        i++;
    if (i == board->kind_count && clear && i < MOST_KINDS)
        board->kinds[board->kind_count++] = (struct kind){.look = *look};
    if (i < board->kind_count) {
        board->kinds[i].clear += clear;
        board->kinds[i].all++;
    }
}

static void learn_kinds(struct board *board)
{
    size_t bare = 0, padded = 0, pierced = 0;

    for (size_t i = 0; i < board->holes.count; i++) {
        const struct spot *hole = &board->holes.items[i];
        if (!spot_is_sure(hole))
            continue;
        tally(board, &board->looks[i], true);
        *(board->looks[i].in_pad ? &padded : &bare) += 1;
        pierced += board->looks[i].in_pad && !board->looks[i].shows_board;
    }
    for (size_t i = 0; i < board->holes.count; i++)
        if (!spot_is_sure(&board->holes.items[i]))
            tally(board, &board->looks[i], false);
    board->is_pierced =
        pierced >= FEWEST_ALIKE && (double)pierced >= PIERCED_SHARE * (double)padded;
    board->in_pads = padded >= FEWEST_ALIKE && (double)padded >= MINORITY_SHARE * (double)bare;
}

/* By its own edge and its pad's. */
static void judge_alone(const struct planes *planes, struct spot *hole, const struct look *look)
{
    bool small = look->small;
    bool may_be_print = !look->tidy && look->pad_edge < (small ? SMALL_CLEAR_EDGE : CLEAR_EDGE) &&
                        2 * hole->radius < LETTER_MM * planes->pixels_per_mm;

    hole->confidence = CONFIDENCE_SURE + look->edge - (small ? SMALL_CLEAR_EDGE : CLEAR_EDGE);
    hole->confidence += PAD_WORTH * fmax(look->pad_edge - (small ? CLEAR_EDGE : FAINT_EDGE), 0);
    hole->confidence -= may_be_print ? UNTIDY_COST * (1 + look->streaked) : 0;
    hole->refuted |= small && may_be_print;
    hole->confidence -= hole->refuted ? ALIKE_WORTH : 0;
    hole->contrast = look->contrast;
}

static bool is_large(const struct board *board, const struct spot *hole)
{
    return 2 * hole->radius >= MOUNTING_MM * board->planes.pixels_per_mm;
}

/* Chance puts no four circles of a size in a row of pins. */
static bool is_in_row(const struct board *board, const struct spot *hole)
{
    return pitch_row_length(&board->holes, hole, PIN_PITCH_MM * board->planes.pixels_per_mm) >=
           FEWEST_IN_ROW;
}

/* In a row a faint edge will do, unless it may be a glint, which each pad of the row has. */
static void judge_rows(struct board *board)
{
    double scale = board->planes.pixels_per_mm;

    for (size_t i = 0; i < board->holes.count; i++) {
        struct spot *hole = &board->holes.items[i];
        const struct look *look = &board->looks[i];
        bool may_be_pin = !look->small && !is_large(board, hole) &&
                          (2 * hole->radius >= GLINT_MM * scale || look->pad_edge >= FAIR_EDGE);
        if (may_be_pin && !hole->refuted && hole->confidence < IN_ROW && is_in_row(board, hole))
            hole->confidence = IN_ROW;
    }
}

/* The commonest kind of hole that has this circle for its pad; NULL if few have. */
static const struct kind *owner_of(const struct board *board, const struct look *look)
{
    const struct kind *best = NULL;

    for (const struct kind *kind = board->kinds; kind < board->kinds + board->kind_count; kind++)
        if (is_trusted(board, kind) && look_is_same_pad(&kind->look, look) &&
            (!best || kind->clear > best->clear))
            best = kind;
    return count_where(board, look_is_same_pad, look) >= FEWEST_ALIKE ? best : NULL;
}

/* Test points may be many and clear, and must not vouch for each other. */
static void find_test_points(struct board *board)
{
    struct kind *end = board->kinds + board->kind_count;

    for (size_t i = 0; i < board->holes.count; i++) {
        const struct look *look = &board->looks[i];
        const struct kind *owner = owner_of(board, look);
        struct kind *kind = board->kinds;
        if (owner ? !look_stands_out(&owner->look) || look_is_open(&owner->look, look)
                  : count_where(board, look_is_bare_pad, look) < FEWEST_ALIKE)
            continue;
        while (kind < end && !is_of_kind(kind, look))
            kind++;
        if (kind < end)
            kind->closed++;
    }
    for (struct kind *kind = board->kinds; kind < end; kind++)
        kind->is_solid = kind->closed >= FEWEST_ALIKE && 2 * kind->closed > kind->all;
}

static bool is_test_point(const struct board *board, const struct look *look)
{
    for (size_t i = 0; i < board->kind_count; i++)
        if (board->kinds[i].is_solid && board->kinds[i].clear >= FEWEST_ALIKE &&
            look_is_same_metal(&board->kinds[i].look, look))
            return true;
    return count_where(board, look_is_bare_pad, look) >= FEWEST_ALIKE;
}

/* A pad like those of known holes gets such a hole. It is sure if it is seen to be open. */
static bool repeat_hole(const struct board *board, struct spot *pad, struct look *look)
{
    const struct kind *best = owner_of(board, look);

    if (!best)
        return false;
    bool open = look_is_open(&best->look, look);
    if (!open && is_large(board, pad))
        return false;
    pad->confidence = fmin(pad->confidence + ALIKE_WORTH, open ? OPEN_PAD : MOST_DOUBTFUL);
    pad->refuted |= !open && look_stands_out(&best->look);
    pad->radius = best->look.radius;
    *look = best->look;
    return true;
}

/* It shows what other holes show, as the scanner's lid or a shadow. Large holes are few. */
static bool is_open(const struct board *board, const struct spot *hole, const struct look *look)
{
    return board->is_pierced && 2 * hole->radius >= GLINT_MM * board->planes.pixels_per_mm &&
           count_where(board, look_shows_the_lid, look) >=
               (is_large(board, hole) ? 1 : FEWEST_ALIKE) &&
           !is_test_point(board, look);
}

/* It is not as this board's holes are: they have pads, or show something else than the board. */
static bool is_odd(const struct board *board, const struct look *look, bool stands_alone)
{
    bool is_plain = look->edge >= CLEAR_EDGE && look->pad_edge >= FAIR_EDGE &&
                    look->pad_radius >= THIN_RING * look->radius;

    return (look->in_pad ? board->is_pierced && (look->shows_board || (stands_alone && !is_plain))
                         : board->in_pads) &&
           count_where(board, look_shows_the_same, look) < FEWEST_ALIKE;
}

static void judge_in_company(const struct board *board, struct spot *hole, struct look *look)
{
    if (look->small && count_where(board, look_is_alike_in_full_pad, look) >= FEWEST_ALIKE) {
        look->small = hole->refuted = false;
        judge_alone(&board->planes, hole, look);
    }
    bool small = look->small, large = is_large(board, hole);
    bool has_company = count_where(board, look_is_alike, look) >= FEWEST_ALIKE;

    if (has_company)
        hole->confidence += small ? SMALL_ALIKE_WORTH : ALIKE_WORTH;
    else
        hole->confidence +=
            (large ? LARGE_WORTH : -LONE_COST) + OPEN_WORTH * is_open(board, hole, look);
    if (large) /* it needs no pad; a ring around the board's colour is a part's outline */
        hole->refuted |= look->in_pad && is_odd(board, look, false);
    else
        hole->refuted |= is_odd(board, look, !has_company) || (small && !has_company) ||
                         is_test_point(board, look);
    if (hole->refuted)
        hole->confidence = fmin(hole->confidence, MOST_DOUBTFUL * fmin(hole->confidence + 0.3, 1));
}

/* A glint in a pad passes for its hole at first. Where that came to nothing, the pad stands in. */
static void add_empty_pads(struct board *board, const struct spots *pads)
{
    struct spots empty = {0}, none = {0};

    spots_prune(&board->holes);
    for (size_t i = 0; i < pads->count; i++) {
        struct spot pad = pads->items[i];
        if (pad.confidence < CLEAR_EDGE ||
            spots_near(&board->holes, pad.centre, pad.radius / 4).count > 0)
            continue;
        struct look look = look_at(&board->planes, &none, &pad);
        judge_alone(&board->planes, &pad, &look);
        if (!repeat_hole(board, &pad, &look))
            judge_in_company(board, &pad, &look);
        pad.confidence = fmin(pad.confidence, MOST_DOUBTFUL);
        if (pad.confidence >= LEAST_KEPT)
            spots_add(&empty, pad);
    }
    for (size_t i = 0; i < empty.count; i++)
        spots_add(&board->holes, empty.items[i]);
    free(empty.items);
}

struct drilled drilled_find(const struct scene *scene, const struct scene *tint,
                            const struct spots *marks, const struct spots *letters)
{
    struct board board = {
        .planes = {{compass_for(scene), compass_for(tint)}, tint ? 2 : 1, scene->pixels_per_mm}};
    struct round_edges edges = edges_find(&board.planes, marks);
    struct spots *holes = &board.holes;

    *holes = edges.holes;
    board.looks = mem_alloc(holes->count + 1, sizeof *board.looks);
    for (size_t i = 0; i < holes->count && !meter_cancelled(scene->meter); i++) {
        struct spot *hole = &holes->items[i];
        const struct look *look = &board.looks[i];
        board.looks[i] = look_at(&board.planes, &edges.pads, hole);
        hole->refuted =
            ((look->small || look->shows_board) && is_print(marks, hole)) ||
            (look->shows_board && print_covers(letters, hole) && !is_in_row(&board, hole)) ||
            (look->small && is_in_mesh(&board.planes, holes, hole));
        judge_alone(&board.planes, hole, &board.looks[i]);
    }
    judge_rows(&board);
    learn_kinds(&board);
    find_test_points(&board);
    for (size_t i = 0; i < holes->count; i++)
        if (!repeat_hole(&board, &holes->items[i], &board.looks[i]))
            judge_in_company(&board, &holes->items[i], &board.looks[i]);
    for (size_t i = 0; i < holes->count; i++) {
        struct spot *hole = &holes->items[i];
        if (!hole->refuted && count_where(&board, look_is_alike, &board.looks[i]) >= FEWEST_ALIKE &&
            pitch_continues_row(holes, hole, PIN_PITCH_MM * scene->pixels_per_mm))
            hole->confidence += ROW_WORTH;
        hole->confidence = hole->confidence < LEAST_KEPT ? 0 : fmin(hole->confidence, 1);
    }
    add_empty_pads(&board, &edges.pads);
    spots_thin(holes);
    free(edges.pads.items);
    free(board.looks);
    return (struct drilled){*holes, board.in_pads, board.is_pierced};
}
