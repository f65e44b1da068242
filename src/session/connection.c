#include "session/connection.h"

#include <unistd.h>

#include "base/mem.h"
#include "session/signals.h"

/* What a USB adapter may still hold when the kernel has passed it on. */
#define ADAPTER_DELAY (5 * MILLISECOND)
#define HELD_UP (10 * MILLISECOND)
#define LONGEST_STALL SECOND

bool connection_is_up(const struct connection *connection)
{
    return connection->link || connection->simlink;
}

nanos connection_now(const struct connection *connection)
{
    return connection->simlink ? connection->simlink->simulator->now
                               : clock_now() - connection->started;
}

static uint32_t new_nonce(void)
{
    uint32_t nonce;

    return getentropy(&nonce, sizeof nonce) == 0 ? nonce : (uint32_t)clock_now();
}

bool connection_open_driver(struct connection *connection, const struct machine *machine,
                            struct error *error)
{
    if (!connection->driver)
        connection->started = clock_now();

    /* A new simulator's clock will start at 0. */
    bool simulated = !machine_port(machine);
    nanos now = simulated && !connection->simlink ? 0 : connection_now(connection);
    struct driver *driver =
        driver_open(machine->protocol, &machine->settings, new_nonce(), now, error);
    if (!driver)
        return false;
    driver_close(connection->driver);
    connection->driver = driver;
    connection->log.protocol = machine->protocol;
    trace_attach(connection->trace, driver);
    return true;
}

bool connection_open_link(struct connection *connection, const struct machine *machine,
                          struct error *error)
{
    const struct protocol *protocol = machine->protocol;
    const char *port = machine_port(machine);

    connection->format = connection->driver->line;
    connection->drained_at = 0;
    if (!port) {
        connection->simlink = simlink_open(protocol, &machine->settings, machine->rom, error);
        if (connection->simlink)
            connection->simlink->host_baud = connection->format.baud;
    } else if (machine->rom) {
        error_format(error, "--rom is for the built-in simulator, not for a port");
    } else {
        connection->link = link_open(port, &connection->format, error);
        connection->unsent = 0;
        connection->refuses = false;
        connection->moved_at = connection_now(connection);
    }
    if (connection->link)
        signals_guard(connection->link->fd, protocol->panic.bytes, protocol->panic.size);
    if (!connection_is_up(connection))
        connection->down = *error;
    return connection_is_up(connection);
}

void connection_close_link(struct connection *connection, const char *cause)
{
    /* The driver's clock goes on from where it is. */
    connection->started = clock_now() - connection_now(connection);
    signals_guard(-1, NULL, 0);
    link_close(connection->link);
    simlink_close(connection->simlink);
    detection_close(connection->search);
    connection->search = NULL;
    connection->link = NULL;
    connection->simlink = NULL;
    error_format(&connection->down, "%s", cause);
}

void connection_close(struct connection *connection)
{
    connection_close_link(connection, "not connected");
    driver_close(connection->driver);
    connection->driver = NULL;
    wirelog_free(&connection->log);
}

static bool die(struct connection *connection, const struct error *cause)
{
    connection_close_link(connection, cause->text);
    return false;
}

static void note(struct connection *connection, bool to_machine, const uint8_t *bytes, size_t size)
{
    if (connection->logging && size)
        wirelog_add(&connection->log, to_machine, bytes, size, connection_now(connection));
}

/* How many bytes went, or -1. */
static ssize_t put(struct connection *connection, const uint8_t *bytes, size_t size,
                   struct error *error)
{
    ssize_t count = (ssize_t)size;

    if (connection->link)
        count = link_write(connection->link, bytes, size, error);
    else if (connection->simlink)
        simlink_write(connection->simlink, bytes, size);
    connection->refuses = count < (ssize_t)size;
    if (count > 0 && connection->format.baud) {
        nanos now = connection_now(connection);
        connection->unsent += (size_t)count;
        connection->drained_at =
            MAX_OF(now, connection->drained_at) + count * line_character_time(&connection->format);
    }
    if (count > 0 && connection_is_up(connection))
        note(connection, true, bytes, (size_t)count);
    return count;
}

static bool set_format(struct connection *connection, const struct line_format *format)
{
    struct error error;

    connection->format = *format;
    if (connection->simlink)
        connection->simlink->host_baud = format->baud;
    return !connection->link || link_set_format(connection->link, format, &error) ||
           die(connection, &error);
}

static bool format_changed(const struct connection *connection)
{
    const struct line_format *a = &connection->format, *b = &connection->driver->line;

    return connection_is_up(connection) && (a->baud != b->baud || a->data_bits != b->data_bits ||
                                            a->parity != b->parity || a->stop_bits != b->stop_bits);
}

/* A machine that answers shows a stall by its silence, and its driver deals with that. */
static bool watches_for_stall(const struct connection *connection)
{
    return connection->link && connection->driver->protocol->abilities & NO_REPLIES &&
           (connection->unsent || connection->refuses);
}

/*
 * A link without replies has no stop, and its bytes are paced for the machine. Those that stall
 * would arrive unasked and all at once, so the link is given up with them.
 */
static bool has_stalled(struct connection *connection, nanos now)
{
    size_t before = connection->unsent;

    if (watches_for_stall(connection)) {
        connection->unsent = link_unsent(connection->link);
        if (connection->unsent >= before && watches_for_stall(connection))
            return now >= connection->moved_at + LONGEST_STALL;
    }
    connection->moved_at = now;
    return false;
}

static bool give_up_stalled(struct connection *connection, nanos now)
{
    struct error cause;

    error_format(&cause,
                 "%s has passed on nothing for a second, so what waited was dropped, and the "
                 "position is unknown; check the network or the cable",
                 connection->link->name);
    link_abort(connection->link);
    buffer_clear(&connection->driver->out);
    driver_control(connection->driver, CONTROL_DOUBT, ~0, now);
    return die(connection, &cause);
}

void connection_search(struct connection *connection)
{
    detection_close(connection->search);
    connection->search = detection_open(!connection->link || link_has_format(connection->link),
                                        new_nonce(), connection_now(connection));
    connection->driver_waits_since = connection->driver->now;
    buffer_clear(&connection->driver->out);
}

static bool end_search(struct connection *connection)
{
    connection->found = connection->search->result;
    detection_close(connection->search);
    connection->search = NULL;
    connection->turns++;
    /* Where the driver's own machine has answered, the port is right as it is. */
    return connection->found.protocol == connection->driver->protocol ||
           set_format(connection, &connection->driver->line);
}

static bool flush_search(struct connection *connection)
{
    struct detection *search = connection->search;
    struct error error;

    detection_tick(search, connection_now(connection));
    if (search->due == NEVER)
        return end_search(connection);
    if (search->line.baud != connection->format.baud && !set_format(connection, &search->line))
        return false;
    if (search->out.size && put(connection, search->out.data, search->out.size, &error) < 0)
        return die(connection, &error);
    buffer_clear(&search->out);
    return true;
}

bool connection_flush(struct connection *connection)
{
    struct driver *driver = connection->driver;
    struct error error;

    if (connection->search && !driver->out.size && driver->now == connection->driver_waits_since)
        return flush_search(connection);
    if (connection->search && !end_search(connection))
        return false;

    /* If we were held up, by a large file say, an answer that has come meanwhile was not late. */
    if (driver->due < connection_now(connection) - HELD_UP && !connection_read(connection, POLLIN))
        return false;

    nanos now = connection_now(connection);
    if (has_stalled(connection, now))
        return give_up_stalled(connection, now);
    if (driver->due <= now) {
        bool was_ready = driver->state.link == LINK_READY;
        driver_tick(driver, now);
        connection->turns++;
        /* What has just failed must not leave the port later. The driver's stop comes next. */
        if (connection->link && was_ready && driver->state.link == LINK_LOST)
            link_discard(connection->link);
    }
    if (driver->out.size) {
        ssize_t count = put(connection, driver->out.data, driver->out.size, &error);
        if (count < 0)
            return die(connection, &error);
        trace_sent(connection->trace, driver->out.data, (size_t)count, now);
        buffer_drop(&driver->out, (size_t)count);
    }
    return !format_changed(connection) || now < connection->drained_at + ADAPTER_DELAY ||
           set_format(connection, &driver->line);
}

bool connection_send_raw(struct connection *connection, const uint8_t *bytes, size_t size)
{
    struct error error;

    trace_raw(connection->trace, bytes, size, connection_now(connection));

    ssize_t count = put(connection, bytes, size, &error);
    if (count >= 0 && (size_t)count < size)
        error_format(&error, "%s takes no more bytes", connection->link->name);
    return count == (ssize_t)size || die(connection, &error);
}

static void deliver(struct connection *connection, const uint8_t *bytes, size_t size)
{
    if (size == 0)
        return;
    note(connection, false, bytes, size);
    connection->turns++;
    if (connection->search)
        detection_receive(connection->search, bytes, size, connection_now(connection));
    else
        driver_receive(connection->driver, bytes, size, connection_now(connection));
}

bool connection_read(struct connection *connection, short revents)
{
    uint8_t bytes[1024];
    struct error error;

    if (!connection->link || !(revents & ~POLLOUT))
        return true;
    ssize_t count = link_read(connection->link, revents, bytes, sizeof bytes, &error);
    if (count < 0)
        return die(connection, &error);
    deliver(connection, bytes, (size_t)count);
    return true;
}

/* When connection_flush() next has work. */
static nanos flush_due(const struct connection *connection)
{
    nanos due = connection->driver->due;

    if (connection->search)
        return connection->search->due == NEVER ? connection_now(connection)
                                                : connection->search->due;
    if (watches_for_stall(connection))
        due = MIN_OF(due, connection->moved_at + LONGEST_STALL);
    return format_changed(connection) ? MIN_OF(due, connection->drained_at + ADAPTER_DELAY) : due;
}

bool connection_advance(struct connection *connection, nanos until, struct error *error)
{
    uint8_t bytes[256];
    nanos due = flush_due(connection);
    bool ok = simlink_advance(connection->simlink, MIN_OF(until, due), error);

    deliver(connection, bytes, simlink_read(connection->simlink, bytes, sizeof bytes));
    return ok;
}

struct pollfd connection_pollfd(const struct connection *connection)
{
    return (struct pollfd){
        .fd = connection->link ? connection->link->fd : -1,
        .events = (short)(POLLIN | (connection->driver->out.size ? POLLOUT : 0)),
    };
}

nanos connection_due(const struct connection *connection)
{
    nanos due = flush_due(connection);

    return connection->simlink ? MIN_OF(due, connection->simlink->next) : due;
}
