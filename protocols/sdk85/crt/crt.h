/*
 * The 1982 EPROM's link to its host. The board says GO, takes a block of records as text, and
 * copies it to a cassette. Nothing else ever comes back.
 */
#ifndef PROTOCOLS_SDK85_CRT_CRT_H
#define PROTOCOLS_SDK85_CRT_CRT_H

#include "protocols/simulator.h"

#define CRT_BLOCK_RECORDS 200
#define CRT_RECORD_CHARACTERS 10
#define CRT_MORE 'E' /* ends a block */
#define CRT_END 'T'  /* ends the last */

extern const struct simulator_type crt_simulator;

#endif
