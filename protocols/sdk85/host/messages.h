/* What the host and our own programs say to each other; ../README.md has each byte. */
#ifndef PROTOCOLS_SDK85_HOST_MESSAGES_H
#define PROTOCOLS_SDK85_HOST_MESSAGES_H

#include "protocols/sdk85/firmware.h"
#include "protocols/sdk85/table.h"

#define MOST_RECORDS 48
#define STATUS_SIZE 25
#define SHORTEST_RUN_PACKET 12

enum host_byte {
    BYTE_STOP = 0x00,
    BYTE_START = 0xA5,
    BYTE_RESIDENT = 0xA9, /* starts a packet for the resident routine */
    BYTE_POLL = 0xFD,     /* asks for the status; while the table works, the same as BYTE_ALIVE */
    BYTE_ALIVE = 0xFF,
};

/* In an answer of the resident routine. Its data are followed by a check of two bytes. */
enum { ANSWER_RUNS = 1, ANSWER_ADDRESS, ANSWER_SIZE = 4, ANSWER_DATA, ANSWER_OVERHEAD = 7 };
#define ANSWER_HEADER 0x4C
#define RESIDENT_BYTES 48 /* of data in one packet */

/* In a packet for the cutting program. */
enum { AT_LENGTH = 1, AT_SEQUENCE, AT_ORDER, AT_PAYLOAD, RECORD_SIZE = 5, CHECK_SIZE = 2 };

enum cutter_order { ORDER_RUN = 'R', ORDER_SET = 'S', ORDER_PARK = 'P' };
enum cutter_header { HEADER_RUNNING = 0x5A, HEADER_PARKED = 0x6B };
enum cutter_result { RESULT_DONE, RESULT_STOPPED, RESULT_ALONE, RESULT_JAMMED, RESULT_STALLED };

struct cutter_status {
    uint8_t header, sequence, result;
    uint8_t finished; /* records of the last batch */
    uint8_t outputs, inputs;
    int32_t position[2];
    int32_t slack[2]; /* take-up steps: 0 after moving up, minus the backlash after moving down */
    uint32_t boot_id;
    bool known;
};

/* What follows from the link's speed and the table's settings. */
struct cutter_timing {
    struct line_format line;
    nanos tick;
    nanos beat;         /* how often the host shows that it is alive */
    int32_t blip_steps; /* of the master, for each blip that the program sends */
};

/* Finds statuses in a stream. Start from {0}. */
struct status_reader {
    uint8_t bytes[STATUS_SIZE];
    size_t size;
};

enum heard { HEARD_PART, HEARD_STATUS, HEARD_BLIP, HEARD_NOISE };

bool status_is_header(uint8_t byte);
bool status_is_blip(uint8_t byte);
enum heard status_read(struct status_reader *reader, uint8_t byte, struct cutter_status *status);
bool status_decode(const uint8_t bytes[STATUS_SIZE], struct cutter_status *status);

struct cutter_timing cutter_timing(int baud, const struct table_setup *table);

/* These add one packet to `out`. */
void message_run(struct buffer *out, uint8_t sequence, const struct record *records, size_t count);
void message_set(struct buffer *out, uint8_t sequence, const struct cutter_status *status,
                 const struct cutter_timing *timing, const struct table_setup *table);
void message_park(struct buffer *out, uint8_t sequence);

/* Adds the CRC of what `out` holds from `start` on. */
void message_add_check(struct buffer *out, size_t start);

/* Whether an answer may start at `bytes`. Its size is then in *whole, or 0 if more must come. */
bool message_find_answer(const uint8_t *bytes, size_t size, size_t *whole);

/* Adds the loader as the boot takes it. */
void message_loader(struct buffer *out, const struct firmware *code);

/* These add a program as the loader takes it; the first from `address` on, and with `status`. */
void message_cutter_image(struct buffer *out, const struct firmware *code, uint16_t address,
                          const struct cutter_status *status, const struct cutter_timing *timing,
                          const struct table_setup *table);
void message_resident_image(struct buffer *out, const struct firmware *code,
                            const struct cutter_timing *timing);

size_t sdk85_describe(bool to_machine, const uint8_t *bytes, size_t size, struct wire_note *note);

#endif
