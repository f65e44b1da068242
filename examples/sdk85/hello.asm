; Prints a line through the monitor's own output routine.

PRINT   EQU 07FAH               ; prints the character in C

        ORG 2000H
START:  LXI H,TEXT
NEXT:   MOV A,M
        ORA A
        JZ DONE
        MOV C,A
        PUSH H
        CALL PRINT
        POP H
        INX H
        JMP NEXT
DONE:   RST 1                   ; back to the monitor

TEXT:   DB 'HELLO FROM THE 8085',0DH,0AH,0
        END START
