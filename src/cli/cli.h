/* The command line: one file a subcommand, and what they share. */
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include "machine/machine.h"

enum exit_status { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_USAGE = 2 };

struct subcommand {
    const char *name, *usage, *summary;
    const char *flags; /* lines for its --help, or NULL */
    /* `words` follow its name. "--flag=value" has become two words, and --help is dealt with. */
    enum exit_status (*run)(int count, char **words);
};

/* The whole command line. `panel` is run when no subcommand is named. */
int cli_main(int count, char **words, const struct subcommand *panel);

/* These print to standard error and return the status. Usage adds the subcommand's usage line. */
enum exit_status cli_fail(const struct error *error);
enum exit_status cli_usage(const char *format, ...) PRINTF_LIKE(1, 2);

/* Writes a result to standard output. */
enum exit_status cli_output(const struct buffer *text);

/* Takes a word that is no flag as the one operand. False, with the usage shown, for any other. */
bool cli_operand(const char *word, const char **operand);

/* Takes `name VALUE` from the front of the words: 2 if it is there, 0 if not, -1 with no value. */
int cli_value(int count, char **words, const char *name, const char *other_name,
              const char **value);

/* The same for -m, -p, -c, --rom and --set. An unknown machine gives -1 too, with the usage. */
int cli_machine_flag(int count, char **words, struct machine_choice *choice);

/* And for --trace too, where a session is opened. */
int cli_session_flag(int count, char **words, struct machine_choice *choice);

#define MACHINE_FLAGS_HELP                                                                         \
    "  -m, --machine NAME   the machine; \"jogdeck --help\" lists them\n"                          \
    "  -c, --config FILE    a machine file\n"                                                      \
    "  --set KEY=VALUE      a setting, over the machine file's\n"                                  \
    "  --rom FILE           your own dump of the controller's ROM, for the simulator\n"
#define LINE_FLAGS_HELP                                                                            \
    "  -p, --port PORT      a device, tcp:HOST:PORT or rfc2217:HOST:PORT; else simulated\n"        \
    "  --trace FILE         record the conversation, for \"jogdeck replay\"\n"

#endif
