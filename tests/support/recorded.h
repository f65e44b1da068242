/* Conversations recorded from a real controller: a line of JSON each, with name, send and reply. */
#ifndef TESTS_SUPPORT_RECORDED_H
#define TESTS_SUPPORT_RECORDED_H

#include "base/buffer.h"

/* Sends this to a new simulator, and adds all that it answers to `reply`. */
typedef void recorded_player(const struct buffer *send, struct buffer *reply);

/* Prints each difference, and the count. True if there are some, and all match byte for byte. */
bool recorded_check(const char *machine, const char *path, recorded_player *play);

#endif
