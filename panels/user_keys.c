#include "panels/user_keys.h"

#include <stdio.h>
#include <string.h>

#include "panels/term/held_key.h"
#include "session/dispatch.h"

static bool acts_at_once(const struct session *session, const char *line)
{
    char name[32];

    snprintf(name, sizeof name, "%.*s", (int)strcspn(line + 1, " \t"), line + 1);

    const struct command *command = command_find(session, name);
    return command && command->when == WHEN_TYPED;
}

enum user_key_use user_keys_take(struct user_keys *keys, struct session *session, struct key key,
                                 const char **command)
{
    int code = key_binding(key);
    char name[16] = "?";

    if (code > K_F0)
        snprintf(name, sizeof name, "F%d", code - K_F0);
    else if (code < K_BACKSPACE)
        snprintf(name, sizeof name, code < ' ' ? "Ctrl-%c" : "%c", code < ' ' ? code + '@' : code);
    if (!(*command = automation_key(&session_machine(session)->automation, name)))
        return USER_KEY_UNBOUND;
    if (key_is_text(code))
        return USER_KEY_OFFERS;

    bool repeats =
        key.action == KEY_REPEATED || (code == keys->last && clock_now() - keys->at < FIRST_REPEAT);
    *keys = (struct user_keys){code, clock_now()};
    if (repeats)
        return USER_KEY_IGNORED;
    if (!session_active(session) || acts_at_once(session, *command))
        return USER_KEY_ENTERS;
    /* It would act later, when nobody expects it. */
    session_say(session, MESSAGE_NOTICE, "not while the machine is at work");
    return USER_KEY_IGNORED;
}
