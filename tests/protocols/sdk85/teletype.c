#include "tests/protocols/sdk85/teletype.h"

#include <string.h>

#include "base/text.h"
#include "protocols/sdk85/sim/board.h"
#include "tests/support/check.h"
#include "tests/support/jobs.h"

#define MOST_PRINTED 100000

struct simulator *teletype_open(const struct buffer *rom)
{
    struct settings settings = {0};
    struct buffer sign_on = {0};
    struct error error;

    protocol_declare_settings(&sdk85_protocol, &settings);
    struct simulator *simulator = simulator_open(&sdk85_protocol, &settings, rom, &error);
    teletype_listen(simulator, SECOND, &sign_on);
    settings_free(&settings);
    buffer_free(&sign_on);
    return simulator;
}

void teletype_listen(struct simulator *simulator, nanos quiet, struct buffer *reply)
{
    uint8_t byte;

    for (nanos end = simulator->now + quiet; simulator->now < end && reply->size < MOST_PRINTED;) {
        simulator_advance(simulator, end);
        if (wire_take(&simulator->to_host, simulator->now, &byte)) {
            buffer_add_byte(reply, byte & 0x7F);
            end = simulator->now + quiet;
        }
    }
}

void teletype_type(struct simulator *simulator, const char *keys, struct buffer *reply)
{
    for (; *keys; keys++) {
        wire_put(&simulator->to_machine, (uint8_t)*keys, simulator->now);
        teletype_listen(simulator, *keys == '\r' ? 8 * SECOND : SECOND, reply);
    }
}

static const struct rig *speed_rig;

static nanos advance_with_speeds(struct simulator *simulator, nanos until)
{
    struct wire *out = &simulator->to_machine, *in = &simulator->to_host;

    for (size_t i = out->first; i < out->end; i++)
        if (speed_rig->driver->line.baud != out->format.baud &&
            out->bytes[i].start >= simulator->now)
            out->bytes[i].value = speed_rig->driver->line.baud < out->format.baud ? 0x00 : 0xFF;

    nanos next = sdk85_simulator.advance(simulator, until);
    if (wire_due(in) <= simulator->now && speed_rig->driver->line.baud != in->format.baud)
        in->bytes[in->first].value = speed_rig->driver->line.baud < in->format.baud ? 0xFF : 0x00;
    return next;
}

void sdk85_open_with_speeds(struct rig *rig, const char *changes)
{
    static struct simulator_type type;
    static struct protocol far_end;

    type = sdk85_simulator;
    type.advance = advance_with_speeds;
    far_end = sdk85_protocol;
    far_end.simulator = &type;
    speed_rig = rig;
    rig_open_on(rig, &sdk85_protocol, &far_end, NULL, changes);
}

bool sdk85_line(struct rig *rig, const char *line)
{
    buffer_clear(&rig->output);
    return rig_do(rig, (struct request){.kind = REQUEST_LINE, .text = line});
}

bool sdk85_act(struct rig *rig, const char *name, const char *arguments)
{
    struct request request = {.kind = REQUEST_ACTION, .text = arguments};

    while (strcmp(rig->protocol->actions[request.action.index].name, name) != 0)
        request.action.index++;
    buffer_clear(&rig->output);
    return rig_do(rig, request);
}

const char *sdk85_sim(struct rig *rig, const char *command)
{
    const struct simulator_type *type = rig->protocol->simulator;
    char text[80], *words[12];
    int index = 0;

    text_copy(text, sizeof text, command);
    int count = text_split(text, words, 12);
    while (strcmp(type->actions[index].name, words[0]) != 0)
        index++;
    buffer_clear(&rig->output);
    assert_ok(type->act(rig->simulator, index, count - 1, words + 1, &rig->output, &rig->failure),
              rig->failure);
    return buffer_text(&rig->output);
}

bool sdk85_download(struct rig *rig, const char *source)
{
    struct program program = {0};

    rig->protocol->store->assemble(&(struct program_source){.text = source}, rig->driver, 0,
                                   &program);
    bool ok = !program.remark_count &&
              rig_do(rig, (struct request){.kind = REQUEST_DOWNLOAD, .program = &program});
    program_free(&program);
    return ok;
}

bool sdk85_move(struct rig *rig, int32_t x, int32_t y)
{
    return rig_do(rig,
                  (struct request){.kind = REQUEST_MOVE, .axes = PLANE_AXES, .target = {x, y}});
}

bool sdk85_queue(struct rig *rig, struct request request)
{
    while (rig->driver->queued == QUEUE_SIZE)
        rig_step(rig, rig->simulator->now + SECOND);
    return driver_submit(rig->driver, &request, &rig->failure);
}

bool sdk85_cut(struct rig *rig, const char *text)
{
    struct job *job =
        cut_start(rig->driver, text, &(struct cut_options){.name = "mask"}, &rig->failure);

    if (!job)
        return false;
    rig->job = &job;
    for (job_step(job); job->phase == JOB_RUNNING; job_step(job))
        rig_step(rig, rig->simulator->now + SECOND);
    rig->job = NULL;
    rig->failure = job->message;

    bool done = job->phase == JOB_DONE;
    job_close(job);
    return done;
}

void sdk85_zigzag(int cuts, struct buffer *text)
{
    for (int i = 0; i <= cuts; i++)
        buffer_printf(text, "%.4f %.4f 1\n", i * 0.002, i % 2 * 0.005);
    buffer_add_text(text, "0 0 -1\n");
}
