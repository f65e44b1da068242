#include "protocols/sdk85/host/messages.h"

#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "protocols/packet/bytes.h"
#include "protocols/packet/packet.h"
#include "protocols/sdk85/memory_map.h"

/* In the status. */
enum { AT_POSITIONS = 6, POSITION_SIZE = 3, AT_BOOT_ID = 18, AT_KNOWN = 22, AT_CHECK = 23 };

/* Cycles, as cutter.asm spends them. */
#define POLL_CYCLES 60
#define SPACE_POLL_CYCLES 140
#define GAP_POLL_CYCLES 39
#define STEP_CYCLES 500

#define SHORTEST_TICK (25 * MILLISECOND)
#define SHORTEST_BEAT (200 * MILLISECOND)
#define SHORTEST_GAP (60 * MILLISECOND)
#define BEATS_OF_PATIENCE 4
#define KNIFE_LIMIT (3 * SECOND)
#define BLIP_BITS 2.0
#define STOP_BITS 2.2 /* a stop is nine bits of space; a poll has two, with mark between them */

static int32_t get_position(const uint8_t *at)
{
    return (int32_t)((bytes_get16(at) | (uint32_t)at[2] << 16) ^ 0x800000) - 0x800000;
}

static void add_number(struct buffer *out, int64_t value, int size)
{
    for (int i = 0; i < size; i++)
        buffer_add_byte(out, (uint8_t)((uint64_t)value >> 8 * i));
}

bool status_decode(const uint8_t bytes[STATUS_SIZE], struct cutter_status *status)
{
    if ((bytes[0] != HEADER_RUNNING && bytes[0] != HEADER_PARKED) || packet_crc(bytes, STATUS_SIZE))
        return false;
    *status = (struct cutter_status){bytes[0],
                                     bytes[1],
                                     bytes[2],
                                     bytes[3],
                                     bytes[4],
                                     bytes[5],
                                     .boot_id = bytes_get32(bytes + AT_BOOT_ID),
                                     .known = bytes[AT_KNOWN]};
    for (int axis = 0; axis < 2; axis++) {
        status->position[axis] = get_position(bytes + AT_POSITIONS + POSITION_SIZE * axis);
        status->slack[axis] = get_position(bytes + AT_POSITIONS + POSITION_SIZE * (2 + axis));
    }
    return true;
}

bool status_is_header(uint8_t byte)
{
    return byte == HEADER_RUNNING || byte == HEADER_PARKED;
}

/* What a UART makes of a space of two to eight bits. */
bool status_is_blip(uint8_t byte)
{
    return byte != 0xFF && byte != 0 && (byte | (byte - 1)) == 0xFF;
}

enum heard status_read(struct status_reader *reader, uint8_t byte, struct cutter_status *status)
{
    if (!reader->size && !status_is_header(byte))
        return status_is_blip(byte) ? HEARD_BLIP : HEARD_NOISE;
    reader->bytes[reader->size++] = byte;
    if (reader->size < STATUS_SIZE)
        return HEARD_PART;
    if (status_decode(reader->bytes, status)) {
        reader->size = 0;
        return HEARD_STATUS;
    }
    do
        memmove(reader->bytes, reader->bytes + 1, --reader->size);
    while (reader->size && !status_is_header(reader->bytes[0]));
    return HEARD_NOISE;
}

struct cutter_timing cutter_timing(int baud, const struct table_setup *table)
{
    struct cutter_timing timing = {.line = {baud, 8, 2, 'N'}};
    nanos character = line_character_time(&timing.line);

    timing.tick = MAX_OF(SHORTEST_TICK, character);
    timing.beat = MAX_OF(SHORTEST_BEAT, 5 * character);
    timing.blip_steps = (int32_t)(table->base * clock_seconds(timing.beat) * 1.6);
    return timing;
}

/* packet_crc() goes on from an earlier result if that is added to the next two bytes. */
void message_add_check(struct buffer *out, size_t start)
{
    const uint8_t *bytes = out->data + start;
    size_t size = out->size - start;
    uint16_t crc = packet_crc(bytes, (uint8_t)(2 + size % 2));

    for (size_t at = 2 + size % 2; at < size; at += 2)
        crc = packet_crc(
            (uint8_t[]){(uint8_t)(bytes[at] ^ ~crc >> 8), (uint8_t)(bytes[at + 1] ^ ~crc)}, 2);
    buffer_add(out, (uint8_t[]){(uint8_t)(crc >> 8), (uint8_t)crc}, CHECK_SIZE);
}

static void add_packet(struct buffer *out, uint8_t sequence, enum cutter_order order,
                       struct buffer *payload)
{
    size_t start = out->size;
    uint8_t length = (uint8_t)(AT_PAYLOAD - AT_SEQUENCE + payload->size + CHECK_SIZE);

    buffer_add(out, (uint8_t[]){BYTE_START, length, sequence, (uint8_t)order}, AT_PAYLOAD);
    buffer_add(out, payload->data, payload->size);
    message_add_check(out, start);
    buffer_free(payload);
}

void message_run(struct buffer *out, uint8_t sequence, const struct record *records, size_t count)
{
    struct buffer payload = {0};

    buffer_add_byte(&payload, (uint8_t)count);
    for (size_t i = 0; i < count; i++) {
        buffer_add_byte(&payload, records[i].control);
        add_number(&payload, records[i].length, 2);
        add_number(&payload, records[i].slope, 2);
    }
    add_packet(out, sequence, ORDER_RUN, &payload);
}

/* From COUNT_X to SETTINGS_END in cutter.asm. */
static void add_settings(struct buffer *out, const struct cutter_status *status,
                         const struct cutter_timing *timing, const struct table_setup *table)
{
    double tick = clock_seconds(timing->tick);
    /* A tick counts polls, so the steps in it make it longer. */
    double at_base = table->base * tick / (1 - table->base * STEP_CYCLES / CLOCK_HZ);

    for (int i = 0; i < 4; i++)
        add_number(out, i < 2 ? status->position[i] : status->slack[i - 2], POSITION_SIZE);
    add_number(out, status->boot_id, 4);
    add_number(out, status->known, 1);
    add_number(out, 0, CHECK_SIZE);
    add_number(out, table->swapped ? CONTROL_MASTER : 0, 1);
    add_number(out, (int64_t)CLAMP(table->slowdown / table->base / tick, 2, 255), 1);
    add_number(out, -(int64_t)(at_base * 1.1 + 2), 2);
    add_number(out, -timing->blip_steps, 2);
}

void message_set(struct buffer *out, uint8_t sequence, const struct cutter_status *status,
                 const struct cutter_timing *timing, const struct table_setup *table)
{
    struct buffer payload = {0};

    add_settings(&payload, status, timing, table);
    add_packet(out, sequence, ORDER_SET, &payload);
}

void message_park(struct buffer *out, uint8_t sequence)
{
    add_packet(out, sequence, ORDER_PARK, &(struct buffer){0});
}

static void add_polls(struct buffer *out, double seconds, int cycles)
{
    add_number(out, (int64_t)ceil(seconds * CLOCK_HZ / cycles), 2);
}

static void add_gap(struct buffer *out, const struct cutter_timing *timing)
{
    nanos gap = MAX_OF(SHORTEST_GAP, 3 * line_character_time(&timing->line));

    add_polls(out, clock_seconds(gap), GAP_POLL_CYCLES);
}

/* From TICK_POLLS to IMAGE_CHECK in cutter.asm. */
static void add_timing(struct buffer *out, const struct cutter_timing *timing)
{
    add_polls(out, clock_seconds(timing->tick), POLL_CYCLES);
    add_polls(out, BLIP_BITS / timing->line.baud, POLL_CYCLES);
    add_polls(out, STOP_BITS / timing->line.baud, SPACE_POLL_CYCLES);
    add_gap(out, timing);
    add_number(out, BEATS_OF_PATIENCE * timing->beat / timing->tick, 1);
    add_number(out, KNIFE_LIMIT / timing->tick, 1);
}

/* The two that make the sums come out lead the way here, so they are worked out from the end. */
void message_loader(struct buffer *out, const struct firmware *code)
{
    size_t size = (size_t)(code->loader_end - code->loader);
    uint16_t top = code->loader_end + 1;
    uint8_t sum = 0, sum_of_sums = 0, seed = (uint8_t)top;

    for (size_t i = size; i-- > 0;) {
        sum += code->bytes[i];
        sum_of_sums += sum;
    }
    /* With them the sum must stand at -sum, which then counts once for each byte that follows. */
    uint8_t after_second = (uint8_t)-sum;
    uint8_t after_first = (uint8_t)(-(top >> 8) - sum_of_sums - after_second * (int)(size + 1));
    buffer_add(
        out, (uint8_t[]){(uint8_t)(after_first - seed), (uint8_t)(after_second - after_first)}, 2);
    for (size_t i = size; i-- > 0;)
        buffer_add_byte(out, code->bytes[i]);
}

/* Takes over `tail`, which belongs at code->filled. The loader adds each byte XOR its address. */
static void add_image(struct buffer *out, const struct firmware *code, uint16_t address,
                      struct buffer *tail)
{
    struct buffer image = {0};
    uint8_t sum = 0, sum_of_sums = 1;

    buffer_add(&image, firmware_at(code, code->checked), (size_t)(code->filled - code->checked));
    buffer_add(&image, tail->data, tail->size);
    message_add_check(&image, 0);
    for (size_t i = (size_t)(address - code->checked); i < image.size; i++) {
        buffer_add_byte(out, image.data[i]);
        sum += (uint8_t)(image.data[i] ^ address++);
        sum_of_sums += sum;
    }
    /* These two bring both sums to zero. */
    buffer_add_byte(out, (uint8_t)((uint8_t)(-sum - sum_of_sums) ^ address));
    buffer_add_byte(out, (uint8_t)(sum_of_sums ^ (address + 1)));
    buffer_free(&image);
    buffer_free(tail);
}

void message_cutter_image(struct buffer *out, const struct firmware *code, uint16_t address,
                          const struct cutter_status *status, const struct cutter_timing *timing,
                          const struct table_setup *table)
{
    struct buffer tail = {0};

    buffer_add(&tail,
               (uint8_t[AT_POSITIONS]){HEADER_RUNNING, status->sequence, [4] = status->outputs},
               AT_POSITIONS);
    add_settings(&tail, status, timing, table);
    add_timing(&tail, timing);
    add_image(out, code, address, &tail);
}

void message_resident_image(struct buffer *out, const struct firmware *code,
                            const struct cutter_timing *timing)
{
    struct buffer tail = {0};

    add_gap(&tail, timing);
    add_image(out, code, code->image, &tail);
}

bool message_find_answer(const uint8_t *bytes, size_t size, size_t *whole)
{
    *whole = 0;
    if (bytes[0] != ANSWER_HEADER || (size > ANSWER_SIZE && bytes[ANSWER_SIZE] > RESIDENT_BYTES))
        return false;
    if (size <= ANSWER_SIZE || size < (size_t)ANSWER_OVERHEAD + bytes[ANSWER_SIZE])
        return true;
    *whole = (size_t)ANSWER_OVERHEAD + bytes[ANSWER_SIZE];
    return !packet_crc(bytes, (uint8_t)*whole);
}
