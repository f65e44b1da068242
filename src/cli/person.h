/* The person who answers when a script's job asks for a change of tool or the like. */
#ifndef CLI_PERSON_H
#define CLI_PERSON_H

#include "session/session.h"

#define PERSON_ABSENT                                                                              \
    "the job waits for a person, and there is none to press Enter: "                               \
    "do what it asks and :resume with --yes, or run it from a terminal"

enum answer {
    ANSWER_NONE, /* not yet */
    ANSWER_GO_ON,
    ANSWER_COMMAND, /* in `line` */
    ANSWER_TEXT,    /* that is neither */
    ANSWER_GONE,
};

struct person {
    int fd; /* to poll while a question is open; else -1 */
    char line[COMMAND_LIMIT];
    size_t length;
    bool holds;     /* an Enter, since before the question */
    nanos heard_at; /* the latest line end, or the question */
};

/* From standard input if that is free, and else from the terminal. False if there is none. */
bool person_open(struct person *person, bool input_is_free);
enum answer person_read(struct person *person);
void person_close(struct person *person);

#endif
