#include "panels/widgets/messages.h"

#include <string.h>

#include "base/mem.h"

/* What comes after this much quiet is news, and replaces what was shown. */
#define SAME_BREATH (2 * SECOND)
#define READ_BY (6 * SECOND)

/* NULL once it has been dropped. */
static const struct message *message_at(const struct messages *messages, size_t index)
{
    bool kept = index < messages->total && messages->total - index <= MESSAGES_KEPT;

    return kept ? &messages->ring[index % MESSAGES_KEPT] : NULL;
}

static void keep(struct messages *messages, const char *text, enum style style, bool is_command)
{
    struct message *message = &messages->ring[messages->total++ % MESSAGES_KEPT];

    free(message->text);
    *message = (struct message){mem_string(text), style, is_command, false};
    if (messages->total - messages->fresh > MESSAGES_KEPT)
        messages->fresh++;
}

void messages_add(struct messages *messages, enum message_kind kind, const char *text)
{
    const struct message *last = message_at(messages, messages->total - 1);
    bool is_output = kind == MESSAGE_OUTPUT;
    nanos now = clock_now();

    if (!is_output && now - messages->latest > SAME_BREATH)
        messages->fresh = messages->total;
    messages->latest = now;
    if (!is_output && last && !last->is_command && !last->is_withdrawn &&
        strcmp(last->text, text) == 0)
        messages->fresh = MIN_OF(messages->fresh, messages->total - 1);
    else
        keep(messages, text,
             is_output               ? STYLE_PLAIN
             : kind == MESSAGE_ERROR ? STYLE_ERROR
                                     : STYLE_WARNING,
             false);
}

void messages_add_command(struct messages *messages, const char *text)
{
    keep(messages, text, STYLE_LABEL, true);
    messages->fresh = messages->total;
}

void messages_dismiss(struct messages *messages)
{
    messages->fresh = messages->total;
}

bool messages_show_error(const struct messages *messages)
{
    return messages->fresh < messages->total &&
           message_at(messages, messages->total - 1)->style == STYLE_ERROR;
}

void messages_age(struct messages *messages, nanos now)
{
    while (now - messages->latest > READ_BY && messages->fresh < messages->total &&
           message_at(messages, messages->fresh)->style == STYLE_WARNING)
        messages->fresh++;
}

void messages_withdraw(struct messages *messages, size_t from, size_t to)
{
    for (size_t i = MAX_OF(from, messages->fresh); i < MIN_OF(to, messages->total); i++) {
        struct message *message = &messages->ring[i % MESSAGES_KEPT];
        message->is_withdrawn |= message->style == STYLE_WARNING;
    }
}

static int draw_from(const struct messages *messages, struct rect area, int row)
{
    int rows = 0;

    for (size_t i = messages->fresh; i < messages->total; i++) {
        const struct message *message = message_at(messages, i);
        if (!message->is_withdrawn)
            rows += draw_wrapped(area, row + rows, message->style, message->text);
    }
    return rows;
}

int messages_rows(const struct messages *messages, int width)
{
    return draw_from(messages, (struct rect){.width = width}, 0);
}

void messages_draw(const struct messages *messages, struct rect area)
{
    int hidden = messages_rows(messages, area.width) - area.height;

    draw_fill(area, STYLE_PLAIN);
    if (hidden > 0 && area.height > 2)
        draw_text(cut_top(&area, 1), 0, 0, STYLE_FAINT, "(%d lines above: F7 shows them)",
                  ++hidden);
    draw_from(messages, area, area.height > 1 ? -MAX_OF(hidden, 0) : 0);
}

int messages_draw_log(const struct messages *messages, bool withdrawn_too, struct rect area,
                      int row)
{
    struct rect marks = cut_left(&area, 2);
    int rows = 0;

    for (size_t i = messages->total - MIN_OF(messages->total, MESSAGES_KEPT); i < messages->total;
         i++) {
        const struct message *message = message_at(messages, i);
        if (message->is_withdrawn && !withdrawn_too)
            continue;
        if (message->is_command)
            draw_text(marks, row + rows, 0, STYLE_LABEL, ">");
        rows += draw_wrapped(area, row + rows, message->style, message->text);
    }
    return rows;
}

void messages_free(struct messages *messages)
{
    for (size_t i = 0; i < MESSAGES_KEPT; i++)
        free(messages->ring[i].text);
}
