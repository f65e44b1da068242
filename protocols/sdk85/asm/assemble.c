/*
 * The source is read again and again, until no name changes its value and the evidence points to
 * the dialect that it was read in. So any name may be used before it is defined. The last pass's
 * bytes and remarks are the result.
 */
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/sdk85/asm/assembler.h"
#include "protocols/sdk85/asm/expression.h"
#include "protocols/sdk85/asm/input.h"
#include "protocols/sdk85/asm/listing.h"
#include "protocols/sdk85/asm/names.h"
#include "protocols/sdk85/asm/statement.h"
#include "protocols/sdk85/memory_map.h"

#define MOST_PASSES 16
#define DIALECT_LINES 10 /* a comment that names the dialect stands within these */

static void free_pass(struct assembler *as)
{
    struct pass *pass = &as->pass;

    while (pass->depth)
        asm_pop(as);
    program_free(&pass->program);
    symbols_free(&pass->symbols);
    macros_free(&pass->macros);
    macros_free(&pass->defines);
    repeat_free(&pass->recording);
}

static void free_assembler(struct assembler *as)
{
    free_pass(as);
    for (size_t i = 0; i < MOST_FILES; i++) {
        buffer_free(&as->files[i].name);
        buffer_free(&as->files[i].path);
        buffer_free(&as->files[i].text);
    }
    symbols_free(&as->previous);
    symbols_free(&as->short_names);
    symbols_free(&as->missed);
    buffer_free(&as->strings);
    buffer_free(&as->statement);
    buffer_free(&as->line);
    buffer_free(&as->bytes);
    free(as);
}

static uint32_t origin(const struct assembler *as)
{
    return asm_follows(as, STARTS_IN_RAM) && !as->starts_at_zero ? USER_RAM : 0;
}

static void check_all_closed(struct assembler *as)
{
    struct pass *pass = &as->pass;
    const char *open = *pass->comment_end      ? "this comment is never closed"
                       : pass->open_blocks     ? "this block has no ENDM"
                       : pass->condition_count ? "this IF has no ENDIF"
                                               : NULL;
    int line = *pass->comment_end  ? pass->comment_line
               : pass->open_blocks ? pass->recording_line
                                   : pass->conditions[0].line;

    if (!open || pass->ended || pass->stopped)
        return;
    /* The names that it has swallowed are missed further up, which would only mislead. */
    program_free(&pass->program);
    program_remark(&pass->program, line, true, "%s", open);
}

static void run_pass(struct assembler *as)
{
    struct buffer *listing = as->source->listing;
    struct pass *pass = &as->pass;
    bool passing_over = false;

    asm_hand_names_on(as);
    free_pass(as);
    memset(pass, 0, sizeof *pass);
    pass->address = origin(as);
    as->failed = false;
    pass->local_mark = '_';
    asm_push(as, as->source->path ? as->source->path : "", 1)->next = as->source->text;
    if (listing)
        buffer_clear(listing);
    while (asm_next_statement(as)) {
        size_t depth = pass->depth;
        as->here = pass->address;
        as->defined = NULL;
        as->is_code = false;
        buffer_clear(&as->bytes);
        if (!pass->ended) {
            asm_statement(as);
        } else if (!asm_at_end(as) && !passing_over) {
            asm_warn(as, "this line comes after END, so it and the rest are not assembled");
            passing_over = true;
        }
        asm_report(as);
        if (listing)
            asm_list_statement(as, &pass->frames[depth - 1], listing);
    }
    check_all_closed(as);
}

/* Whether the pass that has just ended knew all that it needed to. */
static bool run_settled_pass(struct assembler *as)
{
    enum dialect dialect = as->dialect, rival = evidence_rival(&as->evidence);
    bool has_hash_endif = as->has_hash_endif;
    uint32_t start = origin(as);

    run_pass(as);
    if (!as->dialect_given)
        as->dialect = evidence_choose(&as->evidence);
    if (as->dialect != dialect) {
        /* What another reading made of the names is worth nothing. */
        symbols_free(&as->pass.symbols);
        as->is_first_pass = true;
        return false;
    }

    bool was_first = as->is_first_pass;
    as->is_first_pass = false;
    if (has_hash_endif != as->has_hash_endif)
        return false;
    return as->pass.stopped || (!was_first && !asm_unsettled(as) && start == origin(as) &&
                                rival == evidence_rival(&as->evidence));
}

static void report_unsettled(struct assembler *as)
{
    const struct symbol *symbol = asm_unsettled(as);
    bool is_in_main = symbol && symbol->file == as->pass.frames[0].file;

    program_remark(&as->pass.program, is_in_main ? symbol->line : 0, true,
                   "the value of %s does not settle in %d passes: it may depend on itself",
                   symbol ? symbol->name : "a name", MOST_PASSES);
}

/* The name in a comment such as "; dialect: tasm", near the top; else empty. */
static void find_dialect_comment(const char *text, char name[PROGRAM_NAME_SIZE])
{
    *name = 0;
    for (int line = 0; line < DIALECT_LINES && *text; line++) {
        const char *start = scan_blanks(text), *word = scan_blanks(start + strspn(start, ";/"));
        const char *colon = word + scan_word(word);
        if (word > start && scan_is(word, "DIALECT") && *colon == ':') {
            const char *value = scan_blanks(colon + 1);
            snprintf(name, PROGRAM_NAME_SIZE, "%.*s", (int)scan_word(value), value);
        }
        text += strcspn(text, "\n");
        text += *text != 0;
    }
}

static void take_result(struct assembler *as, struct program *program)
{
    struct pass *pass = &as->pass;

    program_free(program);
    *program = pass->program;
    pass->program = (struct program){0};
    for (size_t i = 0; i < program->block_count; i++) {
        struct buffer *bytes = &program->blocks[i].bytes;
        memcpy(bytes->data, pass->memory + program->blocks[i].address, bytes->size);
    }
    if (!pass->has_entry)
        program->entry = program->block_count ? program->blocks[0].address : USER_RAM;
    for (size_t i = 0; i < pass->symbols.count; i++) {
        const struct symbol *symbol = &pass->symbols.all[i];
        if (scan_name(symbol->name) && !symbol->is_register && symbol->value.size <= 2)
            program_add_symbol(program, symbol->name, (int32_t)symbol->value.number,
                               symbol->kind == SYMBOL_LABEL);
    }
    if (!as->dialect_given)
        evidence_explain(&as->evidence, program->note, sizeof program->note);
    if (as->source->listing)
        asm_list_symbols(program, as->source->listing);
}

void i8085_assemble_source(const struct program_source *source, struct program *program)
{
    char commented[PROGRAM_NAME_SIZE];

    find_dialect_comment(source->text, commented);
    const char *given = source->dialect ? source->dialect : commented;
    enum dialect dialect = dialect_find(given);

    struct assembler *as = mem_alloc(1, sizeof *as);
    int passes = 1;
    as->source = source;
    as->dialect_given = dialect;
    as->dialect = dialect ? dialect : PLAIN;
    as->is_first_pass = true;
    while (!run_settled_pass(as)) {
        if (passes++ == MOST_PASSES) {
            report_unsettled(as);
            break;
        }
    }
    take_result(as, program);
    if (*given && !dialect)
        program_remark(program, 0, source->dialect != NULL,
                       "there is no dialect \"%.20s\"; there are %s", given, DIALECT_NAMES);
    free_assembler(as);
}

bool i8085_evaluate(const struct program *program, const char *text, int32_t *value,
                    struct error *error)
{
    struct assembler *as = mem_alloc(1, sizeof *as);

    as->source = &(struct program_source){.text = text};
    as->dialect = PLAIN;
    as->dialect_given = true;
    as->at = text;
    for (size_t i = 0; program && i < program->symbol_count; i++) {
        const struct program_symbol *symbol = &program->symbols[i];
        const struct symbol *known = symbols_find(&as->previous, symbol->name, 0);
        if (!known || strcmp(known->name, symbol->name) != 0)
            symbols_add(&as->previous, symbol->name, 0)->value.number = symbol->value;
    }

    int64_t number = asm_number(as);
    if (!asm_at_end(as))
        asm_fail(as, "\"%.30s\" is not understood", as->at);
    if (number != (int32_t)number)
        asm_fail(as, "the value is too large");
    *value = (int32_t)number;

    bool ok = !as->failed || error_set(error, "%s", as->error.text);
    free_assembler(as);
    return ok;
}
