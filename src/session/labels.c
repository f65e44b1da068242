#include "session/labels.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"
#include "machine/assembly.h"
#include "protocols/debugger.h"
#include "session/inner.h"

void labels_assemble(const struct session *session, struct program *program)
{
    const struct document *document = &session->workpiece.document;

    if (!document->text.size || document->text.size > LABELS_TEXT_LIMIT)
        return;
    assembly_build(
        session->machine.protocol, NULL, 0,
        &(struct program_source){.text = buffer_text(&document->text), .path = document->name},
        program);
    if (program_first_error(program))
        program_free(program);
}

/* Of the name, number or flag at `text`, or 1 for any other character. */
static size_t token_size(const char *text)
{
    size_t size = text_starts_with(text, "--") ? 2 : 0;

    while (isalnum((unsigned char)text[size]) || (text[size] && strchr("_?@$.", text[size])))
        size++;
    return size ? size : 1;
}

static void expand(const struct session *session, const char *text, struct buffer *out)
{
    struct program program = {0};
    bool assembled = false;

    for (size_t size; *text; text += size) {
        const struct program_symbol *symbol = NULL;
        char name[PROGRAM_NAME_SIZE];
        size = token_size(text);
        if (size < sizeof name && !strchr("0123456789-+, ", *text)) {
            if (!assembled)
                labels_assemble(session, &program);
            assembled = true;
            text_copy(name, size + 1, text);
            symbol = program_symbol(&program, name);
        }
        if (symbol && symbol->value < 0)
            buffer_printf(out, "(%d)", symbol->value);
        else if (symbol)
            buffer_printf(out, "0%04XH", (unsigned)symbol->value);
        else
            buffer_add(out, text, size);
    }
    program_free(&program);
}

/* A line that the controller would take as it is stays as it is. */
void labels_resolve(const struct session *session, struct request *request, struct buffer *text)
{
    struct error unused;

    if (!session->machine.protocol->debugger || !*request->text ||
        (request->kind == REQUEST_LINE && driver_check(session_driver(session), request, &unused)))
        return;
    expand(session, request->text, text);
    request->text = buffer_text(text);
}

bool labels_address(const struct session *session, const char *word, uint32_t *address,
                    struct error *error)
{
    struct buffer text = {0};

    expand(session, word, &text);

    bool ok = session->machine.protocol->debugger->address(session_driver(session),
                                                           buffer_text(&text), address, error);
    buffer_free(&text);
    return ok;
}
