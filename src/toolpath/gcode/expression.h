/* Numbers, parameters, functions and [expressions], in stripped code. */
#ifndef TOOLPATH_GCODE_EXPRESSION_H
#define TOOLPATH_GCODE_EXPRESSION_H

#include "toolpath/gcode/parameters.h"

/* Each function reads from `at`, and moves it on. */
struct scanner {
    const char *at;
    const struct parameters *parameters;
    struct error *error;
};

/* Whether a value starts here. */
bool expression_starts(const char *at);
bool expression_value(struct scanner *scanner, struct value *value);

/* What follows a #. *guess is set if its number rests on a position that is not known yet. */
bool expression_parameter(struct scanner *scanner, struct parameter *which, bool *guess);

/* A <name>, with its brackets. */
bool expression_name(struct scanner *scanner, char name[NAME_SIZE]);

/* Refuses a number that is not whole, or not within the bounds. `what` is its letter, say. */
bool expression_whole(double number, const char *what, int least, int most, int *whole,
                      struct error *error);

/* Fails, for a guessed value that would decide what the file does. */
bool expression_refuse_guess(struct error *error);

#endif
