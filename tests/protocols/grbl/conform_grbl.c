/* The simulator against conversations recorded from the real firmware: DATA/grbl*.jsonl. */
#include <glob.h>
#include <stdio.h>

#include "tests/protocols/grbl/conversation.h"
#include "tests/support/recorded.h"

static void play(const struct buffer *send, struct buffer *reply)
{
    struct simulator *simulator = conversation_open();

    conversation_hold(simulator, buffer_text(send), send->size, reply);
    simulator_close(simulator);
}

int main(int argc, char **argv)
{
    char pattern[1024];
    glob_t found;
    bool good = true;

    if (argc != 2)
        return 2;
    snprintf(pattern, sizeof pattern, "%s/grbl*.jsonl", argv[1]);
    if (glob(pattern, GLOB_NOCHECK, NULL, &found) != 0)
        return 1;
    for (size_t i = 0; i < found.gl_pathc; i++)
        good &= recorded_check("grbl", found.gl_pathv[i], play);
    globfree(&found);
    return !good;
}
