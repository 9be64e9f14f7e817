C     THE VALUE GOES FROM RIGHT TO LEFT, CONVERTED AT EACH STEP.
      DIMENSION K(3)
      X = I = Y = 2.75
      PRINT 1, X, Y, I
      A = J = 4HWORD
      PRINT 2, A, J
      K(I) = I = 3
      PRINT 3, K
    1 FORMAT (1X,2F5.2,I2)
    2 FORMAT (1X,2A5)
    3 FORMAT (1X,3I2)
      END
