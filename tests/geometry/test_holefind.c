#include "geometry/holefind.h"
#include "tests/support/artwork.h"
#include "tests/support/check.h"

/* `squeeze` makes the pixels that many times taller than they are wide. */
static void check_board(struct artwork artwork, int squeeze)
{
    struct holes truth = {0}, found = {0};
    struct artwork_score score = {0};
    struct raster picture;

    artwork_render(&artwork, &picture, &truth);
    struct raster squeezed = raster_scaled(&picture, 1, 1.0 / squeeze);
    raster_free(&picture);
    struct holefind_result result = artwork_search(
        &squeezed,
        (struct holefind_request){.dpi_across = artwork.dpi, .dpi_down = artwork.dpi / squeeze},
        &found);
    artwork_compare(&truth, &found, &score);
    if (score.holes == 0 || score.missed || score.invented || score.worst_centre_mm > 0.05 ||
        score.worst_diameter_mm > 0.1)
        fail_msg("seed %d: of %zu, %zu missed and %zu false; centre %.3f, diameter %.3f mm off",
                 (int)artwork.seed, score.holes, score.missed, score.invented,
                 score.worst_centre_mm, score.worst_diameter_mm);
    assert_int_equal(result.ink, artwork.ink < artwork.paper ? INK_DARK : INK_LIGHT);
    assert_int_equal(artwork.mask ? result.dots : result.rings, truth.count);
    holes_free(&truth);
    holes_free(&found);
}

static void seeded_boards_are_found_exactly(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 24; seed++)
        check_board(artwork_random(seed, 50, 40), 1);
}

static void pours_neither_hide_holes_nor_add_any(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 8; seed++) {
        struct artwork artwork = artwork_random(seed, 30, 30);
        artwork.mask = false;
        artwork.noise /= 2;
        artwork.pour = seed % 2 ? POUR_SOLID : POUR_HATCHED;
        check_board(artwork, 1);
    }
}

static void other_resolutions_give_the_same_holes(void **state)
{
    struct artwork mask = {3, 25.4, 25.4, 300, .mask = true, .ink = 30, .paper = 220, .noise = 4};

    (void)state;
    check_board(mask, 1);
    mask.dpi = 1200;
    check_board(mask, 1);
    check_board(mask, 4);
}

static void blank_paper_has_no_holes(void **state)
{
    struct artwork blank = {1, 30, 30, 600, .ink = 200, .paper = 200, .noise = 20, .shadow = 0.6};
    struct holes truth = {0}, found = {0};
    struct raster picture;

    (void)state;
    artwork_render(&blank, &picture, &truth);
    artwork_search(&picture, (struct holefind_request){.dpi_across = 600, .dpi_down = 600}, &found);
    raster_create(&picture, 1, 1);
    artwork_search(&picture, (struct holefind_request){.dpi_across = 9600, .dpi_down = 9600},
                   &found);
    assert_int_equal(found.count, 0);
    holes_free(&truth);
}

static void the_user_may_say_what_to_look_for(void **state)
{
    struct artwork mask = {3, 25, 25, 600, .mask = true, .ink = 30, .paper = 220};
    struct holes truth = {0}, found = {0};
    struct raster picture;

    (void)state;
    artwork_render(&mask, &picture, &truth);
    struct holefind_result result = artwork_search(
        &picture, (struct holefind_request){600, 600, .mark = MARK_RINGS, .ink = INK_DARK}, &found);
    assert_int_equal(found.count, 0);
    assert_int_equal(result.others, truth.count);
    holes_free(&truth);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(seeded_boards_are_found_exactly),
        cmocka_unit_test(pours_neither_hide_holes_nor_add_any),
        cmocka_unit_test(other_resolutions_give_the_same_holes),
        cmocka_unit_test(blank_paper_has_no_holes),
        cmocka_unit_test(the_user_may_say_what_to_look_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
