      DIMENSION A(10)
      N = 100000
      PRINT 1, N
      A(N) = 1.
    1 FORMAT (I7)
      END
