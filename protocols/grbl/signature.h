/* How a port with Grbl behind it is recognised. */
#ifndef PROTOCOLS_GRBL_SIGNATURE_H
#define PROTOCOLS_GRBL_SIGNATURE_H

#include "protocols/protocol.h"

extern const struct signature grbl_signature;

#endif
