/* Expressions, by the operators and the order of the dialect. */
#ifndef PROTOCOLS_SDK85_ASM_EXPRESSION_H
#define PROTOCOLS_SDK85_ASM_EXPRESSION_H

#include "protocols/sdk85/asm/state.h"

/* Each warns where the rival dialect would come to another result. */
struct value asm_value(struct assembler *as);
int64_t asm_number(struct assembler *as);
bool asm_condition(struct assembler *as);

/* A number from 0 to FFFFH. */
uint32_t asm_address(struct assembler *as);

#endif
