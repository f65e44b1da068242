#include "link/detection.h"

#include <string.h>

#include "base/mem.h"
#include "protocols/registry.h"

#define ROUNDS 2 /* opening the port may have reset the controller, which then misses the first */
#define SWITCHING_TIME (40 * MILLISECOND) /* for a new rate, and for what went at the old one */
#define TURNAROUND (5 * MILLISECOND)      /* a half-duplex board is deaf just after its answer */
#define LATENCY (150 * MILLISECOND)
#define ANSWER_CHARACTERS 12 /* after the question's own; a longer one must be quick */
#define MOST_QUESTIONS 2
#define MOST_HEARD 4096

/*
 * The shorter a question, the fewer bytes it can turn into at a wrong rate. So the short ones come
 * first, and a controller that knows one of them never hears the others.
 */
static bool comes_before(const struct signature *a, const struct signature *b)
{
    return a->size != b->size ? a->size < b->size : memcmp(a->bytes, b->bytes, a->size) > 0;
}

static const struct protocol *next_to_ask(const struct protocol *last)
{
    const struct protocol *each, *next = NULL;

    for (size_t i = 0; (each = registry_at(i)); i++)
        if (each->signature && (!last || comes_before(last->signature, each->signature)) &&
            (!next || comes_before(each->signature, next->signature)))
            next = each;
    return next;
}

static void switch_rate(struct detection *search, nanos now)
{
    search->line = search->asking->line;
    search->line.baud = search->asking->signature->rates[search->rate];
    search->questions = 0;
    buffer_add(&search->question, search->asking->signature->bytes,
               search->asking->signature->size);
    search->due = now + SWITCHING_TIME;
}

struct detection *detection_open(bool sets_rate, uint32_t nonce, nanos now)
{
    struct detection *search = mem_alloc(1, sizeof *search);

    search->sets_rate = sets_rate;
    search->nonce = nonce ? nonce : 1;
    search->asking = next_to_ask(NULL);
    switch_rate(search, now);
    return search;
}

void detection_close(struct detection *search)
{
    if (!search)
        return;
    buffer_free(&search->out);
    buffer_free(&search->question);
    buffer_free(&search->heard);
    free(search);
}

static void ask(struct detection *search, nanos now)
{
    size_t size = search->question.size;

    buffer_add(&search->out, search->question.data, size);
    buffer_clear(&search->question);
    buffer_clear(&search->heard);
    search->questions++;
    search->due =
        now + LATENCY + (nanos)(size + ANSWER_CHARACTERS) * line_character_time(&search->line);
}

static void move_on(struct detection *search, nanos now)
{
    const struct signature *signature = search->asking->signature;

    search->result.heard += search->heard.size;
    if (search->heard.size == signature->size &&
        memcmp(search->heard.data, signature->bytes, signature->size) == 0)
        search->result.echoed += signature->size;
    if (!search->sets_rate || !signature->rates[++search->rate]) {
        search->rate = 0;
        search->asking = next_to_ask(search->asking);
    }
    if (!search->asking && ++search->round < ROUNDS)
        search->asking = next_to_ask(NULL);
    if (search->asking)
        switch_rate(search, now);
    else
        search->due = NEVER;
}

void detection_tick(struct detection *search, nanos now)
{
    if (now < search->due)
        return;
    if (search->question.size)
        ask(search, now);
    else
        move_on(search, now);
}

void detection_receive(struct detection *search, const uint8_t *bytes, size_t size, nanos now)
{
    const struct protocol *each;
    struct buffer further = {0};

    if (search->due == NEVER || search->question.size || search->heard.size > MOST_HEARD)
        return;
    buffer_add(&search->heard, bytes, size);
    for (size_t i = 0; (each = registry_at(i)) && search->due != NEVER; i++) {
        if (!each->signature || each->signature->bytes != search->asking->signature->bytes)
            continue;
        buffer_clear(&further);
        if (each->signature->matches(&search->heard, search->nonce, &further)) {
            search->result.protocol = each;
            search->result.baud = search->sets_rate ? search->line.baud : 0;
            search->due = NEVER;
        }
    }
    if (search->due != NEVER && further.size && search->questions < MOST_QUESTIONS) {
        buffer_add(&search->question, further.data, further.size);
        search->result.heard += search->heard.size;
        search->due = now + TURNAROUND;
    }
    buffer_free(&further);
}

bool detection_explain(const struct detection_result *result, struct error *text)
{
    if (result->protocol && result->baud)
        error_format(text, "%s at %d baud", result->protocol->name, result->baud);
    else if (result->protocol)
        error_format(text, "%s at the server's baud rate", result->protocol->name);
    else if (!result->heard)
        error_format(text, "no answer at any baud rate: check the power and the cable; a "
                           "receive-only link cannot be found");
    else if (result->echoed * 2 > result->heard)
        error_format(text, "only our own bytes come back: the link is looped");
    else
        error_format(text, "something answers, but no controller that jogdeck knows, or not at a "
                           "usual baud rate");
    return result->protocol;
}
