/* Typed lines and transfers, and what each request needs of the board. */
#include <string.h>

#include "base/mem.h"
#include "protocols/sdk85/host/driver.h"

#define COPY_TIME (100 * MICROSECOND) /* a byte */
#define LONG_READ 96    /* bytes that take the monitor as long as loading the resident routine */
#define NAMED_BELOW 32  /* an address in a program may be that of a stack, */
#define NAMED_ABOVE 256 /* or of a buffer */

static bool inserts(struct sdk85 *sdk, const struct typed *typed)
{
    uint8_t bytes[TYPED_MOST_VALUES];

    for (size_t i = 0; i < typed->value_count; i++)
        bytes[i] = (uint8_t)typed->values[i];
    if (request_begins(sdk))
        mirror_forget(sdk, (uint32_t)typed->numbers[0], (uint32_t)typed->value_count);
    return access_stores(sdk, (uint32_t)typed->numbers[0], bytes, typed->value_count);
}

static bool take_answer(struct sdk85 *sdk)
{
    sdk->stage = 1;
    return true;
}

static void doubt_copy(struct sdk85 *sdk)
{
    driver_fail(&sdk->driver, "the link failed as M was given: the copy may or may not be made");
    listener_seek(sdk);
}

static bool copies(struct sdk85 *sdk, const struct typed *typed)
{
    uint32_t to = (uint32_t)typed->numbers[2], size = typed_span(typed);

    if (sdk->stage)
        return true;

    struct talk *talk = monitor_begin(sdk, take_answer);
    talk_keys(talk, "M%X,%X,%X\r", (unsigned)typed->numbers[0], (unsigned)typed->numbers[1], to);
    talk_expect(talk, ".");
    talk->work_time = size * COPY_TIME;
    sdk->monitor.on_doubt = doubt_copy;
    mirror_forget(sdk, to, size);
    return false;
}

/* S and X show a value, take a new one or none, and go on to the next: as a teletype has it. */
static void say_walk(struct sdk85 *sdk, const struct typed *typed)
{
    int32_t registers[REGISTER_COUNT], first = typed->numbers[0];
    struct buffer line = {0};

    memcpy(registers, sdk->mirror.registers, sizeof registers);
    if (typed->command == 'S')
        buffer_printf(&line, "S%04X", (unsigned)first);
    else
        buffer_printf(&line, "X%c", REGISTER_LETTERS[first]);
    for (int32_t i = 0; i < (int32_t)typed->value_count; i++) {
        bool in_memory = typed->command == 'S';
        int digits = in_memory ? 2 : register_digits(first + i);
        int32_t value = typed->values[i] & ((1 << 4 * digits) - 1);
        buffer_printf(&line, " %0*X-", digits,
                      in_memory ? mirror_byte(sdk, (uint32_t)(first + i))
                                : (unsigned)MAX_OF(registers[first + i], 0));
        if (typed->values[i] != NO_VALUE)
            buffer_printf(&line, "%0*X", digits, (unsigned)value);
        if (typed->values[i] != NO_VALUE && !in_memory)
            registers_set(registers, REGISTER_LETTERS[first + i], value);
    }
    driver_say(&sdk->driver, EVENT_OUTPUT, "%s", buffer_text(&line));
    buffer_free(&line);
}

static bool sets_walked(struct sdk85 *sdk, const struct typed *typed, uint32_t at, int32_t value)
{
    if (typed->command == 'S')
        return access_stores(sdk, at, &(uint8_t){(uint8_t)value}, 1);
    sdk->mirror.arbitrary = false;
    sdk->run.own_stack |= REGISTER_LETTERS[at] == 'S';
    return access_sets_register(
        sdk, REGISTER_LETTERS[at],
        (uint16_t)(register_digits((int32_t)at) == 2 ? value & 0xFF : value));
}

static bool walks(struct sdk85 *sdk, const struct typed *typed)
{
    uint32_t first = (uint32_t)typed->numbers[0], count = (uint32_t)typed->value_count;
    bool in_memory = typed->command == 'S';
    char letters[REGISTER_COUNT + 1] = "";

    if (!in_memory)
        memcpy(letters, &REGISTER_LETTERS[first], count);
    if (request_begins(sdk)) {
        mirror_forget(sdk, first, in_memory ? count : 0);
        mirror_forget_registers(sdk, letters);
    }
    if (sdk->stage == 1) {
        if (in_memory ? !access_has(sdk, first, count, TRUST_SURE)
                      : !access_has_registers(sdk, letters))
            return false;
        say_walk(sdk, typed);
        sdk->stage++;
    }
    for (; sdk->cursor < count; sdk->cursor++)
        if (typed->values[sdk->cursor] != NO_VALUE &&
            !sets_walked(sdk, typed, first + sdk->cursor, typed->values[sdk->cursor]))
            return false;
    return true;
}

static struct typed typed_of(const struct request *request)
{
    struct typed typed = {0};
    struct error unused;

    if (request->kind == REQUEST_LINE)
        typed_parse(request->text, &typed, &unused);
    return typed;
}

static bool serves_line(struct sdk85 *sdk, const struct request *request)
{
    struct typed typed = typed_of(request);

    transfer_explain(sdk, "Carrying out %.24s", request->text);
    switch (typed.command) {
    case 'D':
        return action_displays(sdk, (uint32_t)typed.numbers[0], typed_span(&typed), false);
    case 'G':
        return run_serves(sdk, RUN_FREE, typed.numbers[0], false);
    case 'I':
        return inserts(sdk, &typed);
    case 'M':
        return copies(sdk, &typed);
    case 'S':
        return walks(sdk, &typed);
    case 'X':
        return typed.numbers[0] == NO_VALUE ? action_lists_registers(sdk, false)
                                            : walks(sdk, &typed);
    default:
        return true;
    }
}

/* Code and data cannot be told apart, so whatever looks like an address counts as one. */
static void claim_block(struct sdk85 *sdk, const struct program_block *block)
{
    const uint8_t *bytes = block->bytes.data;

    mirror_claim(sdk, block->address, (uint32_t)block->bytes.size, CLAIM_STORED);
    for (size_t i = 0; i + LONGEST_INSTRUCTION <= block->bytes.size; i++) {
        uint16_t named = i8085_word(bytes + i + 1);
        bool far = named >= LARGE_RAM && named <= LARGE_RAM_END;
        if (i8085_opcodes[bytes[i]].data == 2)
            mirror_claim(sdk, far ? named - NAMED_BELOW : named,
                         far ? NAMED_BELOW + NAMED_ABOVE : 1, CLAIM_NAMED);
    }
}

static void begin_download(struct sdk85 *sdk, const struct program *program)
{
    uint32_t stack = sdk85_stack(&sdk->driver);

    for (size_t i = 0; i < program->block_count; i++) {
        uint32_t first = program->blocks[i].address;
        uint32_t end = first + (uint32_t)program->blocks[i].bytes.size;
        claim_block(sdk, &program->blocks[i]);
        mirror_forget(sdk, first, end - first);
        if (first < stack && end + 2 > stack)
            driver_say(&sdk->driver, EVENT_NOTICE,
                       "the program reaches its stack below %04X, which G writes to; "
                       "[monitor] stack moves it",
                       stack);
    }
    program_free(&sdk->last_program);
    program_copy(&sdk->last_program, program);
    sdk->view_address = (uint16_t)program->blocks[0].address;
    sdk->listing_address = (uint16_t)program->entry;
}

static bool downloads(struct sdk85 *sdk, const struct program *program)
{
    double done = 0, whole = (double)program_size(program);

    transfer_explain(sdk, "Storing %zu bytes, and reading them back", program_size(program));
    /* So that a first step begins at the start. A P that means something stays. */
    if (sdk->mirror.arbitrary && !access_sets_register(sdk, 'P', (uint16_t)program->entry)) {
        transfer_within(sdk, 0, 0.01, whole);
        return false;
    }
    for (size_t i = 0; i < program->block_count; i++) {
        const struct buffer *bytes = &program->blocks[i].bytes;
        if (!access_stores(sdk, program->blocks[i].address, bytes->data, bytes->size)) {
            if (sdk->driver.queued) /* else it has failed, and `program` is gone */
                transfer_within(sdk, done, (double)bytes->size, whole);
            return false;
        }
        done += (double)bytes->size;
    }
    return true;
}

/* Reads all that `shape` covers until two readings agree. */
static bool uploads_like(struct sdk85 *sdk, const struct program *shape)
{
    bool first_time = request_begins(sdk);
    struct program program = {.entry = shape->entry};
    size_t size = program_size(shape), readings = 0;

    for (const struct program_block *block = shape->blocks;
         block < shape->blocks + shape->block_count; block++) {
        if (first_time)
            mirror_forget(sdk, block->address, (uint32_t)block->bytes.size);
        for (uint32_t at = block->address; at < block->address + block->bytes.size; at++) {
            enum trust trust = mirror_trust(sdk, at);
            readings += trust == TRUST_SURE ? 2 : trust != TRUST_NONE;
            if (trust == TRUST_SURE)
                program_add(&program, at, &(uint8_t){mirror_byte(sdk, at)}, 1);
        }
    }
    if (program_size(&program) == size) {
        driver_event(&sdk->driver, EVENT_PROGRAM)->program = program;
        return true;
    }
    program_free(&program);
    const struct program_block *block = shape->blocks;
    while (access_has(sdk, block->address, (uint32_t)block->bytes.size, TRUST_SURE))
        block++;
    transfer_within(sdk, (double)readings, sdk->transfer.size, 2.0 * (double)size);
    return false;
}

/* The whole program is the last one downloaded, or else all of the first RAM that is the user's. */
static bool uploads(struct sdk85 *sdk, const struct request *request)
{
    struct program_block block = {request->memory.address, {.size = request->memory.size}};

    transfer_explain(sdk, "Reading the program back");
    if (!request->memory.size && sdk->last_program.block_count)
        return uploads_like(sdk, &sdk->last_program);
    if (!request->memory.size)
        block = (struct program_block){USER_RAM, {.size = JUMP_SLOTS - USER_RAM}};
    return uploads_like(
        sdk, &(struct program){.blocks = &block, .block_count = 1, .entry = block.address});
}

void command_claim(struct sdk85 *sdk, const struct request *request)
{
    struct typed typed = typed_of(request);

    if (request->kind == REQUEST_DOWNLOAD)
        begin_download(sdk, request->program);
    else if (typed.command == 'M')
        mirror_claim(sdk, (uint32_t)typed.numbers[2], typed_span(&typed), CLAIM_STORED);
    for (uint32_t i = 0; typed.command != 'X' && i < typed.value_count; i++)
        if (typed.values[i] != NO_VALUE)
            mirror_claim(sdk, (uint32_t)typed.numbers[0] + i, 1, CLAIM_STORED);
}

/* The resident routine must not be loaded over what is to be read. */
static enum need need_to_read(uint32_t first, uint32_t size)
{
    return size >= LONG_READ && first + size <= MONITOR_RAM ? PREFERS_SPEED : NEEDS_EITHER;
}

enum need command_need(const struct sdk85 *sdk, const struct request *request)
{
    struct typed typed = typed_of(request);
    int action = request->kind == REQUEST_ACTION ? request->action.index : NO_VALUE;

    if (typed.command == 'M')
        return NEEDS_MONITOR;
    if (typed.command == 'D')
        return need_to_read((uint32_t)typed.numbers[0], typed_span(&typed));
    if (request->kind == REQUEST_UPLOAD && request->memory.size)
        return need_to_read(request->memory.address, 2 * request->memory.size);
    if (request->kind == REQUEST_DOWNLOAD ||
        (request->kind == REQUEST_UPLOAD && sdk->resident.code.loader))
        return PREFERS_SPEED;
    if (typed.command == 'G' || request->kind == REQUEST_START || action == DO_PROCEED)
        return sdk->points.breakpoint_count && sdk->resident.code.loader ? RUNS_FASTER
                                                                         : RUNS_ON_EITHER;
    if (action == DO_STEP || action == DO_NEXT || action == DO_UNTIL)
        return sdk->stage ? RUNS_ON_EITHER : RUNS_FASTER;
    return NEEDS_EITHER;
}

bool command_serve(struct sdk85 *sdk, const struct request *request)
{
    switch (request->kind) {
    case REQUEST_LINE:
        return serves_line(sdk, request);
    case REQUEST_DOWNLOAD:
        return downloads(sdk, request->program);
    case REQUEST_UPLOAD:
        return uploads(sdk, request);
    case REQUEST_START:
        return run_serves(sdk, RUN_FREE, (int32_t)request->memory.address, false);
    default:
        return action_serve(sdk, request);
    }
}
