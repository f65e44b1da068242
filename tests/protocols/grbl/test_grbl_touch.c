/* Probing the top, an edge, a corner, a hole and a pin, judged by where the simulator has them. */
#include "tests/protocols/grbl/grbl_rig.h"

#include <math.h>

#define PROBE_DOWN REQUEST_PROBE, .axis = GRBL_Z, .probe.dark = true, .target = {[GRBL_Z] = -5 * MM}

/* A block with upright sides, in true mm. */
static void lay_block(double left, double near, double right, double far, double top)
{
    const struct surface_node nodes[] = {
        {left, near, top, 0}, {right, near, top, 0}, {left, far, top, 0}, {right, far, top, 0}};

    grbl_simulator.lay_surface(rig.simulator,
                               &(struct surface){mem_copy(nodes, sizeof nodes), 2, 2});
}

static double contact_speeds[4];
static size_t contacts;

static void note_contact(void *context, const struct truth *truth)
{
    (void)context;
    if (truth->position[GRBL_Z] == -MM && controller()->run.probing &&
        contacts < COUNT_OF(contact_speeds))
        contact_speeds[contacts++] = controller()->motion.speed * 60;
}

static void the_top_is_touched_fast_and_then_slowly(void **state)
{
    (void)state;
    lay_block(-5, -5, 5, 5, -1);
    rig.simulator->on_truth = note_contact;
    assert_does(PROBE_DOWN);
    assert_true(rig.result.found);
    assert_int_equal(rig.result.position, -MM);
    assert_int_equal(contacts, 2);
    assert_float_equal(contact_speeds[0], 50, 0.1);
    assert_float_equal(contact_speeds[1], 10, 0.1);
    assert_int_equal(TRUTH.position[GRBL_Z], -MM + MM / 5);
    assert_int_equal(STATE.axes[GRBL_Z].origin, 0);
}

static void a_probe_that_is_closed_or_finds_nothing_fails_with_the_cause(void **state)
{
    (void)state;
    assert_fails("no contact within 5 mm", PROBE_DOWN);
    assert_int_equal(TRUTH.position[GRBL_Z], 0);
    set_pin(GRBL_PIN_PROBE, true);
    assert_fails("in contact already", PROBE_DOWN);
    set_pin(GRBL_PIN_PROBE, false);

    submit(PROBE_DOWN);
    rig_run(&rig, SECOND);
    set_pin(GRBL_PIN_PROBE, true); /* a short */
    assert_false(rig_settle(&rig, 20 * SECOND));
    assert_contains(rig.failure.text, "stays in contact");

    set_pin(GRBL_PIN_PROBE, false);
    submit(PROBE_DOWN);
    rig_run(&rig, SECOND);
    set_pin(GRBL_PIN_PROBE, true); /* a spike */
    set_pin(GRBL_PIN_PROBE, false);
    assert_false(rig_settle(&rig, 20 * SECOND));
    assert_contains(rig.failure.text, "not when it came again");
    assert_false(STATE.alarm);
}

static void an_edge_allows_for_the_tip(void **state)
{
    (void)state;
    reopen("probe.tip_mm=3");
    lay_block(-9, -5, -2, 5, 1);
    assert_does(REQUEST_ACTION, .action.index = ACTION_EDGE, .text = "x-");
    assert_int_equal(STATE.axes[0].origin, -2 * MM - 3 * MM / 2);
    assert_int_equal(TRUTH.position[0], 0);
    assert_fails("usage", REQUEST_ACTION, .action.index = ACTION_EDGE, .text = "x- x+");
    assert_fails("usage", REQUEST_ACTION, .action.index = ACTION_EDGE, .text = "z-");
    type("M3");
    assert_fails("spindle is on", REQUEST_ACTION, .action.index = ACTION_EDGE, .text = "-x");
}

static void a_corner_is_found_from_outside(void **state)
{
    (void)state;
    lay_block(3, -40, 50, -2, 1);
    assert_does(REQUEST_ACTION, .action.index = ACTION_EDGE, .text = "x+ y-");
    assert_int_equal(STATE.axes[0].origin, 3 * MM);
    assert_int_equal(STATE.axes[1].origin, -2 * MM);
    assert_true(TRUTH.position[0] == 0 && TRUTH.position[1] == 0);

    lay_block(-1, -40, 50, -2, 1); /* it is in the way */
    assert_fails("met something", REQUEST_ACTION, .action.index = ACTION_EDGE, .text = "x+ y-");
    assert_int_equal(STATE.axes[0].origin, 3 * MM);
    assert_int_equal(TRUTH.position[1], 0);
}

static void the_centre_of_a_hole_is_found_from_anywhere_in_it(void **state)
{
    (void)state;
    for (int i = 0; i < 4; i++) {
        reopen("probe.tip_mm=1");
        lay_block(-9, -9, 9, 9, 1);
        controller()->bore[0] = 0.4 * i * cos(2 * i);
        controller()->bore[1] = 0.4 * i * sin(2 * i);
        controller()->bore_diameter = 3;
        assert_does(REQUEST_ACTION, .action.index = ACTION_CENTRE);
        assert_float_equal(TRUTH.position[0], controller()->bore[0] * MM, 1.5);
        assert_float_equal(TRUTH.position[1], controller()->bore[1] * MM, 1.5);
        assert_contains(buffer_text(&rig.output), "diameter=4.00");
    }
}

static void a_bare_number_is_in_the_unit_that_is_set(void **state)
{
    (void)state;
    reopen("units.bare=mm");
    lay_block(-2, -2, 2, 2, -1);
    assert_does(REQUEST_ACTION, .action.index = ACTION_CENTRE, .text = "pin 4 2");
    assert_contains(buffer_text(&rig.output), "diameter=4.000mm");
    assert_does(REQUEST_ACTION, .action.index = ACTION_TOUCH, .text = "1.6");
    assert_int_equal(STATE.axes[GRBL_Z].origin, -MM - MM * 16 / 10);
}

static void the_centre_of_a_pin_is_found_from_above(void **state)
{
    (void)state;
    lay_block(-1, -2.6, 3, 1.4, -1);
    assert_does(REQUEST_ACTION, .action.index = ACTION_CENTRE, .text = "pin 4mm 2mm");
    assert_string_equal(buffer_text(&rig.output), "centre x=1.000mm y=-0.600mm diameter=4.000mm\n");
    assert_true(TRUTH.position[0] == MM && TRUTH.position[GRBL_Z] == 0);

    assert_fails("met something", REQUEST_ACTION, .action.index = ACTION_CENTRE,
                 .text = "pin 0 2mm");
    assert_int_equal(TRUTH.position[GRBL_Z], 0);
}

/* FluidNC's list of offsets has no contact, so that line is turned into one of no meaning. */
static void a_contact_that_is_told_only_as_the_probe_ends_is_enough(void **state)
{
    struct wire *wire = &rig.simulator->to_host;

    (void)state;
    lay_block(-5, -5, 5, 5, -1);
    submit(REQUEST_ACTION, .action.index = ACTION_TOUCH);
    for (; rig.driver->queued; rig_step(&rig, NEVER))
        for (size_t i = wire->first; i + 3 < wire->end; i++)
            if (wire->bytes[i].value == '\n' && wire->bytes[i + 2].value == 'P' &&
                i > wire->first + 1 && wire->bytes[i - 2].value == ']')
                wire->bytes[i + 2].value = 'Q';
    assert_contains(buffer_text(&rig.received), "[QRB:");
    assert_int_equal(rig.failed, 0);
    assert_int_equal(STATE.axes[GRBL_Z].origin, -MM);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(the_top_is_touched_fast_and_then_slowly),
        TEST(a_probe_that_is_closed_or_finds_nothing_fails_with_the_cause),
        TEST(an_edge_allows_for_the_tip),
        TEST(a_corner_is_found_from_outside),
        TEST(the_centre_of_a_hole_is_found_from_anywhere_in_it),
        TEST(a_bare_number_is_in_the_unit_that_is_set),
        TEST(the_centre_of_a_pin_is_found_from_above),
        TEST(a_contact_that_is_told_only_as_the_probe_ends_is_enough),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
