      PROGRAM MAIN(OUTPUT)
      COMMON /BOTH/ K
      DIMENSION L(3)
      DATA L /1, 2, 3/
      CALL DOUBLE(L, 3)
      X = HALF(5.0)
      PRINT 1, L, K, X
    1 FORMAT (1X, 4I3, F5.1)
      END
      FUNCTION NPLUS(N)
      NPLUS = N + 1
      END
