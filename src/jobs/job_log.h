/* A job's journal as the job sees it: lines of text, and the entries that all kinds share. */
#ifndef JOBS_JOB_LOG_H
#define JOBS_JOB_LOG_H

#include <stdarg.h>

#include "protocols/protocol.h"

/* Entries are synced by the time `sync` returns. */
struct job_log {
    void (*add)(void *context, const char *entry);
    bool (*sync)(void *context, struct error *error);
    void *context;
};

/* Adds an entry of any length and content to a log, if there is one. */
void job_log_add(const struct job_log *log, const char *format, ...) PRINTF_LIKE(2, 3);
void job_log_add_list(const struct job_log *log, const char *format, va_list args)
    PRINTF_LIKE(2, 0);

/* These are true if the entry is `word`, which ends with a blank, and then such numbers. */
bool job_read_count(const char *entry, const char *word, size_t *count);
bool job_read_numbers(const char *entry, const char *word, double *numbers, size_t count,
                      double limit);

/* ---- Added by whoever keeps the journal of an interrupted job ---- */

/* Something else is about to move the machine. */
#define JOB_MOVED_ENTRY "moved"

enum head_source {
    HEAD_UNKNOWN,
    HEAD_STOPPED, /* by the count that the job had; the machine may have stopped anywhere */
    HEAD_DRAINED, /* the same, and it carried out all that had been delivered to it */
    HEAD_REFOUND, /* that count was lost: by the user's way from there to the origin */
};

/* Where the job's last move left the head. */
struct job_head {
    enum head_source source;
    int32_t place[MAX_AXES]; /* in the job's count; from the origin for HEAD_REFOUND */
};

#define JOB_HEAD_SIZE 80
void job_head_write(const struct job_head *head, char entry[JOB_HEAD_SIZE]);
bool job_head_read(const char *entry, struct job_head *head);

#endif
