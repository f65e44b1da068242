/* :capture, which records the controller's pins. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "commands/command.h"
#include "session/capturing.h"

struct opening {
    struct command_task command;
    int fd, trigger;
    bool level;
};

static void release(struct task *task)
{
    struct opening *opening = (struct opening *)task;

    if (opening->fd >= 0)
        close(opening->fd);
}

static bool open_capture(struct task *task)
{
    struct opening *opening = (struct opening *)task;

    opening->fd = open(opening->command.path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    return opening->fd >= 0 || error_set(&task->error, "%s: cannot be written: %s",
                                         opening->command.path, strerror(errno));
}

static bool begin_capture(struct session *session, struct command_task *task, struct error *error)
{
    struct opening *opening = (struct opening *)task;
    int fd = opening->fd;

    (void)error;
    opening->fd = -1;
    return capturing_begin(session, fd, opening->trigger, opening->level);
}

static bool save_capture(struct session *session, const char *path, struct error *error)
{
    struct buffer text = {0};

    if (!session_capture(session)->count)
        return error_set(error, "nothing has been captured");

    enum wait quiet = command_quiet(session, error); /* a long one takes a while to spell out */
    if (quiet != WAIT_OVER)
        return command_defer(session, quiet);
    capture_export(session_capture(session), &text);
    return command_save_bytes(session, text, "the capture", path);
}

static bool run_capture(struct session *session, int count, char **words, struct error *error)
{
    const struct driver *driver = session_driver(session);
    bool level = count == 3 && text_same(words[1], "--rise");
    int trigger = -1;

    if (count == 1 && text_same(words[0], "off")) {
        /* It comes after the moves that were asked for before it. */
        if (command_follows_moves(session))
            return command_postpone(session);
        return capturing_end(session);
    }
    if (count == 2 && text_same(words[0], "save"))
        return save_capture(session, words[1], error);
    if (count != 1 && !level && !(count == 3 && text_same(words[1], "--fall")))
        return error_set(
            error,
            "usage: :capture FILE|on [--rise PIN|--fall PIN], :capture off, or :capture save FILE");
    if (!driver->protocol->pins || driver->protocol->abilities & NO_REPLIES)
        return error_set(error, "this link tells nothing of the pins");
    if (driver->state.link == LINK_CONNECTING && connection_is_up(session_connection(session)))
        return command_postpone(session);
    if (!session_ready(session))
        return error_set(error, "the machine does not answer; :selftest looks for the cause");
    if (session_capture(session)->recording)
        return error_set(error, "a capture is under way: :capture off ends it");
    if (count == 3 && (trigger = capture_find_pin(driver, words[2])) < 0)
        return error_set(error, "%s has no pin \"%.40s\"; :pin lists them", driver->protocol->name,
                         words[2]);
    if (text_same(words[0], "on"))
        return capturing_begin(session, -1, trigger, level);
    if (strcmp(words[0], "-") == 0)
        return error_set(error,
                         "a capture goes to a file; :capture save - prints one that has ended");

    struct opening opening = {
        {{.work = open_capture, .release = release}, .finish = begin_capture}, -1, trigger, level};
    return command_save(session, mem_copy(&opening, sizeof opening), NULL, words[0]);
}

const struct command capture_commands[] = {
    {"capture", "FILE|on|off|save FILE [--rise PIN] [--fall PIN]",
     "record the controller's pins, as VCD", 1, 3, WHEN_DUE, run_capture, 0},
    {0},
};
