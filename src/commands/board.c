/* :board */
#include "jobs/board/board.h"
#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "commands/command.h"
#include "commands/placing.h"
#include "jobs/board/mirrors.h"
#include "jobs/drill/bits.h"
#include "machine/driver_copy.h"
#include "session/job_host.h"
#include "work/board_folder.h"

#define USAGE "[FILE | start | again | save FILE | drop N | mirrored N ... | flip ...]"

struct board_task {
    struct command_task command;
    struct driver *driver;
    struct board board;
    struct buffer notes;
};

/* Of one that reads. One that saves only borrows the board. */
static void release(struct task *task)
{
    struct board_task *own = (struct board_task *)task;

    board_free(&own->board);
    driver_free_copy(own->driver);
    buffer_free(&own->notes);
}

/* ---- Telling ---- */

static void add_warnings(const struct session *session, enum unit unit, struct buffer *text)
{
    const struct board *board = &session_work(session)->board;
    struct error error;
    struct bits bits;

    if (bits_read(session_settings(session), &bits, &error))
        bits_describe(&bits, &session_work(session)->holes, true, unit, text);
    if (!board_check(board, &error) || !mirrors_check(board, &error))
        buffer_printf(text, "%s\n", error.text);
}

static bool show(struct session *session, enum message_kind kind)
{
    const struct board *board = &session_work(session)->board;
    struct box box = board_bounds(board);
    struct buffer text = {0};

    for (size_t i = 0; i < board->count; i++) {
        buffer_printf(&text, "%zu ", i + 1);
        board_write_step(&board->steps[i], message_unit(kind), &text);
        buffer_add_byte(&text, '\n');
    }
    buffer_printf(&text, "%s side up first; %s\n", board->back_first ? "back" : "front",
                  lengths_in(message_unit(kind), "x %.1f to %.1f, y %.1f to %.1f mm", box.low.x,
                             box.high.x, box.low.y, box.high.y)
                      .text);
    add_warnings(session, message_unit(kind), &text);
    session_say_lines(session, kind, buffer_text(&text));
    buffer_free(&text);
    return true;
}

/* ---- Reading and saving ---- */

/* Marks say which side is up. Without them, it is the one that the board starts with. */
static bool face_up(struct session *session, struct error *error)
{
    const struct board *board = &session_work(session)->board;
    const struct placement *placement =
        mounting_placement(&session_work(session)->mounting, WORK_HOLES);

    return placement->mirrored == board->back_first ||
           placing_set_sides(session, WORK_HOLES, board_bounds(board), board->back_first,
                             placement->cornered, error);
}

/* Its holes become the list, so that they can be marked. */
static bool take_up(struct session *session, struct error *error)
{
    struct workpiece *workpiece = session_edit(session);
    struct holes holes = {0};

    for (size_t i = 0; i < workpiece->board.count; i++)
        board_add_holes(&workpiece->board.steps[i], &holes);
    workpiece_set_holes(workpiece, &holes, workpiece->board.folder);
    workpiece->board_serial = workpiece->holes_serial;
    placing_say_dropped(session);
    return face_up(session, error) && show(session, MESSAGE_NOTICE);
}

static bool read_board(struct task *task)
{
    struct board_task *own = (struct board_task *)task;

    return board_read(own->command.path, own->driver, &own->board, &own->notes, &task->meter,
                      &task->error);
}

static bool take_board(struct session *session, struct command_task *task, struct error *error)
{
    struct board_task *own = (struct board_task *)task;

    board_free(&session_edit(session)->board);
    session_edit(session)->board = own->board;
    own->board.count = 0;
    if (own->notes.size)
        session_say_lines(session, MESSAGE_NOTICE, buffer_text(&own->notes));
    return take_up(session, error);
}

static bool load(struct session *session, const char *path)
{
    struct board_task *task = mem_alloc(1, sizeof *task);

    task->command =
        (struct command_task){{.work = read_board, .release = release}, .finish = take_board};
    task->driver = driver_copy(session_driver(session));
    return command_read(session, &task->command, path);
}

static bool write_board(struct task *task)
{
    struct board_task *own = (struct board_task *)task;

    return board_save(own->command.path, &own->board, &task->error);
}

static bool save(struct session *session, int count, char **words, struct error *error)
{
    if (count != 1)
        return error_set(error, "usage: :board save FILE");

    struct board_task *task = mem_alloc(1, sizeof *task);
    task->command = (struct command_task){.task.work = write_board};
    task->board = session_work(session)->board;
    return command_save(session, &task->command, "the steps", words[0]);
}

/* ---- Changing the steps ---- */

static struct board_step *find_step(struct session *session, const char *word, struct error *error)
{
    struct board *board = &session_edit(session)->board;
    long number;

    if (text_to_long(word, &number) && number >= 1 && (size_t)number <= board->count)
        return &board->steps[number - 1];
    error_format(error, "\"%.20s\" is not a step: they are numbered from 1 to %zu", word,
                 board->count);
    return NULL;
}

static bool drop(struct session *session, int count, char **words, struct error *error)
{
    struct board *board = &session_edit(session)->board;
    struct board_step *step = find_step(session, count == 1 ? words[0] : "", error);

    if (!step)
        return false;
    if (board->count == 1)
        return error_set(error, "that is the only step");
    /* What follows the flip is for the other side, whether or not the job turns the board. */
    if (step->action == BOARD_FLIP && step > board->steps && step < board->steps + board->count - 1)
        return error_set(error, "drop the steps before the flip first, or those after it");
    board->back_first ^= step->action == BOARD_FLIP && step == board->steps;
    board_drop(board, (size_t)(step - board->steps));
    return take_up(session, error);
}

static bool set_mirrored(struct session *session, int count, char **words, struct error *error)
{
    struct board_step *step = find_step(session, count ? words[0] : "", error);
    struct mirror mirror;

    if (!step || !mirror_parse(count - 1, words + 1, &mirror, error))
        return false;
    if (step->action != BOARD_CUT)
        return error_set(error, "step %s cuts no file", words[0]);
    step->mirror = mirror;
    mirrors_settle(&session_edit(session)->board);
    return take_up(session, error);
}

static bool set_flip(struct session *session, int count, char **words, struct error *error)
{
    struct board *board = &session_edit(session)->board;
    struct mirror mirror = {.about = MIRROR_NONE};

    if (!(count == 1 && text_same(words[0], "marks")) &&
        !mirror_parse(count, words, &mirror, error))
        return false;
    for (size_t i = 0; i < board->count; i++) {
        if (board->steps[i].action == BOARD_FLIP) {
            board->steps[i].mirror = mirror;
            return show(session, MESSAGE_NOTICE);
        }
    }
    return error_set(error, "this board is not turned over");
}

/* ---- The job ---- */

static bool start(struct session *session, int count, char **words, struct error *error)
{
    struct workpiece *workpiece = session_edit(session);
    const struct driver *driver = session_driver(session);
    struct transform placement;

    (void)words;
    if (count)
        return error_set(error, "usage: :board start");

    enum wait may = command_may_start(session, false, error);
    if (may != WAIT_OVER)
        return may == WAIT_MORE;
    if (!face_up(session, error) || !placing_transform(session, WORK_HOLES, &placement, error))
        return false;

    struct record *record = job_host_begin(session, &board_job);
    if (!board_describe(&record->log, driver, &workpiece->board, &placement,
                        mounting_last_touch(&workpiece->mounting, driver), error)) {
        record_free(record);
        return false;
    }
    placing_say(session, WORK_HOLES, MESSAGE_NOTICE, NULL);
    return job_host_start(session, record, false, error);
}

static bool probe_again(struct session *session, struct error *error)
{
    const struct job *job = session_job(session);

    if (!job_waits(job) || !job->part.follows_probing)
        return error_set(error, ":board again is for a board job that has just probed");
    return job_host_repeat_part(session, error);
}

static bool run_board(struct session *session, int count, char **words, struct error *error)
{
    static const struct {
        const char *name;
        bool (*run)(struct session *session, int count, char **words, struct error *error);
    } verbs[] = {{"start", start},
                 {"save", save},
                 {"drop", drop},
                 {"mirrored", set_mirrored},
                 {"flip", set_flip}};

    if (count == 1 && text_same(words[0], "again"))
        return probe_again(session, error);
    if (count && job_active(session_job(session)) && !text_same(words[0], "save"))
        return error_raise(error, ERROR_JOB_RUNS, "a job is waiting; :resume it, or :stop it");
    for (size_t i = 0; count && i < COUNT_OF(verbs); i++)
        if (text_same(words[0], verbs[i].name))
            return session_work(session)->board.count
                       ? verbs[i].run(session, count - 1, words + 1, error)
                       : board_check(&session_work(session)->board, error);
    if (count > 1)
        return error_set(error, "usage: :board " USAGE "; put a name with blanks in quotes");
    if (count)
        return load(session, words[0]);
    return session_work(session)->board.count ? show(session, MESSAGE_OUTPUT)
                                              : board_check(&session_work(session)->board, error);
}

const struct command board_commands[] = {
    {"board", USAGE, "read a board's folder or file, show its steps, and make it", 0, 4,
     WHEN_AT_REST, run_board, CAN_TOUCH},
    {0},
};
