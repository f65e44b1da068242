/* The work that is under way: whether it has come to rest, and its end. */
#include <string.h>

#include "base/text.h"
#include "protocols/grbl/host/host.h"

bool grbl_suspended(const struct grbl *grbl)
{
    enum grbl_state state = grbl->status.state;

    return state == GRBL_HELD || state == GRBL_DOOR_OPEN || state == GRBL_SLEEP ||
           state == GRBL_TOOL;
}

bool grbl_at_rest(const struct grbl *grbl)
{
    return grbl_steady(grbl) && !grbl->talk.count && !grbl_suspended(grbl);
}

const char *grbl_typed_text(const struct request *request)
{
    if (request->kind == REQUEST_ACTION && request->action.index < ACTION_TOUCH)
        return request->action.index == ACTION_HOME ? "$H" : "$X";
    if (request->kind == REQUEST_BLOCK && text_same(request->text, "$H"))
        return "$H";
    return request->kind == REQUEST_LINE ? request->text : NULL;
}

bool grbl_streams(const struct request *request)
{
    return request && (request->kind == REQUEST_BLOCK || request->kind == REQUEST_FEED);
}

bool grbl_is_realtime(const char *text)
{
    return text[0] && !text[1] && strchr("?!~", text[0]);
}

void grbl_survey_open(struct grbl *grbl, unsigned questions)
{
    grbl->survey.open |= questions;
    grbl->survey.tries = 0;
    grbl->survey.judged = false;
}

void grbl_finish(struct grbl *grbl)
{
    grbl->progress = (struct progress){0};
    grbl->test_until = 0;
    driver_done(&grbl->base);
}

void grbl_drop_work(struct grbl *grbl)
{
    struct talk *talk = &grbl->talk;

    grbl->progress = (struct progress){0};
    grbl->order.active = grbl->lifts = false;
    grbl->jog = (struct jog){0};
    grbl->stream.count = grbl->stream.answered = grbl->stream.passed = 0;
    grbl->stream.polled = grbl->stream.delivered = 0;
    grbl->stream.gone = grbl->stream.reached = 0;
    grbl->strayed = 0;
    grbl->test_until = 0;
    for (size_t i = 0; i < talk->count; i++)
        talk->owed[(talk->first + i) % MOST_OWED].sender = BY_NOBODY;
}
