#include "cli/remote.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/file.h"
#include "base/spool.h"
#include "cli/person.h"
#include "client/channel.h"
#include "formats/lines.h"
#include "session/signals.h"

#define STOP_PATIENCE_MS 10000

/* The ids of requests, beside the script's line numbers. */
enum { ID_PERSON = -1, ID_FINISH = -2, ID_STOP = -3 };

struct player {
    struct channel channel;
    struct lines lines;
    struct spool *output; /* a reader that takes nothing must not keep Ctrl-C from being heard */
    struct person person;
    bool agrees, simulated;
    bool awaits; /* the answer to a line, or to the finish */
    bool finished, failed;
    int signal;
};

static bool reach(struct channel *channel, const char *path)
{
    char cause[4096];

    *channel = (struct channel){.fd = jogdeck_reach(path, cause, sizeof cause)};
    if (channel->fd < 0)
        fprintf(stderr, "%s\n", cause);
    return channel->fd >= 0;
}

static void say(struct player *player, int fd, const char *text)
{
    spool_add(player->output, fd, text, strlen(text));
    spool_add(player->output, fd, "\n", 1);
}

static void fail(struct player *player, const char *cause)
{
    struct error error;

    error_format(&error, "%s:%ld: %s", player->lines.name,
                 player->lines.number ? player->lines.number : 1, cause);
    if (!player->failed)
        say(player, STDERR_FILENO, error.text);
    player->failed = true;
}

static void hear_event(struct player *player, const json_t *event)
{
    const char *name = jogdeck_text(event, "event"), *text = jogdeck_text(event, "text");
    const char *phase = jogdeck_text(event, "phase");

    if (!strcmp(name, "message")) {
        say(player, strcmp(jogdeck_text(event, "kind"), "output") ? STDERR_FILENO : STDOUT_FILENO,
            text);
    } else if (!strcmp(name, "progress") && strcmp(phase, "asking") != 0) {
        person_close(&player->person);
    } else if (!strcmp(name, "question") && json_is_true(json_object_get(event, "yours"))) {
        say(player, STDERR_FILENO, text);
        say(player, STDERR_FILENO, "then press Enter, or :resume in an attached panel");
        if (player->person.fd < 0 &&
            !person_open(&player->person, strcmp(player->lines.name, "-") != 0))
            fail(player, PERSON_ABSENT);
    }
}

static void hear(struct player *player, json_t *message)
{
    const json_t *output = json_object_get(message, "output");
    json_int_t id = json_integer_value(json_object_get(message, "id"));
    bool refused = json_is_false(json_object_get(message, "ok"));

    for (size_t i = 0; i < json_array_size(output); i++)
        say(player, STDOUT_FILENO, json_string_value(json_array_get(output, i)));
    if (json_object_get(message, "event"))
        hear_event(player, message);
    else if (refused && id == ID_PERSON)
        say(player, STDERR_FILENO, jogdeck_text(message, "error"));
    else if (refused)
        fail(player, jogdeck_text(message, "error"));
    if (!json_object_get(message, "event") && id != ID_PERSON)
        player->awaits = false;
    player->finished |= id == ID_FINISH || (!refused && json_object_get(message, "ends"));
    player->simulated |= json_is_null(json_object_get(message, "port"));
    json_decref(message);
}

static void hear_person(struct player *player)
{
    enum answer answer = person_read(&player->person);
    const char *line = answer == ANSWER_GO_ON ? ":resume" : player->person.line;

    if (answer == ANSWER_GONE)
        fail(player, PERSON_ABSENT);
    else if (answer == ANSWER_GO_ON || answer == ANSWER_COMMAND)
        jogdeck_send(&player->channel, json_pack("{siss}", "id", ID_PERSON, "command", line),
                     false);
    else if (answer == ANSWER_TEXT)
        say(player, STDERR_FILENO, "Enter alone goes on; commands begin with a colon");
    if (answer == ANSWER_GO_ON)
        person_close(&player->person);
}

static void turn(struct player *player)
{
    struct pollfd polls[] = {{player->channel.fd, POLLIN, 0},
                             {signals_fd(), POLLIN, 0},
                             {player->awaits ? -1 : player->lines.fd, POLLIN, 0},
                             {player->person.fd, POLLIN, 0}};
    struct error error;

    if (spool_flush(player->output, STDOUT_FILENO)) {
        fail(player, "cannot write to standard output");
        return;
    }
    poll(polls, 4, -1);
    if ((player->signal = signals_take_urgent())) {
        error_format(&error, "%s by a signal (%s)", player->signal == SIGHUP ? "left" : "stopped",
                     strsignal(player->signal));
        fail(player, error.text);
    }
    if (polls[2].revents && !lines_read(&player->lines, &error)) {
        say(player, STDERR_FILENO, error.text);
        player->failed = true;
    }
    if (polls[3].revents && !player->failed)
        hear_person(player);
    for (json_t *message; (message = jogdeck_receive(&player->channel, 0));)
        hear(player, message);
    if (player->channel.ended && !player->finished)
        fail(player, "the session has ended");
}

static void ask(struct player *player, json_t *request)
{
    player->awaits = true;
    jogdeck_send(&player->channel, request, false);
    while (player->awaits && !player->failed)
        turn(player);
}

/* Stops what this script has begun, but not what another client has. */
static void give_up(struct player *player)
{
    bool confirmed = false;

    jogdeck_send(&player->channel, json_pack("{siss}", "id", ID_STOP, "finish", "stop"), false);
    for (json_t *answer; (answer = jogdeck_receive(&player->channel, STOP_PATIENCE_MS));) {
        bool is_it = json_integer_value(json_object_get(answer, "id")) == ID_STOP;
        confirmed = is_it && json_is_true(json_object_get(answer, "ok"));
        json_decref(answer);
        if (is_it)
            break;
    }
    if (!confirmed)
        say(player, STDERR_FILENO, STOP_UNCONFIRMED);
}

static void play(struct player *player)
{
    ask(player, jogdeck_greeting("a script"));

    bool agrees = player->agrees || player->simulated;
    ask(player, json_pack("{si sb sb s[ss*s*]}", "id", 0, "keep", true, "yes", agrees, "events",
                          "message", agrees ? NULL : "question", agrees ? NULL : "progress"));
    while (!player->failed && !player->finished) {
        const char *line = lines_next(&player->lines);
        if (line && strlen(line) > COMMAND_LIMIT)
            fail(player, "the line is too long");
        else if (line)
            ask(player,
                json_pack("{sIss}", "id", (json_int_t)player->lines.number, "command", line));
        else if (player->lines.fd < 0)
            ask(player, json_pack("{siss}", "id", ID_FINISH, "finish", "wait"));
        else
            turn(player);
    }
    /* A lost terminal is a lost client, and the machine file says what a job does then. */
    if (player->failed && player->signal != SIGHUP && !player->channel.ended)
        give_up(player);
}

enum exit_status remote_play(const char *socket_path, const char *script, bool agrees)
{
    struct player player = {.agrees = agrees, .person.fd = -1};
    struct error error;

    if (!lines_open(&player.lines, script, &error)) {
        lines_close(&player.lines);
        return cli_fail(&error);
    }
    player.failed = !reach(&player.channel, socket_path);
    if (!player.failed) {
        signals_install();
        player.output = spool_open();
        play(&player);
        jogdeck_hang_up(&player.channel);
        spool_wait(player.output, player.signal ? SECOND : NEVER);
        player.failed |= spool_flush(player.output, STDOUT_FILENO) != 0;
        spool_close(player.output, -1);
    }
    person_close(&player.person);
    lines_close(&player.lines);
    return player.failed ? EXIT_FAILED : EXIT_DONE;
}

/* One direction of the relay. */
struct lane {
    int from, to;
    char bytes[4096];
    size_t size, sent;
};

static struct pollfd lane_poll(const struct lane *lane)
{
    return lane->sent < lane->size ? (struct pollfd){lane->to, POLLOUT, 0}
                                   : (struct pollfd){lane->from, POLLIN, 0};
}

/* False at its end. */
static bool lane_move(struct lane *lane)
{
    bool writes = lane->sent < lane->size;
    ssize_t moved =
        writes ? file_write_now(lane->to, lane->bytes + lane->sent, lane->size - lane->sent)
               : read(lane->from, lane->bytes, sizeof lane->bytes);

    if (moved <= 0)
        return moved < 0 && (errno == EAGAIN || errno == EINTR);
    lane->sent = writes ? lane->sent + (size_t)moved : 0;
    lane->size = writes ? lane->size : (size_t)moved;
    return true;
}

enum exit_status remote_relay(const char *socket_path, bool agrees)
{
    struct channel channel;
    json_t *greeting = jogdeck_greeting("a program");

    json_object_set_new(greeting, "yes", json_boolean(agrees));
    if (!reach(&channel, socket_path)) {
        json_decref(greeting);
        return EXIT_FAILED;
    }
    jogdeck_send(&channel, greeting, false);
    json_decref(jogdeck_receive(&channel, -1));

    struct lane up = {.from = STDIN_FILENO, .to = channel.fd};
    struct lane down = {.from = channel.fd, .to = STDOUT_FILENO};
    for (bool goes_on = true; goes_on;) {
        struct pollfd polls[] = {lane_poll(&up), lane_poll(&down)};
        poll(polls, 2, -1);
        if (polls[0].revents && !lane_move(&up)) {
            shutdown(channel.fd, SHUT_WR);
            up = (struct lane){.from = -1};
        }
        goes_on = !polls[1].revents || lane_move(&down);
    }
    jogdeck_hang_up(&channel);
    if (up.from >= 0)
        fprintf(stderr, "the session has ended\n");
    return up.from < 0 ? EXIT_DONE : EXIT_FAILED;
}
