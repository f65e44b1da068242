/* What the session has said: the latest above the prompt, and all of it on the log screen. */
#ifndef PANELS_WIDGETS_MESSAGES_H
#define PANELS_WIDGETS_MESSAGES_H

#include "panels/widgets/draw.h"
#include "session/session.h"

#define MESSAGES_KEPT 1000

struct message {
    char *text;
    enum style style;
    bool is_command;
    bool is_withdrawn; /* from above the prompt; the log keeps it */
};

/* Start from {0}. */
struct messages {
    struct message ring[MESSAGES_KEPT];
    size_t total;
    size_t fresh; /* the first that is still shown above the prompt */
    nanos latest;
};

void messages_add(struct messages *messages, enum message_kind kind, const char *text);

/* Logs a command, and clears the space above the prompt for its answer. */
void messages_add_command(struct messages *messages, const char *text);

void messages_dismiss(struct messages *messages);

/* Whether the last that is shown above the prompt is an error. */
bool messages_show_error(const struct messages *messages);

/* Dismisses notices that have been shown for long enough to be read. Results and errors stay. */
void messages_age(struct messages *messages, nanos now);

/* Shows these notices no longer, from the first index up to the second. */
void messages_withdraw(struct messages *messages, size_t from, size_t to);

/* The rows that the fresh ones need at this width. */
int messages_rows(const struct messages *messages, int width);
void messages_draw(const struct messages *messages, struct rect area);

/* Those that are kept, with the commands, from `row` on. Returns the rows that they need. */
int messages_draw_log(const struct messages *messages, bool withdrawn_too, struct rect area,
                      int row);

void messages_free(struct messages *messages);

#endif
