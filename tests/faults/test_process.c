/* The program itself against `jogdeck sim` on a pseudo-terminal: signals, kills and cables. */
#define _GNU_SOURCE /* NOLINT: for F_SETPIPE_SZ */
#include "tests/faults/matrix.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "formats/holefile.h"
#include "tests/support/user.h"

#define SPEED 100
#define LONGEST_WAIT (120 * SECOND) /* only so that a fault fails the test and does not hang it */

/*
 * The simulator writes its trail into a pipe of one page, so it is never more than some hundred
 * steps ahead of the test, however slowly that runs.
 */
struct shop {
    struct trial *trial;
    struct axis_setup setup[MAX_AXES];
    struct user_child simulator, host;
    char port[64];
    struct truth truth;
    double seconds;
    long rows;
    long signal_at; /* the row at which `victim` gets `signal`; or 0 */
    pid_t victim;
    int signal;
    struct buffer told; /* by the host that ended last */
};

static struct shop shop;

static void hear_row(void)
{
    if (shop.trial->work.workload)
        work_see(&shop.trial->work, &shop.truth);
    if (++shop.rows == shop.signal_at)
        kill(shop.victim, shop.signal);
}

/* Catches up with the simulator. */
static void look(void)
{
    int32_t *position = shop.truth.position;
    int tool;

    user_tell(&shop.simulator, ":sim report");
    for (const char *line, *report = NULL; !report;) {
        line = user_hear(&shop.simulator);
        if (sscanf(line, "%d,%d,%d", &position[0], &position[1], &tool) == 3) {
            shop.truth.tool = tool;
            hear_row();
        } else if ((report = strstr(line, "seconds="))) {
            assert_int_equal(
                sscanf(report, "seconds=%lf lost=%ld", &shop.seconds, &shop.truth.lost), 2);
        } else {
            assert_string_equal(line, "x,y,tool");
        }
    }
    poll(NULL, 0, 3);
}

static void let_pass(double seconds)
{
    look();
    for (double end = shop.seconds + seconds; shop.seconds < end;)
        look();
}

static void close_shop(void)
{
    if (shop.host.pid)
        user_end(&shop.host, SIGKILL);
    if (shop.simulator.pid)
        user_end(&shop.simulator, SIGKILL);
    buffer_free(&shop.told);
    shop = (struct shop){0};
}

static void open_shop(struct trial *trial)
{
    close_shop();
    /* A station tells the scale and travel, and clears the journals away. */
    memcpy(shop.setup,
           session_driver(trial_connect(trial, (struct station_setup){0})->session)->setup,
           sizeof shop.setup);
    shop.trial = trial;
    user_start(&shop.simulator, "$ROOT/" BUILD_DIR "/jogdeck sim -m %s --speed %d",
               trial->protocol->name, SPEED);
    text_copy(shop.port, sizeof shop.port, user_hear(&shop.simulator));
    assert_true(fcntl(fileno(shop.simulator.out), F_SETPIPE_SZ, 4096) > 0);
    user_tell(&shop.simulator, ":sim trail -");
    look();
}

static void start_host(const char *port, const char *script)
{
    user_write("script", script);
    user_start(&shop.host, "jogdeck run -m %s -p %s --yes script", shop.trial->protocol->name,
               port);
}

static bool host_has_ended(void)
{
    siginfo_t about = {0};

    return waitid(P_PID, (id_t)shop.host.pid, &about, WEXITED | WNOHANG | WNOWAIT) == 0 &&
           about.si_pid;
}

/* Its exit status. */
static int await_host(void)
{
    for (nanos end = clock_now() + LONGEST_WAIT; !host_has_ended(); look())
        assert_true(clock_now() < end);
    buffer_clear(&shop.told);
    while (*user_hear(&shop.host))
        buffer_printf(&shop.told, "%s\n", shop.host.line);

    int status = user_end(&shop.host, 0);
    shop.host.pid = 0;
    look();
    return status;
}

static void assert_host_ends(int status)
{
    int ended = await_host();

    if (ended != status)
        fail_msg("the status is %d, not %d:\n%s", ended, status, buffer_text(&shop.told));
}

static void plan_signal(pid_t victim, int signal, long rows_from_now)
{
    shop.victim = victim;
    shop.signal = signal;
    shop.signal_at = shop.rows + rows_from_now;
}

/* ---- Signals ---- */

static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGSEGV, SIGABRT};

static void assert_ends_by(int signal)
{
    int status = await_host();

    /* The sanitizer has the last word on a crash. */
    if (signal == SIGSEGV || signal == SIGABRT) {
        assert_true(status == 128 + signal || status == 99);
    } else {
        assert_int_equal(status, 1);
        assert_contains(buffer_text(&shop.told), "stopped by a signal");
    }
    let_pass(3);
    assert_false(shop.truth.tool);

    long rows = shop.rows;
    let_pass(3);
    assert_int_equal(shop.rows, rows);
}

static void a_signal_stops_a_move(struct trial *trial)
{
    char script[64];

    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        if (i == 0 || shop.truth.position[0] > shop.setup[0].max / 3)
            open_shop(trial);

        int32_t end = MIN_OF(shop.setup[0].max, 60000), start = shop.truth.position[0];
        snprintf(script, sizeof script, ":goto x %d\n:wait\n", end);
        start_host(shop.port, script);
        plan_signal(shop.host.pid, signals[i], 50);
        assert_ends_by(signals[i]);
        assert_true(shop.truth.position[0] > start && shop.truth.position[0] < end);
    }
}

static void a_signal_lifts_the_tool(struct trial *trial)
{
    open_shop(trial);
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        start_host(shop.port, ":tool on\n:sleep 1000\n");
        while (!shop.truth.tool) {
            assert_false(host_has_ended());
            look();
        }
        kill(shop.host.pid, signals[i]);
        assert_ends_by(signals[i]);
    }
}

/* ---- Resuming ---- */

static void start_job(struct trial *trial, const char *port)
{
    struct buffer script = {0};

    work_open(&trial->work, trial->workload, shop.setup, &script);
    if (trial->workload->ability == CAN_SCAN) {
        user_tell(&shop.simulator, text_trim((char *)script.data));
        buffer_clear(&script);
        look();
    }
    buffer_printf(&script, "%s\n", trial->work.command);
    start_host(port, buffer_text(&script));
    buffer_free(&script);
}

static void assert_resumes(struct trial *trial, int repeats)
{
    struct holefile_report about;
    struct error error;
    char path[PATH_MAX];

    unlink(station_path(trial->workload->file, path));
    start_host(shop.port, ":resume\n");
    assert_host_ends(0);
    if (trial->workload->ability == CAN_SCAN)
        assert_ok(holefile_read(station_path("jogdeck/last-scan.csv", path), NULL,
                                &trial->work.found, &about, &error),
                  error);
    trial->work.last.lost = shop.truth.lost;
    assert_ok(work_is_right(&trial->work, repeats, &error), error);
}

/* Past the moves that prepare a job, and so far from its end that the simulator cannot be there. */
#define INTO_THE_JOB 450

static void killed(struct trial *trial)
{
    for (size_t round = 0; round < matrix_rounds(1); round++) {
        open_shop(trial);
        start_job(trial, shop.port);
        plan_signal(shop.host.pid, SIGKILL, INTO_THE_JOB + (long)(round * 137 % 800));
        assert_host_ends(128 + SIGKILL);
        assert_resumes(trial, 1);
    }
}

static void copy_bytes(int from, int to)
{
    uint8_t bytes[256];
    ssize_t count = read(from, bytes, sizeof bytes);

    if (count > 0)
        file_write_all(to, bytes, (size_t)count);
}

/* A process that joins a new pseudo-terminal to the simulator's. Its end is a pulled plug. */
static pid_t plug_in_cable(char *path, size_t size)
{
    int near = user_terminal(path, size), held = open(path, O_RDWR | O_NOCTTY);
    struct termios mode;

    assert_int_equal(tcgetattr(held, &mode), 0);
    cfmakeraw(&mode);
    assert_int_equal(tcsetattr(held, TCSANOW, &mode), 0);

    pid_t cable = fork();
    if (cable == 0) {
        struct pollfd ends[] = {{near, POLLIN, 0}, {open(shop.port, O_RDWR | O_NOCTTY), POLLIN, 0}};
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        while (poll(ends, 2, -1) > 0 && !(ends[1].revents & POLLHUP))
            for (int end = 0; end < 2; end++)
                if (ends[end].revents)
                    copy_bytes(ends[end].fd, ends[!end].fd);
        _exit(0);
    }
    close(near);
    close(held);
    return cable;
}

static void the_plug_is_pulled_and_the_port_comes_back_renamed(struct trial *trial)
{
    char port[64];

    open_shop(trial);
    pid_t cable = plug_in_cable(port, sizeof port);
    start_job(trial, port);
    plan_signal(cable, SIGKILL, INTO_THE_JOB);
    assert_host_ends(1);
    assert_int_equal(waitpid(cable, NULL, 0), cable);
    assert_contains(buffer_text(&shop.told), port);
    assert_resumes(trial, 1);
}

static void a_reset_keeps_the_next_process_from_moving(struct trial *trial)
{
    open_shop(trial);
    start_job(trial, shop.port);
    plan_signal(shop.host.pid, SIGHUP, INTO_THE_JOB);
    assert_host_ends(1);
    user_tell(&shop.simulator, ":sim fault reset");
    let_pass(10);

    long rows = shop.rows;
    start_host(shop.port, ":where\n:resume\n");
    assert_host_ends(1);
    assert_contains(buffer_text(&shop.told), "x=unknown");
    assert_contains(buffer_text(&shop.told), "script:2: the controller was reset");
    assert_int_equal(shop.rows, rows);
}

/* A link with no replies is paced by the clock alone, which a loaded computer does not keep. */
int main(void)
{
    static const struct matrix_case cases[] = {
        MATRIX_CASE(a_signal_stops_a_move, .needs = CAN_MOVE, .bars = NO_REPLIES),
        MATRIX_CASE(a_signal_lifts_the_tool, .needs = TOOL_JOBS, .bars = ONLY_RECORDS),
        MATRIX_CASE(killed, .jobs = ALL_JOBS),
        MATRIX_CASE(the_plug_is_pulled_and_the_port_comes_back_renamed, .jobs = ALL_JOBS),
        MATRIX_CASE(a_reset_keeps_the_next_process_from_moving, .jobs = CAN_SCAN | CAN_TURN),
        {0},
    };

    if (user_enter(NULL) != 0)
        return 1;

    int failures = matrix_run(cases);
    close_shop();
    return user_leave(NULL) || failures;
}
