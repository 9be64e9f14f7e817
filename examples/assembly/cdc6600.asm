* TOTAL(N) IS TERM(N) + ... + TERM(1), WITH THE FORTRAN EXTENDED LINKAGE.
          IDENT  TOTAL
          ENTRY  TOTAL
          EXT    TERM
TOTAL     BSS    1           RJ LEAVES THE WAY BACK HERE
          SA2    X1          X1 IS THE ADDRESS OF N
          BX7    X2
          MX6    0
NEXT      SA6    SUM
          SA7    I
          SA1    ARGS
          RJ     TERM        THE RESULT COMES IN X6
          SA1    SUM
          SA2    I
          FX6    X6+X1
          SX7    X2-1
          NX6    X6
          NZ     X7,NEXT
          EQ     TOTAL
ARGS      VFD    60/I
          DATA   0
I         BSS    1
SUM       BSS    1
          END
