/* The simulated mask, read at positions worked out from the thesis's sizes at 1600 steps an inch.
 */
#include <math.h>

#include "base/mem.h"
#include "protocols/common/mask.h"
#include "tests/support/check.h"

#define FIRST 320

static const struct axis_setup table[2] = {{1600 / 25.4, true, 0, 13858, 0, 0},
                                           {1600 / 25.4, true, 0, 9449, 0, 0}};
static struct mask mask;
static struct error error;
static int32_t head[2];

#define LAY(...)                                                                                   \
    mask_lay(&mask,                                                                                \
             &(struct holes){.items = (struct hole[]){__VA_ARGS__},                                \
                             .count = COUNT_OF(((struct hole[]){__VA_ARGS__}))},                   \
             head, &error)

static int open_mask(void **state)
{
    (void)state;
    mask_open(&mask, table);
    return 0;
}

static int close_mask(void **state)
{
    (void)state;
    mask_close(&mask);
    return 0;
}

/* From the first node. */
static bool dark(int32_t x, int32_t y)
{
    return mask_dark(&mask, (int32_t[]){FIRST + x, FIRST + y});
}

static int dark_steps(int32_t from, int32_t to, int32_t y)
{
    int count = 0;

    for (int32_t x = from; x <= to; x++)
        count += dark(x, y);
    return count;
}

static void the_frame_is_a_tenth_of_an_inch_from_the_nodes(void **state)
{
    (void)state;
    assert_ok(LAY({12.7, 2.54, 0}), error);
    assert_true(dark(-160, 0) && dark(-319, 0) && !dark(-159, 0));
    assert_true(dark(960, 0) && !dark(959, 0) && !dark(1122, 0));
    assert_true(dark(0, -160) && !dark(0, -159) && dark(0, 320) && !dark(0, 319));
    assert_int_equal(head[0], FIRST + 800);
    assert_int_equal(head[1], FIRST + 160);
}

static void dots_keep_to_the_sizes_of_the_thesis(void **state)
{
    (void)state;
    assert_ok(LAY({0, 0, 3}, {2.54, 0, 0.1}, {5.08, 0, 0.635}), error);
    assert_in_range(dark_steps(-79, 79, 0), 54, 55);
    assert_in_range(dark_steps(81, 239, 0), 31, 32);
    assert_in_range(dark_steps(241, 399, 0), 40, 41);
}

static void a_dot_stays_off_its_node_while_it_can_be_seen_there(void **state)
{
    (void)state;
    assert_ok(LAY({0.254, 0, 0.8}, {2.54 + 0.5, 0, 0.8}, {5.08, 0, 0.8}), error);
    assert_true(dark(0, 0) && dark(40, 0) && !dark(-12, 0));
    assert_true(dark(160 - 24, 0) && !dark(160 + 27, 0));
}

static void a_list_is_shifted_only_if_it_must_be(void **state)
{
    (void)state;
    assert_ok(LAY({-3.81, 254, 0}, {0, 256.54, 0}), error);
    assert_true(dark(80, 0) && dark(320, 160) && !dark(0, 0));

    assert_ok(LAY({0, 0, 0}, {208.28, 139.7, 0}), error);
    assert_false(LAY({0, 0, 0}, {1, 141, 0}));
    assert_contains(error.text, "span 141.0 mm in y");
    assert_false(LAY({-1e300, 0, 0}, {1e300, 0, 0}));
    assert_false(LAY({NAN, 0, 0}));
    assert_true(dark(164 * 80, 110 * 80));
}

static void noise_is_seeded_and_flickers_at_edges_first(void **state)
{
    char *words[] = {"5", "7"};
    int counts[2] = {0};

    (void)state;
    for (int run = 0; run < 2; run++) {
        assert_ok(mask_act(&mask, 2, 2, words, &error), error);
        for (int i = 0; i < 1000; i++) {
            counts[run] += dark(-160, 0);
            assert_true(dark(-200, 0) && !dark(-100, 0));
        }
    }
    assert_int_equal(counts[0], counts[1]);
    assert_in_range(counts[0], 400, 600);
    assert_false(mask_act(&mask, 2, 0, words, &error));
    assert_contains(error.text, "usage: :sim noise");
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, open_mask, close_mask)
    const struct CMUnitTest tests[] = {
        TEST(the_frame_is_a_tenth_of_an_inch_from_the_nodes),
        TEST(dots_keep_to_the_sizes_of_the_thesis),
        TEST(a_dot_stays_off_its_node_while_it_can_be_seen_there),
        TEST(a_list_is_shifted_only_if_it_must_be),
        TEST(noise_is_seeded_and_flickers_at_edges_first),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
