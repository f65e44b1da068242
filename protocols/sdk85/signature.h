/* How a port with an SDK-85 behind it is recognised. */
#ifndef PROTOCOLS_SDK85_SIGNATURE_H
#define PROTOCOLS_SDK85_SIGNATURE_H

#include "protocols/protocol.h"

extern const struct signature sdk85_signature;

#endif
