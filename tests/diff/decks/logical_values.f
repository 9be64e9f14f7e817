C     TRUE IS WRITTEN IN TWO WAYS, WHICH IS HARMLESS.
      LOGICAL P, Q
      I = 46341
      P = I .GT. 0
C     BLAME word-size
      J = I*I
      Q = J .GT. 0
      P = P .AND. Q
      PRINT 1, P
    1 FORMAT (1X,L2)
      END
