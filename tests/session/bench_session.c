/* The whole program on a port, in real time: a slow disk, a slow link, and very large files. */
#include <math.h>
#include <signal.h>
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"
#include "tests/panels/tty.h"
#include "tests/protocols/grbl/race.h"
#include "tests/session/far_router.h"
#include "tests/support/artwork.h"
#include "tests/support/check.h"
#include "tests/support/user.h"

#define MOVES 5000
#define MANY_MOVES 1000000
#define ACCELERATION 200
#define RADIUS_MM 40
#define PAST_PAUSE_MM 20
#define JOGDECK "$ROOT/" BUILD_DIR "/jogdeck"

/* The race's arc, round and round, with an M0 after move `pause` unless that is 0. */
static void write_moves(const char *path, int count, int pause)
{
    FILE *file = fopen(path, "w");

    assert_non_null(file);
    fputs("G21 G90 G1 F3000\n", file);
    for (int i = 1; i <= count; i++)
        fprintf(file, "X%.3f Y%.3f%s\n", RADIUS_MM * sin(i * 0.1 / RADIUS_MM),
                RADIUS_MM * (1 - cos(i * 0.1 / RADIUS_MM)), i == pause ? " M0" : "");
    assert_int_equal(fclose(file), 0);
}

/* Returns once the controller has been met, and the script has said so. */
static void start(struct user_child *child, struct far_router *router, nanos delay, int sync_ms)
{
    unlink("met");
    far_router_open(router, ACCELERATION, delay);
    user_start(child,
               "env LD_PRELOAD=$CHECK/tests/session/preload_slow_disk.so SYNC_MS=%d " JOGDECK
               " run --yes -m grbl -p %s - >met",
               sync_ms, router->port);
    user_tell(child, ":where");
    while (access("met", F_OK) != 0 || !*user_read("met"))
        far_router_turn(router);
}

/* Returns the ms from the signal to the feed hold. */
static double stop(struct user_child *child, struct far_router *router)
{
    nanos asked = clock_now();

    router->hold_sent = 0;
    kill(child->pid, SIGTERM);
    while (clock_now() < asked + 2 * SECOND)
        far_router_turn(router);
    user_end(child, 0);
    far_router_close(router);
    return router->hold_sent ? (double)(router->hold_sent - asked) / MILLISECOND : INFINITY;
}

static bool stream(int delay_ms, int sync_ms)
{
    double bare = race_bare(&(struct race){MOVES, ACCELERATION, delay_ms * MILLISECOND});
    struct far_router router;
    struct user_child child;

    start(&child, &router, delay_ms * MILLISECOND, sync_ms);
    user_tell(&child, ":cut race.nc");
    far_router_await_rest(&router, 2 * SECOND);

    double seconds = clock_seconds(router.last_step - router.first_step);
    bool whole = fabs(router.truth->position[0] / router.rig.simulator->setup[0].steps_per_mm -
                      RADIUS_MM * sin(MOVES * 0.1 / RADIUS_MM)) < 0.01;
    printf("%9d %8d %7.2f %10.2f %6.3f%s\n", delay_ms, sync_ms, bare, seconds, seconds / bare,
           whole ? "" : ", and not whole");
    stop(&child, &router);
    return whole && seconds <= 1.05 * bare;
}

static double peak_mb(pid_t pid)
{
    char path[64];

    snprintf(path, sizeof path, "/proc/%d/status", (int)pid);
    return (double)user_number(user_read(path), "VmHWM:") / 1024;
}

static bool start_many(int sync_ms)
{
    struct far_router router;
    struct user_child child;

    start(&child, &router, 0, sync_ms);

    nanos asked = clock_now();
    user_tell(&child, ":cut many.nc");
    while (router.truth->position[0] < PAST_PAUSE_MM * router.rig.simulator->setup[0].steps_per_mm)
        far_router_turn(&router);

    double seconds = clock_seconds(router.first_step - asked), mb = peak_mb(child.pid);
    double stop_ms = stop(&child, &router);
    printf("%8d %13.2f %6.0f %20.1f\n", sync_ms, seconds, mb, stop_ms);
    return (sync_ms || seconds <= 2) && mb <= 150 && stop_ms <= 50;
}

static void write_picture(const char *path)
{
    struct artwork artwork = artwork_random(1, 200, 280);
    struct buffer file = {0};
    struct holes truth = {0};
    struct raster picture;
    struct error error;

    artwork_render(&artwork, &picture, &truth);
    artwork_encode(&picture, AS_PNG, artwork.dpi, &file);
    assert_ok(file_write(path, file.data, file.size, &error), error);
    raster_free(&picture);
    holes_free(&truth);
    buffer_free(&file);
}

/* Types at the prompt while the file loads and is drawn, and takes the slowest echo. */
static bool answer_keys(const char *file)
{
    char command[64];
    nanos worst = 0;
    bool bar = false;

    tty_start(80, 24, JOGDECK " -m grbl");
    tty_await("ready");
    snprintf(command, sizeof command, TTY_F4 ":load %s\r:", file);
    tty_type(command);
    for (nanos until = clock_now() + 8 * SECOND; clock_now() < until;) {
        nanos pressed = clock_now();
        tty_type("@");
        while (!strstr(tty_text(), ":@"))
            tty_pump(MILLISECOND);
        worst = MAX_OF(worst, clock_now() - pressed);
        bar |= strstr(tty_text(), "reading") != NULL;
        tty_type("\177");
        tty_await_gone(":@");
    }
    printf("  %-10s %5.0f ms%s\n", file, (double)worst / MILLISECOND, bar ? "" : ", no progress");
    tty_clean(NULL);
    return bar && worst <= 50 * MILLISECOND;
}

int main(void)
{
    bool good = true;

    assert_int_equal(user_enter(NULL), 0);
    write_moves("race.nc", MOVES, 0);
    write_moves("many.nc", MANY_MOVES, 10);
    write_picture("a4.png");

    printf("%d moves of 0.1 mm at F3000, beside a bare streamer (at most 1.05)\n", MOVES);
    printf(" delay ms  sync ms  bare s  jogdeck s  ratio\n");
    for (int run = 0; run < 4; run++)
        good &= stream(run % 2 ? 16 : 0, run / 2 ? 300 : 0);
    printf("A job of %d moves, with a pause (at most 2 s on a quick disk, 150 MB and 50 ms)\n",
           MANY_MOVES);
    printf(" sync ms  first step s     MB  signal to hold in ms\n");
    good &= start_many(0);
    good &= start_many(300);
    printf("The slowest key while a file loads and is drawn (at most 50 ms)\n");
    good &= answer_keys("many.nc");
    good &= answer_keys("a4.png");
    return user_leave(NULL) || !good;
}
