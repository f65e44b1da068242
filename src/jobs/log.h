/*
 * A job's journal as it stands in memory: lines of text that are only ever added to. A job is made
 * from them, the first time and every later one. src/recovery/README.md lists the entries.
 */
#ifndef JOBS_LOG_H
#define JOBS_LOG_H

#include "protocols/protocol.h"

/* In front of a job's own entries. The others are for whoever keeps the journal. */
#define JOB_ENTRY "log "

/* Start from {0}. */
struct job_log {
    char **entries;
    size_t count, capacity;
    bool on_disk; /* else no job waits for `saved` */
    size_t saved; /* so many entries would outlive a power cut */
};

/* Adds an entry as it is written, of any length and content. */
void job_log_put(struct job_log *log, const char *format, ...) PRINTF_LIKE(2, 3);

/* The same for one of the job's own. `format` is a literal. */
#define job_log_add(log, ...) job_log_put(log, JOB_ENTRY __VA_ARGS__)

/* One of the job's own that is `word` and then a text of many megabytes. */
void job_log_add_text(struct job_log *log, const char *word, const char *text);

/* Takes over an entry from the heap. */
void job_log_take(struct job_log *log, char *entry);
void job_log_free(struct job_log *log);

/* The job's own entries, without JOB_ENTRY. The caller frees the array alone. */
const char **job_log_own(const struct job_log *log, size_t *count);

/* What follows `word` in the last entry that begins with it, or NULL. */
const char *job_log_last(const struct job_log *log, const char *word);

/* What follows `word` at the start of the entry, or NULL. Words end with a blank. */
const char *job_read_text(const char *entry, const char *word);

/* These are true if the entry is `word`, and then such numbers. */
bool job_read_count(const char *entry, const char *word, size_t *count);
bool job_read_numbers(const char *entry, const char *word, double *numbers, size_t count,
                      double limit);

/* ---- What the jobs and the keeper of their journals both read ---- */

#define JOB_ZERO_ENTRY "place "  /* the boot id, and the work zero as a machine position */
#define JOB_SHIFT_ENTRY "shift " /* the file's work system, and its zero in steps from that one */
#define JOB_HELD_ENTRY "held "   /* see struct held_offsets */
#define JOB_CHANGING_ENTRY "changing " /* the item that changes an offset is about to be sent */
#define JOB_CHANGED_ENTRY "changed"    /* it was found to have been carried out */
#define JOB_DONE_ENTRY "done "
#define JOB_ELAPSED_ENTRY "elapsed "
#define JOB_NEXT_ENTRY "next "  /* the part of a longer job whose turn has come */
#define JOB_MOVED_ENTRY "moved" /* something else has moved the machine */

void job_log_zero(struct job_log *log, uint32_t boot_id, const int32_t zero[MAX_AXES]);
void job_log_shift(struct job_log *log, int system, const int32_t shift[MAX_AXES]);

enum head_source {
    HEAD_UNKNOWN,
    HEAD_STOPPED,     /* the controller still knows; it may have stopped anywhere */
    HEAD_DRAINED,     /* the same, and it carried out all that had been delivered to it */
    HEAD_AFTER_RESET, /* it was reset: by the user's way from there to the work zero */
};

/* Where the job's last move left the head. */
struct job_head {
    enum head_source source;
    int32_t position[MAX_AXES]; /* of the machine; from the work zero for HEAD_AFTER_RESET */
};

/* Of a machine that is at rest. */
struct job_head job_head_of(const struct driver *driver);
void job_log_head(struct job_log *log, struct job_head head);
bool job_read_head(const char *entry, struct job_head *head);

#endif
