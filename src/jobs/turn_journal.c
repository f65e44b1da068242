#include "jobs/turn_journal.h"

#include <math.h>
#include <string.h>

#include "base/mem.h"
#include "base/text.h"

#define RULES_ENTRY "turn 1 " /* the version changes with anything that renumbers the items */
#define NAME_ENTRY "name "
#define TEXT_ENTRY "text "
#define PLACE_ENTRY "at "

void turn_journal_write(const struct job_log *log, const struct turn_recipe *recipe)
{
    const struct turn_rules *rules = &recipe->rules;

    job_log_add(log, RULES_ENTRY "%.17g %.17g %.17g %.17g %d %.17g %.17g", rules->stock,
                rules->depth, rules->allowance, rules->clearance, rules->dry, recipe->start[0],
                recipe->start[1]);
    job_log_add(log, NAME_ENTRY "%s", recipe->name);
    job_log_add(log, TEXT_ENTRY "%s", recipe->text);
    job_log_add(log, TURN_PLACE_FORMAT, recipe->place.item);
    if (recipe->place.moved)
        job_log_add(log, JOB_MOVED_ENTRY);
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
        ok = text_to_double(words[i], numbers[i]) && fabs(*numbers[i]) <= PATH_MM_LIMIT;
    rules->dry = dry != 0;
    free(copy);
    return ok;
}

static bool read_entry(const char *entry, struct turn_recipe *recipe)
{
    size_t item;

    if (text_starts_with(entry, RULES_ENTRY))
        return read_rules(entry + strlen(RULES_ENTRY), recipe);
    if (text_starts_with(entry, NAME_ENTRY))
        recipe->name = entry + strlen(NAME_ENTRY);
    if (text_starts_with(entry, TEXT_ENTRY))
        recipe->text = entry + strlen(TEXT_ENTRY);
    if (!strcmp(entry, JOB_MOVED_ENTRY))
        recipe->place.moved = true;
    if (!text_starts_with(entry, PLACE_ENTRY))
        return true;
    if (!job_read_count(entry, PLACE_ENTRY, &item))
        return false;
    recipe->place = (struct turn_place){.item = item};
    return true;
}

bool turn_journal_read(char *const *entries, size_t count, struct turn_recipe *recipe,
                       struct error *error)
{
    bool ok = true;

    *recipe = (struct turn_recipe){0};
    for (size_t i = 0; ok && i < count; i++)
        ok = read_entry(entries[i], recipe);
    return (ok && recipe->rules.depth > 0 && recipe->name && recipe->text) ||
           error_set(error, "the journal of the turning job is damaged, or from a later version");
}
