; Sorts the bytes at 2800H by swapping neighbours. D2800,2807 shows the result.

        ORG 2000H
START:  LXI H,LIST
        LXI B,COUNT-1           ; C counts the pairs, and B the swaps
PAIR:   MOV D,M
        INX H
        MOV A,M
        CMP D
        JNC IN_ORDER
        MOV M,D
        DCX H
        MOV M,A
        INX H
        INR B
IN_ORDER: DCR C
        JNZ PAIR
        MOV A,B
        ORA A
        JNZ START
        RST 1

        ORG 2800H
LIST:   DB 55H,0F0H,01H,80H,2AH,7FH,08H,1CH
COUNT   EQU $-LIST
        END START
