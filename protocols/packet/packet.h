/*
 * The packet that our own firmware speaks; README.md spells out each byte. This file and
 * packet.c are built for the host, for the AVR and for the Z80.
 */
#ifndef PROTOCOLS_PACKET_PACKET_H
#define PROTOCOLS_PACKET_PACKET_H

#include <stdbool.h>
#include <stdint.h>

#define PACKET_VERSION 1

/* These four never stand for themselves: in a body, each is PACKET_ESCAPE, byte ^ PACKET_FLIP. */
#define PACKET_START 0xA6
#define PACKET_END 0xA9
#define PACKET_ESCAPE 0xAC
#define PACKET_STOP 0xC0 /* seven bit times low, so a polled pin sees it too */
#define PACKET_FLIP 0x20

/* A body is the sequence number, the code, the payload, and a CRC of those. */
#define PACKET_AT_SEQUENCE 0
#define PACKET_AT_CODE 1
#define PACKET_AT_PAYLOAD 2
#define PACKET_OVERHEAD 4
#define PACKET_MAX_PAYLOAD 96
#define PACKET_MAX_BODY (PACKET_MAX_PAYLOAD + PACKET_OVERHEAD)
#define PACKET_MAX_WIRE (2 * PACKET_MAX_BODY + 2)

#define PACKET_HELLO 0x00
#define PACKET_HALT 0x01       /* the stop byte once more, with an answer */
#define PACKET_FIRST_CODE 0x10 /* a firmware's own requests go from here to 0x6F */
#define PACKET_REPLY 0x80      /* added to the request's code */
#define PACKET_WAS_LATE 0xFC
#define PACKET_WAS_STOPPED 0xFD
#define PACKET_WAS_RESET 0xFE
#define PACKET_NOT_UNDERSTOOD 0xFF

/* A hello's payload is the boot id that it offers, and then perhaps a byte of these options. */
#define HELLO_REFUSE_LATE 0x01

/* The payload of the reply to a hello. */
#define HELLO_AT_PACKET_VERSION 0
#define HELLO_AT_VERSION 1
#define HELLO_AT_BOOT_ID 2
#define HELLO_AT_NAME 6
#define PACKET_BOOT_ID_SIZE 4

#define PACKET_PENDING 0
#define PACKET_WHOLE 1
#define PACKET_DAMAGED 2

/* Start from all zeros. */
struct packet_reader {
    bool inside;
    uint8_t flip;
    uint8_t size; /* after PACKET_WHOLE, of the payload */
    uint8_t body[PACKET_MAX_BODY];
};

/* CRC-16/CCITT-FALSE. */
uint16_t packet_crc(const uint8_t *bytes, uint8_t size);

/* Returns PACKET_PENDING, _WHOLE or _DAMAGED. Only the byte that ends a packet takes long. */
uint8_t packet_read(struct packet_reader *reader, uint8_t byte);

/* Adds the CRC to `body` after `payload_size` bytes of payload. Returns the size on the wire. */
uint8_t packet_write(uint8_t *body, uint8_t payload_size, uint8_t *wire);

#endif
