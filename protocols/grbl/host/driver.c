/* Grbl 1.1 and its relatives: the module's tables, its tick and its controls. */
#include <string.h>

#include "base/mem.h"
#include "base/text.h"
#include "protocols/grbl/host/host.h"
#include "protocols/grbl/signature.h"
#include "protocols/grbl/sim/simulator.h"

#define LONGEST_NAP (250 * MILLISECOND)

static const struct setting settings[] = {
    {"*.steps_per_mm", .preset = "250"},
    {"line.mark", SETTING_FLAG, "yes",
     .help = "keep a number in the T word, by which :resume knows that the position is kept"},
    {"drill.depth_mm", SETTING_NUMBER, "2", .min = 0.001, .max = 500,
     .help = "how far below the work zero of z a hole ends", .live = true},
    {"drill.feed_mm_min", SETTING_NUMBER, "100", .min = 1, .max = 1e5,
     .help = "the speed of the plunge", .live = true},
    {"drill.safe_mm", SETTING_NUMBER, "2", .min = 0.1, .max = 500,
     .help = "how far above the work zero of z the bit travels", .live = true},
    {"cut.feed_mm_min", SETTING_NUMBER, "300", .min = 1, .max = 1e5,
     .help = "the feed for a points file, which has none of its own", .live = true},
    {"spindle.rpm", SETTING_NUMBER, .min = 1, .max = 1e6,
     .help = "for :drill and :tool; unset, it is the controller's $30", .live = true},
    {"spindle.start_ms", SETTING_INTEGER, "3000", .min = 0, .max = 60000,
     .help = "the wait for it to come up to speed", .live = true},
    {"probe.plate_mm", SETTING_NUMBER, "0", .min = 0, .max = 100,
     .help = "the touch plate's thickness; 0 for a board's own copper", .live = true},
    {"probe.reach_mm", SETTING_NUMBER, "10", .min = 0.1, .max = 500,
     .help = "how far the probe looks for the work", .live = true},
    {"probe.feed_mm_min", SETTING_NUMBER, "50", .min = 1, .max = 1e4, .help = "and how fast",
     .live = true},
    {"probe.back_mm", SETTING_NUMBER, "0.2", .min = 0.01, .max = 20,
     .help = "how far it backs off after a contact", .live = true},
    {"probe.slow_mm_min", SETTING_NUMBER, "10", .min = 1, .max = 1e4,
     .help = "the speed of the second pass, which counts", .live = true},
    {"probe.tip_mm", SETTING_NUMBER, "0", .min = 0, .max = 100,
     .help = "the diameter of what touches an edge", .live = true},
    {"probe.clear_mm", SETTING_NUMBER, "2", .min = 0.1, .max = 100,
     .help = "how far from a pin the tip goes down", .live = true},
    {"*.jog_mm_min", SETTING_NUMBER, .min = 1, .max = 1e5,
     .help = "the speed of a jog; unset, the top speed, but half that for a held key of z",
     .live = true},
    {0},
};

static const struct action actions[] = {
    [ACTION_HOME] = {"home", "", "run the homing cycle, which also ends an alarm"},
    [ACTION_UNLOCK] = {"unlock", "", "end an alarm without homing"},
    [ACTION_TOUCH] = {"touch", "[THICKNESS]", "probe down to a plate, and zero z beneath it"},
    [ACTION_EDGE] = {"edge", "[x+|x-] [y+|y-] [inside]",
                     "probe one side, or two of a corner, and zero there"},
    [ACTION_CENTRE] = {"centre", "[pin DIAMETER DEPTH]",
                       "probe a hole or a pin, and go to its centre"},
    {0},
};

static const struct action language[] = {
    {"G0", "X Y Z", "move at full speed"},
    {"G1", "X Y Z F", "move at a feed"},
    {"G2", "X Y I J F", "a clockwise arc; G3 is anticlockwise"},
    {"G4", "P", "wait P seconds"},
    {"G20", "", "lengths are inches; G21 for mm"},
    {"G38.2", "X Y Z F", "move until the probe touches"},
    {"G54", "", "select a work zero, up to G59"},
    {"G90", "", "positions are absolute; G91 for relative"},
    {"M3", "S", "start the spindle; M5 stops it"},
    {"M8", "", "start the coolant; M9 stops it"},
    {"$$", "", "list the settings; $N=VALUE stores one"},
    {"$#", "", "list the work offsets and the last probe"},
    {"$G", "", "show the modes"},
    {"$I", "", "show the version and the buffers' sizes"},
    {"$N", "", "list the start-up lines"},
    {"$C", "", "check lines without moving, or end that"},
    {"?", "", "show a status report"},
    {"!", "", "hold"},
    {"~", "", "go on after a hold"},
    {0},
};

static const char *awaited(const struct grbl *grbl)
{
    if (grbl->phase != PHASE_WORKING)
        return "";
    if (grbl->homing)
        return "homing to end";
    if (grbl->base.state.link != LINK_READY && grbl_status_moves(&grbl->status))
        return "the moves that the controller already had";
    if (grbl->base.state.link != LINK_READY && grbl->status.state == GRBL_DOOR_OPEN)
        return "the safety door to be closed";
    if (grbl->base.queued && grbl_suspended(grbl) && !grbl->base.state.held && !grbl->resuming)
        return "the machine's start button, since it is on hold";
    return "";
}

static void publish(struct grbl *grbl)
{
    struct machine_state *state = &grbl->base.state;
    bool chores =
        grbl->survey.open || grbl->order.active || grbl->reset_asked || grbl->lifts ||
        grbl->unlocks ||
        ((grbl_owes_tag(grbl) || grbl_owes_modes(grbl)) && grbl->status.state == GRBL_IDLE);

    for (int axis = 0; axis < GRBL_AXES; axis++)
        state->axes[axis].moving = grbl->turning & AXIS_BIT(axis);
    if (grbl->phase == PHASE_WORKING)
        state->busy = (chores && !(grbl_suspended(grbl) && grbl_steady(grbl)) && !state->held) ||
                      grbl->overrides.until;
    else
        state->busy = grbl->phase != PHASE_CALLING;
    /* While lines wait in the controller, only the reports know how far it has come. */
    state->tool =
        grbl->status.rpm > 0 || (!grbl->stream.count && grbl->course.modes.spindle != M5 &&
                                 grbl->status.state != GRBL_CHECK);
    state->spindle =
        (struct spindle_modes){grbl->course.modes.spindle != M5, grbl->course.modes.spindle == M4,
                               grbl->course.modes.coolant, grbl->course.modes.rpm};
    state->delivered = grbl->stream.delivered;
    state->alarm = grbl->status.state == GRBL_ALARM;
    text_copy(state->waiting, sizeof state->waiting, awaited(grbl));
    grbl_write_modes(grbl->borrowed ? &grbl->users_modes : &grbl->course.modes, NULL, state->modes,
                     sizeof state->modes);
    if (grbl->known)
        grbl_show(grbl);
}

static nanos tick(struct driver *driver)
{
    struct grbl *grbl = (struct grbl *)driver;

    grbl_keep_time(grbl);
    /* Most calls follow a byte in the middle of a line. */
    if (grbl->only_heard && driver->now < driver->due) {
        grbl->only_heard = false;
        return driver->due;
    }
    grbl->only_heard = false;
    grbl_check_silence(grbl);
    if (grbl->now > grbl->overrides.until)
        grbl->overrides.until = 0;
    if (grbl->phase == PHASE_BRAKING || grbl->phase == PHASE_RESETTING)
        grbl_tend_stop(grbl);
    while (grbl->phase == PHASE_WORKING && grbl_tend_requests(grbl))
        continue;
    if (driver->state.link != LINK_READY && driver->queued)
        grbl_test_dead_link(grbl);
    publish(grbl);

    nanos poll = grbl_poll(grbl);
    grbl->due = MIN_OF(poll, grbl->now + LONGEST_NAP);
    return grbl->due + grbl->held_up;
}

static void control(struct driver *driver, enum control control, int value)
{
    struct grbl *grbl = (struct grbl *)driver;

    grbl_keep_time(grbl);
    if (control == CONTROL_STOP) {
        grbl_stop(grbl);
    } else if (control == CONTROL_RELEASE) {
        grbl_release_jog(grbl);
    } else if (control == CONTROL_OVERRIDE) {
        grbl_set_override(grbl, OVERRIDE_FEED, value);
    } else if (control == CONTROL_TRIM_SPINDLE || control == CONTROL_TRIM_RAPIDS) {
        grbl_set_override(grbl, control == CONTROL_TRIM_RAPIDS ? OVERRIDE_RAPIDS : OVERRIDE_SPINDLE,
                          value);
    } else if (driver->state.link != LINK_READY) {
        return;
    } else if (grbl->phase == PHASE_WORKING && driver->state.held != (control == CONTROL_HOLD)) {
        driver->state.held = control == CONTROL_HOLD;
        grbl->resuming = !driver->state.held;
        grbl->unheld = 0;
        grbl->order.interrupted = grbl->order.type == AS_JOG;
        grbl_send_byte(grbl, driver->state.held ? GRBL_HOLD : GRBL_RESUME);
        grbl_ask_afresh(grbl);
    }
}

static bool open_grbl(struct driver *driver, struct error *error)
{
    struct grbl *grbl = (struct grbl *)driver;

    (void)error;
    grbl->facts.family = &grbl_families[FAMILY_GRBL];
    grbl->course.modes = grbl_power_up_modes;
    grbl->talk.heard_at = grbl->talk.poll_at = grbl->due = driver->now;
    for (int which = 0; which < OVERRIDES; which++)
        grbl->overrides.wanted[which] = grbl->status.overrides[which] = 100;
    return true;
}

static void close_grbl(struct driver *driver)
{
    buffer_free(&((struct grbl *)driver)->row);
}

const struct protocol grbl_protocol = {
    .name = "grbl",
    .title = "Router with Grbl 1.1",
    .axes = "xyz",
    .abilities = CAN_MOVE | CAN_DRILL | CAN_SCAN | CAN_CUT | CAN_STREAM | CAN_HOLD | CAN_OVERRIDE |
                 AXES_TOGETHER | CAN_TOUCH | CAN_TRIM,
    .line = {.baud = 115200, .data_bits = 8, .stop_bits = 1, .parity = 'N'},
    .settings = settings,
    .fields = grbl_fields,
    .pins = grbl_pins,
    .views = grbl_views,
    .actions = actions,
    .language = language,
    .simulator = &grbl_simulator,
    .signature = &grbl_signature,
    .panic = {GRBL_PANIC, sizeof GRBL_PANIC - 1},
    .driver_size = sizeof(struct grbl),
    .open = open_grbl,
    .close = close_grbl,
    .check = grbl_check,
    .receive = grbl_receive,
    .tick = tick,
    .control = control,
    .move_time = grbl_move_time,
    .list_settings = grbl_list_settings,
    .drill_time = grbl_drill_time,
    .boot_id_if_shifted = grbl_boot_id_if_shifted,
    .view_row = grbl_view_row,
    .describe = grbl_describe,
};
