#include "session/capturing.h"

#include <string.h>

#include "session/inner.h"
#include "session/waiting.h"

const struct capture *session_capture(const struct session *session)
{
    return &session->capture;
}

/* A controller that has stopped answering is not waited for. */
static enum capture_state state_of(const struct session *session)
{
    const struct driver *driver = session_driver(session);

    if (!session->capture.is_timed || !session_ready(session) ||
        driver->nonce != session->capture.nonce)
        return CAPTURE_ABSENT;
    return driver->protocol->workbench->capture_state(driver);
}

static void switch_controller(struct session *session, bool on)
{
    struct driver *driver = session->connection.driver;

    if (session->capture.is_timed && driver->nonce == session->capture.nonce)
        driver_control(driver, CONTROL_CAPTURE, on, connection_now(&session->connection));
}

static enum wait wait_for_start(struct session *session, struct error *error)
{
    (void)error;
    return state_of(session) == CAPTURE_CHANGING ? WAIT_MORE : WAIT_OVER;
}

bool capturing_begin(struct session *session, int fd, int trigger, bool level)
{
    struct driver *driver = session->connection.driver;
    struct pin_sample old;

    capture_begin(&session->capture, driver, fd, trigger, level);
    while (session->capture.is_timed && driver->protocol->workbench->next_sample(driver, &old))
        continue;
    switch_controller(session, true);
    capturing_tend(session);
    return command_await(session, wait_for_start);
}

static void finish(struct session *session)
{
    struct capture *capture = &session->capture;

    capture_end(capture);
    if (capture->trigger >= 0)
        session_say(session, MESSAGE_NOTICE, "the trigger did not come, so nothing was captured");
    else if (capture->gaps)
        session_say(session, MESSAGE_NOTICE, "captured %lu edges; others were lost, in %lu gap%s",
                    capture->edges, capture->gaps, capture->gaps > 1 ? "s" : "");
    else
        session_say(session, MESSAGE_NOTICE, "captured %lu edges%s", capture->edges,
                    capture->is_timed ? "" : ", as they were polled");
}

void capturing_tend(struct session *session)
{
    struct capture *capture = &session->capture;
    struct driver *driver = session->connection.driver;
    unsigned long gaps = capture->gaps;
    struct error error;

    if (!capture->recording)
        return;
    bool same = driver->nonce == capture->nonce;
    if (same && !capture_follow(capture, driver, connection_now(&session->connection), &error)) {
        switch_controller(session, false);
        capture_end(capture);
        session_fail(session, session->queue.line, &error);
    } else if (!same || state_of(session) == CAPTURE_OFF) {
        finish(session);
    } else if (capture->gaps && !gaps && !session->user.scripted) {
        session_say(session, MESSAGE_NOTICE,
                    "the capture has lost edges: the link did not carry them");
    }
}

static enum wait wait_for_end(struct session *session, struct error *error)
{
    struct capture *capture = &session->capture;

    capturing_tend(session);
    if (capture->recording && state_of(session) == CAPTURE_CHANGING)
        return WAIT_MORE;
    if (capture->recording)
        finish(session);
    if (!capture->spool)
        return WAIT_OVER;

    /* A script's simulator would run on meanwhile, by as much as the disk is slow. */
    if (!spool_wait(capture->spool,
                    session->connection.simlink && session->user.scripted ? SECOND : 0))
        return WAIT_MORE;

    int cause = spool_flush(capture->spool, capture->fd);
    capture_close_file(capture);
    if (cause)
        error_format(error, "cannot write the capture: %s", strerror(cause));
    return cause ? WAIT_FAILED : WAIT_OVER;
}

bool capturing_end(struct session *session)
{
    if (session->capture.recording)
        switch_controller(session, false);
    session->behind = true;
    return command_await(session, wait_for_end);
}
