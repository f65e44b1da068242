/* F4: what the steps of the job wizard share. Each step is a screen, and all have this state. */
#ifndef PANELS_WIZARD_WIZARD_H
#define PANELS_WIZARD_WIZARD_H

#include <limits.h>

#include "panels/panel.h"
#include "panels/widgets/menu.h"
#include "panels/wizard/preview.h"

enum step {
    STEP_SOURCE,
    STEP_FILES,
    STEP_READING,
    STEP_FRAME,
    STEP_REVIEW,
    STEP_PLACE,
    STEP_DRAWING,
    STEP_BOARD,
    STEP_RUN,
    STEP_END,
    STEP_COUNT,
};

/* What is being made, and so which steps there are. */
enum course { COURSE_SCAN, COURSE_HOLES, COURSE_CUT, COURSE_TURN, COURSE_RASTER, COURSE_BOARD };

/* A line of the running job's text, from 0, and where it starts. */
struct bookmark {
    int line;
    size_t offset;
    bool begun;       /* the job has been at one of its lines, as it is not while it roughs */
    size_t text_size; /* these two tell when it is another text */
    unsigned long job_serial;
};

struct wizard {
    enum step step;
    enum course course;
    const struct protocol *protocol;
    /* The session's, as last seen. */
    unsigned long job_serial, holes_serial, holes_edits, text_serial, source_serial;

    struct menu menu; /* of sources, or of files */
    char folder[PATH_MAX];
    char typed[NAME_MAX + 1];  /* the start of a name in it */
    char loading[PROMPT_SIZE]; /* the :load that is under way, or empty */
    unsigned long failures;    /* the session's count before it */

    struct box bounds;   /* of the holes */
    struct point cursor; /* in the list's own coordinates */
    struct point centre;
    double zoom, cell_mm; /* 1 shows the whole; the width of a character on the map */
    size_t hole;          /* the chosen one */
    size_t doubtful;      /* the doubtful mark that was last gone to */
    size_t ruler;         /* the first of two holes that give the scale, from 1; or 0 */
    bool bare;            /* the picture is shown without its marks */
    int reading;          /* the chosen one, of a file that leaves something open */
    unsigned long boards; /* drilled from this list */

    size_t layer;     /* the step of a board that is shown alone, from 1; or 0 */
    bool makes_board; /* the session's job was started from the board that is loaded */
    bool asks;        /* the job did, when last seen */
    struct preview preview;
    struct box seen; /* all that the running job has shown */
    struct bookmark bookmark;
};

extern const struct screen source_step, files_step, reading_step, frame_step, review_step,
    place_step, drawing_step, board_step, run_step, end_step;

extern const struct screen *const wizard_steps[STEP_COUNT + 1];

/* The job has made a board, or drilled one. */
static inline bool wizard_has_board(const struct job *job)
{
    return job->phase == JOB_DONE && !job->dry &&
           (job->type->abilities & CAN_DRILL || job->part.count);
}

#define UNMOVED ((struct transform){{1, 0}, {0, 1}, {0, 0}})

bool wizard_is_shown(const struct panel *panel);
void wizard_go(struct panel *panel, struct wizard *wizard, enum step step);

/* Puts :zero at the prompt, for the plane alone: a z that was probed stays. */
void wizard_offer_zero(struct panel *panel, void *own, int key);

/* For Esc in a step's bindings. */
void wizard_back(struct panel *panel, void *own, int key);

/* Draws the row of steps, and returns what is left. */
struct rect wizard_trail(const struct wizard *wizard, const struct session *session,
                         struct rect area);

/* The same, and cuts off the box beside the map, with the step's keys at its foot. */
struct sheet {
    struct rect map, notes;
};
struct sheet wizard_sheet(struct panel *panel, const struct wizard *wizard, struct rect area,
                          const char *title);

/* Adds a paragraph to the notes. */
void sheet_note(struct sheet *sheet, enum style style, const char *format, ...) PRINTF_LIKE(3, 4);

/* The same for a message of the session's, which is given a capital. */
void sheet_note_sentence(struct sheet *sheet, enum style style, const char *text);

/* At the foot of the notes: how far a tap of an arrow key moves. */
void sheet_note_increment(struct sheet *sheet, const struct session *session);

/* Whether the latest hole file has left the user a choice, which STEP_READING offers. */
bool reading_is_open(const struct session *session);

/* The loaded board's steps, with a tick on the first `done`; and its layers, on a map. */
void board_note_steps(const struct panel *panel, const struct wizard *wizard, size_t done,
                      struct sheet *sheet);
void board_draw_layers(const struct panel *panel, const struct wizard *wizard, struct rect area,
                       const struct transform *placement);

/* The placing step's map and keys, for a job that waits for marks, and for a board. */
void place_draw_marking(const struct session *session, const struct wizard *wizard,
                        struct sheet *sheet);
bool place_has_marks(const struct session *session);
void place_mark(struct panel *panel, void *own, int key);
void place_change_side(struct panel *panel, void *own, int key);
void place_go_to_hole(struct panel *panel, void *own, int key);

void review_reset(struct wizard *wizard, const struct workpiece *workpiece);
void review_next_hole(struct panel *panel, void *own, int key);

#endif
