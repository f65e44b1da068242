/* What the user sees of the lathe: fields, pins, the readout, and faults in words. */
#ifndef PROTOCOLS_LATHE_DISPLAY_H
#define PROTOCOLS_LATHE_DISPLAY_H

#include "protocols/lathe/codec.h"

/* The pins are the relays, bit for bit, and then each counter's eight lines. */
#define FIRST_COUNTER_PIN 7
#define COUNTER_PINS 8

extern const struct field lathe_fields[];
extern const struct pin lathe_pins[];

/* `feed_percent` is the override as the load leaves it. */
void lathe_show(struct driver *driver, const struct lathe_status *status, bool diameter,
                int feed_percent);

void lathe_explain_fault(const struct lathe_status *status, struct error *cause);

/* Says what the status shows, for a self-test. False, with the cause, if something is wrong. */
bool lathe_report(struct driver *driver, const struct lathe_status *status, struct error *cause);

#endif
