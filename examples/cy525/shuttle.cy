; Out and back three times, with Control low on the way out.
R 20
S 100
A$C
P 1500
B
D 200       ; let it settle
P 0
L 3,A
0
