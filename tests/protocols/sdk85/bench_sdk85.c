/* The cutting table on the simulator: its transfers and circles, and the debugger's waits. */
#include <math.h>
#include <stdio.h>

#include "base/file.h"
#include "base/mem.h"
#include "tests/protocols/sdk85/teletype.h"

#define TARGET_MINUTES 10
#define TARGET_STEPS 2
#define TARGET_STEP (300 * MILLISECOND)
#define STEPS_PER_INCH 2000
#define CENTRE (21 * STEPS_PER_INCH)

struct circle {
    double radius, worst;
    int32_t last[2];
};

static void need(bool ok, const struct error *error)
{
    if (ok)
        return;
    fprintf(stderr, "bench_sdk85: %s\n", error->text);
    exit(1);
}

static double minutes(nanos time)
{
    return clock_seconds(time) / 60;
}

/* Every byte counts, also the signs of life that pass while the table moves. */
static double print_transfers(const char *name, const char *text, int baud)
{
    struct rig rig;
    char setting[32];

    snprintf(setting, sizeof setting, "table.baud=%d", baud);
    rig_open(&rig, &sdk85_protocol, NULL, setting);
    need(sdk85_move(&rig, 0, 0), &rig.failure);

    nanos loading = rig.simulator->now;
    buffer_clear(&rig.sent);
    buffer_clear(&rig.received);
    need(sdk85_cut(&rig, text), &rig.failure);

    nanos talk =
        (nanos)(rig.sent.size + rig.received.size) * line_character_time(&rig.driver->line);
    printf("%-16s %6d %9.1f %9.1f %10.1f %10.1f %5ld\n", name, baud, minutes(loading),
           minutes(talk), minutes(loading + talk), minutes(rig.simulator->now),
           rig.simulator->truth.lost);
    rig_close(&rig);
    return minutes(loading + talk);
}

static bool measure_transfers(void)
{
    static const int lower_bauds[] = {1200, 300};
    struct buffer transducer = {0}, zigzag = {0};
    struct error error;

    need(file_read("examples/transducer.pts", 1 << 20, &transducer, &error), &error);
    sdk85_zigzag(1500, &zigzag);
    printf("Cutting table: minutes of machine time (transfers took 22 to 30 in 1982)\n");
    printf("%-16s %6s %9s %9s %10s %10s %5s\n", "mask", "baud", "loading", "cuts", "transfers",
           "whole job", "lost");

    double worst = print_transfers("1,500 corners", buffer_text(&zigzag), 4800);
    worst = fmax(worst, print_transfers("transducer.pts", buffer_text(&transducer), 4800));
    for (size_t i = 0; i < COUNT_OF(lower_bauds); i++)
        print_transfers("transducer.pts", buffer_text(&transducer), lower_bauds[i]);
    buffer_free(&transducer);
    buffer_free(&zigzag);
    return worst <= TARGET_MINUTES;
}

static void watch_knife(void *context, const struct truth *truth)
{
    struct circle *circle = context;
    double radius = hypot(truth->position[0] - CENTRE, truth->position[1] - CENTRE);

    if (!truth->tool)
        return;
    circle->worst = fmax(circle->worst, fabs(radius - circle->radius));
    circle->last[0] = truth->position[0];
    circle->last[1] = truth->position[1];
}

static bool measure_circle(double inches)
{
    struct circle circle = {.radius = inches * STEPS_PER_INCH};
    struct rig rig;
    char text[80];

    rig_open(&rig, &sdk85_protocol, NULL, NULL);
    rig.simulator->on_truth = watch_knife;
    rig.simulator->context = &circle;
    snprintf(text, sizeof text, "G20 G0 X%g Y21\nM3\nG3 I%g\n", 21 + inches, -inches);
    need(sdk85_cut(&rig, text), &rig.failure);

    double gap = hypot(circle.last[0] - CENTRE - circle.radius, circle.last[1] - CENTRE);
    long lost = rig.simulator->truth.lost;
    printf("%-10g %10.0f %12.2f %6.0f %5ld\n", inches, circle.radius, circle.worst, gap, lost);
    rig_close(&rig);
    return circle.worst < TARGET_STEPS && gap < 0.5 && !lost;
}

static void print_wait(const char *what, const struct rig *rig, nanos since, int times)
{
    printf("%-58s %7.2f\n", what, clock_seconds(rig->simulator->now - since) / times);
}

static void measure_first_move(const char *what, const char *changes)
{
    struct rig rig;

    rig_open(&rig, &sdk85_protocol, NULL, changes);
    need(sdk85_line(&rig, ""), &rig.failure);
    if (!changes)
        print_wait("from power-up until the port is known to be driven", &rig, 0, 1);
    rig_close(&rig);
    rig_open(&rig, &sdk85_protocol, NULL, changes);
    rig_run(&rig, 30 * SECOND);

    nanos start = rig.simulator->now;
    need(sdk85_move(&rig, 1, 0), &rig.failure);
    print_wait(what, &rig, start, 1);
    rig_close(&rig);
}

/* Returns the mean time of a step through examples/sdk85/multiply.asm. */
static nanos measure_debugger(const char *name, const char *changes)
{
    enum { STEPS = 40 };
    struct buffer source = {0};
    struct rig rig;

    rig_open(&rig, &sdk85_protocol, NULL, changes);
    need(file_read("examples/sdk85/multiply.asm", 1 << 16, &source, &rig.failure) &&
             sdk85_line(&rig, ""),
         &rig.failure);
    printf("%s\n", name);

    nanos start = rig.simulator->now;
    need(sdk85_download(&rig, buffer_text(&source)), &rig.failure);
    print_wait("  the first download, of 21 bytes", &rig, start, 1);
    start = rig.simulator->now;
    for (int i = 0; i < STEPS; i++)
        need(sdk85_act(&rig, "step", ""), &rig.failure);
    print_wait("  a step", &rig, start, STEPS);

    nanos step = (rig.simulator->now - start) / STEPS;
    buffer_clear(&source);
    buffer_add_text(&source, "ORG 5000H\n");
    for (int i = 0; i < 1024; i++)
        buffer_printf(&source, "DB %d\n", i % 64);
    start = rig.simulator->now;
    need(sdk85_download(&rig, buffer_text(&source)), &rig.failure);
    print_wait("  a later download, of 1,024 bytes", &rig, start, 1);
    buffer_free(&source);
    rig_close(&rig);
    return step;
}

static bool measure_waits(void)
{
    printf("\nSDK-85: seconds of machine time\n");
    measure_first_move("the first move after that", NULL);
    measure_first_move("the same with our EPROM", "table.eprom=yes");
    measure_debugger("through the monitor alone", "monitor.resident=no");
    return measure_debugger("through the resident routine", NULL) <= TARGET_STEP;
}

int main(void)
{
    static const double radii[] = {0.01, 0.1, 1, 5, 20};
    bool met = measure_transfers();

    printf("\nCutting table: a whole circle, by the knife's true position at every step\n");
    printf("%-10s %10s %12s %6s %5s\n", "radius, in", "in steps", "worst error", "gap", "lost");
    for (size_t i = 0; i < COUNT_OF(radii); i++)
        met = measure_circle(radii[i]) && met;
    return !(measure_waits() && met);
}
