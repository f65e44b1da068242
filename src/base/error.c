#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/text.h"

void error_format(struct error *error, const char *format, ...)
{
    char text[sizeof error->text];
    va_list args;

    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    text_copy(error->text, sizeof error->text, text);
    text_defang(error->text);
}

void error_prefix(struct error *error, const char *format, ...)
{
    char prefix[sizeof error->text];
    va_list args;

    va_start(args, format);
    vsnprintf(prefix, sizeof prefix, format, args);
    va_end(args);
    error_format(error, "%s%s", prefix, error->text);
}
