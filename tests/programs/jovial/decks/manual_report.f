      SUBROUTINE REPORT(N, X)
      WRITE (6, 10) N, X
   10 FORMAT (1X, I5, F8.3)
      END
