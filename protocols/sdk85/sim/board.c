/*
 * The processor runs in stretches during which no input changes. The link is bits on SID and SOD,
 * so whatever program runs is as deaf, and as exact about time, as on the real board.
 */
#include "protocols/sdk85/sim/board.h"

#include <string.h>

#include "base/mem.h"
#include "base/random.h"
#include "base/text.h"
#include "protocols/sdk85/firmware.h"
#include "protocols/sdk85/memory_map.h"
#include "protocols/sdk85/sim/idle.h"
#include "protocols/sdk85/sim/kit.h"
#include "protocols/sdk85/sim/table_model.h"

#define PAGE 0x100
#define POWER_ON_SEED 85
#define BUSY_INTERVAL (5 * MILLISECOND)
/* Less than the cutting program's patience, and more than a live host ever stays silent. */
#define HOST_ALLOWANCE_CHARACTERS 10
#define HOST_ALLOWANCE (400 * MILLISECOND)

enum { PORT_CONTROL, PORT_FEEDBACK, PORT_DIRECTIONS = 2, PORTS_END = 8 };

/* The host's UART, which turns SOD into bytes. */
struct receiver {
    bool space;
    nanos start; /* of the character; NEVER between them */
    int bits;    /* sampled so far, with the start bit */
    unsigned value;
};

struct sdk85_board {
    struct simulator simulator;
    struct i8085 cpu;
    struct table_model table;
    struct kit kit;
    uint8_t memory[LARGE_RAM_END], absent[PAGE], discarded[PAGE];
    uint8_t latches[2], directions[2]; /* of the 8355's ports */
    struct receiver receiver;
    bool sid;
    int64_t stretch_end; /* in cycles */
    int64_t kit_due;
    bool resetting;

    struct line_format monitor_line;
    unsigned serial_page; /* of the code that last used SID or SOD */
    bool runs_fast;
    nanos paused;      /* how long the board has stood still for a slow host */
    nanos heard;       /* the end of the host's last byte, in the board's time */
    nanos pause_until; /* NEVER unless it stands still now */
};

/* A cycle is 15625/48 ns. The board's time leaves out `paused`. */
static nanos board_time(const struct sdk85_board *board)
{
    return board->cpu.cycles * 15625 / 48;
}

static int64_t cycle_at(nanos time)
{
    return time > NEVER / 48 - 15625 ? NEVER / 15625 : (time * 48 + 15624) / 15625;
}

static nanos wire_time(const struct sdk85_board *board)
{
    return board_time(board) + board->paused;
}

static void end_stretch(struct sdk85_board *board)
{
    board->stretch_end = board->cpu.cycles;
}

/* ---- The link ---- */

static void set_line(struct sdk85_board *board, struct line_format format)
{
    struct simulator *simulator = &board->simulator;

    simulator->to_machine.format = simulator->to_host.format = format;
    simulator->to_machine.character_time = simulator->to_host.character_time =
        line_character_time(&format);
    end_stretch(board);
}

/* The speed of our own code that is on this page, or 0. */
static int fast_speed(const struct sdk85_board *board, unsigned page)
{
    const uint8_t *const *pages = board->cpu.read_pages;

    if (page < USER_RAM / PAGE)
        return 0;

    int baud = firmware_loader_baud(pages[page]);
    if (!baud)
        baud = firmware_loader_baud(pages[page - 1]);
    if (!baud && page > LOADER_ADDRESS / PAGE && page < LARGE_RAM_END / PAGE)
        baud = firmware_loader_baud(pages[LOADER_ADDRESS / PAGE]);
    return baud;
}

/*
 * Links to a simulator carry bytes and no line speed. So the host's UART is taken to be set right:
 * to the loader's speed while the loader or what it has loaded listens, and else to the monitor's.
 */
static void follow_speed(struct sdk85_board *board)
{
    unsigned page = board->cpu.pc / PAGE;

    if (page == board->serial_page)
        return;
    board->serial_page = page;

    int baud = fast_speed(board, page);
    struct line_format format = baud ? (struct line_format){baud, 8, 2, 'N'} : board->monitor_line;
    board->runs_fast = baud;
    if (format.baud != board->simulator.to_host.format.baud)
        set_line(board, format);
}

static nanos next_sample(const struct sdk85_board *board)
{
    const struct receiver *receiver = &board->receiver;

    if (receiver->start == NEVER)
        return NEVER;
    return receiver->start +
           (2 * receiver->bits + 1) * SECOND / 2 / board->simulator.to_host.format.baud;
}

static void sample_sod(struct sdk85_board *board)
{
    struct receiver *receiver = &board->receiver;
    struct wire *wire = &board->simulator.to_host;

    while (next_sample(board) <= board_time(board)) {
        receiver->value |= (unsigned)!receiver->space << receiver->bits++;
        if (receiver->value == 1) { /* a glitch, not a start bit */
            receiver->start = NEVER;
        } else if (receiver->bits > wire->format.data_bits) {
            wire_put(wire, (uint8_t)(receiver->value >> 1), receiver->start + board->paused);
            receiver->start = NEVER;
        }
    }
}

static void write_sod(struct i8085 *cpu, bool level)
{
    struct sdk85_board *board = cpu->board;
    struct receiver *receiver = &board->receiver;

    follow_speed(board);
    if (level && !receiver->space && receiver->start == NEVER) {
        *receiver = (struct receiver){.start = board_time(board)};
        end_stretch(board);
    }
    receiver->space = level; /* the board inverts it */
}

static bool read_sid(struct i8085 *cpu)
{
    struct sdk85_board *board = cpu->board;

    follow_speed(board);
    return board->sid;
}

/* Takes the level for the next stretch, and returns when it may change. */
static nanos sample_sid(struct sdk85_board *board)
{
    struct wire *wire = &board->simulator.to_machine;
    nanos now = wire_time(board);

    board->sid = wire_level(wire, now);
    const struct wire_byte *byte = wire_peek(wire);
    if (!byte)
        return NEVER;
    board->heard = wire_due(wire) - board->paused;
    if (byte->start > now)
        return byte->start - board->paused;

    int64_t bit = (now - byte->start) * wire->format.baud / SECOND;
    return byte->start + (bit + 1) * SECOND / wire->format.baud + 1 - board->paused;
}

/* ---- Ports and devices ---- */

static void drive_table(struct sdk85_board *board, unsigned port)
{
    uint8_t pins = table_model_levels(&board->table, board->latches[port], board->directions[port]);

    if (port == PORT_CONTROL) {
        table_model_set_control(&board->table, pins, board_time(board));
        end_stretch(board);
    } else {
        table_model_set_feedback(&board->table, pins, board_time(board));
    }
}

static void write_port(struct i8085 *cpu, uint8_t port, uint8_t value)
{
    struct sdk85_board *board = cpu->board;
    struct i8155 *chip = kit_chip(&board->kit, cpu, port);

    if (chip) {
        i8155_write(chip, port % 8u, value, cpu->cycles);
        end_stretch(board);
    }
    if (port >= PORTS_END)
        return;
    (port & PORT_DIRECTIONS ? board->directions : board->latches)[port & 1] = value;
    drive_table(board, port & 1);
}

static uint8_t read_port(struct i8085 *cpu, uint8_t port)
{
    struct sdk85_board *board = cpu->board;
    struct i8155 *chip = kit_chip(&board->kit, cpu, port);

    /* No loop may be skipped over a reading that is not the same the next time. */
    if (chip && (port % 8u == I8155_COMMAND ? chip->reached : port % 8u > I8155_C))
        end_stretch(board);
    if (chip)
        return i8155_read(chip, port % 8u, cpu->cycles);
    if (port >= PORTS_END || port & PORT_DIRECTIONS)
        return 0xFF;

    uint8_t driven = board->directions[port & 1];
    uint8_t inputs = (port & 1) == PORT_FEEDBACK ? table_model_inputs(&board->table) : 0;
    return (uint8_t)((board->latches[port & 1] & driven) | (inputs & ~driven));
}

static uint8_t load_keypad(struct i8085 *cpu, uint16_t address)
{
    struct sdk85_board *board = cpu->board;

    end_stretch(board);
    return i8279_read(&board->kit.keypad, address & PAGE);
}

static void store_keypad(struct i8085 *cpu, uint16_t address, uint8_t value)
{
    struct sdk85_board *board = cpu->board;

    end_stretch(board);
    i8279_write(&board->kit.keypad, address & PAGE, value);
}

/* ---- The simulator ---- */

/* RAM is fitted below `ram_end`. */
static void map_memory(struct sdk85_board *board, unsigned ram_end)
{
    memset(board->absent, 0xFF, PAGE);
    for (unsigned page = 0; page < ADDRESS_SPACE / PAGE; page++) {
        uint16_t address = sdk85_fold(page * PAGE);
        bool ram = sdk85_is_ram(address) && address < ram_end;
        board->cpu.read_pages[page] =
            ram || address < ROM_END ? board->memory + address : board->absent;
        board->cpu.write_pages[page] = ram ? board->memory + address : board->discarded;
        if (address >= KEYPAD && address < USER_RAM)
            board->cpu.write_pages[page] = NULL;
    }
}

static bool open_board(struct simulator *simulator, struct error *error)
{
    static const struct i8085_pins pins = {read_port, write_port,  read_sid,
                                           write_sod, load_keypad, store_keypad};
    struct sdk85_board *board = (struct sdk85_board *)simulator;
    const struct buffer *rom = &simulator->rom;
    struct random random = {POWER_ON_SEED};

    if (rom->size > ROM_END)
        return error_set(error, "the ROM must be a dump from address 0, of at most %d bytes",
                         ROM_END);
    for (size_t i = 0; i < sizeof board->memory; i++)
        board->memory[i] = i < ROM_END ? 0xFF : (uint8_t)random_next(&random);
    board->memory[KEY_BUFFER] |= 0x80; /* as chance may have it: no key waits */
    if (settings_flag(&simulator->settings, 0, "table.eprom"))
        memcpy(board->memory + EPROM_ADDRESS, firmware_eprom(), EPROM_SIZE);
    if (rom->size)
        memcpy(board->memory, rom->data, rom->size);
    else
        sdk85_monitor_rom(board->memory);
    map_memory(board, LARGE_RAM_END);
    kit_open(&board->kit);
    board->cpu.pins = &pins;
    board->cpu.board = board;
    board->monitor_line = simulator->to_host.format;
    board->receiver.start = board->pause_until = NEVER;
    i8085_reset(&board->cpu);
    return table_model_open(&board->table, simulator, error);
}

static void reset_board(struct simulator *simulator)
{
    struct sdk85_board *board = (struct sdk85_board *)simulator;

    i8085_reset(&board->cpu);
    kit_reset(&board->kit);
    write_port(&board->cpu, PORT_CONTROL | PORT_DIRECTIONS, 0);
    write_port(&board->cpu, PORT_FEEDBACK | PORT_DIRECTIONS, 0);
    board->resetting = true;
}

/*
 * The cutting program stops the table when the host falls silent. A host in another process may
 * just be slower than we are: then the whole board stands still for it, as long as that explains.
 * Returns when that is next due, in the board's time.
 */
static nanos allow_for_host(struct sdk85_board *board, nanos horizon)
{
    struct simulator *simulator = &board->simulator;
    nanos allowance =
        MAX_OF(HOST_ALLOWANCE, HOST_ALLOWANCE_CHARACTERS * simulator->to_host.character_time);

    if (simulator->host_slowness <= 1 || !board->runs_fast || board->table.next_pulse == NEVER ||
        wire_peek(&simulator->to_machine)) {
        board->pause_until = NEVER;
        return NEVER;
    }
    if (board_time(board) < board->heard + allowance)
        return board->heard + allowance;
    if (board->pause_until == NEVER)
        board->pause_until =
            wire_time(board) + (nanos)((double)allowance * (simulator->host_slowness - 1));
    board->paused += MAX_OF(MIN_OF(horizon, board->pause_until) - wire_time(board), 0);
    return NEVER;
}

/* Returns whether the processor only waits for an input. */
static bool run_stretch(struct sdk85_board *board, nanos horizon)
{
    nanos end = allow_for_host(board, horizon), edge = sample_sid(board);

    end = MIN_OF(MIN_OF(end, edge), horizon - board->paused);
    end = MIN_OF(MIN_OF(end, next_sample(board)), table_model_due(&board->table));
    board->kit_due = kit_advance(&board->kit, &board->cpu);
    board->stretch_end = MIN_OF(cycle_at(end), board->kit_due);

    /* The button is let go on a quiet link; else the monitor would turn to its keypad. */
    board->resetting = board->resetting && edge != NEVER;
    if (!board->resetting)
        return i8085_run(&board->cpu, &board->stretch_end);
    board->cpu.cycles = MAX_OF(board->cpu.cycles, board->stretch_end);
    return false;
}

static nanos advance_board(struct simulator *simulator, nanos until)
{
    struct sdk85_board *board = (struct sdk85_board *)simulator;
    bool waits = false;

    for (nanos horizon; wire_time(board) < (horizon = simulator_horizon(simulator, until));) {
        waits = run_stretch(board, horizon);
        table_model_advance(&board->table, board_time(board));
        sample_sod(board);
        simulator->now = wire_time(board);
    }
    waits = waits && board->kit_due == INT64_MAX && table_model_due(&board->table) == NEVER &&
            next_sample(board) == NEVER && !wire_peek(&simulator->to_machine);
    return waits ? NEVER : simulator->now + BUSY_INTERVAL;
}

static bool set_pin(struct simulator *simulator, int pin, bool level, struct error *error)
{
    if (pin != PIN_IN_PLACE)
        return error_set(error, "the table has no other input than the knife's contact");
    ((struct sdk85_board *)simulator)->table.knife_jammed = !level;
    return true;
}

enum { SIM_INTERRUPT, SIM_TRANSLATORS, SIM_KNIFE, SIM_RAM, SIM_KEY, SIM_DISPLAY, SIM_PORT };

static const struct action actions[] = {
    [SIM_INTERRUPT] = {"interrupt", "", "press VECT INTR (RST 7.5)"},
    [SIM_TRANSLATORS] = {"translators", "on|off|careful",
                         "power the motors; careful: only while their port is driven"},
    [SIM_KNIFE] = {"knife", "SECONDS", "the point lands this long after its contact closes"},
    [SIM_RAM] = {"ram", "256|512|all", "fit the kit's own RAM, a second 8155, or the table's"},
    [SIM_KEY] = {"key", "KEY...", "press keys of the keypad: 0 to F, NEXT, EXEC and so on"},
    [SIM_DISPLAY] = {"display", "", "print the six digits"},
    [SIM_PORT] = {"port", "[PORT LEVELS]", "print the 8155s' ports and timers, or set inputs"},
    {0},
};

/* Where `word` is among the choices, which end with NULL; or -1. */
static int choice(const char *word, const char *const *choices)
{
    for (int i = 0; choices[i]; i++)
        if (text_same(word, choices[i]))
            return i;
    return -1;
}

static void show_front(const struct simulator *simulator, struct front_panel *front)
{
    const struct sdk85_board *board = (const struct sdk85_board *)simulator;

    kit_show(&board->kit, board->cpu.cycles, front);
}

static bool act(struct simulator *simulator, int index, int count, char **words,
                struct buffer *output, struct error *error)
{
    static const unsigned ram_ends[] = {MONITOR_RAM_END, 0x2900, LARGE_RAM_END};
    struct sdk85_board *board = (struct sdk85_board *)simulator;
    const char *word = count == 1 ? words[0] : "";
    int power = choice(word, (const char *[]){"careful", "on", "off", NULL});
    int ram = choice(word, (const char *[]){"256", "512", "all", NULL});
    struct front_panel front;
    double seconds;

    show_front(simulator, &front);
    if (index == SIM_INTERRUPT) {
        board->cpu.requests |= RST_7_5;
    } else if (index == SIM_TRANSLATORS && power >= 0) {
        board->table.translators = (enum translators)power;
        drive_table(board, PORT_CONTROL);
        drive_table(board, PORT_FEEDBACK);
    } else if (index == SIM_KNIFE && text_to_double(word, &seconds) && seconds >= 0 &&
               seconds <= 60) {
        board->table.knife_settling = clock_from_seconds(seconds);
    } else if (index == SIM_RAM && ram >= 0) {
        map_memory(board, ram_ends[ram]);
        board->kit.fitted = 1 + (unsigned)ram;
    } else if (index == SIM_KEY && count) {
        for (int i = 0; i < count; i++)
            if (!kit_press(&board->kit, words[i], error))
                return false;
    } else if (index == SIM_DISPLAY && !count) {
        kit_print_display(&front, output);
    } else if (index == SIM_PORT && !count) {
        kit_print_ports(&front, output);
    } else if (index == SIM_PORT && count == 2) {
        return kit_set_inputs(&board->kit, words[0], words[1], error);
    } else {
        return error_set(error, "usage: :sim %s %s", actions[index].name, actions[index].usage);
    }
    return true;
}

const struct simulator_type sdk85_simulator = {
    .size = sizeof(struct sdk85_board),
    .takes_rom = true,
    .open = open_board,
    .advance = advance_board,
    .reset = reset_board,
    .set_pin = set_pin,
    .actions = actions,
    .act = act,
    .show_front = show_front,
};
