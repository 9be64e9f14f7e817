PRIMES   CSECT
         DC    F'2,3,5'
         END
ADD      CSECT
         USING ADD,15
         L     1,=V(PRIMES)
         L     0,0(,1)
         A     0,4(,1)
         A     0,8(,1)
         L     1,=V(SUMS)
         USING LAYOUT,1
         ST    0,SUM
         BR    14
LAYOUT   DSECT
         DS    F
SUM      DS    F
         END   ADD
