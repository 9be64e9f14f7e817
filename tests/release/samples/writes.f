      N = 6*7
      X = 1.5
      WRITE (1) N, X
      PRINT 1, N
    1 FORMAT (1X,I2)
      END
