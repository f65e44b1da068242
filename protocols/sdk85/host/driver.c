/* The protocol's entry points. */
#include "protocols/sdk85/host/driver.h"
#include "protocols/sdk85/asm/assembler.h"

#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/sdk85/i8085/assembly.h"
#include "protocols/sdk85/signature.h"
#include "protocols/sdk85/sim/board.h"

#define RECENT_SIZE 24

static const struct setting settings[] = {
    TABLE_SETTINGS,
    {"table.fitted", SETTING_FLAG, "yes", .help = "no leaves ports 00 and 01 to your own programs"},
    {"table.eprom", SETTING_FLAG, "no", .help = "our cutting program is in an EPROM at 0800"},
    {"table.knife_wait", SETTING_NUMBER, "2", 0, 10,
     .help = "seconds between the knife's contact and the next move"},
    {"table.baud", SETTING_CHOICE, .choices = "110|300|600|1200|2400|4800",
     .help = "our own programs' speed; if unset 4800, or 110 over TCP"},
    {"monitor.pause", SETTING_INTEGER, "40", 0, 1000,
     .help = "ms between an answer and the next key; 25 is the least"},
    {"monitor.stack", SETTING_TEXT, "20C0", .help = "the stack pointer for a new program, in hex"},
    {"monitor.resident", SETTING_TEXT, "auto",
     .help = "where the debugger's 512 bytes go: auto, an address, or no"},
    {"monitor.jump_slots", SETTING_FLAG, "no",
     .help = "allow writes to the interrupt jumps, 20C2 to 20D0"},
    {0},
};

static const struct action actions[] = {
    [DO_BREAK] = {"break", "[ADDRESS]", "set or clear a breakpoint, and list them"},
    [DO_STEP] = {"step", "[N]", "run one instruction, or N"},
    [DO_NEXT] = {"next", "[N]", "the same, where a call counts as one"},
    [DO_UNTIL] = {"until", "ADDRESS", "run on to this address"},
    [DO_WATCH] = {"watch", "[ADDRESS[,BYTES]]", "show this memory at each stop, or no longer"},
    [DO_PROCEED] = {"proceed", "", "run on from the program counter, to the next breakpoint"},
    [DO_REGISTERS] = {"registers", "", "read the registers"},
    [DO_MEMORY] = {"memory", "[ADDRESS]", "read memory, and move its view there"},
    [DO_LIST] = {"disassemble", "[ADDRESS]", "read memory as code, and move that view there"},
    [DO_WATCH + 1] = {0},
};

static const struct action language[] = {
    {"D", "first,last", "display memory: D2000,200F"},
    {"G", "[address]", "run a program; RST 1 comes back"},
    {"I", "address bytes", "store bytes and verify them: I2000 3E 25 CF"},
    {"M", "first,last,to", "copy memory, upward"},
    {"S", "address [values]", "show bytes, and change them: S2000 3E,,CF"},
    {"X", "[register[value]]", "list the registers, or show or set one: XA3C"},
    {0},
};

/* The speed of a terminal server's port cannot be changed from here. */
static int table_baud(const struct settings *all)
{
    const char *port = settings_text(all, 0, "line.port");

    if (settings_text(all, 0, "table.baud"))
        return (int)settings_number(all, 0, "table.baud");
    return port && text_starts_with(port, "tcp:") ? 110 : 4800;
}

static bool is_address(const char *text, long *value)
{
    return text_to_hex(text, value) && *value >= 0 && *value < (long)ADDRESS_SPACE;
}

static bool check_addresses(const struct driver *driver, struct error *error)
{
    const char *room = settings_text(&driver->settings, 0, "monitor.resident");
    long address;

    if (!is_address(settings_text(&driver->settings, 0, "monitor.stack"), &address))
        return error_set(error, "[monitor] stack is not an address: write one in hex, like 20C0");
    if (!guard_write(driver, (uint16_t)(address - 2), 2, error)) {
        error_prefix(error, "[monitor] stack: ");
        return false;
    }
    if (text_same(room, "auto") || text_same(room, "no"))
        return true;
    return (is_address(room, &address) && address % 0x100 == 0 && address >= 0x2F00 &&
            address + RESIDENT_SIZE <= (long)ADDRESS_SPACE &&
            sdk85_fold((uint32_t)address) != sdk85_fold((uint32_t)address + 0x100)) ||
           error_set(
               error,
               "[monitor] resident must be auto, no, or the start of two pages of RAM, like 5400");
}

static bool open_driver(struct driver *driver, struct error *error)
{
    struct sdk85 *sdk = (struct sdk85 *)driver;

    if (!table_read_setup(&driver->settings, &sdk->table, error))
        return false;
    if (!check_addresses(driver, error))
        return false;
    sdk->monitor_line = driver->line;
    sdk->timing = cutter_timing(table_baud(&driver->settings), &sdk->table);
    sdk->monitor.talk.pause =
        (nanos)settings_number(&driver->settings, 0, "monitor.pause") * MILLISECOND;
    driver->tool_time =
        clock_from_seconds(settings_number(&driver->settings, 0, "table.knife_wait"));
    if (!settings_flag(&driver->settings, 0, "table.fitted"))
        sdk->port.state = PORT_UNUSED;
    sdk->view_address = sdk->listing_address = USER_RAM;
    for (int axis = 0; axis < 2; axis++)
        driver->state.axes[axis].rate = sdk->table.run;
    firmware_cutter(&sdk->code, sdk->timing.line.baud);
    sdk->has_eprom = settings_flag(&driver->settings, 0, "table.eprom");
    sdk->run.hit = NO_VALUE;
    mirror_forget_registers(sdk, REGISTER_LETTERS);
    mirror_note_start(sdk);
    listener_seek(sdk);
    display_update(sdk);
    return true;
}

static void close_driver(struct driver *driver)
{
    struct sdk85 *sdk = (struct sdk85 *)driver;

    talk_free(&sdk->monitor.talk);
    buffer_free(&sdk->recent);
    buffer_free(&sdk->run.printed);
    buffer_free(&sdk->cutter.packet);
    program_free(&sdk->last_program);
}

/* Either half of "SDK-85   VER" will do, in case the other was damaged. */
static bool completes_sign_on(struct buffer *recent, char character)
{
    if (recent->size == RECENT_SIZE)
        buffer_drop(recent, 1);
    buffer_add_byte(recent, character ? (uint8_t)character : '?');
    return text_ends_with(buffer_text(recent), "SDK-85 ") ||
           text_ends_with(buffer_text(recent), "   VER ");
}

static void hear(struct sdk85 *sdk, uint8_t byte)
{
    struct talk *talk = &sdk->monitor.talk;
    char character = (char)(byte & 0x7F);
    bool stray = sdk->phase == PHASE_MONITOR && talk->state == TALK_IDLE;

    if (talk->state == TALK_BUSY && talk->heard_at < talk->sent_at)
        sdk->driver.state.round_trip = sdk->driver.now - talk->sent_at;
    talk_hear(talk, character, sdk->driver.now);
    /* The monitor sets bit 7. The resident routine may be showing the sign-on in the ROM. */
    if ((sdk->phase != PHASE_RESIDENT || byte & 0x80) && completes_sign_on(&sdk->recent, character))
        search_saw_sign_on(sdk);
    if (stray)
        listener_seek(sdk);
    if (sdk->phase == PHASE_SEARCH)
        search_hear(sdk, byte);
    else if (sdk->phase == PHASE_USER_PROGRAM)
        run_hear(sdk, character);
    else if (sdk->phase == PHASE_LOADING)
        loading_hear(sdk, byte);
    else if (sdk->phase == PHASE_RESIDENT)
        resident_hear(sdk, byte);
    else if (sdk->phase == PHASE_CUTTER)
        cutter_hear(sdk, byte);
}

static void receive(struct driver *driver, const uint8_t *bytes, size_t size)
{
    struct sdk85 *sdk = (struct sdk85 *)driver;

    driver_answered(driver);
    for (size_t i = 0; i < size; i++) {
        hear(sdk, bytes[i]);
        /* What follows in the same read may be for the next phase. */
        if (sdk->monitor.talk.state > TALK_BUSY)
            monitor_tick(sdk);
    }
}

/* Each key is echoed, each poll answered, and a table at work blips. Any byte will do. */
static void expect_answer(struct sdk85 *sdk, bool has_sent)
{
    struct driver *driver = &sdk->driver;
    const struct cutter *cutter = &sdk->cutter;
    const struct talk *talk = &sdk->monitor.talk;
    nanos echo = 2 * line_character_time(&driver->line);

    if (sdk->phase == PHASE_LOADING || sdk->phase == PHASE_USER_PROGRAM)
        driver_answered(driver);
    else if (sdk->phase == PHASE_CUTTER && cutter->owed != OWED_NOTHING)
        driver_expect(driver, MAX_OF(cutter->heard_at - driver->now, 0) + cutter_silence(sdk));
    else if (sdk->phase == PHASE_MONITOR && talk->state == TALK_BUSY && talk->sent)
        driver_expect(driver, talk->pause + echo + (talk_committed(talk) ? talk->work_time : 0));
    else if (sdk->phase == PHASE_RESIDENT && sdk->resident.waits)
        driver_expect(driver, sdk->resident.answer_due - driver->now);
    else if (sdk->phase == PHASE_SEARCH && has_sent)
        driver_expect(driver, echo);
}

static nanos tick(struct driver *driver)
{
    struct sdk85 *sdk = (struct sdk85 *)driver;
    size_t unsent = driver->out.size;
    nanos due;

    do
        due = work_next(sdk);
    while (due <= driver->now);
    expect_answer(sdk, driver->out.size > unsent);
    display_update(sdk);
    return due;
}

static void stop(struct sdk85 *sdk)
{
    const struct talk *talk = &sdk->monitor.talk;

    sdk->loading.wanted = CARGO_NONE;
    sdk->resident.is_due = false;
    sdk->cutter.released = sdk->cutter.knife_down = false;
    if (sdk->phase == PHASE_USER_PROGRAM)
        run_abandon(sdk);
    else if (talk->state == TALK_BUSY && !talk_committed(talk) && sdk->port.state != PORT_FLOATS)
        listener_seek(sdk);
    if (sdk->phase == PHASE_CUTTER || (sdk->left == PHASE_CUTTER && !sdk->sign_on_due)) {
        cutter_stop(sdk);
    } else if (sdk->driver.state.tool) {
        loading_want_cutter(sdk); /* only that can lift it */
        sdk->cutter.stopping = true;
    }
}

/* A jog that has not begun, perhaps for want of the cutting program, never does. */
static void release(struct sdk85 *sdk)
{
    const struct request *request = driver_request(&sdk->driver, 0);

    if (request && request->kind == REQUEST_JOG && sdk->cutter.in_batch &&
        !sdk->cutter.batch.settles && sdk->driver.taken) {
        cutter_stop(sdk);
        return;
    }
    for (size_t i = 0; (request = driver_request(&sdk->driver, i)); i++)
        sdk->cutter.released |= request->kind == REQUEST_JOG;
}

static void control(struct driver *driver, enum control control, int value)
{
    (void)value;
    if (control == CONTROL_STOP)
        stop((struct sdk85 *)driver);
    else if (control == CONTROL_RELEASE)
        release((struct sdk85 *)driver);
}

static nanos feed_time(const struct driver *driver, const struct request *request,
                       const int32_t *from)
{
    const struct sdk85 *sdk = (const struct sdk85 *)driver;
    const int32_t steps[2] = {request->target[0] - from[0], request->target[1] - from[1]};
    bool may_run = batch_may_run(driver, &sdk->table, request->speed, steps);
    int32_t length = line_length(steps);

    if (!length)
        return 0;

    /* The table stops where a curve changes its octant, and at the end of each batch. */
    int32_t before = (int32_t)(request->feed.run_up % ((int64_t)MOST_RECORDS * length));
    nanos talk = (STATUS_SIZE + SHORTEST_RUN_PACKET) * line_character_time(&sdk->timing.line);
    return table_move_time(&sdk->table, before + length, may_run) -
           table_move_time(&sdk->table, before, may_run) +
           (before < length / 2 ? talk + sdk->timing.tick : 0);
}

static nanos move_time(const struct driver *driver, int axis, int32_t steps)
{
    struct request request = {0};

    request.target[axis] = steps;
    return feed_time(driver, &request, (int32_t[2]){0});
}

static void assemble(const struct program_source *source, const struct driver *driver, int axis,
                     struct program *program)
{
    (void)driver, (void)axis;
    i8085_assemble_source(source, program);
}

static const struct program_store store = {
    .addressed = true,
    .sample = "        ORG 2000H\n"
              "START:  MVI A,25H\n"
              "        ADI 17H\n"
              "        STA 2800H\n"
              "        RST 1       ; back to the monitor\n",
    .assemble = assemble,
    .disassemble = i8085_disassemble,
};

const struct protocol sdk85_protocol = {
    .name = "sdk85",
    .title = "SDK-85 and the cutting table",
    .axes = "xy",
    .abilities = CAN_MOVE | CAN_DRILL | CAN_CUT | AXES_TOGETHER,
    .line = {110, 8, 2, 'N'},
    .settings = settings,
    .fields = sdk85_fields,
    .pins = sdk85_pins,
    .views = sdk85_views,
    .actions = actions,
    .language = language,
    .store = &store,
    .debugger = &sdk85_debugger,
    .simulator = &sdk85_simulator,
    .signature = &sdk85_signature,
    .panic = {"\0\0\0\0", 4},
    .driver_size = sizeof(struct sdk85),
    .open = open_driver,
    .close = close_driver,
    .check = guard_request,
    .receive = receive,
    .tick = tick,
    .control = control,
    .move_time = move_time,
    .feed_time = feed_time,
    .view_row = display_row,
    .describe = sdk85_describe,
};
