#include "protocols/packet/exchange.h"

#include <stdio.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/packet/bytes.h"

#define LATENCY (40 * MILLISECOND) /* of a USB adapter, and of the firmware's own work */
#define LONGEST_ALLOWANCE (500 * MILLISECOND)
#define LONGEST_HELLO (HELLO_AT_NAME + 16)

static nanos timeout(const struct exchange *exchange)
{
    const struct driver *driver = exchange->driver;
    int reply = exchange->phase == PHASE_ASKING ? exchange->type->longest_reply : LONGEST_HELLO;
    /* A quarter more for escapes. A reply that is still arriving extends the time by itself. */
    int characters = (exchange->payload_size + reply + 2 * (PACKET_OVERHEAD + 2)) * 5 / 4;
    nanos allowance = LATENCY * (nanos)exchange->tries;

    return characters * line_character_time(&driver->line) + MIN_OF(allowance, LONGEST_ALLOWANCE);
}

/*
 * A Mega may have been reset, by the opening of its port say. Its boot loader then stays for as
 * long as it hears our retries, unless it is told to leave. Not every retry does so: on a link that
 * is only held up, all of them must pass before the firmware's wait for its host runs out.
 */
static void dismiss_boot_loader(struct exchange *exchange)
{
    struct buffer *out = &exchange->driver->out;

    if (!exchange->type->has_boot_loader ||
        (exchange->phase != PHASE_GREETING && exchange->tries % 4 != 2))
        return;
    buffer_add(out, (uint8_t[LOADER_HEADER]){0}, LOADER_HEADER);
    buffer_add(out, LOADER_LEAVE, sizeof LOADER_LEAVE - 1);
}

static void transmit(struct exchange *exchange)
{
    struct driver *driver = exchange->driver;
    uint8_t body[PACKET_MAX_BODY] = {exchange->sequence, exchange->code}, wire[PACKET_MAX_WIRE];

    memcpy(body + PACKET_AT_PAYLOAD, exchange->payload, exchange->payload_size);
    dismiss_boot_loader(exchange);
    buffer_add(&driver->out, wire, packet_write(body, exchange->payload_size, wire));
    exchange->tries++;
    exchange->sent_at = driver->now;
    exchange->due = driver->now + exchange->patience + timeout(exchange);
    driver_expect(driver, exchange->due - driver->now);
}

/* Sends the question under a new number, so that the firmware carries it out. */
static void ask_anew(struct exchange *exchange)
{
    exchange->sequence++;
    exchange->tries = 0;
    transmit(exchange);
}

static void begin(struct exchange *exchange, enum exchange_phase phase, uint8_t code,
                  const uint8_t *payload, size_t size, nanos patience)
{
    if (size)
        memcpy(exchange->payload, payload, size);
    exchange->payload_size = (uint8_t)size;
    exchange->phase = phase;
    exchange->code = code;
    exchange->patience = patience;
    exchange->give_up_at = exchange->driver->now + patience + SILENCE_LIMIT;
    ask_anew(exchange);
}

static void greet(struct exchange *exchange)
{
    uint8_t hello[] = {[PACKET_BOOT_ID_SIZE] = HELLO_REFUSE_LATE};

    bytes_put32(hello, exchange->offer);
    begin(exchange, PHASE_GREETING, PACKET_HELLO, hello, sizeof hello, 0);
}

void exchange_open(struct exchange *exchange, struct driver *driver,
                   const struct exchange_type *type)
{
    *exchange = (struct exchange){
        .driver = driver, .type = type, .offer = driver->nonce, .sequence = (uint8_t)driver->nonce};
    greet(exchange);
}

bool exchange_idle(const struct exchange *exchange)
{
    return exchange->phase == PHASE_IDLE;
}

void exchange_ask(struct exchange *exchange, uint8_t code, const uint8_t *payload, size_t size,
                  nanos patience)
{
    begin(exchange, PHASE_ASKING, code, payload, size, patience);
}

void exchange_extend(struct exchange *exchange)
{
    nanos patient_until = exchange->driver->now + exchange->patience;

    if (exchange->phase != PHASE_ASKING)
        return;
    exchange->due = patient_until + timeout(exchange);
    exchange->give_up_at = patient_until + SILENCE_LIMIT;
    memset(&exchange->heard, 0, sizeof exchange->heard);
    driver_answered(exchange->driver);
    driver_expect(exchange->driver, exchange->due - exchange->driver->now);
}

void exchange_stop(struct exchange *exchange)
{
    /* Stopping again and again must not hide a dead link. */
    nanos give_up_at = exchange->phase == PHASE_HALTING ? exchange->give_up_at : NEVER;

    buffer_add_byte(&exchange->driver->out, PACKET_STOP);
    exchange->halt_owed = true;
    exchange->testing = false;
    if (exchange->phase == PHASE_GREETING)
        return;
    begin(exchange, PHASE_HALTING, PACKET_HALT, NULL, 0, 0);
    exchange->give_up_at = MIN_OF(exchange->give_up_at, give_up_at);
}

static void diagnose(const struct exchange *exchange, struct error *cause)
{
    int baud = exchange->driver->line.baud;

    if (exchange->heard.stranger.text[0])
        *cause = exchange->heard.stranger;
    else if (exchange->heard.echoes)
        error_format(cause, "no answer, only an echo of what was sent: the link is looped back, "
                            "or another device is on this port");
    else if (exchange->heard.damaged)
        error_format(cause,
                     "every answer is damaged: check the cable, its ground, and that the "
                     "baud rate is %d at both ends",
                     baud);
    else if (exchange->heard.from_loader >= 2 * (sizeof LOADER_LEFT - 1))
        error_format(cause,
                     "no answer but from the Arduino's boot loader: install the %s firmware, and "
                     "check that nothing resets it",
                     exchange->type->firmware);
    else if (exchange->heard.bytes > exchange->heard.from_loader)
        error_format(cause,
                     "no answer that makes sense: the wrong baud rate (%d here), or other "
                     "firmware than %s",
                     baud, exchange->type->firmware);
    else
        error_format(cause,
                     "no answer from the machine: check the power, the cable, the port, the baud "
                     "rate (%d here), and that the %s firmware is installed",
                     baud, exchange->type->firmware);
}

static void give_up(struct exchange *exchange)
{
    struct error cause;

    diagnose(exchange, &cause);
    /* The stop that driver_lose() sends may be lost too. */
    exchange->halt_owed |= exchange->phase == PHASE_ASKING && exchange->driver->taken;
    driver_lose(exchange->driver, "%s", cause.text);
    exchange->testing = false;
    if (exchange->phase != PHASE_GREETING)
        greet(exchange);
    exchange->give_up_at = NEVER;
}

void exchange_tick(struct exchange *exchange)
{
    struct driver *driver = exchange->driver;

    if (exchange->phase == PHASE_IDLE)
        return;
    if (driver->now >= exchange->give_up_at) {
        give_up(exchange);
    } else if (driver->now >= exchange->due) {
        driver->state.retries += driver->state.link == LINK_READY;
        if (exchange->halt_owed && exchange->phase == PHASE_GREETING)
            buffer_add_byte(&driver->out, PACKET_STOP);
        transmit(exchange);
    }
    exchange->due = MIN_OF(exchange->due, exchange->give_up_at);
}

bool exchange_selftest_waits(const struct exchange *exchange)
{
    const struct request *oldest = driver_request(exchange->driver, 0);

    return oldest && oldest->kind == REQUEST_SELFTEST && !exchange->driver->taken;
}

void exchange_selftest(struct exchange *exchange)
{
    if (exchange->testing || (exchange->phase != PHASE_IDLE && exchange->phase != PHASE_GREETING))
        return;
    exchange->testing = true;
    memset(&exchange->heard, 0, sizeof exchange->heard);
    greet(exchange);
}

static void pass_test(struct exchange *exchange)
{
    struct driver *driver = exchange->driver;

    driver_take(driver);
    driver_say(driver, EVENT_OUTPUT, "line: answers at %d baud in %.1f ms; %lu errors, %lu retries",
               driver->line.baud, clock_seconds(driver->state.round_trip) * 1e3,
               driver->state.errors, driver->state.retries);
    driver_say(driver, EVENT_OUTPUT, "firmware: %s", driver->state.identity);
}

static bool recognise(struct exchange *exchange, const uint8_t *hello, size_t size)
{
    const struct exchange_type *type = exchange->type;
    struct machine_state *state = &exchange->driver->state;
    struct error *stranger = &exchange->heard.stranger;
    char name[32] = "";

    if (size < HELLO_AT_NAME)
        return error_set(stranger, "other firmware answers, and gives no name");
    memcpy(name, hello + HELLO_AT_NAME, MIN_OF(size - HELLO_AT_NAME, sizeof name - 1));
    text_defang(name);
    exchange->firmware_version = hello[HELLO_AT_VERSION];
    snprintf(state->identity, sizeof state->identity, "%s %d", name, hello[HELLO_AT_VERSION]);
    if (strcmp(name, type->firmware) != 0)
        return error_set(stranger, "other firmware answers: \"%s\", not %s; check -m and the port",
                         name, type->firmware);
    if (hello[HELLO_AT_PACKET_VERSION] < PACKET_VERSION || hello[HELLO_AT_VERSION] < type->version)
        return error_set(stranger, "the firmware %s is too old: install version %d",
                         state->identity, type->version);
    return true;
}

static void report_reset(struct exchange *exchange)
{
    struct driver *driver = exchange->driver;

    driver_fail(driver, "the controller was reset, so the position is unknown: find it again");
    driver_set_certainty(driver, POSITION_UNKNOWN);
    driver->state.link = LINK_CONNECTING;
    exchange->testing = false;
}

static void hear_hello(struct exchange *exchange, uint32_t boot_id)
{
    struct machine_state *state = &exchange->driver->state;
    enum exchange_news news = boot_id == state->boot_id ? EXCHANGE_BACK : EXCHANGE_RESET;

    if (!state->boot_id)
        news = boot_id == exchange->offer ? EXCHANGE_FRESH : EXCHANGE_LIVE;
    if (news == EXCHANGE_RESET && state->link != LINK_CONNECTING)
        report_reset(exchange);
    if (boot_id == exchange->offer) /* the next one must differ; this step never gives 0 */
        exchange->offer = boot_id >> 1 ^ (boot_id & 1 ? 0xA3000000u : 0);
    state->boot_id = boot_id;
    if (exchange->testing)
        pass_test(exchange);
    exchange->testing = false;
    if (state->link != LINK_READY)
        exchange->type->news(exchange->driver, news);
    if (exchange->halt_owed)
        exchange_stop(exchange);
}

static void hear_stray_stop(struct exchange *exchange)
{
    static const char cause[] = "the controller heard a stop that was not sent: noise on the link";
    struct driver *driver = exchange->driver;

    driver->state.errors++;
    if (driver_at_rest(driver) && !driver->state.tool)
        driver_say(driver, EVENT_NOTICE, "%s", cause);
    else
        driver_fail(driver, "%s", cause);
    exchange_stop(exchange);
}

static void hear_reply(struct exchange *exchange, uint8_t code, const uint8_t *payload, size_t size)
{
    struct driver *driver = exchange->driver;

    driver_answered(driver);
    memset(&exchange->heard, 0, sizeof exchange->heard);
    if (code == PACKET_WAS_LATE) {
        ask_anew(exchange);
        return;
    }
    exchange->phase = PHASE_IDLE;
    if (!exchange->patience)
        driver->state.round_trip = driver->now - exchange->sent_at;

    if (code == PACKET_WAS_RESET) {
        report_reset(exchange);
        greet(exchange);
    } else if (code == PACKET_WAS_STOPPED) {
        hear_stray_stop(exchange);
    } else if (code == PACKET_NOT_UNDERSTOOD) {
        driver_fail(driver, "the firmware does not understand request %02X: install it anew",
                    exchange->code);
        exchange_stop(exchange);
    } else if (exchange->code == PACKET_HELLO) {
        hear_hello(exchange, bytes_get32(payload + HELLO_AT_BOOT_ID));
    } else if (exchange->code == PACKET_HALT) {
        exchange->halt_owed = false;
        exchange->type->news(driver, EXCHANGE_HALTED);
    } else {
        exchange->type->answer(driver, exchange->code, payload, size);
    }
}

static void hear_packet(struct exchange *exchange)
{
    const uint8_t *body = exchange->reader.body, *payload = body + PACKET_AT_PAYLOAD;
    uint8_t code = body[PACKET_AT_CODE];
    bool greeting = exchange->phase == PHASE_GREETING;
    bool refusal = code >= PACKET_WAS_LATE && !greeting;

    exchange->heard.echoes += !(code & PACKET_REPLY);
    if (exchange->phase == PHASE_IDLE || body[PACKET_AT_SEQUENCE] != exchange->sequence ||
        (code != (exchange->code | PACKET_REPLY) && !refusal))
        return;
    if (!greeting || recognise(exchange, payload, exchange->reader.size))
        hear_reply(exchange, code, payload, exchange->reader.size);
    else if (exchange->give_up_at != NEVER)
        give_up(exchange);
}

void exchange_receive(struct exchange *exchange, const uint8_t *bytes, size_t size)
{
    struct driver *driver = exchange->driver;

    for (size_t i = 0; i < size; i++) {
        uint8_t result = packet_read(&exchange->reader, bytes[i]);
        size_t next = exchange->heard.from_loader % (sizeof LOADER_LEFT - 1);
        exchange->heard.bytes++;
        exchange->heard.from_loader += bytes[i] == (uint8_t)LOADER_LEFT[next];
        if (result == PACKET_WHOLE)
            hear_packet(exchange);
        exchange->heard.damaged += result == PACKET_DAMAGED;
        driver->state.errors += result == PACKET_DAMAGED;
    }
    /* On a half-duplex link, a retry must not talk over the answer. */
    if (size && exchange->reader.inside) {
        nanos quiet = driver->now + 3 * line_character_time(&driver->line);
        exchange->due = MAX_OF(exchange->due, quiet);
    }
}
