#include "panels/widgets/waveform.h"

#include "base/mem.h"

enum { SEEN_LOW = 1, SEEN_HIGH = 2 };

static const struct pin_levels *change_at(const struct waveform *waveform, size_t index)
{
    return &waveform->ring[index % WAVEFORM_CHANGES];
}

void waveform_follow(struct waveform *waveform, const struct session *session)
{
    const struct machine_state *state = &session_driver(session)->state;
    uint64_t known = session_ready(session) ? state->pins_known : 0;

    if (waveform->protocol != session_protocol(session))
        waveform->total = 0;
    waveform->protocol = session_protocol(session);

    const struct pin_levels *last = change_at(waveform, waveform->total - 1);
    if (!waveform->total || last->known != known || last->high != (state->pins & known))
        waveform->ring[waveform->total++ % WAVEFORM_CHANGES] =
            (struct pin_levels){clock_now(), state->pins & known, known};
}

static unsigned level_of(const struct pin_levels *levels, int pin)
{
    return !(levels->known >> pin & 1) ? 0 : levels->high >> pin & 1 ? SEEN_HIGH : SEEN_LOW;
}

char waveform_level(const struct waveform *waveform, int pin)
{
    return "?01"[waveform->total ? level_of(change_at(waveform, waveform->total - 1), pin) : 0];
}

void waveform_draw(const struct waveform *waveform, int pin, struct rect row, nanos column_time,
                   nanos now)
{
    const char *looks[] = {" ", glyph("▁", "_"), glyph("▔", "-"), glyph("│", "|")};
    size_t oldest = waveform->total - MIN_OF(waveform->total, WAVEFORM_CHANGES);
    size_t after = waveform->total; /* the changes before this one are yet to be drawn */
    nanos start = now - now % column_time;

    for (int column = row.width - 1; column >= 0 && after > oldest; column--) {
        unsigned seen = level_of(change_at(waveform, after - 1), pin);
        while (after > oldest && change_at(waveform, after - 1)->time >= start)
            if (--after > oldest)
                seen |= level_of(change_at(waveform, after - 1), pin);
        draw_text(row, 0, column, seen == SEEN_LOW ? STYLE_PLAIN : STYLE_GOOD, "%s", looks[seen]);
        start -= column_time;
    }
}
