* TOTAL(N) is TERM(N) + ... + TERM(1), with the OS linkage.
TOTAL    CSECT
         STM   14,12,12(13)       keep the caller's registers
         LR    12,15
         USING TOTAL,12
         LA    2,SAVE             chain the save areas
         ST    13,4(,2)
         ST    2,8(,13)
         LR    13,2
         L     1,0(,1)            the address of N
         L     2,0(,1)
         MVC   SUM,=E'0'
NEXT     ST    2,I
         LA    1,ARGS
         L     15,=V(TERM)
         BALR  14,15              the result comes in register 0
         AE    0,SUM
         STE   0,SUM
         BCT   2,NEXT
         L     13,4(,13)
         LM    14,12,12(13)
         BR    14
ARGS     DC    X'80',AL3(I)       the top bit ends the list
I        DS    F
SUM      DS    E
SAVE     DS    18F
         END
