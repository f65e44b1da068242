/* Reading a file into the workpiece. A worker does it, so a file may be loaded while a job runs. */
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "commands/command.h"
#include "commands/placing.h"
#include "formats/source_file.h"
#include "formats/textfile.h"

#define TRIAL_DPI 600 /* for --unscaled */

enum expected { EXPECT_ANY, EXPECT_HOLES, EXPECT_TEXT };

struct loading {
    struct command_task command;
    char *line;         /* of the command; or NULL */
    enum expected kind; /* once it is read, what it was */
    bool discards;      /* the editor's unsaved text */
    bool may_be_source; /* for a processor, and so perhaps from an old system's disk */
    bool unscaled;      /* the picture is read at a trial scale */
    struct hole_source source;
    struct holefile_options options;
    struct buffer text;
    struct holes holes;
    struct findings findings;
    struct holefile_report report;
};

/* The path, and the reader's flags around it. */
static bool read_words(int count, char **words, const char **path, struct loading *wanted,
                       struct error *error)
{
    char *flags = wanted->source.flags;

    *path = NULL;
    for (int i = 0, used; i < count; i += used) {
        used = holefile_option(&wanted->options, count - i, words + i, error);
        if (used < 0)
            return false;
        for (int k = i; k < i + used; k++)
            snprintf(flags + strlen(flags), sizeof wanted->source.flags - strlen(flags), " %s",
                     words[k]);
        if (used > 0)
            continue;
        if (*path || text_starts_with(words[i], "--"))
            return error_set(error, "\"%.60s\" is not understood; put a name with blanks in quotes",
                             words[i]);
        *path = words[i];
        used = 1;
    }
    return *path || error_set(error, "no file is named");
}

static bool parse(struct loading *loading, const struct buffer *bytes, struct error *error)
{
    const char *path = loading->command.path;

    if (loading->kind == EXPECT_ANY)
        loading->kind = holefile_recognise(bytes->data, bytes->size) ? EXPECT_HOLES : EXPECT_TEXT;
    if (loading->kind == EXPECT_HOLES) {
        /* A refusal has a result too: what the user can settle. */
        loading->source.refused =
            !holefile_inspect(path, bytes->data, bytes->size, &loading->options, &loading->holes,
                              &loading->findings, &loading->report, error);
        return true;
    }
    if (bytes->size > TEXT_LIMIT)
        return error_set(error, "%s: larger than the limit of %zu MB", path, TEXT_LIMIT >> 20);
    if (loading->may_be_source)
        return source_file_decode(path, bytes, &loading->text, error);
    return textfile_decode(path, bytes->data, bytes->size, &loading->text, error);
}

static bool read_file(struct task *task)
{
    struct loading *loading = (struct loading *)task;
    bool as_text = loading->kind == EXPECT_TEXT;
    struct buffer bytes = {0};

    loading->options.meter = &task->meter;
    if (!as_text && holefile_is_picture(loading->command.path)) {
        loading->kind = EXPECT_HOLES;
        loading->source.refused =
            !holefile_survey(loading->command.path, &loading->options, &loading->holes,
                             &loading->findings, &loading->report, &task->error);
        return true;
    }
    bool ok = file_read_vetted(loading->command.path, as_text ? TEXT_LIMIT : HOLEFILE_SIZE_LIMIT,
                               as_text ? textfile_vet : holefile_vet, &bytes, &task->error) &&
              parse(loading, &bytes, &task->error);
    buffer_free(&bytes);
    return ok;
}

static void release(struct task *task)
{
    struct loading *loading = (struct loading *)task;

    free(loading->line);
    buffer_free(&loading->text);
    holes_free(&loading->holes);
    findings_free(&loading->findings);
}

static bool take_holes(struct session *session, struct loading *loading, struct error *error)
{
    const struct holefile_report *report = &loading->report;
    struct workpiece *workpiece = session_edit(session);
    struct hole_source *source = &loading->source;
    struct review *review = &workpiece->review;
    struct error warning;

    text_copy(source->path, sizeof source->path, loading->command.path);
    source->scale_unknown = report->scale_unknown;
    source->readings = report->readings;
    source->serial = workpiece->source.serial + 1;
    workpiece->source = *source;
    if (source->refused) {
        *error = loading->command.task.error;
        return false;
    }
    workpiece_set_holes(workpiece, &loading->holes, loading->command.path);
    workpiece->report = *report;
    review_begin(review, &loading->findings);
    text_copy(review->flags, sizeof review->flags, source->flags);
    memcpy(review->dpi, report->dpi, sizeof review->dpi);
    review->unscaled = loading->unscaled && report->dpi[0] > 0;
    if (!review_need_scale(review, &warning)) {
        session_say(session, MESSAGE_NOTICE, "%s", warning.text);
        return true;
    }
    session_say(session, MESSAGE_NOTICE, "%s", report->summary);
    for (size_t i = 0; i < report->warning_count; i++)
        session_say(session, MESSAGE_NOTICE, "%s", report->warnings[i]);
    placing_say_dropped(session);
    return true;
}

static bool take_result(struct session *session, struct command_task *task, struct error *error)
{
    struct loading *loading = (struct loading *)task;

    if (loading->kind == EXPECT_HOLES)
        return take_holes(session, loading, error);

    bool is_for_all = document_sections(&(struct document){.text = loading->text},
                                        session_protocol(session), NULL) > AXIS_BIT(1);
    if (!loading->discards && (is_for_all ? workpiece_unsaved(session_work(session)) != NO_AXIS
                                          : session_work(session)->document.modified))
        return command_refuse_unsaved(session, loading->line, error);
    if (is_for_all)
        workpiece_clear_shelf(session_edit(session));
    if (session_protocol(session)->abilities & CAN_CUT) {
        mounting_load(&session_edit(session)->mounting, WORK_PATH,
                      strcmp(loading->command.path, session_work(session)->document.name) == 0);
        placing_say_dropped(session);
    }
    workpiece_set_text(session_edit(session), &loading->text, loading->command.path);
    return true;
}

static bool load(struct session *session, const char *path, struct loading wanted)
{
    const struct program_store *store = session_protocol(session)->store;
    struct loading *loading = mem_copy(&wanted, sizeof wanted);

    loading->options.cuts_slots = session_protocol(session)->abilities & CAN_DRILL;
    loading->may_be_source = store && store->addressed;
    loading->command =
        (struct command_task){{.work = read_file, .release = release}, .finish = take_result};
    loading->line = command_text(session) ? mem_string(command_text(session)) : NULL;
    return command_read(session, &loading->command, path);
}

bool command_load_holes(struct session *session, int count, char **words, struct error *error)
{
    struct loading wanted = {.kind = EXPECT_HOLES};
    const char *path;

    return read_words(count, words, &path, &wanted, error) && load(session, path, wanted);
}

bool command_load_text(struct session *session, const char *path, struct error *error)
{
    (void)error;
    return load(session, path, (struct loading){.kind = EXPECT_TEXT});
}

static bool run_load(struct session *session, int count, char **words, struct error *error)
{
    struct loading wanted = {.discards = command_flag(&count, words, "--discard")};
    const char *path;

    wanted.unscaled = command_flag(&count, words, "--unscaled");
    wanted.options.dpi = wanted.unscaled ? TRIAL_DPI : 0;
    wanted.kind = count > 1 ? EXPECT_HOLES : EXPECT_ANY; /* only their readers take flags */
    return read_words(count, words, &path, &wanted, error) && load(session, path, wanted);
}

static bool run_discard(struct session *session, int count, char **words, struct error *error)
{
    struct workpiece *workpiece = session_edit(session);
    int other = workpiece_unsaved(workpiece);

    (void)count, (void)words, (void)error;
    if (workpiece->document.modified)
        workpiece->document.modified = false;
    else if (other != NO_AXIS)
        workpiece->shelf[other].modified = false;
    return true;
}

const struct command load_commands[] = {
    {"load", "FILE [--discard] [--unscaled]", "read a program, G-code or holes into the panel", 1,
     12, WHEN_DUE, run_load, 0},
    {"discard", "", "let the editor's unsaved text be replaced", 0, 0, WHEN_DUE, run_discard, 0},
    {0},
};
