C     THE PRODUCT IS TOO SMALL FOR THE GE-635.
      X = 1.E-25
      Y = 3.E-20
C     BLAME float-range
      Z = X*Y
      W = Z*1.E30
      W = W*1.E15
      PRINT 1, W
    1 FORMAT (1X,F8.3)
      END
