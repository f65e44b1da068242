/*
 * The frame that our own firmware speaks; docs/frame.md spells out each byte. This file and
 * frame.c are built for the host, for the AVR and for the Z80.
 */
#ifndef PROTOCOLS_FRAME_FRAME_H
#define PROTOCOLS_FRAME_FRAME_H

#include <stdbool.h>
#include <stdint.h>

#define FRAME_VERSION 1

/* These four never stand for themselves: in a body, each is FRAME_ESCAPE, byte ^ FRAME_FLIP. */
#define FRAME_START 0xA6
#define FRAME_END 0xA9
#define FRAME_ESCAPE 0xAC
#define FRAME_STOP 0xC0 /* seven bit times low, so a polled pin sees it too */
#define FRAME_FLIP 0x20

/* A body is the sequence number, the code, the payload, and a CRC of those. */
#define FRAME_AT_SEQUENCE 0
#define FRAME_AT_CODE 1
#define FRAME_AT_PAYLOAD 2
#define FRAME_OVERHEAD 4
#define FRAME_MAX_PAYLOAD 96
#define FRAME_MAX_BODY (FRAME_MAX_PAYLOAD + FRAME_OVERHEAD)
#define FRAME_MAX_WIRE (2 * FRAME_MAX_BODY + 2)

#define FRAME_HELLO 0x00
#define FRAME_HALT 0x01       /* the stop byte once more, with an answer */
#define FRAME_FIRST_CODE 0x10 /* a firmware's own requests go from here to 0x6F */
#define FRAME_REPLY 0x80      /* added to the request's code */
#define FRAME_WAS_STOPPED 0xFD
#define FRAME_WAS_RESET 0xFE
#define FRAME_NOT_UNDERSTOOD 0xFF

/* The payload of the reply to a hello. */
#define HELLO_AT_FRAME_VERSION 0
#define HELLO_AT_VERSION 1
#define HELLO_AT_LIFE 2
#define HELLO_AT_NAME 6
#define FRAME_LIFE_SIZE 4

#define FRAME_PENDING 0
#define FRAME_WHOLE 1
#define FRAME_DAMAGED 2

/* Start from all zeros. */
struct frame_reader {
    bool inside;
    uint8_t flip;
    uint8_t size; /* after FRAME_WHOLE, of the payload */
    uint8_t body[FRAME_MAX_BODY];
};

/* CRC-16/CCITT-FALSE. */
uint16_t frame_crc(const uint8_t *bytes, uint8_t size);

/* Returns FRAME_PENDING, _WHOLE or _DAMAGED. Only the byte that ends a frame takes long. */
uint8_t frame_read(struct frame_reader *reader, uint8_t byte);

/* Adds the CRC to `body` after `payload_size` bytes of payload. Returns the size on the wire. */
uint8_t frame_write(uint8_t *body, uint8_t payload_size, uint8_t *wire);

#endif
