/* G-code and points files, all the way to the requests, and back through the journal. */
#include <string.h>

#include "base/mem.h"
#include "tests/jobs/cutter.h"

#define REQUESTS_TRIED 300

static void try_on(enum cutter_kind kind, const char *text, struct cut_options options)
{
    static struct cutter cutter;

    cutter_open(&cutter, kind);
    if (cutter_start(&cutter, text, options)) {
        cutter_run(&cutter, REQUESTS_TRIED);
        const char *sent = buffer_text(&cutter.done);
        if (cutter.job->phase == JOB_FAILED || strpbrk(sent, "?!~%(;$\r") || strstr(sent, "nan") ||
            strstr(sent, "inf"))
            abort();
        cutter_lose_host(&cutter, 1);
        cutter_resume(&cutter);
    }
    cutter_close(&cutter);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct cut_options options = {.from = size % 3, .dry = size % 5 == 0};

    buffer_add(&text, data, size);
    try_on(CUTTER_KNIFE, buffer_text(&text), options);
    try_on(CUTTER_ROUTER, buffer_text(&text), options);
    buffer_free(&text);
    return 0;
}
