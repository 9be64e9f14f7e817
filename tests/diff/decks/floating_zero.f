C     THE GE-635 HAS NO NEGATIVE FLOATING ZERO.
      Z = 0.
C     BLAME signed-zero
      Y = -Z
      S = SIGN(2., Y)
      PRINT 1, S
    1 FORMAT (1X,F5.1)
      END
