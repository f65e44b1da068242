/* The bytes on the wire, in words. */
#include <stdio.h>

#include "base/mem.h"
#include "protocols/packet/bytes.h"
#include "protocols/packet/packet.h"
#include "protocols/sdk85/host/messages.h"

#define NOTE(note, ...) snprintf((note)->text, sizeof(note)->text, __VA_ARGS__)

static size_t describe_packet(const uint8_t *bytes, size_t size, struct wire_note *note)
{
    if (size <= AT_LENGTH)
        return 0;

    size_t whole = AT_SEQUENCE + (size_t)bytes[AT_LENGTH];
    bool possible = whole >= AT_PAYLOAD + CHECK_SIZE && whole <= UINT8_MAX;
    if (possible && size < whole)
        return 0;
    note->damaged = !possible || packet_crc(bytes, (uint8_t)whole);
    if (note->damaged)
        NOTE(note, "no packet: damaged, or a byte of the cutting program");
    else if (bytes[AT_ORDER] == ORDER_RUN && whole > AT_PAYLOAD + RECORD_SIZE)
        NOTE(note, "#%u run %u records; the first has control word %02X, length %u, slope %04X",
             bytes[AT_SEQUENCE], bytes[AT_PAYLOAD], bytes[AT_PAYLOAD + 1],
             bytes_get16(bytes + AT_PAYLOAD + 2), bytes_get16(bytes + AT_PAYLOAD + 4));
    else
        NOTE(note, "#%u %s", bytes[AT_SEQUENCE],
             bytes[AT_ORDER] == ORDER_PARK ? "back to the monitor" : "set the counts and speeds");
    return note->damaged ? 1 : whole;
}

static size_t describe_status(const uint8_t *bytes, size_t size, struct wire_note *note)
{
    static const char *const results[] = {"done", "stopped", "stopped: no host", "knife jammed",
                                          "no steps"};
    struct cutter_status status;

    if (size < STATUS_SIZE)
        return 0;
    note->damaged = !status_decode(bytes, &status) || status.result >= COUNT_OF(results);
    if (note->damaged) {
        NOTE(note, "a damaged status");
        return 1;
    }
    note->routine = status.result == RESULT_DONE && status.header == HEADER_RUNNING;
    NOTE(note, "#%u %s after %u records: x=%d y=%d, knife %s", status.sequence,
         status.header == HEADER_PARKED ? "parked" : results[status.result], status.finished,
         status.position[0], status.position[1], status.outputs & CONTROL_DOWN ? "down" : "up");
    return STATUS_SIZE;
}

static size_t describe_resident_packet(const uint8_t *bytes, size_t size, struct wire_note *note)
{
    enum { AT_KIND = 2, AT_ADDRESS, AT_READ = 5, AT_WRITTEN, AT_TRAPS = 8, SHORTEST = 9 };

    if (size <= AT_LENGTH)
        return 0;

    size_t whole = AT_KIND + (size_t)bytes[AT_LENGTH];
    bool possible = whole >= SHORTEST && whole <= SHORTEST + RESIDENT_BYTES;
    if (possible && size < whole)
        return 0;
    note->damaged = !possible || packet_crc(bytes, (uint8_t)whole);
    if (note->damaged)
        NOTE(note, "no packet: damaged, or a byte of a program");
    else if (!bytes[AT_KIND])
        NOTE(note, "%s %u bytes at %04X", bytes[AT_WRITTEN] ? "store" : "read", bytes[AT_READ],
             bytes_get16(bytes + AT_ADDRESS));
    else
        NOTE(note, "%s, with %u traps", bytes[AT_KIND] == 1 ? "step" : "run", bytes[AT_TRAPS]);
    return note->damaged ? 1 : whole;
}

static size_t describe_answer(const uint8_t *bytes, size_t size, struct wire_note *note)
{
    enum { AT_P = ANSWER_DATA + 9, REGISTERS_SIZE = 13 };
    size_t whole;

    note->damaged = !message_find_answer(bytes, size, &whole);
    if (note->damaged) {
        NOTE(note, "a damaged answer");
        return 1;
    }
    if (!whole)
        return 0;

    uint16_t address = bytes_get16(bytes + ANSWER_ADDRESS);
    note->routine = address == SAVED_REGISTERS && bytes[ANSWER_SIZE] == REGISTERS_SIZE;
    if (note->routine)
        NOTE(note, "the registers, with P=%04X", bytes_get16(bytes + AT_P));
    else
        NOTE(note, "%u bytes from %04X", bytes[ANSWER_SIZE], address);
    return whole;
}

static void describe_character(uint8_t character, struct wire_note *note)
{
    if (character == '\r' || character == '\n' || character == 0x1B)
        NOTE(note, "%s", character == '\r' ? "CR" : character == '\n' ? "LF" : "ESC");
    else if (character >= ' ' && character <= '~')
        NOTE(note, "'%c'", character);
    else
        NOTE(note, "data");
}

/* The monitor always sets bit 7, which tells its text from a status. */
size_t sdk85_describe(bool to_machine, const uint8_t *bytes, size_t size, struct wire_note *note)
{
    if (!size)
        return 0;

    uint8_t byte = bytes[0];
    if (byte == (to_machine ? BYTE_RESIDENT : ANSWER_HEADER))
        return (to_machine ? describe_resident_packet : describe_answer)(bytes, size, note);
    if (to_machine ? byte == BYTE_START : status_is_header(byte))
        return to_machine ? describe_packet(bytes, size, note) : describe_status(bytes, size, note);
    note->routine = to_machine ? byte == BYTE_POLL || byte == BYTE_ALIVE : status_is_blip(byte);
    if (note->routine)
        NOTE(note, "%s", !to_machine ? "more steps made" : byte == BYTE_POLL ? "poll" : "alive");
    else if (to_machine && byte == BYTE_STOP)
        NOTE(note, "stop");
    else
        describe_character(to_machine ? byte : byte & 0x7F, note);
    return 1;
}
