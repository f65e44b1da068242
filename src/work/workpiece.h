/* The user's work: the editor's text, a list of holes, and how they are mounted on the table. */
#ifndef WORK_WORKPIECE_H
#define WORK_WORKPIECE_H

#include "base/buffer.h"
#include "formats/holefile.h"
#include "jobs/board/plan.h"
#include "machine/mounting.h"
#include "protocols/workbench.h"
#include "work/review.h"

#define TEXT_LIMIT ((size_t)32 << 20)
#define NAME_SIZE 1024

/* A program, G-code or a points file. */
struct document {
    struct buffer text;   /* UTF-8 with LF line ends */
    char name[NAME_SIZE]; /* its file; empty if it has none */
    bool modified;        /* in the editor, since it was loaded or saved */
    unsigned long serial; /* unique; a new one is given when the text is replaced */
};

/* Where the programs that were last sent to the controller begin. */
struct downloaded {
    bool any;
    uint32_t entries[MAX_AXES];
};

/* Start from {0}. */
struct workpiece {
    struct document document; /* of the selected axis, where each is a controller of its own */
    struct document shelf[MAX_AXES]; /* those of the others */
    int axis;                        /* to which `document` belongs */
    unsigned long loaded_serial;     /* of the text that was last replaced */
    unsigned long text_serial;       /* the latest serial that any text was given */
    struct downloaded downloaded;
    struct chart chart;         /* of the last :dry or :ramp */
    unsigned long chart_serial; /* grows with each */
    struct holes holes;         /* as read or scanned, in mm */
    char holes_name[NAME_SIZE];
    struct holefile_report report; /* of a file: the assumed format and the size */
    struct review review;
    struct hole_source source;
    unsigned long holes_serial; /* grows when the list is replaced */
    unsigned long holes_edits;  /* grows when a hole is changed */
    struct board board;
    unsigned long board_serial; /* `holes_serial`, as its holes became the list */
    struct mounting mounting;
    bool holes_are_latest; /* the holes, not the text, are what :save and :start mean */
};

/* Both take over the content and leave the argument empty. `name` may be NULL. */
void workpiece_set_text(struct workpiece *workpiece, struct buffer *text, const char *name);
void workpiece_set_holes(struct workpiece *workpiece, struct holes *holes, const char *name);

/* Which of the two the user means: the holes if they came last, or if the text cannot be cut. */
enum work_kind workpiece_latest(const struct workpiece *workpiece, const struct protocol *protocol);

/* Whether the list of holes is the board's. */
static inline bool workpiece_is_board(const struct workpiece *workpiece)
{
    return workpiece->board.count && workpiece->board_serial == workpiece->holes_serial;
}

/* The AXIS_BITs for which the text holds a program each, or 0. `lines` may be NULL. */
unsigned document_sections(const struct document *document, const struct protocol *protocol,
                           int lines[MAX_AXES]);

/* Selects the axis's text. If it has none, a current text with a program for it stays. */
void workpiece_select(struct workpiece *workpiece, const struct protocol *protocol, int axis);

/* The text that workpiece_select() would select. */
const struct document *workpiece_text_for(const struct workpiece *workpiece,
                                          const struct protocol *protocol, int axis);

/* The first axis whose text is unsaved, or NO_AXIS. */
int workpiece_unsaved(const struct workpiece *workpiece);

/* Empties the texts of the other axes. */
void workpiece_clear_shelf(struct workpiece *workpiece);

/* The text's name for messages. */
const char *document_label(const struct document *document);

void workpiece_free(struct workpiece *workpiece);

#endif
