; HL = A times E, by shifts and sums. A good one to follow with :break 200A and :step.

        ORG 2000H
START:  MVI A,123
        LXI D,200
        LXI H,0
        MVI B,8
BIT:    DAD H
        RLC                     ; the next bit of A, from the top
        JNC CLEAR
        DAD D
CLEAR:  DCR B
        JNZ BIT
        RST 1
        END START
