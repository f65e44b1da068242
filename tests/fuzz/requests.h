#ifndef TESTS_FUZZ_REQUESTS_H
#define TESTS_FUZZ_REQUESTS_H

#include "protocols/protocol.h"

/* Fills in what is the kind's own from six bytes: flags, a time, an index, an address and a size.
 */
static inline void vary_request(struct request *request, const uint8_t bytes[6])
{
    bool on = bytes[0] & 1;
    nanos time = bytes[1] * SECOND / 16;

    switch (request->kind) {
    case REQUEST_LINE:
        request->line.is_setting = on;
        break;
    case REQUEST_ACTION:
        request->action.index = bytes[2];
        break;
    case REQUEST_DRILL:
        request->drill.dwell = time;
        break;
    case REQUEST_TOOL:
        request->tool.on = on;
        break;
    case REQUEST_DWELL:
        request->dwell.time = time;
        break;
    case REQUEST_FEED:
        request->feed.flows = bytes[0] & 2;
        break;
    case REQUEST_PROBE:
        request->probe.dark = on;
        break;
    case REQUEST_ROW:
        request->row.pitch = 50;
        break;
    case REQUEST_UPLOAD:
    case REQUEST_START:
        request->memory.address = bytes[3] * 0x100u + bytes[4];
        request->memory.size = bytes[5];
        break;
    case REQUEST_PIN:
        request->pin.index = bytes[2];
        request->pin.on = on;
        break;
    case REQUEST_SELFTEST:
        request->selftest.moves = on;
        break;
    default:
        break;
    }
}

#endif
