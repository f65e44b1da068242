/* The panel of a served session, on this terminal. */
#ifndef CLI_ATTACH_H
#define CLI_ATTACH_H

#include "cli/cli.h"

/* True if a session holds the chosen port. The user is then asked, and `status` is set. */
bool attach_offer(const struct machine_choice *choice, enum exit_status *status);

#endif
