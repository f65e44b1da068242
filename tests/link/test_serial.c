/* The serial link through the real libserialport, on a pseudo-terminal (see preload_serial.c). */
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "tests/support/check.h"
#include "tests/support/user.h"

#define SHIMMED "env LD_PRELOAD=$CHECK/tests/link/preload_serial.so jogdeck "
#define PORT "/dev/ttyUSB77"
#define MUTE "-m cy525-uart -p " PORT /* needs no answer */

static int master = -1;

static int make_sysfs(void **state)
{
    if (user_enter(state))
        return -1;
    user_shell(0, "mkdir -p tty usb1/1-1/if0/ttyUSB77 && cd usb1/1-1 &&"
                  "ln -s .. if0/ttyUSB77/device && echo 1 >busnum && echo 4 >devnum &&"
                  "echo 2341 >idVendor && echo 0042 >idProduct && echo Arduino >manufacturer &&"
                  "printf 'Mega\\033[2J 2560\\n' >product &&"
                  "ln -s ../usb1/1-1/if0/ttyUSB77 ../../tty/ttyUSB77");
    return setenv("SHIM_SYS", "tty", 1) || setenv("SHIM_LOG", "log", 1);
}

static int plug_in(void **state)
{
    char path[64];

    (void)state;
    master = user_terminal(path, sizeof path);
    return setenv("SHIM_TTY", path, 1);
}

static int unplug(void **state)
{
    (void)state;
    close(master);
    return 0;
}

static const char *last_settings(const char *flags)
{
    return user_shell(0, SHIMMED "run %s -p " PORT " /dev/null && tail -n 1 log", flags).out;
}

static void each_machine_gets_its_framing_and_no_flow_control(void **state)
{
    (void)state;
    assert_string_equal(last_settings("-m sdk85-crt"), "300 7O1 xonxoff=0 rtscts=0 hupcl=0\n");
    assert_string_equal(last_settings("-m cy525"), "115200 8N1 xonxoff=0 rtscts=0 hupcl=0\n");
    assert_string_equal(last_settings("-m cy525-uart --set line.baud=110 --set line.framing=7e2"),
                        "110 7E2 xonxoff=0 rtscts=0 hupcl=0\n");
}

static void flow_control_that_was_left_on_is_turned_off(void **state)
{
    (void)state;
    user_shell(0, "stty -F $SHIM_TTY crtscts ixon ixoff hupcl");
    assert_string_equal(last_settings("-m cy525"), "115200 8N1 xonxoff=0 rtscts=0 hupcl=0\n");
}

static void xon_and_xoff_pass_both_ways(void **state)
{
    struct user_child run;
    char got[4096] = "";
    size_t size = 0;

    (void)state;
    user_start(&run, SHIMMED "run " MUTE " --trace trace -");
    user_tell(&run, ":send 11 13 0A 0D FF\n:where");
    assert_contains(user_hear(&run), "x=0");
    while (!strstr(got, "\x11\x13\n\r\xFF")) {
        assert_int_equal(poll(&(struct pollfd){master, POLLIN, 0}, 1, 60000), 1);
        assert_int_equal(read(master, &got[size++], 1), 1);
    }
    assert_int_equal(write(master, "\x13\r\x11\x03", 4), 4);
    for (int tries = 0; !strstr(user_read("trace"), "< 13 0D 11 03"); tries++) {
        assert_true(tries < 6000);
        usleep(10000);
    }
    assert_int_equal(user_end(&run, 0), 0);
}

static void a_machine_is_driven_through_a_link_by_id(void **state)
{
    struct user_child sim;

    (void)state;
    user_start(&sim, "jogdeck sim -m cy525 --speed 10");
    setenv("SHIM_TTY", user_hear(&sim), 1);
    user_write("script", ":goto 17 19\n:where\n:modem\n"); /* 11h and 13h */
    assert_string_equal(
        user_shell(0, "ln -sf $SHIM_TTY by-id && " SHIMMED "run -p ./by-id script").out,
        "x=17 y=19\ndtr=1 rts=1 cts=1 dsr=0 dcd=1 ri=0\n");
    user_tell(&sim, ":sim report");
    assert_contains(user_hear(&sim), "x=17 y=19 ");
    assert_int_equal(user_end(&sim, SIGTERM), 0);
}

static void modem_lines_are_set(void **state)
{
    (void)state;
    user_write("script",
               ":modem dtr off\n:modem\n:modem RTS 0\n:modem dtr on\n:modem\n:modem cts on");

    struct user_result result = user_shell(1, SHIMMED "run " MUTE " script");
    assert_string_equal(result.out,
                        "dtr=0 rts=1 cts=1 dsr=0 dcd=1 ri=0\ndtr=1 rts=0 cts=1 dsr=0 dcd=1 ri=0\n");
    assert_contains(result.err, "script:6: usage: :modem");
}

static void the_port_is_locked_while_in_use(void **state)
{
    (void)state;
    for (int library_locks = 0; library_locks < 2; library_locks++) {
        const char *version = library_locks ? "env SHIM_LOCKS=1 " : "";
        struct user_child first;
        user_start(&first, "%s" SHIMMED "run " MUTE " -", version);
        user_tell(&first, ":where");
        assert_contains(user_hear(&first), "x=0");
        assert_contains(user_shell(1, "%s" SHIMMED "run " MUTE " /dev/null", version).err,
                        PORT ": busy");
        assert_int_equal(user_end(&first, 0), 0);
        user_shell(0, "%s" SHIMMED "run " MUTE " /dev/null", version);
    }
}

static void a_hang_up_is_not_taken_for_silence(void **state)
{
    struct user_child run;

    (void)state;
    user_start(&run, SHIMMED "run " MUTE " -");
    user_tell(&run, ":where\n:sleep 600");
    assert_contains(user_hear(&run), "x=0");
    close(master);
    master = -1;
    assert_contains(user_hear(&run), PORT ": the link is gone (the other end hung up)");
    assert_int_equal(user_end(&run, 0), 1);
}

static void ports_are_listed_with_their_usb_names_as_plain_text(void **state)
{
    (void)state;
    assert_string_equal(user_shell(0, SHIMMED "ports").out,
                        PORT "\tArduino Mega?[2J 2560 (USB 2341:0042)\n");

    struct user_result none = user_shell(0, "mkdir empty && SHIM_SYS=empty " SHIMMED "ports");
    assert_string_equal(none.out, "");
    assert_contains(none.err, "no serial ports");
    assert_contains(user_shell(0, "SHIM_SYS=absent " SHIMMED "ports").err, "no serial ports");
}

static void a_terminal_that_is_no_serial_port_is_refused(void **state)
{
    (void)state;
    assert_contains(user_shell(1, "SHIM_SYS=absent " SHIMMED "run " MUTE " /dev/null").err,
                    PORT ": not a serial port");
}

#define PLUGGED(test) cmocka_unit_test_setup_teardown(test, plug_in, unplug)

int main(void)
{
    const struct CMUnitTest tests[] = {
        PLUGGED(each_machine_gets_its_framing_and_no_flow_control),
        PLUGGED(flow_control_that_was_left_on_is_turned_off),
        PLUGGED(xon_and_xoff_pass_both_ways),
        PLUGGED(a_machine_is_driven_through_a_link_by_id),
        PLUGGED(modem_lines_are_set),
        PLUGGED(the_port_is_locked_while_in_use),
        PLUGGED(a_hang_up_is_not_taken_for_silence),
        PLUGGED(ports_are_listed_with_their_usb_names_as_plain_text),
        PLUGGED(a_terminal_that_is_no_serial_port_is_refused),
    };
    return cmocka_run_group_tests(tests, make_sysfs, user_leave);
}
