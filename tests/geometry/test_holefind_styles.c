/* The ways in which real artwork and real boards show their holes. */
#include <math.h>

#include "tests/support/artwork.h"
#include "tests/support/check.h"
#include "tests/support/pad_grid.h"

#define INK 20
#define PAPER 235

struct found {
    struct holefind_result result;
    struct findings findings;
    struct holes holes;
};

/* `tint` may be NULL. */
static struct found search(pad_style *style, pad_style *tint, double dpi, int noise)
{
    struct holefind_request request = {.dpi_across = dpi, .dpi_down = dpi};
    struct raster picture = pad_grid_draw(style, dpi, noise);
    struct raster tints = tint ? pad_grid_draw(tint, dpi, noise / 2) : (struct raster){0};
    struct found found = {0};

    assert_true(holefind(&picture, tint ? &tints : NULL, request, &found.findings, &found.result));
    findings_list(&found.findings, &found.holes);
    raster_free(&picture);
    raster_free(&tints);
    return found;
}

static void release(struct found found)
{
    findings_free(&found.findings);
    holes_free(&found.holes);
}

/* Releases what was found. */
static void expect(struct found found, size_t on_pads, double diameter, size_t others)
{
    assert_int_equal(pad_grid_count(&found.holes, diameter), on_pads);
    assert_int_equal(found.holes.count, on_pads + others);
    release(found);
}

static double from(struct pad_point point, double x, double y)
{
    return hypot(point.at.x - x, point.at.y - y);
}

static bool on_trace(struct pad_point point, double width)
{
    return fabs(point.from_pad.y) < width / 2 && point.from_pad.x > 0 && point.from_pad.x < 1.5;
}

static int pilots_and_a_fiducial(struct pad_point point)
{
    bool copper = point.distance < 0.75 || on_trace(point, 0.6) || from(point, 22, 15) < 0.4;

    return copper && point.distance > 0.075 ? INK : PAPER;
}

static void pilot_holes_are_found_and_the_dot_is_doubtful(void **state)
{
    (void)state;
    for (int dpi = 300; dpi <= 600; dpi += 300) {
        struct found found = search(pilots_and_a_fiducial, NULL, dpi, dpi / 100);
        assert_int_equal(found.findings.count, PAD_GRID_COUNT + 1);
        assert_true(fabs(found.findings.items[PAD_GRID_COUNT].hole.x - 22) < 0.05);
        expect(found, PAD_GRID_COUNT, 0.15, 0);
    }
}

static bool in_triangle(double x, double y)
{
    return y > -0.06 && y < 0.14 - 1.5 * fabs(x);
}

/* The last column is in a pour. Slivers of a pilot's size are left beside it, and near a slit. */
static int pilots_and_slivers(struct pad_point point)
{
    double x = point.from_pad.x, y = point.from_pad.y;
    bool poured = point.column == 5 && x > -1.2;
    bool sliver = poured && point.row < 2 && in_triangle(x - 1.3, y);
    bool relief = poured && point.distance > 0.75 && point.distance < 1.05 && x < -0.3;
    bool slit = fabs(point.at.x - 23) < 0.1 || in_triangle(point.at.x - 22.35, point.at.y - 9);

    return (point.distance < 0.75 || poured) && point.distance > 0.09 && !sliver && !relief && !slit
               ? INK
               : PAPER;
}

static void slivers_in_a_pour_are_doubtful(void **state)
{
    struct found found = search(pilots_and_slivers, NULL, 600, 0);

    (void)state;
    assert_int_equal(found.findings.count, PAD_GRID_COUNT + 3);
    expect(found, PAD_GRID_COUNT, 0.18, 0);
}

/* One is larger and less round than the rest, and two traces hide half of its pad. */
static int pilots_and_a_corner(struct pad_point point)
{
    double x = point.from_pad.x, y = point.from_pad.y;

    if (point.column < 5 || point.row < 3)
        return point.distance < 0.75 && point.distance > 0.09 ? INK : PAPER;
    bool copper = point.distance < 0.75 || (x > 0 && fabs(y) < 0.5) || (y > 0 && fabs(x) < 0.5);
    return copper && hypot(x / 0.1, y / 0.15) > 1 ? INK : PAPER;
}

static void an_arc_of_its_pad_vouches_for_a_pilot(void **state)
{
    struct found found = search(pilots_and_a_corner, NULL, 600, 0);

    (void)state;
    assert_int_equal(pad_grid_count(&found.holes, 0.22), PAD_GRID_COUNT);
    assert_int_equal(found.holes.count, PAD_GRID_COUNT);
    release(found);
}

static int dots_with_pinholes(struct pad_point point)
{
    double angle = point.column + 6 * point.row;
    bool pinhole =
        hypot(point.from_pad.x - 0.25 * cos(angle), point.from_pad.y - 0.25 * sin(angle)) < 0.06;

    return point.distance < 0.6 && !pinhole ? INK : PAPER;
}

static void pinholes_in_a_masks_dots_are_no_pilots(void **state)
{
    (void)state;
    expect(search(dots_with_pinholes, NULL, 600, 4), PAD_GRID_COUNT, 1.2, 0);
}

/* Round, but for a square first pin and a row of oblongs; with traces; and with a pour. */
static int solid_pads(struct pad_point point)
{
    double x = fabs(point.from_pad.x), y = fabs(point.from_pad.y);
    double reach = point.row == 3                        ? hypot(x, fmax(y - 0.2, 0))
                   : point.row == 0 && point.column == 0 ? fmax(x, y)
                                                         : point.distance;
    bool wired = point.column >= 3 && point.row < 3 && y < 0.2;

    return reach < 0.75 || wired ? INK : PAPER;
}

static int solid_pads_in_a_pour(struct pad_point point)
{
    bool wired = point.column >= 3 && fabs(point.from_pad.y) < 0.2;

    return point.distance < 0.75 || point.distance > 1.05 || wired ? INK : PAPER;
}

static void solid_pads_of_any_shape_are_all_found(void **state)
{
    pad_style *styles[] = {solid_pads, solid_pads_in_a_pour};

    (void)state;
    for (int i = 0; i < 4; i++) {
        struct found found = search(styles[i / 2], NULL, 600, i % 2 * 8);
        assert_int_equal(found.result.solid_pads, PAD_GRID_COUNT);
        assert_int_equal(found.result.ink, INK_DARK);
        expect(found, PAD_GRID_COUNT, 1.5, 0);
    }
}

static bool in_box(struct pad_point point, struct point centre, struct point half, double corner)
{
    return hypot(fmax(fabs(point.at.x - centre.x) - half.x + corner, 0),
                 fmax(fabs(point.at.y - centre.y) - half.y + corner, 0)) <= corner;
}

/* An oblong box as wide as the pins, and chips' pads with round corners, some on a wide trace. */
static int solid_and_surface_pads(struct pad_point point)
{
    bool copper = in_box(point, (struct point){10, 2.3}, (struct point){1.05, 0.75}, 0) ||
                  in_box(point, (struct point){22, 5}, (struct point){2.5, 0.25}, 0) ||
                  in_box(point, (struct point){22, 5}, (struct point){0.7, 0.575}, 0.25) ||
                  in_box(point, (struct point){22, 7}, (struct point){0.7, 0.575}, 0.25);

    return copper ? INK : point.at.x > 19 ? PAPER : solid_pads(point);
}

static void pads_for_surface_mounting_are_doubtful(void **state)
{
    struct found found = search(solid_and_surface_pads, NULL, 600, 0);

    (void)state;
    assert_true(found.findings.count >= PAD_GRID_COUNT + 3);
    expect(found, PAD_GRID_COUNT, 1.5, 0);
}

static int mounting_rings(struct pad_point point)
{
    bool thin = fabs(from(point, 22, 5) - 1.68) < 0.08,
         hair = fabs(from(point, 22, 12) - 1.6) < 0.015;

    return thin || hair ? 0 : pad_grid_plain(point);
}

static void thin_and_hairline_rings_are_mounting_holes(void **state)
{
    struct found found = search(mounting_rings, NULL, 600, 0);
    int wide = 0;

    (void)state;
    for (size_t i = 0; i < found.holes.count; i++)
        wide += fabs(found.holes.items[i].diameter - 3.2) < 0.06;
    assert_int_equal(wide, 2);
    expect(found, PAD_GRID_COUNT, 0.8, 2);
}

/* In a pour's clearance, the ghost of a pad as wide as its hole; a target; and a slot in a pad. */
static int ghost_target_and_slot(struct pad_point point)
{
    double x = point.at.x - 22, y = point.at.y - 4, ghost = from(point, 22, 4);
    double target = from(point, 22, 10),
           slot = hypot(fmax(fabs(point.at.x - 10) - 1, 0), point.at.y - 15.5);
    bool cross = target < 1.6 && (fabs(x) < 0.03 || fabs(y - 6) < 0.03);

    if (fabs(x) < 2.5 && fabs(y) < 2.5)
        return ghost > 1.9                                               ? 0
               : fabs(ghost - 1.6) < 0.02 && sin(9 * atan2(y, x)) > -0.8 ? 190
                                                                         : UINT8_MAX;
    return cross || fabs(target - 1.6) < 0.03 || (slot > 0.5 && slot < 1) ? 0
                                                                          : pad_grid_plain(point);
}

static void a_broken_hairline_and_a_slot_are_holes_and_a_target_is_doubtful(void **state)
{
    struct found found = search(ghost_target_and_slot, NULL, 600, 0);
    const struct candidate *items = found.findings.items;

    (void)state;
    assert_int_equal(found.findings.count, PAD_GRID_COUNT + 3);
    assert_true(hypot(items[0].hole.x - 22, items[0].hole.y - 4) < 0.05);
    assert_true(fabs(items[0].hole.diameter - 3.2) < 0.06);
    struct hole slot = items[PAD_GRID_COUNT + 1].hole, target = items[PAD_GRID_COUNT + 2].hole;
    assert_true(hypot(slot.x - 10, slot.y - 15.5) < 0.05 && fabs(slot.diameter - 1) < 0.06);
    assert_true(hypot(target.x - 22, target.y - 10) < 0.05);
    expect(found, PAD_GRID_COUNT, 0.8, 2);
}

/* Most are small vias, so that the pads alone pass for wide holes of the other ink. */
static int vias_and_pads_in_a_pour(struct pad_point point)
{
    double radius = point.row < 2 || (point.row == 2 && point.column < 1) ? 0.4 : 0.75;
    bool wired = point.row == 3 && point.column > 1 && fabs(point.from_pad.x) < 0.15;

    return point.distance < radius || point.distance > radius + 0.3 || wired ? INK : PAPER;
}

static void solid_vias_in_a_pour_do_not_turn_the_ink_round(void **state)
{
    (void)state;
    expect(search(vias_and_pads_in_a_pour, NULL, 600, 0), 11, 1.5, 13);
}

static int backlit_thin_vias(struct pad_point point)
{
    double outer = point.column % 2 ? 0.42 : 0.8;

    return point.distance > 0.32 && point.distance < outer ? 25 : 120;
}

static void thin_vias_are_found_in_a_coarse_noisy_scan(void **state)
{
    (void)state;
    expect(search(backlit_thin_vias, NULL, 300, 12), PAD_GRID_COUNT, 0.65, 0);
}

/* With glints and dull spots on the tin, a test point, and the letter O. */
static int tinned(struct pad_point point)
{
    for (int i = 0; i < 3; i++) {
        double angle = point.column + 2.3 * point.row + 2 * i;
        if (hypot(point.from_pad.x - 0.65 * cos(angle), point.from_pad.y - 0.65 * sin(angle)) <
            0.14)
            return i ? 220 : 70;
    }
    if (fabs(from(point, 22, 12) - 0.55) < 0.1)
        return 230;
    return point.distance < 0.4                                 ? 165
           : point.distance < 0.85 || from(point, 22, 5) < 0.85 ? 130
                                                                : 60;
}

static void a_tinned_board_gives_its_open_holes_and_nothing_else(void **state)
{
    struct found found = search(tinned, NULL, 600, 6);

    (void)state;
    assert_int_equal(found.result.drilled, PAD_GRID_COUNT);
    assert_true(fabs(found.result.pitch_mm - PIN_PITCH_MM) < 0.01);
    expect(found, PAD_GRID_COUNT, 0.8, 0);
}

/* Two rows of pads are closed, and one of these lies in a pour, as does a smaller test point. */
static int test_points(struct pad_point point)
{
    if (from(point, 22, 8.5) < 1.3)
        return from(point, 22, 8.5) < 0.45 ? 130 : 60;
    if (point.distance < 0.85)
        return point.row >= 2 ? 130 : point.distance < 0.4 ? 185 : tinned(point);
    return point.at.y > 11.3 && point.distance > 1.1 ? 90 : from(point, 22, 8.5) < 2.5 ? 90 : 60;
}

static void test_points_do_not_vouch_for_each_other(void **state)
{
    (void)state;
    expect(search(test_points, NULL, 600, 6), PAD_GRID_COUNT / 2, 0.8, 0);
}

/* A ring of white print, around a patch that is neither the board nor what the holes show. */
static int tinned_with_a_sign(struct pad_point point)
{
    return from(point, 22, 8.5) < 0.6 ? 235 - 125 * (from(point, 22, 8.5) < 0.45) : tinned(point);
}

static void a_lone_thin_ring_of_print_is_doubtful(void **state)
{
    (void)state;
    expect(search(tinned_with_a_sign, NULL, 600, 6), PAD_GRID_COUNT, 0.8, 0);
}

/* The holes are as wide as pads, and bright blots with tails lie between and beside them. */
static int wide_holes_and_blots(struct pad_point point)
{
    double x = fmod(point.at.x, 1.8) - 0.9, y = fmod(point.at.y, 1.8) - 0.9;

    if (point.at.x > 19.8 || point.at.y > 14.4)
        return hypot(x, y) < 0.4 + 0.03 * sin(5 * atan2(y, x)) || fabs(y) < 0.15 ? 200 : 60;
    return point.distance < 0.65 ? 95 : point.distance < 1.05 ? 125 : 60;
}

static void blots_on_a_drilled_board_are_no_solid_pads(void **state)
{
    struct found found = search(wide_holes_and_blots, NULL, 600, 6);

    (void)state;
    assert_int_equal(found.result.solid_pads, 0);
    expect(found, PAD_GRID_COUNT, 1.3, 0);
}

/* Strokes of print have run together into a round blot with a stroke across. */
static int tinned_with_a_smudge(struct pad_point point)
{
    double x = point.at.x - 22, y = point.at.y - 8.5, far = hypot(x, y);

    if (fabs(y) < 0.06 && far < 0.17)
        return 230;
    if (far < 0.4 + 0.03 * sin(3 * atan2(y, x)))
        return 165;
    return far < 1.3 && sin(4 * atan2(y, x) + 3 * far) > 0.2 ? 125 : tinned(point);
}

static void a_streaked_blot_of_print_is_doubtful(void **state)
{
    (void)state;
    expect(search(tinned_with_a_smudge, NULL, 600, 6), PAD_GRID_COUNT, 0.8, 0);
}

static int blotchy_solder(struct pad_point point)
{
    double blotch = sin(9 * point.at.x + 4 * point.at.y) * sin(11 * point.at.y - 3 * point.at.x);

    return point.distance < 0.4 ? 110 : point.distance < 0.9 ? (int)(120 + 90 * blotch) : 100;
}

static int brown_grey_and_green(struct pad_point point)
{
    return point.distance < 0.4 ? 160 : point.distance < 0.9 ? 128 : 60;
}

static void holes_in_rough_solder_are_found_by_their_tint(void **state)
{
    (void)state;
    expect(search(blotchy_solder, brown_grey_and_green, 600, 6), PAD_GRID_COUNT, 0.8, 0);
}

/* A trace with a round end reaches into each hole of the top row, and covers one hole of the next.
 */
static int holes_under_traces(struct pad_point point)
{
    double x = point.from_pad.x, y = point.from_pad.y;
    bool bitten = point.row == 3 && hypot(x, fmin(y - 0.06 * point.column - 0.1, 0)) < 0.3;
    bool covered = point.row == 2 && point.column == 5 && hypot(fmin(x, 0), y) < 0.45;

    return bitten || covered ? INK : pad_grid_plain(point) < 128 ? INK : PAPER;
}

static void a_hole_under_a_trace_is_known_by_its_arc_or_its_pad(void **state)
{
    (void)state;
    expect(search(holes_under_traces, NULL, 600, 0), PAD_GRID_COUNT, 0.8, 0);
}

static int pilots_among_holes(struct pad_point point)
{
    double hole = point.row == 0 && point.column < 4 ? 0.09 : 0.4;

    return point.distance > hole && point.distance < 0.8 ? INK : PAPER;
}

static void a_few_pilots_in_full_pads_count_among_open_holes(void **state)
{
    (void)state;
    expect(search(pilots_among_holes, NULL, 600, 0), PAD_GRID_COUNT - 4, 0.8, 4);
}

/* Each alone in its clearance, so that it might be a hole in a light pad; but three have a trace.
 */
static int octagons_in_a_pour(struct pad_point point)
{
    double x = fabs(point.from_pad.x), y = fabs(point.from_pad.y);
    double reach = fmax(fmax(x, y), (x + y) * M_SQRT1_2);
    bool wired = point.row == 0 && point.column > 2 && x < 0.2;

    return reach < 0.95 || reach > 1.2 || wired ? INK : PAPER;
}

/* In every other column a trace leaves from one end, at a slant. */
static int oblongs_with_slanting_traces(struct pad_point point)
{
    double x = point.from_pad.x, y = point.from_pad.y;
    bool wired = point.column % 2 && x > 0 && x < 1.2 && fabs(y - 0.2 - 0.9 * x) < 0.4;

    return hypot(x, fmax(fabs(y) - 0.55, 0)) < 0.55 || wired ? INK : PAPER;
}

static void solid_octagons_and_wired_oblongs_keep_their_centres(void **state)
{
    struct found found = search(octagons_in_a_pour, NULL, 600, 0);

    (void)state;
    assert_int_equal(found.result.ink, INK_DARK);
    expect(found, PAD_GRID_COUNT, 1.9, 0);
    expect(search(oblongs_with_slanting_traces, NULL, 600, 0), PAD_GRID_COUNT, 1.1, 0);
}

static int solid_pads_and_a_wide_trace(struct pad_point point)
{
    bool via = from(point, 22, 15) < 0.25 || (fabs(point.at.y - 15) < 0.1 && point.at.x > 22);
    bool trace = hypot(point.at.x - 22, fmax(fabs(point.at.y - 8) - 4, 0)) < 0.9;

    return via || trace ? INK : point.at.x > 19 ? PAPER : solid_pads(point);
}

static void a_small_via_is_found_and_the_ends_of_a_wide_trace_are_doubtful(void **state)
{
    struct found found = search(solid_pads_and_a_wide_trace, NULL, 600, 0);
    int ends = 0;

    (void)state;
    for (size_t i = found.findings.sure; i < found.findings.count; i++) {
        struct hole hole = found.findings.items[i].hole;
        ends += hypot(hole.x - 22, fabs(hole.y - 8) - 4) < 0.15;
    }
    assert_int_equal(ends, 2);
    expect(found, PAD_GRID_COUNT, 1.5, 1);
}

/* "LoL" with a truly round o, 1.6 mm tall, about the origin. */
static bool in_word(double x, double y)
{
    double letter = fabs(x) > 1 ? x - copysign(1.65, x) : 9;

    return fabs(hypot(x, y) - 0.62) < 0.18 ||
           (fabs(letter) < 0.55 && fabs(y) < 0.8 && (letter < -0.19 || y < -0.44));
}

/* One word in ink, and one that is left bare in a patch of it. */
static int pads_and_words(struct pad_point point)
{
    double x = point.at.x, y = point.at.y;

    if (fabs(x - 15) < 3 && fabs(y - 15.3) < 1.2)
        return in_word(x - 15, y - 15.3) ? PAPER : INK;
    return in_word(x - 7, y - 15.3) || pad_grid_plain(point) < 128 ? INK : PAPER;
}

static void a_round_letter_in_a_word_is_doubtful(void **state)
{
    (void)state;
    for (int noise = 0; noise <= 8; noise += 8)
        expect(search(pads_and_words, NULL, 600, noise), PAD_GRID_COUNT, 0.8, 0);
}

/* A larger disc of tin in a gap of the mask, and a part's round outline in white. */
static int tinned_with_a_gap_and_an_outline(struct pad_point point)
{
    double disc = from(point, 22, 3.5), outline = from(point, 22, 9);

    if (point.at.x < 19.5)
        return point.distance < 0.4 ? 200 : point.distance < 0.85 ? 130 : 60;
    return disc < 1.05 ? 130 : disc < 1.35 ? 45 : fabs(outline - 2) < 0.15 ? 230 : 60;
}

static void a_test_point_in_a_gap_and_an_outline_are_doubtful(void **state)
{
    (void)state;
    expect(search(tinned_with_a_gap_and_an_outline, NULL, 600, 6), PAD_GRID_COUNT, 0.8, 0);
}

/* In the upper half the holes do not show, and the tin has blotches, some of them nearly round. */
static int tinned_and_blotched(struct pad_point point)
{
    double blotch = sin(4 * point.at.x + point.at.y) * sin(4 * point.at.y - 2 * point.at.x);

    return point.row >= 2 && point.distance < 0.85 ? (int)(130 + 60 * blotch) : tinned(point);
}

static void no_pad_is_lost_with_a_blotch_in_it(void **state)
{
    struct found found = search(tinned_and_blotched, NULL, 600, 6);
    int pads = 0;

    (void)state;
    for (size_t i = 0; i < found.findings.count; i++) {
        struct hole hole = found.findings.items[i].hole;
        pads +=
            hypot(remainder(hole.x - 5, PIN_PITCH_MM), remainder(hole.y - 5, PIN_PITCH_MM)) < 0.3 &&
            hole.x < 19;
    }
    assert_int_equal(pads, PAD_GRID_COUNT);
    release(found);
}

/* Light from one side leaves no edge on two fifths of each hole's rim. */
static int tinned_in_slanting_light(struct pad_point point)
{
    bool glare = fabs(atan2(point.from_pad.y, point.from_pad.x)) < 1.2;

    return point.distance < 0.45 || (glare && point.distance < 0.85) ? 170
           : point.distance < 0.85                                   ? 120
                                                                     : 60;
}

static void faint_holes_in_a_row_of_pins_vouch_for_each_other(void **state)
{
    (void)state;
    expect(search(tinned_in_slanting_light, NULL, 600, 6), PAD_GRID_COUNT, 0.9, 0);
}

/* Two mounting holes show the lid. A shadow hides a third of one's edge. */
static int tinned_with_a_shadowed_hole(struct pad_point point)
{
    if (point.at.x < 19.5)
        return tinned(point);
    if (from(point, 22, 10) < 1.6)
        return (int)fmax(fmin(60 + 400 * (point.at.y - 9.4), 225), 60);
    return from(point, 22, 4) < 1.6 ? 225 : 60;
}

static void a_shadowed_hole_is_known_by_the_lid_that_it_shows(void **state)
{
    (void)state;
    expect(search(tinned_with_a_shadowed_hole, NULL, 600, 6), PAD_GRID_COUNT, 0.8, 2);
}

/* Each end of a pad, beside its hole, is as wide as a solid pad. */
static int long_pads(struct pad_point point)
{
    double x = point.from_pad.x, y = remainder(point.at.y - 5, 2 * PIN_PITCH_MM);
    bool copper = hypot(x, fmax(fabs(y) - 0.76, 0)) < 0.76 || (fabs(x) < 0.15 && y > 0 && y < 2.4);

    return copper && hypot(x, y) > 0.45 && point.at.y > 2.5 && point.at.y < 12.6 ? INK : PAPER;
}

static void the_ends_of_a_long_pad_are_no_solid_pads(void **state)
{
    (void)state;
    expect(search(long_pads, NULL, 600, 0), PAD_GRID_COUNT / 2, 0.9, 0);
}

/* Wide holes in a pour, and beside them the bent gaps of thermal reliefs. */
static int holes_and_reliefs(struct pad_point point)
{
    double x = fabs(point.at.x - 22), y = fabs(remainder(point.at.y - 4, 4));
    bool gap = hypot(x - 1, y - 1) < 0.3 || (fabs(y - 1) < 0.08 && x > 0.1 && x < 1);

    return gap || point.distance < 0.6 ? PAPER : INK;
}

static void thermal_reliefs_do_not_turn_holes_into_solid_pads(void **state)
{
    struct found found = search(holes_and_reliefs, NULL, 600, 0);

    (void)state;
    assert_int_equal(found.result.solid_pads, 0);
    expect(found, PAD_GRID_COUNT, 1.2, 0);
}

/* Wide holes, and pairs of bent traces: the paper between them is like a pad on a wide trace. */
static int holes_and_hooks(struct pad_point point)
{
    double x = point.at.x - 22.3, y = remainder(point.at.y - 2, 4.5);
    bool hook =
        fabs(hypot(x, y) - 0.78) < 0.15 && fabs(atan2(y, x)) > 0.7 && fabs(atan2(y, x)) < 2.6;

    return hook || fabs(point.distance - 0.8) < 0.2 ? INK : PAPER;
}

static void bends_of_traces_do_not_turn_holes_into_solid_pads(void **state)
{
    (void)state;
    expect(search(holes_and_hooks, NULL, 600, 0), PAD_GRID_COUNT, 1.2, 0);
}

/* An area that is filled with fine dots, as programs mark one that is kept clear. */
static int pads_and_a_stipple(struct pad_point point)
{
    double y = remainder(point.at.y, 0.7);
    double x = remainder(point.at.x + 0.25 * round(point.at.y / 0.7), 0.55);

    return point.at.x > 19.5 && fmax(fabs(x), fabs(y)) < 0.08 ? 0 : pad_grid_plain(point);
}

static void a_stipple_has_no_pilots(void **state)
{
    (void)state;
    expect(search(pads_and_a_stipple, NULL, 600, 0), PAD_GRID_COUNT, 0.8, 0);
}

/* Grey pads, and a thin figure 6 that stands alone, as in a sheet's frame. */
static int pads_and_a_six(struct pad_point point)
{
    double x = point.at.x - 22, y = point.at.y - 8;

    if (fabs(hypot(x, y) - 0.42) < 0.07 || (fabs(x + 0.42 - y * y / 3) < 0.07 && y > 0 && y < 1.1))
        return INK;
    return point.distance > 0.35 && point.distance < 0.8 ? 100 : PAPER;
}

static void a_lone_figure_is_doubtful(void **state)
{
    (void)state;
    for (int noise = 0; noise <= 8; noise += 8)
        expect(search(pads_and_a_six, NULL, 600, noise), PAD_GRID_COUNT, 0.7, 0);
}

static bool has_hole_at(const struct holes *holes, double x, double y, double diameter)
{
    for (const struct hole *hole = holes->items; hole < holes->items + holes->count; hole++)
        if (hypot(hole->x - x, hole->y - y) < 0.05 && fabs(hole->diameter - diameter) < 0.06)
            return true;
    return false;
}

static bool has_doubtful_at(const struct findings *findings, double x, double y)
{
    for (size_t i = findings->sure; i < findings->count; i++)
        if (hypot(findings->items[i].hole.x - x, findings->items[i].hole.y - y) < 0.1)
            return true;
    return false;
}

/* In a pour, a round clearance with no pad opens into a channel. */
static int pads_and_an_open_clearance(struct pad_point point)
{
    bool bare = from(point, 22.3, 8) < 1.6 || (fabs(point.at.x - 22.3) < 0.3 && point.at.y > 8);

    return point.at.x > 19.5 ? (bare ? UINT8_MAX : 0) : pad_grid_plain(point);
}

static void a_clearance_that_opens_into_another_is_not_lost(void **state)
{
    struct found found = search(pads_and_an_open_clearance, NULL, 600, 0);

    (void)state;
    bool is_sure = has_hole_at(&found.holes, 22.3, 8, 3.2);
    assert_true(is_sure || has_doubtful_at(&found.findings, 22.3, 8));
    expect(found, PAD_GRID_COUNT, 0.8, is_sure);
}

static int pads_and_a_bold_target(struct pad_point point)
{
    double far = from(point, 22.3, 8), off = fmin(fabs(point.at.x - 22.3), fabs(point.at.y - 8));

    return fabs(far - 1.5) < 0.1 || (far < 2.2 && off < 0.1) ? 0 : pad_grid_plain(point);
}

static void a_boldly_crossed_circle_is_doubtful(void **state)
{
    struct found found = search(pads_and_a_bold_target, NULL, 600, 0);

    (void)state;
    assert_true(has_doubtful_at(&found.findings, 22.3, 8));
    expect(found, PAD_GRID_COUNT, 0.8, 0);
}

/* Of a solid pad in a pour, wide spokes leave only four slanting slits. */
static int solid_pads_and_wide_spokes(struct pad_point point)
{
    double x = fabs(point.at.x - 22.3), y = fabs(point.at.y - 8);
    bool slit = fabs((x + y) / M_SQRT2 - 0.87) < 0.12 && fabs(x - y) / M_SQRT2 < 0.4;

    return point.at.x > 19.5 ? (slit ? PAPER : INK) : solid_pads(point);
}

static void a_solid_pad_with_wide_spokes_is_found(void **state)
{
    struct found found = search(solid_pads_and_wide_spokes, NULL, 600, 0);

    (void)state;
    assert_true(has_hole_at(&found.holes, 22.3, 8, 1.5));
    expect(found, PAD_GRID_COUNT, 1.5, 1);
}

/* Far from a small board, a bold dot amid rows of the letter L. */
static int pads_and_a_title(struct pad_point point)
{
    double x = fmod(point.at.x, 1.1), y = fmod(point.at.y, 1.7);

    if (point.at.x < 5.7)
        return hypot(remainder(point.at.x - 1.2, 1.8), remainder(point.at.y - 1, 1.6)) < 0.3
                   ? INK
                   : PAPER;
    if (from(point, 23, 8.5) < 1.7)
        return from(point, 23, 8.5) < 0.3 ? INK : PAPER;
    return point.at.x > 19.8 && x < 0.8 && y < 1.2 && (x < 0.2 || y < 0.2) ? INK : PAPER;
}

static void a_mark_amid_print_far_from_the_board_is_doubtful(void **state)
{
    struct found found = search(pads_and_a_title, NULL, 600, 0);

    (void)state;
    assert_int_equal(found.holes.count, 3 * 11);
    assert_true(has_doubtful_at(&found.findings, 23, 8.5));
    release(found);
}

/* In the upper half, solder has made the holes ragged, and blurred their edges. */
static int tinned_and_ragged(struct pad_point point)
{
    double angle = atan2(point.from_pad.y, point.from_pad.x);
    double edge = 0.4 + (point.row >= 2 ? 0.09 * sin(5 * angle + point.column) : 0);

    if (point.at.x > 19.5)
        return from(point, 22, 5) < 0.85 || fabs(point.at.y - 12) < 0.4 ? 130 : 60;
    return point.distance < edge                                         ? 200
           : fmax(fabs(point.from_pad.x), fabs(point.from_pad.y)) < 0.85 ? 130
                                                                         : 60;
}

static void ragged_holes_are_known_by_the_clear_ones(void **state)
{
    (void)state;
    expect(search(tinned_and_ragged, NULL, 600, 6), PAD_GRID_COUNT, 0.8, 0);
}

/* Every trace is drawn over its hole, up to the middle, so that no hole is left round. */
static int all_holes_bitten(struct pad_point point)
{
    double x = point.from_pad.x, y = point.from_pad.y * (point.row % 2 ? 1 : -1);
    bool trace = hypot(x, fmin(y, 0)) < 0.25 && point.at.y > 3 && point.at.y < 14.6;

    return trace || pad_grid_plain(point) < 128 ? INK : PAPER;
}

static void holes_are_found_though_traces_bite_into_all(void **state)
{
    struct found found = search(all_holes_bitten, NULL, 600, 0);

    (void)state;
    assert_int_equal(found.result.rings, PAD_GRID_COUNT);
    expect(found, PAD_GRID_COUNT, 0.8, 0);
}

/* Thin wires with dots where they join, a box, and figures like 6 and L. */
static int schematic(struct pad_point point)
{
    double x = point.at.x, y = point.at.y, across = point.from_pad.x, up = point.from_pad.y;
    bool wire =
        (fabs(up) < 0.08 && x < 19) || (fabs(across) < 0.08 && point.column <= point.row && up > 0);
    bool joint = point.column == point.row && point.distance < 0.45;
    bool box = fabs(fmax(fabs(x - 22) - 3, fabs(y - 9) - 6)) < 0.1;
    double u = x - 20.5, v = remainder(y - 5, PIN_PITCH_MM);
    bool six =
        fabs(hypot(u, v) - 0.35) < 0.07 || (fabs(u + 0.35 - v * v / 3) < 0.07 && v > 0 && v < 0.9);
    bool ell = u > 0.7 && u < 1.4 && v > -0.42 && v < 0.9 && (u < 0.84 || v < -0.28);

    return wire || joint || box || ((six || ell) && fabs(y - 9) < 5) ? INK : PAPER;
}

static void a_schematic_has_no_holes(void **state)
{
    (void)state;
    for (int noise = 0; noise <= 8; noise += 8)
        expect(search(schematic, NULL, 600, noise), 0, 0, 0);
}

static int tinned_with_a_wide_hole(struct pad_point point)
{
    return from(point, 17.5, 9) < 4.5 ? 220 : point.at.x < 11.4 ? tinned(point) : 60;
}

static void a_hole_of_nine_mm_is_found(void **state)
{
    struct found found = search(tinned_with_a_wide_hole, NULL, 600, 6);

    (void)state;
    assert_true(has_hole_at(&found.holes, 17.5, 9, 9));
    expect(found, PAD_GRID_COUNT / 2, 0.8, 1);
}

static int halftone(struct pad_point point)
{
    return hypot(remainder(point.at.x, 0.7), remainder(point.at.y, 0.7)) < 0.2 ? INK : PAPER;
}

static void a_halftone_has_no_holes(void **state)
{
    (void)state;
    for (int noise = 0; noise <= 8; noise += 8)
        expect(search(halftone, NULL, 600, noise), 0, 0, 0);
}

/* Dark rings, and in the last two columns dark dots: the holes of light ink. */
static int rings_and_dots(struct pad_point point)
{
    return point.column >= 4 ? (point.distance < 0.5 ? INK : PAPER) : pad_grid_plain(point);
}

static void the_ink_that_the_user_names_holds_for_every_mark(void **state)
{
    (void)state;
    for (int noise = 0; noise <= 8; noise += 8) {
        struct raster picture = pad_grid_draw(rings_and_dots, 600, noise);
        struct holefind_request request = {600, 600, MARK_RINGS, .ink = INK_LIGHT};
        struct found found = {0};
        found.result = artwork_search(&picture, request, &found.holes);
        expect(found, PAD_GRID_COUNT / 3, 1, 0);
    }
}

static int two_sizes(struct pad_point point)
{
    return point.distance > (point.row ? 0.4 : 0.2) && point.distance < 0.8 ? INK : PAPER;
}

static void an_example_finds_its_like_and_no_other_size(void **state)
{
    struct found found = search(two_sizes, NULL, 600, 8);
    const struct backdrop *backdrop = &found.findings.backdrop;
    struct holes small = {0}, large = {0};

    (void)state;
    assert_true(backdrop_find_alike(backdrop, (struct hole){5, 5, 0.4}, &small, NULL));
    assert_true(backdrop_find_alike(backdrop, (struct hole){5, 7.54, 0.8}, &large, NULL));
    assert_int_equal(small.count, 6);
    assert_int_equal(pad_grid_count(&small, 0.4), 6);
    assert_int_equal(large.count, 18);
    assert_int_equal(pad_grid_count(&large, 0.8), 18);
    assert_in_range(backdrop_shade(backdrop, (struct box){{5.4, 4.9}, {5.6, 5.1}}), 10, 30);
    assert_int_equal(backdrop_shade(backdrop, (struct box){{-2, 0}, {-1, 1}}), -1);
    holes_free(&small);
    holes_free(&large);
    expect(found, 18, 0.8, 6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pilot_holes_are_found_and_the_dot_is_doubtful),
        cmocka_unit_test(pinholes_in_a_masks_dots_are_no_pilots),
        cmocka_unit_test(solid_pads_of_any_shape_are_all_found),
        cmocka_unit_test(thin_and_hairline_rings_are_mounting_holes),
        cmocka_unit_test(thin_vias_are_found_in_a_coarse_noisy_scan),
        cmocka_unit_test(a_tinned_board_gives_its_open_holes_and_nothing_else),
        cmocka_unit_test(holes_in_rough_solder_are_found_by_their_tint),
        cmocka_unit_test(slivers_in_a_pour_are_doubtful),
        cmocka_unit_test(an_arc_of_its_pad_vouches_for_a_pilot),
        cmocka_unit_test(pads_for_surface_mounting_are_doubtful),
        cmocka_unit_test(test_points_do_not_vouch_for_each_other),
        cmocka_unit_test(a_lone_thin_ring_of_print_is_doubtful),
        cmocka_unit_test(blots_on_a_drilled_board_are_no_solid_pads),
        cmocka_unit_test(a_streaked_blot_of_print_is_doubtful),
        cmocka_unit_test(a_hole_under_a_trace_is_known_by_its_arc_or_its_pad),
        cmocka_unit_test(a_few_pilots_in_full_pads_count_among_open_holes),
        cmocka_unit_test(solid_octagons_and_wired_oblongs_keep_their_centres),
        cmocka_unit_test(a_small_via_is_found_and_the_ends_of_a_wide_trace_are_doubtful),
        cmocka_unit_test(a_round_letter_in_a_word_is_doubtful),
        cmocka_unit_test(a_test_point_in_a_gap_and_an_outline_are_doubtful),
        cmocka_unit_test(faint_holes_in_a_row_of_pins_vouch_for_each_other),
        cmocka_unit_test(a_shadowed_hole_is_known_by_the_lid_that_it_shows),
        cmocka_unit_test(a_broken_hairline_and_a_slot_are_holes_and_a_target_is_doubtful),
        cmocka_unit_test(solid_vias_in_a_pour_do_not_turn_the_ink_round),
        cmocka_unit_test(no_pad_is_lost_with_a_blotch_in_it),
        cmocka_unit_test(the_ends_of_a_long_pad_are_no_solid_pads),
        cmocka_unit_test(thermal_reliefs_do_not_turn_holes_into_solid_pads),
        cmocka_unit_test(a_stipple_has_no_pilots),
        cmocka_unit_test(a_lone_figure_is_doubtful),
        cmocka_unit_test(ragged_holes_are_known_by_the_clear_ones),
        cmocka_unit_test(a_mark_amid_print_far_from_the_board_is_doubtful),
        cmocka_unit_test(a_clearance_that_opens_into_another_is_not_lost),
        cmocka_unit_test(a_solid_pad_with_wide_spokes_is_found),
        cmocka_unit_test(a_boldly_crossed_circle_is_doubtful),
        cmocka_unit_test(bends_of_traces_do_not_turn_holes_into_solid_pads),
        cmocka_unit_test(holes_are_found_though_traces_bite_into_all),
        cmocka_unit_test(a_schematic_has_no_holes),
        cmocka_unit_test(a_hole_of_nine_mm_is_found),
        cmocka_unit_test(a_halftone_has_no_holes),
        cmocka_unit_test(the_ink_that_the_user_names_holds_for_every_mark),
        cmocka_unit_test(an_example_finds_its_like_and_no_other_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
