/*
 * A simulated machine behind the wire. It gets the bytes that hardware would get, at the link's
 * speed, and shares no state with its driver. Its time is virtual and starts at 0.
 *
 * Firmware that is compiled in keeps its state in statics, so only one simulator of a module may
 * be alive at a time.
 */
#ifndef PROTOCOLS_SIMULATOR_H
#define PROTOCOLS_SIMULATOR_H

#include "geometry/holes.h"
#include "protocols/protocol.h"

struct front_panel;
struct simulator;
struct surface;

struct wire_byte {
    nanos start; /* of its start bit */
    uint8_t value;
};

/* One direction of a serial link: each byte starts when the one before it has ended. */
struct wire {
    struct line_format format;
    nanos character_time, free_at;
    struct wire_byte *bytes;
    size_t first, end, capacity;
};

void wire_put(struct wire *wire, uint8_t value, nanos now);

/* The oldest byte that is on its way, or NULL. */
const struct wire_byte *wire_peek(const struct wire *wire);

/* When the oldest byte has arrived whole, or NEVER. */
nanos wire_due(const struct wire *wire);
bool wire_take(struct wire *wire, nanos now, uint8_t *value);

/* For a receiver that samples bits: true is mark. Drops the bytes that have passed. */
bool wire_level(struct wire *wire, nanos now);

/* What really happened, whatever the controller believes. */
struct truth {
    int32_t position[MAX_AXES];
    bool tool;
    float spindle; /* with `has_spindle`: its speed, or a laser's power; 0 is off */
    long lost;     /* steps or counts, on all axes */
};

/* The first member of each module's own simulator. */
struct simulator {
    const struct protocol *protocol;
    struct settings settings;
    struct axis_setup setup[MAX_AXES];
    struct buffer rom; /* the user's own dump, from --rom; else empty */
    nanos now;
    /* A host in another process runs this many times slower, so waits for it stretch to match. */
    double host_slowness;
    struct wire to_machine, to_host;
    struct truth truth;
    bool stalled[MAX_AXES]; /* a fault: the motor does not turn */
    void (*on_truth)(void *context, const struct truth *truth);
    void *context;
};

struct simulator_type {
    size_t size;
    bool takes_rom;
    bool has_spindle; /* apart from `tool`, which then means that it cuts */
    /* The simulator is zeroed and its first member filled. */
    bool (*open)(struct simulator *simulator, struct error *error);
    void (*close)(struct simulator *simulator); /* optional */
    /*
     * Runs the machine until simulator_horizon(), and leaves `now` there or a few microseconds
     * past. Returns when it next has work of its own, or NEVER if it only waits for the link.
     * Time in which nothing happens must cost next to nothing.
     */
    nanos (*advance)(struct simulator *simulator, nanos until);
    /* The controller's reset button: the mechanics stay where they are. */
    void (*reset)(struct simulator *simulator);

    /* The rest is optional. */
    bool (*set_pin)(struct simulator *simulator, int pin, bool level, struct error *error);
    /* Lays a framed dot mask and puts the head inside; the controller's position follows it. */
    bool (*lay_mask)(struct simulator *simulator, const struct holes *dots, struct error *error);
    /* Takes over the surface, whose copper trips the probe. */
    void (*lay_surface)(struct simulator *simulator, const struct surface *surface);
    /* Where one lies on the table from the start: the mask in true mm, for the panel to show. */
    struct box (*mask_bounds)(const struct simulator *simulator);
    double (*mask_ink)(const struct simulator *simulator, struct point at); /* from 0 to 1 */
    /* Its own :sim commands, ending with {0}. `index` is into them. */
    const struct action *actions;
    bool (*act)(struct simulator *simulator, int index, int count, char **words,
                struct buffer *output, struct error *error);
    /* The controller's own display, keys and lamps: protocols/front_panel.h. */
    void (*show_front)(const struct simulator *simulator, struct front_panel *front);
};

/* `rom` may be NULL. */
struct simulator *simulator_open(const struct protocol *protocol, const struct settings *settings,
                                 const struct buffer *rom, struct error *error);
void simulator_close(struct simulator *simulator);

/* Runs up to `until`, or until a byte has reached the host. Returns when to run it next. */
nanos simulator_advance(struct simulator *simulator, nanos until);

/* For modules: the earlier of `until` and that arrival, which changes as they send. */
nanos simulator_horizon(const struct simulator *simulator, nanos until);

/* For modules: records each change of the truth, for the trail. */
void simulator_set_position(struct simulator *simulator, int axis, int32_t position);
void simulator_set_tool(struct simulator *simulator, bool down);
void simulator_set_spindle(struct simulator *simulator, float speed);

#endif
