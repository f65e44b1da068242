/* Hole files given as strings, for the tests of their readers. `flags` is as typed, or "". */
#ifndef TESTS_SUPPORT_HOLETEXT_H
#define TESTS_SUPPORT_HOLETEXT_H

#include "formats/holefile.h"

struct holefile_options holetext_options(const char *flags);

/* Fails the test unless the holes are `expected`: "1.5,2,0.8 3,4,0". */
struct holefile_report holetext_expect(const char *text, const char *flags, const char *expected);

/* Fails the test unless the file, named "f", is refused with `cause` in the message. */
void holetext_refuse(const char *text, const char *flags, const char *cause);

bool holetext_warned(struct holefile_report report, const char *part);

#endif
