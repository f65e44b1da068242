$(eval $(call avr_image,cy525-bridge,cy525_firmware,$(wildcard protocols/cy525/firmware/*.c)))
