/*
 * User programs. The 8085 has no breakpoints, so an RST is planted before each stretch and taken
 * out after it: by the resident routine, or else key by key through the monitor. A single step
 * plants one where the instruction will go, which the flags tell.
 */
#include <string.h>

#include "base/mem.h"
#include "protocols/sdk85/host/driver.h"
#include "protocols/sdk85/i8085/effects.h"

#define LONGEST_PRINTED_LINE 120
#define STACK_DEPTH 8 /* that one instruction and its trap may use */

/* Of a request that runs a program. */
enum stage {
    STAGE_NEW,
    STAGE_READY,
    STAGE_GOING,
    STAGE_ENDING, /* by a step over RST 1, for which the monitor would only save P */
    STAGE_OVER,
};

static uint16_t counter(const struct sdk85 *sdk)
{
    return (uint16_t)mirror_register(sdk, 'P');
}

static bool is_at(const struct sdk85 *sdk, int32_t address)
{
    return address != NO_VALUE && sdk85_fold((uint32_t)address) == sdk85_fold(counter(sdk));
}

/* ---- After a stretch ---- */

static void say_stop(struct sdk85 *sdk, const char *where)
{
    char name[PROGRAM_NAME_SIZE + 4];

    names_near(sdk, counter(sdk), name, sizeof name);
    driver_say(&sdk->driver, EVENT_NOTICE, "stopped at %s%04X%s%s", where, counter(sdk),
               *name ? ", " : "", name);
}

/* If a trap has ended the stretch, P goes back onto it. The resident routine has seen to that. */
static bool has_found_counter(struct sdk85 *sdk)
{
    struct run *run = &sdk->run;

    if (run->hit == NO_VALUE && !access_has_registers(sdk, "P"))
        return false;
    if (sdk->phase == PHASE_RESIDENT) {
        run->hit = counter(sdk);
        run->trap_count = 0;
    }
    for (size_t i = 0; !run->by_resident && i < run->trap_count && run->hit == NO_VALUE; i++)
        if (is_at(sdk, run->traps[i].address + 1))
            run->hit = counter(sdk) - 1;
    if (run->hit != NO_VALUE && !access_sets_register(sdk, 'P', (uint16_t)run->hit))
        return false;
    if (run->hit != NO_VALUE && sdk->port.state == PORT_UNSURE)
        sdk->port.state = PORT_DRIVEN;
    if (run->hit != NO_VALUE && !run->awaited)
        say_stop(sdk, points_has_breakpoint(sdk, counter(sdk)) ? "the breakpoint at " : "");
    sdk->listing_address = counter(sdk);
    return true;
}

bool run_has_watches(struct sdk85 *sdk)
{
    for (size_t i = 0; i < sdk->points.watch_count; i++)
        if (!access_has(sdk, sdk->points.watches[i].address, sdk->points.watches[i].size,
                        TRUST_SURE))
            return false;
    return true;
}

bool run_has_tidied(struct sdk85 *sdk)
{
    struct run *run = &sdk->run;

    if (run->planting && sdk->driver.taken)
        return true;
    run->planting = false;
    transfer_explain(sdk, "Taking the traps out of the program");
    if (run->ran && (run->trap_count || sdk->phase == PHASE_RESIDENT) && !has_found_counter(sdk))
        return false;
    run->ran = false;
    for (; run->trap_count; run->trap_count--) {
        const struct trap *trap = &run->traps[run->trap_count - 1];
        if (!access_types(sdk, trap->address, &trap->original, 1))
            return false;
    }
    transfer_explain(sdk, "Reading the watches");
    if (run->tells_watches && !run_has_watches(sdk))
        return false;
    if (run->tells_watches)
        display_say_watches(sdk);
    run->tells_watches = false;
    return true;
}

/* ---- One stretch ---- */

static int32_t pair(const struct sdk85 *sdk, const char *letters)
{
    return mirror_register(sdk, letters[0]) << 8 | mirror_register(sdk, letters[1]);
}

/* Where the instruction at `address` stores, apart from the stack; or NO_VALUE. */
static int32_t store_address(const struct sdk85 *sdk, uint32_t address)
{
    switch (i8085_effects(mirror_byte(sdk, address)).store) {
    case STORES_AT_BC:
        return pair(sdk, "BC");
    case STORES_AT_DE:
        return pair(sdk, "DE");
    case STORES_AT_HL:
        return pair(sdk, "HL");
    case STORES_AT_OPERAND:
        return mirror_word(sdk, address + 1);
    default:
        return NO_VALUE;
    }
}

/* Nothing else need be read after it. The monitor's G turns the interrupts on. */
static void forget_effects(struct sdk85 *sdk, uint32_t address)
{
    uint8_t code = mirror_byte(sdk, address);
    struct i8085_effects effects = i8085_effects(code);
    int32_t stored = store_address(sdk, address), stack = mirror_register(sdk, 'S');

    if (strcmp(i8085_opcodes[code].registers, "SP") == 0 || code == OP_SPHL)
        mirror_forget(sdk, USER_RAM, LARGE_RAM_END - USER_RAM); /* the trap uses the new stack */
    if (stored != NO_VALUE)
        mirror_forget(sdk, (uint32_t)stored, effects.store == STORES_AT_OPERAND ? 2 : 1);
    mirror_forget(sdk, (uint16_t)(stack - 4), 6);
    mirror_forget(sdk, MONITOR_RAM, MONITOR_RAM_END - MONITOR_RAM);
    if (!(mirror_register(sdk, 'I') & I_ENABLED))
        mirror_forget_registers(sdk, "I");
    mirror_forget_registers(sdk, effects.registers);
    mirror_forget_registers(sdk, "P");
}

static void take_start(struct sdk85 *sdk)
{
    struct run *run = &sdk->run;
    int32_t masks = mirror_register(sdk, 'I');

    if (run->single != NO_VALUE && (masks & I_MASKS) == I_MASKS) {
        forget_effects(sdk, (uint32_t)run->single);
    } else {
        mirror_forget(sdk, ROM_END, ADDRESS_SPACE - ROM_END);
        mirror_forget_registers(sdk, REGISTER_LETTERS);
    }
    if (run->trap_count && !run->by_resident)
        sdk->mirror.likely[register_index('P')] = run->traps[run->trap_count - 1].address + 1;
    buffer_clear(&run->printed);
    run->planting = run->abandoned = run->own_stack = false;
    run->ran = run->has_moved = true;
    run->hit = NO_VALUE;
    run->tells_watches = !run->awaited && sdk->points.watch_count;
    sdk->loading.parked = sdk->mirror.arbitrary = false;
    sdk->browse_at = 0;
    if (run->by_resident && sdk->resident.order == RESIDENT_STEP)
        return;
    sdk->phase = PHASE_USER_PROGRAM;
    sdk->resident.is_due = run->by_resident;
    sdk->driver.line = sdk->monitor_line;
    sdk->sign_on_due = true;
    if (sdk->port.state == PORT_DRIVEN)
        sdk->port.state = PORT_UNSURE;
    if (!sdk->driver.taken)
        run_abandon(sdk);
    else if (!run->awaited)
        driver_done(&sdk->driver);
}

static void doubt_start(struct sdk85 *sdk)
{
    driver_fail(&sdk->driver, "the link failed as G was given: the program may or may not run");
    take_start(sdk);
}

/* A program that ends by RST 1 leaves its traps in, so the host must know what they replace. */
static bool knows_originals(struct sdk85 *sdk, const uint16_t *addresses, size_t count)
{
    struct run *run = &sdk->run;

    run->planting = true;
    for (size_t i = run->trap_count; i < count; i++) {
        if (!access_has(sdk, addresses[i], 1, TRUST_SURE))
            return false;
        run->traps[run->trap_count++] = (struct trap){addresses[i], mirror_byte(sdk, addresses[i])};
    }
    return true;
}

static bool is_known_ram(const struct sdk85 *sdk, uint16_t address)
{
    return sdk85_fold(address) >> 8 == USER_RAM >> 8 ||
           mirror_claimed(sdk, address, 1) == CLAIM_STORED;
}

static bool plants_by_monitor(struct sdk85 *sdk, const uint16_t *addresses, size_t count)
{
    if (!knows_originals(sdk, addresses, count))
        return false;
    for (size_t i = 0; i < count; i++)
        if (!(is_known_ram(sdk, addresses[i]) ? access_types : access_stores)(
                sdk, addresses[i], &(uint8_t){OP_RST_1}, 1))
            return false;
    return true;
}

static void go_by_resident(struct sdk85 *sdk, const uint16_t *traps, size_t count)
{
    uint16_t entry = sdk->resident.code.entry, slot;
    bool steps = sdk->run.single != NO_VALUE;
    uint8_t code;

    for (size_t i = 0; i < count; i++) {
        if (!sdk85_is_ram(traps[i]) && !is_known_ram(sdk, traps[i])) {
            driver_fail(&sdk->driver, "no trap can be planted at %04X: is it RAM?", traps[i]);
            return;
        }
        mirror_claim(sdk, traps[i], 1, CLAIM_NAMED);
    }
    if (loading_resident_fits(sdk, CLAIM_NAMED) && resident_find_trap(sdk, &code, &slot) &&
        access_stores(sdk, slot, (uint8_t[]){OP_JMP, (uint8_t)entry, (uint8_t)(entry >> 8)}, 3) &&
        (steps || knows_originals(sdk, traps, count)))
        resident_go(sdk, steps ? RESIDENT_STEP : RESIDENT_RUN, traps, count, code, take_start);
}

/* `start` is where the monitor's G is to begin, or NO_VALUE. */
static void go(struct sdk85 *sdk, int32_t start, const uint16_t *traps, size_t count)
{
    sdk->run.by_resident = sdk->phase == PHASE_RESIDENT;
    if (sdk->run.by_resident)
        go_by_resident(sdk, traps, count);
    else if (plants_by_monitor(sdk, traps, count))
        monitor_go(sdk, start, take_start, doubt_start);
}

/* ---- One instruction ---- */

static bool has_instruction(struct sdk85 *sdk, uint16_t address, enum trust trust)
{
    return access_has(sdk, address, 1, trust) &&
           access_has(sdk, address, 1u + i8085_opcodes[mirror_byte(sdk, address)].data, trust);
}

static bool is_taken(const struct sdk85 *sdk, uint8_t code)
{
    if (i8085_opcodes[code].extra_cycles)
        return i8085_condition(code, (uint8_t)mirror_register(sdk, 'F'));
    return code == OP_JMP || code == OP_RET || i8085_is_call(code);
}

static uint16_t after_instruction(const struct sdk85 *sdk)
{
    return (uint16_t)(counter(sdk) + 1 + i8085_opcodes[mirror_byte(sdk, counter(sdk))].data);
}

/* Where the instruction at P leads. A call into the ROM, which takes no trap, is run `whole`. */
static bool has_successor(struct sdk85 *sdk, uint16_t *next, bool *whole)
{
    uint8_t code = mirror_byte(sdk, counter(sdk));
    uint32_t stack = (uint32_t)mirror_register(sdk, 'S');
    bool taken = is_taken(sdk, code), calls = taken && i8085_is_call(code);

    *next = code == OP_PCHL ? (uint16_t)mirror_register(sdk, 'M') : after_instruction(sdk);
    if (taken && i8085_opcodes[code].data) {
        *next = mirror_word(sdk, counter(sdk) + 1u);
    } else if (taken && !calls) {
        if (!access_has(sdk, stack, 2, TRUST_SURE))
            return false;
        *next = mirror_word(sdk, stack);
    }
    *whole = calls && (*next < ROM_END || !i8085_opcodes[code].data);
    if (*whole)
        *next = after_instruction(sdk);
    return true;
}

static bool can_step(struct sdk85 *sdk, uint16_t next)
{
    uint8_t code = mirror_byte(sdk, counter(sdk));
    struct error error;

    if (code == OP_HLT)
        error_format(&error, "it would halt the processor");
    else if (!i8085_opcodes[code].name)
        error_format(&error, "Intel has not documented it");
    else if (next >= counter(sdk) && next < after_instruction(sdk))
        error_format(&error, "it jumps to itself");
    else if (guard_write(&sdk->driver, next, 1, &error))
        return true;
    driver_fail(&sdk->driver, "cannot step the instruction at %04X: %s", counter(sdk), error.text);
    return false;
}

static void step(struct sdk85 *sdk)
{
    struct run *run = &sdk->run;
    uint8_t code = mirror_byte(sdk, counter(sdk));
    bool whole, ends = code == OP_RST_0 || code == OP_RST_1;
    uint16_t next;

    if (!has_successor(sdk, &next, &whole) || (!ends && !can_step(sdk, next)))
        return;
    if (code == OP_RST_1 && sdk->phase == PHASE_RESIDENT) {
        run->goal = next;
        sdk->stage = STAGE_ENDING;
        return;
    }
    if (store_address(sdk, counter(sdk)) != NO_VALUE)
        mirror_claim(sdk, (uint32_t)store_address(sdk, counter(sdk)), 2, CLAIM_NAMED);
    run->single = whole ? NO_VALUE : counter(sdk);
    run->awaited = true;
    go(sdk, NO_VALUE, &next, !ends);
}

/* ---- A request ---- */

/* A new start gets a new stack; a program that goes on keeps its own, if G can use it. */
static bool has_stack(struct sdk85 *sdk, bool goes_on)
{
    if (goes_on || sdk->run.own_stack) {
        if (!access_has_registers(sdk, "S"))
            return false;
        if (guard_stack(&sdk->driver, mirror_register(sdk, 'S')))
            return true;
    }
    return access_sets_register(sdk, 'S', sdk85_stack(&sdk->driver));
}

/* The monitor's G turns interrupts on. Only a program that a trap has stopped keeps them off. */
static bool is_set_to_start(struct sdk85 *sdk, int32_t start)
{
    if (!has_stack(sdk, start == NO_VALUE))
        return false;
    if (sdk->phase != PHASE_RESIDENT)
        return start != NO_VALUE || access_has_registers(sdk, REGISTER_LETTERS);
    if (!access_has_registers(sdk, REGISTER_LETTERS) ||
        (start != NO_VALUE && !access_sets_register(sdk, 'P', (uint16_t)start)))
        return false;
    return (start == NO_VALUE && is_at(sdk, sdk->run.hit)) ||
           access_sets_register(sdk, 'I', (uint16_t)(mirror_register(sdk, 'I') | I_ENABLED));
}

/* Whether the stretch that has just ended ends the request too. */
static bool has_arrived(struct sdk85 *sdk, enum run_kind kind)
{
    struct run *run = &sdk->run;
    /* A call that comes back to the same address from deeper down has not returned. */
    bool at_goal = is_at(sdk, run->goal) && mirror_register(sdk, 'S') >= run->goal_stack;

    if (run->hit == NO_VALUE)
        return true;
    if (at_goal)
        run->goal = NO_VALUE;
    if (kind != RUN_FREE && run->goal == NO_VALUE && --run->steps_left == 0)
        return true;
    if (kind != RUN_FREE && points_has_breakpoint(sdk, counter(sdk)))
        say_stop(sdk, "the breakpoint at ");
    return points_has_breakpoint(sdk, counter(sdk));
}

static void run_on(struct sdk85 *sdk, enum run_kind kind, int32_t start)
{
    struct run *run = &sdk->run;
    uint16_t traps[MOST_TRAPS];
    size_t count = sdk->points.breakpoint_count;

    memcpy(traps, sdk->points.breakpoints, sizeof sdk->points.breakpoints);
    if (run->goal != NO_VALUE && !points_has_breakpoint(sdk, (uint32_t)run->goal))
        traps[count++] = (uint16_t)run->goal;
    run->single = NO_VALUE;
    run->awaited = kind != RUN_FREE;
    go(sdk, start, traps, count);
}

static void begin_stretch(struct sdk85 *sdk, enum run_kind kind)
{
    struct run *run = &sdk->run;
    bool counts = (kind == RUN_STEP || kind == RUN_NEXT) && run->goal == NO_VALUE;
    bool on_trap = points_has_breakpoint(sdk, counter(sdk)) || is_at(sdk, run->goal);

    if (!counts && !on_trap) {
        run_on(sdk, kind, NO_VALUE);
        return;
    }
    if (!has_instruction(sdk, counter(sdk), TRUST_SURE))
        return;

    uint8_t code = mirror_byte(sdk, counter(sdk));
    if (counts && kind == RUN_NEXT && i8085_is_call(code) && i8085_opcodes[code].data &&
        is_taken(sdk, code)) {
        run->goal = after_instruction(sdk);
        run->goal_stack = mirror_register(sdk, 'S');
    } else {
        step(sdk);
    }
}

static bool has_reported(struct sdk85 *sdk, enum run_kind kind, bool quiet)
{
    if (!quiet && !(has_instruction(sdk, counter(sdk), TRUST_SURE) && run_has_watches(sdk)))
        return false;
    sdk->listing_address = counter(sdk);
    if (kind == RUN_FREE) {
        say_stop(sdk, "");
    } else if (!quiet) {
        display_say_registers(sdk);
        display_say_instruction(sdk, counter(sdk));
    }
    if (!quiet)
        display_say_watches(sdk);
    return true;
}

/* A free run is done by take_start(), unless the step off a breakpoint ends it. */
bool run_serves(struct sdk85 *sdk, enum run_kind kind, int32_t number, bool quiet)
{
    struct run *run = &sdk->run;
    int32_t start = kind == RUN_FREE ? number : NO_VALUE;

    transfer_explain(sdk, "%s",
                     sdk->stage < STAGE_GOING ? "Planting traps, and starting the program"
                                              : "Reading what has changed");
    if (sdk->stage == STAGE_NEW) {
        if (!is_set_to_start(sdk, start))
            return false;
        run->steps_left = kind == RUN_UNTIL || number == NO_VALUE ? 1 : number;
        run->goal = kind == RUN_UNTIL ? number : NO_VALUE;
        run->goal_stack = 0;
        run->has_moved = false;
        mirror_note_start(sdk);
        sdk->stage = STAGE_READY;
    }
    if (mirror_register(sdk, 'S') > MONITOR_RAM_END)
        mirror_claim(sdk, (uint32_t)mirror_register(sdk, 'S') - STACK_DEPTH, STACK_DEPTH,
                     CLAIM_NAMED);
    if (start != NO_VALUE) {
        run_on(sdk, kind, start);
        return false;
    }
    if (!access_has_registers(sdk, REGISTER_LETTERS))
        return false;
    if (sdk->stage == STAGE_ENDING) {
        if (!access_sets_register(sdk, 'P', (uint16_t)run->goal))
            return false;
        run->hit = NO_VALUE;
        sdk->stage = STAGE_OVER;
    }
    if (run->has_moved)
        sdk->stage = has_arrived(sdk, kind) ? STAGE_OVER : STAGE_GOING;
    run->has_moved = false;
    if (sdk->stage == STAGE_OVER)
        return has_reported(sdk, kind, quiet);
    begin_stretch(sdk, kind);
    return false;
}

/* What the program prints comes out by lines. */
void run_hear(struct sdk85 *sdk, char character)
{
    struct buffer *line = &sdk->run.printed;
    bool ends = character == '\r' || character == '\n';

    if (!ends && character)
        buffer_add_byte(line, (uint8_t)character);
    ends = ends || (sdk->run.by_resident && resident_announced(sdk, line));
    if (line->size && (ends || (line->size >= LONGEST_PRINTED_LINE && character >= ' '))) {
        driver_say(&sdk->driver, EVENT_OUTPUT, "%s", buffer_text(line));
        buffer_clear(line);
    }
    if (line->size > 2 * LONGEST_PRINTED_LINE)
        buffer_clear(line); /* nothing but control codes */
}

void run_abandon(struct sdk85 *sdk)
{
    if (!sdk->run.abandoned)
        driver_say(&sdk->driver, EVENT_NOTICE,
                   "the wait is over, but the monitor cannot stop a program: " RESET_ADVICE);
    sdk->run.abandoned = true;
}
