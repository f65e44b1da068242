/* The receive-only link: what is sent, when, and what is refused. */
#include "base/mem.h"
#include "protocols/cy525/simulators.h"
#include "tests/protocols/cy525/tecmar.h"

static struct rig rig;

static void open_with(const char *changes)
{
    rig_open(&rig, &cy525_uart_protocol, NULL, changes);
}

static void lines_go_as_plain_ascii_and_q_has_no_return(void **state)
{
    (void)state;
    open_with("x.rate=20");
    assert_string_equal(buffer_text(&rig.sent), "QF 3\rR 20\rS 1\rZ 1\rN 1\r+\rA 0\r");
    buffer_clear(&rig.sent);
    tecmar_type(&rig, 0, "p1250 ; out|E|A$P 0|QX");
    assert_int_equal(tecmar_settle(&rig), 0);
    assert_string_equal(buffer_text(&rig.sent), "P 1250\rE\rA$P 0\rQE\rP 0\r0\rQX\r");
    assert_int_equal(rig.received.size, 0);
}

static void every_value_is_an_estimate(void **state)
{
    (void)state;
    open_with(NULL);
    tecmar_type(&rig, 0, "R 20|C|P 1000");
    rig_run(&rig, 300 * MILLISECOND);
    assert_in_range(rig.simulator->truth.position[0] - tecmar_where(&rig, 0), 0, 45);
    assert_string_equal(tecmar_field(&rig, 0, "Rate"), "14");
    assert_string_equal(tecmar_field(&rig, 0, "Control"), "LOW");
    assert_int_equal(rig.driver->state.axes[0].certainty, POSITION_ESTIMATED);
    for (size_t i = 0; rig.protocol->fields[i].label; i++)
        assert_true(rig.driver->state.fields[i].estimated);
    assert_int_equal(rig.driver->state.pins_known, 0);
}

static struct cy_chip *far_chip(void)
{
    return &((struct cy_slide *)(rig.simulator + 1))->chip;
}

static void type_ahead(void)
{
    static const char *const lines[] = {"P 3000", "R 40",  "S 200", "P 100", "D 700", "N 9", "G",
                                        "E",      "P 900", "P 50",  "L 3,0", "QX",    "+",   "G"};

    for (size_t i = 0; i < COUNT_OF(lines); i++)
        tecmar_submit(&rig, (struct request){REQUEST_LINE, .text = lines[i]});
}

static void the_pacing_allows_for_a_chip_that_is_8_percent_slow(void **state)
{
    static const char *const lines[] = {"line.baud=300", "line.baud=9600", "line.baud=19200"};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        open_with(lines[i]);
        far_chip()->slowness = 1.08;
        type_ahead();
        assert_int_equal(tecmar_settle(&rig), 59);
        rig_close(&rig);
    }
    /* Without that margin the simulator drops characters, as the UART would. */
    open_with("pace.percent=0");
    far_chip()->slowness = 1.08;
    type_ahead();
    assert_true(rig_settle(&rig, 60 * SECOND));
    assert_int_not_equal(far_chip()->registers.rate, 40);
}

static void what_could_not_be_stopped_or_read_is_refused(void **state)
{
    (void)state;
    open_with("x.max=500");
    tecmar_refuses(&rig, 0, "V 0", "only receives");
    tecmar_refuses(&rig, 0, "H", "no way to stop");
    tecmar_refuses(&rig, 0, "W", "cannot tell");
    tecmar_refuses(&rig, 0, "P 501", "travel");
    tecmar_refuses(&rig, 0, "S 0", "1 to 255");
    tecmar_download(&rig, 0, "P 100\nP 0\nJ 0\n");
    tecmar_refuses(&rig, 0, "X", "never ends");
    assert_false(rig_do(&rig, (struct request){.kind = REQUEST_UPLOAD}));
    assert_int_equal(tecmar_settle(&rig), 0);
}

static void a_download_leaves_the_manuals_bytes_in_the_chip(void **state)
{
    (void)state;
    open_with(NULL);
    tecmar_download(&rig, 0, "R 127\nN 300\n+\nG\nN 750\n-\nG\n0\n");
    assert_memory_equal(far_chip()->buffer, "\x52\x7F\x4E\x2C\x01\x2B\x47\x4E\xEE\x02\x2D\x47", 13);
    assert_ok(rig_do(&rig, (struct request){.kind = REQUEST_START}), rig.failure);
    assert_int_equal(tecmar_settle(&rig), -450);
    assert_string_equal(rig.driver->state.axes[0].readout, "X = 65086");
}

static void moves_go_in_pieces_that_a_stop_or_a_release_ends(void **state)
{
    (void)state;
    open_with("x.rate=60 x.slope=220 x.nsteps=5");
    for (int i = 0; i < 40; i++) {
        tecmar_submit(&rig, (struct request){i % 2 ? REQUEST_JOG : REQUEST_MOVE, .axes = 1,
                                             .target = {-1000000}});
        rig_run(&rig, i * 17 * MILLISECOND);
        rig_control(&rig, i % 2 ? CONTROL_RELEASE : CONTROL_STOP, 0);
        rig_run(&rig, 180 * MILLISECOND);
        int32_t x = rig.simulator->truth.position[0];
        assert_int_equal(tecmar_settle(&rig), x);
        tecmar_type(&rig, 0, "G");
        assert_int_equal(tecmar_settle(&rig), x + 5);
    }
    assert_int_equal(rig.notices.size, 0);
}

static void a_silent_host_ends_a_jog(void **state)
{
    (void)state;
    open_with(NULL);
    tecmar_submit(&rig, (struct request){REQUEST_JOG, .target = {1000000}});
    rig_run(&rig, SECOND);
    int32_t x = rig.simulator->truth.position[0];
    rig.cut = true;
    rig_run(&rig, 5 * SECOND);
    assert_in_range(rig.simulator->truth.position[0] - x, 0, 150);
}

static void a_stop_during_a_typed_move_says_that_it_cannot(void **state)
{
    (void)state;
    open_with(NULL);
    tecmar_type(&rig, 0, "P 2000");
    tecmar_submit(&rig, (struct request){REQUEST_LINE, .text = "P 0"});
    rig_run(&rig, 500 * MILLISECOND);
    buffer_clear(&rig.sent);
    rig_control(&rig, CONTROL_STOP, 0);
    assert_contains(buffer_text(&rig.notices), "CANNOT stop");
    assert_false(rig_do(&rig, (struct request){REQUEST_JOG, .target = {9000}}));
    assert_int_equal(tecmar_settle(&rig), 2000);
    assert_int_equal(rig.sent.size, 0);
}

static void a_move_keeps_the_origin_the_backlash_and_its_time(void **state)
{
    (void)state;
    open_with("x.backlash=6");
    nanos start = rig.simulator->now, said = rig.protocol->move_time(rig.driver, 0, 2000);
    tecmar_goto(&rig, 2000, 0);
    assert_in_range(rig.simulator->now - start, said * 9 / 10, said * 11 / 10);
    tecmar_goto(&rig, 1900, 0);
    assert_ok(rig_do(&rig, (struct request){REQUEST_ORIGIN, .axes = 1, .target = {1900}}),
              rig.failure);
    tecmar_type(&rig, 0, "P 30|A 500");
    assert_int_equal(tecmar_settle(&rig), 1930);
    assert_int_equal(tecmar_where(&rig, 0), 500);
}

static void the_selftest_and_the_wire_view_say_what_there_is(void **state)
{
    struct wire_note note;

    (void)state;
    open_with(NULL);
    assert_ok(rig_do(&rig, (struct request){.kind = REQUEST_SELFTEST}), rig.failure);
    assert_contains(buffer_text(&rig.output), "no fault can be seen");
    assert_contains(buffer_text(&rig.output), "9600 baud 8N1");
    assert_int_equal(rig.protocol->describe(true, (const uint8_t *)"QX\r", 3, &note), 1);
    assert_int_equal(rig.protocol->describe(true, (const uint8_t *)"P 12", 4, &note), 0);
    assert_int_equal(rig.protocol->describe(true, (const uint8_t *)"P 12\rG", 6, &note), 5);
    assert_string_equal(note.text, "P 12");
    assert_false(note.damaged);
    assert_int_equal(rig.protocol->describe(false, (const uint8_t *)"ok", 2, &note), 2);
    assert_true(note.damaged);
}

#define CASE(test) ON_A_RIG(test, &rig)

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(lines_go_as_plain_ascii_and_q_has_no_return),
        CASE(every_value_is_an_estimate),
        CASE(the_pacing_allows_for_a_chip_that_is_8_percent_slow),
        CASE(what_could_not_be_stopped_or_read_is_refused),
        CASE(a_download_leaves_the_manuals_bytes_in_the_chip),
        CASE(moves_go_in_pieces_that_a_stop_or_a_release_ends),
        CASE(a_silent_host_ends_a_jog),
        CASE(a_stop_during_a_typed_move_says_that_it_cannot),
        CASE(a_move_keeps_the_origin_the_backlash_and_its_time),
        CASE(the_selftest_and_the_wire_view_say_what_there_is),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
