# The quick tier: some tests of each area, in well under a minute on two cores. Add only what takes
# a second or two, and waits for no real time.
.PHONY: quick

QUICK := base/% session/% toolpath/% \
	cli/test_asm cli/test_cli cli/test_command_pages cli/test_holes_plot \
	commands/test_commands commands/test_machine_commands commands/test_trace \
	commands/test_typed commands/test_cmd_drill commands/test_cmd_scan commands/test_cmd_turn \
	faults/test_journal faults/test_pause faults/test_tool_change faults/test_resume_zero \
	formats/test_excellon formats/test_holecsv formats/test_holefile formats/test_ihex \
	formats/test_image formats/test_machine_file formats/test_textfile \
	geometry/test_align geometry/test_survey geometry/test_interpolate geometry/test_route \
	jobs/test_cut jobs/test_drill jobs/test_runner jobs/test_scan jobs/test_turn \
	link/test_link link/test_serial packaging/test_lint packaging/test_manual \
	panels/test_held_key panels/test_keys panels/test_keys_page panels/test_main_screen \
	panels/test_text_edit \
	protocols/test_contract protocols/packet/test_packet protocols/lathe/test_driver \
	protocols/cy525/test_assembler protocols/cy525/test_chip protocols/cy525/test_driver \
	protocols/grbl/test_grbl_driver protocols/grbl/test_grbl_simulator \
	protocols/sdk85/test_assembly protocols/sdk85/test_cpu protocols/sdk85/test_monitor \
	protocols/z80scan/test_z80_machine \
	released/test_released_files released/test_released_packets released/test_released_scripts

QUICK_PROGRAMS := $(filter $(QUICK:%=$(BUILD)/check/tests/%),$(TEST_PROGRAMS))
quick: $(QUICK_PROGRAMS) $(BUILD)/check/jogdeck $(BUILD)/jogdeck $(PRELOADS:%.c=$(BUILD)/check/%.so)
	@sh tests/run.sh $(QUICK_PROGRAMS)
