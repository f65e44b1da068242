/* The review's own state, on findings that are made up here. */
#include "work/review.h"

#include <math.h>

#include "base/mem.h"
#include "base/random.h"
#include "tests/support/check.h"

#define SURE 6
#define DOUBTFUL 4

static struct review review;
static struct holes holes;

/* In a row, 3 mm apart: first the holes, then the doubtful marks. */
static int begin(void **state)
{
    struct findings findings = {.sure = SURE};

    (void)state;
    for (int i = 0; i < SURE + DOUBTFUL; i++) {
        struct hole hole = {3.0 * i, 1, 0.8};
        findings_add(&findings, (struct candidate){hole, 1 - 0.09 * i});
        if (i < SURE)
            holes_add(&holes, hole);
    }
    review_begin(&review, &findings);
    return 0;
}

static int end(void **state)
{
    (void)state;
    review_free(&review);
    holes_free(&holes);
    return 0;
}

static void doubtful_marks_keep_their_numbers(void **state)
{
    size_t index;

    (void)state;
    review_edit(&review);
    review_judge(&review, &holes, 0, VERDICT_NO_HOLE);
    review_judge(&review, &holes, 2, VERDICT_HOLE);
    assert_int_equal(holes.count, SURE + 1);
    assert_float_equal(holes.items[SURE].x, 24, 1e-6);
    assert_float_equal(review_confidence(&review, &holes.items[SURE]), 0.28, 1e-6);
    assert_true(review_next_open(&review, 1, 1, &index) && index == 3);
    assert_true(review_next_open(&review, 3, 1, &index) && index == 1);
    assert_true(review_next_open(&review, 1, -1, &index) && index == 3);
}

static void learning_adds_no_hole_twice_and_none_that_was_turned_down(void **state)
{
    struct holes alike = {0};

    (void)state;
    for (int i = 0; i <= SURE + DOUBTFUL; i++)
        holes_add(&alike, (struct hole){3.0 * i + 0.05, 1.05, 0.8});
    review_edit(&review);
    review_remove(&review, &holes, 1);
    review_judge(&review, &holes, 0, VERDICT_NO_HOLE);
    assert_int_equal(review_learn(&review, &holes, &alike), DOUBTFUL - 1 + 1);
    assert_int_equal(review_open_count(&review), 0);
    assert_int_equal(review_learn(&review, &holes, &alike), 0);
    holes_free(&alike);
}

static void edit_at_random(struct random *random)
{
    size_t hole = random_below(random, (uint32_t)holes.count), spot;
    uint32_t kind = random_below(random, 5);

    review_edit(&review);
    if (kind == 0 && holes.count > 1)
        review_remove(&review, &holes, hole);
    else if (kind == 1 && review_next_open(&review, hole, 1, &spot))
        review_judge(&review, &holes, spot, hole % 2 ? VERDICT_HOLE : VERDICT_NO_HOLE);
    else if (kind == 2)
        review_stretch(&review, &holes, 0.97 + 0.06 * random_unit(random));
    else if (kind == 3)
        review_add(&review, &holes, (struct hole){3.0 * random_below(random, 12), 1, 1});
    else
        for (size_t i = hole; i < holes.count; i++)
            review_resize(&review, &holes, i, random_unit(random));
}

static void each_undo_takes_back_just_one_edit(void **state)
{
    struct random random = {7};
    struct holes before[30];
    size_t open[COUNT_OF(before)];

    (void)state;
    for (int round = 0; round < 50; round++) {
        for (size_t i = 0; i < COUNT_OF(before); i++) {
            holes_copy(&before[i], &holes);
            open[i] = review_open_count(&review);
            edit_at_random(&random);
        }
        for (size_t i = COUNT_OF(before); i--; holes_free(&before[i])) {
            assert_true(review_undo(&review, &holes));
            assert_int_equal(review_open_count(&review), open[i]);
            assert_int_equal(holes.count, before[i].count);
            for (size_t k = 0; k < holes.count; k++)
                assert_true(fabs(holes.items[k].x - before[i].items[k].x) < 1e-9 &&
                            holes.items[k].diameter == before[i].items[k].diameter);
        }
        assert_false(review_undo(&review, &holes));
    }
}

static void a_scanned_mask_stays_as_it_was_read(void **state)
{
    (void)state;
    review_begin_mask(&review, &holes);
    review_edit(&review);
    review_remove(&review, &holes, 1);
    assert_in_range(backdrop_shade(&review.backdrop, (struct box){{2.9, 0.9}, {3.1, 1.1}}), 0, 30);
    assert_int_equal(backdrop_shade(&review.backdrop, (struct box){{4.2, 0.9}, {4.6, 1.1}}), 255);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, begin, end)
    const struct CMUnitTest tests[] = {
        TEST(doubtful_marks_keep_their_numbers),
        TEST(learning_adds_no_hole_twice_and_none_that_was_turned_down),
        TEST(each_undo_takes_back_just_one_edit),
        TEST(a_scanned_mask_stays_as_it_was_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
