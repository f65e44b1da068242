/* A simulator on a pseudo-terminal, for any program that speaks to a serial port. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "cli/cli.h"
#include "commands/command.h"
#include "commands/simulator.h"
#include "formats/lines.h"
#include "jobs/types.h"
#include "link/pace.h"
#include "session/signals.h"

#define SLICE (2 * MILLISECOND)   /* of real time, after which the port is heard again */
#define STRIDE (50 * MILLISECOND) /* of machine time */
#define MOST_UNHEARD 4096         /* bytes on the simulated link; more hold the client up */

struct server {
    struct simlink *link;
    struct pace pace;
    struct lines commands;
    int rates[2];      /* the machine's first, and the last other that it has used */
    int master, slave; /* the slave is held open, so that the link outlives its clients */
};

static bool open_terminal(struct server *server, struct error *error)
{
    struct termios mode;
    const char *path = NULL;

    server->master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (server->master >= 0 && grantpt(server->master) == 0 && unlockpt(server->master) == 0)
        path = ptsname(server->master);
    server->slave = path ? open(path, O_RDWR | O_NOCTTY | O_CLOEXEC) : -1;
    if (server->slave < 0 || tcgetattr(server->slave, &mode) != 0)
        return error_set(error, "cannot make a pseudo-terminal: %s", strerror(errno));
    cfmakeraw(&mode);
    server->rates[0] = server->rates[1] = server->link->simulator->to_host.format.baud;
    if (cfsetspeed(&mode, (speed_t)server->rates[0]) != 0)
        cfsetspeed(&mode, B0);
    tcsetattr(server->slave, TCSANOW, &mode);
    printf("%s\n", path);
    fflush(stdout);
    return true;
}

/* 0 if it is none that a terminal can be set to. */
static int terminal_baud(int fd)
{
    static const int rates[] = {50,     75,     110,    134,    150,    200,    300,   600,
                                1200,   1800,   2400,   4800,   9600,   19200,  38400, 57600,
                                115200, 230400, 460800, 500000, 921600, 1000000};
    struct termios mode, sample;

    if (tcgetattr(fd, &mode) != 0)
        return 0;
    for (size_t i = 0; i < COUNT_OF(rates); i++) {
        sample = mode;
        if (cfsetspeed(&sample, (speed_t)rates[i]) == 0 &&
            cfgetospeed(&sample) == cfgetospeed(&mode))
            return rates[i];
    }
    return 0;
}

/*
 * A client at a wrong rate garbles. Where the machine changes its own, either will do: the moment
 * at which a client in another process follows cannot be told on the simulator's clock.
 */
static void follow_client_rate(struct server *server)
{
    int own = server->link->simulator->to_host.format.baud, client = terminal_baud(server->slave);

    if (own != server->rates[0])
        server->rates[1] = own;
    server->link->host_baud = client == server->rates[0] || client == server->rates[1] ? 0 : client;
}

static void set_speed(struct server *server, double speed)
{
    server->link->simulator->host_slowness = CLAMP(speed, 1, PACE_FASTEST);
    server->pace =
        (struct pace){MIN_OF(speed, PACE_FASTEST), clock_now(), server->link->simulator->now};
}

static bool read_speed(const char *word, double *speed, struct error *error)
{
    return command_number(word, 0.01, 1e9, speed, error);
}

static bool carry_out(struct server *server, char *line, struct buffer *output, struct error *error)
{
    char *words[MAX_WORDS];
    int count = text_split(line + (*line == ':'), words, MAX_WORDS);
    double speed;

    if (count < 1 || !text_same(words[0], "sim"))
        return error_set(error, "only :sim commands are taken here");
    if (count < 2 || !text_same(words[1], "speed"))
        return sim_command(server->link, count - 1, words + 1, output, error);
    if (!read_speed(count == 3 ? words[2] : "", &speed, error))
        return false;
    set_speed(server, speed);
    return true;
}

static void hear_commands(struct server *server)
{
    struct error error;

    if (!lines_read(&server->commands, &error))
        cli_fail(&error);
    for (char *line; (line = lines_next(&server->commands));) {
        struct buffer output = {0};
        if (!carry_out(server, line, &output, &error)) {
            error_prefix(&error, "-:%ld: ", server->commands.number);
            cli_fail(&error);
        }
        cli_output(&output);
        buffer_free(&output);
    }
}

/* Runs the machine up to the present. False if it could not keep up. */
static bool catch_up(struct server *server)
{
    const struct simulator *simulator = server->link->simulator;
    nanos started = clock_now(), target = pace_target(&server->pace, started);
    struct buffer sent = {0};
    struct error error;
    uint8_t bytes[256];

    while (simulator->now < target && clock_now() - started < SLICE) {
        bool quiet = server->link->next > target;
        if (!simlink_advance(server->link, quiet ? target : MIN_OF(target, simulator->now + STRIDE),
                             &error))
            cli_fail(&error);
        buffer_add(&sent, bytes, simlink_read(server->link, bytes, sizeof bytes));
    }
    /* With no client to read them, bytes are lost as on a real port. */
    if (sent.size && write(server->master, sent.data, sent.size) < (ssize_t)sent.size)
        tcflush(server->slave, TCIFLUSH);
    buffer_free(&sent);
    if (simulator->now >= target)
        return true;
    server->pace.machine = simulator->now;
    return false;
}

static bool should_end(void)
{
    for (int number; (number = signals_take_urgent());) {
        if (number != SIGTSTP)
            return true;
        signals_suspend();
    }
    return false;
}

static void serve(struct server *server)
{
    const struct wire *line = &server->link->simulator->to_machine;
    uint8_t bytes[1024];

    for (bool current = true;;) {
        struct pollfd waits[] = {
            {.fd = line->end - line->first < MOST_UNHEARD ? server->master : -1, .events = POLLIN},
            {.fd = server->commands.fd, .events = POLLIN},
            {.fd = signals_fd(), .events = POLLIN},
        };
        nanos nap = current ? pace_wait(&server->pace, server->link->next) : 0;

        /* Under a millisecond, poll() would sleep far too long for a link that is sped up. */
        if (nap > 0 && nap < MILLISECOND) {
            nanosleep(&(struct timespec){.tv_nsec = MAX_OF(nap, 50 * MICROSECOND)}, NULL);
            nap = 0;
        }
        poll(waits, COUNT_OF(waits), clock_poll_timeout(MIN_OF(nap, SECOND)));
        follow_client_rate(server);
        current = catch_up(server);
        if (waits[2].revents && should_end())
            return;
        if (waits[1].revents)
            hear_commands(server);

        ssize_t got = waits[0].revents ? read(server->master, bytes, sizeof bytes) : 0;
        if (got > 0)
            simlink_write(server->link, bytes, (size_t)got);
    }
}

static enum exit_status simulate(const struct machine *machine, double speed)
{
    struct server server = {.commands.fd = -1, .master = -1, .slave = -1};
    struct error error;

    signals_install();
    /* In the background, reading the terminal is to fail and not to suspend the simulator. */
    signal(SIGTTIN, SIG_IGN);
    server.link = simlink_open(machine->protocol, &machine->settings, machine->rom, &error);
    bool ok =
        server.link && lines_open(&server.commands, "-", &error) && open_terminal(&server, &error);
    if (ok) {
        file_reserve(STDIN_FILENO, "the commands'");
        set_speed(&server, speed);
        serve(&server);
    }
    close(server.master);
    close(server.slave);
    lines_close(&server.commands);
    simlink_close(server.link);
    return ok ? EXIT_DONE : cli_fail(&error);
}

static enum exit_status run(int count, char **words)
{
    struct machine_choice choice = {0};
    const char *speed_text = "1";
    struct machine machine;
    struct error error;
    double speed;

    for (int i = 0, used; i < count; i += used) {
        used = cli_machine_flag(count - i, words + i, &choice);
        used = used ? used : cli_value(count - i, words + i, "--speed", NULL, &speed_text);
        if (used < 0 || (!used && !cli_operand(words[i], NULL)))
            return EXIT_USAGE;
    }
    if (choice.port)
        return cli_usage("sim makes its own port");
    if (!read_speed(speed_text, &speed, &error))
        return cli_usage("--speed: %s", error.text);
    if (!machine_choose(&machine, &choice, job_types_declare, &error))
        return cli_fail(&error);
    /* There is no host here, so line.baud is taken as the simulator's rate. */
    const char *baud = settings_text(&machine.settings, 0, "line.baud");
    bool ok = !baud || settings_text(&machine.settings, 0, "simulator.baud") ||
              settings_set(&machine.settings, "simulator.baud", baud, &error);
    enum exit_status status = ok ? simulate(&machine, speed) : cli_fail(&error);
    machine_free(&machine);
    return status;
}

const struct subcommand sim_subcommand = {
    .name = "sim",
    .usage = "-m MACHINE [--speed N]",
    .summary = "serve a simulator on a pseudo-terminal, and print its path",
    .flags =
        MACHINE_FLAGS_HELP "  --speed N            run up to N times as fast as real time\n"
                           "\nIt obeys :sim commands on standard input, and ends on a signal.\n",
    .run = run,
};
