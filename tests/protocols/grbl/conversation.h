/* A conversation with the simulated Grbl, paced as the recorded ones were. */
#ifndef TESTS_PROTOCOLS_GRBL_CONVERSATION_H
#define TESTS_PROTOCOLS_GRBL_CONVERSATION_H

#include "protocols/simulator.h"

extern const struct protocol grbl_protocol;

/* A simulator with default settings, just after its banner. */
struct simulator *conversation_open(void);

/* Feeds one line or real-time byte at a time, each once output and motion have ceased. */
void conversation_hold(struct simulator *simulator, const char *send, size_t size,
                       struct buffer *reply);

/* Lets time pass, or with NEVER runs until nothing more happens. */
void conversation_wait(struct simulator *simulator, nanos span, struct buffer *reply);

#endif
