/* The second pass over a drill file: runs it as a drilling machine would. */
#ifndef FORMATS_EXCELLON_BODY_H
#define FORMATS_EXCELLON_BODY_H

#include "formats/excellon/notation.h"

/* Adds the holes and slots, and counts the slots in the report. Fails as "PATH:LINE: cause". */
bool body_run(const char *path, const char *text, const struct survey *survey,
              const struct notation *notation, const struct holefile_options *options,
              struct holes *holes, struct holefile_report *report, struct error *error);

#endif
