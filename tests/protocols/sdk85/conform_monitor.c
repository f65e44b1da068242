/* Types the conversations that were recorded from Intel's ROM at our monitor. */
#include <stdio.h>

#include "tests/protocols/sdk85/teletype.h"
#include "tests/support/recorded.h"

static void play(const struct buffer *send, struct buffer *reply)
{
    struct simulator *board = teletype_open(NULL);

    teletype_type(board, buffer_text(send), reply);
    simulator_close(board);
}

int main(int argc, char **argv)
{
    char path[1024];

    snprintf(path, sizeof path, "%s/sdk85-monitor.jsonl", argc > 1 ? argv[1] : ".");
    return !recorded_check("sdk85", path, play);
}
