/* A whole board, its slots and the user's bits, judged by where the bit truly went. */
#include "tests/faults/mill.h"

#include <math.h>
#include <sys/stat.h>

#include "base/mem.h"

#define LAMP "examples/boards/lamp"
#define NEAR 0.02

static const struct point pads[] = {{5, 8},   {5, 12}, {10, 16}, {20, 16},
                                    {25, 13}, {25, 9}, {14, 5}};

/* The operator turns the board over, and it comes to lie askew. */
static struct point on_back(struct point point)
{
    double angle = 0.1;

    return (struct point){42 - point.x * cos(angle) - point.y * sin(angle),
                          9 - point.x * sin(angle) + point.y * cos(angle)};
}

static bool asks(const struct station *station, const char *words)
{
    const struct job *job = station->session->job;

    return job && job->phase == JOB_ASKING && strstr(job->message.text, words);
}

static void mark(struct station *station, struct point pad)
{
    assert_does(station, ":goto %.4fmm %.4fmm", on_back(pad).x, on_back(pad).y);
    assert_does(station, ":align %gmm %gmm", pad.x, pad.y);
}

static void assert_ring(struct point centre, double radius)
{
    assert_float_equal(mill_distance(&mill.cut, centre.x, centre.y), radius, NEAR);
}

static void check_front(void)
{
    assert_true(mill_worst_depth(0.1) < NEAR);
    for (size_t i = 0; i < COUNT_OF(pads); i++) {
        assert_ring(pads[i], 1.2);
        assert_true(mill_distance(&mill.plunges, pads[i].x, pads[i].y) < NEAR);
    }
    for (int tenths = 85; tenths <= 115; tenths++)
        assert_true(mill_distance(&mill.plunges, 2, tenths / 10.0) < 0.21);
}

/* Each bit has another length, and each side another shape. */
static void answer(struct station *station)
{
    if (asks(station, "turn the board over")) {
        if (mill.warp > 0)
            check_front();
        mill_forget();
        mill.warp = -0.4;
        assert_refuses(station, "needs two marks", ":resume");
        mark(station, pads[0]);
        mark(station, pads[4]);
    } else if (asks(station, "fit ")) {
        if (asks(station, "outline") && mill.cut.count)
            assert_true(mill_worst_depth(0.1) < NEAR);
        mill.bit = mill.bit > 0 ? -0.3 : 0.4;
        mill_lay_copper();
        assert_does(station, ":goto z 3mm");
        assert_does(station, ":touch");
    }
}

static void crash(struct station *station)
{
    station_crash(station);
    assert_true(station_come_back(station, 3 * SECOND));
}

static void pause_job(struct station *station)
{
    if (station->session->job->phase == JOB_RUNNING)
        assert_does(station, ":pause");
}

/* With a mishap after so many steps of the motors; a crash comes at every other question too. */
static void make_lamp(struct trial *trial, unsigned long stride, void (*mishap)(struct station *))
{
    struct station *station = mill_open(trial);
    int questions = 0;

    assert_does(station, ":board " LAMP);
    station_enter(station, ":board start");
    for (int turns = 0; !station->session->job || station->session->job->phase != JOB_DONE;
         turns++) {
        unsigned long end = station->changes + stride;

        assert_true(turns < 200);
        while ((!session_idle(station->session) || session_job_runs(station->session)) &&
               (!stride || station->changes < end))
            station_step(station, station_now(station) + SECOND);
        assert_ok(!station->failed, station->failure);
        if (asks(station, "") && (mishap != crash || questions++ % 2)) {
            answer(station);
        } else if (job_active(station->session->job)) {
            mishap(station);
        } else {
            break;
        }
        station_enter(station, ":resume");
    }
    assert_string_equal(station->session->job->message.text, "the board is done");
    assert_false(mill.dragged);
    for (size_t i = 0; i < COUNT_OF(pads); i++)
        assert_ring(on_back(pads[i]), 1.2);
    assert_ring(on_back((struct point){29, 19}), 0);
    assert_ring(on_back((struct point){9.5, 6.5}), 0.5); /* the back's track */
}

static void the_layers_meet_on_a_board_that_is_turned_over(struct trial *trial)
{
    make_lamp(trial, 0, NULL);
}

static void a_crash_at_any_step_resumes_there(struct trial *trial)
{
    make_lamp(trial, 25000, crash);
}

static void a_pause_in_any_step_goes_on_there(struct trial *trial)
{
    make_lamp(trial, 25000, pause_job);
}

/* ---- Folders ---- */

/* A ring around each pad, as a program would write it that mirrors so. */
static void put_copper(const char *name, struct point scale, struct point offset)
{
    struct buffer text = {0};

    buffer_add_text(&text, "G21G90\nM3S1000\n");
    for (size_t i = 0; i < COUNT_OF(pads); i++)
        buffer_printf(&text, "G0Z2\nG0X%.3fY%.3f\nG1Z-0.1F100\nG2I1J0\n",
                      offset.x + scale.x * pads[i].x - 1, offset.y + scale.y * pads[i].y);
    mill_file(name, buffer_text(&text));
    buffer_free(&text);
}

static void put_holes(const char *name, const char *head, const char *before, const char *after)
{
    struct buffer text = {0};

    buffer_add_text(&text, head);
    for (size_t i = 0; i < COUNT_OF(pads); i++)
        buffer_printf(&text, "%sX%.1fY%.1f\n%s", before, pads[i].x, pads[i].y, after);
    mill_file(name, buffer_text(&text));
    buffer_free(&text);
}

static void assert_steps(struct station *station, const char *path, const char *steps)
{
    assert_does(station, ":board %s", path);
    assert_does(station, ":board");
    assert_contains(buffer_text(&station->output), steps);
}

static void the_files_say_how_they_are_mirrored(struct trial *trial)
{
    static const struct {
        struct point scale, offset;
        const char *step;
    } backs[] = {
        {{1, 1}, {0, 0}, "cut top_hat-B_Cu.gbr_iso_cnc.nc\n"},
        {{-1, 1}, {0, 0}, ".nc mirrored x 0mm\n"},
        {{-1, 1}, {30.5, 0}, ".nc mirrored x 15.25mm\n"},
        {{1, -1}, {0, 20}, ".nc mirrored y 10mm\n"},
        {{1, 1}, {0.5, 0.5}, ".nc mirrored ?\n"},
    };
    struct station *station = mill_open(trial);
    char folder[PATH_MAX];

    assert_int_equal(mkdir(station_path("two", folder), 0700), 0);
    assert_refuses(station, "has no drill file", ":board %s", folder);
    put_copper("two/top_hat-F_Cu.gbr_iso_cnc.nc", (struct point){1, 1}, (struct point){0, 0});
    put_copper("two/top_hat-F_Silkscreen.nc", (struct point){1, 1}, (struct point){0, 0});
    put_holes("two/drill.ngc", "G21G90F100\nG0Z2\n", "G0", "G1Z-2\nG0Z2\n");
    for (size_t i = 0; i < 2 * COUNT_OF(backs); i++) {
        if (i == COUNT_OF(backs))
            put_holes("two/top_hat.drl", "M48\nMETRIC\nT1C0.8\n%\nT1\n", "", "");
        put_copper("two/top_hat-B_Cu.gbr_iso_cnc.nc", backs[i % COUNT_OF(backs)].scale,
                   backs[i % COUNT_OF(backs)].offset);
        assert_steps(station, folder, backs[i % COUNT_OF(backs)].step);
        assert_contains(buffer_text(&station->output), i < COUNT_OF(backs)
                                                           ? "3 cut drill.ngc\n4 flip marks\n"
                                                           : "3 drill top_hat.drl\n4 flip marks\n");
    }
    assert_refuses(station, "mirrored already?", ":board start");
    assert_does(station, ":board mirrored 6 no");
    assert_does(station, ":board start");
    assert_true(asks(station, "clip the probe on"));
    assert_does(station, ":align 1");
    assert_contains(buffer_text(&station->notices), "keeps its own placement");
    assert_refuses(station, "has just probed", ":board again");
    assert_does(station, ":resume");
    assert_true(asks(station, "the heights differ by 0.3"));
    mill.warp = 0;
    mill_lay_copper();
    assert_does(station, ":board again");
    assert_true(asks(station, "the heights differ by 0.000 mm"));
}

static void files_with_another_zero_are_not_mixed_in_silence(struct trial *trial)
{
    struct station *station = mill_open(trial);
    struct buffer code = {0};
    char folder[PATH_MAX];

    assert_int_equal(mkdir(station_path("moved", folder), 0700), 0);
    put_copper("moved/edge-led_front.ngc", (struct point){1, 1}, (struct point){3, 0});
    put_holes("moved/edge-led.drl", "M48\nMETRIC\nT1C0.8\n%\nT1\n", "", "");
    assert_steps(station, folder, "1 level\n2 cut edge-led_front.ngc\n3 drill edge-led.drl\n");
    assert_contains(buffer_text(&station->notices), "not in the middle of the pads");

    for (size_t i = 0; i < COUNT_OF(pads); i++)
        buffer_printf(&code, "G0Z2\nX%.1fY%.1f\nG1Z-2F100\n", pads[i].x + 3, pads[i].y);
    mill_file("moved/edge-led_drill.ngc", buffer_text(&code));
    buffer_free(&code);
    buffer_clear(&station->notices);
    assert_steps(station, folder, "3 cut edge-led_drill.ngc\n");
    assert_null(strstr(buffer_text(&station->notices), "warning"));
}

static void the_steps_are_saved_for_the_next_board(struct trial *trial)
{
    struct station *station = mill_open(trial);
    char path[PATH_MAX];

    assert_does(station, ":board " LAMP);
    assert_does(station, ":board flip x 15mm");
    assert_does(station, ":board drop 1");
    assert_does(station, ":board save %s", station_path("lamp.board", path));
    assert_steps(station, path,
                 "1 cut lamp-front.ngc\n2 drill lamp.drl\n3 flip x 15mm\n4 level\n"
                 "5 cut lamp-back.ngc mirrored x 0mm\n6 cut lamp-outline.ngc\n");
    assert_refuses(station, "bad.board:3: \"mill\" is no step", ":board %s",
                   mill_file("bad.board", "jogdeck board 1\nlevel\nmill it\n"));
    assert_refuses(station, "for a later jogdeck", ":board %s",
                   mill_file("bad.board", "jogdeck board 2\nlevel\n"));
    assert_does(station, ":set x.max 20mm");
    assert_refuses(station, "travel", ":board start");
    assert_int_equal(mill.plunges.count, 0);
}

/* ---- Slots and bits ---- */

#define SLOTTED                                                                                    \
    "M48\nMETRIC\nT1C0.75\nT2C1.5\nT3C4.0\n%\nT1\nX5.0Y5.0\nT2\nX10.0Y5.0G85X14.0Y5.0\n"           \
    "T3\nX20.0Y10.0\nM30\n"

static void each_size_is_made_with_what_the_user_owns(struct trial *trial)
{
    struct station *station = mill_open(trial);

    mill.warp = 0;
    mill_lay_copper();
    station->by_hand = false;
    assert_does(station, ":touch");
    mill_forget();
    assert_does(station, ":load %s", mill_file("slotted.drl", SLOTTED));
    assert_refuses(station, "is no bit", ":bits 0.8 big");
    assert_does(station, ":bits 0,8 1.5mm 3");
    assert_contains(buffer_text(&station->output),
                    "1 hole of 0.75 mm: the 0.8 mm bit\n"
                    "1 hole of 4 mm: the 3 mm bit, which is 1 mm too small\n"
                    "1 slot of 1.5 mm: a row of holes with the 1.5 mm bit\n");
    assert_does(station, ":drill");
    assert_int_equal(mill.plunges.count, 2 + 9);
    assert_float_equal(mill.plunges.items[1].x + mill.plunges.items[2].x, 24, NEAR);
    assert_float_equal(mill.plunges.items[3].x, 12, NEAR);

    mill_forget();
    assert_refuses(station, "mill.cutter_mm", ":mill");
    assert_does(station, ":set mill.cutter_mm 1");
    assert_does(station, ":drill");
    assert_int_equal(mill.plunges.count, 1);
    assert_does(station, ":mill");
    for (int angle = 0; angle < 12; angle++)
        assert_ring((struct point){20 + 2 * cos(angle), 10 + 2 * sin(angle)}, 0.5);
    for (int x = 10; x <= 14; x++)
        assert_ring((struct point){x, x < 12 ? 5.75 : 4.25}, 0.5);
    assert_ring((struct point){14.75, 5}, 0.5);
    assert_ring((struct point){9.25, 5}, 0.5);
    assert_float_equal(mill.plunges.items[2].diameter, 2, NEAR);
}

int main(void)
{
    static const struct matrix_case cases[] = {
        PROBE_CASE(the_layers_meet_on_a_board_that_is_turned_over),
        PROBE_CASE(a_crash_at_any_step_resumes_there),
        PROBE_CASE(a_pause_in_any_step_goes_on_there),
        PROBE_CASE(the_files_say_how_they_are_mirrored),
        PROBE_CASE(the_steps_are_saved_for_the_next_board),
        PROBE_CASE(files_with_another_zero_are_not_mixed_in_silence),
        PROBE_CASE(each_size_is_made_with_what_the_user_owns),
        {0},
    };
    return matrix_run(cases);
}
