/* The driver and the bridge's firmware on the simulated Tecmar board: lines, programs and moves. */
#include "base/mem.h"
#include "protocols/cy525/firmware/bridge.h"
#include "tests/protocols/cy525/one_rig.h"

static void assert_fields(int axis, const char *expected)
{
    struct buffer shown = {0};

    for (const struct field *field = rig.protocol->fields; field->label; field++)
        if (field->axis == axis && field->group != FIELD_INPUT)
            buffer_printf(&shown, "%s ", tecmar_field(&rig, axis, field->label));
    buffer_add_text(&shown, machine->axes[axis].readout);
    assert_string_equal(buffer_text(&shown), expected);
    buffer_free(&shown);
}

static void connecting_sets_the_registers_and_moves_nothing(void **state)
{
    (void)state;
    open_with("y.rate=8 y.nsteps=3");
    assert_int_equal(tecmar_settle(&rig), 0);
    assert_false(truth->tool);
    assert_fields(0, "0001 0A 03 01 01 CW Rdy NO NO HI OFF X = 00000");
    assert_fields(1, "0003 08 03 01 01 CW Rdy NO NO HI OFF Y = 00000");
    assert_string_equal(tecmar_verify(&rig, 1, "V 3|V 0"), "00 03 01 08 03 01\n00000\n");
}

static void the_panels_walk_through(void **state)
{
    struct view_row row;

    (void)state;
    open_with(NULL);
    tecmar_type(&rig, 0, "C|-");
    assert_fields(0, "0001 0A 03 01 01 CCW Rdy NO NO LOW OFF X = 00000");
    tecmar_type(&rig, 0, "B|+|F 3|R 12|S 1|Z 1|N 5|A 0|P 1250");
    rig_run(&rig, 500 * MILLISECOND);
    assert_string_equal(tecmar_field(&rig, 0, "IO_stat"), "Busy");
    assert_string_equal(tecmar_field(&rig, 0, "Slewing"), "YES");
    assert_in_range(truth->position[0] - tecmar_where(&rig, 0), 0, 50);
    assert_int_equal(tecmar_settle(&rig), 1250);
    assert_fields(0, "0005 0C 03 01 01 CW Rdy NO NO HI OFF X = 01250");

    tecmar_type(&rig, 0, "E|C|P 1250|B|P 0|J 0");
    assert_string_equal(machine->axes[0].prompt, "X<");
    assert_string_equal(machine->axes[1].prompt, "Y>");
    assert_string_equal(tecmar_field(&rig, 0, "Program"), "ON");
    assert_true(rig.protocol->view_row(rig.driver, 0, 1, &row));
    assert_string_equal(row.cells[1], "50 E2 04");
    assert_string_equal(row.cells[2], "P 1250");
    tecmar_type(&rig, 0, "QX");
    rig_run(&rig, 1800 * MILLISECOND);
    assert_string_equal(machine->axes[0].prompt, "X>");
    assert_string_equal(tecmar_field(&rig, 0, "Running"), "YES");
    assert_string_equal(tecmar_field(&rig, 0, "Control"), "LOW");
    assert_true(machine->axes[0].endless);
    tecmar_stop(&rig);
    assert_in_range(tecmar_settle(&rig), 1, 1249);
}

static void both_chips_run_their_programs_at_once(void **state)
{
    (void)state;
    open_with(NULL);
    tecmar_download(&rig, 0, "P 2000\n");
    tecmar_download(&rig, 1, "N 500\n-\nA$G\nL 3,A\n");
    nanos start = rig.simulator->now;
    tecmar_type(&rig, 0, "X");
    tecmar_type(&rig, 1, "J 0");
    assert_int_equal(tecmar_settle(&rig), 2000);
    assert_int_equal(truth->position[1], -1500);
    assert_in_range(rig.simulator->now - start, 2000 * MILLISECOND, 2200 * MILLISECOND);
    rig_run(&rig, SECOND);
    assert_string_equal(tecmar_field(&rig, 1, "Nsteps"), "01F4");
}

static void lines_wait_for_the_move_before_them(void **state)
{
    static const char *const lines[] = {"P 300", "R 40", "P 100", "N 5", "G"};

    (void)state;
    open_with(NULL);
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        tecmar_submit(&rig, (struct request){REQUEST_LINE, .text = lines[i]});
    assert_int_equal(tecmar_settle(&rig), 95);
}

static void mistakes_send_nothing(void **state)
{
    (void)state;
    open_with("x.speed=2000");
    tecmar_refuses(&rig, 0, "R 128", "0 to 127");
    tecmar_refuses(&rig, 0, "R 21", "top speed");
    tecmar_refuses(&rig, 0, "P 65536", "0 to 65535");
    tecmar_refuses(&rig, 0, "X", "no program");
    tecmar_refuses(&rig, 0, "L 2,0", "type E first");
    tecmar_type(&rig, 0, "E|J B");
    tecmar_refuses(&rig, 0, "QX", "unknown label B");
    for (int i = 0; i < 19; i++)
        tecmar_type(&rig, 0, "P 7");
    assert_contains(buffer_text(&rig.notices), "over 48 bytes");
    tecmar_refuses(&rig, 0, "R 5", "61 bytes");
    tecmar_type(&rig, 0, "B$0|QX");
    assert_int_equal(tecmar_settle(&rig), 0);
}

static void a_short_program_does_not_run_on_into_an_older_one(void **state)
{
    (void)state;
    open_with(NULL);
    tecmar_type(&rig, 0, "E|P 10|P 999|0|Q|E|P 20|QX");
    assert_int_equal(tecmar_settle(&rig), 20);
}

static void a_download_reads_back_and_uploads(void **state)
{
    static const uint8_t bytes[] = {0x52, 0x51, 0x50, 0x0D, 0xC0, 0x00, 0x47, 0x00};

    (void)state;
    open_with(NULL);
    tecmar_download(&rig, 1, "R 81\nP 49165\n0\nG\n0\n");
    assert_ok(rig_do(&rig, (struct request){REQUEST_UPLOAD, .axis = 1}), rig.failure);
    assert_int_equal(program_size(&rig.result.program), sizeof bytes);
    assert_memory_equal(rig.result.program.blocks[0].bytes.data, bytes, sizeof bytes);
    assert_false(rig_do(&rig, (struct request){REQUEST_START, .axis = 1, .memory.address = 3}));
    assert_ok(rig_do(&rig, (struct request){REQUEST_START, .axis = 1, .memory.address = 6}),
              rig.failure);
    tecmar_settle(&rig);
    assert_int_equal(truth->position[1], 1);
}

static void live_commands_reach_a_running_program(void **state)
{
    (void)state;
    open_with(NULL);
    tecmar_type(&rig, 0, "N 100|E|G|L 3,0|QX");
    rig_run(&rig, 50 * MILLISECOND);
    assert_string_equal(tecmar_verify(&rig, 0, "V 0"), "00100\n");
    tecmar_type(&rig, 0, "N 7");
    assert_int_equal(tecmar_settle(&rig), 207);
}

static void a_wait_on_an_input_is_said_and_ends(void **state)
{
    (void)state;
    open_with(NULL);
    tecmar_type(&rig, 0, "U");
    rig_run(&rig, 20 * SECOND);
    assert_string_equal(machine->waiting, "x: Wait to go low");
    tecmar_set_pin(&rig, "X Wait", false);
    tecmar_set_pin(&rig, "X Inhibit", true);
    tecmar_type(&rig, 0, "P 30");
    rig_run(&rig, 20 * SECOND);
    assert_string_equal(machine->waiting, "x: Step Inhibit to go low");
    tecmar_set_pin(&rig, "X Inhibit", false);
    assert_int_equal(tecmar_settle(&rig), 30);
    assert_int_equal(rig.failed, 0);
}

static void the_host_keeps_a_signed_position_past_the_wrap(void **state)
{
    (void)state;
    open_with("x.rate=127 x.slope=200");
    tecmar_type(&rig, 0, "-|N 100|G");
    assert_int_equal(tecmar_settle(&rig), -100);
    assert_string_equal(machine->axes[0].readout, "X = 65436");
    tecmar_type(&rig, 0, "P 65000");
    assert_int_equal(tecmar_settle(&rig), -536);
    assert_contains(buffer_text(&rig.notices), "x=-536");
    tecmar_goto(&rig, 140000, 0);
    assert_int_equal(tecmar_settle(&rig), 140000);
    assert_string_equal(tecmar_verify(&rig, 0, "V 0"), "08928\n");
    assert_fields(0, "0064 7F 03 C8 01 CCW Rdy NO NO HI OFF X = 08928");
}

static void a_and_zero_move_the_origin_alone(void **state)
{
    (void)state;
    open_with(NULL);
    tecmar_type(&rig, 0, "P 100|A 40000|P 40010");
    assert_int_equal(tecmar_settle(&rig), 110);
    assert_int_equal(tecmar_where(&rig, 0), 40010);
    assert_ok(rig_do(&rig, (struct request){REQUEST_ORIGIN, .axes = 1, .target = {110}}),
              rig.failure);
    tecmar_type(&rig, 0, "P 5");
    assert_int_equal(tecmar_settle(&rig), 115);
    tecmar_type(&rig, 0, "E|A 900|P 950|QX");
    assert_int_equal(tecmar_settle(&rig), 165);
    assert_int_equal(tecmar_where(&rig, 0), 950);
}

static void a_move_takes_the_time_that_the_driver_says(void **state)
{
    (void)state;
    open_with("x.rate=60 y.rate=20 y.slope=100 chip.crystal=6");
    nanos start = rig.simulator->now;
    nanos said = driver_travel_time(rig.driver, (int32_t[]){0, 0}, (int32_t[]){9000, -2000});
    tecmar_goto(&rig, 9000, -2000);
    assert_in_range(rig.simulator->now - start, said * 99 / 100, said * 101 / 100);
    assert_int_equal(tecmar_settle(&rig), 9000);
}

static void backlash_is_taken_up(void **state)
{
    (void)state;
    open_with("x.backlash=7");
    tecmar_goto(&rig, 100, 0);
    tecmar_goto(&rig, 40, 0);
    assert_int_equal(tecmar_settle(&rig), 40);
    tecmar_goto(&rig, 41, 0);
    assert_int_equal(tecmar_settle(&rig), 41);
}

static void soft_limits_hold_for_lines_programs_and_continuous_mode(void **state)
{
    (void)state;
    open_with("x.max=1000");
    tecmar_refuses(&rig, 0, "P 1001", "travel");
    tecmar_type(&rig, 0, "-");
    tecmar_refuses(&rig, 0, "G", "travel");
    tecmar_download(&rig, 0, "+\nN 300\nA$G\nL 4,A\n");
    tecmar_refuses(&rig, 0, "X", "travel");
    tecmar_download(&rig, 0, "+\nG\nX\n");
    tecmar_refuses(&rig, 0, "X", "for ever");
    tecmar_type(&rig, 0, "+|H|G");
    assert_int_equal(tecmar_settle(&rig), 1000);
}

/* No forecast can know how long Dowhile stays low, so the bridge watches the count. */
static void the_bridge_stops_a_program_at_the_limit(void **state)
{
    (void)state;
    open_with("x.max=1000");
    tecmar_set_pin(&rig, "X Dowhile", false);
    tecmar_type(&rig, 0, "N 3|E|G|T 0|QX");
    assert_false(rig_settle(&rig, 10 * SECOND));
    assert_contains(rig.failure.text, "beyond the travel");
    assert_in_range(machine->axes[0].position, 1000, 1002);
}

static struct truth holes[4];
static nanos changes[4];
static size_t change_count;

static void watch_tool(void *context, const struct truth *now)
{
    (void)context;
    if (change_count % 2 == 1) /* the tool is down */
        assert_memory_equal(now->position, holes[change_count - 1].position, sizeof now->position);
    if (now->tool == (change_count % 2 == 0)) {
        changes[change_count] = rig.simulator->now;
        holes[change_count++] = *now;
    }
}

static void the_control_output_drills_in_either_sense(void **state)
{
    static const char *const senses[] = {"control.down=low", "control.down=high"};

    (void)state;
    for (size_t i = 0; i < 2; i++) {
        open_with(senses[i]);
        change_count = 0;
        rig.simulator->on_truth = watch_tool;
        for (int32_t hole = 1; hole <= 2; hole++)
            tecmar_submit(&rig, (struct request){REQUEST_DRILL, .target = {50 * hole, -20 * hole},
                                                 .drill.dwell = 300 * MILLISECOND});
        tecmar_settle(&rig);
        assert_int_equal(change_count, 4);
        assert_int_equal(holes[2].position[0], 100);
        assert_int_equal(holes[2].position[1], -40);
        assert_in_range(changes[3] - changes[2], 300 * MILLISECOND, 305 * MILLISECOND);
        assert_string_equal(tecmar_field(&rig, 0, "Control"), i ? "LOW" : "HI");
        rig_close(&rig);
    }
    open_with("control.down=none");
    assert_false(rig_do(&rig, (struct request){.kind = REQUEST_DRILL}));
    assert_contains(rig.failure.text, "no drill");
}

static void a_second_host_finds_the_origin_the_registers_and_the_program(void **state)
{
    (void)state;
    open_with(NULL);
    tecmar_type(&rig, 0, "R 33|P 100|A 7|E|P 9|Q");
    rig_run(&rig, SECOND);
    uint32_t boot_id = machine->boot_id;
    rig_reconnect(&rig);
    assert_int_equal(rig.driver->state.boot_id, boot_id);
    assert_int_equal(tecmar_where(&rig, 0), 7);
    assert_string_equal(tecmar_field(&rig, 0, "Rate"), "21");
    tecmar_type(&rig, 0, "X");
    assert_int_equal(tecmar_settle(&rig), 102);
}

static void the_wire_is_put_in_words(void **state)
{
    struct buffer words = {0};
    struct wire_note note;

    (void)state;
    open_with(NULL);
    tecmar_type(&rig, 1, "P 12");
    tecmar_goto(&rig, -5, 12);
    for (int sent = 0; sent < 2; sent++) {
        const struct buffer *bytes = sent ? &rig.sent : &rig.received;
        for (size_t at = 0, size = 1; size && at < bytes->size; at += size) {
            size = rig.protocol->describe(sent, bytes->data + at, bytes->size - at, &note);
            assert_false(note.damaged);
            buffer_printf(&words, "%s\n", note.routine ? "" : note.text);
        }
    }
    assert_contains(buffer_text(&words), "hello from " BRIDGE_NAME " 2");
    assert_contains(buffer_text(&words), "binary B; F 3; R 10; S 1; Z 1; N 1; V 3; read 6\n");
    assert_contains(buffer_text(&words), "read 00 01 01 0A 03 01\n");
    assert_contains(buffer_text(&words), "y: send P 12;\n");
    assert_contains(buffer_text(&words), "x: move to -5\n");
    assert_null(strstr(buffer_text(&words), "status"));
    buffer_free(&words);
}

#define CASE(test) ON_A_RIG(test, &rig)

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(connecting_sets_the_registers_and_moves_nothing),
        CASE(the_panels_walk_through),
        CASE(both_chips_run_their_programs_at_once),
        CASE(lines_wait_for_the_move_before_them),
        CASE(mistakes_send_nothing),
        CASE(a_short_program_does_not_run_on_into_an_older_one),
        CASE(a_download_reads_back_and_uploads),
        CASE(live_commands_reach_a_running_program),
        CASE(a_wait_on_an_input_is_said_and_ends),
        CASE(the_host_keeps_a_signed_position_past_the_wrap),
        CASE(a_and_zero_move_the_origin_alone),
        CASE(a_move_takes_the_time_that_the_driver_says),
        CASE(backlash_is_taken_up),
        CASE(soft_limits_hold_for_lines_programs_and_continuous_mode),
        CASE(the_bridge_stops_a_program_at_the_limit),
        CASE(the_control_output_drills_in_either_sense),
        CASE(a_second_host_finds_the_origin_the_registers_and_the_program),
        CASE(the_wire_is_put_in_words),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
