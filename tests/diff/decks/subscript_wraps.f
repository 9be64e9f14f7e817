C     THE WRAPPED VALUE ONLY CHOOSES WHICH ELEMENT IS SET.
      DIMENSION N(7)
      I = 100000
C     BLAME word-size
      J = I*I
      J = MOD(J, 7) + 1
      N(J) = 5
      PRINT 1, N
    1 FORMAT (1X,7I2)
      END
