/* The link to our resident routine. ../README.md has each byte. */
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/packet/bytes.h"
#include "protocols/packet/packet.h"
#include "protocols/sdk85/host/driver.h"

#define ANSWER_TIME (400 * MILLISECOND)   /* beside that of the bytes */
#define LAST_STOP_BITS (50 * MILLISECOND) /* the monitor's, after a character that it prints */
#define STOPPED "\x1D\x16"
#define SET_MASKS 0x18 /* for SIM; it also forgets an old RST 7.5, as the monitor's G does */

enum { OP_NOP = 0x00, OP_EI = 0xFB };

/* As they lie at SAVED_REGISTERS. */
static const char saved_letters[] = "EDCBFALHIPPSS";
#define SAVED_SIZE (sizeof saved_letters - 1)

static void expect(struct sdk85 *sdk, size_t characters)
{
    struct resident *resident = &sdk->resident;

    resident->waits = true;
    resident->heard_size = 0;
    resident->asked_at = sdk->driver.now;
    resident->answer_due =
        sdk->driver.now + ANSWER_TIME +
        (nanos)(characters + ANSWER_OVERHEAD) * line_character_time(&sdk->timing.line);
}

static void send(struct sdk85 *sdk, struct buffer *payload, size_t answer_size)
{
    struct buffer *out = &sdk->driver.out;
    size_t start = out->size;

    sdk->resident.order = payload->data[0];
    buffer_add(out, (uint8_t[]){BYTE_RESIDENT, (uint8_t)(payload->size + 2)}, 2);
    buffer_add(out, payload->data, payload->size);
    message_add_check(out, start);
    expect(sdk, out->size - start + answer_size);
    buffer_free(payload);
}

void resident_poll(struct sdk85 *sdk)
{
    transfer_begin(sdk, sdk->transfer.address, 0);
    sdk->resident.order = RESIDENT_MEMORY;
    buffer_add_byte(&sdk->driver.out, BYTE_POLL);
    expect(sdk, 1 + SAVED_SIZE);
}

/* Stores `bytes`, unless that is NULL, and reads as many back. */
void resident_exchange(struct sdk85 *sdk, uint32_t first, const uint8_t *bytes, uint32_t size)
{
    struct buffer payload = {0};

    transfer_begin(sdk, first, size);
    buffer_add(&payload,
               (uint8_t[]){RESIDENT_MEMORY, (uint8_t)first, (uint8_t)(first >> 8), (uint8_t)size,
                           bytes ? (uint8_t)size : 0},
               5);
    for (uint32_t i = 0; bytes && i < size; i++) {
        buffer_add_byte(&payload, bytes[i]);
        mirror_note(sdk, first + i, bytes[i], TRUST_NONE);
    }
    send(sdk, &payload, size);
}

void resident_set_registers(struct sdk85 *sdk, const int32_t *registers)
{
    uint8_t bytes[SAVED_SIZE];

    for (size_t i = 0; i < SAVED_SIZE; i++) {
        int32_t value = registers[register_index(saved_letters[i])];
        bool high = i && saved_letters[i] == saved_letters[i - 1];
        bytes[i] = value == NO_VALUE ? I_MASKS : (uint8_t)(high ? value >> 8 : value);
    }
    resident_exchange(sdk, SAVED_REGISTERS, bytes, SAVED_SIZE);
    mirror_forget_registers(sdk, REGISTER_LETTERS);
}

static void take_registers(struct sdk85 *sdk, const uint8_t *bytes)
{
    for (size_t i = 0; i < SAVED_SIZE; i++) {
        char letter = saved_letters[i];
        if (letter == saved_letters[i + 1])
            mirror_note_register(sdk, letter, bytes_get16(bytes + i++));
        else
            mirror_note_register(sdk, letter, letter == 'I' ? bytes[i] & 0x0F : bytes[i]);
    }
}

/* With the registers in place and P on the stack, the routine ends by `last`. */
static void start(struct sdk85 *sdk, enum resident_order order, const uint8_t last[3],
                  const uint16_t *traps, size_t count, uint8_t trap_code)
{
    int32_t state = mirror_register(sdk, 'I');
    struct buffer payload = {0};

    transfer_begin(sdk, sdk->transfer.address, 0);
    buffer_add(&payload,
               (uint8_t[]){(uint8_t)order, state & I_ENABLED ? OP_EI : OP_NOP, last[0], last[1],
                           last[2], (uint8_t)(SET_MASKS | (state & I_MASKS)), (uint8_t)count},
               7);
    for (size_t i = 0; i < count; i++)
        buffer_add(&payload, (uint8_t[]){(uint8_t)traps[i], (uint8_t)(traps[i] >> 8), trap_code},
                   3);
    send(sdk, &payload, SAVED_SIZE);
}

void resident_go(struct sdk85 *sdk, enum resident_order order, const uint16_t *traps, size_t count,
                 uint8_t trap_code, board_news *on_start)
{
    sdk->resident.on_start = on_start;
    start(sdk, order, (uint8_t[3]){OP_RET}, traps, count, trap_code);
}

static void take_leave(struct sdk85 *sdk)
{
    mirror_forget(sdk, (uint16_t)(mirror_register(sdk, 'S') - 2), 2);
    mirror_forget(sdk, MONITOR_RAM, MONITOR_RAM_END - MONITOR_RAM);
    sdk->sign_on_due = true;
    listener_seek(sdk);
}

/* A jump to where RST 1 leads makes the monitor save the same registers. */
void resident_leave(struct sdk85 *sdk)
{
    sdk->resident.on_start = take_leave;
    start(sdk, RESIDENT_RUN, (uint8_t[3]){OP_JMP, 8}, NULL, 0, 0);
}

bool resident_find_trap(const struct sdk85 *sdk, uint8_t *code, uint16_t *slot)
{
    /* RST 7 first: absent memory reads as that, so it may catch a program that has run wild. */
    static const struct trap choices[] = {
        {JUMP_SLOTS + 9, 0xFF}, {JUMP_SLOTS + 3, 0xF7}, {JUMP_SLOTS, 0xEF}};

    for (size_t i = 0; i < COUNT_OF(choices); i++) {
        *slot = choices[i].address;
        *code = choices[i].original;
        if (!mirror_claimed(sdk, *slot, LONGEST_INSTRUCTION))
            return true;
    }
    return false;
}

/* After a run it speaks at the monitor's speed, at which the host listens for what is printed. */
bool resident_announced(struct sdk85 *sdk, struct buffer *printed)
{
    if (!text_ends_with(buffer_text(printed), STOPPED))
        return false;
    printed->data[printed->size -= strlen(STOPPED)] = 0;
    sdk->phase = PHASE_RESIDENT;
    sdk->sign_on_due = false;
    listener_seek(sdk);
    sdk->search.ask_at = sdk->driver.now + LAST_STOP_BITS;
    return true;
}

static void enter(struct sdk85 *sdk)
{
    struct machine_state *state = &sdk->driver.state;

    sdk->phase = sdk->left = PHASE_RESIDENT;
    sdk->sign_on_due = sdk->run.abandoned = false;
    sdk->driver.line = sdk->timing.line;
    sdk->resident.whole = true;
    if (sdk->loading.wanted == CARGO_RESIDENT)
        sdk->loading.wanted = CARGO_NONE;
    buffer_clear(&sdk->recent);
    if (!*state->identity)
        text_copy(state->identity, sizeof state->identity, "SDK-85 monitor");
    if (state->boot_id)
        state->link = LINK_READY;
}

static void take_answer(struct sdk85 *sdk, const uint8_t *answer)
{
    struct resident *resident = &sdk->resident;
    uint16_t address = bytes_get16(answer + ANSWER_ADDRESS);
    board_news *on_start = resident->on_start;
    bool started = on_start && answer[ANSWER_RUNS] != resident->runs;

    resident->heard_at = sdk->driver.now;
    if (on_start && !started && sdk->phase == PHASE_RESIDENT) {
        /* The packet was damaged, or this answer is an old one: a quiet link will tell which. */
        sdk->driver.state.retries++;
        listener_seek(sdk);
        return;
    }
    if (resident->waits)
        sdk->driver.state.round_trip = sdk->driver.now - resident->asked_at;
    resident->waits = false;
    resident->on_start = NULL;
    resident->runs = answer[ANSWER_RUNS];
    if (sdk->phase != PHASE_RESIDENT)
        enter(sdk);
    if (started)
        on_start(sdk);
    for (uint32_t i = 0; i < answer[ANSWER_SIZE]; i++)
        mirror_note(sdk, address + i, answer[ANSWER_DATA + i], TRUST_SURE);
    if (address == SAVED_REGISTERS && answer[ANSWER_SIZE] == SAVED_SIZE)
        take_registers(sdk, answer + ANSWER_DATA);
}

bool resident_hear(struct sdk85 *sdk, uint8_t byte)
{
    struct resident *resident = &sdk->resident;
    size_t size;

    resident->heard[resident->heard_size++] = byte;
    while (resident->heard_size &&
           !message_find_answer(resident->heard, resident->heard_size, &size))
        memmove(resident->heard, resident->heard + 1, --resident->heard_size);
    if (!resident->heard_size || !size)
        return false;
    resident->heard_size = 0;
    take_answer(sdk, resident->heard);
    return true;
}

/* A program that may be running must not be spoken to. */
static void miss_answer(struct sdk85 *sdk)
{
    struct resident *resident = &sdk->resident;
    board_news *on_start = resident->on_start;

    sdk->driver.state.errors++;
    resident->waits = false;
    if (resident->order != RESIDENT_RUN) {
        listener_seek(sdk);
        return;
    }
    resident->on_start = NULL;
    if (on_start != take_leave)
        driver_fail(&sdk->driver,
                    "the link failed as it was started: the program may or may not run");
    on_start(sdk);
}

bool resident_is_free(struct sdk85 *sdk, nanos *due)
{
    struct resident *resident = &sdk->resident;

    *due = resident->waits ? resident->answer_due
                           : resident->heard_at + TURNAROUND_BITS * SECOND / sdk->timing.line.baud;
    if (sdk->driver.now < *due)
        return false;
    if (!resident->waits)
        return true;
    miss_answer(sdk);
    return false;
}
