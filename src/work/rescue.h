/* Text that the user had no chance to save is put where it can be found. */
#ifndef WORK_RESCUE_H
#define WORK_RESCUE_H

#include "work/workpiece.h"

/* Says on standard error where it went. */
void rescue_texts(const struct workpiece *workpiece);

#endif
