/* Reading a board from the disk. All of this is for a worker. */
#ifndef WORK_BOARD_FOLDER_H
#define WORK_BOARD_FOLDER_H

#include "base/meter.h"
#include "jobs/board/plan.h"
#include "protocols/protocol.h"

/*
 * `path` is a board's own file, or a folder of G-code and drill files, for which steps are
 * proposed. Each line of `notes` is for the user. The caller frees the board, also after a failure.
 */
bool board_read(const char *path, const struct driver *driver, struct board *board,
                struct buffer *notes, struct meter *meter, struct error *error);

/* A file in another folder than the board's names that folder. */
bool board_save(const char *path, const struct board *board, struct error *error);

#endif
