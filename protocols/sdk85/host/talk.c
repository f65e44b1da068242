#include "protocols/sdk85/host/talk.h"

#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"

#define ANSWER_TIME (1500 * MILLISECOND) /* for each character; it takes 0.2 s at most */
#define LONGEST_TEXT 120

void talk_begin(struct talk *talk)
{
    talk->state = TALK_BUSY;
    talk->key_count = talk->sent = talk->matched = 0;
    talk->work_time = 0;
    buffer_clear(&talk->pattern);
    buffer_clear(&talk->heard);
}

void talk_free(struct talk *talk)
{
    buffer_free(&talk->pattern);
    buffer_free(&talk->heard);
}

void talk_keys(struct talk *talk, const char *format, ...)
{
    char keys[TALK_MOST_KEYS];

    FORMAT_INTO(keys, format);
    for (const char *key = keys; *key && talk->key_count < TALK_MOST_KEYS; key++) {
        talk->keys[talk->key_count++] = *key;
        talk_expect(talk, "%c%s", *key == KEY_ESCAPE ? '$' : *key, *key == '\r' ? "\n" : "");
    }
}

void talk_expect(struct talk *talk, const char *format, ...)
{
    char text[LONGEST_TEXT];

    FORMAT_INTO(text, format);
    buffer_add_text(&talk->pattern, text);
    talk->answer_ends[talk->key_count - 1] = talk->pattern.size;
}

bool talk_committed(const struct talk *talk)
{
    return talk->sent == talk->key_count;
}

bool ends_with_prompt(const struct buffer *text)
{
    size_t size = strlen(PROMPT);

    return text->size >= size && memcmp(text->data + text->size - size, PROMPT, size) == 0;
}

static bool is_owed_an_answer(const struct talk *talk)
{
    return talk->sent && talk->matched < talk->answer_ends[talk->sent - 1];
}

static bool match(struct talk *talk, char character)
{
    char expected = (char)talk->pattern.data[talk->matched];

    if (expected == ANY_TEXT[0]) {
        talk->matched += ends_with_prompt(&talk->heard);
        return talk->heard.size < LONGEST_TEXT;
    }
    talk->matched++;
    if (expected == ANY_DIGIT[0])
        return character && strchr("0123456789ABCDEF", character);
    return character == expected;
}

void talk_hear(struct talk *talk, char character, nanos now)
{
    talk->heard_at = now;
    if (talk->state != TALK_BUSY)
        return;
    buffer_add_byte(&talk->heard, (uint8_t)character);
    if (!is_owed_an_answer(talk) || !match(talk, character))
        talk->state = TALK_FAILED;
    else if (talk->matched == talk->pattern.size)
        talk->state = TALK_DONE;
}

nanos talk_tick(struct talk *talk, nanos now, struct buffer *out)
{
    if (!is_owed_an_answer(talk)) {
        if (now < talk->heard_at + talk->pause)
            return talk->heard_at + talk->pause;
        buffer_add_byte(out, (uint8_t)talk->keys[talk->sent++]);
        talk->sent_at = now;
    }
    nanos deadline = MAX_OF(talk->sent_at, talk->heard_at) + ANSWER_TIME +
                     (talk_committed(talk) ? talk->work_time : 0);
    if (now >= deadline)
        talk->state = TALK_FAILED;
    return deadline;
}
