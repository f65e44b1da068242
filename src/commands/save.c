/* Writing the workpiece out. A worker does it, since a disk may take long. */
#include <string.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "commands/assembling.h"
#include "commands/command.h"
#include "formats/ihex.h"

/* A text up to this size is listed in the time between two looks at the stop key. */
#define QUICK_SIZE ((size_t)256 << 10)

struct saving {
    struct command_task command;
    struct buffer text;
    struct holes holes;
};

static bool write_text(struct task *task)
{
    struct saving *saving = (struct saving *)task;

    return file_write(saving->command.path, saving->text.data, saving->text.size, &task->error);
}

static bool write_holes(struct task *task)
{
    struct saving *saving = (struct saving *)task;

    return holefile_write(saving->command.path, &saving->holes, &task->error);
}

static void release(struct task *task)
{
    buffer_free(&((struct saving *)task)->text);
    holes_free(&((struct saving *)task)->holes);
}

static bool name_text(struct session *session, struct command_task *task, struct error *error)
{
    struct document *document = &session_edit(session)->document;
    const struct buffer *saved = &((struct saving *)task)->text;

    (void)error;
    if (strcmp(task->path, "-") != 0) {
        text_copy(document->name, sizeof document->name, task->path);
        /* The user may have typed on meanwhile. */
        document->modified = strcmp(buffer_text(&document->text), buffer_text(saved)) != 0;
    }
    return true;
}

static bool save_hex(struct session *session, const struct assembled *assembled,
                     struct error *error)
{
    struct buffer hex = {0};

    (void)error;
    ihex_write(&assembled->programs[session_axis(session)], &hex);
    return command_save_bytes(session, hex, "the program", assembled->path);
}

static bool save_text(struct session *session, const char *path, struct error *error)
{
    const struct program_store *store = session_protocol(session)->store;
    const struct document *document = &session_work(session)->document;
    struct saving saving = {
        .command = {{.work = write_text, .release = release}, .finish = name_text}};

    if (!session_work(session)->loaded_serial && !document->modified && !*document->name)
        return error_set(error, "there is nothing to save: no program or holes are loaded");
    if (store && store->addressed && text_ends_with(path, ".hex") &&
        !ihex_recognise(buffer_text(&document->text)))
        return command_assemble(session, AXIS_BIT(session_axis(session)), path, save_hex);
    buffer_add(&saving.text, document->text.data, document->text.size);
    return command_save(session, mem_copy(&saving, sizeof saving), "the text", path);
}

static bool save_holes(struct session *session, const char *path, struct error *error)
{
    struct saving saving = {.command.task = {.work = write_holes, .release = release}};

    if (!review_need_scale(&session_work(session)->review, error))
        return false;
    holes_copy(&saving.holes, &session_work(session)->holes);
    return command_save(session, mem_copy(&saving, sizeof saving), "the holes", path);
}

/* The texts of all axes become one, with a section each. */
static bool run_join(struct session *session, int count, char **words, struct error *error)
{
    const struct protocol *protocol = session_protocol(session);
    struct workpiece *workpiece = session_edit(session);
    struct buffer text = {0};

    (void)count, (void)words;
    for (int axis = 0; protocol->axes[axis]; axis++)
        if (document_sections(workpiece_text_for(workpiece, protocol, axis), protocol, NULL))
            return error_set(error, "the text of %c has sections already", protocol->axes[axis]);
    for (int axis = 0; protocol->axes[axis]; axis++) {
        const char *own = buffer_text(&workpiece_text_for(workpiece, protocol, axis)->text);
        buffer_printf(&text, "%s[%c]\n%s%s", axis ? "\n" : "", protocol->axes[axis], own,
                      *own && !text_ends_with(own, "\n") ? "\n" : "");
    }
    workpiece_clear_shelf(workpiece);
    workpiece_set_text(workpiece, &text, NULL);
    workpiece->document.modified = true;
    return true;
}

static bool run_save(struct session *session, int count, char **words, struct error *error)
{
    const struct workpiece *workpiece = session_work(session);
    bool as_text = command_flag(&count, words, "--text") || !count;
    const char *path = count ? words[0] : workpiece->document.name;
    bool named_for_holes = text_ends_with(path, ".csv") || text_ends_with(path, ".drl");

    if (!*path || count > 1)
        return error_set(error, "usage: :save FILE");
    if (!as_text && (workpiece->holes_are_latest || (named_for_holes && workpiece->holes_serial)))
        return save_holes(session, path, error);
    return save_text(session, path, error);
}

static bool run_list(struct session *session, int count, char **words, struct error *error)
{
    const struct buffer *text = &session_work(session)->document.text;
    enum wait rest = text->size > QUICK_SIZE ? command_quiet(session, error) : WAIT_OVER;

    (void)count, (void)words;
    if (rest == WAIT_FAILED)
        error_prefix(error, "so long a text is listed only at rest, and ");
    if (rest != WAIT_OVER)
        return command_defer(session, rest);
    session_say_lines(session, MESSAGE_OUTPUT, buffer_text(text));
    return true;
}

const struct command save_commands[] = {
    {"save", "[FILE] [--text]", "write out the text, or the holes if they came last", 0, 2,
     WHEN_DUE, run_save, 0},
    {"join", "", "make one text of the axes' programs, to save as one file", 0, 0, WHEN_DUE,
     run_join, AXES_SEPARATE},
    {"list", "", "print the text", 0, 0, WHEN_DUE, run_list, 0},
    {0},
};
