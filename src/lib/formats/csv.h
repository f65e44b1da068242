/* Rows and numbers as spreadsheets save them. */
#ifndef FORMATS_CSV_H
#define FORMATS_CSV_H

#include <stddef.h>

#include "base/error.h"

#define CSV_MAX_COLUMNS 256
#define CSV_CELL_SIZE 64 /* a longer cell is cut, and then ends in "..." */

/* A position in decoded text. With ' ' as the separator, any run of blanks is one. */
struct csv {
    const char *next;
    char separator;
    int lines_read;
};

struct csv_row {
    int line;
    size_t count;                               /* up to the last cell that is not empty */
    bool unclosed;                              /* a quote ran to the end of the file */
    char cells[CSV_MAX_COLUMNS][CSV_CELL_SIZE]; /* unquoted and trimmed */
};

/* Reads the next row that is not empty. False at the end. */
bool csv_next(struct csv *csv, struct csv_row *row);

/* "" beyond the row's end. */
const char *csv_cell(const struct csv_row *row, size_t column);

/* Finds the column of each letter in a heading such as "X (mm)". False unless each has just one. */
bool csv_find_columns(const struct csv_row *row, const char *letters, size_t *columns);

struct csv_number {
    double value;
    char mark;          /* the decimal mark that it was read with, or 0 for a whole number */
    bool doubtful;      /* as in 1,250: the mark might be grouping thousands instead */
    const char *suffix; /* what follows in the cell, such as a unit */
};

/* `mark` is '.' or ',' where it is known, else 0. False unless the cell starts with a number. */
bool csv_number(const char *cell, char mark, struct csv_number *number);

#endif
