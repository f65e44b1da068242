/* The journal as a file: torn anywhere, damaged, in use, and as version 1 wrote it. */
#include "tests/faults/matrix.h"

#include <stdio.h>

#include "base/file.h"
#include "base/mem.h"
#include "base/text.h"
#include "protocols/registry.h"
#include "recovery/journal.h"

#define FIXTURES "tests/faults/journals/"

/* Each was left by a job that was killed. They stay as they are: every release must open them. */
static const struct fixture {
    const char *file, *machine;
    unsigned ability;
    size_t done;
} fixtures[] = {
    {"drill.v1", "z80scan", CAN_DRILL, 3},
    {"scan.v1", "z80scan", CAN_SCAN, 2},
    {"cut.v1", "sdk85", CAN_CUT, 4},
    {"turn.v1", "lathe", CAN_TURN, 1},
};

static struct buffer read_fixture(const struct fixture *fixture)
{
    struct buffer text = {0};
    struct error error;
    char path[64];

    snprintf(path, sizeof path, FIXTURES "%s", fixture->file);
    assert_ok(file_read(path, 1 << 20, &text, &error), error);
    return text;
}

static bool parse(const void *bytes, size_t size, struct job_log *entries, struct error *error)
{
    struct buffer text = {0};

    job_log_free(entries);
    buffer_add(&text, bytes, size);
    bool ok = journal_parse(&(struct journal){.path = "j"}, &text, entries, error);
    buffer_free(&text);
    return ok;
}

static void an_entry_has_the_documented_form(void **state)
{
    char *entry = "123456789"; /* the check value of CRC-32 */
    struct journal journal = {0};
    struct buffer text = {0};
    struct error error;

    (void)state;
    station_path("form", journal.path);
    assert_ok(journal_create(&journal, &entry, 1, &error), error);
    assert_ok(file_read(journal.path, 100, &text, &error), error);
    assert_string_equal(buffer_text(&text), "jogdeck journal 2\ncbf43926 123456789\n");
    assert_ok(journal_remove(&journal, &error), error);
    buffer_free(&text);
}

static void any_text_comes_back(void **state)
{
    static char long_text[200000];
    char *texts[] = {"", " a ", "two\nlines\r\n", "\\x41\\", "\xC3\x84\x1B\xFF", long_text};
    struct journal journal = {0};
    struct job_log entries = {0};
    struct error error;

    (void)state;
    for (size_t i = 0; i + 1 < sizeof long_text; i++)
        long_text[i] = (char)(1 + i % 255);
    station_path("texts", journal.path);
    assert_ok(journal_create(&journal, texts, 2, &error), error);
    journal_close(&journal);
    assert_ok(journal_append(&journal, texts + 2, COUNT_OF(texts) - 2, &error), error);
    journal_close(&journal);
    assert_ok(journal_read(&journal, &entries, &error), error);
    assert_int_equal(entries.count, COUNT_OF(texts));
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_string_equal(entries.entries[i], texts[i]);
    job_log_free(&entries);
    assert_ok(journal_remove(&journal, &error), error);
}

static void every_truncation_keeps_all_whole_entries(void **state)
{
    struct job_log whole = {0}, torn = {0};
    struct error error;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(fixtures); i++) {
        struct buffer text = read_fixture(&fixtures[i]);
        assert_ok(parse(text.data, text.size, &whole, &error), error);
        for (size_t size = 0, lines = 0; size <= text.size; lines += text.data[size++] == '\n') {
            assert_int_equal(parse(text.data, size, &torn, &error), lines > 0);
            assert_int_equal(torn.count, lines ? lines - 1 : 0);
            for (size_t entry = 0; entry < torn.count; entry++)
                assert_string_equal(torn.entries[entry], whole.entries[entry]);
        }
        buffer_free(&text);
    }
    job_log_free(&whole);
    job_log_free(&torn);
}

static void a_changed_byte_is_never_misread(void **state)
{
    struct buffer text = read_fixture(&fixtures[0]);
    struct job_log whole = {0}, changed = {0};
    struct error error;

    (void)state;
    assert_ok(parse(text.data, text.size, &whole, &error), error);
    for (size_t at = 0; at < text.size; at++) {
        text.data[at] ^= 0x04;
        if (parse(text.data, text.size, &changed, &error)) {
            /* A line end that is lost joins the last two. */
            assert_in_range(changed.count, whole.count - 2, whole.count - 1);
            for (size_t entry = 0; entry < changed.count; entry++)
                assert_string_equal(changed.entries[entry], whole.entries[entry]);
        } else {
            assert_true(text_starts_with(error.text, "j:"));
        }
        text.data[at] ^= 0x04;
    }
    assert_false(parse("jogdeck journal 3\n", 18, &changed, &error));
    assert_string_equal(error.text, "j:1: journal version 3 needs a later jogdeck");
    job_log_free(&whole);
    job_log_free(&changed);
    buffer_free(&text);
}

static void a_journal_in_use_is_left_alone(void **state)
{
    struct journal first = {0}, second = {0};
    struct error error;

    (void)state;
    station_path("held", first.path);
    second = first;
    assert_ok(journal_create(&first, NULL, 0, &error), error);
    assert_false(journal_create(&second, NULL, 0, &error));
    assert_contains(error.text, "in use");
    assert_false(journal_remove(&second, &error));
    journal_close(&first);
    assert_ok(journal_create(&second, NULL, 0, &error), error);
    assert_ok(journal_remove(&second, &error), error);
}

/* ---- Resuming the fixtures ---- */

static struct station station;
static struct work work;

/* A new machine with its head at the job's origin, and the first `size` bytes as its journal. */
static void set_up(const struct fixture *fixture, const struct buffer *text, size_t size)
{
    struct error error;
    const struct protocol *protocol = registry_find(fixture->machine, &error);
    const struct workload *workload = workload_at(protocol, 0);
    char path[PATH_MAX];

    for (size_t i = 1; workload->ability != fixture->ability; i++)
        workload = workload_at(protocol, i);
    station_open(&station, (struct station_setup){.protocol = protocol, .seed = 9});
    assert_ok(work_prepare(&work, workload, &station), station.failure);
    if (fixture->ability == CAN_SCAN) {
        assert_does(&station, ":scan");
        holes_free(&station.session->workpiece.holes);
        assert_does(&station, ":zero");
    }
    assert_ok(file_write(station_journal(&station, path), text->data, size, &error), error);
}

static void tear_down(void)
{
    station_close(&station);
    work_close(&work);
}

static void version_1_still_resumes(void **state)
{
    struct error error;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(fixtures); i++) {
        struct buffer text = read_fixture(&fixtures[i]);
        set_up(&fixtures[i], &text, text.size);
        station_enter(&station, ":resume");
        assert_ok(!station.failed, station.failure);
        assert_string_equal(station.session->job->type->name, work.workload->name);
        assert_int_equal(station.session->job->done, fixtures[i].done);
        assert_ok(station_finish(&station), station.failure);

        /* What the journal has as done is left out; only a scan brings it along. */
        assert_int_equal(work_check(&work, &station, 0, &error), fixtures[i].ability == CAN_SCAN);
        tear_down();
        buffer_free(&text);
    }
}

/* Cut after any entry, it goes on or is refused. The shortest that goes on does the whole job. */
static void a_journal_cut_short_at_any_entry_resumes_or_is_refused(void **state)
{
    struct error error;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(fixtures); i++) {
        struct buffer text = read_fixture(&fixtures[i]);
        size_t resumed = 0;

        for (size_t size = 1; size < text.size; size++) {
            if (text.data[size - 1] != '\n')
                continue;
            set_up(&fixtures[i], &text, size);
            unsigned long changes = station.changes;
            if (!station_do(&station, ":resume")) {
                assert_ok(resumed == 0, station.failure);
                assert_int_equal(station.failure.code, ERROR_JOURNAL);
                assert_int_equal(station.changes, changes);
            } else if (resumed++ == 0) {
                assert_ok(work_check(&work, &station, 0, &error), error);
            }
            tear_down();
        }
        assert_true(resumed > 0);
        buffer_free(&text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_entry_has_the_documented_form),
        cmocka_unit_test(any_text_comes_back),
        cmocka_unit_test(every_truncation_keeps_all_whole_entries),
        cmocka_unit_test(a_changed_byte_is_never_misread),
        cmocka_unit_test(a_journal_in_use_is_left_alone),
        cmocka_unit_test(version_1_still_resumes),
        cmocka_unit_test(a_journal_cut_short_at_any_entry_resumes_or_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
