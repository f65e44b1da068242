/* The line's limit bounds the depth of the recursion here. */
#include "toolpath/gcode/expression.h"

#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "toolpath/gcode/line.h"

#define EXACT_DIGITS 15 /* so many, and their power of ten, are exact in a double */
#define NEARLY_WHOLE 1e-4
#define NEARLY_EQUAL 1e-4 /* as in LinuxCNC */

/* LinuxCNC turns angles with this precision, and FIX[2 * SIN[30]] hangs on the last bit. */
#define LONG_PI 3.141592653589793238462643383279502884L

enum operation { POWER, TIMES, OVER, MOD, PLUS, MINUS, EQ, NE, GT, GE, LT, LE, AND, OR, XOR };

static const struct {
    const char *name;
    int precedence;
} operators[] = {
    [POWER] = {"**", 5}, [TIMES] = {"*", 4}, [OVER] = {"/", 4},  [MOD] = {"MOD", 4},
    [PLUS] = {"+", 3},   [MINUS] = {"-", 3}, [EQ] = {"EQ", 2},   [NE] = {"NE", 2},
    [GT] = {"GT", 2},    [GE] = {"GE", 2},   [LT] = {"LT", 2},   [LE] = {"LE", 2},
    [AND] = {"AND", 1},  [OR] = {"OR", 1},   [XOR] = {"XOR", 1},
};

static const struct function {
    const char *name; /* with its bracket */
    double (*apply)(double);
    bool gives_angle;
    long double (*apply_to_angle)(long double);
} functions[] = {
    {"ABS[", .apply = fabs},
    {"ACOS[", .apply = acos, .gives_angle = true},
    {"ASIN[", .apply = asin, .gives_angle = true},
    {"ATAN[", .gives_angle = true},
    {"COS[", .apply_to_angle = cosl},
    {"EXISTS[", .apply = NULL},
    {"EXP[", .apply = exp},
    {"FIX[", .apply = floor},
    {"FUP[", .apply = ceil},
    {"LN[", .apply = log},
    {"ROUND[", .apply = round},
    {"SIN[", .apply_to_angle = sinl},
    {"SQRT[", .apply = sqrt},
    {"TAN[", .apply_to_angle = tanl},
};

static bool starts_with(const char *at, const char *start)
{
    while (*start && *at == *start)
        at++, start++;
    return !*start;
}

static bool expect(struct scanner *scanner, char c)
{
    if (*scanner->at != c)
        return error_set(scanner->error, "%c is missing %s%.20s", c,
                         *scanner->at ? "before " : "at the end of the line", scanner->at);
    scanner->at++;
    return true;
}

static const struct function *find_function(const char *at)
{
    for (size_t i = 0; i < COUNT_OF(functions); i++)
        if (starts_with(at, functions[i].name))
            return &functions[i];
    return NULL;
}

bool expression_starts(const char *at)
{
    return is_capital(*at) ? find_function(at) != NULL
                           : is_digit(*at) || (*at && strchr("-.+#[", *at));
}

static bool read_number(struct scanner *scanner, double *number)
{
    const char *start = scanner->at, *at = start;
    double whole = 0, scale = 1;
    int digits = 0;

    for (; is_digit(*at); at++, digits++)
        whole = whole * 10 + (*at - '0');
    if (*at == '.')
        for (at++; is_digit(*at); at++, digits++, scale *= 10)
            whole = whole * 10 + (*at - '0');
    if (*at == '.' || (!digits && at > start))
        return error_set(scanner->error, "%.*s is not a number", (int)strspn(start, "0123456789."),
                         start);
    if (!digits)
        return error_set(scanner->error, "a value is missing %s%.20s",
                         *at ? "before " : "at the end of the line", at);
    *number = whole / scale;
    if (digits > EXACT_DIGITS) {
        char copy[CODE_LIMIT + 1] = "";
        *number = strtod(memcpy(copy, start, (size_t)(at - start)), NULL);
    }
    scanner->at = at;
    return true;
}

static double operate(enum operation operation, double a, double b)
{
    bool equal = fabs(a - b) < NEARLY_EQUAL;

    switch (operation) {
    case POWER:
        return pow(a, b);
    case TIMES:
        return a * b;
    case OVER:
        return b == 0 ? NAN : a / b;
    case MOD:
        return fmod(a, b) + (fmod(a, b) < 0 ? fabs(b) : 0);
    case PLUS:
        return a + b;
    case MINUS:
        return a - b;
    case EQ:
        return equal;
    case NE:
        return !equal;
    case GT:
        return a > b;
    case GE:
        return a >= b;
    case LT:
        return a < b;
    case LE:
        return a <= b;
    case AND:
        return a != 0 && b != 0;
    case OR:
        return a != 0 || b != 0;
    case XOR:
        break;
    }
    return (a != 0) != (b != 0);
}

/* False for a result that is not finite, unless it rests on a guess: the true value may do. */
static bool settle(struct value *value, double result)
{
    if (!isfinite(result) && !value->guess)
        return false;
    value->number = isfinite(result) ? result : 0;
    return true;
}

/* A value, and all that operators of at least this precedence join to it. */
static bool read_chain(struct scanner *scanner, int precedence, struct value *value)
{
    if (!expression_value(scanner, value))
        return false;
    while (*scanner->at != ']') {
        size_t found = 0;
        struct value right;

        while (found < COUNT_OF(operators) && !starts_with(scanner->at, operators[found].name))
            found++;
        if (found == COUNT_OF(operators) || operators[found].precedence < precedence)
            break;
        scanner->at += strlen(operators[found].name);
        if (!read_chain(scanner, operators[found].precedence + 1, &right))
            return false;
        value->guess |= right.guess;
        if (!settle(value, operate((enum operation)found, value->number, right.number)))
            return error_set(scanner->error, "%g %s %g has no value", value->number,
                             operators[found].name, right.number);
    }
    return true;
}

static bool read_brackets(struct scanner *scanner, struct value *value)
{
    return expect(scanner, '[') && read_chain(scanner, 0, value) && expect(scanner, ']');
}

static bool read_exists(struct scanner *scanner, struct value *value)
{
    struct parameter which;

    if (!expect(scanner, '[') || !expect(scanner, '#') ||
        !expression_parameter(scanner, &which, &value->guess))
        return false;
    value->number = parameters_get(scanner->parameters, &which, &(struct value){0});
    return expect(scanner, ']');
}

static bool read_function(struct scanner *scanner, const struct function *function,
                          struct value *value)
{
    struct value across;
    double result;

    scanner->at += strlen(function->name) - 1;
    if (starts_with(function->name, "EXISTS"))
        return read_exists(scanner, value);
    if (!read_brackets(scanner, value))
        return false;
    if (function->apply) {
        result = function->apply(value->number);
    } else if (function->apply_to_angle) {
        result = (double)function->apply_to_angle(value->number * LONG_PI / 180);
    } else {
        if (!expect(scanner, '/') || !read_brackets(scanner, &across))
            return false;
        result = atan2(value->number, across.number);
        value->guess |= across.guess;
    }
    return settle(value, function->gives_angle ? (double)(result * 180 / LONG_PI) : result) ||
           error_set(scanner->error, "%s%g] has no value", function->name, value->number);
}

bool expression_name(struct scanner *scanner, char name[NAME_SIZE])
{
    size_t length = strcspn(++scanner->at, ">");

    if (length == 0 || length >= NAME_SIZE)
        return error_set(scanner->error, "a name has 1 to %d characters", NAME_SIZE - 1);
    memcpy(name, scanner->at, length);
    name[length] = 0;
    scanner->at += length;
    return expect(scanner, '>');
}

bool expression_whole(double number, const char *what, int least, int most, int *whole,
                      struct error *error)
{
    double nearest = round(number);

    if (fabs(number - nearest) > NEARLY_WHOLE || nearest < least || nearest > most)
        return error_set(error, "%s%.10g must be a whole number from %d to %d", what, number, least,
                         most);
    *whole = (int)nearest;
    return true;
}

bool expression_parameter(struct scanner *scanner, struct parameter *which, bool *guess)
{
    struct value number;

    which->number = 0;
    *guess = false;
    if (*scanner->at == '<')
        return expression_name(scanner, which->name);
    if (!expression_value(scanner, &number))
        return false;
    *guess = number.guess;
    return expression_whole(number.number, "#", 1, HIGHEST_PARAMETER, &which->number,
                            scanner->error);
}

static bool read_parameter(struct scanner *scanner, struct value *value)
{
    struct parameter which;
    bool guess;

    if (!expression_parameter(scanner, &which, &guess))
        return false;
    if (!parameters_get(scanner->parameters, &which, value))
        return error_set(scanner->error, "#<%s> has no value yet", which.name);
    value->guess |= guess;
    return true;
}

bool expression_value(struct scanner *scanner, struct value *value)
{
    char first = *scanner->at;
    const struct function *function = is_capital(first) ? find_function(scanner->at) : NULL;

    *value = (struct value){0};
    if (function)
        return read_function(scanner, function, value);
    if (first == '[')
        return read_brackets(scanner, value);
    if (first != '#' && first != '-' && first != '+')
        return read_number(scanner, &value->number);
    scanner->at++;
    if (first == '#')
        return read_parameter(scanner, value);
    if (!expression_value(scanner, value))
        return false;
    value->number *= first == '-' ? -1 : 1;
    return true;
}

bool expression_refuse_guess(struct error *error)
{
    return error_set(error, "what the file does here depends on a probe's result, so it cannot be "
                            "checked beforehand; :level follows a surface without that");
}
