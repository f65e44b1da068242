; The resident routine of the debugger: it reads and writes memory at the loader's speed, and runs
; the user's program up to a trap. ../README.md spells out the packets.
;
; With the loader's delays it fills two pages. Its packets go over the rest of the loader, and its
; stack and the user's registers are where the monitor keeps its own.

START   EQU 0A9H                ; from the host
POLL    EQU 0FDH
ANSWER  EQU 4CH                 ; to the host
STOPPED EQU 1D16H               ; two characters at 110 baud

BUFFER  EQU LOADER              ; a packet, from its order on
ROOM    EQU WHOLE-LOADER
ORDER   EQU BUFFER              ; 0: memory; 1: a step; 2: a run
LAST_ACT EQU BUFFER+1           ; of a step or run: EI or NOP, then RET or a jump
MASKS   EQU BUFFER+5            ; for SIM
TRAPS   EQU BUFFER+6            ; their count; then an address and a byte for each

HEAD    EQU 20D1H               ; of an answer
RUNS    EQU HEAD+1
ADDRESS EQU HEAD+2
SIZE    EQU HEAD+4
SUM     EQU HEAD+5
SAVED   EQU 20E9H               ; E, D, C, B, F, A, L, H, I, P and S; the stack lies below
REG_A   EQU SAVED+5
REG_L   EQU SAVED+6
REG_I   EQU SAVED+8
REG_P   EQU SAVED+9
REG_S   EQU SAVED+11
CHECKED EQU WHOLE

        ORG IMAGE               ; with S at SAVED
        DI
        CALL CHECK_IMAGE
        CNZ 8                   ; RST 1
REPORT: LXI H,SAVED
        MVI B,13
REPLY:  CALL SEND
IDLE:   CALL NEW_SUM
IDLE1:  CALL GET
        JC IDLE1
        CPI POLL
        JZ REPORT
        CPI START
        JZ PACKET
        CALL DRAIN
        JMP IDLE

PACKET: CALL GET                ; the length; 0 after a gap
        MOV B,A
        DCR A
        CPI ROOM
        JNC DAMAGED
        LXI H,BUFFER
PACKET1: CALL GET
        JC REPORT
        MOV M,A
        INX H
        DCR B
        JNZ PACKET1
        CALL TEST_SUM
        JZ OBEY
DAMAGED: CALL DRAIN
        JMP REPORT

OBEY:   LXI D,BUFFER
        LDAX D
        ORA A
        JNZ RUN

; Stores the packet's bytes, if it has any, and answers with as many as it asks for.
        LHLD BUFFER+1
        PUSH H
        MVI E,4
        LDAX D
        MOV C,A
STORE:  DCR C
        JM STORED
        INX D
        LDAX D
        MOV M,A
        INX H
        JMP STORE
STORED: POP H
        LDA BUFFER+3
        MOV B,A
        JMP REPLY

; A byte right behind the packet means that it was held up, and the host may have given it up.
RUN:    LXI D,1150              ; 15 ms: past the stop bits, even at 110 baud
        CALL GET1
        JNC DAMAGED
        LXI H,RUNS
        INR M
        LDA ORDER
        DCR A
        JZ RESUME
        MOV B,A                 ; one byte, as a receipt
        CALL SEND
        CALL DRAIN              ; while the host goes back to 110 baud
RESUME: CALL SWAP
        LDA MASKS
        SIM
        POP D
        POP B
        POP PSW
        LHLD REG_S
        SPHL
        LHLD REG_P
        PUSH H
        LHLD REG_L
        JMP LAST_ACT

; A trap is an RST, whose jump the host has aimed here.
TRAP:   STA REG_A
        RIM
        DI
        STA REG_I
        LDA REG_A
        SHLD REG_L
        POP H
        PUSH PSW                ; the only way to the flags is through the user's stack
        DCX H
        SHLD REG_P
        LXI H,2
        DAD SP
        SHLD REG_S
        POP H
        LXI SP,REG_L
        PUSH H
        PUSH B
        PUSH D
        MVI A,0FH               ; masks all, since the monitor's PRINT_C ends with EI
        SIM
        CALL SWAP
        LDA ORDER
        DCR A
        JZ REPORT
        MVI C,HIGH STOPPED
        CALL PRINT_C
        MVI C,LOW STOPPED
        CALL PRINT_C
        DI
        JMP IDLE

; Exchanges each trap's byte with the one in memory: once to plant them, and again to take them out.
SWAP:   LXI H,TRAPS
        MOV B,M
SWAP1:  DCR B
        RM
        INX H
        MOV E,M
        INX H
        MOV D,M
        INX H
        MOV C,M
        LDAX D
        MOV M,A
        MOV A,C
        STAX D
        JMP SWAP1

; Answers with B bytes from HL.
SEND:   SHLD ADDRESS
        PUSH H
        CALL NEW_SUM
        LXI H,SIZE
        MOV M,B
        MVI L,LOW HEAD
        MVI M,ANSWER
        MVI B,SUM-HEAD
        CALL BYTES
        MOV B,C                 ; the last of them was the size
        POP H
        CALL BYTES
        LHLD SUM
        MOV A,H
        CALL PUT_A
        MOV A,L
        JMP PUT_A

; Reads each byte once: it may be a device's.
BYTES:  MOV C,M
        INX H
        MOV A,C
        CALL ADD_TO_SUM
        MOV A,C
        CALL PUT_A
        DCR B
        JNZ BYTES
        RET
SHARED:

; ---- The host fills these in; two more bytes follow, which bring the loader's sums to zero ----

        ORG LOADER+200H-6
FILLED:
GAP_POLLS: DW 0
        DW 0                    ; the CRC
IMAGE_END:
