      M = -6
C     BLAME signed-zero
      J = M .AND. 7
      PRINT 20, J
   20 FORMAT (1X,I5)
      END
