; The cutting program. It is assembled between loader.asm, whose delays it uses, and serial.asm;
; ../README.md spells out the messages.
;
; The host plans; this program runs a batch of records and counts the steps. There is no timer and
; no UART, so time is told by counting polls, and while the table works the link is only watched:
; a short space means that the host is alive, and a long one means stop.

PORT_A  EQU 00H                 ; the control word
PORT_B  EQU 01H
DIRECTIONS_A EQU 02H
DIRECTIONS_B EQU 03H

Y_UP    EQU 40H                 ; the control word; bit 7 chooses the master
X_UP    EQU 20H
DOWN    EQU 10H
TAKE_UP EQU 08H                 ; ours: these steps take up backlash
FLOWS   EQU 04H                 ; ours: the next record follows without a stop
RUN     EQU 02H
BASE    EQU 01H

SLAVE_PULSE EQU 80H             ; port B; bit 0 is set by each step of the master
IN_PLACE EQU 40H                ; the knife
ARMED   EQU 0CH                 ; low clears bit 0

SPACE   EQU 0C0H                ; for SIM; the board inverts SOD

START   EQU 0A5H                ; from the host
POLL    EQU 0FDH
DO_RUN  EQU 'R'
DO_SET  EQU 'S'
DO_PARK EQU 'P'

RUNNING EQU 5AH                 ; STATE
PARKED  EQU 6BH
STOPPED EQU 1                   ; RESULT; 0 if the batch ran to its end
ALONE   EQU 2
JAMMED  EQU 3
STALLED EQU 4

BUFFER  EQU 5000H               ; a packet, from its sequence number on
STACK   EQU IMAGE
CHECKED EQU IMAGE

; Checks itself before it touches a port: the loader's sums are weaker than a CRC.
        ORG IMAGE
COLD:   CALL CHECK_IMAGE
        CNZ 8                   ; RST 1

; The way back in after DO_PARK.
WARM:   DI
        MVI A,RUNNING
        STA STATE
        LDA OUTPUTS             ; the latches first, so that no old word reaches the motors
        OUT PORT_A
        CALL REARM
        MVI A,0FFH
        OUT DIRECTIONS_A
        MVI A,0BCH
        OUT DIRECTIONS_B
REPORT: CALL SEND_STATUS

; ---- At rest ----

IDLE:   LXI SP,STACK
        CALL NEW_SUM
IDLE1:  RIM
        RAL
        JC IDLE1
        CALL READ
        CPI START
        JZ PACKET
        CPI POLL
        JZ REPORT
        ORA A
        JZ STOP
        INR A                   ; a late sign of life
        JZ IDLE
DAMAGED: CALL DRAIN
        JMP IDLE

PACKET:  CALL GET
        JC IDLE
        MOV B,A
        LXI H,BUFFER
PACKET1: CALL GET
        JC IDLE
        MOV M,A
        INX H
        DCR B
        JNZ PACKET1
        CALL TEST_SUM
        JNZ DAMAGED
        LXI H,BUFFER
        LDA SEQUENCE
        CMP M
        JZ REPORT               ; a repeated packet never repeats a move
        MOV A,M
        STA SEQUENCE
        XRA A
        STA RESULT
        STA INDEX
        INX H
        MOV A,M
        INX H
        CPI DO_RUN
        JZ BATCH
        CPI DO_SET
        JZ SET
        CPI DO_PARK
        JNZ REPORT

        MVI A,PARKED
        STA STATE
        CALL SEND_STATUS
        CALL DRAIN              ; the monitor must find the link at mark
        RST 1

SET:    LXI D,COUNT_X
        MVI B,SETTINGS_END-COUNT_X
SET1:   MOV A,M
        STAX D
        INX H
        INX D
        DCR B
        JNZ SET1
        JMP REPORT

STOP:   CALL ASK_STOP

; Returns only if no stop is due.
HEED:   LDA RESULT
        ORA A
        RZ
        LDA OUTPUTS
        ANI NOT DOWN
        CALL KNIFE
        JMP REPORT

REARM:  XRA A
        OUT PORT_B
        MVI A,ARMED
        OUT PORT_B
        RET

; ---- A batch: a count, then records of control word, length and slope ----

; The host waits a beat before it polls. So if a byte follows at once, the packet was held up on
; its way, and the host may have given it up.
BATCH:  LXI D,1150              ; 15 ms: past the stop bits, even at 110 baud
        CALL GET1
        JNC STOP
        MOV A,M
        STA RECORDS
        INX H
        SHLD NEXT
        LXI H,0
        SHLD STEPS
        SHLD UNTOLD
        LDA PATIENCE
        STA PATIENCE_LEFT
        CALL END_BLIP
        LHLD STOP_POLLS
        SHLD SPACE_LEFT

; From rest, the counters and their directions are chosen anew.
FROM_REST: LHLD NEXT
        MOV A,M
        STA CONTROL
        MOV B,A
        LXI H,COUNT_X
        LXI D,COUNT_Y
        ANI TAKE_UP
        JZ AIM1
        LXI H,SLACK_X
        LXI D,SLACK_Y
AIM1:   LDA SWAP
        XRA B
        LXI B,X_UP*256+Y_UP
        JP AIM2
        XCHG
        LXI B,Y_UP*256+X_UP
AIM2:   SHLD MASTER
        XCHG
        SHLD SLAVE
        LDA CONTROL
        MOV D,A
        ANA B
        STA MASTER_UP
        MOV A,D
        ANA C
        STA SLAVE_UP
        MOV A,D
        ANI 0F0H                ; the directions come before the speed
        CALL KNIFE
        CALL HEED
        STA COAST_LEFT
        CALL FETCH
        LDA CONTROL
        ANI RUN+BASE
        JZ DWELL
        LDA PATIENCE
        STA STALL_LEFT
        LHLD TICK_POLLS
        XCHG

; BC counts the master's steps down, and DE the polls until the next tick.
SEGMENT: CALL DRIVE
MOVING: CALL AWAIT
        JNC TICK
        CALL STEP
        MOV A,B
        ORA C
        JNZ MOVING
        LXI H,INDEX
        INR M
        LDA CONTROL
        ANI FLOWS
        JZ HALT
        CALL FETCH
        JMP SEGMENT

HALT:   LDA CONTROL
        ANI 0F0H
        CALL OUTPUT
        IN PORT_B               ; a step may have slipped in
        RAR
        CC STEP
        CALL END_BLIP
        CALL PAUSE              ; the carts settle, and the host's UART ends its character
ONWARD: CALL HEED
        LDA INDEX
        LXI H,RECORDS
        CMP M
        JC FROM_REST
        JMP REPORT

; A record with no speed waits for its length in ticks.
DWELL1: CALL PAUSE
        CALL HEED
        DCX B
DWELL:  MOV A,B
        ORA C
        JNZ DWELL1
        LXI H,INDEX
        INR M
        JMP ONWARD

FETCH:  LHLD NEXT
        MOV A,M
        STA CONTROL
        INX H
        MOV C,M
        INX H
        MOV B,M
        INX H
        MOV A,M
        STA SLOPE
        INX H
        MOV A,M
        STA SLOPE+1
        INX H
        SHLD NEXT
        LXI H,8000H
        SHLD FRACTION
        RET

; Puts out the control word, with base speed in place of run speed once a stop is due.
DRIVE:  LDA RESULT
        ORA A
        LDA CONTROL
        JZ OUTPUT
        ANI NOT RUN
        ORI BASE
OUTPUT: STA OUTPUTS
        OUT PORT_A
        RET

; The master has stepped. With the polling around it this takes up to 500 cycles.
STEP:   XRA A
        OUT PORT_B
        MVI A,ARMED
        OUT PORT_B
        DCX B
        PUSH D
        LHLD SLOPE
        XCHG
        LHLD FRACTION
        DAD D
        SHLD FRACTION
        POP D
        JNC STEP1
        MVI A,ARMED+SLAVE_PULSE
        OUT PORT_B
        LHLD SLAVE              ; the count makes the pulse longer than the 10 us it needs
        LDA SLAVE_UP
        CALL COUNT
        MVI A,ARMED
        OUT PORT_B
STEP1:  LHLD STEPS
        INX H
        SHLD STEPS
        LHLD MASTER
        LDA MASTER_UP

; Counts the three bytes at HL up, or down if A is zero.
COUNT:  ORA A
        JZ COUNT1
        INR M
        RNZ
        INX H
        INR M
        RNZ
        INX H
        INR M
        RET
COUNT1: CMA
        DCR M
        CMP M
        RNZ
        INX H
        DCR M
        CMP M
        RNZ
        INX H
        DCR M
        RET

; ---- What is done once a tick while the table moves ----

TICK:   LDA IN_BLIP
        ORA A
        JNZ TICK5
        LHLD STEPS
        XCHG
        LXI H,0
        SHLD STEPS

        LXI H,PATIENCE_LEFT
        DCR M
        MVI A,ALONE
        CZ SET_RESULT

        LXI H,STALL_LEFT
        MOV A,D
        ORA E
        JZ TICK1
        LDA PATIENCE
        MOV M,A
TICK1:  DCR M
        MVI A,STALLED
        CZ SET_RESULT

        LXI H,COAST_LEFT        ; the longest that the translator may still be slowing down
        LDA OUTPUTS
        ANI RUN
        JZ TICK2
        LDA COAST
        MOV M,A
TICK2:  MOV A,M
        ORA A
        JZ TICK3
        DCR M
TICK3:  LDA RESULT
        ORA A
        JZ TICK4
        CALL DRIVE              ; a stop is due: halt once the steps have slowed to base speed
        MOV A,M
        ORA A
        JZ HALT
        LHLD MINUS_FAST
        DAD D
        JNC HALT

TICK4:  LHLD UNTOLD             ; a blip of space tells the host of so many more steps
        DAD D
        SHLD UNTOLD
        XCHG
        LHLD MINUS_BLIP
        DAD D
        JNC TICK5
        SHLD UNTOLD
        MVI A,SPACE
        SIM
        STA IN_BLIP
        LHLD BLIP_POLLS
        JMP TICK6
TICK5:  CALL END_BLIP
        LHLD TICK_POLLS
TICK6:  XCHG
        JMP MOVING

END_BLIP: MVI A,MARK
        SIM
        XRA A
        STA IN_BLIP
        RET

; Watches the link until the master steps (carry) or DE runs out. A poll takes 60 cycles, or 140
; while the link is at space.
AWAIT:  RIM
        RAL
        JC AWAIT1
        LDA PATIENCE
        STA PATIENCE_LEFT
        LHLD SPACE_LEFT
        DCX H
        SHLD SPACE_LEFT
        MOV A,H
        ORA L
        CZ ASK_STOP
        IN PORT_B
        RAR
        RC
        DCX D
        MOV A,D
        ORA E
        JNZ AWAIT
        RET
AWAIT1: LHLD STOP_POLLS
        SHLD SPACE_LEFT
AWAIT2: RIM
        RAL
        JNC AWAIT
        IN PORT_B
        RAR
        RC
        DCX D
        MOV A,D
        ORA E
        JNZ AWAIT2
        RET

ASK_STOP: MVI A,STOPPED
SET_RESULT: STA RESULT
        RET

; One tick at rest.
PAUSE:  LHLD TICK_POLLS
        XCHG
PAUSE1: CALL AWAIT
        RNC
        CALL REARM              ; noise: the master is not running
        DCX D
        MOV A,D
        ORA E
        JNZ PAUSE1
        RET

; Puts out the control word in A and waits for the knife. A stop on the way turns it back up.
KNIFE:  CALL OUTPUT
        LDA KNIFE_TICKS
        MOV B,A
KNIFE1: IN PORT_B
        ANI IN_PLACE
        RNZ
        CALL PAUSE
        LDA RESULT
        ORA A
        JZ KNIFE2
        LDA OUTPUTS
        ANI NOT DOWN
        CALL OUTPUT
KNIFE2: DCR B
        JNZ KNIFE1
        MVI A,JAMMED
        JMP SET_RESULT

; ---- The status ----

SEND_STATUS: IN PORT_B
        STA INPUTS
        CALL NEW_SUM
        LXI H,STATE
        MVI B,CHECK-STATE
SEND1:  MOV A,M
        CALL ADD_TO_SUM
        CALL PUT
        DCR B
        JNZ SEND1
        LDA SUM+1
        MOV M,A
        CALL PUT
        LDA SUM
        MOV M,A
SHARED:                         ; serial.asm goes here, and PUT is its first routine

; ---- The host fills all of these in before it sends the image ----

; The status, just as it is sent. After DO_PARK a host can read it through the monitor, and
; every release looks for it at this address.
        ORG 57CEH
FILLED:
STATE:  DB 0
SEQUENCE: DB 0
RESULT: DB 0
INDEX:  DB 0                    ; how many records were finished
OUTPUTS: DB 0
INPUTS: DB 0
COUNT_X: DB 0,0,0               ; DO_SET writes from here to SETTINGS_END
COUNT_Y: DB 0,0,0
SLACK_X: DB 0,0,0
SLACK_Y: DB 0,0,0
BOOT_ID: DB 0,0,0,0              ; these two are only kept for the next host
KNOWN:  DB 0
CHECK:  DW 0

SWAP:   DB 0                    ; 80H where bit 7 of the control word makes x the master
COAST:  DB 0                    ; ticks
MINUS_FAST: DW 0                ; this many steps in a tick are too fast for a halt
MINUS_BLIP: DW 0                ; steps to a blip
SETTINGS_END:

TICK_POLLS: DW 0                ; these follow from the link's speed
BLIP_POLLS: DW 0
STOP_POLLS: DW 0
GAP_POLLS: DW 0
PATIENCE: DB 0                  ; ticks without the host, or without a step
KNIFE_TICKS: DB 0

IMAGE_CHECK: DW 0
IMAGE_END:                      ; two more bytes follow, which bring the loader's sums to zero

        ORG BUFFER+100H
SUM:    DS 2
RECORDS: DS 1
NEXT:   DS 2
CONTROL: DS 1
SLOPE:  DS 2
FRACTION: DS 2
MASTER: DS 2                    ; its counter
MASTER_UP: DS 1
SLAVE:  DS 2
SLAVE_UP: DS 1
STEPS:  DS 2                    ; in this tick
UNTOLD: DS 2                    ; since the last blip
IN_BLIP: DS 1
SPACE_LEFT: DS 2
PATIENCE_LEFT: DS 1
STALL_LEFT: DS 1
COAST_LEFT: DS 1
