/* The workpiece as it is placed on the table. Panels may read through these too. */
#ifndef COMMANDS_PLACING_H
#define COMMANDS_PLACING_H

#include "jobs/cut/cut.h"
#include "session/waiting.h"

bool placing_need_holes(const struct session *session, struct error *error);

/* The loaded file that the user means. */
enum work_kind placing_kind(const struct session *session);

/* From the file to mm from the work zero. Fails while the marks are stale or need another. */
bool placing_transform(const struct session *session, enum work_kind kind,
                       struct transform *transform, struct error *error);

/* Gives a cut the placement, and unless it is dry the height map, which stays the session's. */
bool placing_for_cut(const struct session *session, enum work_kind kind,
                     struct cut_options *options, struct error *error);

/* Turns the board over, or counts from its corner. `bounds` are the file's own. */
bool placing_set_sides(struct session *session, enum work_kind kind, struct box bounds,
                       bool mirrored, bool cornered, struct error *error);

/* How the board is placed, a sentence a line. Nothing if it is just where its file says. */
void placing_describe(const struct placement *placement, enum unit unit, struct buffer *text);

/* Tells the user that, or else `otherwise` unless it is NULL. */
void placing_say(struct session *session, enum work_kind kind, enum message_kind message,
                 const char *otherwise);

/* Tells the user if the file that was just loaded has dropped the placement. */
void placing_say_dropped(struct session *session);

/* The next command waits while a worker finds the box around the cuts of the editor's text. */
struct area_task {
    struct command_task command;
    struct cut_options options;
    struct driver *driver;
    char *text, *name;
    struct box area;
    double pitch; /* these are for `finish` */
    bool mirrored, cornered;
};
bool placing_find_area(struct session *session, struct area_task wanted);

/* A length, not rounded to a step. */
bool placing_read_mm(const struct session *session, int axis, const char *word, double *mm,
                     struct error *error);

/* Reads "N", a hole's number from 1, or "X Y", a point in the file's own coordinates. */
bool placing_read_point(const struct session *session, int count, char **words, struct point *point,
                        struct error *error);
bool placing_read_number(const struct session *session, const char *word, size_t *index,
                         struct error *error);

#endif
