/* One job's journal: its entries in memory, what they say of the machine, and their way to disk. */
#ifndef RECOVERY_RECORD_H
#define RECOVERY_RECORD_H

#include "base/worker.h"
#include "jobs/work_zero.h"
#include "recovery/journal.h"

#define RECORD_LOST "lost" /* the position has gone wrong, though the boot id is the same */
#define RECORD_ZERO_FOUND "refound" /* the user has found the work zero that follows */
#define RECORD_RESUMED "resumed"

/* What has become of the work zero of z since the job last ran. */
enum z_state {
    Z_UNCHANGED,
    Z_LOST,       /* in a reset, after which only the plane's was found */
    Z_SET,        /* by the user */
    Z_WITH_PLANE, /* along with the plane's, by one :zero */
    Z_SHIFTED,    /* by the user, while the file's own zero was in force; `to` allows for that */
};

struct z_zero {
    enum z_state state;
    int32_t to, from;
};

/* What the entries say, the later overruling the earlier. The texts lie in the log. */
struct record_facts {
    const struct job_type *type;
    const char *port;     /* empty for the built-in simulator */
    const char *terminal; /* tells a pseudo-terminal from a later one of its name; or NULL */
    double scale[2];
    int system;      /* the work system that the job began in, or -1 in version 1 */
    double stored_z; /* that system's offset then, in mm */

    uint32_t boot_id; /* of the controller whose machine positions these are */
    int32_t zero[MAX_AXES];
    bool lost;
    struct held_offsets held;
    bool changing; /* see work_zero_settle() */
    bool has_shift;
    int shift_system;        /* the work system that the job's file has chosen */
    int32_t shift[MAX_AXES]; /* and its zero, from the job's */

    /* Since the job last ran: */
    struct z_zero z;
    bool was_reset;
    bool has_head, moved; /* see jobs/log.h */
    struct job_head head;
};

struct record {
    struct job_log log;
    struct record_facts facts; /* see record_facts() */
    size_t folded;             /* the entries that are in them */
    bool was_moved; /* the machine, before this process could note where the head stood */
    bool watched;   /* the job has run in this process, on this link */

    struct journal journal; /* the worker's alone, but for its path */
    struct task *writing;   /* or NULL */
    size_t failed_at;       /* the log's count when a write last failed, or 0 */
};

/* A new job's first entries. `port` is NULL for the built-in simulator. */
struct record *record_new(const struct job_type *type, const struct driver *driver,
                          const char *port);

/* For a worker: reads and checks the journal at `path`. */
struct record *record_read(const char *path, struct error *error);
void record_free(struct record *record);

/* Writes what is left, or removes the file, and then frees it; all on the worker. */
void record_release(struct record *record, struct worker *worker, bool remove);

const struct record_facts *record_facts(struct record *record);
void record_note_z(struct record *record, struct z_zero z);
void record_note_setting(struct record *record, const char *key, const char *value);

/* Gives the settings that a job may use the values that this one had. */
void record_apply_settings(const struct record *record, struct settings *settings);

/* Hands new entries to the worker. False once for each write that has failed. */
bool record_tend(struct record *record, struct worker *worker, struct error *error);

/* The controller still counts as it did for the job. */
bool record_has_position(struct record *record, const struct driver *driver);

/* False where the journal only has the name of the port in common with this machine. */
bool record_ran_here(struct record *record, const struct driver *driver, const char *port);

#endif
