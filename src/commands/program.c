/* Programs in and out of the controller. */
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "commands/assembling.h"
#include "commands/command.h"
#include "session/labels.h"

/* The axes that a word names: "all", or one. With NULL, those that the text has programs for. */
static unsigned axes_meant(const struct session *session, const char *word)
{
    const struct protocol *protocol = session_protocol(session);
    unsigned all = AXIS_BIT(protocol_axis_count(protocol)) - 1;
    unsigned sections = document_sections(&session_work(session)->document, protocol, NULL) & all;
    struct error unused;
    int axis;

    if (!word)
        return sections ? sections : AXIS_BIT(session_axis(session));
    if (!(protocol->abilities & AXES_SEPARATE))
        return 0;
    if (text_same(word, "all"))
        return all;
    return command_axis(session, word, &axis, &unused) ? AXIS_BIT(axis) : 0;
}

static bool need_store(const struct session *session, struct error *error)
{
    return session_protocol(session)->store ||
           error_set(error, "%s stores no program", session_protocol(session)->name);
}

static enum wait wait_for_download(struct session *session, struct error *error)
{
    if (wait_for_requests(session, error) == WAIT_MORE)
        return WAIT_MORE;
    session_say(session, MESSAGE_NOTICE, "%s",
                session_protocol(session)->abilities & NO_REPLIES
                    ? "sent; this link cannot read the program back"
                    : "downloaded, read back and found the same");
    return WAIT_OVER;
}

static struct request download_request(const struct assembled *assembled, int axis)
{
    return (struct request){REQUEST_DOWNLOAD, .axis = axis, .program = &assembled->programs[axis]};
}

/* None is sent unless all are sound. */
static bool download(struct session *session, const struct assembled *assembled,
                     struct error *error)
{
    for (int axis = 0; axis < MAX_AXES; axis++) {
        struct request request = download_request(assembled, axis);
        if (assembled->axes & AXIS_BIT(axis) &&
            !driver_check(session_driver(session), &request, error))
            return false;
    }
    for (int axis = 0; axis < MAX_AXES; axis++) {
        if (!(assembled->axes & AXIS_BIT(axis)))
            continue;
        if (!command_submit(session, download_request(assembled, axis), error))
            return false;
        session_edit(session)->downloaded.entries[axis] = assembled->programs[axis].entry;
        session_edit(session)->downloaded.any = true;
    }
    return command_await(session, wait_for_download);
}

static bool run_download(struct session *session, int count, char **words, struct error *error)
{
    unsigned axes = axes_meant(session, count ? words[0] : NULL);

    if (!need_store(session, error))
        return false;
    if (!axes)
        return error_set(error, "usage: :download%s",
                         session_protocol(session)->abilities & AXES_SEPARATE ? " [AXIS|all]" : "");
    return command_assemble(session, axes, NULL, download);
}

/* Hex where the controller has addresses, as its own monitor would take it. */
static bool read_address(const struct session *session, const char *word, uint32_t *address,
                         struct error *error)
{
    if (session_protocol(session)->debugger)
        return labels_address(session, word, address, error);

    bool hex = session_protocol(session)->store->addressed;
    char *end;
    unsigned long value = strtoul(word, &end, hex ? 16 : 10);

    *address = (uint32_t)value;
    return (end != word && value <= 0xFFFF && (!*end || (hex && text_same(end, "h")))) ||
           error_set(error, "\"%.20s\" is not an address%s", word, hex ? " in hex" : "");
}

static bool run_upload(struct session *session, int count, char **words, struct error *error)
{
    struct request request = {.kind = REQUEST_UPLOAD, .axis = session_axis(session)};
    uint32_t last;

    if (!command_flag(&count, words, "--discard") && session_work(session)->document.modified)
        return command_refuse_unsaved(session, command_text(session), error);
    if (!need_store(session, error))
        return false;
    if (count == 0)
        return command_request(session, request, error);
    if (count != 2)
        return error_set(error, "give the first address and the last, or neither");
    if (!read_address(session, words[0], &request.memory.address, error) ||
        !read_address(session, words[1], &last, error))
        return false;
    request.memory.size = last - request.memory.address + 1;
    return (last >= request.memory.address ||
            error_set(error, "the last address is below the first")) &&
           command_request(session, request, error);
}

static bool run_start(struct session *session, int count, char **words, struct error *error)
{
    const struct protocol *protocol = session_protocol(session);
    struct request request = {.kind = REQUEST_START,
                              .axis = session_axis(session),
                              .memory.address =
                                  session_work(session)->downloaded.entries[session_axis(session)]};
    unsigned axes = axes_meant(session, count ? words[0] : NULL);

    if (!count && session_work(session)->holes_are_latest)
        return dispatch_line(session, ":drill", error);
    if (!count && !protocol->store && protocol->abilities & (CAN_CUT | CAN_TURN))
        return dispatch_line(session, protocol->abilities & CAN_TURN ? ":turn" : ":cut", error);
    if (!count && protocol->store && protocol->store->addressed &&
        !session_work(session)->downloaded.any)
        return error_set(error,
                         "nothing has been downloaded: :download first, or give an address%s",
                         protocol->abilities & CAN_CUT ? "; :cut runs a drawing" : "");
    if (axes && protocol->abilities & AXES_SEPARATE)
        request = (struct request){REQUEST_START, .axis = __builtin_ctz(axes), .axes = axes};
    return need_store(session, error) &&
           (axes || read_address(session, words[0], &request.memory.address, error)) &&
           command_request(session, request, error);
}

const struct command program_commands[] = {
    {"download", "[AXIS|all]", "send the program to the controller, and verify it", 0, 1, WHEN_FREE,
     run_download, 0},
    {"upload", "[FIRST LAST] [--discard]", "read the controller's program into the editor", 0, 3,
     WHEN_FREE, run_upload, 0},
    {"start", "[ADDRESS|AXIS|all]", "run the controller's program, or the loaded job", 0, 1,
     WHEN_FREE, run_start, 0},
    {0},
};
