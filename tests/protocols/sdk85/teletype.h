/* For the SDK-85's tests: a person at the teletype, and short ways to make requests. */
#ifndef TESTS_PROTOCOLS_SDK85_TELETYPE_H
#define TESTS_PROTOCOLS_SDK85_TELETYPE_H

#include "tests/support/rig.h"

extern const struct protocol sdk85_protocol, sdk85_crt_protocol;

/* A board that stands at its first prompt. `rom` may be NULL. */
struct simulator *teletype_open(const struct buffer *rom);

/* Adds what is printed, masked to 7 bits, until the link has been quiet for `quiet`. */
void teletype_listen(struct simulator *simulator, nanos quiet, struct buffer *reply);

/* Types each key once the answer to the one before it has ended. */
void teletype_type(struct simulator *simulator, const char *keys, struct buffer *reply);

/* Like rig_open(). As on a real port, a byte is ruined unless both ends have the same speed. */
void sdk85_open_with_speeds(struct rig *rig, const char *changes);

/* These run the request to its end; rig->output then has only its own. */
bool sdk85_line(struct rig *rig, const char *line);
bool sdk85_act(struct rig *rig, const char *name, const char *arguments);
/* One of the simulator's own commands, such as "ram 256". Returns what it prints. */
const char *sdk85_sim(struct rig *rig, const char *command);
bool sdk85_download(struct rig *rig, const char *source);
bool sdk85_move(struct rig *rig, int32_t x, int32_t y);

/* Queues a request as soon as there is room. */
bool sdk85_queue(struct rig *rig, struct request request);

/* Runs a cut job to its end. */
bool sdk85_cut(struct rig *rig, const char *text);

/* A points file of tiny cuts, each to a sharp corner: the most talk for the least cutting. */
void sdk85_zigzag(int cuts, struct buffer *text);

#endif
