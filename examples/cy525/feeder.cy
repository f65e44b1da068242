; Feeds 400 steps each time that a button pulls Wait low, for as long as Dowhile is low.
N 400
+
A$U         ; pressed
G
W           ; let go
T A
0
