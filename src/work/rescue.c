#include "work/rescue.h"

#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#include "base/file.h"

static void rescue(const struct document *document, const char *suffix)
{
    struct error error;
    char name[40], path[PATH_MAX];

    if (!document->modified)
        return;
    snprintf(name, sizeof name, "unsaved-%ld%s.txt", (long)getpid(), suffix);
    if (file_state_path(name, path, sizeof path, &error) &&
        file_write(path, document->text.data, document->text.size, &error))
        fprintf(stderr, "the editor's unsaved text is in %s\n", path);
    else
        fprintf(stderr, "the editor's unsaved text is lost: %s\n", error.text);
}

void rescue_texts(const struct workpiece *workpiece)
{
    rescue(&workpiece->document, "");
    for (int axis = 0; axis < MAX_AXES; axis++)
        rescue(&workpiece->shelf[axis], (char[]){'-', (char)('1' + axis), 0});
}
