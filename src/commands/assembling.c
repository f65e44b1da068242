#include "commands/assembling.h"

#include "base/mem.h"
#include "base/text.h"
#include "commands/command.h"
#include "machine/assembly.h"
#include "machine/driver_copy.h"

struct assembling {
    struct command_task command;
    struct driver *driver;
    struct document documents[MAX_AXES]; /* only the name and the text */
    struct assembled result;
    program_user *use;
};

/* An axis that has no text takes the one that was last loaded: a script may send it to each. */
static const struct document *text_for(const struct session *session, int axis)
{
    const struct workpiece *workpiece = session_work(session);
    const struct document *own = workpiece_text_for(workpiece, session_protocol(session), axis);

    if (own->text.size || !session_is_scripted(session) || !workpiece->loaded_serial)
        return own;
    for (int other = 0; other < MAX_AXES; other++)
        if (workpiece->shelf[other].serial == workpiece->loaded_serial)
            return &workpiece->shelf[other];
    return workpiece->document.serial == workpiece->loaded_serial ? &workpiece->document : own;
}

static bool assemble(struct task *task)
{
    struct assembling *assembling = (struct assembling *)task;

    for (int axis = 0; axis < MAX_AXES; axis++) {
        const struct document *document = &assembling->documents[axis];
        struct program_source source = {.text = buffer_text(&document->text),
                                        .path = document->name};
        if (assembling->result.axes & AXIS_BIT(axis))
            assembly_build(assembling->driver->protocol, assembling->driver, axis, &source,
                           &assembling->result.programs[axis]);
    }
    return true;
}

static void release(struct task *task)
{
    struct assembling *assembling = (struct assembling *)task;

    for (int axis = 0; axis < MAX_AXES; axis++) {
        buffer_free(&assembling->documents[axis].text);
        program_free(&assembling->result.programs[axis]);
    }
    free(assembling->result.path);
    driver_free_copy(assembling->driver);
}

static bool is_sound(struct session *session, int axis, const struct document *document,
                     const struct program *program, struct error *error)
{
    const struct program_remark *fault = program_first_error(program);
    struct error warning;

    if (*program->note)
        session_say(session, MESSAGE_NOTICE, "%s: %s", document_label(document), program->note);
    if (fault) {
        assembly_explain(document_label(document), fault, error);
        return false;
    }
    for (size_t i = 0; i < program->remark_count; i++) {
        assembly_explain(document_label(document), &program->remarks[i], &warning);
        session_say(session, MESSAGE_NOTICE, "%s", warning.text);
    }
    if (program_size(program))
        return true;
    if (session_protocol(session)->abilities & AXES_SEPARATE &&
        (axis != session_axis(session) || document->text.size))
        return error_set(error, "there is no program for %c: :load one, or write it in the editor",
                         session_protocol(session)->axes[axis]);
    return error_set(error, "there is no program: :load one, or write it in the editor");
}

static bool finish(struct session *session, struct command_task *task, struct error *error)
{
    const struct assembling *assembling = (struct assembling *)task;
    const struct assembled *result = &assembling->result;

    for (int axis = 0; axis < MAX_AXES; axis++)
        if (result->axes & AXIS_BIT(axis) &&
            !is_sound(session, axis, &assembling->documents[axis], &result->programs[axis], error))
            return false;
    return assembling->use(session, result, error);
}

bool command_assemble(struct session *session, unsigned axes, const char *path, program_user *use)
{
    struct assembling *assembling = mem_alloc(1, sizeof *assembling);

    assembling->command = (struct command_task){
        {.work = assemble, .release = release}, "assembling", .finish = finish};
    assembling->driver = driver_copy(session_driver(session));
    assembling->result = (struct assembled){.axes = axes, .path = path ? mem_string(path) : NULL};
    assembling->use = use;
    for (int axis = 0; axis < MAX_AXES; axis++) {
        if (!(axes & AXIS_BIT(axis)))
            continue;
        const struct document *document = text_for(session, axis);
        struct document *copy = &assembling->documents[axis];
        text_copy(copy->name, sizeof copy->name, document->name);
        buffer_add(&copy->text, document->text.data, document->text.size);
    }
    return command_offload(session, &assembling->command);
}
