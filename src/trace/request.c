/* A request as one line of a trace: its kind, then name=value for each member that is not zero. */
#include <string.h>

#include "base/text.h"
#include "trace/trace.h"

#define MOST_LINES 64 /* of a program's source: a driver may stop at them */

// clang-format off
#define CONTROLS(X) \
    X(CONTROL_STOP, "stop")         X(CONTROL_RELEASE, "release")   X(CONTROL_HOLD, "hold") \
    X(CONTROL_CONTINUE, "continue") X(CONTROL_OVERRIDE, "override") X(CONTROL_DOUBT, "doubt") \
    X(CONTROL_CAPTURE, "capture") \
    X(CONTROL_TRIM_SPINDLE, "trim-spindle") X(CONTROL_TRIM_RAPIDS, "trim-rapids")

#define KINDS(X) \
    X(REQUEST_LINE, "line")         X(REQUEST_ACTION, "action")     X(REQUEST_REFRESH, "refresh") \
    X(REQUEST_MOVE, "move")         X(REQUEST_JOG, "jog")           X(REQUEST_ORIGIN, "origin") \
    X(REQUEST_DECLARE, "declare")   X(REQUEST_DRILL, "drill")       X(REQUEST_TOOL, "tool") \
    X(REQUEST_DWELL, "dwell")       X(REQUEST_FEED, "feed")         X(REQUEST_BLOCK, "block") \
    X(REQUEST_PROBE, "probe")       X(REQUEST_ROW, "row")           X(REQUEST_DOWNLOAD, "download") \
    X(REQUEST_UPLOAD, "upload")     X(REQUEST_START, "start")       X(REQUEST_PIN, "pin") \
    X(REQUEST_SELFTEST, "selftest")
// clang-format on

#define IS(name) (request->kind == REQUEST_##name)

/* Name, the kinds that have it, member, type, and the least and most that a trace may give. */
#define MEMBERS(X)                                                                                 \
    X("tag", true, tag, long, -2e9, 2e9)                                                           \
    X("axis", true, axis, int, 0, MAX_AXES - 1)                                                    \
    X("axes", true, axes, unsigned, 0, 7)                                                          \
    X("target0", true, target[0], int32_t, -STEPS_LIMIT, STEPS_LIMIT)                              \
    X("target1", true, target[1], int32_t, -STEPS_LIMIT, STEPS_LIMIT)                              \
    X("target2", true, target[2], int32_t, -STEPS_LIMIT, STEPS_LIMIT)                              \
    X("speed", true, speed, double, 0, 1e9)                                                        \
    X("arc", IS(FEED), feed.arc, enum arc, ARC_NONE, ARC_ANTICLOCKWISE)                            \
    X("centre0", IS(FEED), feed.centre[0], double, -1e15, 1e15)                                    \
    X("centre1", IS(FEED), feed.centre[1], double, -1e15, 1e15)                                    \
    X("flows", IS(FEED), feed.flows, bool, 0, 1)                                                   \
    X("exact", IS(FEED), feed.exact, bool, 0, 1)                                                   \
    X("from0", IS(FEED), feed.from[0], double, -STEPS_LIMIT, STEPS_LIMIT)                          \
    X("from1", IS(FEED), feed.from[1], double, -STEPS_LIMIT, STEPS_LIMIT)                          \
    X("to0", IS(FEED), feed.to[0], double, -STEPS_LIMIT, STEPS_LIMIT)                              \
    X("to1", IS(FEED), feed.to[1], double, -STEPS_LIMIT, STEPS_LIMIT)                              \
    X("run_up", IS(FEED), feed.run_up, int32_t, 0, INT32_MAX)                                      \
    X("last", true, last, bool, 0, 1)                                                              \
    X("on", IS(LINE), line.is_setting, bool, 0, 1)                                                 \
    X("on", IS(TOOL), tool.on, bool, 0, 1)                                                         \
    X("on", IS(PROBE), probe.dark, bool, 0, 1)                                                     \
    X("on", IS(PIN), pin.on, bool, 0, 1)                                                           \
    X("on", IS(SELFTEST), selftest.moves, bool, 0, 1)                                              \
    X("spindle", IS(TOOL), tool.spindle, bool, 0, 1)                                               \
    X("time", IS(DRILL), drill.dwell, nanos, 0, 1e15)                                              \
    X("time", IS(DWELL), dwell.time, nanos, 0, 1e15)                                               \
    X("pitch", IS(ROW), row.pitch, double, 0, STEPS_LIMIT)                                         \
    X("depth", IS(DRILL), drill.deeper, int32_t, -STEPS_LIMIT, STEPS_LIMIT)                        \
    X("depth", IS(PROBE), probe.depth, int32_t, 0, STEPS_LIMIT)                                    \
    X("index", IS(ACTION), action.index, int, 0, 1000)                                             \
    X("index", IS(PIN), pin.index, int, 0, 1000)                                                   \
    X("address", IS(UPLOAD) || IS(START), memory.address, uint32_t, 0, UINT32_MAX)                 \
    X("size", IS(UPLOAD), memory.size, uint32_t, 0, UINT32_MAX)

/* The build stops here when a kind or a control is added that the lists above lack. */
#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wswitch"
static const char *kind_name(enum request_kind kind)
{
#define NAME(kind, name)                                                                           \
    case kind:                                                                                     \
        return name;
    switch (kind) {
        KINDS(NAME)
    }
    return NULL;
}

const char *trace_control_name(enum control control)
{
    switch (control) {
        CONTROLS(NAME)
    }
    return NULL;
}
#pragma GCC diagnostic pop

static void format_member(struct buffer *text, const char *name, double value)
{
    if (value != 0)
        buffer_printf(text, " %s=%.17g", name, value);
}

static void format_program(const struct program *program, struct buffer *text)
{
    buffer_printf(text, " entry=%u", program->entry);
    for (size_t i = 0; i < program->block_count; i++) {
        const struct program_block *block = &program->blocks[i];
        buffer_printf(text, " @%u=", block->address);
        for (size_t at = 0; at < block->bytes.size; at++)
            buffer_printf(text, "%02X", block->bytes.data[at]);
    }
    for (size_t i = 0; i < program->line_count && i < MOST_LINES; i++)
        buffer_printf(text, " #%u=%d", program->lines[i].address, program->lines[i].line);
}

void trace_format_request(const struct request *request, struct buffer *text)
{
    buffer_add_text(text, kind_name(request->kind));
#define FORMAT(name, has, member, type, least, most)                                               \
    format_member(text, name, (has) ? (double)request->member : 0);
    MEMBERS(FORMAT)
    if (IS(DOWNLOAD))
        format_program(request->program, text);
    if (request->text && *request->text) {
        buffer_add_text(text, " text=");
        buffer_add_escaped(text, request->text);
    }
}

static bool parse_block(const char *address, const char *hex, struct program *program)
{
    struct buffer bytes = {0};
    long at;
    bool ok =
        text_to_long(address, &at) && at >= 0 && at <= 0xFFFFFF && buffer_parse_hex(&bytes, hex);

    if (ok)
        program_add(program, (uint32_t)at, bytes.data, bytes.size);
    buffer_free(&bytes);
    return ok;
}

static bool parse_member(const char *key, const char *text, struct request *request,
                         struct program *program)
{
    double value;
    long address;

    if (*key == '@')
        return parse_block(key + 1, text, program);
    if (!text_to_double(text, &value))
        return false;
    if (*key == '#' && text_to_long(key + 1, &address) && address >= 0 && address <= 0xFFFFFF &&
        value >= 1 && value <= INT32_MAX) {
        program_add_line(program, (struct program_line){(int)value, (uint32_t)address, 1, true});
        return true;
    }
    if (strcmp(key, "entry") == 0 && value >= 0 && value <= UINT32_MAX) {
        program->entry = (uint32_t)value;
        return true;
    }
    /* A trace may also give a member of another kind, which no driver has ever read. */
    bool is_known = false;
#define PARSE(name, has, member, type, least, most)                                                \
    if (strcmp(key, name) == 0 && value >= (least) && value <= (most)) {                           \
        if (has)                                                                                   \
            request->member = (type)value;                                                         \
        is_known = true;                                                                           \
    }
    MEMBERS(PARSE)
    return is_known;
}

bool trace_parse_request(char *text, struct request *request, struct program *program,
                         struct error *error)
{
    char *tail = strstr(text, " text="), *rest;

    *request = (struct request){.text = ""};
    if (tail) {
        *tail = 0;
        text_unescape(tail += strlen(" text="));
        request->text = tail;
    }
    const char *name = strtok_r(text, " ", &rest);
    while (name && kind_name(request->kind) && strcmp(kind_name(request->kind), name) != 0)
        request->kind++;
    if (!name || !kind_name(request->kind))
        return error_set(error, "unknown kind of request");
    if (IS(DOWNLOAD))
        request->program = program;
    for (char *key; (key = strtok_r(NULL, " ", &rest));) {
        char *value = key + strcspn(key, "=");
        if (*value)
            *value++ = 0;
        if (!parse_member(key, value, request, program))
            return error_set(error, "cannot read the request's %.40s", key);
    }
    return true;
}
