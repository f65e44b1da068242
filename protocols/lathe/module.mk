$(eval $(call avr_image,lathe,lathe_firmware,$(wildcard protocols/lathe/firmware/*.c)))
