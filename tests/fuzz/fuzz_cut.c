/* G-code and points files, all the way to the requests, and back through the journal. */
#include <string.h>

#include "base/mem.h"
#include "tests/jobs/cutter.h"

#define REQUESTS_TRIED 300

static void run(struct cutter *cutter, size_t requests)
{
    cutter_run(cutter, requests);

    const char *sent = buffer_text(&cutter->done);
    if (cutter->job->phase == JOB_FAILED || strpbrk(sent, "?!~%(;$\r") || strstr(sent, "nan") ||
        strstr(sent, "inf"))
        abort();
}

static void try_on(enum cutter_kind kind, const char *text, struct cut_options options,
                   size_t before_loss)
{
    static struct cutter cutter;

    cutter_open(&cutter, kind);
    if (cutter_start(&cutter, text, options)) {
        run(&cutter, before_loss);
        cutter_lose_host(&cutter, 1);
        if (cutter_resume(&cutter))
            run(&cutter, REQUESTS_TRIED);
    }
    cutter_close(&cutter);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct cut_options options = {.from = size % 3, .dry = size % 5 == 0};
    size_t before_loss = size % 2 ? size % 23 : REQUESTS_TRIED;

    buffer_add(&text, data, size);
    try_on(CUTTER_KNIFE, buffer_text(&text), options, before_loss);
    try_on(CUTTER_ROUTER, buffer_text(&text), options, before_loss);
    buffer_free(&text);
    return 0;
}
