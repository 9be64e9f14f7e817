      X = -2.5
      PRINT 10, X
   10 FORMAT (F6.1)
      Y = SQRT(X)
      END
