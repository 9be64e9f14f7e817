* TOTAL(N) IS TERM(N) + ... + TERM(1), WITH THE GECOS LINKAGE.
       SYMDEF  TOTAL
       SYMREF  TERM
TOTAL  STI     .E.L..          KEEP THE WAY BACK
       STX1    .E.L..
       LDQ     2,1*            N
       STQ     I
       FLD     =0.,DU
       FST     SUM
NEXT   TSX1    TERM            THE RESULT COMES IN EAQ
       TRA     *+3
       ZERO    .E.L..,0
       ARG     I
       FAD     SUM
       FST     SUM
       LCQ     1,DL
       ASQ     I
       TNZ     NEXT
       FLD     SUM
       RET     .E.L..
I      BSS     1
SUM    BSS     1
       END
