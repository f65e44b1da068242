/* Whatever reads without a fault must be written so that it reads the same again. */
#include <string.h>

#include "base/mem.h"
#include "formats/ihex.h"

static bool rewrite(const char *text, struct buffer *written)
{
    struct program program = {0};

    ihex_read(text, &program);
    bool ok = !program_first_error(&program);
    ihex_write(&program, written);
    program_free(&program);
    return ok;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0}, first = {0}, second = {0};

    buffer_add(&text, data, size);
    ihex_recognise(buffer_text(&text));
    if (rewrite(buffer_text(&text), &first) &&
        (!rewrite(buffer_text(&first), &second) ||
         strcmp(buffer_text(&first), buffer_text(&second)) != 0))
        abort();
    buffer_free(&text);
    buffer_free(&first);
    buffer_free(&second);
    return 0;
}
