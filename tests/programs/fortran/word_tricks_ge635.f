C     oldiron: --model ge635
C     A HASH THAT WRAPS, AND A CHARACTER TAKEN OUT BY DIVISION.
      K = 1
      DO 10 I = 1,100
   10 K = K*31 + I
      N = 4H ABC
      PRINT 1, K, K/7, MOD(N/262144,64)
    1 FORMAT (3I13)
      END
