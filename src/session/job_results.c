#include "session/job_results.h"

#include <string.h>

#include "base/file.h"
#include "base/mem.h"
#include "formats/holewrite.h"
#include "jobs/mounted.h"
#include "session/board_sides.h"
#include "session/inner.h"

struct kept_scan {
    struct task task;
    struct buffer text;
};

static bool write_scan(struct task *task)
{
    struct buffer *text = &((struct kept_scan *)task)->text;
    char path[PATH_MAX];
    bool ok = file_state_path("last-scan.csv", path, sizeof path, &task->error) &&
              file_write(path, text->data, text->size, &task->error);

    buffer_free(text);
    return ok;
}

static void take_scan(struct session *session, const struct job *job)
{
    struct holes found;

    holes_copy(&found, &job->picture.holes);
    /* A scan takes half an hour, and its journal ends before the user has saved it. */
    if (machine_port(&session->machine)) {
        struct kept_scan *kept = mem_alloc(1, sizeof *kept);
        kept->task.work = write_scan;
        holewrite_csv(&found, &kept->text);
        worker_add(session->host.worker, &kept->task);
        task_drop(&kept->task);
    }
    workpiece_set_holes(&session->workpiece, &found, NULL);
}

static void take_map(struct session *session, const struct job *job)
{
    struct workpiece *workpiece = &session->workpiece;
    struct buffer text = {0};
    struct heightmap map;

    levelling_describe(&job->picture.map, lengths_shown(), &text);
    session_say_lines(session, MESSAGE_NOTICE, buffer_text(&text));
    heightmap_copy(&map, &job->picture.map);
    mounting_set_map(&workpiece->mounting, workpiece_latest(workpiece, session->machine.protocol),
                     &map, session_driver(session));
    buffer_free(&text);
}

/* A job that was resumed in a new process has brought its map along. */
static void inherit_map(struct session *session, const struct job *job)
{
    struct mounting *mounting = &session->workpiece.mounting;
    const struct driver *driver = session_driver(session);
    struct job_source source = {0};
    struct levelling levelling;

    source.entries = job_log_own(job->log, &source.count);
    if (mounted_read_levelling(&source, &levelling, &(struct error){0}) &&
        levelling_is_on(&levelling)) {
        mounting->lacks_map = true;
        if (memcmp(job->coordinates.zero, coordinates_of(driver).zero, sizeof job->shift) == 0) {
            mounting_set_map(mounting, WORK_PATH, &levelling.map, driver);
            mounting->levelling.before = levelling.before;
            mounting->levelling.since = levelling.since;
        }
        levelling_free(&levelling);
    }
    free(source.entries);
}

void job_results_take(struct session *session, const struct job *job)
{
    if (job->part.count)
        board_sides_end(session);
    else if (job->type->abilities == CAN_SCAN)
        take_scan(session, job);
    else if (heightmap_is_whole(&job->picture.map))
        take_map(session, job);
    else if (!levelling_is_on(&session->workpiece.mounting.levelling))
        inherit_map(session, job);
}
