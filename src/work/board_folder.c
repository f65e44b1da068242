#include "work/board_folder.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "formats/holefile.h"
#include "formats/textfile.h"
#include "jobs/board/mirrors.h"
#include "jobs/cut/cut.h"
#include "jobs/probe/level.h"
#include "toolpath/path.h"

#define MOST_FILES (BOARD_MOST_STEPS - 3) /* beside the flip, and a map for each side */
#define USUAL_HOLE_MM 0.8

struct reader {
    const struct driver *driver;
    struct board *board;
    struct buffer *notes;
    struct meter *meter;
};

/* ---- The files of the steps ---- */

static bool read_holes(struct reader *reader, struct board_step *step, const char *path,
                       struct error *error)
{
    struct holefile_options options = {.cuts_slots = true, .meter = reader->meter};
    struct holefile_report report;
    char flags[sizeof step->flags], *words[sizeof flags / 2];

    text_copy(flags, sizeof flags, step->flags);
    for (int count = text_split(flags, words, COUNT_OF(words)), i = 0, used; i < count; i += used)
        if ((used = holefile_option(&options, count - i, words + i, error)) <= 0)
            return used == 0 && error_set(error, "%s: \"%.40s\" is no flag", path, words[i]);
    if (!holefile_read(path, &options, &step->picture.holes, &report, error))
        return false;
    buffer_printf(reader->notes, "%s: %s\n", step->file, report.summary);
    for (size_t i = 0; i < report.warning_count; i++)
        buffer_printf(reader->notes, "%s: %s\n", step->file, report.warnings[i]);
    return true;
}

/* G-code for a drill goes straight down at each hole, and perhaps in several pecks. */
static void find_plunges(struct picture *picture)
{
    struct holes *holes = &picture->holes;

    for (size_t i = 0; i < picture->stroke_count; i++) {
        const struct stroke *stroke = &picture->strokes[i];
        const struct hole *last = holes->count ? &holes->items[holes->count - 1] : NULL;
        if (stroke->kind == STROKE_CUT && stroke->from.x == stroke->to.x &&
            stroke->from.y == stroke->to.y &&
            !(last && last->x == stroke->to.x && last->y == stroke->to.y))
            holes_add(holes, (struct hole){stroke->to.x, stroke->to.y, USUAL_HOLE_MM});
    }
}

static bool read_path(struct reader *reader, struct board_step *step, const char *path,
                      struct error *error)
{
    struct buffer text = {0};
    bool ok = textfile_read(path, PATH_FILE_LIMIT, &text, error);

    step->text = mem_string(buffer_text(&text));
    buffer_free(&text);
    if (!ok || !cut_sketch(reader->driver, path, step->text, &step->picture, &step->asks_first,
                           reader->meter, error))
        return false;
    if (board_layer_of(step->file) == LAYER_HOLES)
        find_plunges(&step->picture);
    return true;
}

static bool read_files(struct reader *reader, struct error *error)
{
    struct board *board = reader->board;
    char path[PATH_MAX + NAME_MAX + 1];

    for (struct board_step *step = board->steps; step < board->steps + board->count; step++) {
        snprintf(path, sizeof path, "%s%s", *step->file == '/' ? "" : board->folder, step->file);
        if (*step->file &&
            !(step->action == BOARD_CUT ? read_path : read_holes)(reader, step, path, error))
            return false;
    }
    return true;
}

/* ---- A folder ---- */

static bool has_ending(const char *name, const char *const *endings)
{
    while (*endings && !text_ends_with(name, *endings))
        endings++;
    return *endings;
}

static bool add_file(struct reader *reader, const char *name, struct error *error)
{
    static const char *const paths[] = {".ngc", ".nc", ".gcode", ".gc", ".tap", ".cnc", NULL};
    static const char *const drills[] = {".drl", ".xln", ".exc", ".drd", ".ncd", NULL};
    struct board *board = reader->board;
    bool cuts = has_ending(name, paths);

    if (*name == '.' || (!cuts && !has_ending(name, drills)))
        return true;
    if (cuts && board_layer_of(name) == LAYER_OTHER) {
        buffer_printf(reader->notes,
                      "left out %s: its name says neither front, back, drill nor outline\n", name);
        return true;
    }
    if (board->count == MOST_FILES)
        return error_set(error, "%s has over %d files to cut and drill", board->folder, MOST_FILES);

    struct board_step *step = &board->steps[board->count++];
    *step = (struct board_step){cuts ? BOARD_CUT : BOARD_DRILL,
                                .mirror.about = cuts ? MIRROR_UNKNOWN : MIRROR_NONE};
    text_copy(step->file, sizeof step->file, name);
    return true;
}

static bool list_files(struct reader *reader, struct error *error)
{
    const char *folder = reader->board->folder;
    struct dirent **names;
    int count = scandir(folder, &names, NULL, alphasort);
    bool ok = true;

    if (count < 0)
        return error_set(error, "%s: %s", folder, strerror(errno));
    for (int i = 0; i < count; i++) {
        ok = ok && add_file(reader, names[i]->d_name, error);
        free(names[i]);
    }
    free(names);
    return ok && (reader->board->count ||
                  error_set(error,
                            "%s has no drill file, and no G-code whose name says front, "
                            "back, drill or outline",
                            folder));
}

static enum board_layer layer_of(const struct board_step *step)
{
    return step->action == BOARD_DRILL ? LAYER_HOLES : board_layer_of(step->file);
}

static struct board_step *find(struct board *board, enum board_action action,
                               enum board_layer layer)
{
    for (size_t i = 0; i < board->count; i++)
        if (board->steps[i].action == action && layer_of(&board->steps[i]) == layer)
            return &board->steps[i];
    return NULL;
}

static void leave_out(struct reader *reader, enum board_action action, const char *why)
{
    struct board *board = reader->board;

    for (struct board_step *step; (step = find(board, action, LAYER_HOLES));) {
        buffer_printf(reader->notes, "left out %s: %s\n", step->file, why);
        board_drop(board, (size_t)(step - board->steps));
    }
}

/* The paths may have been moved to a new zero, and G-code for the holes along with them. */
static void choose_drilling(struct reader *reader)
{
    struct board *board = reader->board;
    const struct board_step *drill = find(board, BOARD_DRILL, LAYER_HOLES);
    const struct board_step *code = find(board, BOARD_CUT, LAYER_HOLES);

    if (drill && code && !mirrors_agree(drill, code))
        leave_out(reader, BOARD_DRILL, "its holes are not where the G-code drills them");
    else if (drill)
        leave_out(reader, BOARD_CUT, "the drill file has the same holes");
}

static void add_layer(struct board *board, const struct board *files, enum board_layer layer)
{
    bool levels = layer == LAYER_FRONT || layer == LAYER_BACK;

    for (size_t i = 0; i < files->count; i++) {
        if (layer_of(&files->steps[i]) != layer)
            continue;
        if (levels)
            board->steps[board->count++] = (struct board_step){
                BOARD_LEVEL, .mirror.about = MIRROR_NONE, .pitch = LEVEL_PITCH_MM};
        levels = false;
        board->steps[board->count++] = files->steps[i];
    }
}

static void put_in_order(struct board *board)
{
    struct board *files = mem_copy(board, sizeof *board);
    bool front = find(files, BOARD_CUT, LAYER_FRONT), back = find(files, BOARD_CUT, LAYER_BACK);

    board->count = 0;
    board->back_first = back && !front;
    add_layer(board, files, board->back_first ? LAYER_BACK : LAYER_FRONT);
    add_layer(board, files, LAYER_HOLES);
    if (front && back) {
        board->steps[board->count++] = (struct board_step){BOARD_FLIP, .mirror.about = MIRROR_NONE};
        add_layer(board, files, LAYER_BACK);
    }
    add_layer(board, files, LAYER_OUTLINE);
    free(files);
}

static bool propose(struct reader *reader, struct error *error)
{
    struct board *board = reader->board;

    if (!list_files(reader, error) || !read_files(reader, error))
        return false;
    choose_drilling(reader);

    /* pcb2gcode always mirrors the back. With no other layer to meet, any mirror line will do. */
    struct board_step *back = find(board, BOARD_CUT, LAYER_BACK);
    if (back && !find(board, BOARD_CUT, LAYER_FRONT) && !find(board, BOARD_DRILL, LAYER_HOLES) &&
        text_starts_with(back->text, "( pcb2gcode"))
        back->mirror.about = MIRROR_X;
    put_in_order(board);
    return true;
}

/* ---- A board's own file ---- */

static void take_folder(char folder[PATH_MAX], const char *path)
{
    text_copy(folder, MIN_OF((size_t)(file_name_of(path) - path) + 1, PATH_MAX), path);
}

static bool read_own_file(struct reader *reader, const char *path, struct error *error)
{
    struct buffer text = {0};
    int line;

    take_folder(reader->board->folder, path);
    bool ok = textfile_read(path, BOARD_FILE_LIMIT, &text, error);
    buffer_add_byte(&text, '\n');
    if (ok && !(ok = board_parse((char *)text.data, reader->board, &line, error)))
        error_locate(error, path, line);
    buffer_free(&text);
    return ok && read_files(reader, error);
}

bool board_read(const char *path, const struct driver *driver, struct board *board,
                struct buffer *notes, struct meter *meter, struct error *error)
{
    struct reader reader = {driver, board, notes, meter};
    struct error warning;
    struct stat about;
    bool is_folder = stat(path, &about) == 0 && S_ISDIR(about.st_mode);

    snprintf(board->folder, PATH_MAX, "%s%s", path, text_ends_with(path, "/") ? "" : "/");
    if (!(is_folder ? propose(&reader, error) : read_own_file(&reader, path, error)))
        return false;
    mirrors_settle(board);
    if (!mirrors_check_pads(board, &warning))
        buffer_printf(notes, "%s\n", warning.text);
    return true;
}

bool board_save(const char *path, const struct board *board, struct error *error)
{
    char folder[PATH_MAX], here[PATH_MAX], files[PATH_MAX];
    struct buffer text = {0};

    take_folder(folder, path);
    if (!realpath(*board->folder ? board->folder : ".", files))
        return error_set(error, "%s: %s", board->folder, strerror(errno));
    board_write(board,
                realpath(*folder ? folder : ".", here) && strcmp(here, files) == 0 ? NULL : files,
                &text);

    bool ok = file_write(path, text.data, text.size, error);
    buffer_free(&text);
    return ok;
}
