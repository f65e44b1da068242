#include "commands/simulator.h"

#include <ctype.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "commands/command.h"
#include "formats/holefile.h"
#include "formats/surface_file.h"

struct call {
    struct simlink *link;
    struct simulator *simulator;
    int count;
    char **words; /* after the command's name */
    struct buffer *output;
    struct error *error;
};

static bool report(const struct call *call)
{
    const struct simulator *simulator = call->simulator;
    const char *axes = simulator->protocol->axes;

    buffer_printf(call->output, "%c=%d %c=%d seconds=%.6f lost=%ld\n", axes[0],
                  simulator->truth.position[0], axes[1] ? axes[1] : 'y',
                  simulator->truth.position[1], clock_seconds(simulator->now),
                  simulator->truth.lost);
    return true;
}

static bool trail(const struct call *call)
{
    return simlink_trail(call->link, call->count ? call->words[0] : NULL, call->error);
}

static bool path(const struct call *call)
{
    return simlink_path(call->link, call->count ? call->words[0] : NULL, call->error);
}

static bool surface(const struct call *call)
{
    const struct protocol *protocol = call->simulator->protocol;
    struct surface grid = {0};

    if (!protocol->simulator->lay_surface)
        return error_set(call->error, "%s has no probe for a surface", protocol->name);
    if (call->count && !surface_read(call->words[0], &grid, call->error))
        return false;
    protocol->simulator->lay_surface(call->simulator, &grid);
    return true;
}

static bool board(const struct call *call)
{
    const struct protocol *protocol = call->simulator->protocol;
    struct holefile_report about;
    struct holes dots = {0};

    if (!protocol->simulator->lay_mask)
        return error_set(call->error, "%s has no table to lay a mask on", protocol->name);
    bool ok = holefile_read(call->words[0], NULL, &dots, &about, call->error) &&
              protocol->simulator->lay_mask(call->simulator, &dots, call->error);
    holes_free(&dots);
    return ok;
}

int sim_find_pin(const struct protocol *protocol, const char *name, struct error *error)
{
    for (int i = 0; protocol->pins && protocol->pins[i].name; i++)
        if (text_spells(name, protocol->pins[i].name))
            return i;
    error_format(error, "%s has no pin \"%.40s\"; :pin lists them", protocol->name, name);
    return -1;
}

static bool pin(const struct call *call)
{
    const struct protocol *protocol = call->simulator->protocol;
    int index = sim_find_pin(protocol, call->words[0], call->error);
    bool level;

    if (index < 0 || !command_switch(call->words[1], &level, call->error))
        return false;
    if (protocol->pins[index].output || !protocol->simulator->set_pin)
        return error_set(call->error, "%s is not an input that can be set",
                         protocol->pins[index].name);
    return protocol->simulator->set_pin(call->simulator, index, level, call->error);
}

/* "0.001", or "1/1000". */
static bool read_chance(char *word, double *chance, struct error *error)
{
    if (!text_starts_with(word, "1/"))
        return command_number(word, 0, 1, chance, error);
    if (!command_number(word + 2, 1, 1e12, chance, error))
        return false;
    *chance = 1 / *chance;
    return true;
}

static bool byte_fault(const struct call *call, enum byte_fault kind)
{
    struct line_faults *faults = &call->link->faults;
    double chance = 0.001, milliseconds;

    if (call->count > 2 && kind != FAULT_DELAY && kind != FAULT_KINDS)
        return error_set(call->error, "only delay and noise take a time");
    if (call->count > 1 && !read_chance(call->words[1], &chance, call->error))
        return false;
    if (call->count > 2) {
        if (!command_number(call->words[2], 0, 60000, &milliseconds, call->error))
            return false;
        faults->delay = clock_from_seconds(milliseconds / 1000);
    }
    for (enum byte_fault each = 0; each < FAULT_KINDS; each++)
        if (kind == each || kind == FAULT_KINDS)
            faults->chance[each] = kind == each ? chance : chance / FAULT_KINDS;
    return true;
}

static bool stall(const struct call *call)
{
    const char *axes = call->simulator->protocol->axes,
               *word = call->count > 1 ? call->words[1] : "";
    const char *found = *word && !word[1] ? strchr(axes, tolower((unsigned char)*word)) : NULL;

    if (!found)
        return error_set(call->error, "name the axis to stall, one of \"%s\"", axes);
    call->simulator->stalled[found - axes] = true;
    return true;
}

static bool hang(const struct call *call)
{
    double seconds = 10;

    if (call->count > 1 && !command_number(call->words[1], 0, 3600, &seconds, call->error))
        return false;
    call->link->faults.hangs_until = call->simulator->now + clock_from_seconds(seconds);
    return true;
}

static bool fault(const struct call *call)
{
    static const char *const kinds[] = {"drop", "corrupt", "repeat", "delay", "noise"};
    struct line_faults *faults = &call->link->faults;
    const char *name = call->words[0];
    double seed;

    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++)
        if (text_same(name, kinds[kind]))
            return byte_fault(call, (enum byte_fault)kind);
    if (call->count >
        1 + (text_same(name, "stall") || text_same(name, "seed") || text_same(name, "hang")))
        name = ""; /* too many words for any */
    if (text_same(name, "stall"))
        return stall(call);
    if (text_same(name, "hang"))
        return hang(call);
    if (text_same(name, "seed")) {
        if (!command_number(call->count > 1 ? call->words[1] : "", 0, 1e15, &seed, call->error))
            return false;
        faults->random.state = (uint64_t)seed;
    } else if (text_same(name, "cut")) {
        faults->cut = true;
    } else if (text_same(name, "reset")) {
        call->simulator->protocol->simulator->reset(call->simulator);
    } else if (text_same(name, "off")) {
        faults->cut = false;
        faults->hangs_until = 0;
        memset(faults->chance, 0, sizeof faults->chance);
        memset(call->simulator->stalled, 0, sizeof call->simulator->stalled);
    } else {
        return error_set(call->error,
                         "the faults are drop, corrupt, repeat, delay and noise "
                         "[CHANCE], seed N, cut, hang [SECONDS], reset, stall AXIS, and off");
    }
    return true;
}

static const struct {
    struct action about;
    int least, most;
    bool (*run)(const struct call *call);
} shared[] = {
    {{"report", "", "print the true position, machine time and lost steps"}, 0, 0, report},
    {{"trail", "[FILE]", "write each change of the truth as CSV; or end that"}, 0, 1, trail},
    {{"path", "[FILE]", "write the true path in mm, with its times, as CSV"}, 0, 1, path},
    {{"surface", "[FILE]", "lay copper with these heights under the probe"}, 0, 1, surface},
    {{"board", "FILE", "lay a hole list on the table as a framed dot mask"}, 1, 1, board},
    {{"pin", "NAME on|off", "set an input of the controller"}, 2, 2, pin},
    {{"fault", "KIND [CHANCE]",
      "drop, corrupt, repeat, delay, noise, seed, cut, hang, reset, stall, off"},
     1,
     3,
     fault},
};

const struct action *sim_command_at(const struct protocol *protocol, size_t index)
{
    const struct action *own = protocol->simulator->actions;

    if (index < COUNT_OF(shared))
        return &shared[index].about;
    for (size_t i = 0; own && own[i].name; i++)
        if (COUNT_OF(shared) + i == index)
            return &own[i];
    return NULL;
}

bool sim_command(struct simlink *link, int count, char **words, struct buffer *output,
                 struct error *error)
{
    struct simulator *simulator = link->simulator;
    struct call call = {link, simulator, count - 1, words + 1, output, error};
    const struct action *about;

    link->next = simulator->now;
    for (size_t i = 0; count > 0 && (about = sim_command_at(simulator->protocol, i)); i++) {
        if (!text_same(about->name, words[0]))
            continue;
        if (i >= COUNT_OF(shared))
            return simulator->protocol->simulator->act(simulator, (int)(i - COUNT_OF(shared)),
                                                       call.count, call.words, output, error) &&
                   simlink_advance(link, simulator->now, error);
        if (call.count < shared[i].least || call.count > shared[i].most)
            return error_set(error, "usage: :sim %s %s", about->name, about->usage);
        return shared[i].run(&call) && simlink_advance(link, simulator->now, error);
    }
    error_format(error, ":sim takes one of:");
    for (size_t i = 0; (about = sim_command_at(simulator->protocol, i)); i++)
        error_format(error, "%s %s", error->text, about->name);
    return false;
}
