/*
 * Where a program is. The chip does not tell its program counter, so one that it runs by itself is
 * followed by the steps that it has taken, by its inputs and by the clock.
 */
#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "protocols/cy525/host/host.h"

#define MOST_AT_ONCE 2000 /* instructions; a loop may hold none that takes time */

/* Moves on to the next instruction. False at the end. */
static bool advance(struct cy_host *host, int axis)
{
    struct cy_follower *follower = &host->channels[axis].follower;
    const struct cy_memory *chip = &host->cy.chips[axis];
    int64_t from = follower->forecast.end.position;

    follower->at = follower->next.at;
    if (!cy_listing_run(&chip->program, &follower->next, !(chip->pins & CY_DOWHILE),
                        &follower->instruction))
        return false;
    cy_forecast_command(&follower->forecast, &follower->instruction);
    follower->steps_due += llabs(follower->forecast.end.position - from);
    follower->delay_ends = host->cy.driver.now + clock_from_seconds(follower->instruction.value *
                                                                    1e-3 * host->cy.slowness);
    return true;
}

void cy_start_following(struct cy_host *host, int axis, size_t entry)
{
    struct cy_follower *follower = &host->channels[axis].follower;

    *follower = (struct cy_follower){.next = {.at = entry},
                                     .forecast = {.end = cy_state_now(&host->cy, axis)}};
    follower->on = !cy_has_old_firmware(host) && advance(host, axis);
}

/* A step beyond the moves so far shows that any wait is over, even if no poll saw its end. */
static bool is_over(const struct cy_host *host, int axis)
{
    const struct cy_follower *follower = &host->channels[axis].follower;
    unsigned pins = host->cy.chips[axis].pins;
    char letter = follower->instruction.letter;

    if (follower->forecast.continuous || follower->steps < follower->steps_due)
        return false;
    if (follower->steps > follower->steps_due)
        return true;
    if (letter == 'D')
        return host->cy.driver.now >= follower->delay_ends;
    return letter != (pins & CY_WAIT ? 'U' : 'W');
}

/* A T that went the other way shows in the position. */
static bool is_plausible(const struct cy_host *host, int axis)
{
    const struct cy_follower *follower = &host->channels[axis].follower;
    int64_t off =
        llabs(follower->forecast.end.position - host->cy.driver.state.axes[axis].position);

    /* The position is read a few steps earlier than the number of steps made. */
    return follower->forecast.continuous ||
           llabs(off - (follower->steps_due - follower->steps)) < 16;
}

void cy_follow(struct cy_host *host, int axis, uint16_t steps)
{
    struct cy_follower *follower = &host->channels[axis].follower;

    if (!follower->on || host->channels[axis].taker)
        return;
    follower->steps += (uint16_t)(steps - follower->steps);
    for (int done = 0; done < MOST_AT_ONCE && follower->on && is_over(host, axis); done++)
        follower->on = advance(host, axis);
    follower->on &= is_plausible(host, axis);
}

bool cy_has_breakpoint(const struct cy_host *host, int axis, size_t address)
{
    const struct cy_breakpoints *breakpoints = &host->breakpoints[axis];
    const struct cy_listing *program = &host->cy.chips[axis].program;

    for (size_t i = 0; i < breakpoints->count && address < program->size; i++)
        if (cy_listing_address(program, breakpoints->lines[i]) == address)
            return true;
    return false;
}

bool cy_has_breakpoints(const struct cy_host *host, int axis)
{
    return host->breakpoints[axis].count > 0;
}

void cy_start_feeding(struct cy_host *host, int axis, enum cy_feed feed, struct cy_cursor next,
                      bool may_stop)
{
    struct cy_debug *debug = &host->channels[axis].debug;
    bool stops[CY_BUFFER_SIZE + 1];
    struct cy_instruction instruction;

    *debug = (struct cy_debug){
        .feed = feed, .next = next, .at = next.at, .may_stop = may_stop, .is_spent = true};
    for (size_t at = 0; at <= CY_BUFFER_SIZE; at++)
        stops[at] = cy_has_breakpoint(host, axis, at);
    debug->endless = !debug->may_stop || !stops[next.at];
    for (int done = 0; done < CY_MOST_INSTRUCTIONS && debug->endless; done++)
        debug->endless =
            cy_listing_run(&host->cy.chips[axis].program, &next, false, &instruction) &&
            !stops[next.at];
}

/* The chip's jumps hold addresses, which mean nothing beside a source. */
static void add_command(const struct cy_instruction *instruction, const struct cy_listing *program,
                        struct buffer *text)
{
    char command[CY_TEXT_SIZE];

    cy_format(instruction, command);
    if (!cy_is(instruction, "JLT")) {
        buffer_add_text(text, command);
        return;
    }
    buffer_add(text, command, instruction->letter == 'L' ? strcspn(command, ",") : 1);
    if (instruction->target < program->size)
        buffer_printf(text, " to line %d", cy_listing_line(program, instruction->target));
    else
        buffer_add_text(text, " to the end");
}

static void add_detail(const struct cy_instruction *instruction, unsigned loops,
                       const struct cy_listing *program, size_t at, struct buffer *text)
{
    struct cy_instruction later;

    if (cy_is(instruction, "UW"))
        buffer_printf(text, ", until Wait is %s", instruction->letter == 'U' ? "low" : "high");
    for (size_t next = at; cy_listing_next(program, &next, &later);) {
        if (later.letter == 'L' && later.target <= at) {
            buffer_printf(text, "; pass %d of %d", loops ? later.value + 1 - (int)loops : 1,
                          later.value);
            return;
        }
    }
}

void cy_locate(const struct driver *driver, int axis, struct program_point *point)
{
    const struct cy_host *host = (const struct cy_host *)driver;
    const struct cy_channel *channel = &host->channels[axis];
    const struct cy_listing *program = &host->cy.chips[axis].program;
    bool paused = channel->debug.feed == FEED_PAUSED, follows = channel->follower.on;
    size_t at = follows  ? channel->follower.at
                : paused ? channel->debug.next.at
                         : channel->debug.at,
           next = at;
    struct cy_instruction instruction;
    struct buffer text = {0};

    *point = (struct program_point){0};
    if ((!follows && channel->debug.feed == FEED_OFF) ||
        !cy_listing_next(program, &next, &instruction))
        return;
    *point = (struct program_point){cy_listing_line(program, at), follows, paused, ""};
    buffer_printf(&text, "line %s%d: ", follows ? "~" : "", point->line);
    add_command(&instruction, program, &text);
    add_detail(&instruction, (follows ? channel->follower.next : channel->debug.next).loops,
               program, at, &text);
    snprintf(point->doing, sizeof point->doing, "%s", buffer_text(&text));
    buffer_free(&text);
}

bool cy_breaks_at(const struct driver *driver, int axis, int line)
{
    const struct cy_breakpoints *breakpoints = &((const struct cy_host *)driver)->breakpoints[axis];

    for (size_t i = 0; i < breakpoints->count; i++)
        if (breakpoints->lines[i] == line)
            return true;
    return false;
}

bool cy_holds(const struct driver *driver, int axis, const struct program *program)
{
    const struct cy_listing *stored = &((const struct cy_driver *)driver)->chips[axis].program;
    struct cy_listing listing;
    struct error unused;

    if (!cy_listing_from_program(&listing, program, &unused) || listing.size != stored->size ||
        memcmp(listing.bytes, stored->bytes, listing.size) != 0)
        return false;
    for (size_t at = 0; at < listing.size; at++)
        if (listing.lines[at] && listing.lines[at] != cy_listing_line(stored, at))
            return false;
    return true;
}
