/* What is refused before anything is sent. The monitor itself guards no address. */
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/sdk85/host/address.h"
#include "protocols/sdk85/host/driver.h"

#define QUIET "--quiet"
#define LONGEST_WORDS 200
#define MOST_STEPS 100000

uint16_t sdk85_stack(const struct driver *driver)
{
    return (uint16_t)strtol(settings_text(&driver->settings, 0, "monitor.stack"), NULL, 16);
}

bool guard_write(const struct driver *driver, uint32_t address, uint32_t size, struct error *error)
{
    uint16_t first =
        settings_flag(&driver->settings, 0, "monitor.jump_slots") ? MONITOR_RAM : JUMP_SLOTS;

    if (address >= ADDRESS_SPACE || size > ADDRESS_SPACE - address)
        return error_set(error, "the 8085 has no address beyond FFFF");
    if (address < MONITOR_ROM_END)
        return error_set(error, "%04X is in the monitor's ROM; RAM starts at 2000", address);
    for (uint32_t at = address; at < address + size; at++) {
        uint16_t folded = sdk85_fold(at);
        if (folded >= first && folded < MONITOR_RAM_END)
            return error_set(
                error, "%04X is %s the monitor's own RAM, %04X to 20FF%s", at,
                folded == at ? "in" : "a mirror of", first,
                folded < MONITOR_RAM ? "; [monitor] jump_slots opens the first 15 bytes" : "");
    }
    return true;
}

/* G enters a program through the two bytes below the stack pointer. */
bool guard_stack(const struct driver *driver, int32_t stack)
{
    struct error unused;

    return stack >= 2 && sdk85_is_ram((uint16_t)(stack - 1)) &&
           sdk85_is_ram((uint16_t)(stack - 2)) &&
           guard_write(driver, (uint32_t)stack - 2, 2, &unused);
}

static bool guard_program(const struct driver *driver, const struct program *program,
                          struct error *error)
{
    uint8_t *filled = mem_alloc(ADDRESS_SPACE, 1);
    bool ok = program_size(program) || error_set(error, "the program is empty");

    for (size_t i = 0; ok && i < program->block_count; i++) {
        const struct program_block *block = &program->blocks[i];
        uint32_t size = (uint32_t)MIN_OF(block->bytes.size, ADDRESS_SPACE + 1);
        ok = guard_write(driver, block->address, size, error);
        for (uint32_t at = block->address; ok && at < block->address + size; at++)
            if (filled[sdk85_fold(at)]++)
                ok =
                    error_set(error, "the program would overwrite itself: %04X is a mirror of %04X",
                              at, sdk85_fold(at));
    }
    free(filled);
    return ok;
}

static bool guard_copy(const struct driver *driver, const struct typed *typed, struct error *error)
{
    const int32_t *numbers = typed->numbers;

    if (MAX_OF(numbers[0], numbers[1]) == ADDRESS_SPACE - 1 && numbers[2] < numbers[0])
        return error_set(error, "the monitor misses an end of FFFF, and would copy on over all "
                                "memory: end at FFFE");
    return guard_write(driver, (uint32_t)numbers[2], typed_span(typed), error);
}

static bool guard_line(const struct driver *driver, const char *line, struct error *error)
{
    struct typed typed;

    if (!typed_parse(line, &typed, error))
        return false;
    if (typed.command == 'M')
        return guard_copy(driver, &typed, error);
    for (uint32_t i = 0; typed.command != 'X' && i < typed.value_count; i++)
        if (typed.values[i] != NO_VALUE &&
            !guard_write(driver, (uint32_t)typed.numbers[0] + i, 1, error))
            return false;
    return true;
}

static bool parse_count(const char *text, long most, int32_t *count, struct error *error)
{
    long value;

    if (!text_to_long(text, &value) || value < 1 || value > most)
        return error_set(error, "\"%.20s\" is not a number from 1 to %ld", text, most);
    *count = (int32_t)value;
    return true;
}

bool guard_parse_action(const struct sdk85 *sdk, const struct request *request,
                        struct action_words *words, struct error *error)
{
    char line[LONGEST_WORDS];
    int action = request->action.index;

    if (request->text && strlen(request->text) >= sizeof line)
        return error_set(error, "the address is longer than %zu characters", sizeof line - 1);
    text_copy(line, sizeof line, request->text ? request->text : "");

    char *flag = strstr(line, QUIET), *size = action == DO_WATCH ? strrchr(line, ',') : NULL;
    *words = (struct action_words){flag != NULL, NO_VALUE, NO_VALUE};
    if (flag)
        memset(flag, ' ', strlen(QUIET));
    if (size)
        *size = 0;

    const char *text = text_trim(line);
    if (!*text)
        return (action != DO_UNTIL && !size) || error_set(error, "name the address");
    if (action == DO_STEP || action == DO_NEXT)
        return parse_count(text, MOST_STEPS, &words->count, error);
    if (action == DO_PROCEED || action == DO_REGISTERS)
        return error_set(error, "this command takes no argument");
    if (!names_parse_address(sdk, text, &words->address, error))
        return false;
    if (size)
        return parse_count(text_trim(size + 1), LONGEST_WATCH, &words->count, error);
    return (action != DO_BREAK && action != DO_UNTIL) ||
           guard_write(&sdk->driver, (uint32_t)words->address, 1, error);
}

static bool guard_reach(const struct request *request, unsigned axes, struct error *error)
{
    for (int axis = 0; axis < 2; axis++)
        if (axes & AXIS_BIT(axis) &&
            (request->target[axis] < -BATCH_REACH || request->target[axis] > BATCH_REACH))
            return error_set(error, "the table cannot count beyond %d steps", BATCH_REACH);
    return true;
}

bool guard_request(const struct driver *driver, const struct request *request, struct error *error)
{
    switch (request->kind) {
    case REQUEST_LINE:
        return guard_line(driver, request->text ? request->text : "", error);
    case REQUEST_ACTION:
        return address_uses_registers(request->text ? request->text : "") ||
               guard_parse_action((const struct sdk85 *)driver, request, &(struct action_words){0},
                                  error);
    case REQUEST_DOWNLOAD:
        return guard_program(driver, request->program, error);
    case REQUEST_UPLOAD:
    case REQUEST_START:
        return (request->memory.address < ADDRESS_SPACE &&
                request->memory.size <= ADDRESS_SPACE - request->memory.address) ||
               error_set(error, "the 8085 has no address beyond FFFF");
    case REQUEST_MOVE:
    case REQUEST_DECLARE:
        return guard_reach(request, request->axes, error);
    case REQUEST_FEED:
    case REQUEST_DRILL:
        return guard_reach(request, PLANE_AXES, error);
    case REQUEST_PIN:
        return error_set(error, "the table's pins cannot be set by hand: they would start a motor");
    default:
        return true;
    }
}
