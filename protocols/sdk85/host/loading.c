/*
 * From the monitor to one of our own programs. A boot of 22 bytes is typed in. It takes the loader
 * as plain bytes, four times as fast as they can be typed, and the loader takes the program at
 * [table] baud. Each of those steps is left out where it can be.
 */
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/sdk85/host/driver.h"

#define MOST_ATTEMPTS 12
#define MOST_RESIDENT_ATTEMPTS 8        /* the monitor can do its work, if slowly */
#define START_TIME (100 * MILLISECOND)  /* the monitor still sends stop bits after a character */
#define CHECK_TIME (1500 * MILLISECOND) /* the loader's silence, and the program's own check */
#define STACK_DEPTH 32

/* Of the progress: typing, the loader's bytes, and the program's. */
#define TYPED_SHARE 0.55
#define LOADER_SHARE 0.3

static const struct firmware *cargo_code(const struct sdk85 *sdk)
{
    return sdk->loading.cargo == CARGO_CUTTER ? &sdk->code : &sdk->resident.code;
}

static void want(struct sdk85 *sdk, enum cargo cargo)
{
    sdk->loading.wanted = cargo;
    sdk->loading.attempts = 0;
    sdk->loading.has_loader = false;
}

static bool is_parked(const struct sdk85 *sdk)
{
    return sdk->loading.parked &&
           mirror_claimed(sdk, LOADER_ADDRESS, LARGE_RAM_END - LOADER_ADDRESS) < CLAIM_STORED;
}

void loading_want_cutter(struct sdk85 *sdk)
{
    if (sdk->loading.wanted == CARGO_CUTTER || sdk->phase == PHASE_CUTTER ||
        sdk->port.state == PORT_UNUSED)
        return;
    want(sdk, CARGO_CUTTER);
    if (!is_parked(sdk) && !sdk->has_eprom)
        driver_say(&sdk->driver, EVENT_NOTICE, "loading the cutting program into 5000 to 57FF");
}

static bool is_room(const struct sdk85 *sdk, uint16_t address, enum claim yields_to)
{
    uint16_t slot;
    uint8_t code;

    return mirror_claimed(sdk, address, RESIDENT_SIZE) < yields_to &&
           (yields_to == CLAIM_STORED || resident_find_trap(sdk, &code, &slot));
}

bool loading_resident_fits(const struct sdk85 *sdk, enum claim yields_to)
{
    return sdk->resident.code.loader && is_room(sdk, sdk->resident.code.loader, yields_to);
}

/*
 * The middle of the large RAM is furthest from data that grows up and a stack that grows down. At
 * 2F00 the mirrors of two small RAMs meet, but only a download tells whether those are in use.
 */
static uint16_t find_room(const struct sdk85 *sdk, enum claim yields_to)
{
    static const uint16_t rooms[] = {0x5400, 0x5200, 0x5300, 0x5500,
                                     0x5600, 0x5100, 0x5000, 0x2F00};
    const char *given = settings_text(&sdk->driver.settings, 0, "monitor.resident");
    size_t count = COUNT_OF(rooms) - !sdk->last_program.block_count;

    if (!text_same(given, "auto")) {
        uint16_t room = (uint16_t)strtol(given, NULL, 16); /* 0 for "no" */
        return room && is_room(sdk, room, yields_to) ? room : 0;
    }
    for (enum claim claim = CLAIM_NAMED; claim <= yields_to; claim++)
        for (size_t i = 0; i < count; i++)
            if (is_room(sdk, rooms[i], claim))
                return rooms[i];
    return 0;
}

bool loading_resident_has_better_room(const struct sdk85 *sdk)
{
    return !loading_resident_fits(sdk, CLAIM_NAMED) && find_room(sdk, CLAIM_NAMED);
}

bool loading_want_resident(struct sdk85 *sdk, enum claim yields_to)
{
    if (sdk->resident.unusable || sdk->goes_slowly || !find_room(sdk, yields_to))
        return false;
    want(sdk, CARGO_RESIDENT);
    sdk->loading.yields_to = yields_to;
    return true;
}

/* An earlier host has left one running. The top of its stack holds an address on its first page. */
bool loading_knows_resident(struct sdk85 *sdk)
{
    struct firmware *code = &sdk->resident.code;
    struct buffer image = {0};

    if (!access_has(sdk, SAVED_REGISTERS - 1, 1, TRUST_READ))
        return false;

    uint16_t room = (uint16_t)(mirror_byte(sdk, SAVED_REGISTERS - 1) << 8);
    if (!sdk85_is_ram(room) || !sdk85_is_ram(room + RESIDENT_SIZE - 1))
        return true;
    if (!access_has(sdk, room + RESIDENT_SIZE - 4u, 4, TRUST_READ))
        return false;
    firmware_resident(code, room, sdk->timing.line.baud);
    message_resident_image(&image, code, &sdk->timing);
    /* It ends with its CRC and the loader's sums, which another release would not share. */
    for (size_t back = 1; back <= 4; back++)
        if (mirror_byte(sdk, room + RESIDENT_SIZE - (uint32_t)back) !=
            image.data[image.size - back])
            code->loader = 0;
    buffer_free(&image);
    return true;
}

bool loading_knows_eprom(struct sdk85 *sdk)
{
    if (!sdk->has_eprom)
        return true;
    if (!access_has_byte(sdk, EPROM_ADDRESS, firmware_eprom()[0]))
        return false;
    sdk->has_eprom = mirror_byte(sdk, EPROM_ADDRESS) == firmware_eprom()[0];
    if (!sdk->has_eprom)
        driver_say(&sdk->driver, EVENT_NOTICE,
                   "[table] eprom is set, but this release's EPROM is not at 0800: the cutting "
                   "program will be loaded instead");
    return true;
}

static void await(struct sdk85 *sdk, enum loading_stage stage, nanos time)
{
    sdk->loading.stage = stage;
    sdk->loading.stage_began = sdk->driver.now;
    sdk->loading.due = sdk->driver.now + time;
}

static void take_start(struct sdk85 *sdk)
{
    struct loading *loading = &sdk->loading;

    if (loading->cargo == CARGO_CUTTER) {
        mirror_forget(sdk, LARGE_RAM, LARGE_RAM_END - LARGE_RAM);
        memset(sdk->mirror.claims + LARGE_RAM, CLAIM_NONE, LARGE_RAM_END - LARGE_RAM);
        sdk->mirror.arbitrary = true;
        sdk->mirror.owes = sdk->run.own_stack = false;
    } else {
        mirror_forget(sdk, sdk->resident.code.loader, RESIDENT_SIZE);
        loading->parked = false;
    }
    mirror_forget(sdk, MONITOR_RAM, MONITOR_RAM_END - MONITOR_RAM);
    mirror_forget_registers(sdk, REGISTER_LETTERS);
    sdk->phase = PHASE_LOADING;
    sdk->sign_on_due = true; /* if a sum fails */
    sdk->cutter.reader.size = sdk->resident.heard_size = 0;
    sdk->resident.on_start = NULL;
    sdk->driver.state.retries += loading->attempts++ > 0;
    loading->has_loader = false;
    if (loading->way == BY_ENTRY) {
        sdk->driver.line = sdk->timing.line;
        await(sdk, AWAITS_IMAGE, CHECK_TIME + STATUS_SIZE * line_character_time(&sdk->timing.line));
    } else if (loading->way == BY_BOOT) {
        await(sdk, SENDS_LOADER, START_TIME);
    } else {
        await(sdk, AWAITS_LOADER, CHECK_TIME);
    }
}

/* A boot that has started must be fed, or it would take the search's questions for a minute. */
static void doubt_start(struct sdk85 *sdk)
{
    take_start(sdk);
    if (sdk->loading.way == BY_BOOT)
        await(sdk, SENDS_LOADER, QUIET_TIME);
    else
        listener_seek(sdk);
}

static void do_without_resident(struct sdk85 *sdk, const char *cause)
{
    sdk->loading.wanted = CARGO_NONE;
    sdk->resident.code.loader = 0;
    sdk->resident.unusable = true;
    driver_say(&sdk->driver, EVENT_NOTICE, "%s: the debugger works through the monitor, slowly",
               cause);
}

static void start(struct sdk85 *sdk, enum way_in way)
{
    const struct firmware *code = cargo_code(sdk);
    uint16_t boot = code->loader + BOOT_OFFSET;
    bool has_ram = sdk->port.state == PORT_DRIVEN && boot >= LARGE_RAM, no_ram = false;
    uint16_t entry = sdk->loading.cargo == CARGO_CUTTER ? code->entry : code->image;

    if (way == BY_BOOT &&
        !(has_ram ? access_types(sdk, boot, code->boot, BOOT_SIZE)
                  : access_types_or_finds_no_ram(sdk, boot, code->boot, BOOT_SIZE, &no_ram))) {
        transfer_within(sdk, 0, 0.8 * TYPED_SHARE, 1);
        return;
    }
    if (no_ram) {
        do_without_resident(sdk, "there is no RAM for the resident routine");
        return;
    }
    sdk->loading.way = way;
    if (access_sets_register(sdk, 'S', OUR_STACK))
        monitor_go(sdk,
                   way == BY_BOOT     ? boot
                   : way == BY_LOADER ? code->loader
                   : way == BY_EPROM  ? firmware_eprom_entry(sdk->timing.line.baud)
                                      : entry,
                   take_start, doubt_start);
    transfer_within(sdk, 0.8 * TYPED_SHARE, 0.2 * TYPED_SHARE, 1);
}

static void begin_cutter(struct sdk85 *sdk)
{
    struct loading *loading = &sdk->loading;

    transfer_explain(sdk, "Loading the cutting program, to move the table");
    sdk->resident.code.loader = 0;
    loading->parked = is_parked(sdk) && !loading->attempts;
    if (loading->attempts >= MOST_ATTEMPTS) {
        loading->wanted = CARGO_NONE;
        driver_fail(&sdk->driver,
                    "the cutting program does not arrive whole at %d baud: set [table] baud "
                    "lower, or to 110",
                    sdk->timing.line.baud);
    } else if (loading_knows_eprom(sdk)) {
        start(sdk, loading->parked       ? BY_ENTRY
                   : loading->has_loader ? BY_LOADER
                   : sdk->has_eprom      ? BY_EPROM
                                         : BY_BOOT);
    }
}

/* Of a program that this host has not downloaded, only P and S tell where it is. */
static void claim_around_registers(struct sdk85 *sdk)
{
    if (!sdk->mirror.owes)
        return;

    uint32_t counter = (uint32_t)sdk->mirror.kept[register_index('P')];
    mirror_claim(sdk, (uint16_t)(sdk->mirror.kept[register_index('S')] - STACK_DEPTH), STACK_DEPTH,
                 sdk->mirror.kept[register_index('S')] > MONITOR_RAM_END ? CLAIM_NAMED
                                                                         : CLAIM_NONE);
    if (counter >= LARGE_RAM && counter < LARGE_RAM_END && !sdk->last_program.block_count)
        mirror_claim(sdk, LARGE_RAM, LARGE_RAM_END - LARGE_RAM, CLAIM_NAMED);
}

static void begin_resident(struct sdk85 *sdk)
{
    struct loading *loading = &sdk->loading;
    struct firmware *code = &sdk->resident.code;

    transfer_explain(sdk, "Loading the debugger's routine, for quick steps");
    if (loading->attempts >= MOST_RESIDENT_ATTEMPTS) {
        do_without_resident(sdk, "the resident routine does not arrive whole at [table] baud");
        return;
    }
    if (!access_keeps_registers(sdk)) {
        transfer_within(sdk, 0, 0.01, 1);
        return;
    }
    claim_around_registers(sdk);

    /* A program that has run may have filled that RAM. Lesser damage fails the routine's CRC. */
    if (sdk->resident.whole && loading_resident_fits(sdk, loading->yields_to) &&
        !loading->attempts) {
        if (!access_has_byte(sdk, code->image, *firmware_at(code, code->image)))
            return;
        if (mirror_byte(sdk, code->image) == *firmware_at(code, code->image)) {
            start(sdk, BY_ENTRY);
            return;
        }
    }
    uint16_t room = find_room(sdk, loading->yields_to);
    if (!room) {
        loading->wanted = CARGO_NONE;
        sdk->goes_slowly = true;
        return;
    }
    if (sdk->resident.whole || room != code->loader) {
        firmware_resident(code, room, sdk->timing.line.baud);
        driver_say(&sdk->driver, EVENT_NOTICE, "loading the debugger's routine into %04X to %04X",
                   room, room + RESIDENT_SIZE - 1);
    }
    sdk->resident.whole = loading->parked = false;
    start(sdk, loading->has_loader ? BY_LOADER : BY_BOOT);
}

void loading_begin(struct sdk85 *sdk)
{
    sdk->loading.cargo = sdk->loading.wanted;
    if (sdk->loading.cargo == CARGO_CUTTER)
        begin_cutter(sdk);
    else
        begin_resident(sdk);
}

/*
 * The monitor's listing has no checksum, so it is written back only where it must be. Version 2.1
 * keeps the registers where the routine does, and one G changes only P and S.
 */
static void keep_only_spoiled(struct sdk85 *sdk)
{
    for (size_t i = 0; sdk->loading.attempts == 1 && !sdk->mirror.lacks_masks && i < REGISTER_COUNT;
         i++)
        if (!strchr("PS", REGISTER_LETTERS[i]))
            sdk->mirror.kept[i] = NO_VALUE;
}

void loading_hear(struct sdk85 *sdk, uint8_t byte)
{
    struct loading *loading = &sdk->loading;

    if (loading->stage == AWAITS_LOADER && (byte & 0x7F) == LOADER_READY) {
        loading->has_loader = true;
        sdk->driver.line = sdk->timing.line;
        await(sdk, SENDS_IMAGE, START_TIME);
    } else if (loading->stage == AWAITS_IMAGE && loading->cargo == CARGO_CUTTER) {
        cutter_hear(sdk, byte);
    } else if (loading->stage == AWAITS_IMAGE && resident_hear(sdk, byte)) {
        keep_only_spoiled(sdk);
    }
}

static void feed(struct sdk85 *sdk)
{
    const struct firmware *code = cargo_code(sdk);
    struct buffer *out = &sdk->driver.out;
    bool image = sdk->loading.stage == SENDS_IMAGE;
    size_t before = out->size;

    if (!image)
        message_loader(out, code);
    else if (sdk->loading.cargo == CARGO_RESIDENT)
        message_resident_image(out, code, &sdk->timing);
    else
        message_cutter_image(out, code, sdk->loading.way == BY_EPROM ? code->filled : code->image,
                             &sdk->cutter.status, &sdk->timing, &sdk->table);
    await(sdk, image ? AWAITS_IMAGE : AWAITS_LOADER,
          CHECK_TIME + (nanos)(out->size - before + (image ? STATUS_SIZE : 0)) *
                           line_character_time(&sdk->driver.line));
}

nanos loading_tick(struct sdk85 *sdk)
{
    struct loading *loading = &sdk->loading;
    nanos now = sdk->driver.now;
    bool sends = loading->stage == SENDS_LOADER || loading->stage == SENDS_IMAGE;

    if (now >= loading->due) {
        if (sends)
            feed(sdk);
        else
            listener_seek(sdk);
        return now;
    }
    double part = sends ? 0
                        : (double)(now - loading->stage_began) /
                              (double)(loading->due - loading->stage_began);
    sdk->driver.state.progress = loading->stage < SENDS_IMAGE
                                     ? TYPED_SHARE + LOADER_SHARE * part
                                     : 1 - (1 - TYPED_SHARE - LOADER_SHARE) * (1 - part);
    return MIN_OF(loading->due, now + SECOND / 2);
}
