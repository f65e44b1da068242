/* The machines that jogdeck knows. The first is the default. */
#ifndef PROTOCOLS_REGISTRY_H
#define PROTOCOLS_REGISTRY_H

#include "protocols/protocol.h"

/* NULL past the last. */
const struct protocol *registry_at(size_t index);

/* An unknown name is refused with the list of known ones. */
const struct protocol *registry_find(const char *name, struct error *error);

#endif
