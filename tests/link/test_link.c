/* The pseudo-terminal and TCP links, and ports that cannot be opened. */
#include <arpa/inet.h>
#include <grp.h>
#include <poll.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "link/link.h"
#include "link/pace.h"
#include "tests/support/check.h"
#include "tests/support/user.h"

#define PATIENCE_MS 60000
#define NOBODY 65534

static const struct line_format format = {300, 7, 1, 'O'};
static struct error error;

static struct link *must_open(const char *port)
{
    struct link *link = link_open(port, &format, &error);

    assert_ok(link, error);
    return link;
}

static const char *refusal(const char *port)
{
    assert_null(link_open(port, &format, &error));
    return error.text;
}

static ssize_t read_when_ready(struct link *link, uint8_t *bytes, size_t size)
{
    struct pollfd wait = {link->fd, POLLIN, 0};

    assert_int_equal(poll(&wait, 1, PATIENCE_MS), 1);
    return link_read(link, wait.revents, bytes, size, &error);
}

/* Every byte passes both ways; an idle line is alive; and closing `far` ends the link. */
static void exercise(struct link *link, int far)
{
    uint8_t all[256], got[256];
    unsigned lines;

    for (int i = 0; i < 256; i++)
        all[i] = (uint8_t)i;
    assert_int_equal(link_read(link, POLLIN, got, sizeof got, &error), 0);
    assert_int_equal(link_write(link, all, sizeof all, &error), sizeof all);
    for (size_t i = 0; i < sizeof all; i++)
        assert_int_equal(read(far, &got[i], 1), 1);
    assert_memory_equal(got, all, sizeof all);

    memset(got, 0, sizeof got);
    assert_int_equal(write(far, all, sizeof all), sizeof all);
    for (size_t i = 0; i < sizeof all; i++)
        assert_int_equal(read_when_ready(link, &got[i], 1), 1);
    assert_memory_equal(got, all, sizeof all);

    assert_false(link_get_modem(link, &lines));
    assert_false(link_set_modem(link, MODEM_DTR, true, &error));
    close(far);
    assert_int_equal(read_when_ready(link, got, sizeof got), -1);
    assert_contains(error.text, "hung up");
    assert_contains(error.text, link->name);
}

static void a_pseudo_terminal_is_a_plain_pipe(void **state)
{
    char path[64];
    int master = user_terminal(path, sizeof path);
    struct link *link = must_open(path);
    struct termios mode;

    (void)state;
    assert_int_equal(tcgetattr(link->fd, &mode), 0);
    assert_int_equal(cfgetospeed(&mode), B300);
    exercise(link, master);
    link_close(link);
}

static void a_link_by_id_is_followed_anew_at_each_connect(void **state)
{
    char paths[2][64];
    int masters[] = {user_terminal(paths[0], 64), user_terminal(paths[1], 64)};

    (void)state;
    for (int i = 0; i < 2; i++) {
        user_shell(0, "ln -sf %s by-id", paths[i]);
        struct link *link = must_open("by-id");
        exercise(link, masters[i]);
        link_close(link);
    }
}

static void a_busy_port_is_named_and_left_alone(void **state)
{
    char path[64];
    int master = user_terminal(path, sizeof path);
    struct link *link = must_open(path);

    (void)state;
    assert_contains(refusal(path), "busy, in use by another program");
    assert_contains(error.text, "fuser");
    link_close(link);
    link = must_open(path);
    exercise(link, master);
    link_close(link);
}

static void what_is_no_port_says_so(void **state)
{
    (void)state;
    assert_contains(refusal("absent"), "absent: no such port; check that it is plugged in");
    user_shell(0, "ln -s unplugged dangling && echo keep >file");
    assert_contains(refusal("dangling"), "no such port");
    assert_contains(refusal("file"), "file: not a serial port");
    assert_string_equal(user_read("file"), "keep\n");
    assert_contains(refusal("."), "not a serial port");
    assert_contains(refusal("/dev/null"), "not a serial port");
}

/* Root is let in anywhere, so it tries as nobody. */
static const char *refusal_for_a_user(const char *port)
{
    uid_t self = geteuid();

    assert_true(self != 0 || seteuid(NOBODY) == 0);
    struct link *link = link_open(port, &format, &error);
    assert_int_equal(seteuid(self), 0);
    assert_null(link);
    return error.text;
}

static void a_forbidden_port_names_its_real_group(void **state)
{
    char path[64], remedy[128];
    int master = user_terminal(path, sizeof path);
    gid_t group = geteuid() == 0 ? 10 : getegid(); /* uucp, which is not the usual dialout */

    (void)state;
    assert_non_null(getgrgid(group));
    snprintf(remedy, sizeof remedy, "sudo usermod -aG %s $USER", getgrgid(group)->gr_name);
    assert_true(chown(path, (uid_t)-1, group) == 0 && chmod(path, 0060) == 0);
    assert_contains(refusal_for_a_user(path), remedy);
    assert_contains(error.text, "permission denied");

    assert_int_equal(chmod(path, 0), 0);
    assert_contains(refusal_for_a_user(path), "mode 000");
    assert_null(strstr(error.text, "usermod"));
    close(master);
}

/* A socket of our own on the loopback, which does not listen yet. */
static int bind_loopback(char *port, size_t size)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t length = sizeof address;
    int fd = socket(AF_INET, SOCK_STREAM, 0);

    assert_int_equal(bind(fd, (struct sockaddr *)&address, length), 0);
    assert_int_equal(getsockname(fd, (struct sockaddr *)&address, &length), 0);
    snprintf(port, size, "tcp:127.0.0.1:%d", ntohs(address.sin_port));
    return fd;
}

static void tcp_is_a_plain_pipe(void **state)
{
    char port[64];
    int server = bind_loopback(port, sizeof port);

    (void)state;
    assert_contains(refusal(port), "Connection refused; check that the server runs");
    assert_int_equal(listen(server, 1), 0);

    struct link *link = must_open(port);
    exercise(link, accept(server, NULL, NULL));
    /* Writing on must fail, and raise no SIGPIPE. */
    while (link_write(link, (const uint8_t *)"x", 1, &error) >= 0)
        usleep(1000);
    link_close(link);
    close(server);
}

static void a_script_runs_over_tcp(void **state)
{
    char port[64], got[4096] = "";
    int server = bind_loopback(port, sizeof port);
    struct user_child run;

    (void)state;
    assert_int_equal(listen(server, 1), 0);
    user_start(&run, "jogdeck run -m cy525-uart -p %s -", port);
    user_tell(&run, "N 1234\n:sleep 600");

    int far = accept(server, NULL, NULL);
    for (size_t size = 0; !strstr(got, "N 1234\r"); size++)
        assert_int_equal(read(far, &got[size], 1), 1);
    close(far);
    assert_contains(user_hear(&run), "the line is gone");
    assert_int_equal(user_end(&run, 0), 1);
    close(server);
}

static void a_malformed_address_is_refused(void **state)
{
    static const char *const bad[] = {"tcp:",
                                      "tcp:127.0.0.1",
                                      "tcp::23",
                                      "tcp:127.0.0.1:0",
                                      "tcp:127.0.0.1:65536",
                                      "tcp:127.0.0.1:telnet"};

    (void)state;
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_contains(refusal(bad[i]), "write tcp:HOST:PORT");
}

static void a_fast_simulator_s_clock_outlasts_a_year(void **state)
{
    struct pace pace = {.speed = PACE_FASTEST};
    nanos last = 0;

    (void)state;
    assert_int_equal(pace_target(&pace, SECOND), PACE_FASTEST * SECOND);
    for (nanos hour = 1; hour < (nanos)366 * 24; hour++) {
        assert_true(pace_target(&pace, hour * 3600 * SECOND) > last);
        last = pace.machine;
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pseudo_terminal_is_a_plain_pipe),
        cmocka_unit_test(a_link_by_id_is_followed_anew_at_each_connect),
        cmocka_unit_test(a_busy_port_is_named_and_left_alone),
        cmocka_unit_test(what_is_no_port_says_so),
        cmocka_unit_test(a_forbidden_port_names_its_real_group),
        cmocka_unit_test(tcp_is_a_plain_pipe),
        cmocka_unit_test(a_script_runs_over_tcp),
        cmocka_unit_test(a_malformed_address_is_refused),
        cmocka_unit_test(a_fast_simulator_s_clock_outlasts_a_year),
    };
    return cmocka_run_group_tests(tests, user_enter, user_leave);
}
