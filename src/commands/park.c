/* :park */
#include <ctype.h>

#include "base/mem.h"
#include "base/text.h"
#include "commands/command.h"
#include "jobs/tool_change.h"
#include "session/setup.h"

#define KEY "park.positions"
#define MOST_PARKS 16

/* For each, a name and its machine position in x and y. */
struct parks {
    char text[1024];
    char *words[3 * MOST_PARKS];
    int count;
};

static bool read_parks(const struct session *session, struct parks *parks, struct error *error)
{
    const char *text = settings_text(session_settings(session), 0, KEY);

    text_copy(parks->text, sizeof parks->text, text ? text : "");
    parks->count = text_split(parks->text, parks->words, COUNT_OF(parks->words));
    return (parks->count >= 0 && parks->count % 3 == 0) ||
           error_set(error, KEY " is a name, x and y for each of at most %d", MOST_PARKS);
}

static bool aim(const struct session *session, const struct parks *parks, const char *name,
                struct request *move, struct error *error)
{
    const struct driver *driver = session_driver(session);
    struct length length;
    int at = 0;

    while (at < parks->count && !text_same(parks->words[at], name))
        at += 3;
    if (at == parks->count)
        return error_set(error, "no position is called \"%.20s\": :park NAME here names this one",
                         name);
    move->axes = PLANE_AXES;
    for (int axis = 0; axis < 2; axis++)
        if (!length_parse(parks->words[at + 1 + axis], &length, error) ||
            !length_to_steps(length, driver->setup[axis].steps_per_mm, &move->target[axis], error))
            return false;
    return true;
}

static bool name_here(struct session *session, const struct parks *parks, const char *name,
                      struct error *error)
{
    const struct driver *driver = session_driver(session);
    struct buffer text = {0};
    int others = 0;

    for (size_t i = 0; name[i] || !i; i++)
        if (!isalnum((unsigned char)name[i]) || i == 20)
            return error_set(error, "a name is up to 20 letters and digits");
    for (int at = 0; at < parks->count; at += 3) {
        if (text_same(parks->words[at], name))
            continue;
        buffer_printf(&text, "%s %s %s ", parks->words[at], parks->words[at + 1],
                      parks->words[at + 2]);
        others++;
    }
    buffer_printf(&text, "%s %.4fmm %.4fmm", name,
                  driver->state.axes[0].position / driver->setup[0].steps_per_mm,
                  driver->state.axes[1].position / driver->setup[1].steps_per_mm);

    bool ok = (others < MOST_PARKS || error_set(error, "%d names are the most", MOST_PARKS)) &&
              setup_set(session, KEY, buffer_text(&text), error);
    if (ok)
        session_say(session, MESSAGE_NOTICE, KEY " = %s", buffer_text(&text));
    buffer_free(&text);
    return ok;
}

static bool run_park(struct session *session, int count, char **words, struct error *error)
{
    const struct driver *driver = session_driver(session);
    struct request way[2];
    struct parks parks;

    if (count == 2 && !text_same(words[1], "here"))
        return error_set(error, "usage: :park [NAME [here]]");
    if (!session_need_position(session, error) || (count && !read_parks(session, &parks, error)))
        return false;
    if (count == 2)
        return name_here(session, &parks, words[0], error);
    tool_change_way(driver, driver->state.axes[Z_AXIS].origin, driver->state.axes[Z_AXIS].position,
                    way);
    return (!count || aim(session, &parks, words[0], &way[1], error)) &&
           driver_check(driver, &way[1], error) &&
           command_submit(session, (struct request){.kind = REQUEST_TOOL}, error) &&
           (!way[0].axes || command_submit(session, way[0], error)) &&
           (!way[1].axes || command_submit(session, way[1], error));
}

const struct command park_commands[] = {
    {"park", "[NAME [here]]", "lift z, and go to where tools are changed, or to a named position",
     0, 2, WHEN_AT_REST, run_park, CAN_TOUCH},
    {0},
};
