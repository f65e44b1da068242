#include "protocols/sdk85/asm/expression.h"

#include <inttypes.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/sdk85/asm/names.h"
#include "protocols/sdk85/asm/operand.h"

#define DEEPEST 64
#define WORD_MASK 0xFFFF

/* From the loosest. Intel's order is that of the ranks which do not name asl. */
enum rank {
    RANK_NONE,
    RANK_ASL_COMPARE,
    RANK_EITHER,
    RANK_BOTH,
    RANK_OR,
    RANK_AND,
    RANK_NOT,
    RANK_COMPARE,
    RANK_SUM,
    RANK_PRODUCT,
    RANK_ASL_POWER,
    RANK_ASL_XOR,
    RANK_ASL_OR,
    RANK_ASL_AND,
    RANK_ASL_SHIFT,
    RANK_SIGN,
};

// clang-format off
enum operation { ADD, SUBTRACT, MULTIPLY, DIVIDE, MODULO, POWER, SHIFT_LEFT, SHIFT_RIGHT, AND, OR,
                 XOR, BOTH, EITHER, EQUAL, UNEQUAL, LESS, AT_MOST, GREATER, AT_LEAST };

/* A longer mark comes before one that it starts with. */
static const struct infix {
    const char *mark;
    enum operation operation;
    enum rank rank, asl_rank; /* RANK_NONE: it is no operator there */
} infixes[] = {
    {"+",   ADD,         RANK_SUM,     RANK_SUM},
    {"-",   SUBTRACT,    RANK_SUM,     RANK_SUM},
    {"*",   MULTIPLY,    RANK_PRODUCT, RANK_PRODUCT},
    {"/",   DIVIDE,      RANK_PRODUCT, RANK_PRODUCT},
    {"%",   MODULO,      RANK_PRODUCT, RANK_PRODUCT},
    {"#",   MODULO,      RANK_NONE,    RANK_PRODUCT},
    {"<<",  SHIFT_LEFT,  RANK_PRODUCT, RANK_ASL_SHIFT},
    {">>",  SHIFT_RIGHT, RANK_PRODUCT, RANK_ASL_SHIFT},
    {"&&",  BOTH,        RANK_BOTH,    RANK_BOTH},
    {"||",  EITHER,      RANK_EITHER,  RANK_EITHER},
    {"&",   AND,         RANK_AND,     RANK_ASL_AND},
    {"|",   OR,          RANK_OR,      RANK_ASL_OR},
    {"^",   XOR,         RANK_OR,      RANK_NONE},
    {"^",   POWER,       RANK_NONE,    RANK_ASL_POWER},
    {"==",  EQUAL,       RANK_COMPARE, RANK_ASL_COMPARE},
    {"!=",  UNEQUAL,     RANK_COMPARE, RANK_ASL_COMPARE},
    {"<>",  UNEQUAL,     RANK_COMPARE, RANK_ASL_COMPARE},
    {"><",  UNEQUAL,     RANK_COMPARE, RANK_NONE},
    {"<=",  AT_MOST,     RANK_COMPARE, RANK_ASL_COMPARE},
    {"=<",  AT_MOST,     RANK_COMPARE, RANK_NONE},
    {">=",  AT_LEAST,    RANK_COMPARE, RANK_ASL_COMPARE},
    {"=>",  AT_LEAST,    RANK_COMPARE, RANK_NONE},
    {"=",   EQUAL,       RANK_COMPARE, RANK_ASL_COMPARE},
    {"<",   LESS,        RANK_COMPARE, RANK_ASL_COMPARE},
    {">",   GREATER,     RANK_COMPARE, RANK_ASL_COMPARE},
    {"!",   XOR,         RANK_NONE,    RANK_ASL_XOR},
    {"MOD", MODULO,      RANK_PRODUCT, RANK_PRODUCT},
    {"SHL", SHIFT_LEFT,  RANK_PRODUCT, RANK_PRODUCT},
    {"SHR", SHIFT_RIGHT, RANK_PRODUCT, RANK_PRODUCT},
    {"AND", AND,         RANK_AND,     RANK_AND},
    {"OR",  OR,          RANK_OR,      RANK_OR},
    {"XOR", XOR,         RANK_OR,      RANK_OR},
    {"EQ",  EQUAL,       RANK_COMPARE, RANK_COMPARE},
    {"NE",  UNEQUAL,     RANK_COMPARE, RANK_COMPARE},
    {"LT",  LESS,        RANK_COMPARE, RANK_COMPARE},
    {"LE",  AT_MOST,     RANK_COMPARE, RANK_COMPARE},
    {"GT",  GREATER,     RANK_COMPARE, RANK_COMPARE},
    {"GE",  AT_LEAST,    RANK_COMPARE, RANK_COMPARE},
};
// clang-format on

static void note_word_operator(struct assembler *as)
{
    asm_clue(as, "an operator that is a word", C_OPERATORS, -3);
}

/* Fails for text of more than two characters. */
static int64_t as_number(struct assembler *as, struct value value)
{
    if (value.is_text && value.size > 2)
        asm_fail(as, "a value in quotes must have one or two characters");
    return value.number;
}

/* A rival that would have to cut a value down is not what the source was written for. */
static struct value result(struct assembler *as, int64_t value)
{
    bool wraps = asm_follows(as, SIXTEEN_BITS);

    if (llabs(value) > (wraps && as->on_trial ? 2 * WORD_MASK : LARGEST_VALUE)) {
        asm_fail(as, "the value is too large");
        value = 0;
    }
    return (struct value){.number = wraps ? value & WORD_MASK : value};
}

static int64_t truth(const struct assembler *as, bool holds)
{
    return asm_follows(as, TRUE_IS_1) ? holds : -(int64_t)holds;
}

static bool compare(struct assembler *as, const struct infix *infix, struct value a, struct value b)
{
    bool for_equality = infix->operation == EQUAL || infix->operation == UNEQUAL;

    if (for_equality && a.is_text && b.is_text)
        return asm_same_value(as, a, b) == (infix->operation == EQUAL);

    int64_t left = as_number(as, a), right = as_number(as, b);
    /* To Intel's operators, -1 is 0FFFFH. */
    if (!asm_follows(as, C_OPERATORS) && (for_equality || scan_word(infix->mark))) {
        left = left < 0 ? left & WORD_MASK : left;
        right = right < 0 ? right & WORD_MASK : right;
    }
    switch (infix->operation) {
    case EQUAL:
        return left == right;
    case UNEQUAL:
        return left != right;
    case LESS:
        return left < right;
    case AT_MOST:
        return left <= right;
    case GREATER:
        return left > right;
    default:
        return left >= right;
    }
}

static int64_t multiply(int64_t left, int64_t right)
{
    int64_t product;

    return __builtin_mul_overflow(left, right, &product) ? INT64_MAX : MAX_OF(product, -INT64_MAX);
}

static int64_t shift(struct assembler *as, bool to_left, int64_t value, int64_t bits)
{
    bool wide = asm_follows(as, C_OPERATORS);
    int most = wide ? 32 : 16;

    if (bits < 0 || bits > most) {
        asm_fail(as, "a shift must be by 0 to %d bits", most);
        return 0;
    }
    if (wide)
        return to_left ? multiply(value, (int64_t)1 << bits) : value >> bits;
    return to_left ? (value & WORD_MASK) << bits & WORD_MASK : (value & WORD_MASK) >> bits;
}

static int64_t power(struct assembler *as, int64_t base, int64_t exponent)
{
    int64_t product = 1;

    if (exponent < 0 || exponent > 32)
        asm_fail(as, "in asl, ^ raises to a power, which must be 0 to 32");
    for (int64_t i = 0; i < MIN_OF(exponent, 32); i++)
        product = multiply(product, base);
    return product;
}

static int64_t calculate(struct assembler *as, enum operation operation, int64_t left,
                         int64_t right)
{
    switch (operation) {
    case ADD:
        return left + right;
    case SUBTRACT:
        return left - right;
    case MULTIPLY:
        return multiply(left, right);
    case POWER:
        return power(as, left, right);
    case SHIFT_LEFT:
    case SHIFT_RIGHT:
        return shift(as, operation == SHIFT_LEFT, left, right);
    case AND:
        return left & right;
    case OR:
        return left | right;
    case XOR:
        return left ^ right;
    case BOTH:
        return truth(as, left && right);
    case EITHER:
        return truth(as, left || right);
    default:
        if (right != 0)
            return operation == DIVIDE ? left / right : left % right;
        asm_fail(as, "division by zero");
        return 0;
    }
}

static struct value join(struct assembler *as, struct value a, struct value b)
{
    size_t start = as->strings.size;

    for (size_t i = 0; i < a.size + b.size && asm_spend(as, 1); i++)
        buffer_add_byte(&as->strings,
                        as->strings.data[i < a.size ? a.start + i : b.start + i - a.size]);
    return asm_text_from(as, start);
}

static struct value apply(struct assembler *as, const struct infix *infix, struct value a,
                          struct value b)
{
    if (infix->operation >= EQUAL)
        return result(as, truth(as, compare(as, infix, a, b)));
    if (as->dialect == ASL && infix->operation == ADD && a.is_text && b.is_text)
        return join(as, a, b);
    return result(as, calculate(as, infix->operation, as_number(as, a), as_number(as, b)));
}

/* TASM has no order: it goes from left to right. */
static enum rank rank_of(const struct assembler *as, const struct infix *infix)
{
    enum rank rank = as->dialect == ASL ? infix->asl_rank : infix->rank;

    return as->dialect == TASM && rank ? RANK_SUM : rank;
}

/* The next operator, if it binds more tightly than `rank`. */
static const struct infix *take_infix(struct assembler *as, enum rank rank)
{
    if (asm_at_end(as) || *as->at == ',')
        return NULL;

    bool is_word = scan_word(as->at);
    for (const struct infix *infix = infixes; infix < infixes + COUNT_OF(infixes); infix++) {
        if (!rank_of(as, infix) ||
            !(is_word ? scan_is(as->at, infix->mark) : text_starts_with(as->at, infix->mark)))
            continue;
        if (rank_of(as, infix) <= rank)
            return NULL;
        if (is_word)
            note_word_operator(as);
        as->at += strlen(infix->mark);
        return infix;
    }
    return NULL;
}

static struct value above(struct assembler *as, enum rank rank);

static int64_t number_above(struct assembler *as, enum rank rank)
{
    return as_number(as, above(as, rank));
}

/* Takes a word that is an operator, unless the program has made it a name and uses it as one. */
static bool take_prefix(struct assembler *as, const char *word)
{
    const char *after = as->at + scan_word(as->at);

    if (!scan_is(as->at, word) || (!scan_is_operand(after) && asm_lookup(as, word)))
        return false;
    as->at = after;
    return true;
}

static bool take_function(struct assembler *as, const char *name)
{
    return *scan_blanks(as->at + scan_word(as->at)) == '(' && take_prefix(as, name);
}

static bool is_defined(struct assembler *as)
{
    char name[PROGRAM_NAME_SIZE];

    if (!asm_accept(as, '(') || !asm_name(as, name) || !asm_accept(as, ')')) {
        asm_fail(as, "DEFINED needs a name in brackets");
        return false;
    }

    const struct macro *define = macros_find(&as->pass.defines, name);
    return asm_is_defined(as, name) || (define && !define->removed);
}

/* To Intel's NOT, 0FFFFH is -1. */
static int64_t inverted(int64_t value)
{
    return value > INT16_MAX && value <= WORD_MASK ? value ^ WORD_MASK : ~value;
}

/* An operand that starts with a word. */
static struct value worded(struct assembler *as)
{
    enum rank byte_rank = asm_follows(as, LOOSE_HIGH) ? RANK_NONE : RANK_SIGN;

    if (take_prefix(as, "NOT")) {
        note_word_operator(as);
        return result(as, inverted(number_above(as, RANK_NOT)));
    }
    if (take_prefix(as, "HIGH"))
        return result(as, number_above(as, byte_rank) >> 8 & 0xFF);
    if (take_prefix(as, "LOW"))
        return result(as, number_above(as, byte_rank) & 0xFF);
    if (as->pass.depth > 1 && take_prefix(as, "NUL"))
        return result(as, -(int64_t) !*asm_rest(as));
    if (take_function(as, "HI"))
        return result(as, number_above(as, RANK_SIGN) >> 8 & 0xFF);
    if (take_function(as, "LO"))
        return result(as, number_above(as, RANK_SIGN) & 0xFF);
    if (take_function(as, "STRLEN"))
        return result(as, (int64_t)above(as, RANK_SIGN).size);
    if (take_function(as, "DEFINED"))
        return result(as, truth(as, is_defined(as)));

    struct value value = asm_operand(as);
    return value.is_text ? value : result(as, value.number);
}

/* In asl, - is the last label with no name, -- the one before, and + the next. */
static struct value nameless(struct assembler *as)
{
    char mark[] = {*as->at, 0}, name[PROGRAM_NAME_SIZE];
    int count = (int)strspn(as->at, mark);

    snprintf(name, sizeof name, "%s%d", mark,
             *mark == '-' ? as->pass.marks_back + 1 - count : as->pass.marks_forward + count);
    as->at += count;

    const struct symbol *symbol = asm_lookup(as, name);
    if (!symbol)
        asm_fail(as, "there is no label %s for this", mark);
    return symbol ? symbol->value : (struct value){0};
}

static struct value term(struct assembler *as)
{
    if (as->dialect == ASL && !asm_at_end(as) && !as->at[strspn(as->at, "-+")])
        return nameless(as);
    if (asm_accept(as, '(')) {
        struct value value = above(as, RANK_NONE);
        if (!asm_accept(as, ')'))
            asm_fail(as, "a closing bracket is missing");
        return value;
    }
    if (asm_accept(as, '-'))
        return result(as, -number_above(as, asm_follows(as, LOOSE_MINUS) ? RANK_SUM : RANK_SIGN));
    if (asm_accept(as, '+'))
        return result(as, number_above(as, RANK_SIGN));
    if (as->dialect == ASL && text_starts_with(as->at, "~~")) {
        as->at += 2;
        return result(as, !number_above(as, RANK_SIGN));
    }
    if (asm_accept(as, '~'))
        return result(as, ~number_above(as, RANK_SIGN));
    if (asm_accept(as, '!'))
        return result(as, truth(as, !number_above(as, RANK_SIGN)));
    return worded(as);
}

/* An expression of the operators that bind more tightly than `rank`. */
static struct value above(struct assembler *as, enum rank rank)
{
    if (as->nesting == DEEPEST) {
        asm_fail(as, "the expression is nested too deeply");
        asm_rest(as);
        return (struct value){0};
    }
    as->nesting++;

    struct value value = term(as);
    for (const struct infix *infix; (infix = take_infix(as, rank));)
        value = apply(as, infix, value, above(as, rank_of(as, infix)));
    as->nesting--;
    return value;
}

/* The expression just read, from `start`, as the rival reads it. False if it cannot. */
static bool read_as_rival(struct assembler *as, const char *start, struct value *value)
{
    enum dialect chosen = as->dialect;
    const char *end = as->at;

    if (as->failed || as->dialect_given || as->is_first_pass)
        return false;
    as->on_trial = true;
    as->dialect = evidence_rival(&as->evidence);
    as->at = start;
    *value = above(as, RANK_NONE);

    bool read = !as->failed && as->at == end;
    as->on_trial = as->failed = false;
    as->dialect = chosen;
    as->at = end;
    return read;
}

static int shown_length(const char *start, const char *end)
{
    while (end > start && strchr(BLANKS, end[-1]))
        end--;
    return (int)MIN_OF(end - start, 30);
}

static void compare_with_rival(struct assembler *as, const char *start, struct value value)
{
    struct value other;

    if (read_as_rival(as, start, &other) && (value.number - other.number) & WORD_MASK &&
        asm_should_tell(as, TOPIC_VALUE))
        asm_warn(
            as, "%.*s is %" PRIX64 "H in the dialect %s, which is used, and %" PRIX64 "H in %s",
            shown_length(start, as->at), start, value.number & WORD_MASK, dialect_name(as->dialect),
            other.number & WORD_MASK, dialect_name(evidence_rival(&as->evidence)));
}

struct value asm_value(struct assembler *as)
{
    const char *start = scan_blanks(as->at);
    struct value value = above(as, RANK_NONE);

    if (!value.is_text)
        compare_with_rival(as, start, value);
    return value;
}

int64_t asm_number(struct assembler *as)
{
    const char *start = scan_blanks(as->at);
    struct value value = above(as, RANK_NONE);

    if (value.is_text && !value.size && !asm_follows(as, A85 | M80))
        asm_fail(as, "a value in quotes must have one or two characters");
    compare_with_rival(as, start, value);
    return as_number(as, value);
}

/* With no evidence, NOT 1 is false and 2 is true: nobody writes either to mean the opposite. */
static bool holds(enum dialect dialect, int64_t value)
{
    if (dialect & IF_TESTS_BIT_0)
        return value & 1;
    if (dialect != PLAIN)
        return value;
    return (value & WORD_MASK) != 0 && (value & WORD_MASK) != (~1 & WORD_MASK);
}

bool asm_condition(struct assembler *as)
{
    const char *start = scan_blanks(as->at);
    int64_t value = number_above(as, RANK_NONE);
    bool taken = holds(as->dialect, value);
    enum dialect rival = evidence_rival(&as->evidence);
    struct value other = {.number = value};

    if (as->dialect == PLAIN && value & WORD_MASK && !taken)
        rival = M80;
    else if (!read_as_rival(as, start, &other))
        return taken;
    if (holds(rival, other.number) != taken && asm_should_tell(as, TOPIC_IF))
        asm_warn(as, "%.*s is %s in the dialect %s, which is used, and %s in %s",
                 shown_length(start, as->at), start, taken ? "true" : "false",
                 dialect_name(as->dialect), taken ? "false" : "true", dialect_name(rival));
    return taken;
}

uint32_t asm_address(struct assembler *as)
{
    int64_t value = asm_number(as);

    if (value >= 0 && value <= WORD_MASK)
        return (uint32_t)value;
    asm_fail(as, "%" PRId64 " is not between 0 and 0FFFFH", value);
    return 0;
}
