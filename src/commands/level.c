/* :level */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "commands/command.h"
#include "commands/placing.h"
#include "formats/textfile.h"
#include "jobs/probe/level.h"
#include "session/job_host.h"
#include "toolpath/heightfile.h"

#define USAGE "[--pitch LENGTH] | show | keep | off | save FILE | load FILE"
#define Z_NOTE "# z counted from machine position "
#define TOUCH_NOTE "# z was zeroed at x and y "
#define SAME_MM 0.01
#define MOST_COLUMNS_SHOWN 11

/* ---- Probing ---- */

static bool start(struct session *session, struct box area, double pitch, struct error *error)
{
    struct record *record = job_host_begin(session, &level_job);

    level_describe(&record->log, area, pitch, NULL);
    return job_host_start(session, record, false, error);
}

static bool start_under_path(struct session *session, struct command_task *task,
                             struct error *error)
{
    const struct area_task *found = (struct area_task *)task;

    return start(session, found->area, found->pitch, error);
}

static bool start_under_holes(struct session *session, double pitch, struct error *error)
{
    struct transform transform;
    struct holes placed;

    if (!session_work(session)->holes.count)
        return error_set(error, "there is nothing to probe under: :load the job's file first");
    if (!placing_transform(session, WORK_HOLES, &transform, error))
        return false;
    holes_copy(&placed, &session_work(session)->holes);
    align_holes(&placed, &transform);

    struct box area = holes_bounds(&placed);
    holes_free(&placed);
    return start(session, area, pitch, error);
}

static bool probe(struct session *session, const char *pitch, struct error *error)
{
    struct area_task wanted = {
        .command.finish = start_under_path, .options.dry = true, .pitch = LEVEL_PITCH_MM};

    if (pitch && !placing_read_mm(session, 0, pitch, &wanted.pitch, error))
        return false;

    enum wait may = command_may_start(session, false, error);
    if (may != WAIT_OVER)
        return may == WAIT_MORE;
    if (placing_kind(session) == WORK_HOLES)
        return start_under_holes(session, wanted.pitch, error);
    return placing_for_cut(session, WORK_PATH, &wanted.options, error) &&
           placing_find_area(session, wanted);
}

/* ---- The file ---- */

struct map_file {
    struct command_task command;
    struct buffer text;
    struct heightmap map;
};

static void release(struct task *task)
{
    struct map_file *file = (struct map_file *)task;

    buffer_free(&file->text);
    heightmap_free(&file->map);
}

static double z_zero_mm(const struct session *session)
{
    const struct driver *driver = session_driver(session);

    return driver->state.axes[Z_AXIS].origin / driver->setup[Z_AXIS].steps_per_mm;
}

static bool save(struct session *session, const char *path, struct error *error)
{
    const struct levelling *levelling = &session_work(session)->mounting.levelling;
    struct buffer text = {0};
    struct heightmap map;
    struct touch_point touch = levelling->since.known ? levelling->since : levelling->before;
    double rise;

    if (!levelling_rise(levelling, &rise, error))
        return false;
    heightmap_copy(&map, &levelling->map);
    for (size_t node = 0; node < heightmap_count(&map); node++)
        map.heights[node] += rise;
    heightfile_write(&map, &text);
    buffer_printf(&text, Z_NOTE "%.4f\n", z_zero_mm(session));
    if (touch.known)
        buffer_printf(&text, TOUCH_NOTE "%.4f %.4f\n", touch.at.x, touch.at.y);
    heightmap_free(&map);
    return command_save_bytes(session, text, "the height map", path);
}

static bool read_map(struct task *task)
{
    struct map_file *file = (struct map_file *)task;
    int line = 0;

    if (!textfile_read(file->command.path, HEIGHTFILE_LIMIT, &file->text, &task->error))
        return false;
    if (heightfile_read(buffer_text(&file->text), &file->map, &line, &task->error) &&
        (heightmap_is_whole(&file->map) || error_set(&task->error, "some nodes have no height")))
        return true;
    error_locate(&task->error, file->command.path, line);
    return false;
}

static void say_map(struct session *session, enum message_kind kind)
{
    struct buffer text = {0};

    levelling_describe(&session_work(session)->mounting.levelling.map, message_unit(kind), &text);
    session_say_lines(session, kind, buffer_text(&text));
    buffer_free(&text);
}

static struct touch_point find_touch(const char *text)
{
    const char *note = strstr(text, TOUCH_NOTE);
    struct touch_point touch = {.known = note};
    char *rest;

    if (note) {
        touch.at.x = strtod(note + strlen(TOUCH_NOTE), &rest);
        touch.at.y = strtod(rest, NULL);
    }
    return touch;
}

static bool take_loaded(struct session *session, struct command_task *task, struct error *error)
{
    struct map_file *file = (struct map_file *)task;
    struct mounting *mounting = &session_edit(session)->mounting;
    const char *note = strstr(buffer_text(&file->text), Z_NOTE);
    const struct heightmap was = file->map, *map = &mounting->levelling.map;

    (void)error;
    mounting_set_map(mounting, placing_kind(session), &file->map, session_driver(session));
    /* Another zero of z than the file's is the top of the work, where it was set. */
    if (note && fabs(strtod(note + strlen(Z_NOTE), NULL) - z_zero_mm(session)) > 0.001) {
        mounting->levelling.since = mounting->levelling.before;
        mounting->levelling.adrift = !mounting->levelling.since.known;
    }
    if (note)
        mounting->levelling.before = find_touch(note);
    say_map(session, MESSAGE_NOTICE);
    if (was.anchored && hypot(was.anchor.x - map->anchor.x, was.anchor.y - map->anchor.y) > SAME_MM)
        session_say(
            session, MESSAGE_NOTICE,
            "warning: it was probed with the work zero %s from this one; if the "
            "board has moved, :level again",
            SHOWN("%.3f, %.3f mm", was.anchor.x - map->anchor.x, was.anchor.y - map->anchor.y));
    return true;
}

static bool load(struct session *session, const char *path)
{
    struct map_file file = {
        .command = {{.work = read_map, .release = release}, .finish = take_loaded}};

    return command_read(session, mem_copy(&file, sizeof file), path);
}

/* ---- Showing ---- */

/* As seen from above. Of a wide map, an even share of the nodes. */
static bool show(struct session *session)
{
    const struct mounting *mounting = &session_work(session)->mounting;
    const struct heightmap *map = &mounting->levelling.map;
    size_t stride = (map->columns - 1) / MOST_COLUMNS_SHOWN + 1;
    struct buffer text = {0};
    struct error doubt;

    for (size_t row = map->rows; row-- > 0;) {
        for (size_t column = 0; column < map->columns && row % stride == 0; column += stride)
            buffer_printf(&text, "%7.3f", map->heights[row * map->columns + column]);
        buffer_add_text(&text, row % stride ? "" : "\n");
    }
    session_say_lines(session, MESSAGE_OUTPUT, buffer_text(&text));
    buffer_free(&text);
    say_map(session, MESSAGE_OUTPUT);
    if (!mounting_check_map(mounting, placing_kind(session), session_driver(session), &doubt))
        session_say(session, MESSAGE_OUTPUT, "%s", doubt.text);
    return true;
}

static bool run_level(struct session *session, int count, char **words, struct error *error)
{
    struct mounting *mounting = &session_edit(session)->mounting;
    const char *word = count ? words[0] : "";
    bool saves = count == 2 && text_same(word, "save");

    if (!count || (count == 2 && text_same(word, "--pitch")))
        return probe(session, count ? words[1] : NULL, error);
    if (count == 1 && text_starts_with(word, "--pitch="))
        return probe(session, strchr(word, '=') + 1, error);
    if (count == 2 && text_same(word, "load"))
        return load(session, words[1]);
    if (count == 1 && text_same(word, "off")) {
        mounting_drop_map(mounting);
        return true;
    }
    if (!saves && (count > 1 || (!text_same(word, "show") && !text_same(word, "keep"))))
        return error_set(error, "usage: :level " USAGE);
    if (!levelling_is_on(&mounting->levelling))
        return error_set(error, "there is no height map: :level probes one");
    if (saves)
        return save(session, words[1], error);
    if (text_same(word, "show"))
        return show(session);
    mounting_keep_map(mounting, placing_kind(session), session_driver(session));
    say_map(session, MESSAGE_NOTICE);
    return true;
}

const struct command level_commands[] = {
    {"level", USAGE, "probe under the loaded job; what is cut then follows the surface", 0, 2,
     WHEN_AT_REST, run_level, CAN_TOUCH},
    {0},
};
