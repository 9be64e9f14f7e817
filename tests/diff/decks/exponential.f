C     THE LIBRARY OVERFLOWS.
      X = 100.1
C     BLAME float-range
      Y = EXP(X)
      PRINT 1, Y
    1 FORMAT (1X,E12.3)
      END
