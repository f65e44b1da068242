; The fast loader. boot.asm takes it at 10 bytes a second, so each byte counts. The host defines
; LOADER, on a page's start, and IMAGE.
;
; It stores all that arrives from IMAGE on, until the link has been silent for 0.8 s. If both sums
; are then zero it starts what it has stored; if not, it goes back to the monitor. It leaves only
; on a silent link, because a link at space would send the monitor to the keypad.

PRINT_C EQU 07FAH               ; the monitor's
READY   EQU 06H

        ORG LOADER
        LXI H,IMAGE
        MVI C,READY             ; tells the host to change its speed
        CALL PRINT_C
        DI
        LXI B,0100H             ; the sums
FIRST:  RIM
        RAL
        JC FIRST
BYTE:   MVI M,80H               ; this bit falls out once eight have come in
        CALL HALF
BIT:    CALL WHOLE
        RIM
        RAL
        MOV A,M
        RAR
        MOV M,A
        JNC BIT
        XRA L                   ; so that a lost or doubled zero shows too
        ADD C
        MOV C,A
        ADD B
        MOV B,A
        INX H
        CALL WHOLE              ; on to the stop bit; DE is then 0, which counts as 65536
SILENT: RIM
        RAL
        JNC BYTE
        DCX D
        MOV A,D
        ORA E
        JNZ SILENT
        MOV A,B
        ORA C
        JZ IMAGE
        RST 1

; A bit and half a bit. With a loop of 36 cycles around it, a bit takes 48 n + 106 cycles.
; They leave DE zero and the carry clear.
WHOLE:  CALL HALF
HALF:   LXI D,11
BIT_TURNS EQU $-2               ; n, which the host sets; 11 is 4800 baud
HALF1:  DCX D
        MOV A,D
        ORA E
        JNZ HALF1
        RET
LOADER_END:
