/* Making the holes and slots of a list. */
#include <string.h>

#include "base/text.h"
#include "commands/command.h"
#include "commands/placing.h"
#include "jobs/drill/bits.h"
#include "jobs/drill/drill.h"
#include "jobs/drill/milling.h"
#include "session/job_host.h"
#include "session/setup.h"

/* Removes "--order NAME" or "--order=NAME" from the words. */
static bool take_order(int *count, char **words, enum drill_order *order, struct error *error)
{
    int kept = 0;

    for (int i = 0; i < *count; i++) {
        const char *name = strchr(words[i], '=');
        if (text_same(words[i], "--order"))
            name = ++i < *count ? words[i] : "";
        else if (name && text_starts_with(words[i], "--order="))
            name++;
        else
            name = NULL;
        if (!name)
            words[kept++] = words[i];
        else if (!drill_order_parse(name, order))
            return error_set(error, "--order is one of " DRILL_ORDER_NAMES);
    }
    *count = kept;
    return true;
}

/* The same summary as on loading a file, since the list may have been edited. */
static void say_list(struct session *session)
{
    const struct workpiece *workpiece = session_work(session);
    const char *format = workpiece->report.format;
    struct box box = holes_bounds(&workpiece->holes);

    session_say(session, MESSAGE_NOTICE, "%s%s%zu hole%s, %s", format, *format ? ": " : "",
                workpiece->holes.count, workpiece->holes.count == 1 ? "" : "s",
                SHOWN("%.1f x %.1f mm", box.high.x - box.low.x, box.high.y - box.low.y));
}

static void say_bits(struct session *session, const struct bits *bits, const struct holes *holes,
                     enum message_kind kind)
{
    struct buffer text = {0};

    bits_describe(bits, holes, kind != MESSAGE_OUTPUT, message_unit(kind), &text);
    if (text.size)
        session_say_lines(session, kind, buffer_text(&text));
    buffer_free(&text);
}

static bool start_shares(struct session *session, struct shares *shares,
                         struct drill_options options, struct error *error)
{
    const struct mounting *mounting = &session_work(session)->mounting;
    struct transform transform;

    if (!placing_transform(session, WORK_HOLES, &transform, error) ||
        (!options.dry && !mounting_check_map(mounting, WORK_HOLES, session_driver(session), error)))
        return false;
    placing_say(session, WORK_HOLES, MESSAGE_NOTICE, NULL);
    align_holes(&shares->drilled, &transform);
    align_holes(&shares->chained, &transform);
    options.levelling = options.dry ? NULL : &mounting->levelling;
    options.chained = &shares->chained;

    struct record *record = job_host_begin(session, &drill_job);
    if (drill_describe(&record->log, session_driver(session), &shares->drilled, options, error))
        return job_host_start(session, record, options.dry, error);
    record_free(record);
    return false;
}

static bool start(struct session *session, struct drill_options options, bool slots,
                  struct error *error)
{
    struct holes holes = session_work(session)->holes;
    struct shares shares = {0};
    struct bits bits;

    holes.slot_count = slots ? holes.slot_count : 0;
    if (!bits_read(session_settings(session), &bits, error))
        return false;
    say_bits(session, &bits, &holes, MESSAGE_NOTICE);
    bits_share(&bits, &holes, &shares);
    if (shares.milled.count || shares.milled.slot_count)
        session_say(session, MESSAGE_NOTICE, "what is milled waits for :mill");

    bool ok = start_shares(session, &shares, options, error);
    shares_free(&shares);
    return ok;
}

static bool run_drill(struct session *session, int count, char **words, struct error *error)
{
    const struct placement *placement =
        mounting_placement(&session_work(session)->mounting, WORK_HOLES);
    struct drill_options options = {.dry = command_flag(&count, words, "--dry")};
    bool mirror = command_flag(&count, words, "--mirror");
    bool corner = command_flag(&count, words, "--corner");
    bool slots = !command_flag(&count, words, "--no-slots");

    enum wait may = command_may_start(session, options.dry, error);
    if (may != WAIT_OVER)
        return may == WAIT_MORE;
    if (!take_order(&count, words, &options.order, error))
        return false;
    if (count && command_prepares(session))
        return command_load_holes(session, count, words, error) && command_postpone(session);
    if (!session_work(session)->holes.count && !session_work(session)->holes.slot_count && count)
        return error_set(error, "%s: there are no holes to drill",
                         session_work(session)->holes_name);
    if (!session_work(session)->holes.slot_count && !placing_need_holes(session, error))
        return false;
    if (!count)
        say_list(session);
    /* A second file may be for the same board or for the next, and a wrong guess ruins it. */
    if (count && session_work(session)->mounting.just_dropped && !mirror && !corner)
        return error_set(error, "loaded, but not drilled: the list before it was aligned or moved. "
                                "For the same board, :align keep; then :drill");
    return placing_set_sides(session, WORK_HOLES, holes_bounds(&session_work(session)->holes),
                             mirror || placement->mirrored, corner || placement->cornered, error) &&
           start(session, options, slots, error);
}

static bool start_milling(struct session *session, const struct holes *milled,
                          struct cut_options options, struct error *error)
{
    struct buffer text = {0};

    if (!milled->count && !milled->slot_count)
        return error_set(error,
                         "there is nothing to mill: :bits shows what each size is made with");
    if (!placing_for_cut(session, WORK_HOLES, &options, error))
        return false;
    placing_say(session, WORK_HOLES, MESSAGE_NOTICE, NULL);
    milling_write(session_settings(session), milled, &text);

    struct record *record = job_host_begin(session, &cut_job);
    cut_describe(&record->log, session_driver(session), buffer_text(&text), &options);
    buffer_free(&text);
    return job_host_start(session, record, options.dry, error);
}

static bool run_mill(struct session *session, int count, char **words, struct error *error)
{
    struct cut_options options = {"(milling)", .dry = command_flag(&count, words, "--dry")};
    struct shares shares = {0};
    struct bits bits;

    if (count)
        return error_set(error, "usage: :mill [--dry]");
    if (!bits_read(session_settings(session), &bits, error))
        return false;
    if (bits.cutter == 0)
        return error_set(error, "say which end mill is fitted, as in :set mill.cutter_mm 1");

    enum wait may = command_may_start(session, options.dry, error);
    if (may != WAIT_OVER)
        return may == WAIT_MORE;
    bits_share(&bits, &session_work(session)->holes, &shares);

    bool ok = start_milling(session, &shares.milled, options, error);
    shares_free(&shares);
    return ok;
}

static bool run_bits(struct session *session, int count, char **words, struct error *error)
{
    struct buffer sizes = {0};
    struct bits bits;

    for (int i = 0; i < count && !text_same(words[0], "any"); i++)
        buffer_printf(&sizes, "%s%s", i ? " " : "", words[i]);

    bool ok = !count || (bits_parse(buffer_text(&sizes), &bits, error) &&
                         setup_set(session, "drill.bits", buffer_text(&sizes), error));
    buffer_free(&sizes);
    if (!ok || !bits_read(session_settings(session), &bits, error))
        return false;
    session_say(session, MESSAGE_OUTPUT, "bits: %s",
                bits.count ? settings_text(session_settings(session), 0, "drill.bits") : "any");
    say_bits(session, &bits, &session_work(session)->holes, MESSAGE_OUTPUT);
    return true;
}

const struct command drill_commands[] = {
    {"drill", "[FILE] [--dry] [--corner] [--mirror] [--no-slots] [--order " DRILL_ORDER_NAMES "]",
     "drill the holes, and go back to the work zero", 0, 24, WHEN_AT_REST, run_drill, CAN_DRILL},
    {"bits", "[SIZE... | any]", "say which bits you own; show which makes each size", 0, MOST_BITS,
     WHEN_DUE, run_bits, CAN_DRILL},
    {"mill", "[--dry]", "mill the slots, and the holes that no bit fits", 0, 1, WHEN_AT_REST,
     run_mill, CAN_STREAM},
    {0},
};
