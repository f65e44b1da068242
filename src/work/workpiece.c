#include "work/workpiece.h"

#include <string.h>

#include "base/text.h"

void workpiece_set_text(struct workpiece *workpiece, struct buffer *text, const char *name)
{
    struct document *document = &workpiece->document;

    buffer_free(&document->text);
    document->text = *text;
    *text = (struct buffer){0};
    text_copy(document->name, sizeof document->name, name ? name : "");
    document->modified = false;
    document->serial = ++workpiece->text_serial;
    workpiece->loaded_serial = document->serial;
    workpiece->holes_are_latest = false;
}

void workpiece_set_holes(struct workpiece *workpiece, struct holes *holes, const char *name)
{
    bool same_file = name && strcmp(name, workpiece->holes_name) == 0;

    mounting_load(&workpiece->mounting, WORK_HOLES, same_file);
    holes_free(&workpiece->holes);
    workpiece->holes = *holes;
    *holes = (struct holes){0};
    text_copy(workpiece->holes_name, sizeof workpiece->holes_name, name ? name : "");
    workpiece->report = (struct holefile_report){0};
    if (name)
        review_free(&workpiece->review);
    else
        review_begin_mask(&workpiece->review, &workpiece->holes);
    workpiece->holes_serial++;
    workpiece->holes_are_latest = true;
}

enum work_kind workpiece_latest(const struct workpiece *workpiece, const struct protocol *protocol)
{
    return protocol->abilities & CAN_CUT && workpiece->document.text.size &&
                   !workpiece->holes_are_latest
               ? WORK_PATH
               : WORK_HOLES;
}

unsigned document_sections(const struct document *document, const struct protocol *protocol,
                           int lines[MAX_AXES])
{
    int unused[MAX_AXES];

    if (!protocol->store || !protocol->store->sections)
        return 0;
    return protocol->store->sections(buffer_text(&document->text), lines ? lines : unused);
}

const struct document *workpiece_text_for(const struct workpiece *workpiece,
                                          const struct protocol *protocol, int axis)
{
    const struct document *own = &workpiece->shelf[axis];

    if (axis == workpiece->axis || !(protocol->abilities & AXES_SEPARATE))
        return &workpiece->document;
    if (!own->text.size && !own->modified &&
        document_sections(&workpiece->document, protocol, NULL) & AXIS_BIT(axis))
        return &workpiece->document;
    return own;
}

void workpiece_select(struct workpiece *workpiece, const struct protocol *protocol, int axis)
{
    struct document *own = &workpiece->shelf[axis];

    if (workpiece_text_for(workpiece, protocol, axis) == own) {
        workpiece->shelf[workpiece->axis] = workpiece->document;
        workpiece->document = *own;
        *own = (struct document){0};
        if (!workpiece->document.text.size && !workpiece->document.modified)
            workpiece->document.serial = ++workpiece->text_serial;
    }
    if (protocol->abilities & AXES_SEPARATE)
        workpiece->axis = axis;
}

int workpiece_unsaved(const struct workpiece *workpiece)
{
    if (workpiece->document.modified)
        return workpiece->axis;
    for (int axis = 0; axis < MAX_AXES; axis++)
        if (workpiece->shelf[axis].modified)
            return axis;
    return NO_AXIS;
}

void workpiece_clear_shelf(struct workpiece *workpiece)
{
    for (int axis = 0; axis < MAX_AXES; axis++) {
        buffer_free(&workpiece->shelf[axis].text);
        workpiece->shelf[axis] = (struct document){0};
    }
}

const char *document_label(const struct document *document)
{
    return *document->name ? document->name : "(editor)";
}

void workpiece_free(struct workpiece *workpiece)
{
    buffer_free(&workpiece->document.text);
    chart_free(&workpiece->chart);
    board_free(&workpiece->board);
    mounting_free(&workpiece->mounting);
    workpiece_clear_shelf(workpiece);
    holes_free(&workpiece->holes);
    review_free(&workpiece->review);
}
