/* Lines in, each to whom it concerns. */
#include <string.h>

#include "base/text.h"
#include "protocols/grbl/host/host.h"

static void hear_refusal(struct grbl *grbl, enum sender sender, int number)
{
    bool meant = number == GRBL_JOG_TRAVEL || number == GRBL_LOCKED || number == GRBL_NOT_IDLE;
    struct error cause;

    error_format(&cause, "error:%d, %s", number, grbl_family_error(grbl->facts.family, number));
    if (sender == BY_STREAM) {
        grbl_stream_fail(grbl, grbl->stream.answered, cause.text);
    } else if (meant || (sender == BY_ORDER && grbl->order.foreign)) {
        grbl_abort(grbl, "%s", cause.text);
    } else if (sender == BY_TAG && !grbl->stream.count) {
        grbl->tag_refusals++;
        grbl->tagged = false;
    } else if (sender != BY_TAG && grbl_can_repeat(grbl)) {
        grbl->order.refusal = number;
    } else {
        grbl_abort(grbl, "a line was damaged on its way (%s); check the cable", cause.text);
    }
}

/* Of a line that was sent raw, or by an earlier process, or that a bad byte has cut in two. */
static void hear_stray_answer(struct grbl *grbl, int number)
{
    if (grbl->base.state.link != LINK_READY)
        return;
    if (!grbl->order.active && !grbl->stream.count)
        grbl_survey_open(grbl, SURVEY_ALL);
    else if (number)
        hear_refusal(grbl, BY_NOBODY, number);
}

static void hear_answer(struct grbl *grbl, int number)
{
    struct talk *talk = &grbl->talk;
    struct owed owed = talk->owed[talk->first];

    grbl->alike = 0;
    if (!talk->count) {
        hear_stray_answer(grbl, number);
        return;
    }
    talk->first = (talk->first + 1) % MOST_OWED;
    talk->bytes -= owed.size;
    talk->idle_since = grbl->now;
    talk->idle_reports = 0;
    talk->hush_until = 0;
    if (--talk->count == 0 && !grbl->jog.active)
        grbl_ask_afresh(grbl);

    if (owed.sender == BY_SURVEY)
        grbl_survey_answered(grbl, number);
    else if (owed.sender == BY_USER)
        grbl_typed_answered(grbl, number);
    else if (number && owed.sender != BY_NOBODY)
        hear_refusal(grbl, owed.sender, number);
    else if (owed.sender == BY_STREAM)
        grbl_stream_answered(grbl);
    else if (owed.sender == BY_TAG)
        grbl->tag_refusals = 0;
    else if (grbl->jog.released && grbl->jog.active)
        grbl_cancel_jog(grbl); /* that segment may have come after the cancel */
}

static bool is_news(const char *message)
{
    return *message && strcmp(message, "Pgm End") != 0 && !strstr(message, "Unlocked") &&
           strcmp(message, "Restoring spindle") != 0;
}

static void hear_text(struct grbl *grbl, const char *line, const struct grbl_reply *reply)
{
    const struct talk *talk = &grbl->talk;
    enum sender sender = talk->count ? talk->owed[talk->first].sender : BY_NOBODY;

    if (reply->kind == REPLY_PROBE && sender != BY_SURVEY)
        grbl_note_contact(&grbl->facts, reply);
    if (sender == BY_USER)
        driver_say(&grbl->base, EVENT_OUTPUT, "%s", line);
    else if (reply->kind == REPLY_MESSAGE && is_news(reply->text) && sender != BY_SURVEY &&
             !grbl->reset_asked && grbl->known)
        driver_say(&grbl->base, EVENT_NOTICE, "the controller says: %s", reply->text);
    else if (sender == BY_SURVEY)
        grbl_survey_hear(grbl, line, reply);
    else if (sender == BY_MODE_CHECK && reply->kind == REPLY_MODES)
        grbl_stream_check_modes(grbl, reply->text);
    else if (grbl->stream.count && reply->kind == REPLY_MODES &&
             !grbl->facts.family->speaks_unasked)
        grbl_abort(grbl, "the answers are out of step: a line or its answer was lost on the way");
}

static void hear_line(struct grbl *grbl, const char *line)
{
    struct grbl_reply reply;

    grbl_decode(line, &reply);

    /* The port may have been opened in the middle of the first line, which is no damage. */
    bool is_first = grbl->phase == PHASE_CALLING && !*grbl->talk.clues.line;
    grbl->base.state.errors += reply.damaged && !is_first;
    if (is_first && reply.kind != REPLY_STATUS)
        text_copy(grbl->talk.clues.line, sizeof grbl->talk.clues.line, line);

    if (reply.kind == REPLY_STATUS) {
        if (grbl->progress.shows_report)
            driver_say(&grbl->base, EVENT_OUTPUT, "%s", line);
        grbl->progress.shows_report = false;
        grbl_hear_status(grbl, &reply.status);
    } else if (reply.kind == REPLY_BANNER) {
        grbl_hear_banner(grbl, line);
    } else if (reply.kind == REPLY_ALARM) {
        grbl_hear_alarm(grbl, reply.number);
    } else if (grbl->phase != PHASE_WORKING) {
        return;
    } else if (reply.kind == REPLY_OK || reply.kind == REPLY_ERROR) {
        if (grbl->homing || grbl->talk.hush_until)
            grbl->talk.heard_at = grbl->now;
        hear_answer(grbl, reply.number);
    } else {
        hear_text(grbl, line, &reply);
    }
}

void grbl_receive(struct driver *driver, const uint8_t *bytes, size_t size)
{
    struct grbl *grbl = (struct grbl *)driver;
    struct talk *talk = &grbl->talk;

    grbl_keep_time(grbl);
    grbl->only_heard = true;
    for (size_t i = 0; i < size; i++) {
        bool ends = bytes[i] == '\r' || bytes[i] == '\n';
        bool printable = bytes[i] >= ' ' && bytes[i] <= '~';

        talk->clues.bytes++;
        talk->clues.garbled += !ends && !printable;
        if (!ends && talk->length < sizeof talk->line - 1)
            talk->line[talk->length++] = printable ? (char)bytes[i] : '?';
        if (!ends || !talk->length)
            continue;
        talk->line[talk->length] = 0;
        talk->length = 0;
        grbl->only_heard = false;
        hear_line(grbl, talk->line);
    }
}
