/* From which work zero a job goes on, and whether it can. Nothing here changes the controller. */
#ifndef RECOVERY_RESUME_H
#define RECOVERY_RESUME_H

#include "machine/position.h"
#include "recovery/record.h"

/* What the user has said, with :resume --origin. */
enum resume_origin { ORIGIN_UNSAID, ORIGIN_SAVED, ORIGIN_CURRENT };

struct comeback {
    enum resume_origin said;
    int32_t zero[MAX_AXES];
    int system, file_system; /* the job's at its start, and the one that its file has chosen */
    unsigned stores;         /* see struct job_source */
    bool was_reset;          /* the controller has been reset since the job last ran */
    bool z_is_new;           /* and nothing says that it allows for the file's own zero */
    struct error z_fault;    /* why a job that uses z cannot go on; or empty */
    struct error addition;   /* what the file adds to the present zero, in words; or empty */
    int32_t z_rise;          /* steps by which its work zero is higher than before */
};

/* Before the job is made. It may find the position lost, or take the user's word that it is not. */
bool resume_choose(struct record *record, struct position *position, struct driver *driver,
                   enum resume_origin said, struct comeback *comeback, struct error *error);

/* Once the job is made: whether it has all that it counts on. */
bool resume_check(const struct comeback *comeback, const struct job *job, struct error *error);

#endif
