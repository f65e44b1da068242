#include "trace/replay.h"

#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "jobs/types.h"
#include "machine/machine.h"
#include "trace/trace.h"
#include "trace/wirelog.h"

struct player {
    struct lines *trace;
    bool begun;
    bool differs; /* the driver has sent other bytes than were recorded */
    FILE *out;
    struct replay_result *result;
    struct machine machine;
    struct driver *driver;
    struct wirelog log;
    size_t told;
    nanos now;
};

static void tell(struct player *player, nanos time, const char *mark, const char *text)
{
    struct error safe;

    error_format(&safe, "%s", text);
    fprintf(player->out, "%12.6f %s %s\n", clock_seconds(time), mark, safe.text);
}

static void tell_messages(struct player *player)
{
    for (; player->told < player->log.total; player->told++) {
        const struct wire_message *message = wirelog_at(&player->log, player->told);
        struct buffer text = {0};
        if (!message)
            continue;
        buffer_printf(&text, "%-40s  [", message->note.text);
        buffer_add_hex(&text, message->bytes, MIN_OF(message->size, 64));
        buffer_add_text(&text, message->size > 64 ? " ...]" : "]");
        tell(player, message->time, message->to_machine ? ">" : "<", buffer_text(&text));
        buffer_free(&text);
        player->result->messages++;
    }
}

/* What today's driver makes of the answers to an older one's questions is not what happened. */
static bool is_followed(const struct player *player)
{
    return !player->differs || player->result->version == TRACE_VERSION;
}

static void tell_events(struct player *player)
{
    static const char *const marks[] = {[EVENT_FAILED] = "failed:",
                                        [EVENT_OUTPUT] = "output:",
                                        [EVENT_NOTICE] = "notice:",
                                        [EVENT_PROGRAM] = NULL};
    struct event event;

    while (player->driver && driver_next_event(player->driver, &event)) {
        if ((size_t)event.kind < COUNT_OF(marks) && marks[event.kind] && is_followed(player))
            tell(player, player->now, marks[event.kind], event.message.text);
        event_free(&event);
    }
}

static void end_part(struct player *player)
{
    wirelog_age(&player->log, NEVER);
    tell_messages(player);
    if (player->driver) {
        struct buffer text = {0};
        const struct driver *driver = player->driver;
        for (int axis = 0; driver->protocol->axes[axis]; axis++) {
            const struct axis_state *state = &driver->state.axes[axis];
            buffer_printf(&text, "%c=%lld%s ", driver->protocol->axes[axis],
                          (long long)state->position - state->origin,
                          state->certainty == POSITION_REPORTED    ? ""
                          : state->certainty == POSITION_ESTIMATED ? " (estimated)"
                                                                   : " (unknown)");
        }
        if (is_followed(player))
            buffer_printf(&text, "errors=%lu retries=%lu", driver->state.errors,
                          driver->state.retries);
        else
            buffer_add_text(&text, "errors=unknown retries=unknown");
        tell(player, player->now, "end:", buffer_text(&text));
        buffer_free(&text);
    }
    driver_close(player->driver);
    player->driver = NULL;
    player->differs = false;
    player->told = 0;
    wirelog_free(&player->log);
    machine_free(&player->machine);
}

static void diverge(struct player *player)
{
    player->differs = true;
    if (player->result->diverged_at || player->result->version < TRACE_VERSION)
        return;
    player->result->diverged_at = player->trace->number;
    tell(player, player->now, "differs:", "this driver would not have sent what was recorded here");
}

static void compare_sent(struct player *player, const struct buffer *bytes)
{
    struct buffer *out = &player->driver->out;

    if (bytes->size > out->size ||
        (bytes->size && memcmp(bytes->data, out->data, bytes->size) != 0))
        diverge(player);
    buffer_drop(out, player->differs ? out->size : bytes->size);
}

static bool play_bytes(struct player *player, const char *word, char *rest, struct error *error)
{
    struct buffer bytes = {0};

    rest[strcspn(rest, "#")] = 0;
    bool ok = buffer_parse_hex(&bytes, rest) || error_set(error, "expected pairs of hex digits");
    if (ok)
        wirelog_add(&player->log, *word != '<', bytes.data, bytes.size, player->now);
    if (ok && *word == '<' && bytes.size)
        driver_receive(player->driver, bytes.data, bytes.size, player->now);
    if (ok && *word == '>' && !player->trace->torn)
        compare_sent(player, &bytes);
    buffer_free(&bytes);
    return ok;
}

/* The prompt only ever names an action or a pin that there is, and drivers rely on that. */
static bool check_index(const struct protocol *protocol, const struct request *request,
                        struct error *error)
{
    int count = 0;

    if (request->kind == REQUEST_ACTION) {
        while (protocol->actions && protocol->actions[count].name)
            count++;
        return request->action.index < count ||
               error_set(error, "%s has no such action", protocol->name);
    }
    if (request->kind != REQUEST_PIN)
        return true;
    for (; protocol->pins && protocol->pins[count].name; count++)
        if (count == request->pin.index && protocol->pins[count].settable)
            return true;
    return error_set(error, "%s has no such pin to set", protocol->name);
}

static bool play_request(struct player *player, char *rest, struct error *error)
{
    struct program program = {0};
    struct request request;
    struct error refusal;

    tell(player, player->now, "ask:", rest);
    bool ok = trace_parse_request(rest, &request, &program, error) &&
              check_index(player->driver->protocol, &request, error);
    if (ok && !driver_submit(player->driver, &request, &refusal)) {
        if (is_followed(player))
            tell(player, player->now, "refused:", refusal.text);
        diverge(player);
    }
    program_free(&program);
    return ok;
}

/* Cuts the first word off. */
static char *first_word(char **text)
{
    char *word = *text + strspn(*text, " \t");

    *text = word + strcspn(word, " \t");
    if (**text)
        *(*text)++ = 0;
    return word;
}

static bool play_control(struct player *player, char *rest, struct error *error)
{
    const char *name = first_word(&rest);
    enum control control = 0;
    long value;

    while (trace_control_name(control) && strcmp(trace_control_name(control), name) != 0)
        control++;
    if (!trace_control_name(control) || !text_to_long(text_trim(rest), &value) || value < 0 ||
        value > 1000)
        return error_set(error, "unknown control");
    tell(player, player->now, "control:", name);
    driver_control(player->driver, control, (int)value, player->now);
    return true;
}

static bool play_heading(struct player *player, const char *word, char *rest, struct error *error)
{
    struct machine *machine = &player->machine;
    long nonce;

    if (strcmp(word, "set") == 0) {
        const char *key = first_word(&rest);
        text_unescape(rest);
        return settings_set(&machine->settings, key, rest, error);
    }
    if (strcmp(word, "open") != 0 || !text_to_long(text_trim(rest), &nonce))
        return error_set(error, "expected \"set\" or \"open\"");
    player->driver =
        driver_open(machine->protocol, &machine->settings, (uint32_t)nonce, player->now, error);
    player->log.protocol = machine->protocol;
    tell(player, player->now, "machine:", machine->protocol->name);
    return player->driver != NULL;
}

/* Seconds with a point, to the nanosecond: a double would round a long trace's times. */
static bool read_time(const char *text, nanos *time)
{
    size_t whole = strspn(text, "0123456789");
    const char *fraction = text + whole + 1;

    if (whole < 1 || whole > 9 || text[whole] != '.' || fraction[strspn(fraction, "0123456789")])
        return false;
    *time = strtol(text, NULL, 10) * SECOND;
    for (nanos weight = SECOND / 10; *fraction && weight; weight /= 10)
        *time += (*fraction++ - '0') * weight;
    return true;
}

static bool play_line(struct player *player, char *rest, struct error *error)
{
    nanos time;

    if (!read_time(first_word(&rest), &time))
        return error_set(error, "expected a time, such as 1.250");

    const char *word = first_word(&rest);
    if (strcmp(word, "machine") == 0) {
        end_part(player);
        player->now = time;
        return machine_choose(&player->machine, &(struct machine_choice){.name = text_trim(rest)},
                              job_types_declare, error);
    }
    player->now = MAX_OF(player->now, time);
    if (!player->machine.protocol)
        return error_set(error, "expected \"machine\"");
    if (!player->driver)
        return play_heading(player, word, rest, error);
    if (strcmp(word, ">") == 0 || strcmp(word, "<") == 0 || strcmp(word, "raw") == 0)
        return play_bytes(player, word, rest, error);
    if (strcmp(word, "ask") == 0)
        return play_request(player, rest, error);
    if (strcmp(word, "control") == 0)
        return play_control(player, rest, error);
    if (strcmp(word, "tick") == 0)
        driver_tick(player->driver, player->now);
    else if (strcmp(word, "withdraw") == 0)
        driver_withdraw(player->driver);
    else
        return error_set(error, "unknown entry \"%.20s\"", word);
    return true;
}

static bool read_version(const char *line, long *version, struct error *error)
{
    if (!text_starts_with(line, TRACE_MAGIC) || !text_to_long(line + strlen(TRACE_MAGIC), version))
        return error_set(error, "not a trace: it does not begin with \"" TRACE_MAGIC "1\"");
    return (*version >= 1 && *version <= TRACE_VERSION) ||
           error_set(error, "trace version %ld needs a later jogdeck", *version);
}

static bool play_lines(struct player *player, struct error *error)
{
    struct lines *trace = player->trace;

    for (char *line; (line = lines_next(trace)); player->begun = true) {
        /* A process that was killed may have left half a line. */
        if (!(player->begun ? play_line(player, line, error) || trace->torn
                            : read_version(line, &player->result->version, error))) {
            error_prefix(error, "%s:%ld: ", trace->name, trace->number);
            return false;
        }
        tell_messages(player);
        tell_events(player);
    }
    return true;
}

bool replay(struct lines *trace, FILE *out, struct replay_result *result, struct error *error)
{
    struct player player = {.trace = trace, .out = out, .result = result};

    *result = (struct replay_result){0};
    bool ok = play_lines(&player, error);
    while (ok && trace->fd >= 0)
        ok = lines_read(trace, error) && play_lines(&player, error);
    end_part(&player);
    return ok && (player.begun || error_set(error, "%s:1: not a trace: it is empty", trace->name));
}
