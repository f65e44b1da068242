; The simulator's monitor. It behaves on the teletype line as Intel's version 2.1 does: the same
; answers, the same timing, and deaf while it prints. keypad.asm follows it.

CR      EQU 0DH
LF      EQU 0AH
ESC     EQU 1BH

; Where Intel's monitor keeps things. Programs and hosts rely on these.
SLOTS   EQU 20C2H               ; five jumps, for RST 5, 6, 6.5, 7 and 7.5
SAVED   EQU 20E9H               ; the user's registers; our stack lies below them
REG_E   EQU SAVED
REG_D   EQU SAVED+1
REG_C   EQU SAVED+2
REG_B   EQU SAVED+3
REG_F   EQU SAVED+4
REG_A   EQU SAVED+5
REG_L   EQU SAVED+6
REG_H   EQU SAVED+7
REG_I   EQU SAVED+8
REG_P   EQU SAVED+9
REG_S   EQU SAVED+11
COMMAND_8155 EQU 20FFH          ; a copy, since the chip's own cannot be read

; Turns of DELAY, at 24 cycles each, in a bit of 9.12 ms less the work around them.
BIT_TURNS EQU 1164
MARK    EQU 40H                 ; for SIM; the board inverts SOD

        ORG 0
        JMP COLD                ; reset and RST 0, which keeps the flags

        ORG 8                   ; RST 1
        JMP SAVE

        ORG 24H                 ; TRAP, from the first 8155's timer
        HLT                     ; Intel's turns to the keypad here: the teletype is dead
        ORG 28H
        JMP SLOTS
        ORG 2CH
        JMP KEY_PRESSED
        ORG 30H
        JMP SLOTS+3
        ORG 34H
        JMP SLOTS+6
        ORG 38H
        JMP SLOTS+9
        ORG 3CH
        JMP SLOTS+12

        ORG 40H
COLD:   MVI A,0CCH              ; a blanked digit is dark
        STA KEYPAD_COMMAND
        MVI A,0
        OUT 20H
        STA COMMAND_8155
SAVE:   SHLD REG_L
        POP H
        SHLD REG_P
        PUSH PSW                ; the only way to the flags is through the user's stack
        LXI H,2
        DAD SP
        SHLD REG_S
        POP H
        LXI SP,REG_L
        PUSH H
        PUSH B
        PUSH D
        RIM
        MOV B,A
        ANI 0FH
        STA REG_I
        MVI A,0EH               ; leaves only the keypad's interrupt open
        SIM
        DI
        MOV A,B
        RAL
        JC GREET
        HLT                     ; a link at space means the keypad: the teletype is dead

; ---- D first,last ----

DISPLAY: CALL ARGUMENT
        PUSH H
        CALL LAST_ARGUMENT
        POP D
        XCHG
ROW:    CALL NEWLINE
        CALL PRINT_WORD
CELL:   CALL BLANK
        MOV A,M
        CALL PRINT_BYTE
        CALL AT_END
        JNC FINISH
        INX H
        MOV A,L
        ANI 0FH
        JNZ CELL
        JMP ROW

; No carry once HL has reached DE.
AT_END: MOV A,L
        SUB E
        MOV A,H
        SBB D
        RET

; ---- M first,last,to ----

MOVE:   CALL ARGUMENT
        PUSH H
        CALL ARGUMENT
        PUSH H
        CALL LAST_ARGUMENT
        MOV B,H
        MOV C,L
        POP D
        POP H
        CALL AT_END
        JC COPY
        MOV D,H                 ; an end below the start is the start
        MOV E,L
COPY:   MOV A,M
        STAX B
        INX B
        MOV A,B
        ORA C
        JZ PROMPT
        MOV A,D
        ANA E
        INR A
        JZ COPY1                ; an end of FFFF is never seen: only the destination ends it
        CALL AT_END
        JNC PROMPT
COPY1:  INX H
        MVI A,12                ; 93 us a byte
COPY2:  DCR A
        JNZ COPY2
        JMP COPY

; ---- I address, then digits ----

INSERT: CALL LAST_ARGUMENT
UPPER:  CALL DATUM
        ADD A
        ADD A
        ADD A
        ADD A
        MOV M,A                 ; so an odd last digit ends up over a zero
        CALL DATUM
        ORA M
        MOV M,A
        INX H
        JMP UPPER

; The next digit's value. Anything but a digit or a delimiter ends the command.
DATUM:  CALL KEY
        CPI ESC
        JZ FINISH
        CALL IS_DELIMITER
        JZ DATUM
        CALL DIGIT
        JC REFUSE
        RET

; ---- S address, then values ----

SUBSTITUTE: CALL NUMBER
SUBST1: CPI CR
        JZ PROMPT
        MVI B,1
        CALL OFFER
        INX H
        JMP SUBST1

; Shows the value of B bytes at HL, and stores a new one if it is typed. Returns the delimiter.
OFFER:  CALL PRINT_VALUE
        MVI A,'-'
        CALL PRINT
        XCHG
        CALL NUMBER
        XCHG
        RNC
        MOV M,E
        DCR B
        RZ
        INX H
        MOV M,D
        RET

; ---- Entry points that programs call ----

; Both work with interrupts off. They return with them on, and with the flags of a zero.
PRINT_C: DI
        MOV A,C
        CALL PRINT
        XRA A
        EI
        RET

READ_A: DI
        CALL RECEIVE            ; its last delay leaves those flags
        EI
        RET

        ORG 03B0H               ; past the keypad's routines
GREET:  LXI H,SIGN_ON
GREET1: MOV A,M
        ORA A
        JZ PROMPT
        CALL PRINT
        INX H
        JMP GREET1

SIGN_ON: DB CR,LF,'SDK-85   VER 2.1',CR,LF,0

REFUSE: MVI A,'*'
        CALL PRINT
FINISH: CALL NEWLINE
PROMPT: LXI SP,SAVED
        MVI A,'.'
        CALL PRINT
        CALL KEY
        CPI 'D'
        JZ DISPLAY
        CPI 'G'
        JZ GO
        CPI 'I'
        JZ INSERT
        CPI 'M'
        JZ MOVE
        CPI 'S'
        JZ SUBSTITUTE
        CPI 'X'
        JZ EXAMINE
        JMP REFUSE

; ---- X, or X and a register ----

; Each has a letter, the low byte of its address, and its size.
REGISTERS: DB 'A',LOW REG_A,1, 'B',LOW REG_B,1, 'C',LOW REG_C,1, 'D',LOW REG_D,1
        DB 'E',LOW REG_E,1, 'F',LOW REG_F,1, 'I',LOW REG_I,1, 'H',LOW REG_H,1
        DB 'L',LOW REG_L,1, 'M',LOW REG_L,2, 'S',LOW REG_S,2, 'P',LOW REG_P,2, 0

EXAMINE: CALL KEY
        LXI D,REGISTERS
        CPI CR
        JZ LIST
        MOV C,A
FIND:   CALL ENTRY
        JZ REFUSE
        CMP C
        JNZ FIND
        CALL BLANK
CHANGE: PUSH D
        CALL OFFER
        POP D
        CPI CR
        JZ PROMPT
        CALL ENTRY
        JNZ CHANGE
        JMP FINISH

LIST:   CALL ENTRY
        JZ FINISH
        CALL PRINT
        MVI A,'='
        CALL PRINT
        CALL PRINT_VALUE
        CALL BLANK
        JMP LIST

; Reads the entry at DE and passes it: the letter in A, the address in HL and the size in B.
; Zero at the end of the table.
ENTRY:  XCHG
        MOV A,M
        INX H
        MOV E,M
        INX H
        MOV B,M
        INX H
        MVI D,HIGH SAVED
        XCHG
        ORA A
        RET

; ---- G, or G and an address ----

GO:     CALL NUMBER
        PUSH PSW
        CPI CR
        JNZ REFUSE
        POP PSW
        JNC RESUME
        SHLD REG_P
RESUME: LDA REG_I
        ANI 07H
        ORI 18H                 ; set the masks, and forget an old RST 7.5
        SIM
        LXI SP,SAVED
        POP D
        POP B
        POP PSW
        LHLD REG_S
        SPHL
        LHLD REG_P
        PUSH H
        LHLD REG_L
        EI
        RET

; ---- Numbers ----

; A number that must be there, and must not end the line.
ARGUMENT: CALL NUMBER
        JNC REFUSE
        CPI CR
        JZ REFUSE
        RET

LAST_ARGUMENT: CALL NUMBER
        JNC REFUSE
        CPI CR
        JNZ REFUSE
        RET

; Reads digits into HL up to a delimiter, which it returns in A. Carry if there was a digit.
NUMBER: PUSH B
        LXI H,0
        MOV B,H
NUMBER1: CALL KEY
        CALL IS_DELIMITER
        JZ NUMBER2
        CALL DIGIT
        JC REFUSE
        DAD H
        DAD H
        DAD H
        DAD H
        ORA L
        MOV L,A
        MVI B,1
        JMP NUMBER1
NUMBER2: MOV C,A
        MOV A,B
        RAR
        MOV A,C
        POP B
        RET

IS_DELIMITER: CPI CR
        RZ
        CPI ','
        RZ
        CPI ' '
        RET

; The value of the character in A, or carry if it is no digit.
DIGIT:  SUI '0'
        RC
        CPI 10
        CMC
        RNC
        SUI 'A'-'0'
        RC
        CPI 6
        CMC
        RC
        ADI 10
        RET

; ---- Characters. These keep BC, DE and HL. ----

; B bytes at HL.
PRINT_VALUE: MOV A,B
        DCR A
        INX H
        MOV A,M
        DCX H
        CNZ PRINT_BYTE
        MOV A,M
        JMP PRINT_BYTE

PRINT_WORD: MOV A,H
        CALL PRINT_BYTE
        MOV A,L
PRINT_BYTE: PUSH PSW
        RRC
        RRC
        RRC
        RRC
        CALL PRINT_DIGIT
        POP PSW
PRINT_DIGIT: ANI 0FH
        CPI 10
        JC DECIMAL
        ADI 'A'-'0'-10
DECIMAL: ADI '0'
        JMP PRINT

; Waits for a character, echoes it and returns it.
KEY:    CALL RECEIVE
        ANI 7FH
        PUSH PSW
        CALL ECHO
        POP PSW
        RET

ECHO:   CPI CR
        JZ NEWLINE
        CPI ESC
        JNZ PRINT
        MVI A,'$'
        JMP PRINT

BLANK:  MVI A,' '
        JMP PRINT

NEWLINE: MVI A,CR
        CALL PRINT
        MVI A,LF

; A start bit, seven data bits and four bits of mark.
PRINT:  PUSH B
        PUSH D
        CMA
        ANI 7FH
        MOV C,A
        MVI B,12
        STC
PRINT1: MVI A,MARK*2
        RAR
        SIM
        LXI D,BIT_TURNS
        CALL DELAY
        MOV A,C
        RAR
        MOV C,A
        DCR B
        JNZ PRINT1
        POP D
        POP B
        RET

; Any fall of the link is a start bit. Returns in the middle of the first stop bit.
RECEIVE: PUSH B
        PUSH D
RECEIVE1: RIM
        RAL
        JC RECEIVE1
        MVI C,80H               ; this bit falls out once eight have come in
        LXI D,BIT_TURNS*3/2
RECEIVE2: CALL DELAY
        LXI D,BIT_TURNS
        RIM
        RAL
        MOV A,C
        RAR
        MOV C,A
        JNC RECEIVE2
        CALL DELAY
        MOV A,C
        POP D
        POP B
        RET

; ---- More entry points that programs call ----

        ORG 05BBH               ; the value of the digit in C
        MOV A,C
        SUI '0'
        CPI 10
        RM
        SUI 'A'-'0'-10
        RET

        ORG 05EBH
        MVI C,CR
        JMP ECHO_C

        ORG 05F1H               ; counts DE down to zero
DELAY:  DCX D
        MOV A,D
        ORA E
        JNZ DELAY
        RET

        ORG 05F8H               ; prints C as the monitor echoes it
ECHO_C: DI
        MOV A,C
        CALL ECHO
        EI
        RET

        ORG 061FH               ; a character into C, without its eighth bit
        CALL READ_A
        ANI 7FH
        MOV C,A
        RET

        ORG 06C7H               ; prints A in hex
        DI
        CALL PRINT_BYTE
        EI
        RET

        ORG 07FAH
        JMP PRINT_C
        JMP READ_A
