#include "jobs/turn/journal.h"

#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"

#define RULES_ENTRY "turn 1 " /* the version changes with anything that renumbers the items */
#define NAME_ENTRY "name "
#define TEXT_ENTRY "text "
#define ITEM_ENTRY "at "

void turn_journal_write(struct job_log *log, const struct turn_recipe *recipe)
{
    const struct turn_rules *rules = &recipe->rules;

    job_log_add(log, RULES_ENTRY "%.17g %.17g %.17g %.17g %d %.17g %.17g", rules->stock,
                rules->depth, rules->allowance, rules->clearance, rules->dry, recipe->start[0],
                recipe->start[1]);
    job_log_add(log, NAME_ENTRY "%s", recipe->name);
    job_log_add_text(log, TEXT_ENTRY, recipe->text);
}

void turn_journal_note(struct job_log *log, size_t item)
{
    job_log_add(log, ITEM_ENTRY "%zu", item);
}

static bool read_rules(const char *entry, struct turn_recipe *recipe)
{
    struct turn_rules *rules = &recipe->rules;
    double dry = 0;
    double *numbers[] = {&rules->stock, &rules->depth,     &rules->allowance, &rules->clearance,
                         &dry,          &recipe->start[0], &recipe->start[1]};
    char *copy = mem_string(entry), *words[COUNT_OF(numbers)];
    bool ok = text_split(copy, words, COUNT_OF(words)) == COUNT_OF(words);

    for (size_t i = 0; ok && i < COUNT_OF(numbers); i++)
        ok = text_to_double(words[i], numbers[i]) && (i < 4 || fabs(*numbers[i]) <= PATH_MM_LIMIT);
    rules->dry = dry != 0;
    free(copy);
    return ok;
}

static bool read_entry(const struct driver *driver, const char *entry, struct turn_recipe *recipe)
{
    struct job_head head, now = job_head_of(driver);
    size_t item;

    if (text_starts_with(entry, RULES_ENTRY))
        return read_rules(entry + strlen(RULES_ENTRY), recipe);
    if (text_starts_with(entry, NAME_ENTRY))
        recipe->name = entry + strlen(NAME_ENTRY);
    if (text_starts_with(entry, TEXT_ENTRY))
        recipe->text = entry + strlen(TEXT_ENTRY);
    if (!strcmp(entry, JOB_MOVED_ENTRY) ||
        (job_read_head(entry, &head) &&
         memcmp(head.position, now.position, sizeof now.position) != 0))
        recipe->progress.moved = true;
    if (!text_starts_with(entry, ITEM_ENTRY))
        return true;
    if (!job_read_count(entry, ITEM_ENTRY, &item))
        return false;
    recipe->progress = (struct turn_progress){.item = item};
    return true;
}

bool turn_journal_read(const struct driver *driver, const struct job_source *source,
                       struct turn_recipe *recipe, struct error *error)
{
    bool ok = job_find_entry(source, RULES_ENTRY);

    *recipe = (struct turn_recipe){0};
    for (size_t i = 0; ok && i < source->count; i++)
        ok = read_entry(driver, source->entries[i], recipe);
    return (ok && recipe->name && recipe->text) ||
           error_raise(error, ERROR_JOURNAL,
                       "the journal of the turning job is damaged, or from a later version");
}
