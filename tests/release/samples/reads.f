      READ (1) N, X
      PRINT 1, N, X
    1 FORMAT (1X,I2,F5.1)
      END
